"""Charts of the error estimates (Figs. 1 and 2), the lag test and the tail fits (Figs. 6 and 7)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis, slider_curve, slider_stops
from lagnet_widgets.analysis.results import Testing
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import number
from lagnet_widgets.figures import sentences
from lagnet_widgets.figures.chart import GREY, STONE, VIOLET, Axis, Chart, Dash, Series, band
from lagnet_widgets.network.bootstrap.lags import LagDistribution, LagTest
from lagnet_widgets.network.criterion import TOLERANCE
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.spurious import Spurious
from lagnet_widgets.network.tails import Model, TailFit, fit_tail

_NULL_COLOURS = {"permutation": STONE, "autocorrelated": VIOLET}
_FIT_STYLES: dict[Model, tuple[str, str, Dash]] = {
    "log": ("β = −1", GREY, "dotted"),
    "three_parameter": ("three-parameter", VIOLET, "solid"),
    "power": ("power", GREY, "dashed"),
}
_DASHES: dict[bool, Dash] = {False: "solid", True: "dashed"}  # by whether only lagged edges count
# An error rate among fewer relationships than this is mostly noise.
_FEWEST_FOR_A_RATE = 10


def threshold_axis(cached: Network) -> Axis:
    return Axis("threshold", min(cached.threshold, 0.99), 1.0, ticks=3)


def _at_threshold(analysis: Analysis, chart: Chart) -> Chart:
    rule = Series("rule", [analysis.view.threshold], colour=GREY, width=1.5)
    return replace(chart, series=(*chart.series, rule))


@remembered
def _count_chart(cached: Network) -> Chart:
    links, stops = cached._links, slider_stops(cached)
    counts = []
    for lagged in (False, True) if cached.max_shift else (False,):
        falling = links["strength"][links["lag"] >= int(lagged)]
        observed = np.searchsorted(-falling, TOLERANCE - stops, side="right")
        counts.append(Series("line", stops, observed, GREY, "lagged" if lagged else "all", _DASHES[lagged]))
    axis = Axis("relationships", 0.8, 1.5 * max(10, len(links)), "log", ticks=4)
    return Chart(threshold_axis(cached), axis, tuple(counts))


@remembered
def _rate_series(spurious: Spurious, lagged: bool, with_band: bool) -> tuple[Series, ...]:
    curve, colour = slider_curve(spurious, lagged), _NULL_COLOURS[spurious.null]
    if (enough := curve["observed"] >= _FEWEST_FOR_A_RATE).any():
        curve = curve[enough]
    label = "" if lagged else sentences.NULL_NAMES[spurious.null]
    line = Series("line", curve.index.to_numpy(), curve["dfdr"].to_numpy(), colour, label, _DASHES[lagged])
    return (line, band(curve.index, curve["low"], curve["high"], colour)) if with_band else (line,)


def error_charts(analysis: Analysis) -> tuple[Chart | None, Chart | None]:
    """Counts, and dFDRs with the intervals of the kind of relationship that is shown."""
    if not len(analysis.cached):
        return None, None
    counts = _count_chart(analysis.cached)
    rates = tuple(
        series
        for lagged in ((False, True) if analysis.cached.max_shift else (False,))
        for spurious in analysis.spurious.values()
        for series in _rate_series(spurious, lagged, lagged == analysis._lagged_only)
    )
    top = max((float(np.max(series.y, initial=0.02)) for series in rates), default=0)
    axis = Axis("chance", -0.05 * top, min(1.04, 1.08 * top), "percent", ticks=4)
    rate_chart = _at_threshold(analysis, Chart(counts.x, axis, rates)) if rates else None
    return _at_threshold(analysis, counts), rate_chart


def _histogram(values: Floats, bins: Floats, x: Axis, counted: str, marker: Series) -> Chart:
    heights, _ = np.histogram(values, bins)
    bars = Series("bars", (bins[1:] + bins[:-1]) / 2, heights, GREY, opacity=0.75)
    return Chart(x, Axis(counted, 0, 1.08 * max(1, heights.max()), "whole", ticks=4), (bars, marker))


def p_value_chart(analysis: Analysis) -> Chart | None:
    test = analysis.lag_test
    if test is None or not len(p_values := test._p_values[~np.isnan(test._p_values)]):
        return None
    alpha = Series("rule", [analysis.view.alpha], colour=VIOLET, label="the level for significance")
    return _histogram(p_values, np.linspace(0, 1, 21), Axis("p-value", -0.02, 1.02, ticks=2), "lags", alpha)


@remembered
def _distribution(cached: Network, edge: int, testing: Testing, seed: int) -> LagDistribution:
    return LagTest(cached._only(edge), *testing, seed, np.array([np.nan])).distribution(edge)


def selected_bootstrap(analysis: Analysis) -> LagDistribution | None:
    """The selected edge's bootstrap distribution, if that edge has been tested."""
    edge = analysis.view.selected_edge
    if edge is None or np.isnan(analysis._p_values(analysis.cached._only(edge))[0]):
        return None
    return _distribution(analysis.cached, edge, analysis._lag_testing(), analysis.seed)


