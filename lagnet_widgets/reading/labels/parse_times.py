"""Times and series from sample labels. Labels are judged together: S7 alone could be anything."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import Argument, Remedy, as_sentence
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.data.spacing import is_even
from lagnet_widgets.data.time_units import SECONDS
from lagnet_widgets.reading.labels import clocks
from lagnet_widgets.reading.labels.choose_times import (
    Choice,
    at_place,
    bare_times,
    is_count,
    marked_times,
    other_reading,
)
from lagnet_widgets.reading.labels.series_names import has_series, series_names, without_replicate
from lagnet_widgets.reading.labels.time_mentions import Mention, bare_mentions

_FILE_ENDING = re.compile(r"(?:\.(?:bam|sam|cel|gz|txt|tsv|csv|sf|fastq|fq))+$", re.IGNORECASE)
_UNDERSCORE_DECIMAL = re.compile(r"(?<![^\W_])(\d+)_(5|25|75)(?= ?(?:h|d|min))", re.IGNORECASE)
_TIMES = Remedy("times")


@dataclass(frozen=True)
class Timing:
    """What labels say. A time is NaN where its label has none."""

    times: Floats
    series: list[str]
    unit: str | None = None
    notes: tuple[str, ...] = ()
    doubt: str = ""  # why the times cannot be used until the caller has settled something
    marked: bool = False  # by a unit or a marker such as ZT, where other numbers only look like times
    weak: bool = False  # whether it took a guess to read them

    @classmethod
    def none(cls, count: int) -> "Timing":
        return cls(np.full(count, np.nan), [""] * count)

    @property
    def timed(self) -> bool:
        return not np.isnan(self.times).all()


def parse_labels(
    labels: list[str],
    *,
    declared: bool = False,
    words: dict[str, float] | None = None,
    place: int | None = None,
    series: list[str] | None = None,
) -> Timing:
    """Read labels such as `WT_0h_rep2`.

    `declared` says that a heading calls them times, `words` gives times to words, and `place` says which of
    a label's numbers is its time. Of two readings, one that has the wanted `series` is taken.
    """
    notes = Notes()
    plain = clocks.clocks_as_durations(clocks.calendar_as_durations(_normalised(labels), notes), notes)
    plain = (
        [re.sub(r"^neg(?=\d)", "-", it) for it in plain] if declared else _without_copy_numbers(plain, notes)
    )
    worded = _worded(plain, words or {})
    plain = ["" if at in worded else label for at, label in enumerate(plain)]
    chosen = at_place(plain, place) if place else marked_times(plain) or bare_times(plain, declared, notes)
    unit = min(filter(None, (it.unit for it in chosen.values())), key=SECONDS.__getitem__, default=None)
    chosen = dict(sorted((chosen | {at: it._replace(unit=unit) for at, it in worded.items()}).items()))
    if len({mention.value for mention in chosen.values()}) < 2 or 2 * len(chosen) < len(labels):
        return Timing.none(len(labels))
    timing = _timing(
        _with_lost_points(chosen, labels, notes), labels, notes, sure=declared or bool(place or worded)
    )
    if declared or place or worded or not (other := other_reading(chosen, plain)):
        return timing
    first, rival = next(iter(chosen.values())), parse_labels(labels, place=other.place)
    if series and rival.timed and any(settled := [has_series(series, it.series) for it in (timing, rival)]):
        return timing if settled[0] else rival
    written = first.word + first.digits
    second = (
        (f"{other.digits} is its time: ", Remedy(time_column=f"number {other.place}"))
        if rival.timed
        else (f"all samples are at {other.digits} {other.word}: ", Remedy(times="none"))
    )
    doubt = as_sentence(
        f"{labels[next(iter(chosen))]!r} can be read in two ways. Either {written} is its time: ",
        Remedy(time_column=f"number {first.place}"),
        f". Or {written} is a dose or another condition, and ",
        *second,
    )
    return replace(timing, doubt=doubt)


def _timing(chosen: Choice, labels: list[str], notes: Notes, *, sure: bool) -> Timing:
    mentions, times = list(chosen.values()), np.full(len(labels), np.nan)
    times[list(chosen)], unit = _in_one_unit(mentions, notes)
    replicates_named = all(without_replicate(labels[position]) != labels[position] for position in chosen)
    names = dict(zip(chosen, series_names(mentions, replicates_named=replicates_named), strict=True))
    if _clock_restarts(chosen, names):
        notes.add("ZT and CT start again each day. If these samples are from successive days, ", _TIMES)
    written = {mention.word for mention in mentions if mention.notation != "word"}
    if written == {"m"}:
        notes.add("Took m to mean minutes. If it means months, ", Remedy(time_unit="months"))
    some, counts = some_of(labels[position] for position in chosen), not sure and is_count(times)
    if counts and unit is None:
        notes.add(f"The labels {some} were taken as times. If they only number the samples, ", _TIMES)
    weak = bool(notes.sentences)
    if counts and unit and np.nanmin(times) == 1 and len(letter := max(written)) == 1 and letter not in "hHm":
        meaning = {"s": "seconds", "d": "days"}.get(unit, unit)
        notes.add(f"Took the {letter} of {some} to mean {meaning}. If it is a dose or a code, ", _TIMES)
    series = [names.get(position, "") for position in range(len(labels))]
    doubt = _two_spellings(chosen, labels, series)
    return Timing(times, series, unit, tuple(notes.sentences), doubt, any(written), weak)


def _worded(labels: list[str], words: dict[str, float]) -> Choice:
    return {
        at: Mention("word", time, None, label[: found.start()], label[found.end() :])
        for word, time in sorted(words.items(), key=lambda pair: len(pair[0]))
        for at, label in enumerate(labels)
        if (found := find_word(word, label))
    }


def find_word(word: str, label: str) -> re.Match[str] | None:
    """A replicate's number may follow pre with no separator, but visit1 is not in visit10."""
    end = r"(?![^\W\d_])" if word[-1:].isalpha() else r"(?![^\W_]|\.\d)"
    spaced = r"\s*".join(map(re.escape, word.split()))
    return re.search(rf"(?<![^\W_]){spaced}{end}", label, re.IGNORECASE) if spaced else None


