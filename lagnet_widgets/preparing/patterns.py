"""What many genes share from sample to sample: an outlying sample, a zigzag, or one dominant pattern."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.statistics import thinned, unit_rows
from lagnet_widgets.data.samples import Measured

_FEWEST_GENES = 20
_FEWEST_TIMES = 6
_GENES_JUDGED = 6000
_COMPONENTS_JUDGED = 3
# A sample's own variance as a multiple of the usual one. The first and last times have a neighbour on one
# side only, and a response often starts with a jump.
_OUTLYING, _OUTLYING_AT_AN_END = 3.0, 9.0
# A component's share of the variance, as a multiple of the most that unrelated genes would give it.
_ZIGZAG_EXCESS, _DOMINANT_EXCESS = 1.9, 1.2
_ZIGZAG_AUTOCORRELATION = -0.25
# Handling touches many genes a little. Genes that follow a shape closely may be a real group, whose signal is
# rough by chance, so that one must lie this many standard errors below the autocorrelation of white noise.
_CLOSELY, _ZIGZAG_ERRORS = 0.75, 2.2
_DOMINANT_SHARE = 0.35
# Not even random walks give one component so much.
_OVERWHELMING_SHARE = 0.7
# A shape's autocorrelation, and the share of the samples' scores on it that their groups explain.
SMOOTH, _VERY_SMOOTH, _AGREEING, _FOLLOWING = 0.3, 0.75, 0.6, 0.8


@dataclass(frozen=True, eq=False)
class Pattern:
    shape: Floats  # one value for each time; centred, and of length 1
    share: float  # of the variance of the standardised genes


def varying_genes(values: Floats) -> Floats:
    """The complete genes that vary, or an even sample of them, with mean 0 and length 1."""
    return unit_rows(thinned(values[np.ptp(values, axis=1) > 0], _GENES_JUDGED))


def time_means(values: Floats, times: Floats | None) -> Floats:
    if times is None or (np.diff(times) > 0).all():
        return values
    return pd.DataFrame(values.T).groupby(times).mean().to_numpy().T


def components(genes: Floats) -> tuple[Floats, Floats]:
    """The principal components' shares of the variance, largest first, and their shapes in columns."""
    shares, shapes = np.linalg.eigh(genes.T @ genes / len(genes))
    shapes = shapes[:, ::-1] * np.where((genes @ shapes[:, ::-1]).sum(axis=0) < 0, -1, 1)
    return shares[::-1], shapes


def isolation(genes: Floats) -> Floats:
    """For each sample, the variance that its two nearest samples do not share, against the usual."""
    products = genes.T @ genes
    distances = np.diag(products)[:, None] + np.diag(products) - 2 * products
    np.fill_diagonal(distances, np.inf)
    samples = np.arange(len(distances))
    nearest, next_nearest = np.argsort(distances, axis=1)[:, :2].T
    own = distances[samples, nearest] + distances[samples, next_nearest] - distances[nearest, next_nearest]
    ratios: Floats = own / max(float(np.median(distances[samples, nearest])), 1e-12)
    return ratios


def outliers(values: Floats, times: Floats | None) -> dict[int, float]:
    """The outlying samples' positions, with how many times the usual distance they lie from the rest."""
    genes = varying_genes(values)
    if len(genes) < _FEWEST_GENES or values.shape[1] < _FEWEST_TIMES:
        return {}
    ratios, limits = isolation(genes), np.full(values.shape[1], _OUTLYING)
    if times is not None:
        alone = (times[:, None] == times).sum(axis=1) == 1
        limits[alone & ((times == times.min()) | (times == times.max()))] = _OUTLYING_AT_AN_END
        # Replicates lie far closer together than times do, so a sample that has none is judged among times.
        if alone.any() and not alone.all() and len(distinct := np.unique(times)) >= 3:
            ratios[alone] = isolation(time_means(genes, times))[distinct.searchsorted(times[alone])]
    # A few genes, or a few groups of them, can all be far out in one sample by chance.
    kinds = 1 / np.sum(components(genes)[0] ** 2)
    limits *= 1 + 2 / min(kinds, len(genes) ** 0.5)
    return {int(at): float(ratios[at] ** 0.5) for at in np.flatnonzero(ratios > limits)}


def _chance_share(genes: Floats, *, timed: bool) -> float:
    """The first component's share among unrelated genes that are as smooth as these."""
    n_genes, n_times = genes.shape
    white = (1 + ((n_times - 1) / n_genes) ** 0.5) ** 2 / (n_times - 1)
    if not timed:
        return float(white)
    # Unrelated genes know how far apart two samples are, but not which two they are.
    products = genes.T @ genes / n_genes
    distances = np.diag(products)[:, None] + np.diag(products) - 2 * products
    by_gap = np.array([np.diagonal(distances, gap).mean() for gap in range(n_times)])
    centring = np.eye(n_times) - 1 / n_times
    gaps = np.abs(np.arange(n_times)[:, None] - np.arange(n_times))
    shares = np.linalg.eigvalsh(-centring @ by_gap[gaps] @ centring / 2)
    return float(max(white, shares[-1] * (1 + 2 * n_genes**-0.5)))


