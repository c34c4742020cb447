"""The samples of one run on a log scale, which the tests and the curves are fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.statistics import thinned
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.preparing.batches import arrangement, indicators, without_batches
from lagnet_widgets.preparing.scale import is_counts
from lagnet_widgets.preparing.steps import on_log_scale

# With less, genes with a handful of reads would seem to change most.
PSEUDOCOUNT = 6
_GENES_JUDGED, _FEWEST_JUDGED = 5000, 50
# Replicates are blocks if this share of the genes say so at this level.
_SHARE_WITH_BLOCKS, _LEVEL = 0.15, 0.05


@dataclass(frozen=True, eq=False)
class Observations:
    values: Floats  # rows × samples; NaN where missing
    samples: pd.DataFrame
    depths: Floats | None  # the size factors, where the values are log2(count / depth + PSEUDOCOUNT)
    notes: tuple[str, ...] = ()

    @cached_property
    def times(self) -> Floats:
        return self.samples["time"].to_numpy(np.float64)

    @cached_property
    def batches(self) -> Floats:
        """Columns for a design. There are none where batches cannot be told from times or conditions."""
        if arrangement(self.samples) in ("crossed", "nested"):
            return indicators(self.samples["batch"])
        return np.empty((len(self.times), 0))

    @cached_property
    def blocks(self) -> Floats:
        """The batches, or else the replicates if each keeps its own level through the times."""
        from scipy.special import fdtrc

        if "batch" in self.samples or not self.n_repeats:
            return self.batches
        named = replace(self, samples=self.samples.assign(batch=self.samples["replicate"]))
        values = thinned(self.values[np.isfinite(self.values).all(axis=1)], _GENES_JUDGED)
        designs = [indicators(self.times), np.hstack([indicators(self.times), named.batches])]
        used = named.batches.shape[1] - 1
        if used < 1 or self.n_repeats - used < 2 or len(values) < _FEWEST_JUDGED:
            return self.batches
        before, after = (np.sum((values - values @ it @ np.linalg.pinv(it)) ** 2, axis=1) for it in designs)
        f_ratios = (before - after) / used / (after / (self.n_repeats - used) + 1e-12)
        p_values = fdtrc(used, self.n_repeats - used, f_ratios[before > 1e-12])
        return (
            named.batches if np.sum(p_values < _LEVEL) > _SHARE_WITH_BLOCKS * len(p_values) else self.batches
        )

    @property
    def n_repeats(self) -> int:
        """How many more samples there are than times, in each series."""
        return len(self.samples) - len(self.samples.groupby(["series", "time"]))

    def averaged(self, groups: Sequence[Integers], centred: bool) -> "Observations":
        """A row for each group of rows: their mean. Levels come off first, so that a gap makes no step."""
        frames = (pd.DataFrame(self.values[rows].T) for rows in groups)
        means = [
            (frame - frame.mean()).mean(axis=1) + (0 if centred else frame.mean().mean()) for frame in frames
        ]
        return replace(self, values=np.array(means).reshape(-1, len(self.times)), depths=None)


@remembered
def observed(run: Expression) -> Observations:
    """What `prepare` has not brought to a log scale is brought there as it would have."""
    measured, preparation, notes = run._measured, run._origin.preparation, Notes()
    if preparation is None:
        counts = is_counts(measured.values)
        measured = without_batches(on_log_scale(measured, {"normalise": None, "log": None}, notes)[0], notes)
    elif preparation.options["log"] is False:
        counts, measured = False, on_log_scale(measured, {"normalise": False, "log": None}, notes)[0]
    else:
        counts = is_counts(preparation.source.values) and not preparation.options.get("control")
    values, depths = measured.values, None
    if counts:
        values = np.log2(np.exp2(values) - 1 + PSEUDOCOUNT)
        depths = np.asarray(measured.samples.get("size_factor", np.ones(len(measured.samples))), np.float64)
    return Observations(values, measured.samples, depths, tuple(notes.sentences))
