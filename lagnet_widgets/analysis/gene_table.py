"""The tables of genes, modules and regulators, which the screen, the exports and the report all show."""

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.analysis.results import Results
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.timing.conditions import COURSE_KINDS, Differences


def gene_table(analysis: Analysis) -> pd.DataFrame:
    """Every measured gene by ID, the largest effects first. It needs the curves. Do not change it.

    `name`, the columns of `Curves.genes`, and `module` (0 for none). With conditions, also those of
    `Differences.genes` for the `condition` in which the gene differs most, whose p-value is `p_different`.
    """
    return _gene_table(analysis._results)


@remembered
def _gene_table(results: Results) -> pd.DataFrame:
    curves, found, differences = results.own_curves, results.modules, results.differences
    assert curves is not None
    table = curves.genes
    table.insert(0, "name", results.data._names.all_labels.reindex(table.index))
    table["module"] = found.modules.genes.reindex(table.index, fill_value=0) if found else 0
    keys = [-table["change"].abs().fillna(0), table["time"].isna()]
    if differences:
        most = differences._genes.drop_duplicates("gene").set_index("gene")
        table = table.join(most.rename(columns={"p_adjusted": "p_different"}))
        keys.append(-table["difference"].where(table["kind"].isin(COURSE_KINDS), -1))
    return table.iloc[np.lexsort(keys)]


def listed_genes(analysis: Analysis) -> pd.DataFrame:
    """The rows of `gene_table` that respond or differ, as the view filters and sorts them."""
    table, view = gene_table(analysis), analysis.view
    kinds = table.get("kind", pd.Series("same", table.index))
    wanted = table["time"].notna() | kinds.isin(COURSE_KINDS)
    if view.difference and analysis.differences:
        alike = kinds.isin(COURSE_KINDS if view.difference == "any" else [view.difference])
        wanted = alike & wanted if view.difference == "same" else alike
    if view.selected_module:
        wanted &= table["module"] == view.selected_module
    if view.genes_by is None or view.genes_by not in table:
        return table[wanted]
    keys = {"name": lambda it: it.str.casefold(), "module": lambda it: it.where(it > 0)}
    return table[wanted].sort_values(
        view.genes_by, ascending=not view.genes_descending, kind="stable", key=keys.get(view.genes_by)
    )


@remembered
def module_differences(found: NamedModules, differences: Differences) -> pd.DataFrame:
    """A row for each module and other condition. Do not change it."""
    return differences.of_modules(found.modules)


def module_table(analysis: Analysis) -> pd.DataFrame:
    """By number: `name` and the columns of `Modules.table`. It needs the modules.

    With conditions it has the columns that `gene_table` has for them, and with targets the `regulators`.
    """
    found, drivers = analysis._results.modules, analysis._results.drivers
    assert found is not None
    table = found.modules.table
    table.insert(0, "name", found.names)
    if analysis.differences:
        each = module_differences(found, analysis.differences)
        each = each.iloc[np.lexsort((-each["difference"], ~each["kind"].isin(COURSE_KINDS)))]
        most = each.drop_duplicates("module").set_index("module")
        table = table.join(most.rename(columns={"p_adjusted": "p_different"}))
    if drivers is not None:
        table["regulators"] = [", ".join(drivers["name"][drivers["group"] == it]) for it in table.index]
    return table
