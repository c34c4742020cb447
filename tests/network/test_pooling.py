import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.common import limits
from lagnet_widgets.common.statistics import standardised
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.scanning.forecast import TooManyEdges
from lagnet_widgets.network.surrogates.as_sampled import surrogate_for
from lagnet_widgets.network.surrogates.pooled_runs import aligned_positions

from plain import plain_pooled_network, pooled_by_lag
from support import expression

NULLS, METHODS = ("permutation", "autocorrelated"), ("paper", "calibrated")
GROUPS = {"lagged_groups": 2, "contemporaneous_groups": 2, "group_size": 10}


def pooled(*matrices):
    return Runs([expression(matrix) for matrix in matrices])


@pytest.fixture(scope="module")
def simulation():
    return lw.simulate(60, [14, 9, 11], smoothness=0.6, shared=0.3, **GROUPS, rng=0)


@settings(max_examples=25, deadline=None)
@given(
    seed=st.integers(0, 999),
    lengths=st.lists(st.integers(5, 11), min_size=2, max_size=3),
    threshold=st.sampled_from([0.2, 0.5, 0.7, 0.9]),
    max_shift=st.integers(0, 2),
    boundary=st.sampled_from(["pad", "truncate"]),
    transform=st.sampled_from(["rank", "none"]),
    measure=st.sampled_from(["correlation", "distance"]),
)
def test_the_pooled_scan_equals_a_plain_one(seed, lengths, **options):
    data = lw.simulate(6, lengths, smoothness=0.7, lagged_groups=1, group_size=4, levels=6, rng=seed).data
    runs = [run.matrix.copy() for run in data._runs]
    runs[0][0], runs[1][1, 1:] = 2, 1  # constant in a whole run, and in some windows
    links = lw.build_network(pooled(*runs), **options)._links
    found = {(source, target, lag): strength for source, target, lag, _, _, strength in links.tolist()}
    assert found == pytest.approx(plain_pooled_network(runs, **options), abs=1e-9)


def test_runs_may_differ_in_scale(simulation):
    runs = [run.matrix for run in simulation.data._runs]
    plain, scaled = (pooled(runs[0] * size, runs[1] / size + 0) for size in (1, 2.0**600))
    assert lw.build_network(plain, 0.7, transform="none").edges.equals(
        lw.build_network(scaled, 0.7, transform="none").edges
    )


def test_one_run_gives_the_results_of_plain_data():
    data = lw.simulate(50, smoothness=0.6, **GROUPS, rng=0).data

    def results(network):
        yield from (network.edges, network.alignment(3), network.lag_profile(3))
        yield from (lw.estimate_spurious(network, null=null, n_resamples=2, rng=0).curve() for null in NULLS)
        yield from (lw.bootstrap_lags(network, method=m, n_resamples=20, rng=0).edges for m in METHODS)

    for plain, alone in zip(
        *(results(lw.build_network(each, 0.8)) for each in (data, Runs([data]))), strict=True
    ):
        pd.testing.assert_frame_equal(plain, alone, check_exact=True)


@pytest.mark.parametrize("boundary", ["pad", "truncate"])
def test_alignments_and_profiles_give_an_edge_its_r(simulation, boundary):
    data = simulation.data
    network = lw.build_network(data, 0.7, boundary=boundary)
    for edge in network.edges.groupby("lag").head(2).itertuples():
        runs = network.alignment(edge.Index).groupby("run", sort=False)
        r = [run["source"].corr(run["target"]) for _, run in runs]
        assert list(runs.groups) == list(data.names)
        assert np.average(r, weights=runs.size()) == pytest.approx(edge.r)
        pair = network._values[data.genes.get_indexer([edge.source, edge.target])]
        profile = pooled_by_lag([pair[:, run] for run in data._slices], 2, boundary, "correlation")
        assert network.lag_profile(edge.Index)["strength"].to_dict() == pytest.approx(profile)


def test_the_shortest_run_limits_the_shift(simulation):
    with pytest.raises(lw.InputError, match="shortest run's 9 times"):
        lw.build_network(simulation.data, max_shift=5)


def test_the_threshold_offered_for_too_many_edges_fits(simulation, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 200)
    with pytest.raises(TooManyEdges) as caught:
        lw.build_network(simulation.data, 0.3)
    assert 0 < len(lw.build_network(simulation.data, caught.value.fitting)) <= 200


def test_pickling_changes_nothing(simulation):
    network = lw.build_network(simulation.data, 0.7)
    copy = pickle.loads(pickle.dumps(network))
    assert copy.alignment(0).equals(network.alignment(0))
    assert lw.fit_tail(copy).distribution.equals(lw.fit_tail(network).distribution)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("measure", ["correlation", "distance"])
def test_lags_are_tested_with_a_short_run_and_a_constant_gene(method, measure):
    runs = [run.matrix.copy() for run in lw.simulate(40, [20, 20, 5], **GROUPS, rng=0).data._runs]
    runs[2][:10] = 1
    network = lw.build_network(pooled(*runs), 0.6, max_shift=2, measure=measure)
    test = lw.bootstrap_lags(network, method=method, n_resamples=99, rng=0)
    strong = test.edges.query("r > 0.7")
    assert set(strong["lag"]) == {1, 2, 3}
    assert (strong["p_value"] <= 0.05).mean() > (0.9 if method == "calibrated" else 0.2)
    assert test.distribution(strong.index[0]).p_value == strong["p_value"].iloc[0]


