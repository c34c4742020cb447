"""The modules of prepared data."""

import json

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.analysis.named_modules import named
from lagnet_widgets.modules.modules import modules_as_arrays, modules_from_arrays
from lagnet_widgets.timing.curves import fit_curves

SIX = np.arange(0, 12, 2)


def steps(halves, times=SIX):
    return 1 / (1 + np.exp(-(times - np.array(halves, float)[:, None]) / 0.7))


def prepared(courses, times=SIX, *, flat=500, noise=0.2, shared=0, seed=0, **options):
    """In triplicate. `shared` is an error of each sample that all responding genes have."""
    rng = np.random.default_rng(seed)
    values = courses.repeat(3, axis=1) + shared * rng.standard_normal(3 * len(times))
    values = np.vstack([values, np.zeros((flat, values.shape[1]))])
    labels = [f"{time}h_r{copy}" for time in times for copy in (1, 2, 3)]
    frame = pd.DataFrame(rng.normal(8 + values, noise), columns=labels).rename(index="g{}".format)
    return lw.prepare(frame, normalise=False, **{"genes": 20, **options})


def modules_of(data, **options):
    return lw.find_modules(lw.build_network(data, 1, transform="none"), **options)


def rows(genes):
    return np.array([int(gene[1:]) for gene in genes])


@pytest.fixture(scope="module")
def three():
    return modules_of(prepared((steps([7, 3, 5]) * [[2], [3], [-2]]).repeat(200, axis=0)))


