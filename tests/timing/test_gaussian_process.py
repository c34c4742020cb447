"""The curves of a response, against Gaussian process regression done one gene at a time."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator
from scipy.special import gamma, kv
from scipy.stats import false_discovery_control

from lagnet_widgets.timing.courses import normal_draws, student_scales
from lagnet_widgets.timing.gaussian_process import fit_responses, n_splines, response_design, swings
from lagnet_widgets.timing.moderated_f import Noise

from plain import dummies, observations

KNOTS = np.array([1.0, 2, 4, 8, 16, 40])
TIMES, BATCHES = KNOTS.repeat(3), np.tile(["a", "b", "c"], 6)
GAPS = np.diff(KNOTS) ** 0.2
PLACES = np.append(0, np.cumsum(GAPS)) / GAPS.mean()
FINE = np.interp(np.arange(36) / 7, range(6), PLACES)
LENGTHS, SIGNALS = np.geomspace(1, 9, 6), np.geomspace(1e-2, 1e6, 17)


@cache
def kernel(length):
    """Matérn's, in its general form, on the fine grid."""
    scaled = np.sqrt(2 * 2.5) * np.abs(FINE - FINE[:, None]) / length + 1e-12
    return 2 ** (1 - 2.5) / gamma(2.5) * scaled**2.5 * kv(2.5, scaled)


@pytest.fixture(scope="module")
def data():
    """Counts that rise, fall, swing or stay, in unbalanced batches and with gaps."""
    rng, depths = np.random.default_rng(0), np.geomspace(0.4, 2.5, 18)
    shapes = [
        [0, 0, 1, 2, 3, 3],
        [0, -1, -2, -2, -1, 0],
        [0, 1.5, 1, -1, -3, -3],
        [0] * 6,
        [0, 2, 0, 2, 0, 2],
    ]
    logs = np.repeat(np.repeat(shapes, 3, axis=0), 3, axis=1) * rng.uniform(0.3, 1, (15, 1))
    logs += rng.uniform(4, 10, (15, 1)) + rng.normal(0, 0.4, (15, 3)) @ dummies(BATCHES).T
    values = np.log2(rng.poisson(2 ** rng.normal(logs, 0.15) * depths) / depths + 6)
    values[0, 6:9] = values[4, [1, 5]] = np.nan
    return observations(values[:, :-1], TIMES[:-1], depths[:-1], batch=BATCHES[:-1])


def hyperparameters(means, precisions, degrees):
    """The median length, and at it the geometric mean of the variance, under a prior fitted by EM."""
    known, contrasts, logs, scales = precisions > 0, np.diff(np.eye(6), axis=0), [], []
    pattern = np.median(precisions / precisions.mean(axis=1, keepdims=True), axis=0)
    shapes = [np.diag(1 / pattern) + size * kernel(at)[::7, ::7] for at, size in product(LENGTHS, SIGNALS)]
    shapes = contrasts @ shapes @ contrasts.T
    inverses, determinants = np.linalg.inv(shapes), np.linalg.slogdet(shapes)[1]
    for mean, precision, own, freedom in zip(means, precisions, known, degrees, strict=True):
        scales.append(np.mean(pattern[own] / precision[own]))
        steps = np.diff(np.interp(PLACES, PLACES[own], mean[own]))
        squares = steps @ inverses @ steps / scales[-1]
        logs.append(-determinants / 2 - (freedom + 5) / 2 * np.log(1 + squares / freedom))  # Student's t
    prior = np.ones(len(shapes))
    for _ in range(31):
        posterior = np.exp(logs) * prior
        posterior /= posterior.sum(axis=1, keepdims=True)
        prior = 1 + posterior.sum(axis=0)
    for chances, scale in zip(posterior.reshape(-1, 6, 17), scales, strict=True):
        at = np.searchsorted(chances.sum(axis=1).cumsum(), 0.5)
        yield LENGTHS[at], scale * np.exp(np.average(np.log(SIGNALS), weights=chances[at]))


def swing(curve, errors):
    """Where the change is reached, and where that swing is over."""
    moved = curve - curve[0]
    largest = np.argmax(np.abs(moved))
    early = np.argmax(-np.sign(moved[largest]) * moved[: largest + 1])
    if abs(moved[early]) >= abs(moved[largest]) / 3 and abs(moved[early]) > 3 * errors[early]:
        return early, largest
    return largest, len(curve) - 1


