"""Filled gaps are no measurements, and null data must have them too."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.network.evidence.probabilities import _measured_share
from lagnet_widgets.network.evidence.shared_shapes import shares_few_shapes
from lagnet_widgets.network.surrogates.as_sampled import surrogate_for
from lagnet_widgets.network.surrogates.observed import Observed

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")


def gapped(data, columns=(1, 6, 7), times=range(12), **options):
    """Four genes in five lack these columns."""
    runs = []
    for run in data._runs:
        values = run.matrix.copy()
        values[: len(values) * 4 // 5, columns] = np.nan
        runs.append(lw.Expression.from_array(values, times=times, missing="fill", **options))
    return lw.Runs(runs) if len(runs) > 1 else runs[0]


@pytest.mark.parametrize(
    ("null", "threshold", "design", "reading"),
    [
        ("permutation", 0.85, {}, {}),
        ("autocorrelated", 0.85, {}, {}),
        ("autocorrelated", 0.88, {"smoothness": 0.7}, {"columns": (0, 11)}),
        ("permutation", 0.75, {}, {"times": None}),
        ("permutation", 0.85, {}, {"times": [*range(11), 12], "uneven": "interpolate"}),
        ("permutation", 0.68, {"runs": 2}, {}),
        ("autocorrelated", 0.68, {"runs": 2}, {}),
    ],
    ids=str,
)
def test_among_unrelated_genes_every_edge_is_expected(null, threshold, design, reading):
    network = lw.build_network(gapped(lw.simulate(600, 12, **design, rng=0).data, **reading), threshold)
    rate = lw.estimate_spurious(network, null=null, n_resamples=2, rng=0).at(threshold)
    assert rate.observed > 1000
    assert rate.expected / rate.observed == pytest.approx(1.03, abs=0.15)


def test_no_edge_of_noise_is_sure():
    edges = lw.edge_probabilities(
        lw.build_network(gapped(lw.simulate(1000, 12, rng=0).data), 0.85), rng=0
    ).edges
    assert edges["p_chance"].mean() > 0.95
    assert not edges["sure"].any()


@pytest.mark.parametrize("columns", [(3, 4), (0, 7)])
def test_gaps_in_common_are_no_shapes_in_common(columns):
    values = np.random.default_rng(0).normal(size=(1000, 8))
    values[50:, columns] = np.nan
    assert not shares_few_shapes(lw.Expression.from_array(values, times=range(8), missing="fill"))


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from(["order", "interpolate", None]))
def test_null_data_are_completed_as_reading_completes_the_real_data(seed, uneven):
    rng = np.random.default_rng(seed)
    times = np.repeat(np.cumsum(rng.integers(1, 4, 12)), 2)
    options = {"times": times, "uneven": uneven} if uneven else {}
    missing = rng.random((20, 24)) < (0.35 if uneven else 0.1)
    first, second = (
        lw.Expression.from_array(np.where(missing, np.nan, values), missing="fill", **options)
        for values in rng.normal(size=(2, 20, 24))
    )
    other = Observed.of(second)
    assert other.filled.any()
    assert Observed.of(first).completed(np.where(other.filled, 99, other.values)) == pytest.approx(
        second.matrix
    )


@pytest.mark.parametrize("runs", [1, 3])
def test_only_measured_values_are_shuffled(runs):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((runs, 30, 12)) < 0.08, np.nan, rng.uniform(0.5, 1, (runs, 30, 12)))
    data = lw.Runs([lw.Expression.from_array(run, times=range(12), missing="fill") for run in values])
    scan = lw.build_network(data, transform="none")._scan()
    drawn = np.hsplit(surrogate_for("permutation", data, scan)(scan.values, rng), runs)
    for run, null in zip(data._runs, drawn, strict=True):
        real, null = (np.where(Observed.of(run).filled, 0, each) for each in (run.matrix, null))
        assert np.array_equal(np.sort(null), np.sort(real))
        assert (null != real).mean() > 0.6


def test_over_all_orders_of_its_measured_values_a_gene_has_no_autocorrelation():
    values = np.insert(np.array(list(permutations([1.0, 2, 2, 5, 9]))), 2, np.nan, axis=1)
    each = Observed.of(lw.Expression.from_array(values, times=range(6), missing="fill")).autocorrelation()
    assert each.mean() == pytest.approx(0)
    assert each[0] > 0.5


def test_filled_values_do_not_count_as_evidence_of_a_delay():
    values = np.random.default_rng(0).normal(size=(10, 20))
    values[:5, [4, 12]] = np.nan
    data = lw.Expression.from_array(values, times=range(20), missing="fill")
    assert _measured_share(data) == pytest.approx(0.95)
