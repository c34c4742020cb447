"""A complete table of expression values, genes by evenly spaced times."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lagnet_widgets.common.arrays import Floats, read_only
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import as_html, as_text, counted, some_of, with_unit
from lagnet_widgets.common.errors import Argument, InputError, Part, Remedy
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.data.annotations import plain_table
from lagnet_widgets.data.gene_names import GeneNames
from lagnet_widgets.data.samples import Measured, Origin, sample_table
from lagnet_widgets.data.spacing import as_times, is_even, is_nearly_even
from lagnet_widgets.reading.reading_options import ArrayOptions, FrameOptions


class Expression:
    """Expression values that are ready for analysis: finite, with unique gene IDs, in time order.

    The constructor checks ready data and changes nothing. `from_frame`, `from_array` and `read_expression`
    clean data first, and list what they changed in `notes`.

    Parameters
    ----------
    values
        Genes by samples, indexed by gene ID.
    times
        One for each column, in even steps. Without them there are no lags.
    time_unit
        What to call the unit, such as "min".
    annotations
        Facts about the genes, indexed like `values`.
    notes
        Sentences to show with the data.
    name
        What to call the data.
    """

    _noun = "Expression"
    _reference: str | None = None  # the name of one of several conditions

    def __init__(
        self,
        values: pd.DataFrame,
        *,
        times: Sequence[float] | Floats | None = None,
        time_unit: str | None = None,
        annotations: pd.DataFrame | None = None,
        notes: Sequence[str] = (),
        name: str = "",
        _origin: Origin | None = None,
    ) -> None:
        self._matrix: Floats = read_only(_checked_matrix(values))
        self._genes = values.index.rename("gene")
        self._columns = values.columns
        in_order = _origin is not None and _origin.in_order
        self._times = None if times is None else read_only(_checked_times(times, values.shape[1], in_order))
        self._time_unit = time_unit
        self._annotations = _checked_annotations(annotations, self._genes)
        self._notes = tuple(notes)
        self._name = name
        if _origin is None:
            samples = sample_table([as_text(label) for label in self._columns], self._times)
            _origin = Origin(
                Measured(self._matrix, self._annotations, samples, time_unit), reading_notes=self._notes
            )
        elif np.array_equal(_origin.measured.values, self._matrix):
            _origin = replace(_origin, measured=replace(_origin.measured, values=self._matrix))
        self._origin = _origin

    @classmethod
    @spelled_out
    def from_frame(cls, frame: pd.DataFrame, *, name: str = "", **options: Unpack[FrameOptions]) -> Self:
        """Clean a frame with genes in rows, or with a column called time. Text columns become annotations.

        Parameters
        ----------
        frame
            Its column labels give the times, unless `times` does.
        name
            What to call the data.
        **options

        Returns
        -------
        Expression

        Examples
        --------
        >>> frame = pd.DataFrame({"0h": [1, 4], "2h": [3, 2], "4h": [2, 0]}, index=["A", "B"])
        >>> lw.Expression.from_frame(frame).summary
        '2 genes × 3 times, 2 h apart'
        """
        # Imported late: the readers build on this class.
        from lagnet_widgets.reading.reader import expression_from_frame

        return expression_from_frame(cls, frame, options, name)

    @classmethod
    @spelled_out
    def from_array(
        cls,
        array: ArrayLike,
        *,
        genes: Sequence[object] | None = None,
        name: str = "",
        **options: Unpack[ArrayOptions],
    ) -> Self:
        """Clean an array. Without `times` there are no lags.

        Parameters
        ----------
        array
            Genes by samples, in which NaN is missing.
        genes
            An ID for each row. By default G1, G2 and so on.
        name
            What to call the data.
        **options

        Returns
        -------
        Expression
        """
        from lagnet_widgets.reading.reader import expression_from_array

        return expression_from_array(cls, array, genes, options, name)

    @property
    def values(self) -> pd.DataFrame:
        """A copy of the values, genes by times."""
        return pd.DataFrame(self._matrix, index=self._genes, columns=self._columns, copy=True)

    @property
    def matrix(self) -> Floats:
        """The values as a read-only array."""
        return self._matrix

    @property
    def genes(self) -> "pd.Index[str]":
        """The IDs."""
        return self._genes

    @property
    def times(self) -> Floats | None:
        """One for each column of `values`, or None."""
        return self._times

    @property
    def time_step(self) -> float | None:
        """The time from one column to the next. None without times, or where lags count samples."""
        if self._times is None or self._origin.in_order:
            return None
        return float(np.ptp(self._times) / (len(self._times) - 1))

    @property
    def time_unit(self) -> str | None:
        """Such as "min", or None."""
        return self._time_unit

    @property
    def samples(self) -> pd.DataFrame:
        """A row for each measured sample, by its label: its `time`, `series` and `replicate`."""
        return self._measured.samples.copy()

    @property
    def labels(self) -> "pd.Series[str]":
        """The name that is shown for each ID: its symbol where the annotations have one, or else the ID."""
        return self._names.labels.copy()

    @property
    def left_out(self) -> "pd.Series[str]":
        """For each gene that was measured but is not here, by its ID, the reason."""
        reasons = self._why_left_out
        return pd.Series(reasons, name="reason", dtype=object).rename_axis("gene")

    @property
    def annotations(self) -> pd.DataFrame:
        """A copy of the facts about each gene."""
        return self._annotations.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """What was changed or left out on the way here."""
        return self._notes

    @property
    def name(self) -> str:
        """What the data are called."""
        return self._name

    @property
    def summary(self) -> str:
        """One line, such as "Yeast, alpha factor · 4,489 genes × 18 times, 7 min apart"."""
        design = f"{counted(self._lengths[0], 'sample')}, no times"
        if (times := self._times) is not None:
            step, unit = self.time_step, self._time_unit
            if step is None:
                design = f"{self._size} uneven times, {times.min():g} to {with_unit(times.max(), unit)}"
            elif all(is_even(times[run]) for run in self._slices):
                design = f"{self._size} times, {with_unit(step, unit)} apart"
            else:
                design = f"{self._size} times, about {with_unit(float(f'{step:.2g}'), unit)} apart"
        return " · ".join(filter(None, [self._name, f"{counted(len(self._genes), 'gene')} × {design}"]))

    @property
    def _size(self) -> str:
        """How many times there are, for the summary."""
        return f"{self._lengths[0]:,}"

    @property
    def _leading(self) -> "Expression":
        """What a network is built from."""
        return self

    @property
    def _runs(self) -> tuple["Expression", ...]:
        return (self,)

    @property
    def _lengths(self) -> tuple[int, ...]:
        return tuple(run.matrix.shape[1] for run in self._runs)

    @property
    def _slices(self) -> tuple[slice, ...]:
        """Each run's columns."""
        return tuple(slice(*ends) for ends in pairwise(accumulate(self._lengths, initial=0)))

    @property
    def _longest(self) -> "Expression":
        """Where lags count samples, this run's times stand for those of every run."""
        return max(self._runs, key=lambda run: run.matrix.shape[1])

    @property
    def _measured(self) -> Measured:
        return self._origin.measured

    @property
    def _is_prepared(self) -> bool:
        return all(run._origin.preparation for run in self._runs)

    @property
    @remembered
    def _names(self) -> GeneNames:
        return GeneNames(self._measured.annotations, self._genes)

    @property
    @remembered
    def _plain_annotations(self) -> pd.DataFrame:
        """Do not change it."""
        return plain_table(self._annotations)

    @property
    @remembered
    def _why_left_out(self) -> dict[str, str]:
        return {gene: reason for reason, genes in self._origin.left_out.items() for gene in genes}

    def _need_times(self, subject: str, *otherwise: Part) -> None:
        """`subject` is such as "Lags need"."""
        if self._times is None:
            cause = f"{subject} times, and these data have none. "
            raise InputError(cause, Remedy("times"), " when you load them", *otherwise, ".")

    def _lag_ranges(self, longest: int) -> Floats:
        """For each lag from 0 steps, the least and the most time that it can mean."""
        if (times := self._longest.times) is None or self.time_step is not None:
            return np.outer(np.arange(longest + 1.0), np.full(2, self.time_step or np.nan))
        spans = (times[lag:] - times[: len(times) - lag] for lag in range(longest + 1))
        return np.array([(span.min(), span.max()) for span in spans])

    def _duration(self, steps: int) -> str:
        least, most = (steps, steps) if self._times is None else self._lag_ranges(steps)[steps]
        span = f"{least:.4g}" if least == most else f"{least:.4g}–{most:.4g}"
        return f"{span} {self._time_unit or ''}".strip()

    def __repr__(self) -> str:
        return "\n".join([f"<{self._noun}: {self.summary}>", *(f"  {note}" for note in self._notes)])

    def _repr_html_(self) -> str:
        head = pd.DataFrame(self._matrix[:5], index=self._genes[:5], columns=self._columns)
        return as_html(self.summary, head, self._notes)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickle forgets that an array was read-only.
        self.__dict__.update(state)
        for array in (self._matrix, self._times, self._measured.values):
            if array is not None:
                read_only(array)