def _zigzags(genes: Floats, shape: Floats, leading: Floats) -> bool:
    """Groups of like size mix in the `leading` components, so closeness is judged by them all."""
    explained, limit = (genes @ shape) ** 2, _ZIGZAG_AUTOCORRELATION
    if explained[np.sum((genes @ leading) ** 2, axis=1) > _CLOSELY].sum() > explained.sum() / 2:
        limit = min(limit, max(-0.75, -1 / len(shape) - _ZIGZAG_ERRORS / len(shape) ** 0.5))
    return bool(shape[1:] @ shape[:-1] < limit)


def patterns(values: Floats, times: Floats | None) -> dict[str, Pattern]:
    """The zigzag and the dominant pattern, where there are any, by the kind of their finding."""
    genes = varying_genes(time_means(values, times))
    if len(genes) < _FEWEST_GENES or genes.shape[1] < _FEWEST_TIMES:
        return {}
    shares, shapes = components(genes)
    white = _chance_share(genes, timed=False)
    leading = shapes[:, :_COMPONENTS_JUDGED]
    found: dict[str, Pattern] = {}
    for rank, (share, shape) in enumerate(zip(shares, leading.T, strict=False)):
        if np.max(shape**2) > 0.7:  # one sample, which `outliers` judges
            continue
        if times is not None and share > _ZIGZAG_EXCESS * white and _zigzags(genes, shape, leading):
            found.setdefault("alternating", Pattern(shape, float(share)))
        if rank == 0 and share > max(_DOMINANT_SHARE, _DOMINANT_EXCESS * white):
            one_way = np.mean(genes @ shape > 0) > 0.85
            if (
                one_way
                or share > _OVERWHELMING_SHARE
                or share > _DOMINANT_EXCESS * _chance_share(genes, timed=times is not None)
            ):
                found["shared_pattern"] = Pattern(shape, float(share))
    return found


def without(values: Floats, times: Floats | None, pattern: Pattern) -> Floats:
    """Each gene less its least-squares share of the pattern. Gaps stay gaps."""
    shape = pattern.shape if times is None else pattern.shape[np.unique(times, return_inverse=True)[1]]
    known = ~np.isnan(values)
    centred = known * (shape - (known @ shape / np.maximum(known.sum(axis=1), 1))[:, None])
    weights = np.nansum(values * centred, axis=1) / np.maximum(np.sum(centred**2, axis=1), 1e-12)
    # Rounding must not make a constant gene vary.
    weights[np.fmax.reduce(values, axis=1) == np.fmin.reduce(values, axis=1)] = 0
    rest: Floats = values - weights[:, None] * centred
    return rest


def _explained(scores: Floats, groups: ArrayLike) -> float:
    """The share of the scores' variance that lies between groups, less what chance gives (adjusted R²)."""
    means = pd.Series(scores).groupby(np.asarray(groups)).transform("mean").to_numpy()
    degrees = len(scores) - len(np.unique(np.asarray(groups)))
    return float(1 - np.sum((scores - means) ** 2) / degrees / scores.var(ddof=1)) if degrees else 0.0


def _parts_and_scores(measured: Measured, pattern: Pattern) -> tuple[Floats, Floats]:
    """Each gene's part in the pattern, and how far each single sample shows it."""
    genes = varying_genes(measured.values)
    parts = time_means(genes, measured.times) @ pattern.shape
    return parts, parts @ genes


def follows_batch(measured: Measured, pattern: Pattern) -> bool:
    if "batch" not in measured.samples or not len(varying_genes(measured.values)):
        return False
    return _explained(_parts_and_scores(measured, pattern)[1], measured.samples["batch"]) > _FOLLOWING


def is_response(measured: Measured, pattern: Pattern) -> bool:
    """Whether it follows time smoothly and the replicates agree on it, or it rises and falls as a cycle."""
    if (times := measured.times) is None or not len(varying_genes(measured.values)):
        return False
    parts, scores = _parts_and_scores(measured, pattern)
    shape = pattern.shape
    smoothness, swings = shape[1:] @ shape[:-1], np.abs(np.diff(shape)).sum() / np.ptp(shape)
    if len(times) - len(shape) >= len(shape) / 3:
        # On a few times a step or a pulse has no autocorrelation, but it turns at most once.
        return bool((smoothness > SMOOTH or swings < 2.2) and _explained(scores, times) > _AGREEING)
    # Handling can drift, or move all genes one way, but it does not swing smoothly to and fro.
    return bool(smoothness > _VERY_SMOOTH and swings > 1.5 and 0.25 < np.mean(parts > 0) < 0.75)
