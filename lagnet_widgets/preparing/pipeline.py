"""The way of each series through the steps of `prepare`, alone or beside others."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from lagnet_widgets.common.display import counted, some_of
from lagnet_widgets.common.errors import Argument, InputError
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import declared
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.gene_search import find_genes
from lagnet_widgets.data.runs import NOT_SHARED
from lagnet_widgets.data.samples import Measured, Preparation
from lagnet_widgets.preparing import choice
from lagnet_widgets.preparing.batches import without_batches
from lagnet_widgets.preparing.control import minus_control, stacked
from lagnet_widgets.preparing.preparing_options import PreparingOptions, Steps
from lagnet_widgets.preparing.steps import (
    on_log_scale,
    way_with_uneven_times,
    without_patterns,
    without_samples,
)
from lagnet_widgets.preparing.together import Together
from lagnet_widgets.reading.cleaning import tidy
from lagnet_widgets.reading.reading_options import ArrayOptions

# What is kept with the data, so that they can be prepared again with one thing changed.
KEPT = (*declared(Steps), "uneven", "missing", "most_variable")
_FEWEST_CONFIRMED = 10


@dataclass
class Run:
    """One series on its way through the steps."""

    name: str
    source: Measured
    reading_notes: tuple[str, ...]
    options: PreparingOptions
    key: str = ""  # its name among several

    def __post_init__(self) -> None:
        self.measured = self.source  # after the steps so far
        self.offset: float | None = None  # what was added before logs were taken

    def dropped(self) -> dict[str, str]:
        """Its labels, by what `drop` calls them. "heat 4h" is the 4h of one run, and "4h" that of all."""
        labels = self.source.samples.index
        spellings = {f"{self.key} {label}": label for label in labels} | {label: label for label in labels}
        return {name: spellings[name] for name in self.options["drop"] if name in spellings}

    def remaining(self, also: Collection[str] = ()) -> Measured:
        """Start the notes afresh, and give the samples that are not dropped."""
        self.notes = Notes(list(self.reading_notes))
        return without_samples(self.source, [*self.dropped().values(), *also], self.notes)

    @property
    def tidying(self) -> ArrayOptions:
        uneven = self.options["uneven"] or way_with_uneven_times(self.measured)
        return cast(
            ArrayOptions, {**self.options, "uneven": uneven, "missing": self.options["missing"] or "fill"}
        )

    def wanted_genes(self) -> list[str]:
        if not (names := self.options["keep"]):
            return []
        everything = Expression(**tidy(self.measured, self.tidying, Notes()))
        for name in names:
            if not everything._names.called(name):
                raise InputError(
                    Argument("keep"), " ".join([f" names {name!r}.", *find_genes(everything, name).absent])
                )
        return list(dict.fromkeys(gene for name in names for gene in everything._names.called(name)))

    def responses(self, wanted: list[str]) -> pd.DataFrame:
        """For each usable gene, how much it changes, and whether any replicates confirm that."""
        usable = tidy(self.measured, {**self.tidying, "most_variable": None}, Notes(), wanted=wanted)[
            "values"
        ]
        rows = self.measured.genes.get_indexer(usable.index)
        matrix, samples = usable.to_numpy(), self.measured.values[rows]
        self.n_columns = matrix.shape[1]
        matrix, samples = choice.stabilised(matrix, samples, self.offset)
        if replicated := choice.replicated_change(self.measured, samples):
            return pd.DataFrame({"score": replicated[0], "confirmed": replicated[1]}, index=usable.index)
        scores = choice.smooth_change(matrix, timed=self.measured.times is not None)
        return pd.DataFrame({"score": scores}, index=usable.index)

    def finished(self, wanted: list[str], unwanted: dict[str, list[str]], sentence: str) -> Expression:
        ready = tidy(self.measured, self.tidying, self.notes, wanted=wanted, unwanted=unwanted)
        ready["notes"] += [sentence] if sentence else []
        options = {name: cast(dict[str, Any], self.options)[name] for name in KEPT if name != "reference"}
        ready["_origin"] = replace(
            ready["_origin"], reading_notes=self.reading_notes, preparation=Preparation(self.source, options)
        )
        return Expression(**ready, name=self.name)


def _choose(
    responses: pd.DataFrame, count: int | str | None, wanted: list[str], most: int
) -> tuple[dict[str, list[str]], str]:
    """The genes to leave out by their reason, and a sentence on the choice."""
    if count == "all" or (count is None and len(responses) <= choice.SHORT_LIST):
        return {}, ""
    eligible, how = responses, "change most"
    if count is None and "confirmed" in responses:
        if responses["confirmed"].sum() >= _FEWEST_CONFIRMED:
            eligible, how = (
                responses[responses["confirmed"]],
                "change most, and by more than their replicates differ",
            )
        else:
            how = "change most, though the replicates confirm hardly any"
    best = eligible.index[choice.strongest(eligible["score"].to_numpy(), cast(int | None, count), most)]
    out = responses.index.difference(best.union(wanted), sort=False)
    unwanted = {
        "it changes no more than its replicates differ": out.difference(eligible.index, sort=False).tolist(),
        f"it is not among the {len(best):,} genes that change most": out.intersection(
            eligible.index
        ).tolist(),
    }
    added = [gene for gene in wanted if gene not in best]
    sentence = f"Kept the {len(best):,} of {counted(len(responses), 'gene')} that {how}"
    return unwanted, f"{sentence}{f', and {some_of(added)} as asked' if added else ''}." if len(out) else ""


def adjust(run: Run) -> None:
    logs, run.offset = on_log_scale(run.remaining(), run.options, run.notes)
    run.measured = without_patterns(without_batches(logs, run.notes), run.options["remove"], run.notes)


def adjust_together(runs: list[Run]) -> Together:
    """Bring conditions to one scale. Returns their logs with any batches still in."""
    read, said = Together.of({run.key: run.source for run in runs}), Notes()
    # A shared baseline that is dropped from one condition is dropped from all.
    dropped = np.concatenate(
        [read.columns[run.key][run.source.samples.index.isin(run.dropped().values())] for run in runs]
    )
    left = {
        run.key: run.remaining(run.source.samples.index[np.isin(read.columns[run.key], dropped)])
        for run in runs
    }
    together = Together.of(left) if len(dropped) else read
    logs, offset = on_log_scale(together.measured, runs[0].options, said)
    adjusted = replace(together, measured=without_batches(logs, said))
    for run in runs:
        run.notes.sentences += said.sentences
        run.notes.losses += said.losses
        run.measured = without_patterns(
            adjusted.part(run.key, left[run.key]), run.options["remove"], run.notes
        )
        run.offset = offset
    return replace(together, measured=logs)


def subtract(runs: list[Run], name: str) -> list[Run]:
    """The other conditions, less this one. Each keeps the samples of all, to be prepared again from."""
    control = next(run for run in runs if run.key == name)
    everything = stacked({run.key: run.source for run in runs})
    treated = [run for run in runs if run is not control]
    for run in treated:
        run.measured = minus_control(run.measured, control.measured, name, run.notes)
        run.source, run.offset = everything, None
    return treated


def with_chosen_genes(runs: list[Run], *, pooled: bool) -> list[Expression]:
    """All keep the same genes: those that change in all pooled runs, or in any condition."""
    if len({str([run.options["genes"], run.options["keep"]]) for run in runs}) > 1:
        return [with_chosen_genes([run], pooled=pooled)[0] for run in runs]
    wanted = runs[0].wanted_genes()
    each = [run.responses(wanted) for run in runs]
    joined = pd.concat(each, axis=1, join="inner")
    responses = pd.DataFrame({"score": joined[["score"]].agg("mean" if pooled else "max", axis=1)})
    if all("confirmed" in part for part in each):
        responses["confirmed"] = joined[["confirmed"]].any(axis=1)
    if lost := [gene for gene in wanted if gene not in responses.index]:
        raise InputError(
            f"{some_of(lost)} cannot be kept: a gene must vary, and be measured at three times or more."
        )
    lengths = [run.n_columns for run in runs]
    chance = choice.chance_of_a_match(
        lengths if pooled else [min(lengths)], timed=runs[0].source.times is not None
    )
    count, most = runs[0].options["genes"], choice.genes_to_tell_apart(chance)
    unwanted, sentence = _choose(responses, count, wanted, most)
    return [
        run.finished(
            wanted, unwanted | {NOT_SHARED: own.index.difference(responses.index).tolist()}, sentence
        )
        for run, own in zip(runs, each, strict=True)
    ]
