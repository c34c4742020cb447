import json
import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lagnet_widgets as lw
from lagnet_widgets.common.errors import Cancelled
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.modules.clustering import NONE, Grouping
from lagnet_widgets.modules.module_delays import _matched, lags_of_profiles
from lagnet_widgets.modules.modules import find_modules, modules_as_arrays, modules_from_arrays
from lagnet_widgets.modules.profiles import Shapes
from lagnet_widgets.preparing.prepare import prepare


def modules_of(data, **options):
    return find_modules(lw.build_network(data, 1, transform="none"), **options)


def timed(values, **options):
    return lw.Expression.from_array(values, **{"times": np.arange(values.shape[1]), **options})


def planted(signals, size=10, others=0, noise=0.2, seed=0):
    rng = np.random.default_rng(seed)
    signals = np.array(signals, float)
    signals = (signals / signals.std(axis=1, keepdims=True)).repeat(size, axis=0)
    unrelated = rng.standard_normal((others, signals.shape[1]))
    return np.vstack([signals + noise * rng.standard_normal(signals.shape), unrelated])


def pulses(*peaks, n_times=16):
    return np.exp(-(((np.arange(n_times) - np.array(peaks)[:, None]) / 1.5) ** 2))


def adjusted_rand(first, second):
    table = pd.crosstab(first, second).to_numpy()
    both, rows, columns, everything = (
        np.sum(counts * (counts - 1) / 2) for counts in (table, table.sum(1), table.sum(0), table.sum())
    )
    expected = rows * columns / everything
    return (both - expected) / ((rows + columns) / 2 - expected)


@pytest.fixture(scope="module")
def three():
    return modules_of(timed(planted(pulses(9, 4, 6), others=100), times=5 * np.arange(16)))


@pytest.mark.parametrize(("n_times", "noise", "others"), [(18, 0.25, 3000), (18, 0.5, 300), (10, 0.25, 300)])
def test_planted_groups_are_recovered(n_times, noise, others):
    signals = np.random.default_rng(1).standard_normal((8, n_times))
    found = modules_of(timed(planted(signals, 20, others, noise)))._numbers
    assert adjusted_rand(np.arange(8).repeat(20), found[:160]) >= 0.9
    assert np.count_nonzero(found[160:]) < 16


def test_a_simulated_group_parts_by_delay_and_sign():
    simulated = lw.simulate(300, lagged_groups=1, group_size=120, rng=0).data
    modules = modules_of(simulated)
    delay = simulated.annotations["delay"].groupby(modules.genes).agg(["first", "nunique"])
    assert delay["nunique"].tolist() == [1] * 8
    edges = modules.edges.query("abs(r) > 0.95")
    assert len(edges) == 28
    assert edges["lag"].tolist() == list(
        edges["target"].map(delay["first"]) - edges["source"].map(delay["first"])
    )


NOISE = {
    "4 times": lambda rng: timed(rng.standard_normal((5000, 4))),
    "3 times": lambda rng: timed(rng.standard_normal((2000, 3))),
    "18 times": lambda rng: timed(rng.standard_normal((2000, 18))),
    "skewed": lambda rng: timed(rng.lognormal(0, 2, (2000, 8))),
    "sparse counts": lambda rng: timed(rng.poisson(0.3, (2000, 8))),
    "interpolated": lambda rng: timed(
        rng.standard_normal((1000, 6)), times=[0, 1, 2, 4, 8, 16], uneven="interpolate"
    ),
    "the same in two runs": lambda rng: Runs(dict.fromkeys("ab", timed(rng.standard_normal((1000, 6))))),
}


@pytest.mark.parametrize("kind", NOISE)
@pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
def test_white_noise_has_none(kind):
    assert len(modules_of(NOISE[kind](np.random.default_rng(0)))) == 0


@pytest.mark.parametrize("null", ["permutation", "autocorrelated"])
def test_a_time_with_a_lone_sample_makes_none(null):
    labels = [f"{time}h_r{copy}" for time in range(8) for copy in range(1 if time == 3 else 3)]
    noise = np.random.default_rng(0).normal(8, 0.3, (3000, len(labels)))
    data = lw.Expression.from_frame(pd.DataFrame(noise, columns=labels).rename(index="g{}".format))
    assert len(modules_of(data, null=null)) == 0


def test_filled_gaps_make_none():
    noise = np.random.default_rng(2).standard_normal((1000, 12))
    noise[:800, [1, 6, 7]] = np.nan
    assert len(modules_of(timed(noise, missing="fill"))) == 0


