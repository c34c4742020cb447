"""Modules: the groups of genes that move together, and the delays between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from threading import Event
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagnet_widgets.common.arguments import Seed, check_share, check_whole, seed_from
from lagnet_widgets.common.arrays import Floats, Integers, read_only
from lagnet_widgets.common.display import Shown, counted
from lagnet_widgets.common.errors import Cancelled, InputError
from lagnet_widgets.common.statistics import unit_rows
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.matching import courses
from lagnet_widgets.modules.clustering import Grouping
from lagnet_widgets.modules.module_delays import DELAY, lags_of_curves, lags_of_profiles
from lagnet_widgets.modules.profiles import Shapes, centred
from lagnet_widgets.modules.waves import waves
from lagnet_widgets.network.network import Network, check_network
from lagnet_widgets.network.surrogates.generators import Null, check_null
from lagnet_widgets.timing.courses import Courses, delays_between
from lagnet_widgets.timing.curves import Curves, fit_curves

ZIGZAG, ONE_SAMPLE = "zigzag", "one sample"
_CENTRAL_GENES = 3
_FEWEST_TO_MARK = 8
_ZIGZAG_BELOW, _ONE_SAMPLE_ABOVE = -0.3, 0.7
_TIMING = ["peak", "change", "time", "time_low", "time_high"]
_NO_DELAY: dict[str, Any] = {"delay": np.nan, "delay_low": np.nan, "delay_high": np.nan, "verdict": "unsure"}


@dataclass(frozen=True, repr=False, eq=False)
class Modules(Shown):
    """Groups of genes that move together, numbered from 1 in order of time. Made by `find_modules`.

    Attributes
    ----------
    data
        The `Expression` in which they were found.
    """

    data: Expression
    _members: list[list[str]]  # each module's measured genes, the most telling first
    _period: float | None  # as `fit_curves` takes it
    _lags: NDArray[np.void] | None = None  # None for waves, whose lags come from their curves

    def __len__(self) -> int:
        return len(self._members)

    @property
    def genes(self) -> "pd.Series[int]":
        """The module of each gene that has one, by ID. A module's most central genes come first."""
        ids = pd.Index([gene for genes in self._members for gene in genes], dtype=str, name="gene")
        return pd.Series(self._index.to_numpy().repeat(self._sizes), ids, name="module")

    @property
    def table(self) -> pd.DataFrame:
        """A row for each module: its `size`, `peak` time, `coherence`, `central` genes and `mark`.

        Coherence is the mean correlation of two of its genes. The mark is "zigzag" if the profile mostly
        alternates from sample to sample, "one sample" if a single sample makes it, and otherwise empty.
        `peak`, `change`, `time`, `time_low` and `time_high` are those of the curve of the genes' mean, as in
        `Curves.genes`. Single genes are earlier and later than that.
        """
        sizes, labels = self._sizes, self.data._names.all_labels
        timing = self._courses.table[_TIMING] if self._courses else pd.DataFrame(columns=_TIMING, dtype=float)
        columns = {
            "size": sizes,
            "peak": timing["peak"],
            "coherence": (sizes * (self._profiles**2).mean(axis=1) - 1) / (sizes - 1),
            "central": [", ".join(labels[genes[:_CENTRAL_GENES]]) for genes in self._members],
            "mark": [_mark(profile, self.data) for profile in self._profiles],
        }
        table = pd.DataFrame(columns, range(len(self))).join(timing[_TIMING[1:]])
        return table.set_axis(self._index).astype({"central": str, "mark": str})

    @property
    def profiles(self) -> pd.DataFrame:
        """Modules by times: the mean of the genes, each in standard deviations from its own mean."""
        return pd.DataFrame(self._profiles, index=self._index, columns=self.data.values.columns, copy=True)

    @property
    def edges(self) -> pd.DataFrame:
        """One row for two modules whose profiles match, strongest first. Any two waves have a row.

        `source` leads `target` by `lag` steps, or `lag_time` in the data's unit, with correlation `r`.
        `lag_low` to `lag_high` is an interval in steps; if it reaches 0, the order is in doubt. Where
        lags count uneven samples, `lag_time` is NaN, and `lag_time_min` and `lag_time_max` bound it.
        `delay`, `delay_low`, `delay_high` and `verdict` are those of their curves, as in `Curves.delays`.
        Of waves, the lag and its 90% interval are that delay in steps; otherwise the interval is 95%.
        """
        found = self._lags
        if found is None:
            assert self._courses is not None
            found = lags_of_curves(self._courses, self._profiles, self.data)
        edges, lags = pd.DataFrame(found, copy=True), found["lag"]
        edges[["source", "target"]] += 1
        edges.insert(3, "lag_time", lags * np.float64(self.data.time_step or np.nan))
        if self.data._origin.in_order:
            ranges = self.data._lag_ranges(int(lags.max(initial=0)))
            edges["lag_time_min"], edges["lag_time_max"] = ranges[lags].T
        if not self._by_run:
            return edges.assign(**_NO_DELAY).astype({"verdict": object})
        ends = [((each, found["source"]), (each, found["target"])) for each in self._by_run.values()]
        edges = edges.join(delays_between(ends))
        if self._curves and self._curves.period:  # either of two mirror images may come first
            edges.loc[edges["r"] < 0, "verdict"] = "unsure"
        return edges

    @cached_property
    def _curves(self) -> Curves | None:
        return None if self.data.times is None else fit_curves(self.data, period=self._period, progress=False)

    @cached_property
    def _by_run(self) -> dict[Expression, Courses]:
        if not self._members or (curves := self._curves) is None:
            return {}
        return {run: curves._of(run)._groups(self._members)[0] for run in self.data._leading._runs}

    @property
    def _courses(self) -> Courses | None:
        """A row for each module, from 0. None without times or modules."""
        return self._by_run[self._curves._run] if self._by_run and self._curves else None

    @cached_property
    def _numbers(self) -> Integers:
        """For each of `data.genes`; 0 for none."""
        return read_only(self.genes.reindex(self.data.genes, fill_value=0).to_numpy(np.int32))

    @cached_property
    def _profiles(self) -> Floats:
        n_columns = self.data.matrix.shape[1]
        means = np.array([_unit(self.data, genes).mean(axis=0) for genes in self._members])
        return np.asarray(means.reshape(-1, n_columns) * np.sqrt(n_columns))

    @property
    def _sizes(self) -> Integers:
        return np.array([len(genes) for genes in self._members], np.int64)

    @property
    def _index(self) -> pd.RangeIndex:
        return pd.RangeIndex(1, len(self) + 1, name="module")

    def _in_order(self) -> "Modules":
        """Waves by their half times, and other groups, which may have none, by their peaks."""
        if self._courses is None:
            order = np.argsort(self._profiles.argmax(axis=1), kind="stable")
        else:
            order = np.lexsort([self._courses.peak, *[self._courses.time] * (self._lags is None)])
        return replace(self, _members=[self._members[at] for at in order])

    def _sentence(self) -> str:
        total = counted(len(self.data.genes), "gene")
        if not len(self):
            return f"no group among {total} is tighter than chance makes them"
        if self._lags is None and self._curves:
            total = counted(len(self._curves._responding), "responding gene")
        return f"{counted(len(self), 'module')} with {self._sizes.sum():,} of {total}"

    def _table(self) -> pd.DataFrame:
        return self.table.head(30)


