"""Looks at the samples before any network is built."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import Shown, as_html, counted, percent, shortened, some_of, with_unit
from lagnet_widgets.common.errors import Message, Remedy
from lagnet_widgets.common.statistics import unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.data.samples import Measured
from lagnet_widgets.preparing import choice, scale
from lagnet_widgets.preparing.patterns import (
    SMOOTH,
    Pattern,
    follows_batch,
    is_response,
    outliers,
    patterns,
    time_means,
    varying_genes,
)
from lagnet_widgets.preparing.prepare import options_of

# A shape drawn at random holds an equal part of the variance for each degree of freedom.
_MORE_THAN_CHANCE = 2
# The correlation between two runs of the genes' parts in a pattern.
_SAME_GENES = 0.5
_FEWEST_CELLS = 80


@dataclass(frozen=True, eq=False)
class Suspicion:
    """A finding, with what a panel needs to draw it and to act on it."""

    kind: str
    message: str
    advice: str
    remedy: dict[str, Any] = field(default_factory=dict)  # options of `prepare` that act on the advice
    shape: Floats | None = None  # over the columns of `matrix`
    run: int = 0
    earlier: dict[str, Any] = field(default_factory=dict)  # the options that the data were prepared with

    @property
    def options(self) -> dict[str, object]:
        """The remedy in full: a list replaces the earlier one, and so must repeat it."""
        return {
            name: list(dict.fromkeys([*self.earlier.get(name, ()), *it])) if isinstance(it, list) else it
            for name, it in self.remedy.items()
        }

    @property
    def in_python(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, value in self.options.items())
        return f"{self.advice} In Python: prepare(data, {given})." if given else self.advice

    @property
    def with_remedy(self) -> str:
        """For the command, which puts the options in its own words."""
        return Message(self.advice, " ", Remedy(**self.options), ".") if self.options else self.advice


@dataclass(frozen=True, repr=False, eq=False)
class Check(Shown):
    """What `check` found."""

    _suspicions: tuple[Suspicion, ...]

    @property
    def findings(self) -> pd.DataFrame:
        """A row for each finding: its `kind`, a `message` and a `remedy`. It is empty for sound data."""
        rows = [(each.kind, each.message, each.in_python) for each in self._suspicions]
        return pd.DataFrame(rows, columns=["kind", "message", "remedy"], dtype=object)

    def _sentence(self) -> str:
        return counted(len(self._suspicions), "finding") if self._suspicions else "nothing found"

    def __repr__(self) -> str:
        return "\n  ".join([super().__repr__(), *self._lines()])

    def _repr_html_(self) -> str:
        return as_html(f"Check of the samples: {self._sentence()}.", pd.DataFrame(), self._lines())

    def _lines(self) -> list[str]:
        return [f"{each.message} {each.in_python}" for each in self._suspicions]


def comparable(data: Expression) -> Measured:
    """The samples that the data use, with all their genes, on a scale on which they can be compared."""
    origin = data._origin
    measured, values = origin.measured, origin.measured.values
    if measured.times is not None and data.times is not None and not origin.interpolated:
        used = np.isin(measured.times, data.times)
        values, samples = values[:, used], measured.samples[used]
    else:
        samples = measured.samples
    if scale.is_counts(values):
        values = np.log2(values / np.maximum(scale.size_factors(values), 1e-9) + 1)
    elif scale.is_linear(values):
        values = np.log2(values + scale.log_offset(values))
    return Measured(values, measured.annotations, samples, measured.time_unit)


def _over_columns(shape: Floats, measured: Measured, data: Expression) -> Floats:
    if measured.times is not None and data.times is not None:
        shape = np.interp(data.times, np.unique(measured.times), shape)
    return unit_rows(shape)


def _counts(data: Expression) -> list[Suspicion]:
    measured = data._measured
    if not scale.is_counts(measured.values):
        return []
    depths = scale.size_factors(measured.values)
    spread = (
        f", and the deepest sample is {depths.max() / depths.min():.2g} times the shallowest"
        if depths.min()
        else ""
    )
    return [
        Suspicion(
            "counts",
            f"These look like raw counts{spread}. Depth alone makes all genes rise and fall together.",
            "Normalise them.",
            {"normalise": True},
            _over_columns(time_means(depths[None], measured.times)[0], measured, data),
        )
    ]


def _outliers(data: Expression, measured: Measured) -> list[Suspicion]:
    found = []
    for position, distance in outliers(measured.values, measured.times).items():
        label, time = measured.samples.index[position], measured.samples["time"].iloc[position]
        at = "" if np.isnan(time) else f" at {with_unit(time, data.time_unit)}"
        spike = time_means(np.eye(len(measured.samples))[[position]], measured.times)[0]
        found.append(
            Suspicion(
                "outlier",
                f"Sample {shortened(label)!r}{at} lies {distance:.1f} times as far from the others as "
                "is usual. It alone can make genes look related.",
                "Drop it, unless something real happened just then.",
                {"drop": [label]},
                _over_columns(spike, measured, data),
            )
        )
    return found


def _pattern(kind: str, pattern: Pattern, data: Expression, measured: Measured) -> Suspicion:
    share = percent(pattern.share)
    message, advice = {
        "alternating": (
            f"Many genes share a zigzag from one sample to the next, which holds {share} of the variance. "
            "That usually comes from how the samples were handled, and no error estimate allows for it.",
            "Remove it, unless a rhythm of two samples is real here.",
        ),
        "shared_pattern": (
            f"One pattern in the samples holds {share} of the variance, and makes most relationships. "
            "It may be a batch or a difference in depth, and no error estimate allows for that.",
            "Remove it, unless it is the response that you study.",
        ),
    }[kind]
    if follows_batch(measured, pattern):
        message = (
            f"One pattern holds {share} of the variance, and follows the sheet's batch "
            f"({some_of(dict.fromkeys(measured.samples['batch']))}). Where a batch is confounded with time, "
            "it cannot be told from a response, and no error estimate allows for it."
        )
    return Suspicion(kind, message, advice, {"remove": [kind]}, _over_columns(pattern.shape, measured, data))


def _single_cells(measured: Measured) -> list[Suspicion]:
    """Many samples, of which each has a time of its own that nobody chose, or that look like cells."""
    if measured.times is None or len(times := np.unique(measured.times)) < _FEWEST_CELLS:
        return []
    gaps, labels = np.diff(times), measured.samples.index
    # Times that fall at random have gaps as variable as they are long, and hardly two alike.
    scattered = gaps.std() > 0.6 * gaps.mean() and len(np.unique(gaps.round(9))) > len(gaps) / 5
    named = all(re.search(r"(?i:cell)[\W_]?\d|[ACGT]{12}", label) for label in labels)
    if not (scattered or named or np.mean(measured.values == 0) > 0.7):
        return []
    return [
        Suspicion(
            "single_cells",
            f"These {len(labels):,} samples at {len(times):,} times look like single cells along a "
            "pseudotime. A lag then counts cells, and each value is mostly noise.",
            "Bin them into 10 to 30 times, by rounding the times in the sheet: a bin's cells are averaged.",
        )
    ]


def few_times(data: Expression) -> list[Suspicion]:
    if isinstance(data, Runs) and data._reference:
        return few_times(data[data._reference])
    lengths, n_genes = data._lengths, len(data.genes)
    chance = choice.chance_of_a_match(lengths, timed=data.times is not None)
    if (matches := chance * math.comb(n_genes, 2)) <= choice.MOST_PERFECT_MATCHES:
        return []
    noun = "sample" if data.times is None else "time"
    most = choice.genes_to_tell_apart(chance)
    return [
        Suspicion(
            "few_times",
            f"{counted(sum(lengths), noun)} are too few to single out pairs among {n_genes:,} genes: about "
            f"{float(f'{matches:.2g}'):,.0f} unrelated pairs would match perfectly.",
            f"Read the genes' timing and groups, not single pairs; or keep {most:,} genes or fewer.",
            {"genes": most},
        )
    ]


def _touches_the_genes(pattern: Suspicion, data: Expression) -> bool:
    """Silent genes in log-CPM all follow the depth, which does no harm once they are left out."""
    genes = varying_genes(data.matrix)
    assert pattern.shape is not None
    return bool(np.sum((genes @ pattern.shape) ** 2) * (genes.shape[1] - 1) > _MORE_THAN_CHANCE * len(genes))


@remembered
def _in_samples(data: Expression) -> tuple[Suspicion, ...]:
    measured = comparable(data)
    shared = patterns(measured.values, measured.times)
    dominant = shared.get("shared_pattern")
    if dominant and is_response(measured, dominant) and not follows_batch(measured, dominant):
        del shared["shared_pattern"]
    found = [_pattern(kind, pattern, data, measured) for kind, pattern in shared.items()]
    found = [each for each in found if each.kind != "shared_pattern" or _touches_the_genes(each, data)]
    return (*_counts(data), *_single_cells(measured), *_outliers(data, measured), *found)


def suspicions(data: Expression) -> list[Suspicion]:
    found = [*(_in_runs(data) if isinstance(data, Runs) else _in_samples(data)), *few_times(data)]
    return [replace(each, earlier=_earlier_options(data)) for each in found]


def faults(data: Expression) -> list[Suspicion]:
    """What deserves a warning. A prepared course that is merely short does not: curves give its timing."""
    answered = data._is_prepared and data.times is not None
    return [each for each in suspicions(data) if not (answered and each.kind == "few_times")]


def _earlier_options(data: Expression) -> dict[str, Any]:
    """A sample that only some runs had dropped goes by its run's name."""
    if not isinstance(data, Runs):
        return options_of(data)
    drops = {name: options_of(data[name])["drop"] for name in data.names}
    dropped = [
        label if all(label in others for others in drops.values()) else f"{name} {label}"
        for name, own in drops.items()
        for label in own
    ]
    return options_of(data) | {"drop": dropped}


