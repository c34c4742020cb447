"""A figure that is likely to mislead says so, and a sound one does not."""

import dataclasses
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw

TIMES = list(range(12))
NOT_INDEPENDENT, NO_COMPARISON, DEPTH = "no independent check", "does not compare conditions", "unequal depth"


def read(values, times=TIMES, **options):
    return lw.Expression.from_array(values, times=times, **options)


def noise(seed, n_genes=300, n_times=12):
    return np.random.default_rng(seed).normal(size=(n_genes, n_times))


def objections(data, other):
    """Those that are both warned of and printed."""
    with warnings.catch_warnings(record=True, action="always") as warned:
        found = lw.recurrence(lw.build_network(data, 0.9), other)
    assert len(warned) == len(found._objections)
    said = " ".join(str(each.message) for each in warned)
    assert ("use compare_conditions" in repr(found)) == (NO_COMPARISON in said)
    return [each for each in (NOT_INDEPENDENT, NO_COMPARISON, DEPTH) if each in said and each in repr(found)]


@pytest.mark.parametrize("n_genes", [5, 300])
def test_a_networks_own_samples_are_no_replication(n_genes):
    first, second, fresh = (noise(seed, n_genes) for seed in range(3))
    pooled, averaged = lw.Runs([read(first), read(second)]), read(np.hstack([first, second]), TIMES * 2)
    for data, other in [
        (pooled, read(second)),
        (read(second), pooled),
        (averaged, read(first)),
        (averaged, read(averaged.matrix)),
        (read(first), read(first[:, 4:9], TIMES[:5])),
        (read(first[:, :4], TIMES[:4]),) * 2,
    ]:
        assert objections(data, other) == [NOT_INDEPENDENT]
        assert objections(data, read(fresh)) == []


@pytest.mark.parametrize(
    "changed",
    [
        lambda values: np.exp2(values - 10) * np.linspace(1, 1.05, 12),
        lambda values: values.round(2),
        lambda values: values - values.mean(axis=1, keepdims=True),
    ],
    ids=["unlogged", "rounded", "centred"],
)
def test_a_transformed_copy_is_the_same_samples_and_a_close_replicate_is_not(changed):
    signal = 8 + 2 * noise(0, n_times=1) + noise(1)
    first, second = (signal + 0.05 * noise(seed) for seed in (2, 3))
    assert objections(read(first), read(changed(first))) == [NOT_INDEPENDENT]
    assert objections(read(first), read(changed(second))) == []


def counts(seed, *series, depths=(0.5, 2)):
    rng = np.random.default_rng(seed)
    means = np.tile(2 ** (7 + noise(0, 120, 1) + 0.2 * noise(1, 120, 8)), len(series))
    labels = [name.format(time) for name in series for time in range(8)]
    return pd.DataFrame(rng.poisson(means * rng.uniform(*depths, len(labels))), columns=labels).rename(
        "G{}".format
    )


def test_replicates_that_were_parted_by_dropping_are_independent():
    table = counts(0, "{}h_rep1", "{}h_rep2")
    first, second = (lw.prepare(table, drop=list(labels)) for labels in np.split(table.columns, 2))
    assert objections(first, second) == []
    assert objections(first, lw.prepare(table)) == [NOT_INDEPENDENT]


def test_counts_that_are_not_normalised_are_named_on_either_side():
    ready, table = lw.prepare(counts(0, "{}h")), counts(1, "{}h")
    assert objections(ready, lw.prepare(table)) == []
    assert objections(ready, lw.read_expression(counts(1, "{}h", depths=(1, 1)))) == []
    for raw in (
        lw.read_expression(table),
        lw.read_expression(table + 0.5),
        lw.prepare(table, normalise=False),
    ):
        assert objections(ready, raw) == objections(raw, ready) == [DEPTH]


def test_real_counts(experiment, real):
    data, path = real("yeast-pramila2006"), experiment("yeast-kelliher2016-counts")
    with warnings.catch_warnings(action="ignore"):
        raw = lw.read_expression(path)
    assert (objections(data, raw), objections(data, lw.prepare(raw))) == ([DEPTH], [])


def test_recurrence_is_no_comparison_of_conditions():
    table = counts(0, "wt_{}h", "ko_{}h", depths=(1, 1))
    both, repeat = lw.prepare(table), lw.prepare(counts(1, "wt_{}h", "ko_{}h"))
    assert objections(both["wt"], both["ko"]) == [NO_COMPARISON]
    assert objections(*(lw.read_expression(table, series=name) for name in both.names)) == [NO_COMPARISON]
    assert objections(both, both) == [NOT_INDEPENDENT, NO_COMPARISON]
    assert objections(both, repeat) == []


def test_conditions_are_not_pooled_unasked():
    both, repeat = (lw.prepare(counts(seed, "ko_{}h", "wt_{}h")) for seed in (0, 1))
    network, alone = (lw.build_network(data, 0.9) for data in (both, both["wt"]))
    assert network.edges.equals(alone.edges)
    assert "wt" in network.data.name
    assert lw.rank_regulators(both).equals(lw.rank_regulators(both["wt"]))
    assert lw.recurrence(network, repeat).edges.equals(lw.recurrence(network, repeat["wt"]).edges)
    pooled = lw.Runs({name: both[name] for name in both.names})
    assert lw.build_network(pooled, 0.9).data is pooled


@pytest.mark.parametrize(("smoothness", "hopeful"), [(0, False), (0.5, True), ((0, 0, 0, 0.8), True)])
def test_the_papers_estimates_name_the_sound_ones_where_series_are_smooth(smoothness, hopeful):
    data = lw.simulate(200, smoothness=smoothness, lagged_groups=4, rng=0).data
    network = lw.build_network(data, 0.9)
    papers, sound = (
        lw.estimate_spurious(network, null=n, n_resamples=1) for n in ("permutation", "autocorrelated")
    )
    rate = pickle.loads(pickle.dumps(papers.at(0.95)))
    for text in (repr(papers), repr(rate), papers._repr_html_()):
        assert ("smooth" in text and "autocorrelated" in text) == hopeful
    assert list(dataclasses.asdict(rate)) == ["threshold", *papers.curve()]
    test, calibrated = (
        lw.bootstrap_lags(network, method=m, n_resamples=40, rng=0) for m in ("paper", "calibrated")
    )
    assert ("method='calibrated'" in repr(test)) == hopeful
    assert "smooth" not in repr(sound) + repr(sound.at(0.95)) + repr(calibrated)


def test_smoothness_that_the_permutation_null_imitates_is_not_held_against_it():
    values = noise(0)
    filled = read(np.where(np.isin(TIMES, [1, 6, 7]), np.nan, values), missing="fill")
    for data in (
        filled,
        read(values, [*range(10), 13, 17], uneven="interpolate"),
        read(values.cumsum(axis=1), None),
    ):
        assert "smooth" not in repr(lw.estimate_spurious(lw.build_network(data), n_resamples=1))


def test_samples_that_are_all_alike_are_not_the_same_samples():
    levels = 500 * noise(9)[:, :1]
    assert objections(read(levels + noise(0)), read(levels + noise(1))).count(NOT_INDEPENDENT) == 0
