"""The overview and what changes it, driven by the messages that the browser would send."""

import threading

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets import widgets
from lagnet_widgets.analysis import workflow
from lagnet_widgets.common.errors import Cancelled
from lagnet_widgets.figures.lines import as_text
from lagnet_widgets.widgets import parts
from lagnet_widgets.widgets.upload import Upload


@pytest.fixture
def opened(caplog, no_evidence):
    apps = []
    yield lambda *source, **options: apps.append(lw.Explorer(*source, **options)) or apps[-1]
    for app in apps:
        assert app.state.errors == {}
        app.close()
    assert not caplog.get_records("call")


def panel(app, name):
    return next((it for it in parts.descendants(app) if isinstance(it, getattr(widgets, name))), None)


def send(app, name, **message):
    panel(app, name)._act(message)
    assert app.state.wait(60)


def upload(app, name, text):
    button = next(it for it in parts.descendants(panel(app, name)) if isinstance(it, Upload))
    button._on_files({"file": text.encode()})


def findings(app):
    return " ".join(as_text(panel(app, "FindingsPanel")._findings.content["lines"]))


def listed(app):
    return panel(app, "GenesPanel")._rows.content["keys"]


def choose(app, role, value):
    app._unfold(True)
    panel(app, "SettingsPanel")._roles[role].value = value
    assert app.state.wait(60)


def test_prepared_data_open_on_the_overview_and_the_selection_carries_over(opened, response, analysis):
    app = opened(response.data)
    assert (app.state.page, panel(app, "GraphPanel")) == ("overview", None)
    assert app.state.wait(60)
    assert "respond differently in ko" in findings(app)
    assert app.state.selected_genes == listed(app)[:1]
    app.state.update(selected_genes=["Sym12"], page="network")
    assert as_text(panel(app, "EdgePanel")._lines.content["lines"])[0].startswith("Sym12")
    paper = opened(analysis)
    assert (paper.state.page, panel(paper, "GenesPanel")) == ("network", None)


def test_the_view_that_is_hidden_does_no_work_and_catches_up(opened, response):
    app = opened(response, page="network")
    graph, app.state.page = panel(app, "GraphPanel")._bridge, "overview"
    before = graph.frame["count"]
    app.state.threshold = 0.99
    assert graph.frame["count"] == before
    app.state.page = "network"
    assert graph.frame["count"] == len(app.state.shown) < before


def test_a_click_on_a_module_lists_its_genes_and_changes_no_filter(opened, response):
    app = opened(response)
    send(app, "ModulesPanel", open=2)
    assert set(listed(app)) == set(response._results.modules.modules._members[1])
    assert app.state.shown.edges.equals(response.shown.edges)
    send(app, "ModulesPanel", open=None)
    assert "G3" in listed(app)


def test_the_genes_are_sorted_filtered_and_paired(opened, response):
    app = opened(response)
    send(app, "GenesPanel", sort="time")
    assert response.curves.genes["time"][listed(app)].dropna().is_monotonic_increasing
    panel(app, "GenesPanel")._kinds.value = "weaker"
    assert {f"G{at}" for at in range(10)} == set(listed(app))
    for gene, adding in (("G1", False), ("G2", True), ("G3", True), ("G2", True)):
        send(app, "GenesPanel", row=gene, adding=adding)
    assert app.state.selected_genes == ["G1", "G3"]


def test_the_reference_the_networks_condition_and_the_control_can_be_changed(opened, response):
    app = opened(response)
    choose(app, "reference", "ko")
    assert app.state.analysis.spurious is not None
    assert app.state.analysis._results.nulls is response._results.nulls
    assert "in wt than in ko (the reference): most often more strongly" in findings(app)
    choose(app, "network", "ko")
    assert app.state.network.data is app.state.data["ko"]
    assert "respond in ko" in findings(app)
    choose(app, "control", "ko")
    assert set(listed(app)[:10]) == {f"G{at}" for at in range(10)}
    choose(app, "control", parts.NOTHING)
    assert set(app.state.data.names) == {"wt", "ko"}


