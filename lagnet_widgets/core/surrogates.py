"""Data in which no gene has anything to do with any other."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from lagnet_widgets.core.arrays import Floats

Null = Literal["permutation", "autocorrelated"]


def permuted(values: Floats, rng: np.random.Generator) -> Floats:
    """Section 2.2: each gene's values in a random order."""
    return rng.permuted(values, axis=1)


def _autocorrelation(series: Floats) -> Floats:
    centred = series - series.mean(axis=-1, keepdims=True)
    spread = np.maximum((centred * centred).sum(axis=-1), 1e-300)
    result: Floats = (centred[..., 1:] * centred[..., :-1]).sum(axis=-1) / spread
    return result


def autocorrelated(values: Floats, rng: np.random.Generator) -> Floats:
    """Each gene's values in the order of an AR(1) series as smooth as the gene."""
    n_times = values.shape[1]
    wanted = _autocorrelation(values)
    coefficient = (wanted + (1 + 3 * wanted) / n_times).clip(-0.95, 0.95)
    rising = np.sort(values, axis=1)
    best, miss = values.copy(), np.full(len(values), np.inf)
    candidate = np.empty_like(values)
    for _ in range(20):
        series = rng.standard_normal((n_times, len(values)))
        series[1:] *= np.sqrt(1 - coefficient**2)
        for time in range(1, n_times):
            series[time] += coefficient * series[time - 1]
        np.put_along_axis(candidate, series.T.argsort(axis=1), rising, axis=1)
        gap = np.abs(_autocorrelation(candidate) - wanted)
        nearer = gap < miss
        best[nearer], miss[nearer] = candidate[nearer], gap[nearer]
    return best


SURROGATES: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "permutation": permuted,
    "autocorrelated": autocorrelated,
}
