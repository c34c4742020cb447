"""The overview: its findings, modules and genes, the heat map, the samples, and genes outside the network."""

import re

import pytest
from playwright.sync_api import expect

import lagnet_widgets as lw

import chromium


@pytest.fixture
def screen(show, folder, response):
    lw.save_analysis(response, folder / "response.lagnet")
    return show("lw.Explorer.load('response.lagnet')")


def test_egf_opens_on_its_findings_and_says_which_gene_is_first(show, page, experiment):
    page.set_viewport_size({"width": 866, "height": 616})
    counts, sheet = (str(experiment(f"egf-{part}")) for part in ("counts", "samples"))
    screen = show(f"lw.Explorer(lw.prepare({counts!r}, samples={sheet!r}))")
    expect(screen.find("findings")).to_contain_text(
        re.compile("respond in WT.*modules.*differently in PTEN-KO")
    )
    assert len(screen.controls()) <= 16
    assert "ENSG0" not in screen.find("findings").inner_text() + screen.find("module-list").inner_text()
    for part in ("findings", "tabs", "curves", "genes"):
        expect(screen.find(part)).to_be_in_viewport(ratio=0.99)
    for early in ("EGR2", "NR4A1"):
        screen.type_into("search", f"FOSL1 {early}")
        expect(screen.find("timing")).to_contain_text(re.compile(rf"WT: {early} leads FOSL1 by \d+ min"))
    assert page.evaluate(chromium.CLIPPED) == []


def test_modules_genes_and_the_heat_map_are_linked(screen, page, response):
    title, rows = screen.find("curves").locator(".lagnet-heading"), screen.find("genes").locator("tbody tr")
    late = response._results.modules.modules._members[1]
    screen.find("module").nth(1).click()
    expect(title).to_contain_text("Module 2")
    expect(rows).to_have_count(len(late))
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    screen.button("Copy IDs").click()
    expect(screen.button("Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()").split() == late
    screen.find("module-list").press("ArrowUp")
    expect(title).to_contain_text("Module 1")
    screen.find("module").first.click()
    expect(rows).to_have_count(40)

    screen.find("genes").locator("th", has_text="gene").click()
    expect(rows.first).to_contain_text("Sym0")
    rows.first.click()
    expect(title).to_have_text("Sym0")
    expect(screen.find("curves").locator(".lagnet-wide circle[opacity='0.7']")).to_have_count(36)
    rows.filter(has_text="Sym25").click(modifiers=["Shift"])
    expect(screen.find("timing")).to_contain_text("Sym0 leads Sym25")
    screen.press("difference", "weaker")
    expect(rows).to_have_count(10)

    screen.press("tab", "Heat map")
    screen.find("heat-map").locator("canvas").click()
    expect(title).to_have_text(re.compile(r"^Sym\d+\s*$"))
    screen.press("tab", "Regulators")
    screen.find("regulators").locator("tbody tr").first.click()
    expect(title).to_have_text("Sym0")
    screen.type_into("search", "Sym3 Sym30\tnobody")
    expect(screen.find("absent")).to_contain_text("nobody")
    screen.press("page", "Network")
    expect(screen.find("caption")).to_contain_text("2 selected genes")


def test_the_table_of_genes_grows_as_it_is_scrolled_and_the_graph_selects_a_module(show, analysis):
    screen, modules = show(), analysis._results.modules.modules
    screen.wait_for_edges(149)
    screen.press("layout", "modules")
    screen.wait_until(f"graph.weights && graph.size === {len(modules)}")
    screen.point_at(screen.graph("{ x: graph.px[1], y: graph.py[1] }"))
    screen.click()
    expect(screen.find("caption")).to_have_text("Module 2")
    expect(screen.find("sentence")).to_contain_text("149 lagged relationships among")
    screen.button("Its network").click()
    expect(screen.find("sentence")).to_contain_text("in module 2")
    assert screen.download("gene-list", "Text").read_text("utf-8-sig").splitlines()

    screen.press("page", "Overview")
    screen.find("module").nth(1).click()
    rows = screen.find("genes").locator("tbody tr")
    expect(rows).to_have_count(40)
    rows.last.scroll_into_view_if_needed()
    expect(rows.nth(79)).to_be_attached()


def test_a_sample_is_dropped_that_is_undone_and_a_gene_is_added(screen, page, response):
    screen.press("tab", "Samples")
    screen.choose("sample", "S35")
    screen.button("Drop").click()
    expect(screen.find("title")).to_contain_text("35 samples")
    screen.button("Undo").click()
    expect(screen.find("title")).to_contain_text("36 samples")

    screen.button("Full window").click()
    screen.press("page", "Network")
    screen.type_into("search", "Sym100")
    screen.press("tab", "Details")
    screen.button("Add it").click()
    expect(screen.find("title")).to_contain_text(f"{len(response.data.genes) + 1} genes")
    expect(screen.button("Add it")).to_have_count(0)
    page.keyboard.press("Escape")
    expect(page.locator(":popover-open")).to_have_count(0)
