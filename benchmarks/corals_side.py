"""The truncated network by CorALS. speed.py runs this in a venv of its own, because CorALS needs numpy<2."""

import json
import sys

import numpy as np
from corals.correlation.full.default import cor_full

from measure import added_memory_mb, medians, memory_mb


def hits(ranks, tuned, threshold=0.9, max_shift=3):
    """(leader, follower, lag, strength) at every lag that reaches the threshold.

    The threshold is applied as most people would write it or, `tuned`, in place and on the flat matrix.
    """
    n_times, found = ranks.shape[1], []
    for lag in range(max_shift + 1):
        # cor_full changes its second argument.
        r = cor_full(ranks[:, : n_times - lag].T, ranks[:, lag:].T.copy() if lag else None)
        if tuned:
            rows, columns = np.divmod(np.flatnonzero(np.abs(r, out=r) >= threshold - 1e-9), len(r))
        else:
            rows, columns = np.nonzero(np.abs(r) >= threshold - 1e-9)
        kept = rows != columns if lag else rows < columns
        found.append(np.column_stack([rows, columns, np.full(len(rows), lag), abs(r[rows, columns])])[kept])
        del r
    return np.concatenate(found)


if __name__ == "__main__":
    ranks = np.load(sys.argv[1])
    added = added_memory_mb(lambda: hits(ranks, tuned=True))
    result = {"added": added, "peak": memory_mb(), "hits": hits(ranks, tuned=True).tolist()}
    result["plain"], result["tuned"] = medians(
        lambda: hits(ranks, False), lambda: hits(ranks, True), rounds=9
    )
    print(json.dumps(result))
