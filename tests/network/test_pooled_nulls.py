"""Each step of the null for pooled runs, against theory or a version for one gene at a time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.fft import dct, idct
from scipy.stats import rankdata, sem, zscore

from lagnet_widgets.network import tuned
from lagnet_widgets.network.surrogates.observed import Observed
from lagnet_widgets.network.surrogates.pooled_runs import (
    SmoothRuns,
    aligned_positions,
    completed,
    permuted_together,
)

from plain import pearson, von_neumann
from support import expression

POSITIONS = [np.arange(2, 7), np.arange(9), np.arange(7)]


def test_a_run_is_moved_to_where_it_fits_best_if_that_gains_four_standard_errors():
    rng, offsets = np.random.default_rng(0), []
    for _ in range(60):
        course, n, start = (
            rng.normal(size=(20, 30)).cumsum(axis=1),
            rng.choice([4, 7, 8]),
            rng.integers(5, 18),
        )
        reference = course[:, 10:20]
        run = course[:, start : start + n] + rng.normal(0, rng.uniform(0, 1.5), (20, n))
        scores = {}
        for offset in range(-n, 10):
            own = np.array([at for at in range(n) if 0 <= at + offset < 10])
            if len(own) >= max(3, n / 2):
                scores[offset] = pearson(run[:, own], reference[:, own + offset]) * np.sqrt(len(own))
        best = max(scores, key=lambda offset: scores[offset].sum())
        gains = scores[best] - scores[0]
        later, first = aligned_positions([run, reference], [None, None])
        offsets.append(later[0] - first[0])
        assert offsets[-1] == (best if gains.mean() > 4 * sem(gains, ddof=0) else 0)
    assert set(np.sign(offsets)) == {-1, 0, 1}


def test_measured_times_take_the_nearest_free_step():
    times, values = np.array([5.0, 7, 9, 9.4, 15.2, 17, 19]), np.zeros((1, 8))
    whole, own = aligned_positions([values, values], [None, times])
    assert (whole.tolist(), own.tolist()) == ([*range(8)], [0, 1, 2, 3, 5, 6, 7])


def plain_completed(runs):
    """Of one gene: beyond its ends a run is its regression on the longer ones, plus mirrored residuals."""
    whole = np.zeros((3, 9))
    for at in (1, 2, 0):
        own, guide, run = POSITIONS[at], whole.sum(axis=0), zscore(runs[at])
        if len(own) < 9:
            fitted = np.polyval(np.polyfit(guide[own], run, 1), guide)
            run = zscore(fitted + np.pad(run - fitted[own], (own[0], 8 - own[-1]), "reflect"))
        whole[at] = run * np.sqrt(len(own) / 9)
    return whole


@pytest.fixture(scope="module")
def runs():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=(24, 9)).cumsum(axis=1) * np.linspace(0, 1.2, 24)[:, None]
    return [shared[:, own] + rng.normal(size=(24, len(own))) for own in POSITIONS]


@pytest.fixture(scope="module")
def fitted(runs):
    return SmoothRuns.of(runs, [Observed.of(expression(run)) for run in runs], POSITIONS, ())


def test_the_components_have_the_variance_and_smoothness_of_each_genes_own(runs, fitted):
    whole = np.array([plain_completed(gene) for gene in zip(*runs, strict=True)])
    np.testing.assert_allclose(completed(runs, POSITIONS), whole, atol=1e-6)
    products, apart, shares = whole @ whole.swapaxes(1, 2), ~np.eye(3, dtype=bool), np.array([5, 9, 7]) / 9
    usual = products.mean(axis=0)
    for gene, own in enumerate(products):
        [slope] = np.linalg.lstsq(usual[apart, None], own[apart])[0]
        axes = np.linalg.eigh(usual * np.where(apart, np.sign(slope) * max(abs(slope), 0.05), 1))[1]
        assert abs(axes.T @ fitted.axes[gene]) == pytest.approx(np.eye(3), abs=1e-4)
        parts = axes.T @ whole[gene]
        more = tuned.UNEQUAL_CAUTION * (1 - shares.mean()) * np.sqrt(np.outer(shares, shares)) * apart
        variance = np.maximum(parts.var(axis=1) + np.diag(axes.T @ more @ axes), parts.var(axis=1) / 2)
        wanted = np.arctanh(von_neumann(parts)) + tuned.CAUTION / 3
        assert fitted.variance[gene] == pytest.approx(variance, abs=1e-4)
        assert [each.wanted[gene] for each in fitted.components] == pytest.approx(wanted, abs=1e-3)
        assert fitted.roughness[gene] == pytest.approx(2 - 2 * np.tanh(wanted), abs=1e-3)
    nearest = abs(fitted.axes).mean(axis=0).argmax(axis=0)
    assert [each.judged.tolist() for each in fitted.components] == [POSITIONS[at].tolist() for at in nearest]


def roughness(series):
    return 2 - 2 * von_neumann(series)


def roughened(parts, change):
    """A damped Newton step in the tilt of the spectrum, with the slope found numerically."""

    def tilted(powers):
        of_waves = np.append(0, 4 * np.sin(np.pi * np.arange(1, 9) / 18) ** 2)
        factors = np.pad(of_waves[1:] ** powers[:, None], ((0, 0), (1, 0)))
        return idct(dct(parts, norm="ortho") * factors, norm="ortho")

    slope = np.log(roughness(tilted(np.full(3, 1e-6))) / roughness(parts)) / 1e-6
    return tilted((change / (slope + 0.1)).clip(-0.5, 0.5))


def test_a_draw_is_corrected_five_times_and_the_nearest_is_kept(runs, fitted):
    drawn = np.random.default_rng(1).normal(size=(3, 24, 9))
    given = [
        SimpleNamespace(imitations=lambda *_, own=own: own, judged=each.judged)
        for own, each in zip(drawn, fitted.components, strict=True)
    ]
    found = replace(fitted, components=given)(np.hstack(runs), None)
    for gene, parts in enumerate(drawn.swapaxes(0, 1)):
        axes, variance, tries = fitted.axes[gene], fitted.variance[gene], []
        aim = variance
        for _ in range(6):
            sizes = [part[each.judged].var() for part, each in zip(parts, given, strict=True)]
            parts = parts * np.sqrt(aim / sizes)[:, None]
            values = [
                np.sort(run[gene])[rankdata(series[own], "ordinal").astype(int) - 1]
                for run, series, own in zip(runs, axes @ parts, POSITIONS, strict=True)
            ]
            seen = axes.T @ plain_completed(values)
            size, off = seen.var(axis=1), np.log(fitted.roughness[gene] / roughness(seen))
            miss = np.sum((size - variance) ** 2 / (size + variance) + variance * (off / 2) ** 2)
            tries.append((miss, np.concatenate(values).tolist()))
            aim, parts = aim * (variance / size).clip(1 / 4, 4), roughened(parts, off)
        assert found[gene].tolist() == min(tries)[1]


def test_times_trade_places_only_with_those_that_the_same_runs_measured():
    positions = [np.arange(8), np.arange(8), np.arange(6, 8)]
    filled = np.isin(range(18), [0, 1, 8 + 2, 8 + 3])
    values = np.tile(np.concatenate(positions), (60, 1))
    found = permuted_together(values, np.random.default_rng(0), positions, np.tile(filled, (60, 1)))
    assert (found // 2 == values // 2).all()
    assert (found == found[:, np.concatenate(positions)]).all()
    assert (found == values).mean(axis=0) == pytest.approx(0.5, abs=0.25)
