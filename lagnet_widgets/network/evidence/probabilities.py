"""One plain answer for each relationship."""

from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lagnet_widgets.common.arguments import Seed, check_whole, seed_from
from lagnet_widgets.common.arrays import Floats, Integers, Mask, batches, read_only
from lagnet_widgets.common.display import Shown, counted
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.options import spelled_out
from lagnet_widgets.common.workers.blas import single_threaded_blas
from lagnet_widgets.common.workers.parallel import Runner, Running
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.correlation import unit_runs
from lagnet_widgets.network.criterion import Criterion
from lagnet_widgets.network.evidence.lag_posterior import DelayModel, fit_delays, interval, mirror_images
from lagnet_widgets.network.evidence.local_fdr import ChanceModel, Genes, fit_chance
from lagnet_widgets.network.evidence.marks import MARKS, Marker, mark_names
from lagnet_widgets.network.evidence.sampling import Sampler, sampled
from lagnet_widgets.network.network import Network, check_network
from lagnet_widgets.network.scanning.scan import Links
from lagnet_widgets.network.surrogates.observed import Observed
from lagnet_widgets.preparing.checks import flagged_patterns

# Lags are in steps. `low` and `high` are negative where the target leads, as it does by `rival_lag`.
# `p_same_time` is NaN where no lags were sought, and `rival_r` where there is no rival.
EVIDENCE = np.dtype(
    [
        ("p_chance", "<f4"),
        ("p_same_time", "<f4"),
        ("low", "<i2"),
        ("high", "<i2"),
        ("rival_lag", "<i2"),
        ("rival_r", "<f4"),
        ("marks", "u1"),
    ]
)
Evidence = NDArray[Any]

_STRONGEST_EDGES = 4000
_PAIR_LAGS_IN_FIT = 10_000
SURE_CHANCE = 0.1
_VALUES_IN_JOB = 250_000


@dataclass(frozen=True, repr=False, eq=False)
class EdgeProbabilities(Shown):
    """How sure each relationship is. Made by `edge_probabilities`.

    Attributes
    ----------
    network, seed
        What `edge_probabilities` was given.
    """

    network: Network
    seed: int
    _evidence: Evidence

    def __post_init__(self) -> None:
        read_only(self._evidence)

    @property
    def edges(self) -> pd.DataFrame:
        """`network.edges` with these columns. Times are in the data's unit, and negative if the target leads.

        p_chance
            The probability that the genes are no more alike than unrelated ones that are as smooth.
        p_same_time, lag_low, lag_high
            If they are related: the probability that neither leads, and a 90% interval for the delay, to the
            nearest step. NaN if the network has no lags.
        rival_lag_time, rival_r
            A reading with the opposite sign that fits nearly as well, in which the source does not lead.
            NaN if there is none.
        marks
            What the relationship rests on, such as "padding" or "flat gene". Empty if nothing is amiss.
        sure
            Whether `p_chance` is at most 0.1 and there is no mark. It says nothing of the delay.
        """
        return self.network.edges.assign(**evidence_columns(self.network, self._evidence))

    def _sentence(self) -> str:
        sure = is_sure(self._evidence)
        expected = self._evidence["p_chance"][sure].sum(dtype=np.float64)
        return (
            f"{counted(len(self.network), 'relationship')}: {sure.sum():,} sure, of which about "
            f"{expected:,.0f} may be chance, and {np.count_nonzero(self._evidence['marks']):,} marked"
        )

    def _table(self) -> pd.DataFrame:
        first = EdgeProbabilities(self.network._subset(slice(5)), self.seed, self._evidence[:5])
        return first.edges.drop(columns=["lag", "strength", "source_shift"])


def is_sure(evidence: Evidence) -> Mask:
    sure: Mask = (evidence["p_chance"] <= SURE_CHANCE) & (evidence["marks"] == 0)
    return sure


