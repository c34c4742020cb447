"""`read_expression` and `preview`."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import IO, Any, Protocol, TypeVar, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import completed, spelled_out
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.data.samples import Measured
from lagnet_widgets.reading.cleaning import tidy
from lagnet_widgets.reading.experiment import Experiment, read_experiment
from lagnet_widgets.reading.files import sources
from lagnet_widgets.reading.reading_options import (
    ArrayOptions,
    DecimalMark,
    Delimiter,
    Format,
    FrameOptions,
    Layout,
    Reading,
    ReadingOptions,
)
from lagnet_widgets.reading.sample_table.selection import SeveralSeries
from lagnet_widgets.reading.tables import objects


class AnnDataLike(Protocol):
    @property
    def obs(self) -> Any: ...

    @property
    def var(self) -> Any: ...


Source = (
    str
    | os.PathLike[str]
    | bytes
    | bytearray
    | memoryview
    | IO[bytes]
    | IO[str]
    | pd.DataFrame
    | AnnDataLike
    | Sequence[str | os.PathLike[str]]
)
_Data = TypeVar("_Data", bound=Expression)
_ENDINGS = re.compile(
    r"(?:\.(?:csv|tsv|tab|txt|xls[xm]?|ods|soft|gct|pcl|cdt|h5ad|gz|bz2|xz|zip))+$", re.IGNORECASE
)


@dataclass(frozen=True, kw_only=True)
class Preview:
    """How a source was understood. A field is None where it does not apply or reading stopped before it.

    `series` and `sheets` are those on offer, and `rows` the top left corner as text. `samples` has each
    sample's `time`, `unit`, `condition`, `replicate` and `batch`: write it with `to_csv`, correct it, and
    give it back as `samples=`.
    Exactly one of `expression` and `error` is set.
    """

    format: Format | None
    encoding: str | None
    delimiter: Delimiter | None
    decimal: DecimalMark | None
    layout: Layout | None
    sheet: str | None
    sheets: tuple[str, ...]
    series: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    expression: Expression | None
    error: str | None
    samples: pd.DataFrame | None = field(default=None, compare=False, repr=False)


@spelled_out
def read_expression(
    source: Source, *, name: str | None = None, **options: Unpack[ReadingOptions]
) -> Expression:
    """Read and clean expression data. Changes are listed in its `notes`; those that lose data also warn.

    Parameters
    ----------
    source
        A path, bytes, a file object, a DataFrame or an AnnData; the content tells the format. Or a folder or
        a list of paths, with one file for each sample.
    name
        What to call the data. By default, the name of the file.
    **options

    Returns
    -------
    Expression

    Raises
    ------
    InputError
        Naming the cause and the remedy.

    Examples
    --------
    >>> table = b"gene,0h_rep1,0h_rep2,2h_rep1,4h_rep1\\nA,1,2,5,3\\nB,4,4,1,2\\n"
    >>> data = lw.read_expression(table)
    >>> data.summary
    '2 genes × 3 times, 2 h apart'
    >>> data.samples["replicate"].tolist()
    [1, 2, 1, 1]
    """
    notes = Notes()
    expression = expression_from(source, Reading(completed(ReadingOptions, options)), name, notes)
    notes.warn()
    return expression


@spelled_out
def preview(source: Source, *, name: str | None = None, **options: Unpack[ReadingOptions]) -> Preview:
    """Read as `read_expression` does, but put any fault in the result, and never warn.

    Parameters
    ----------
    source, name
        As for `read_expression`.
    **options

    Returns
    -------
    Preview
        How the source was understood, with the `expression` or the `error`.
    """
    return previewed(
        lambda: Reading(completed(ReadingOptions, options)),
        lambda reading: expression_from(source, reading, name, Notes()),
    )[0]


def previewed(start: Callable[[], Reading], read: Callable[[Reading], Expression]) -> tuple[Preview, Reading]:
    reading, expression, message = Reading({}), None, None
    try:
        expression = read(reading := start())
    except (InputError, ImportError) as error:
        message = str(error)
    seen: dict[str, Any] = {each.name: getattr(reading, each.name, None) for each in fields(Preview)}
    seen["sheet"] = reading.sheet if reading.sheet in reading.sheets else None
    seen["samples"] = reading.as_sheet() if reading.as_sheet else None
    seen["expression"], seen["error"] = expression, message
    return Preview(**seen), reading


@spelled_out
def read_runs(source: Source, *, name: str | None = None, **options: Unpack[ReadingOptions]) -> Runs:
    """Read a file's series as separate runs, to be pooled: different experiments or subjects.

    Parameters
    ----------
    source, name
        As for `read_expression`. Here `series` lists the runs to keep, and none is averaged with another.
    **options

    Returns
    -------
    Runs

    Examples
    --------
    >>> table = b"gene,heat_0h,heat_1h,heat_2h,cold_0h,cold_1h,cold_2h\\nA,1,2,5,3,4,1\\nB,4,3,1,2,2,6\\n"
    >>> lw.read_runs(table).names
    ('heat', 'cold')
    """
    runs = runs_from(source, Reading(completed(ReadingOptions, options)), name, notes := Notes())
    notes.warn()
    return runs


def runs_from(source: Source, reading: Reading, name: str | None, notes: Notes) -> Runs:
    each = each_series(source, reading, notes)
    runs = {
        series: Expression(**tidy(measured, reading.options, its_notes), name=series)
        for series, (measured, its_notes) in each.items()
    }
    notes.losses = list(dict.fromkeys(loss for _, its_notes in each.values() for loss in its_notes.losses))
    return Runs(runs, name=without_endings(sources.name_of(source) if name is None else name))


def each_series(source: Source, reading: Reading, notes: Notes) -> dict[str, tuple[Measured, Notes]]:
    """To be pooled, so each subject is a series."""
    return read_experiment(source, reading, notes, subjects_apart=True).each(notes)


def each_condition(source: Source, reading: Reading, notes: Notes) -> dict[str, tuple[Measured, Notes]]:
    """The only series, or the one that was chosen, under the name "". Or else each of several."""
    experiment = read_experiment(source, reading, notes)
    try:
        return {"": (experiment.chosen(notes), notes)}
    except SeveralSeries:
        return experiment.each(notes)


def expression_from(source: Source, reading: Reading, name: str | None, notes: Notes) -> Expression:
    # The text of the cells is freed before any copy of the numbers is made.
    measured = read_experiment(source, reading, notes).chosen(notes)
    return Expression(**tidy(measured, reading.options, notes), name=title_of(source, reading, name))


def measured_frame(frame: pd.DataFrame, options: FrameOptions, notes: Notes) -> Measured:
    found = objects.plain_frame(frame, notes).without_totals(notes)
    return Experiment(found, Reading(completed(ReadingOptions, options)), notes).chosen(notes)


def expression_from_frame(kind: type[_Data], frame: pd.DataFrame, options: FrameOptions, name: str) -> _Data:
    check_type("frame", frame, pd.DataFrame, "See also from_array.")
    return _cleaned(kind, measured_frame(frame, options, notes := Notes()), options, notes, name)


def expression_from_array(
    kind: type[_Data], array: ArrayLike, genes: Sequence[object] | None, options: ArrayOptions, name: str
) -> _Data:
    reading, notes = Reading(completed(ReadingOptions, options)), Notes()
    measured = Experiment(objects.read_array(array, genes), reading, notes).chosen(notes)
    return _cleaned(kind, measured, options, notes, name)


def _cleaned(kind: type[_Data], measured: Measured, options: ArrayOptions, notes: Notes, name: str) -> _Data:
    expression = kind(**tidy(measured, completed(ArrayOptions, options), notes), name=name)
    notes.warn()
    return expression


def without_endings(name: str) -> str:
    return _ENDINGS.sub("", name)


def title_of(source: Source, reading: Reading, name: str | None) -> str:
    title = without_endings(sources.name_of(source) if name is None else name)
    if name is None and isinstance(series := reading.options["series"], str):
        title = ", ".join(filter(None, [title, series]))
    return title
