import gc
import os
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import lagnet_widgets as lw
from lagnet_widgets.network.evidence import sampling

from support import skip_outside_ci

# No test, and no process that one starts, may download the yeast table.
os.environ["LAGNET_OFFLINE"] = "1"

# With so many libraries loaded, frequent searches for cycles take a good part of the time.
gc.set_threshold(50_000)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def few_nulls_for_edges(request, monkeypatch):
    """Outside tests/network an edge's chance is only passed along, so the first few nulls do."""
    if not request.path.is_relative_to(Path(__file__).with_name("network")):
        monkeypatch.setattr(sampling, "_MORE_NULLS", {})


def real_data(name):
    folder = os.environ.get("LAGNET_DATA_DIR")
    if not folder or not (Path(folder) / name).exists():
        skip_outside_ci(f"set LAGNET_DATA_DIR to a folder that holds {name}")
    return Path(folder) / name


@pytest.fixture(scope="session")
def experiment():
    """Gives the path of a real experiment's file from its name without endings, such as "egf-counts"."""
    files = {path.name.partition(".")[0]: path for path in real_data("experiments").iterdir()}
    return files.__getitem__


@pytest.fixture(scope="session")
def real(experiment):
    """Gives a real experiment, prepared. Each is read once, and keeps its curves once they are fitted."""

    @cache
    def prepared(name, **options):
        with warnings.catch_warnings(action="ignore", category=lw.DataWarning):
            return lw.prepare(experiment(name), **options)

    return prepared


@pytest.fixture(scope="session")
def egf(real, experiment):
    """The wild type's response."""
    return real("egf-counts", samples=experiment("egf-samples"), series="WT")


@pytest.fixture(scope="session")
def yeast_file():
    return real_data("combined.txt")


@pytest.fixture(scope="session")
def yeast(yeast_file):
    return lw.datasets.yeast()


@pytest.fixture(scope="session")
def analysis():
    """A finished analysis of the shipped genes. It is frozen, so tests can share it."""
    return lw.analyse(lw.datasets.yeast_cell_cycle_genes(), n_nulls=5)


@pytest.fixture(scope="session")
def counts_and_sheet():
    """In three batches, G0 to G19 rise early and G20 to G39 fall late. In ko G0 to G9 are flat."""
    rng, times = np.random.default_rng(0), (0, 15, 30, 60, 120, 240)
    rows = [(name, time, f"day {day}") for name in ("ko", "wt") for time in times for day in (1, 2, 3)]
    sheet = pd.DataFrame(rows, columns=["genotype", "minutes", "batch"])
    sheet.insert(0, "sample", [f"S{at}" for at in range(len(sheet))])
    halfway = np.repeat([22.0, 90.0, np.inf], [20, 20, 80])[:, None]
    rise = 3 / (1 + (halfway / np.maximum(sheet["minutes"].to_numpy(), 1)) ** 3)
    rise[20:] *= -1
    rise[:10, sheet["genotype"] == "ko"] = 0
    batches = rng.normal(0, 0.3, (len(rise), 3))[:, np.arange(len(sheet)) % 3]
    means = 2 ** (8 + rise + batches + rng.normal(0, 0.1, rise.shape)) * rng.lognormal(0, 0.2, len(sheet))
    return pd.DataFrame(rng.poisson(means), columns=sheet["sample"].tolist()).rename("G{}".format), sheet


@pytest.fixture(scope="session")
def response(counts_and_sheet):
    """Those counts, analysed. G5 is called Sym5, and the late genes are the targets of Sym0."""
    counts, sheet = counts_and_sheet
    data = lw.prepare(counts.assign(symbol=counts.index.str.replace("G", "Sym")), samples=sheet, genes=30)
    targets = {"Sym0": [f"Sym{at}" for at in range(20, 40)]}
    return lw.analyse(
        data, targets=targets, n_nulls=1, lag_resamples=20, lags="all", threshold=0.8, page="overview"
    )


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)
