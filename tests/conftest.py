import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support import skip_outside_ci

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def yeast_file():
    folder = os.environ.get("LAGNET_DATA_DIR")
    if not folder or not (Path(folder) / "combined.txt").is_file():
        skip_outside_ci("set LAGNET_DATA_DIR to a folder that holds the yeast table, combined.txt")
    return Path(folder) / "combined.txt"


@pytest.fixture(scope="session")
def yeast(yeast_file):
    from lagnet_widgets import datasets

    return datasets.yeast()
