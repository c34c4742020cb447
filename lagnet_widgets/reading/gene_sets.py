"""Named sets of genes, from a GMT file, a mapping or an annotation; and regulators' targets."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.common.display import as_text, shortened, some_of
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.annotations import _plain
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.reading.cells import parse_number
from lagnet_widgets.reading.files import sources
from lagnet_widgets.reading.files.plain_files import Rows, from_the_header, read_rows, read_text

GeneSets = Mapping[str, Iterable[str]] | str | os.PathLike[str] | bytes
Targets = pd.DataFrame | GeneSets

# The names of terms hold commas, so a comma parts only accessions such as GO:0007049.
_BETWEEN_TERMS = re.compile(r"\s*(?:[;|]|///|,(?=\s*[A-Z]+:\d))\s*")
# Enrichr writes CLN2,1.0. Three of yeast's symbols only look like that.
_WEIGHTED = re.compile(r"(?i)(ADE5,7|ARG5,6|DUR1,2|.+?)(?:\s*,\s*[-+−]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)*")
# Best first. OmniPath's source and target are proteins' accessions, beside columns of symbols.
_HEADINGS = {
    "source": ("sourcegenesymbol", "source", "regulator", "tf", "transcriptionfactor", "from"),
    "target": ("targetgenesymbol", "target", "targetgene", "targets", "gene", "to"),
    "weight": ("weight", "mor", "sign", "mode", "effect"),
}
_SIGNS = {
    1.0: r"\+|up|activat\w+|stimulat\w+",
    -1.0: r"[-−–]|down|repress\w+|inhibit\w+",
    np.nan: "unknown|both",
}
_FORM_OF_TARGETS = (
    "Give a table headed source, target and perhaps weight, or a GMT file with a line for each regulator."
)


def read_gmt(source: str | os.PathLike[str] | bytes) -> dict[str, tuple[str, ...]]:
    """A line holds a name, a description and genes, with tabs between. Lines of one name are joined."""
    sets: dict[str, tuple[str, ...]] = {}
    for number, cells in _gmt_lines(source):
        if not cells[0] or len(cells) < 2:
            raise InputError(
                f"Line {number} is not a gene set: {shortened(' '.join(cells))!r}. Each line of a GMT file "
                "has a name, a description and then the genes, with tabs between them."
            )
        genes = (
            found[1] if "," in gene and (found := _WEIGHTED.fullmatch(gene)) else gene for gene in cells[2:]
        )
        sets[cells[0]] = tuple(dict.fromkeys([*sets.get(cells[0], ()), *filter(None, genes)]))
    if not any(sets.values()):
        raise InputError("The file has no gene set. In a GMT file, a line's genes start in its third column.")
    return sets


def _gmt_lines(source: Any) -> list[tuple[int, list[str]]]:
    if sources.workbook_format(sources.load(source)):
        rows = read_rows(source, "The GMT file")
    else:
        lines = re.split(r"\r\n?|\n", read_text(source, "The GMT file"))
        rows = [[_unquoted(cell.strip()) for cell in line.split("\t")] for line in lines]
    return [(at, row) for at, row in enumerate(rows, start=1) if any(row) and not row[0].startswith("#")]


def _unquoted(cell: str) -> str:
    """R quotes every cell, and a spreadsheet those with a comma."""
    return cell[1:-1].replace('""', '"').strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def named_sets(gene_sets: GeneSets, data: Expression) -> dict[str, list[str]]:
    annotations = data._measured.annotations
    columns = list(map(str, annotations.columns))
    if isinstance(gene_sets, str) and gene_sets in columns:
        return _from_annotation(annotations.iloc[:, columns.index(gene_sets)])
    if isinstance(gene_sets, str) and not Path(gene_sets).suffix and not os.path.exists(gene_sets):  # noqa: PTH110
        known = f"The annotations are {some_of(columns, 8)}." if columns else "There are no annotations."
        raise InputError(f"{shortened(gene_sets)!r} is neither a GMT file nor an annotation. {known}")
    if isinstance(gene_sets, str | os.PathLike | bytes):
        gene_sets = read_gmt(gene_sets)
    if not isinstance(gene_sets, Mapping):
        raise InputError(
            "gene_sets must be the path of a GMT file, a dictionary of lists of genes, or the name of an "
            f"annotation, not a {type(gene_sets).__name__}."
        )
    return {str(term): gene_list(f"The gene set {term!r}", genes) for term, genes in gene_sets.items()}


def gene_list(what: str, genes: object) -> list[str]:
    if isinstance(genes, str | bytes) or not isinstance(genes, Iterable):
        raise InputError(f"{what} must be a list of IDs or names, not a {type(genes).__name__}.")
    return [gene if isinstance(gene, str) else as_text(gene) for gene in genes]


def _from_annotation(column: "pd.Series[Any]") -> dict[str, list[str]]:
    sets: dict[str, list[str]] = {}
    for gene, cell in zip(column.index.tolist(), column.tolist(), strict=True):
        for term in filter(None, _BETWEEN_TERMS.split(as_text(_plain(cell)).strip())):
            sets.setdefault(term, []).append(gene)
    return sets


def read_targets(targets: Targets) -> pd.DataFrame:
    """A row for each `source` and `target`, with a `weight` that is NaN where the sign is not known."""
    if isinstance(targets, Mapping):
        sets = {str(name): gene_list(f"The targets of {name!r}", genes) for name, genes in targets.items()}
        links = [(name, gene, "") for name, genes in sets.items() for gene in genes]
    elif isinstance(targets, pd.DataFrame):
        links = _links(read_rows(targets))
    elif not isinstance(targets, str | os.PathLike | bytes):
        raise InputError(f"The targets cannot be a {type(targets).__name__}. {_FORM_OF_TARGETS}")
    elif _is_gmt(targets):
        return read_targets(read_gmt(targets))
    else:
        links = _links(read_rows(targets, "The table of targets", lambda top: any(map(_roles, top))))
    table = pd.DataFrame(links, columns=list(_HEADINGS), dtype=object)
    table = table[(table["source"] != "") & (table["target"] != "")]
    weights = {cell: _weight(cell) for cell in table["weight"].unique()}
    table = table.assign(weight=table["weight"].map(weights).astype(np.float64))
    # As in decoupler, a weight of 0 is no link: a matrix made into a list is mostly those.
    if (table := table[table["weight"] != 0]).empty:
        raise InputError(f"No regulator has a target. {_FORM_OF_TARGETS}")
    return table.reset_index(drop=True)


def _is_gmt(source: Any) -> bool:
    """An upload may have no name. In a list of links with no header, the regulators repeat."""
    if ".gmt" in sources.name_of(source).casefold():
        return True
    if sources.workbook_format(sources.load(source)):
        return False
    lines = read_text(source, "The table of targets")[:1_000_000].splitlines()
    rows = [line.split("\t") for line in lines if line.strip() and not line.startswith("#")]
    wide = [row for row in rows if len(row) > 2]
    return not any(map(_roles, rows[:30])) and len({row[0] for row in wide}) > 0.9 * len(rows)


def _roles(header: list[str]) -> dict[str, int]:
    """The column of each of `_HEADINGS`, if this row has a source and a target."""
    cells = [re.sub(r"[^a-z]", "", cell.casefold()) for cell in header[:50]]
    found = {role: cells.index(it) for role, words in _HEADINGS.items() for it in words[::-1] if it in cells}
    return found if {"source", "target"} <= found.keys() else {}


def _links(rows: Rows) -> list[tuple[str, str, str]]:
    header, *body = from_the_header(rows, lambda row: bool(_roles(row)))
    if not (at := _roles(header)):
        raise InputError(
            f"The table of targets names no source and target: it starts with {some_of(header, 4)}. "
            f"{_FORM_OF_TARGETS}"
        )
    return [
        (row[at["source"]], row[at["target"]], row[at["weight"]] if "weight" in at else "") for row in body
    ]


def _weight(cell: str) -> float:
    signs = (sign for sign, words in _SIGNS.items() if re.fullmatch(words, cell, re.IGNORECASE))
    if (weight := next(signs, parse_number(cell.replace(",", ".")))) is None:
        raise InputError(
            f"The table of targets has the weight {shortened(cell)!r}. A weight is a number: above 0 if the "
            "regulator activates the target, and below if it represses it. Leave it empty if unknown."
        )
    return weight
