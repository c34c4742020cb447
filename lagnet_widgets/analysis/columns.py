"""The columns of the table of relationships. One entry here reaches the screen, sorting and every export."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from lagnet_widgets.analysis.results import Results, Testing
from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import likelihood_text, number, p_text, percent
from lagnet_widgets.common.statistics import benjamini_hochberg
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.spacing import is_even
from lagnet_widgets.network.evidence.probabilities import evidence_columns
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.replicates import replicate_support
from lagnet_widgets.network.surrogates.generators import Null


@dataclass(frozen=True)
class Context:
    """What a column can depend on, besides the edges themselves."""

    results: Results
    threshold: float
    lagged_only: bool
    testing: Testing

    @property
    def data(self) -> Expression:
        return self.results.cached.data


Values = Callable[[Network, Context], ArrayLike | None]


@dataclass(frozen=True)
class Column:
    name: str
    values: Values | None = None  # None for a column of `Network.edges`; it gives None while it is unknown
    heading: str = ""  # empty for a column that only exports have
    text: Callable[[Any, Context], str] | None = None  # of a row of the table; by default, its own value
    hint: str = ""
    rising: bool = False  # whether the first click sorts it upwards
    detail: bool = False  # whether it is on screen only with `all_columns`
    in_tooltip: bool = False
    heading_without_lags: str | None = None
    stands_for: str = ""  # a column whose place it takes on screen


@remembered
def _names(data: Expression) -> NDArray[np.object_] | None:
    labels = data._names.labels
    return None if (labels == labels.index).all() else labels.to_numpy(object)


def _gene_columns(end: str, heading: str, heading_without_lags: str) -> tuple[Column, Column]:
    def names(edges: Network, known: Context) -> NDArray[np.object_] | None:
        return None if (labels := _names(known.data)) is None else labels[edges._links[end]]

    by_id = Column(end, heading=heading, rising=True, heading_without_lags=heading_without_lags)
    return by_id, replace(by_id, name=f"{end}_name", values=names, stands_for=end)


@remembered
def _judged(edges: Network, results: Results) -> dict[str, NDArray[Any]]:
    evidence = results.evidence_of(edges)
    return {} if evidence is None else evidence_columns(edges, evidence)


def _evidence_column(name: str, heading: str = "", **details: Any) -> Column:
    return Column(name, lambda edges, known: _judged(edges, known.results).get(name), heading, **details)


def delay_text(low: float, high: float, data: Expression) -> str:
    """Where the times are only nearly even, a delay has no more digits than they do."""
    ends = [
        number(end if _is_exact(data) else float(f"{end:.2g}"), ".4g") for end in dict.fromkeys([low, high])
    ]
    return f"{' to '.join(ends)} {data.time_unit or ''}".strip()


@remembered
def _is_exact(data: Expression) -> bool:
    times = data._longest.times
    return times is None or data.time_step is None or is_even(times)


def _delay_column(name: str, heading: str = "", **details: Any) -> Column:
    def values(edges: Network, known: Context) -> ArrayLike | None:
        return None if (delays := known.results.delays(edges)) is None else delays[name].to_numpy()

    return Column(name, values, heading, **details)


_support = remembered(replicate_support)


def _support_of(count: str) -> Values:
    def values(edges: Network, known: Context) -> ArrayLike | None:
        support = _support(known.results.cached)
        return support and getattr(support, count)[edges._labels]

    return values


def _r_other(edges: Network, known: Context) -> Floats | None:
    comparison = known.results.comparison
    return comparison._r[edges._labels] if comparison else None


def _recurs(edges: Network, known: Context) -> Any:
    r_other, recurs = _r_other(edges, known), known.results.recurs(edges)
    return None if r_other is None or recurs is None else pd.arrays.BooleanArray(recurs, np.isnan(r_other))


def _q_column(null: Null, heading: str, way: str) -> Column:
    return Column(
        f"q_{null}",
        lambda edges, known: known.results.q_values(edges, null, lagged=known.lagged_only),
        heading,
        # That no null network had so strong an edge does not make this one certain.
        lambda row, _: percent(q_value) if (q_value := getattr(row, f"q_{null}")) else "≈0%",
        f"The lowest share of chance relationships at any threshold that keeps this one, {way}",
        rising=True,
        detail=True,
    )


def _p_values(edges: Network, known: Context) -> Floats | None:
    tested = known.testing in known.results.lag_tests
    return known.results.p_values(edges, known.testing) if tested else None


def _p_adjusted(edges: Network, known: Context) -> Floats | None:
    """Among all lags at the threshold, so it is unknown until all are tested."""
    network = known.results.cached.at(known.threshold)
    if (p_values := _p_values(network, known)) is None:
        return None
    if len(known.results.untested(network, known.testing)):
        return np.full(len(edges), np.nan)
    # An edge below the threshold has none.
    return np.append(benjamini_hochberg(p_values), np.nan).take(edges._labels, mode="clip")


COLUMNS = {
    column.name: column
    for column in (
        *_gene_columns("source", "leading gene", "gene"),
        *_gene_columns("target", "following gene", "partner"),
        _delay_column(
            "verdict",
            "order",
            hint="Whether the first gene changes before the second, by their curves",
            rising=True,
        ),
        # figures/edge_table.py writes its cells, with the digits of the time axis.
        _delay_column(
            "delay",
            "delay",
            hint="How long after the first gene the second changes, with a 90% interval",
        ),
        *map(_delay_column, ("delay_low", "delay_high")),
        Column("lag", None, "lag", lambda row, known: lag_text(known.data, row.lag), heading_without_lags=""),
        Column("r", None, "r", lambda row, _: number(row.r, "+.3f"), "Their correlation at that lag"),
        Column("strength", None, "strength", lambda row, _: f"{row.strength:.4f}", detail=True),
        _q_column("permutation", "q (permutation)", "by shuffling each gene's times"),
        _q_column("autocorrelated", "q (smoothness)", "allowing for the smoothness of the series"),
        Column(
            "p_value",
            _p_values,
            "lag p-value",
            lambda row, known: p_text(row.p_value, known.testing[1]),
            "How often resampled pairs with no lag look as lagged as this one",
            rising=True,
            detail=True,
        ),
        Column(
            "p_adjusted",
            _p_adjusted,
            "adjusted",
            lambda row, _: f"{row.p_adjusted:.2g}" if row.p_adjusted else "≈0",
            "The lag p-value, allowing for the number of lags at this threshold (Benjamini-Hochberg)",
            rising=True,
            detail=True,
        ),
        _evidence_column(
            "p_chance",
            "chance",
            text=lambda row, _: likelihood_text(row.p_chance),
            hint="The probability that these two are no more alike than unrelated genes that are as smooth",
            rising=True,
            in_tooltip=True,
        ),
        _evidence_column(
            "p_same_time",
            "no delay",
            text=lambda row, _: likelihood_text(row.p_same_time),
            hint="If they are related, the probability that they move at the same time",
            rising=True,
            in_tooltip=True,
            heading_without_lags="",
        ),
        _evidence_column(
            "lag_low",
            "likely delay",
            text=lambda row, known: delay_text(row.lag_low, row.lag_high, known.data),
            hint="A 90% interval for the delay. It is negative where the other gene leads",
            in_tooltip=True,
            heading_without_lags="",
        ),
        *map(_evidence_column, ("lag_high", "rival_lag_time", "rival_r", "sure")),
        Column(
            "replicates_holding",
            _support_of("holds"),
            "holds in",
            lambda row, _: f"{row.replicates_holding} of {row.replicates_checked}",
            "The replicates or runs in which it holds alone. They also chose it, so this is no independent "
            "test",
            in_tooltip=True,
        ),
        Column("replicates_checked", _support_of("checked")),
        Column(
            "r_other",
            _r_other,
            "shows again",
            lambda row, _: f"{'yes' if row.recurs else 'no'} ({number(row.r_other, '+.2f')})",
            "In the other experiment: whether r at the same delay is above 0.5 with the same sign",
            in_tooltip=True,
        ),
        Column("recurs", _recurs),
        _evidence_column("marks", "rests on", hint="Why it may not show again", in_tooltip=True),
    )
}


def lag_text(data: Expression, lag: int) -> str:
    run = data._longest
    if lag and run.time_step:
        return delay_text(lag * run.time_step, lag * run.time_step, data)
    return run._duration(lag) if lag else "0"


def edge_table(edges: Network, known: Context) -> pd.DataFrame:
    table = edges.edges
    computed = {name: column.values(edges, known) for name, column in COLUMNS.items() if column.values}
    known_values = {name: values for name, values in computed.items() if values is not None}
    return pd.concat([table, pd.DataFrame(known_values, index=table.index)], axis=1)


@remembered
def _alphabetical_ranks(data: Expression, by_name: bool) -> Integers:
    return np.asarray(
        pd.Index(data._names.labels if by_name else data.genes).str.casefold().argsort().argsort()
    )


def sort_key(edges: Network, known: Context, name: str) -> NDArray[Any]:
    """Numbers in the column's order, and NaN where it is missing."""
    column = COLUMNS[name]
    if (end := column.stands_for or name) in ("source", "target"):
        return _alphabetical_ranks(known.data, name != end).take(edges._links[end])
    values = column.values(edges, known) if column.values else edges._links[name]
    if values is None:
        return np.zeros(len(edges))
    if isinstance(values, np.ndarray) and values.dtype.kind in "if":
        return values
    codes = pd.Series(values).factorize(sort=True)[0]
    return np.asarray(np.where(codes < 0, np.nan, codes))


def sorted_positions(edges: Network, known: Context, name: str, *, descending: bool) -> Integers:
    """Missing values come last either way."""
    key = sort_key(edges, known, name)
    return np.argsort(-key if descending else key, kind="stable")
