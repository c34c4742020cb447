"""What counts as a relationship, and how two series are lined up at a lag."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import numpy as np

from lagnet_widgets.common.arguments import check_choice, check_share, check_type, check_whole
from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.errors import Argument, InputError
from lagnet_widgets.common.options import Option
from lagnet_widgets.common.statistics import Transform, transformed
from lagnet_widgets.data.expression import Expression

Boundary = Literal["pad", "truncate"]
Measure = Literal["correlation", "distance"]

# Rank correlations hit round thresholds exactly, so comparisons allow for rounding.
TOLERANCE = 1e-9
FEWEST_POINTS = 3


@dataclass(frozen=True)
class Criterion:
    threshold: Annotated[float, Option("The least strength of a relationship.")]
    max_shift: Annotated[
        int, Option("Steps to shift each gene by. By default up to 3, by the series' length.", flag=True)
    ]
    boundary: Annotated[Boundary, Option("Repeat the end values, or compare overlaps.", "pad", flag=True)]
    transform: Annotated[Transform, Option("Compare ranks, or the values as given.", "rank", flag=True)]
    measure: Annotated[Measure, Option("What strength is made from.", "correlation", flag=True)]

    @property
    def max_lag(self) -> int:
        return 2 * self.max_shift if self.boundary == "pad" else self.max_shift

    def leader_steps(self, lag: int, shift: int, n_times: int) -> Integers:
        """The leader's times in the window of an edge. Those outside the series are padding."""
        return np.arange(n_times if self.boundary == "pad" else n_times - lag) - shift


def largest_shift(data: Expression, boundary: Boundary) -> int:
    n_times = min(data._lengths)
    if data.times is None:
        return 0
    return (n_times - 1) // 2 if boundary == "pad" else n_times - FEWEST_POINTS


def checked_criterion(
    data: Expression,
    threshold: float,
    max_shift: int | None,
    boundary: Boundary,
    transform: Transform,
    measure: Measure,
) -> Criterion:
    check_type("data", data, Expression, "Use read_expression, Expression.from_frame or .from_array.")
    check_choice("boundary", boundary, get_args(Boundary))
    check_choice("transform", transform, get_args(Transform))
    check_choice("measure", measure, get_args(Measure))
    n_times = min(data._lengths)
    if n_times < FEWEST_POINTS:
        raise InputError(f"A network needs at least {FEWEST_POINTS} samples, and the data have {n_times}.")
    if max_shift is None:
        max_shift = 0 if data.times is None else min(3, (n_times - 1) // 4)
    max_shift = check_whole("max_shift", max_shift, least=0)
    if max_shift > 0:
        data._need_times("Lags need", ", or use ", Argument(max_shift=0))
    if max_shift > (largest := largest_shift(data, boundary)):
        where = f"the shortest run's {n_times}" if len(data._runs) > 1 else n_times
        raise InputError(
            Argument(max_shift=max_shift),
            f" leaves too little overlap in {where} times. It counts time steps: "
            f"use at most {largest}, and preferably no more than {(n_times - 1) // 4}.",
        )
    return Criterion(check_share("threshold", threshold), max_shift, boundary, transform, measure)


def values_to_compare(data: Expression, transform: Transform) -> Floats:
    """`transformed` for any data: runs lie side by side, each ranked by itself."""
    if transform == "none":
        return data.matrix
    return np.hstack([transformed(run.matrix, transform) for run in data._runs])
