"""Several series side by side: experiments or subjects to be pooled, or conditions to be compared."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, read_only
from lagnet_widgets.common.display import counted, some_of, with_unit
from lagnet_widgets.common.errors import BY_LABEL, Argument, InputError, Remedy
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.statistics import thinned, transformed, unit_rows
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.samples import FEWEST_SAMPLES, Interpolated, Measured, Origin
from lagnet_widgets.data.spacing import is_even
from lagnet_widgets.data.time_units import SECONDS, unit_named

NOT_SHARED = "it is not in every run"
# How far steps may differ: by the rounding of a label, or by more where the times are only nearly even.
_ROUNDING, _JITTER = 0.021, 0.15
_GENES_IN_ADVICE = 2000
_REFERENCE_BONUS = 4  # in variance: another condition leads if it moves twice as far


class Runs(Expression):
    """Different experiments or subjects, whose evidence is pooled. Replicates are better averaged.

    It holds the genes that all runs have, with the runs' columns side by side. `runs["heat"]` is one run.
    `prepare` also gives several conditions as Runs. Those are never pooled, and their times may differ.

    Parameters
    ----------
    runs
        An `Expression` for each name, or a list of them. They need one time step, but may differ in length.
    name
        What to call the data.

    Examples
    --------
    >>> first, second = lw.simulate(50, 12, rng=0).data, lw.simulate(50, 9, rng=1).data
    >>> lw.Runs({"alpha": first, "heat": second}).summary
    '50 genes × 2 runs of 9 to 12 times, 1 apart'
    """

    _noun = "Runs"

    def __init__(
        self,
        runs: Mapping[str, Expression] | Sequence[Expression],
        *,
        name: str = "",
        _reference: str | None = None,
    ) -> None:
        given = _named(runs)
        self._reference = _reference  # of conditions; None where the runs are pooled
        unit = next((run.time_unit for run in given.values() if run.time_unit), None)
        genes = _common_genes(given)
        self._by_name = {key: _fitted(key, run, genes, unit) for key, run in given.items()}
        try:
            self._step = _shared_step(self._by_name)
        except InputError:
            if _reference is None:
                raise
            self._step = None
        parts, origin, notes = self._runs, _joined_origin(self._by_name, self._step), Notes()
        lost = origin.left_out.get(NOT_SHARED)
        if _reference is not None:
            notes.add(
                f"Took the {len(parts)} series for conditions, with {_reference!r} as the reference. If they "
                "are repeats of one experiment, ",
                Remedy("pool"),
            )
        elif lost:
            notes.add_loss(f"Left out {counted(len(lost), 'gene')} that not every run has: {some_of(lost)}.")
        advice = _replicate_advice(parts) if _reference is None else None
        labels = [f"{key} {time:g}" for key, run in self._by_name.items() for time in _times(run)]
        super().__init__(
            pd.DataFrame(np.hstack([run.matrix for run in parts]), index=genes, columns=labels, copy=False),
            time_unit=unit,
            annotations=_merged([run.annotations for run in parts], genes),
            notes=[*_joined_notes(self._by_name), *notes.sentences, *filter(None, [advice])],
            name=name,
            _origin=origin,
        )
        self._times = read_only(np.concatenate([_times(run) for run in parts]))
        if any(len(run.genes) > len(genes) for run in given.values()):
            notes.warn()

    @property
    def names(self) -> tuple[str, ...]:
        """What the runs are called, in the order of their columns."""
        return tuple(self._by_name)

    @property
    def time_step(self) -> float | None:
        """The time from one column of a run to the next. None where lags count samples."""
        return self._step

    @property
    def _size(self) -> str:
        lengths = " to ".join(map(str, dict.fromkeys([min(self._lengths), max(self._lengths)])))
        return f"{counted(len(self._runs), 'run' if self._reference is None else 'condition')} of {lengths}"

    @property
    def _runs(self) -> tuple[Expression, ...]:
        return tuple(self._by_name.values())

    @property
    def _leading(self) -> Expression:
        """Conditions are not pooled. The reference speaks for them, unless it hardly moves, as a mock."""
        if self._reference is None:
            return self
        movement = {
            name: run.matrix.var(axis=1).sum() * (_REFERENCE_BONUS if name == self._reference else 1)
            for name, run in self._by_name.items()
        }
        return self._by_name[max(movement, key=movement.__getitem__)]

    def __getitem__(self, name: str) -> Expression:
        if name not in self._by_name:
            raise InputError(f"There is no run {name!r}. Use one of its names: {some_of(self._by_name, 8)}.")
        return self._by_name[name]

    def __contains__(self, name: object) -> bool:
        return name in self._by_name


def _replicate_advice(runs: Sequence[Expression]) -> str | None:
    """Replicates are nearly the same, or they differ by noise alone, which unlike a signal is not smooth."""
    if len(runs) < 2:
        return None
    n_times = min(run.matrix.shape[1] for run in runs)
    judged = (thinned(run.matrix[:, :n_times], _GENES_IN_ADVICE) for run in runs)
    ranks = unit_rows(np.array([transformed(values, "rank") for values in judged]))
    n_runs, n_genes, _ = ranks.shape

    def within_and_between(lag: int) -> tuple[float, float]:
        early, late = ranks[..., : n_times - lag], ranks[..., lag:]
        own, every_pair = (early * late).sum(), (early.sum(axis=0) * late.sum(axis=0)).sum()
        return own / n_runs / n_genes, (every_pair - own) / n_runs / (n_runs - 1) / n_genes

    (_, alike), (smooth, shared_smooth) = within_and_between(0), within_and_between(1)
    # Centring gives pure noise an autocorrelation of -1 / n_times.
    own_smooth = smooth - shared_smooth + (1 - alike) / n_times
    only_noise_differs = shared_smooth > 0.1 and own_smooth < shared_smooth / 3
    if alike < 6 / np.sqrt(n_genes * n_times) or not (alike > 0.75 or only_noise_differs):
        return None
    return (
        f"These runs look like replicates: a gene follows much the same course in each (r = {alike:.2f} on "
        "average). If they are, average them, which finds more. If they are conditions, compare them."
    )


def _times(run: Expression) -> Floats:
    assert run.times is not None
    return run.times


def _named(runs: Mapping[str, Expression] | Sequence[Expression]) -> dict[str, Expression]:
    if not isinstance(runs, Mapping | list | tuple) or not runs:
        raise InputError('Runs takes an Expression for each name, as in Runs({"alpha": a, "heat": b}).')
    if not isinstance(runs, Mapping):
        names = [run.name if isinstance(run, Expression) else "" for run in runs]
        if not all(names) or len(set(names)) < len(names):
            names = [f"run {number + 1}" for number in range(len(runs))]
        runs = dict(zip(names, runs, strict=True))
    for name, run in runs.items():
        if not isinstance(name, str) or not name:
            raise InputError(f"The names of runs must be text, unlike {name!r}.")
        if not isinstance(run, Expression) or isinstance(run, Runs):
            raise InputError(
                f"Run {name!r} must be one Expression, not {type(run).__name__}. Use read_expression(path)."
            )
        if run.times is None:
            raise InputError(f"Runs need times, and {name!r} has none. ", Remedy("times"), ".")
        if len(run.times) < FEWEST_SAMPLES:
            raise InputError(f"A run needs at least {FEWEST_SAMPLES} times, unlike {name!r}. Leave it out.")
    return dict(runs)


def _common_genes(runs: Mapping[str, Expression]) -> "pd.Index[str]":
    genes = next(iter(runs.values())).genes
    for name, run in runs.items():
        if not (shared := genes.isin(run.genes)).any():
            raise InputError(
                f"Run {name!r} has no gene in common with those before it: it has {some_of(run.genes, 2)}, "
                f"and they have {some_of(genes, 2)}. Give all runs the same kind of ID."
            )
        genes = genes[shared]
    return genes


def _fitted(name: str, run: Expression, genes: "pd.Index[str]", unit: str | None) -> Expression:
    """The run on these genes, with its times in this unit."""
    if run.genes.equals(genes) and run.time_unit == unit:
        return run
    origin, rows, notes, factor = run._origin, run.genes.get_indexer(genes), list(run.notes), 1.0
    if run.time_unit and unit and run.time_unit != unit:
        own, wanted = unit_named(run.time_unit), unit_named(unit)
        if not own or not wanted:
            raise InputError(
                f"Run {name!r} counts time in {run.time_unit}, which cannot be turned into {unit}. "
                "Give all the same ",
                Argument("time_unit"),
                ".",
            )
        factor = SECONDS[own] / SECONDS[wanted]
        notes += [f"Turned times in {run.time_unit} into {unit}."] * (own != wanted)
    elif run.time_unit != unit:
        notes.append(f"Took the times, which have no unit, to be in {unit}.")
    times, before, prepared = _times(run) * factor, origin.interpolated, origin.preparation

    def converted(measured: Measured) -> Measured:
        samples = measured.samples.assign(time=measured.samples["time"] * factor)
        return replace(measured, samples=samples, time_unit=unit)

    lost = [*origin.left_out.get(NOT_SHARED, []), *run.genes[~run.genes.isin(genes)]]
    return Expression(
        pd.DataFrame(run.matrix[rows], index=genes, columns=pd.Index(times, name="time")),
        times=times,
        time_unit=unit,
        annotations=run.annotations.iloc[rows],
        notes=notes,
        name=run.name,
        _origin=replace(
            origin,
            measured=converted(origin.measured),
            preparation=prepared and replace(prepared, source=converted(prepared.source)),
            left_out=origin.left_out | ({NOT_SHARED: lost} if lost else {}),
            interpolated=before and Interpolated(before.values[rows], before.times * factor),
        ),
    )


def _shared_step(runs: Mapping[str, Expression]) -> float | None:
    steps = np.array([run.time_step or np.nan for run in runs.values()])
    if np.isnan(steps).any():
        longest = max(runs, key=lambda name: len(_times(runs[name])))
        for name, run in runs.items():
            if not np.allclose(_times(run), _times(runs[longest])[: len(_times(run))]):
                raise InputError(
                    f"Where lags count samples, runs need the same times, unlike {longest!r} and {name!r}. ",
                    Remedy(uneven="interpolate"),
                    ", or choose samples with ",
                    Argument(times=BY_LABEL),
                    ".",
                )
        return None
    slack = _ROUNDING if all(is_even(_times(run)) for run in runs.values()) else _JITTER
    if steps.max() > (1 + slack) * steps.min():
        ends = (list(runs)[position] for position in (steps.argmin(), steps.argmax()))
        found = (f"{with_unit(runs[name].time_step or 0, runs[name].time_unit)} in {name!r}" for name in ends)
        raise InputError(
            f"Pooled runs need one time step, but it is {' and '.join(found)}. Choose samples at a common "
            "step with ",
            Argument(times=BY_LABEL),
            ", or compare the experiments with ",
            Argument("compare"),
            ".",
        )
    return float(np.median(steps))


def _merged(annotations: Sequence[pd.DataFrame], genes: "pd.Index[str]") -> pd.DataFrame:
    """Every column of any run. Where runs disagree about a gene, the first counts."""
    merged = annotations[0].reindex(genes)
    for other in annotations[1:]:
        for column, facts in other.reindex(genes).items():
            if column not in merged:
                merged[column] = facts
            elif merged[column].isna().any():
                merged[column] = merged[column].astype(object).where(merged[column].notna(), facts)
    return merged


def _joined_notes(runs: Mapping[str, Expression]) -> list[str]:
    owners = defaultdict(list)
    for name, run in runs.items():
        for note in dict.fromkeys(run.notes):
            owners[note].append(name)
    return [
        note if len(names) == len(runs) else f"{some_of(names)}: " + note for note, names in owners.items()
    ]


def _joined_origin(runs: Mapping[str, Expression], step: float | None) -> Origin:
    """Every gene of any run in every sample. What was interpolated stays with each run."""
    origins = [run._origin for run in runs.values()]
    measured = [origin.measured for origin in origins]
    genes = measured[0].genes.append([each.genes for each in measured[1:]]).unique()
    values = np.hstack([pd.DataFrame(each.values, index=each.genes).reindex(genes) for each in measured])
    samples = pd.concat([each.samples.assign(series=name) for name, each in zip(runs, measured, strict=True)])
    if samples.index.has_duplicates:
        samples.index = pd.Index(samples["series"] + " " + samples.index.astype(str), name="sample")
    left_out: dict[str, list[str]] = {}
    for origin in origins:
        for why, ids in origin.left_out.items():
            left_out[why] = list(dict.fromkeys([*left_out.get(why, []), *ids]))
    annotations = _merged([each.annotations for each in measured], genes)
    return Origin(
        Measured(values, annotations, samples, measured[0].time_unit),
        left_out,
        in_order=step is None,
    )
