"""Two groups of edges whose strengths are exponential, so that the local false discovery rate is known."""

import numpy as np
import pytest
from scipy import stats

import lagnet_widgets as lw
from lagnet_widgets.network import tuned
from lagnet_widgets.network.evidence.local_fdr import Genes, fit_chance


def traits(surprises):
    return np.pad(np.array(surprises, float)[:, None], ((0, 0), (0, 6)))


def fitted(n_chance, n_related, seed=0, n_nulls=4):
    rng = np.random.default_rng(seed)
    real = np.sort(np.append(rng.exponential(1, n_chance), rng.exponential(3, n_related)))[::-1]
    null = rng.exponential(1, n_nulls * n_chance)
    return fit_chance(traits(real), traits(null), np.full(len(real) + len(null), n_nulls))


def test_p_chance_is_the_ratio_of_the_densities_and_a_little_more():
    surprises = np.array([0.5, 1, 2, 3])
    chance, related = np.exp(-surprises), 3 * np.exp(-surprises / 3) / 3
    ratios = fitted(10_000, 30_000).p_chance(traits(surprises)) / (chance / (chance + related))
    assert 1 < tuned.CHANCE_CAUTION < 1.2
    assert ratios == pytest.approx(tuned.CHANCE_CAUTION, abs=0.06)


def test_related_pairs_are_believed_in_only_on_evidence():
    assert np.mean([fitted(300, 0, seed).any_related for seed in range(10)]) < 0.2
    doubtful = fitted(300, 0)
    assert doubtful.p_chance(traits([50])) == pytest.approx(1 - doubtful.any_related, abs=0.01)
    assert fitted(300, 100).any_related > 0.99


def test_the_traits_of_pooled_edges_equal_plain_ones():
    network = lw.build_network(lw.simulate(30, [24, 12], smoothness=0.5, shared=0.5, rng=0).data, 0.55)
    links, runs = network._links, [network._values[:, run] for run in network.data._slices]
    surprise, _, _, same_time, lags, loss, repeats = Genes.of(network._values, (24, 12), True).traits(links).T
    assert (links["lag"] > 0).sum() > 5
    assert (same_time.tolist(), lags.tolist()) == ((links["lag"] == 0).tolist(), links["lag"].tolist())
    t = links["strength"] * np.sqrt(30 / (1 - links["strength"] ** 2))
    assert surprise == pytest.approx(-np.log(2 * stats.t.sf(t, 30)) - 1.5, abs=0.5)
    overlap = [
        np.sign(r)
        * np.average(
            [np.corrcoef(run[a, : -lag or None], run[b, lag:])[0, 1] for run in runs], weights=[2, 1]
        )
        for a, b, lag, _, r, _ in links.tolist()
    ]
    assert loss == pytest.approx((np.arctanh(np.abs(links["r"])) - np.arctanh(overlap)).clip(0), abs=0.002)
    mean = sum(stats.zscore(run, axis=1)[:, :12] / np.sqrt(run.shape[1]) for run in runs) / 2
    assert repeats == pytest.approx(
        (mean**2).sum(axis=1)[links["source"]] * (mean**2).sum(axis=1)[links["target"]]
    )
