"""The truncated network by CorALS. speed.py runs this in a venv of its own, because CorALS needs numpy<2."""

import json
import sys

import numpy as np
from corals.correlation.full.default import cor_full

from measure import added_memory_mb, medians, memory_mb


def hits(ranks, threshold, max_shift):
    """(leader, follower, lag, strength) at every lag that reaches the threshold."""
    n_times, found = ranks.shape[1], []
    for lag in range(max_shift + 1):
        # cor_full changes its second argument.
        r = cor_full(ranks[:, : n_times - lag].T, ranks[:, lag:].T.copy() if lag else None)
        np.abs(r, out=r)
        rows, columns = np.divmod(np.flatnonzero(r >= threshold - 1e-9), len(r))
        kept = rows != columns if lag else rows < columns
        found.append(np.column_stack([rows, columns, np.full(len(rows), lag), r[rows, columns]])[kept])
        del r
    return np.concatenate(found)


if __name__ == "__main__":
    ranks = np.load(sys.argv[1])
    added = added_memory_mb(lambda: hits(ranks, 0.9, 3))
    [seconds] = medians(lambda: hits(ranks, 0.9, 3), rounds=9)
    result = {"seconds": seconds, "added": added, "peak": memory_mb(), "hits": hits(ranks, 0.9, 3).tolist()}
    print(json.dumps(result))
