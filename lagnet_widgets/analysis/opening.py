"""The first view of a network, and how a view carries over to a rebuilt one."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.gene_table import gene_table
from lagnet_widgets.analysis.results import Results
from lagnet_widgets.analysis.thresholds import gets_suited, suited_view
from lagnet_widgets.analysis.view import BY_MODULE, OVERVIEW_SETTINGS, View, edge_genes
from lagnet_widgets.common.arguments import Seed, seed_from
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.network import Network
from lagnet_widgets.preparing.checks import few_times

_MOST_CATEGORIES = 12
# Past this many relationships, a picture of the genes is a grey square.
DENSE = 5000


def _colouring(data: Expression) -> str | None:
    for name, count in data._plain_annotations.nunique().items():
        if 2 <= count <= _MOST_CATEGORIES:
            return str(name)
    return BY_MODULE if gets_suited(data) else None


def _with_first_selection(analysis: Analysis) -> Analysis:
    """Select the strongest edge of the best-connected gene, so that no panel opens blank."""
    shown, links = analysis.shown, analysis.shown._links
    if not len(shown):
        cached = analysis.cached._links
        return analysis.with_view(
            selected_genes=analysis.data.genes[cached["source"][0] if len(cached) else 0]
        )
    hub = shown._partner_counts().argmax()
    return analysis.with_view(
        selected_edge=shown._labels[(links["source"] == hub) | (links["target"] == hub)][0]
    )


def with_first_gene(analysis: Analysis) -> Analysis:
    """Select the head of the table of genes once its order is final, unless something is selected."""
    view, waiting = analysis.view, analysis.data._reference and analysis.differences is None
    if view.selected_genes or view.selected_module or analysis.curves is None or waiting:
        return analysis
    return analysis.with_view(selected_genes=gene_table(analysis).index[0])


def opening_analysis(
    cached: Network, rng: Seed, chosen: dict[str, Any], experiment: Expression | None = None
) -> Analysis:
    """`experiment` is the data of which the network may be one condition."""
    data, results = cached.data, Results(cached, experiment or cached.data)
    view = View(
        threshold=max(View.threshold, cached.threshold),
        null=View.null if data.times is not None else "permutation",
        lags="lagged" if cached.max_shift else "all",
        colour_by=_colouring(data),
        traces="ranks" if cached.transform == "rank" else "values",
    )
    if gets_suited(data):
        view = replace(view, **suited_view(cached))
    if results.follows_curves and chosen.keys() <= OVERVIEW_SETTINGS:
        view = replace(view, page="overview")
    analysis = Analysis(cached, view, seed_from(rng), _results=results).with_view(**chosen)
    fitting: dict[str, Any] = {"layout": "modules"} if len(analysis.shown) > DENSE else {}
    if data.times is not None and few_times(data):
        fitting = {"layout": "timeline"} | ({} if results.follows_curves else {"tab": "heat_map"})
    fitting = {name: it for name, it in fitting.items() if name not in chosen}
    return settled(analysis.with_view(**fitting, page=analysis.view.page), chosen)


def settled(analysis: Analysis, chosen: dict[str, Any]) -> Analysis:
    """Fit the layout and the selection to what is shown, unless the user has chosen them."""
    analysis = analysis.with_view(arranged_at=chosen.get("arranged_at", analysis.view.threshold))
    if chosen.keys() & {"selected_genes", "selected_edge"} or analysis.view.page == "overview":
        return analysis
    return _with_first_selection(analysis)


def on_new_network(analysis: Analysis, cached: Network, experiment: Expression | None = None) -> Analysis:
    """Carry the view over to a rebuilt network, which may have other genes, and drop all results.

    `experiment` is the data of which the network may be one condition, if they are new too.
    """
    if experiment is None:
        experiment = analysis.data if cached.data in analysis.data._runs else cached.data
    view, genes, links = analysis.view, cached.data.genes, cached._links
    measured, edge = experiment._measured.genes, None
    if view.selected_edge is not None:
        source, target = genes.get_indexer(pd.Index(edge_genes(analysis.cached, view.selected_edge)))
        lag = analysis.cached._link(view.selected_edge)["lag"]
        same = np.flatnonzero(
            (links["source"] == source) & (links["target"] == target) & (links["lag"] == lag)
        )
        edge = int(same[0]) if len(same) else None
    threshold = max(view.threshold, cached.threshold)
    carried = replace(
        view,
        threshold=threshold,
        arranged_at=threshold,
        selected_edge=edge,
        selected_genes=tuple(gene for gene in view.selected_genes if gene in measured),
        regulators=tuple(gene for gene in view.regulators if gene in genes),
        lags="all" if not cached.max_shift else "lagged" if view.lags == "significant" else view.lags,
        module=None,
        selected_module=None,
    )
    old = analysis._results
    results = Results(cached, experiment, gene_sets=old.gene_sets, targets=old.targets)
    return Analysis(cached, carried, analysis.seed, _results=results)
