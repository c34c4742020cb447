"""Every way in which one label may state a time."""

import re
from collections import defaultdict
from typing import NamedTuple

from lagnet_widgets.data.time_units import UNIT, UNIT_ALONE, unit_named

_NUMBER = r"(?<!\d)(?P<number>\d{1,9}(?:[.,p]\d{1,17})?|(?<![\w.])\.\d{1,9})(?!\d)"
# A replicate or condition may follow with no separator, as in 24hA, 24hrep1 and 24hmock; 10mM is a dose.
_UNIT_END = r"(?:(?![^\W\d_])|(?=r(?:ep)?\d)|(?-i:(?<=[hrnd])(?=[A-Z]))|(?<=\dh)(?=[a-z]{3}|wt|ko))"
_WITH_UNIT = re.compile(rf"{_NUMBER}[ _.-]?\(?(?P<unit>{UNIT}){_UNIT_END}", re.IGNORECASE)
_WITH_MARKER = re.compile(
    r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?<!\bp)(?<!_p)(?=[A-Z])))"
    rf"(?P<marker>time[ _.-]?point|time|tp|t|zt|ct|{UNIT_ALONE}|d)"
    rf"[ _.=:+-]{{0,3}}{_NUMBER}",
    re.IGNORECASE,
)
_BARE = re.compile(r"(?<!\d)(?P<number>\d{1,9}(?:[.,]\d{1,17})?|(?<![\w.])\.\d{1,9})(?!\d)")
_OTHER_LETTER = re.compile(r"\d[ _.-]?[A-Za-z](?![^\W_])")
_LETTER_APART = re.compile(r"(?<![\d.])([\d.]{1,12})[_-]([A-Za-z])(?![^\W_])")
_HOURS_AND_MINUTES = re.compile(
    r"(?<![\d.])(\d{1,4}) ?(?:hours?|hrs?|h)(?:[ _]?(\d\d?) ?(?:minutes?|mins?|m)|([1-5][05])(?!\d))",
    re.IGNORECASE,
)
_DAYS_AND_HOURS = re.compile(r"(?<![\d.])(\d{1,4}) ?d ?(\d\d?) ?h(?![a-z])")
_CLOCK = re.compile(r"(?<![\w:.])(\d{1,3}):([0-5]\d)(?::([0-5]\d))?(?![\d:])")


class Mention(NamedTuple):
    """A number in a label, with the text on either side. Across labels, a time has one `notation`."""

    notation: str
    value: float
    unit: str | None
    before: str
    after: str
    digits: str = ""  # the number as it was written
    word: str = ""  # the unit or marker as it was written

    @property
    def place(self) -> int:
        """Among the label's numbers, from 1."""
        return len(_BARE.findall(self.before)) + 1


def marked_mentions(label: str, *, single_letters: bool = True) -> list[Mention]:
    """Numbers that a unit (4 h) or a marker (ZT4) shows to be times."""
    label = _CLOCK.sub(_clock_as_duration, label)
    label = _DAYS_AND_HOURS.sub(lambda m: f"{int(m[1]) * 24 + int(m[2])}h", label)
    label = _HOURS_AND_MINUTES.sub(lambda m: f"{int(m[1]) * 60 + int(m[2] or m[3])}min", label)
    markers = {match.start("number"): match for match in _WITH_MARKER.finditer(label)}
    mentions = []
    with_unit = [
        match
        for match in _WITH_UNIT.finditer(label)
        if not _unit_marks_the_next(match, markers)
        and (len(match["unit"]) > 1 or (single_letters and not _contradicts_clock(match, markers)))
    ]
    for rank, match in enumerate(reversed(with_unit)):
        marker = markers.pop(match.start("number"), match)
        # With a unit, a marker that stands apart may be a condition: T_4h and C_4h, day_4h and night_4h.
        start = match.start() if re.match(r"(?:T|(?i:day|min))[ _.]", marker[0]) else marker.start()
        mentions.append(_mention(f"unit {rank}", match, unit_named(match["unit"]), start))
    for match in markers.values():
        mentions.append(
            _mention(match["marker"].casefold(), match, unit_named(match["marker"]), match.start())
        )
    return mentions


def letters_are_units(labels: list[str]) -> bool:
    """Not if other labels have, in the same place, a letter that is no unit: T4_D beside T4_L.

    Nor if every number comes with each of several letters: T4_D beside T4_W is dry and wet.
    """
    numbers = defaultdict(set)
    for found in filter(None, map(_LETTER_APART.search, labels)):
        if unit_named(found[2]):
            numbers[unit_named(found[2])].add(found[1])
    if len(numbers) > 1 and len(set.intersection(*numbers.values())) > max(map(len, numbers.values())) / 2:
        return False
    others = sum(bool(_OTHER_LETTER.search(label)) and not _WITH_UNIT.search(label) for label in labels)
    return others < max(2, len(labels) / 4)


def _contradicts_clock(match: re.Match[str], markers: dict[int, re.Match[str]]) -> bool:
    """ZT and CT count hours, so the D of ZT2_D is darkness."""
    marker = markers.get(match.start("number"))
    return bool(marker and marker["marker"].casefold() in {"zt", "ct"} and unit_named(match["unit"]) != "h")


def _unit_marks_the_next(match: re.Match[str], markers: dict[int, re.Match[str]]) -> bool:
    """The D of Donor1_D0 goes with the 0, but the h of 4_h_1 and of T4h_1 with the 4."""
    marker = next((each for each in markers.values() if each.start("marker") == match.start("unit")), None)
    if marker is None or match.end("number") == match.start("unit") or match.start("number") in markers:
        return False
    numbers_a_word = re.search(r"[^\W\d_]{2}$", match.string[: match.start("number")])
    return marker.end("marker") == marker.start("number") or bool(numbers_a_word)


def bare_mentions(label: str) -> list[Mention]:
    """The last few numbers, whatever they are."""
    matches = list(_BARE.finditer(label))[:-5:-1]
    return [_mention(f"bare {rank}", match, None, match.start()) for rank, match in enumerate(matches)]


def _clock_as_duration(match: re.Match[str]) -> str:
    minutes, seconds = int(match[1]) * 60 + int(match[2]), int(match[3] or 0)
    return f"{minutes * 60 + seconds}s" if seconds else f"{minutes}min"


def _mention(notation: str, match: re.Match[str], unit: str | None, start: int) -> Mention:
    label = match.string
    value = float(re.sub("[,pP]", ".", match["number"]))
    lead = label[: match.start("number")]
    # A hyphen that follows a word may be a separator; parse_times settles that from all the labels.
    # With no unit or marker, neg7 is a negative control.
    signs = "-|minus" if notation.startswith("bare") else "-|minus|neg"
    if sign := re.search(rf"(?:^|[_=(:,]|(?<!\d) )({signs})$", lead):
        value, start = -value, min(start, sign.start(1))
    elif lead.endswith("-"):
        notation += "-"
    word = match.groupdict().get("unit") or match.groupdict().get("marker", "")
    return Mention(notation, value, unit, label[:start], label[match.end() :], match["number"], word)
