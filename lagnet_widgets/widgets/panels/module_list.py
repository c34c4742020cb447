"""The modules, as small curves in order of time."""

from typing import Any

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.figures.chart import chart_json
from lagnet_widgets.figures.colours import colours_by_module, module_colours
from lagnet_widgets.figures.curve_charts import conditions, module_charts
from lagnet_widgets.figures.timing_cards import fitted, module_summaries
from lagnet_widgets.widgets import markup
from lagnet_widgets.widgets.drawings import Selectable
from lagnet_widgets.widgets.panel import COLOURS, TIMING, Panel


class _List(Selectable):
    _esm = markup.static("module_list.js")


class ModulesPanel(Panel):
    """The groups of genes that move together, in order of time. A click selects one."""

    _kind, _figure = "modules", "modules"
    _watches = TIMING | COLOURS | {"selected_module"}

    def _build(self) -> list[Any]:
        self._list = self._listening(_List())
        if self._within == "overview":  # There the findings show failures, and the settings take files.
            return [self._list]
        self._job_names = ("modules",)
        return [self._list, self._upload("Name them by gene sets (GMT)…", self._hub.name_modules)]

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        self._list.selected = analysis.view.selected_module
        if changed & (TIMING | COLOURS):
            self._list.content = self._content(analysis)

    def _content(self, analysis: Analysis) -> dict[str, Any]:
        found, curves = analysis._results.modules, analysis.curves
        if found is None or not len(found.modules):
            return {
                "empty": "No group of genes is more alike than chance makes them."
                if found
                else "Not found yet."
            }
        coloured = self._within != "overview" and colours_by_module(analysis)
        charts = [chart for _, chart in module_charts(analysis)]
        central = found.modules.table["central"]
        names = [
            fitted(it) if it == own else f"rich in {it}" for it, own in zip(found.names, central, strict=True)
        ]
        each = zip(names, module_summaries(analysis), charts, module_colours(found)[1:], strict=True)
        legend = [[it.name, it.colour] for it in conditions(curves) if it.name] if curves else []
        mark = "peak" if curves and curves.period else "half-way"
        return {
            "unit": analysis.data.time_unit,
            "key": f"○ {mark} (90%{' interval' * (not legend)})" if curves else "by sample",
            "legend": legend,
            "modules": [
                {"name": name, "lines": lines, "chart": chart_json(chart), "colour": coloured and colour}
                for name, lines, chart, colour in each
            ],
        }
