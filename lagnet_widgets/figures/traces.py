"""Expression over time for the selection (Fig. 5), and an edge's r against lag."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lagnet_widgets.analysis.analysis import Analysis, touching
from lagnet_widgets.analysis.columns import lag_text
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import counted, shortened
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.figures.chart import EDGE, GREY, VERMILION, Axis, Chart, Dash, Series, band
from lagnet_widgets.figures.colours import gene_colours
from lagnet_widgets.figures.curve_charts import selection_chart
from lagnet_widgets.figures.pair_order import edge_headline
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.figures.timing_cards import selection_title
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.replicates import measured_points

MOST_TRACES = 40
# A trace has its gene's colour in the graph, so genes of one colour are told apart by their line.
STYLES: tuple[tuple[Dash, float], ...] = (
    ("solid", 2.6),
    ("dashed", 2),
    ("dotted", 2),
    ("dashdot", 1.6),
    ("solid", 1.2),
)
_lag_profile = remembered(Network.lag_profile)


@dataclass(frozen=True)
class _Trace:
    row: int
    delay: int = 0  # steps by which it follows the first trace
    opposite: bool = False


def _traces(analysis: Analysis) -> tuple[list[_Trace], int]:
    """The traces to draw, and how many there would be without a limit."""
    view, rows = analysis.view, analysis._selected_rows
    if view.selected_edge is None and (len(rows) != 1 or len(view.selected_genes) > 1):
        return [_Trace(row) for row in rows[:MOST_TRACES]], len(rows)
    if view.selected_edge is None:
        links = analysis.shown._links[touching(analysis.shown, analysis.view.selected_genes)]
    else:
        links = analysis.cached._links[[view.selected_edge]]
    leads = links["source"] == rows[0]
    partners = np.where(leads, links["target"], links["source"])
    strongest = np.sort(np.unique(partners, return_index=True)[1])
    traces = [_Trace(rows[0])] + [
        _Trace(partners[index], links["lag"][index] * (1 if leads[index] else -1), links["r"][index] < 0)
        for index in strongest[: MOST_TRACES - 1]
    ]
    if len(traces) > 1 and all(trace.opposite for trace in traces[1:]):
        # As in Fig. 5b: reflect the one gene, not its many partners.
        traces = [replace(trace, opposite=not trace.opposite) for trace in traces]
    return traces, len(strongest) + 1


def adjustments(analysis: Analysis) -> dict[str, bool]:
    """Whether each of these settings is on, or would change the traces if it were."""
    view, (traces, _) = analysis.view, _traces(analysis)
    return {
        "reflect": view.reflect or any(trace.opposite for trace in traces),
        "align": view.align or any(trace.delay for trace in traces),
    }


def traces_caption(analysis: Analysis) -> str:
    view = analysis.view
    if view.selected_edge is not None:
        return edge_headline(analysis, view.selected_edge)
    traces, total = _traces(analysis)
    if not traces:
        return selection_title(analysis)[0] or "Click a gene or an arrow to see its expression."
    limited = f" (the first {len(traces)} are drawn)" if total > len(traces) else ""
    if len(view.selected_genes) > 1:
        outside = len(view.selected_genes) - len(analysis._selected_rows)
        return (
            f"{len(view.selected_genes):,} selected genes{limited}"
            + f", {outside:,} not in the network" * bool(outside)
        )
    name = analysis.cached.data._names.labels[view.selected_genes[0]]
    if total == 1:
        return name
    return f"{name} and its {counted(total - 1, 'partner')}{limited}"


def side_by_side(clocks: list[Floats]) -> list[Floats]:
    """Each run's times, moved to follow the run before it."""
    gap, placed = 0.15 * max(np.ptp(clock) for clock in clocks), clocks[:1]
    for clock in clocks[1:]:
        placed.append(clock - clock[0] + placed[-1][-1] + gap)
    return placed


def clocks_of(data: Expression) -> list[Floats]:
    counted_samples = np.arange(1.0, data.matrix.shape[1] + 1)
    return side_by_side([counted_samples if run.times is None else run.times for run in data._runs])


