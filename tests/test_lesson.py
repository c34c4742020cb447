"""What the yeast lesson tells its students. The figures are read from its text."""

import re

import nbformat
import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.analysis.named_modules import named
from lagnet_widgets.analysis.workflow import first_analysis
from lagnet_widgets.commands.demo import shipped_notebooks
from lagnet_widgets.data.gene_search import find_genes
from lagnet_widgets.figures.lines import as_text
from lagnet_widgets.figures.timing_cards import pair_lines
from lagnet_widgets.figures.traces import traces_charts

CELLS = nbformat.read(shipped_notebooks() / "2-yeast-lesson.ipynb", as_version=4).cells
LESSON = "\n".join(cell.source for cell in CELLS)
CLN2, CLN3, HHF1 = "YPL256C", "YAL040C", "YBR009C"
ARROW = f"source == '{CLN2}' and target == '{CLN3}'"


def stated(words):
    """The numbers that stand in the lesson where these words have a #."""
    found = re.search(re.escape(words).replace(r"\#", r"(−?\d+(?:\.\d+)?)"), LESSON)
    assert found, f"the lesson no longer says: {words}"
    return [float(number.replace("−", "-")) for number in found.groups()]


def loaded(name, **names):
    """By the lesson's own line."""
    return eval(re.search(rf"^{name} = (.*)", LESSON, re.MULTILINE)[1], {"lw": lw, **names})


@pytest.fixture(scope="module")
def measured():
    return loaded("measured")


@pytest.fixture(scope="module")
def data(measured):
    return loaded("prepared", measured=measured)


@pytest.fixture(scope="module")
def second():
    return loaded("second")


@pytest.fixture(scope="module")
def values(measured):
    return measured.values.rename(index=measured.labels)


@pytest.fixture(scope="module")
def curves(data):
    return lw.fit_curves(data)


@pytest.fixture(scope="module")
def network(measured):
    return lw.build_network(measured, *stated("r beyond ±#"))


def test_the_parts_add_up_to_the_time_promised():
    planned = re.findall(r"^\| (\d\. .*) \| (\d+) \|$", LESSON, re.MULTILINE)
    assert planned == re.findall(r"^## (\d\. .*) \((\d+) min\)$", LESSON, re.MULTILINE)
    assert [sum(int(minutes) for _, minutes in planned)] == stated("In # minutes") == [45]


def test_no_card_gives_an_answer_away_and_no_cell_needs_pandas():
    code = "\n".join(cell.source for cell in CELLS if cell.cell_type == "code")
    assert not re.search(r"EdgePanel|selected_edge|pandas|\.(loc|query|values|edges|table)\b", code)


def test_the_mating_gene_and_the_cyclin(values):
    assert [np.diff(values.columns).max()] == stated("every # minutes for two hours")
    assert values.loc["FUS1", 7:].max() < values.loc["FUS1", 0] / 4
    highest = [values.loc["CLN2", :49].idxmax(), values.loc["CLN2", 49:].idxmax()]
    assert highest == stated("highest at # and again at # min")


def test_the_plots_of_two_genes_show_the_samples_on_a_fine_axis(measured, values):
    """A fitted wave would hide the fall of FUS1."""
    view = {"selected_genes": ["FUS1", "CLN2"], "traces": "values"}
    chart, _ = traces_charts(first_analysis(measured, 0, view))
    lines = {series.label: series.y for series in chart.series if series.kind == "line"}
    assert lines["FUS1"] == pytest.approx(values.loc["FUS1"].to_numpy())
    assert np.diff(list(chart.x.tick_labels())).max() <= 20


def test_the_waves_follow_each_other_and_repeat(curves):
    assert [round(curves.period)] == stated("this one takes # minutes")
    peaks = curves.genes["time"].dropna()
    assert np.histogram(peaks, 6)[0].min() > 30
    assert [len(peaks)] < stated("fewer than # cycling genes")