def test_waves_hold_all_responding_genes_in_order_of_time(three):
    assert len(three.data.genes) == 20
    planted = three.genes[rows(three.genes.index) < 600]
    assert planted.to_numpy().tolist() == np.array([3, 1, 2])[rows(planted.index) // 200].tolist()
    assert len(planted) == 600 > 0.95 * len(three.genes)
    assert three.table["time"].tolist() == pytest.approx([3, 5, 7], abs=0.1)
    assert three.table["change"].tolist() == pytest.approx([3, -2, 2], rel=0.07)
    assert three._numbers.tolist() == three.genes[three.data.genes].tolist()
    assert "responding genes" in repr(three)


def test_profiles_and_coherence_take_in_the_genes_that_were_left_out(three):
    measured = three.data._measured
    means = measured.values[rows(three._members[2])].reshape(-1, 6, 3).mean(axis=2)
    scores = (means - means.mean(axis=1, keepdims=True)) / means.std(axis=1, keepdims=True)
    assert three.profiles.loc[3].tolist() == pytest.approx(scores.mean(axis=0))
    pairs = np.corrcoef(means)[np.triu_indices(len(means), 1)]
    assert three.table.loc[3, "coherence"] == pytest.approx(pairs.mean())


def test_every_pair_has_the_delay_of_its_curves_in_time_and_in_steps(three):
    edges, time = three.edges.set_index(["source", "target"]).sort_index(), three.table["time"]
    assert edges["delay"].tolist() == pytest.approx([time[b] - time[a] for a, b in [(1, 2), (1, 3), (2, 3)]])
    assert edges[["lag", "lag_time"]].to_numpy().tolist() == [[1, 2], [2, 4], [1, 2]]
    assert edges["lag_low"].tolist() == pytest.approx((edges["delay_low"] / 2).tolist())
    assert edges["lag_high"].tolist() == pytest.approx((edges["delay_high"] / 2).tolist())
    assert edges["r"].tolist() == pytest.approx([-1, 1, -1], abs=0.01)
    assert set(edges["verdict"]) == {"leads"}


def test_at_uneven_times_a_lag_counts_samples():
    data = prepared(3 * steps([1.5, 3.5], np.arange(6) + 0.0).repeat(30, axis=0), [0, 1, 2, 4, 8, 24])
    [edge] = modules_of(data).edges.itertuples()
    assert edge.lag == 2
    assert 1 < edge.lag_low <= 2 <= edge.lag_high < 3 < edge.delay < 8 - 1


def test_a_cycle_is_parted_by_phase_and_its_last_wave_leads_its_first():
    times = np.arange(0, 48, 4)
    data = prepared(np.cos(2 * np.pi * (times - np.repeat([19, 3, 11], 30)[:, None]) / 24), times)
    modules = modules_of(data, period=24)
    assert (
        modules.table["time"].tolist()
        == modules.table["peak"].tolist()
        == pytest.approx([3, 11, 19], abs=0.3)
    )
    edges = modules.edges.sort_values("source")
    assert edges[["source", "target", "lag"]].to_numpy().tolist() == [[1, 2, 2], [2, 3, 2], [3, 1, 2]]
    assert modules_of(data, period=0)._curves.period is None


@pytest.mark.parametrize(("crest", "edge"), [(10, [1, 2, 2]), (18, [2, 1, 2])])
def test_of_two_waves_in_a_cycle_the_leader_is_ahead_by_under_half_a_turn(crest, edge):
    times = np.arange(0, 48, 4)
    data = prepared(np.cos(2 * np.pi * (times - np.repeat([2, crest], 30)[:, None]) / 24), times)
    assert modules_of(data, period=24).edges[["source", "target", "lag"]].to_numpy().tolist() == [edge]


def test_a_few_genes_that_rise_first_are_kept_apart_from_many_that_only_fall():
    falling = -3 * steps([6] * 600)
    modules = modules_of(prepared(falling + np.outer(np.arange(600) < 12, [0, 1.5, 0.5, 0, 0, 0])))
    assert len(modules) == 2
    assert sorted(rows(modules._members[0])) == list(range(12))


def test_genes_that_first_dip_are_not_in_a_wave_that_rises():
    courses = np.array(
        [[0, 0, -1.2, 3, 3, 3], [0, 0, 0, 3, 3, 3], [0, 2, -3, -3, -3, -3], [0, 0, 0, 0, 0, -3]]
    )
    modules = modules_of(prepared(courses.repeat([6, 900, 300, 300], axis=0), noise=0.1, flat=0))
    change = modules._curves.genes["change"]
    assert (change[:6] < 0).all()
    assert [np.sign(change[genes]).nunique() for genes in modules._members] == [1] * len(modules)


@pytest.mark.parametrize(("noise", "n_genes"), [(0.25, 1500), (0.7, 300)])
def test_one_response_is_one_wave(noise, n_genes):
    """Neither the error of its genes nor the false discoveries beside it make another."""
    assert len(modules_of(prepared(2 * steps([5] * n_genes), flat=3000, noise=noise))) == 1


def test_there_are_twelve_at_most():
    courses = np.random.default_rng(0).normal(0, 2, (40, 6)).repeat(10, axis=0)
    assert len(modules_of(prepared(courses))) == 12


def test_noise_has_none_even_with_a_lone_sample():
    data = prepared(np.zeros((1, 8)), range(8), flat=2000, drop=["3h_r1", "3h_r2"], genes=None)
    assert len(modules_of(data)) == 0


def test_the_interval_of_a_large_wave_holds_its_time():
    held, widths = [], []
    for seed in range(20):
        rng, fine = np.random.default_rng(seed), np.linspace(0, 10, 501)
        halves = rng.normal(rng.uniform(3, 7), 0.3, 300)
        modules = modules_of(prepared(2 * steps(halves), flat=0, shared=0.15, seed=seed), period=0)
        mean, first = steps(halves[rows(modules._members[0])], fine).mean(axis=0), modules.table.loc[1]
        held.append(first["time_low"] <= np.interp(mean[[0, -1]].mean(), mean, fine) <= first["time_high"])
        widths.append(first["time_high"] - first["time_low"])
    assert sum(held) >= 15
    assert np.median(widths) < 1


def test_a_step_that_replicates_share_is_not_one_samples_fault():
    modules = modules_of(prepared(np.tile(3.0 * (np.arange(9) > 0), (30, 1)), range(9)))
    assert modules.table["mark"].tolist() == [""]


def test_they_can_be_kept(three):
    lists = json.loads(json.dumps({name: array.tolist() for name, array in modules_as_arrays(three).items()}))
    copy = modules_from_arrays(three.data, lists)
    for part in ("genes", "table", "edges"):
        assert getattr(copy, part).equals(getattr(three, part))
    repeated = [0] * len(lists["rows"])
    for damage in ({"sizes": [5]}, {"rows": [10**6]}, {"rows": [-1]}, {"rows": repeated}, {"period": ["a"]}):
        with pytest.raises(lw.InputError, match="Find them again"):
            modules_from_arrays(three.data, lists | damage)


def check_readable(modules):
    assert 4 <= len(modules) <= 12
    assert len(modules.genes) > 0.8 * len(fit_curves(modules.data)._responding)
    assert modules.table["time"].is_monotonic_increasing


def test_egf(egf_curves):
    modules = modules_of(egf_curves.data)
    check_readable(modules)
    first, second, later = modules.genes[[egf_curves._id(gene) for gene in ("EGR2", "NR4A1", "FOSL1")]]
    assert 1 == first == second < later
    names = named(modules).names
    assert {"ribosome biogenesis", "ribonucleoprotein complex biogenesis"} & set(names)
    assert len(set(names)) == len(names)
    assert "ENSG" not in str([names, modules.table["central"].tolist()])


def test_a_mouses_waves_are_named_by_human_sets(real):
    modules = modules_of(real("lps-brain-counts"))
    check_readable(modules)
    names = named(modules).names
    assert any("virus" in name or "immune" in name for name in names[:3])
    assert len(set(names) - set(modules.table["central"])) >= len(modules) - 2
