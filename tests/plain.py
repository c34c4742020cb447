"""The paper's Steps 1-6 and a few small tools, written as plainly as possible, to check the fast code."""

from itertools import combinations, product
from statistics import correlation, fmean

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from lagnet_widgets.timing.observations import Observations


def unit(rows):
    """Centred and of length 1, so that a scalar product is Pearson's r."""
    centred = rows - np.mean(rows, axis=-1, keepdims=True)
    return centred / np.linalg.norm(centred, axis=-1, keepdims=True)


def pearson(first, second):
    return np.sum(unit(first) * unit(second), axis=-1)


def von_neumann(rows):
    """The lag-1 autocorrelation, from the mean square of the steps."""
    return 1 - np.sum(np.diff(unit(rows)) ** 2, axis=-1) / 2


def dummies(labels):
    return (np.asarray(labels)[:, None] == np.unique(labels)).astype(float)


def observations(values, times, depths=None, **columns):
    return Observations(values, pd.DataFrame({"time": times, "series": "", "replicate": 1} | columns), depths)


def shifted(row, shift):
    return ([row[0]] * shift + row)[: len(row)] if shift >= 0 else (row + [row[-1]] * -shift)[-shift:]


def likeness(a, b, measure):
    """The strength where r is positive, and r elsewhere."""
    if min(a) == max(a) or min(b) == max(b):
        return 0.0
    r = correlation(a, b)
    if measure == "distance" and r > 0:
        return 1 - fmean([(x - y) ** 2 for x, y in zip(a, b, strict=True)]) / fmean(
            [(x - y) ** 2 for x in a for y in b]
        )
    return r


def alignments(a, b, max_shift, boundary):
    shifts, n, a, b = range(-max_shift, max_shift + 1), len(a), a.tolist(), b.tolist()
    if boundary == "truncate":
        return [(d, a[max(0, -d) : n - max(0, d)], b[max(0, d) : n - max(0, -d)]) for d in shifts]
    return [(s - t, shifted(a, s), shifted(b, t)) for s, t in product(shifts, shifts)]


def pooled_by_lag(pairs, max_shift, boundary, measure):
    """The strongest value at each signed lag, given two genes in each run; positive where the first leads."""
    best = {}
    for runs in zip(*(alignments(a, b, max_shift, boundary) for a, b in pairs), strict=True):
        mean = fmean([likeness(x, y, measure) for _, x, y in runs], weights=[len(x) for _, x, _ in runs])
        lag = runs[0][0]
        best[lag] = max(best.get(lag, 0), abs(mean) if measure == "correlation" else mean)
    return best


def plain_network(matrix, *arguments, **options):
    return plain_pooled_network([matrix], *arguments, **options)


def plain_pooled_network(runs, threshold, max_shift, boundary="pad", transform="rank", measure="correlation"):
    """Strengths by (leader's row, follower's row, lag)."""
    runs = [rankdata(run, axis=1) if transform == "rank" else np.asarray(run, float) for run in runs]
    found = {}
    for i, j in combinations(range(len(runs[0])), 2):
        profile = pooled_by_lag([(run[i], run[j]) for run in runs], max_shift, boundary, measure)
        for lag, value in profile.items():
            rivals = [(other, profile[other]) for other in (lag - 1, lag + 1) if other in profile]
            beaten = any(
                abs(other) < abs(lag) if abs(rival - value) <= 1e-9 else rival > value
                for other, rival in rivals
            )
            if value >= threshold - 1e-9 and not beaten:
                found[(i, j, lag) if lag >= 0 else (j, i, -lag)] = value
    return found
