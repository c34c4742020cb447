"""Which facts give each sample's time, condition, replicate and batch, whatever source they are from."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.common.display import as_text, some_of
from lagnet_widgets.common.errors import TIME, Argument, InputError, Remedy, as_sentence
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.data.samples import FEWEST_SAMPLES, on_circadian_clock
from lagnet_widgets.data.spacing import as_times
from lagnet_widgets.data.time_units import unit_in_heading, unit_named
from lagnet_widgets.reading.labels import vocabulary
from lagnet_widgets.reading.labels.choose_times import is_count
from lagnet_widgets.reading.labels.parse_times import Timing, find_word, parse_labels
from lagnet_widgets.reading.labels.series_names import without_replicate, words_of
from lagnet_widgets.reading.labels.time_mentions import bare_mentions
from lagnet_widgets.reading.reading_options import Reading, listed, named_columns
from lagnet_widgets.reading.sample_table.design import Design, are_numbers, determine
from lagnet_widgets.reading.sample_table.sample_sheets import sheet_facts
from lagnet_widgets.reading.sample_table.selection import Samples
from lagnet_widgets.reading.tables.raw_table import Columns, RawTable, headed


def interpret(found: RawTable, reading: Reading, notes: Notes, *, subjects_apart: bool = False) -> Samples:
    """A sample sheet takes the place of the source's own facts. The first column names the samples."""
    options, labels = reading.options, found.labels
    columns, positions, origin = headed(found.facts), list(range(len(labels))), found.origin
    if options.get("samples") is not None:
        (columns, positions), origin = sheet_facts(found, options, notes), "sheet"
    labels, key = [labels[at] for at in positions], next(iter(columns))
    reading.columns = tuple(columns) if len(columns) > 1 else ()
    times = options["times"]
    times = times.to_dict() if isinstance(times, pd.Series) and times.index.dtype.kind not in "iu" else times
    if words := _time_words(times, labels, columns):
        times = None
    clock, timing = _times(columns, origin, reading, words)
    if not timing.timed and len(columns) > 1 and (given := _given_times(times, labels)):
        timing, times = given, None
    if not timing.timed and times is None and origin == "sheet":
        raise _no_times(columns)
    design = Design(columns, clock, timing, options, origin)
    conditions = design.conditions(subjects_apart, notes)
    table = pd.DataFrame({"sample": labels, "time": timing.times, **design.table(conditions)}, positions)
    design.explain(conditions, notes)
    reading.used_columns, reading.grouping_columns = design.used(conditions), tuple(design.unused({}))
    if timing.doubt or not timing.timed or str(options["time_column"]).startswith("number"):
        reading.label_numbers = tuple(
            f"number {at + 1}" for at, _ in enumerate(bare_mentions(columns[key][0]))
        )
    words_at = _time_cells(columns[clock[0] if clock else key], timing, whole=clock[:1] not in ([], [key]))
    reading.time_words = tuple(dict.fromkeys(filter(None, words_at)))
    is_empty = table.index.isin(found.empty)
    return Samples(
        table.assign(word=words_at)[~is_empty],
        timing,
        times,
        design.baselines(conditions),
        empty=dict(zip(np.flatnonzero(is_empty).tolist(), table["sample"][is_empty], strict=True)),
        unused=design.unused(conditions),
        circadian=any(_is_circadian(it, columns) for it in clock),
    )


def _is_circadian(heading: str, columns: Columns) -> bool:
    said = [f"{heading} {cell}" for cell in columns[heading]]
    return on_circadian_clock(said) or max(_units(heading, columns)) in ("ZT", "CT")


def _time_words(times: Any, labels: list[str], columns: Columns) -> dict[str, float]:
    """`times`, if it gives times to words such as pre, and does not choose samples by their labels."""
    if not isinstance(times, Mapping):
        return {}
    words = dict(zip(map(as_text, times), as_times(list(times.values())).tolist(), strict=True))
    if words.keys() <= set(labels) and len(set(words.values())) >= FEWEST_SAMPLES:
        return {}
    cells = {cell for column in columns.values() for cell in column}
    return words if all(any(find_word(word, cell) for cell in cells) for word in words) else {}


