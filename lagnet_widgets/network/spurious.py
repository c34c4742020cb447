"""The probability that a relationship is spurious (section 2.2)."""

from dataclasses import InitVar, asdict, dataclass
from functools import cached_property
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lagnet_widgets.common.arguments import Seed, check_share, check_whole, seed_from
from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.display import Shown, counted, percent
from lagnet_widgets.common.errors import Message, Remedy
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.parallel import Runner, Running
from lagnet_widgets.network import tuned
from lagnet_widgets.network.criterion import TOLERANCE
from lagnet_widgets.network.network import Network, check_network
from lagnet_widgets.network.surrogates.as_sampled import surrogate_for
from lagnet_widgets.network.surrogates.generators import Null, check_null
from lagnet_widgets.network.surrogates.misfit import are_smooth
from lagnet_widgets.network.surrogates.null_networks import Strengths, null_strengths

_TOO_HOPEFUL = Message(
    ". These series are smooth in time, which the permutation null ignores, so the true share may be far "
    "higher. ",
    Remedy(null="autocorrelated"),
)


@dataclass(frozen=True, repr=False)
class SpuriousRate(Shown):
    """R (`observed`), R0 (`expected`) and their ratio, with a 95% interval for the share that is false."""

    threshold: float
    observed: int
    expected: float
    dfdr: float
    low: float
    high: float
    _hopeful: InitVar[bool] = False  # no field, so that a table of rates holds figures alone

    def __post_init__(self, hopeful: bool) -> None:
        object.__setattr__(self, "_hopeful", hopeful)

    def _sentence(self, source: str = "") -> str:
        return (
            f"{counted(self.observed, 'relationship')} at {self.threshold:g}, {self.expected:,.1f} expected "
            f"by chance: about {percent(self.dfdr)} spurious ({percent(self.low)} to {percent(self.high)})"
            f"{source}{_TOO_HOPEFUL if vars(self)['_hopeful'] else ''}"
        )

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame([asdict(self)]).set_index("threshold")


def _counts(strengths: Strengths, thresholds: Floats, lagged: bool) -> Integers:
    floors = thresholds - TOLERANCE
    counts: Integers = len(strengths.lagged) - strengths.lagged.searchsorted(floors)
    if not lagged:
        counts += len(strengths.contemporaneous) - strengths.contemporaneous.searchsorted(floors)
    return counts


def _share(false: Floats, observed: Integers) -> Floats:
    return np.where(observed > 0, np.minimum(1, false / np.maximum(observed, 1)), 0.0)


