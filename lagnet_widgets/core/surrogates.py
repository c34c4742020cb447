"""Data in which no gene has anything to do with any other."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from lagnet_widgets.core.arrays import Floats

Null = Literal["permutation", "autocorrelated"]


def permuted(values: Floats, rng: np.random.Generator) -> Floats:
    """Section 2.2: each gene's values in a random order."""
    return rng.permuted(values, axis=1)


SURROGATES: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {"permutation": permuted}
