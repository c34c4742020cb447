"""Cycles: whether the data have one, its period, and each gene's phase by cosinor regression."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.statistics import benjamini_hochberg, transformed, unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.time_units import SECONDS, unit_named
from lagnet_widgets.timing.courses import RESPONDS, Courses, normal_draws, student_scales
from lagnet_widgets.timing.moderated_f import Noise, inverse_information
from lagnet_widgets.timing.observations import Observations

_MOST_GENES = 1000
_FEWEST_TIMES = 8
_FEWEST_STEPS, _FEWEST_TURNS = 3.5, 1.4
_CONTRAST = 2.0
_LEAST_SHARE = 0.2  # of the best fit of all: a ripple on a strong trend is no cycle
# How alike two turns must be. One rise and fall reaches 0.29, or more at few times; a faded cell cycle, 0.34.
_LEAST_RETURN, _RETURN_BY_CHANCE = 0.3, 4
_DECAYS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # of the log amplitude, in a turn
_POINTS_IN_A_TURN = 24


@dataclass(frozen=True)
class Wave:
    """What all genes share. Cells lose their synchrony, so a cycle may fade, and drift as they recover."""

    period: float
    decay: float = 0.0
    drifts: bool = False

    def design(self, times: Floats) -> Floats:
        """Columns for the level, the cosine and the sine, and perhaps a drift. The times start at 0."""
        turns = times / self.period
        wave = np.exp((2j * np.pi - self.decay) * turns)
        return np.column_stack([np.ones(len(times)), wave.real, wave.imag, *[turns] * self.drifts])

    def shares(self, unit: Floats, times: Floats) -> Floats:
        """How much of each row's variance it explains."""
        basis, sizes, _ = np.linalg.svd(self.design(times - times.min()), full_matrices=False)
        return np.asarray(np.sum((unit @ basis[:, sizes > 1e-8 * sizes[0]]) ** 2, axis=1))


def _misfit(wave: Wave, unit: Floats, times: Floats) -> float:
    """The mean of the rows' Bayesian information criteria. A fade is shared, so it costs little."""
    left = np.maximum(1 - wave.shares(unit, times), 1e-3)
    return float(len(times) * np.log(left).mean() + wave.drifts * np.log(len(times)) + 0.5 * (wave.decay > 0))


