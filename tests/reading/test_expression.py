import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagnet_widgets.common import limits
from lagnet_widgets.common.errors import DataWarning, InputError
from lagnet_widgets.data.expression import Expression

NAN = np.nan
ROWS = [[1.0, 3, 2, 5], [4, 1, 0, 2]]


def frame(rows=ROWS, columns=(0, 7, 14, 21), genes=None):
    return pd.DataFrame(rows, columns=list(columns), index=genes or list("ABCDEFGH"[: len(rows)]))


def test_the_constructor_changes_nothing():
    values = frame([[1.0, 1, 1, 1], [4, 1, 0, 2]])
    data = Expression(values, times=[0, 7, 14, 21])
    pd.testing.assert_frame_equal(data.values, values.rename_axis("gene"), check_dtype=False)
    assert data.notes == ()


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (frame([[1, 2, NAN, 4]]), {}, "missing or infinite in A"),
        (frame([[1, 2, "x", 4]]), {}, "must be numbers"),
        (frame(genes=["A", "A"]), {}, "repeated: A"),
        (frame(genes=[1, 2]), {}, "must be text"),
        (frame(), {"times": [0, 1, 2]}, "3 values for 4 columns"),
        (frame(), {"times": [0, 1, 2, 4]}, "even steps"),
        (frame(), {"times": [3, 2, 1, 0]}, "even steps"),
        (frame(), {"annotations": pd.DataFrame(index=["B", "A"])}, "indexed like the genes"),
        (np.ones((2, 3)), {}, "takes a DataFrame"),
    ],
)
def test_the_constructor_refuses_data_that_is_not_ready(values, options, message):
    with pytest.raises(InputError, match=message):
        Expression(values, **options)


def test_a_pickled_copy_is_equal_and_read_only():
    data = Expression.from_frame(frame().assign(kind=["x", None]), time_unit="min", name="Mine")
    copy = pickle.loads(pickle.dumps(data))
    assert copy.summary == "Mine · 2 genes × 4 times, 7 min apart"
    assert copy.values.equals(data.values)
    assert copy.annotations["kind"].isna().tolist() == [False, True]
    assert not copy.matrix.flags.writeable
    assert not copy.times.flags.writeable


def test_html_is_escaped():
    data = Expression(frame(genes=["<b>x</b>", "B"]), notes=["<img>"], name="<script>")
    html = data._repr_html_()
    assert not any(tag in html for tag in ("<b>", "<img>", "<script>"))
    assert "&lt;b&gt;x" in html
    assert html.startswith('<div class="tex2jax_ignore mathjax_ignore">'), "or $a^2$ would be typeset"
    assert repr(data) == "<Expression: <script> · 2 genes × 4 samples, no times>\n  <img>"


def test_from_array():
    data = Expression.from_array(ROWS, genes=[7157, "B"], times=[21, 14, 7, 0])
    assert data.genes.tolist() == ["7157", "B"]
    assert data.matrix.tolist() == [row[::-1] for row in ROWS]
    assert Expression.from_array(ROWS).times is None


def test_masked_values_are_missing():
    with pytest.warns(DataWarning, match="1 incomplete gene: G2"):
        Expression.from_array(np.ma.masked_equal(ROWS, 0))


@pytest.mark.parametrize(
    ("array", "options", "message"),
    [
        ([1, 2, 3], {}, "2 dimensions"),
        ([[1, 2], [3]], {}, "table of real numbers"),
        ([[1, 2], [3, 1]], {}, "at least 3"),
        ([[1, 1, 1]], {}, "constant"),
        ([[1, NAN, 2]], {}, "missing='fill'"),
        (ROWS, {"genes": ["A"]}, "1 IDs for 2 rows"),
        (ROWS, {"times": [0, 1]}, "2 values for 4 samples"),
        (ROWS, {"times": [0, 1, 2, NAN]}, "finite numbers"),
        (ROWS, {"times": "hours"}, "'none'"),
        (ROWS, {"uneven": "spline"}, "'interpolate'"),
        (ROWS, {"most_variable": 0.5}, "whole number"),
    ],
)
def test_bad_arrays_and_options(array, options, message):
    with pytest.raises(InputError, match=message):
        Expression.from_array(array, **options)


def test_default_column_numbers_are_not_times():
    assert Expression.from_frame(pd.DataFrame(ROWS)).times is None


@pytest.mark.parametrize(
    ("columns", "times", "unit"),
    [
        (pd.RangeIndex(0, 28, 7), [0, 7, 14, 21], None),
        (pd.Index([0, 1 / 3, 2 / 3, 1]), [0, 1 / 3, 2 / 3, 1], None),
        (pd.Index([1, 2, 3, 4], name="day"), [1, 2, 3, 4], "d"),
        (pd.to_timedelta([0, 30, 60, 90], unit="min"), [0, 30, 60, 90], "min"),
        (pd.date_range("2024-01-01", periods=4, freq="12h"), [0, 12, 24, 36], "h"),
    ],
)
def test_kinds_of_column_index(columns, times, unit):
    data = Expression.from_frame(frame().set_axis(columns, axis=1))
    assert data.times == pytest.approx(times)
    assert data.time_unit == unit


def test_levels_of_columns_give_series_times_and_replicates():
    columns = pd.MultiIndex.from_product([["WT", "KO"], [0, 5, 10], [1, 2]], names=["strain", "time", "rep"])
    data = Expression.from_frame(pd.DataFrame([np.arange(12.0)], columns=columns, index=["A"]), series="KO")
    assert data.matrix.tolist() == [[6.5, 8.5, 10.5]]


def test_ids_may_be_in_a_column_and_values_may_be_text():
    data = Expression.from_frame(frame().rename_axis("gene").reset_index().astype(str))
    assert data.values.equals(Expression.from_frame(frame()).values)


