"""The weights and the moderated variances, against voom's and limma's steps done one gene at a time."""

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import BSpline
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

import lagnet_widgets as lw
from lagnet_widgets.timing.moderated_f import Noise, spline_design
from lagnet_widgets.timing.observations import observed

from plain import dummies, observations

TIMES = np.repeat([0.0, 1, 3, 8], [2, 3, 4, 3])
CELLS, DEPTHS = dummies(TIMES), np.geomspace(0.5, 2, 12)


def fit(values, weights, design):
    """For designs of indicators, whose fit is a weighted mean: the fitted values and the sum of squares."""
    fitted = (weights * np.nan_to_num(values)) @ design / (weights @ design) @ design.T
    return fitted, np.nansum(weights * (values - fitted) ** 2, axis=1)


def log_variances(squares, degrees):
    return np.log(squares / degrees) - digamma(degrees / 2) + np.log(degrees / 2)


def poisson(logs, depths):
    """By the delta method."""
    counts = np.maximum(2**logs - 6, 1)
    return counts / depths * (1 / (counts + 6) / np.log(2)) ** 2


def plain_noise(values, depths, weigh_samples):
    known, levels = np.isfinite(values), np.nanmean(values, axis=1)
    (fitted, squares), degrees = fit(values, known, CELLS), known.sum(axis=1) - 4
    tested = np.ones(len(values), bool)
    if depths is not None:
        tested = np.nansum(np.rint((2**values - 6) * depths), axis=1) >= 10
    bins = np.array_split([at for at in np.argsort(levels) if tested[at]], max(tested.sum() // 100, 1))
    logs = log_variances(squares + 1e-30, degrees)
    usual = np.exp([np.mean(logs[rows].clip(np.percentile(logs[rows], 75) - 8)) for rows in bins])
    centres, counting = [np.median(levels[rows]) for rows in bins], 0
    if depths is not None:
        counting = poisson(fitted, depths)
        usual = np.maximum(usual - [poisson(levels[rows], 1).mean() for rows in bins], usual / 10)
    at = fitted if depths is not None or levels.std() > 1 else levels[:, None]
    weights = known / (counting + np.interp(at, centres, usual))
    if weigh_samples and len(values) >= 100:
        misfits = np.nan_to_num(weights * (values - fitted) ** 2)
        shares = misfits / misfits.mean(axis=1, keepdims=True)
        own = shares.sum(axis=0) / known.sum(axis=0) / (1 - 1 / (CELLS @ CELLS.sum(axis=0)))
        weights = weights / (own / np.median(own)).clip(0.5, 20)

    squares = fit(values, weights, CELLS)[1]
    logs = log_variances(squares + 1e-30, degrees)[tested]
    logs = logs.clip(np.median(logs) - 8)
    excess, most = logs.var(ddof=1) - polygamma(1, degrees[tested] / 2).mean(), min(40, len(logs) / 2)
    borrowed = most
    if excess > polygamma(1, most / 2):
        borrowed = brentq(lambda d: polygamma(1, d / 2) - excess, 0.1, most)
    prior = np.exp(logs.mean() + digamma(borrowed / 2) - np.log(borrowed / 2))
    variance = (borrowed * prior + squares) / (borrowed + degrees)
    variance = np.maximum(variance, (counting * weights).sum(axis=1) / known.sum(axis=1))
    ratios = (fit(values, weights, np.ones((12, 1)))[1] - squares) / 3 / variance
    return (
        weights,
        variance,
        degrees + borrowed,
        np.where(tested, stats.f.sf(ratios, 3, degrees + borrowed), -1),
    )


@pytest.mark.parametrize(
    ("kind", "n_genes", "weigh_samples"),
    [
        ("counts", 330, False),
        ("logs", 230, False),
        ("ratios", 230, False),
        ("ratios", 130, True),
        ("alike", 7, False),
        ("alike", 70, True),
        ("alike", 2700, False),
    ],
)
def test_weights_variances_and_p_values(kind, n_genes, weigh_samples):
    rng, depths = np.random.default_rng(0), DEPTHS if kind == "counts" else None
    levels = rng.normal(4, {"counts": 3.5, "logs": 1.4}.get(kind, 0.6), (n_genes, 1))
    spreads = 0.2 if kind == "alike" else rng.lognormal(-1.5, 0.5, (n_genes, 1))
    values = levels + rng.normal(0, 0.5, (n_genes, 4)) @ CELLS.T + spreads * rng.normal(size=(n_genes, 12))
    if kind == "counts":
        values = np.log2(rng.poisson(2**values * depths) / depths + 6)
    if kind == "logs":
        values[:5] = levels[:5] + TIMES / 8  # replicates that are identical
    values[:, 3] += rng.normal(0, 0.8 * weigh_samples, n_genes)
    values[::5, 6] = np.nan
    found = Noise.around(CELLS, observations(values, TIMES, depths), weigh_samples=weigh_samples)
    if n_genes > 2500:
        assert len(np.unique(found.degrees)) == 2
        assert found.degrees.max() == pytest.approx(8 + 40)
        return
    weights, variance, degrees, p_values = plain_noise(values, depths, weigh_samples)
    np.testing.assert_allclose(found.weights, weights, rtol=1e-3)
    np.testing.assert_allclose(found.variance, variance, rtol=1e-3)
    np.testing.assert_allclose(found.degrees, degrees, rtol=1e-3)
    np.testing.assert_allclose(np.nan_to_num(found.p_values(np.ones((12, 1))), nan=-1), p_values, rtol=1e-2)

    # Up to the usual noise a gene's own is a factor, and what it has beyond that is added at every level.
    own = np.where(weights > 0, weights, np.nan)
    beyond = (variance - 1).clip(0)[:, None] / np.nanmean(own, axis=1, keepdims=True)
    expected = np.nan_to_num(1 / (variance.clip(max=1)[:, None] / own + beyond))
    np.testing.assert_allclose(found.precisions(), expected, rtol=2e-3)


@pytest.mark.parametrize(("size", "knots"), [(3, [0] * 3 + [9] * 3), (6, [0] * 4 + [2, 4] + [9] * 4)])
def test_splines_are_cubic_with_knots_at_the_quantiles(size, knots):
    places = np.array([0.0, 1, 2, 3, 4, 6, 9])
    expected = BSpline(knots, np.eye(size), len(knots) - size - 1)(places)
    assert spline_design(places, places, size) == pytest.approx(expected)


@pytest.mark.parametrize(("n_genes", "n_with_levels", "n_blocks"), [(60, 10, 3), (60, 8, 0), (48, 48, 0)])
def test_replicates_are_blocks_if_15_in_100_genes_say_so_at_five_percent(n_genes, n_with_levels, n_blocks):
    """Each gene's F ratio is made to lie just above or just below the critical one."""
    times, replicates = np.arange(4.0).repeat(3), np.tile([1, 2, 3], 4)
    levels, rest = (replicates - 2) / np.sqrt(8), np.outer([1, -1, 0, 0], [1, -2, 1]).ravel() / np.sqrt(12)
    ratios = stats.f.isf(np.where(np.arange(n_genes) < n_with_levels, 0.048, 0.052), 2, 6)
    values = 3 * (np.sqrt(2 * ratios)[:, None] * levels + np.sqrt(6) * rest) + times
    assert observations(values, times, replicate=replicates).blocks.shape == (12, n_blocks)


def test_the_mean_of_a_group_has_no_step_at_a_gap():
    values = np.array([[1.0, 2, 6], [10, np.nan, 14], [0, 3, 3]])
    data, group = observations(values, [0.0, 1, 2]), [np.arange(3)]
    assert data.averaged(group, True).values[0] == pytest.approx([-2, 0, 2])
    assert data.averaged(group, False).values[0] == pytest.approx(np.array([-2, 0, 2]) + 17 / 3)


def test_counts_are_logged_at_equal_depth_after_adding_six():
    counts = np.random.default_rng(0).poisson(np.geomspace(20, 900, 25)[:, None] * DEPTHS[::2])
    depths = np.median(counts / stats.gmean(counts, axis=1)[:, None], axis=0)
    found = observed(lw.Expression.from_array(counts, times=range(6)))
    assert found.depths == pytest.approx(depths)
    assert found.values == pytest.approx(np.log2(counts / depths + 6))
