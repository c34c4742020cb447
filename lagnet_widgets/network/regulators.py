"""Ranking the likely regulators of each gene."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import check_type, check_whole
from lagnet_widgets.common.arrays import Floats, Integers, batches
from lagnet_widgets.common.display import counted, some_of
from lagnet_widgets.common.errors import DataWarning, InputError
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.parallel import Runner, Running
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.sparse_regression import OWN_LAGS, Regression, Steps

MOST_ROWS = 1_000_000
# The mean, the gene's own past and one regulator leave a step over.
_FEWEST_STEPS = OWN_LAGS + 3
_VALUES_IN_BLOCK, _BLOCKS_IN_JOB = 100_000, 8
_ROUNDS, _TARGETS_FOR_PRIOR = 3, 1000
# Before the data are seen, each lag is this much less likely than the last, with the weight of 5 edges.
_LAG_FALL, _LAG_EDGES = 0.3, 5

_ROW = np.dtype([("source", "<i4"), ("target", "<i4"), ("lag", "<i2"), ("score", "<f8")])


@spelled_out
def rank_regulators(
    data: Expression,
    regulators: Iterable[str] | None = None,
    *,
    max_lag: int | None = None,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """Rank pairs by whether the source predicts the target, given the target's past and the other candidates.

    It is a ranking, with no error rate. It needs several runs: one short series tells next to nothing.

    Parameters
    ----------
    data
        `Runs`, or one `Expression` with times. Its values are used as they are, not their ranks. Of
        conditions it uses one, as `build_network` does.
    regulators
        The IDs or names of the genes that may be sources. By default, all. A warning lists any not found.
    max_lag
        The longest delay to try, in steps. By default up to 3, by the length of the series.
    **running

    Returns
    -------
    DataFrame
        `source`, `target`, the likeliest `lag` in steps, and `score`, highest first. It has each pair once.
        Where that would pass a million rows, each target keeps only its best sources.

    Examples
    --------
    >>> values = lw.simulate(20, 41, rng=0).data.matrix.copy()
    >>> values[1, 2:] += values[0, :-2]
    >>> data = lw.Expression.from_array(values, times=range(41))
    >>> lw.rank_regulators(data).loc[0, ["source", "target"]].tolist()
    ['G1', 'G2']
    """
    data = data._leading if isinstance(data, Expression) else data
    max_lag = _checked_lag(data, max_lag)
    rows = np.arange(len(data.genes)) if regulators is None else _rows_of(data, regulators)
    runner = Runner("Ranking regulators", **running)
    with single_threaded_blas():
        regression = _with_learned_prior(Steps.of(data.matrix, data._slices), rows, max_lag, runner)
        jobs = _jobs(regression, np.arange(len(data.genes)))
        pairs = np.concatenate(runner.map(_best_sources, regression, jobs))
    pairs = pairs[np.argsort(-pairs["score"], kind="stable")]
    return pd.DataFrame(
        {
            "source": data.genes.take(pairs["source"]),
            "target": data.genes.take(pairs["target"]),
            "lag": pairs["lag"].astype(np.int64),
            "score": pairs["score"],
        }
    )


def _with_learned_prior(steps: Steps, regulators: Integers, max_lag: int, runner: Runner) -> Regression:
    """A gene that explains many targets is likelier to explain one more, and so is a common lag."""
    by_lag = _LAG_EDGES * _LAG_FALL ** np.arange(max_lag)
    prior = np.outer(by_lag, np.ones(len(regulators)))
    regression = Regression(steps, regulators, steps.candidates(regulators, max_lag), prior / prior.sum())
    n_genes = len(steps.values)
    jobs = _jobs(regression, np.arange(0, n_genes, -(-n_genes // _TARGETS_FOR_PRIOR)))
    for _ in range(_ROUNDS):
        counts = np.sum(replace(runner, progress=False).map(_effect_counts, regression, jobs), axis=0)
        prior = np.outer(counts.sum(axis=1) + by_lag, counts.sum(axis=0) + 1)
        regression = replace(regression, prior=prior / prior.sum())
    return regression


def _jobs(regression: Regression, targets: Integers) -> list[list[Integers]]:
    size = max(8, _VALUES_IN_BLOCK // max(regression.prior.size, regression.candidates.shape[2]))
    return [batches(job, size) for job in batches(targets, size * _BLOCKS_IN_JOB)]


def _effect_counts(regression: Regression, blocks: list[Integers]) -> Floats:
    return np.asarray(sum(regression.fit(targets).weights.sum(axis=0) for targets in blocks))


def _best_sources(regression: Regression, blocks: list[Integers]) -> np.ndarray:
    kept = min(len(regression.regulators), max(1, MOST_ROWS // len(regression.steps.values)))
    parts = []
    for targets in blocks:
        weights, scores = regression.fit(targets)
        scores[targets[:, None] == regression.regulators] = -np.inf
        best = np.sort(np.argpartition(-scores, kept - 1, axis=1)[:, :kept], axis=1)
        rows = np.arange(len(targets))[:, None]
        pairs = np.empty(best.shape, _ROW)
        pairs["source"], pairs["target"] = regression.regulators[best], targets[:, None]
        pairs["lag"], pairs["score"] = weights[rows, :, best].argmax(axis=2) + 1, scores[rows, best]
        parts.append(pairs[pairs["source"] != pairs["target"]])
    return np.concatenate(parts)


def _checked_lag(data: Expression, max_lag: int | None) -> int:
    check_type("data", data, Expression, "Use read_runs(path) or read_expression(path).")
    data._need_times("Ranking regulators needs")
    lengths = data._lengths
    if (n_steps := sum(lengths) - len(lengths)) < _FEWEST_STEPS:
        raise InputError(
            f"Ranking regulators needs at least {_FEWEST_STEPS} steps from one time to the next, and these "
            f"data have {n_steps}. Pool several experiments with Runs."
        )
    if max_lag is None:
        return max(1, min(3, (max(lengths) - 1) // 4))
    if (max_lag := check_whole("max_lag", max_lag, least=1)) > (largest := (max(lengths) - 1) // 2):
        raise InputError(f"max_lag={max_lag} is too long for {max(lengths)} times. Use at most {largest}.")
    return max_lag


def _rows_of(data: Expression, regulators: Iterable[str]) -> Integers:
    if isinstance(regulators, pd.DataFrame) or not isinstance(regulators, Iterable):
        raise InputError(f"regulators must be a list of IDs or names, not {type(regulators).__name__}.")
    names = [regulators] if isinstance(regulators, str) else list(map(str, regulators))
    called = {name: data._names.called(name) for name in names}
    unknown = [name for name, genes in called.items() if not genes]
    left_out = [name for name, genes in called.items() if genes and not any(g in data.genes for g in genes)]
    sentences = [
        f"{counted(len(lost), 'regulator')} {why}: {some_of(lost, 8)}."
        for lost, why in ((unknown, "matched no gene"), (left_out, "had been left out of the data"))
        if lost
    ]
    rows = np.flatnonzero(data.genes.isin([gene for genes in called.values() for gene in genes]))
    if not len(rows):
        remedy = f"Give regulators by ID or name, such as {some_of(data.genes[:2])}."
        raise InputError(" ".join(["No regulator is among the genes.", *sentences, remedy]))
    if sentences:
        warnings.warn(" ".join(sentences), DataWarning, stacklevel=4)
    return rows
