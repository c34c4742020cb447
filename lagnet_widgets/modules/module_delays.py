"""The lags between modules: of waves by their curves, and of other groups by their profiles.

A series that rises and falls many times, or in one sample, has no half time that tells its lag.
"""

from collections.abc import Callable

import numpy as np

from lagnet_widgets.common.arrays import Floats, Integers, Mask
from lagnet_widgets.common.statistics import benjamini_hochberg, dot, unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.network import Network
from lagnet_widgets.timing.courses import Courses, delays_between

DELAY = np.dtype(
    [("source", "i8"), ("target", "i8"), ("lag", "i8"), ("r", "f8"), ("lag_low", "f8"), ("lag_high", "f8")]
)
_RESAMPLES = 200
_LEAST_R, _FALSE_SHARE = 0.7, 0.05
# A wave matches its mirror image half a turn away, so a negative match must be clearly the better.
_MIRROR_MARGIN, _MIRROR_RATIO = 0.15, 4
# In a cycle, a lead of over half a turn is usually the echo of a shorter one the other way.
_ECHO_MARGIN = 0.15


def lags_of_curves(courses: Courses, profiles: Floats, data: Expression) -> np.ndarray:
    """Every pair's delay, counted in steps from the earlier one's time. Modules count from 0, in order."""
    pairs, steps = np.array(np.triu_indices(len(profiles), 1)), np.arange(profiles.shape[1])
    far = np.ptp(courses.time[pairs], axis=0) >= (courses.period or np.inf) / 2
    first, second = np.where(far, pairs[::-1], pairs)
    found = delays_between([((courses, first), (courses, second))])
    delays, start = found[["delay", "delay_low", "delay_high"]].fillna(0).to_numpy().T, courses.time[first]
    if data.time_step is None:
        delays = np.interp(start + delays, courses.sampled, steps) - np.interp(start, courses.sampled, steps)
    lag, low, high = np.nan_to_num(delays / (data.time_step or 1))
    lag = lag.round().astype(np.intp).clip(max=len(steps) - 2)
    r = dot(unit_rows(profiles[first[:, None], (steps - lag[:, None]).clip(0)]), unit_rows(profiles[second]))
    lags = np.rec.fromarrays([first, second, lag, r, np.minimum(low, lag), np.maximum(high, lag)], DELAY)
    return np.asarray(lags[np.argsort(-np.abs(r), kind="stable")])


def _summits(curves: Floats, at: Integers) -> Floats:
    """Each row's summit between columns: the top of a parabola through its three points around `at`."""
    last = curves.shape[1] - 1
    before, top, after = (curves[np.arange(len(at)), (at + shift).clip(0, last)] for shift in (-1, 0, 1))
    bend = 2 * (2 * top - before - after)
    inside = (at > 0) & (at < last) & (bend > 0)
    return np.asarray(at + np.divide(after - before, bend, out=np.zeros(len(at)), where=inside).clip(-1, 1))


def lags_of_profiles(
    members: list[Floats],
    network: Network,
    period: float | None,
    rng: np.random.Generator,
    step_done: Callable[[], None],
) -> np.ndarray:
    """The best lag of each pair of modules that match, with a 95% interval. Modules count from 0.

    All genes share the errors of a sample, so the bootstrap weighs the times anew as well as the genes.
    """
    if len(members) < 2:
        return np.empty(0, DELAY)
    lengths, step = network.data._lengths, network.data.time_step
    max_lag = min(network._criterion.max_lag, max(lengths) // 2, max(max(lengths) - 5, 0))
    half_turn = period / step / 2 if period and step else np.inf
    # One step further shows whether the best lag is a summit, or only as far as the search went.
    reach = max_lag and max_lag + 1
    run, lags = np.repeat(np.arange(len(lengths)), lengths), np.arange(-reach, reach + 1)
    later = np.arange(len(run)) + np.arange(reach + 1)[:, None]
    paired = np.append(run, np.full(reach, -1))[later] == run
    later = later.clip(max=len(run) - 1)
    handicap = 1e-9 * np.abs(lags) + _ECHO_MARGIN * (np.abs(lags) > half_turn + 0.5)

    first, second = np.triu_indices(len(members), 1)
    profiles = np.array([genes.mean(axis=0) for genes in members])
    curves = _curves(profiles, later, paired.astype(np.float64), first, second)
    miss, mirror_miss = 1 - curves.max(axis=1), 1 + curves.min(axis=1)
    sign = np.where(mirror_miss < np.maximum(miss - _MIRROR_MARGIN, miss / _MIRROR_RATIO), -1, 1)[:, None]
    best = (sign * curves - handicap).argmax(axis=1)
    r, lag = curves[np.arange(len(best)), best], lags[best]
    strong = _matched(r, paired.sum(axis=1)[np.abs(lag)], len(lags))
    matched = np.flatnonzero(strong & (np.abs(lag) <= max_lag))
    matched = matched[np.argsort(-np.abs(r[matched]), kind="stable")]
    first, second, sign, r, lag = (each[matched] for each in (first, second, sign, r, lag))

    again = np.zeros((_RESAMPLES, len(r)))
    for draw in again if max_lag and len(r) else ():
        step_done()
        profiles = np.array([rng.dirichlet(np.ones(len(genes))) @ genes for genes in members])
        weights = rng.exponential(size=len(run))
        curves = _curves(profiles, later, paired * weights * weights[later], first, second)
        draw[:] = _summits(sign * curves, (sign * curves - handicap).argmax(axis=1)) - reach
    forward = np.where(lag < 0, -1, 1)
    low, high = np.quantile(again * forward, [0.025, 0.975], axis=0) if len(r) else (r, r)
    found = np.empty(len(r), DELAY)
    found["source"], found["target"] = np.where(lag < 0, (second, first), (first, second))
    found["lag"], found["r"] = np.abs(lag), r
    found["lag_low"] = np.minimum(np.floor(10 * low) / 10, found["lag"])
    found["lag_high"] = np.maximum(np.ceil(10 * high) / 10, found["lag"])
    return found


def _curves(profiles: Floats, later: Integers, weights: Floats, first: Integers, second: Integers) -> Floats:
    """Pairs × lags: the weighted correlation over the times that overlap. Positive where `first` leads."""
    weights = (weights / weights.sum(axis=1, keepdims=True))[:, None]

    def unit(series: Floats) -> Floats:
        series = (series - (series * weights).sum(axis=2, keepdims=True)) * np.sqrt(weights)
        return np.asarray(series / np.maximum(np.linalg.norm(series, axis=2, keepdims=True), 1e-9))

    r = (unit(profiles[None]) @ unit(profiles[:, later].swapaxes(0, 1)).swapaxes(1, 2)).clip(-1, 1)
    return np.vstack([r[:0:-1, second, first], r[:, first, second]]).T


def _matched(r: Floats, points: Integers, n_lags: int) -> Mask:
    """Strong, and more than unrelated white noise gives among so many pairs and lags."""
    from scipy.special import betainc

    p_values = np.minimum(n_lags * betainc(np.maximum(points - 2, 1) / 2, 0.5, 1 - r**2), 1)
    return np.asarray((np.abs(r) >= _LEAST_R) & (benjamini_hochberg(p_values) <= _FALSE_SHARE))
