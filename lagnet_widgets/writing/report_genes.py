"""The report's overview: the modules, and every gene that responds or differs, with its curves."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.gene_table import gene_table, listed_genes
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.figures import timing_cards
from lagnet_widgets.figures.chart import axis_json, chart_json, charts_json
from lagnet_widgets.figures.curve_charts import Condition, conditions, module_charts, selection_chart
from lagnet_widgets.figures.gene_rows import gene_rows
from lagnet_widgets.figures.lines import Line
from lagnet_widgets.figures.time_scale import TimeScale, time_scale
from lagnet_widgets.timing.courses import _BAND
from lagnet_widgets.timing.observations import observed

MOST_VALUES = 2_500_000
_LEVELS = 500  # to which a gene's values are rounded: finer than its chart has pixels


def every_listed(analysis: Analysis) -> pd.DataFrame:
    view = replace(analysis.view, selected_module=None, difference=None)
    return listed_genes(replace(analysis, view=view))


def has_overview(analysis: Analysis) -> bool:
    """Where nothing responds, the findings say all."""
    return bool(analysis.curves and (len(every_listed(analysis)) or timing_cards.module_summaries(analysis)))


def _values(condition: Condition, genes: "pd.Index[str]") -> Floats:
    """For each gene, side by side: its curve, the upper edge of its band, and its samples."""
    curves = condition.curves
    rows, courses = curves._rows(genes), curves._courses
    mean, samples = courses.mean[rows], observed(curves._run).values[rows]
    values = np.hstack([mean, mean + _BAND * courses.error[rows], samples])
    return np.where(rows[:, None] < 0, np.nan, values)


def _kind(row: Any, scale: TimeScale) -> str:
    words = timing_cards.KIND_WORDS[row.kind][0]
    return f"{words} by {scale.text(abs(row.shift))}" if row.kind in ("earlier", "later") else words


def _condition(analysis: Analysis, condition: Condition, genes: "pd.Index[str]") -> dict[str, Any]:
    curves, scale = condition.curves, time_scale(analysis.data)
    fitted, kinds = curves.genes.reindex(genes), pd.Series("", genes)
    if analysis.differences:
        own = analysis.differences._genes.loc[lambda it: it["condition"] == condition.name]
        kinds = (
            pd.Series({row.gene: _kind(row, scale) for row in own.itertuples()}, dtype=object)
            .reindex(genes)
            .fillna("")
        )
    values = pd.DataFrame(_values(condition, genes))
    low, step = values.min(axis=1).fillna(0), (values.max(axis=1) - values.min(axis=1)).fillna(0) / _LEVELS
    levels = values.sub(low, axis=0).div(step.where(step > 0, 1), axis=0).round().fillna(-1)
    times = fitted[["time", "time_low", "time_high"]].clip(*scale.sampled[[0, -1]])
    return {
        "name": condition.name,
        "colour": condition.colour,
        "grid": scale.place(curves._courses.grid).tolist(),
        "sampled": scale.place(observed(curves._run).times).tolist(),
        "levels": levels.to_numpy("<i2").tobytes(),
        "scales": np.column_stack([low, step, scale.place(times)]).astype("<f4").tobytes(),
        "courses": [timing_cards.course_text(row, curves) for row in fitted.itertuples()],
        "kinds": kinds.tolist(),
    }


def _modules(analysis: Analysis) -> list[dict[str, Any]]:
    modules: list[dict[str, Any]] = []
    for (_, chart), lines in zip(
        module_charts(analysis), timing_cards.module_summaries(analysis), strict=True
    ):
        opened = analysis.with_view(selected_module=len(modules) + 1)
        card = [
            Line([part for part in line.parts if part.style != "button"], line.style)
            for line in timing_cards.timing_card(opened)
        ]
        modules.append(
            {
                "name": timing_cards.selection_title(opened)[1],
                "lines": lines,
                "chart": chart_json(chart),
                "opened": charts_json([selection_chart(opened)])["charts"],
                "card": [line for line in card if line.parts],
            }
        )
    return modules


def overview_data(analysis: Analysis) -> dict[str, Any] | None:
    """For static/report_genes.js."""
    if (curves := analysis.curves) is None or not has_overview(analysis):
        return None
    each, listed, view = conditions(curves), every_listed(analysis), analysis.view
    selected = view.selected_genes[:1] if view.selected_edge is None else ()
    width = sum(_values(condition, listed.index[:0]).shape[1] for condition in each)
    table = listed.head(MOST_VALUES // width)
    table = pd.concat([table, gene_table(analysis).loc[lambda it: it.index.isin(selected)]])
    table = table[~table.index.duplicated()]
    keys = table.assign(name=table["name"].str.casefold(), module=table["module"].where(table["module"] > 0))
    shown = gene_rows(analysis, table)
    return shown | {
        "total": len(listed),
        "ranks": {name: keys[name].factorize(sort=True)[0].tolist() for name, *_ in shown["headings"]},
        "descriptions": analysis.data._names.descriptions[table.index].tolist(),
        "moduleOf": table["module"].tolist(),
        "modules": _modules(analysis),
        "conditions": [_condition(analysis, condition, table.index) for condition in each],
        "x": axis_json(time_scale(analysis.data).axis()),
        "unit": analysis.data.time_unit or "time",
        "mark": "peak" if curves.period else "half-way",
        "gene": next(iter(selected), None),
        "module": view.selected_module,
    }