def _given_times(times: Any, labels: list[str]) -> Timing | None:
    """Where only the caller knows the times, the other facts still tell the conditions."""
    if isinstance(times, Mapping):
        given = dict(zip(map(as_text, times), as_times(list(times.values())), strict=True))
        numbers = [given.get(label, np.nan) for label in labels] if given.keys() <= set(labels) else []
    else:
        numbers = [] if times is None or isinstance(times, str) else list(as_times(times))
    return Timing(np.array(numbers), [""] * len(labels)) if len(numbers) == len(labels) else None


def _times(
    columns: Columns, origin: str, reading: Reading, words: dict[str, float]
) -> tuple[list[str], Timing]:
    """The columns that give the times, and what they say."""
    options, key = reading.options, next(iter(columns))
    asked, series = str(options.get("time_column")), listed(options.get("series"))
    if asked not in columns and (place := re.fullmatch(r"number ([1-9])", asked)):
        heading, timing = key, parse_labels(columns[key], words=words, place=int(place[1]))
    elif named := named_columns("time_column", options, columns):
        heading, timing = named[0], _declared(named[0], columns, words)
    else:
        joined = _day_and_hour(columns, words)
        return joined or _likeliest_times(columns, origin, words, series, asks=options["times"] is None)
    if not timing.timed:
        reading.time_words = tuple(dict.fromkeys(filter(None, columns[heading])))
        raise InputError(
            f"The column {asked!r} holds no times: {some_of(reading.time_words)}. Give each word its time "
            "with ",
            Argument(times=dict.fromkeys(reading.time_words[:8], TIME)),
            ", or name another column with ",
            Argument("time_column"),
        )
    return [heading], timing


def _units(heading: str, columns: Columns) -> list[str]:
    """A column of units may be that of a dose, unless it follows the times or says otherwise."""
    beside = (it for left, it in pairwise(columns) if left == heading or "time" in it.casefold())
    return next((columns[it] for it in beside if vocabulary.means_unit(it)), [""])


def _declared(heading: str, columns: Columns, words: dict[str, float]) -> Timing:
    """A column that is known to hold times. Its unit may be in its cells, its heading or another column."""
    cells = columns[heading]
    units = _units(heading, columns)
    if len(spelled := set(units) - {""}) > 1 and all(map(unit_named, spelled)):
        cells = [f"{cell} {unit}" for cell, unit in zip(cells, units, strict=True)]
    timing = parse_labels(cells, declared=True, words=words)
    beside = unit_named(max(units)) or max(units) if len(spelled) == 1 else None
    # Words beside the times name conditions only if there are several: not in 0 (baseline), 2, 4.
    series = timing.series if len(set(timing.series) - {""}) > 1 else [""] * len(cells)
    return replace(timing, unit=timing.unit or unit_in_heading(heading) or beside, series=series)


def _likeliest_times(
    columns: Columns, origin: str, words: dict[str, float], series: list[str], *, asks: bool
) -> tuple[list[str], Timing]:
    """A column that is called a time, else one with a unit, else the one with the most times."""
    key, found = next(iter(columns)), {}
    for heading, cells in columns.items():
        if vocabulary.means_time(heading):
            found[heading] = _declared(heading, columns, words)
        elif heading == key or not (
            vocabulary.means_handling(heading) or vocabulary.means_replicate(heading)
        ):
            timing = parse_labels(cells, words=words, series=series)
            # Plain numbers under another heading are ages, doses or sample numbers.
            is_label = vocabulary.is_unnamed(heading) or (heading == key and not are_numbers(cells))
            if timing.unit or is_label or not (timing.weak or are_numbers(cells) or origin == "records"):
                found[heading] = timing
    best = max(
        (heading for heading, timing in found.items() if timing.timed),
        key=lambda it: (vocabulary.means_time(it), bool(found[it].unit), len(np.unique(found[it].times))),
        default="",
    )
    timing = found.get(best, Timing.none(len(columns[key])))
    if vocabulary.means_time(best):
        return [best], _with_note_on_counting(timing, origin)
    if origin == "sheet" and asks and not timing.marked:
        return _column_over_guess(columns, best, timing, words)
    return [best] if best else [], timing