def bootstrap_chart(analysis: Analysis) -> Chart | None:
    if (bootstrap := selected_bootstrap(analysis)) is None:
        return None
    values = np.append(bootstrap.resampled, bootstrap.observed)
    whole = bool((values == values.round()).all())
    bins = (
        np.arange(-0.5, max(values.max(), analysis.cached.max_shift) + 1)
        if whole
        else np.histogram_bin_edges(values, 20)
    )
    x = replace(Axis.around(bootstrap.statistic, bins, "whole" if whole else "plain"), ticks=4)
    observed = Series("rule", [bootstrap.observed], colour=VIOLET, label="the selected edge", width=2.5)
    return _histogram(bootstrap.resampled, bins, x, "resamples", observed)


@remembered
def _tail(cached: Network, threshold: float, cutoff: float) -> TailFit:
    return fit_tail(cached.at(threshold), cutoff=cutoff)


def current_tail(analysis: Analysis) -> TailFit:
    return _tail(analysis.cached, analysis.view.threshold, analysis.view.tail_cutoff)


def tail_caption(analysis: Analysis) -> str:
    tail = current_tail(analysis)
    if not len(analysis.network):
        return f"No gene has a partner at {analysis.view.threshold:g}, so there is no tail to fit."
    fit = tail.fits["three_parameter"]
    if fit.reason:
        return f"No β from least squares: {fit.reason}. Lower the cut-off or the threshold."
    fixed, power = (number(tail.fits[model].r_squared, ".2f") for model in ("log", "power"))
    return (
        f"Least squares gives β = {number(fit.beta, '.2f')} ± {fit.standard_errors['beta']:.2f} "
        f"for all relationships. R² is {fit.r_squared:.3f}, against {fixed} (dotted) and {power} (dashed)."
    )


@remembered
def _verdict(cached: Network, threshold: float) -> str:
    try:
        return fit_tail(cached.at(threshold)).likelihood()._sentence()
    except ImportError:
        return (
            "A high R² does not show that a network is scale-free. The test for that needs the tails extra."
        )


def tail_verdict(analysis: Analysis) -> str:
    """What must stand beside any R²: cumulative curves fit well whatever the tail. It takes a moment."""
    return _verdict(analysis.cached, analysis.view.threshold)


def tail_chart(analysis: Analysis) -> Chart | None:
    """F(K), whose first series holds one point for each distinct K."""
    if not len(analysis.network):
        return None
    tail, log = current_tail(analysis), analysis.view.tail_log
    points = tail.distribution
    k, share, top = points.index.to_numpy(), points["F"].to_numpy(), points.index.max() + 1
    picked = np.isin(k, analysis.network._partner_counts()[analysis._selected_rows])
    series = [
        Series("points", k, share, GREY, width=1.4 if len(k) > 40 else 2),
        Series("hollow", k[picked], share[picked], VIOLET, "selected" if picked.any() else "", width=5),
        Series(
            "rule", [max(k[0], tail.cutoff * top - 1)], colour=GREY, label="cut-off", dash="dashed", width=1
        ),
    ]
    for model, fit in tail.fits.items():
        if not fit.reason:
            along = np.linspace(k[points["in_tail"].to_numpy()][0], k[-1], 60)
            label, colour, dash = _FIT_STYLES[model]
            series.append(Series("line", along, fit.predict((along + 1) / top), colour, label, dash))
    # On a linear axis the few genes of the tail would lie flat along the bottom.
    highest = 1.08 * share[share <= 2.5 * share[points["in_tail"].to_numpy()].max()].max()
    x = (
        Axis.around("partners K", k, "log")
        if log
        else Axis.around("partners K", k[share <= highest], "whole")
    )
    y = Axis.around("F(K)", share, "log") if log else Axis("F(K)", -0.04 * highest, highest, ticks=4)
    return Chart(replace(x, ticks=4), y, tuple(series))


@remembered
def _by_threshold(cached: Network, cutoff: float) -> pd.DataFrame:
    stops = np.linspace(cached.threshold, 1, 11)[:-1].round(10).clip(cached.threshold)
    return fit_tail(cached, cutoff=cutoff).by_threshold(stops)


def tail_threshold_charts(analysis: Analysis) -> tuple[Chart | None, Chart | None]:
    """Connections and beta against threshold. A beta with an error over 1 says nothing and is left out."""
    if not len(analysis.cached):
        return None, None
    table, x = _by_threshold(analysis.cached, analysis.view.tail_cutoff), threshold_axis(analysis.cached)
    x = replace(x, low=x.low - 0.03 * (x.high - x.low))
    connections = table["connections"]
    count_axis = Axis("connections", 0, 1.1 * connections.max(), "whole", ticks=2)
    counts = _at_threshold(analysis, Chart(x, count_axis, (Series("line", table.index, connections, GREY),)))
    fitted = table[table["beta_se"] <= 1]
    if not len(fitted):
        return counts, None
    low, high = fitted["beta"] - fitted["beta_se"], fitted["beta"] + fitted["beta_se"]
    series = (band(fitted.index, low, high, VIOLET), Series("points", fitted.index, fitted["beta"], VIOLET))
    beta_axis = replace(Axis.around("exponent β", [*low, *high]), ticks=3)
    return counts, _at_threshold(analysis, Chart(x, beta_axis, series))
