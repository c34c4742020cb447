"""Helpers that tests in several folders share."""

import os

import pandas as pd
import pytest

from lagnet_widgets.core.expression import Expression


def skip_outside_ci(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI may not skip this test: {reason}")
    pytest.skip(reason)


def expression(matrix, *, timed=True, genes=None):
    """Wrap a matrix as it is, constant rows included, with times 7 minutes apart."""
    frame = pd.DataFrame(matrix, index=genes or [f"G{row}" for row in range(len(matrix))], dtype=float)
    times = [7.0 * column for column in range(frame.shape[1])]
    return Expression(frame, times=times, time_unit="min") if timed else Expression(frame)
