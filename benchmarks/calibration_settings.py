"""The simulated data on which the error probabilities are judged."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

import lagnet_widgets as lw
from lagnet_widgets.data.runs import Runs

TIMES = (12, 20, 30, 48)
GENES = (100, 200, 400, 800, 1600)
PERIODS = (7.5, 11, 5.5, 9, 16)
MANY_PERIODS = tuple(np.geomspace(5.5, 16, 10))
UNEVEN = {
    "A few missing times": (0, 1, 2, 3, 5, 6, 7, 9, 10, 11, 12, 15, 16, 17, 19),
    "Growing gaps": (0, 1, 2, 3, 4, 6, 8, 10, 12, 15, 18, 24, 30, 36),
}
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
    sampling: Callable | None = None  # makes other data from the simulated ones
    chance_edges: int | None = None  # sets the threshold, where no formula suits every design

    @property
    def n_times(self):
        return int(np.sum(self.simulation["n_times"]))

    @cached_property
    def threshold(self):
        """The same number of standard errors at every length: 0.93 at 12 times, 0.63 at 48."""
        if self.chance_edges is None:
            return math.tanh(self.stringency / math.sqrt(self.n_times - 3))
        # Otherwise, what so many false edges reach in a data set that is not judged.
        simulation = self._simulation(np.random.default_rng(12345))
        for threshold in np.arange(0.9, 0, -0.1):
            edges = simulation.truth(lw.build_network(simulation.data, threshold, progress=False))
            if len(false := edges["strength"][~edges["related"]]) >= self.chance_edges:
                return min(0.99, false.iloc[self.chance_edges - 1])

    def draw(self, rng):
        simulation = self._simulation(rng)
        return simulation, lw.build_network(simulation.data, self.threshold, **self.network, progress=False)

    def _simulation(self, rng):
        simulation = lw.simulate(**self.simulation, rng=rng)
        if self.alter:
            data, values = simulation.data, simulation.data.values
            planted = (data.annotations["group"] != "independent").to_numpy()[:, None]
            values[:] = self.alter(data.matrix, planted, rng)
            simulation = lw.Simulation(lw.Expression(values, times=data.times, annotations=data.annotations))
        return lw.Simulation(self.sampling(simulation.data)) if self.sampling else simulation


def _filtered(shape, rng, moving=(1,), recursive=(1,)):
    shocks = rng.standard_normal((shape[0], shape[1] + _BURN_IN))
    series = lfilter(moving, recursive, shocks)[:, _BURN_IN:]
    return series / series.std()


def process(moving=(1,), recursive=(1,), noise=0.0):
    def alter(values, planted, rng):
        return _filtered(values.shape, rng, moving, recursive) + noise * rng.standard_normal(values.shape)

    return alter


def _waves(values, planted, rng):
    turns = np.arange(values.shape[1]) / rng.uniform(5, 16, (len(values), 1)) + rng.random((len(values), 1))
    return math.sqrt(2) * np.sin(2 * math.pi * turns) + 0.5 * values


def some_waves(values, planted, rng):
    """One gene in five is a wave of its own, among white noise."""
    return np.where(np.arange(len(values))[:, None] % 5, values, _waves(values, planted, rng))


def _skewed(values, planted, rng):
    return np.exp(0.5 * values) * rng.lognormal(0, 2, (len(values), 1))


def smooth_noise(size, memory):
    def alter(values, planted, rng):
        return values + planted * size * _filtered(values.shape, rng, recursive=(1, -memory))

    return alter


def _sampled(times, uneven, clock=True):
    """Samples at these times. Without `clock` they are consecutive steps, however far apart their times."""

    def one(run):
        values = run.values.iloc[:, list(times) if clock else range(len(times))]
        frame = values.set_axis([f"{time}h" for time in times], axis=1)
        data = lw.Expression.from_frame(frame, uneven=uneven)
        return lw.Expression(data.values, times=data.times, annotations=run.annotations, _origin=data._origin)

    return lambda data: Runs([one(run) for run in data._runs])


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
        "AR(2), damped cycle": (plain, {}, process(recursive=(1, -1.0, 0.5))),
        "Moving average of 4": (plain, {}, process(moving=(1, 1, 1, 1))),
        "AR 0.85 plus white noise": (plain, {}, process(recursive=(1, -0.85), noise=0.5)),
        "AR 0.95 plus white noise": (plain, {}, process(recursive=(1, -0.95), noise=0.4)),
        "Random walks": (plain, {}, process(recursive=(1, -1))),
        "Unrelated waves": (plain, {}, _waves),
        "Unrelated waves in 1 gene of 5": (plain, {}, some_waves),
        "Groups of waves": ({**grouped, **_groups(2, 2, 25), "period": PERIODS}, {}, None),
        "Ten small groups of waves": ({**grouped, **_groups(5, 5, 12), "period": MANY_PERIODS}, {}, None),
        "Three groups of 100": ({**grouped, **_groups(2, 1, 100)}, {}, None),
        "Ties: 4 levels": ({**grouped, "levels": 4}, {}, None),
        "Truncation": (grouped, {"boundary": "truncate"}, None),
        "Skewed values, not ranked": (grouped, {"transform": "none"}, _skewed),
        "Distance": (grouped, {"measure": "distance"}, None),
    }
    for row, arguments in others.items():
        yield Setting("spurious-other", row, *arguments)
    yield from _scaling("spurious", {"smoothness": 0.6}, lambda n_genes: _groups(4, 4, n_genes // 40))


def run_settings():
    shares = {"none": 0, "half": 0.5, "all": 1, "a mixture": (0, 0.5, 1)}
    for smoothness in (0, 0.6):
        for name, shared in shares.items():
            for lengths in ((14, 14, 14), (20, 13, 9)):
                simulation = {"n_genes": 400, "n_times": lengths, "smoothness": smoothness, "shared": shared}
                row = f"AR {smoothness}, {name} shared"
                yield Setting("runs", row, simulation | _groups(3, 3, 10), chance_edges=300)


def uneven_settings():
    signals = {"AR 0": (0, True), "AR 0.8": (0.8, True), "AR 0.6 from sample to sample": (0.6, False)}
    for uneven in ("interpolate", "order"):
        for design, times in UNEVEN.items():
            for name, (smoothness, clock) in signals.items():
                simulation = {"n_genes": 400, "n_times": times[-1] + 1, "smoothness": smoothness}
                yield Setting(
                    uneven,
                    f"{design}, {name}",
                    simulation | _groups(3, 3, 10),
                    sampling=_sampled(times, uneven, clock),
                    chance_edges=200,
                )
    times = UNEVEN["A few missing times"]
    simulation = {
        "n_genes": 400,
        "n_times": 20,
        "smoothness": 0.6,
        "runs": 3,
        "shared": 0.5,
        **_groups(3, 3, 10),
    }
    for uneven in ("interpolate", "order"):
        row = "A few missing times, AR 0.6, 3 runs, half shared"
        yield Setting(uneven, row, simulation, sampling=_sampled(times, uneven), chance_edges=200)


def pooled_lag_settings():
    for name, signal in {"AR 0.8": {"smoothness": 0.8}, "Waves": {"period": PERIODS[:2]}}.items():
        for kind, groups in (("no true lag", _groups(0, 2, 25)), ("true lags", _groups(1, 1, 25))):
            for shared, lengths in ((0, (14, 14, 14)), (1, (20, 13))):
                simulation = {"n_genes": 100, "n_times": lengths, "shared": shared, **groups, **signal}
                yield Setting("runs-lags", f"{name}, {kind}", simulation, stringency=6.5)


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
            "Smooth noise": ({**waves, "noise": 0.1}, {}, smooth_noise(0.3, 0.6)),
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
