from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event
from typing import get_args

import numpy as np
import pytest
from scipy.stats import poisson

from lagnet_widgets import Cancelled, InputError, Spurious, build_network, estimate_spurious, simulate
from lagnet_widgets.network import tuned
from lagnet_widgets.network.surrogates.generators import Null, fitted_surrogate
from lagnet_widgets.network.surrogates.null_networks import Strengths

from support import expression


@pytest.fixture(scope="module")
def network():
    return build_network(simulate(120, smoothness=0.3, lagged_groups=2, rng=0).data, 0.75)


@pytest.fixture(scope="module", params=get_args(Null))
def spurious(request, network):
    return estimate_spurious(network, null=request.param, n_resamples=4, rng=3)


@pytest.mark.parametrize("lagged", [False, True])
def test_a_look_up_equals_building_every_null_network_again(spurious, network, lagged):
    def count(values):
        edges = build_network(expression(values), 0.8).edges
        return (edges["lag"] > 0).sum() if lagged else len(edges)

    surrogate = fitted_surrogate(spurious.null, network._values)
    counts = [count(surrogate(network._values, np.random.default_rng([3, index]))) for index in range(4)]
    rate = spurious.at(0.8, lagged=lagged)
    assert list(spurious.null_counts(0.8, lagged=lagged)) == counts
    assert (rate.observed, rate.expected) == (count(network._values), np.mean(counts))
    assert rate.dfdr == min(1, rate.expected / rate.observed)


@pytest.mark.parametrize("lagged", [False, True])
def test_the_curve_is_the_estimate_at_each_threshold_inside_its_interval(spurious, lagged):
    curve = spurious.curve(lagged=lagged)
    assert list(curve.index) == pytest.approx(np.arange(75, 100) / 100)
    for threshold, row in curve.iterrows():
        rate = spurious.at(threshold, lagged=lagged)
        assert row.to_dict() == {name: getattr(rate, name) for name in curve.columns}
        assert 0 <= rate.low <= rate.dfdr + 1e-12 <= rate.high + 2e-12 <= 1 + 2e-12


@pytest.mark.parametrize("lagged", [False, True])
def test_q_values_and_threshold_for_follow_their_definitions(spurious, network, lagged):
    edges = network.edges.query("lag > 0") if lagged else network.edges
    dfdr = spurious.curve(np.unique(edges["strength"]), lagged=lagged)["dfdr"]
    q_values = spurious.q_values(lagged=lagged)
    assert q_values.index.equals(edges.index)
    assert list(q_values) == [dfdr.loc[:strength].min() for strength in edges["strength"]]
    assert spurious.threshold_for(0.1, lagged=lagged) == dfdr.index[dfdr <= 0.1][0]


@pytest.mark.parametrize("n_nulls", [1, 20])
def test_the_interval_holds_a_fresh_poisson_count_19_times_in_20(network, n_nulls):
    """Among so many genes none has a look-alike, and chance edges come one by one."""
    sparse = replace(network._subset(np.zeros(300, int)), _values=np.empty((10**9, 0)))
    held = []
    for counts in np.random.default_rng(0).poisson(100, (300, n_nulls)):
        nulls = tuple(Strengths(np.ones(count), np.zeros(0)) for count in counts)
        rate = Spurious(sparse, "permutation", 1.0, 0, nulls).at(0.8)
        held.append(poisson.cdf(300 * rate.high, 100) - poisson.cdf(300 * rate.low, 100))
    assert 0.95 <= np.mean(held) <= 0.98


def test_however_many_the_edges_the_autocorrelated_null_keeps_its_own_relative_error(network):
    sparse = replace(network._subset(np.zeros(200_000, int)), _values=np.empty((10**12, 0)))
    nulls = (Strengths(np.ones(100_000), np.zeros(0)),) * 5
    exact, fitted = (
        Spurious(sparse, null, 1.0, 0, nulls).at(0.8) for null in ("permutation", "autocorrelated")
    )
    assert exact.high - exact.low < 0.01
    assert (fitted.high - fitted.low) / 2 / fitted.dfdr == pytest.approx(2 * tuned.MODEL_ERROR, rel=0.1)


def test_the_interval_allows_for_false_edges_that_come_in_clumps():
    held = []
    for seed in range(12):
        simulation = simulate(240, 12, contemporaneous_groups=30, group_size=8, noise=0.1, rng=seed)
        network = build_network(simulation.data, 0.75, max_shift=0)
        rate = estimate_spurious(network, n_resamples=5, rng=seed).at(0.75)
        held.append(rate.low <= simulation.false_share(network) <= rate.high)
    assert np.mean(held) > 0.8


def test_an_edge_of_exactly_the_threshold_counts(spurious, network):
    strengths = network.edges["strength"]
    assert spurious.at(strengths[20]).observed == (strengths >= strengths[20]).sum()


def test_the_null_share_scales_the_expected_count(network):
    whole, half = (estimate_spurious(network, n_resamples=1, null_share=share, rng=0) for share in (1, 0.5))
    assert half.at(0.8).expected == whole.at(0.8).expected / 2


def test_an_empty_network_has_nothing_false(network):
    empty = estimate_spurious(network.at(1), n_resamples=2, rng=0)
    rate = empty.at(1)
    assert (rate.observed, rate.dfdr, rate.low, rate.high) == (0, 0, 0, 0)
    assert empty.threshold_for(0.05) is None
    assert empty.q_values().empty


def test_the_seed_alone_decides_the_result(network):
    def curve(**options):
        return estimate_spurious(network, null="autocorrelated", n_resamples=3, **options).curve()

    expected = curve(rng=5)
    assert not curve(rng=6).equals(expected)
    with ThreadPoolExecutor(3) as pool:
        assert curve(rng=5, executor=pool).equals(expected)


def test_cancelling(network):
    cancel = Event()
    with pytest.raises(Cancelled):
        estimate_spurious(network, n_resamples=1000, cancel=cancel, progress=lambda *_: cancel.set())


def test_results_say_what_they_are(spurious, network):
    assert f"{len(network):,} relationships at 0.75" in repr(spurious)
    assert f"4 {spurious.null} nulls" in spurious._repr_html_()
    assert "expected by chance" in spurious.at(0.8)._repr_html_()


def test_bad_arguments(network):
    untimed = build_network(expression(network._values, timed=False))
    for call, message in [
        (lambda: estimate_spurious(network.data), "build_network"),
        (lambda: estimate_spurious(network, null="smooth"), "'permutation' or 'autocorrelated'"),
        (lambda: estimate_spurious(network, n_resamples=0), "n_resamples"),
        (lambda: estimate_spurious(network, null_share=0), "null_share"),
        (lambda: estimate_spurious(untimed, null="autocorrelated"), "times="),
        (lambda: estimate_spurious(untimed, n_resamples=1).at(0.5), "build it again"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_yeast_agrees_with_an_independent_implementation(yeast):
    spurious = estimate_spurious(build_network(yeast, 0.90), n_resamples=4, rng=0)
    thresholds = [0.90, 0.92, 0.95]
    for lagged, means in ((False, [1013, 266, 17]), (True, [557, 134, 7.6])):
        expected = spurious.curve(thresholds, lagged=lagged)["expected"]
        assert (np.abs(expected - means) < 1.5 * np.sqrt(means)).all()
