import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.timing import gaussian_process
from lagnet_widgets.timing.courses import N_DRAWS, Courses, delays_between, student_scales

import responses
from responses import DESIGNS

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")


def series(courses, times, *, copies=3, noise=0.05, seed=0):
    values = np.repeat(courses, copies, axis=1)
    values = values + np.random.default_rng(seed).normal(0, noise, values.shape)
    sheet = pd.DataFrame({"time": np.repeat(times, copies)})
    return responses.prepared(values, sheet, genes="all", log=False)


def sigmoids(times, halves, size=2, width=1):
    return size / (1 + np.exp((np.array(halves)[:, None] - times) / width))


@pytest.fixture(scope="module")
def simulated():
    data, truth = responses.response("Hill", DESIGNS["6 uneven"], np.random.default_rng(0), n_genes=1000)
    return lw.fit_curves(data), truth


@pytest.mark.parametrize(
    ("family", "design", "least"),
    [("delayed decay", "4 uneven", 0.7), ("Hill", "6 uneven", 0.84), ("gamma pulse", "12 uneven", 0.84)],
)
def test_intervals_and_error_rates_hold(family, design, least):
    data, truth = responses.response(family, DESIGNS[design], np.random.default_rng(0))
    found = responses.scores(lw.fit_curves(data), truth)
    assert least < found["covered"] < 0.97
    assert found["twins ordered"] < 0.12
    assert found["flat among called"] < 0.08
    assert min(found["found"], found["right"]) > 0.95


def test_every_measured_gene_has_a_row(simulated):
    curves, truth = simulated
    genes = curves.genes
    assert len(genes) == 1000 > len(curves.data.genes)
    assert genes["time"].notna().equals(genes["p_adjusted"] <= 0.05)
    timed = genes.iloc[: len(truth)].assign(truth=truth).dropna()
    assert timed["time"].between(timed["time_low"], timed["time_high"]).all()
    assert 0.8 < timed["truth"].between(timed["time_low"], timed["time_high"]).mean() < 0.98


def test_low_counts_get_wider_intervals_and_bands():
    rng, times = np.random.default_rng(0), np.repeat(DESIGNS["6 even"], 3)
    logs = np.tile(np.tile([3.0, 10.0], 300)[:, None], 18)
    logs[:100] += sigmoids(times, [10], 3, 3)
    curves = lw.fit_curves(
        responses.prepared(responses.counts(logs, rng, 0.005), pd.DataFrame({"time": times}))
    )
    widths = (curves.genes["time_high"] - curves.genes["time_low"])[:100]
    assert widths[::2].median() > 2 * widths[1::2].median()


def test_size_direction_and_time_of_known_curves():
    times = np.arange(0, 21.0, 2)
    curves = lw.fit_curves(series(np.vstack([sigmoids(times, [6, 12]), -sigmoids(times, [9], 3)]), times))
    assert curves.period is None
    assert curves.genes["change"].tolist() == pytest.approx([2, 2, -3], abs=0.12)
    assert curves.genes["time"].tolist() == pytest.approx([6, 12, 9], abs=0.3)
    assert curves.genes["peak"].iloc[2] < 5
    found = curves.delays([("G0", "G1"), ("g1", "G2"), ("G0", "G0"), ("G0", "absent")])
    assert found["verdict"].tolist() == ["leads", "follows", "together", "unsure"]
    assert found["delay"].tolist() == pytest.approx([6, -3, 0, np.nan], abs=0.4, nan_ok=True)


@pytest.mark.parametrize(("early", "change"), [(1.3, 1.3), (0.6, -3), (0, -3)])
def test_an_early_swing_of_a_third_is_the_change(early, change):
    times = np.arange(8.0)
    course = [0, early / 2, early, early / 2, -1, -2.5, -3, -3]
    [row] = lw.fit_curves(series([course], times)).genes.itertuples()
    assert (row.change, row.two_swings) == (pytest.approx(change, abs=0.15), change > 0)
    assert row.time == pytest.approx(1 if change > 0 else 4.3, abs=0.25)


