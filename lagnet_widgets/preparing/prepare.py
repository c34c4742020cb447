"""From measured samples to data that are worth a network."""

from dataclasses import replace
from typing import Any, Unpack, cast

import numpy as np

from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import Argument, InputError
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import completed, declared, spelled_out
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import NOT_SHARED, Runs
from lagnet_widgets.data.samples import Measured
from lagnet_widgets.preparing.control import unstacked
from lagnet_widgets.preparing.pipeline import KEPT, Run, adjust, adjust_together, subtract, with_chosen_genes
from lagnet_widgets.preparing.preparing_options import PreparingOptions, Steps
from lagnet_widgets.preparing.together import chosen_reference
from lagnet_widgets.reading.cleaning import CONSTANT, INCOMPLETE
from lagnet_widgets.reading.reader import (
    Source,
    each_condition,
    each_series,
    expression_from,
    runs_from,
    title_of,
)
from lagnet_widgets.reading.reading_options import Reading, ReadingOptions


def _prepared(
    runs: list[Run], name: str, given: dict[str, Any], *, pooled: bool, reference: str | None = None
) -> Expression:
    """One series, pooled runs or conditions. `reference` is the one that conditions had before."""
    labels = [label for run in runs for label in run.source.samples.index]
    asked = completed(Steps, given)
    if unknown := [it for it in asked["drop"] if not any(it in run.dropped() for run in runs)]:
        raise InputError(
            Argument("drop"),
            f" names {some_of(map(repr, unknown))}, but the samples are {some_of(labels, 8)}.",
        )
    if pooled or len(runs) == 1:
        if needless := [option for option in ("reference", "control") if asked[option]]:
            cause = "these series are pooled" if pooled else "there is only one"
            raise InputError(
                Argument(needless[0]), f" names one of several conditions, but {cause}. Leave it out."
            )
        for run in runs:
            adjust(run)
    else:
        adjust_together(runs)
        if control := runs[0].options["control"]:
            runs = subtract(runs, chosen_reference([run.key for run in runs], control, "control"))
    if len(runs) == 1 and not pooled:
        runs[0].name = name
        return with_chosen_genes(runs, pooled=False)[0]
    parts = dict(zip([run.key for run in runs], with_chosen_genes(runs, pooled=pooled), strict=True))
    if pooled:
        return Runs(parts, name=name)
    earlier = reference if reference in parts else None
    return Runs(parts, name=name, _reference=chosen_reference(list(parts), asked["reference"] or earlier))


def _from_expression(data: Expression, given: dict[str, Any], key: str) -> Run:
    """Start again from the samples as they were read, with the choices that were made since."""
    origin = data._origin
    if origin.preparation:
        source, earlier = origin.preparation.source, origin.preparation.options
    else:
        source, earlier = origin.measured, {}
        if origin.in_order or origin.interpolated:
            earlier["uneven"] = "order" if origin.in_order else "interpolate"
        elif source.times is not None and len(np.unique(source.times)) > data.matrix.shape[1]:
            earlier["uneven"] = "stretch"
        if origin.left_out.keys() - {INCOMPLETE, CONSTANT, NOT_SHARED}:
            earlier["most_variable"] = len(data.genes) + len(origin.left_out.get(NOT_SHARED, ()))
    return Run(data.name, source, origin.reading_notes, completed(PreparingOptions, earlier | given), key)


def _again(data: Expression, given: dict[str, Any], name: str, each: list[dict[str, Any]]) -> Expression:
    """`each` has the options that change, for each run."""
    keys = data.names if isinstance(data, Runs) else (data.name,)
    runs = list(map(_from_expression, data._runs, each, keys))
    pooled = isinstance(data, Runs) and not (
        data._reference or given.get("reference") or given.get("control")
    )
    if any(options_of(run).get("control") for run in data._runs):
        if pooled:
            parts = [_again(run, {}, run.name, [own]) for run, own in zip(data._runs, each, strict=True)]
            return Runs(dict(zip(keys, parts, strict=True)), name=name)
        series = unstacked(runs[0].source)
        runs = [replace(runs[0], name=key, key=key, source=source) for key, source in series.items()]
    return _prepared(runs, name, given, pooled=pooled, reference=data._reference)


