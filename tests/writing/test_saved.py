import io
import json
import os
import re
import subprocess
import sys
import tracemalloc
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.widgets.parts import descendants
from lagnet_widgets.writing.saved import file
from lagnet_widgets.writing.saved.file import read_saved, saved_bytes
from lagnet_widgets.writing.tables import table_of

from support import awkward_data, expression

VERSION_1 = Path(__file__).parents[1] / "data" / "version-1.lagnet"
VERSION_2 = VERSION_1.with_name("version-2.lagnet")


def reopened(analysis):
    return read_saved(io.BytesIO(saved_bytes(analysis)), "again")


def assert_same(loaded, original):
    assert (loaded.view, loaded.seed) == (original.view, original.seed)
    pd.testing.assert_frame_equal(loaded.data.values, original.data.values, check_column_type=False)
    assert loaded.data.annotations.fillna("").to_dict() == original.data.annotations.fillna("").to_dict()
    assert (loaded.data.summary, loaded.data.notes) == (original.data.summary, original.data.notes)
    pd.testing.assert_frame_equal(loaded.data.samples, original.data.samples, check_index_type=False)
    origins = [each.data._origin for each in (loaded, original)]
    assert np.array_equal(*(origin.measured.values for origin in origins), equal_nan=True)
    assert origins[0].left_out == origins[1].left_out
    assert loaded.cached.edges.equals(original.cached.edges)
    for method in ("paper", "calibrated"):
        assert (
            loaded.with_view(lag_method=method).table().equals(original.with_view(lag_method=method).table())
        )
    assert list(loaded.spurious) == list(original.spurious)
    assert all(loaded.spurious[null].curve().equals(each.curve()) for null, each in original.spurious.items())


def test_everything_comes_back(analysis, tmp_path):
    changed = analysis.with_view(
        target_dfdr=0.01, layout="wheel", reflect=True, alpha=0.05, tab="tail", sort_by="lag"
    )
    assert_same(lw.load_analysis(lw.save_analysis(changed, tmp_path / "a.lagnet")), changed)


@pytest.mark.parametrize(
    "data", [awkward_data(), expression(np.eye(5), timed=False), lw.simulate(30, lagged_groups=1, rng=0).data]
)
def test_unusual_data_come_back(data):
    original = lw.analyse(data, n_nulls=2)
    assert_same(reopened(original), original)


def test_a_version_1_file_opens_whole():
    loaded = lw.load_analysis(VERSION_1)
    assert loaded.data.matrix.shape == (24, 12)
    assert (loaded.view.threshold, loaded.view.layout, loaded.view.alpha, loaded.seed) == (
        0.92,
        "wheel",
        0.05,
        7,
    )
    assert loaded.cached.edges.equals(lw.build_network(loaded.data).edges)
    assert {null: each.n_resamples for null, each in loaded.spurious.items()} == {
        "permutation": 3,
        "autocorrelated": 3,
    }
    for method in ("paper", "calibrated"):
        assert len(loaded.with_view(lag_method=method).lag_test.edges) == len(loaded.shown) > 0


def rewritten(change, source=VERSION_1):
    content = io.BytesIO()
    with zipfile.ZipFile(source) as original, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as copy:
        members = {name: original.read(name) for name in original.namelist()}
        manifest = json.loads(members["manifest.json"])
        change(manifest, members)
        for name, member in (members | {"manifest.json": json.dumps(manifest)}).items():
            copy.writestr(name, member)
    return content


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(lw.InputError, match=r"format 99.*Upgrade"):
        read_saved(rewritten(lambda manifest, _: manifest.update(version=99)), "a.lagnet")


def test_a_setting_from_a_later_release_asks_for_an_upgrade():
    with pytest.raises(lw.InputError, match=r"'sparkle'.*Upgrade"):
        read_saved(rewritten(lambda manifest, _: manifest["view"].update(sparkle=True)), "a.lagnet")


def stored(members, name):
    return np.load(io.BytesIO(members[f"{name}.npy"]))


def test_format_1_gives_back_every_value_that_it_holds():
    with zipfile.ZipFile(VERSION_1) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest, loaded = json.loads(members["manifest.json"]), lw.load_analysis(VERSION_1)
    about, data = manifest["data"], loaded.data
    assert np.array_equal(data.matrix, stored(members, "values"))
    assert (data.genes.tolist(), data.times.tolist()) == (about["genes"], about["times"])
    assert (data.name, data.time_unit, list(data.notes)) == (
        about["name"],
        about["time_unit"],
        about["notes"],
    )
    assert data.annotations.to_dict("list") == about["annotations"]
    assert data.samples["time"].tolist() == about["times"]
    assert np.array_equal(loaded.cached._links, stored(members, "edges"))
    assert json.loads(json.dumps(asdict(loaded.view))).items() >= manifest["view"].items()
    for null, spurious in loaded.spurious.items():
        for index, strengths in enumerate(spurious._nulls):
            for kind in ("lagged", "contemporaneous"):
                assert np.array_equal(
                    getattr(strengths, kind), stored(members, f"nulls/{null}/{index}/{kind}")
                )
    for method in ("paper", "calibrated"):
        table = loaded.with_view(lag_method=method).table()
        assert np.array_equal(table["p_value"], stored(members, f"lag_tests/{method}/250")[table.index])
    assert_same(reopened(loaded), loaded)