def test_an_early_swing_must_be_sure():
    mean = np.array([[0, 1.2, 0, -3.0]])
    assert gaussian_process.swings(mean, np.full((1, 4), 0.3))[2].all()
    assert not gaussian_process.swings(mean, np.full((1, 4), 0.6))[2].any()


def test_the_band_holds_the_true_curve():
    times, halves = np.arange(0, 21.0, 2), np.linspace(5, 15, 100)
    curves = lw.fit_curves(series(sigmoids(times, halves, width=2), times, noise=0.3))
    bands = [curves.curve(f"G{gene}") for gene in range(100)]
    true = sigmoids(bands[0]["time"].to_numpy(), halves, width=2)
    held = np.mean(
        [(band["low"] <= row) & (row <= band["high"]) for band, row in zip(bands, true, strict=True)]
    )
    assert 0.86 < held < 0.96


def test_kriging_equals_the_textbook_posterior():
    places, variances = np.linspace(0, 3, 7), np.array([[0.1, 0.5, 0.02, 1.0]])
    kernel = gaussian_process.matern(places - places[:, None], 1.5)
    assert kernel[0, 3] == pytest.approx((1 + 5**0.5 + 5 / 3) * np.exp(-(5**0.5)))
    prior = kernel + 1e4
    gains = prior[:, ::2] @ np.linalg.inv(prior[::2, ::2] + np.diag(variances[0]))
    posterior = prior - gains @ prior[::2]
    found = gaussian_process._kriging_weights(kernel, 2, variances)
    own, of_change = gaussian_process._errors(kernel, 2, variances, found)
    assert found[0] == pytest.approx(gains, abs=1e-3)
    assert own[0] ** 2 == pytest.approx(np.diag(posterior), abs=1e-3)
    assert of_change[0] ** 2 == pytest.approx(
        np.diag(posterior) + posterior[0, 0] - 2 * posterior[0], abs=1e-3
    )


def normal_times(times, spread, period=None):
    from scipy.stats import norm

    times, nothing = np.array(times, float), np.zeros((len(times), 2), np.float32)
    draws = times[:, None] + spread * norm.ppf((np.arange(N_DRAWS) + 0.5) / N_DRAWS)
    sampled, zeros = np.array([0.0, 2, 4, 30]), np.zeros(len(times))
    return Courses(period, sampled, sampled[:2], nothing, nothing, zeros, zeros, times, zeros > 0, draws)


def between(*runs):
    return delays_between([((run, np.array([0])), (run, np.array([1]))) for run in runs]).iloc[0]


def test_the_interval_of_a_delay_is_that_of_independent_times():
    found = between(normal_times([10, 15], 1))
    assert [found["delay_low"], found["delay_high"]] == pytest.approx([5 - 2.326, 5 + 2.326], abs=0.1)


@pytest.mark.parametrize(
    ("times", "spread", "period", "verdict"),
    [
        ([10, 12.6], 1, None, "leads"),
        ([10, 12], 1, None, "together"),
        ([2.5, 3.5], 1, None, "unsure"),
        ([2.9, 3.1], 0.3, None, "together"),
        ([23, 2], 0.3, 24, "leads"),
        ([2, 19], 0.3, 24, "follows"),
        ([2, 12], 0.3, 24, "unsure"),
        ([2, 10], 2, 24, "unsure"),
    ],
)
def test_verdicts(times, spread, period, verdict):
    assert between(normal_times(times, spread, period))["verdict"] == verdict


def test_pooled_runs_must_agree():
    early, late = normal_times([1, 3], 0.2), normal_times([3, 1], 0.2)
    assert [between(early, early)["verdict"], between(early, late)["verdict"]] == ["leads", "unsure"]


def test_few_degrees_of_freedom_give_students_scales():
    assert np.mean(student_scales(np.array([6.0]))[0] ** -2) == pytest.approx(1, abs=0.01)
    assert np.mean(student_scales(np.array([6.0]))[0] ** 2) == pytest.approx(6 / 4, abs=0.06)


