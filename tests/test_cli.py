import os
import re
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.analysis import workflow
from lagnet_widgets.cli import main
from lagnet_widgets.commands import demo, run
from lagnet_widgets.figures.findings import findings
from lagnet_widgets.writing import report as report_page

QUICKLY = ("--n-nulls=1", "--lag-resamples=20")


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = lw.simulate(40, 14, smoothness=0.6, lagged_groups=2, rng=0).data
    data.values.to_csv("genes.csv")
    return data


@pytest.fixture(autouse=True)
def without_figures(monkeypatch):
    """They take most of a small run's time. The runs in a process of their own still draw them."""
    monkeypatch.setattr(report_page, "_figures", lambda _: {})


def test_run_writes_the_table_the_report_and_the_analysis(table, tmp_path, capsys):
    assert (
        main(["run", "genes.csv", "--threshold", "0.85", "--boundary", "truncate", "--seed", "3", *QUICKLY])
        == 0
    )
    expected = lw.build_network(table, 0.85, boundary="truncate").edges
    written = pd.read_csv("genes-lagnet/relationships.csv")
    assert written["r"].tolist() == pytest.approx(expected["r"].tolist())
    assert written["p_value"].notna().tolist() == (expected["lag"] > 0).tolist()
    assert lw.load_analysis("genes-lagnet/analysis.lagnet").seed == 3
    assert "seed was 3" in (tmp_path / "genes-lagnet/report.html").read_text("utf-8")
    assert f"{len(expected)} relationships" in capsys.readouterr().out


def test_run_keeps_earlier_results_unless_told(table, tmp_path, capsys):
    (report := tmp_path / "report.html").write_text("mine")
    assert main(["run", "genes.csv", "--out", "."]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert report.read_text() == "mine"
    assert main(["run", "genes.csv", "--out", ".", "--overwrite", "--times", "none", *QUICKLY]) == 0
    assert lw.load_analysis("analysis.lagnet").data.times is None


def test_remedies_are_given_as_flags_and_nothing_is_written(table, tmp_path, capsys):
    table.values.drop(columns=table.values.columns[3]).to_csv("uneven.csv")
    assert main(["run", "uneven.csv"]) == 2
    assert "--uneven=" in capsys.readouterr().err
    assert not (tmp_path / "uneven-lagnet").exists()


@pytest.mark.parametrize("verb", ["run", "app"])
def test_a_missing_file_is_one_line(table, capsys, verb):
    assert main([verb, "nothing.csv"]) == 2
    assert capsys.readouterr().err.startswith("lagnet: There is no file")


def test_the_demo_never_overwrites_edits(tmp_path):
    demo.copy_notebooks(tmp_path)
    assert len(list(tmp_path.glob("*.ipynb"))) == len(list(demo.shipped_notebooks().glob("*.ipynb"))) > 3
    assert demo._unedited_tour(tmp_path) is not None
    tour = tmp_path / demo.TOUR
    for edited in (tour.read_text("utf-8").replace("Explorer", "My explorer"), "not a notebook", "[]"):
        tour.write_text(edited, "utf-8")
        demo.copy_notebooks(tmp_path)
        assert tour.read_text("utf-8") == edited
        assert demo._unedited_tour(tmp_path) is None


def test_repeated_series_flags_average_them(table):
    values = table.values
    pd.concat([values.add_prefix("wt_t"), (values + 2).add_prefix("ko_t")], axis=1).to_csv("two.csv")
    assert ran("two.csv", "--series", "wt", "--series", "ko").data.matrix == pytest.approx(table.matrix + 1)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["ascii", "cp932"])
def test_any_terminal_and_any_file_name_will_do(table, tmp_path, encoding):
    name = os.fsdecode(b"caf\xe9.csv" if sys.platform == "linux" else b"cafe.csv")
    (tmp_path / "genes.csv").rename(name)
    command = [sys.executable, "-m", "lagnet_widgets", "run", name, "--n-nulls=1"]
    done = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": encoding}, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert "40 genes" in done.stderr.decode(encoding)
    assert b"relationships" in done.stdout
    assert b"\r" not in done.stderr.replace(os.linesep.encode(), b"")


def test_quiet_prints_nothing(table, capsys):
    ran("genes.csv", "--quiet")
    assert capsys.readouterr() == ("", "")


def test_a_lack_of_memory_and_a_mistyped_number_are_one_line(table, capsys, monkeypatch):
    assert main(["run", "genes.csv", "--max-shift", "two"]) == 2
    assert "--max-shift takes a whole number" in capsys.readouterr().err
    assert main(["run", "genes.csv", "--n-nulls", "0"]) == 2
    assert "--n-nulls must be" in capsys.readouterr().err
    monkeypatch.setattr(run, "cached_network", lambda *_, **__: bytearray(2**62))
    assert main(["run", "genes.csv"]) == 2
    assert "not enough memory" in capsys.readouterr().err


def ran(*flags):
    """With no report and no probabilities of single edges, which the tests above cover."""
    every = workflow.missing_steps

    def steps(*arguments):
        return (step for step in every(*arguments) if step.kind != "evidence")

    with (
        mock.patch.object(run, "OUTPUTS", run.OUTPUTS[::2]),
        mock.patch.object(workflow, "missing_steps", steps),
    ):
        assert main(["run", *flags, *QUICKLY, "--out=out", "--overwrite"]) == 0
    return lw.load_analysis("out/analysis.lagnet")


