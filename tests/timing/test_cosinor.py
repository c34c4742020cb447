import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.timing.cosinor import find_period

import responses

pytestmark = pytest.mark.filterwarnings("ignore::lagnet_widgets.DataWarning")
CRESTS = np.linspace(11, 33, 200)


def waves(times, noise=0.1, decay=0.0, **options):
    values = np.cos(2 * np.pi * (times - CRESTS[:, None]) / 24) * np.exp(-decay * (times - times[0]) / 24)
    values += noise * np.random.default_rng(0).standard_normal(values.shape)
    return lw.Expression.from_array(values, times=times, **options)


@pytest.mark.parametrize(
    "times", [np.arange(10, 58, 4.0), np.array([10, 11, 13, 16, 20, 26, 32, 38, 44, 50, 56.0])]
)
def test_a_cycle_gives_its_period_crests_and_heights(times):
    curves = lw.fit_curves(waves(times, uneven="order"))
    assert curves.period == pytest.approx(24, rel=0.02)
    assert curves.genes["time"].to_numpy() == pytest.approx(CRESTS, abs=0.8)
    assert curves.genes["change"].mean() == pytest.approx(2, abs=0.03)
    assert curves.genes["peak"].equals(curves.genes["time"])


def test_phase_intervals_are_those_of_theory():
    genes = lw.fit_curves(waves(np.arange(10, 58, 4.0), 0.2), period=24).genes
    error = 0.2 * np.sqrt(2 / 12) * 24 / (2 * np.pi)
    assert (genes["time_high"] - genes["time_low"]).mean() == pytest.approx(2 * 1.645 * error, rel=0.08)


def test_a_fading_cycle_keeps_its_period_and_its_curve_crests_at_its_time():
    curves = lw.fit_curves(waves(np.arange(10, 70, 2.0), 0.03, decay=0.8))
    curve, gene = curves.curve("G100"), curves.genes.loc["G100"]
    assert curves.period == pytest.approx(24, rel=0.02)
    assert gene["time"] == pytest.approx(CRESTS[99] - np.arctan(0.8 / 2 / np.pi) * 24 / 2 / np.pi, abs=0.2)
    assert curve["value"][curve["time"] > 40].abs().max() < 0.5 * curve["value"].max()


def test_a_day_of_circadian_labels_means_24_hours_unless_told():
    table = waves(np.arange(0, 24, 4.0)).values
    circadian = lw.Expression.from_frame(table.rename(columns="ZT{:g}".format))
    assert [lw.fit_curves(circadian, period=period).period for period in (None, 0, 20)] == [24, None, 20]
    assert lw.fit_curves(lw.Expression.from_frame(table.rename(columns="{:g}h".format))).period is None
    assert find_period(lw.Expression.from_frame(table.iloc[:, :3].rename(columns="ZT{:g}".format))) is None


@pytest.mark.parametrize("smoothness", [0, 0.6, 0.9])
@pytest.mark.parametrize("size", [(10, 12), (300, 8), (300, 24)])
def test_unrelated_series_have_no_cycle(size, smoothness):
    assert find_period(lw.simulate(*size, smoothness=smoothness, rng=0).data) is None


@pytest.mark.parametrize("n_times", [8, 12, 24, 48])
@pytest.mark.parametrize("width", [1, 2, 4])
@pytest.mark.parametrize("rebound", [0, 1])
@pytest.mark.parametrize("scatter", [0.3, 5])
def test_a_pulse_is_no_cycle_even_if_it_swings_back(n_times, width, rebound, scatter):
    rng, times = np.random.default_rng(0), np.linspace(0, 24, n_times)
    late = (times - 8 - rng.normal(0, scatter, (100, 1))) / width
    values = np.exp(-(late**2)) - rebound * np.exp(-((late - 2) ** 2)) + rng.normal(0, 0.05, late.shape)
    assert find_period(lw.Expression.from_array(values, times=times)) is None


def test_a_mock_takes_the_period_of_the_condition_that_cycles():
    times = np.arange(0, 48, 4.0)
    sheet = pd.DataFrame({"time": np.tile(times, 2), "condition": np.repeat(["mock", "serum"], 12)})
    quiet = np.random.default_rng(1).normal(0, 0.1, (200, 12))
    curves = lw.fit_curves(responses.prepared(np.hstack([quiet, waves(times).matrix]), sheet))
    assert curves["mock"].period == curves.period == pytest.approx(24, rel=0.02)
    assert [each.genes["time"].notna().mean().round(1) for each in (curves["mock"], curves)] == [0, 1]


@pytest.mark.parametrize(
    ("name", "period"),
    [("malaria-d6", 36), ("yeast-pramila2006", 60), ("malaria-sa250", None), ("dexamethasone", None)],
)
def test_real_periods(real, name, period):
    assert find_period(real(name)) == (period and pytest.approx(period, abs=3))


def test_a_gene_that_only_drifts_does_not_cycle():
    times, rng = np.arange(10, 58, 2.0), np.random.default_rng(1)
    values = np.vstack([waves(times).matrix, rng.normal(0, 0.1, (200, 24))])
    values += rng.normal(0, 0.03, (400, 1)) * times
    cycles = lw.fit_curves(lw.Expression.from_array(values, times=times)).genes["time"].notna()
    assert cycles[:200].all()
    assert cycles[200:].mean() < 0.08


def test_the_recovery_from_synchronising_does_not_hide_a_cycle():
    curves = lw.fit_curves(lw.datasets.yeast_cell_cycle_genes(missing="fill"))
    assert curves.genes["time"][[curves._id(name) for name in ("SWI5", "ACE2", "CTS1")]].notna().all()
