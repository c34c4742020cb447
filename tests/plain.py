"""The paper's Steps 1-6, written as plainly as possible, to check the fast code against."""

from itertools import combinations, product

import numpy as np
from scipy.stats import rankdata


def shifted(row, shift):
    return np.array([row[min(max(column - shift, 0), len(row) - 1)] for column in range(len(row))])


def strength(a, b, measure):
    if np.ptp(a) == 0 or np.ptp(b) == 0:
        return 0.0
    if measure == "distance":
        return max(0.0, 1 - np.mean((a - b) ** 2) / np.mean((a[:, None] - b) ** 2))
    return abs(np.corrcoef(a, b)[0, 1])


def by_lag(a, b, max_shift, boundary, measure):
    """The strongest value at each signed lag; positive where a leads."""
    shifts, n = range(-max_shift, max_shift + 1), len(a)
    if boundary == "truncate":
        pairs = [(d, a[max(0, -d) : n - max(0, d)], b[max(0, d) : n - max(0, -d)]) for d in shifts]
    else:
        pairs = [(s - t, shifted(a, s), shifted(b, t)) for s, t in product(shifts, shifts)]
    best = {}
    for lag, x, y in pairs:
        best[lag] = max(best.get(lag, 0), strength(x, y, measure))
    return best


def plain_network(matrix, threshold, max_shift, boundary="pad", transform="rank", measure="correlation"):
    """Strengths by (leader's row, follower's row, lag)."""
    values = rankdata(matrix, axis=1) if transform == "rank" else np.asarray(matrix, float)
    found = {}
    for i, j in combinations(range(len(values)), 2):
        profile = by_lag(values[i], values[j], max_shift, boundary, measure)
        for lag, value in profile.items():
            rivals = [(other, profile[other]) for other in (lag - 1, lag + 1) if other in profile]
            beaten = any(
                abs(other) < abs(lag) if abs(rival - value) <= 1e-9 else rival > value
                for other, rival in rivals
            )
            if value >= threshold - 1e-9 and not beaten:
                found[(i, j, lag) if lag >= 0 else (j, i, -lag)] = value
    return found
