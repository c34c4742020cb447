"""Whether a network's relationships show again in another experiment."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import Seed, check_type, seed_from
from lagnet_widgets.common.arrays import Floats, Integers, Mask, read_only
from lagnet_widgets.common.display import Shown, counted, percent, some_of
from lagnet_widgets.common.errors import DataWarning, InputError, Remedy
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.matching import counterparts, courses, time_factor
from lagnet_widgets.network.comparability import objections
from lagnet_widgets.network.correlation import agrees, groups
from lagnet_widgets.network.cross_correlation import Ranked, best_stretch, samples_later
from lagnet_widgets.network.network import Network, check_network
from lagnet_widgets.network.scanning.scan import Links

# They give the share by chance a standard error of at most 0.3 points.
_DEALS = 30_000
_EDGES_FOR_STRETCH = 2000
_EDGES_IN_BATCH = 500_000


@dataclass(frozen=True)
class Tally:
    """How some edges fared. The shares are of those tested, and NaN where that is too few."""

    n_tested: int
    n_untested: int
    share: float
    by_chance: float


@dataclass(frozen=True, repr=False, eq=False)
class Recurrence(Shown):
    """A network's relationships, checked in another experiment. Made by `recurrence`.

    Attributes
    ----------
    network, other
        The network, and the experiment that it was checked in.
    stretch
        How many times as long each delay was taken to be in the other experiment.
    seed
        The seed of the shuffles behind `by_chance`.
    """

    network: Network
    other: Expression
    stretch: float
    seed: int
    _estimated: bool
    _ranked: Ranked  # the other experiment, with a row for each gene of the network's data
    _identities: Integers  # which of the other's genes each row is; -1 for none that can be used
    _objections: tuple[str, ...]

    @property
    def edges(self) -> pd.DataFrame:
        """The network's edges with `r_other` and `recurs`, both missing where an edge cannot be tested."""
        return self._edges(slice(None))

    @property
    def share(self) -> float:
        """The share of the tested edges that recur. NaN if none could be tested."""
        tested = len(self._r) - self.n_untested
        return int(self._recurs().sum()) / tested if tested else np.nan

    @property
    def by_chance(self) -> float:
        """That share once the targets are dealt out again among the tested edges. NaN if they are too few."""
        return self._tally().by_chance

    @property
    def n_untested(self) -> int:
        """The edges with a gene that the other experiment lacks, or a delay that it cannot show."""
        return int(np.isnan(self._r).sum())

    @cached_property
    def _r(self) -> Floats:
        links = self.network._links
        batches = np.split(links, range(_EDGES_IN_BATCH, len(links), _EDGES_IN_BATCH))
        return read_only(np.concatenate([self._r_of(each, each["target"]) for each in batches]))

    def _r_of(self, links: Links, targets: Integers) -> Floats:
        """In the other experiment, of each link's source and these targets, at the link's delay."""
        r = np.empty(len(links))
        for group in groups(links["lag"]):
            later = self._later(int(links["lag"][group[0]]))
            r[group] = self._ranked.r(links["source"][group], targets[group], later)
        # Two probes that the other experiment has as one gene would agree with themselves.
        r[self._identities[links["source"]] == self._identities[targets]] = np.nan
        return r

    def _later(self, lag: int) -> list[Floats] | None:
        step, own = self.network.data.time_step, self.network.data._longest.times
        if lag == 0 or own is None:
            return None
        if step is None:
            return [samples_later(own * self.stretch, lag, clock) for clock in self._ranked.clocks]
        return [clock + lag * step * self.stretch for clock in self._ranked.clocks]

    def _notes(self) -> list[str]:
        """Clauses that belong beside any share: why it may mislead, and what was assumed about time."""
        data, other, found = self.network.data, self.other, list(self._objections)
        if self._estimated:
            found.append(
                f"delays are multiplied by {self.stretch:g}, an estimate from these same relationships "
                "that can flatter the share a little"
            )
        elif self.stretch != 1:
            found.append(f"delays are multiplied by {self.stretch:g}")
        if data.times is not None and other.times is None:
            found.append("the other experiment has no times, so only lag 0 is tested")
        elif data.times is not None and bool(data.time_unit) != bool(other.time_unit):
            found.append(f"times with no unit are taken to be in {data.time_unit or other.time_unit}")
        return found

    def _recurs(self) -> Mask:
        """For each edge of the network; False where it cannot be tested."""
        return agrees(self.network._links["r"], self._r)

    def _tally(self, which: slice | Mask | Integers = slice(None)) -> Tally:
        """What `recurrence` would give for these edges alone, at the same stretch and seed."""
        links, chosen = self.network._links, np.arange(len(self._r), dtype=np.int32)[which]
        tested = chosen[~np.isnan(self._r[chosen])]
        if not len(tested):
            return Tally(0, len(chosen), np.nan, np.nan)
        if len(tested) ** 2 <= _DEALS:
            holders, donors = np.divmod(np.arange(len(tested) ** 2), len(tested))
        else:
            holders = np.arange(_DEALS) * len(tested) // _DEALS
            donors = np.random.default_rng(self.seed).integers(len(tested), size=_DEALS)
        held, dealt = links[tested[holders]], links["target"][tested[donors]]
        r = self._r_of(held, dealt)
        # An edge that is dealt its own target is no chance pair.
        new = ~np.isnan(r) & (self._identities[dealt] != self._identities[held["target"]])
        return Tally(
            len(tested),
            len(chosen) - len(tested),
            float(agrees(links["r"][tested], self._r[tested]).mean()),
            float(agrees(held["r"], r)[new].mean()) if new.any() else np.nan,
        )

    def _other_series(self, gene: str) -> list[tuple[Floats | None, Floats]]:
        """A gene of the network's data in each run of the other experiment: its times and values.

        The times are in the network's unit, and not stretched. The list is empty if the gene is not there.
        """
        data, other = self.network.data, self.other
        factor, called = time_factor(data, other), counterparts(data, other, [gene])
        found = [(run.times, courses(run, called)[0]) for run in other._runs]
        return [
            (None if times is None else times * factor, values)
            for times, values in found
            if not np.isnan(values).all()
        ]

    def _edges(self, which: slice) -> pd.DataFrame:
        r = self._r[which]
        recurs = pd.arrays.BooleanArray(agrees(self.network._links["r"][which], r), np.isnan(r))
        return self.network._subset(which).edges.assign(r_other=r.copy(), recurs=recurs)

    def _sentence(self) -> str:
        whole, lagged = self._tally(), self._tally(self.network._links["lag"] > 0)
        place = self.other.name or "the other experiment"
        parts = [f"in {place}, {_against_chance(whole, 'relationship')}"]
        if not whole.n_tested:
            parts = [f"none of {counted(whole.n_untested, 'relationship')} can be tested in {place}"]
        if 0 < lagged.n_tested < whole.n_tested:
            parts.append(_against_chance(lagged, "lagged one"))
        if whole.n_tested and whole.n_untested:
            parts.append(f"{whole.n_untested:,} cannot be tested")
        return "; ".join(parts + self._notes())

    def _table(self) -> pd.DataFrame:
        return self._edges(slice(5))


