"""What kind of numbers a table holds, and how to bring them to a log scale of equal depth."""

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.statistics import thinned

# Logarithms of anything that can be measured stay below this.
LARGEST_LOG = 45
# A handful of chosen genes may all respond, and so cannot show how deep a sample is.
_FEWEST_GENES_FOR_DEPTH = 20
_UNEQUAL_DEPTH = 1.25
# Values with no zero may be intensities of chosen genes, and need more to be taken for counts.
VERY_UNEQUAL_DEPTH, _FEWEST_GENES_WITHOUT_ZEROS = 1.5, 100
_GENES_JUDGED = 20_000
# Mass spectrometers also give whole numbers, but no small ones.
_SMALLEST_INTENSITY = 1000


def _known(values: Floats) -> Floats:
    sample = thinned(values, _GENES_JUDGED)
    known: Floats = sample[~np.isnan(sample)]
    return known


def is_linear(values: Floats) -> bool:
    """Counts, intensities, shares or ratios, not logarithms. Subtracted background leaves a few below 0."""
    if not len(known := _known(values)):
        return False
    low, middle, high = np.quantile(known, [0.05, 0.5, 0.995])
    is_ratio = known.min() > 0 and 0.8 < middle < 1.25 and high > 3
    totals = np.nansum(values, axis=0)
    are_shares = known.min() >= 0 and high > 20 * middle and np.ptp(totals) < 0.001 * totals.min()
    return bool((high > LARGEST_LOG and low > -0.01 * high) or is_ratio or are_shares)


def is_counts(values: Floats) -> bool:
    """Whole counts, or estimated ones such as Salmon's, which show by their unequal depth."""
    known = _known(values)
    if len(values) < _FEWEST_GENES_FOR_DEPTH or known.min(initial=0) < 0 or known.max(initial=0) < 20:
        return False
    if known[known > 0].min() >= _SMALLEST_INTENSITY:
        return False
    if not (known % 1).any():
        return True
    if not is_linear(values):
        return False
    if known.min() == 0:
        return depth_ratio(values) > _UNEQUAL_DEPTH
    return len(values) >= _FEWEST_GENES_WITHOUT_ZEROS and depth_ratio(values) > VERY_UNEQUAL_DEPTH


def depth_ratio(values: Floats) -> float:
    """Of the deepest sample to the shallowest, as far as both totals and size factors say so.

    TPM and CPM have equal totals, and normalised counts equal size factors.
    """
    if len(values) < _FEWEST_GENES_FOR_DEPTH:
        return 1.0
    measures = (size_factors(values), np.nansum(values, axis=0))
    return float(min(depth.max() / depth.min() if depth.min() > 0 else np.inf for depth in measures))


def size_factors(counts: Floats) -> Floats:
    """DESeq2's median of ratios (Anders and Huber 2010). It is 0 for a sample with no count at all.

    Where nearly every gene has a zero somewhere, each sample is judged by the genes that it does hold.
    """
    logs = np.log(np.where(counts > 0, counts, np.nan))
    present = ~np.isnan(logs)
    everywhere = np.asarray(present.all(axis=1))
    logs = logs[everywhere if everywhere.sum() >= min(10, len(logs)) else present.any(axis=1)]
    ratios = logs - np.nanmean(logs, axis=1, keepdims=True) if len(logs) else logs
    return np.array([0 if np.isnan(column).all() else np.exp(np.nanmedian(column)) for column in ratios.T])


def log_offset(values: Floats) -> float:
    """What to add before taking logs: nothing if all are positive, else 1 or, for tiny units, less."""
    known = values[~np.isnan(values)]
    if known.min() > 0:
        return 0.0
    typical = np.median(known[known > 0]) if known.max() > 0 else 1
    # Rounding would lose a margin of 1 beside huge values.
    margin = max(min(1, 10 ** np.floor(np.log10(typical))), -1e-9 * known.min())
    return float(margin + np.ceil(-known.min()))
