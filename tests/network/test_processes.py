"""The processes that null genes are drawn from, and their fit, against theory and plain versions."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import lagnet_widgets as lw
from lagnet_widgets.network import tuned
from lagnet_widgets.network.surrogates import oscillations
from lagnet_widgets.network.surrogates.as_sampled import surrogate_for
from lagnet_widgets.network.surrogates.autoregression import (
    N_BANDS,
    OTHER_PROCESSES,
    Process,
    band_likelihoods,
    drift,
    fit_intervals,
    fit_process,
    mixture,
    smoothness,
)
from lagnet_widgets.network.surrogates.generators import SmoothGenes
from lagnet_widgets.network.surrogates.misfit import are_smooth
from lagnet_widgets.network.surrogates.observed import Observed

from plain import unit, von_neumann
from support import expression


def ranks_of(series):
    return series.argsort(axis=1).argsort(axis=1) + 1.0


@pytest.mark.parametrize("coefficient", [0.7, -0.4])
@pytest.mark.parametrize("intervals", [(), (1, 0.5, 3, 2, 1)])
def test_a_process_has_exactly_its_variance_and_its_partial_autocorrelations(coefficient, intervals):
    # A series is linear in its shocks, so one unit shock at each time gives a root of its covariance.
    shocks = SimpleNamespace(standard_normal=lambda shape: np.eye(*shape))
    root = Process(-0.6, intervals=intervals).series(np.full(6, coefficient), 6, shocks)
    covariance = root.T @ root
    assert np.diag(covariance) == pytest.approx(1)
    assert np.diag(covariance, 1) == pytest.approx(
        coefficient ** np.array((coefficient > 0 and intervals) or 1)
    )
    for lag, expected in ((2, -0.6), (3, 0)):
        for start in range(6 - lag):
            inverse = np.linalg.inv(covariance[start : start + lag + 1, start : start + lag + 1])
            assert -inverse[0, -1] / np.sqrt(inverse[0, 0] * inverse[-1, -1]) == pytest.approx(expected)


def test_the_other_processes_cover_their_range_in_even_steps():
    partials = np.sort([0, *(each.partial for each in OTHER_PROCESSES if not each.noise)])
    assert np.diff(partials) == pytest.approx(0.175, abs=0.026)
    noisy = np.array([(each.partial, each.noise) for each in OTHER_PROCESSES if each.noise])
    assert np.diff(np.unique([0, *noisy[:, 1]])) == pytest.approx(0.3)
    assert np.unique(noisy[:, 0]) == pytest.approx([-1, -0.5, 0], abs=0.11)
    # AR(1) under noise has a small positive partial autocorrelation.
    drifting = [each for each in OTHER_PROCESSES if each.partial in (0, partials[partials > 0].min())]
    assert [each for each in (Process(), *OTHER_PROCESSES) if each.drifts] == drifting


def summaries(ranks):
    series, first = unit(ranks), von_neumann(ranks)
    padded = np.pad(series, ((0, 0), (1, 1)), "symmetric")
    second = 1 - np.sum((padded[:, 2:] - padded[:, :-2]) ** 2, axis=1) / 2
    waves = np.exp(1j * np.outer(range(ranks.shape[1]), np.linspace(0, np.pi, ranks.shape[1] + 1)))
    power = np.abs(series @ waves) ** 2
    concentration = np.sqrt(np.sum((power / power.sum(axis=1, keepdims=True)) ** 2, axis=1))
    return np.column_stack([np.arctanh(first), (second - first**2) / (1 - first**2), concentration])


def test_a_genes_likelihood_is_students_about_the_summaries_of_simulated_ranks():
    process, ranks = Process(-0.3), ranks_of(np.random.default_rng(1).normal(size=(9, 18)).cumsum(axis=1))
    drawn = process.in_bands(np.arange(N_BANDS).repeat(12_000 // 18), 18, np.random.default_rng(0))
    densities = [
        stats.multivariate_t(band.mean(axis=0), np.cov(band.T, ddof=0), df=20).pdf(summaries(ranks))
        for band in np.split(summaries(ranks_of(drawn)), N_BANDS)
    ]
    ratios = band_likelihoods(ranks, process) / np.transpose(densities)
    assert ratios == pytest.approx(ratios[0, 0], rel=1e-3)


def test_the_mixture_is_a_hundred_plain_steps_of_em():
    likelihoods, shares = np.random.default_rng(0).uniform(1, 2, (30, 4)), np.full(4, 0.25)
    for _ in range(100):
        shares = np.mean(likelihoods * shares / np.sum(likelihoods * shares, axis=1, keepdims=True), axis=0)
    assert mixture(likelihoods)[0] == pytest.approx(shares)
    assert mixture(likelihoods)[1] == pytest.approx(np.log(likelihoods @ shares))


def test_another_process_must_beat_ar1_by_a_margin_with_each_genes_say_capped():
    rng, others, chosen = np.random.default_rng(0), (Process(-0.3), Process(-0.6)), []
    for partial in np.linspace(-0.1, -0.55, 24):
        ranks = ranks_of(Process(partial).series(rng.uniform(0, 0.7, rng.choice([25, 150])), 18, rng))
        plain = mixture(band_likelihoods(ranks, Process()))[1]
        gains = {each: mixture(band_likelihoods(ranks, each))[1] - plain for each in others}
        needed = tuned.MARGIN + tuned.MARGIN_A_GENE * len(ranks)
        totals = {each: gain.sum() for each, gain in gains.items() if gain.clip(-1, 1).sum() > needed}
        chosen.append(fit_process(ranks, alternatives=others)[0])
        assert chosen[-1] == max(totals, key=totals.get, default=Process())
    assert len(set(chosen)) == 3


@pytest.mark.parametrize("power", [0.25, 0.5, 0.75, 1])
def test_the_power_of_uneven_intervals_is_found(power):
    rng, steps = np.random.default_rng(0), np.tile([1, 3, 9], 8)
    series = Process(intervals=tuple((steps / 3) ** power)).series(rng.uniform(0.5, 0.8, 500), 25, rng)
    data = lw.Expression.from_array(series, times=np.cumsum([0, *steps]), uneven="order")
    assert fit_intervals(Observed.of(data)) == pytest.approx((steps / 3) ** power)


@pytest.mark.parametrize(("tries", "drifts"), [((4, 12, 36, 108), False), ((10, 30, 90, 180), True)])
def test_an_imitation_is_the_nearest_of_its_tries_and_the_worst_third_try_again(tries, drifts):
    rng, rounds = np.random.default_rng(0), []

    def in_bands(bands, n_times, rng):
        rounds.append((bands, rng.normal(size=(len(bands), n_times))))
        return rounds[-1][1]

    bands, wanted = rng.integers(3, size=60), rng.uniform(0, 0.7, (2, 60))
    genes = SmoothGenes(
        np.arange(60),
        SimpleNamespace(in_bands=in_bands),
        np.arange(2) >= bands[:, None],
        wanted[0],
        None,
        10,
        np.arange(10),
        wanted[1] if drifts else None,
    )
    found, best, waiting = (
        genes.imitations(np.arange(60), rng),
        dict.fromkeys(range(60), (np.inf,)),
        range(60),
    )
    for count, (asked, drawn) in zip(tries, rounds, strict=True):
        assert asked.tolist() == bands[waiting].repeat(count).tolist()
        for gene, own in zip(waiting, np.split(drawn, len(waiting)), strict=True):
            misses = (smoothness(own) - wanted[0, gene]) ** 2 + drifts * (
                0.7 * (drift(own) - wanted[1, gene])
            ) ** 2
            best[gene] = min(best[gene], (misses.min(), *own[misses.argmin()]))
        waiting = sorted(best, key=best.get, reverse=True)[: len(waiting) // 3 + 1]
    assert found.tolist() == [list(series) for _, *series in best.values()]


def plain_oscillations(ranks):
    """The share of waves, how their periods clump, and how often those of one period are in step."""
    n_times, plain = ranks.shape[1], mixture(band_likelihoods(ranks, Process()))[1]
    kinds = [band_likelihoods(ranks, Process(), Process(-0.98, noise)) for noise in (0.3, 0.6)]
    likelihoods = max(kinds, key=lambda each: mixture(each)[1].sum())
    shares, fitted = mixture(likelihoods)
    as_usual, as_wave = (part.sum(axis=1) for part in np.split(likelihoods * shares, 2, axis=1))
    waves, near = unit(ranks[as_wave > as_usual]), 2.5 * n_times**-1.5
    if len(waves) < 20 or np.sum(fitted - plain) < len(waves) / 2:
        return None
    grid, times = np.arange(0.1, 3.1, near / 4.5), np.arange(n_times) - (n_times - 1) / 2
    # About the middle time, sines and cosines are at right angles.
    fits = sum((waves @ unit(wave(np.outer(grid, times))).T) ** 2 for wave in (np.cos, np.sin))
    speeds = grid[fits.argmax(axis=1)]
    if stats.scoreatpercentile(speeds, 75) < 1.35 * stats.scoreatpercentile(speeds, 25):
        return None
    phases = np.arctan2(*(np.sum(waves * wave(np.outer(speeds, times)), axis=1) for wave in (np.sin, np.cos)))
    one, other = np.transpose([*combinations(range(len(waves)), 2)])
    close, _, further = np.histogram(abs(speeds[one] - speeds[other]) / near, [0, 1, 2, np.nextafter(6, 0)])[
        0
    ]
    turned = (phases[one] - phases[other])[abs(speeds[one] - speeds[other]) < near] % np.pi
    in_step = np.sum(np.minimum(turned, np.pi - turned) < 0.2) / (1 + close * 0.4 / np.pi)
    return shares[N_BANDS:].sum(), 4 * close / (1 + further), in_step


def test_oscillations_are_counted_and_judged_as_in_a_plain_version():
    rng, answers = np.random.default_rng(0), []
    for case in range(24):
        n_waves, noise = rng.choice([16, 30, 60]), rng.uniform(0.15, 0.55)
        speeds, phases = (
            rng.uniform(0.6, rng.uniform(0.9, 2.2), (n_waves, 1)),
            rng.uniform(0, 6, (n_waves, 1)),
        )
        if case % 3 == 0:
            speeds[::2], phases[::2] = speeds[0], phases[0] if case % 2 else phases[::2]
        waves = np.sin(speeds * np.arange(18) + phases) + rng.normal(0, noise, (n_waves, 18))
        ranks = ranks_of(np.vstack([waves, Process().series(rng.uniform(0, 0.6, 60), 18, rng)]))
        found, expected = oscillations.find_oscillations(ranks, Process()), plain_oscillations(ranks)
        assert (found and (found.share, found.clumping, found.in_step)) == (
            expected and pytest.approx(expected, rel=0.02)
        )
        answers.append(found and found.unrelated)
        assert answers[-1] == (found and found.clumping < tuned.MOST_CLUMPING and found.in_step < 2)
    assert set(answers) == {None, True, False}


@pytest.mark.parametrize(("n_genes", "limit"), [(20, 3 / np.sqrt(20 * 12)), (600, 0.05)])
def test_series_are_smooth_from_three_standard_errors_and_from_a_twentieth(n_genes, limit):
    pool = np.random.default_rng(0).normal(size=(4000, 12))
    own = 1 - np.mean(np.diff(ranks_of(pool)) ** 2, axis=1) / 2 / np.var(range(12), ddof=1)

    def near(wanted):
        return pool[np.argsort(abs(own - wanted))[:10]].repeat(n_genes // 10, axis=0)

    assert [are_smooth(expression(near(limit * factor))) for factor in (0.85, 1.15)] == [False, True]
    for wanted in (0.27, 0.33):
        data = expression(np.vstack([near(-0.3), near(wanted)]))
        assert are_smooth(data, np.arange(n_genes, 2 * n_genes)) == (wanted > 0.3)


@pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
@pytest.mark.parametrize(("n_kept", "drifts"), [(90, True), (110, False)])
def test_drift_is_imitated_where_under_half_of_the_genes_were_kept(n_kept, drifts):
    data = lw.prepare(lw.simulate(200, 16, smoothness=0.3, rng=0).data, genes=n_kept)
    drawn = surrogate_for("autocorrelated", data, lw.build_network(data)._scan())
    assert (len(data.genes), drawn.wanted_drift is not None) == (n_kept, drifts)
