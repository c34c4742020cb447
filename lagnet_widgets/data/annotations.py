"""Annotations in the few types that every table, graph and menu can hold."""

import math
import re
from collections import Counter
from numbers import Integral, Real

import numpy as np
import pandas as pd

from lagnet_widgets.common.display import as_text, counted, some_of
from lagnet_widgets.common.notes import Notes


def _plain(value: object) -> str | float | None:
    if value is None or isinstance(value, str):
        return value and str(value)
    if isinstance(value, float) and math.isnan(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral) and not isinstance(value, np.timedelta64):
        return int(value)
    if isinstance(value, Real) and not isinstance(value, np.timedelta64) and math.isfinite(value):
        return float(value)
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        items = [as_text(item) for item in (value.ravel() if isinstance(value, np.ndarray) else value)]
        return "; ".join(sorted(items) if isinstance(value, set | frozenset) else items) or None
    return as_text(value) or None


def plain_table(given: pd.DataFrame) -> pd.DataFrame:
    """Distinct names, and cells that are text, finite numbers, truth values or None."""
    names = unique_ids([name if isinstance(name, str) else str(name) for name in given.columns], Notes())
    columns = {
        name: np.array([_plain(value) for value in column.tolist()], dtype=object)
        for name, (_, column) in zip(names, given.items(), strict=True)
    }
    return pd.DataFrame(columns, index=given.index, dtype=object)


_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|sept|oct|nov|dec)"

_DATE = re.compile(
    rf"\d\d?[-. /]{{1,2}}{_MONTH}(?:[-/]\d{{2,4}})?"
    rf"|{_MONTH}-\d\d|\d{{4}}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{{4}}",
    re.IGNORECASE,
)


def unique_ids(genes: list[str], notes: Notes) -> list[str]:
    """Name blank IDs, and number the second and later rows of a repeated one."""
    if blank := [row + 1 for row, gene in enumerate(genes) if not gene]:
        names = some_of(f"gene {row}" for row in blank)
        notes.add(f"Named {counted(len(blank), 'gene')} with no ID by position: {names}.")
        genes = [gene or f"gene {row + 1}" for row, gene in enumerate(genes)]
    if dates := [gene for gene in genes if _DATE.fullmatch(gene)]:
        notes.add(
            f"Some IDs look like spreadsheet dates, made from names such as SEPT2: {some_of(dates)}. "
            "They are kept as they are."
        )
    taken = set(genes)
    if len(taken) == len(genes):
        return genes
    copies: Counter[str] = Counter()
    unique, renamed = [], []
    for gene in genes:
        copies[gene] += 1
        name = gene
        if copies[gene] > 1:
            while (name := f"{gene} ({copies[gene]})") in taken:
                copies[gene] += 1
            taken.add(name)
            renamed.append(name)
        unique.append(name)
    notes.add(
        f"Told repeated IDs apart by numbering {counted(len(renamed), 'later row')}: {some_of(renamed)}."
    )
    return unique