def evidence_columns(network: Network, evidence: Evidence) -> dict[str, NDArray[Any]]:
    """The added columns of `EdgeProbabilities.edges`, for any selection of the network's records."""
    least, most = network.data._longest._lag_ranges(network._criterion.max_lag).T
    no_delay, no_rival = np.isnan(evidence["p_same_time"]), np.isnan(evidence["rival_r"])

    def lowest(steps: Integers) -> Floats:
        return np.where(no_delay, np.nan, np.where(steps < 0, -most[np.abs(steps)], least[np.abs(steps)]))

    texts = np.array([", ".join(mark_names(marks)) for marks in range(1 << len(MARKS))], dtype=object)
    return {
        "p_chance": evidence["p_chance"].astype(np.float64),
        "p_same_time": evidence["p_same_time"].astype(np.float64),
        "lag_low": lowest(evidence["low"]),
        "lag_high": 0 - lowest(-evidence["high"]),
        # Where lags count samples, this is the middle of the times that the lag can mean.
        "rival_lag_time": np.where(no_rival, np.nan, 0 - (least + most)[evidence["rival_lag"]] / 2),
        "rival_r": evidence["rival_r"].astype(np.float64),
        "marks": texts[evidence["marks"]],
        "sure": is_sure(evidence),
    }


def restored_probabilities(network: Network, seed: int, evidence: Evidence) -> EdgeProbabilities:
    """The result again from a saved array, which may be damaged."""
    if evidence.dtype != EVIDENCE or evidence.shape != (len(network),):
        raise InputError("The edge probabilities are not those of this network. Compute them again.")
    longest, same_time = network._criterion.max_lag, evidence["p_same_time"]
    sound = {
        "p_chance": (evidence["p_chance"] >= 0) & (evidence["p_chance"] <= 1),
        "p_same_time": (same_time >= 0) & (same_time <= 1) if longest else np.isnan(same_time),
        "delay": (-longest <= evidence["low"])
        & (evidence["low"] <= evidence["high"])
        & (evidence["high"] <= longest),
        "rival": (evidence["rival_lag"] >= 0)
        & (evidence["rival_lag"] <= longest)
        & ~(np.abs(evidence["rival_r"]) > 1),
        "mark": evidence["marks"] < 1 << len(MARKS),
    }
    for name, within in sound.items():
        if not within.all():
            raise InputError(f"The edge probabilities hold an impossible {name}. Compute them again.")
    return EdgeProbabilities(network, check_whole("seed", seed, least=0), evidence)


