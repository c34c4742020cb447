"""The yeast Explorer in JupyterLab and Chromium: python benchmarks/explorer.py"""

import statistics
import sys
import tempfile
import time
import uuid
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

import lagnet_widgets as lw

from measure import medians, row

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import chromium

LOAD = "import lagnet_widgets as lw\ndata = lw.datasets.yeast()\n"
SHOW = "lw.Explorer(data)"
MEMORY = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], 'kB at most')"
# Seconds from `act` until the frame after the one that drew `count` edges.
UNTIL_PAINTED = """async (act, count) => {
    const frame = () => new Promise(requestAnimationFrame), start = performance.now();
    await new Promise((resolve) => {
        const drawn = () => document.querySelector(".lagnet-stage")?.dataset.edges === String(count);
        const watch = new MutationObserver(() => drawn() && resolve(watch.disconnect()));
        watch.observe(document.body, { subtree: true, attributeFilter: ["data-edges"] });
        act();
        if (drawn()) resolve();
    });
    await frame();
    await frame();
    return (performance.now() - start) / 1000;
}"""
RUN_CELL = "() => { window.jupyterapp.commands.execute('notebook:run-cell') }"


def seconds_to_paint(page, act, count):
    return page.evaluate(f"({UNTIL_PAINTED})({act}, {count})")


def move(page, threshold, network):
    slider = "document.querySelector('.lagnet-set-threshold .noUi-target').noUiSlider"
    time.sleep(0.6)
    return seconds_to_paint(page, f"() => {slider}.set({threshold})", len(network.at(threshold)))


def first_paint(browser, address, folder, *, warm):
    """In a new kernel, with an empty browser cache. `warm` runs LOAD beforehand."""
    name = uuid.uuid4().hex
    chromium.write_notebook(
        folder / f"{name}.ipynb", LOAD if warm else "", f"{LOAD * (not warm)}{SHOW}", MEMORY, title="Yeast"
    )
    page = browser.new_page(viewport={"width": 1440, "height": 1200})
    page.goto(f"{address}/lab/workspaces/{name}/tree/{name}.ipynb")
    chromium.wait_for_kernel(page)
    chromium.run_command(page, "notebook:move-cursor-down")
    chromium.run_command(page, "notebook:run-cell-and-select-next")
    time.sleep(3)
    seconds = seconds_to_paint(page, RUN_CELL, 239)
    expect(page.locator(".lagnet-sentence")).to_contain_text("smoothness", timeout=120_000)
    return page, seconds


def in_browser(browser, address, folder, network):
    page = None
    for label, warm in (
        ("a cell that also imports the package and reads the data", False),
        (f"`{SHOW}`", True),
    ):
        paints = []
        for _ in range(7):
            if page:
                page.close()
            page, seconds = first_paint(browser, address, folder, warm=warm)
            paints.append(seconds)
        row(f"first paint after running {label}", f"{statistics.median(paints):.2f} s")
    screen = chromium.Screen(page.locator("body"))
    moves(screen, network)
    screen.press("tab", "Lag test")
    screen.button("Run").click()
    expect(screen.find("result")).to_contain_text("of 7,129 lags significant", timeout=120_000)
    chromium.run_command(page, "notebook:move-cursor-down")
    chromium.run_command(page, "notebook:run-cell")
    peak = int(page.locator(".jp-OutputArea-output", has_text="kB at most").inner_text().split()[0]) * 1024
    row("the kernel's peak, after both nulls and 7,129 lag tests", f"{peak / 1e6:.0f} MB")


def moves(screen, network):
    page = screen.page
    screen.press("lags", "all")
    screen.wait_for_edges(914)
    for label, stops in (
        ("up to 914 edges", (0.96, 0.95, 0.955, 0.951, 0.97, 0.95)),
        ("from 914 to 16,227 edges", (0.9, 0.95)),
    ):
        seconds = [(move(page, stop, network), stop) for stop in stops * 5]
        seconds = [each for each, stop in seconds if len(stops) > 2 or stop == 0.9]
        row(f"slider to paint, {label}", f"{statistics.median(seconds):.3f} s (slowest {max(seconds):.3f} s)")
    screen.drag_slider(-0.05, steps=100)
    lag = seconds_to_paint(page, "() => {}", len(network))
    row("end of a 100-step drag to paint of 16,227 edges", f"{lag:.3f} s")


def in_python(network):
    app = lw.Explorer(network, lags="all")
    app.state.run_lag_test()
    app.state.wait()
    stops = iter([0.9 + step % 80 / 1000 for step in range(0, 7000, 7)])
    costs = []
    for tab in ("errors", "lag_test", "tail"):
        app.state.update(tab=tab, selected_genes=["YDR225W"])
        costs += medians(lambda: app.state.update(threshold=next(stops)), rounds=80)
    row(
        "Python for a move, with each of the three tabs open",
        ", ".join(f"{1000 * cost:.0f} ms" for cost in costs),
    )
    app.close()


if __name__ == "__main__":
    yeast = lw.build_network(lw.datasets.yeast())
    row("Yeast Explorer", "Median")
    row("---", "---")
    in_python(yeast)
    with (
        tempfile.TemporaryDirectory() as pages,
        chromium.jupyter("jupyterlab", pages) as server,
        sync_playwright() as playwright,
    ):
        in_browser(chromium.launch(playwright), server, Path(pages), yeast)
