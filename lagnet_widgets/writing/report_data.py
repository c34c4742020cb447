"""All that the live report can show, worked out beforehand, so that its numbers are Python's own."""

import base64
import gzip
import json
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis, slider_stops
from lagnet_widgets.analysis.columns import sort_key
from lagnet_widgets.analysis.opening import _with_first_selection
from lagnet_widgets.common.display import shortened
from lagnet_widgets.common.statistics import standardised
from lagnet_widgets.figures import cards, sentences
from lagnet_widgets.figures import scene as scenes
from lagnet_widgets.figures.chart import Axis, axis_json, legend_json
from lagnet_widgets.figures.edge_table import table_text
from lagnet_widgets.figures.lines import Line, Part
from lagnet_widgets.figures.timing_cards import module_summaries
from lagnet_widgets.figures.traces import STYLES, clocks_of, time_axis
from lagnet_widgets.network.criterion import values_to_compare
from lagnet_widgets.network.network import Network
from lagnet_widgets.writing.report_genes import overview_data

MOST_EDGES = 20_000
_MOST_STEPS = 100
_LONGEST_DESCRIPTION = 110
_MOST_VALUES = 400_000


def _stops(analysis: Analysis) -> tuple[list[dict[str, Any]], bool]:
    """From the lowest threshold whose edges fit, and whether that is above the cached one."""
    every = slider_stops(analysis.cached)
    thresholds = np.union1d(every[:: -(-(len(every) - 1) // _MOST_STEPS) or 1], analysis.view.threshold)
    stops = []
    for threshold in thresholds[::-1].tolist():
        there = replace(analysis, view=replace(analysis.view, threshold=threshold, target_dfdr=None))
        if len(there.shown) > MOST_EDGES and threshold < analysis.view.threshold:
            break
        rest = (sentences.chance(there), sentences.again(there))
        stops.append(
            {
                "threshold": threshold,
                "count": len(there.shown),
                "strong": sentences.count(there),
                "plain": "".join(f" · {each}" for each in rest if each),
                "remark": " ".join(sentences.remarks(there)),
            }
        )
    return stops[::-1], len(stops) < len(thresholds)


def _view(analysis: Analysis, scene: scenes.Scene) -> dict[str, Any]:
    return {
        "scene": scenes.scene_json(analysis, scene),
        "colours": scenes.node_colours(analysis, scene),
        "significant": scenes.thick_edges(analysis, scene)[0].tobytes(),
        "legend": legend_json(scenes.graph_legend(analysis, scene)),
        "caption": f"{scene.guides.caption} {sentences.arrow_meaning(analysis)}",
    }


def _edges(analysis: Analysis, edges: Network) -> dict[str, Any]:
    columns, rows = table_text(analysis, edges)
    known, by_curves = analysis._column_context, analysis._results.follows_curves
    each_card = [[*card, cards.OWN_FIGURES] for card in cards.edge_cards(analysis, edges)]
    # Few lines differ, so a card lists its lines by number.
    numbers: dict[str, int] = {}
    return {
        "headings": [[column.name, column.heading, column.hint] for column in columns],
        "rising": [column.name for column in columns if column.rising],
        "inTooltip": [column.in_tooltip for column in columns],
        "cells": list(zip(*rows, strict=True)),
        "ranks": {
            column.name: pd.factorize(sort_key(edges, known, column.name), sort=True)[0].tolist()
            for column in columns
        },
        "cards": [
            [numbers.setdefault(json.dumps(line), len(numbers)) for line in card] for card in each_card
        ],
        "lines": list(numbers),
        "turned": (analysis._edge_order(edges) < 0).tobytes(),
        "kinds": [*(("Leads", "Follows") if by_curves else ("Arrows to", "Arrows from")), "Lines to"],
    }


def _traces(analysis: Analysis, rows: "np.ndarray") -> dict[str, Any]:
    """Ranks, or values standardised, so that one axis serves every gene."""
    data, ranked = analysis.cached.data, analysis.view.traces == "ranks"
    values = values_to_compare(data, "rank" if ranked else "none")[rows]
    if not ranked:
        values = standardised(values)
    clocks = clocks_of(data)
    y = replace(Axis.around("rank" if ranked else "z-score", values), ticks=3)
    return {
        "x": axis_json(time_axis(data, np.concatenate(clocks))),
        "y": axis_json(y),
        "clocks": [clock.tolist() for clock in clocks],
        "runs": [[part.start, part.stop] for part in data._slices],
        "values": values.round(1 if values.size > _MOST_VALUES else 2).tolist(),
        "styles": STYLES,
    }


def _modules(analysis: Analysis, genes: scenes.Scene) -> dict[str, Any] | None:
    found = analysis._results.modules
    if found is None or not len(found.modules):
        return None
    scene, drawn = scenes.module_scene(found), set(analysis.data.genes[genes.rows])
    return _view(analysis, scene) | {
        "about": scene.about,
        "ofGene": found.modules._numbers[genes.rows].tolist(),
        "members": [[gene for gene in members if gene in drawn] for members in found.modules._members],
        "lines": [
            Line([Part(f"{number} {name}", "", {"open": number}), Part(lines[0], "quiet")])
            for number, name, lines in zip(count(1), found.names, module_summaries(analysis))
        ],
    }


def report_data(analysis: Analysis) -> tuple[str, str]:
    """Compressed JSON in base 64, and a note if the network was cut."""
    stops, cut = _stops(analysis)
    genes = scenes.gene_scene(analysis, min(stops[0]["count"], MOST_EDGES))
    assert genes.network is not None
    view = analysis.view
    if view.selected_edge is None and view.page == "overview":
        view = _with_first_selection(analysis).view  # The overview's gene may have no relationship.
    descriptions = analysis.data._names.descriptions[analysis.data.genes].iloc[genes.rows]
    content = {
        "stops": stops,
        "threshold": view.threshold,
        "edge": view.selected_edge,
        "selected": view.selected_genes,
        "layout": "modules" if view.layout == "modules" else "genes",
        "sort": [view.sort_by, view.sort_descending],
        "genes": _view(analysis, genes),
        "descriptions": [shortened(text, _LONGEST_DESCRIPTION) for text in descriptions],
        "modules": _modules(analysis, genes),
        "edges": _edges(analysis, genes.network),
        "traces": _traces(analysis, genes.rows),
        "overview": overview_data(analysis),
    }
    text = json.dumps(
        content,
        separators=(",", ":"),
        allow_nan=False,
        default=lambda data: {"base64": base64.b64encode(data).decode()},
    )
    note = ""
    if cut or stops[0]["count"] > MOST_EDGES:
        note = (
            f"This network is large, so the report holds only its {len(genes.network):,} strongest "
            "relationships, "
            f"and its slider stops at {stops[0]['threshold']:g}. The counts are of them all, and so is the "
            "CSV export."
        )
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode(), note
