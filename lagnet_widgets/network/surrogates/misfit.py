"""Spots the kinds of data on which a null is known to be too hopeful, or less sure."""

import numpy as np

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import percent
from lagnet_widgets.common.statistics import thinned
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.surrogates.autoregression import GENES_IN_FIT, drift, fit_intervals, fit_process
from lagnet_widgets.network.surrogates.observed import Observed
from lagnet_widgets.network.surrogates.oscillations import find_oscillations

# Periods that gather more than this belong to a few modules, on which the null is right.
_FEW_MODULES = 2.5
# The share of the typical gene's variance that is in its drift.
_MUCH_DRIFT = 1 / 3
# The least mean autocorrelation that matters, and the standard errors by which it must differ from 0.
_SMOOTH, _CONVINCING = 0.05, 3
# Related genes share a few signals, whose own autocorrelation may be this high by chance.
_SMOOTH_SIGNAL = 0.3


@remembered
def _autocorrelations(data: Expression) -> Floats:
    return np.asarray(np.mean([Observed.of(run).autocorrelation() for run in data._runs], axis=0))


def are_smooth(data: Expression, related: Integers | None = None) -> bool:
    """Whether values are like their neighbours in time: in the genes at large, or in the `related` ones."""
    if data.times is None:
        return False
    each = _autocorrelations(data)
    at_large = each.mean() > max(_SMOOTH, _CONVINCING / np.sqrt(data.matrix.size))
    return bool(at_large or (related is not None and each[related].mean() > _SMOOTH_SIGNAL))


def misfit_warning(network: Network) -> str | None:
    """A warning about the estimate of chance, in plain words, or None. The longest run speaks for all."""
    run = Observed.of(network.data._longest)
    if run.times is None or not len(ranks := thinned(run.varying_ranks(), GENES_IN_FIT)):
        return None
    with single_threaded_blas():
        process, _ = fit_process(ranks, fit_intervals(run))
        waves = find_oscillations(ranks, process)
    if waves and waves.clumping < _FEW_MODULES:
        start = f"About {percent(waves.share)} of the genes oscillate, with many different periods."
        if waves.unrelated and len(network.data._runs) == 1:
            return (
                f"{start} Two with the same period look alike whether or not they are related, so such "
                "pairs count as chance. If they are many small modules, the estimate is too high."
            )
        return (
            f"{start} Two with the same period look alike even if they are unrelated, so more of their "
            "relationships may be chance than the estimate says."
        )
    if process.drifts and np.median(np.tanh(drift(ranks)) ** 2) > _MUCH_DRIFT:
        return (
            "Most genes drift slowly under noise, and any two drifts look alike. "
            "Somewhat more of the relationships may be chance than the estimate says."
        )
    return None
