import threading
from typing import get_args

import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import lagnet_widgets as lw
from lagnet_widgets import widgets
from lagnet_widgets.analysis import workflow
from lagnet_widgets.analysis.view import SETTINGS, Tab
from lagnet_widgets.widgets import hub, parts

from support import awkward_data, expression

PANELS = [getattr(lw, name) for name in lw.__all__ if name.endswith("Panel")]
PANELS += [widgets.CurvesPanel, widgets.FindingsPanel, widgets.GenesPanel, widgets.RegulatorsPanel]


@pytest.fixture
def app(analysis, caplog):
    explorer = lw.Explorer(analysis)
    yield explorer
    explorer.close()
    assert not caplog.get_records("call")


@pytest.fixture
def small(few_genes, no_evidence):
    explorer = lw.Explorer(few_genes)
    assert explorer.state.wait(60)
    yield explorer
    explorer.close()


def words(widget):
    texts = [each.value for each in parts.descendants(widget) if type(each).__name__ == "HTML"]
    return " ".join(text for text in texts if not text.startswith("<style>"))


def test_every_setting_is_an_observable_trait(app):
    assert set(app.state.trait_names()) == set(SETTINGS)
    heard = []
    app.state.observe(lambda change: heard.append((change.old, change.new)), "threshold")
    app.state.threshold = 0.93
    assert heard == [(0.95, 0.93)]
    assert len(app.state.network) == 1433


def test_a_setting_can_be_linked_to_a_widget_of_the_users(app):
    import ipywidgets

    slider = ipywidgets.FloatSlider(min=0.9, max=1)
    traitlets.link((app.state, "threshold"), (slider, "value"))
    slider.value = 0.92
    assert app.state.threshold == 0.92


def test_refused_settings_change_nothing(app):
    before = app.state.analysis
    with pytest.raises(lw.InputError):
        app.state.update(threshold=0.93, selected_genes=["nobody"])
    with pytest.raises(lw.InputError, match="not a setting"):
        app.state.treshold = 0.93
    assert app.state.analysis is before


def test_the_slider_neither_recomputes_nor_leaks(app, monkeypatch):
    def sweep():
        for tab in get_args(Tab):
            app.state.tab = tab
            for step in range(0, 101, 50):
                app.state.threshold = 0.9 + step / 1000
                app.state.wait()

    for module, name in ((hub, "build_network"), (workflow, "estimate_spurious"), (workflow, "run_lag_test")):
        monkeypatch.delattr(module, name)
    sweep()
    made = len(_instances)
    sweep()
    assert len(_instances) == made


def test_close_ends_threads_and_widgets(few_genes, no_evidence):
    made, threads = set(_instances), set(threading.enumerate())
    explorer = lw.Explorer(few_genes, lag_resamples=100_000)
    for tab in ("lag_test", "tail"):
        explorer.state.tab = tab
    explorer._unfold(True)
    explorer.state.run_lag_test()
    explorer.close()
    assert set(_instances) <= made
    assert set(threading.enumerate()) <= threads
    assert explorer.state._hub.listeners == []


def test_loosening_tests_only_the_new_lags(app, monkeypatch):
    tested = []
    bootstrap = workflow.bootstrap_lags
    monkeypatch.setattr(
        workflow, "bootstrap_lags", lambda net, **rest: tested.append(len(net)) or bootstrap(net, **rest)
    )
    app.state.update(threshold=0.94, tab="lag_test")
    assert app.state.lag_test is None
    assert "208 of 357 lags not tested yet" in words(app)
    app.state.run_lag_test()
    assert app.state.wait(60)
    assert tested == [357 - 149]
    assert app.state.lag_test.edges.equals(
        lw.bootstrap_lags(app.state.network, method="calibrated", rng=0).edges
    )


def test_a_rebuild_drops_old_results_and_keeps_the_selection(small):

    genes = small.state.selected_genes
    small.state.update(lag_resamples=100_000)
    small.state.run_lag_test()
    small.state.rebuild(threshold=0.88, boundary="truncate")
    assert small.state.wait(60)
    cached = small.state.analysis.cached
    assert cached.edges.equals(lw.build_network(small.state.data, 0.88, boundary="truncate").edges)
    assert small.state.analysis._results.lag_tests == {}
    assert [each.network for each in small.state.spurious.values()] == [cached, cached]
    assert (small.state.threshold, small.state.selected_genes) == (0.95, genes)


def test_a_target_set_early_takes_effect_when_its_null_arrives(few_genes, no_evidence):
    state = lw.State(few_genes, target_dfdr=0.2)
    assert state.threshold == 0.95
    assert state.wait(60)
    assert state.threshold < 0.95
    assert state.spurious["autocorrelated"].at(state.threshold, lagged=True).dfdr <= 0.2


def test_a_background_failure_appears_in_the_panel(monkeypatch):
    def fail(*_, **__):
        raise MemoryError("no room")

    monkeypatch.setattr(workflow, "estimate_spurious", fail)
    panel = lw.ThresholdPanel(lw.State(awkward_data()))
    assert panel.state.wait(60)
    assert "MemoryError: no room" in words(panel)
    assert list(panel.state.errors) == ["nulls"]


def test_a_refused_rebuild_keeps_the_network_and_says_why(app, monkeypatch):
    monkeypatch.setattr(lw.limits, "MAX_EDGES", 10_000)
    panel, before = lw.SettingsPanel(app.state), app.state.analysis
    app.state.rebuild(threshold=0.5)
    assert app.state.wait(60)
    assert "Use threshold=" in words(panel)
    assert app.state.analysis is before