def _responses(data: Runs) -> list[Suspicion]:
    """A batch belongs to one run. A smooth pattern in the same genes of several runs is their response."""
    smooth = {
        each: (run.matrix - run.matrix.mean(axis=1, keepdims=True)) @ each.shape
        for run in data._runs
        for each in _in_samples(run)
        if each.kind == "shared_pattern"
        and each.shape is not None
        and each.shape[1:] @ each.shape[:-1] > SMOOTH
    }
    if len(smooth) < 2:
        return []
    alike = np.abs(np.corrcoef(list(smooth.values()))) > _SAME_GENES
    return [each for each, others in zip(smooth, alike.sum(axis=1) - 1, strict=True) if others]


def _in_runs(data: Runs) -> list[Suspicion]:
    found, responses = [], _responses(data)
    for index, (name, run, columns) in enumerate(zip(data.names, data._runs, data._slices, strict=True)):
        for each in (it for it in _in_samples(run) if it not in responses):
            shape = np.zeros(data.matrix.shape[1])
            shape[columns] = 0 if each.shape is None else each.shape
            remedy = each.remedy
            # Another run may have a sound sample of the same label.
            if (labels := remedy.get("drop")) and labels[0] not in data.samples.index:
                remedy = {"drop": [f"{name} {labels[0]}"]}
            found.append(
                Suspicion(each.kind, f"In {name}: {each.message}", each.advice, remedy, shape, index)
            )
    return found


def flagged_patterns(data: Expression) -> dict[str, Floats]:
    """The shape of each finding that has one, by its kind. A second of a kind is "outlier 2"."""
    shapes: dict[str, Floats] = {}
    for each in suspicions(data):
        if each.shape is not None and each.shape.any():
            count = sum(name.startswith(each.kind) for name in shapes)
            shapes[f"{each.kind} {count + 1}" if count else each.kind] = each.shape
    return shapes


def check(data: Expression) -> Check:
    """Look at the samples for faults that would mislead a network, and say what to do about each.

    It finds raw "counts", an "outlier" sample, an "alternating" zigzag that many genes share, one
    "shared_pattern" that dominates and is not plainly the response, "single_cells" in place of times, and too
    "few_times" to single out pairs among so many genes.

    Parameters
    ----------
    data
        Prepared or not. Its samples are judged by all the genes that were measured in them.

    Returns
    -------
    Check
        Its `findings` are a table.

    Examples
    --------
    >>> lw.check(lw.simulate(500, 5, rng=0).data).findings["kind"].tolist()
    ['few_times']
    """
    check_type("data", data, Expression, "Use read_expression first.")
    return Check(tuple(suspicions(data)))