def modules_as_arrays(modules: Modules) -> dict[str, NDArray[Any]]:
    """Plain numeric arrays, from which `modules_from_arrays` makes the same modules."""
    lags = modules._lags
    return {
        "rows": modules.data._measured.genes.get_indexer(modules.genes.index),
        "sizes": modules._sizes,
        "period": np.array([] if modules._period is None else [modules._period]),
        **({} if lags is None else {name: lags[name].copy() for name in DELAY.names or ()}),
    }


def modules_from_arrays(data: Expression, arrays: Mapping[str, Any]) -> Modules:
    """Lists serve as well as arrays. Format 2 has `numbers`, a module for each of `data.genes`."""
    try:
        if "numbers" in arrays:
            members = _numbered(data, np.array(arrays["numbers"], np.int32))
        else:
            ids = data._measured.genes.to_numpy()[np.array(arrays["rows"], np.uint32)]
            *parts, rest = np.split(ids, np.cumsum(arrays["sizes"], dtype=np.intp))
            members = [part.tolist() for part in parts] + [[]] * len(rest)
        lags = np.empty(len(arrays.get("lag", ())), DELAY)
        for name in (DELAY.names or ()) * ("lag" in arrays):
            lags[name] = arrays[name]
        period = next(map(float, arrays.get("period", ())), None)
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The saved modules are damaged ({error!r}). Find them again.") from error
    modules = Modules(data, members, period, lags if "lag" in arrays else None)
    if not (
        (modules._sizes > 1).all()
        and modules.genes.index.is_unique
        and np.isin([lags["source"], lags["target"]], range(len(members))).all()
        and np.isin(lags["lag"], range(max(data._lengths))).all()
        and ("lag" in arrays or (members and data.times is not None))
    ):
        raise InputError("The saved modules do not fit the data. Find them again.")
    return modules