def time_axis(data: Expression, x: Floats) -> Axis:
    if isinstance(data, Runs) and len(data.names) > 1:
        middles = tuple(float(clock.mean()) for clock in clocks_of(data))
        numbered = len(middles) > 3
        names = tuple(
            str(at) if numbered else shortened(name, 14) for at, name in enumerate(data.names, start=1)
        )
        return replace(Axis.around("each run in turn", x), ticks=middles, names=names)
    if data.times is None:
        return Axis.around("sample", x, "whole")
    return replace(Axis.around(time_scale(data).label, x), ticks=7)


def _joined(parts: list[Floats]) -> Floats:
    """With a gap between runs."""
    return np.concatenate([np.append(part, np.nan) for part in parts])[:-1]


def _time_at(clock: Floats, steps: "np.ndarray") -> Floats:
    """Past either end, the clock runs on at its mean pace."""
    inside = steps.clip(0, len(clock) - 1)
    times: Floats = clock[inside] + (steps - inside) * np.diff(clock).mean()
    return times


def _scaled(analysis: Analysis, trace: _Trace, values: Floats) -> Floats:
    if analysis.view.traces == "ranks":
        values = transformed(values[None], "rank")[0]
    return 2 * np.nanmean(values) - values if analysis.view.reflect and trace.opposite else values


def _padding(analysis: Analysis, role: str, times: Floats, values: Floats, colour: str) -> Iterator[Series]:
    """The repeated end values that stood in for missing ones in the selected edge's alignment."""
    assert analysis.view.selected_edge is not None
    pairs = analysis.cached.alignment(analysis.view.selected_edge)
    steps = pairs[f"{role}_step"].to_numpy()[pairs[f"{role}_padded"].to_numpy()]
    if len(steps):
        joined = np.sort(np.append(steps, 0 if steps[0] < 0 else len(times) - 1))
        x, y = _time_at(times, joined), values.take(joined, mode="clip")
        yield Series("line", x, y, colour, dash="dotted", width=1)
        yield Series(
            "points",
            x[np.isin(joined, steps)],
            y[np.isin(joined, steps)],
            colour,
            "end value, repeated",
            width=1,
        )


def _as_measured(run: Expression, row: int, times: Floats, drawn: Floats, colour: str) -> Iterator[Series]:
    """The spread of the replicates, and the points that were not measured but filled in."""
    if run.times is None:
        return
    points, own = measured_points(run, run.genes[row]), run.matrix[row]
    if (filled := ~np.isin(run.times.round(9), points["time"].round(9))).any():
        yield Series("hollow", times[filled], drawn[filled], colour, "filled in")
    if points["time"].duplicated().any():
        ends = points.groupby("time")["value"].agg(["min", "max"])
        x, order = np.interp(ends.index, run.times, times), own.argsort()
        # Values are drawn on a straight scale, and ranks on one that bends at each of the gene's own values.
        slope, offset = np.polyfit(own, drawn, 1)
        straight = np.allclose(slope * own + offset, drawn)
        low, high = (
            slope * it + offset if straight else np.interp(it, own[order], drawn[order])
            for it in ends.to_numpy().T
        )
        yield replace(band(x, low, high, colour), label="replicates")


def _looks(analysis: Analysis, traces: list[_Trace]) -> list[Series]:
    """For each trace, a series with no points yet."""
    view, colours, looks = analysis.view, gene_colours(analysis)[0], []
    for index, trace in enumerate(traces):
        colour, label = colours[trace.row], analysis.cached.data._names.labels.iloc[trace.row]
        if len(traces) > len(STYLES) and (index or len(view.selected_genes) > 1):
            looks.append(Series("line", (), (), colour, width=1, opacity=0.5))
            continue
        label += " flipped" * (view.reflect and bool(trace.opposite))
        if view.align and trace.delay:
            label += (
                f" moved {lag_text(analysis.cached.data, abs(trace.delay))} "
                f"{'earlier' if trace.delay > 0 else 'later'}"
            )
        dash, width = STYLES[sum(look.colour == colour for look in looks)]
        looks.append(
            Series("line", (), (), colour, label, dash, width if len(analysis.cached.data._runs) < 4 else 1.2)
        )
    return looks


