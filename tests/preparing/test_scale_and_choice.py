"""What kind of numbers a table holds, and which genes change, on both sides of each limit."""

from math import factorial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from lagnet_widgets.common.notes import Notes
from lagnet_widgets.data.samples import Measured, sample_table
from lagnet_widgets.preparing import batches, choice, scale, steps

from plain import dummies


def measured(values, times, batch=None):
    samples = sample_table([f"s{at}" for at in range(len(times))], np.array(times, float), batches=batch)
    return Measured(values, pd.DataFrame(index=range(len(values))), samples, "h")


def table(low, middle, high, depths=(1, 1.01)):
    """With about these as its least value, its median and its greatest."""
    return np.outer(np.repeat([low, middle, high], [20, 60, 20]), depths)


@pytest.mark.parametrize(
    ("linear", "logs"),
    [
        (table(2, 8, 46), table(2, 8, 44)),
        (table(-9, 100, 1000), table(-11, 100, 1000)),
        (table(0.1, 1, 3.1), table(0.1, 1, 2.9)),
        (table(0.1, 0.85, 4), table(0.1, 0.75, 4)),
        (table(0.1, 1.2, 4), table(0.1, 1.3, 4)),
        (table(0.1, 1, 4), table(-0.1, 1, 4)),
        (table(0, 0.01, 0.21, (1, 1)), table(0, 0.01, 0.19, (1, 1))),
        (table(0, 0.01, 0.5, (1, 1.0009)), table(0, 0.01, 0.5, (1, 1.0011))),
        (table(0, 0.01, 0.5, (1, 1)), table(-0.01, 0.01, 0.5, (1, 1))),
    ],
)
def test_intensities_ratios_and_shares_are_told_from_logarithms(linear, logs):
    assert (scale.is_linear(linear), scale.is_linear(logs)) == (True, False)


@pytest.mark.parametrize(
    ("counts", "other"),
    [
        (table(0, 5, 20, (1, 1)), table(0, 5, 19, (1, 1))),
        (table(0, 5, 50, (1, 1)), table(-1, 5, 50, (1, 1))),
        (table(0, 5, 50, (1, 1))[::5], table(0, 5, 50, (1, 1))[5::5]),
        (table(0, 999, 5000, (1, 1)), table(0, 1000, 5000, (1, 1))),
        (table(0, 9.5, 99, (1, 1.3)), table(0, 9.5, 99, (1, 1.2))),
        (table(1, 9.5, 99, (1, 1.6)), table(1, 9.5, 99, (1, 1.4))),
        (table(1, 9.5, 99, (1, 2)), table(1, 9.5, 99, (1, 2))[1:]),
    ],
)
def test_counts_are_whole_or_show_by_their_unequal_depth(counts, other):
    assert (scale.is_counts(counts), scale.is_counts(other)) == (True, False)


def test_depth_is_unequal_only_as_far_as_totals_and_size_factors_agree():
    values = np.outer(np.ones(21), [2.0, 4, 6])
    assert scale.depth_ratio(values) == pytest.approx(3)
    values[0, 0] += 21
    assert scale.depth_ratio(values) == pytest.approx(2)
    values[0, 2] += 500
    assert scale.depth_ratio(values) == pytest.approx(3)


@pytest.mark.parametrize("n_complete", [9, 10])
def test_with_under_ten_complete_genes_a_sample_is_judged_by_those_that_it_holds(n_complete):
    counts = np.random.default_rng(0).lognormal(3, 1, (30, 4))
    counts[np.arange(n_complete, 30), np.arange(n_complete, 30) % 4] = 0
    logs = np.ma.log(counts[:10] if n_complete == 10 else counts)
    expected = np.exp(np.ma.median(logs - logs.mean(axis=1)[:, None], axis=0)).tolist()
    assert scale.size_factors(counts) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("values", "offset"),
    [([1e-3, 5], 0), ([0, 30, 500], 1), ([0, 0.002, 0.004, 9], 0.001), ([-2.5, 30, 500], 4), ([0, 0], 1)],
)
def test_what_is_added_before_logs_suits_the_unit(values, offset):
    assert scale.log_offset(np.array([values], float)) == pytest.approx(offset)


@pytest.mark.parametrize(
    ("typical", "offset", "floor"), [(400, 1, 100), (20, 1, 8), (0.2, 0.01, 0.08), (6, 0, 1.5)]
)
def test_dim_genes_are_damped_by_a_quarter_of_the_typical_level(typical, offset, floor):
    levels = typical * np.outer([0.1, 1, 30], [0.5, 0.7, 1.8])
    found = choice.stabilised(np.log2(levels + offset), np.log2(2 * levels + offset), offset)
    np.testing.assert_allclose(found, np.log2([levels + floor, 2 * levels + floor]))


