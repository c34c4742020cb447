"""Fitted time courses as arrays, whichever model made them, and the delays between them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagnet_widgets.common.arrays import Floats, Integers, Mask, read_only
from lagnet_widgets.common.errors import InputError

Singles = NDArray[np.float32]

RESPONDS = 0.05
_OUTSIDE = 0.05  # the share of the draws on either side of an interval
N_DRAWS = 144
# Pairing two genes' sorted draws on a Fibonacci lattice makes them independent. As 89² is 1 modulo 144,
# swapping the genes only changes the sign.
_PARTNER = np.arange(N_DRAWS) * 89 % N_DRAWS
_BAND = 1.645
# Of a turn. Crests further apart are mirror images, of which either may come first.
_INVERTED = 3 / 8
_PAIRS_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Courses:
    """A row for each gene, or for each group of genes."""

    period: float | None
    sampled: Floats  # the distinct times
    grid: Floats
    mean: Singles  # rows × grid
    error: Singles  # the standard error of `mean`
    p_adjusted: Floats
    change: Floats
    time: Floats  # NaN unless the row responds
    two_swings: Mask
    draws: Singles  # of the time, sorted, for each row that responds

    def __post_init__(self) -> None:
        for array in self.arrays().values():
            read_only(array)

    @classmethod
    def from_arrays(cls, period: float | None, arrays: Mapping[str, Any], n_rows: int) -> "Courses":
        try:
            made = cls(period, **{field.name: np.asarray(arrays[field.name]) for field in fields(cls)[1:]})
            columns = (made.p_adjusted, made.change, made.time, made.two_swings)
            sound = (
                made.mean.shape == made.error.shape == (n_rows, len(made.grid))
                and all(column.shape == (n_rows,) for column in columns)
                and made.draws.shape == (made.responds.sum(), N_DRAWS)
                and made.sampled.ndim == made.grid.ndim == 1 < len(made.sampled)
            )
        except (KeyError, TypeError):
            sound = False
        if not sound:
            raise InputError("The saved curves do not fit the data. Analyse the data again.")
        return made

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    @cached_property
    def responds(self) -> Mask:
        return ~np.isnan(self.time)

    @cached_property
    def peak(self) -> Floats:
        """When each curve is highest. In a cycle that is its first crest, known or not."""
        stop = np.searchsorted(self.grid, self.grid[0] + self.period) if self.period else None
        highest = np.where(np.isnan(self.change), np.nan, self.grid[self.mean[:, :stop].argmax(axis=1)])
        return np.where(self.responds, self.time, highest) if self.period else highest

    @cached_property
    def table(self) -> pd.DataFrame:
        low, high = np.full((2, len(self.time)), np.nan)
        low[self.responds], high[self.responds] = _interval(self.draws, self.time[self.responds])
        columns = {"p_adjusted": self.p_adjusted, "change": self.change, "time": self.time}
        return pd.DataFrame(
            columns | {"time_low": low, "time_high": high, "peak": self.peak, "two_swings": self.two_swings}
        )

    def curve(self, row: int) -> pd.DataFrame:
        value, reach = self.mean[row].astype(np.float64), _BAND * self.error[row]
        return pd.DataFrame({"time": self.grid, "value": value, "low": value - reach, "high": value + reach})

    def draws_of(self, rows: Integers) -> Floats:
        """Each row's draws less its time. The rows must respond."""
        return np.asarray(self.draws[np.cumsum(self.responds)[rows] - 1] - self.time[rows, None])

    def gap_at(self, times: Floats) -> Floats:
        """Between the samples on either side of each time."""
        gaps = np.diff(self.sampled)
        return np.asarray(gaps[(np.searchsorted(self.sampled, times) - 1).clip(0, len(gaps) - 1)])


def _interval(draws: Floats | Singles, estimates: Floats) -> tuple[Floats, Floats]:
    """Of each row's draws that are not NaN. It always holds the estimate."""
    rising, counts = np.sort(draws, axis=1), np.count_nonzero(~np.isnan(draws), axis=1)
    outside, rows = (_OUTSIDE * counts).astype(np.intp), np.arange(len(draws))
    return np.fmin(rising[rows, outside], estimates), np.fmax(rising[rows, counts - 1 - outside], estimates)


# Rows of some courses; -1 stands for a gene that was not measured.
Side = tuple[Courses, Integers]


def delays_between(runs: Sequence[tuple[Side, Side]]) -> pd.DataFrame:
    """The second side's time less the first's. Several runs' draws are mixed, so that they must agree."""
    n_pairs = len(runs[0][0][1])
    parts = [
        _delays(runs, slice(start, start + _PAIRS_AT_ONCE))
        for start in range(0, n_pairs or 1, _PAIRS_AT_ONCE)
    ]
    return pd.concat(parts, ignore_index=True)


def _delays(runs: Sequence[tuple[Side, Side]], part: slice) -> pd.DataFrame:
    n_pairs, period = len(runs[0][0][1][part]), runs[0][0][0].period
    delays, gaps = np.full((2, len(runs), n_pairs), np.nan)
    draws = np.full((n_pairs, len(runs), N_DRAWS), np.nan)
    for run, ((one, first), (other, second)) in enumerate(runs):
        first, second = first[part], second[part]
        known = (first >= 0) & (second >= 0) & one.responds[first] & other.responds[second]
        first, second = first[known], second[known]
        delay = other.time[second] - one.time[first]
        delay = (delay + period / 2) % period - period / 2 if period else delay
        draws[known, run] = delay[:, None] + other.draws_of(second) - one.draws_of(first)[:, _PARTNER]
        delays[run, known], gaps[run, known] = delay, one.gap_at(one.time[first] + delay / 2)
    delay, gap = (pd.DataFrame(each).median().to_numpy() for each in (delays, gaps))
    low, high = _interval(draws.reshape(n_pairs, len(runs) * N_DRAWS), delay)
    inverted = np.zeros(n_pairs, np.bool_)
    if period:
        inverted = (np.abs(delay) > _INVERTED * period) | (np.maximum(-low, high) >= period / 2)
    verdict = np.select(
        [inverted, low > 0, high < 0, high - low < gap], ["unsure", "leads", "follows", "together"], "unsure"
    )
    return pd.DataFrame(
        {"delay": delay, "delay_low": low, "delay_high": high, "verdict": verdict.astype(object)}
    )


def normal_draws(n_dimensions: int) -> Floats:
    """Dimensions × draws, the same on every call. Each is an even spread of normal scores, and its mirror."""
    from scipy.special import ndtri

    scores = ndtri((np.arange(N_DRAWS // 2) + 0.5) / (N_DRAWS // 2))
    half = np.random.default_rng(0).permuted(np.tile(scores, (n_dimensions, 1)), axis=1)
    if n_dimensions < N_DRAWS // 2:
        left, _, right = np.linalg.svd(half, full_matrices=False)
        half = left @ right * np.sqrt(N_DRAWS // 2)  # exactly uncorrelated
    return np.hstack([half, -half])


def student_scales(degrees: Floats) -> Floats:
    """Rows × draws: what turns `normal_draws` into Student's t, as the noise itself is only estimated."""
    from scipy.special import chdtri

    distinct, which = np.unique(np.maximum(degrees, 1).round(1), return_inverse=True)
    shares = (_PARTNER + 0.5) / N_DRAWS
    return np.asarray(np.sqrt(distinct[:, None] / chdtri(distinct[:, None], shares))[which])
