"""The genes that change most clearly, in order of time."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import number, some_of
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.figures.curve_charts import conditions
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.timing.curves import Curves, fit_curves
from lagnet_widgets.timing.observations import observed

MOST_ROWS = 800
SHADES = ("#fbfaff", "#c7b6ea", "#8762c9", "#2d0f66")  # from low to high
_REACH = 2.0  # standard deviations
_MOST_TICKS = 14


@dataclass(frozen=True, eq=False)
class HeatMap:
    genes: list[str]  # IDs, from top to bottom
    names: list[str]
    levels: Floats  # from 0 to 1
    ticks: dict[float, str]  # by column
    breaks: list[int]  # the first column of each condition but the first
    label: str
    caption: str


def _candidates(curves: Curves) -> "pd.Index[str]":
    """The responding genes, or else those of the network, the clearest first."""
    responding = curves._responding if curves.data._is_prepared else ()
    table = curves.genes.reindex(responding if len(responding) > 1 else curves.data.genes)
    return table.assign(size=-table["change"].abs()).sort_values(["p_adjusted", "size"]).index


def _in_order(curves: Curves, genes: "pd.Index[str]") -> "pd.Index[str]":
    table = curves.genes.reindex(genes)
    keys = table.assign(falls=table["change"] < 0, time=table["time"].fillna(table["peak"]))
    return keys.sort_values(["falls", "time"]).index


def _time_means(curves: Curves, genes: "pd.Index[str]") -> pd.DataFrame:
    samples = observed(curves._run)
    return pd.DataFrame(samples.values, curves._ids).reindex(genes).T.groupby(samples.times).mean().T


@remembered
def _chosen(data: Expression, period: float | None) -> "pd.Index[str]":
    if data.times is None:
        return data.genes[np.argsort(-data.matrix.var(axis=1), kind="stable")]
    return _candidates(fit_curves(data, period=period, progress=False))


@remembered
def _heat_map(data: Expression, period: float | None, added: tuple[str, ...]) -> HeatMap:
    every = _chosen(data, period)
    genes = every[:MOST_ROWS].append(pd.Index(added, dtype=every.dtype))
    if data.times is None:
        values = data.values.reindex(genes).dropna()
        values = values.iloc[values.to_numpy().argmax(axis=1).argsort(kind="stable")]
        genes, blocks = values.index, [values.set_axis(range(1, values.shape[1] + 1), axis=1)]
        label, order = "sample", "by their highest sample"
    else:
        curves = fit_curves(data, period=period, progress=False)
        genes, each = _in_order(curves, genes), conditions(curves)
        blocks = [_time_means(condition.curves, genes) for condition in each]
        label = time_scale(data).label + f" in {some_of(it.name for it in each)}, in turn" * (len(each) > 1)
        order = "by peak time" if curves.period else "rising above falling, each in order of time"
    if not data._reference:  # Levels differ between experiments for no reason that matters.
        blocks = [block.sub(block.mean(axis=1), axis=0) for block in blocks]
    table = pd.concat(blocks, axis=1)
    scores = table.sub(table.mean(axis=1), axis=0).div(table.std(axis=1, ddof=0), axis=0).fillna(0).to_numpy()
    starts, step = np.cumsum([0, *(it.shape[1] for it in blocks)]), math.ceil(table.shape[1] / _MOST_TICKS)
    ticks = {
        float(column): number(table.columns[column], ".4g")
        for start, block in zip(starts, blocks, strict=False)
        for column in range(start, start + block.shape[1], step)
    }
    which = (
        f"All {len(genes):,} genes"
        if set(genes) == set(data.genes)
        else f"The {len(genes):,} genes that change most clearly"
    )
    return HeatMap(
        genes.tolist(),
        data._names.all_labels[genes].tolist(),
        (scores / _REACH / 2 + 0.5).clip(0, 1),
        ticks,
        starts[1:-1].tolist(),
        label,
        f"{which}, {order}. Darker is higher.",
    )


def heat_map(analysis: Analysis) -> HeatMap:
    """Selected genes are in it too, however little they change."""
    data, period = analysis.data, analysis.view.period
    shown = set(_chosen(data, period)[:MOST_ROWS])
    added = [gene for gene in analysis.view.selected_genes if gene not in shown]
    return _heat_map(data, period, tuple(added[:MOST_ROWS]))
