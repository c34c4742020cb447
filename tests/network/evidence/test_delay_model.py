"""The posterior of a pair's delay, against dense Gaussian algebra and a plain EM."""

from itertools import pairwise

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.network import tuned
from lagnet_widgets.network.evidence.lag_posterior import (
    _KINDS,
    DelayModel,
    fit_delays,
    interval,
    mirror_images,
)

from plain import unit


def gaps(size):
    return np.abs(np.subtract.outer(range(size), range(size)))


def restricted(series, covariance):
    """With the level integrated out: the sum of squares, the log-determinant and the degrees of freedom."""
    inverse = np.linalg.inv(covariance)
    rest = series - np.sum(inverse @ series) / inverse.sum()
    determinant = np.linalg.slogdet(covariance)[1] + np.log(inverse.sum())
    return np.array([rest @ inverse @ rest, determinant, len(series) - 1])


def of_one_run(leader, follower, lag, decay, period, noise, memory):
    n = len(leader)
    a, b = leader - leader[: n - lag].mean(), follower - follower[lag:].mean()
    ratio = np.sqrt((np.sum(a[: n - lag] ** 2) + 1 / n) / (np.sum(b[lag:] ** 2) + 1 / n))
    a, b, own = a / np.sqrt(ratio), b * np.sqrt(ratio), noise * memory ** gaps(n)
    total = restricted(a[: n - lag] - b[lag:], 2 * own[lag:, lag:])
    views = np.hstack([np.eye(n + lag, n, -lag), np.eye(n + lag, n)])
    views /= views.sum(axis=1, keepdims=True)
    signal, apart = views @ np.append(a, b), gaps(n + lag)
    covariance = decay**apart * np.cos(2 * np.pi * apart / period) + views @ np.kron(np.eye(2), own) @ views.T
    for start, stop in pairwise(np.linspace(0, n + lag, int(np.ceil(n / 32)) + 1).astype(int)):
        total += restricted(signal[start:stop], covariance[start:stop, start:stop])
    return total


@pytest.mark.parametrize(("lengths", "lag"), [((9,), 2), ((7, 10), -3), ((33,), 0), ((40,), 25)])
def test_the_likelihood_is_that_of_a_difference_of_noise_and_a_mean_of_signal(lengths, lag):
    pair, kinds = np.random.default_rng(0).normal(0, 0.3, (2, sum(lengths))), np.arange(0, len(_KINDS), 19)
    found = DelayModel(lengths, 0.7, kinds, np.ones(len(kinds)), np.ones(1))
    found = found.log_likelihoods(pair[:1], pair[1:], lag)[..., 0]
    runs = np.split(pair if lag >= 0 else pair[::-1], np.cumsum(lengths)[:-1], axis=1)
    for sign, of_sign in zip((1, -1), found, strict=True):
        squares, determinant, freedom = np.transpose(
            [sum(of_one_run(a, sign * b, abs(lag), *kind) for a, b in runs) for kind in _KINDS[kinds]]
        )
        assert of_sign == pytest.approx(-0.7 * (freedom * np.log(squares) + determinant) / 2)


def test_the_kinds_of_signal_leave_no_wide_gap():
    decays, periods, noises, memories = _KINDS.T
    for decay, lowest, highest, widest in ((0.985, 4, 30, 1.5), (0.8, 4.5, 20, 1.85)):
        waves = np.unique(periods[(decays == decay) & np.isfinite(periods)])
        assert (waves[0], waves[-1]) == (lowest, highest)
        assert 1.1 < np.min(waves[1:] / waves[:-1]) <= np.max(waves[1:] / waves[:-1]) <= widest
    steps = np.diff(np.unique([*decays[np.isinf(periods)], 1]))
    assert steps[0] < 0.4
    assert (np.diff(steps) < 0).all()
    assert np.exp(np.diff(np.log(np.unique(noises)))) == pytest.approx(2.7, abs=0.31)
    assert np.cos(2 * np.pi / periods.min()) == -1  # a zigzag
    assert memories.min() == 0 < memories.max() < 1


