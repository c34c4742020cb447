"""Warnings that an edge may not show again, however unlikely it is to be chance."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers, Mask
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.correlation import overlap_r, overlaps, unit_runs
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.scanning.scan import Links
from lagnet_widgets.network.scanning.windows import Lengths, split
from lagnet_widgets.preparing.checks import comparable
from lagnet_widgets.preparing.patterns import time_means

# Each mark's short name, and what an edge with it rests on. Its place is its bit, which saved files keep.
MARKS = {
    "one sample": "a single sample",
    "padding": "the repeated first or last sample",
    "outlier": "a sample that is unlike the others",
    "zigzag": "a zigzag that many genes share",
    "shared pattern": "one pattern that dominates the data",
    "flat gene": "a gene that barely changes",
    "depth": "the unequal depth of raw counts",
}
_BITS = {name: 1 << place for place, name in enumerate(MARKS)}
_PATTERN_MARKS = {
    "outlier": "outlier",
    "alternating": "zigzag",
    "shared_pattern": "shared pattern",
    "counts": "depth",
}

# An edge rests on something if, without it, less than this share of its r is left.
_LEFT = 0.8
# A flat gene's spread is below the usual noise, and below this share of what one gene in twenty exceeds.
_SHARE_OF_WIDE = 0.45


def mark_names(marks: int) -> list[str]:
    return [name for name, bit in _BITS.items() if marks & bit]


def mark_phrase(marks: int) -> str:
    """Such as "rests on a single sample and on a gene that barely changes". Empty without a mark."""
    causes = [f"on {MARKS[name]}" for name in mark_names(marks)]
    return "rests " + " and ".join(filter(None, [", ".join(causes[:-1]), causes[-1]])) if causes else ""


@dataclass(frozen=True, eq=False)
class Marker:
    values: Floats
    lengths: Lengths
    supports: tuple[Mask | None, ...]  # for each interpolated run: columns × the samples that they lean on
    without_patterns: Mapping[str, Floats]
    flat: Mask

    @classmethod
    def of(cls, network: Network, patterns: Mapping[str, Floats]) -> "Marker":
        """`patterns` are from `flagged_patterns`: vectors over the columns, with keys such as "outlier 2"."""
        data, lengths = network.data, network.data._lengths
        values, without = unit_runs(network._values, lengths), {}
        for kind, name in _PATTERN_MARKS.items():
            if shapes := [shape for key, shape in patterns.items() if key.startswith(kind)]:
                directions = unit_runs(np.array(shapes), lengths)
                without[name] = values - values @ np.linalg.pinv(directions) @ directions
        flat = np.logical_and.reduce([_barely_changes(run) for run in data._runs])
        supports = tuple(map(_support, data._runs))
        return cls(values, lengths, supports, without, flat)

    def marks(self, links: Links) -> Integers:
        r = overlap_r(self.values, links, self.lengths)
        found = {
            "one sample": (r > 0) & (r - self._greatest_loss(links) < _LEFT * r),
            "padding": r < _LEFT * np.abs(links["r"]),
            "flat gene": self.flat[links["source"]] | self.flat[links["target"]],
        }
        for name, values in self.without_patterns.items():
            # What is left of the two genes may still be alike, but then it makes only part of r.
            sizes = [np.linalg.norm(values[links[end]], axis=1) for end in ("source", "target")]
            left = overlap_r(values, links, self.lengths) * sizes[0] * sizes[1] / len(self.lengths)
            found[name] = (r > 0) & (left < _LEFT * r)
        marks: Integers = np.sum([_BITS[name] * has for name, has in found.items()], axis=0)
        return marks

    def _greatest_loss(self, links: Links) -> Floats:
        """The most by which leaving out one sample lowers the correlation on the overlap."""
        loss = np.zeros(len(links))
        for run, support in zip(split(self.values, self.lengths), self.supports, strict=True):
            for which, a, b in overlaps(run, links):
                terms = np.array([np.ones_like(a), a, b, a * a, b * b, a * b])
                left_out = terms if support is None else terms @ support[: a.shape[1]]
                n, sum_a, sum_b, aa, bb, ab = terms.sum(axis=2, keepdims=True) - left_out
                spreads = (n * aa - sum_a**2).clip(0) * (n * bb - sum_b**2).clip(0)
                rest = (n * ab - sum_a * sum_b) / np.sqrt(np.where(spreads > 1e-12, spreads, np.inf))
                lost = run.shape[1] / sum(self.lengths) * (terms[-1].sum(axis=1) - rest.min(axis=1))
                loss[which] = np.maximum(loss[which], lost)
        return loss


def _support(run: Expression) -> Mask | None:
    before = run._origin.interpolated
    if before is None or run.times is None:
        return None
    weights = [np.interp(run.times, before.times, sample) for sample in np.eye(len(before.times))]
    return np.column_stack(weights) > 1e-6


def _barely_changes(run: Expression) -> Mask:
    """Judged against every measured gene, so that keeping the genes that respond makes none of them flat."""
    measured = comparable(run)
    courses = pd.DataFrame(time_means(measured.values, measured.times))
    courses /= courses.abs().max().max() or 1
    spread = courses.std(axis=1)
    noise = spread if run.times is None else courses.diff(axis=1).std(axis=1) / np.sqrt(2)
    limit = min(noise.median(), _SHARE_OF_WIDE * spread.quantile(0.95))
    flat: Mask = run.genes.isin(measured.genes[spread < limit])
    return flat
