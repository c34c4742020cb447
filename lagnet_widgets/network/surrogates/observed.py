"""A run at the times that were measured, and what was made up: filled gaps and interpolated times."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lagnet_widgets.common.arrays import Floats, Integers, Mask
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.spacing import interpolate


@dataclass(frozen=True, eq=False)
class Observed:
    values: Floats  # genes × measured times
    times: Floats | None
    filled: Mask  # which of the values no sample gave
    interpolated: bool
    uneven: bool

    @classmethod
    def of(cls, run: Expression) -> Self:
        measured, before = run._measured, run._origin.interpolated
        values, times = (before.values, before.times) if before else (run.matrix, run.times)
        filled = np.isnan(measured.values)[measured.genes.get_indexer(run.genes)]
        if not filled.any():
            filled = np.zeros(values.shape, bool)
        elif times is not None and measured.times is not None:
            filled = np.column_stack([filled[:, measured.times == time].all(axis=1) for time in times])
        return cls(values, times, filled, bool(before), bool(before) or run._origin.in_order)

    @property
    def is_whole(self) -> bool:
        return not (self.interpolated or self.filled.any())

    def varying_ranks(self) -> Floats:
        return transformed(self.values[self.values.min(axis=1) < self.values.max(axis=1)], "rank")

    def refilled(self, series: Floats, genes: Integers | slice = slice(None)) -> Floats:
        """A series for each of the genes, with that gene's gaps filled as reading fills them."""
        if not (gaps := self.filled[genes]).any():
            return series
        if self.times is None:
            return np.where(gaps, series.mean(axis=1, where=~gaps, keepdims=True), series)
        steps, end = np.arange(len(self.times)), len(self.times)
        before = np.maximum.accumulate(np.where(gaps, -1, steps), axis=1)[gaps]
        after = np.minimum.accumulate(np.where(gaps, end, steps)[:, ::-1], axis=1)[:, ::-1][gaps]
        before, after = np.where(before < 0, after, before), np.where(after == end, before, after)
        rows, columns = gaps.nonzero()
        span = np.where(after > before, self.times[after] - self.times[before], np.inf)
        share, series = (self.times[columns] - self.times[before]) / span, series.copy()
        series[gaps] = series[rows, before] + share * (series[rows, after] - series[rows, before])
        return series

    def completed(self, values: Floats) -> Floats:
        """Other values at the measured times, made into a matrix like the run's."""
        values = self.refilled(values)
        return interpolate(values, self.times)[0] if self.interpolated and self.times is not None else values

    def autocorrelation(self) -> Floats:
        """Of each gene's ranks, between measured neighbours. Over all orders of the values its mean is 0."""
        ranks = np.ma.masked_invalid(transformed(np.where(self.filled, np.nan, self.values), "rank"))
        return np.ma.filled(
            1 - ((ranks[:, 1:] - ranks[:, :-1]) ** 2).mean(axis=1) / ranks.var(axis=1, ddof=1) / 2, 0
        )