@dataclass(frozen=True, repr=False, eq=False)
class Spurious(Shown):
    """Null networks beside a real one. Every threshold from the network's own upwards is a look-up.

    Attributes
    ----------
    network, null, null_share, seed
        What `estimate_spurious` was given.
    """

    network: Network
    null: Null
    null_share: float
    seed: int
    _nulls: tuple[Strengths, ...]

    @property
    def n_resamples(self) -> int:
        """The number of null networks."""
        return len(self._nulls)

    def at(self, threshold: float, *, lagged: bool = False) -> SpuriousRate:
        """The share of relationships that are chance, at one threshold.

        Parameters
        ----------
        threshold
            From the network's own threshold to 1.
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        SpuriousRate
            With `observed`, `expected`, their ratio `dfdr`, and its 95% interval, `low` to `high`.
        """
        columns = self._columns(np.array([self.network._checked_threshold(threshold)]), lagged)
        hopeful = self.null == "permutation" and are_smooth(self.network.data)
        figures = {name: column.item() for name, column in columns.items()}
        return SpuriousRate(threshold, **figures, _hopeful=hopeful)

    def curve(self, thresholds: ArrayLike | None = None, *, lagged: bool = False) -> pd.DataFrame:
        """The fields of `at` against threshold (Figs. 1 and 2).

        Parameters
        ----------
        thresholds
            By default, in steps of 0.01.
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        DataFrame
            Indexed by threshold.
        """
        grid = self._grid(thresholds)
        return pd.DataFrame(self._columns(grid, lagged), index=pd.Index(grid, name="threshold"))

    def null_counts(self, threshold: float, *, lagged: bool = False) -> Integers:
        """The number of relationships in each null network.

        Parameters
        ----------
        threshold
            From the network's own threshold to 1.
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        ndarray
            One count for each.
        """
        return self._null_counts(self._grid([threshold]), lagged)[:, 0]

    def q_values(self, *, lagged: bool = False) -> "pd.Series[float]":
        """For each edge, the lowest dFDR of any threshold that keeps it.

        Parameters
        ----------
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        Series
            Indexed like `network.edges`.
        """
        network = self.network._subset(self.network._links["lag"] > 0) if lagged else self.network
        rising = network._links["strength"][::-1]
        q_values = np.minimum.accumulate(self._dfdr(rising, lagged))[::-1]
        return pd.Series(q_values, index=pd.Index(network._labels, name="edge"), name="q_value")

    def threshold_for(self, dfdr: float, *, lagged: bool = False) -> float | None:
        """The lowest threshold whose estimate is at most `dfdr`.

        Parameters
        ----------
        dfdr
            The share of spurious relationships to allow.
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        float or None
            None if only an empty network meets it.
        """
        target = check_share("dfdr", dfdr, allow_zero=True)
        links = self.network._links
        strengths = links["strength"][links["lag"] > 0] if lagged else links["strength"]
        if not len(strengths):
            return None
        thresholds = np.unique(np.append(strengths, self.network.threshold).clip(self.network.threshold))
        good = thresholds[self._dfdr(thresholds, lagged) <= target]
        return float(good[0]) if len(good) else None

    @cached_property
    def _observed(self) -> Strengths:
        return Strengths.of(self.network._links)

    def _grid(self, thresholds: ArrayLike | None) -> Floats:
        if thresholds is None:
            return self.network._thresholds_by(0.01)
        return np.array([self.network._checked_threshold(value) for value in np.ravel(thresholds)])

    def _null_counts(self, thresholds: Floats, lagged: bool) -> Integers:
        return np.array([_counts(null, thresholds, lagged) for null in self._nulls])

    def _expected(self, thresholds: Floats, lagged: bool) -> Floats:
        total = np.zeros(len(thresholds))
        for null in self._nulls:
            total += _counts(null, thresholds, lagged)
        return self.null_share * total / self.n_resamples

    def _dfdr(self, thresholds: Floats, lagged: bool) -> Floats:
        return _share(self._expected(thresholds, lagged), _counts(self._observed, thresholds, lagged))

    def _clump_size(self, thresholds: Floats) -> Floats:
        """How many false edges one chance likeness brings: it joins the look-alikes of both its genes."""
        real = _counts(self._observed, thresholds, False) - self._expected(thresholds, False)
        partners = 2 * np.maximum(real, 0) / len(self.network._values)
        size: Floats = (1 + tuned.LOOK_ALIKES * partners) ** 2
        return size

    def _columns(self, thresholds: Floats, lagged: bool) -> dict[str, "np.ndarray"]:
        observed = _counts(self._observed, thresholds, lagged)
        counts = self._null_counts(thresholds, lagged)
        mean = counts.mean(axis=0)
        expected = self.null_share * counts.sum(axis=0) / self.n_resamples
        # The false edges of the real network are one more draw like the null counts. Square roots steady
        # the variance of counts, which is at least the Poisson's 1/4.
        spread = np.sqrt(counts + 3 / 8).var(axis=0, ddof=1) if self.n_resamples > 1 else 0
        variance = np.maximum(spread, 0.25) * (1 + 1 / self.n_resamples)
        # But real genes have look-alikes, which null genes lack, so real false edges come in clumps.
        variance = variance + (self._clump_size(thresholds) - 1) / 4
        if self.null == "autocorrelated":
            variance += tuned.MODEL_ERROR**2 * mean / 4
        centre, reach = np.sqrt(mean + 3 / 8), 2.1 * np.sqrt(variance)
        low, high = (np.maximum(np.maximum(centre + side, 0) ** 2 - 3 / 8, 0) for side in (-reach, reach))
        return {
            "observed": observed,
            "expected": expected,
            "dfdr": _share(expected, observed),
            "low": _share(self.null_share * low, observed),
            "high": _share(self.null_share * high, observed),
        }

    def _sentence(self) -> str:
        return self.at(self.network.threshold)._sentence(f", by {self.n_resamples} {self.null} nulls")

    def _table(self) -> pd.DataFrame:
        return self.curve().head(10)


@spelled_out
def estimate_spurious(
    network: Network,
    *,
    null: Null = "permutation",
    n_resamples: int = 20,
    null_share: float = 1.0,
    rng: Seed = None,
    **running: Unpack[Running],
) -> Spurious:
    """Estimate the share of relationships that are chance, by building networks from unrelated genes.

    Parameters
    ----------
    network
        From `build_network`.
    null
        "permutation" (section 2.2) shuffles each gene, and is far too hopeful when series are smooth in
        time. "autocorrelated" keeps each gene's smoothness.
    n_resamples
        The number of null networks.
    null_share
        The share of gene pairs taken to be unrelated. 1 is the cautious choice.
    rng
        A seed, a NumPy Generator or None. A seed gives the same result on any number of workers.
    **running

    Returns
    -------
    Spurious

    Examples
    --------
    >>> network = lw.build_network(lw.datasets.yeast_cell_cycle_genes())
    >>> spurious = lw.estimate_spurious(network, null="autocorrelated", n_resamples=5, rng=0)
    >>> spurious.at(0.95, lagged=True).observed
    149
    """
    check_network(network)
    check_null(null, network.data)
    n_resamples = check_whole("n_resamples", n_resamples, least=1)
    null_share = check_share("null_share", null_share)
    seed = seed_from(rng)
    scan = network._scan()
    runner = Runner("Building null networks", **running)
    with single_threaded_blas():
        surrogate = surrogate_for(null, network.data, scan)
    nulls = null_strengths(scan, surrogate, n_resamples, seed, runner)
    return Spurious(network, null, null_share, seed, nulls)