def _with_lost_points(chosen: Choice, labels: list[str], notes: Notes) -> Choice:
    """Beside t1 and t2, which have no leading zero, t05 is a half."""
    padded = {at: each for at, each in chosen.items() if re.fullmatch(r"0\d+", each.digits) and each.value}
    units = {each.unit for each in padded.values()}
    plain = {at: it for at, it in chosen.items() if re.fullmatch(r"[1-9]", it.digits) and it.unit in units}
    if not padded or not plain or {each.digits for each in padded.values()} - {"05", "025", "075", "0125"}:
        return chosen
    values = {each.value for each in plain.values()}
    if min(padded) > min(plain) and not any(each.value in values for each in padded.values()):
        return chosen
    first = min(padded)
    notes.add(f"Took {labels[first]} to mean 0.{padded[first].digits[1:]}. If not, ", _TIMES)
    return chosen | {at: each._replace(value=float(f"0.{each.digits[1:]}")) for at, each in padded.items()}


def _two_spellings(chosen: Choice, labels: list[str], series: list[str]) -> str:
    """02 beside 2, or 1.10 beside 1.1, may be different things, and are never averaged on a guess."""
    seen: dict[tuple[object, ...], tuple[str, int]] = {}
    for at, each in chosen.items():
        # 2 and 2.0 are surely one number.
        spelling = re.sub(r"[.,]0*$", "", each.digits)
        other, first = seen.setdefault((series[at], each.value, each.unit), (spelling, at))
        if each.value and other != spelling:
            return as_sentence(
                f"{labels[first]!r} and {labels[at]!r} spell the time {each.value:g} in two ways, so they "
                "may be different times. Give each sample's time with ",
                Argument("times"),
            )
    return ""


def _clock_restarts(chosen: Choice, names: dict[int, str]) -> bool:
    return any(
        first.notation[:2] in {"zt", "ct"} and first.value > second.value and names[at] == names[following]
        for (at, first), (following, second) in pairwise(chosen.items())
    )


def _normalised(labels: list[str]) -> list[str]:
    plain = []
    for label in clocks.dates_as_durations(labels):
        label = re.sub("[−–—‐‑]", "-", " ".join(label[-300:].split()))
        # readr ends a repeated name with "...3", and R writes -10 as "X.10".
        label = re.sub(r"\.\.\.\d+$", "", _FILE_ENDING.sub("", label))
        label = re.sub(r"^X\.(?=\d)", "X-", label)
        if re.fullmatch(r"-?\d(?:\.\d+)?[eE][-+]0\d", label):
            label = f"{float(label):f}"
        plain.append(without_replicate(label))
    if not all(re.search(r"\d_\d", label) for label in plain):
        plain = [_UNDERSCORE_DECIMAL.sub(r"\1.\2", label) for label in plain]
    return plain


def _without_copy_numbers(labels: list[str], notes: Notes) -> list[str]:
    """Undo the `7`, `7.1`, `7.2` that pandas and R make of repeated labels."""
    stems = [re.sub(r"(?<=\d)\.[1-9]$", "", label) for label in labels]
    copies = defaultdict(set)
    for label, stem in zip(labels, stems, strict=True):
        if label != stem:
            copies[stem].add(int(label[-1]))
    # A lost replicate leaves a hole in the numbers of one time, but not of most.
    whole = sum(max(numbers) == len(numbers) for numbers in copies.values())
    if not copies or 2 * whole <= len(copies):
        return labels
    literal, merged = (
        np.unique([mention.value for label in version for mention in bare_mentions(label)[:1]])
        for version in (labels, stems)
    )
    if is_even(literal) or not (len(copies) > 1 or (is_even(merged) and merged[1] - merged[0] > 1)):
        return labels
    renamed = some_of(label for label, stem in zip(labels, stems, strict=True) if label != stem)
    notes.add(f"Took {renamed} as numbered replicates, not decimal times. If they are times, ", _TIMES)
    return stems


def _in_one_unit(mentions: list[Mention], notes: Notes) -> tuple[Floats, str | None]:
    units = sorted({mention.unit for mention in mentions if mention.unit}, key=SECONDS.__getitem__)
    if not units:
        return np.array([mention.value for mention in mentions]) + 0.0, None

    def converted(assumed: str) -> tuple[Floats, str]:
        unit = min(units[0], assumed, key=SECONDS.__getitem__)
        seconds = np.array([mention.value * SECONDS[mention.unit or assumed] for mention in mentions])
        return (seconds / SECONDS[unit]).round(9) + 0.0, unit

    unitless = [f"{mention.value:g}" for mention in mentions if mention.value and not mention.unit]
    if not unitless:
        return converted(units[0])

    def fit(assumed: str) -> tuple[bool, bool]:
        times = converted(assumed)[0]
        return is_even(np.unique(times)), bool((np.diff(times) >= 0).all())

    assumed = max([*units, "min", "h"], key=fit)
    notes.add(f"Took the times with no unit ({some_of(unitless)}) to be in {assumed}. If not, ", _TIMES)
    return converted(assumed)
