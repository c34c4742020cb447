"""The steps from data to an analysis, which the Explorer takes one by one and `analyse` all at once."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from threading import Event
from typing import Any, get_args

import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.named_modules import NamedModules, named
from lagnet_widgets.analysis.opening import opening_analysis, settled, with_first_gene
from lagnet_widgets.analysis.thresholds import cached_network
from lagnet_widgets.analysis.view import BY_MODULE
from lagnet_widgets.common.arguments import Seed
from lagnet_widgets.common.workers.backends import Workers
from lagnet_widgets.common.workers.progress import Progress
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.modules.drivers import find_drivers
from lagnet_widgets.modules.modules import find_modules
from lagnet_widgets.network.bootstrap.lags import LagTest, bootstrap_lags
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.evidence.probabilities import edge_probabilities
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.recurrence import checked_in
from lagnet_widgets.network.spurious import estimate_spurious
from lagnet_widgets.network.surrogates.generators import Null
from lagnet_widgets.preparing.prepare import prepare
from lagnet_widgets.reading.gene_sets import Targets, named_sets, read_targets
from lagnet_widgets.timing.conditions import compare_conditions
from lagnet_widgets.timing.curves import Curves, fit_curves

Data = Expression | str | os.PathLike[str]

N_NULLS = 20
# An estimate from so few null networks is called rough.
ROUGH_NULLS = 2
# The strongest edges to get probabilities of their own, unless the threshold shows more.
MOST_JUDGED = 50_000


@dataclass(frozen=True)
class Step:
    """Work that gives one result. It takes the keywords of a long call."""

    kind: str
    work: Callable[..., Any]
    null: Null | None = None

    def delivered(self, analysis: Analysis, result: Any) -> Analysis:
        analysis = analysis._with_results(analysis._results.adding(self.kind, result, self.null))
        opens = self.kind in ("curves", "differences") and analysis.view.page == "overview"
        return with_first_gene(analysis) if opens else analysis

    def taken(self, analysis: Analysis, **running: Any) -> Analysis:
        return self.delivered(analysis, self.work(**running))


def as_data(source: Data) -> Expression:
    return prepare(source) if isinstance(source, str | os.PathLike) else source


def first_analysis(source: Data | Network, rng: Seed, view: dict[str, Any], **running: Any) -> Analysis:
    if isinstance(source, Network):
        return opening_analysis(source, rng, view)
    data = as_data(source)
    return opening_analysis(cached_network(data, view.get("threshold"), **running), rng, view, data)


def with_targets(analysis: Analysis, targets: Targets) -> Analysis:
    """The regulators are then among the missing steps."""
    analysis.data._need_times("Finding regulators needs")
    return analysis._with_results(targets=read_targets(targets), drivers=None)


def with_gene_sets(analysis: Analysis, gene_sets: Any) -> Analysis:
    """The modules are then among the missing steps, to be named by these sets from now on."""
    return analysis._with_results(gene_sets=named_sets(gene_sets, analysis.data), modules=None)


def null_step(analysis: Analysis, null: Null, n_nulls: int) -> Step:
    work = partial(estimate_spurious, analysis.cached, null=null, n_resamples=n_nulls, rng=analysis.seed)
    return Step("nulls", work, null)


def comparison_step(analysis: Analysis, other: Callable[[], Data], stretch: Any = 1.0) -> Step:
    """`other` gives the experiment, which may take a while to read."""
    return Step(
        "comparison", lambda **_: checked_in(analysis.cached, as_data(other()), stretch, analysis.seed)
    )


def _timing_steps(analysis: Analysis) -> Iterator[Step]:
    """Each needs those before it."""
    data, cached, results, curves = analysis.data, analysis.cached, analysis._results, analysis.curves
    period = None if curves is None else curves.period or 0

    def modules(cancel: Event | None = None, **_: Any) -> NamedModules:
        return named(find_modules(cached, period=period, cancel=cancel), results.gene_sets)

    def drivers(own: Curves, targets: pd.DataFrame, **_: Any) -> pd.DataFrame:
        groups = [None, results.modules.modules] if results.modules else [None]
        return pd.concat([find_drivers(own, targets, modules=it) for it in groups], ignore_index=True)

    if data.times is not None:
        yield Step("curves", _watched(partial(fit_curves, data, period=analysis.view.period)))
    yield Step("modules", modules)
    if data._reference and len(data._runs) > 1:
        yield Step("differences", _watched(partial(compare_conditions, data, period=period)))
    if results.own_curves and results.targets is not None:
        yield Step("drivers", partial(drivers, results.own_curves, results.targets))


def _watched(work: Callable[..., Any]) -> Callable[..., Any]:
    """For work that shows progress and can be cancelled, but needs no workers."""
    return lambda executor=None, **running: work(**running)


def missing_steps(
    analysis: Analysis, n_nulls: int = N_NULLS, most_judged: int = MOST_JUDGED
) -> Iterator[Step]:
    """What has not been computed yet, beginning with what the view is waiting for."""
    view, cached = analysis.view, analysis.cached
    # Without times, the order of the samples means nothing, and neither does smoothness.
    others = [null for null in get_args(Null) if null != view.null and cached.data.times is not None]
    judged = cached._subset(slice(most_judged))
    steps = [
        null_step(analysis, view.null, n_nulls),
        Step("evidence", partial(edge_probabilities, judged, rng=analysis.seed)),
        *(null_step(analysis, null, n_nulls) for null in others),
    ]
    urgent = view.layout == "modules" or view.colour_by == BY_MODULE or view.tab == "modules" or view.module
    at = 0 if urgent or analysis._results.follows_curves or view.page == "overview" else 1
    steps[at:at] = _timing_steps(analysis)
    return (step for step in steps if not analysis._results.has(step.kind, step.null))


def with_lag_test(analysis: Analysis, test: LagTest) -> Analysis:
    return analysis._with_results(analysis._results.adding_lag_test(test))


def run_lag_test(analysis: Analysis, network: Network, method: LagMethod, **options: Any) -> LagTest:
    """Test the lags in `network` that have no p-value yet."""
    new, resamples = analysis._untested(network, method), analysis.view.lag_resamples
    return bootstrap_lags(new, method=method, n_resamples=resamples, rng=analysis.seed, **options)


def completed_analysis(
    analysis: Analysis, n_nulls: int, running: dict[str, Any], most_edges: int | None = None
) -> Analysis:
    """With every result. `most_edges` keeps the work on single edges to the strongest."""
    while step := next((it for it in missing_steps(analysis, n_nulls) if it.kind != "evidence"), None):
        analysis = step.taken(analysis, **running)
    # A target may only now have settled the threshold.
    for step in list(missing_steps(analysis, n_nulls, most_edges or max(MOST_JUDGED, len(analysis.network)))):
        analysis = step.taken(analysis, **running)
    tested = analysis.network._subset(slice(most_edges))
    for method in get_args(LagMethod) if analysis.cached.max_shift else ():
        analysis = with_lag_test(analysis, run_lag_test(analysis, tested, method, **running))
    return analysis


def analyse(
    source: Data | Network,
    *,
    n_nulls: int = N_NULLS,
    rng: Seed = 0,
    compare: Data | None = None,
    targets: Targets | None = None,
    executor: Workers = None,
    progress: Progress = True,
    cancel: Event | None = None,
    **view: Any,
) -> Analysis:
    """The whole analysis with no widgets: curves, modules, differences, and the network with its errors.

    Parameters
    ----------
    source
        Data, a `Network` built your own way, or the path of a file, which is prepared first. Prepared data
        get thresholds that suit them. Other data are cached from 0.90, and shown at 0.95.
    n_nulls
        The number of null networks of each kind.
    rng
        A seed, a NumPy Generator or None. A seed gives the same result on any number of workers.
    compare
        Another experiment, in which each relationship is checked.
    targets
        Regulators' known targets, as for `find_drivers`.
    executor
        Any `concurrent.futures` executor, or a Dask client. By default, a thread on each core.
    progress
        True shows a bar once the call proves slow, and False none. A function gets `(done, total)`.
    cancel
        A `threading.Event`. Setting it raises `Cancelled`.
    **view
        Settings of `State`, such as `threshold=0.93`.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> analysis = lw.analyse(lw.datasets.yeast_cell_cycle_genes(), n_nulls=2)
    >>> len(analysis.table())
    149
    """
    running: dict[str, Any] = {"executor": executor, "progress": progress, "cancel": cancel}
    analysis = first_analysis(source, rng, view, **running)
    if targets is not None:
        analysis = with_targets(analysis, targets)
    if compare is not None:
        analysis = comparison_step(analysis, lambda: compare).taken(analysis)
    # A target or a filter may only now have settled what is shown.
    return settled(completed_analysis(analysis, n_nulls, running), view)
