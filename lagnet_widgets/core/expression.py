"""A complete table of expression values, genes by evenly spaced times."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lagnet_widgets.core.arrays import Floats, read_only


class Expression:
    """Expression values that are ready for analysis: finite, with unique gene IDs, in time order."""

    def __init__(
        self,
        values: pd.DataFrame,
        *,
        times: Sequence[float] | Floats | None = None,
        time_unit: str | None = None,
        annotations: pd.DataFrame | None = None,
        notes: Sequence[str] = (),
        name: str = "",
    ) -> None:
        self._matrix: Floats = read_only(np.array(values, dtype=np.float64, order="C"))
        self._genes = values.index.rename("gene")
        self._columns = values.columns
        self._times = None if times is None else read_only(np.array(times, dtype=np.float64))
        self._time_unit = time_unit
        self._annotations = pd.DataFrame(index=self._genes) if annotations is None else annotations.copy()
        self._notes = tuple(notes)
        self._name = name

    @property
    def values(self) -> pd.DataFrame:
        return pd.DataFrame(self._matrix, index=self._genes, columns=self._columns, copy=True)

    @property
    def matrix(self) -> Floats:
        return self._matrix

    @property
    def genes(self) -> "pd.Index[str]":
        return self._genes

    @property
    def times(self) -> Floats | None:
        return self._times

    @property
    def time_step(self) -> float | None:
        return None if self._times is None else float(np.ptp(self._times) / (len(self._times) - 1))

    @property
    def time_unit(self) -> str | None:
        return self._time_unit

    @property
    def annotations(self) -> pd.DataFrame:
        return self._annotations.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        return self._notes

    @property
    def name(self) -> str:
        return self._name
