"""Conditions, batches, controls and names in a saved file."""

import io

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.analysis.opening import on_new_network
from lagnet_widgets.timing import curves
from lagnet_widgets.writing.saved.file import read_saved, saved_bytes
from lagnet_widgets.writing.tables import table_of, tables_in

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")


def reopened(analysis):
    return read_saved(io.BytesIO(saved_bytes(analysis)), "again")


def assert_same_samples(one, other):
    assert np.array_equal(one.values, other.values, equal_nan=True)
    assert one.time_unit == other.time_unit
    pd.testing.assert_frame_equal(one.samples, other.samples)
    assert one.annotations.fillna("").to_dict("index") == other.annotations.fillna("").to_dict("index")


def assert_same_data(one, other):
    assert (one.summary, one.notes, one._reference) == (other.summary, other.notes, other._reference)
    pd.testing.assert_frame_equal(one.values, other.values)
    assert one.labels.equals(other.labels)
    for first, second in zip(one._runs, other._runs, strict=True):
        assert_same_samples(first._measured, second._measured)
        assert_same_samples(first._origin.preparation.source, second._origin.preparation.source)
        assert first.left_out.equals(second.left_out)


def with_names_and_a_reference(counts, sheet):
    return lw.prepare(counts, samples=sheet, reference="ko", names={"G1": "Fos"}, genes=20, drop=["S1"])


def less_a_control(counts, sheet):
    return lw.prepare(counts, samples=sheet, control="wt", genes=20)


def less_a_control_with_other_genes(counts, sheet):
    tables = {"ko": counts, "wt": counts.rename({"G0": "other"})}
    runs = {
        name: lw.read_expression(it, samples=sheet, series=name, uneven="order")
        for name, it in tables.items()
    }
    return lw.prepare(lw.Runs(runs), control="wt", genes=20)


@pytest.mark.parametrize(
    "make", [with_names_and_a_reference, less_a_control, less_a_control_with_other_genes]
)
def test_an_experiment_comes_back_and_can_be_prepared_again(counts_and_sheet, make):
    data = make(*counts_and_sheet)
    loaded = reopened(lw.analyse(data, n_nulls=1, lag_resamples=20)).data
    assert_same_data(loaded, data)
    assert_same_data(lw.prepare(loaded, genes=12), lw.prepare(data, genes=12))


def test_curves_differences_and_regulators_come_back_without_being_fitted_again(response, monkeypatch):
    given = response._with_results(response._results.adding("gene_sets", {"early": ["G1", "G2"]}))
    with monkeypatch.context() as patch:
        patch.delattr(curves, "fit_courses")
        loaded = reopened(given)
        for name in ("wt", "ko"):
            assert lw.fit_curves(loaded.data)[name].genes.equals(response.curves[name].genes)
            assert loaded.curves[name].curve("Sym3").equals(response.curves[name].curve("Sym3"))
    assert loaded.cached.data is loaded.data["wt"]
    assert (loaded.view, loaded._results.gene_sets) == (response.view, {"early": ["G1", "G2"]})
    pd.testing.assert_frame_equal(loaded._results.targets, response._results.targets)
    pd.testing.assert_frame_equal(loaded.differences.genes, response.differences.genes)
    for name in tables_in(response):
        pd.testing.assert_frame_equal(table_of(loaded, name), table_of(response, name))


def test_the_network_stays_with_a_condition_that_is_not_the_reference(response):
    other = on_new_network(response, lw.build_network(response.data["ko"], 0.9, transform="none"))
    loaded = reopened(other)
    assert (loaded.cached.data, loaded.data._reference) == (loaded.data["ko"], "wt")
    assert loaded.cached.edges.equals(other.cached.edges)
