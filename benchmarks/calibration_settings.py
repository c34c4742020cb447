"""The simulated data on which the error probabilities are judged."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.signal import lfilter

import lagnet_widgets as lw

TIMES = (12, 20, 30, 48)
GENES = (100, 200, 400, 800, 1600)
PERIODS = (7.5, 11, 5.5, 9, 16)
_BURN_IN = 100


@dataclass(frozen=True)
class Setting:
    """One kind of data. Settings with the same `table` and `row` share a line of the report."""

    table: str
    row: str
    simulation: dict
    network: dict = field(default_factory=dict)
    alter: Callable | None = None  # makes other values from the simulated ones
    stringency: float = 5.0

    @property
    def threshold(self):
        """The same number of standard errors at every length: 0.93 at 12 times, 0.63 at 48."""
        return math.tanh(self.stringency / math.sqrt(self.simulation["n_times"] - 3))

    def draw(self, rng):
        simulation = lw.simulate(**self.simulation, rng=rng)
        if self.alter:
            data, values = simulation.data, simulation.data.values
            planted = (data.annotations["group"] != "independent").to_numpy()[:, None]
            values[:] = self.alter(data.matrix, planted, rng)
            simulation = lw.Simulation(lw.Expression(values, times=data.times, annotations=data.annotations))
        return simulation, lw.build_network(simulation.data, self.threshold, **self.network, progress=False)


def _filtered(shape, rng, moving=(1,), recursive=(1,)):
    shocks = rng.standard_normal((shape[0], shape[1] + _BURN_IN))
    series = lfilter(moving, recursive, shocks)[:, _BURN_IN:]
    return series / series.std()


def _process(moving=(1,), recursive=(1,), noise=0.0):
    def alter(values, planted, rng):
        return _filtered(values.shape, rng, moving, recursive) + noise * rng.standard_normal(values.shape)

    return alter


def _waves(values, planted, rng):
    turns = np.arange(values.shape[1]) / rng.uniform(5, 16, (len(values), 1)) + rng.random((len(values), 1))
    return math.sqrt(2) * np.sin(2 * math.pi * turns) + 0.5 * values


def _two_kinds(values, planted, rng):
    """One gene in five is a wave of its own, among white noise."""
    return np.where(np.arange(len(values))[:, None] % 5, values, _waves(values, planted, rng))


def _skewed(values, planted, rng):
    return np.exp(0.5 * values) * rng.lognormal(0, 2, (len(values), 1))


def _smooth_noise(values, planted, rng):
    return values + planted * 0.3 * _filtered(values.shape, rng, recursive=(1, -0.6))


def _groups(lagged, contemporaneous, size=15, noise=0.3):
    return {
        "lagged_groups": lagged,
        "contemporaneous_groups": contemporaneous,
        "group_size": size,
        "noise": noise,
    }


def spurious_settings():
    for smoothness in (0, 0.3, 0.6, 0.8, (0.1, 0.45, 0.75)):
        name = "mixed" if isinstance(smoothness, tuple) else smoothness
        for kind, groups in (("no groups", {}), ("groups", _groups(4, 4))):
            for n_times in TIMES:
                simulation = {"n_genes": 600, "n_times": n_times, "smoothness": smoothness, **groups}
                yield Setting("spurious", f"AR {name}, {kind}", simulation)

    plain = {"n_genes": 600, "n_times": 20}
    grouped = {**plain, "smoothness": 0.6, **_groups(4, 4)}
    others = {
        "AR(2), damped cycle": (plain, {}, _process(recursive=(1, -1.0, 0.5))),
        "Moving average of 4": (plain, {}, _process(moving=(1, 1, 1, 1))),
        "AR 0.85 plus white noise": (plain, {}, _process(recursive=(1, -0.85), noise=0.5)),
        "Random walks": (plain, {}, _process(recursive=(1, -1))),
        "Unrelated waves": (plain, {}, _waves),
        "Unrelated waves in 1 gene of 5": (plain, {}, _two_kinds),
        "Groups of waves": ({**grouped, **_groups(2, 2, 25), "period": PERIODS}, {}, None),
        "Three groups of 100": ({**grouped, **_groups(2, 1, 100)}, {}, None),
        "Ties: 4 levels": ({**grouped, "levels": 4}, {}, None),
        "Truncation": (grouped, {"boundary": "truncate"}, None),
        "Skewed values, not ranked": (grouped, {"transform": "none"}, _skewed),
        "Distance": (grouped, {"measure": "distance"}, None),
    }
    for row, arguments in others.items():
        yield Setting("spurious-other", row, *arguments)
    yield from _scaling("spurious", {"smoothness": 0.6}, lambda n_genes: _groups(4, 4, n_genes // 40))


def lag_settings():
    signals = {
        "AR 0.4": {"smoothness": 0.4},
        "AR 0.8": {"smoothness": 0.8},
        "Waves": {"period": PERIODS[:2]},
        "Slow waves": {"period": (15, 21)},
        "Noisy waves": {"period": PERIODS[:2], "noise": 0.5},
    }
    for name, signal in signals.items():
        for kind, groups in (("no true lag", _groups(0, 2, 25)), ("true lags", _groups(1, 1, 25))):
            for n_times in TIMES:
                yield Setting(
                    "lags", f"{name}, {kind}", {"n_genes": 150, "n_times": n_times, **groups, **signal}
                )

    for kind, groups in (("no true lag", _groups(0, 2, 25)), ("true lags", _groups(1, 1, 25))):
        waves = {"n_genes": 150, "n_times": 20, "period": PERIODS[:2], **groups}
        others = {
            "Truncation": (waves, {"boundary": "truncate", "max_shift": 4}),
            "Skewed values, not ranked": (waves, {"transform": "none"}, _skewed),
            "Distance": (waves, {"measure": "distance"}),
            "Ties: 6 levels": ({**waves, "levels": 6}, {}),
            "Smooth noise": ({**waves, "noise": 0.1}, {}, _smooth_noise),
            "Strict threshold": ({**waves, "noise": 0.4}, {}, None, 6.5),
            "AR 0.95": ({**waves, "period": None, "smoothness": 0.95}, {}),
        }
        for name, arguments in others.items():
            yield Setting("lags-other", f"{name}, {kind}", *arguments)
    yield from _scaling("lags", {"period": PERIODS[:3]}, lambda n_genes: _groups(1, 2, n_genes // 20, 0.4))


def _scaling(prefix, signal, groups):
    for n_genes in GENES:
        simulation = {"n_genes": n_genes, "n_times": 18, **signal, **groups(n_genes)}
        yield Setting(f"{prefix}-genes", f"{n_genes:,} genes", simulation)
    for n_times in TIMES:
        simulation = {"n_genes": 400, "n_times": n_times, **signal, **groups(400)}
        yield Setting(f"{prefix}-times", f"{n_times} times", simulation)
