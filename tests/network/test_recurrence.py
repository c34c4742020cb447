import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import rankdata

import lagnet_widgets as lw
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network import recurrence as module
from lagnet_widgets.network.cross_correlation import samples_later
from lagnet_widgets.network.recurrence import checked_in, recurrence

from support import expression

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")

GENES = [f"Y{row}" for row in range(60)]
SEVENS = np.arange(0, 168, 7.0)


def waves(times, *, seed=0, slower=1.0):
    """Twenty trios: the second gene is 14 min late, and the third reflected. Each seed has new signals."""
    rng = np.random.default_rng(seed)
    periods, phases = rng.uniform(35, 150, (20, 1, 8, 1)), rng.uniform(0, 7, (20, 1, 8, 1))
    clock = np.asarray(times) / slower - np.array([0, 14, 0])[:, None, None]
    values = np.sin(2 * np.pi * clock / periods + phases).sum(axis=2) * np.array([[1], [1], [-1]])
    return values.reshape(60, -1) + rng.normal(0, 0.1, (60, len(times)))


def read(values, times, genes=GENES, unit="min", **options):
    return lw.Expression.from_array(values, genes=genes, times=list(times), time_unit=unit, **options)


def planted(edges):
    source, target = (edges[end].str[1:].astype(int) for end in ("source", "target"))
    return edges[source // 3 == target // 3]


@pytest.fixture(scope="module")
def network():
    return lw.build_network(read(waves(SEVENS), SEVENS), 0.85, boundary="truncate")


def plain_r(data, source, target, delay):
    first, second = (rankdata(data.values.loc[gene]) for gene in (source, target))
    inside = data.times + delay <= data.times[-1]
    return np.corrcoef(first[inside], np.interp(data.times[inside] + delay, data.times, second))[0, 1]


def test_in_its_own_data_every_edge_has_its_own_r(network):
    again = recurrence(network, network.data)
    assert again.edges["r_other"].to_numpy() == pytest.approx(network.edges["r"].to_numpy())
    assert (again.share, again.n_untested, again.stretch) == (1, 0, 1)
    pd.testing.assert_frame_equal(again.edges.iloc[:, :-2], network.edges)


@settings(max_examples=8)
@given(st.sampled_from([2, 5, 7, 10, 16]), st.integers(16, 30), st.integers(0, 99))
def test_any_grid_gives_the_plain_r(network, step, n_times, seed):
    times = 3.0 + step * np.arange(n_times)
    other = read(waves(times, seed=seed), times)
    edges = recurrence(network, other).edges.iloc[::5]
    expected = np.array([plain_r(other, e.source, e.target, e.lag_time) for e in edges.itertuples()])
    assert edges["r_other"].to_numpy() == pytest.approx(expected)
    assert edges["recurs"].tolist() == (expected * np.sign(edges["r"]) > 0.5 + 1e-9).tolist()


def test_units_are_converted_or_said_to_be_assumed(network):
    times = np.arange(0, 180, 5.0)
    values = waves(times, seed=1)
    minutes = recurrence(network, read(values, times))
    hours = recurrence(network, read(values, times / 60, unit="hours"))
    assert hours._r == pytest.approx(minutes._r)
    assert planted(hours.edges)["recurs"].all()
    [(shown_times, shown)] = hours._other_series("Y4")
    assert shown_times == pytest.approx(times)
    assert shown == pytest.approx(values[4])
    assert "taken to be in min" in repr(recurrence(network, read(values, times, unit=None)))
    with pytest.raises(lw.InputError, match="cannot be turned into min"):
        recurrence(network, read(values, times, unit="somites"))


def test_chance_is_the_share_of_shuffled_targets(network):
    other = read(waves(SEVENS, seed=1), SEVENS)
    few = network._subset(slice(None, None, 8))
    edges = few.edges
    dealt = [
        plain_r(other, edge.source, target, edge.lag_time) * np.sign(edge.r) > 0.5 + 1e-9
        for edge in edges.itertuples()
        for target in edges["target"]
        if target not in (edge.source, edge.target)
    ]
    assert recurrence(few, other).by_chance == pytest.approx(np.mean(dealt))
    assert np.isnan(recurrence(network._subset(slice(1)), other).by_chance)


def test_a_sample_of_the_shuffles_gives_the_share_of_them_all(monkeypatch):
    first, second = (
        lw.simulate(80, 14, contemporaneous_groups=4, group_size=15, noise=0.4, rng=seed).data
        for seed in (0, 1)
    )
    network = lw.build_network(first, 0.8)
    found = recurrence(
        network._subset(np.argsort(network._links["source"])),
        lw.Expression.from_array(second.matrix, genes=first.genes),
    )
    sampled = found.by_chance
    assert len(network) ** 2 > module._DEALS
    monkeypatch.setattr(module, "_DEALS", len(network) ** 2)
    assert sampled == pytest.approx(found.by_chance, abs=0.01)


@pytest.mark.parametrize("stretch", [1, "estimate"])
def test_unrelated_data_recur_by_chance(stretch):
    first, second = (lw.simulate(500, 14, smoothness=0.7, rng=seed).data for seed in (0, 1))
    again = recurrence(lw.build_network(first, 0.85), second, stretch=stretch)
    assert len(again.network) > 3000
    assert again.share == pytest.approx(again.by_chance, abs=0.02)


def test_a_part_is_tallied_as_if_checked_alone(network):
    other = read(waves(SEVENS, seed=1)[5:], SEVENS, GENES[5:])
    whole, part = recurrence(network, other, rng=3), recurrence(network.at(0.95), other, rng=3)
    counts = whole._tally(slice(len(part.network)))
    assert (counts.share, counts.by_chance, counts.n_untested) == (
        part.share,
        part.by_chance,
        part.n_untested,
    )


def test_batches_change_nothing(network, monkeypatch):
    other = read(waves(SEVENS, seed=1), SEVENS)
    expected = recurrence(network, other)._r
    monkeypatch.setattr(module, "_EDGES_IN_BATCH", 7)
    assert recurrence(network, other)._r == pytest.approx(expected)


@pytest.mark.parametrize("slower", [0.5, 1, 1.6, 3])
def test_the_stretch_is_estimated_and_announced(network, slower):
    times = np.arange(0, 200, 5.0) * slower**0.5
    other = read(waves(times, slower=slower), times)
    again = recurrence(network, other, stretch="estimate")
    assert again.stretch == pytest.approx(slower, rel=0.08)
    assert planted(again.edges)["recurs"].mean() > 0.95
    assert "an estimate from these same" in repr(again)
    copy = checked_in(network, other, again.stretch, again.seed, True)
    assert repr(copy) == repr(again) == repr(pickle.loads(pickle.dumps(again)))
    pd.testing.assert_frame_equal(copy.edges, again.edges)


def test_genes_are_matched_by_id_or_name_in_any_case(network):
    names = [f"Abc{row}" for row in range(60)]
    values = network.data.values
    named = lw.Expression.from_frame(values.assign(symbol=names), time_unit="min")
    by_name = read(values.to_numpy()[::-1], SEVENS, [name.upper() for name in names[::-1]])
    lower = read(values.to_numpy(), SEVENS, [gene.lower() for gene in GENES])
    for data, other in [(named, by_name), (by_name, named), (named, lower)]:
        again = recurrence(lw.build_network(data, 0.9, boundary="truncate"), other)
        assert again._r == pytest.approx(again.network._links["r"])
    with pytest.raises(lw.InputError, match="no gene in common"):
        recurrence(network, by_name)


def test_probes_of_one_gene():
    values = waves(SEVENS)[:6]
    values[2] = values[0] * 0.1 + np.arange(24) * 1e-4
    frame = pd.DataFrame(values, index=[f"{row}_at" for row in range(6)], columns=SEVENS)
    symbols = ["AA1", "BB1", "AA1", "CC1", "DD1", "EE1"]
    probes = lw.Expression.from_frame(frame.assign(symbol=symbols).iloc[::-1], time_unit="min")
    genes = read(values[[0, 1, 3, 4, 5]], SEVENS, ["AA1", "BB1", "CC1", "DD1", "EE1"])
    edges = recurrence(lw.build_network(probes), genes).edges
    twins = edges["source"].isin(["0_at", "2_at"]) & edges["target"].isin(["0_at", "2_at"])
    assert twins.any()
    assert edges["recurs"].isna().tolist() == twins.tolist()
    assert recurrence(lw.build_network(genes), probes)._other_series("AA1")[0][1] == pytest.approx(values[0])


def test_genes_left_out_for_changing_little_are_tested(network):
    values = waves(SEVENS, seed=1)
    values[0], values[3, 5] = 1, np.nan
    twice, times = np.hstack([values - 0.1, values + 0.1]), [*SEVENS, *SEVENS]
    everything, few = (recurrence(network, read(twice, times, most_variable=n)) for n in (None, 5))
    pd.testing.assert_frame_equal(few.edges, everything.edges)
    flat, gapped = (few.edges.query("source == @gene or target == @gene") for gene in ("Y0", "Y3"))
    assert set(flat["r_other"].dropna()) == {0}
    assert gapped["recurs"].isna().all()
    assert few.n_untested == len(gapped) > 0
    assert few.share == few.edges["recurs"].mean()


def test_without_times_or_with_too_few_only_some_lags_are_tested(network):
    values = waves(SEVENS, seed=1)
    for other, longest in [
        (expression(values, timed=False, genes=GENES), 0),
        (read(values[:, :4], SEVENS[:4]), 1),
    ]:
        edges = recurrence(network, other).edges
        assert edges["r_other"].isna().tolist() == (edges["lag"] > longest).tolist()
    untimed = lw.build_network(expression(waves(SEVENS), timed=False, genes=GENES))
    assert planted(recurrence(untimed, read(values, SEVENS)).edges)["recurs"].all()
    with pytest.raises(lw.InputError, match="without times"):
        recurrence(untimed, network.data, stretch="estimate")


def test_uneven_times_on_either_side(network):
    times = np.cumsum([0, *[3, 4, 12, 7, 9] * 5])
    uneven = read(waves(times, seed=1), times, uneven="order")
    assert planted(recurrence(network, uneven).edges)["recurs"].mean() > 0.95
    counted = lw.build_network(uneven, 0.85, boundary="truncate")
    assert recurrence(counted, uneven)._r == pytest.approx(counted._links["r"])
    slower = read(uneven.matrix, times * 2, uneven="order")
    assert recurrence(counted, slower, stretch=2)._r == pytest.approx(counted._links["r"])
    lagged = planted(recurrence(counted, network.data).edges).query("lag > 0")
    assert len(lagged) > 10
    assert lagged["recurs"].mean() > 0.9


def test_runs_give_the_mean_of_their_r(network):
    parts = [read(waves(SEVENS[:n], seed=n), SEVENS[:n]) for n in (24, 15)]
    again = recurrence(network, Runs(parts))
    pairs = np.array([[24], [15]]) - network._links["lag"]
    expected = np.average([recurrence(network, part)._r for part in parts], axis=0, weights=pairs)
    assert again._r == pytest.approx(expected)
    assert [len(times) for times, _ in again._other_series("Y1")] == [24, 15]


@pytest.mark.parametrize("times", [SEVENS, np.cumsum([0, *[3, 4, 12, 7, 9] * 5])])
def test_a_pooled_network_has_its_own_r_in_its_own_runs(times):
    runs = Runs([read(waves(times[:n], seed=n), times[:n], uneven="order") for n in (15, 24)])
    pooled = lw.build_network(runs, 0.7, boundary="truncate")
    assert pooled._links["lag"].any()
    assert recurrence(pooled, runs)._r == pytest.approx(pooled._links["r"])


def test_an_empty_network_has_no_share():
    data = lw.simulate(5, rng=0).data
    again = recurrence(lw.build_network(data, 1), data, stretch="estimate")
    assert np.isnan([again.share, again.by_chance]).all()
    assert again.edges.empty
    assert "none of 0" in again._repr_html_()


@pytest.mark.parametrize("stretch", [0, -1, np.nan, np.inf, True, None, "auto"])
def test_a_bad_stretch_is_refused(network, stretch):
    with pytest.raises(lw.InputError, match="stretch must be"):
        recurrence(network, network.data, stretch=stretch)


def test_other_must_be_data(network):
    with pytest.raises(lw.InputError, match="not Network"):
        recurrence(network, network)


def test_yeast(yeast, yeast_file):
    network = lw.build_network(yeast, 0.95)
    pramila = recurrence(
        network, lw.read_expression(yeast_file.parent / "experiments/yeast-pramila2006.tsv.gz")
    )
    assert 0.62 < pramila.edges.query("lag > 0")["recurs"].mean() < 0.8
    assert pramila.by_chance < 0.25
    cdc15 = recurrence(network, lw.datasets.yeast("cdc15"), stretch="estimate")
    assert 1.5 < cdc15.stretch < 2.1
    assert cdc15.by_chance < cdc15.share < pramila.share


def test_genes_that_the_other_data_lack_have_no_say_in_the_stretch(monkeypatch):
    times, kept = np.arange(0, 250, 6.0), np.arange(60) % 12 != 1
    own, other = waves(SEVENS), waves(times, slower=1.6)
    other = read(other[kept], times, [*np.array(GENES)[kept]])
    seen, best = [], module.best_stretch
    monkeypatch.setattr(module, "best_stretch", lambda *given: seen.append(given[-1]) or best(*given))
    for data in (read(own, SEVENS), read(own[kept], SEVENS, list(other.genes))):
        recurrence(lw.build_network(data, 0.85), other, stretch="estimate")
    assert len(seen[0]) == len(seen[1]) > 20


def test_a_time_that_all_but_falls_on_a_sample_is_that_sample():
    found = samples_later(np.array([0.0, 10, 30, 70]), 1, np.array([9.99, 20, 30.01, 50]))
    assert found == pytest.approx([30, 50, 70, np.nan], nan_ok=True)