def test_choosing_smooth_genes_from_noise_makes_none():
    noise = timed(np.random.default_rng(0).standard_normal((5000, 10)))
    ready = prepare(noise, genes=300)
    assert len(Shapes(ready).unit) == 5000 > len(ready.genes)
    assert len(modules_of(ready)) == 0


def test_unrelated_smooth_genes_beat_shuffling_but_not_the_smooth_null():
    data = lw.simulate(400, smoothness=0.9, rng=0).data
    assert len(modules_of(data)) > 0
    assert len(modules_of(data, null="autocorrelated")) == 0


def test_the_table_and_profiles(three):
    assert three.genes.sort_index(key=lambda ids: ids.str[1:].astype(int)).tolist() == [
        *[3] * 10,
        *[1] * 10,
        *[2] * 10,
    ]
    assert three.table["peak"].tolist() == pytest.approx([20, 30, 45], abs=1)
    values = three.data.values.loc[three.genes.index[three.genes == 1]]
    assert three.table.loc[1, "coherence"] == pytest.approx((np.corrcoef(values).sum() - 10) / 90)
    scores = values.sub(values.mean(axis=1), axis=0).div(values.std(axis=1, ddof=0), axis=0)
    assert three.profiles.loc[1].tolist() == pytest.approx(scores.mean().tolist())
    closest = scores.corrwith(scores.mean(), axis=1).nlargest(3).index
    assert three.table.loc[1, "central"] == ", ".join(closest)
    assert repr(three) == "<Modules: 3 modules with 30 of 130 genes>"


def test_the_delays(three):
    edges = three.edges.sort_values("lag")
    assert edges[["source", "target", "lag", "lag_time"]].to_numpy().tolist() == [
        [1, 2, 2, 10], [2, 3, 3, 15], [1, 3, 5, 25]
    ]  # fmt: skip
    first = edges.iloc[0]
    assert 1 < first["lag_low"] <= 2 <= first["lag_high"] < 3
    profiles = three.profiles.to_numpy()
    assert first["r"] == pytest.approx(np.corrcoef(profiles[0, :-2], profiles[1, 2:])[0, 1])


def test_the_interval_of_a_lag_is_a_plain_bootstraps_of_genes_and_times():
    rng, times, lags = np.random.default_rng(0), np.arange(24), np.arange(-7, 8)
    waves = np.sin(2 * np.pi * (times - [[0], [2.2]]) / 16) + rng.normal(0, 0.25, (2, 24))
    members = [wave + rng.normal(0, 0.3, (8, 24)) for wave in waves]
    network = lw.build_network(timed(np.vstack(members)), 1)
    [found] = lags_of_profiles(members, network, 16, np.random.default_rng(1), lambda: None)

    def r(first, second, weights, lag):
        own = times[(times + lag >= 0) & (times + lag < 24)]
        covariance = np.cov(first[own], second[own + lag], aweights=weights[own] * weights[own + lag])
        return covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])

    rng, summits = np.random.default_rng(1), []
    for _ in range(200):
        drawn = [*(rng.dirichlet(np.ones(8)) @ genes for genes in members), rng.exponential(size=24)]
        curve = np.array([r(*drawn, lag) for lag in lags])
        near = slice(curve.argmax() - 1, curve.argmax() + 2)
        bend, slope, _ = np.polyfit(lags[near], curve[near], 2)
        summits.append(-slope / bend / 2)
    assert [found["lag_low"], found["lag_high"]] == pytest.approx(
        np.quantile(summits, [0.025, 0.975]), abs=0.1
    )
    assert found["lag_low"] < 2.2 < found["lag_high"]


def test_a_match_allows_for_the_lags_that_were_tried():
    t = stats.t.isf(np.array([0.049, 0.051]) / 9 / 2, 6)
    r = t / np.sqrt(t**2 + 6)
    assert [_matched(np.array([each]), np.array([8]), 9)[0] for each in r] == [True, False]


def test_a_group_stops_growing_where_half_of_the_newcomers_would_be_chance():
    values = planted([[0, 3, 1, 0, 2]], 30, 3000, noise=0.05)
    shapes = Shapes(timed(values))
    grouping = Grouping(shapes, shapes.by_chance("permutation", np.random.default_rng(0)), 0.7, 4)
    joined = grouping._members([np.arange(30)]) != NONE
    near = shapes.unit[30:] @ shapes.unit[0] > 0.95
    assert joined[:30].all()
    assert joined[30:].sum() < near.sum() / 3


def test_they_do_not_depend_on_the_threshold_or_the_scale(three):
    again = find_modules(lw.build_network(three.data).at(0.99))
    assert again.genes.equals(three.genes)
    assert again.edges.equals(three.edges)
    assert modules_of(timed(1e50 * three.data.matrix + 1e51)).genes.equals(three.genes)


