"""Each gene's colour, which is the same in the graph, the traces and every export."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.analysis.view import BY_MODULE
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.figures.chart import BLUE, GREY, PALETTE

Colouring = tuple[NDArray[np.object_], dict[str, str]]  # a colour for each gene, and the legend

NO_CATEGORY = "#a9b0ba"
_MODULES_IN_LEGEND = 4
CYCLE_ORDER = ("M/G1", "G1", "G1/S", "S", "S/G2", "G2", "G2/M", "M")
# Kinds of gene have PALETTE. Modules run from early to late through these, and conditions have their own.
_EARLY_TO_LATE = np.array([[250, 176, 200], [222, 70, 150], [140, 58, 178], [62, 80, 196]])
CONDITION_COLOURS = ("#1396aa", "#ea7a35", "#7a9a2c", "#8c6d58", "#c2404a", "#66788f")


@remembered
def _by_annotation(data: Expression, name: str | None) -> Colouring:
    """Rare categories share a grey."""
    if name is None:
        return np.full(len(data.genes), BLUE, dtype=object), {}
    column = data._plain_annotations[name]
    column = column.where(column.notna() & (column != ""))
    common = column.value_counts().index[: len(PALETTE)].tolist()
    ordered = sorted(common, key=CYCLE_ORDER.index if set(common) <= set(CYCLE_ORDER) else str)
    colours = dict(zip(ordered, PALETTE, strict=False))
    legend = {str(category): colour for category, colour in colours.items()}
    if column.nunique() > len(colours):
        legend["other"] = GREY
    if column.isna().any():
        legend["none"] = NO_CATEGORY
    return np.array(
        [NO_CATEGORY if pd.isna(it) else colours.get(it, GREY) for it in column], dtype=object
    ), legend


@remembered
def by_merit(found: NamedModules) -> list[int]:
    """The modules' numbers, tight and large ones first, and those that only a fault makes last."""
    table = found.modules.table
    merit = (table["coherence"] - 0.5) * np.log(table["size"]) - 10 * (table["mark"] != "")
    return list(merit.sort_values(ascending=False, kind="stable").index.tolist())


@remembered
def module_colours(found: NamedModules) -> list[str]:
    """By number, from 0 for none."""
    stops = np.linspace(0, len(_EARLY_TO_LATE) - 1, len(found.modules))
    channels = [np.interp(stops, range(len(_EARLY_TO_LATE)), each) for each in _EARLY_TO_LATE.T]
    return [
        NO_CATEGORY,
        *(f"#{bytes(rgb).hex()}" for rgb in np.transpose(channels).round().astype(np.uint8).tolist()),
    ]


@remembered
def _by_module(found: NamedModules) -> Colouring:
    colours = module_colours(found)
    named = np.unique(np.linspace(1, len(found.modules), _MODULES_IN_LEGEND).round().astype(int))
    legend = {str(number): colours[number] for number in named} | (
        {} if found.modules._numbers.all() else {"none": NO_CATEGORY}
    )
    return np.array(colours, dtype=object)[found.modules._numbers], legend


def colours_by_module(analysis: Analysis) -> bool:
    """In the view of modules they give the colours, so that the traces agree with it."""
    own = analysis.view.colour_by == BY_MODULE and BY_MODULE not in analysis.cached.data._plain_annotations
    return own or analysis.view.layout == "modules"


def gene_colours(analysis: Analysis) -> Colouring:
    if not colours_by_module(analysis):
        return _by_annotation(analysis.cached.data, analysis.view.colour_by)
    found = analysis._results.modules
    return _by_module(found) if found and len(found.modules) else _by_annotation(analysis.cached.data, None)
