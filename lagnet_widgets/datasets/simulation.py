"""Expression series whose true relationships are known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from lagnet_widgets.common import limits
from lagnet_widgets.common.arguments import Seed, check_type, check_whole, seed_from
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.display import Shown, counted
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.bootstrap.lags import LagTest
from lagnet_widgets.network.criterion import FEWEST_POINTS
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.surrogates.autoregression import Process

INDEPENDENT = "independent"
LONGEST_DELAY = 3


@dataclass(frozen=True, repr=False, eq=False)
class Simulation(Shown):
    """Data whose true relationships are known. Made by `simulate`.

    Attributes
    ----------
    data
        Its annotations give each gene's `group`, and its `delay` in steps.
    """

    data: Expression

    def truth(self, network: Network) -> pd.DataFrame:
        """What is true of each edge.

        Parameters
        ----------
        network
            Built from this simulation's `data`.

        Returns
        -------
        DataFrame
            `network.edges` with `related` and `true_lag`: negative if the target leads, NaN if unrelated.
        """
        if not isinstance(network, Network) or not np.array_equal(network.data.matrix, self.data.matrix):
            raise InputError("The network is not of this simulation. Use build_network(simulation.data).")
        notes = self.data.annotations
        group, delay = notes["group"].to_numpy(), notes["delay"].to_numpy()
        source, target = network._links["source"], network._links["target"]
        related = (group[source] == group[target]) & (group[source] != INDEPENDENT)
        true_lag = np.where(related, delay[target] - delay[source], np.nan)
        return network.edges.assign(related=related, true_lag=true_lag)

    def false_share(self, network: Network, *, lagged: bool = False) -> float:
        """What the dFDR estimates: the share of edges that join unrelated genes.

        Parameters
        ----------
        network
            Built from this simulation's `data`.
        lagged
            Count only the relationships whose lag is not zero.

        Returns
        -------
        float
            0 if there is no edge.
        """
        edges = self.truth(network)
        related = edges["related"][edges["lag"] > 0] if lagged else edges["related"]
        return float((~related).mean()) if len(related) else 0.0

    def contemporaneous_share(self, test: LagTest, alpha: float) -> float:
        """What `p_contemporaneous` estimates: the share of significant lags whose true lag is zero.

        Parameters
        ----------
        test
            From `bootstrap_lags`, on a network of this simulation.
        alpha
            The significance level.

        Returns
        -------
        float
            0 if none is significant.
        """
        check_type("test", test, LagTest, "Pass bootstrap_lags(network).")
        true_lag = self.truth(test.network)["true_lag"][test._is_significant(alpha)]
        return float((true_lag == 0).mean()) if len(true_lag) else 0.0

    def _sentence(self) -> str:
        n_genes, n_times = self.data.matrix.shape
        groups = self.data.annotations["group"]
        planted = groups[groups != INDEPENDENT]
        related = f"{len(planted):,} of them in {counted(planted.nunique(), 'group')}"
        runs = f" in {counted(len(self.data.names), 'run')}" if isinstance(self.data, Runs) else ""
        size = f"{counted(n_genes, 'gene')} at {n_times} times{runs}"
        return f"{size}, {related if len(planted) else 'all unrelated'}"

    def _table(self) -> pd.DataFrame:
        return self.data.annotations.groupby("group", sort=False).size().to_frame("genes").head(10)


def _numbers(name: str, given: object, least: float, below: float, rule: str) -> Floats:
    items = np.ravel(np.array(given, dtype=object))
    if not len(items) or not all(
        isinstance(item, Real) and not isinstance(item, bool) and least <= float(item) < below
        for item in items
    ):
        raise InputError(f"{name} must be {rule}, not {given!r}.")
    return items.astype(np.float64)


def _tied(values: Floats, levels: int) -> Floats:
    low, span = values.min(axis=1, keepdims=True), np.ptp(values, axis=1, keepdims=True)
    rounded: Floats = np.round((values - low) / span * (levels - 1))
    return rounded


def _lengths(n_times: int | Sequence[int], runs: int | None) -> list[int]:
    given = list(n_times) if isinstance(n_times, list | tuple) and n_times else [n_times]
    lengths = [check_whole("n_times", length, least=FEWEST_POINTS) for length in given]
    count = len(lengths) if runs is None else check_whole("runs", runs, least=1)
    if len(lengths) not in (1, count):
        raise InputError(f"n_times has {len(lengths)} lengths for {counted(count, 'run')}. Leave out runs=.")
    return lengths if len(lengths) == count else lengths * min(count, limits.MAX_TIMES)


def simulate(
    n_genes: int = 500,
    n_times: int | Sequence[int] = 18,
    *,
    smoothness: float | Sequence[float] = 0.0,
    lagged_groups: int = 0,
    contemporaneous_groups: int = 0,
    group_size: int = 12,
    period: float | Sequence[float] | None = None,
    noise: float = 0.25,
    levels: int | None = None,
    runs: int | None = None,
    shared: float | Sequence[float] = 0.0,
    rng: Seed = None,
) -> Simulation:
    """Simulate unrelated genes and, among them, groups that follow a common signal.

    Parameters
    ----------
    n_genes, n_times
        The size of the data. Genes outside the groups are unrelated to every other. A list of lengths gives a
        run of each.
    smoothness
        The AR(1) coefficient of the genes and of the groups' signals. A list is dealt out in turn.
    lagged_groups, contemporaneous_groups
        A group's genes carry one signal, each with a random sign; in a lagged group, 0 to 3 steps late.
    group_size
        Genes in each group.
    period
        Makes the signals sine waves of this many steps. A list is dealt out in turn.
    noise
        The standard deviation of the white noise on a group's genes. The signal's is 1.
    levels
        Rounds each gene to this many values, which makes ties.
    runs
        Makes the data `Runs`, this many, with the same groups, signs and delays. Every gene then has `noise`.
    shared
        The share of a gene's or group's signal that is the same in every run: 1 gives replicates. A list is
        dealt out in turn.
    rng
        A seed, a NumPy Generator or None.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> lw.simulate(100, 12, smoothness=0.6, lagged_groups=2, rng=0)
    <Simulation: 100 genes at 12 times, 24 of them in 2 groups>
    """
    n_genes = check_whole("n_genes", n_genes, least=2)
    lengths = _lengths(n_times, runs)
    pooled, longest = runs is not None or len(lengths) > 1, max(lengths)
    if n_genes > limits.MAX_GENES or sum(lengths) > limits.MAX_TIMES:
        raise InputError(f"Simulate at most {limits.MAX_GENES:,} genes and {limits.MAX_TIMES:,} times.")
    lagged_groups = check_whole("lagged_groups", lagged_groups, least=0)
    n_groups = lagged_groups + check_whole("contemporaneous_groups", contemporaneous_groups, least=0)
    group_size = check_whole("group_size", group_size, least=2)
    if (n_planted := n_groups * group_size) > n_genes:
        raise InputError(f"The groups need {n_planted:,} genes. Raise n_genes, or ask for fewer or smaller.")
    coefficients = _numbers("smoothness", smoothness, 0, 1, "from 0 to below 1, or a list of such numbers")
    [noise] = _numbers("noise", [noise if np.isscalar(noise) else None], 0, math.inf, "a number, 0 or more")
    shares = _numbers("shared", shared, 0, math.nextafter(1, 2), "from 0 to 1, or a list of such numbers")
    if period is not None:
        periods = _numbers("period", period, 2, math.inf, "2 time steps or more, or a list of such numbers")
    generator = np.random.default_rng(seed_from(rng))
    group, member = np.divmod(np.arange(n_planted), group_size)
    delay = np.where(group < lagged_groups, member % (LONGEST_DELAY + 1), 0)

    def courses() -> Floats:
        values = Process().series(np.resize(coefficients, n_genes), longest, generator)
        if period is None:
            signals = Process().series(np.resize(coefficients, n_groups), longest + LONGEST_DELAY, generator)
        else:
            turns = np.arange(longest + LONGEST_DELAY) / np.resize(periods, (n_groups, 1))
            signals = math.sqrt(2) * np.sin(2 * math.pi * (turns + generator.random((n_groups, 1))))
        values[:n_planted] = signals[group[:, None], np.arange(longest) + LONGEST_DELAY - delay[:, None]]
        return values

    common, matrices = courses(), []
    signs = generator.choice([-1, 1], (n_planted, 1))
    share = np.resize(shares, (n_genes, 1))
    share[:n_planted] = share[group]
    n_noisy = n_genes if pooled else n_planted
    for length in lengths:
        values = (np.sqrt(share) * common + np.sqrt(1 - share) * courses())[:, :length] if pooled else common
        values[:n_planted] *= signs
        values[:n_noisy] += noise * generator.standard_normal((n_noisy, length))
        matrices.append(values if levels is None else _tied(values, check_whole("levels", levels, least=2)))

    names = [f"lagged {number + 1}" for number in range(lagged_groups)]
    names += [f"contemporaneous {number + 1}" for number in range(n_groups - lagged_groups)]
    genes = pd.Index([f"G{number + 1:0{len(str(n_genes))}}" for number in range(n_genes)], name="gene")
    columns = {
        "group": [names[number] for number in group] + [INDEPENDENT] * (n_genes - n_planted),
        "delay": np.pad(delay, (0, n_genes - n_planted)),
    }
    parts = [
        Expression(
            pd.DataFrame(values, index=genes),
            times=np.arange(values.shape[1], dtype=np.float64),
            annotations=pd.DataFrame(columns, index=genes),
            name="" if pooled else "Simulation",
        )
        for values in matrices
    ]
    return Simulation(Runs(parts, name="Simulation") if pooled else parts[0])
