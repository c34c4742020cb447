"""The figures of `prepare`'s steps, against theory, plain versions and statsmodels."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.multitest import fdrcorrection
from statsmodels.tsa.stattools import acf

from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.statistics import benjamini_hochberg, thinned
from lagnet_widgets.data.samples import Measured, sample_table
from lagnet_widgets.preparing import batches, choice, scale

TIMES = np.repeat([0.0, 1, 2, 4, 8], 3)


def measured(values, batch=None):
    samples = sample_table(
        [f"s{column}" for column in range(len(TIMES))], TIMES, batches=batch and list(batch)
    )
    return Measured(values, pd.DataFrame(index=[f"G{row}" for row in range(len(values))]), samples, "h")


def dummies(labels):
    return pd.get_dummies(list(labels)).to_numpy(float)


@pytest.mark.parametrize("batch", [None, "abc" * 5])
def test_genes_respond_by_a_moderated_f_test_at_a_false_discovery_rate_of_a_tenth(batch):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 15)) + np.linspace(0, 0.6, 400)[:, None] * TIMES
    data = batches.without_batches(measured(values, batch), Notes())
    design = np.hstack([dummies(TIMES), dummies(batch)[:, 1:]]) if batch else dummies(TIMES)
    within, degrees = np.linalg.lstsq(design, values.T)[1], 15 - design.shape[1]
    between = values.reshape(400, 5, 3).mean(axis=2).var(axis=1, ddof=1) * 3
    noise = np.maximum((within + 4 * np.median(within / degrees)) / (degrees + 4), within / degrees)
    adjusted = stats.false_discovery_control(stats.f.sf(between / noise, 4, degrees + 4))
    change, responds = choice.replicated_change(data, data.values)
    assert 0.3 < responds.mean() < 0.8
    assert responds.tolist() == (adjusted <= 0.1).tolist()
    assert change == pytest.approx((between - noise) / 3)


def test_size_factors_are_the_median_of_ratios_and_ignore_a_response():
    rng, depths = np.random.default_rng(0), np.geomspace(0.5, 2, 15)
    means = rng.lognormal(7, 1, (401, 1)) * depths
    means[:60, 9:] *= 20
    counts = rng.poisson(means).astype(float)
    assert scale.size_factors(counts) == pytest.approx(
        np.median(counts / stats.gmean(counts, axis=1)[:, None], axis=0)
    )
    assert scale.size_factors(counts) == pytest.approx(depths, rel=0.02)


def test_batch_effects_are_those_of_least_squares_where_batches_are_unbalanced_and_values_missing():
    batch, values = "aababbabcbccacc", np.random.default_rng(0).normal(size=(4, 15)) + TIMES
    values[0, 4] = np.nan
    contrasts = dummies(batch)[:, :2] - dummies(batch)[:, 2:]
    effects = [
        contrasts @ OLS(row, np.hstack([dummies(TIMES), contrasts]), missing="drop").fit().params[5:]
        for row in values
    ]
    assert batches.without_batches(measured(values, batch), Notes()).values == pytest.approx(
        values - effects, nan_ok=True
    )


@pytest.mark.parametrize(
    ("batch", "degrees", "kind"),
    [("abc" * 5, 2, "crossed"), ("aba" * 4 + "ccc", 1, "confounded"), ("a" * 6 + "b" * 9, 0, "confounded")],
)
def test_batches_can_be_taken_out_only_if_every_difference_between_them_shows(batch, degrees, kind):
    samples = measured(np.zeros((1, 15)), batch).samples
    assert (batches.batch_degrees(samples), batches.arrangement(samples)) == (degrees, kind)


def test_the_chance_of_a_perfect_match_is_that_of_counting_the_orders():
    matches = np.mean([abs(np.corrcoef(order, range(5))[0, 1]) > 0.999 for order in permutations(range(5))])
    assert choice.chance_of_a_match([5], timed=False) == pytest.approx(matches)
    assert choice.chance_of_a_match([5], timed=True) == pytest.approx(5 * matches), "at lags -2 to 2"
    n_genes = choice.genes_to_tell_apart(1e-5)
    assert n_genes * (n_genes - 1) / 2 * 1e-5 == pytest.approx(choice.MOST_PERFECT_MATCHES, rel=0.01)


def test_without_replicates_a_change_is_the_winsorised_variance_times_the_smoothness():
    values = np.random.default_rng(0).normal(size=(20, 10)).cumsum(axis=1)
    tamed = np.array([stats.mstats.winsorize(row, (0.1, 0.1)) for row in values])
    smoothness = [acf(stats.rankdata(row), nlags=1)[1] + 1 / np.sqrt(10) for row in tamed]
    assert choice.smooth_change(values, timed=False) == pytest.approx(tamed.var(axis=1))
    assert choice.smooth_change(values, timed=True) == pytest.approx(
        tamed.var(axis=1) * np.maximum(smoothness, 0.01)
    )


def test_adjusted_p_values_equal_those_of_statsmodels():
    p_values = np.random.default_rng(0).random(200).round(2) ** 3
    p_values[::7] = np.nan
    found, known = benjamini_hochberg(p_values), ~np.isnan(p_values)
    assert found[known].tolist() == fdrcorrection(p_values[known])[1].tolist()
    assert np.isnan(found[~known]).all()
    assert benjamini_hochberg(np.empty(0)).size == 0


@pytest.mark.parametrize(("n_rows", "step"), [(0, 1), (9, 1), (10, 1), (11, 2), (30, 3), (31, 4)])
def test_thinning_takes_the_least_step_that_leaves_few_enough(n_rows, step):
    assert thinned(np.arange(n_rows), 10).tolist() == list(range(0, n_rows, step))


def test_a_constant_gene_changes_no_other_genes_score():
    values = np.random.default_rng(0).normal(size=(50, 15))
    more = np.vstack([values, np.ones(15)])
    alone, among = (choice.replicated_change(measured(each), each)[0] for each in (values, more))
    assert among == pytest.approx([*alone, among[-1]])
