"""Whether a lag differs from zero (section 2.3)."""

from dataclasses import dataclass, replace
from threading import Event
from typing import get_args

import numpy as np
import pandas as pd

from lagnet_widgets.core.arrays import Floats, Mask, read_only
from lagnet_widgets.core.backends import Workers
from lagnet_widgets.core.bootstrap import Bootstrap
from lagnet_widgets.core.checks import Seed, check_choice, check_share, check_whole, seed_from
from lagnet_widgets.core.display import Shown, counted, percent
from lagnet_widgets.core.errors import InputError
from lagnet_widgets.core.lag_models import MODELS
from lagnet_widgets.core.lag_models import LagMethod as LagMethod
from lagnet_widgets.core.network import Network
from lagnet_widgets.core.parallel import Runner
from lagnet_widgets.core.progress import Progress

_SHOWN_ALPHA = 0.05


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
    """A p-value for each lagged relationship of a network. Made by `bootstrap_lags`."""

    network: Network
    method: LagMethod
    n_resamples: int
    seed: int
    _p_values: Floats  # one for each edge of the network; NaN at lag 0

    @property
    def edges(self) -> pd.DataFrame:
        """The lagged rows of `network.edges`, with `p_value` and the Benjamini-Hochberg `p_adjusted`."""
        # Imported late: statsmodels is slow to load.
        from statsmodels.stats.multitest import fdrcorrection

        lagged = self.network._links["lag"] > 0
        p_values = self._p_values[lagged]
        return self.network._subset(lagged).edges.assign(
            p_value=p_values, p_adjusted=fdrcorrection(p_values)[1]
        )

    def significant(self, alpha: float) -> pd.DataFrame:
        """The rows of `edges` whose p-value is `alpha` or less."""
        return self.edges.loc[self._significant(alpha)[self.network._links["lag"] > 0]]

    def p_contemporaneous(self, alpha: float) -> float:
        """The estimated share of significant lags that are truly zero; 0 if none is significant."""
        found = int(np.count_nonzero(self._significant(alpha)))
        return min(1.0, self._expected(alpha) / found) if found else 0.0

    def interval(self, alpha: float) -> tuple[float, float]:
        """A 95% interval for that share."""
        found = int(np.count_nonzero(self._significant(alpha)))
        if not found:
            return 0.0, 0.0
        root = float(np.sqrt(self._expected(alpha)))
        return min(1.0, max(root - 1, 0) ** 2 / found), min(1.0, (root + 1) ** 2 / found)

    def at(self, threshold: float) -> "LagTest":
        """The test of the stricter network N′, with no resampling."""
        network = self.network.at(threshold)
        return replace(self, network=network, _p_values=self._p_values[: len(network)])

    def distribution(self, edge: int) -> LagDistribution:
        """The resamples behind an edge's p-value, made again from the seed."""
        network = self.network
        link = network._link(edge)
        if link["lag"] == 0:
            raise InputError(f"Edge {edge} has no lag to test. Use a label from this test's edges.index.")
        observed, resampled, p_value = Bootstrap(
            network._values, np.array([link]), network._criterion, self.method, self.n_resamples, self.seed
        ).distribution()
        return LagDistribution(MODELS[self.method].statistic, observed, read_only(resampled), p_value)

    def _significant(self, alpha: float) -> Mask:
        return self._p_values <= check_share("alpha", alpha)

    def _expected(self, alpha: float) -> float:
        lagged = int(np.count_nonzero(self.network._links["lag"]))
        return alpha * (lagged if self.method == "paper" else len(self.network))

    def _sentence(self) -> str:
        lagged = int(np.count_nonzero(self.network._links["lag"]))
        found = int(np.count_nonzero(self._significant(_SHOWN_ALPHA)))
        low, high = self.interval(_SHOWN_ALPHA)
        share = f"{percent(self.p_contemporaneous(_SHOWN_ALPHA))} ({percent(low)} to {percent(high)})"
        return (
            f"{found:,} of {counted(lagged, 'lag')} significant at {_SHOWN_ALPHA:g} ({self.method} method)"
            + (f"; about {share} of those are contemporaneous" if found else "")
        )

    def _table(self) -> pd.DataFrame:
        return self.edges.nsmallest(5, "p_value")


def bootstrap_lags(
    network: Network,
    *,
    method: LagMethod = "paper",
    n_resamples: int = 250,
    rng: Seed = None,
    executor: Workers = None,
    progress: Progress = True,
    cancel: Event | None = None,
) -> LagTest:
    """Test each nonzero lag against pairs resampled to have none.

    "paper" is eqs. 3-7. "calibrated" allows for the lags having been picked because they are not zero.
    An edge's p-value does not depend on the threshold, the other edges or the workers.
    """
    if not isinstance(network, Network):
        raise InputError(f"network must come from build_network, not be a {type(network).__name__}.")
    if network.data.times is None:
        raise InputError("Lags need times, and these data have none. Pass times= when you load them.")
    check_choice("method", method, get_args(LagMethod))
    n_resamples = check_whole("n_resamples", n_resamples, least=1)
    seed = seed_from(rng)
    lagged = network._links["lag"] > 0
    bootstrap = Bootstrap(
        network._values, network._links[lagged], network._criterion, method, n_resamples, seed
    )
    p_values = np.full(len(network), np.nan)
    p_values[lagged] = bootstrap.p_values(Runner("Testing lags", executor, progress, cancel))
    return LagTest(network, method, n_resamples, seed, read_only(p_values))