def _checked_matrix(values: pd.DataFrame) -> Floats:
    remedy = "Expression.from_frame cleans such data."
    if not isinstance(values, pd.DataFrame) or values.empty:
        raise InputError(
            "Expression takes a DataFrame with a row for each gene; see also Expression.from_array."
        )
    if others := [gene for gene in values.index if not isinstance(gene, str) or not gene]:
        raise InputError(f"Gene IDs must be text, unlike {some_of(map(repr, others))}. {remedy}")
    if values.index.has_duplicates:
        raise InputError(
            f"Gene IDs are repeated: {some_of(values.index[values.index.duplicated()])}. {remedy}"
        )
    try:
        matrix = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"Values must be numbers ({error}). {remedy}") from error
    finite = np.asarray(np.isfinite(matrix).all(axis=1))
    if not finite.all():
        raise InputError(f"Values are missing or infinite in {some_of(values.index[~finite])}. {remedy}")
    return matrix


def _checked_times(times: Sequence[float] | Floats, columns: int, in_order: bool) -> Floats:
    numbers = as_times(times)
    if len(numbers) != columns:
        raise InputError(
            Argument("times"), f" has {len(numbers)} values for {columns} columns. Give one for each."
        )
    if not ((np.diff(numbers) > 0).all() if in_order else is_nearly_even(numbers)):
        raise InputError(
            f"Times must increase in even steps, unlike {some_of((f'{time:g}' for time in numbers), 8)}. "
            "Expression.from_frame sorts times, averages replicates and can interpolate."
        )
    return numbers


def _checked_annotations(annotations: pd.DataFrame | None, genes: "pd.Index[str]") -> pd.DataFrame:
    if annotations is None:
        return pd.DataFrame(index=genes)
    if not annotations.index.equals(genes):
        raise InputError(
            "Annotations must be indexed like the genes. Pass annotations.reindex(values.index)."
        )
    return annotations.set_axis(genes).copy()