@pytest.mark.parametrize(
    ("n_genes", "top", "worst", "damped"),
    [
        (1000, 12, 5.5, True),
        (1000, 12, 4.5, False),
        (980, 12, 9, False),
        (1000, 5.5, 9, True),
        (1000, 5, 9, False),
    ],
)
def test_logs_are_damped_below_the_level_at_which_noise_doubles(n_genes, top, worst, damped):
    levels = np.linspace(0, top, n_genes)
    variances = np.repeat([worst, 3, 2.2, 1.8, *[1.6] * 13, 1, 1, 0.1], n_genes // 20)
    variances[::10] *= 30
    logs = levels[:, None] + 0.1 * np.sqrt(variances)[:, None] * [1, -1, 1, -1]
    expected = np.log2(2**logs + damped * 2 ** levels[149] / 4)
    np.testing.assert_allclose(choice.stabilised(logs, logs, None), [expected, expected], atol=1e-12)


def test_with_gaps_each_gene_has_its_own_analysis_of_variance():
    rng, times = np.random.default_rng(0), np.repeat(np.arange(4.0), 3)
    values = rng.normal(size=(40, 12)) + np.linspace(0, 2, 40)[:, None] * times
    values[::3, 4] = values[::4, :3] = np.nan
    squares = []
    for row in values:
        design, known = dummies(times[~np.isnan(row)]), row[~np.isnan(row)]
        within = np.linalg.lstsq(design, known)[1][0]
        squares.append((within, known.var() * len(known) - within, *design.shape))
    within, between, n_values, n_times = np.transpose(squares)
    degrees, between = n_values - n_times, between / (n_times - 1)
    noise = np.maximum((within + 4 * np.median(within / degrees)) / (degrees + 4), within / degrees)
    change, responds = choice.replicated_change(measured(values, times), values)
    assert change == pytest.approx((between - noise) * n_times / n_values)
    adjusted = stats.false_discovery_control(stats.f.sf(between / noise, n_times - 1, degrees + 4))
    assert responds.tolist() == (adjusted <= 0.1).tolist()


@pytest.mark.parametrize(("n_times", "needed"), [(4, 3), (12, 4)])
def test_replicates_count_from_three_and_from_one_for_three_times(n_times, needed):
    for n_spare in (needed - 1, needed):
        times = [*range(n_times), *range(n_spare)]
        values = np.random.default_rng(0).normal(size=(3, len(times)))
        assert (choice.replicated_change(measured(values, times), values) is None) == (n_spare < needed)


@pytest.mark.parametrize(("lengths", "n_lags"), [([4], 1), ([8, 9], 5), ([9], 9), ([13], 13), ([30], 13)])
def test_a_perfect_match_may_come_at_any_lag_and_must_come_in_every_run(lengths, n_lags):
    orders = np.prod([float(factorial(length)) for length in lengths])
    assert choice.chance_of_a_match(lengths, timed=True) * orders == pytest.approx(2 * n_lags)


@pytest.mark.parametrize(
    ("n_comparable", "most", "kept"),
    [(500, 9000, 500), (500, 400, 400), (200, 9000, 300), (2500, 9000, 2000)],
)
def test_genes_that_change_half_as_much_as_the_top_hundred_are_kept(n_comparable, most, kept):
    scores = np.repeat([100, 4, 1.1, 0.9], [40, 30, n_comparable - 70, 500])[::-1]
    found = choice.strongest(scores, None, most)
    assert scores[found].tolist() == sorted(scores, reverse=True)[:kept]


@pytest.mark.parametrize(
    ("times", "way"),
    [
        ([1, 3, 5, 7, 9], "error"),
        ([1, 3, 5, 9, 11, 13], "interpolate"),
        ([1, 3, 5, 9, 11, 15, 17], "order"),
        ([*range(1, 17, 2), 21, 23], "interpolate"),
        ([*range(1, 37, 2), 43, 45], "order"),
        ([1, 3, 5, 9.03, 11, 13], "interpolate"),
        ([1, 3, 5, 9.06, 11, 13], "order"),
    ],
)
def test_times_are_interpolated_only_for_a_few_lost_ones_of_an_even_grid(times, way):
    assert steps.way_with_uneven_times(measured(np.zeros((1, len(times))), times)) == way


def test_the_share_of_a_batch_is_that_of_the_variance_that_goes():
    times, notes = np.repeat([0.0, 1, 2], 2), Notes()
    values = np.array([times + np.tile([1, -1], 3), 3 * times])
    batches.without_batches(measured(values, times, list("ababab")), notes)
    assert f"held {1 / (1 + 10 * times.var()):.0%} of the variance" in notes.sentences[0]
