import gc
import weakref

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.figures import clock, estimates, lag_sentences, scene, sentences, traces
from lagnet_widgets.figures.chart import Axis
from lagnet_widgets.figures.packed import _roots, packed_layout

from support import expression


@settings(max_examples=40)
@given(st.integers(2, 120), st.integers(1, 200), st.floats(0, 1), st.integers(0, 99))
def test_every_gene_gets_a_place_of_its_own_in_the_square(n_genes, n_edges, share, seed):
    rng = np.random.default_rng(seed)
    first = rng.integers(n_genes, size=n_edges)
    genes, ends = np.unique(
        [first, (first + rng.integers(1, n_genes, n_edges)) % n_genes], return_inverse=True
    )
    points = packed_layout(len(genes), *ends.reshape(2, -1), int(share * n_edges))
    assert (np.abs(points.real - 0.5) < 0.51).all()
    assert (np.abs(points.imag - 0.5) < 0.51).all()
    assert len(np.unique(points.round(4))) == len(genes)


def test_the_packed_layout_fills_the_panel_and_keeps_partners_near(analysis):
    drawn, count = scene.current_scene(analysis), len(analysis.shown)
    start, end = drawn.points[drawn.sources[:count]], drawn.points[drawn.targets[:count]]
    assert min(np.ptp([start.real, end.real]), np.ptp([start.imag, end.imag])) > 0.95
    assert np.abs(start - end).mean() < 0.5 * np.abs(start[:, None] - end).mean()


def test_only_tidying_or_a_filter_moves_the_genes(analysis):
    before = scene.current_scene(analysis)
    looser = analysis.with_view(threshold=0.91, selected_genes=[], alpha=0.1)
    assert scene.current_scene(looser) is before
    assert not np.array_equal(scene.current_scene(looser.with_view(arranged_at=0.91)).points, before.points)


def test_the_wheel_runs_clockwise_from_the_top_and_leaves_noise_aside():
    rng, crests = np.random.default_rng(0), np.tile([0, 2, 4, 6], 10)
    waves = np.vstack([np.cos(2 * np.pi * (np.arange(20) - crests[:, None]) / 8), np.zeros(20)])
    curves = lw.fit_curves(expression(waves + rng.normal(0, 0.05, waves.shape)), period=56)
    points, guides = clock.wheel(curves, np.arange(41))
    directions = (points[:40] - (0.5 + 0.5j)) / np.abs(points[:40] - (0.5 + 0.5j))
    assert directions == pytest.approx(np.tile([-1j, 1, 1j, -1], 10), abs=0.1)
    assert points[40].real < 0.2 < 0.8 < points[40].imag
    assert "56 min a turn" in guides.caption


def test_past_the_limit_the_strongest_are_drawn_and_it_says_so(analysis, monkeypatch):
    monkeypatch.setattr(scene, "MOST_EDGES_DRAWN", 100)
    limited = analysis.with_view(lags="all", arranged_at=0.951)
    assert scene.current_scene(limited).network.edges.equals(limited.shown.edges.head(100))
    assert scene.graph_caption(limited, scene.current_scene(limited)) == "The 100 strongest of 466 are drawn."


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9))
def test_ticks_are_few_and_inside_the_axis(low, span):
    axis = Axis.around("x", [low, low + max(span, abs(low) / 1000)])
    ticks = axis.tick_labels()
    assert 2 <= len(set(ticks.values())) == len(ticks) <= 7
    assert axis.low - span / 1000 <= min(ticks)


def test_a_log_axis_leaves_out_zeros():
    axis = Axis.around("x", [0, 1, 1000], "log")
    assert list(axis.tick_labels().values()) == ["1", "10", "100", "1k"]
    assert np.isnan(axis.place([0])).all()


