"""What an analysis of prepared data takes from the curves."""

import numpy as np
import pytest

import lagnet_widgets as lw
from lagnet_widgets.analysis import workflow
from lagnet_widgets.analysis.gene_table import gene_table, listed_genes, module_table
from lagnet_widgets.analysis.opening import on_new_network

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
DELAYS = ["delay", "delay_low", "delay_high", "verdict"]


def opened(data, *kinds, **view):
    analysis = workflow.first_analysis(data, 0, view)
    while step := next((it for it in workflow.missing_steps(analysis) if it.kind in kinds), None):
        analysis = step.delivered(analysis, step.work(progress=False))
    return analysis


def test_each_edge_has_the_delay_of_its_genes(response):
    table = response.table()
    expected = response.curves.delays(table[["source", "target"]])
    assert table[DELAYS].reset_index(drop=True).equals(expected[DELAYS])
    arrows = table["verdict"].map({"leads": 1, "follows": -1}).fillna(0)
    assert response._edge_order(response.shown).tolist() == arrows.tolist()
    assert arrows.any()


def test_the_papers_data_keep_their_arrows(analysis):
    assert "verdict" not in analysis.table()
    assert analysis.view.page == "network"
    assert (analysis._edge_order(analysis.network) == (analysis.network.edges["lag"] > 0)).all()


def test_an_inverted_pair_in_a_cycle_is_never_ordered():
    table = opened(lw.prepare(lw.datasets.yeast_cell_cycle_genes()), "curves").table()
    assert set(table["verdict"][table["r"] < 0]) == {"unsure"}
    assert (table["verdict"][table["r"] > 0] == "leads").mean() > 0.5


def test_a_regulator_is_shown_only_where_it_does_not_follow(response):
    early, late = (response.cached.data.genes[at] for at in (0, -1))
    for regulator, leads in ((early, True), (late, False)):
        table = response.with_view(regulators=[regulator]).table()
        ordered = table[table["verdict"].isin(["leads", "follows"])]
        assert (ordered["source"].where(ordered["verdict"] == "leads", ordered["target"]) == regulator).all()
        assert (len(ordered) > 5) == leads


def test_the_network_is_of_the_reference_and_the_data_are_whole(response):
    assert response.data.names == ("ko", "wt")
    assert response.cached.data is response.data["wt"]
    other = on_new_network(response, lw.build_network(response.data["ko"]))
    assert (other.data, other.curves) == (response.data, None)
    assert other._results.targets is response._results.targets


def test_the_table_of_genes_opens_on_the_differences_and_can_be_filtered(response):
    flat_in_ko = {f"G{at}" for at in range(10)}
    assert set(gene_table(response).index[:10]) == flat_in_ko
    assert response.view.selected_genes[0] in flat_in_ko
    assert set(listed_genes(response.with_view(difference="weaker")).index) >= flat_in_ko
    by_time = listed_genes(response.with_view(genes_by="time", genes_descending=False))["time"].dropna()
    assert by_time.is_monotonic_increasing
    late = gene_table(response).loc["G25", "module"]
    assert set(listed_genes(response.with_view(selected_module=late))["module"]) == {late}
    assert module_table(response).loc[late, ["regulators", "kind"]].tolist() == ["Sym0", "same"]


def test_another_period_drops_only_what_rests_on_the_curves(response):
    changed = response.with_view(period=200)
    assert [step.kind for step in workflow.missing_steps(changed)] == ["curves", "modules", "differences"]
    again = workflow.completed_analysis(changed, 1, {"progress": False})
    assert again.curves.period == again.differences._curves.period == 200
    assert again._results.drivers is not None


def test_a_setting_of_the_network_opens_on_the_network(response):
    assert opened(response.data).view.page == "overview"
    first = opened(response.data, threshold=0.9)
    assert (first.view.page, first.view.selected_edge is None) == ("network", False)


@pytest.mark.parametrize("name", ["egf", "sporulation", "lps-brain-counts", "dexamethasone"])
def test_a_short_course_opens_on_a_network_that_can_be_read(name, real, request):
    data = request.getfixturevalue("egf") if name == "egf" else real(name)
    analysis = opened(data, "curves")
    table = analysis.table()
    assert len(analysis.network) <= 2000
    assert np.unique(table["strength"]).size > 0.95 * len(table)
    assert table["verdict"].isin(["leads", "follows"]).sum() >= 24
