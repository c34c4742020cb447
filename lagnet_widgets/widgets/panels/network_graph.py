"""The graph (Figs. 3 and 4)."""

from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.view import BY_MODULE
from lagnet_widgets.common.display import shortened
from lagnet_widgets.figures import scene as scenes
from lagnet_widgets.figures import sentences
from lagnet_widgets.figures.edge_table import edge_tooltip
from lagnet_widgets.figures.scripts import GRAPH
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.panel import COLOURS, SHOWN, Panel

# An annotation with more values than this holds names, not kinds.
_MOST_CATEGORIES = 60


class _Bridge(anywidget.AnyWidget):
    """Feeds the cytoscape instance beside it, through traits: they reach later views and survive a reload."""

    _esm = markup.static(*GRAPH)
    scene: Any = traitlets.Dict().tag(sync=True)
    colours: Any = traitlets.List().tag(sync=True)
    expects_cytoscape = traitlets.Bool().tag(sync=True)
    significant = traitlets.Bytes().tag(sync=True)
    frame: Any = traitlets.Dict().tag(sync=True)  # all that a move of the slider or a click sends


class GraphPanel(Panel):
    """Arrows run from the leading gene. Click a gene or an edge to select it; shift-click adds genes."""

    _kind = "graph"
    _watches = SHOWN | COLOURS | {"arranged_at", "tab", "selected_module"}
    _job_names = ("modules",)

    def _build(self) -> list[Any]:
        self._scene: scenes.Scene | None = None
        self._bridge = self._listening(_Bridge(_dom_classes=["lagnet-bridge"]))
        self._stage = parts.box("stage", self._bridge)
        self._layout = widgets.Dropdown(tooltip="How the genes are placed")
        self._colour = widgets.Dropdown(tooltip="What the colours stand for")
        self._tidy = widgets.Button(description="Tidy", tooltip="Lay the graph out afresh for this threshold")
        self._tidy.on_click(lambda _: self._set(arranged_at=self._state.threshold))
        self._legend = parts.text()
        looks = parts.box("group on-hover", self._bind(self._colour, "colour_by"), self._tidy)
        return [parts.box("row small", self._bind(self._layout, "layout"), looks), self._stage, self._legend]

    def _act(self, message: dict[str, Any]) -> None:
        analysis, scene = self._state.analysis, self._scene
        if "painted" in message:
            self._add_cytoscape()
            self._hub.painted.set()
        elif (asked := message.get("describe")) and scene:
            # The answer may be to a scene that has just been replaced.
            if asked.get("node", len(scene.rows)) < len(scene.rows):
                self._bridge.send(message | {"lines": scenes.node_tooltip(analysis, scene, asked["node"])})
            elif scene.network is not None and asked.get("label", len(analysis.cached)) < len(
                analysis.cached
            ):
                self._bridge.send(message | {"lines": edge_tooltip(analysis, asked["label"])})
        else:
            super()._act(message)

    def _add_cytoscape(self) -> None:
        """Only once a first picture stands: it takes longer to load than all the rest."""
        from lagnet_widgets.widgets.cytoscape import Canvas

        if not self._bridge.expects_cytoscape:
            self._stage.children += (Canvas(cytoscape_layout={"name": "preset"}, min_zoom=0.4, max_zoom=40),)
            self._bridge.expects_cytoscape = True

    def _offer(self, analysis: Analysis) -> None:
        data, view, curves = analysis.cached.data, analysis.view, analysis.curves
        layouts = {"genes, by their links": "packed", "modules": "modules"}
        if view.layout == "wheel" or (curves and curves.period):
            layouts["genes, round the cycle"] = "wheel"
        if view.layout == "timeline" or (curves and not curves.period):
            layouts["genes, along time"] = "timeline"
        parts.offer(self._layout, layouts)
        kinds = [
            name for name, count in data._plain_annotations.nunique().items() if 0 < count <= _MOST_CATEGORIES
        ]
        names = dict.fromkeys([*map(str, kinds), BY_MODULE, *filter(None, [view.colour_by])])
        parts.offer(
            self._colour,
            {"one colour": parts.NOTHING} | {f"colour by {shortened(it, 18)}": it for it in names},
        )

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        view, scene = analysis.view, scenes.current_scene(analysis)
        with self._bridge.hold_sync():
            if scene is not self._scene:
                self._bridge.scene = scenes.scene_json(analysis, scene)
            if scene is not self._scene or changed & COLOURS:
                self._bridge.colours = scenes.node_colours(analysis, scene)
            self._scene = scene
            self._bridge.significant = scenes.thick_edges(analysis, scene)[0].tobytes()
            self._bridge.frame = scenes.frame_json(analysis, scene)
        if changed & {"cached", "curves", "layout", "colour_by"}:
            self._offer(analysis)
        parts.show(self._colour, view.layout != "modules")
        parts.show(self._tidy, view.layout in ("packed", "timeline"))
        self._tidy.disabled = view.arranged_at == view.threshold
        caption = markup.line(
            f"{scenes.graph_caption(analysis, scene)} {sentences.arrow_meaning(analysis)}", "quiet"
        )
        self._legend.value = markup.legend(scenes.graph_legend(analysis, scene)) + caption