def never_rising(values):
    """Isotonic regression, by its min-max formula."""
    places = range(len(values))
    return np.array(
        [min(max(values[i : j + 1].mean() for j in places[at:]) for i in places[: at + 1]) for at in places]
    )


def test_the_priors_are_those_of_a_plain_em_and_the_posterior_follows_bayes_rule():
    rng, lags = np.random.default_rng(0), np.repeat([0, 1, -2, 2], [9, 2, 3, 4])
    signals, weights = rng.normal(size=(18, 14)).cumsum(axis=1), rng.uniform(0.5, 2, 18)
    late = np.array([signal[2 - lag : 12 - lag] for signal, lag in zip(signals, lags, strict=True)])
    source, target = (unit(each + rng.normal(0, 0.4, late.shape)) for each in (signals[:, 2:12], late))
    found = fit_delays(source, target, weights, (10,), 3, 0.8)

    signed, n_kinds = np.arange(-3, 4), len(_KINDS)
    flat = DelayModel((10,), 0.8 * tuned.TEMPER, np.arange(n_kinds), np.ones(n_kinds), np.ones(7))
    likelihoods = np.array([np.exp(flat.log_likelihoods(source, target, lag)).sum(axis=0) for lag in signed])
    of_lags, of_kinds = np.ones(7), np.ones(n_kinds)
    for _ in range(60):
        joint = likelihoods * np.outer(of_lags, of_kinds)[..., None]
        counts = joint / joint.sum(axis=(0, 1)) @ weights
        pairs = [counts[abs(signed) == lag].sum(axis=1).mean() - tuned.STRAYS * (lag > 0) for lag in range(4)]
        pairs = never_rising(np.maximum(pairs, 0) + 1 / 7) * [tuned.SAME_TIME_ODDS, 1, 1, 1]
        of_lags, of_kinds = pairs[abs(signed)], counts.sum(axis=0) + 1 / n_kinds
    of_kinds /= of_kinds.sum()
    common = of_kinds >= 0.002
    assert found.lag_shares == pytest.approx(of_lags / of_lags.sum())
    assert found.kind_shares == pytest.approx(of_kinds[common])
    joint = (of_kinds * common @ likelihoods).T * of_lags
    assert found.posterior(source, target) == pytest.approx(joint / joint.sum(axis=1, keepdims=True))
    assert fit_delays(source[:2, :3], target[:2, :3], weights[:2], (3,), 4, 1).lags.tolist() == [
        *range(-2, 3)
    ]


def test_an_interval_takes_in_the_next_likeliest_lag_while_that_brings_it_nearer_to_nine_tenths():
    chances = np.random.default_rng(0).dirichlet(np.full(7, 0.4), 200)
    for row, low, high in zip(chances, *interval(chances), strict=True):
        order = np.argsort(-row)
        ends = [(order[:count].min(), order[:count].max()) for count in range(1, 8)]
        assert (low + 3, high + 3) == min(ends, key=lambda end: abs(row[end[0] : end[1] + 1].sum() - 0.9))


def test_a_rival_is_the_best_reading_of_the_other_sign_if_it_has_four_fifths_of_r():
    rng = np.random.default_rng(0)
    values = np.sin(np.arange(16) + rng.uniform(0, 6, (9, 1))) + rng.normal(0, 0.45, (9, 16))
    data = lw.Expression.from_array(values, times=range(16))
    network = lw.build_network(data, 0.6, max_shift=3, boundary="truncate", transform="none")
    lags, rivals = mirror_images(values, network._links, (16,), network._criterion)
    for link, lag, rival in zip(network._links.tolist(), lags, rivals, strict=True):
        source, target, own_lag, _, r, _ = link
        others = [np.corrcoef(values[target, : 16 - at], values[source, at:])[0, 1] for at in range(4)]
        best = np.argmin(np.divide(others, r))
        expected = (best, others[best]) if own_lag and others[best] / r <= -0.8 else (0, np.nan)
        assert (lag, rival) == pytest.approx(expected, nan_ok=True)
    assert set(np.isnan(rivals[network._links["lag"] > 0])) == {True, False}
