"""The findings, the curves and the one answer about a pair, against a response that was simulated."""

import re
from dataclasses import replace

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.figures import cards, curve_charts, scene, sentences, timing_cards
from lagnet_widgets.figures.chart import PALETTE
from lagnet_widgets.figures.colours import CONDITION_COLOURS, module_colours
from lagnet_widgets.figures.edge_table import table_text
from lagnet_widgets.figures.findings import _sureness, findings
from lagnet_widgets.figures.heat_map import heat_map
from lagnet_widgets.figures.lines import as_text
from lagnet_widgets.figures.pair_order import edge_headline
from lagnet_widgets.figures.time_scale import TimeScale
from lagnet_widgets.timing.courses import N_DRAWS
from lagnet_widgets.timing.observations import observed

from support import expression

JARGON = r"\bCard\b|\bTail\b|padded|reflect|special\?|rival|sure or not|no target"


def figures_in(text):
    return [float(it) for it in re.findall(r"(?<![\w.])\d+(?:\.\d+)?", text)]


def card(analysis, *genes):
    return as_text(timing_cards.timing_card(analysis.with_view(selected_genes=genes)))


def test_the_findings_say_what_responded_in_what_order_and_how_conditions_differ(response):
    responded, order, differed = findings(response)
    assert re.match(r"4\d of 120 genes respond in wt: 2\d up and 2\d down", responded)
    early, late = map(
        float, re.search(r"rise at (\d+) min, and module 2 through its fall at (\d+)", order).groups()
    )
    assert (early, late) == pytest.approx((22, 90), rel=0.2)
    assert order.endswith("their order is sure.")
    assert re.match(r"1\d genes respond differently in ko than in wt .*: most often more weakly", differed)
    assert {int(it) for it in re.findall(r"Sym(\d+)", differed)} < set(range(10))


def test_noise_and_three_lone_samples_claim_nothing(estimated):
    noise = np.random.default_rng(0).normal(size=(60, 10))
    said = [findings(estimated(expression(noise[:, :times]), kinds=["curves"])) for times in (10, 3)]
    assert [each[0].partition(":")[0] for each in said] == [
        "None of 60 genes clearly responds",
        "These data cannot say which genes respond",
    ]


def test_one_vague_module_does_not_hide_the_order_of_the_others(response):
    courses, _ = response.curves._groups(
        [[f"G{at}" for at in range(start, start + 20)] for start in (0, 10, 20)]
    )
    vague = replace(courses, draws=courses.time[:, None] + np.outer([1, 500, 1], np.linspace(-1, 1, N_DRAWS)))
    assert _sureness(vague, np.array([1, 2, 3])) == "Only part of their order is sure: 1, then 3"
    twins, _ = response.curves._groups([["G0"], ["G0"], ["G25"]])
    assert "the order is 1≈2, 3 (" in _sureness(twins, np.array([1, 2, 3]))
    assert _sureness(vague, np.array([1, 2])) == "Their order is not sure"


def test_a_cycle_is_told_with_its_period(analysis):
    assert figures_in(findings(analysis)[0].partition("period")[2])[0] == round(analysis.curves.period)


def test_a_gene_has_its_samples_band_and_curve_in_each_condition_on_one_axis(response):
    chart = curve_charts.selection_chart(response.with_view(selected_genes="Sym3"))
    for name, colour in zip(("wt", "ko"), CONDITION_COLOURS, strict=False):
        own = {each.kind: each for each in reversed(chart.series) if each.colour == colour}
        assert own["line"].label == f"Sym3, {name}"
        assert own["line"].y == pytest.approx(response.curves[name].curve("G3")["value"].to_numpy())
        assert own["points"].y == pytest.approx(observed(response.data[name]).values[3])
        assert chart.y.low < min(own["band"].y) < max(own["band"].y) < chart.y.high
        assert ("hollow" in own) == (name == "wt")


def test_a_genes_card_gives_its_change_time_module_and_difference(response):
    reference, mutant, module = card(response, "Sym3")
    assert reference.startswith("wt: up ")
    assert figures_in(reference)[:2] == pytest.approx([8, 22], rel=0.3)
    assert (mutant, module[:11]) == ("ko: no clear change · weaker", "In module 1")


def test_any_two_genes_have_a_verdict_in_each_condition_whichever_is_named_first(response):
    reference, mutant = card(response, "Sym3", "Sym25")
    assert reference == card(response, "Sym25", "Sym3")[0]
    [delay] = response.curves["wt"].delays([("G3", "G25")])["delay"]
    assert reference.startswith(f"wt: Sym3 leads Sym25 by {delay:.0f} min")
    assert mutant.startswith("ko: Sym3 and Sym25 cannot be put in order")