def _chart(analysis: Analysis, x: Axis, series: list[Series]) -> Chart:
    y = np.concatenate([np.ravel(each.y) for each in series])
    ranks = analysis.view.traces == "ranks"
    return Chart(
        x,
        replace(Axis.around("rank", y, "whole") if ranks else Axis.around("value", y), ticks=4),
        tuple(series),
    )


def traces_chart(analysis: Analysis) -> Chart | None:
    view, data, (traces, _) = analysis.view, analysis.cached.data, _traces(analysis)
    if not traces:
        return None
    runs, clocks = data._runs, clocks_of(data)
    lines, marks = [], list[Series]()
    for index, (trace, look) in enumerate(zip(traces, _looks(analysis, traces), strict=True)):
        times = [_time_at(clock, np.arange(len(clock)) - int(trace.delay) * view.align) for clock in clocks]
        values = [_scaled(analysis, trace, run.matrix[trace.row]) for run in runs]
        lines.append(replace(look, x=_joined(times), y=_joined(values)))
        for run, x, y in zip(runs, times, values, strict=True) if look.label else ():
            marks += _as_measured(run, trace.row, x, y, look.colour)
        if view.selected_edge is not None and len(runs) == 1:
            marks += _padding(analysis, "target" if index else "source", times[0], values[0], look.colour)
    series = [*lines, *marks]
    return _chart(analysis, time_axis(data, np.concatenate([np.ravel(each.x) for each in series])), series)


def other_traces_chart(analysis: Analysis) -> Chart | None:
    """The same genes in the other experiment."""
    comparison, (traces, _) = analysis._results.comparison, _traces(analysis)
    if comparison is None:
        return None
    lines = []
    for trace, look in zip(traces, _looks(analysis, traces), strict=True):
        if found := comparison._other_series(analysis.cached.data.genes[trace.row]):
            clocks = side_by_side([np.arange(1.0, len(y) + 1) if x is None else x for x, y in found])
            early = (
                trace.delay * (analysis.cached.data.time_step or 0) * comparison.stretch * analysis.view.align
            )
            values = [_scaled(analysis, trace, y) for _, y in found]
            lines.append(replace(look, x=_joined(clocks) - early, y=_joined(values)))
    if not lines:
        return None
    label = f"in {shortened(comparison.other.name, 24) or 'the other experiment'}"
    x = replace(Axis.around(label, np.concatenate([np.ravel(each.x) for each in lines])), ticks=3)
    return _chart(analysis, x, lines)


def lag_profile_chart(analysis: Analysis) -> Chart | None:
    edge, data = analysis.view.selected_edge, analysis.cached.data
    if edge is None or not analysis.cached.max_shift:
        return None
    profile = _lag_profile(analysis.cached, edge)
    lags, r = profile.index.to_numpy() * (data.time_step or 1), profile["r"].to_numpy()
    ends = (float(f"{lags[0]:.3g}"), 0.0, float(f"{lags[-1]:.3g}"))
    own = profile.index == analysis.cached._link(edge)["lag"]
    unit = data.time_unit if data.time_step else "samples"
    return Chart(
        replace(Axis.around(f"lag ({unit})" if unit else "lag", lags), ticks=ends),
        Axis("r", -1.1, 1.1, ticks=2),
        (
            Series("rule", [0], colour=GREY, dash="dotted", width=1),
            Series("line", lags, r, GREY, width=1.5),
            Series("points", lags[own], r[own], EDGE if r[own][0] > 0 else VERMILION, width=4),
        ),
    )


def traces_charts(analysis: Analysis) -> tuple[Chart | None, Chart | None]:
    """The traces, and beside them the other experiment or else r against lag.

    The curves stand in for the plain values of a gene or pair of prepared data, and for genes with no traces.
    """
    view, chart = analysis.view, traces_chart(analysis)
    as_measured = view.traces == "values" and not (view.align or view.reflect)
    alone = len(view.selected_genes) == 2 or len(_traces(analysis)[0]) == 1
    if chart is None or (analysis._results.follows_curves and as_measured and alone):
        chart = selection_chart(analysis) or chart
    return chart, other_traces_chart(analysis) or lag_profile_chart(analysis)