@given(st.lists(st.tuples(st.integers(0, 250), st.integers(0, 250)), max_size=20))
@settings(max_examples=15)
def test_swapping_a_pair_only_changes_the_sign(simulated, pairs):
    pairs = [(f"G{first}", f"G{second}") for first, second in pairs]
    there, back = simulated[0].delays(pairs), simulated[0].delays([pair[::-1] for pair in pairs])
    assert there["delay_low"].tolist() == pytest.approx((-back["delay_high"]).tolist(), nan_ok=True, abs=1e-9)
    assert (there["verdict"] == "leads").tolist() == (back["verdict"] == "follows").tolist()


@given(st.floats(0.01, 100), st.floats(-50, 50))
@settings(max_examples=5)
def test_times_follow_the_clock(scale, start):
    times = np.array(DESIGNS["6 uneven"], float)
    courses = sigmoids(times, [2, 4, 9])
    plain, moved = (lw.fit_curves(series(courses, each)).genes for each in (times, start + scale * times))
    assert ((moved["time"] - start) / scale).tolist() == pytest.approx(plain["time"].tolist(), rel=1e-2)


def test_three_times_without_replicates_claim_nothing():
    curves = lw.fit_curves(series(sigmoids(np.arange(3.0), np.linspace(0, 2, 50), 9), range(3), copies=1))
    assert curves.genes[["p_adjusted", "time"]].isna().all(axis=None)
    assert "cannot be told from noise" in curves.notes[0]
    assert curves.delays([("G0", "G49")])["verdict"].tolist() == ["unsure"]


@pytest.mark.parametrize(("n_times", "copies"), [(3, 3), (6, 1), (10, 1), (40, 1), (300, 1), (60, 2)])
def test_any_number_of_times(n_times, copies):
    times = np.linspace(0, 20, n_times)
    courses = np.vstack([sigmoids(times, np.linspace(7, 13, 20), 3, 2.5), np.zeros((100, n_times))])
    curves = lw.fit_curves(series(courses, times, copies=copies, noise=0.1))
    assert curves.period is None
    assert curves.genes["time"][20:].notna().sum() <= 4
    assert curves.delays([("G0", "G19")])["verdict"].tolist() == ["leads"]
    assert any("no replicates" in note for note in curves.notes) == (copies == 1)


def test_gaps_unequal_replicates_and_genes_that_say_nothing():
    times, rng = np.repeat(np.arange(0, 16.0, 2), [3, 1, 2, 3, 3, 1, 4, 2]), np.random.default_rng(0)
    values = sigmoids(times, np.full(60, 7)) + rng.normal(0, 0.1, (60, len(times)))
    values[10:][rng.random((50, len(times))) < 0.2] = np.nan
    values[0], values[1, 1:], values[2, :3] = 5, np.nan, np.nan
    genes = lw.fit_curves(responses.prepared(values, pd.DataFrame({"time": times}))).genes
    assert genes["p_adjusted"][:2].isna().all()
    assert genes.loc["G0", "change"] == pytest.approx(0, abs=1e-9)
    assert genes["time"][2:].tolist() == pytest.approx([7] * 58, abs=1)


def test_exact_data():
    times = np.arange(0, 21.0, 2)
    curves = lw.fit_curves(series(sigmoids(times, np.linspace(6, 12, 9)), times, noise=0))
    assert curves.genes["time"].tolist() == pytest.approx(np.linspace(6, 12, 9), abs=0.2)


def test_data_that_were_only_read_give_the_same_curves(simulated):
    source = simulated[0].data._origin.preparation.source
    table = pd.DataFrame(source.values, index=source.genes, columns=source.samples.index)
    curves = lw.fit_curves(lw.Expression.from_frame(table, times=source.times, uneven="order"))
    pd.testing.assert_frame_equal(curves.genes, simulated[0].genes)
    assert "Normalised" in curves.notes[0]