@pytest.fixture
def counts(table):
    """Two conditions that follow one course, with a sample sheet."""
    rng = np.random.default_rng(0)
    values = rng.poisson(2 ** (np.tile(table.matrix, 2) + 8) * rng.lognormal(0, 0.2, 28))
    frame = pd.DataFrame(values, index=table.genes, columns=[f"S{at}" for at in range(28)])
    frame.to_csv("counts.csv")
    sheet = {"sample": frame.columns, "hours": [*range(14)] * 2, "genotype": ["wt"] * 14 + ["ko"] * 14}
    pd.DataFrame(sheet).to_csv("sheet.csv", index=False)
    return frame


def test_it_prepares_only_when_asked_and_says_when_that_would_help(counts, capsys):
    flags = ["counts.csv", "--samples=sheet.csv", "--series=wt"]
    assert ran(*flags).data.matrix.tolist() == counts.iloc[:, :14].to_numpy().tolist()
    assert "--prepare" in capsys.readouterr().err
    expected = lw.prepare("counts.csv", samples="sheet.csv", series="wt")
    assert ran(*flags, "--prepare").data.matrix == pytest.approx(expected.matrix)
    said = capsys.readouterr()
    assert "--prepare" not in said.err
    assert re.search(r"% of all [\d,]+, and .*% of the [\d,]+ lagged", said.out)


def test_conditions_are_taken_as_they_are_and_give_a_table_each(counts, tmp_path, capsys):
    (tmp_path / "targets.csv").write_text("source,target\nG01,G02\nG01,G03\n")
    analysis = ran("counts.csv", "--samples=sheet.csv", "--targets=targets.csv", "--period=7")
    assert (analysis.data.names, analysis.curves.period, analysis.view.page) == (("wt", "ko"), 7, "overview")
    assert len(pd.read_csv("out/genes.csv")) == len(pd.read_csv("out/differences.csv")) == 40
    said = capsys.readouterr().out.splitlines()
    assert said[0] == findings(analysis)[0]
    assert "genes.csv, modules.csv, differences.csv, drivers.csv" in said[-1]
    ran("counts.csv", "--samples=sheet.csv", "--series=wt")
    assert {path.stem for path in tmp_path.glob("out/*.csv")} == {"genes", "modules", "relationships"}


def test_a_table_of_genes_never_replaces_the_data(table, tmp_path):
    before = (tmp_path / "genes.csv").read_bytes()
    for _ in range(2):
        assert main(["run", "genes.csv", "--out=.", "--overwrite", *QUICKLY]) == 0
    assert (tmp_path / "genes.csv").read_bytes() == before
    assert pd.read_csv("lagnet-genes.csv")["gene"].nunique() == 40


def test_a_file_for_each_sample_with_times_by_label(counts):
    for label in counts.columns[:9]:
        counts[label].to_csv(f"{label}.txt", sep="\t", header=False)
    times = ",".join(f"S{at}={10 * at}" for at in range(1, 9))
    data = ran(*(f"S{at}.txt" for at in range(9)), "--times", times).data
    assert data.times.tolist() == list(range(10, 90, 10))
    assert data.matrix.tolist() == counts.iloc[:, 1:9].to_numpy().tolist()


def test_series_can_be_pooled_or_compared(counts, capsys):
    flags = ["counts.csv", "--samples=sheet.csv", "--prepare"]
    assert ran(*flags, "--pool").data.names == ("wt", "ko")
    assert ran(*flags, "--series=wt", "--compare=ko").table()["recurs"].mean() > 0.9
    assert main(["run", *flags, "--series=wt", "--compare=ko.csv"]) == 2
    assert "no file and no series. The series are 'wt', 'ko'" in capsys.readouterr().err


def test_another_file_that_needs_flags_is_compared_through_its_analysis(counts, capsys):
    assert main(["run", "genes.csv", "--compare=counts.csv"]) == 2
    assert "give its analysis.lagnet to --compare" in capsys.readouterr().err
    ran("counts.csv", "--samples=sheet.csv", "--series=ko", "--prepare", "--time-unit=")
    for other in ("out/analysis.lagnet", "genes.csv"):
        assert ran("genes.csv", "--threshold=0.85", "--compare", other).table()["recurs"].mean() > 0.9


def test_regulators_come_as_a_list_or_a_file(table, tmp_path):
    names = table.genes[:3].tolist()
    (tmp_path / "factors.txt").write_text("\r\n".join(names), "utf-8-sig")
    for given in ("factors.txt", ",".join(names)):
        assert list(ran("genes.csv", "--threshold=0.85", "--regulators", given).view.regulators) == names


def test_an_empty_result_names_a_threshold_that_has_edges(table, capsys):
    lw.simulate(20, 30, rng=0).data.values.to_csv("noise.csv")
    assert not len(ran("noise.csv").shown)
    assert len(
        ran(
            "noise.csv",
            re.search(r"--threshold='?([\d.]+)", capsys.readouterr().out).expand(r"--threshold=\1"),
        ).shown
    )


def test_a_large_network_is_spared_some_work_unless_it_is_asked_for(table, capsys, monkeypatch):
    monkeypatch.setattr(run, "_LARGE", 10)
    monkeypatch.setattr(run, "_JUDGED_IF_LARGE", 20)
    for flags, whole in (([], False), (["--full"], True)):
        edges = ran("genes.csv", "--threshold=0.85", *flags).table()
        assert edges["p_value"][edges["lag"] > 0].notna().all() == whole
        assert ("--full" in capsys.readouterr().out) != whole


def test_the_citation_file_has_this_version():
    assert f"\nversion: {lw.__version__}\n" in (Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8")