def halfway(rise):
    after = max(np.argmax(rise >= rise.max() / 2), 1)
    return np.interp(rise.max() / 2, rise[after - 1 : after + 1], [after - 1, after])


def test_curves_bands_and_half_times_are_those_of_ordinary_kriging(data):
    found, cells, batches = fit_responses(data, lambda _: None), dummies(data.times), dummies(BATCHES[:-1])
    noise = Noise.around(np.hstack([batches, cells]), data)
    assert found.p_adjusted == pytest.approx(false_discovery_control(noise.p_values(batches)), rel=1e-4)
    assert found.responds.tolist() == (found.p_adjusted <= 0.05).tolist()
    assert found.grid == pytest.approx(PchipInterpolator(PLACES, KNOTS)(FINE))
    assert 0 < found.two_swings.sum() < found.responds.sum() < 15

    values = np.nan_to_num(data.values - noise.fit.coefficients[:, :3] @ (batches - batches.mean(axis=0)).T)
    precisions = noise.precisions() @ cells
    means = (noise.precisions() * values) @ cells / (precisions + 1e-300)
    normals, draws = normal_draws(6 + 36 + 1), iter(found.draws)
    for row, (length, signal) in enumerate(hyperparameters(means, precisions, noise.degrees)):
        own = np.flatnonzero(precisions[row])
        prior, at, variances = signal * kernel(length), 7 * own, 1 / precisions[row, own]
        system = np.pad(prior[np.ix_(at, at)] + np.diag(variances), (0, 1), constant_values=1)
        system[-1, -1] = 0
        gains = np.linalg.solve(system, np.vstack([prior[at], np.ones(36)]))[:-1].T
        missed = np.eye(36) - gains @ np.eye(36)[at]
        posterior = missed @ prior @ missed.T + gains * variances @ gains.T
        curve, of_change = gains @ means[row, own], np.diag(posterior) + posterior[0, 0] - 2 * posterior[0]
        reached, end = swing(curve, np.sqrt(of_change.clip(0)))
        assert found.mean[row] == pytest.approx(curve, abs=1e-4)
        assert found.error[row] == pytest.approx(np.sqrt(np.diag(posterior)), rel=1e-4)
        assert found.change[row] == pytest.approx(curve[reached] - curve[0], abs=1e-4)
        assert found.two_swings[row] == (found.responds[row] and reached < np.abs(curve - curve[0]).argmax())
        if found.responds[row] and (drawn := next(draws)).any() and len(own) == 6:
            free = np.sqrt(signal) * np.linalg.cholesky(kernel(length) + 1e-9 * np.eye(36)) @ normals[6:-1]
            errors = missed @ free - gains @ (np.sqrt(variances)[:, None] * normals[:6])
            curves = np.sign(found.change[row]) * curve + (errors * student_scales(noise.degrees)[row]).T
            places = [halfway(each[: end + 1] - each[0]) for each in curves] + 0.04 * 7 * normals[-1]
            times = np.interp(places, range(36), found.grid)
            assert drawn == pytest.approx(np.sort(times), abs=2e-3)
            assert found.time[row] == pytest.approx(np.median(times), abs=2e-3)


def test_an_earlier_swing_counts_if_it_has_a_third_of_the_largest_and_three_standard_errors():
    rng = np.random.default_rng(0)
    curves, errors = rng.normal(size=(200, 8)).cumsum(axis=1), rng.uniform(0, 0.6, (200, 8))
    reached, ends, two = swings(curves, errors)
    assert list(zip(reached, ends, strict=True)) == list(map(swing, curves, errors))
    assert 10 < two.sum() < 100


def test_splines_stand_in_for_the_times_with_under_one_spare_sample_for_three():
    assert [n_splines(n, replicated=False) for n in (4, 12, 20, 200)] == [3, 6, 10, 40]
    assert [n_splines(n, replicated=True) for n in (4, 12, 200)] == [4, 12, 40]
    for n_spare, size in ((3, 6), (4, 12)):
        times = np.append(np.arange(12.0), range(n_spare))
        assert response_design(observations(np.empty((0, len(times))), times)).shape == (len(times), size)


def test_past_120_times_neighbours_are_joined():
    times = np.arange(122.0)
    found = fit_responses(observations(np.random.default_rng(0).normal(size=(1, 122)), times), lambda _: None)
    assert found.grid[::2] == pytest.approx([0.5, *range(2, 61), 61.5, *range(63, 122)])
