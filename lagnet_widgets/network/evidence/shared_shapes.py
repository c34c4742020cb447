"""Tells why no pair stands out: because the genes share a few real shapes, or because they are noise."""

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.statistics import dot, thinned
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.correlation import unit_runs
from lagnet_widgets.network.surrogates.autoregression import Process
from lagnet_widgets.network.surrogates.observed import Observed

_MOST_GENES, _MOST_TIMES, _FEWEST_TIMES = 1000, 200, 5
_VALUES_IN_POOL = 100_000
_DRAWS, _MARGIN = 39, 1.25
_NEIGHBOURS = 20
# A time that was filled in for more of the genes than this would give them a shape in common.
_MOST_FILLED = 0.1
# The first three principal components must hold this much of the variance, and be this smooth: no zigzag.
_IN_THREE_SHAPES, _LEAST_AUTOCORRELATION = 0.55, 0.25
# Against unrelated genes, either will do: so many times their mean r², with so great a change in the shapes.
_EVIDENCE = ((1.0, 0.4), (1.2, 0.25))


def _roughness(series: Floats) -> Floats:
    return dot(np.diff(series), np.diff(series))


def _covariance(series: Floats) -> Floats:
    """Times × times. Its squared norm is the mean of r² over all pairs of genes."""
    return series.T @ series / len(series)


def _unrelated(ranks: Floats, timed: bool) -> list[Floats]:
    """Covariances of unrelated AR(1) genes, each as smooth as a real one."""
    n_genes, n_times = ranks.shape
    # The answer is a fact about the data, hence the fixed seed.
    rng = np.random.default_rng(0)
    coefficients = np.tanh(rng.uniform(-1, 3, max(2000, _VALUES_IN_POOL // n_times))) * timed
    pool = unit_runs(Process().series(coefficients, n_times, rng), (n_times,), "rank")
    draws = rng.integers(len(pool), size=(_DRAWS, n_genes))
    if timed:
        pool = pool[_roughness(pool).argsort()]
        nearest = _roughness(pool).searchsorted(_roughness(ranks)).clip(_NEIGHBOURS, len(pool) - _NEIGHBOURS)
        draws = nearest + rng.integers(-_NEIGHBOURS, _NEIGHBOURS, draws.shape)
    return [_covariance(pool[draw]) for draw in draws]


def _run_shares_few_shapes(values: Floats, timed: bool) -> bool:
    if values.shape[1] < _FEWEST_TIMES or len(values := values[np.ptp(values, axis=1) > 0]) < 3:
        return False
    ranks = unit_runs(values, values.shape[1:], "rank")
    covariance = _covariance(ranks)
    shares, shapes = (part[..., -3:] for part in np.linalg.eigh(covariance))
    autocorrelation = 1 - shares @ _roughness(shapes.T) / shares.sum() / 2
    if shares.sum() < _IN_THREE_SHAPES or (timed and autocorrelation < _LEAST_AUTOCORRELATION):
        return False
    unrelated = _unrelated(ranks, timed)
    usual = np.mean(unrelated, axis=0)
    size = np.linalg.norm(usual)
    change, *by_chance = (np.linalg.norm(each - usual) / size for each in (covariance, *unrelated))
    likeness = (np.linalg.norm(covariance) / size) ** 2
    return bool(change > _MARGIN * max(by_chance)) and any(
        likeness >= times and change >= least for times, least in _EVIDENCE
    )


def shares_few_shapes(data: Expression) -> bool:
    """Whether a few smooth shapes hold most of the genes' changes, and are not those that unrelated genes
    of the same smoothness would give. Of pooled runs, at least half must be so."""
    answers = []
    for run in map(Observed.of, data._runs):
        values = thinned(run.values, _MOST_GENES)[:, run.filled.mean(axis=0) <= _MOST_FILLED]
        answers.append(_run_shares_few_shapes(thinned(values.T, _MOST_TIMES).T, data.times is not None))
    return 2 * sum(answers) >= len(answers)
