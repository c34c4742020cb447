"""Draws a `Chart` with bqplot, reusing its marks so that redrawing creates no widgets."""

from collections import Counter
from collections.abc import Callable
from typing import Any, get_args

import bqplot
import numpy as np

from lagnet_widgets.figures.chart import Axis, Chart, Kind, Series
from lagnet_widgets.widgets import parts

_CLICK_STRIPS = 100


def _assign(widget: Any, **values: Any) -> None:
    """Send only what differs, in one message."""
    with widget.hold_sync():
        for name, value in values.items():
            setattr(widget, name, value)


class Plot:
    """Log axes are linear ones with their own ticks, because one zero blanks bqplot's log scale."""

    def __init__(
        self,
        kind: str,
        *,
        on_x: Callable[[float], None] | None = None,
        on_point: Callable[[int], None] | None = None,
    ) -> None:
        """`on_x` hears where along x the plot was clicked, and `on_point` which point of the first series."""
        self._scales = {name: bqplot.LinearScale(min=0, max=1, allow_padding=False) for name in "xy"}
        self._axes = {
            "x": bqplot.Axis(scale=self._scales["x"], grid_lines="none", label_offset="32px"),
            "y": bqplot.Axis(scale=self._scales["y"], side="left", label_offset="39px"),
        }
        self._marks: dict[tuple[Kind, int], Any] = {}
        self._on_point = on_point
        self._strips: list[Any] = []
        if on_x:
            self._strips = [self._click_strips(on_x)]
        self._shown_axes: dict[str, Axis] = {}
        self.figure = bqplot.Figure(
            axes=list(self._axes.values()),
            marks=self._strips,
            fig_margin={"top": 8, "right": 12, "bottom": 38, "left": 52},
            padding_y=0,
            display_toolbar=False,
        )
        self.box = parts.box(f"plot {kind}", self.figure)

    def _click_strips(self, on_x: Callable[[float], None]) -> Any:
        """bqplot does not say where the background was clicked, so invisible bars cover it."""
        scales = {"x": self._scales["x"], "y": bqplot.LinearScale(min=0, max=1, allow_padding=False)}
        strips = bqplot.Bars(scales=scales, opacities=[0], padding=0, stroke=None)
        strips.on_element_click(lambda _, event: on_x(float(strips.x[event["data"]["index"]])))
        return strips

    def _mark(self, kind: Kind, index: int) -> Any:
        if (kind, index) not in self._marks:
            if kind in ("points", "hollow"):
                mark = bqplot.Scatter(scales=self._scales, fill=kind == "points", stroke_width=1.5)
                if (on_point := self._on_point) and (kind, index) == ("points", 0):
                    mark.on_element_click(lambda _, event: on_point(event["data"]["index"]))
            elif kind == "bars":
                mark = bqplot.Bars(scales=self._scales, padding=0.12, stroke=None)
            else:
                mark = bqplot.Lines(scales=self._scales, fill="inside" if kind == "band" else "none")
            self._marks[kind, index] = mark
        return self._marks[kind, index]

    def draw(self, chart: Chart | None) -> None:
        parts.show(self.box, chart)
        if chart is None:
            return
        self._draw_axis("x", chart.x)
        self._draw_axis("y", chart.y)
        used: Counter[Kind] = Counter()
        for series in chart.series:
            _assign(self._mark(series.kind, used[series.kind]), visible=True, **self._traits(chart, series))
            used[series.kind] += 1
        for (kind, index), mark in self._marks.items():
            if index >= used[kind]:
                mark.visible = False
        in_order = sorted(self._marks, key=lambda key: (get_args(Kind).index(key[0]), -key[1]))
        self.figure.marks = [*(self._marks[key] for key in in_order), *self._strips]

    def _draw_axis(self, name: str, axis: Axis) -> None:
        if self._shown_axes.get(name) == axis:
            return
        self._shown_axes[name] = axis
        low, high = axis.place([axis.low, axis.high]).tolist()
        ticks = axis.tick_labels()
        # Labels go first and alone: bqplot redraws ticks a moment late, with the labels that it had then.
        # It looks each up by JavaScript's spelling of the number, which has no ".0".
        self._axes[name].tick_labels = {
            int(at) if at.is_integer() else at: text for at, text in ticks.items()
        }
        _assign(self._scales[name], min=low, max=high)
        _assign(self._axes[name], label=axis.label, tick_values=np.array(list(ticks)))
        for strips in self._strips if name == "x" else ():
            _assign(strips, x=np.linspace(low, high, _CLICK_STRIPS + 1), y=np.ones(_CLICK_STRIPS + 1))

    @staticmethod
    def _traits(chart: Chart, series: Series) -> dict[str, Any]:
        x, y = chart.x.place(series.x), chart.y.place(series.y)
        if series.kind == "rule":
            x, y = np.repeat(x, 2), chart.y.place([chart.y.low, chart.y.high])
        if y.ndim == 1:
            x, y = x[np.isfinite(y)], y[np.isfinite(y)]
        traits = {"x": x, "y": y, "colors": [series.colour], "opacities": [series.opacity]}
        if series.kind == "band":
            return traits | {
                "stroke_width": 0,
                "opacities": [1],
                "fill_colors": [series.colour],
                "fill_opacities": [series.opacity],
            }
        if series.kind in ("points", "hollow"):
            return traits | {"default_size": int(20 * series.width), "opacities": np.array([series.opacity])}
        if series.kind == "bars":
            return traits
        return traits | {"stroke_width": series.width, "line_style": series.dash}
