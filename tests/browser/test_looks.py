from contextlib import suppress

import pytest
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect

import lagnet_widgets as lw

# Text and controls that reach past their panel, or for a chart past its picture.
CLIPPED = """() => [...document.querySelectorAll(
    ".lagnet-explorer :is(button, select, input, td, th, span, .axislabel, .tick text)"
)].filter(each => {
    const box = each.getBoundingClientRect();
    const frame = each.closest("svg") ?? each.closest(".lagnet");
    const { left, right, top, bottom } = frame.getBoundingClientRect();
    const outside = Math.max(left - box.left, box.right - right, top - box.top, box.bottom - bottom);
    return box.width && (outside > 1.5 || box.right > innerWidth);
}).map(each => each.textContent)"""
BRIGHTNESS = "colour => colour.match(/[\\d.]+/g).slice(0, 3).reduce((sum, part) => sum + +part, 0) / 3"


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_nothing_is_clipped_and_text_stands_out(show, page, theme):
    screen = show(theme=theme)
    screen.wait_for_edges(149)
    for width in (1440, 1000, 640):
        page.set_viewport_size({"width": width, "height": 2000})
        screen.wait_until("graph.box.width === stage.clientWidth")
        for tab, kind in (("Error curves", "errors"), ("Lag test", "lag-test"), ("Tail fit", "tail")):
            screen.press("tab", tab)
            expect(screen.find(kind).locator(".axislabel").first).to_be_visible()
            with suppress(PlaywrightTimeout):
                page.wait_for_function(f"({CLIPPED})().length === 0", timeout=15_000)
            assert page.evaluate(CLIPPED) == [], (width, tab)
    style = screen.find("traces").evaluate(
        "e => [getComputedStyle(e).color, getComputedStyle(e).backgroundColor]"
    )
    ink, paper = (page.evaluate(BRIGHTNESS, colour) for colour in style)
    assert (ink - paper) * (1 if theme == "dark" else -1) > 150


def test_the_report_opens_offline_with_its_figures(page, analysis, tmp_path):
    page.context.set_offline(True)
    page.goto(lw.export(analysis, tmp_path / "report.html").as_uri())
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 5
    expect(page.locator("#relationships tbody tr")).to_have_count(149)
