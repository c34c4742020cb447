"""The one store for all that has been computed about a cached network."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.common.arrays import Floats, Mask, read_only
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.bootstrap.lags import LagTest
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.evidence.probabilities import EdgeProbabilities, Evidence
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.recurrence import Recurrence
from lagnet_widgets.network.spurious import Spurious
from lagnet_widgets.network.surrogates.generators import Null
from lagnet_widgets.timing.conditions import Differences
from lagnet_widgets.timing.curves import Curves

# Past so many cached edges, only those that are looked at get a delay.
_DELAYS_KEPT = 100_000


# Which test, with how many resamples.
Testing = tuple[LagMethod, int]

# The kinds of result that rest on the period.
TIMED = ("curves", "differences", "modules", "drivers")


_recurs = remembered(Recurrence._recurs)


@remembered
def _q_values(spurious: Spurious, lagged: bool) -> Floats:
    return np.asarray(spurious.q_values(lagged=lagged).reindex(spurious.network._labels), dtype=np.float64)


@remembered
def _delays(network: Network, curves: Curves) -> pd.DataFrame:
    links, genes = network._links, network.data.genes
    table = curves._of(network.data)._delays(genes[links["source"]], genes[links["target"]])
    if curves.period:
        # In a cycle, to mirror a gene a little later is also to lead it by nearly half a turn.
        table.loc[links["r"] < 0, "verdict"] = "unsure"
    return table


@dataclass(frozen=True, eq=False)
class Results:
    """A field for each kind. Panels hear its name when one arrives, and saved files list it by that name."""

    cached: Network
    data: Expression  # the whole, of which the network may be one condition
    nulls: Mapping[Null, Spurious] = field(default_factory=dict)
    lag_tests: Mapping[Testing, Floats] = field(default_factory=dict)  # of each cached edge; NaN if untested
    evidence: EdgeProbabilities | None = None  # of all cached edges or, of very many, the strongest
    comparison: Recurrence | None = None
    curves: Curves | None = None
    differences: Differences | None = None
    modules: NamedModules | None = None
    drivers: pd.DataFrame | None = None  # for the rising and the falling genes, and then for the modules
    # What the user knows of the genes. It outlives the network.
    gene_sets: dict[str, list[str]] | None = None
    targets: pd.DataFrame | None = None

    def has(self, kind: str, key: Hashable = None) -> bool:
        """A `key` picks one of the nulls or lag tests."""
        return getattr(self, kind) is not None if key is None else key in getattr(self, kind)

    def adding(self, kind: str, result: Any, key: Hashable = None) -> "Results":
        whole: Any = result if key is None else {**getattr(self, kind), key: result}
        return replace(self, **{kind: whole})

    def without(self, *kinds: str) -> "Results":
        return reduce(lambda rest, kind: rest.adding(kind, None), kinds, self)

    def changes_since(self, old: "Results") -> set[str]:
        changed = {kind for kind in KINDS if getattr(self, kind) is not getattr(old, kind)}
        return changed if self.cached is old.cached and self.data is old.data else {*changed, "cached"}

    def q_values(self, network: Network, null: Null, *, lagged: bool) -> Floats | None:
        return _q_values(self.nulls[null], lagged)[network._labels] if null in self.nulls else None

    def evidence_of(self, network: Network) -> Evidence | None:
        """A record for each edge. Where one has not been judged, its probabilities are NaN."""
        if self.evidence is None:
            return None
        judged, labels = self.evidence._evidence, network._labels
        records = np.zeros(len(labels), judged.dtype)
        for name in ("p_chance", "p_same_time", "rival_r"):
            records[name] = np.nan
        records[labels < len(judged)] = judged[labels[labels < len(judged)]]
        return records

    @property
    def own_curves(self) -> Curves | None:
        """Those of the condition that has the network."""
        return self.curves and self.curves._of(self.cached.data)

    @property
    def follows_curves(self) -> bool:
        """Whether the curves say which gene of an edge leads. Unprepared data keep the paper's lags."""
        return self.cached.data.times is not None and self.cached.data._is_prepared

    def delays(self, network: Network) -> pd.DataFrame | None:
        """Of each edge's target after its source. None where the lags speak, and until there are curves."""
        if not self.follows_curves or (curves := self.curves) is None:
            return None
        if len(self.cached) > _DELAYS_KEPT:
            return _delays(network, curves)
        return _delays(self.cached, curves).iloc[network._labels]

    def recurs(self, network: Network) -> Mask | None:
        return _recurs(self.comparison)[network._labels] if self.comparison else None

    def adding_lag_test(self, test: LagTest) -> "Results":
        testing = (test.method, test.n_resamples)
        p_values = self.p_values(self.cached, testing)
        p_values[test.network._labels] = test._p_values
        return self.adding("lag_tests", read_only(p_values), testing)

    def p_values(self, network: Network, testing: Testing) -> Floats:
        known = self.lag_tests.get(testing)
        return np.full(len(network), np.nan) if known is None else known[network._labels]

    def untested(self, network: Network, testing: Testing) -> Network:
        return network._subset((network._links["lag"] > 0) & np.isnan(self.p_values(network, testing)))

    def lag_test(self, network: Network, testing: Testing, seed: int) -> LagTest | None:
        """None while any of the network's lags is untested."""
        if testing not in self.lag_tests or len(self.untested(network, testing)):
            return None
        return LagTest(network, *testing, seed, read_only(self.p_values(network, testing)))


KINDS = tuple(each.name for each in fields(Results)[2:])
