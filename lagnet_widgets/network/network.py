"""The network of section 2.1."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from operator import neg
from typing import Unpack

import numpy as np
import pandas as pd

from lagnet_widgets.common import limits
from lagnet_widgets.common.arguments import check_share, check_type
from lagnet_widgets.common.arrays import Floats, Integers, Mask, read_only
from lagnet_widgets.common.display import Shown, counted
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.common.statistics import Transform
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.parallel import Runner, Running
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.criterion import (
    TOLERANCE,
    Boundary,
    Criterion,
    Measure,
    checked_criterion,
    values_to_compare,
)
from lagnet_widgets.network.scanning.forecast import refuse_if_too_dense, too_many_edges
from lagnet_widgets.network.scanning.scan import Collector, Links, Overflow, Scan, relationships
from lagnet_widgets.network.scanning.windows import at_each_lag, rescaled_runs, split


@dataclass(frozen=True, repr=False, eq=False)
class Network(Shown):
    """The relationships that reach a threshold, strongest first. Made by `build_network`.

    A relationship keeps its label in `edges.index` in every network derived from this one.

    Attributes
    ----------
    data
        The `Expression` that it was built from.
    """

    data: Expression
    _criterion: Criterion
    _values: Floats  # what was compared: ranks, or the values as given
    _links: Links
    _labels: Integers

    def __post_init__(self) -> None:
        for array in (self._values, self._links, self._labels):
            read_only(array)

    @property
    def threshold(self) -> float:
        """The least strength of its relationships."""
        return self._criterion.threshold

    @property
    def max_shift(self) -> int:
        """The most steps by which a gene was shifted."""
        return self._criterion.max_shift

    @property
    def boundary(self) -> Boundary:
        """How the ends of the series were treated."""
        return self._criterion.boundary

    @property
    def transform(self) -> Transform:
        """Whether ranks or values were compared."""
        return self._criterion.transform

    @property
    def measure(self) -> Measure:
        """What strength is made from."""
        return self._criterion.measure

    def __len__(self) -> int:
        return len(self._links)

    @property
    def edges(self) -> pd.DataFrame:
        """One row a relationship: `source` leads `target` by `lag` steps, or `lag_time` in the data's unit.

        `source_shift` is how far right the source was shifted in the alignment that gave `r`. Where times
        are uneven and lags count samples, `lag_time` is NaN, and `lag_time_min` and `lag_time_max` bound it.
        """
        links, genes = self._links, self.data.genes
        columns = {
            "source": genes.take(links["source"]),
            "target": genes.take(links["target"]),
            "lag": links["lag"].astype(np.int64),
            "lag_time": links["lag"] * np.float64(self.data.time_step or np.nan),
            "r": links["r"],
            "strength": links["strength"],
            "source_shift": links["shift"].astype(np.int64),
        }
        if self.data._origin.in_order:
            least, most = self.data._longest._lag_ranges(self._criterion.max_lag)[links["lag"]].T
            columns |= {"lag_time_min": least, "lag_time_max": most}
        return pd.DataFrame(columns, index=pd.Index(self._labels, name="edge"), copy=True)

    @property
    def connectivity(self) -> "pd.Series[int]":
        """The number of distinct partners of each gene that has any."""
        partners = self._partner_counts()
        return pd.Series(partners[partners > 0], index=self.data.genes[partners > 0], name="connectivity")

    def at(self, threshold: float) -> "Network":
        """The stricter network N′, with no recomputation.

        Parameters
        ----------
        threshold
            From the network's own threshold to 1.

        Returns
        -------
        Network
        """
        threshold = self._checked_threshold(threshold)
        count = bisect_right(self._links["strength"], TOLERANCE - threshold, key=neg)
        return replace(self._subset(slice(count)), _criterion=replace(self._criterion, threshold=threshold))

    def alignment(self, edge: int) -> pd.DataFrame:
        """The pairs of values that gave an edge its `r`, with their time steps and which are padding.

        Parameters
        ----------
        edge
            A label from `edges.index`.

        Returns
        -------
        DataFrame
            A row for each pair: the step, value and padding of the source and of the target. Pooled
            runs follow each other, with the name in `run` and steps that count from the run's start.
        """
        source, target, lag, shift, *_ = self._link(edge).item()
        tables = []
        for run in split(self._values[[source, target]], self.data._lengths):
            steps = self._criterion.leader_steps(lag, shift, run.shape[1])
            columns: dict[str, object] = {}
            for role, values, positions in (("source", run[0], steps), ("target", run[1], steps + lag)):
                columns[f"{role}_step"] = positions
                columns[role] = values.take(positions, mode="clip")
                columns[f"{role}_padded"] = (positions < 0) | (positions >= len(values))
            tables.append(pd.DataFrame(columns))
        if not isinstance(self.data, Runs) or len(tables) == 1:
            return tables[0]
        named = [table.assign(run=name) for name, table in zip(self.data.names, tables, strict=True)]
        return pd.concat(named, ignore_index=True)

    def lag_profile(self, edge: int) -> pd.DataFrame:
        """`r` and `strength` of an edge's two genes at every lag; negative where the target leads.

        Parameters
        ----------
        edge
            A label from `edges.index`.

        Returns
        -------
        DataFrame
            Indexed by the lag in steps.
        """
        link, lengths, rows = self._link(edge), self.data._lengths, {}
        pair = rescaled_runs(self._values[[link["source"], link["target"]]], self.measure, lengths)
        for lag, (r, strength) in enumerate(at_each_lag(pair, pair[::-1], self._criterion, lengths)):
            for signed, way in ((-lag, 1), (lag, 0)):
                rows[signed] = (r[way, strength[way].argmax()], strength[way].max())
        return pd.DataFrame(rows, index=["r", "strength"]).T.sort_index().rename_axis("lag")

    def _subset(self, which: slice | Mask | Integers) -> "Network":
        return replace(self, _links=self._links[which], _labels=self._labels[which])

    def _only(self, edge: int) -> "Network":
        position = int(np.searchsorted(self._labels, edge))
        if position == len(self) or self._labels[position] != edge:
            raise InputError(f"This network has no edge {edge!r}. Use a label from its edges.index.")
        return self._subset(slice(position, position + 1))

    def _link(self, edge: int) -> np.void:
        link: np.void = self._only(edge)._links[0]
        return link

    def _partner_counts(self) -> Integers:
        n_genes = len(self._values)
        source, target = (self._links[end].astype(np.int64) for end in ("source", "target"))
        pairs = pd.unique(np.minimum(source, target) * n_genes + np.maximum(source, target))
        return np.bincount(np.concatenate(np.divmod(pairs, n_genes)), minlength=n_genes)

    def _checked_threshold(self, threshold: float) -> float:
        threshold = check_share("threshold", threshold)
        if threshold < self.threshold - TOLERANCE / 2:
            raise InputError(
                f"This network holds only relationships of strength {self.threshold:g} or more. "
                f"For weaker ones, build it again: build_network(data, threshold={threshold:g})."
            )
        return threshold

    def _thresholds_by(self, step: float) -> Floats:
        """From the network's own threshold up to, but not including, 1."""
        return np.arange(self.threshold, 1, step).round(10).clip(self.threshold)

    def _scan(self) -> Scan:
        return Scan.of(self._values, self._criterion, self.data._lengths)

    def _sentence(self) -> str:
        lagged = np.count_nonzero(self._links["lag"])
        return (
            f"{counted(len(self), 'relationship')} ({lagged:,} lagged) among "
            f"{counted(len(self.connectivity), 'gene')} at threshold {self.threshold:g}"
        )

    def _table(self) -> pd.DataFrame:
        return self._subset(slice(5)).edges


