"""Checks of arguments, each with a message that names the remedy."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np

from lagnet_widgets.common.errors import Argument, InputError

Seed = int | np.random.Generator | None


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(Argument(**{name: value}), f" is not known. Use {' or '.join(map(repr, choices))}.")


def check_type(name: str, value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}. {remedy}")


def check_whole(name: str, value: object, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_share(name: str, value: object, *, allow_zero: bool = False) -> float:
    if not isinstance(value, bool) and isinstance(value, Real):
        share = float(value)
        if 0 < share <= 1 or (allow_zero and share == 0):
            return share
    lower = "from 0 to" if allow_zero else "above 0 and at most"
    meant = float(value) if isinstance(value, Real) and 1 < float(value) <= 100 else 95
    raise InputError(
        f"{name} must be a number {lower} 1, not {value!r}. Write {meant:g}% as {meant / 100:g}."
    )


def seed_from(rng: Seed) -> int:
    """One integer from which every job derives its own stream, and which a result can record."""
    if rng is None or isinstance(rng, np.random.Generator):
        return int(np.random.default_rng(rng).integers(2**53))
    return check_whole("rng (a seed, a NumPy Generator or None)", rng, least=0)