def _best_wave(values: Floats, times: Floats, periods: Floats) -> Wave:
    """For the rows that a plain wave suits best. One turn cannot tell a fade or a drift from a phase."""
    plain = Wave(float(np.median(periods)))
    unit = unit_rows(values[np.argsort(-np.ptp(values, axis=1), kind="stable")[:_MOST_GENES]])
    if not len(unit) or np.ptp(times) < _FEWEST_TURNS * plain.period or len(np.unique(times)) < _FEWEST_TIMES:
        return plain
    unit = unit[np.argsort(-plain.shares(unit, times))[: max(len(unit) // 4, 20)]]
    waves = (Wave(float(period), *rest) for period in periods for rest in product(_DECAYS, (False, True)))
    return min(waves, key=lambda wave: _misfit(wave, unit, times))


@remembered
def find_period(data: Expression) -> float | None:
    """In the data's unit of time, or None if nothing is seen to repeat.

    Smooth genes fit slow waves by chance, so the period must fit far better than a longer one does.
    """
    run = data._leading._longest
    if (times := run.times) is None:
        return None
    # Waves slip through wide gaps unseen, so the widest count for more than the typical one.
    step = max(float(np.median(np.diff(times))), 0.75 * float(np.diff(times).max()))
    span = float(np.ptp(times)) * len(times) / (len(times) - 1)
    day = SECONDS["d"] / SECONDS.get(unit_named(run.time_unit or "h") or "", np.nan)
    if run._measured.is_circadian and span >= 0.9 * day:
        return day
    if len(times) < _FEWEST_TIMES:
        return None
    values = run.matrix[np.argsort(-np.ptp(run.matrix, axis=1), kind="stable")[:_MOST_GENES]]
    unit = unit_rows(transformed(values, "rank"))
    periods = np.geomspace(0.9 * _FEWEST_STEPS * step, 2 * span, 160)
    # The power lets a few clear waves outweigh many faint ones.
    fits = np.array([Wave(period).shares(unit, times) ** 3 for period in periods])
    score, error = fits.mean(axis=1), fits.std(axis=1) / np.sqrt(fits.shape[1])
    for at in np.argsort(-score):
        period = periods[at]
        if not _FEWEST_STEPS * step <= period <= span / _FEWEST_TURNS:
            continue
        slower = score[(periods > period) & (periods <= 2 * period)].min()
        stands_out = score[at] > _CONTRAST * slower and score[at] - slower > 3 * error[at]
        summit = score[at] == score[np.abs(np.log(periods / period)) < 0.15].max()
        if stands_out and summit and score[at] > _LEAST_SHARE * score.max():
            wave = _best_wave(values, times, period * np.geomspace(0.85, 1 / 0.85, 33))
            if _returns(values, times, period, fits[at]):
                return float(f"{wave.period:.3g}")
    return None


def _returns(values: Floats, times: Floats, period: float, weights: Floats) -> bool:
    """Whether the genes do again, one period later, what they did before. A rise and a fall do not."""
    from scipy.interpolate import make_interp_spline

    early = np.linspace(times[0], times[-1] - period, len(times))
    between = make_interp_spline(times, values / np.maximum(values.std(axis=1), 1e-100)[:, None], 1, axis=1)
    before, after = (
        part - part.mean(axis=1, keepdims=True) for part in map(between, (early, early + period))
    )
    agreement = 2 * np.sum(before * after, axis=1) / np.maximum(np.sum(before**2 + after**2, axis=1), 1e-100)
    return bool(np.average(agreement, weights=weights) > max(_LEAST_RETURN, _RETURN_BY_CHANCE / len(times)))


def wave_of(data: Observations, period: float) -> Wave:
    return _best_wave(data.values[np.isfinite(data.values).all(axis=1)], data.times, np.array([period]))


def fit_cycles(data: Observations, period: float, advance: Callable[[int], None]) -> Courses:
    wave, start, sampled = wave_of(data, period), data.times.min(), np.unique(data.times)
    own = wave.design(data.times - start)
    design = np.hstack([own, data.blocks - data.blocks.mean(axis=0)])
    # A cycle that fades was synchronised, and its first samples show the cells still recovering from that.
    noise = Noise.around(design, data, weigh_samples=wave.decay > 0)
    p_adjusted = benjamini_hochberg(noise.p_values(np.delete(design, [1, 2], axis=1)))
    responds, coefficients = p_adjusted <= RESPONDS, noise.fit.coefficients[:, : own.shape[1]]
    blocks = np.array_split(noise.weights, noise.weights.size * design.shape[1] // 2_000_000 + 1)
    covariance = noise.variance[:, None, None] * np.concatenate(
        [inverse_information(block, design)[0][:, : own.shape[1], : own.shape[1]] for block in blocks]
    )
    # The curve covers a whole turn, so that every crest is on it.
    length = max(float(np.ptp(sampled)), period)
    grid = np.linspace(0, length, min(round(_POINTS_IN_A_TURN * length / period), 20 * _POINTS_IN_A_TURN) + 1)
    shapes = wave.design(grid)
    mean = (noise.levels[:, None] + coefficients @ shapes.T).astype(np.float32)
    products = (shapes[:, :, None] * shapes[:, None]).reshape(len(grid), -1)
    error = np.sqrt(np.maximum(covariance.reshape(len(mean), -1) @ products.T, 0).clip(max=1e30))

    # A fade moves the crest a little ahead of the cosine's.
    crest = (coefficients[:, 1] + 1j * coefficients[:, 2]) * np.exp(-1j * np.arctan(wave.decay / 2 / np.pi))
    turns = np.round(np.angle(crest) / (2 * np.pi), 12) % 1
    heights = np.exp(-wave.decay * turns) + np.exp(-wave.decay * ((turns + 0.5) % 1))
    time = np.where(responds, start + period * turns, np.nan)
    spreads, axes = np.linalg.eigh(covariance[responds][:, 1:3, 1:3])
    errors = (axes * np.sqrt(np.maximum(spreads, 0))[:, None]) @ normal_draws(2)
    errors *= student_scales(noise.degrees[responds])[:, None]
    found = coefficients[responds, 1:2] + 1j * coefficients[responds, 2:3]
    angles = np.sort(np.angle(1 + (errors[:, 0] + 1j * errors[:, 1]) / found), axis=1)
    draws = (time[responds, None] + period * angles / (2 * np.pi)).astype(np.float32)
    change, unmeasured = np.abs(crest) * heights, ~noise.weights.any(axis=1)
    mean[unmeasured] = error[unmeasured] = change[unmeasured] = np.nan
    advance(len(mean))
    one_swing = np.zeros(len(mean), np.bool_)
    return Courses(
        period,
        sampled,
        start + grid,
        mean,
        error.astype(np.float32),
        p_adjusted,
        change,
        time,
        one_swing,
        draws,
    )