def _with_note_on_counting(timing: Timing, origin: str) -> Timing:
    first = np.nanmin(timing.times)
    if origin != "geo" or timing.unit or timing.notes or first > 1 or not is_count(timing.times):
        return timing
    note = "The samples' records only number the times, so even steps are assumed. If not, "
    return replace(timing, notes=(as_sentence(note, Remedy("times")),))


def _column_over_guess(
    columns: Columns, guessed: str, guess: Timing, words: dict[str, float]
) -> tuple[list[str], Timing]:
    """Bare numbers in the names may be cages or tubes. A column of numbers that groups them knows better."""
    times = list(map(str, guess.times))
    for heading in _numeric_columns(columns):
        cells = columns[heading]
        if guess.timed and not determine([times], cells):
            continue
        if vocabulary.means_age(heading):
            return [heading], _declared(heading, columns, words)
        if guess.timed and len(set(cells)) < len(set(times)):
            raise InputError(
                f"The times may be in {heading!r} ({some_of(dict.fromkeys(cells))}) or in {guessed!r} "
                f"({some_of(columns[guessed], 3)}). ",
                Remedy(time_column=heading),
                " or ",
                Argument(time_column=guessed),
            )
    return [guessed] if guessed else [], guess


def _numeric_columns(columns: Columns) -> list[str]:
    return [
        heading
        for heading, cells in list(columns.items())[1:]
        if are_numbers(cells) and len(set(cells)) >= FEWEST_SAMPLES
        if not (vocabulary.describes_samples(heading) or vocabulary.means_handling(heading))
    ]


def _no_times(columns: Columns) -> InputError:
    likely = [*_numeric_columns(columns), *(it for it in columns if vocabulary.means_age(it))]
    likely += filter(vocabulary.means_time, columns)
    return InputError(
        f"No column of the sample sheet holds times: {some_of(columns, 20)}. Name one with ",
        Argument(time_column=likely[0] if len(set(likely)) == 1 else ...),
        ", or add one headed time. If there are none, ",
        Remedy(times="none"),
    )


def _day_and_hour(columns: Columns, words: dict[str, float]) -> tuple[list[str], Timing] | None:
    """A column of days and one of the hours within them are one clock."""
    clocks = {it: _declared(it, columns, words) for it in columns if vocabulary.means_time(it)}
    by_unit = {timing.unit: heading for heading, timing in clocks.items() if timing.timed}
    if not {"d", "h"} <= by_unit.keys():
        return None
    days, hours = clocks[by_unit["d"]].times, clocks[by_unit["h"]]
    if np.nanmax(hours.times) >= 24 or (days % 1 > 0).any():
        return None
    note = as_sentence(
        "Joined day and time of day into one series. If the days are replicates, ",
        Remedy(time_column=by_unit["h"], replicate_column=by_unit["d"]),
    )
    times = 24 * (days - np.nanmin(days)) + hours.times
    return [by_unit["h"], by_unit["d"]], replace(hours, times=times, notes=(note,))


def _time_cells(cells: list[str], timing: Timing, *, whole: bool) -> list[str]:
    """For each sample, the word that a user may give a time to: pre, or visit1 if such words only count."""
    untimed = np.isnan(timing.times)
    if whole:
        counts = not timing.marked and not are_numbers(cells) and is_count(timing.times)
        return [cell if counts or lacks else "" for cell, lacks in zip(cells, untimed, strict=True)]
    known = {word for name in timing.series for word in words_of(name)}
    words = (re.sub(r"[\W_]+(?:\d\d?|[A-Za-z])$", "", without_replicate(cell)) for cell in cells)
    return [
        next((word for word in words_of(cell)[::-1] if word not in known), "") if lacks else ""
        for cell, lacks in zip(words, untimed, strict=True)
    ]