def test_the_order_of_the_six_genes(data, curves):
    genes = curves.genes.rename(index=data.labels)
    answer = {gene: int(peak) for gene, peak in re.findall(r"^\| (\w+) \| (\d+) \|", LESSON, re.MULTILINE)}
    assert sorted(answer) == re.findall(r"^\| ([A-Z]{3}\d+) \| \D", LESSON, re.MULTILINE)
    assert genes["time"][list(answer)].to_dict() == pytest.approx(answer, abs=1)
    assert list(answer.values()) == sorted(answer.values())
    assert answer["CLN3"] == pytest.approx(curves.period, abs=2)
    verdicts = curves.delays(list(zip(answer, list(answer)[1:], strict=False)))["verdict"]
    assert (verdicts == "leads").tolist() == [True, True, True, True, False]


def test_the_histones_follow_dna_replication(data, curves):
    modules = lw.find_modules(lw.build_network(data, *stated("(prepared, #)")))
    replication = named(modules).names.index("DNA replication") + 1
    assert modules.genes[[CLN2, HHF1]].tolist() == [replication, replication + 1]
    peaks = modules.table["time"][[replication, replication + 1]].tolist()
    assert peaks == pytest.approx(stated("peaks at # min, and the histones' at # min"), abs=1)
    members = modules.genes.index[modules.genes == replication + 1]
    as_listed = curves.genes["change"][members].sort_values(ascending=False).index
    is_histone = data.annotations["description"].reindex(as_listed).str.match("Histone H", na=False)
    assert is_histone.iloc[:5].all()
    assert is_histone.mean() < 0.5


def test_the_arrow_and_the_other_way_to_describe_it(values, curves, network):
    [arrow] = network.edges.query(ARROW).itertuples()
    assert [arrow.lag_time, round(arrow.r, 2)] == stated("# minutes after CLN2 rises, CLN3 falls (r = #)")
    soonest, latest = stated("CLN2 rises, # to # minutes later")
    [delay] = curves.delays([(CLN3, CLN2)]).itertuples()
    assert soonest <= round(delay.delay_low) < delay.delay_high <= latest
    assert np.corrcoef(values.loc["CLN3"].iloc[:-4], values.loc["CLN2"].iloc[4:])[0, 1] > 0.7
    assert "CLN3 or CLN2 may be first" in as_text(pair_lines(curves, (CLN3, CLN2)))[0]


def test_mbf_is_not_among_the_cycling_genes(data):
    found = find_genes(data, "MBP1 SWI6", measured=True)
    assert found.genes == ()
    assert all("No gene is called" in why for why in found.absent)


def test_chance(network):
    shuffled, smooth = (
        lw.estimate_spurious(network, null=null, n_resamples=3, rng=0).at(0.95).dfdr
        for null in ("permutation", "autocorrelated")
    )
    assert 2 * shuffled < smooth < 0.5


def test_the_zigzag(second):
    modules = lw.find_modules(lw.build_network(second, 0.99))
    module = modules.genes.rename(index=second.labels)
    assert module["MTC6"] == module["HXT10"] != module["HHF1"]
    assert modules.table.loc[module["MTC6"], "mark"] == "zigzag"
    assert modules.table.loc[module["MTC6"], "size"] > 2 + 12
    pair = second.values.rename(index=second.labels).loc[["MTC6", "HXT10"]]
    rises = np.diff(pair) > 0
    assert np.mean(rises[:, 1:] != rises[:, :-1]) > 0.75
    assert np.corrcoef(pair)[0, 1] > 0.8


def test_the_second_experiment(network, second):
    period, first_period, stretch = stated("about # minutes a cycle, not #, so we stretch each delay by #")
    assert lw.fit_curves(second).period == pytest.approx(period, abs=5)
    assert [round(period / first_period, 1)] == [stretch] == stated("stretch=#")
    repeated = lw.recurrence(network, second, stretch=stretch)
    assert repeated.share > 2 * repeated.by_chance
    assert repeated.edges.query(ARROW)["recurs"].tolist() == [True]
