"""A network with its results and a view of it: what the Explorer shows and a saved file keeps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.columns import Context, edge_table, sorted_positions
from lagnet_widgets.analysis.results import TIMED, Results, Testing
from lagnet_widgets.analysis.view import View, changed_view, changes_candidates, differences
from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.common.arrays import Floats, FrozenMap, Integers, Mask
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import Shown
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.bootstrap.lags import LagTest
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.recurrence import Tally
from lagnet_widgets.network.spurious import Spurious, SpuriousRate
from lagnet_widgets.network.surrogates.generators import Null
from lagnet_widgets.timing.conditions import Differences
from lagnet_widgets.timing.curves import Curves

THRESHOLD_STEP = 0.001
_ENDS = ("source", "target")


@dataclass(frozen=True, repr=False, eq=False, init=False)
class Analysis(Shown):
    """Made by `analyse`, `load_analysis` or `Explorer.state.analysis`. Every change gives a new one.

    Attributes
    ----------
    cached
        The most inclusive network. An edge's label is its position here.
    view
        The settings, as attributes.
    seed
        The seed of the nulls and the lag tests.
    spurious
        The finished estimates, by the name of their null.
    """

    cached: Network
    view: View
    seed: int
    _results: Results

    def __init__(
        self,
        cached: Network,
        view: View,
        seed: int,
        spurious: Mapping[Null, Spurious] | None = None,
        _results: Results | None = None,
    ) -> None:
        results = _results or Results(cached, cached.data)
        for null, estimate in (spurious or {}).items():
            results = results.adding("nulls", estimate, null)
        vars(self).update(cached=cached, view=view, seed=seed, _results=results)

    @property
    def data(self) -> Expression:
        """The data. Of several conditions, the network is built from one, which is `cached.data`."""
        return self._results.data

    @property
    def curves(self) -> Curves | None:
        """As from `fit_curves`. None for data with no times, and until they are fitted."""
        return self._results.curves

    @property
    def differences(self) -> Differences | None:
        """As from `compare_conditions`. None for one condition, and until they are compared."""
        return self._results.differences

    @property
    def spurious(self) -> Mapping[Null, Spurious]:
        """The finished estimates, by the name of their null."""
        nulls = self._results.nulls  # in the order in which they were finished
        return FrozenMap({null: nulls[null] for null in get_args(Null) if null in nulls})

    @cached_property
    def network(self) -> Network:
        """All relationships at the threshold."""
        return self.cached.at(self.view.threshold)

    @cached_property
    def shown(self) -> Network:
        """The relationships at the threshold that pass the filters."""
        return candidates(self).at(self.view.threshold)

    @cached_property
    def lag_test(self) -> LagTest | None:
        """The lag test of `network` with the view's settings, or None while any of its lags is untested."""
        return self._lag_test(self.network)

    def with_view(self, **changes: Any) -> "Analysis":
        """The same results under other settings. Another `period` drops the curves and what rests on them.

        Parameters
        ----------
        **changes
            Settings of `State`, such as `threshold=0.93` or `lags="significant"`.

        Returns
        -------
        Analysis
        """
        view = changed_view(self.view, self.cached, changes)
        changed = differences(self.view, view)
        results = self._results.without(*TIMED) if "period" in changed else self._results
        result = _aimed(replace(self, view=view, _results=results))
        if "arranged_at" not in changes and changes_candidates(view, changed):
            return replace(result, view=replace(result.view, arranged_at=result.view.threshold))
        return result

    def table(self) -> pd.DataFrame:
        """The relationships shown, in the view's order.

        Returns
        -------
        DataFrame
            The columns of `Network.edges`, with the genes' names and all that is known of each edge.
        """
        return self._table_rows(self._table_order())

    def _with_results(self, results: Results | None = None, **changes: Any) -> "Analysis":
        return _aimed(replace(self, _results=replace(results or self._results, **changes)))

    @property
    def _lagged_only(self) -> bool:
        return self.view.lags != "all"

    def _lag_testing(self, method: LagMethod | None = None) -> Testing:
        return method or self.view.lag_method, self.view.lag_resamples

    def _rate(self, null: Null, *, lagged: bool | None = None) -> SpuriousRate | None:
        """At the threshold; unless told, for the kind of relationship that is shown."""
        if (spurious := self.spurious.get(null)) is None:
            return None
        return spurious.at(self.view.threshold, lagged=self._lagged_only if lagged is None else lagged)

    def _p_values(self, network: Network) -> Floats:
        return self._results.p_values(network, self._lag_testing())

    def _untested(self, network: Network, method: LagMethod | None = None) -> Network:
        return self._results.untested(network, self._lag_testing(method))

    def _lag_test(self, network: Network, method: LagMethod | None = None) -> LagTest | None:
        return self._results.lag_test(network, self._lag_testing(method), self.seed)

    @property
    def _selected_rows(self) -> Integers:
        return gene_rows(self.data, self.view.selected_genes)

    def _edge_order(self, edges: Network) -> Integers:
        """1 where the source leads, -1 where the target does, and else 0. Every arrowhead follows this."""
        if not self._results.follows_curves:
            return (edges._links["lag"] > 0).astype(np.intp)
        if (delays := self._results.delays(edges)) is None:
            return np.zeros(len(edges), np.intp)
        verdicts = delays["verdict"].to_numpy()
        return np.asarray((verdicts == "leads").astype(np.intp) - (verdicts == "follows"))

    @property
    def _module_numbers(self) -> Integers:
        """Each gene's module; 0 for none, and for all until the modules are found."""
        found = self._results.modules
        return found.modules._numbers if found else np.zeros(len(self.data.genes), np.int32)

    def _recurrence(self) -> Tally | None:
        """How the edges shown fare in the other experiment, before they are filtered by that very thing."""
        if (comparison := self._results.comparison) is None:
            return None
        unfiltered = replace(self, view=replace(self.view, recurring=False))
        return comparison._tally(unfiltered.shown._labels)

    @property
    def _column_context(self) -> Context:
        return Context(self._results, self.view.threshold, self._lagged_only, self._lag_testing())

    def _table_order(self) -> Integers:
        """Positions in `shown`, sorted for the table."""
        view, known = self.view, self._column_context
        return sorted_positions(self.shown, known, view.sort_by, descending=view.sort_descending)

    def _table_rows(self, positions: Integers) -> pd.DataFrame:
        return edge_table(self.shown._subset(positions), self._column_context)

    def _sentence(self) -> str:
        return self.shown._sentence()

    def _table(self) -> pd.DataFrame:
        return self._table_rows(self._table_order()[:5])


