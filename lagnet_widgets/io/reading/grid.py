"""Rows of text, from a file or a sheet, packed into one array."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lagnet_widgets.core import limits
from lagnet_widgets.core.arrays import Integers
from lagnet_widgets.core.cells import TEXT, Texts
from lagnet_widgets.core.errors import InputError
from lagnet_widgets.core.measurements import check_gene_count
from lagnet_widgets.core.notes import shortened
from lagnet_widgets.io.reading.options import PREVIEW_COLUMNS, PREVIEW_ROWS, Reading

Row = tuple[int, list[str]]
_BLOCK_CELLS = 50_000
# Room for titles, metadata and notes around the largest table allowed.
_SPARE = 1_000
_WIDEST_LONG_FORM = 30


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. `widths` counts each row's cells before it was padded."""

    text: Texts
    lines: Integers
    widths: Integers
    ends_mid_line: bool = False

    def __len__(self) -> int:
        return len(self.text)

    def row(self, position: int) -> list[str]:
        return list(self.text[position].tolist())

    def rows(self, key: Any) -> "Grid":
        return replace(self, text=self.text[key], lines=self.lines[key], widths=self.widths[key])


def pack(rows: Iterable[Row], reading: Reading) -> Grid:
    """Work block by block, since a Python string for every cell would take several times the memory."""
    blocks: list[Texts] = []
    cells: list[str] = []
    lines: list[int] = []
    widths: list[int] = []
    reading.rows = ()
    for line, row in rows:
        row = list(map(str.strip, row))
        if not any(row):
            continue
        if len(lines) < PREVIEW_ROWS:
            reading.rows += (tuple(shortened(cell, 200) for cell in row[:PREVIEW_COLUMNS]),)
        cells += row
        lines.append(line)
        widths.append(len(row))
        if len(cells) >= _BLOCK_CELLS:
            _check_shape(len(lines), len(row), reading)
            blocks.append(np.array(cells, dtype=TEXT))
            cells = []
    if not lines:
        raise InputError(
            "The file is empty. Give a table with a row for each gene and a column for each time."
        )
    blocks.append(np.array(cells, dtype=TEXT))
    return Grid(_padded(blocks, np.array(widths), lines), np.array(lines), np.array(widths))


def _check_shape(rows: int, width: int, reading: Reading) -> None:
    """Stop early at a table that no layout could bring within the limits."""
    if width > limits.MAX_GENES + _SPARE:
        check_gene_count(width - 1)
    if rows > limits.MAX_GENES + _SPARE and width > _WIDEST_LONG_FORM and reading.layout != "long":
        check_gene_count(rows, at_least=True)


def _padded(blocks: list[Texts], widths: Integers, lines: list[int]) -> Texts:
    width = int(widths.max())
    if len(widths) * width > max(2_000_000, 20 * int(widths.sum())):
        raise InputError(
            f"Line {lines[int(widths.argmax())]} has {width:,} cells, far more than the others. "
            "Remove that line, or check delimiter=."
        )
    text = np.zeros((len(widths), width), dtype=TEXT)
    ends = np.cumsum(widths)
    row = 0
    while blocks:
        block = blocks.pop(0)
        stop = int(np.searchsorted(ends, len(block) + (ends[row - 1] if row else 0), side="right"))
        text[row:stop][np.arange(width) < widths[row:stop, None]] = block
        row = stop
    return text