def _against_chance(counts: Tally, noun: str) -> str:
    chance = "" if np.isnan(counts.by_chance) else f" ({percent(counts.by_chance)} by chance)"
    return f"{percent(counts.share)} of {counted(counts.n_tested, noun)} recur{chance}"


def _checked_stretch(stretch: object) -> float:
    if isinstance(stretch, bool) or not isinstance(stretch, Real) or not 0 < float(stretch) < np.inf:
        raise InputError(
            f"stretch must be a number above 0 or 'estimate', not {stretch!r}. "
            "Use 1.5 where the other experiment's cycle is 1.5 times as long."
        )
    return float(stretch)


def checked_in(
    network: Network, other: Expression, stretch: object, seed: int, estimated: bool = False
) -> Recurrence:
    """`recurrence` with no warning, for those who show its notes. `estimated` is what a saved file says."""
    check_network(network)
    check_type("other", other, Expression, "Use read_expression(path), or the data of a network.")
    data, other = network.data, other._leading
    called = counterparts(data, other, data.genes)
    if not any(called):
        raise InputError(
            f"The two experiments have no gene in common, by ID or name: one has {some_of(data.genes, 2)}, "
            f"and the other {some_of(other.genes, 2)}. Give one of them a column of gene names."
        )
    ranked = Ranked.of(other, called, time_factor(data, other), even=data.time_step is not None)
    usable = ~np.any([np.isnan(ranks[:, 0]) for ranks in ranked.ranks], axis=0)
    identities = read_only(np.where(usable, pd.Index(called, dtype=object).factorize()[0], -1))
    if isinstance(stretch, str) and stretch == "estimate":
        if data.times is None or other.times is None:
            raise InputError("A stretch cannot be estimated without times in both. ", Remedy(stretch=1), ".")
        stretch, estimated = _estimate(network, ranked, identities), True
    against = tuple(objections(data, other, pd.Series(called, index=data.genes)[usable]))
    found = Recurrence(
        network, other, _checked_stretch(stretch), seed, estimated, ranked, identities, against
    )
    _ = found._r  # now, as the caller may be a background job
    return found


def _estimate(network: Network, other: Ranked, identities: Integers) -> float:
    links = network._links[: 100 * _EDGES_FOR_STRETCH]
    first, second = identities[links["source"]], identities[links["target"]]
    links = links[(first >= 0) & (second >= 0) & (first != second)][:_EDGES_FOR_STRETCH]
    own = Ranked.of(network.data, list(network.data.genes))
    return best_stretch(own, other, links["source"], links["target"])


def recurrence(
    network: Network, other: Expression, *, stretch: float | Literal["estimate"] = 1.0, rng: Seed = 0
) -> Recurrence:
    """Check each relationship of a network in another experiment.

    An edge recurs if its genes' ranks there have r above 0.5, at the same delay and with the same sign.
    Genes are matched by ID or name, and delays by time, so the two grids may differ.
    It is for a repeat of the experiment: `compare_conditions` says how conditions differ. It warns if the two
    share samples, seem to be conditions, or hold counts that are not normalised.

    Parameters
    ----------
    network
        From `build_network`.
    other
        An `Expression` or `Runs`. Genes that it left out for changing little are used too. Of conditions it
        uses one, as `build_network` does.
    stretch
        How many times as long a delay is in `other`, as where its cycle is slower. "estimate" fits that to
        the strongest edges.
    rng
        A seed or a NumPy Generator, for the share by chance.

    Returns
    -------
    Recurrence

    Examples
    --------
    >>> network = lw.build_network(lw.datasets.flu("ill"), 0.9)
    >>> again = lw.recurrence(network, lw.datasets.flu("well"))
    >>> round(again.share, 2), again.n_untested
    (0.34, 0)
    """
    found = checked_in(network, other, stretch, seed_from(rng))
    for clause in found._objections:
        warnings.warn(f"{clause[0].upper()}{clause[1:]}.", DataWarning, stacklevel=2)
    return found
