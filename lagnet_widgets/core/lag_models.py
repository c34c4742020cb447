"""Two ways to imagine a lagged pair of genes as contemporaneous, and the statistic that each compares."""

from typing import Literal

import numpy as np

from lagnet_widgets.core.arrays import Floats
from lagnet_widgets.core.criterion import FEWEST_POINTS, TOLERANCE, Criterion, Measure

LagMethod = Literal["paper", "calibrated"]


def overlap_strengths(first: Floats, second: Floats, reach: int, measure: Measure) -> Floats:
    """Eq. 2 at lags -reach … reach, along the first axis of the result. Time is the first axis of each."""
    n_times = len(first)
    strengths = np.empty((2 * reach + 1, *first.shape[1:]))
    heads = [[series.sum(axis=0), np.einsum("t...,t...->...", series, series)] for series in (first, second)]
    tails = [list(sums) for sums in heads]
    for lag in range(reach + 1):
        length = n_times - lag
        if lag:
            for series, head, tail in zip((first, second), heads, tails, strict=True):
                for sums, dropped in ((head, series[length]), (tail, series[lag - 1])):
                    sums[:] = sums[0] - dropped, sums[1] - dropped * dropped
        sides = [(lag, first, second, heads[0], tails[1]), (-lag, second, first, heads[1], tails[0])]
        for signed, leader, follower, (sum_a, squares_a), (sum_b, squares_b) in sides[: 2 if lag else 1]:
            products = np.einsum("t...,t...->...", leader[:length], follower[lag:])
            covariation = products - sum_a * sum_b / length
            spread_a, spread_b = squares_a - sum_a * sum_a / length, squares_b - sum_b * sum_b / length
            varies = np.minimum(spread_a, spread_b) > 1e-11
            if measure == "correlation":
                top, bottom = np.abs(covariation), np.sqrt(np.abs(spread_a * spread_b))
            else:
                top = 2 * np.maximum(covariation, 0)
                bottom = spread_a + spread_b + (sum_a - sum_b) ** 2 / length
            strengths[reach + signed] = top / np.where(varies, bottom, np.inf)
    return strengths


class PaperModel:
    """Eqs. 3-6, for several pairs of one lag. Series are pairs × times."""

    statistic = "best lag (steps)"
    extra = 0

    def __init__(
        self, leader: Floats, follower: Floats, signs: Floats, lag: int, criterion: Criterion
    ) -> None:
        self._measure = criterion.measure
        self._reach = min(max(criterion.max_shift, lag), leader.shape[1] - FEWEST_POINTS)
        self.base = (leader + follower) / 2
        self.residuals = np.hstack([leader - self.base, follower - self.base])
        self.observed = np.full(len(leader), float(min(lag, self._reach)))

    def measured(self, first: Floats, second: Floats) -> Floats:
        strengths = overlap_strengths(first, second, self._reach, self._measure)
        folded = np.maximum(strengths[self._reach :], strengths[self._reach :: -1])
        lags: Floats = (folded >= folded.max(axis=0) - TOLERANCE).argmax(axis=0).astype(np.float64)
        return lags


class CalibratedModel(PaperModel):
    statistic = "strength gained over lag 0"
    extra = 1

    def __init__(
        self, leader: Floats, follower: Floats, signs: Floats, lag: int, criterion: Criterion
    ) -> None:
        n_times = leader.shape[1]
        self._measure = criterion.measure
        self._reach = min(max(criterion.max_shift, lag), n_times - FEWEST_POINTS)
        lag = min(lag, self._reach)
        follower = follower * signs[:, None]
        half_gap = (leader[:, : n_times - lag] - follower[:, lag:]) / 2
        half_gap -= half_gap.mean(axis=1, keepdims=True)
        self.base = leader.copy()
        self.base[:, : n_times - lag] -= half_gap
        self.residuals = np.sqrt(2) * np.hstack([half_gap, -half_gap])
        strengths = overlap_strengths(leader.T, follower.T, self._reach, self._measure)
        self.observed = strengths[self._reach + lag] - strengths[self._reach]

    def measured(self, first: Floats, second: Floats) -> Floats:
        strengths = overlap_strengths(first, second, self._reach, self._measure)
        gain: Floats = (
            np.delete(strengths, self._reach, axis=0).max(axis=0, initial=0) - strengths[self._reach]
        )
        return gain


MODELS = {"paper": PaperModel, "calibrated": CalibratedModel}
