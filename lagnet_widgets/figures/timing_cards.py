"""What the curves say of a gene, a pair or a module, in each condition."""

import re
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.gene_table import module_differences
from lagnet_widgets.analysis.named_modules import MARKED, NamedModules
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import counted, some_of
from lagnet_widgets.figures.curve_charts import GENE_DASHES, Condition, conditions, module_courses
from lagnet_widgets.figures.lines import MOST_LISTED, Line, Part, listed, plain
from lagnet_widgets.figures.pair_order import by_curves
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.timing.conditions import COURSE_KINDS, Differences
from lagnet_widgets.timing.curves import Curves

# Each kind of difference from the reference, in a table's cell and in a sentence.
KIND_WORDS = {
    "stronger": ("stronger", "more strongly"),
    "weaker": ("weaker", "more weakly"),
    "earlier": ("earlier", "earlier"),
    "later": ("later", "later"),
    "opposite": ("opposite", "the opposite way"),
    "other": ("other shape", "in another shape"),
    "level": ("other level", "at another level"),
    "same": ("", "alike"),
}
_MOST_NAMED = 3
_LONGEST_LIST = 30  # characters
_ACCESSION = re.compile(r"\d{5}")


def fold(change: float) -> str:
    """From log2 units."""
    size = 2 ** abs(float(change))
    return f"{float(f'{size:.2g}'):,g}" if size >= 1.095 else f"{size:.2f}"


def fitted(names: str) -> str:
    """A list of genes, less its last ones where their names are long."""
    while len(names) > _LONGEST_LIST and ", " in names:
        names = names.rpartition(", ")[0]
    return names


def course_text(row: Any, curves: Curves) -> str:
    """For a row of a table of curves."""
    if np.isnan(row.p_adjusted):
        return "too few samples to judge" if np.isnan(curves._courses.p_adjusted).all() else "barely detected"
    if np.isnan(row.time):
        return "no clear rhythm" if curves.period else "no clear change"
    when = time_scale(curves.data).estimate(row)
    if curves.period:
        return f"peak at {when}, {fold(row.change)}-fold above its trough"
    back = f", then {'down' if row.change > 0 else 'up'}" * bool(row.two_swings)
    return f"{'up' if row.change > 0 else 'down'} {fold(row.change)}-fold, half-way at {when}{back}"


@remembered
def _differing_genes(differences: Differences) -> pd.DataFrame:
    return differences._genes.set_index(["gene", "condition"]).sort_index()


@remembered
def _differing_modules(found: NamedModules, differences: Differences) -> pd.DataFrame:
    return module_differences(found, differences).set_index(["module", "condition"]).sort_index()


def _in_condition(condition: Condition, *parts: Part) -> Line:
    return Line([Part(f"{condition.name}:", condition.colour), *parts] if condition.name else list(parts))


def _course_lines(curves: Curves, rows: list[Any], differing: pd.DataFrame | None, key: object) -> list[Line]:
    """`rows` has one for each condition, or None where it was not measured."""
    lines = []
    for condition, row in zip(conditions(curves), rows, strict=True):
        parts = [Part("not measured" if row is None else course_text(row, condition.curves))]
        if differing is not None and (key, condition.name) in differing.index:
            difference: Any = differing.loc[(key, condition.name)]  # type: ignore[index]
            words = KIND_WORDS[difference["kind"]][0]
            if difference["kind"] in ("earlier", "later"):
                words += f" by {time_scale(curves.data).text(abs(difference['shift']))}"
            parts += [Part(f"· {words}", "strong")] * bool(words)
        lines.append(_in_condition(condition, *parts))
    return lines


def gene_link(analysis: Analysis, gene: str) -> Part:
    return Part(analysis.data._names.all_labels[gene], "", {"select": {"selected_genes": [gene]}})


def _copy_buttons(analysis: Analysis, genes: list[str]) -> list[Part]:
    names = "\n".join(analysis.data._names.all_labels[genes])
    return [
        Part("Copy names", "button", {"copy": names}),
        Part("Copy IDs", "button", {"copy": "\n".join(genes)}),
    ]


@remembered
def _module_of(found: NamedModules) -> dict[str, int]:
    return {gene: number for number, genes in enumerate(found.modules._members, start=1) for gene in genes}


def gene_lines(analysis: Analysis, gene: str) -> list[Line]:
    """Its change, time and module."""
    curves, found, lines = analysis.curves, analysis._results.modules, []
    differences = analysis.differences
    if curves:
        places = [(it.curves._courses.table, it.curves._rows([gene])[0]) for it in conditions(curves)]
        rows = [table.iloc[row] if row >= 0 else None for table, row in places]
        lines = _course_lines(curves, rows, _differing_genes(differences) if differences else None, gene)
        if not curves.period and any(it is not None and it.time < curves._courses.sampled[1] for it in rows):
            lines.append(plain("Half-way lies between the first two time points.", "quiet"))
    if found and (module := _module_of(found).get(gene)):
        link = Part(f"{module}: {found.names[module - 1]}", "", {"open": module})
        lines.append(Line([Part("In module", "quiet"), link], "short"))
    return lines


