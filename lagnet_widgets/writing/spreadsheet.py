"""An Excel workbook: a sheet for each table, one that explains the columns, and one of settings."""

import io
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.timing.conditions import COURSE_KINDS
from lagnet_widgets.writing.tables import (
    TableName,
    condition_of,
    settings,
    table_of,
    tables_in,
    xml_names,
    xml_safe,
)

_SHEET_ROWS = 1_048_575
_WIDEST = 45  # characters


@cache
def _glossary() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("meanings.toml").read_text("utf-8"))


def _useful(name: TableName, table: pd.DataFrame) -> list[str]:
    """The columns that the sheet opens on."""
    about = _glossary()[name]
    wanted = about["shown"] + about.get("shown_without_verdict", []) * ("verdict" not in table)
    filled = (table.notna() & (table != "")).any() | table.empty
    return [name for name in wanted if filled.get(name)]


def _cell(sheet: Any, value: Any, *, bold: bool = False) -> Any:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    if not isinstance(value, str):
        return None if pd.isna(value) else bool(value) if isinstance(value, np.bool_) else value
    text = WriteOnlyCell(sheet, xml_safe(value))
    text.data_type = "s"
    if bold:
        text.font = Font(bold=True)
    return text


def _add_sheet(book: Any, title: str, table: pd.DataFrame, n_shown: int, widest: int = _WIDEST) -> None:
    """Columns past `n_shown` are folded away, where a program still finds them."""
    from openpyxl.utils import get_column_letter as letter

    sheet, n_columns = book.create_sheet(title), len(table.columns)
    for at, (name, column) in enumerate(table.items(), start=1):
        texts: Iterable[str] = (each for each in column.head(200) if isinstance(each, str))
        longest = max(8, len(str(name)) + 2, *map(len, texts))
        sheet.column_dimensions[letter(at)].width = min(widest, longest + 3)
    if n_shown < n_columns:
        sheet.column_dimensions.group(letter(n_shown + 1), letter(n_columns), hidden=True)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{letter(n_columns)}{len(table) + 1}"
    sheet.append([_cell(sheet, name, bold=True) for name in table.columns])
    for row in table.itertuples(index=False):
        sheet.append([_cell(sheet, value) for value in row])


def xlsx_bytes(analysis: Analysis, first: TableName) -> bytes:
    """Unlike a CSV, this keeps a spreadsheet from turning SEPT2 into a date or 007 into 7."""
    from openpyxl import Workbook

    if len(analysis.shown) > _SHEET_ROWS and first == "relationships":
        raise InputError(f"A worksheet holds {_SHEET_ROWS:,} rows. Raise the threshold, or export as .csv.")
    book, explained = Workbook(write_only=True), list[tuple[str, ...]]()
    data, condition = analysis.data, condition_of(analysis)
    spelled, words = xml_names(data._measured.genes), {"unit": data.time_unit or "the data's unit"}
    words |= {"within": f" in {condition}" * bool(condition), "reference": f", {data._reference}"}
    # The relationships may be very many, so they come only when asked for.
    for name in dict.fromkeys([first, *(it for it in tables_in(analysis) if it != "relationships")]):
        table = table_of(analysis, name)
        if name != first and name in ("genes", "differences"):
            differs = table.get("kind", pd.Series("", table.index)).isin(COURSE_KINDS)
            table = table[differs | (table["time"].notna() & (name == "genes"))]
            explained.append((name, "", "", _glossary()[name]["in_part"]))
        if spelled:
            table = table.replace(dict.fromkeys(("source", "target", "gene"), spelled))
        useful = _useful(name, table)
        table = table[[*useful, *table.columns.drop(useful)]]
        _add_sheet(book, name, table, len(useful))
        meanings = _glossary()["conditions"] | _glossary()[name]["meanings"]
        explained += [
            (name, it, "yes" if it in useful else "folded", meanings.get(it, "").format(**words))
            for it in table.columns
        ]
    guide = pd.DataFrame(explained, columns=["sheet", "column", "shown", "meaning"])
    _add_sheet(book, "columns", guide, len(guide.columns), widest=160)
    sheet = book.create_sheet("settings", 1)
    sheet.column_dimensions["A"].width = 28
    for row in settings(analysis).items():
        sheet.append([_cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
