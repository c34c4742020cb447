"""An experiment's r at any delay, whatever its grid, and the stretch of time between two experiments."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagnet_widgets.common.arrays import Floats, Integers, read_only
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.matching import between, courses
from lagnet_widgets.network.correlation import paired_r
from lagnet_widgets.network.criterion import FEWEST_POINTS

# A time this near a sample, as a share of the gap, is that sample's: labels are rounded.
_NEAR = 0.05
# From an eighth to eight times, 2% apart. Of those that fit alike, the first is the nearest to 1.
_STRETCHES = np.array(sorted(2 ** (np.arange(-108, 109) / 36), key=lambda stretch: abs(np.log(stretch))))
_MOST_DELAYS = 40


@dataclass(frozen=True, eq=False)
class Ranked:
    """Chosen genes of an experiment, each run ranked by itself."""

    ranks: tuple[Floats, ...]  # for each run, genes × times; NaN for a gene that has a gap or is not there
    clocks: tuple[Floats, ...]  # the times of each run; NaN without times

    @classmethod
    def of(cls, data: Expression, genes: list[str | None], factor: float = 1.0, *, even: bool = True) -> Self:
        """`factor` changes the unit. With `even`, nearly even times count as even, as in a network."""
        ranks, clocks = [], []
        for run in data._runs:
            values = courses(run, genes)
            values[np.isnan(values).any(axis=1)] = np.nan
            ranks.append(read_only(transformed(values, "rank")))
            times = np.full(values.shape[1], np.nan) if run.times is None else run.times
            if even and data.time_step is not None:
                times = times[0] + data.time_step * np.arange(len(times))
            clocks.append(read_only(times * factor))
        return cls(tuple(ranks), tuple(clocks))

    def r(self, sources: Integers, targets: Integers, later: list[Floats] | None) -> Floats:
        """The mean of the runs' r, weighted by the pairs of values compared, as in a pooled network.

        `later` gives, for each sample of a source, the time of its target; None is the same sample. A run
        with too few pairs is passed over, and with no run left the result is NaN.
        """
        used = np.zeros(len(self.ranks[0]), dtype=bool)
        used[sources] = used[targets] = True
        rows = np.cumsum(used, dtype=np.int32) - 1
        sources, targets = rows[sources], rows[targets]
        total, n_pairs = np.zeros(len(sources)), 0
        for run, (ranks, clock) in enumerate(zip(self.ranks, self.clocks, strict=True)):
            leaders = followers = ranks[used]
            if later is not None:
                positions = _positions(clock, later[run])
                inside = ~np.isnan(positions)
                leaders, followers = leaders[:, inside], between(followers, positions[inside])
            if leaders.shape[1] >= FEWEST_POINTS:
                total += leaders.shape[1] * paired_r(leaders, followers, sources, targets)
                n_pairs += leaders.shape[1]
        total /= n_pairs or np.nan
        return total


def _positions(clock: Floats, times: Floats) -> Floats:
    """Where times fall among the samples. NaN past the last."""
    extended = np.append(clock, 2 * clock[-1] - clock[-2])
    positions = np.interp(times, extended, np.arange(len(extended)))
    positions = np.where(np.abs(positions - positions.round()) <= _NEAR, positions.round(), positions)
    return np.where(positions <= len(clock) - 1, positions, np.nan)


def samples_later(own: Floats, lag: int, times: Floats) -> Floats:
    """`lag` samples after each of `times`, on the uneven clock `own`. NaN where that is off the clock."""
    steps = np.arange(len(own))
    position = np.where(times < own[0] - _NEAR * (own[1] - own[0]), np.nan, _positions(own, times))
    return np.asarray(np.interp(position + lag, steps, own, right=np.nan))


def best_stretch(own: Ranked, other: Ranked, sources: Integers, targets: Integers) -> float:
    """The stretch at which the pairs' curves of r against delay are most alike in the two experiments.

    It uses whole curves, not the share that recurs: that would favour short delays, at which all smooth
    series agree, and would be the very figure that is then reported.
    """
    delays, curves = _curves(own, sources, targets)
    other_delays, other_curves = _curves(other, sources, targets)
    if min(len(delays), len(other_delays)) < 3 or not curves.any():
        return 1.0
    # Far delays say more about the one series than about the pair.
    taper = 1 - np.abs(delays) / (delays[-1] + delays[1] - delays[0])
    products, squares = (curves * taper).T @ other_curves, other_curves.T @ other_curves
    fits = []
    for stretch in _STRETCHES:
        position = np.interp(delays * stretch, other_delays, np.arange(len(other_delays)), np.nan, np.nan)
        # No stretch moves a delay of 0, and it would reward those that push all the others off the end.
        inside = ~np.isnan(position) & (delays != 0)
        weights = between(np.eye(len(other_delays)), position[inside]) * taper[inside]
        size = np.sqrt(np.sum(weights * (squares @ weights)))
        fits.append(np.sum(products[inside].T * weights) / size if size else 0.0)
    return float(f"{_STRETCHES[np.argmax(fits)]:.3g}")


def _curves(data: Ranked, sources: Integers, targets: Integers) -> tuple[Floats, Floats]:
    """Delays both ways up to half the series, and each pair's r at them. Short overlaps count for less."""
    clock = max(data.clocks, key=len)
    half = len(clock) // 2
    steps = np.arange(0, half + 1, -(-half // _MOST_DELAYS))
    delays = steps * np.ptp(clock) / (len(clock) - 1)
    forward, backward = (
        np.array([data.r(*ends, [each + delay for each in data.clocks]) for delay in delays])
        for ends in ((sources, targets), (targets, sources))
    )
    known = ~np.isnan(forward).all(axis=1)
    delays, weights = delays[known], np.sqrt(1 - steps[known, None] / len(clock))
    curves = np.vstack([(backward[known] * weights)[:0:-1], forward[known] * weights])
    return np.concatenate([-delays[:0:-1], delays]), curves.T