def slider_stops(cached: Network) -> Floats:
    lowest = cached.threshold
    return np.arange(lowest, 1 + THRESHOLD_STEP / 2, THRESHOLD_STEP).round(10).clip(lowest, 1)


@remembered
def slider_curve(spurious: Spurious, lagged: bool) -> pd.DataFrame:
    """The estimates at every stop of the slider that leaves any relationship."""
    curve = spurious.curve(slider_stops(spurious.network), lagged=lagged)
    return curve[curve["observed"] > 0]


def _aimed(analysis: Analysis) -> Analysis:
    view = analysis.view
    if view.target_dfdr is None or view.null not in analysis.spurious:
        return analysis
    curve = slider_curve(analysis.spurious[view.null], analysis._lagged_only)
    meeting = curve.index[curve["dfdr"] <= view.target_dfdr]
    return replace(analysis, view=replace(view, threshold=float(meeting[0]))) if len(meeting) else analysis


def gene_rows(data: Expression, genes: tuple[str, ...]) -> Integers:
    """Genes that are not in the network are passed over."""
    rows = data.genes.get_indexer(pd.Index(genes, dtype=object))
    return rows[rows >= 0]


def touching(network: Network, genes: tuple[str, ...]) -> Mask:
    chosen = np.zeros(len(network.data.genes), np.bool_)
    chosen[gene_rows(network.data, genes)] = True
    touches: Mask = chosen[network._links["source"]] | chosen[network._links["target"]]
    return touches


@remembered
def _filtered(cached: Network, lagged: bool, sign: str, marks: bytes) -> Network:
    links = cached._links
    kept = links["lag"] >= int(lagged)
    if sign != "both":
        kept &= (links["r"] > 0) == (sign == "positive")
    if marks:
        kept &= np.frombuffer(marks, np.bool_)
    return cached._subset(kept)


def _passing(analysis: Analysis) -> Iterator[Mask]:
    """What each further filter lets through. One whose result has not yet arrived lets nothing."""
    view, cached, results = analysis.view, analysis.cached, analysis._results
    links, nothing = cached._links, np.zeros(len(cached), np.bool_)
    if view.neighbourhood and view.selected_genes:
        yield touching(cached, view.selected_genes)
    if view.lags == "significant":
        yield analysis._p_values(cached) <= view.alpha
    if view.max_chance is not None:
        evidence = results.evidence_of(cached)
        yield (
            nothing
            if evidence is None
            else (evidence["p_chance"] <= view.max_chance) & (evidence["marks"] == 0)
        )
    if view.recurring:
        yield nothing if (recurs := results.recurs(cached)) is None else recurs
    if view.regulators:
        first, second = (np.isin(links[end], gene_rows(cached.data, view.regulators)) for end in _ENDS)
        # At lag 0 and with no arrow, either may be the regulator.
        order = analysis._edge_order(cached)
        yield (first & (order >= 0)) | (second & ((order < 0) | ((order == 0) & (links["lag"] == 0))))
    if view.module:
        inside = analysis._module_numbers == view.module
        yield inside[links["source"]] & inside[links["target"]]


def candidates(analysis: Analysis) -> Network:
    """The cached relationships that pass the filters. Each threshold shows a first part of them."""
    masks = list(_passing(analysis))
    marks = np.logical_and.reduce(masks).tobytes() if masks else b""
    return _filtered(analysis.cached, analysis._lagged_only, analysis.view.sign, marks)


def check_analysis(analysis: object) -> None:
    check_type("analysis", analysis, Analysis, "Pass analyse(network), or an Explorer's state.analysis.")