def reading_for(given: dict[str, Any], *, prepared: bool) -> Reading:
    later = KEPT if prepared else tuple(declared(Steps))
    return Reading(
        completed(ReadingOptions, {name: value for name, value in given.items() if name not in later})
    )


def read_as_asked(
    source: Source,
    reading: Reading,
    given: dict[str, Any],
    name: str | None,
    notes: Notes,
    *,
    prepared: bool,
    pooled: bool,
) -> Expression:
    """The way in of the loader and the command. If it fails, `reading` shows how far it got."""
    if not prepared:
        return (runs_from if pooled else expression_from)(source, reading, name, notes)
    options = completed(PreparingOptions, given)
    each = (each_series if pooled else each_condition)(source, reading, notes)
    runs = [Run(key, measured, tuple(said.sentences), options, key) for key, (measured, said) in each.items()]
    data = _prepared(runs, title_of(source, reading, name), given, pooled=pooled)
    steps = [*(said for _, said in each.values()), *(run.notes for run in runs)]
    notes.losses = list(dict.fromkeys(loss for said in steps for loss in said.losses))
    return data


@spelled_out
def prepare(
    source: Source | Expression, *, name: str | None = None, **options: Unpack[PreparingOptions]
) -> Expression:
    """Make the choices that a careful analyst would, and list each in the result's `notes`.

    Counts are normalised for depth, linear values are logged, short gaps are filled, uneven times are dealt
    with, and the genes that respond are kept. `left_out` gives the reason for each other gene.
    Several conditions are normalised together, and the effect of batches or subjects is taken out.

    Parameters
    ----------
    source
        Whatever `read_expression` takes, an `Expression` or `Runs`. Prepared data are prepared afresh from
        their samples, with their earlier options changed by these.
    name
        What to call the data. By default, the name of the source.
    **options

    Returns
    -------
    Expression
        The Explorer and `analyse` choose thresholds to suit it. Several conditions give `Runs`.

    Examples
    --------
    >>> ready = lw.prepare(lw.datasets.yeast_cell_cycle_genes(), genes=100)
    >>> ready.left_out["YAL022C"]
    'it is not among the 100 genes that change most'
    >>> len(lw.prepare(ready, keep=["YAL022C"]).genes)
    101
    """
    given: dict[str, Any] = dict(options)
    if not isinstance(source, Expression):
        reading, notes = reading_for(given, prepared=True), Notes()
        data = read_as_asked(source, reading, given, name, notes, prepared=True, pooled=False)
        notes.warn()
        return data
    if unusable := sorted(given.keys() - set(KEPT)):
        raise InputError(
            f"These data are read already. Give {unusable[0]}= to read_expression, or pass the file."
        )
    return _again(source, given, source.name if name is None else name, [given] * len(source._runs))


def prepare_again(data: Expression, **changes: Any) -> Expression:
    """Change only this: each run keeps its other options, prepared or not, and lists are added to."""
    each = [
        options
        | {name: [*options[name], *it] if isinstance(it, list) else it for name, it in changes.items()}
        for options in map(options_of, data._runs)
    ]
    return _again(data, changes, data.name, each)


def with_reference(data: Runs, reference: str) -> Runs:
    """The same conditions, against another of them."""
    return Runs(data._by_name, name=data.name, _reference=chosen_reference(data.names, reference))


def as_conditions(data: Runs, reference: str | None) -> tuple[Runs, str]:
    """On one scale, with the name of the reference."""
    reference = chosen_reference(data.names, data._reference if reference is None else reference)
    return data if data._reference else cast(Runs, prepare(data, reference=reference)), reference


def logs_with_batches(data: Expression) -> dict[str, Measured]:
    """Each condition's samples before the effects of batches or subjects were taken out."""
    runs = [_from_expression(run, {}, key) for key, run in cast(Runs, data)._by_name.items()]
    together = adjust_together(runs)
    return {run.key: together.part(run.key, run.measured) for run in runs}


def options_of(data: Expression) -> dict[str, Any]:
    """Those that the data were prepared with; for other data, those that would change nothing."""
    if preparation := data._runs[0]._origin.preparation:
        return dict(preparation.options)
    filled = not data._runs[0]._origin.left_out.get(INCOMPLETE)
    unchanged = {"normalise": False, "log": False, "genes": "all", "missing": "fill" if filled else "drop"}
    return unchanged | {"keep": (), "drop": (), "remove": ()}
