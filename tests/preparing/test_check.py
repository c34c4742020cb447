import itertools

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.preparing.checks import faults, flagged_patterns


def sound(seed=0, n_genes=400, n_times=18, smoothness=0.6):
    return lw.simulate(n_genes, n_times, smoothness=smoothness, lagged_groups=3, rng=seed).data.matrix.copy()


def timed(matrix):
    return lw.Expression.from_array(matrix, times=range(matrix.shape[1]))


def kinds(data):
    return lw.check(data).findings["kind"].tolist()


def planted(kind, seed, n_times=18):
    rng, matrix = np.random.default_rng(seed), sound(seed + 100, n_times=n_times)
    if kind == "counts":
        return rng.poisson(2 ** (matrix / 2 + rng.normal(7, 2, (400, 1))) * rng.lognormal(0, 0.4, n_times))
    if kind == "outlier":
        matrix[:, rng.integers(1, n_times - 1)] += rng.normal(0, 3, 400)
    if kind == "alternating":
        matrix += rng.normal(0, 0.6, (400, 1)) * (-1) ** np.arange(n_times)
    if kind == "shared_pattern":
        matrix += rng.uniform(0.5, 2, (400, 1)) * np.where(np.arange(n_times) // 3 % 3, 1, -1)
    return sound(seed, n_times=6) if kind == "few_times" else matrix


@pytest.mark.parametrize("smoothness", [0, 0.5, 0.9])
@pytest.mark.parametrize("groups", [0, 2])
def test_sound_data_raise_nothing(smoothness, groups):
    """Two groups hold a third of the genes, and with no smoothness their signals often zigzag by chance."""
    sizes = list(itertools.product((30, 120, 600), (12, 18, 30))) * 7
    options = {"smoothness": smoothness, "contemporaneous_groups": groups}
    made = (
        lw.simulate(*size, **options, group_size=size[0] // 6, rng=seed) for seed, size in enumerate(sizes)
    )
    assert np.mean([not kinds(each.data) for each in made]) >= 0.95


@pytest.mark.parametrize("kind", ["counts", "outlier", "alternating", "shared_pattern", "few_times"])
@pytest.mark.parametrize("seed", range(4))
def test_a_planted_fault_is_found_and_its_remedy_ends_it(kind, seed):
    data = timed(planted(kind, seed))
    assert kinds(data) == [kind]
    call = lw.check(data).findings["remedy"][0].partition("In Python: ")[2].removesuffix(".")
    assert kinds(eval(call, {"prepare": lw.prepare, "data": data})) == []


def test_an_outlier_is_found_among_replicates_and_without_times():
    matrix = np.tile(sound(n_times=10, n_genes=200), 3) + np.random.default_rng(1).normal(0, 0.2, (200, 30))
    matrix[:, 14] = matrix[::-1, 14]
    for times in ([*range(10)] * 3, None):
        (message,) = lw.check(lw.Expression.from_array(matrix, times=times)).findings["message"]
        assert "'sample 15'" in message


def test_a_remedy_does_not_undo_an_earlier_one():
    data = lw.prepare(timed(planted("outlier", 0)), drop=["sample 18"])
    assert "drop=['sample 18', 'sample " in lw.check(data).findings["remedy"][0]


def test_an_outlier_of_one_run_is_dropped_from_that_run_alone():
    runs = lw.Runs({"good": timed(sound()), "bad": timed(planted("outlier", 0))})
    (remedy,) = lw.check(runs).findings["remedy"]
    ready = eval(remedy.partition("In Python: ")[2].removesuffix("."), {"prepare": lw.prepare, "data": runs})
    assert (kinds(ready), len(ready["good"].samples), len(ready["bad"].samples)) == ([], 18, 17)


def test_one_effect_on_all_genes_of_a_small_table():
    rng = np.random.default_rng(0)
    assert "shared_pattern" in kinds(timed(rng.normal(size=24) + rng.normal(0, 0.3, (60, 24))))


@pytest.mark.parametrize(
    ("name", "found"), [("alpha", True), ("cdc15", True), ("cdc28", False), ("elu", False)]
)
def test_the_zigzag_of_yeast(yeast_file, name, found):
    data = lw.datasets.yeast(name)
    assert kinds(data) == kinds(lw.prepare(data)) == ["alternating"] * found


@pytest.mark.parametrize(
    ("name", "kind"), [("one-pattern.csv.gz", "shared_pattern"), ("heart-fly.tsv.gz", "few_times")]
)
def test_real_faults(yeast_file, name, kind):
    assert kind in kinds(lw.prepare(yeast_file.parent / "experiments" / name))


def test_it_takes_data_and_prints_its_findings():
    assert "zigzag" in repr(lw.check(timed(planted("alternating", 0))))
    with pytest.raises(lw.InputError, match="read_expression"):
        lw.check("counts.csv")


@pytest.mark.parametrize(
    ("same_genes", "smooth", "found"), [(True, True, 0), (False, True, 2), (True, False, 2)]
)
def test_a_smooth_pattern_in_the_same_genes_of_two_runs_is_their_response(same_genes, smooth, found):
    rng = np.random.default_rng(0)
    parts = rng.gamma(2, size=(2, 300, 1))
    shape = np.sin(np.arange(12) / 3) if smooth else np.resize([1, 1, -1, -1], 12)
    runs = [
        timed(parts[0 if same_genes else run] * shape + rng.normal(0, 0.5, (300, 12))) for run in range(2)
    ]
    assert (lw.check(lw.Runs(runs)).findings["kind"] == "shared_pattern").sum() == found


def replicated(shape, *, agree=True, seed=0):
    """300 genes that share one shape over its times, in triplicate; or whose replicates take it in turn."""
    rng, times = np.random.default_rng(seed), np.repeat(np.arange(len(shape)), 3)
    scores = np.asarray(shape, float)[times] * (1 if agree else np.tile([3, 0, 0], len(shape)))
    values = rng.normal(0, 1, (300, 1)) * scores + rng.normal(0, 0.1, (300, len(times)))
    return pd.DataFrame(values, columns=[f"S{at}" for at in range(len(times))]).rename("G{}".format), times


@pytest.mark.parametrize(
    ("shape", "agree", "found"),
    [
        (np.linspace(0, 2, 10), True, False),
        ([0, 1, 2, 2, 1, 0.5], True, False),
        (np.linspace(0, 2, 10), False, True),
        ([0, 0, 2, 2, 0, 2, 0, 0, 2, 2], True, True),
    ],
)
def test_a_smooth_pattern_on_which_replicates_agree_is_the_response(shape, agree, found):
    values, times = replicated(shape, agree=agree)
    assert ("shared_pattern" in kinds(lw.prepare(values, times=times))) == found


@pytest.mark.parametrize("name", ["dexamethasone", "malaria-sa250"])
def test_a_strong_response_is_no_fault(real, name):
    assert kinds(real(name)) == []


@pytest.mark.parametrize("shape", [[0, 2, 2, 0, 2, 0, 0, 2], [0, 0, 0, 0, 2, 2, 2, 2]])
def test_a_pattern_that_follows_the_batch_is_put_down_to_it_however_smooth(shape):
    values, times = replicated(shape)
    sheet = pd.DataFrame({"sample": values.columns, "time": times, "batch": np.repeat(shape, 3)})
    findings = lw.check(lw.prepare(values, samples=sheet)).findings.set_index("kind")
    assert "follows the sheet's batch" in findings["message"]["shared_pattern"]


@pytest.mark.parametrize(
    ("label", "times", "found"),
    [
        ("S", np.random.default_rng(0).uniform(0, 10, 120), True),
        ("cell_", np.arange(120), True),
        ("S", np.arange(120), False),
        ("S", np.r_[np.arange(60), 60 + 8 * np.arange(60)], False),
    ],
)
def test_single_cells_along_a_pseudotime(label, times, found):
    values = pd.DataFrame(np.random.default_rng(1).normal(8, 1, (24, 120))).rename("G{}".format)
    data = lw.prepare(values.add_prefix(label), times=times)
    assert ("single_cells" in kinds(data)) == found
    assert "single_cells" not in flagged_patterns(lw.Runs({"one": data, "other": data}))


def test_few_times_are_a_finding_but_no_fault_of_a_prepared_course():
    data = timed(planted("few_times", 0))
    assert [each.kind for each in faults(data)] == kinds(lw.prepare(data)) == ["few_times"]
    assert faults(lw.prepare(data)) == []
