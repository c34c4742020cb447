"""Each measured gene's curve: whether it responds, by how much and when, and which of two is first."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from threading import Event
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.common.arrays import Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import Shown, counted, some_of, with_unit
from lagnet_widgets.common.errors import Argument, InputError
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.progress import Progress, Tracker
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.timing.cosinor import find_period, fit_cycles
from lagnet_widgets.timing.courses import Courses, delays_between
from lagnet_widgets.timing.gaussian_process import fit_responses
from lagnet_widgets.timing.observations import Observations, observed


@dataclass(frozen=True, repr=False, eq=False)
class Curves(Shown):
    """A smooth curve for every measured gene. Made by `fit_curves`.

    Of several conditions or runs, `curves["WT"]` has one's. The whole speaks for the one named in `notes`.

    Attributes
    ----------
    data
        The `Expression` to which they were fitted.
    """

    data: Expression
    _by_run: tuple[Courses, ...]

    @classmethod
    def _restored(
        cls, data: Expression, period: float | None, saved: Sequence[Mapping[str, Any]]
    ) -> "Curves":
        """From each run's `Courses.arrays`. From then on they are what `fit_curves` gives for these data."""
        if len(saved) != len(runs := data._runs):
            raise InputError("The saved curves do not fit the data. Analyse the data again.")
        for run, arrays in zip(runs, saved, strict=True):
            _fitted(run)[period] = Courses.from_arrays(period, arrays, len(run._measured.genes))
        return cls(data, tuple(_fitted(run)[period] for run in runs))

    @property
    def period(self) -> float | None:
        """The length of the cycle, found or given, in the data's unit. None for a response."""
        return self._courses.period

    @property
    def names(self) -> tuple[str, ...]:
        """The conditions or runs. It is empty for one series."""
        return self.data.names if isinstance(self.data, Runs) else ()

    @property
    def genes(self) -> pd.DataFrame:
        """A row for each measured gene, by ID.

        `p_adjusted` is for the gene being flat, and NaN where the data cannot say. `change` is in log2
        units, from the first time, or in a cycle from trough to crest. `time` is when half of it is covered,
        or the first crest, with a 90% interval from `time_low` to `time_high`; only genes that respond at
        5% have one. `peak` is when the curve is highest. With `two_swings`, a larger opposite change follows.
        """
        return self._courses.table.set_axis(self._ids).copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, and what these data cannot say."""
        data, notes = observed(self._run), []
        if self.names:
            speaker = self.names[self.data._runs.index(self._run)]
            notes.append(f"Each of {some_of(self.names)} has its own curves. The table is {speaker}'s.")
        if np.isnan(self._courses.p_adjusted).all():
            notes.append(
                f"With {counted(len(self._courses.sampled), 'time')} and no replicates that differ, a change "
                "cannot be told from noise. No gene is said to respond, and no pair is put in order."
            )
        elif not data.n_repeats:
            shape = "a wave" if self.period else "a smooth course"
            notes.append(f"There are no replicates, so whatever departs from {shape} is taken for noise.")
        elif data.blocks.size > data.batches.size:
            notes.append("Each replicate keeps a level of its own through the times, which was allowed for.")
        return (*notes, *data.notes)

    def curve(self, gene: str) -> pd.DataFrame:
        """One gene's curve, on the log2 scale of the prepared data.

        Parameters
        ----------
        gene
            Its ID or name.

        Returns
        -------
        DataFrame
            The `value` at each `time` of a fine grid, with a 90% band from `low` to `high`.
        """
        return self._courses.curve(self._row(gene))

    def delays(self, pairs: Iterable[Sequence[str]]) -> pd.DataFrame:
        """How long after the first gene of each pair the second changes.

        Parameters
        ----------
        pairs
            Genes by ID or name, as in `[("EGR2", "FOSL1")]`.

        Returns
        -------
        DataFrame
            A row for each pair, in order: `first`, `second`, the `delay` in the data's unit, its 90% interval
            from `delay_low` to `delay_high`, and the `verdict` on the first gene. That is "leads" or
            "follows" if the interval excludes 0, and "together" if it holds 0 and is narrower than the gap
            between the samples there. Else it is "unsure", as for a gene that does not respond or was not
            measured, and for crests about half a cycle apart. Pooled runs must agree.
        """
        listed = pairs.to_numpy().tolist() if isinstance(pairs, pd.DataFrame) else list(pairs)
        if odd := [it for it in listed if isinstance(it, str) or not np.iterable(it) or len([*it]) != 2]:
            raise InputError(f"Give a list of pairs, as in [('EGR2', 'FOSL1')], unlike {odd[0]!r}.")
        names = pd.DataFrame(
            [list(map(str, pair)) for pair in listed], columns=["first", "second"], dtype=object
        )
        ids = {name: self._id(name) for name in {*names["first"], *names["second"]}}
        return names.join(self._delays(*(pd.Index(names[end].map(ids), dtype=object) for end in names)))

    def __getitem__(self, name: str) -> "Curves":
        if not isinstance(self.data, Runs):
            raise InputError(f"These are the curves of one series. For a gene, use curve({name!r}).")
        return self._of(self.data[name])

    def _of(self, data: Expression) -> "Curves":
        """Those of one run, or of the whole."""
        return self if data is self.data else Curves(data, (self._by_run[self.data._runs.index(data)],))

    @cached_property
    def _run(self) -> Expression:
        return self.data._leading._longest

    @property
    def _courses(self) -> Courses:
        return self._by_run[self.data._runs.index(self._run)]

    @property
    def _ids(self) -> "pd.Index[str]":
        return self._run._measured.genes.rename("gene")

    @property
    def _responding(self) -> "pd.Index[str]":
        return self._ids[self._courses.responds]

    def _id(self, name: str) -> str:
        """Of several probes with one name, the one that responds most surely. "" if there is none."""
        called = self.data._names.called(name)
        if len(called) > 1 and (rows := self._rows(called)).max() >= 0:
            p_values = np.where(rows < 0, 3, np.nan_to_num(self._courses.p_adjusted[rows], nan=2))
            return called[p_values.argmin()]
        return called[0] if called else ""

    def _rows(self, ids: Iterable[str]) -> Integers:
        return self._run._measured.genes.get_indexer(pd.Index(list(ids), dtype=object))

    def _row(self, gene: str) -> int:
        if (row := int(self._rows([self._id(str(gene))])[0])) < 0:
            raise InputError(f"No gene {gene!r} was measured. Use an ID or a name, such as {self._ids[0]!r}.")
        return row

    def _delays(self, first: "pd.Index[str]", second: "pd.Index[str]") -> pd.DataFrame:
        each = [self._of(run) for run in self.data._leading._runs]
        return delays_between(
            [((it._courses, it._rows(first)), (it._courses, it._rows(second))) for it in each]
        )

    def _groups(
        self, groups: Iterable[Iterable[str]], *, centred: bool = True
    ) -> tuple[Courses, Observations]:
        """The course of each group's mean, fitted as a gene's is, and the samples of that mean.

        The genes share each sample's error, which the mean keeps. So a large group is not thereby exact.
        """
        means = observed(self._run).averaged([rows[rows >= 0] for rows in map(self._rows, groups)], centred)
        return fit_courses(means, self.period), means

    def _sentence(self) -> str:
        total, count = counted(len(self._ids), "gene"), len(self._responding)
        if np.isnan(self._courses.p_adjusted).all():
            return f"the data cannot say which of {total} respond"
        cycle = f"cycle with a period of {with_unit(self.period, self.data.time_unit)}" if self.period else ""
        return f"{count:,} of {total} {cycle or 'respond'}, at a false discovery rate of 5%"

    def _table(self) -> pd.DataFrame:
        table = self.genes.nsmallest(10, "p_adjusted")
        return table.set_axis(pd.Index(self.data._names.all_labels[table.index], name="gene"))


def fit_courses(
    data: Observations, period: float | None, advance: Callable[[int], None] = lambda _: None
) -> Courses:
    with single_threaded_blas():
        return fit_cycles(data, period, advance) if period else fit_responses(data, advance)


@remembered
def _fitted(run: Expression) -> dict[float | None, Courses]:
    """By the period. Modules, figures and the analysis all ask for the same curves."""
    return {}


def checked_period(data: Expression, period: object) -> float:
    if isinstance(period, bool) or not isinstance(period, Real) or not 0 <= float(period) < np.inf:
        raise InputError(
            Argument("period"), f" must be a length of time, such as 24, or 0 for no cycle, not {period!r}."
        )
    for run in data._runs if period and data.times is not None else ():
        times = np.unique(observed(run).times)
        if not 2 * np.diff(times).min() < float(period) <= 4 * np.ptp(times):
            span = f"{times[0]:g} to {with_unit(times[-1], data.time_unit)}"
            raise InputError(
                f"Samples from {span}, {np.diff(times).min():g} or more apart, cannot show a cycle of "
                f"{float(period):g}. Give ",
                Argument("period"),
                " in the data's unit of time.",
            )
    return float(period)


def fit_curves(
    data: Expression, *, period: float | None = None, progress: Progress = True, cancel: Event | None = None
) -> Curves:
    """Give every measured gene a curve, from its samples: whether it responds, by how much, and when.

    A response is tested by a moderated F and drawn by Gaussian process regression. A cycle is fitted by
    cosinor regression. The same data always give the same result.

    Parameters
    ----------
    data
        From `prepare`; the genes that it left out are fitted too. Other data are normalised and logged
        first, if they need it.
    period
        The length of a cycle, in the data's unit, or 0 for none. By default it is found, where the data hold
        1.4 turns or more. A day of ZT or CT labels means 24 h.
    progress
        True shows a bar once the call proves slow, and False none. A function gets `(done, total)`.
    cancel
        A `threading.Event`. Setting it raises `Cancelled`.

    Returns
    -------
    Curves

    Examples
    --------
    >>> curves = lw.fit_curves(lw.datasets.yeast_cell_cycle_genes())
    >>> curves.delays([("CLN2", "HTA1")]).loc[0, "verdict"]
    'leads'
    """
    check_type("data", data, Expression, "Pass prepare(path).")
    data._need_times("Curves need")
    period = find_period(data) if period is None else checked_period(data, period) or None
    runs = [run for run in data._runs if period not in _fitted(run)]
    tracker = Tracker("Fitting curves", sum(len(run._measured.genes) for run in runs), progress, cancel)
    with closing(tracker):
        for run in runs:
            tracker.advance(0)
            _fitted(run)[period] = fit_courses(observed(run), period, tracker.advance)
    return Curves(data, tuple(_fitted(run)[period] for run in data._runs))
