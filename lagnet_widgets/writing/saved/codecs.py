"""Each kind of result in a saved file: an entry in the manifest, and arrays."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, get_args

import numpy as np

from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.analysis.results import Results, Testing
from lagnet_widgets.common import limits
from lagnet_widgets.common.arguments import check_choice, check_share, check_whole
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.modules.modules import modules_as_arrays, modules_from_arrays
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.criterion import TOLERANCE, Criterion
from lagnet_widgets.network.evidence.probabilities import EVIDENCE, EdgeProbabilities, restored_probabilities
from lagnet_widgets.network.recurrence import Recurrence, checked_in
from lagnet_widgets.network.spurious import Spurious
from lagnet_widgets.network.surrogates.generators import Null
from lagnet_widgets.network.surrogates.null_networks import Strengths
from lagnet_widgets.timing.conditions import Differences
from lagnet_widgets.timing.courses import N_DRAWS
from lagnet_widgets.timing.curves import Curves
from lagnet_widgets.writing.saved.data import describe_data, read_data
from lagnet_widgets.writing.saved.encoding import (
    Arrays,
    Json,
    describe_table,
    read_array,
    read_table,
    require,
)


def most_edges(data: Expression, criterion: Criterion) -> tuple[int]:
    """The longest that a list of edges can be. A null network may pass the limit threefold."""
    return (min(len(data.genes) ** 2 * (criterion.max_lag + 1), 3 * limits.MAX_EDGES),)


def check_strengths(rising: Floats, network_threshold: float, what: str) -> None:
    in_range = (rising >= network_threshold - 2 * TOLERANCE) & (rising <= 1 + TOLERANCE)
    require(in_range.all(), f"a strength of {what} is out of range")
    require((np.diff(rising) >= 0).all(), f"{what} are out of order")


def _describe_nulls(nulls: Mapping[Null, Spurious], arrays: Arrays) -> Iterator[Json]:
    for null, spurious in nulls.items():
        for index, strengths in enumerate(spurious._nulls):
            arrays |= {f"nulls/{null}/{index}/{kind}": rising for kind, rising in vars(strengths).items()}
        yield {name: getattr(spurious, name) for name in ("null", "n_resamples", "null_share", "seed")}


def _read_null(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    check_choice("null", null := about["null"], get_args(Null))
    network = known.cached
    longest = most_edges(network.data, network._criterion)

    def strengths(index: int, kind: str) -> Floats:
        rising = read_array(archive, f"nulls/{null}/{index}/{kind}", longest, or_fewer=True)
        check_strengths(rising, network.threshold, "the nulls")
        return rising

    nulls = tuple(
        Strengths(strengths(index, "contemporaneous"), strengths(index, "lagged"))
        for index in range(check_whole("n_resamples", about["n_resamples"], least=1))
    )
    seed = check_whole("seed", about["seed"], least=0)
    share = check_share("null_share", about["null_share"])
    return known.adding("nulls", Spurious(network, null, share, seed, nulls), null)


def _describe_lag_tests(tests: Mapping[Testing, Floats], arrays: Arrays) -> Iterator[Json]:
    for (method, n_resamples), p_values in tests.items():
        arrays[f"lag_tests/{method}/{n_resamples}"] = p_values
        yield {"method": method, "n_resamples": n_resamples}


def _read_lag_test(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    check_choice("method", about["method"], get_args(LagMethod))
    testing = (about["method"], check_whole("n_resamples", about["n_resamples"], least=1))
    p_values = read_array(archive, "lag_tests/{}/{}".format(*testing), (len(known.cached),))
    possible = (p_values >= 0) & (p_values <= 1) & (known.cached._links["lag"] > 0)
    require((possible | np.isnan(p_values)).all(), "a p-value is out of range")
    return known.adding("lag_tests", p_values, testing)


def _describe_evidence(probabilities: EdgeProbabilities, arrays: Arrays) -> Iterator[Json]:
    arrays["evidence"] = probabilities._evidence
    yield {"seed": probabilities.seed}


def _read_evidence(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    records = read_array(archive, "evidence", (len(known.cached),), EVIDENCE, or_fewer=True)
    judged = known.cached._subset(slice(len(records)))
    return replace(known, evidence=restored_probabilities(judged, about["seed"], records))


def _describe_comparison(comparison: Recurrence, arrays: Arrays) -> Iterator[Json]:
    yield {
        "other": describe_data(comparison.other, arrays, "other/"),
        "stretch": comparison.stretch,
        "seed": comparison.seed,
        "estimated": comparison._estimated,
    }


def _read_comparison(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    other, seed = read_data(archive, about["other"], "other/"), check_whole("seed", about["seed"], least=0)
    return replace(
        known, comparison=checked_in(known.cached, other, about["stretch"], seed, bool(about["estimated"]))
    )


def _describe_modules(found: NamedModules, arrays: Arrays) -> Iterator[Json]:
    parts = {name: array.tolist() for name, array in modules_as_arrays(found.modules).items()}
    yield {"modules": parts, "names": found.names, "terms": found.terms}


def _read_modules(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    modules = modules_from_arrays(known.cached.data, about["modules"])
    terms = [[(str(term), int(genes), float(p)) for term, genes, p in each] for each in about["terms"]]
    require(len(terms) == len(about["names"]) == len(modules), "the modules do not match their names")
    return replace(known, modules=NamedModules(modules, list(map(str, about["names"])), terms))


def _describe_curves(curves: Curves, arrays: Arrays) -> Iterator[Json]:
    runs = []
    for at, courses in enumerate(curves._by_run):
        own = courses.arrays()
        runs.append({name: own.pop(name).tolist() for name in ("sampled", "grid")})
        arrays |= {f"curves/{at}/{name}": array for name, array in own.items()}
    yield {"period": curves.period, "runs": runs}


def _read_curves(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    saved = []
    for at, (run, times) in enumerate(zip(known.data._runs, about["runs"], strict=True)):
        genes, folder = len(run._measured.genes), f"curves/{at}/"
        own = {
            name: read_array(archive, folder + name, (genes,)) for name in ("p_adjusted", "change", "time")
        }
        own["two_swings"] = read_array(archive, f"{folder}two_swings", (genes,), "?")
        own["draws"] = read_array(archive, f"{folder}draws", (genes, N_DRAWS), "<f4", or_fewer=True)
        for name in ("mean", "error"):
            own[name] = read_array(archive, folder + name, (genes, len(times["grid"])), "<f4")
        saved.append(own | times)
    return replace(known, curves=Curves._restored(known.data, about["period"], saved))


def _describe_differences(found: Differences, arrays: Arrays) -> Iterator[Json]:
    yield {"reference": found.reference, "genes": describe_table(found._genes, "differences", arrays)}


def _read_differences(archive: zipfile.ZipFile, known: Results, about: Json) -> Results:
    curves = known.curves
    if curves is None or about["reference"] not in curves.names:
        raise ValueError("the differences have no curves")
    genes = read_table(archive, "differences", about["genes"])
    return replace(known, differences=Differences(about["reference"], curves, genes))


class _Codec(NamedTuple):
    describe: Callable[[Any, Arrays], Iterable[Json]]  # gives the kind's entries
    read: Callable[[zipfile.ZipFile, Results, Json], Results]  # adds one entry to the results so far


def _table_codec(kind: str) -> _Codec:
    return _Codec(
        lambda table, arrays: [describe_table(table, kind, arrays)],
        lambda archive, known, about: known.adding(kind, read_table(archive, kind, about)),
    )


CODECS = {
    "nulls": _Codec(_describe_nulls, _read_null),
    "lag_tests": _Codec(_describe_lag_tests, _read_lag_test),
    "evidence": _Codec(_describe_evidence, _read_evidence),
    "comparison": _Codec(_describe_comparison, _read_comparison),
    "curves": _Codec(_describe_curves, _read_curves),
    "differences": _Codec(_describe_differences, _read_differences),
    "modules": _Codec(_describe_modules, _read_modules),
    "drivers": _table_codec("drivers"),
    "gene_sets": _Codec(lambda sets, _: [sets], lambda _, known, sets: replace(known, gene_sets=dict(sets))),
    "targets": _table_codec("targets"),
}


def describe_results(results: Results, arrays: Arrays) -> Json:
    return {
        kind: list(codec.describe(getattr(results, kind), arrays)) if results.has(kind) else []
        for kind, codec in CODECS.items()
    }


def read_results(archive: zipfile.ZipFile, results: Results, listed: Json) -> Results:
    for kind, codec in CODECS.items():
        for about in listed.get(kind, ()):
            results = codec.read(archive, results, about)
    return results
