"""Finding one experiment's genes and times in another, and a gene's course in each replicate."""

import re

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.errors import Argument, InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.time_units import SECONDS, unit_named

_LOCAL_ID = re.compile(r"(?i)(?:g|gene|row|id|feature|probe|cluster|mstrg|xloc|tcons)?[ _.]?\d+")


def namesakes(data: Expression, other: Expression, gene: str) -> list[str]:
    """The genes measured in `other` whose ID or name is this gene's ID, or else its name.

    Row numbers are IDs in one file only, so a number whose gene has another name there is no match.
    """
    by_id, name = other._names.called(gene, aliases=False), data._names.own_symbol(gene)
    theirs = {other._names.own_symbol(each) or name for each in by_id}
    if by_id and (name is None or name in theirs or not _LOCAL_ID.fullmatch(gene)):
        return by_id
    label = data._names.labels.at[gene].removesuffix(f" ({gene})")
    by_name = other._names.called(label, aliases=False)
    # An Entrez ID keeps its gene when the symbol changes.
    return by_name or (by_id if data._names.by_accession and other._names.by_accession else [])


def counterparts(data: Expression, other: Expression, genes: "list[str] | pd.Index[str]") -> list[str | None]:
    """For each gene, its ID in `other`. Of several probes, the complete one that varies most."""
    found = [namesakes(data, other, gene) for gene in genes]
    rivals = list({gene for each in found if len(each) > 1 for gene in each})
    spreads = sum(courses(run, rivals).var(axis=1) for run in other._runs)
    spread = dict(zip(rivals, np.nan_to_num(np.atleast_1d(spreads), nan=-1), strict=True))
    return [max(each, key=lambda gene: spread.get(gene, 0), default=None) for each in found]


def time_factor(data: Expression, other: Expression) -> float:
    """What turns `other`'s times into `data`'s unit. Times with no unit are taken to be in the same one."""
    if not data.time_unit or not other.time_unit or data.time_unit.casefold() == other.time_unit.casefold():
        return 1.0
    own, theirs = unit_named(data.time_unit), unit_named(other.time_unit)
    if not own or not theirs:
        raise InputError(
            f"The other experiment counts time in {other.time_unit}, which cannot be turned into "
            f"{data.time_unit}. Give both the same ",
            Argument("time_unit"),
            ", and their ratio as ",
            Argument("stretch"),
        )
    return SECONDS[theirs] / SECONDS[own]


def courses(run: Expression, genes: "list[str] | list[str | None]") -> Floats:
    """Rows like those of `run.matrix`, also for genes that it left out. NaN for what was not measured."""
    measured, wanted = run._measured, pd.Index(genes, dtype=object)
    kept, known = run.genes.get_indexer(wanted), measured.genes.get_indexer(wanted)
    found = np.full((len(genes), run.matrix.shape[1]), np.nan)
    found[kept >= 0] = run.matrix[kept[kept >= 0]]
    if (left_out := (kept < 0) & (known >= 0)).any():
        values = measured.values[known[left_out]]
        if run.times is not None:
            found[left_out] = _at_times_of(run, values, measured.samples["time"].to_numpy(np.float64))
        elif values.shape[1] == found.shape[1]:
            found[left_out] = values
    return found


def replicate_columns(run: Expression) -> dict[str, Integers]:
    """The columns of the measured values, by the name of their replicate. Empty without replicates."""
    samples = run.samples
    if run.times is None or not samples["time"].duplicated().any():
        return {}
    samples = samples.assign(column=np.arange(len(samples))).sort_values(["series", "replicate", "column"])
    names = samples["replicate"].astype(str)
    if samples["series"].nunique() > 1:
        names = samples["series"] + " " + names
    return {name: samples["column"].to_numpy()[names == name] for name in names.unique()}


def replicate_courses(run: Expression) -> list[Floats]:
    """`run.matrix` as it would be from each replicate alone. NaN where it has no value."""
    measured = run._measured
    rows, times = measured.genes.get_indexer(run.genes), measured.samples["time"].to_numpy(np.float64)
    return [
        _at_times_of(run, measured.values[np.ix_(rows, columns)], times[columns])
        for columns in replicate_columns(run).values()
    ]


def _at_times_of(run: Expression, values: Floats, times: Floats) -> Floats:
    """Samples of one time are averaged. Values between samples are made up only if the run's own were."""
    assert run.times is not None
    means = pd.DataFrame(values.T).groupby(times).mean()
    position = np.interp(run.times, means.index, np.arange(len(means))).round(6)
    slack = 1e-6 * np.ptp(run.times)
    absent = (run.times < times.min() - slack) | (run.times > times.max() + slack)
    if run._origin.interpolated is None:
        absent |= position % 1 != 0
    return np.where(absent, np.nan, between(means.to_numpy().T, position))


def between(values: Floats, positions: Floats) -> Floats:
    """Columns at positions that need not be whole, on the straight line between their neighbours."""
    before, after = values[:, np.floor(positions).astype(int)], values[:, np.ceil(positions).astype(int)]
    blended: Floats = before + (after - before) * (positions % 1)
    return blended