def test_a_finding_that_no_option_mends_has_no_button():
    rng = np.random.default_rng(0)
    cells = lw.Expression.from_array(rng.normal(size=(5, 90)), times=np.sort(rng.random(90)), uneven="order")
    state = lw.State(cells)
    ((said,),) = (line.parts for line in widgets.SamplesPanel(state)._findings.content["lines"])
    assert "look like single cells" in said.text
    state.close()


def test_a_rebuild_keeps_to_its_condition_the_gene_sets_and_the_targets(opened, response):
    app = opened(response)
    sets = {"quick": range(20), "slow": range(20, 40), "flat": range(40, 120)}
    app._unfold(True)
    gmt = "\n".join("\t".join([name, "", *(f"Sym{at}" for at in genes)]) for name, genes in sets.items())
    upload(app, "SettingsPanel", gmt)
    app.state.rebuild(max_shift=0)
    assert app.state.wait(60)
    results = app.state.analysis._results
    assert (app.state.network.max_shift, app.state.network.data) == (0, app.state.data["wt"])
    assert results.modules.names == ["quick", "slow"]
    assert set(results.drivers["name"]) == {"Sym0"}


def test_targets_are_given_or_uploaded_and_the_graph_keeps_to_the_regulators(opened, response):
    app = opened(response, targets={"Sym21": [f"Sym{at}" for at in range(20)]}, tab="drivers")
    assert app.state.wait(60)
    send(app, "RegulatorsPanel", row=0)
    assert app.state.selected_genes == ["G21"]
    leader = response.table().query("verdict == 'leads'")["source"].iloc[0]
    table = "source,target\n" + "".join(f"{leader},G{at}\n" for at in range(20, 40))
    upload(app, "RegulatorsPanel", table)
    assert app.state.wait(60)
    app.state.page = "network"
    panel(app, "ThresholdPanel")._unfold(True)
    panel(app, "ThresholdPanel")._known.click()
    shown = app.state.analysis.table()
    assert len(shown)
    assert (np.where(shown["verdict"] == "follows", shown["target"], shown["source"]) == leader)[
        shown["verdict"].isin(["leads", "follows"])
    ].all()


def test_dropping_a_sample_leaves_each_runs_options_alone(opened):
    rng, labels = np.random.default_rng(0), [f"{hour}h" for hour in range(8)]
    frames = [lw.Expression.from_array(rng.poisson(900, (30, 8)), times=list(range(8))).values for _ in "ab"]
    raw, counts = (
        frame.set_axis([f"{name}_{it}" for it in labels], axis=1)
        for frame, name in zip(frames, "ab", strict=True)
    )
    app = opened(lw.Runs({"raw": lw.prepare(raw, log=False, normalise=False), "counts": lw.prepare(counts)}))
    app.state._hub.prepare(drop=["a_7h"])
    assert app.state.wait(60)
    assert app.state.data["raw"].matrix.shape[1] == 7
    assert app.state.data["counts"].matrix.max() < 12 < 500 < app.state.data["raw"].matrix.min()


def test_a_period_typed_in_the_settings_refits_the_curves(opened, few_genes):
    app = opened(few_genes, page="overview")
    app._unfold(True)
    settings = panel(app, "SettingsPanel")
    settings._period.value = "60"
    assert app.state.wait(60)
    assert "the period is taken as 60 min" in findings(app)
    settings._period.value = "soon"
    assert "must be a length of time" in settings._problems.value
    assert app.state.period == 60


def test_a_long_fit_shows_progress_and_can_be_stopped_and_taken_up(opened, response, monkeypatch):
    begun = threading.Event()

    def slow(*_, progress, cancel, **__):
        progress(2, 5)
        begun.set()
        cancel.wait(60)
        raise Cancelled

    with monkeypatch.context() as patch:
        patch.setattr(workflow, "fit_curves", slow)
        app = opened(response.data)
        assert begun.wait(60)
        (banner := panel(app, "FindingsPanel"))._draw_jobs()
        assert as_text(banner._progress.content["lines"]) == ["Fitting a curve to each gene… 40% Stop"]
        send(app, "FindingsPanel", work=False)
    assert (app.state.analysis.curves, len(app.state.spurious)) == (None, 2)
    send(app, "FindingsPanel", work=True)
    assert "genes respond" in findings(app)
    assert banner._progress.content["lines"] == []
