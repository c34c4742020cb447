"""The period, the shared wave and each gene's cosinor, against plain least squares."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import false_discovery_control, rankdata

import lagnet_widgets as lw
from lagnet_widgets.timing.cosinor import find_period, fit_cycles, wave_of
from lagnet_widgets.timing.courses import normal_draws, student_scales
from lagnet_widgets.timing.moderated_f import Noise

from plain import dummies, observations, unit


def design(times, period, decay=0.0, drifts=False):
    """Periods × times × columns, or times × columns for one period."""
    turns = times / np.asarray(period)[..., None]
    fade, angles = np.exp(-decay * turns), 2 * np.pi * turns
    return np.stack([turns**0, fade * np.cos(angles), fade * np.sin(angles), turns][: 3 + drifts], axis=-1)


def explained(values, times, *wave):
    return np.sum((unit(values) @ np.linalg.qr(design(times - times[0], *wave))[0]) ** 2, axis=-1)


def best_wave(values, times, periods):
    """By the Bayesian information criterion of the quarter of the genes that a plain wave suits best."""
    values = values[np.argsort(-explained(values, times, np.median(periods)))[: max(20, len(values) // 4)]]
    scores = {}
    for decay, drifts in product((0, 0.2, 0.4, 0.6, 0.8, 1), (False, True)):
        left = (1 - explained(values, times, periods, decay, drifts)).clip(1e-3)
        bic = len(times) * np.log(left).mean(axis=1) + drifts * np.log(len(times)) + 0.5 * (decay > 0)
        scores |= {(period, decay, drifts): score for period, score in zip(periods, bic, strict=True)}
    return min(scores, key=scores.get)


def cycles(times, n_genes=24, *, period=10, noise=0.2, decay=0.0, drift=0.0):
    rng, turns = np.random.default_rng(0), (times - times[0]) / period
    values = np.exp(-decay * turns) * np.cos(2 * np.pi * (turns - rng.random((n_genes, 1))))
    return values + drift * rng.normal(size=(n_genes, 1)) * turns + noise * rng.normal(size=values.shape)


def test_the_wave_fades_or_drifts_where_the_information_criterion_says_so():
    times, chosen = np.arange(3.0, 23), set()
    cases = [{"decay": decay} for decay in (0.11, 0.13, 0.15, 0.17, 0.4, 0.6, 0.8, 1)]
    cases += [{"drift": drift} for drift in (0.13, 0.2, 0.23, 0.26, 0.3)]
    for case, n_genes in product(cases, (30, 120)):
        values = cycles(times, n_genes, **case)
        wave = wave_of(observations(values, times), 10)
        assert (10, wave.decay, wave.drifts) == best_wave(values, times, np.array([10]))
        chosen |= {wave.decay, str(wave.drifts)}
    assert len(chosen) == 6 + 2


@pytest.mark.parametrize(("n_times", "span", "fades"), [(8, 14.5, True), (8, 13.5, False), (7, 20, False)])
def test_a_fade_needs_eight_times_and_nearly_a_turn_and_a_half(n_times, span, fades):
    times = np.linspace(0, span, n_times)
    assert (wave_of(observations(cycles(times, decay=0.8, noise=0.02), times), 10).decay > 0) == fades


@pytest.mark.parametrize(("span", "decay", "drift"), [(7, 0, 0), (20, 0, 0), (20, 0.6, 1)])
def test_curves_crests_and_their_draws_are_those_of_weighted_least_squares(span, decay, drift):
    times, batches = np.linspace(3, 3 + span, 11).repeat(2)[1:], np.tile(["a", "b"], 11)[1:]
    values = cycles(times, 110, decay=decay, drift=drift) + 5 + (batches == "a")
    values[-20:] = np.random.default_rng(1).normal(5, 0.2, (20, 21))
    data = observations(values, times, batch=batches)
    found, wave = fit_cycles(data, 10, lambda _: None), wave_of(data, 10)
    assert (wave.decay, wave.drifts) == (decay, drift > 0)
    own = design(times - 3, 10, decay, wave.drifts)
    full = np.hstack([own, dummies(batches)[:, :1] - np.mean(batches == "a")])
    noise = Noise.around(full, data, weigh_samples=decay > 0)
    p_adjusted = false_discovery_control(noise.p_values(np.delete(full, [1, 2], axis=1)))
    assert found.p_adjusted == pytest.approx(p_adjusted, rel=1e-4)
    assert found.responds.tolist() == (p_adjusted <= 0.05).tolist()
    assert found.grid == pytest.approx(np.linspace(3, 3 + max(span, 10), 49 if span == 20 else 25))

    shapes, dense = design(found.grid - 3, 10, decay, wave.drifts), np.linspace(-0.5, 10.5, 11_001)
    waves, size = design(dense, 10, decay)[:, 1:], own.shape[1]
    for row in range(0, 24, 3):
        inverse = np.linalg.inv(full.T * noise.weights[row] @ full)
        fitted, covariance = (
            inverse @ full.T @ (noise.weights[row] * values[row]),
            noise.variance[row] * inverse,
        )
        assert found.mean[row] == pytest.approx(shapes @ fitted[:size], abs=1e-4)
        errors = np.sqrt(np.diag(shapes @ covariance[:size, :size] @ shapes.T))
        assert found.error[row] == pytest.approx(errors, rel=1e-4)
        curve = waves @ fitted[1:3]
        turning = np.diff(np.sign(np.diff(curve)))[499:-500]
        crest, trough = 500 + turning.argmin(), 500 + turning.argmax()
        assert found.time[row] == found.peak[row] == pytest.approx(3 + dense[crest], abs=2e-3)
        assert found.change[row] == pytest.approx(curve[crest] - curve[trough], rel=0.006)
        spreads, axes = np.linalg.eigh(covariance[1:3, 1:3])
        errors = axes * np.sqrt(spreads) @ normal_draws(2) * student_scales(noise.degrees)[row]
        drawn = (fitted[1:3, None] + errors).T @ [1, 1j] / (fitted[1:3] @ [1, 1j])
        expected = found.time[row] + 10 * np.sort(np.angle(drawn)) / (2 * np.pi)
        assert np.quantile(found.draws[row], [0.05, 0.5, 0.95]) == pytest.approx(
            np.quantile(expected, [0.05, 0.5, 0.95]), abs=0.15 * expected.std()
        )
    assert found.peak[-1] == found.grid[found.mean[-1, :24].argmax()]


def plain_period(values, times):
    """The highest peak of the periodogram that stands out, if the genes do repeat themselves."""
    step = max(np.median(np.diff(times)), 0.75 * np.diff(times).max())
    span = np.ptp(times) + np.diff(times).mean()
    periods = np.geomspace(0.9 * 3.5 * step, 2 * span, 160)
    fits = explained(rankdata(values, axis=1), times, periods) ** 3
    scores, errors = fits.mean(axis=1), fits.std(axis=1) / np.sqrt(len(values))
    for at in np.argsort(-scores):
        period, score = periods[at], scores[at]
        if (
            not 3.5 * step <= period <= span / 1.4
            or score < scores[abs(np.log(periods / period)) < 0.15].max()
        ):
            continue
        slower = scores[(period < periods) & (periods <= 2 * period)].min()
        if score > max(2 * slower, slower + 3 * errors[at], 0.2 * scores.max()):
            early = np.linspace(times[0], times[-1] - period, len(times))
            before, after = (
                np.array([np.interp(t, times, y) for y in values]) for t in (early, early + period)
            )
            variances = before.var(axis=1) + after.var(axis=1)
            if np.average(1 - (before - after).var(axis=1) / variances, weights=fits[at]) > max(
                0.3, 4 / len(times)
            ):
                return float(f"{best_wave(values, times, period * np.geomspace(0.85, 1 / 0.85, 33))[0]:.3g}")
    return None


EVEN, GAPPED = np.arange(3.0, 27), np.delete(np.arange(3.0, 27), [7, 15])
LIMITS = {
    "the shortest period": (EVEN, {"period": 3.7}, {"period": 3.35}),
    "which wide gaps lengthen": (GAPPED, {"period": 5.6}, {"period": 4.9}),
    "the longest period": (EVEN, {"period": 16.5}, {"period": 18}),
    "noise": (EVEN, {"noise": 1.4}, {"noise": 1.8}),
    "noise at few times": (EVEN[:9], {"period": 4.5, "noise": 0.9}, {"period": 4.5, "noise": 1.3}),
    "a trend": (EVEN, {"drift": 3}, {"drift": 4.5}),
    "a fade": (EVEN, {"decay": 1.2}, {"decay": 2.2}),
}


@pytest.mark.parametrize(("times", "within", "beyond"), LIMITS.values(), ids=LIMITS)
def test_a_period_is_found_up_to_each_limit(times, within, beyond):
    for case in (within, beyond):
        values = cycles(times, **case)
        found = find_period(lw.Expression.from_array(values, times=times, uneven="order"))
        assert found == plain_period(values, times)
        assert (found is not None) == (case is within)
