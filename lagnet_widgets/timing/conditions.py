"""How each condition's courses differ from those of the reference: in size, in time or only in level."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from threading import Event
from typing import Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.display import Shown, counted, some_of
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.statistics import benjamini_hochberg
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.progress import Progress, Tracker
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.preparing.prepare import as_conditions, logs_with_batches
from lagnet_widgets.timing.courses import RESPONDS, Courses, delays_between
from lagnet_widgets.timing.curves import Curves, fit_curves
from lagnet_widgets.timing.interaction import (
    comparable_times,
    has_own_subjects,
    interaction_tests,
    subject_test,
)
from lagnet_widgets.timing.observations import Observations, observed

COURSE_KINDS = ("stronger", "weaker", "earlier", "later", "opposite", "other")
_RATIOS = np.geomspace(1 / 50, 50, 60)
_OPPOSITE_RATIOS = np.geomspace(1 / 5, 5, 21)  # beyond these, one of the two is as good as flat
_STRETCHES = np.geomspace(1.1, 6, 14)
_SHIFTS = np.geomspace(0.01, 0.5, 14)  # of the span of the times, or of the period
_EXPLAINED = 0.6  # of the difference, for a word to describe it
# A module's mean is so exact that any two differ, and it was chosen in one condition, which flatters it.
_LEAST_MODULE_DIFFERENCE = 0.2


class _Grouped(Protocol):
    @property
    def genes(self) -> "pd.Series[int]": ...


@dataclass(frozen=True, eq=False)
class _Condition:
    """Rows that stand for the same genes in each condition."""

    samples: Observations
    courses: Courses
    rows: Integers

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The curves and their variances. Before the first time and after the last they stay as they are."""
        grid, period = self.courses.grid, self.courses.period
        if period:
            times = times + period * np.ceil((grid[0] - times).clip(0) / period)
        weights = np.array([np.interp(times, grid, unit) for unit in np.eye(len(grid))])
        return self.courses.mean[self.rows] @ weights, (self.courses.error[self.rows] @ weights) ** 2 + 1e-12