@pytest.mark.parametrize(
    ("data", "sentence"),
    [
        (expression([[1, 5, 2, 4, 3, 6], [4, 3, 1, 6, 5, 2]]), "No two genes reach 0.9"),
        (expression([[1, 2, 3, 4], [2, 3, 5, 9]], timed=False), "no times"),
        (expression([[1, 2, 3], [2, 3, 5], [1, 1, 1]]), "max_shift is 0"),
        (awkward_data(), "&lt;img src=x"),
    ],
)
def test_every_panel_copes_with_every_view_of_odd_data(data, sentence, caplog):
    state = lw.State(data)
    everything = parts.Owner([panel(state) for panel in PANELS])
    assert state.wait(60)
    seen = words(everything)
    changes = [
        {"layout": "wheel"},
        {"lags": "significant"},
        {"lags": "all"},
        {"threshold": 0.9},
        {"tail_log": True},
    ]
    changes += [{"layout": "modules"}, {"layout": "timeline"}, {"max_chance": 0.1}, {"max_chance": None}]
    changes += [
        {"recurring": True},
        {"recurring": False},
        {"module": 1},
        {"module": None},
        {"layout": "packed"},
        {"selected_module": 1},
        {"selected_module": 99},
        {"selected_module": None, "selected_genes": data.genes[:2]},
    ]
    changes += [{"selected_genes": data.genes[:1]}, {"neighbourhood": True}, {"align": True, "reflect": True}]
    changes += [{"target_dfdr": 0.05}, {"selected_genes": []}, {"threshold": 1.0}, {"tail_cutoff": 1.0}]
    for change in changes:
        state.update(**change)
        if data.times is not None:
            state.run_lag_test()
        assert state.wait(60)
        seen += words(everything)
    everything.close()
    assert sentence in seen
    assert "lagnet-error" not in seen
    assert "<img" not in seen
    assert not caplog.records


def test_save_and_load_restore_the_screen_without_recomputing(app, tmp_path):
    app.state.update(threshold=0.96, lags="significant", alpha=0.05, tab="lag_test")
    loaded = lw.Explorer.load(app.save(tmp_path / "a.lagnet"))
    assert loaded.state._hub.jobs.progress("nulls") is None
    assert loaded.state.analysis.view == app.state.analysis.view
    assert loaded.state.analysis.table().equals(app.state.analysis.table())
    loaded.close()


def sent_to_browser(widget):
    """The updates that Python itself starts, as against ipywidgets' own acknowledgements."""
    updates = []
    widget._send = lambda message, buffers=None: (
        message["method"] == "update" and updates.append(message["state"])
    )
    return updates


def control(app, name):
    return next(
        each for each in parts.descendants(app) if f"lagnet-{name}" in getattr(each, "_dom_classes", ())
    )


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("set-threshold", {"value": 0.9490000000000001}),
        ("set-tail_cutoff", {"value": 0.30000000000000004}),
        ("set-target_dfdr", {"index": 2}),
        ("set-lags", {"index": 0}),
        ("set-align", {"value": True}),
        ("leaders", {"value": "cln2,  swi5"}),
    ],
)
def test_no_control_echoes_what_it_was_told(app, name, told):
    app.state.tab = "tail"
    next(
        each for each in parts.descendants(app) if getattr(each, "description", "") == "Filters"
    ).value = True
    before, widget = app.state.analysis.view, control(app, name)
    updates = sent_to_browser(widget)
    widget.set_state(told)
    assert app.state.analysis.view != before
    assert updates == []


def test_an_observer_may_wait_whoever_made_the_change(few_genes, no_evidence):
    app, outcomes = lw.Explorer(few_genes, target_dfdr=0.2), []

    def wait(change):
        app.state.run_lag_test()
        outcomes.append(app.state.wait(30) and app.state.lag_test is not None and len(app.state.spurious))

    app.state.observe(wait, "threshold")
    assert app.state.wait(60)
    app.state.threshold = 0.96
    control(app, "set-threshold").set_state({"value": 0.97})
    app.close()
    assert outcomes == [2, 2, 2]


def test_an_observer_that_raises_stops_no_background_work(few_genes, no_evidence):
    state = lw.State(few_genes, target_dfdr=0.2)
    state.observe(lambda change: 1 / 0, "threshold")
    assert state.wait(60)
    assert list(state.spurious) == ["permutation", "autocorrelated"]
    assert list(state.errors) == ["observer"]
    with pytest.raises(ZeroDivisionError):
        state.threshold = 0.97
    assert state.threshold == 0.97


def test_rebuilds_in_quick_succession_add_up(small):

    with small.state._hub.changing():
        small.state.rebuild(max_shift=1)
        small.state.rebuild(transform="none")
    assert small.state.wait(60)
    assert (small.state.network.max_shift, small.state.network.transform) == (1, "none")


def test_a_large_network_gets_a_rough_estimate_first(monkeypatch, few_genes, no_evidence):
    monkeypatch.setattr(hub, "_MANY_GENES", 10)
    monkeypatch.setattr(hub, "_MANY_EDGES", 100)
    panel, seen = lw.ThresholdPanel(lw.State(few_genes)), []
    panel.state._hub.listeners.append(lambda changed: "nulls" in changed and seen.append(words(panel)))
    assert panel.state.wait(60)
    assert ["rough estimate" in text for text in seen] == [True, False, False]


def test_dropping_a_sample_can_be_undone(small):

    before, sample = small.state.analysis, small.state.data.samples.index[-1]
    small.state._hub.prepare(drop=[sample])
    assert small.state.wait(60)
    assert small.state.data.times.tolist() == before.data.times[:-1].tolist()
    assert len(small.state.spurious) == 2
    small.state._hub.undo()
    assert small.state.analysis.table().equals(before.table())
