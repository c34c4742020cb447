import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lagnet_widgets.preparing.batches import indicators
from lagnet_widgets.timing import moderated_f
from lagnet_widgets.timing.moderated_f import Noise, regress
from lagnet_widgets.timing.observations import PSEUDOCOUNT, Observations

TIMES = np.repeat([0.0, 1, 3, 8], 3)
FULL, FLAT = indicators(TIMES), np.ones((12, 1))


def observations(values, depths=None):
    return Observations(values, pd.DataFrame({"time": TIMES, "series": ""}), depths)


def test_weighted_regression_equals_statsmodels():
    from statsmodels.regression.linear_model import WLS

    rng = np.random.default_rng(0)
    values, weights = rng.normal(size=(3, 12)), rng.uniform(0.1, 5, (3, 12))
    weights[2, :3] = 0
    found = regress(values, weights, np.hstack([FULL, FLAT]))
    assert found.rank.tolist() == [4, 4, 3]
    assert found.residual == pytest.approx(
        [WLS(y, FULL + 0, w).fit().ssr for y, w in zip(values, weights + 1e-12, strict=True)]
    )


def test_a_few_genes_get_the_ordinary_f_test():
    values = np.random.default_rng(0).normal(size=(4, 12)) + 0.2 * TIMES
    expected = stats.f_oneway(*np.split(values, 4, axis=1), axis=1).pvalue
    assert Noise.around(FULL, observations(values)).p_values(FLAT) == pytest.approx(expected, rel=1e-5)


def test_the_prior_of_the_variances_is_recovered_and_the_test_is_exact():
    rng = np.random.default_rng(0)
    variances = 0.04 * 6 / rng.chisquare(6, 8000)
    values = rng.normal(0, np.sqrt(variances)[:, None], (8000, 12))
    residual = regress(values, np.ones(values.shape), FULL).residual
    assert moderated_f._variance_prior(residual, np.full(8000, 8.0)) == pytest.approx((6, 0.04), rel=0.07)
    noise = Noise.around(FULL, observations(values + rng.normal(0, 0.5, (8000, 1))))
    assert noise.degrees == pytest.approx(14, abs=1)
    assert stats.kstest(noise.p_values(FLAT), "uniform").pvalue > 0.01


def test_weights_follow_the_variance_of_counts_and_small_counts_give_no_false_alarm():
    rng, depths = np.random.default_rng(0), np.tile([0.5, 1, 2], 4)
    means = np.repeat([0.2, 2, 20, 2000], 1000)[:, None]
    values = np.log2(rng.poisson(rng.gamma(100, means * depths / 100)) / depths + PSEUDOCOUNT)
    noise = Noise.around(FULL, observations(values, depths))
    for rows in (slice(2000, 3000), slice(3000, None)):
        assert (1 / noise.precisions()[rows]).mean(axis=0) == pytest.approx(values[rows].var(axis=0), rel=0.3)
    p_values = noise.p_values(FLAT)
    assert np.isnan(p_values[:1000]).mean() > 0.99
    assert np.mean(p_values[1000:2000] < 0.01) < 0.015


def test_counts_that_happen_to_agree_are_no_more_exact_than_counting():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(shape := rng.uniform(1, 50, (300, 1)), 30 / shape, (300, 12)))
    counts[0] = np.repeat([27, 30, 33, 30], 3)
    noise = Noise.around(FULL, observations(np.log2(counts + PSEUDOCOUNT), np.ones(12)))
    poisson = 30 / ((30 + PSEUDOCOUNT) * np.log(2)) ** 2
    assert np.mean(1 / noise.precisions()[0]) == pytest.approx(poisson, rel=0.05)


def test_ten_reads_are_enough_however_their_logarithms_round():
    rng = np.random.default_rng(0)
    reads, depths = np.repeat([9, 10], 200), rng.uniform(0.5, 2, 12)
    counts = rng.multinomial(reads, np.full(12, 1 / 12))
    noise = Noise.around(FULL, observations(np.log2(counts / depths + PSEUDOCOUNT), depths))
    assert noise.testable.tolist() == (reads == 10).tolist()
