"""How one experiment's times are written, and where they lie on an axis."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import number
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.figures.chart import Axis

# Where the longest gap between samples is this many times the shortest, early events would be squeezed.
_UNEVEN = 4


@dataclass(frozen=True, eq=False)
class TimeScale:
    sampled: Floats
    unit: str

    @property
    def label(self) -> str:
        return f"time ({self.unit})" if self.unit else "time"

    @cached_property
    def decimals(self) -> int:
        """Enough for a fifth of the shortest gap between samples."""
        gaps = np.diff(self.sampled)  # There are none where the samples have no times.
        return -math.floor(math.log10(gaps.min() / 5) + 1e-9) if len(gaps) else 0

    def figure(self, time: float) -> str:
        return number(round(float(time), self.decimals) + 0.0, ".6g")

    def text(self, time: float) -> str:
        return f"{self.figure(time)} {self.unit}".strip()

    def span(self, low: float, high: float) -> str:
        return " to ".join(dict.fromkeys(map(self.figure, (low, high))))

    def estimate(self, row: Any) -> str:
        """A row's `time`, with its interval."""
        return f"{self.text(row.time)} ({self.span(row.time_low, row.time_high)})"

    @cached_property
    def _stretched(self) -> bool:
        gaps = np.diff(self.sampled)
        return bool(gaps.max() >= _UNEVEN * gaps.min() and gaps.max() > 0.2 * gaps.sum())

    def place(self, times: ArrayLike) -> Floats:
        """Very uneven samples are set evenly apart, and the ticks then name them."""
        times = np.asarray(times, np.float64)
        return np.interp(times, *self._stretch) if self._stretched else times

    @cached_property
    def _stretch(self) -> tuple[Floats, Floats]:
        """Times and their places. It is smooth, or each curve would have a corner at each sample."""
        from scipy.interpolate import PchipInterpolator

        places = np.arange(20 * len(self.sampled) - 19) / 20
        return PchipInterpolator(np.arange(len(self.sampled)), self.sampled)(places), places

    def axis(self, most_ticks: int = 12) -> Axis:
        places = self.place(self.sampled).round(9)
        axis = Axis.around(self.label, places)
        if not self._stretched:
            return replace(axis, ticks=min(7, most_ticks))
        named = np.unique(np.linspace(0, len(places) - 1, most_ticks).round().astype(int))
        names = tuple(number(time, "g") for time in self.sampled[named])
        return replace(axis, label=f"{self.label}, uneven steps", ticks=tuple(places[named]), names=names)


@remembered
def time_scale(data: Expression) -> TimeScale:
    return TimeScale(np.unique(data._measured.samples["time"].round(9)), data.time_unit or "")
