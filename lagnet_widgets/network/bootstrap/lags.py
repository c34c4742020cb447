"""Whether a lag differs from zero (section 2.3)."""

import math
from dataclasses import dataclass, replace
from typing import Unpack, get_args

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import Seed, check_choice, check_share, check_whole, seed_from
from lagnet_widgets.common.arrays import Floats, Mask, read_only
from lagnet_widgets.common.display import Shown, counted, percent
from lagnet_widgets.common.errors import InputError, Message, Remedy
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.common.statistics import benjamini_hochberg
from lagnet_widgets.common.workers.parallel import Runner, Running
from lagnet_widgets.network import tuned
from lagnet_widgets.network.bootstrap.null_models import MODELS
from lagnet_widgets.network.bootstrap.null_models import LagMethod as LagMethod
from lagnet_widgets.network.bootstrap.resampling import Bootstrap
from lagnet_widgets.network.network import Network, check_network
from lagnet_widgets.network.scanning.scan import Links
from lagnet_widgets.network.surrogates.misfit import are_smooth

_SHOWN_ALPHA = 0.05
# The calibrated estimate counts the p-values from alpha to this many times alpha.
_NEAR_MISS = 5
_TOO_HOPEFUL = Message(
    ". These series are smooth in time, and the paper's test ignores that their lags were picked for not "
    "being zero, so the true share may be far higher. ",
    Remedy(method="calibrated"),
)


@dataclass(frozen=True, repr=False, eq=False)
class LagDistribution(Shown):
    """One edge's statistic, beside its values in pairs resampled to have no lag."""

    statistic: str
    observed: float
    resampled: Floats
    p_value: float

    def _sentence(self) -> str:
        return (
            f"{self.statistic} is {self.observed:.3g}, p = {self.p_value:.3g} "
            f"by {counted(len(self.resampled), 'resample')}"
        )

    def _table(self) -> pd.DataFrame:
        return pd.DataFrame({self.statistic: self.resampled}).describe().T


