import pickle

import numpy as np
import pandas as pd
import pytest

from lagnet_widgets import DataWarning, Expression, InputError, simulate
from lagnet_widgets.data.runs import Runs


def run(genes="ABCD", times=range(6), seed=0, **options):
    values = np.random.default_rng(seed).normal(size=(len(genes), len(times)))
    return Expression.from_array(values, genes=list(genes), times=list(times), **options)


def test_runs_lie_side_by_side_on_their_common_genes():
    first, second = (
        run("ABCD", range(0, 180, 30), time_unit="min"),
        run("EDCB", [1, 1.5, 2], 1, time_unit="h"),
    )
    with pytest.warns(DataWarning, match="2 genes that not every run has: A, E"):
        runs = Runs({"alpha": first, "heat": second})
    assert runs.summary == "3 genes × 2 runs of 3 to 6 times, 30 min apart"
    assert np.array_equal(runs.matrix, np.hstack([first.matrix[1:], second.matrix[:0:-1]]))
    assert runs.times.tolist() == [0, 30, 60, 90, 120, 150, 60, 90, 120]
    assert (runs.names, runs._slices) == (("alpha", "heat"), (slice(0, 6), slice(6, 9)))
    assert runs.notes[0] == "heat: Turned times in h into min."
    assert runs.samples["series"].tolist() == ["alpha"] * 6 + ["heat"] * 3
    assert runs.samples.index.is_unique
    assert runs.samples["time"].tolist() == runs.times.tolist()
    assert runs._duration(2) == "60 min"
    measured = runs._measured
    assert measured.genes.tolist() == list("ABCDE")
    assert np.isnan(measured.values).sum() == 9

    for again in (pickle.loads(pickle.dumps(runs)), Runs(dict(zip(runs.names, runs._runs, strict=True)))):
        assert repr(again) == repr(runs)
        assert again.values.equals(runs.values)
        assert not again["heat"].matrix.flags.writeable


def test_plain_data_are_one_run():
    data = run()
    assert (data._runs, data._slices) == ((data,), (slice(0, 6),))
    assert Runs([data, run(seed=1)]).names == ("run 1", "run 2")


def test_annotations_are_merged():
    def annotated(**columns):
        values = run("AB").values
        return Expression(values, times=range(6), annotations=pd.DataFrame(columns, index=values.index))

    runs = Runs([annotated(name=["a", None]), annotated(name=["x", "b"], kind=[1, 2])])
    assert runs.annotations.to_dict("list") == {"name": ["a", "b"], "kind": [1, 2]}


def test_lags_may_count_samples_where_the_times_agree():
    runs = Runs(
        [run(times=[0, 1, 4, 9], uneven="order"), run(times=[0, 1, 4, 9, 20], seed=1, uneven="order")]
    )
    assert runs.time_step is None
    assert runs.summary.endswith("4 to 5 uneven times, 0 to 20")
    assert runs._longest._lag_ranges(1).tolist() == [[0, 0], [1, 11]]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Runs({}), "for each name"),
        (lambda: Runs(run()), "for each name"),
        (lambda: Runs({1: run()}), "must be text"),
        (lambda: Runs(["a.csv"]), "read_expression"),
        (lambda: Runs([Runs([run()])]), "one Expression"),
        (lambda: Runs([Expression(run().values)]), "times="),
        (lambda: Runs([run(), run("XYZ")]), "no gene in common"),
        (lambda: Runs([run(), run(times=[0, 2, 4])]), "1 in 'run 1' and 2 in 'run 2'"),
        (lambda: Runs([run(time_unit="h"), run(time_unit="somites")]), "time_unit="),
        (lambda: Runs([run(), run(times=[0, 1, 5], uneven="order")]), "the same times"),
        (lambda: Runs([run()])["heat"], "run 1"),
    ],
)
def test_bad_runs_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("smoothness", "shared", "noise", "advised"),
    [
        (0.7, 1, 1, True),
        (0, 1, 0.25, True),
        (0.7, 0.5, 0.25, False),
        (0, 0.5, 0.25, False),
        (0.7, 0, 1, False),
    ],
)
def test_averaging_is_advised_for_replicates(smoothness, shared, noise, advised):
    common, *own = (simulate(200, 12, smoothness=smoothness, rng=seed).data.matrix for seed in range(4))
    errors = noise * np.random.default_rng(9).normal(size=(3, 200, 12))
    series = shared**0.5 * common + (1 - shared) ** 0.5 * np.array(own) + errors
    runs = Runs([Expression.from_array(values, times=range(12)) for values in series])
    assert any("look like replicates" in note for note in runs.notes) == advised
