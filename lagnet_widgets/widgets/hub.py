"""What a `State` is made of: the present analysis, the lock on it, its listeners and its background jobs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from typing import Any

from lagnet_widgets.analysis import workflow
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.opening import on_new_network
from lagnet_widgets.analysis.results import KINDS, TIMED
from lagnet_widgets.analysis.thresholds import cached_network
from lagnet_widgets.analysis.view import LAG_SETTINGS, differences
from lagnet_widgets.analysis.workflow import Data, Step
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.figures import sentences
from lagnet_widgets.network.criterion import checked_criterion, largest_shift
from lagnet_widgets.network.network import Network, build_network
from lagnet_widgets.preparing.prepare import prepare_again, with_reference
from lagnet_widgets.reading.gene_sets import Targets
from lagnet_widgets.widgets.jobs import Jobs
from lagnet_widgets.widgets.pacing import Pacer

# Hears the names of changed settings and kinds of result, and "cached" and "jobs".
Listener = Callable[[set[str]], None]
# Hears a setting's name, and its old and new value.
Observer = Callable[[str, Any, Any], None]

# The nulls wait for the graph to be painted, but not for a graph that is never shown.
_LONGEST_WAIT_FOR_PAINT = 2.5
_MANY_GENES, _MANY_EDGES = 3000, 100_000


class Hub:
    """Listeners are the panels, and draw under the lock. The observer runs users' code, and so outside it."""

    def __init__(self, analysis: Analysis, observer: Observer) -> None:
        self.analysis = analysis
        self.listeners: list[Listener] = []
        self.painted = threading.Event()
        self.jobs = Jobs(self.changing, lambda: self._tell({"jobs"}))
        self.pacer = Pacer(self._tell, self.changing)
        self.others: dict[str, Callable[[], Data]] = {}  # experiments on offer to compare with
        self.earlier: list[Analysis] = []
        self.skipped: tuple[str, ...] = ()  # results that the user would not wait for
        self._comparing: tuple[Callable[[], Data], Any] | None = None
        self._failed: set[tuple[object, object]] = set()
        self._observer = observer
        self._lock = threading.RLock()
        self._unobserved: list[tuple[str, Any, Any]] | None = None  # a list while the lock is held
        self._building: dict[str, Any] = {}

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Changes come from the kernel's threads and from jobs; each is drawn whole before the next."""
        changes: list[tuple[str, Any, Any]] = []
        with self._lock:
            if self._unobserved is not None:
                yield
                return
            self._unobserved = changes
            try:
                yield
            finally:
                self._unobserved = None
        for change in changes:
            self._observer(*change)

    def update(self, **settings: Any) -> None:
        with self.changing():
            period = self.analysis.view.period
            self._become(self.analysis.with_view(**settings))
            if self.analysis.view.period != period:
                self.resume()

    def rebuild(self, **options: Any) -> None:
        with self.changing():
            # A rebuild that is still running is replaced, so its changes must be carried on.
            running = self.jobs.progress("rebuild") is not None
            criterion = self._building if running else asdict(self.analysis.cached._criterion)
            if unknown := options.keys() - criterion.keys():
                raise InputError(
                    f"rebuild takes {', '.join(criterion)}, but not {', '.join(sorted(unknown))}."
                )
            data = self.analysis.cached.data
            self._building = criterion = asdict(checked_criterion(data, **criterion | options))
            self.jobs.cancel("prepare")
            self.jobs.start(
                "rebuild", lambda **running: build_network(data, **criterion, **running), self._adopt
            )

    def prepare(self, **changes: Any) -> None:
        """Prepare the data afresh with these options changed. Lists are added to."""
        data, condition = self.analysis.data, sentences.condition(self.analysis)
        self._change_data(lambda: prepare_again(data, **changes), condition, changes.get("keep", ()))

    def use_reference(self, name: str) -> None:
        with self.changing():
            data = self.analysis.data
            assert isinstance(data, Runs)
            self.jobs.cancel("prepare")
            # The network and its errors do not depend on the reference.
            kept = self.analysis._results.without(*TIMED)
            self._become(self.analysis._with_results(kept, data=with_reference(data, name)))
            self.resume()

    def use_condition(self, name: str) -> None:
        """Have the network and the modules of this condition."""
        data = self.analysis.data
        self._change_data(lambda: data, name)

    def _change_data(self, make: Callable[[], Expression], condition: str, select: Any = ()) -> None:
        criterion = asdict(self.analysis.cached._criterion)

        def work(**running: Any) -> tuple[Network, Expression]:
            data = make()
            own = data[condition] if isinstance(data, Runs) and condition in data else data._leading
            shift = min(criterion["max_shift"], largest_shift(own, criterion["boundary"]))
            building = criterion | {"max_shift": shift}
            return cached_network(own, building.pop("threshold"), **building, **running), data

        def deliver(made: tuple[Network, Expression]) -> None:
            self.earlier.append(self.analysis)
            self._adopt(*made)
            if select:
                self._become(self.analysis.with_view(selected_genes=select))

        with self.changing():
            self.jobs.cancel("rebuild")
            self.jobs.start("prepare", work, deliver)

    def undo(self) -> None:
        """Go back to the data and results from before the last `prepare`."""
        with self.changing():
            earlier, view = self.earlier.pop(), self.analysis.view
            self._restart(replace(earlier, view=replace(earlier.view, tab=view.tab, page=view.page)))

    def compare(self, other: Callable[[], Data] | None, stretch: Any = 1.0) -> None:
        """`other` gives the experiment, which may take a while to read."""
        with self.changing():
            self.jobs.cancel("comparison")
            analysis, self._comparing = self.analysis, (other, stretch) if other else None
            if other is None:
                self._become(analysis._with_results(comparison=None).with_view(recurring=False))
            else:
                self._start(workflow.comparison_step(analysis, other, stretch))

    def name_modules(self, gene_sets: Any) -> None:
        with self.changing():
            self._become(workflow.with_gene_sets(self.analysis, gene_sets))
            self.resume()

    def use_targets(self, targets: Targets) -> None:
        with self.changing():
            self._become(workflow.with_targets(self.analysis, targets))
            self.resume()

    def skip(self, *kinds: str) -> None:
        """Do without these results until `resume`."""
        with self.changing():
            self.jobs.cancel("prepare")
            self.resume(skipped=kinds)

    def resume(self, skipped: tuple[str, ...] = ()) -> None:
        """Start afresh on whatever is missing."""
        with self.changing():
            self.skipped = skipped
            for kind in set(KINDS) - {"comparison"}:
                self.jobs.cancel(kind)
            self._failed.clear()
            self.start_next()
            self._tell({"jobs"})

    def run_lag_test(self, edge: int | None = None) -> None:
        with self.changing():
            analysis = self.analysis
            analysis.cached.data._need_times("Lags need")
            network = analysis.network if edge is None else analysis.cached._only(edge)
            self.jobs.start(
                "lags",
                lambda **running: workflow.run_lag_test(
                    analysis, network, analysis.view.lag_method, **running
                ),
                lambda test: self._become(workflow.with_lag_test(self.analysis, test)),
            )

    def start_next(self) -> None:
        """The results come one after another, so that the first comes soon."""
        analysis = self.analysis
        wanted = (
            it for it in workflow.missing_steps(analysis, workflow.N_NULLS) if it.kind not in self.skipped
        )
        step = next((it for it in wanted if (it.kind, it.null) not in self._failed), None)
        if step is None:
            return
        large = len(analysis.cached.data.genes) > _MANY_GENES and len(analysis.cached) > _MANY_EDGES
        if step.null and large and not analysis.spurious:
            # A first figure takes about as long as the network did, and the full one follows.
            rough = workflow.null_step(analysis, step.null, 1)
            self._start(rough, then=lambda: self._start(step, then=self.start_next))
            return

        def work(**running: Any) -> Any:
            if step.kind in ("nulls", "evidence"):
                self.painted.wait(0 if self.jobs.threadless else _LONGEST_WAIT_FOR_PAINT)
                self.painted.set()
            return step.work(**running)

        self._start(replace(step, work=work), then=self.start_next)

    def _start(self, step: Step, then: Callable[[], None] = lambda: None) -> None:
        def deliver(result: Any) -> None:
            self._become(step.delivered(self.analysis, result))
            then()

        def failed() -> None:
            self._failed.add((step.kind, step.null))
            then()

        self.jobs.start(step.kind, step.work, deliver, failed)

    def _adopt(self, cached: Network, experiment: Expression | None = None) -> None:
        comparison = self.analysis._results.comparison
        if comparison and not self._comparing:
            self._comparing = (
                lambda: comparison.other,
                "estimate" if comparison._estimated else comparison.stretch,
            )
        self._restart(on_new_network(self.analysis, cached, experiment))
        if self._comparing:
            self.compare(*self._comparing)

    def _restart(self, analysis: Analysis) -> None:
        for name in ("lags", "rebuild", "prepare", "comparison"):
            self.jobs.cancel(name)
        self._become(analysis)
        self.resume()

    def _become(self, new: Analysis) -> None:
        assert self._unobserved is not None
        old, self.analysis = self.analysis, new
        settings = differences(old.view, new.view)
        if settings & (LAG_SETTINGS - {"alpha"}):
            self.jobs.cancel("lags")
        self._unobserved += [
            (name, getattr(old.view, name), getattr(new.view, name)) for name in sorted(settings)
        ]
        if changed := settings | new._results.changes_since(old._results):
            self.pacer.announce(changed)

    def _tell(self, changed: set[str]) -> None:
        for listener in list(self.listeners) if changed else ():
            listener(changed)