def pair_lines(curves: Curves, genes: tuple[str, ...], but: object = None) -> list[Line]:
    """The order of each two genes in each condition, but for the one whose data are `but`."""
    pairs, labels, lines = list(combinations(genes, 2)), curves.data._names.all_labels, []
    for condition in conditions(curves):
        rows: list[Any] = list(condition.curves.delays(pairs).itertuples())
        for row in rows if condition.curves.data is not but else ():
            order = by_curves(labels[row.first], labels[row.second], row, curves.data)
            lines.append(_in_condition(condition, Part(order.claim, "strong"), Part(order.grounds, "quiet")))
    return lines


def group_lines(analysis: Analysis, genes: list[str]) -> list[Line]:
    links = [gene_link(analysis, gene) for gene in genes[:MOST_LISTED]]
    return [*listed(counted(len(genes), "gene"), links, len(genes)), Line(_copy_buttons(analysis, genes))]


def _regulators(analysis: Analysis, module: int) -> list[str]:
    drivers = analysis._results.drivers
    return [] if drivers is None else drivers["name"][drivers["group"] == module].tolist()


def module_lines(analysis: Analysis, found: NamedModules, module: int) -> list[Line]:
    curves, differences, lines = analysis.curves, analysis.differences, []
    if curves:
        rows = [courses.table.iloc[module - 1] for courses, _ in module_courses(found, curves)]
        lines = _course_lines(
            curves, rows, _differing_modules(found, differences) if differences else None, module
        )
    if regulators := _regulators(analysis, module):
        lines.append(plain(f"It holds many targets of {some_of(regulators, 6)}."))
    buttons = _copy_buttons(analysis, found.modules._members[module - 1])
    if analysis.view.module == module and analysis.view.page == "network":
        buttons.append(Part("Show all modules", "button", {"select": {"module": None}}))
    elif (found.modules._numbers == module).sum() > 1:
        buttons.append(
            Part("Its network", "button", {"select": {"module": module, "layout": "packed", "lags": "all"}})
        )
    lines.append(Line(buttons))
    terms = found.terms[module - 1]
    return lines + [
        plain(f"{term}: {genes} genes, adjusted p = {p:.1g}", "quiet") for term, genes, p in terms
    ]


def module_summaries(analysis: Analysis) -> list[list[str]]:
    """For each module, a few short lines: its size and time, its genes, and what else is known."""
    found, curves, summaries = analysis._results.modules, analysis.curves, []
    if found is None:
        return []
    rows: list[Any] = list(found.modules.table.itertuples())
    for module, row in enumerate(rows, start=1):
        facts, known = [counted(row.size, "gene")], [row.central] * (row.central != found.names[module - 1])
        if curves and not np.isnan(row.time):
            what = "peak" if curves.period else "up" if row.change > 0 else "down"
            facts.insert(0, f"{what} at {time_scale(curves.data).estimate(row)}")
        if analysis.differences:
            kinds = _differing_modules(found, analysis.differences).loc[module]["kind"].items()
            known[:0] = [f"{KIND_WORDS[kind][0]} in {name}" for name, kind in kinds if kind in COURSE_KINDS]
        targets = ", ".join(_regulators(analysis, module)[:_MOST_NAMED])
        # The most needed first, as a crowded list shows only the first lines.
        lines = [row.mark and f"⚠ It is only {MARKED[row.mark]}", " · ".join(facts)]
        lines += [targets and f"targets of {targets}", " · ".join(known)]
        summaries.append(list(filter(None, lines)))
    return summaries


def selected_module(analysis: Analysis) -> tuple[NamedModules, int] | None:
    found, module = analysis._results.modules, analysis.view.selected_module
    return (found, module) if found and module and module <= len(found.modules) else None


def _directions(analysis: Analysis, genes: tuple[str, ...]) -> str:
    """Such as "A goes up, B goes down", in the condition that has the network."""
    if (curves := analysis._results.own_curves) is None or curves.period:
        return ""
    labels, courses = analysis.data._names.all_labels, curves._courses
    ways = {
        labels[gene]: "up" if courses.change[row] > 0 else "down"
        for gene, row in zip(genes, curves._rows(genes), strict=True)
        if row >= 0 and courses.responds[row]
    }
    if len(ways) == len(genes) and len({*ways.values()}) == 1:
        return f"each first goes {ways.popitem()[1]}"
    return ", ".join(f"{name} goes {way}" for name, way in ways.items())


def selection_title(analysis: Analysis) -> tuple[str, str]:
    """What is selected, and a few words on it."""
    genes = analysis.view.selected_genes
    if len(genes) == 1:
        name = analysis.data._names.all_labels[genes[0]]
        unnamed = _ACCESSION.search(name) and not analysis.data._names.organism
        hint = "For names, load the data with a table of them" if unnamed else ""
        return name, analysis.data._names.descriptions[genes[0]] or hint
    if len(genes) > len(GENE_DASHES):
        return f"{len(genes):,} genes", ""
    if genes:
        return ", ".join(analysis.data._names.all_labels[list(genes)]), _directions(analysis, genes)
    if chosen := selected_module(analysis):
        return f"Module {chosen[1]}", chosen[0].names[chosen[1] - 1]
    return "", "Click a module or a gene to see its curve."


def timing_card(analysis: Analysis) -> list[Line]:
    genes = analysis.view.selected_genes
    if len(genes) == 1:
        return gene_lines(analysis, genes[0])
    if len(genes) > len(GENE_DASHES) or (genes and not analysis.curves):
        return group_lines(analysis, list(genes))
    if genes and analysis.curves:
        return pair_lines(analysis.curves, genes)
    return module_lines(analysis, *chosen) if (chosen := selected_module(analysis)) else []
