"""Tables with a row for each gene: which columns hold IDs, annotations and samples."""

import re

import numpy as np

from lagnet_widgets.common.arrays import Integers, Mask
from lagnet_widgets.common.display import counted, some_of
from lagnet_widgets.common.errors import Argument, InputError, Remedy
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.reading.cells import Cells
from lagnet_widgets.reading.labels import vocabulary
from lagnet_widgets.reading.reading_options import Reading, listed, named_columns
from lagnet_widgets.reading.tables.raw_table import Attribute, RawTable, joined


def genes_in_rows(
    header: list[Attribute],
    cells: Cells,
    reading: Reading,
    notes: Notes,
    *,
    genes: list[str] | None = None,
    lines: Integers | None = None,
) -> RawTable:
    """`header` has one named entry for each header row."""
    labels = np.array(joined(header), dtype=object)
    numbers, words = cells.is_number.sum(axis=0), cells.is_word.sum(axis=0)
    known = np.array(vocabulary.describe_genes(labels.tolist()), dtype=bool)
    known |= np.array([vocabulary.means_replicate(label) for label in labels], dtype=bool)
    numeric, shapes = (numbers > words) & ~known, [re.sub(r"-?\d+(?:[.,]\d+)?", "#", it) for it in labels]
    numbered = np.array(["#" in shape for shape in shapes], dtype=bool)
    usual = {shapes[at] for at in np.flatnonzero(numeric & numbered)}
    like_sample = np.array([shape in usual for shape in shapes], dtype=bool)
    unused, filled = np.ones(len(labels), dtype=bool), numbers + words > 0
    if genes is None:
        genes, used = _gene_ids(labels.tolist(), cells, like_sample, notes)
        unused[used] = False
    # A column that is labelled like the samples is one, so that words in it are reported.
    is_sample = unused & filled & (numeric | like_sample)
    if not is_sample.any():
        is_sample = unused & filled & ~known & numbered
    if not is_sample.any():
        raise InputError(
            f"No column holds expression values: {some_of(map(repr, labels), 8) or 'there are none'}. "
            "Give a table with a column of numbers for each time, or check ",
            Argument("delimiter", "decimal", "layout"),
        )
    is_sample[is_sample] = _best_measures(labels[is_sample].tolist(), reading, notes)
    known |= _on_another_scale(cells, is_sample & like_sample, is_sample & ~numbered)
    is_sample &= like_sample | ~known
    if (is_empty := unused & ~filled & like_sample).any():
        notes.add(f"Left out {counted(int(is_empty.sum()), 'empty column')}: {some_of(labels[is_empty])}.")
    if len(aside := labels[unused & known & (numbers > words) & ~is_sample]):
        notes.add(f"Kept as annotations, not as samples: {some_of(aside, 8)}.")
    annotations = [
        (labels[position] or f"column {position + 1}", cells.column_text(position))
        for position in np.flatnonzero(unused & filled & ~is_sample).tolist()
    ]
    # The labels of empty columns are evidence too: without CT6.1, CT6.2 looks like a decimal time.
    positions = np.flatnonzero(is_sample | is_empty).tolist()
    # A slice shares memory with the table, where a list of positions would copy it.
    together = positions[-1] - positions[0] + 1 == len(positions)
    return RawTable(
        genes,
        [(name, [row[at] for at in positions]) for name, row in header],
        cells[:, slice(positions[0], positions[-1] + 1) if together else positions],
        annotations,
        None if lines is None else lines[:, None],
        empty=np.flatnonzero(is_empty[positions]).tolist(),
    )


def _best_measures(labels: list[str], reading: Reading, notes: Notes) -> list[bool]:
    """A mean is never averaged with its bounds, nor a count with its TPM."""
    if lesser := vocabulary.lesser_measures(labels, None):
        reading.value_columns = tuple(
            dict.fromkeys(filter(None, (vocabulary.measure_in(it)[1] for it in labels)))
        )
    if asked := named_columns("value_column", reading.options, reading.value_columns):
        lesser = vocabulary.lesser_measures(labels, asked[0])
    if any(vocabulary.measure_in(it)[1] in lesser.values() for it in listed(reading.options.get("series"))):
        lesser = {}
    if lesser:
        notes.add(
            f"Left out {counted(len(lesser), 'column')} with other measures of the same samples: "
            f"{some_of((labels[at] for at in lesser), 6)}. To read those, ",
            Remedy(value_column=next(iter(lesser.values())) or ...),
        )
    return [at not in lesser for at in range(len(labels))]


def _on_another_scale(cells: Cells, samples: Mask, others: Mask) -> Mask:
    """Of the `others`, those that are far larger than all samples, as a position in the genome is."""
    if samples.sum() < 3 or not others.any():
        return np.zeros_like(others)
    sizes = np.quantile(np.abs(np.nan_to_num(cells.numbers[:: cells.shape[0] // 2000 + 1])), 0.75, axis=0)
    return np.asarray(others & (sizes > 50 * max(1, sizes[samples].max())))


def _gene_ids(
    labels: list[str], cells: Cells, like_sample: Mask, notes: Notes
) -> tuple[list[str], list[int]]:
    """The IDs, and the columns that they use up."""
    first = cells.numbers[:, 0]
    count = len(first)
    candidates = [at for at, label in enumerate(labels) if vocabulary.means_gene(label)]
    if 0 in candidates:
        return cells.column_text(0), [0]
    named = max(candidates, key=lambda at: len(set(cells.column_text(at))), default=None)
    numbers_rows = count > 1 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    if numbers_rows and len(labels) > 1 and (1 in candidates or cells.is_word[:, 1].all()):
        return cells.column_text(1), [0, 1]
    # Fractions are no IDs, unless a heading says so or the other labels are of another kind.
    like_others = bool(labels[0]) and not any(re.search(r"\d", label) for label in labels)
    fractions = bool(np.nansum(first % 1)) and like_others and not vocabulary.describe_genes(labels[:1])[0]
    holds_values = not cells.is_word[:, 0].any() and (like_sample[0] or fractions)
    if named is not None and len(set(cells.column_text(named))) > 2 * len(set(cells.column_text(0))):
        return cells.column_text(named), [named]
    is_id_like = cells.is_word[:, 0].all() and len(set(cells.column_text(0))) == count
    if named is not None and (holds_values or (vocabulary.describe_genes(labels[:1])[0] and not is_id_like)):
        return cells.column_text(named), [named]
    if holds_values:
        if (text := np.flatnonzero(cells.is_word.all(axis=0)).tolist()) and count:
            return cells.column_text(text[0]), text[:1]
        notes.add("No column holds gene IDs, so the genes are numbered.")
        return [f"gene {row + 1}" for row in range(count)], []
    return cells.column_text(0), [0]
