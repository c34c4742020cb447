"""Figures for print. What a picture means is in its caption, not in it. This module is slow to import."""

import io
import json
import textwrap
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from lagnet_widgets._version import __version__
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.display import shortened
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.figures import estimates, traces
from lagnet_widgets.figures.chart import GREY, Chart, Kind, Series, legend_of
from lagnet_widgets.figures.colours import by_merit
from lagnet_widgets.figures.curve_charts import conditions, module_charts, selection_chart
from lagnet_widgets.figures.heat_map import SHADES, heat_map
from lagnet_widgets.figures.sample_check import sample_charts
from lagnet_widgets.figures.scene import current_scene, drawn_count, graph_legend
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.figures.timing_cards import selection_title
from lagnet_widgets.writing.captions import MOST_MODULES, caption
from lagnet_widgets.writing.chart_picture import COLUMN, PAGE, TYPE, add_legend, draw_chart, frame, set_type
from lagnet_widgets.writing.graph_picture import draw_graph
from lagnet_widgets.writing.tables import settings, xml_safe

_MOST_NAMED_ROWS = 30
_TICK_LETTERS = 32  # side by side under the heat map
_TITLE_LETTERS = 24  # in a line over a quarter of the page
# matplotlib's settings are global.
_settings_lock = threading.Lock()


