"""The tables of an analysis, the settings that go with them, and both as text."""

import csv
import re
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from lagnet_widgets._version import __version__
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.gene_table import gene_table, listed_genes, module_table
from lagnet_widgets.analysis.view import SETTINGS
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import declared
from lagnet_widgets.data.annotations import unique_ids
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.criterion import Criterion
from lagnet_widgets.network.error_rates import error_probability

TableName = Literal["relationships", "genes", "modules", "differences", "drivers"]

_FORMULA_START = re.compile(r"^(?=[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_safe(text: str) -> str:
    """Spell out what XML cannot hold, as in \\x07."""
    return _NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], text)


def xml_names(names: Iterable[str]) -> dict[str, str]:
    """A safe spelling for each name that needs one, which no other name has."""
    names = list(names)
    changed = [name for name in names if _NOT_IN_XML.search(name)]
    spelled = unique_ids(
        [*(name for name in names if not _NOT_IN_XML.search(name)), *map(xml_safe, changed)], Notes()
    )
    return dict(zip(changed, spelled[len(names) - len(changed) :], strict=True))


def condition_of(analysis: Analysis) -> str | None:
    """The one that has the network and the modules, where there are several."""
    data, own = analysis.data, analysis.cached.data
    return data.names[data._runs.index(own)] if isinstance(data, Runs) and own is not data else None


def settings(analysis: Analysis) -> dict[str, Any]:
    """The settings and error estimates that every export carries."""
    view, network = analysis.view, analysis.cached
    found: dict[str, Any] = {"threshold": view.threshold}
    for name, option in SETTINGS.items():
        if option.exported_as and (value := getattr(view, name)):
            found[option.exported_as] = some_of(value, 100) if isinstance(value, tuple) else value
    if view.neighbourhood and view.selected_genes:
        found["shown_around"] = " ".join(view.selected_genes)
    found |= {name: getattr(network, name) for name in declared(Criterion) if name != "threshold"}
    found |= provenance(analysis)
    for null, spurious in analysis.spurious.items():
        rate = spurious.at(view.threshold, lagged=analysis._lagged_only)
        found |= {f"dfdr_{null}": rate.dfdr, f"dfdr_{null}_low": rate.low, f"dfdr_{null}_high": rate.high}
        found[f"n_nulls_{null}"] = spurious.n_resamples
    if analysis._lag_testing() in analysis._results.lag_tests:
        found |= {"lag_method": view.lag_method, "lag_resamples": view.lag_resamples, "alpha": view.alpha}
    if analysis.lag_test is not None:
        found["p_contemporaneous"] = analysis.lag_test.p_contemporaneous(view.alpha)
        if lagged := analysis._rate(view.null, lagged=True):
            found[f"p_error_{view.null}"] = error_probability(lagged.dfdr, found["p_contemporaneous"])
    if counts := analysis._recurrence():
        shares = {"recurring_share": counts.share, "recurring_by_chance": counts.by_chance}
        found |= {name: share for name, share in shares.items() if not pd.isna(share)}
    return found | {"seed": analysis.seed}


def provenance(analysis: Analysis) -> dict[str, Any]:
    """The few settings that bear on results other than the network."""
    found = {
        "time_unit": analysis.data.time_unit,
        "period": analysis.curves and analysis.curves.period,
        "shown_condition": condition_of(analysis),
        "reference": analysis.data._reference,
        "lagnet_version": __version__,
    }
    return {name: value for name, value in found.items() if value}


def _inert(table: pd.DataFrame) -> pd.DataFrame:
    """With no text that a spreadsheet would run as a formula."""
    texts = table.select_dtypes(exclude=["number", "bool", "boolean"])
    for name in texts:
        codes, distinct = texts[name].factorize(use_na_sentinel=False)
        cells = [_FORMULA_START.sub("'", it) if isinstance(it, str) else it for it in distinct]
        table[name] = np.array(cells, object)[codes]
    return table


def _genes(analysis: Analysis) -> pd.DataFrame:
    table = gene_table(analysis)
    descriptions = analysis.data._names.descriptions.reindex(table.index)
    modules = table["module"].astype("Int64")
    return table.assign(module=modules.where(modules > 0), description=descriptions).reset_index(names="gene")


def _differences(analysis: Analysis) -> pd.DataFrame:
    """With each gene's own change and time in both conditions."""
    curves, found = analysis.curves, analysis.differences
    assert curves is not None
    assert found is not None
    own = {name: curves[name].genes[["change", "time"]] for name in curves.names}
    table = found.genes.join(pd.concat(own), on=["condition", "gene"])
    table.insert(1, "name", table["gene"].map(analysis.data._names.all_labels))
    return table.join(own[found.reference].add_prefix("reference_"), on="gene")


def _drivers(analysis: Analysis) -> pd.DataFrame:
    table, labels = analysis._results.drivers, analysis.data._names.all_labels
    assert table is not None
    return table.assign(
        targets=[", ".join(genes) for genes in table["targets"]],
        target_names=[", ".join(labels[list(genes)]) for genes in table["targets"]],
    )


# How to make each, the result that it takes, and what that in turn takes.
_TABLES: dict[TableName, tuple[Callable[[Analysis], pd.DataFrame], str, str]] = {
    "genes": (_genes, "curves", "curves, which analyse fits to data with times"),
    "modules": (lambda it: module_table(it).reset_index(), "modules", "genes that move together"),
    "differences": (_differences, "differences", "several conditions"),
    "drivers": (_drivers, "drivers", "regulators' known targets, as in analyse(data, targets=path)"),
    "relationships": (Analysis.table, "cached", ""),
}


def tables_in(analysis: Analysis) -> list[TableName]:
    """Those that are ready."""
    return [name for name, (_, kind, _) in _TABLES.items() if analysis._results.has(kind)]


def table_of(analysis: Analysis, name: TableName) -> pd.DataFrame:
    make, _, needs = _TABLES[name]
    if name not in tables_in(analysis):
        raise InputError(
            f"There is no table of {name}. It needs {needs}; in an Explorer, call state.wait() first."
        )
    return make(analysis)


def csv_bytes(analysis: Analysis, name: TableName) -> bytes:
    """Settings are columns, as readers disagree on comment lines. Excel needs the byte-order mark."""
    carried = settings(analysis) if name == "relationships" else provenance(analysis)
    table = _inert(table_of(analysis, name).assign(**carried))
    return table.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\r\n").encode(
        "utf-8-sig", "backslashreplace"
    )


def gene_list_bytes(analysis: Analysis, name: TableName) -> bytes:
    """The genes that are listed, or those of the network: the selected if over two, or else all shown."""
    selected, found = list(analysis.view.selected_genes), analysis._results.modules
    genes = selected if len(selected) > 2 else analysis.shown.connectivity.index.tolist()
    if name == "genes" and analysis.curves:
        genes = listed_genes(analysis).index.tolist()
    table = pd.DataFrame({"gene": genes, "name": analysis.data._names.all_labels[genes]})
    table["module"] = found.modules.genes.astype("Int64") if found else None
    table["lagnet_version"] = __version__
    return _inert(table).to_csv(sep="\t", index=False, lineterminator="\n").encode(errors="backslashreplace")