def test_format_2_gives_back_pooled_prepared_and_compared_runs_with_every_result():
    loaded = lw.load_analysis(VERSION_2)
    then = pd.read_csv(VERSION_1.with_name("version-2.csv"), index_col=0).fillna({"marks": ""})
    now = loaded.table()[then.columns].astype(then.dtypes)
    pd.testing.assert_frame_equal(now, then, check_index_type=False, check_exact=False, rtol=1e-5)
    assert (loaded.data.names, loaded.data["heat"].samples.shape[0]) == (("heat", "cold"), 26)
    assert len(lw.prepare(loaded.data, genes="all").genes) > len(loaded.data.genes) == 50
    assert loaded.table()["verdict"].isin(["leads", "follows"]).any()
    assert {module for _, module in lw.to_networkx(loaded).nodes(data="module")} >= {1, 2}
    assert reopened(loaded).table().equals(loaded.table())


def test_format_3_gives_back_conditions_with_their_curves_differences_and_regulators():
    loaded = lw.load_analysis(VERSION_1.with_name("version-3.lagnet"))
    then = pd.read_csv(VERSION_1.with_name("version-3.csv"))
    now = table_of(loaded, "genes")[then.columns].astype(then.dtypes)
    pd.testing.assert_frame_equal(now, then, check_exact=False, rtol=1e-5)
    assert (loaded.data.names, loaded.differences.reference) == (("ko", "wt"), "wt")
    assert set(table_of(loaded, "drivers")["name"]) == {"Sym6"}
    assert table_of(loaded, "modules")["name"][0] == "early"
    assert "leads" in set(loaded.table()["verdict"])
    assert lw.prepare(loaded.data, genes=12).samples["batch"].nunique() == 3


def test_format_2_gives_back_the_clock_of_a_run_that_was_pooled_in_another_unit():
    old = lw.load_analysis(VERSION_1.with_name("version-2-units.lagnet"))
    for loaded in (old, reopened(old)):
        assert lw.prepare(loaded.data)["hours"].times.tolist() == list(range(0, 480, 60))


@pytest.mark.parametrize(
    "member", ["runs/0/values", "runs/1/measured", "edges", "nulls/permutation/0/lagged", "evidence"]
)
def test_a_member_that_outgrows_its_data_is_refused_before_it_is_unpacked(member):
    def inflate(_, members):
        assert f"{member}.npy" in members
        members[f"{member}.npy"] += bytes(5_000_000)

    content = rewritten(inflate, VERSION_2)
    tracemalloc.start()
    try:
        with pytest.raises(lw.InputError, match=rf"damaged.*{member}\.npy is larger"):
            read_saved(content, "a.lagnet")
        assert tracemalloc.get_traced_memory()[1] < 2_500_000
    finally:
        tracemalloc.stop()


def test_a_manifest_that_is_mostly_padding_is_refused(monkeypatch):
    monkeypatch.setattr(file, "_SMALL_MANIFEST", 1000)
    assert read_saved(rewritten(lambda *_: None), "a.lagnet").seed == 7
    with pytest.raises(lw.InputError, match=r"manifest\.json is larger"):
        read_saved(rewritten(lambda manifest, _: manifest.update(padding=" " * 10**6)), "a.lagnet")


def spoil_edges(field, value):
    def spoil(edges):
        edges[field][0] = value
        return edges

    return spoil


@pytest.mark.parametrize(
    ("member", "spoil"),
    [
        ("nulls/autocorrelated/0/lagged", lambda _: np.array([0.99, 0.91])),
        ("nulls/permutation/1/contemporaneous", lambda _: np.array([np.nan])),
        ("nulls/permutation/1/lagged", lambda _: np.array([7.0])),
        ("lag_tests/paper/250", lambda p_values: p_values * 0 - 5),
        ("lag_tests/calibrated/250", lambda p_values: p_values + 1),
        ("edges", spoil_edges("r", np.nan)),
        ("edges", spoil_edges("strength", 3)),
        ("edges", spoil_edges("shift", 99)),
    ],
)
def test_impossible_values_are_damage(member, spoil):
    def change(_, members):
        np.save(content := io.BytesIO(), spoil(stored(members, member)))
        members[f"{member}.npy"] = content.getvalue()

    with pytest.raises(lw.InputError, match="damaged"):
        read_saved(rewritten(change), "a.lagnet")


