"""Which of the numbers in labels are their times: those that are written alike, and behave like times."""

import re
from collections import defaultdict

import numpy as np

from lagnet_widgets.common.arrays import Floats
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import Remedy
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.data.spacing import is_even
from lagnet_widgets.reading.labels.series_names import one_spelling, series_names
from lagnet_widgets.reading.labels.time_mentions import (
    Mention,
    bare_mentions,
    letters_are_units,
    marked_mentions,
)

_SAMPLE_WORD = re.compile(
    r"(?:^|[\W_])(?:s|v|samples?|array|chip|lib|library|col|column|patient|subject|donor|mouse|id|no|gsm"
    r"|[sed]r[rxs]|sam[nde]a?|unnamed|well|cell|exp|run|neg|pos|blank|ntc|qc"
    r"|ph|od|moi|dose|conc|concentration|dilution|temp|temperature|nacl|salt|glucose)[\W_]*$",
    re.IGNORECASE,
)
# A patient's number recurs in these.
_PAIRED = "(?i)tumou?r|cancer|^[tn]$"
_OTHER_UNIT = re.compile(r"[^\W\d_]| ?[°%]|[ _]?[munµμp](?:M|g|mol)\b")
Choice = dict[int, Mention]


def _by_notation(mentions: list[list[Mention]]) -> dict[str, Choice]:
    notations: dict[str, Choice] = defaultdict(dict)
    for position, found in enumerate(mentions):
        for mention in found:
            notations[mention.notation.rstrip("-")][position] = mention
    return {notation: _with_signs(choice) for notation, choice in notations.items()}


def _with_signs(choice: Choice) -> Choice:
    """The hyphen of t-10 is a minus sign beside t0, and a separator beside t-0."""
    unhyphenated = {m.before.rstrip("-") for m in choice.values() if not m.notation.endswith("-")}
    unhyphenated -= {
        m.before.rstrip("-") for m in choice.values() if m.notation.endswith("-") and m.value == 0
    }
    return {
        position: mention._replace(value=-mention.value)
        if mention.notation.endswith("-") and mention.before.rstrip("-") in unhyphenated
        else mention
        for position, mention in choice.items()
    }


def marked_times(labels: list[str]) -> Choice:
    single_letters = letters_are_units(labels)
    notations = _by_notation([marked_mentions(label, single_letters=single_letters) for label in labels])

    def merit(notation: str) -> tuple[bool, bool, int]:
        distinct = len({(mention.value, mention.unit) for mention in notations[notation].values()})
        return distinct > 1, notation.startswith("unit"), distinct

    ranked = sorted(notations, key=merit, reverse=True)
    if not ranked:
        return {}
    chosen = dict(notations[ranked[0]])
    settings = {_setting(mention) for mention in chosen.values()}
    # A label may leave out the unit or marker that its fellows have: 0, 30min, 1h.
    for others in [
        *(notations[notation] for notation in ranked[1:]),
        *_by_notation(list(map(bare_mentions, labels))).values(),
    ]:
        for position, mention in others.items():
            if _setting(mention) in settings:
                chosen.setdefault(position, mention)
    values = np.array([mention.value for mention in chosen.values()])
    numbered = sum(bool(re.search(r"\d", label)) for at, label in enumerate(labels) if at not in chosen)
    # T1, T2, T3 beside N1, N2, N3 are tumours, and D1, D2 beside C1, C2 are wells.
    if len(set(values)) < 2 or (is_count(values) and 2 * numbered >= len(chosen)):
        return {}
    # H02211 and D317 are donors or plates: far from zero, in no steps, and with no common factor.
    distinct = np.unique(values)
    if (
        len(ranked[0]) == 1
        and distinct[0] >= 100
        and not is_even(distinct)
        and np.gcd.reduce(distinct.astype(int)) == 1
    ):
        return {}
    return chosen


def _setting(mention: Mention) -> str:
    return re.sub(r"[\W_]+", "", mention.before + re.sub(r"^[\W_]\d$", "", mention.after)).casefold()


def bare_times(labels: list[str], declared: bool, notes: Notes) -> Choice:
    best: Choice = {}
    recurring: Choice = {}
    for choice in _by_notation([bare_mentions(label) for label in labels]).values():
        groups: dict[str, Choice] = defaultdict(dict)
        for position, name in zip(choice, one_spelling(series_names(list(choice.values()))), strict=True):
            groups[name][position] = choice[position]
        timed = {
            position: mention
            for name, group in groups.items()
            if declared or _look_like_times(list(group.values()), name)
            for position, mention in group.items()
        }
        best = max(best, timed, key=lambda found: (len(found), len({m.value for m in found.values()})))
        # Sample numbers are not used twice, so numbers that every series has need no pattern.
        shared = {frozenset(mention.value for mention in group.values()) for group in groups.values()}
        if len(groups) > 1 == len(shared) and not any(re.search(_PAIRED, name) for name in groups):
            alike = all(_look_like_times(list(it.values()), name, recur=True) for name, it in groups.items())
            recurring = choice if alike else recurring
    if recurring and not best:
        numbers = some_of(f"{value:g}" for value in sorted({it.value for it in recurring.values()}))
        notes.add(f"Took {numbers}, which every series has, to be times. If not, ", Remedy(times="none"))
    return best or recurring


def _look_like_times(mentions: list[Mention], series: str, *, recur: bool = False) -> bool:
    values = np.unique([mention.value for mention in mentions])
    if len(values) < 2 or any(_SAMPLE_WORD.search(mention.before) for mention in mentions):
        return False
    if not series and not any(mention.before for mention in mentions):
        return bool(values[0] < 10_000)
    stems = {re.sub(r"[\W\d]+", "", mention.before).casefold() for mention in mentions}
    if 2 * len(stems) > len(mentions) or (series and any(_OTHER_UNIT.match(m.after) for m in mentions)):
        return False
    if series == "X" and values[0] == 0:
        return True
    if len(values) < 3 or values[0] >= 1_000 or is_count(values):
        return False
    if recur and values[-1] >= 2 * len(values):
        return True
    # Sample numbers with some left out are whole, start above zero and share no factor.
    return bool(
        values[0] <= 0 or (values % 1).any() or is_even(values) or np.gcd.reduce(values.astype(int)) > 1
    )


def is_count(values: Floats) -> bool:
    distinct = np.unique(values[~np.isnan(values)])
    return bool(distinct[0] >= 0 and not (distinct % 1).any() and (np.diff(distinct) == 1).all())


def at_place(labels: list[str], place: int) -> Choice:
    found = [[*bare_mentions(label), *marked_mentions(label)] for label in labels]
    return _with_signs({at: it for at, each in enumerate(found) for it in each if it.place == place})


def other_reading(chosen: Choice, labels: list[str]) -> Mention | None:
    """d1, d2 and d3 may be doses or donors, if each comes with a time: as in d1_24h, or d1_0 and d1_10."""
    first = next(iter(chosen.values()))
    if len(first.notation) != 1 or not is_count(np.array([it.value for it in chosen.values()])):
        return None
    for place in {it.place for it in bare_mentions(labels[next(iter(chosen))])} - {first.place}:
        others, groups = at_place(labels, place), defaultdict(list)
        for at in chosen.keys() & others.keys():
            groups[chosen[at].value].append(others[at])
        other = next(iter(others.values()), first)
        fixed = first.unit and other.unit and other.value and len({it.value for it in others.values()}) == 1
        if len(others) >= len(chosen) and (fixed or all(_look_like_times(it, "d") for it in groups.values())):
            return other
    return None