def _misfit(first: tuple[Floats, Floats], second: tuple[Floats, Floats], ratio: float = 1) -> Floats:
    """χ² for `second` being `ratio` times `first`, at any level."""
    weights, gaps = 1 / (second[1] + ratio**2 * first[1]), second[0] - ratio * first[0]
    gaps -= np.sum(weights * gaps, axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.asarray(np.sum(weights * gaps**2, axis=1))


def _delayed(times: Floats, period: float | None) -> Iterator[Floats]:
    """For a course that is slower, or starts later, the times at which the quick one was as far on."""
    yield from (times - shift * (period or np.ptp(times)) for shift in _SHIFTS)
    yield from (times[0] + (times - times[0]) / stretch for stretch in (() if period else _STRETCHES))


def _kinds(reference: _Condition, other: _Condition, times: Floats, leaning: Floats) -> NDArray[np.str_]:
    """Which one change to the reference's curve best gives the other's: of its size, sign or pace.

    A course that is late is also cut short, so its size alone would call it weak.
    """
    period, first, second = reference.courses.period, reference.at(times), other.at(times)
    own = np.array([each.courses.responds[each.rows] for each in (reference, other)]).all(axis=0)

    def least(misfits: Iterator[Floats]) -> Floats:
        return np.asarray(np.min(list(misfits), axis=0))

    misfits = {
        "stronger": least(_misfit(first, second, ratio) for ratio in _RATIOS[_RATIOS > 1]),
        "weaker": least(_misfit(first, second, ratio) for ratio in _RATIOS[_RATIOS < 1]),
        "earlier": least(_misfit(first, other.at(quick)) for quick in _delayed(times, period)),
        "later": least(_misfit(reference.at(quick), second) for quick in _delayed(times, period)),
        "opposite": least(_misfit(first, second, -ratio) for ratio in _OPPOSITE_RATIOS),
        "other": (1 - _EXPLAINED) * _misfit(first, second),
    }
    # No word may contradict the figures beside it, and a flat curve has neither a pace nor a direction.
    sizes = [np.ptp(each.courses.mean[each.rows], axis=1) for each in (reference, other)]
    possible = {"stronger": sizes[1] > sizes[0], "weaker": sizes[1] < sizes[0], "opposite": own}
    for kind, allowed in (possible | {"earlier": leaning < 0, "later": leaning > 0}).items():
        misfits[kind] = np.where(allowed, misfits[kind], np.inf)
    return np.asarray(np.take(list(misfits), np.argmin(list(misfits.values()), axis=0)))


def _compared(
    reference: _Condition, other: _Condition, p_level: Floats | None = None, least_difference: float = 0
) -> pd.DataFrame:
    period = reference.courses.period
    p_course, p_apart = interaction_tests(reference.samples, other.samples, period)
    times = comparable_times(reference.samples.times, other.samples.times)
    times = times if len(times) > 1 else reference.courses.sampled
    first, second = (np.ptp(each.courses.mean[each.rows], axis=1) for each in (reference, other))
    gaps = other.at(times)[0] - reference.at(times)[0]
    least = least_difference * np.maximum(first, second)

    p_adjusted = benjamini_hochberg(p_course)
    differs = (p_adjusted <= RESPONDS) & (np.ptp(gaps, axis=1) >= least)
    p_apart = np.where(differs, np.nan, p_apart if p_level is None else p_level)
    apart = (benjamini_hochberg(p_apart) <= RESPONDS) & (np.abs(gaps.mean(axis=1)) >= least)
    shifts = delays_between([((reference.courses, reference.rows), (other.courses, other.rows))])
    # The time of a rise is not compared with that of a fall.
    alike = reference.courses.change[reference.rows] * other.courses.change[other.rows] > 0
    shift, low, high = (shifts[name].where(alike).to_numpy() for name in ("delay", "delay_low", "delay_high"))
    # The sign of the shift, where it is at least half-way to sure.
    leaning = np.sign(shift + low) + np.sign(shift + high)
    kinds = np.where(apart, "level", "same").astype(object)
    differing = (replace(each, rows=each.rows[differs]) for each in (reference, other))
    kinds[differs] = _kinds(next(differing), next(differing), times, leaning[differs])
    ratio = second.astype(np.float64) / np.where(first > 0, first, np.nan)
    return pd.DataFrame(
        {
            "p_adjusted": p_adjusted,
            "kind": kinds,
            "ratio": np.where(kinds == "opposite", -ratio, ratio),
            "shift": shift,
            "shift_low": low,
            "shift_high": high,
            "difference": np.where(differs, np.ptp(gaps, axis=1), np.abs(gaps.mean(axis=1))),
        }
    )


@dataclass(frozen=True, repr=False, eq=False)
class Differences(Shown):
    """How the other conditions differ from the reference. Made by `compare_conditions`.

    Attributes
    ----------
    reference
        The name of the condition that the others are compared with.
    """

    reference: str
    _curves: Curves
    _genes: pd.DataFrame

    @property
    def genes(self) -> pd.DataFrame:
        """A row for each `gene` and other `condition`. Courses that differ come first, and the most so.

        `p_adjusted` is for the courses being parallel. If they are not, at 5%, `kind` is "stronger",
        "weaker", "earlier", "later", "opposite" or "other"; if they are but lie apart, "level"; else "same".
        `ratio` is of the curves' ranges, and negative if they are opposite. `shift` is the gene's time less
        that in the reference, with a 90% interval from `shift_low` to `shift_high`, where it responds the
        same way in both. `difference` is, in log2 units, how far the curves part, or for "level" and "same"
        how far apart they lie.
        """
        return self._genes.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed, and what these data cannot say."""
        reference, notes = observed(self._curves[self.reference].data), []
        others = {name: observed(self._curves[name].data) for name in self._others}
        if untested := [name for name, p in self._genes.groupby("condition")["p_adjusted"] if p.isna().all()]:
            notes.append(f"{some_of(untested)}: too few samples at comparable times to test for differences.")
        if lone := [name for name, it in others.items() if not it.n_repeats + reference.n_repeats]:
            notes.append(
                f"{some_of([self.reference, *lone])} have no replicates. Courses are assumed to be smooth, "
                "and each culture to be typical of its condition: a difference may be that of two cultures."
            )
        if any(not np.isin(it.times, reference.times).all() for it in others.values()):
            notes.append("The conditions' times differ, so they are compared only where both were followed.")
        return (*notes, *(note for note in self._curves.data.notes if "batches or subjects" in note))

    def of_modules(self, modules: _Grouped) -> pd.DataFrame:
        """The same for the mean course of each module.

        Parameters
        ----------
        modules
            From `find_modules`.

        Returns
        -------
        DataFrame
            As `genes`, with `module` for `gene`. A difference under a fifth of the change counts as none.
        """
        if not isinstance(genes := getattr(modules, "genes", None), pd.Series):
            raise InputError(f"Pass the result of find_modules, not a {type(modules).__name__}.")
        if not (groups := {number: part.index for number, part in genes.groupby(genes)}):
            return self._genes.iloc[:0].rename(columns={"gene": "module"})

        def condition(name: str) -> _Condition:
            courses, means = self._curves[name]._groups(groups.values(), centred=False)
            return _Condition(means, courses, np.arange(len(groups)))

        reference, tables = condition(self.reference), {}
        for name in self._others:
            table = _compared(reference, condition(name), least_difference=_LEAST_MODULE_DIFFERENCE)
            tables[name] = table.set_axis(pd.Index(groups))
        return _stacked(tables, "module")

    @property
    def _others(self) -> list[str]:
        return [name for name in self._curves.names if name != self.reference]

    def _sentence(self) -> str:
        differing = self._genes[self._genes["kind"].isin(COURSE_KINDS)]
        return f"{counted(differing['gene'].nunique(), 'gene')} with another course than in {self.reference}"

    def _table(self) -> pd.DataFrame:
        table = self._genes.head(10)
        return table.assign(gene=table["gene"].map(self._curves.data._names.all_labels))


def _stacked(tables: dict[str, pd.DataFrame], noun: str) -> pd.DataFrame:
    return pd.concat(tables, names=["condition", noun]).swaplevel().reset_index()


def _of_genes(curves: Curves, reference: str, name: str) -> pd.DataFrame:
    genes = curves[reference]._ids.intersection(curves[name]._ids, sort=False)

    def condition(own: Curves) -> _Condition:
        samples, rows = observed(own.data), own._rows(genes)
        return _Condition(replace(samples, values=samples.values[rows]), own._courses, rows)

    first, second, p_level = condition(curves[reference]), condition(curves[name]), None
    if has_own_subjects(first.samples, second.samples):
        logs = logs_with_batches(curves.data)
        with_subjects = (
            Observations(each.values[each.genes.get_indexer(genes)], each.samples, None)
            for each in (logs[reference], logs[name])
        )
        p_level = subject_test(*with_subjects)
    return _compared(first, second, p_level).set_axis(genes)


def compare_conditions(
    data: Expression,
    *,
    reference: str | None = None,
    period: float | None = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> Differences:
    """Say for each gene whether its course differs from that in the reference, and how.

    The test is a moderated F for condition × time, with any batches or subjects as a factor.

    Parameters
    ----------
    data
        Several conditions, from `prepare`. Other `Runs` are prepared together first.
    reference
        The condition to compare the others with. By default the one that `prepare` chose.
    period
        As for `fit_curves`.
    progress
        True shows a bar once the call proves slow, and False none. A function gets `(done, total)`.
    cancel
        A `threading.Event`. Setting it raises `Cancelled`.

    Returns
    -------
    Differences

    Examples
    --------
    >>> data = lw.datasets.yeast_cell_cycle_genes()
    >>> damped = lw.Expression(data.values / 3, times=data.times, time_unit="min")
    >>> found = lw.compare_conditions(lw.Runs({"WT": data, "mutant": damped}))
    >>> found.reference, found.genes.loc[0, "kind"]
    ('WT', 'weaker')
    """
    if not isinstance(data, Runs) or len(data.names) < 2:
        raise InputError(
            "There is only one series to compare. Pass prepare(path) of a file with several conditions, "
            'without series=, or Runs({"WT": a, "mutant": b}).'
        )
    conditions, reference = as_conditions(data, reference)
    curves = fit_curves(conditions, period=period, progress=progress, cancel=cancel)
    tables, others = {}, [name for name in conditions.names if name != reference]
    tracker = Tracker("Comparing conditions", len(others), progress, cancel)
    with closing(tracker), single_threaded_blas():
        for name in others:
            tracker.advance(0)
            tables[name] = _of_genes(curves, reference, name)
            tracker.advance(1)
    table = _stacked(tables, "gene")
    order = np.lexsort((-table["difference"], table["kind"] == "same", ~table["kind"].isin(COURSE_KINDS)))
    return Differences(reference, curves, table.iloc[order].reset_index(drop=True))
