"""Delays and the comparison of conditions, against their definitions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lagnet_widgets as lw
from lagnet_widgets.timing.courses import Courses, delays_between, normal_draws, student_scales
from lagnet_widgets.timing.gaussian_process import warped
from lagnet_widgets.timing.interaction import comparable_times, interaction_tests, subject_test
from lagnet_widgets.timing.moderated_f import Noise, regress, spline_design
from lagnet_widgets.timing.observations import observed

import responses
from plain import dummies, observations

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")


def test_fixed_draws_are_even_spreads_of_the_normal_and_of_chi_squared():
    scores = stats.norm.ppf(np.linspace(0, 1, 145)[1::2])
    assert np.sort(normal_draws(72)) == pytest.approx(np.tile(scores.repeat(2), (72, 1)))
    for size in (2, 50):
        assert np.cov(normal_draws(size), ddof=0) == pytest.approx(np.eye(size))
    squares = stats.chi2.ppf(np.linspace(0, 1, 289)[1::2], [[3], [7.5]])
    assert np.sort(student_scales(np.array([3, 7.5])) ** -2) == pytest.approx(squares / [[3], [7.5]])


@pytest.mark.parametrize("period", [None, 24])
def test_a_delay_is_the_median_of_the_runs_with_the_middle_nine_tenths_of_their_draws(period):
    rng, sampled, zeros = np.random.default_rng(0), np.array([0.0, 1, 4, 6, 15, 24]), np.zeros(16)
    usual, runs = rng.uniform(1, 23, 8).repeat(2), []
    for _ in range(3):
        times = usual + rng.normal(0, 0.3, 16)
        draws = np.sort(times[:, None] + rng.lognormal(-0.5, 0.8, (16, 1)) * rng.normal(size=(16, 144)))
        runs.append(Courses(period, sampled, sampled, zeros, zeros, zeros, zeros, times, zeros > 0, draws))
    first, second = np.triu_indices(16, 1)
    found = delays_between([((run, first), (run, second)) for run in runs])
    for one, other, row in zip(first, second, found.itertuples(index=False), strict=True):
        delays, draws, gaps = [], [], []
        for run in runs:
            delay = run.time[other] - run.time[one]
            turns = period * round(delay / period) if period else 0
            delays.append(delay - turns)
            draws += [run.draws[other] - run.draws[one, np.arange(144) * 89 % 144] - turns]
            gaps.append(np.diff(sampled)[np.digitize(run.time[one] + delays[-1] / 2, sampled[1:-1])])
        delay, (low, high) = np.median(delays), np.sort(draws, axis=None)[[21, -22]]
        verdict = "leads" if low > 0 else "follows" if high < 0 else "together"
        if (period and (abs(delay) > 9 or low <= -12 or high >= 12)) or (
            verdict == "together" and high - low >= np.median(gaps)
        ):
            verdict = "unsure"
        assert row == pytest.approx((delay, low, high, verdict))
    assert found["verdict"].nunique() == 4


@pytest.mark.parametrize(("times", "verdict"), [((3.5, 4.2), "unsure"), ((3.8, 4.5), "together")])
def test_together_means_closer_than_the_samples_half_way_between_the_two_times(times, verdict):
    sampled, times, zeros = np.array([0.0, 3, 4, 12]), np.array(times), np.zeros(2)
    draws = times[:, None] + np.linspace(-2, 2, 144)
    run = Courses(None, sampled, sampled, zeros, zeros, zeros, zeros, times, zeros > 0, draws)
    assert delays_between([((run, np.array([0])), (run, np.array([1])))])["verdict"].item() == verdict


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([0, 1, 2, 3, 8, 9], [0, 1, 2, 3, 4, 5, 6], [0, 1, 2, 3]),
        ([0, 1, 2, 7, 8, 9], [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 4, 5]),
        ([0, 1, 2, 4], [0, 1, 2, 3], [0, 1, 2]),
        ([0, 4, 8], [0, 4, 6.5], [0, 4, 6.5]),
        ([2, 6, 10, 14], [0.5, 4.5, 9, 12.5], [0.5, 2, 4.5, 6, 9, 10, 12.5, 14]),
        ([3, 7, 11, 15], [0.5, 4.5, 9, 12.5], [3, 4.5, 7, 9, 11, 12.5]),
    ],
)
def test_conditions_are_compared_at_common_times_or_to_half_a_step_past_their_overlap(
    first, second, expected
):
    assert comparable_times(np.array(first), np.array(second)).tolist() == expected


@pytest.mark.parametrize(("copies", "size"), [(2, 6), (1, 4)])
def test_unequal_times_are_compared_by_a_spline_that_may_miss_six_percent_of_the_course(copies, size):
    rng, knots = np.random.default_rng(0), np.sort(np.append(np.arange(6.0), np.arange(6) + 0.4))
    times = np.append(knots[::2].repeat(copies), knots[1::2].repeat(copies))
    other = np.arange(len(times)) >= 6 * copies
    values = rng.normal(0, 2, (12, 1)) * np.sin(times / 2) * (1 + other / 5) + rng.normal(
        0, 0.1, (12, len(times))
    )
    found = interaction_tests(*(observations(values[:, own], times[own]) for own in (~other, other)), None)
    course = spline_design(np.interp(times, knots, warped(knots)), warped(knots), size)
    full = np.hstack([course, other[:, None], other[:, None] * course[:, 1:]])
    noise = Noise.around(full, observations(values, times))
    missed = (0.06 * np.ptp(noise.fit.coefficients[:, :size] @ course.T, axis=1)) ** 2 * copies
    weights = 1 / (1 / noise.weights + (missed / noise.variance)[:, None])
    noise = replace(noise, weights=weights, fit=regress(noise.values, weights, full))
    parallel = full[:, : size + 1]
    np.testing.assert_allclose(found, [noise.p_values(parallel), noise.p_values(course, parallel)], rtol=1e-6)


def test_a_condition_with_one_time_among_the_others_has_no_course_to_compare():
    rng = np.random.default_rng(0)
    sides = [
        observations(rng.normal(size=(4, 3 * len(times))), np.repeat(times, 3))
        for times in ([0.0, 1, 2, 3, 4], [1.5, 40, 80])
    ]
    assert np.isnan(interaction_tests(*sides, None)).all()


def test_levels_are_compared_by_a_t_test_of_the_subjects_means():
    values, times = np.random.default_rng(0).normal(size=(2, 4, 12)), np.tile([0.0, 1, 2, 3], 3)
    sides = [
        observations(each, times, batch=np.repeat(list(names), 4))
        for each, names in zip(values, ("abc", "xyz"), strict=True)
    ]
    means = values @ dummies(np.repeat([0, 1, 2], 4))
    assert subject_test(*sides) == pytest.approx(stats.ttest_ind(*means, axis=1).pvalue, rel=1e-5)


def kind_of(first, second, times, period, allowed):
    """The one change to the first curve that leaves least of χ², if that is under 40% of it."""

    def misfit(ratios=1.0, first_at=times, second_at=times):
        (a, a_error), (b, b_error) = (
            [
                np.interp(np.where(at < 0, at + (period or 0), at), curve["time"], curve[name])
                for name in ("value", "error")
            ]
            for curve, at in ((first, first_at), (second, second_at))
        )
        gaps, weights = np.atleast_2d(b - ratios * a, 1 / (b_error**2 + (ratios * a_error) ** 2))
        level = np.average(gaps, axis=1, weights=weights, keepdims=True)
        return np.sum(weights * (gaps - level) ** 2, axis=1).min()

    ratios = np.geomspace(1 / 50, 50, 60)[:, None]
    sooner = times - np.geomspace(0.01, 0.5, 14)[:, None] * (period or times[-1])
    sooner = sooner if period else np.vstack([sooner, times / np.geomspace(1.1, 6, 14)[:, None]])
    misfits = {
        "stronger": misfit(ratios[30:]),
        "weaker": misfit(ratios[:30]),
        "earlier": misfit(second_at=sooner),
        "later": misfit(first_at=sooner),
        "opposite": misfit(-np.geomspace(1 / 5, 5, 21)[:, None]),
        "other": 0.4 * misfit(),
    }
    return min((kind for kind in misfits if allowed.get(kind, True)), key=misfits.get)


@pytest.mark.parametrize("period", [0, 12])
def test_each_difference_is_named_by_the_one_change_that_explains_it(period):
    rng, times, n_genes = np.random.default_rng(0), np.arange(0, 13, 2.0), 48
    sheet = pd.DataFrame({"time": np.tile(times.repeat(2), 2), "condition": np.repeat(["WT", "KO"], 14)})
    ratio, delay, level, bump = (
        np.where(sheet["condition"] == "KO", rng.choice(options, (n_genes, 1)), options[0])
        for options in ([1, 1, 1, 0.5, 1.6, -1, 0], [0, 0, 0, -2, 0.7, 2], [0, 0.5], [0, 0, 0, 1])
    )
    clock = sheet["time"].to_numpy() - delay
    course = np.cos(np.pi * (clock - 3) / 6) if period else np.tanh((clock - 5) / 2)
    values = ratio * course + level + bump * np.sin(np.pi * clock / 4) + rng.normal(0, 0.12, clock.shape)
    data = responses.prepared(values - 2, sheet)
    found = lw.compare_conditions(data, period=period).genes.set_index("gene")
    curves = [lw.fit_curves(data, period=period)[name] for name in ("WT", "KO")]
    p_course, p_level = interaction_tests(*(observed(each.data) for each in curves), period or None)
    p_course, tables = stats.false_discovery_control(p_course), [each.genes for each in curves]
    p_level[p_course > 0.05] = stats.false_discovery_control(p_level[p_course > 0.05])
    for at, row in enumerate(found.loc[tables[0].index].itertuples()):
        first, second = (
            {name: it.to_numpy() for name, it in each.curve(row.Index).items()} for each in curves
        )
        for curve in (first, second):
            curve["error"] = (curve["high"] - curve["low"]) / 2 / stats.norm.ppf(0.95)
        gaps = np.interp(times, first["time"], second["value"] - first["value"])
        size = np.ptp(second["value"]) / np.ptp(first["value"])
        start, end = (table["time"].iloc[at] for table in tables)
        alike = tables[0]["change"].iloc[at] * tables[1]["change"].iloc[at] > 0
        shift = (end - start + 6) % 12 - 6 if period else end - start
        leaning = np.sign(row.shift + row.shift_low) + np.sign(row.shift + row.shift_high)
        allowed = {"stronger": size > 1, "weaker": size < 1, "earlier": leaning < 0, "later": leaning > 0}
        kind, difference = "level" if p_level[at] <= 0.05 else "same", abs(gaps.mean())
        if p_course[at] <= 0.05:
            kind = kind_of(first, second, times, period, allowed | {"opposite": np.isfinite(shift)})
            difference = np.ptp(gaps)
        assert row.kind == kind
        assert (row.p_adjusted, row.ratio, row.shift, row.difference) == pytest.approx(
            (p_course[at], -size if kind == "opposite" else size, shift if alike else np.nan, difference),
            rel=1e-4,
            nan_ok=True,
        )
    assert found["kind"].nunique() >= 7
    rank = found["kind"].map({"level": 1, "same": 2}).fillna(0)
    assert (
        found.assign(rank=rank)
        .sort_values(["rank", "difference"], ascending=[True, False])
        .index.equals(found.index)
    )