def test_marks():
    zigzag, spike = (-1.0) ** np.arange(16), np.arange(16) == 12
    modules = modules_of(timed(planted([zigzag, spike, *pulses(5)])))
    assert modules.table["mark"][modules.genes[["G1", "G11", "G21"]]].tolist() == ["zigzag", "one sample", ""]


def test_no_times():
    modules = modules_of(lw.Expression.from_array(planted([*pulses(4), *-pulses(4)])))
    assert modules.table["peak"].isna().all()
    assert modules.edges[["lag", "r"]].to_numpy().tolist() == [[0, pytest.approx(-1, abs=0.02)]]
    with pytest.raises(lw.InputError, match="needs times"):
        modules_of(modules.data, null="autocorrelated")


def test_four_times():
    modules = modules_of(timed(planted([[0, 3, 1, 0], [0, 0, 1, 3]], 40, 100, noise=0.1)))
    assert modules._numbers[:80].tolist() == [1] * 40 + [2] * 40


def test_ten_genes_at_uneven_times():
    times = [0, 1, 2, 3, 4, 6, 8, 10, 12, 16, 20, 24]
    modules = modules_of(timed(planted(pulses(3, 5, n_times=12), 5), times=times, uneven="order"))
    assert modules.table["peak"].tolist() == pytest.approx([3, 6], abs=0.5)
    assert modules.edges.loc[0, ["lag", "lag_time_min", "lag_time_max"]].tolist() == [2, 2, 8]


def test_no_lag_crosses_from_one_run_into_the_next():
    first, second = planted(pulses(3, 5, n_times=12)), planted(pulses(6, 8, n_times=10), seed=1) + 50
    modules = modules_of(Runs({"a": timed(first), "b": timed(second)}))
    assert modules._numbers.tolist() == [1] * 10 + [2] * 10
    leader, follower = modules.profiles.to_numpy()
    r = np.corrcoef(np.delete(leader, [10, 11, 20, 21]), np.delete(follower, [0, 1, 12, 13]))[0, 1]
    assert modules.edges.loc[0, ["lag", "r"]].tolist() == [2, pytest.approx(r)]


def test_no_module_at_all(three):
    none = modules_of(lw.simulate(10, rng=0).data)
    for part in ("table", "edges"):
        assert getattr(none, part).dtypes.equals(getattr(three, part).dtypes)
    assert len(none.genes) == len(none.table) == len(none.edges) == len(none.profiles) == 0
    assert "no group" in none._repr_html_()
    assert len(modules_from_arrays(none.data, modules_as_arrays(none))) == 0


def test_they_can_be_kept(three):
    lists = json.loads(json.dumps({name: array.tolist() for name, array in modules_as_arrays(three).items()}))
    for copy in (pickle.loads(pickle.dumps(three)), modules_from_arrays(three.data, lists)):
        assert copy.table.equals(three.table)
        assert copy.edges.equals(three.edges)
    for damage in ({"numbers": [1, 1]}, {"source": [0, 1, 7]}, {"r": "high"}, {"lag": [1, 2, 99]}):
        with pytest.raises(lw.InputError, match="Find them again"):
            modules_from_arrays(three.data, lists | damage)


def test_bad_arguments_and_cancelling(three):
    with pytest.raises(lw.InputError, match="build_network"):
        find_modules(three.data)
    for bad in ({"similarity": 70}, {"min_size": 1}, {"null": "none"}):
        with pytest.raises(lw.InputError, match=next(iter(bad))):
            modules_of(three.data, **bad)
    (cancel := threading.Event()).set()
    with pytest.raises(Cancelled):
        modules_of(three.data, cancel=cancel)


def test_yeast(yeast_file):
    data = lw.datasets.yeast(missing="fill")
    modules = modules_of(data)
    of = modules.genes.rename(data._names.labels)
    assert of["CLN1"] == of["CLN2"] == of["POL30"] < of["HTA1"] == of["HHF1"] < of["CLB2"] == of["SWI5"]
    assert modules.table.loc[of["HTA1"], "size"] < 20
    edges = modules.edges.set_index(["source", "target"])
    assert (edges.loc[[(of["CLN2"], of["HTA1"]), (of["HTA1"], of["CLB2"])], "lag_low"] > 0).all()
    assert set(edges.loc[edges["r"] < 0, "verdict"]) == {"unsure"}
    assert edges.loc[(of["CLN2"], of["HTA1"]), "verdict"] == "leads"
    assert "zigzag" in modules.table["mark"].tolist()
    assert not modules.table["mark"][of[["CLN2", "HTA1", "CLB2"]]].any()