def test_a_module_says_whose_targets_it_holds(response):
    assert ["targets of Sym0" in each for each in timing_cards.module_summaries(response)] == [False, True]


def test_arrowheads_headlines_cards_and_the_table_follow_the_verdict(response):
    table, drawn = response.table(), scene.current_scene(response)
    assert {"leads", "follows"} < set(table["verdict"])
    for edge, row in table.groupby("verdict").head(6).iterrows():
        at = drawn.network._labels.tolist().index(edge)
        ends = [drawn.names[drawn.sources[at]], drawn.names[drawn.targets[at]]]
        headline = edge_headline(response, edge).partition(", r")[0]
        assert headline in as_text(cards.selection_card(response.with_view(selected_edge=edge)))[0]
        assert ends == [row.source_name, row.target_name][:: -1 if row.verdict == "follows" else 1]
        if row.verdict in ("leads", "follows"):
            assert headline == f"{ends[0]} leads {ends[1]} by {drawn.durations[drawn.lags[at]]}"
        else:
            assert (drawn.lags[at], "leads" in headline) == (0, False)
        columns, [cells] = table_text(response, response.cached._only(edge))
        shown = {column.name: cell for column, cell in zip(columns, cells, strict=True)}
        assert shown["verdict"] == row.verdict
        assert (
            shown["delay"].lstrip("−").startswith(drawn.durations[drawn.lags[at]] if drawn.lags[at] else "")
        )
        assert not {"p_same_time", "lag_low"} & shown.keys()
    assert "not a special bond or a cause" in sentences.arrow_meaning(response)


def test_no_arrow_is_drawn_before_the_curves_say_so(response, estimated):
    assert not scene.current_scene(estimated(response.data, kinds=[], lags="all")).lags.any()


def test_on_the_papers_data_the_arrows_are_its_lags_and_no_headline_says_more_than_its_card(analysis):
    every = analysis.with_view(threshold=0.9, lags="all")
    drawn, table, said = scene.current_scene(every), every.table(), cards.edge_cards(every, every.shown)
    assert np.array_equal(drawn.lags, every.shown.edges["lag"])
    claims = table.assign(claim=[each[0].parts[1].text for each in said])
    leading = claims[claims["claim"].str.contains(" leads ")]
    assert 0 < len(leading) < (table["lag"] > 0).sum()
    assert (leading["p_same_time"] < 0.03).all()
    for row in leading.itertuples():
        sign = 1 if row.claim.startswith(f"{row.source_name} leads") else -1
        assert row.lag_low <= sign * figures_in(row.claim.partition(" by ")[2])[0] <= row.lag_high
    assert all(edge_headline(every, edge).startswith(it) for edge, it in claims["claim"].iloc[::500].items())
    assert not re.search(JARGON, " ".join(line for each in said for line in as_text(each)))


def test_the_heat_map_names_each_uneven_time_and_keeps_a_weaker_response_weak(response):
    shown = heat_map(response.with_view(selected_genes="G100"))
    assert list(shown.ticks.items()) == list(enumerate(["0", "15", "30", "60", "120", "240"] * 2))
    assert (shown.breaks, "G100" in shown.genes) == ([6], True)
    reference, mutant = np.ptp(shown.levels[shown.genes.index("G3")].reshape(2, 6), axis=1)
    assert mutant < reference / 4
    assert max(map(shown.genes.index, ("G3", "G13"))) < shown.genes.index("G25")


def test_very_uneven_times_are_set_apart_and_named():
    uneven, even = (TimeScale(np.array(it, float), "h") for it in ([0, 0.5, 1, 6, 24], [0, 4, 8, 12]))
    assert uneven.axis().tick_labels() == dict(enumerate(["0", "0.5", "1", "6", "24"]))
    assert 2 < uneven.place(3.5) < 3 < even.place(3.5) == 3.5
    assert (uneven.text(1.234), even.span(-0.04, 2.26)) == ("1.2 h", "0 to 2.3")


def test_modules_phases_and_conditions_share_no_colour(analysis):
    colours = [*module_colours(analysis._results.modules), *PALETTE, *CONDITION_COLOURS]
    assert len(set(colours)) == len(colours)


def test_modules_without_times_have_a_chart_too(estimated):
    groups = lw.simulate(60, contemporaneous_groups=2, noise=0.1, rng=0).data.matrix
    untimed = estimated(expression(groups, timed=False), kinds=["modules"])
    drawn = [chart.series[0].y for _, chart in curve_charts.module_charts(untimed)]
    assert len(drawn) > 1
    assert np.array_equal(drawn, untimed._results.modules.modules.profiles)
    assert not scene.current_scene(untimed.with_view(layout="modules")).lags.any()
