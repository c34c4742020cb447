from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.fft import dct
from statsmodels.stats.stattools import durbin_watson

from lagnet_widgets import Expression, simulate
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.network import tuned
from lagnet_widgets.network.surrogates.autoregression import (
    Process,
    drift,
    fit_intervals,
    fit_process,
    mixture,
    posterior,
    smoothness,
)
from lagnet_widgets.network.surrogates.generators import Null, SmoothGenes, fitted_surrogate
from lagnet_widgets.network.surrogates.observed import Observed

shapes = st.tuples(st.integers(1, 5), st.sampled_from([3, 4, 12]))
awkward = arrays(np.float64, shapes, elements=st.sampled_from([0, 1, 2, -7.5, 1e-200, 1e200]))


@pytest.mark.parametrize("null", get_args(Null))
@settings(max_examples=12)
@given(values=awkward)
def test_each_gene_keeps_its_own_values(null, values):
    result = fitted_surrogate(null, values)(values, np.random.default_rng(0))
    assert np.array_equal(np.sort(result), np.sort(values))
    assert np.array_equal(result, fitted_surrogate(null, values)(values, np.random.default_rng(0)))


@pytest.mark.parametrize("transform", ["rank", "none"])
def test_each_gene_keeps_its_smoothness_and_loses_its_partners(transform):
    simulation = simulate(600, smoothness=[0.6, 0, 0.8], contemporaneous_groups=1, group_size=60, rng=0)
    values = transformed(simulation.data.matrix, transform)
    result = fitted_surrogate("autocorrelated", values)(values, np.random.default_rng(0))
    assert np.abs(smoothness(result) - smoothness(values)).mean() < smoothness(values).std() / 8
    before, after = (np.median(np.abs(np.corrcoef(series[:60]))) for series in (values, result))
    assert before > 0.8
    assert after < 0.35


@pytest.mark.parametrize(("name", "summary"), [("CAUTION", smoothness), ("DRIFT_CAUTION", drift)])
def test_null_genes_err_on_the_side_of_caution_by_so_many_standard_errors(name, summary, monkeypatch):
    values, means = transformed(simulate(300, 16, smoothness=0.5, rng=0).data.matrix, "rank"), []
    assert 0 < getattr(tuned, name) < 0.2
    for errors in (0, 0.4):
        monkeypatch.setattr(tuned, name, errors)
        means.append(
            summary(SmoothGenes.of(values, chosen=name != "CAUTION")(values, np.random.default_rng(0))).mean()
        )
    assert means[0] == pytest.approx(summary(values).mean(), abs=0.03)
    assert means[1] - means[0] == pytest.approx(0.4 / np.sqrt(16), rel=0.35)


def test_the_mixture_finds_the_shares_of_kinds_and_each_genes_chances_follow_bayes_rule():
    rng, shares, centres = np.random.default_rng(0), np.array([0.7, 0.2, 0.1]), np.array([0, 2, 4])
    kinds = rng.choice(3, 5000, p=shares)
    likelihoods = np.exp(-((rng.normal(centres[kinds])[:, None] - centres) ** 2) / 2)
    fitted, logs = mixture(likelihoods)
    assert fitted == pytest.approx(shares, abs=0.02)
    assert logs.sum() >= np.log(likelihoods @ shares).sum()
    chances = posterior(likelihoods, fitted)
    for kind in range(3):
        unsure = (chances[:, kind] > 0.3) & (chances[:, kind] < 0.7)
        assert (kinds[unsure] == kind).mean() == pytest.approx(chances[unsure, kind].mean(), abs=0.07)


def test_a_process_has_the_autocorrelations_of_theory():
    series = Process(-0.5, noise=0.5).series(np.full(40_000, 0.6), 6, np.random.default_rng(0))
    covariance = np.cov(series.T)
    assert np.diag(covariance) == pytest.approx(1.25, abs=0.04)
    assert np.diag(covariance, 1) == pytest.approx(0.6, abs=0.03)
    assert np.diag(covariance, 2) == pytest.approx(0.36 - 0.5 * (1 - 0.36), abs=0.03)


@pytest.mark.parametrize("process", [Process(), Process(-0.6), Process(0.3), Process(-0.98, 0.6)], ids=str)
def test_the_fit_finds_the_process_that_made_the_data(process):
    rng = np.random.default_rng(0)
    series = process.series(rng.uniform(0.3, 0.8, 800), 18, rng)
    fitted, chances = fit_process(transformed(series, "rank"))
    assert fitted == process
    assert chances.sum(axis=1) == pytest.approx(1)


def test_a_few_oscillating_groups_do_not_make_every_gene_a_wave():
    simulation = simulate(
        400, 36, smoothness=0.5, lagged_groups=4, group_size=25, period=[7, 9, 12, 15], rng=0
    )
    assert fit_process(transformed(simulation.data.matrix, "rank"))[0].partial > -0.9


def test_smoothness_is_durbin_and_watsons_and_drift_the_share_of_the_two_slowest_cosines():
    series = np.random.default_rng(0).normal(size=(5, 15)).cumsum(axis=1)
    centred = series - series.mean(axis=1, keepdims=True)
    assert np.tanh(smoothness(series)) == pytest.approx(1 - durbin_watson(centred, axis=1) / 2)
    power = dct(centred, norm="ortho") ** 2
    assert np.tanh(drift(series)) ** 2 == pytest.approx(
        power[:, 1:3].sum(axis=1) / power.sum(axis=1), rel=0.003
    )


def test_uneven_intervals_count_only_for_genes_that_keep_the_clock():
    times, values = (
        np.array([0, 1, 2, 3, 5, 7, 9, 13, 17, 25]),
        simulate(800, 26, smoothness=0.85, rng=0).data.matrix,
    )
    by_clock, by_sample = (
        fit_intervals(Observed.of(Expression.from_array(each, times=times, uneven="order")))
        for each in (values[:, times], values[:, :10])
    )
    assert np.log(by_clock) == pytest.approx(np.log(np.diff(times) / 2), rel=0.3)
    assert by_sample == ()
