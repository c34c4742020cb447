"""Data in which no gene has anything to do with any other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from lagnet_widgets.common.arguments import check_choice
from lagnet_widgets.common.arrays import Floats, Integers, batches
from lagnet_widgets.common.errors import Argument
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network import tuned
from lagnet_widgets.network.scanning.windows import rescaled
from lagnet_widgets.network.surrogates.autoregression import Process, arranged, drift, fit_process, smoothness
from lagnet_widgets.network.surrogates.observed import Observed
from lagnet_widgets.network.surrogates.oscillations import TwoKinds, find_oscillations

Null = Literal["permutation", "autocorrelated"]
Surrogate = Callable[[Floats, np.random.Generator], Floats]

# Tries for each gene in each round. Only the worst-matched third goes on to the next round: chance
# relationships come mostly from the few smoothest genes, which are also the hardest to match.
_TRIES = (4, 12, 36, 108)
# Matching drift as well as smoothness takes more tries. A miss in it counts for less.
_TRIES_WITH_DRIFT, _DRIFT_WEIGHT = (10, 30, 90, 180), 0.7
_VALUES_IN_BATCH = 20_000


def permuted(values: Floats, rng: np.random.Generator) -> Floats:
    """Section 2.2: each gene's values in a random order."""
    return rng.permuted(values, axis=1)


@dataclass(frozen=True, eq=False)
class SmoothGenes:
    """What to imitate in the genes that are not constant."""

    rows: Integers
    process: Process | TwoKinds
    cumulative: Floats  # genes × bands: the probability of each band or a lower one
    wanted: Floats
    rising: Floats | None  # each gene's values, sorted; None to judge the series as they are drawn
    n_times: int
    judged: Integers  # the times at which a series is to be as smooth as `wanted`
    wanted_drift: Floats | None = None  # under noise, smoothness alone says too little of a slow drift
    run: Observed | None = None  # a series is judged with the gaps of its gene, since filling smooths

    @classmethod
    def of(
        cls,
        values: Floats,
        intervals: tuple[float, ...] = (),
        run: Observed | None = None,
        *,
        chosen: bool = False,
    ) -> "SmoothGenes":
        """Genes that were `chosen` for changing much drift more than their smoothness says."""
        rows = np.flatnonzero(values.min(axis=1) < values.max(axis=1))
        series = rescaled(values[rows], "correlation")
        ranks = transformed(series, "rank")
        n_times, rising = values.shape[1], np.sort(series, axis=1)
        usual, chances = fit_process(ranks, intervals) if len(rows) else (Process(), np.empty((0, 1)))
        process: Process | TwoKinds = usual
        if len(rows) and (waves := find_oscillations(ranks, usual)) and waves.unrelated:
            process, chances = waves.process, waves.chances(ranks)
        wanted = smoothness(series) + tuned.CAUTION / np.sqrt(n_times)
        slow = drift(series) + tuned.DRIFT_CAUTION / np.sqrt(n_times) if usual.drifts or chosen else None
        return cls(
            rows,
            process,
            chances.cumsum(axis=1)[:, :-1],
            wanted,
            rising,
            n_times,
            np.arange(n_times),
            slow,
            run,
        )

    def imitations(self, genes: Integers, rng: np.random.Generator) -> Floats:
        """For each gene, the drawn series whose smoothness came nearest to its own."""
        n_times = self.n_times
        best, miss = np.empty((len(genes), n_times)), np.full(len(genes), np.inf)
        unsettled = np.arange(len(genes))
        for tries in _TRIES if self.wanted_drift is None else _TRIES_WITH_DRIFT:
            owners = genes[unsettled].repeat(tries)
            bands = (rng.random((len(owners), 1)) > self.cumulative[owners]).sum(axis=1)
            series = self.process.in_bands(bands, n_times, rng)
            if self.run:
                series = self.run.refilled(series, self.rows[owners])
            judged = series[:, self.judged] if self.rising is None else arranged(self.rising[owners], series)
            off = np.abs(smoothness(judged) - self.wanted[owners])
            if self.wanted_drift is not None:
                off = np.hypot(off, _DRIFT_WEIGHT * (drift(judged) - self.wanted_drift[owners]))
            nearest = off.reshape(-1, tries).argmin(axis=1) + np.arange(0, len(off), tries)
            better = off[nearest] < miss[unsettled]
            best[unsettled[better]], miss[unsettled[better]] = series[nearest[better]], off[nearest[better]]
            unsettled = np.argsort(-miss, kind="stable")[: len(unsettled) // 3 + 1]
        return best

    def __call__(self, values: Floats, rng: np.random.Generator) -> Floats:
        """Each gene's values, in the order of a random series that is as smooth as the gene."""
        result = values.copy()
        for genes in batches(np.arange(len(self.rows)), max(64, _VALUES_IN_BATCH // values.shape[1])):
            rows = self.rows[genes]
            result[rows] = arranged(np.sort(values[rows], axis=1), self.imitations(genes, rng))
        return result


def check_null(null: Null, data: Expression) -> None:
    check_choice("null", null, get_args(Null))
    if null == "autocorrelated":
        data._need_times("Smoothness needs", ", or use ", Argument(null="permutation"))


def fitted_surrogate(null: Null, values: Floats) -> Surrogate:
    """For a plain matrix, with the work that all resamples share already done."""
    return SmoothGenes.of(values) if null == "autocorrelated" else permuted
