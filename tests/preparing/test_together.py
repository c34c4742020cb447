"""Conditions, batches and controls in `prepare`."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.preparing.prepare import prepare_again, with_reference
from lagnet_widgets.preparing.scale import size_factors
from lagnet_widgets.preparing.together import chosen_reference
from lagnet_widgets.writing.saved.data import describe_data, read_data

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
TIMES = (0, 1, 2, 4, 8)


def design(times=None, copies=3):
    times = times or {"ko": TIMES, "wt": TIMES}
    rows = [(name, time, copy + 1) for name, own in times.items() for time in own for copy in range(copies)]
    sheet = pd.DataFrame(rows, columns=["condition", "time", "replicate"])
    return sheet.assign(sample=[f"S{at}" for at in range(len(sheet))])


def logs(sheet, n_genes=60, noise=0.2, seed=0):
    values = np.random.default_rng(seed).normal(8, noise, (n_genes, len(sheet)))
    return pd.DataFrame(values, columns=sheet["sample"].tolist()).rename("G{}".format)


def counts(sheet):
    return (2 ** logs(sheet) * np.where(sheet["condition"] == "ko", 4, 1)).round()


def shared_baseline():
    labels = [f"{name}{time}h_rep{copy}" for name, time in [("", 0)] for copy in (1, 2, 3)]
    labels += [
        f"{name}_{time}h_rep{copy}" for name in ("mock", "drug") for time in TIMES[1:] for copy in (1, 2, 3)
    ]
    return (2 ** logs(pd.DataFrame({"sample": labels}), 400)).round()


def measured(data):
    return data._measured.values


def reloaded(data, path):
    about = json.loads(json.dumps(describe_data(data, arrays := {})))
    with zipfile.ZipFile(path / "data.zip", "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)
    with zipfile.ZipFile(path / "data.zip") as archive:
        return read_data(archive, about)


def test_conditions_are_normalised_together_at_times_of_their_own():
    sheet = design({"ko": (0, 3, 6, 9), "wt": TIMES})
    data = lw.prepare(table := counts(sheet), samples=sheet)
    assert (data._reference, data["ko"].times.tolist()) == ("wt", [0, 3, 6, 9])
    expected = np.log2(table / size_factors(table.to_numpy()) + 1)
    assert np.hstack([measured(data["ko"]), measured(data["wt"])]) == pytest.approx(expected.to_numpy())
    assert "2 conditions" in data.summary


def test_a_shared_baseline_counts_once_in_the_depths_and_is_dropped_from_all():
    data = lw.prepare(table := shared_baseline())
    assert data["drug"].samples["size_factor"][:3].tolist() == pytest.approx(
        size_factors(table.to_numpy())[:3]
    )
    fewer = lw.prepare(data, drop=["mock 0h_rep2"])
    assert ["0h_rep2" in fewer[name].samples.index for name in fewer.names] == [False, False]


def test_a_gene_that_responds_in_one_condition_is_kept_in_all():
    table = logs(sheet := design(), 400, noise=0.05)
    table.iloc[:20] += np.where(sheet["condition"] == "ko", sheet["time"], 0) / 4
    table.iloc[20:40] += sheet["time"].to_numpy() / 5
    assert set(lw.prepare(table, samples=sheet, genes=20)["wt"].genes) == set(table.index[:20])


@pytest.mark.parametrize(
    ("names", "reference"),
    [
        (["KO", "WT"], "WT"),
        (["drug", "Vehicle"], "Vehicle"),
        (["siMYC", "siCtrl"], "siCtrl"),
        (["KO mock", "WT LPS", "WT mock"], "WT mock"),
        (["heat", "growth", "newt"], "heat"),
    ],
)
def test_the_reference_looks_like_a_control_or_is_the_first(names, reference):
    assert chosen_reference(names, None) == reference


def test_the_reference_can_be_changed_and_stays(tmp_path):
    data = lw.prepare(
        counts(sheet := design({"ko": (0, 3, 6, 9), "wt": TIMES})), samples=sheet, reference="KO"
    )
    for copy in (data, lw.prepare(data, log=False), lw.prepare(reloaded(data, tmp_path))):
        assert copy._reference == "ko"
    assert with_reference(data, "wt")._reference == "wt"
    with pytest.raises(lw.InputError, match="not one of the conditions: 'ko', 'wt'"):
        lw.prepare(data, reference="mutant")
    with pytest.raises(lw.InputError, match="only one"):
        lw.prepare(data["wt"], reference="wt")


def test_pooled_runs_stay_pooled_unless_a_reference_is_named(tmp_path):
    runs = lw.read_runs(counts(sheet := design()), samples=sheet, uneven="order")
    assert lw.prepare(runs)._reference is reloaded(lw.prepare(runs), tmp_path)._reference is None
    assert lw.prepare(runs, reference="ko")._reference == "ko"


def test_batches_are_removed_as_least_squares_would_also_with_gaps():
    sheet = design().drop(index=[1, 5]).assign(batch=lambda it: it["replicate"].map("day {}".format))
    effects = np.random.default_rng(1).normal(0, 2, (60, 3))
    table = logs(sheet) + effects[:, sheet["replicate"] - 1]
    table.iloc[0, [2, 9]] = np.nan
    data = lw.prepare(table, samples=sheet)
    cells = pd.get_dummies(sheet["condition"] + sheet["time"].astype(str)).to_numpy(float)
    contrasts = np.array([[1, 0], [0, 1], [-1, -1]])[sheet["replicate"] - 1]
    for row, values in enumerate(table.to_numpy()[:3]):
        known = ~np.isnan(values)
        fitted = np.linalg.lstsq(np.hstack([cells, contrasts])[known], values[known], rcond=None)[0]
        assert measured(data)[row] == pytest.approx(values - contrasts @ fitted[-2:], nan_ok=True)
    assert any(note.startswith("Took out the effect of the batches") for note in data.notes)


@pytest.mark.parametrize(
    ("batch", "words"),
    [
        (lambda it: it["condition"] + "!", "confounded with the conditions"),
        (lambda it: it["time"] // 3, "confounded with time"),
        (lambda it: it["replicate"].where(it["time"] > 0, 9), "confounded with time"),
    ],
)
def test_a_confounded_batch_is_named_and_left_in(batch, words):
    sheet = design().assign(batch=batch)
    data = lw.prepare(table := logs(sheet), samples=sheet, batch_column="batch")
    assert measured(data) == pytest.approx(table.to_numpy())
    assert any(words in note for note in data.notes)


def test_subjects_of_one_condition_each_are_removed_and_the_levels_stay():
    sheet = design().assign(subject=lambda it: it["condition"] + it["replicate"].astype(str))
    effects = np.repeat(np.random.default_rng(1).normal(0, 2, (60, 2, 1, 3)), len(TIMES), axis=2).reshape(
        60, -1
    )
    data = lw.prepare(table := logs(sheet) + effects, samples=sheet, batch_column="subject")
    assert measured(data["ko"]).std(axis=1).max() < 0.3
    assert measured(data["ko"]).mean(axis=1) == pytest.approx(table.iloc[:, :15].mean(axis=1).to_numpy())


@pytest.mark.parametrize("controls", [3, 2])
def test_treated_minus_control_carries_the_noise_of_both(controls):
    sheet = design({"mock": TIMES, "drug": (*TIMES, 16)})
    sheet = sheet[(sheet["condition"] == "drug") | (sheet["replicate"] <= controls)]
    table = (
        logs(sheet, 2000, noise=np.where(sheet["condition"] == "mock", 0.4, 0.1)) + sheet["time"].to_numpy()
    )
    data = lw.prepare(table, samples=sheet, control="mock", genes="all")
    pairs = measured(data).reshape(2000, len(TIMES), controls)
    assert (type(data), data.times.tolist()) == (lw.Expression, list(TIMES))
    # The scatter of the replicates foretells how far their mean lies from the truth, which is 0.
    assert pairs.var(axis=2, ddof=1).mean() / controls == pytest.approx(np.mean(data.matrix**2), rel=0.06)


def test_a_shared_baseline_less_itself_is_zero_and_keeps_its_scatter():
    data = lw.prepare(shared_baseline(), control="mock", genes="all")
    scatter = measured(data).reshape(400, len(TIMES), 3).var(axis=2, ddof=1).mean(axis=0)
    assert data.matrix[:, 0] == pytest.approx(0)
    assert scatter[0] == pytest.approx(scatter[1:].mean(), rel=0.15)


@pytest.mark.parametrize("names", [("mock", "drug"), ("low", "mock", "high")])
def test_a_subtracted_control_survives_saving_and_can_be_put_back(names, tmp_path):
    sheet = design(dict.fromkeys(names, TIMES))
    data, whole = (lw.prepare(counts(sheet), samples=sheet, control=control) for control in ("mock", None))
    copy = reloaded(data, tmp_path)
    pd.testing.assert_frame_equal(lw.prepare(copy).values, data.values)
    pd.testing.assert_frame_equal(lw.prepare(copy, control=None).values, whole.values)
    assert len(prepare_again(copy, drop=["S0"]).samples) == len(data.samples) - 1


def test_dropping_a_sample_leaves_each_run_its_options():
    table, times = counts(design({"wt": range(6)}, 2)), np.repeat(range(6), 2)
    raw = lw.prepare(table, times=times, log=False, normalise=False, drop=["S0"])
    runs = lw.Runs({"raw": raw, "logged": lw.prepare(table, times=times)})
    again = prepare_again(runs, drop=["raw S2"])
    pd.testing.assert_frame_equal(again["logged"].values, runs["logged"].values)
    assert (again["raw"].matrix.max() > 100, len(again["raw"].samples)) == (True, 10)


def test_saving_keeps_the_clock_of_a_run_in_another_unit(tmp_path):
    values = lw.simulate(30, 8, rng=0).data.matrix
    first, second = (
        lw.prepare(lw.Expression.from_array(values, times=np.arange(8) * step, time_unit=unit))
        for step, unit in ((60, "min"), (1, "h"))
    )

    copy = reloaded(lw.Runs({"a": first, "b": second}), tmp_path)
    assert lw.prepare(copy)["b"].summary.endswith("60 min apart")