@dataclass(frozen=True, eq=False)
class _Models:
    """All that a worker needs to judge any edges. It is fitted without regard to a threshold."""

    criterion: Criterion
    genes: Genes
    ranks: Floats
    chance: ChanceModel | None
    delays: DelayModel | None
    marker: Marker

    def evidence(self, links: Links) -> Evidence:
        found = np.zeros(len(links), EVIDENCE)
        found["p_chance"] = self.chance.p_chance(self.genes.traits(links)) if self.chance else 1
        found["marks"] = self.marker.marks(links)
        found["p_same_time"] = found["rival_r"] = np.nan
        if self.delays:
            posterior = self.delays.posterior(self.ranks[links["source"]], self.ranks[links["target"]])
            found["p_same_time"] = posterior[:, posterior.shape[1] // 2]
            found["low"], found["high"] = interval(posterior)
            found["rival_lag"], found["rival_r"] = mirror_images(
                self.genes.values, links, self.genes.lengths, self.criterion
            )
        return found


def _null_traits(payload: tuple[Sampler, Genes, bool], resample: int) -> tuple[Floats, Floats]:
    sampler, real, timed = payload
    values, links = sampler.null(resample)
    return Genes.of(values, real.lengths, timed, real).traits(links), sampler.nulls_at(links["strength"])


def _measured_share(data: Expression) -> float:
    shares = [(~Observed.of(run).filled).sum() / run.matrix.size for run in data._runs]
    return min(1.0, float(np.mean(shares)))


def _typical_pairs(links: Links, p_chance: Floats, count: int, seed: int) -> tuple[Links, Floats]:
    """A sample of the related pairs, each once, and their weights. If none is related, the strongest do."""
    ends = np.sort(np.column_stack([links["source"], links["target"]]), axis=1)
    first = np.unique(ends, axis=0, return_index=True)[1]
    weights = (1 - p_chance[first]) ** 2 + 1 / (20 + first)
    inclusion = np.minimum(1, count * weights / weights.sum())
    chosen = np.random.default_rng(seed).random(len(first)) < inclusion
    return links[first[chosen]], (weights / inclusion)[chosen]


def _fitted_models(network: Network, sampler: Sampler, sample: Links, runner: Runner) -> _Models:
    """`sample` holds the real edges of the sampler's bands, strongest first, by the rows of the data."""
    data, criterion = network.data, network._criterion
    lengths, timed = data._lengths, data.times is not None
    genes, ranks = Genes.of(network._values, lengths, timed), unit_runs(network._values, lengths, "rank")
    traits, counts = zip(
        *runner.map(_null_traits, (sampler, genes, timed), range(sampler.n_nulls)), strict=True
    )
    chance = delays = None
    weights = np.zeros(0)
    if len(sample):
        real = genes.traits(sample)
        n_nulls = np.concatenate([sampler.nulls_at(sample["strength"]), *counts])
        chance = fit_chance(real, np.vstack(traits), n_nulls)
        p_chance = chance.p_chance(real[:_STRONGEST_EDGES])
        count = _PAIR_LAGS_IN_FIT // (2 * criterion.max_lag + 1)
        sample, weights = _typical_pairs(sample[:_STRONGEST_EDGES], p_chance, count + 20, sampler.seed)
    if criterion.max_lag:
        source, target = ranks[sample["source"]], ranks[sample["target"]]
        delays = fit_delays(source, target, weights, lengths, criterion.max_lag, _measured_share(data))
    return _Models(criterion, genes, ranks, chance, delays, Marker.of(network, flagged_patterns(data)))


def _stage(label: str, running: Running, before: int, total: int) -> Runner:
    """Two stages report as one call."""
    runner = Runner(label, **running)
    if callable(report := runner.progress):
        return replace(runner, progress=lambda done, _: report(before + done, total))
    return runner


@spelled_out
def edge_probabilities(
    network: Network, *, rng: Seed = None, **running: Unpack[Running]
) -> EdgeProbabilities:
    """Say for each relationship whether it is chance, whether its delay is real, and what it rests on.

    The numbers depend on the data and the seed, and not on the network's threshold.

    Parameters
    ----------
    network
        From `build_network`.
    rng
        A seed, a NumPy Generator or None. A seed gives the same result on any number of workers.
    **running

    Returns
    -------
    EdgeProbabilities
        Its `edges` have the added columns.

    Examples
    --------
    >>> network = lw.build_network(lw.simulate(60, 18, lagged_groups=2, rng=0).data)
    >>> edges = lw.edge_probabilities(network, rng=0).edges
    >>> sure_delays = edges[edges["sure"] & (edges["lag_low"] > 0)]
    """
    check_network(network)
    seed, links = seed_from(rng), network._links
    if not len(links):
        return EdgeProbabilities(network, seed, np.zeros(0, EVIDENCE))
    jobs = batches(links, min(1024, max(128, _VALUES_IN_JOB // network.data.matrix.shape[1])))
    with single_threaded_blas():
        sampler, sample = sampled(network, seed)
        total = sampler.n_nulls + len(jobs)
        models = _fitted_models(network, sampler, sample, _stage("Building null networks", running, 0, total))
    runner = _stage("Judging relationships", running, sampler.n_nulls, total)
    return EdgeProbabilities(network, seed, np.concatenate(runner.map(_Models.evidence, models, jobs)))