def test_replicates_and_left_out_genes_come_back():
    table = b"gene,kind,0h_1,0h_2,1h_2,2h_1,2h_2\nA,x,1,2,5,3,4\nB,y,4,,1,2,9\nC,z,4,4,,2,1\n"
    with pytest.warns(lw.DataWarning):
        original = lw.analyse(lw.read_expression(table), n_nulls=1)
    loaded = reopened(original)
    assert_same(loaded, original)
    assert loaded.data.samples["replicate"].tolist() == [1, 2, 2, 1, 2]
    assert loaded.data._measured.values[2].tolist()[3:] == [2, 1]


def test_annotations_of_any_type_are_saved_and_exported(tmp_path):
    plain = lw.simulate(4, contemporaneous_groups=1, group_size=4, noise=0.05, rng=0).data
    facts = {
        "score": [np.inf, -np.inf, 1.5, np.nan],
        "day": pd.to_datetime(["2024-03-01", "2024-03-01", None, "2025-01-01"]),
        "terms": [["a", "b"], [], ["a", "b"], [1, np.inf]],
        "odd": [{"a": 1}, (1, 2), np.arange(2), pd.Timedelta("1h")],
        7: [1, "one", True, None],
    }
    annotations = pd.DataFrame(facts, index=plain.genes)
    analysis = lw.analyse(
        lw.Expression(plain.values, times=plain.times, annotations=annotations), n_nulls=1, lags="all"
    )
    loaded = lw.load_analysis(lw.save_analysis(analysis, tmp_path / "a.lagnet"))
    kept = ["score", "day", "terms", 7]
    pd.testing.assert_frame_equal(loaded.data.annotations[kept], analysis.data.annotations[kept])
    for name in facts:
        app = lw.Explorer(analysis, colour_by=name)
        for ending in ("svg", *("graphml", "cyjs") * (name == "score")):
            app.export(tmp_path / f"a.{ending}")
        assert "Something went wrong" not in str([vars(each) for each in descendants(app)])
        app.close()
    assert lw.to_networkx(analysis).nodes["G1"]["terms"] == "a; b"


@pytest.mark.slow
def test_the_draft_of_a_killed_save_is_removed_by_the_next(analysis, tmp_path):
    program = (
        "import os, sys; from lagnet_widgets.writing.atomic import write_atomically\n"
        "os.fsync = lambda _: os._exit(1); write_atomically(sys.argv[1], b'half')"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "a.lagnet"], check=False)
    [draft] = tmp_path.iterdir()
    (running := draft.with_name(re.sub(r"-\d+-(?=\w{32})", f"-{os.getpid()}-", draft.name))).touch()
    saved = lw.save_analysis(analysis, tmp_path / "a.lagnet")
    assert set(tmp_path.iterdir()) == {saved, running}


def test_a_pickle_inside_is_never_loaded():
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}]), allow_pickle=True)
    with pytest.raises(lw.InputError, match="damaged"):
        read_saved(
            rewritten(lambda _, members: members.update({"values.npy": pickled.getvalue()})), "a.lagnet"
        )


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_damage_is_reported_or_harmless(where, cut):
    content = bytearray(VERSION_1.read_bytes())
    position = int(where * len(content))
    content[position] ^= 0xFF
    try:
        loaded = read_saved(io.BytesIO(content[:position] if cut else content), "a.lagnet")
    except lw.InputError as error:
        loaded = str(error)
    if isinstance(loaded, str):
        assert loaded.startswith("a.lagnet ")
    else:
        assert_same(loaded, lw.load_analysis(VERSION_1))


def test_a_failed_write_leaves_the_old_file(analysis, tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    (path := tmp_path / "a.lagnet").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        lw.save_analysis(analysis, path)
    assert [(each, each.read_text()) for each in tmp_path.iterdir()] == [(path, "old")]


def test_missing_places_are_named(analysis, tmp_path):
    with pytest.raises(lw.InputError, match="does not exist"):
        lw.save_analysis(analysis, tmp_path / "nowhere" / "a.lagnet")
    with pytest.raises(lw.InputError, match="no file"):
        lw.load_analysis(tmp_path / "a.lagnet")


def test_the_table_reader_recognises_a_saved_analysis():
    with pytest.raises(lw.InputError, match="load_analysis"):
        lw.read_expression(VERSION_1)