def _numbered(data: Expression, numbers: Integers) -> list[list[str]]:
    """The genes of each number but 0, the most central first."""
    members = []
    for number in np.unique(numbers[numbers > 0]):
        genes = data.genes[numbers == number]
        unit = _unit(data, genes.tolist())
        members.append(genes[np.argsort(-unit @ unit.mean(axis=0), kind="stable")].tolist())
    return members


def _unit(data: Expression, genes: list[str]) -> Floats:
    return unit_rows(np.hstack([centred(courses(run, genes)) for run in data._runs]))


def _mark(profile: Floats, data: Expression) -> str:
    power = profile @ profile
    if len(profile) < _FEWEST_TO_MARK:
        return ""
    if (profile**2).max() > _ONE_SAMPLE_ABOVE * power:
        time = np.nan if data.times is None else data.times[(profile**2).argmax()]
        return "" if (data.samples["time"] == time).sum() > len(data._runs) else ONE_SAMPLE
    smoothness = sum(profile[run][1:] @ profile[run][:-1] for run in data._slices)
    return ZIGZAG if data.times is not None and smoothness < _ZIGZAG_BELOW * power else ""


def find_modules(
    network: Network,
    *,
    period: float | None = None,
    similarity: float = 0.7,
    min_size: int = 4,
    null: Null = "permutation",
    rng: Seed = 0,
    cancel: Event | None = None,
) -> Modules:
    """Group the genes that rise and fall together, leave the rest out, and find the groups' delays.

    Of one series from `prepare`, the modules are waves: all measured genes that respond, parted by their
    curves into 12 groups at most. Otherwise, or if no wave is found, they are groups of the data's genes
    that are tighter than chance makes them. Genes that mirror each other are in different modules.

    Parameters
    ----------
    network
        It gives the data and the longest lag. Its threshold and its edges play no part.
    period
        As for `fit_curves`.
    similarity
        The least correlation of a gene's values, or in a wave its curve, with the core of its module.
    min_size
        The fewest genes in a module.
    null
        What a module must beat: genes shuffled in time ("permutation"), or unrelated genes that are as
        smooth as these ("autocorrelated"), which is stricter and slower, and gives no waves.
    rng
        A seed, a NumPy Generator or None. By default every call gives the same result.
    cancel
        A `threading.Event`. Setting it raises `Cancelled`.

    Returns
    -------
    Modules

    Examples
    --------
    >>> data = lw.datasets.yeast_cell_cycle_genes(missing="fill")
    >>> modules = lw.find_modules(lw.build_network(data))
    >>> modules.table.loc[modules.genes["YDR225W"], "central"]
    'HTA1, HHF2, HHT1'
    """
    check_network(network)
    similarity = check_share("similarity", similarity)
    min_size = check_whole("min_size", min_size, least=3)
    check_null(null, network.data)
    data, generator = network.data, np.random.default_rng(seed_from(rng))

    def check_cancel() -> None:
        if cancel is not None and cancel.is_set():
            raise Cancelled("The search for modules was cancelled.")

    check_cancel()
    curves = None if data.times is None else fit_curves(data, period=period, progress=False, cancel=cancel)
    with single_threaded_blas():
        if curves and data._origin.preparation and null == "permutation" and not curves.names:
            unnamed = data._names.all_labels[curves._ids].to_numpy() == curves._ids
            found = waves(curves._courses, similarity, min_size)
            found = [rows[np.argsort(unnamed[rows], kind="stable")] for rows in found]  # a name tells more
            if found:
                return Modules(data, [curves._ids[rows].tolist() for rows in found], period)._in_order()
        shapes = Shapes(data)
        group = Grouping(shapes, shapes.by_chance(null, generator), similarity, min_size).groups(check_cancel)
        modules = Modules(data, _numbered(data, group + 1), period, np.empty(0, DELAY))._in_order()
        units = [_unit(data, genes) for genes in modules._members]
        lags = lags_of_profiles(units, network, curves.period if curves else None, generator, check_cancel)
    return replace(modules, _lags=lags)
