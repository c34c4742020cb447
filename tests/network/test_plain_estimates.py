"""The calibrated lag test, the interval of the false share and the stretch, against plain versions."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import lagnet_widgets as lw
from lagnet_widgets.network import tuned
from lagnet_widgets.network.power_law import fit_likelihood

from plain import pearson
from support import expression


@pytest.mark.parametrize(("lengths", "noise"), [((14,), 0.3), ((12, 9), 0.3), ((14,), 0.02), ((12, 4), 0.3)])
def test_calibrated_resamples_are_noisy_copies_of_one_signal_as_alike_as_the_pair(lengths, noise):
    rng = np.random.default_rng(0)
    signals = [rng.normal(size=n + 2) for n in lengths]
    runs = [np.array([each[2:], -each[:-2]]) + rng.normal(0, noise, (2, len(each) - 2)) for each in signals]
    data = lw.Runs({str(at): expression(run) for at, run in enumerate(runs)})
    network = lw.build_network(data, 0.1, max_shift=1, transform="none")
    [edge] = network.edges.query("source == 'G0' and lag == 2").index
    found = lw.bootstrap_lags(network, method="calibrated", n_resamples=40, rng=5).distribution(edge)

    def gain(by_run):
        r = np.array([[pearson(*pair) for pair in run] for run in by_run])
        points = [[np.shape(first)[-1] for first, _ in run] for run in by_run]
        at_lag, at_zero, opposite = np.arctanh(
            np.average(r.T, -1, np.broadcast_to(np.transpose(points), r.T.shape)).T.clip(-0.999, 0.999)
        )
        return at_lag - np.average(
            [abs(at_zero), opposite], 0, [1 - tuned.OPPOSITE_WEIGHT, tuned.OPPOSITE_WEIGHT]
        )

    rng, seen, drawn = np.random.default_rng([0, 1, 2, 0, 5]), [], []
    for a, b in (stats.zscore(run * [[1], [-1]], axis=1) for run in runs if run.shape[1] >= 2 + 3):
        seen.append([(a[:-2], b[2:]), (a, b), (b[:-2], a[2:])])
        halves = (a[:-2] - b[2:] - np.mean(a[:-2] - b[2:])) / 2
        signal, r = a - np.pad(halves, (0, 2)), min(pearson(*seen[-1][0]), 0.99)
        # The mean of two genes with correlation r has a variance of (1 + r) / 2, and the noise of each 1 - r.
        errors = stats.zscore([*halves, *-halves]) * np.sqrt(signal.var() / ((1 + r) / 2) * (1 - r))
        picks = rng.integers(len(errors), size=(3, len(a), 40), dtype=np.uint16)
        x, y, z = signal + errors[picks].swapaxes(1, 2)
        drawn.append([(x[:, :-2], y[:, :-2]), (x, z), (y[:, :-2], z[:, :-2])])
    assert found.observed == pytest.approx(gain(seen))
    assert found.resampled == pytest.approx(gain(drawn))
    assert found.p_value == pytest.approx((1 + np.sum(gain(drawn) >= gain(seen))) / 41)


@pytest.mark.parametrize(("null", "n_nulls"), [("permutation", 1), ("permutation", 4), ("autocorrelated", 3)])
def test_the_interval_of_the_false_share_adds_its_variances_on_anscombes_scale(null, n_nulls):
    network = lw.build_network(lw.simulate(60, 18, smoothness=0.5, lagged_groups=1, rng=0).data, 0.55)
    spurious = lw.estimate_spurious(network, null=null, n_resamples=n_nulls, null_share=0.8, rng=0)
    for threshold in np.arange(0.55, 0.95, 0.04):
        counts, found = spurious.null_counts(threshold, lagged=True), spurious.at(threshold, lagged=True)
        whole = spurious.at(threshold)
        partners = max(whole.observed - whole.expected, 0) / (60 / 2)
        variance = max(np.sqrt(counts + 3 / 8).var(ddof=n_nulls > 1), 1 / 4) * (n_nulls + 1) / n_nulls
        variance += ((1 + tuned.LOOK_ALIKES * partners) ** 2 - 1) / 4
        variance += (null == "autocorrelated") * (tuned.MODEL_ERROR * np.sqrt(counts.mean()) / 2) ** 2
        roots = np.sqrt(counts.mean() + 3 / 8) + np.array([-2.1, 2.1]) * np.sqrt(variance)
        shares = 0.8 * (roots.clip(0) ** 2 - 3 / 8) / found.observed
        assert [found.low, found.high] == pytest.approx(shares.clip(0, 1))


def cross_correlations(values, edges, step):
    """Each edge's r at delays both ways up to half the series, less for short overlaps."""
    ranks, n = stats.rankdata(values, axis=1), values.shape[1]
    lags = np.arange(-(n // 2), n // 2 + 1)
    a, b = ranks[edges["source"]], ranks[edges["target"]]
    r = [pearson(a[:, max(-lag, 0) : n - max(lag, 0)], b[:, max(lag, 0) : n + min(lag, 0)]) for lag in lags]
    return lags * step, np.transpose(r) * np.sqrt(1 - abs(lags) / n)


@pytest.mark.parametrize(("slower", "step"), [(0.2, 0.5), (0.7, 1), (1.3, 2), (1.9, 1), (5.5, 4)])
def test_the_stretch_makes_the_curves_of_r_against_delay_most_alike(slower, step):
    rng = np.random.default_rng(0)
    periods, phases = np.repeat([[9], [14]], 3, axis=0), rng.uniform(0, 6, (6, 1))
    times, other_times = 3 + np.arange(14.0), step * np.arange(19.0)
    own, other = (
        np.sin(2 * np.pi * clock / periods + phases) + rng.normal(0, 0.5, (6, len(clock)))
        for clock in (times, other_times / slower)
    )
    network = lw.build_network(lw.Expression.from_array(own, times=times), 0.6)
    found = lw.recurrence(network, lw.Expression.from_array(other, times=other_times), stretch="estimate")
    delays, curves = cross_correlations(own, network._links, 1)
    other_delays, other_curves = cross_correlations(other, network._links, step)
    taper, fits = (1 - abs(delays) / 8) * (delays != 0), {}
    for stretch in np.geomspace(1 / 8, 8, 217):
        moved = taper * [np.interp(delays * stretch, other_delays, each, 0, 0) for each in other_curves]
        fits[stretch] = np.sum(taper * curves * moved) / (np.linalg.norm(moved) or np.inf)
    assert found.stretch == pytest.approx(max(fits, key=fits.get), rel=0.005)


def test_the_power_law_starts_where_it_is_nearest_and_its_error_is_fishers():
    rng = np.random.default_rng(0)
    partners, fits = np.append(rng.zipf(2.2, 600).clip(max=300), np.full(80, 2)), {}
    for start in range(1, 9):
        tail = partners[partners >= start]
        if len(tail) >= 50:
            alpha = optimize.minimize_scalar(
                lambda a, tail=tail: a * np.log(tail).mean() + np.log(special.zeta(a, tail.min())),
                bounds=(1.1, 6),
            ).x
            values = np.unique(tail)
            beyond = special.zeta(alpha, values) / special.zeta(alpha, start)
            fits[abs(beyond - (tail[:, None] >= values).mean(axis=0)).max()] = (start, len(tail), alpha)
    start, count, alpha = fits[min(fits)]
    found, values = fit_likelihood(partners, None), np.arange(start, 200_000.0)
    information = count * np.cov(np.log(values), aweights=values**-alpha, ddof=0)
    assert (found.k_min, found.n_genes) == (start, count)
    assert (found.beta, found.standard_error) == pytest.approx((-alpha, information**-0.5), rel=0.002)