@pytest.mark.parametrize("named", [True, False])
def test_batches_and_replicates_with_levels_of_their_own_cost_no_power(named):
    rng, times = np.random.default_rng(0), np.repeat(DESIGNS["6 even"], 3)
    values = rng.normal(0, 0.2, (500, 18)) + np.tile(rng.normal(0, 2, (500, 3)), 6)
    values[:100] += sigmoids(times, [10], 1.2)
    sheet = pd.DataFrame({"time": times, "batch" if named else "replicate": [1, 2, 3] * 6})
    curves = lw.fit_curves(responses.prepared(values[:, 1:], sheet[1:]))
    called = curves.genes["time"].notna()
    assert called[:100].mean() > 0.95
    assert called[100:].sum() < 12
    assert curves.genes["change"][:100].std() < 0.25


def test_each_run_has_its_curves():
    times = np.arange(0, 21.0, 2)
    runs = lw.Runs({name: series(sigmoids(times, [half, 10]), times) for name, half in (("a", 6), ("b", 14))})
    curves = lw.fit_curves(runs)
    verdicts = [each.delays([("G0", "G1")])["verdict"][0] for each in (curves["a"], curves["b"], curves)]
    assert (curves.names, verdicts) == (("a", "b"), ["leads", "follows", "unsure"])
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(curves))["b"].genes, curves["b"].genes)


def test_progress_and_cancelling():
    times, heard, stop = np.arange(6.0), [], threading.Event()
    data = series(sigmoids(times, np.linspace(1, 4, 30)), times)
    with pytest.raises(lw.Cancelled):
        lw.fit_curves(data, progress=lambda *_: stop.set(), cancel=stop)
    lw.fit_curves(data, progress=lambda *told: heard.append(told))
    assert heard[-1] == (30, 30)


def test_errors_name_the_remedy(simulated):
    curves = simulated[0]
    for call, words in [
        (lambda: lw.fit_curves("counts.csv"), "prepare"),
        (lambda: lw.fit_curves(lw.Expression.from_array(np.eye(4))), "times="),
        (lambda: lw.fit_curves(curves.data, period=-1), "0 for no cycle"),
        (lambda: lw.fit_curves(curves.data, period=1440), "unit of time"),
        (lambda: curves.delays(("G1", "G2")), "list of pairs"),
        (lambda: curves.curve("absent"), "No gene 'absent'"),
        (lambda: curves["G1"], "curve"),
    ]:
        with pytest.raises(lw.InputError, match=words):
            call()


def test_egf_early_genes_rise_before_fosl1(egf):
    curves = lw.fit_curves(egf)
    found = curves.delays([("EGR2", "FOSL1"), ("NR4A1", "FOSL1")])
    assert found["verdict"].tolist() == ["leads", "leads"]
    assert found["delay"].between(5, 20).all()
    early = curves.genes.loc[[curves._id(name) for name in ("EGR2", "NR4A1", "ATF3")]]
    assert (early["two_swings"] & (early["change"] > 1) & (early["time"] < 20)).all()


def test_unspliced_rna_comes_before_its_message(real):
    curves = lw.fit_curves(real("myc-counts"))
    sure = curves.genes.index[curves.genes["p_adjusted"] < 0.01]
    verdicts = curves.delays([(f"pre_{gene}", gene) for gene in sure if f"pre_{gene}" in sure])["verdict"]
    assert (verdicts == "leads").mean() > 0.7
    assert (verdicts == "follows").mean() < 0.02


def test_an_erratic_gene_that_starts_at_nothing_rises(real):
    curves = lw.fit_curves(real("lps-brain-counts"))
    gene = curves.genes.loc[curves._id("Csf3")]
    assert gene["change"] > 4
    assert gene["time"] < 6


def test_among_flat_genes_a_flat_genes_curve_hardly_follows_its_noise():
    times = np.arange(6.0)
    changes = lw.fit_curves(series(np.zeros((2000, 6)), times, noise=1)).genes["change"]
    assert changes.abs().mean() < 0.04
