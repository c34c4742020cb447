"""The fitted curves of genes and modules, once for each condition on one axis."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.figures.chart import Axis, Chart, Dash, Series, band
from lagnet_widgets.figures.colours import CONDITION_COLOURS
from lagnet_widgets.figures.time_scale import TimeScale, time_scale
from lagnet_widgets.timing.courses import Courses
from lagnet_widgets.timing.curves import Curves
from lagnet_widgets.timing.observations import Observations, observed

# A colour stands for a condition, so genes are told apart by their line.
GENE_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted", "dashdot")
_MOST_CURVES = 40


class Condition(NamedTuple):
    name: str  # empty where there is only one
    colour: str
    curves: Curves


def conditions(curves: Curves) -> list[Condition]:
    """The reference comes first. Pooled runs are drawn as conditions are."""
    names = sorted(curves.names, key=lambda name: name != curves.data._reference)
    each = [
        Condition(name, colour, curves[name])
        for name, colour in zip(names, cycle(CONDITION_COLOURS), strict=False)
    ]
    return each or [Condition("", CONDITION_COLOURS[0], curves)]


class _Course(NamedTuple):
    """One row of some fitted courses, and the samples that it was fitted to."""

    courses: Courses
    samples: Observations
    row: int

    @property
    def baseline(self) -> float:
        """The curve's start, or the middle of a cycle."""
        values = self.courses.mean[self.row]
        return float(values.mean() if self.courses.period else values[0])

    def line(self, scale: TimeScale, look: Series, zero: float) -> Series:
        return replace(look, x=scale.place(self.courses.grid), y=self.courses.mean[self.row] - zero)

    def in_full(self, scale: TimeScale, look: Series, zero: float) -> Iterator[Series]:
        """The curve, its band, and its time as a ring on a bar that is the interval."""
        curve, timing = self.courses.curve(self.row), self.courses.table.iloc[self.row]
        yield self.line(scale, look, zero)
        yield band(scale.place(curve["time"]), curve["low"] - zero, curve["high"] - zero, look.colour)
        if self.courses.responds[self.row]:
            level = np.interp(timing["time"], curve["time"], curve["value"]) - zero
            ends = np.clip([timing["time_low"], timing["time_high"]], *scale.sampled[[0, -1]])
            yield Series("line", scale.place(ends), [level, level], look.colour, width=1.5)
            yield Series("hollow", scale.place([timing["time"]]), [level], look.colour, width=4)

    def points(self, scale: TimeScale, colour: str, zero: float) -> Series:
        values = self.samples.values[self.row] - zero
        return Series("points", scale.place(self.samples.times), values, colour, width=1.2, opacity=0.7)


def _chart(curves: Curves, series: list[Series], *, relative: bool, ticks: int = 12) -> Chart | None:
    values = np.concatenate([np.empty(0), *(np.ravel(each.y) for each in series)])
    if not np.isfinite(values).any():
        return None
    label = "log2 expression" if not relative else "log2 from the mean" if curves.period else "log2 change"
    x = time_scale(curves.data).axis(ticks)
    # The curve of a cycle runs a whole turn, even past the last sample.
    x = replace(x, high=max(x.high, *(float(np.max(each.x)) for each in series)))
    return Chart(x, replace(Axis.around(label, values), ticks=4), tuple(series))


def _gene_course(curves: Curves, gene: str) -> _Course | None:
    row = int(curves._rows([gene])[0])
    fitted = row >= 0 and np.isfinite(curves._courses.mean[row]).all()
    return _Course(curves._courses, observed(curves._run), row) if fitted else None


def _genes_chart(curves: Curves, genes: tuple[str, ...]) -> Chart | None:
    """One gene at its own level. Several start from 0 in the reference, so that their times compare."""
    scale, labels, series = time_scale(curves.data), curves.data._names.all_labels, list[Series]()
    for gene, dash in zip(genes[:_MOST_CURVES], cycle(GENE_DASHES), strict=False):
        drawn = [(it, course) for it in conditions(curves) if (course := _gene_course(it.curves, gene))]
        zero = drawn[0][1].baseline if drawn and len(genes) > 1 else 0.0
        for condition, course in drawn:
            label = ", ".join(filter(None, [labels[gene], condition.name]))
            if len(genes) > len(GENE_DASHES):
                faint = Series("line", (), (), condition.colour, condition.name, width=1, opacity=0.5)
                series.append(course.line(scale, faint, zero))
            else:
                series += course.in_full(scale, Series("line", (), (), condition.colour, label, dash), zero)
            if len(genes) <= 2:
                series.append(replace(course.points(scale, condition.colour, zero), dash=dash))
    return _chart(curves, series, relative=len(genes) > 1)


@remembered
def module_courses(found: NamedModules, curves: Curves) -> list[tuple[Courses, Observations]]:
    """In each condition, the course of each module's mean."""
    return [each.curves._groups(found.modules._members) for each in conditions(curves)]


def _module_chart(curves: Curves, found: NamedModules, module: int, *, samples: bool) -> Chart | None:
    scale, series = time_scale(curves.data), list[Series]()
    for condition, fitted in zip(conditions(curves), module_courses(found, curves), strict=True):
        course, look = _Course(*fitted, module - 1), Series("line", (), (), condition.colour, condition.name)
        series += course.in_full(scale, look, course.baseline)
        if samples:
            series.append(course.points(scale, condition.colour, course.baseline))
    return _chart(curves, series, relative=True, ticks=12 if samples else 4)


def _profile_chart(profile: "pd.Series[float]") -> Chart:
    """Without times there is no curve."""
    x: Floats = np.arange(1.0, len(profile) + 1)
    line = Series("line", x, profile.to_numpy(), CONDITION_COLOURS[0])
    return Chart(Axis.around("sample", x, "whole"), Axis.around("mean z-score", profile), (line,))


def module_charts(analysis: Analysis) -> list[tuple[str, Chart]]:
    """A title and a chart for each module, in order. There are none until the modules are found."""
    found, curves, charts = analysis._results.modules, analysis.curves, []
    for module, name in enumerate(found.names if found else (), start=1):
        assert found
        chart = _module_chart(curves, found, module, samples=False) if curves else None
        charts.append((f"{module} {name}", chart or _profile_chart(found.modules.profiles.iloc[module - 1])))
    return charts


def selection_chart(analysis: Analysis) -> Chart | None:
    """The selected genes, or else the selected module, with samples and bands."""
    view, curves, found = analysis.view, analysis.curves, analysis._results.modules
    if curves and view.selected_genes:
        return _genes_chart(curves, view.selected_genes)
    if curves and found and (module := view.selected_module) and module <= len(found.modules):
        return _module_chart(curves, found, module, samples=True)
    return None
