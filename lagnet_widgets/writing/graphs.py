"""The relationships on screen as a graph for other programs."""

import json
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis, check_analysis
from lagnet_widgets.figures.scene import gene_scene
from lagnet_widgets.writing.tables import settings, xml_names, xml_safe

if TYPE_CHECKING:
    from networkx import MultiGraph

# Cytoscape JSON gives the first four a meaning of its own.
_RESERVED = ("id", "name", "value", "parent", "connectivity", "label", "module")
_CANVAS = 1500
# When an edge is turned round, these change places, and its lags and delays their sign.
_BOUNDS = {"delay_low": "delay_high", "lag_low": "lag_high", "lag_time_min": "lag_time_max"}
_OTHER_END = {"source": "target", "source_name": "target_name", **_BOUNDS}
_SIGNED = ["delay", "lag", "lag_time", "rival_lag_time", *_BOUNDS, *_BOUNDS.values()]


def _known(record: dict[Any, Any]) -> dict[str, Any]:
    return {str(name): value for name, value in record.items() if not pd.isna(value)}


def _from_the_leader(analysis: Analysis) -> pd.DataFrame:
    """The table, with an edge turned round where the curves put its target first."""
    table = analysis.table()
    order = pd.Series(analysis._edge_order(analysis.shown), analysis.shown._labels)[table.index]
    turned = table[order < 0].rename(columns=_OTHER_END | {new: old for old, new in _OTHER_END.items()})
    turned[turned.columns.intersection(_SIGNED)] *= -1
    if len(turned):
        table.loc[turned.index] = turned.assign(verdict="leads")[table.columns]
    return table.assign(arrow=order != 0, source_shift=table["source_shift"].astype(object).mask(order < 0))


def to_networkx(analysis: Analysis) -> "MultiGraph[str]":
    """The relationships shown: a MultiDiGraph whose edges run from the leader, or without times a MultiGraph.

    An edge's key is its label in `edges.index`. Its direction means something only where its `arrow` is
    true. On prepared data that follows the `verdict`, so a `lag` that disagrees with the curves is negative.

    Parameters
    ----------
    analysis
        From `analyse`, or an Explorer's `state.analysis`.

    Returns
    -------
    networkx.MultiGraph
        Nodes carry the gene's `label`, `module` and annotations, edges the table's columns, and the graph
        the settings.
    """
    import networkx as nx

    check_analysis(analysis)
    graph: MultiGraph[str] = nx.MultiGraph() if analysis.data.times is None else nx.MultiDiGraph()
    graph.graph.update(settings(analysis))
    connectivity = analysis.shown.connectivity
    nodes = analysis.data._plain_annotations.loc[connectivity.index]
    nodes = nodes.rename(columns={name: f"annotation_{name}" for name in _RESERVED}).assign(
        connectivity=connectivity, label=analysis.data._names.labels[connectivity.index]
    )
    modules = pd.Series(analysis._module_numbers, analysis.data.genes, dtype=object)
    nodes["module"] = modules.where(modules > 0)[nodes.index]
    graph.add_nodes_from((str(gene), _known(record)) for gene, record in nodes.to_dict("index").items())
    for label, record in _from_the_leader(analysis).to_dict("index").items():
        source, target = record.pop("source"), record.pop("target")
        graph.add_edge(source, target, key=label, **_known(record))
    return graph


def graphml_bytes(analysis: Analysis) -> bytes:
    import networkx as nx
    from networkx.readwrite.graphml import GraphMLWriter

    graph = to_networkx(analysis)
    if names := xml_names(graph):
        graph = nx.relabel_nodes(graph, names)
    writer = GraphMLWriter(graph)
    # Cytoscape gives a <data> element to the last node or edge that it saw, so the graph's own come first.
    for element in writer.xml.iter("graph"):
        element[:] = sorted(element, key=lambda child: child.tag != "data")
    ElementTree.indent(writer.xml)
    text = ElementTree.tostring(writer.xml, encoding="unicode")
    return f"<?xml version='1.0' encoding='utf-8'?>\n{xml_safe(text)}".encode()


def cytoscape_bytes(analysis: Analysis) -> bytes:
    import networkx as nx

    document = nx.cytoscape_data(to_networkx(analysis))
    document["data"] = dict(document["data"])
    scene = gene_scene(analysis)
    places = dict(zip(analysis.data.genes[scene.rows], np.round(_CANVAS * scene.points, 1), strict=True))
    for node in document["elements"]["nodes"]:
        node["data"]["name"] = node["data"]["label"]
        if (place := places.get(node["data"]["id"])) is not None:
            node["position"] = {"x": place.real, "y": place.imag}
    return json.dumps(document, allow_nan=False).encode()
