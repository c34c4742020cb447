"""The samples, as `check` sees them."""

from dataclasses import replace

import numpy as np

from lagnet_widgets.common.caching import remembered
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.figures.chart import GREY, VIOLET, Axis, Chart, Dash, Series
from lagnet_widgets.figures.traces import clocks_of, time_axis
from lagnet_widgets.preparing.checks import comparable, suspicions
from lagnet_widgets.preparing.patterns import isolation, outliers, varying_genes

_PATTERNS: dict[str, tuple[str, Dash]] = {
    "alternating": ("zigzag", "solid"),
    "shared_pattern": ("dominant pattern", "dashed"),
    "counts": ("depth", "dotted"),
}


@remembered
def sample_charts(data: Expression) -> tuple[Chart | None, Chart | None]:
    """How far each sample lies from its nearest two, and the patterns that were found."""
    clocks, places, distances, odd = clocks_of(data), [], [], []
    for run, clock in zip(data._runs, clocks, strict=True):
        measured = comparable(run)
        if len(genes := varying_genes(measured.values)) < 2:
            return None, None
        shift = 0 if run.times is None else clock[0] - run.times[0]
        places.append(clock if measured.times is None else measured.times + shift)
        distances.append(np.sqrt(isolation(genes).clip(0, 400)))
        odd.append(np.isin(np.arange(len(measured.samples)), list(outliers(measured.values, measured.times))))
    x, y, outlying = map(np.concatenate, (places, distances, odd))
    axis = time_axis(data, x)
    points = (
        Series(
            "points",
            x[~outlying],
            y[~outlying],
            GREY,
            "a sample’s distance from its like; 1 is usual",
            width=2.5,
        ),
        Series("points", x[outlying], y[outlying], VIOLET, "outlying" * bool(outlying.any()), width=4),
    )
    shapes = tuple(
        Series("line", np.concatenate(clocks), each.shape, VIOLET, *_PATTERNS[each.kind], width=1.6)
        for each in suspicions(data)
        if each.kind in _PATTERNS and each.shape is not None
    )
    level = replace(Axis.around("shared level", np.array([each.y for each in shapes])), ticks=(0.0,))
    spread = Axis("distance", 0, 1.15 * max(2, y.max()), ticks=3)
    return Chart(axis, spread, points), Chart(axis, level, shapes) if shapes else None