def _blank(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def _side_by_side(charts: Sequence[Chart | None], *, first_share: float = 1) -> Figure | None:
    if not (present := list(filter(None, charts))):
        return None
    figure = _blank(COLUMN if len(present) == 1 else PAGE, 2.5)
    grid = figure.add_gridspec(1, len(present), width_ratios=[first_share] + [1] * (len(present) - 1))
    for index, chart in enumerate(present):
        draw_chart(figure.add_subplot(grid[index]), chart)
    add_legend(figure, legend_of(*present))
    return figure


def _curve_key(analysis: Analysis, chart: Chart) -> list[Series]:
    """The lines' names, and then what each kind of mark means."""
    when = "peak" if analysis.curves and analysis.curves.period else "half-way"
    marks: dict[Kind, str] = {"points": "samples", "band": "90% band", "hollow": f"{when} (90% interval)"}
    drawn = {series.kind: series for series in reversed(chart.series)}
    return [
        *legend_of(chart),
        *(replace(drawn[kind], label=label, colour=GREY) for kind, label in marks.items() if kind in drawn),
    ]


def _selection(analysis: Analysis) -> Figure | None:
    if (chart := selection_chart(analysis)) is None:
        return None
    figure, (name, about) = _blank(COLUMN, 2.8), selection_title(analysis)
    title = name if analysis.view.selected_genes else shortened(f"{name}: {about}", 2 * _TITLE_LETTERS)
    draw_chart(figure.subplots(), chart, title)
    key = _curve_key(analysis, chart)
    if len(analysis.view.selected_genes) == 2:
        first, second = analysis.data._names.all_labels[list(analysis.view.selected_genes)]
        at = [each.label for each in key].index("samples")
        key[at : at + 1] = [
            replace(key[at], label=f"{first} samples"),
            replace(key[at], label=f"{second} samples", dash="dashed"),
        ]
    add_legend(figure, key)
    return figure


def _modules(analysis: Analysis) -> Figure | None:
    if not (found := analysis._results.modules) or not (charts := module_charts(analysis)):
        return None
    numbers, sizes = sorted(by_merit(found)[:MOST_MODULES]), found.modules._sizes
    n_columns = min(len(numbers), 3 if len(numbers) in (5, 6, 9) else 4)
    n_rows = -(-len(numbers) // n_columns)
    figure = _blank(COLUMN if n_columns < 3 else PAGE, 1.45 * n_rows + 0.55)
    for at, number in enumerate(numbers):
        title, chart = charts[number - 1]
        lines = textwrap.wrap(
            f"{title} (n\xa0=\xa0{sizes[number - 1]:,})", _TITLE_LETTERS * (4 if n_columns == 3 else 3) // 3
        )
        axes = figure.add_subplot(n_rows, n_columns, at + 1)
        draw_chart(axes, chart, "\n".join(lines))
        axes.xaxis.label.set_visible(at + n_columns >= len(numbers))
        axes.yaxis.label.set_visible(at % n_columns == 0)
    add_legend(figure, _curve_key(analysis, charts[numbers[0] - 1][1]))
    return figure


def _heat_map(analysis: Analysis) -> Figure:
    shown = heat_map(analysis)
    figure = _blank(COLUMN, 4.2)
    axes, shades = figure.subplots(), LinearSegmentedColormap.from_list("levels", SHADES)
    image = axes.imshow(shown.levels, shades, aspect="auto", vmin=0, vmax=1, interpolation="none")
    axes.set_xticks(list(shown.ticks), list(map(xml_safe, shown.ticks.values())))
    if (max(map(len, shown.ticks.values())) + 0.5) * len(shown.ticks) > _TICK_LETTERS:
        axes.tick_params("x", labelrotation=90)
    for column in shown.breaks:
        axes.axvline(column - 0.5, color="white", linewidth=2)
    if shown.breaks and analysis.curves:
        ends = np.array([0, *shown.breaks, shown.levels.shape[1]]) - 0.5
        for middle, condition in zip((ends[1:] + ends[:-1]) / 2, conditions(analysis.curves), strict=True):
            axes.annotate(
                condition.name,
                (middle, -0.5),
                (0, 3),
                textcoords="offset points",
                ha="center",
                size=TYPE,
                annotation_clip=False,
                rotation=90 * (len(shown.breaks) > 2),
            )
    wanted = np.isin(shown.genes, analysis.view.selected_genes) | (len(shown.genes) <= _MOST_NAMED_ROWS)
    named, last = [], -len(shown.genes)
    for row in np.flatnonzero(wanted).tolist():
        if row - last >= len(shown.genes) / _MOST_NAMED_ROWS:
            named.append(last := row)
    axes.set_yticks(named, [xml_safe(shown.names[row]) for row in named])
    axes.set(
        xlabel=time_scale(analysis.data).label if shown.breaks and analysis.curves else shown.label,
        ylabel=f"{len(shown.genes):,} genes",
    )
    bar = figure.colorbar(image, shrink=0.4, aspect=14, pad=0.03)
    bar.set_ticks([0, 0.5, 1], labels=["−2", "0", "2"])
    bar.set_label("expression (z-score)")
    for each in (axes, bar.ax):
        frame(each)
    return figure


def _network(analysis: Analysis, *, with_traces: bool = False) -> Figure:
    scene = current_scene(analysis)
    chart = traces.traces_chart(analysis) if with_traces else None
    drawn = drawn_count(analysis, scene) or (scene.network is None and len(scene.rows))
    width = PAGE if chart or scene.network is None or drawn > 30 else COLUMN
    figure = _blank(width, 4.4 if chart else width + 0.3 if drawn else 1)
    grid = figure.add_gridspec(3, 2, height_ratios=(1, 3, 1), width_ratios=(3, 2))
    if drawn:
        draw_graph(
            figure.add_subplot(grid[:, 0] if chart else grid[:, :]), analysis, 262 if chart else 63 * width
        )
        add_legend(figure, [*graph_legend(analysis, scene), *legend_of(chart)])
    else:
        figure.text(0.5, 0.5, "No relationships", ha="center", size=TYPE)
    if chart:
        draw_chart(figure.add_subplot(grid[1, 1]), chart, textwrap.fill(traces.traces_caption(analysis), 40))
    return figure


_FIGURES: dict[str, Callable[[Analysis], Figure | None]] = {
    "graph": _network,
    "overview": partial(_network, with_traces=True),
    "heat_map": _heat_map,
    "modules": _modules,
    "selection": _selection,
    "traces": lambda it: _side_by_side(traces.traces_charts(it), first_share=2),
    "errors": lambda it: _side_by_side(estimates.error_charts(it)),
    "lag_test": lambda it: _side_by_side([estimates.p_value_chart(it), estimates.bootstrap_chart(it)]),
    "tail": lambda it: _side_by_side(
        [estimates.tail_chart(it), *estimates.tail_threshold_charts(it)], first_share=2
    ),
    "samples": lambda it: _side_by_side(sample_charts(it.data)),
}


def picture_bytes(analysis: Analysis, name: str, image_format: str, dpi: int = 300) -> bytes:
    words = xml_safe(caption(analysis, name))
    if (figure := _FIGURES[name](analysis)) is None:
        raise InputError(f"There is nothing to draw. {words}")
    set_type(figure)
    metadata: dict[str, Any] = {
        "Title": words,
        "Subject" if image_format == "pdf" else "Description": json.dumps(settings(analysis)),
        "Software" if image_format == "png" else "Creator": f"lagnet_widgets {__version__}",
    }
    content = io.BytesIO()
    # Text stays text, to be searched and edited. In SVG a name in another script is the viewer's to draw.
    with _settings_lock, rc_context({"svg.fonttype": "none", "pdf.fonttype": 42}):
        figure.savefig(content, format=image_format, dpi=dpi, metadata=metadata, facecolor="white")
    return content.getvalue()