def test_fig_5_reflected_and_aligned_traces_coincide(yeast, estimated):
    analysis = estimated(yeast, kinds=[], selected_genes=["YNL118C"], reflect=True, align=True)
    leader, *followers = traces.traces_chart(analysis).series
    assert leader.label == "DCP2 flipped"
    assert [each.label for each in followers] == [
        f"{gene} moved 21 min earlier" for gene in ("YPR076W", "ECM25")
    ]
    for follower in followers:
        assert np.array_equal(leader.x[:-3], follower.x[3:])
        assert np.corrcoef(leader.y[:-3], follower.y[3:])[0, 1] > 0.9


def test_padded_points_are_marked(analysis):
    pairs = analysis.cached.alignment(analysis.view.selected_edge)
    marked = [each for each in traces.traces_chart(analysis).series if each.label == "end value, repeated"]
    assert sum(len(each.x) for each in marked) == pairs.filter(like="padded").to_numpy().sum() > 0


def test_error_curves_pass_through_the_numbers_in_the_sentence(analysis):
    counts, rates = estimates.error_charts(analysis)
    assert [np.interp(0.95, each.x, each.y) for each in counts.series[:2]] == pytest.approx([466, 149])
    dashed = [np.interp(0.95, each.x, each.y) for each in rates.series if each.dash == "dashed"]
    assert dashed == pytest.approx([each.at(0.95, lagged=True).dfdr for each in analysis.spurious.values()])


def test_a_filtered_sentence_says_what_the_estimate_refers_to(analysis):
    assert sentences.headline(analysis).startswith("149 lagged relationships among ")
    assert "of all 149 lagged ones, about" in sentences.headline(analysis.with_view(sign="negative"))


def test_disagreeing_nulls_are_explained_and_agreeing_ones_are_not(estimated):
    smooth, rough = (
        estimated(
            lw.simulate(300, smoothness=ar, rng=0).data, kinds=["nulls"], threshold=0.85, null="permutation"
        )
        for ar in (0.8, 0)
    )
    assert "series are smooth" in " ".join(sentences.remarks(smooth))
    assert "series are smooth" not in " ".join(sentences.remarks(rough))


def test_a_wide_interval_shows_in_the_headline(analysis):
    assert "%) are chance" in sentences.headline(analysis.with_view(threshold=0.98))
    assert "% are chance" in sentences.headline(analysis.with_view(threshold=0.9, null="permutation"))


def test_disagreeing_lag_tests_are_explained(analysis):
    assert "The published test finds" in lag_sentences.lag_comparison(analysis)
    assert "negative" in lag_sentences.lag_comparison(analysis.with_view(threshold=0.9, lag_method="paper"))
    in_step = lw.simulate(60, contemporaneous_groups=1, group_size=60, period=7.5, noise=0.4, rng=0)
    assert "picked for not being zero" in lag_sentences.lag_comparison(
        lw.analyse(in_step.data, threshold=0.9, alpha=0.05, n_nulls=1)
    )


def test_a_target_out_of_reach_is_said_to_be(estimated):
    noise = estimated(lw.simulate(300, rng=1).data, kinds=["nulls"], threshold=0.8).with_view(
        target_dfdr=1e-6, null="autocorrelated"
    )
    assert "No threshold gets down to" in sentences.remarks(noise)[0]


def test_a_large_component_is_laid_out():
    chain = np.arange(400)
    assert np.isfinite(packed_layout(400, chain[:-1], chain[1:], 399)).all()


def test_caches_let_a_network_go():
    analysis = lw.analyse(lw.simulate(60, lagged_groups=2, rng=0).data, n_nulls=1, layout="wheel")
    charts = (estimates.error_charts, estimates.bootstrap_chart, estimates.tail_threshold_charts)
    for draw in (scene.current_scene, traces.lag_profile_chart, estimates.tail_chart, *charts):
        assert draw(analysis) is not None
    analysis.with_view(sort_by="source").table()
    alive = [weakref.ref(analysis.cached), weakref.ref(analysis.data)]
    del analysis
    gc.collect()
    assert [each() for each in alive] == [None, None]


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), min_size=1))
def test_components_are_those_of_networkx(pairs):
    roots = _roots(*np.array(pairs).T)
    for component in nx.connected_components(nx.Graph(pairs)):
        assert set(roots[list(component)]) == {min(component)}
