"""Null data that are made as the real data were: in the same runs, with the same times and gaps."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.criterion import Criterion
from lagnet_widgets.network.scanning.scan import Scan
from lagnet_widgets.network.scanning.windows import rescaled, split
from lagnet_widgets.network.surrogates.autoregression import fit_intervals
from lagnet_widgets.network.surrogates.generators import Null, SmoothGenes, Surrogate, permuted
from lagnet_widgets.network.surrogates.observed import Observed
from lagnet_widgets.network.surrogates.pooled_runs import SmoothRuns, aligned_positions, permuted_together


@dataclass(frozen=True, eq=False)
class _Completing:
    """Draws at the measured times, then fills, interpolates and ranks as the real data were."""

    draw: Surrogate
    runs: list[Observed]
    criterion: Criterion

    def __call__(self, _: Floats, rng: np.random.Generator) -> Floats:
        values = [run.values for run in self.runs]
        drawn = split(self.draw(np.hstack(values), rng), tuple(run.shape[1] for run in values))
        whole = (run.completed(part) for run, part in zip(self.runs, drawn, strict=True))
        transform, measure = self.criterion.transform, self.criterion.measure
        return np.hstack([rescaled(transformed(run, transform), measure) for run in whole])


def surrogate_for(null: Null, data: Expression, scan: Scan) -> Surrogate:
    """What makes null values from `scan.values`, for any kind of data."""
    runs = [Observed.of(run) for run in data._runs]
    positions = aligned_positions(
        split(scan.values, scan.lengths), [run.times if run.interpolated else None for run in runs]
    )
    draw: Surrogate = permuted
    if null == "autocorrelated":
        # Smoothness is that of what will be compared, though it is the values that are interpolated.
        models = [transformed(run.values, scan.criterion.transform) for run in runs]
        # The intervals between the positions are those of the first run that has them all.
        n_times = max(run[-1] for run in positions) + 1
        full = [run for run in runs if run.values.shape[1] == n_times]
        intervals = fit_intervals(full[0]) if full else ()
        if len(runs) > 1:
            draw = SmoothRuns.of(models, runs, positions, intervals)
        else:
            origin = data._origin
            chosen = origin.preparation is not None and 2 * len(data.genes) < len(origin.measured.values)
            draw = SmoothGenes.of(models[0], intervals, runs[0], chosen=chosen)
    elif len(runs) > 1 or runs[0].filled.any():
        draw = partial(permuted_together, positions=positions, filled=np.hstack([run.filled for run in runs]))
    return draw if all(run.is_whole for run in runs) else _Completing(draw, runs, scan.criterion)