def check_network(network: object) -> None:
    check_type("network", network, Network, "Pass build_network(data).")


@spelled_out
def build_network(
    data: Expression,
    threshold: float = 0.90,
    *,
    max_shift: int | None = None,
    boundary: Boundary = "pad",
    transform: Transform = "rank",
    measure: Measure = "correlation",
    **running: Unpack[Running],
) -> Network:
    """Find every pair of genes, and lag, whose strength reaches `threshold`.

    Parameters
    ----------
    data
        From `read_expression`, or any other `Expression`. `Runs` are pooled: r is the mean of the runs'
        own, weighted by their lengths. Conditions from `prepare` are not: the network is of the reference,
        unless that hardly moves, and `network.data.name` says which. Pass `data["KO"]` for another.
    threshold
        The lowest strength of interest: `Network.at` gives any stricter network at once.
    max_shift
        The most time steps to shift a gene by. By default up to 3, by the length of the series.
    boundary
        "pad" repeats the end values, and finds lags up to twice `max_shift`. "truncate" compares the
        overlap alone, and finds lags up to `max_shift` itself.
    transform
        "rank" compares each gene's ranks, and "none" its values.
    measure
        "correlation" is |r|. "distance" also falls with a difference in level or scale.
    **running

    Returns
    -------
    Network

    Examples
    --------
    >>> network = lw.build_network(lw.datasets.yeast_cell_cycle_genes())
    >>> network.at(0.95)
    <Network: 466 relationships (149 lagged) among 219 genes at threshold 0.95>
    """
    data = data._leading if isinstance(data, Expression) else data
    criterion = checked_criterion(data, threshold, max_shift, boundary, transform, measure)
    values = values_to_compare(data, transform)
    scan = Scan.of(values, criterion, data._lengths)
    found = Collector(scan.max_hits)
    runner = Runner("Finding relationships", **running)
    with single_threaded_blas():
        refuse_if_too_dense(scan)
        try:
            runner.run(Scan.hits, scan, [[block] for block in scan.blocks()], lambda _, hits: found.add(hits))
        except Overflow:
            raise too_many_edges(scan) from None
        links = relationships(found.joined(), criterion.threshold)
        if len(links) > limits.MAX_EDGES:
            raise too_many_edges(scan)
    return Network(data, criterion, values, links, np.arange(len(links)))