def test_a_word_among_numbers_names_gene_and_sample():
    with pytest.raises(InputError, match="Gene 'B' has 'low' in sample '7'"):
        Expression.from_frame(frame([[1, 3, 2, 5], [4, "low", 0, 2]]))


def test_unequal_replicates_are_averaged_over_those_present():
    data = Expression.from_frame(frame([[1, 2, 3, 3, 4], [1, 2, 5, NAN, 4]], [0, 7, 14, 0, 7]))
    assert data.matrix.tolist() == [[2, 3, 3], [1, 3, 5]]
    assert "1 to 2 at each time" in data.notes[0]


def test_uneven_times_and_their_remedies():
    uneven = frame([[0, 4, 1, 3, 2]], [0, 14, 21, 28, 35])
    with pytest.raises(InputError, match=r"0 to 14.*uneven='interpolate'.*uneven='stretch'"):
        Expression.from_frame(uneven)
    interpolated = Expression.from_frame(uneven, uneven="interpolate")
    assert interpolated.values.loc["A"].to_dict() == {0: 0, 7: 2, 14: 4, 21: 1, 28: 3, 35: 2}
    with pytest.warns(DataWarning, match="left out 0"):
        assert Expression.from_frame(uneven, uneven="stretch").times.tolist() == [14, 21, 28, 35]


def test_an_even_stretch_may_skip_times():
    with pytest.warns(DataWarning, match="left out 1"):
        data = Expression.from_array([[0, 4, 1, 3, 2]], times=[0, 1, 2, 4, 6], uneven="stretch")
    assert data.times.tolist() == [0, 2, 4, 6]


def test_rounded_times_are_even():
    assert Expression.from_array(ROWS, times=[0, 0.33, 0.67, 1]).time_step == pytest.approx(1 / 3)


@given(st.sets(st.integers(-20, 60), min_size=4, max_size=12))
def test_interpolation_agrees_with_numpy(times):
    times = np.array(sorted(times), dtype=float)
    values = np.exp(times / 20)
    data = Expression.from_array([values], times=times, uneven="interpolate")
    assert data.matrix[0] == pytest.approx(np.interp(data.times, times, values))


def test_only_short_gaps_are_filled():
    rows = np.tile(np.arange(12.0), (5, 1))
    rows[0, 3:5] = rows[1, 0] = rows[2, 3:6] = rows[3, :2] = rows[4, 1::3] = NAN
    with pytest.warns(DataWarning, match="3 incomplete genes: G3, G4, G5"):
        data = Expression.from_array(rows, times=np.arange(12), missing="fill")
    assert data.matrix.tolist() == [list(range(12)), [1, *range(1, 12)]]


def test_without_times_a_gap_gets_the_mean():
    assert Expression.from_array([[1, NAN, 2, 6]], missing="fill").matrix.tolist() == [[1, 3, 2, 6]]


def test_constant_genes_go_and_tied_genes_are_named():
    with pytest.warns(DataWarning, match="1 constant gene: FLAT") as caught:
        data = Expression.from_frame(
            frame([[5] * 4, [9, 0, 0, 0], [1, 1, 2, 3]], genes=["FLAT", "FIRST", "OK"])
        )
    assert caught[0].filename == __file__
    assert data.genes.tolist() == ["FIRST", "OK"]
    assert data.notes[1].endswith("correlations: FIRST.")


def test_the_most_variable_genes_keep_their_order_and_annotations():
    table = frame([[0, 1, 2, 5], [0, 1, 2, 3], [0, 1, 2, 9]]).assign(kind=["a", "b", "c"])
    assert Expression.from_frame(table, most_variable=2).annotations["kind"].to_dict() == {"A": "a", "C": "c"}


@given(st.lists(st.sampled_from(["A", "A (2)", "A (3)", "", "gene 1", "B"]), min_size=1, max_size=8))
def test_ids_become_unique_and_those_that_were_stay(genes):
    ids = Expression.from_array([ROWS[0]] * len(genes), genes=genes).genes.tolist()
    assert len(set(ids)) == len(genes)
    assert set(genes) - {""} <= set(ids)


@pytest.mark.parametrize("limit", ["MAX_GENES", "MAX_TIMES"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=limit):
        Expression.from_frame(frame())


def test_interpolation_past_the_limit_is_refused():
    with pytest.raises(InputError, match="past the limit"):
        Expression.from_array(ROWS, times=[0, 1, 2, 1e12], uneven="interpolate")


def test_raw_counts_of_unequal_depth_get_a_note():
    rng = np.random.default_rng(0)
    rates = rng.uniform(20, 500, (100, 1))
    uneven, even = (rng.poisson(rates * depths) for depths in (np.linspace(0.6, 1.6, 8), np.ones(8)))
    assert "raw counts" in Expression.from_array(uneven, times=range(8)).notes[0]
    assert Expression.from_array(even, times=range(8)).notes == ()


def test_the_measured_samples_are_kept():
    labels = ["wt_2h_B", "wt_0h_A", "wt_0h_B", "wt_1h_B", "wt_2h_A", "ko_0h_A", "ko_1h_A", "ko_2h_A"]
    values = np.arange(16.0).reshape(2, 8) ** 2
    data = Expression.from_frame(frame(values, labels), series="wt")
    assert data.samples.index.tolist() == labels[:5]
    assert data.samples.to_dict("list") == {
        "time": [2, 0, 0, 1, 2],
        "series": ["wt"] * 5,
        "replicate": [2, 1, 2, 2, 1],
    }
    assert np.array_equal(data._measured.values, values[:, :5])
    assert Expression(frame()).samples["time"].isna().all()