def test_the_pooled_gain_of_a_lag_weighs_each_run_by_its_overlap(simulation):
    network = lw.build_network(simulation.data, 0.7)
    network = network._subset(np.flatnonzero(network._links["lag"] > 1)[:4])
    test = lw.bootstrap_lags(network, method="calibrated", n_resamples=1, rng=0)

    def z(pair, lag, sign):
        runs = [(pair[0, run][: -lag or None], pair[1, run][lag:]) for run in simulation.data._slices]
        return np.arctanh(
            sign * np.average([np.corrcoef(*run)[0, 1] for run in runs], weights=[len(a) for a, _ in runs])
        )

    assert len(network) == 4
    for label, (source, target, lag, _, r, _) in zip(network._labels, network._links.tolist(), strict=True):
        pair, sign = network._values[[source, target]], np.sign(r)
        gain = z(pair, lag, sign) - 0.75 * abs(z(pair, 0, sign)) - 0.25 * z(pair[::-1], lag, sign)
        assert test.distribution(label).observed == pytest.approx(gain)


@pytest.mark.parametrize("null", NULLS)
def test_null_genes_keep_their_values_and_their_likeness_between_runs(null):
    data = lw.simulate(300, [16, 12], smoothness=0.5 * (null != "permutation"), shared=[0, 1], rng=0).data
    scan = lw.build_network(data)._scan()
    drawn = surrogate_for(null, data, scan)(scan.values, np.random.default_rng(0))
    for run in data._slices:
        assert np.array_equal(np.sort(drawn[:, run]), np.sort(scan.values[:, run]))
        assert abs((standardised(drawn[:, run]) * standardised(scan.values[:, run])).mean()) < 0.1
    real, kept = (
        (standardised(x[:, :12]) * standardised(x[:, 16:])).mean(axis=1) for x in (scan.values, drawn)
    )
    assert np.abs(real - kept)[1::2].mean() < 0.05
    assert abs(kept[0::2].mean()) < 0.07


def test_a_run_that_starts_later_in_the_same_course_is_lined_up():
    first, second = (run.matrix for run in lw.simulate(200, 16, runs=2, shared=0.5, rng=0).data._runs)
    assert [run[0] for run in aligned_positions([first[:, :14], second[:, 3:]], [None, None])] == [0, 3]
    assert [run[0] for run in aligned_positions([first, second[::-1]], [None, None])] == [0, 0]


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("n_times", [3, [3, 9], [4] * 7])
def test_nulls_cope_with_tiny_identical_and_constant_runs(null, n_times):
    runs = [run.matrix.copy() for run in lw.simulate(5, n_times, levels=2, rng=0).data._runs]
    runs[0][0] = 1
    for data in (pooled(*runs, runs[0]), pooled(runs[0][:1], runs[0][:1])):
        rate = lw.estimate_spurious(lw.build_network(data, 0.5), null=null, n_resamples=2, rng=0).at(0.5)
        assert 0 <= rate.expected <= 10


@pytest.mark.parametrize("shared", [0, 0.5, 1, (0, 0.5, 1)], ids=str)
@pytest.mark.parametrize(
    ("null", "smoothness", "n_times", "thresholds"),
    [
        ("autocorrelated", 0.6, [12, 12, 12], (0.72, 0.78, 0.9)),
        ("autocorrelated", 0.6, [16, 10], (0.77, 0.8, 0.88)),
        ("permutation", 0, [16, 10], (0.68, 0.7, 0.8)),
    ],
)
def test_pooled_nulls_stay_near_the_true_false_share(null, smoothness, n_times, thresholds, shared):
    threshold, errors = thresholds[1 if np.ndim(shared) else round(2 * shared)], []
    for seed in range(2):
        simulation = lw.simulate(250, n_times, smoothness=smoothness, shared=shared, **GROUPS, rng=seed)
        network = lw.build_network(simulation.data, threshold)
        rate = lw.estimate_spurious(network, null=null, n_resamples=2, rng=seed).at(threshold)
        errors.append(rate.dfdr - simulation.false_share(network))
        assert rate.expected > 10
    assert -0.10 <= np.mean(errors) <= 0.15


@pytest.mark.parametrize("runs", [1, 2])
@pytest.mark.parametrize(
    ("uneven", "null", "smoothness"),
    [
        ("interpolate", "permutation", 0),
        ("interpolate", "autocorrelated", 0.7),
        ("order", "autocorrelated", 0.7),
    ],
)
def test_nulls_expect_the_chance_edges_of_uneven_times(uneven, null, smoothness, runs):
    times, threshold = [0, 1, 2, 3, 4, 6, 8, 10, 14, 18, 24, 32], 0.9 if runs == 1 else 0.75
    full = lw.simulate(600, 33, smoothness=smoothness, runs=runs, shared=0.5, rng=0).data
    data = Runs(
        [lw.Expression.from_array(r.matrix[:, times], times=times, uneven=uneven) for r in full._runs]
    )
    rate = lw.estimate_spurious(lw.build_network(data, threshold), null=null, n_resamples=2, rng=0).at(
        threshold
    )
    assert rate.observed > 300
    assert rate.expected / rate.observed == pytest.approx(1.05, abs=0.15)


def test_simulated_runs_share_as_much_as_was_asked():
    data = lw.simulate(2000, [20, 20], shared=[0, 0.6], noise=0, rng=0).data
    products = data["run 1"].matrix * data["run 2"].matrix
    assert [products[0::2].mean(), products[1::2].mean()] == pytest.approx([0, 0.6], abs=0.03)
    for options in ({"runs": 0}, {"shared": 1.1}, {"n_times": [9, 9], "runs": 3}, {"runs": 10**9}):
        with pytest.raises(lw.InputError):
            lw.simulate(**options)
