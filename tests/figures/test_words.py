"""The banner and the card, in each case that they tell apart."""

import re

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.common.display import likelihood_text
from lagnet_widgets.figures import cards, sentences
from lagnet_widgets.figures.edge_table import edge_tooltip
from lagnet_widgets.figures.lines import as_text

from support import expression


def card(analysis, **view):
    return as_text(cards.selection_card(analysis.with_view(**view)))


def test_the_banner_has_one_figure_and_it_allows_for_smoothness(analysis):
    [figure] = re.findall(r"([\d.]+)%", sentences.headline(analysis.with_view(threshold=0.92)))
    truth = analysis.spurious["autocorrelated"].at(0.92, lagged=True).dfdr
    assert float(figure) == pytest.approx(100 * truth, rel=0.05)


def test_smooth_genes_are_not_called_false(estimated):
    rng, times = np.random.default_rng(3), np.arange(14)
    pulses = np.exp(-(((times - rng.uniform(0, 13, (120, 1))) / 5) ** 2)) + rng.normal(0, 0.08, (120, 14))
    analysis = estimated(expression(pulses), kinds=["nulls"])
    assert "no more alike than any two genes this smooth" in sentences.headline(analysis)


def test_the_clock_genes_of_liver_share_a_few_shapes(experiment, estimated):
    analysis = estimated(experiment("liver-hughes2012"), kinds=["nulls"])
    assert "share a few shapes" in sentences.headline(analysis)
    assert "%" not in sentences.headline(analysis)


def test_with_few_times_no_pair_is_singled_out(estimated):
    analysis = estimated(lw.simulate(300, n_times=6, rng=0).data, kinds=[])
    assert "too few times to single out pairs" in sentences.headline(analysis)
    assert "timing" in sentences.remarks(analysis)[0]


def test_an_empty_view_names_a_threshold_that_has_edges(analysis):
    empty = analysis.with_view(threshold=1.0)
    named = float(re.search(r"0\.\d+", sentences.why_empty(empty))[0])
    assert (
        len(empty.with_view(threshold=named).shown) > 0 == len(empty.with_view(threshold=named + 0.001).shown)
    )


def test_no_filter_or_threshold_changes_an_edges_card(analysis):
    views = (
        {},
        {"lags": "all"},
        {"threshold": 0.9},
        {"threshold": 1.0},
        {"sign": "positive"},
        {"lag_method": "paper"},
    )
    [lines] = {tuple(card(analysis, **view)) for view in views}
    assert [line.partition("?")[0] for line in lines[:3]] == [
        "Which is first",
        "Could it be chance",
        "Would it show again",
    ]


def test_the_card_the_tooltip_and_the_table_agree(analysis):
    for edge, row in analysis.table().iloc[::30].iterrows():
        for text in (card(analysis, selected_edge=edge), edge_tooltip(analysis, edge)):
            assert likelihood_text(row["p_chance"]) in " ".join(text)
            assert likelihood_text(row["p_same_time"]) in " ".join(text)


def test_a_marked_edge_is_never_called_sure(analysis):
    marked = analysis.table().query("marks != ''").index
    assert len(marked)
    assert not any(
        "Hardly" in line or " leads " in line
        for edge in marked
        for line in card(analysis, selected_edge=edge)
    )
    assert not analysis.with_view(max_chance=0.5).table().index.isin(marked).any()


def test_the_sure_edges_state_how_many_are_false(analysis):
    sure = analysis.with_view(threshold=0.9, max_chance=0.25)
    assert (sure.table()["p_chance"] <= 0.25).all()
    assert f"expect about {sure.table()['p_chance'].sum():,.0f} of them" in sentences.headline(sure)


def test_a_genes_card_says_what_it_does_and_whom_it_leads(analysis):
    table = analysis.table()
    leader = table["source_name"].mode()[0]
    [leads] = [line for line in card(analysis, selected_genes=[leader]) if line.startswith("Arrows to")]
    assert leads.split()[2:6] == table.query("source_name == @leader")["target_name"].tolist()[:4]
    assert "cyclin" in card(analysis, selected_genes=["CLN2"])[0]


def test_only_what_a_regulator_leads_is_kept(analysis):
    leaders = analysis.table()["source_name"].unique()[:3].tolist()
    kept = analysis.with_view(regulators=[*leaders, "NOT-A-GENE"]).table()
    assert kept.index.equals(analysis.table().query("source_name in @leaders").index)


def test_a_banner_of_chance_points_to_the_pairs_that_stand_out(estimated):
    data = lw.simulate(400, 30, smoothness=0.8, lagged_groups=1, noise=0.05, rng=0).data
    analysis = estimated(lw.build_network(data, 0.75), threshold=0.75)
    assert f"keep the {analysis.table()['sure'].sum()} that stand out" in sentences.remarks(analysis)[0]
