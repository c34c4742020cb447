"""Each gene's course as a unit vector, so that a product of two is their correlation."""

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.statistics import unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.network.surrogates.generators import Null, fitted_surrogate
from lagnet_widgets.reading.cleaning import filled

_NULL_GENES = {"permutation": 200_000, "autocorrelated": 40_000}
_NULL_VALUES, _BLOCK = 5_000_000, 20_000


class Samples:
    """Genes in the samples of a run, at its measured times: interpolation would make noise smooth."""

    def __init__(self, run: Expression, genes: "pd.Index[str]") -> None:
        measured, self.times = run._measured, (run._origin.interpolated or run).times
        at_time = np.eye(len(measured.samples), dtype=bool)
        if self.times is not None and measured.times is not None:
            at_time = np.isclose(measured.times[:, None], self.times, rtol=1e-12, atol=0)
        used = at_time.any(axis=1)
        self.at_time = at_time[used].astype(np.float64)
        self.values = pd.DataFrame(measured.values[:, used], measured.genes).reindex(genes).to_numpy()

    def courses(self, values: Floats) -> Floats:
        """Averaged at each time and filled, as the data were."""
        counts = ~np.isnan(values) @ self.at_time
        means = np.nan_to_num(values) @ self.at_time / np.where(counts, counts, np.nan)
        return centred(filled(means, self.times, np.asarray((counts == 0).any(axis=1))))

    def shuffled(self, rows: Integers, keys: Floats) -> Floats:
        """Samples move and gaps stay: a time with few samples stays noisy, and a filled one smooth."""
        values = self.values[rows]
        mixed = np.take_along_axis(values, keys[:, : values.shape[1]].argsort(axis=1), axis=1)
        values[~np.isnan(values)] = mixed[~np.isnan(mixed)]
        return self.courses(values)


class Shapes:
    """The analysed genes come first, and then those that were left out though they have every time.

    Those count when chance is judged: a choice of smooth genes from pure noise would otherwise seem alike.
    """

    def __init__(self, data: Expression) -> None:
        genes, n_analysed = data.genes.append(data._measured.genes).unique(), len(data.genes)
        self.runs = [Samples(run, genes) for run in data._runs]
        complete = np.all([(~np.isnan(run.values) @ run.at_time).all(axis=1) for run in self.runs], axis=0)
        values = np.hstack([run.courses(run.values) for run in self.runs])
        unit = unit_rows(values)
        self.rows = np.flatnonzero((np.arange(len(genes)) < n_analysed) | (complete & unit.any(axis=1)))
        self.unit, analysed = unit[self.rows], values[:n_analysed]
        self.spread: Floats = (analysed / max(np.abs(analysed).max(), 1e-300)).std(axis=1)

    def by_chance(self, null: Null, rng: np.random.Generator) -> Floats:
        """Nulls × unrelated genes × times. Shuffling is always one: it alone knows the noisy times."""
        widths = [run.values.shape[1] for run in self.runs]
        wanted = min(_NULL_GENES[null], max(_BLOCK, 50 * len(self.rows)), _NULL_VALUES // sum(widths))
        drawn, chosen = [], np.resize(rng.permutation(self.rows), wanted)
        for rows in np.split(chosen, range(_BLOCK, wanted, _BLOCK)):
            # One order for all runs keeps a gene's likeness to itself between them.
            keys = rng.random((len(rows), max(widths)))
            nulls = [[run.shuffled(rows, keys) for run in self.runs]]
            if null != "permutation":
                courses = (run.courses(run.values[rows]) for run in self.runs)
                nulls.append([fitted_surrogate(null, part)(part, rng) for part in courses])
            drawn.append([unit_rows(np.hstack(parts)).astype(np.float32) for parts in nulls])
        return np.concatenate(drawn, axis=1)


def centred(values: Floats) -> Floats:
    """A run's level is no movement, and nor is a gap."""
    values = values - np.fmin.reduce(values, axis=1, keepdims=True)  # so that a constant becomes exactly 0
    counts = np.maximum(np.count_nonzero(~np.isnan(values), axis=1, keepdims=True), 1)
    return np.where(np.isnan(values), 0, values - np.nansum(values, axis=1, keepdims=True) / counts)
