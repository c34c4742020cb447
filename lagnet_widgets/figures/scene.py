"""Everything about the graph that stays the same while the slider moves."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis, candidates
from lagnet_widgets.analysis.named_modules import MARKED, NamedModules
from lagnet_widgets.analysis.opening import DENSE
from lagnet_widgets.common.arrays import Floats, Integers, Mask
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import counted, shortened
from lagnet_widgets.figures import clock, sentences
from lagnet_widgets.figures.chart import EDGE, VERMILION, Series
from lagnet_widgets.figures.colours import by_merit, colours_by_module, gene_colours, module_colours
from lagnet_widgets.figures.packed import packed_layout
from lagnet_widgets.figures.pair_order import arrows, arrows_by_delay
from lagnet_widgets.figures.stress import Points
from lagnet_widgets.network.network import Network
from lagnet_widgets.timing.curves import Curves

MOST_EDGES_DRAWN = 30_000
TO_OPEN = " Click one to select it."
_MOST_MODULES_DRAWN = 24


@dataclass(frozen=True, eq=False)
class Scene:
    """The edges that some threshold can show, strongest first, and a place for each of their nodes."""

    network: Network | None  # None where the nodes are modules
    rows: Integers  # for each node, its row of the data or its module's number
    names: list[str]
    points: Points  # in the unit square, y downwards
    sources: Integers  # nodes
    targets: Integers
    lags: Integers  # places in `durations`; 0 for a line with no arrowhead
    durations: list[str]
    r: Floats
    guides: clock.Guides = field(default_factory=clock.Guides)
    weights: Floats | None = None  # each node's size, where it does not follow from its partners
    about: list[str] = field(default_factory=list)  # a line for each module's tooltip


@remembered
def _placed(edges: Network, count: int, arranged_at: float, timed: tuple[str, Curves] | None) -> Scene:
    """With no arrowheads yet. `timed` is the layout by time, if it is one, and its curves."""
    network = edges._subset(slice(count))
    links = network._links
    ends, rows = pd.factorize(np.column_stack([links["source"], links["target"]]).ravel())
    sources, targets = ends[::2], ends[1::2]
    arranged = len(network.at(arranged_at)) or len(network)
    if timed is None or not len(network):
        points, guides = packed_layout(len(rows), sources, targets, arranged), clock.Guides()
    elif timed[0] == "wheel":
        points, guides = clock.wheel(timed[1]._of(edges.data), rows)
    else:
        points, guides = clock.timeline(
            timed[1]._of(edges.data), rows, sources[:arranged], targets[:arranged]
        )
    names = edges.data._names.labels.to_numpy()[rows].tolist()
    return Scene(network, rows, names, points, sources, targets, 0 * sources, [], links["r"], guides)


@remembered
def _with_arrows(placed: Scene) -> dict[Curves | None, Scene]:
    """By the curves that the arrowheads follow."""
    return {}


def gene_scene(analysis: Analysis, most_edges: int | None = None) -> Scene:
    view, edges, curves = analysis.view, candidates(analysis), analysis.curves
    count = min(len(edges), MOST_EDGES_DRAWN if most_edges is None else most_edges)
    timed = (view.layout, curves) if curves and view.layout in ("wheel", "timeline") else None
    placed = _placed(edges, count, view.arranged_at, timed)
    followed, known = curves if analysis._results.follows_curves else None, _with_arrows(placed)
    if followed not in known:
        assert placed.network is not None
        drawn, nodes = arrows(analysis, placed.network), np.zeros(len(edges.data.genes), np.intp)
        nodes[placed.rows] = np.arange(len(placed.rows))
        known[followed] = replace(
            placed,
            sources=nodes[drawn.sources],
            targets=nodes[drawn.targets],
            lags=drawn.labels,
            durations=drawn.texts,
        )
    return known[followed]


def _ring(count: int) -> Points:
    """Clockwise from the top, in even steps down each side, so that every name has a line of its own."""
    right = (count + 1) // 2
    down = np.append(
        (np.arange(right) + 0.5) / right, 1 - (np.arange(count - right) + 0.5) / max(1, count - right)
    )
    side = np.where(np.arange(count) < right, 1, -1)
    return np.asarray(0.5 + side * (0.04 + 0.3 * np.sqrt(down * (1 - down))) + 1j * down)


@remembered
def module_scene(found: NamedModules) -> Scene:
    """The modules round a ring in order of time, each with the first that surely follows it."""
    table = found.modules.table.loc[sorted(by_merit(found)[:_MOST_MODULES_DRAWN])]
    numbers, edges = table.index.to_numpy(), found.modules.edges
    edges = edges[edges["source"].isin(numbers) & edges["target"].isin(numbers)]
    order = np.select([edges["verdict"] == "leads", edges["verdict"] == "follows"], [1, -1])
    ends = (
        numbers.searchsorted(edges["source"].to_numpy()),
        numbers.searchsorted(edges["target"].to_numpy()),
    )
    drawn = arrows_by_delay(ends, order, edges["delay"].to_numpy(), found.modules.data)
    edges = edges.assign(source=drawn.sources, target=drawn.targets, lag=drawn.labels)
    if order.any():  # The labels rise with the delay.
        edges = edges[order != 0].sort_values("lag", kind="stable")
    edges = edges.drop_duplicates("source")
    names = [
        f"{at} {'⚠ ' * bool(mark)}{shortened(found.names[at - 1], 44)}"
        for at, mark in zip(numbers, table["mark"], strict=True)
    ]
    part = (
        f"{len(numbers)} of {len(found.modules)} modules" if len(numbers) < len(found.modules) else "Modules"
    )
    marked = " ⚠: a fault of the samples?" * bool((table["mark"] != "").any())
    return Scene(
        None,
        numbers,
        names,
        _ring(len(numbers)),
        edges["source"].to_numpy(),
        edges["target"].to_numpy(),
        edges["lag"].to_numpy(),
        drawn.texts,
        edges["r"].to_numpy(),
        clock.Guides(caption=f"{part}, clockwise in order of time.{marked}{TO_OPEN}"),
        0.7 + 1.2 * np.sqrt(table["size"].to_numpy() / max(1, table["size"].max())),
        [
            f"{counted(size, 'gene')}, such as {central}{f'. It is only {MARKED[mark]}' if mark else ''}"
            for size, central, mark in table[["size", "central", "mark"]].to_numpy()
        ],
    )


def current_scene(analysis: Analysis) -> Scene:
    """Genes stand in for modules where there are none, and an empty scene while they are being found."""
    found = analysis._results.modules
    if analysis.view.layout != "modules" or (found and not len(found.modules)):
        return gene_scene(analysis)
    return module_scene(found) if found else _NOTHING


_NO_NODES = np.empty(0, np.intp)
_NOTHING = Scene(None, _NO_NODES, [], np.empty(0, complex), _NO_NODES, _NO_NODES, _NO_NODES, [], np.empty(0))


def drawn_count(analysis: Analysis, scene: Scene) -> int:
    return len(scene.r) if scene.network is None else min(len(analysis.shown), MOST_EDGES_DRAWN)


def graph_caption(analysis: Analysis, scene: Scene) -> str:
    total, parts = len(analysis.shown), [scene.guides.caption]
    if scene.network is not None and total > MOST_EDGES_DRAWN:
        parts.insert(0, f"The {MOST_EDGES_DRAWN:,} strongest of {total:,} are drawn.")
    elif scene.network is not None and total > DENSE and analysis.view.layout == "packed":
        parts.append("So many are best seen as modules.")
    if scene.network is not None and analysis.view.layout == "modules":
        parts.insert(0, "No module was found, so these are the genes.")
    return " ".join(filter(None, parts))


def thick_edges(analysis: Analysis, scene: Scene) -> tuple[Mask, str]:
    """The edges that stand out, and what that means."""
    if scene.network is None:
        return np.zeros(len(scene.r), np.bool_), ""
    if analysis._results.comparison:
        return np.asarray(analysis._results.recurs(scene.network)), "shows again"
    # Only beside the test, as the card gives each delay a probability of its own.
    beside_test = analysis.view.tab == "lag_test" or analysis.view.lags == "significant"
    return (analysis._p_values(scene.network) <= analysis.view.alpha) & beside_test, "significant lag"


def node_colours(analysis: Analysis, scene: Scene) -> list[str]:
    if scene.network is not None:
        return list(gene_colours(analysis)[0][scene.rows].tolist())
    found = analysis._results.modules
    return [module_colours(found)[number] for number in scene.rows] if found else []


def selected_nodes(analysis: Analysis, scene: Scene) -> Integers:
    chosen, found = analysis._selected_rows, analysis._results.modules
    if found and (module := analysis.view.selected_module) and not analysis.view.selected_genes:
        chosen = (
            np.array([module]) if scene.network is None else np.flatnonzero(found.modules._numbers == module)
        )
    elif scene.network is None and found:
        chosen = found.modules._numbers[chosen]
    return np.flatnonzero(np.isin(scene.rows, chosen))


def graph_legend(analysis: Analysis, scene: Scene) -> list[Series]:
    entries = [Series("line", (), colour=EDGE, label="alike")]
    entries.append(Series("line", (), colour=VERMILION, label="opposite", dash="dashed"))
    thick, meaning = thick_edges(analysis, scene)
    if thick[: drawn_count(analysis, scene)].any():
        entries.append(Series("line", (), colour=EDGE, label=meaning, width=4.5))
    categories = gene_colours(analysis)[1] if scene.network is not None else {}
    for index, (name, fill) in enumerate(categories.items()):
        label = f"module {name}" if index == 0 and colours_by_module(analysis) else shortened(name, 24)
        entries.append(Series("points", (), colour=fill, label=label))
    return entries


def scene_json(analysis: Analysis, scene: Scene) -> dict[str, Any]:
    """For static/graph_model.js, with arrays as bytes."""
    genes = scene.network is not None
    arrays = {
        "x": scene.points.real.astype("<f4"),
        "y": scene.points.imag.astype("<f4"),
        "source": scene.sources.astype("<i4"),
        "target": scene.targets.astype("<i4"),
        "label": (np.arange(len(scene.r)) if scene.network is None else scene.network._labels).astype("<i4"),
        "lag": scene.lags.astype("<i4"),
        "r": scene.r.astype("<f4"),
    }
    return {name: array.tobytes() for name, array in arrays.items()} | {
        "genes": analysis.cached.data.genes[scene.rows].tolist() if genes else scene.rows.tolist(),
        "names": scene.names,
        "weights": None if genes else [] if scene.weights is None else scene.weights.tolist(),
        "durations": scene.durations,
        "dial": scene.guides.dial,
        "phases": scene.guides.phases,
        "axis": scene.guides.axis,
    }


def frame_json(analysis: Analysis, scene: Scene) -> dict[str, Any]:
    """All that a move of the slider or a click changes."""
    count, message = drawn_count(analysis, scene), ""
    if scene is _NOTHING:
        message = "Finding modules…"
    elif scene.network is not None and not count:
        message = f"{sentences.count(analysis)}. {sentences.why_empty(analysis)}"
    edge = None if scene.network is None else analysis.view.selected_edge
    return {
        "count": count,
        "genes": selected_nodes(analysis, scene).tolist(),
        "edge": edge,
        "message": message,
    }


def node_tooltip(analysis: Analysis, scene: Scene, node: int) -> list[str]:
    if scene.network is None:
        return [scene.about[node]]
    gene = analysis.cached.data.genes[scene.rows[node]]
    return [
        line
        for line in (
            gene * (gene not in scene.names[node]),
            shortened(analysis.cached.data._names.descriptions[gene], 140),
        )
        if line
    ]
