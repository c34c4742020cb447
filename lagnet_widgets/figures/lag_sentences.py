"""The lag test in plain words."""

from typing import get_args

import numpy as np

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.display import counted, percent
from lagnet_widgets.figures.sentences import NULL_NAMES, disagree, why_no_lags
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.error_rates import error_probability


def lag_result(analysis: Analysis) -> str:
    view, test = analysis.view, analysis.lag_test
    lagged = int(np.count_nonzero(analysis.network._links["lag"]))
    if not lagged:
        return why_no_lags(analysis) or f"There is no lagged relationship to test at {view.threshold:g}."
    if test is None:
        waiting = len(analysis._untested(analysis.network))
        share = counted(lagged, "lag") if waiting == lagged else f"{waiting:,} of {lagged:,} lags"
        return f"{share} not tested yet with these settings."
    significant = int(np.count_nonzero(test._is_significant(view.alpha)))
    text = f"{significant:,} of {counted(lagged, 'lag')} significant (p ≤ {view.alpha:g})."
    if view.alpha < 1 / (view.lag_resamples + 1):
        text += f" {view.lag_resamples} resamples are too few for so small a level."
    return text


def lag_errors(analysis: Analysis) -> str:
    view, test = analysis.view, analysis.lag_test
    if test is None or not test._is_significant(view.alpha).any():
        return ""
    contemporaneous = test.p_contemporaneous(view.alpha)
    _, high = test.interval(view.alpha)
    text = f"About {percent(contemporaneous)} (up to {percent(high)}) of the significant lags are truly zero."
    if rate := analysis._rate(view.null, lagged=True):
        independent = error_probability(rate.dfdr, contemporaneous)
        disjoint = error_probability(rate.dfdr, contemporaneous, assume="disjoint")
        text += (
            f" With the {percent(rate.dfdr)} that are chance {NULL_NAMES[view.null]}, "
            f"{percent(independent)} are "
            f"wrong one way or the other, or {percent(disjoint)} if none is wrong in both."
        )
    return text


def lag_comparison(analysis: Analysis) -> str:
    """Why the two methods differ, where that matters to the result on screen."""
    alpha, links = analysis.view.alpha, analysis.network._links
    paper, calibrated = (analysis._lag_test(analysis.network, method) for method in get_args(LagMethod))
    if paper is not None and calibrated is not None:
        hopeful, sound = (test.p_contemporaneous(alpha) for test in (paper, calibrated))
        few, many = (int(np.count_nonzero(test._is_significant(alpha))) for test in (paper, calibrated))
        if few and disagree(hopeful, sound):
            return (
                f"The published test says {percent(hopeful)} and the calibrated one {percent(sound)}: only "
                "the second allows for these lags having been picked for not being zero."
            )
        if many > 2 * few + 5:
            return (
                f"The published test finds {few:,} and the calibrated one {many:,}: the first takes a pair’s "
                "own lag or mirroring for noise."
            )
    if analysis.view.lag_method == "paper" and (links["r"][links["lag"] > 0] < 0).any():
        return "The published test almost never passes a negative relationship; the calibrated one can."
    return ""
