"""Thresholds that suit the data, whether they have 8 times or 50, and 10 genes or 20,000."""

import math
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import slider_stops
from lagnet_widgets.common.arguments import check_share
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.criterion import TOLERANCE
from lagnet_widgets.network.network import Network, build_network
from lagnet_widgets.network.scanning.forecast import TooManyEdges
from lagnet_widgets.timing.cosinor import find_period

LOWEST_THRESHOLD = 0.90
_WANTED = 300
_MOST_AT_FIRST = 2000  # lagged or not
_CACHED = 20_000
_FEWEST_LAGGED = 20
_WEAKEST = 0.2
_FEW_TIMES = 8
_FIRST_SAMPLE, _GROWTH = 120, 4
_ENOUGH_TO_JUDGE = 200


def _with_genes(data: Expression, rows: "np.ndarray") -> Expression:
    """Some of the genes, for a quick look. It has no history."""
    parts = [
        Expression(
            pd.DataFrame(run.matrix[rows], index=data.genes[rows]),
            times=None if run.times is None else np.arange(len(run.times), dtype=np.float64),
        )
        for run in data._runs
    ]
    return Runs(parts) if isinstance(data, Runs) else parts[0]


def threshold_giving(data: Expression, count: int, **options: Any) -> float:
    """About where `count` relationships are left, from ever larger samples of the genes. It errs low."""
    n_genes, size, threshold = len(data.genes), _FIRST_SAMPLE, _WEAKEST
    options = options | {"progress": False}
    order = np.random.default_rng(0).permutation(n_genes)
    while True:
        size = min(size, n_genes)
        sample = build_network(_with_genes(data, order[:size]), threshold, **options)
        strengths = sample._links["strength"]
        expected = count * math.comb(size, 2) / max(1, math.comb(n_genes, 2))
        if len(strengths) > (place := int(max(expected, _ENOUGH_TO_JUDGE * (size < n_genes)))):
            threshold = min(1.0, float(strengths[place]))
        if expected >= _ENOUGH_TO_JUDGE or size == n_genes:
            return threshold
        size *= _GROWTH


def gets_suited(data: Expression) -> bool:
    """Other data are analysed as given. Pooled correlations are lower, and would leave 0.95 empty."""
    return data._is_prepared or len(data._runs) > 1


def _ranks_tie(data: Expression) -> bool:
    """Whether genes will have much the same ranks, so that only their values can tell them apart.

    So it is at few times, and wherever most genes just rise or fall.
    """
    n_times = data.matrix.shape[1]
    if data.times is not None and (
        n_times <= _FEW_TIMES or (n_times <= 2 * _FEW_TIMES and not find_period(data))
    ):
        return True
    alike = np.unique(transformed(data.matrix, "rank"), axis=0, return_counts=True)[1]
    return bool(np.sum(alike * (alike - 1) // 2) > _WANTED)


def _suited_lowest(data: Expression, options: dict[str, Any]) -> float:
    """Far enough down that the slider has room below the first view."""
    found = threshold_giving(data, min(_CACHED, 2 * math.comb(len(data.genes), 2)), **options)
    return min(max(_WEAKEST, math.floor(100 * found) / 100), 0.98)


def cached_network(data: Expression, threshold: float | None, **options: Any) -> Network:
    """From the lowest threshold that suits the data or, where that finds too much, the lowest that fits."""
    lowest = LOWEST_THRESHOLD
    if isinstance(data, Expression) and gets_suited(data := data._leading):
        options = {"transform": "none" if data._is_prepared and _ranks_tie(data) else "rank"} | options
        lowest = _suited_lowest(data, options)
    if threshold is not None:
        lowest = min(lowest, check_share("threshold", threshold))
    try:
        return build_network(data, lowest, **options)
    except TooManyEdges as error:
        if error.fitting > (threshold or 1):
            raise
        return build_network(data, error.fitting, **options)


def suited_view(cached: Network) -> dict[str, Any]:
    """The threshold and the filter that show some hundreds of relationships, or what a few genes allow."""
    links, stops = cached._links, slider_stops(cached)
    wanted = min(_WANTED, max(1, math.comb(len(cached.data.genes), 2) // 4))
    every, lagged = (
        np.searchsorted(-strengths, TOLERANCE - stops, side="right")
        for strengths in (links["strength"], links["strength"][links["lag"] > 0])
    )

    def stop_for(counts: "np.ndarray", limited: "np.ndarray") -> int:
        allowed = np.flatnonzero((limited <= _MOST_AT_FIRST) & (counts > 0))
        if not len(allowed):
            return int(max(np.flatnonzero(every > 0), default=0))
        return int(allowed[::-1][np.abs(np.log(counts[allowed] / wanted))[::-1].argmin()])

    # In a strong response thousands of pairs move together, and the lagged ones come only after them.
    for limited in (every, lagged) if cached.data._is_prepared else (every,):
        if min(_FEWEST_LAGGED, wanted) <= lagged[stop := stop_for(lagged, limited)] <= _MOST_AT_FIRST:
            return {"threshold": float(stops[stop]), "lags": "lagged"}
    return {"threshold": float(stops[stop_for(every, every)]), "lags": "all"}


@remembered
def threshold_with_edges(cached: Network) -> float | None:
    """For a network that is empty: a threshold at which it would not be."""
    options = {name: getattr(cached, name) for name in ("max_shift", "boundary", "transform", "measure")}
    lower = threshold_giving(cached.data, min(_WANTED, max(1, len(cached.data.genes) // 2)), **options)
    lower = math.floor(lower * 100) / 100
    return lower if len(build_network(cached.data, lower, progress=False, **options)) else None
