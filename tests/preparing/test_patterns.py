"""Outliers and shared patterns, against their definitions and on both sides of each limit."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.spatial.distance import cdist

from lagnet_widgets.data.samples import Measured
from lagnet_widgets.preparing.patterns import (
    Pattern,
    _chance_share,
    follows_batch,
    is_response,
    outliers,
    patterns,
    without,
)

from plain import dummies, unit


def by_time(values, times):
    return values if times is None else values @ (dummies(times) / dummies(times).sum(axis=0))


def isolation(genes):
    """Twice what a sample has that neither of its two nearest has, over the usual squared distance."""
    apart = cdist(genes.T, genes.T, "sqeuclidean")
    _, near, further = np.argsort(apart, axis=1)[:, :3].T
    own = 2 * np.sum((genes - genes[:, near]) * (genes - genes[:, further]), axis=0)
    return own / np.median(np.sort(apart, axis=1)[:, 1])


@pytest.mark.parametrize("times", [None, np.arange(8.0), np.array([0.0, 1, 1, 2, 3, 3, 4, 4])])
def test_an_outlier_has_three_times_the_usual_variance_or_nine_at_an_end(times):
    rng, found = np.random.default_rng(0), []
    for n_shapes, at, size in product((2, 8), (0, 3, 7), np.geomspace(0.3, 4, 10)):
        values = rng.normal(size=(24, n_shapes)) @ rng.normal(size=(n_shapes, 8)) / np.sqrt(n_shapes)
        values += rng.normal(0, 0.3, (24, 8)) + np.outer(rng.normal(0, 2 * size, 24), np.arange(8) == at)
        genes, limits = unit(values), np.full(8, 3.0)
        ratios = isolation(genes)
        for sample in range(8) if times is not None else ():
            if np.sum(times == times[sample]) == 1:
                ratios[sample] = isolation(by_time(genes, times))[int(times[sample])]
                limits[sample] = 9 if sample in (0, 7) else 3
        kinds = min(1 / np.mean(np.corrcoef(values) ** 2), np.sqrt(24))
        far = np.flatnonzero(ratios > limits * (1 + 2 / kinds))
        found.append(outliers(values, times))
        assert found[-1] == pytest.approx({sample: np.sqrt(ratios[sample]) for sample in far})
    assert 10 < sum(map(bool, found)) < 50


def plain_patterns(values, timed):
    genes, (n_genes, n_times), found = unit(values), values.shape, {}
    _, sizes, shapes = np.linalg.svd(genes, full_matrices=False)
    # The edge of Marchenko and Pastur's law, and the first share of a stationary process like these genes.
    white = stationary = (1 / np.sqrt(n_times - 1) + 1 / np.sqrt(n_genes)) ** 2
    if timed:
        variogram = [np.mean((genes[:, gap:] - genes[:, :-gap]) ** 2) / 2 for gap in range(1, n_times)]
        centring = np.eye(n_times) - 1 / n_times
        largest = np.linalg.eigvalsh(centring @ -toeplitz([0, *variogram]) @ centring).max()
        stationary = largest * (1 + 2 / np.sqrt(n_genes))
    close = np.sum((genes @ shapes[:3].T) ** 2, axis=1) > 0.75
    for rank, (share, shape) in enumerate(zip(sizes**2 / n_genes, shapes[:3], strict=False)):
        shape, limit = shape * np.sign(np.sum(genes @ shape)), -0.25
        if np.max(shape**2) > 0.7:
            continue
        if np.average(close, weights=(genes @ shape) ** 2) > 0.5:
            limit = np.clip(-1 / n_times - 2.2 / np.sqrt(n_times), -0.75, limit)
        if timed and share > 1.9 * white and shape[1:] @ shape[:-1] < limit:
            found.setdefault("alternating", [share, *shape])
        unlike_chance = np.mean(genes @ shape > 0) > 0.85 or share > min(0.7, 1.2 * stationary)
        if rank == 0 and share > max(0.35, 1.2 * white) and unlike_chance:
            found["shared_pattern"] = [share, *shape]
    return found


@pytest.mark.parametrize("timed", [True, False])
def test_a_pattern_holds_more_of_the_variance_than_chance_gives_it(timed):
    rng, kinds = np.random.default_rng(0), []
    for _ in range(300 if timed else 60):
        n_genes, n_times = rng.choice([20, 40, 150]), rng.choice([6, 8, 12, 24])
        values = rng.normal(size=(n_genes, n_times))
        values = values.cumsum(axis=1) / 2 if rng.random() < 0.4 else values
        for _ in range(rng.integers(4)):
            shape = np.cos(rng.uniform(0, np.pi) * np.arange(n_times) + rng.uniform(0, 6))
            shape = 3 * np.eye(n_times)[2] if rng.random() < 0.1 else shape
            values += np.outer(rng.normal(rng.choice([0, 1.2]), 1, n_genes), shape) * rng.lognormal(0, 0.6)
        found = patterns(values, np.arange(float(n_times)) if timed else None)
        expected = plain_patterns(values, timed)
        assert found.keys() == expected.keys()
        for kind, pattern in found.items():
            assert np.allclose([pattern.share, *pattern.shape], expected[kind])
        kinds += found or [None]
    assert min(map(kinds.count, [None, "shared_pattern", *["alternating"] * timed])) > 10


def test_removing_a_pattern_leaves_each_gene_its_level_and_its_residuals():
    rng, times = np.random.default_rng(0), np.array([0.0, 0, 1, 2, 2, 3, 4])
    values, shape = rng.normal(5, 1, (3, 7)), unit(rng.normal(size=5))
    values[1, 3] = np.nan
    for row, rest in zip(values, without(values, times, Pattern(shape, 0.5)), strict=True):
        known, course = ~np.isnan(row), shape[times.astype(int)]
        fitted = np.polyval(np.polyfit(course[known], row[known], 1), course)
        assert rest == pytest.approx(row - fitted + np.nanmean(row), nan_ok=True)


def adjusted_r_squared(scores, groups):
    left = np.linalg.lstsq(dummies(groups), scores)[1][0] / (len(scores) - len(set(groups)))
    return 1 - left / scores.var(ddof=1)


@pytest.mark.parametrize("n_spare", [2, 4, 10])
def test_a_response_is_smooth_and_confirmed_and_a_batch_explains_four_fifths(n_spare):
    rng, times = np.random.default_rng(0), np.sort(np.append(np.arange(10.0), range(n_spare)))
    samples = pd.DataFrame({"time": times, "batch": np.where(times < 5, "a", "b")})
    names, answers = pd.DataFrame(index=range(12)), []
    for case in range(40):
        shape = np.cos(rng.uniform(0.1, 1.5 if n_spare > 2 else 0.7) * np.arange(10) + rng.uniform(0, 6))
        if case % 4 == 0:
            shape = (np.arange(10) < 5) + rng.normal(0, 0.2, 10)
        if case % 4 == 1 and n_spare > 2:
            shape = (np.arange(10) == 4) + rng.normal(0, 0.02, 10)
        shape = unit(shape)
        course = shape[times.astype(int)] + rng.normal(0, rng.uniform(0, 0.4) * (case % 4 > 0), len(times))
        values = np.outer(rng.normal(rng.uniform(-1, 1), 1, 12), course) + rng.normal(
            0, 0.05, (12, len(times))
        )
        parts = by_time(unit(values), times) @ shape
        scores, smoothness, swings = parts @ unit(values), shape[1:] @ shape[:-1], abs(np.diff(shape)).sum()
        expected = smoothness > 0.75 and swings > 1.5 * np.ptp(shape) and 3 < np.sum(parts > 0) < 9
        if n_spare > 10 / 3:
            plain = smoothness > 0.3 or swings < 2.2 * np.ptp(shape)
            expected = plain and adjusted_r_squared(scores, times) > 0.6
        measured, pattern = Measured(values, names, samples, None), Pattern(shape, 0.5)
        answers.append((is_response(measured, pattern), follows_batch(measured, pattern)))
        assert answers[-1] == (expected, adjusted_r_squared(scores, times < 5) > 0.8)
    assert np.sum(answers, axis=0).tolist() == pytest.approx([20, 20], abs=17)


@pytest.mark.parametrize("memory", [0.5, 0.9])
def test_chance_gives_stationary_genes_the_share_that_their_first_component_has(memory):
    covariance = toeplitz(memory ** np.arange(10))
    genes = np.random.default_rng(0).multivariate_normal(np.zeros(10), covariance, 40_000)
    genes -= genes.mean(axis=1, keepdims=True)
    genes *= np.sqrt(len(genes)) / np.linalg.norm(genes)
    first = np.linalg.eigvalsh(genes.T @ genes / len(genes))[-1]
    assert _chance_share(genes, timed=True) == pytest.approx(first * (1 + 2 / 200), rel=0.002)
