"""The record of what reading changed, and the phrases that notes and errors are made of."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from lagnet_widgets.core.errors import DataWarning


@dataclass
class Notes:
    sentences: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)

    def add(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def add_loss(self, sentence: str) -> None:
        self.sentences.append(sentence)
        self.losses.append(sentence)

    def warn(self) -> None:
        """Warn of each loss, at the line that called the public function that calls this."""
        for sentence in self.losses:
            warnings.warn(sentence, DataWarning, stacklevel=3)


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def some_of(items: Iterable[object], shown: int = 4) -> str:
    """Name the first few items and count the rest."""
    names = list(items)
    named = ", ".join(shortened(str(name)) for name in names[:shown])
    return named if len(names) <= shown else f"{named} and {len(names) - shown:,} more"


def with_unit(time: float, unit: str | None) -> str:
    return f"{time:g} {unit}" if unit else f"{time:g}"
