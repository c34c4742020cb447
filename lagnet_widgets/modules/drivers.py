"""Drivers: regulators whose known targets are enriched among the genes that respond."""

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.modules.enrichment import SIGNIFICANT, Sets
from lagnet_widgets.modules.modules import Modules
from lagnet_widgets.reading.gene_sets import Targets, read_targets
from lagnet_widgets.timing.curves import Curves

# A few genes are known targets of hundreds of regulators. Counted once, they make a driver of each.
_MOST_COUNTS = 20


def find_drivers(curves: Curves, targets: Targets, *, modules: Modules | None = None) -> pd.DataFrame:
    """Find the regulators whose targets are enriched among the rising or the falling genes, or in a module.

    The test is that of `enrich`, over all measured genes. With 30 regulators or more, it allows for genes
    that respond being better studied than most. Each direction is also tested among the earlier half of the
    genes, and the lesser p-value is doubled. A regulator is listed whatever its own RNA does, since many are
    switched on as proteins.

    Parameters
    ----------
    curves
        From `fit_curves`. For one condition, pass `curves["WT"]`.
    targets
        A DataFrame or file with `source`, `target` and perhaps a `weight`, whose sign is not used; or gene
        sets, one for each regulator, in a GMT file or a dictionary. Genes are matched by ID or name.
    modules
        From `find_modules`, to test each module instead.

    Returns
    -------
    DataFrame
        A row for each `regulator` and `group` with `p_adjusted` at most 0.05, best first. The group is
        "rising", "falling", in a cycle "cycling", or a module's number. It holds `n_targets` of the
        regulator's `targets`, `fold` times as many as chance gives. `targets_time` is the median of their
        times. `own_time` is the regulator's, and NaN if it is flat or was not measured. `gene` is its ID
        in the data, or empty, and `name` its name.

    Examples
    --------
    >>> data = lw.datasets.yeast_cell_cycle_genes()
    >>> modules = lw.find_modules(lw.build_network(data))
    >>> targets = {"SPT10": ["HTA1", "HTB1", "HHF1", "HHT1"]}
    >>> lw.find_drivers(lw.fit_curves(data), targets, modules=modules)["n_targets"].tolist()
    [4]
    """
    check_type("curves", curves, Curves, "Pass fit_curves(data).")
    if modules is not None:
        check_type("modules", modules, Modules, "Pass the result of find_modules.")
    links, genes = read_targets(targets), curves.genes
    sets = {str(name): each.tolist() for name, each in links.groupby("source", sort=False)["target"]}
    if modules is None:
        found = _by_direction(curves, sets)
    else:
        found = Sets(curves._run, sets, dict(enumerate(modules._members, 1))).tested(most_counts=_MOST_COUNTS)
    found = found[found["p_adjusted"] <= SIGNIFICANT].sort_values(
        ["p_adjusted", "p_value"], ignore_index=True
    )
    # An alias is too ambiguous: AP1 is a complex, and an alias of several of its members.
    own = [
        curves._id(name) if curves.data._names.called(name, aliases=False) else "" for name in found["term"]
    ]
    columns = {
        "regulator": found["term"],
        "p_adjusted": found["p_adjusted"],
        "n_targets": found["overlap"],
        "own_time": genes["time"].reindex(own).to_numpy(),
        "targets_time": np.array(
            [_typical(genes["time"][list(ids)], curves) for ids in found["genes"]], float
        ),
        "group": found["module"],
        "name": curves.data._names.all_labels.reindex(own).set_axis(found.index).fillna(found["term"]),
        "gene": pd.Series(own, dtype=str),
        "fold": found["fold"],
        "targets": found["genes"],
    }
    return pd.DataFrame(columns)


def _by_direction(curves: Curves, sets: dict[str, list[str]]) -> pd.DataFrame:
    """Direct targets move first, and later genes can drown them, so the earlier half is tested too."""
    genes = curves.genes.loc[curves._responding]
    kinds = {"cycling": 1} if curves.period else {"rising": 1, "falling": -1}
    parts = {"": genes} if curves.period else {"": genes, "early ": genes.nsmallest(len(genes) // 2, "time")}
    groups = {
        when + kind: part.index[sign * part["change"] > 0].tolist()
        for when, part in parts.items()
        for kind, sign in kinds.items()
    }
    found = Sets(curves._run, sets, groups).tested(most_counts=_MOST_COUNTS).reset_index(drop=True)
    best = found.groupby([found["module"].str.removeprefix("early "), "term"])["p_adjusted"].transform("min")
    return found.assign(p_adjusted=len(parts) * best)[found["module"].isin(kinds)]


def _typical(times: "pd.Series[float]", curves: Curves) -> float:
    """The median. In a cycle it is taken around the mean phase, and given within the first turn."""
    if not (period := curves.period) or times.isna().all():
        return times.dropna().median()
    centre = np.angle(np.exp(2j * np.pi * times / period).sum()) * period / (2 * np.pi)
    opposite, start = centre - period / 2, curves._courses.grid[0]
    return float((((times - opposite) % period).median() + opposite - start) % period + start)
