"""Why an experiment may be no fair check of a network: it is the same one, or is not prepared alike."""

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.errors import Message, Remedy
from lagnet_widgets.common.statistics import standardised, transformed, unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.matching import courses
from lagnet_widgets.preparing import scale

# Fewer genes may stand in the same order in two samples by chance.
_FEWEST_GENES, _MOST_GENES = 100, 1000
# One sample, rounded or not, is within this of r = 1 with itself, and this much nearer than to most others.
_ROUNDING, _NEARER = 1e-4, 0.01
_UNEQUAL_DEPTH = 1.1


def objections(data: Expression, other: Expression, counterparts: "pd.Series[str]") -> list[str]:
    """Clauses to show beside the share that recurs. `counterparts` has the other's ID by that in `data`."""
    found: list[str] = []
    if same_samples := _share_samples(data, other, counterparts):
        found.append(
            "the network was built from some of these same samples, so this is no independent check, "
            "and chance relationships recur too"
        )
    if name := _conditions(data, other, same_samples):
        found.append(
            "recurrence does not compare conditions, as genes may stay related while their responses differ: "
            f"to see how {name} differs from another condition, use compare_conditions"
        )
    for which, each in (("the network's data hold", data), ("the other experiment holds", other)):
        if any(map(_has_unequal_depth, each._runs)):
            found.append(
                Message(
                    f"{which} counts of unequal depth, which distorts the share: ",
                    Remedy("prepare"),
                    " to normalise them",
                )
            )
    return found


def _samples(data: Expression, genes: list[str]) -> Floats:
    """Samples × genes, in each form in which they may come back: as read, as analysed and as z-scores."""
    forms = []
    for run in data._runs:
        measured, prepared = run._measured, run._origin.preparation
        source = prepared.source if prepared else measured
        read = source.values[source.genes.get_indexer(pd.Index(genes))]
        analysed = courses(run, genes)
        forms += [
            read[:, source.samples.index.isin(measured.samples.index)],
            analysed,
            standardised(analysed),
        ]
    return np.nan_to_num(np.hstack(forms).T, nan=-np.inf)


def _share_samples(data: Expression, other: Expression, counterparts: "pd.Series[str]") -> bool:
    """Logs and size factors leave the genes of a sample in their order, so that order identifies it."""
    some = counterparts.iloc[:: len(counterparts) // _MOST_GENES + 1]
    own, theirs = _samples(data, some.index.tolist()), _samples(other, some.tolist())
    if len(some) < _FEWEST_GENES:
        # One sample of a few small counts may equal another by chance.
        first, second = ({tuple(row) for row in each if len(set(row)) > 1} for each in (own, theirs))
        return len(first & second) > 1
    apart = 1 - unit_rows(transformed(theirs, "rank")) @ unit_rows(transformed(own, "rank")).T
    return bool((apart.min(axis=1) < np.minimum(_ROUNDING, _NEARER * np.median(apart, axis=1))).any())


def _conditions(data: Expression, other: Expression, same_samples: bool) -> str:
    """The other's name, if the two are single series of one table that may be conditions."""
    first, second = (each._measured for each in (data, other))
    names = [each.samples["series"].unique() for each in (first, second)]
    if any(len(each) > 1 or not each[0] for each in names) or not first.genes.equals(second.genes):
        return ""
    prepared = data._origin.preparation and other._origin.preparation
    alike = prepared or (data.times is not None and np.array_equal(data.times, np.asarray(other.times)))
    return repr(names[1][0]) if alike and (same_samples or names[0][0] != names[1][0]) else ""


def _has_unequal_depth(run: Expression) -> bool:
    origin = run._origin
    values = (origin.preparation.source if origin.preparation else origin.measured).values
    if "size_factor" in origin.measured.samples or not scale.is_counts(values):
        return False
    depths = scale.size_factors(values)
    return bool(depths.max() > _UNEQUAL_DEPTH * depths.min())
