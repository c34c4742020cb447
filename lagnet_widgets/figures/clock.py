"""The layouts by each gene's time: a wheel for a cycle, and a time line for anything else."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.figures.chart import Axis
from lagnet_widgets.figures.colours import CYCLE_ORDER
from lagnet_widgets.figures.stress import Points
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.timing.curves import Curves

_GOLDEN = (5**0.5 - 1) / 2
_ROUNDS = 60
_CENTRE, _RIM = 0.5 + 0.5j, 0.47
_CORNER, _CORNER_RADIUS = 0.085 + 0.915j, 0.075

Labels = tuple[tuple[float, str], ...]


@dataclass(frozen=True)
class Guides:
    """Labels by their share of a turn, or of the width."""

    dial: Labels = ()
    phases: Labels = ()
    axis: Labels = ()
    caption: str = ""


def _timing(curves: Curves) -> pd.DataFrame:
    """For each row of the data."""
    return curves.genes.reindex(curves.data.genes)


def _phases(curves: Curves, directions: Points) -> Labels:
    """Where the genes of each phase lie on average, if an annotation gives phases of the cell cycle."""
    for _, column in curves.data._plain_annotations.items():
        if column.notna().any() and column.dropna().isin(CYCLE_ORDER).all():
            centres = pd.Series(np.nan_to_num(directions), column.index).groupby(column).sum()
            return tuple(
                (float(np.angle(1j * at) / (2 * np.pi) % 1), str(it)) for it, at in centres.items() if at
            )
    return ()


def wheel(curves: Curves, rows: Integers) -> tuple[Points, Guides]:
    """Clockwise from the top; the surer a gene's time, the nearer the rim. Any with none wait aside."""
    scale, timing = time_scale(curves.data), _timing(curves)
    start, turn = scale.sampled[0], curves.period or 1.1 * np.ptp(scale.sampled)
    directions = np.exp(2j * np.pi * ((timing["time"].to_numpy() - start) / turn - 0.25))
    widths = (timing["time_high"] - timing["time_low"]).iloc[rows]
    points: Points = _CENTRE + _RIM * (1 - 0.55 * widths.rank(pct=True).to_numpy()) * directions[rows]
    aside = np.flatnonzero(np.isnan(points))
    places = np.arange(len(aside))
    points[aside] = _CORNER + _CORNER_RADIUS * np.sqrt(places / len(aside)) * np.exp(
        2j * np.pi * _GOLDEN * places
    )
    ticks = Axis("", start, start + 0.95 * turn, ticks=6).tick_labels()
    dial = tuple(((time - start) / turn, f"{text} {scale.unit}".strip()) for time, text in ticks.items())
    caption = f"Clockwise by {'peak' if curves.period else 'half-way'} time, {scale.text(turn)} a turn."
    caption += f" Bottom left: no clear {'rhythm' if curves.period else 'change'}." * bool(len(aside))
    return points, Guides(dial, _phases(curves, directions), caption=caption)


def _heights(count: int, sources: Integers, targets: Integers) -> Floats:
    """Evenly spread, with each gene near the mean height of its partners, so that edges run across."""
    heights = np.arange(count) * _GOLDEN % 1
    ends, others = np.concatenate([sources, targets]), np.concatenate([targets, sources])
    linked, degrees = np.unique(ends, return_counts=True)
    for _ in range(_ROUNDS):
        wanted = heights[linked] + np.bincount(ends, heights[others])[linked] / degrees
        heights[linked] = (wanted.argsort().argsort() + 0.5) / len(linked)
    return np.asarray(heights)


def timeline(curves: Curves, rows: Integers, sources: Integers, targets: Integers) -> tuple[Points, Guides]:
    """Where the data give most genes no time, each stands where its curve is highest."""
    scale, timing = time_scale(curves.data), _timing(curves).iloc[rows]
    timed = timing["time"].notna().mean() > 0.5
    places = scale.place(timing["time" if timed else "peak"])
    start, end = np.nanmin([*places, np.inf]), np.nanmax([*places, -np.inf])
    if not start < end:
        start, end = scale.place(scale.sampled[[0, -1]])

    def across(place: Floats | float) -> Floats:
        return np.asarray(np.nan_to_num(0.1 + 0.87 * (place - start) / (end - start)))

    ticks = scale.axis(8).tick_labels().items()
    axis = tuple(
        (float(across(at)), f"{text} {scale.unit}".strip()) for at, text in ticks if start <= at <= end
    )
    caption = f"From left to right by {'half-way' if timed and not curves.period else 'peak'} time."
    caption += " Far left: no clear change." * bool(np.isnan(places).any())
    points = across(places) + 0.95j * _heights(len(rows), sources, targets)
    return points.astype(np.complex128), Guides(axis=axis, caption=caption)