@dataclass(frozen=True, repr=False, eq=False)
class LagTest(Shown):
    """A p-value for each lagged relationship of a network. Made by `bootstrap_lags`.

    Attributes
    ----------
    network, method, n_resamples, seed
        What `bootstrap_lags` was given.
    """

    network: Network
    method: LagMethod
    n_resamples: int
    seed: int
    _p_values: Floats  # one for each edge of the network; NaN at lag 0

    @property
    def edges(self) -> pd.DataFrame:
        """The lagged rows of `network.edges`, with `p_value` and the Benjamini-Hochberg `p_adjusted`."""
        lagged = self.network._links["lag"] > 0
        p_values = self._p_values[lagged]
        return self.network._subset(lagged).edges.assign(
            p_value=p_values, p_adjusted=benjamini_hochberg(p_values)
        )

    def significant(self, alpha: float) -> pd.DataFrame:
        """The rows of `edges` whose p-value is `alpha` or less.

        Parameters
        ----------
        alpha
            The significance level.

        Returns
        -------
        DataFrame
        """
        return self.edges.loc[self._is_significant(alpha)[self.network._links["lag"] > 0]]

    def p_contemporaneous(self, alpha: float) -> float:
        """The estimated share of significant lags that are truly zero.

        Parameters
        ----------
        alpha
            The significance level.

        Returns
        -------
        float
            0 if none is significant.
        """
        found = int(np.count_nonzero(self._is_significant(alpha)))
        return min(1.0, self._expected(alpha) / found) if found else 0.0

    def interval(self, alpha: float) -> tuple[float, float]:
        """An interval for that share, whose upper end is meant to hold 95 times in 100.

        It starts at 0: p-values cannot tell contemporaneous pairs from unrelated or weakly lagged ones.

        Parameters
        ----------
        alpha
            The significance level.

        Returns
        -------
        tuple of float
            The lower and the upper end.
        """
        found = int(np.count_nonzero(self._is_significant(alpha)))
        most = (math.sqrt(self._expected(alpha)) + 1) ** 2  # two Poisson deviations above the expected count
        return 0.0, (min(1.0, most / found) if found else 0.0)

    def at(self, threshold: float) -> "LagTest":
        """The test of the stricter network N′, with no resampling.

        Parameters
        ----------
        threshold
            From the network's own threshold to 1.

        Returns
        -------
        LagTest
        """
        network = self.network.at(threshold)
        return replace(self, network=network, _p_values=self._p_values[: len(network)])

    def distribution(self, edge: int) -> LagDistribution:
        """The resamples behind an edge's p-value, made again from the seed.

        Parameters
        ----------
        edge
            A label from `edges.index`.

        Returns
        -------
        LagDistribution
            The `statistic`'s name, its `observed` and `resampled` values, and the `p_value`.
        """
        links = self.network._only(edge)._links
        if not links["lag"].any():
            raise InputError(f"Edge {edge} has no lag to test. Use a label from this test's edges.index.")
        observed, resampled, p_value = self._bootstrap(links).distribution()
        return LagDistribution(MODELS[self.method].statistic, observed, read_only(resampled), p_value)

    def _bootstrap(self, links: Links) -> Bootstrap:
        values, criterion, lengths = (
            self.network._values,
            self.network._criterion,
            self.network.data._lengths,
        )
        return Bootstrap(values, links, criterion, self.method, self.n_resamples, self.seed, lengths)

    def _is_significant(self, alpha: float) -> Mask:
        return self._p_values <= check_share("alpha", alpha)

    def _expected(self, alpha: float) -> float:
        """How many contemporaneous pairs have a significant lag."""
        tested = self._p_values[~np.isnan(self._p_values)]
        if self.method == "paper" or alpha == 1:
            return float(alpha * len(tested))
        top = min(1.0, _NEAR_MISS * alpha)
        # Half a count more, because seeing no near miss does not prove that there is no false lag.
        near_misses = int(np.count_nonzero((tested > alpha) & (tested <= top + 1e-12))) + 0.5
        return near_misses / math.expm1(tuned.NULL_POWER * math.log1p((top - alpha) / alpha))

    def _sentence(self) -> str:
        lagged = self.network._links[self.network._links["lag"] > 0]
        found = int(np.count_nonzero(self._is_significant(_SHOWN_ALPHA)))
        count = (
            f"{found:,} of {counted(len(lagged), 'lag')} significant at {_SHOWN_ALPHA:g} ({self.method} test)"
        )
        if not found:
            return count
        share, (_, high) = self.p_contemporaneous(_SHOWN_ALPHA), self.interval(_SHOWN_ALPHA)
        genes = np.union1d(lagged["source"], lagged["target"])
        hopeful = self.method == "paper" and are_smooth(self.network.data, genes)
        return (
            f"{count}; about {percent(share)} of those are contemporaneous (up to {percent(high)})"
            f"{_TOO_HOPEFUL if hopeful else ''}"
        )

    def _table(self) -> pd.DataFrame:
        return self.edges.nsmallest(5, "p_value")


@spelled_out
def bootstrap_lags(
    network: Network,
    *,
    method: LagMethod = "paper",
    n_resamples: int = 250,
    rng: Seed = None,
    **running: Unpack[Running],
) -> LagTest:
    """Test each nonzero lag against pairs resampled to have none.

    An edge's p-value does not depend on the threshold, the other edges or the workers.

    Parameters
    ----------
    network
        From `build_network`.
    method
        "paper" is eqs. 3-7, and is far too hopeful when series are smooth in time. "calibrated" allows
        for the lags having been picked because they are not zero.
    n_resamples
        For each lag. The least p-value is about one over this.
    rng
        A seed, a NumPy Generator or None. A seed gives the same result on any number of workers.
    **running

    Returns
    -------
    LagTest

    Examples
    --------
    >>> network = lw.build_network(lw.datasets.yeast_cell_cycle_genes())
    >>> test = lw.bootstrap_lags(network.at(0.95), method="calibrated", rng=0)
    >>> len(test.edges)
    149
    """
    check_network(network)
    network.data._need_times("Lags need")
    check_choice("method", method, get_args(LagMethod))
    n_resamples = check_whole("n_resamples", n_resamples, least=1)
    lagged, p_values = network._links["lag"] > 0, np.full(len(network), np.nan)
    test = LagTest(network, method, n_resamples, seed_from(rng), p_values)
    runner = Runner("Testing lags", **running)
    p_values[lagged] = test._bootstrap(network._links[lagged]).p_values(runner)
    read_only(p_values)
    return test
