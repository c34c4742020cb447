"""The probability that an edge is chance: its traits, its fit and its sample, against plain versions."""

from dataclasses import replace
from math import comb

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import lagnet_widgets as lw
from lagnet_widgets.network import tuned
from lagnet_widgets.network.evidence.local_fdr import Genes, fit_chance
from lagnet_widgets.network.evidence.probabilities import _typical_pairs
from lagnet_widgets.network.evidence.sampling import sampled

from plain import pearson, von_neumann
from support import expression


@pytest.mark.parametrize("lengths", [(9,), (8, 12), (3,)])
def test_the_traits_follow_their_definitions(lengths):
    rng, n_times = np.random.default_rng(0), sum(lengths)
    runs = [rng.normal(size=(30, length)).cumsum(axis=1) for length in lengths]
    data = lw.Runs({str(at): expression(run) for at, run in enumerate(runs)})
    links = lw.build_network(data, 0.7, transform="none")._links
    genes = Genes.of(np.hstack(runs), lengths, True)
    smooth = np.arctanh(np.mean([von_neumann(run) for run in runs], axis=0))
    ends = np.quantile(smooth, [0.02, 0.98])
    smooth, top = smooth.clip(*ends), 1 - n_times**-2.0
    for (a, b, lag, _, r, _), found in zip(links.tolist(), genes.traits(links), strict=True):
        overlap = np.average([pearson(run[a, : -lag or None], run[b, lag:]) for run in runs], weights=lengths)
        loss = np.arctanh(top * abs(r)) - np.arctanh(top * max(overlap * np.sign(r), 0))
        surprise = -max(n_times - 3 * len(runs), 1) * np.log(1 - top * r**2) / 2
        expected = [
            surprise,
            smooth[[a, b]].mean(),
            np.ptp(smooth[[a, b]]),
            lag == 0,
            lag,
            np.clip(loss, 0, 1),
        ]
        assert np.allclose(found[:6], expected)
        assert (found[6] > 0) == (len(runs) > 1)
    unlike = np.array([np.arange(n_times), np.arange(n_times) % 2], float)
    assert Genes.of(unlike, lengths, True, genes).smoothness == pytest.approx(ends[::-1], abs=0.1)
    assert not Genes.of(np.hstack(runs), lengths, False).smoothness.any()


def plain_terms(traits, real):
    places = [min(at, len(real) - 1) for at in (100, 1000, 4000)] + [len(real) // 10] * (len(real) < 1000)
    bends = np.unique(real[places, 0])
    # The surprise that lies in each stretch between bends, counted from the highest bend.
    below = np.minimum(traits[:, :1], [*bends, np.inf]) - np.minimum(bends[-1], [*bends, np.inf])
    scores = (traits - real[:2000].mean(axis=0)) / real[:2000].std(axis=0).clip(0.02)
    others = scores[:, 1:].clip(-4, 4)
    products = others[:, :1] * np.column_stack([others[:, 0], scores[:, 0].clip(-2, 3)]) / 2
    return np.column_stack([np.ones(len(traits)), np.diff(below, prepend=0), others, products]), len(
        bends
    ) + 1


@pytest.mark.parametrize(("n_chance", "n_related", "mean"), [(150, 18, 3), (900, 500, 1), (3000, 1500, 2.5)])
def test_the_fit_is_the_mode_of_the_posterior_that_a_general_optimiser_finds(n_chance, n_related, mean):
    rng = np.random.default_rng(0)

    def edges(count, surprise, shift):
        return np.column_stack([rng.exponential(surprise, count), rng.normal(shift, [1, 0.01], (count, 2))])

    real = np.vstack([edges(n_chance, 1, 0), edges(n_related, mean, [-0.7, 0.005])])
    real, null = real[np.argsort(-real[:, 0])], edges(2 * n_chance, 1, 0)
    found = fit_chance(real, null, np.full(len(real) + len(null), 2.0))
    terms, n_ramps = plain_terms(np.vstack([real, null]), real)
    unusual = rng.normal(0, [8, 5, 0.1], (50, 3))
    np.testing.assert_allclose(found.terms(unusual), plain_terms(unusual, real)[0], atol=1e-12)

    def loss(weights):
        """Of each edge being real or null, against no pair being related; and of the priors."""
        ratio, nulls = 1 + np.exp(terms @ weights), 2 / tuned.CHANCE_CAUTION
        is_real, without = ratio / (ratio + nulls), 1 / (1 + nulls)
        fit = np.log(is_real[: len(real)] / without).sum()
        fit += np.log((1 - is_real[len(real) :]) / (1 - without)).sum()
        level, slopes, rest = np.split(weights, [1, n_ramps + 1])
        scores = [(level + 2) / 4, (slopes - 1) / 0.5, np.diff(slopes) / 0.3, rest / tuned.TRAIT_SPREAD]
        return np.sum(np.concatenate(scores) ** 2) / 2 - fit

    bounds = [(-9, 9), *[(0.15, 3)] * n_ramps, *[(-2, 2)] * 4]
    best = minimize(loss, found.weights, bounds=bounds)
    assert loss(found.weights) == pytest.approx(best.fun, abs=0.01)
    assert found.weights[1 : n_ramps + 1].min() >= 0.15 - 1e-9
    any_related = expit(-loss(found.weights) - tuned.RELATED_MARGIN)
    assert found.p_chance(real) == pytest.approx(1 - any_related * expit(terms[: len(real)] @ found.weights))


def edges_of(links):
    return {(min(a, b), max(a, b), lag, round(strength, 9)) for a, b, lag, _, _, strength in links.tolist()}


@pytest.mark.parametrize(("n_genes", "sizes", "draws"), [(60, [60], 4), (120, [40, 120], 3)])
def test_real_and_null_edges_of_one_strength_come_from_the_same_genes(n_genes, sizes, draws):
    values = np.random.default_rng(0).normal(size=(n_genes, 12))
    network = lw.build_network(expression(values), 0.01, max_shift=1, boundary="truncate", transform="none")
    sampler, sample = sampled(network, 0)
    sampler, links = (
        replace(sampler, surrogate=lambda values, rng: rng.permuted(values, axis=1)),
        network._links,
    )
    plan = [*[(size, 4) for size in sizes], (n_genes, 12), (n_genes, 24)]
    assert [(band.n_genes, band.n_nulls) for band in sampler.bands] == plan
    nulls, expected = [sampler.null(resample)[1]["strength"] for resample in (0, 4, 12)], set()
    for band, n_above in zip(sampler.bands, [444] * (len(sizes) - 1) + [1000, 50, 0], strict=True):
        genes = sampler.genes[: band.n_genes]
        own = links[np.isin(links["source"], genes) & np.isin(links["target"], genes)]
        assert np.sum(own["strength"] >= band.high) == n_above
        own = own[(own["strength"] >= band.low) & (own["strength"] < band.high)]
        expected |= edges_of(own)
        repeats = [4, 8 * (band.n_nulls > 4), 12 * (band.n_nulls > 12)]
        assert set(sampler.nulls_at(own["strength"])) == {np.dot(repeats, [1, 1, draws**2])}
        # These genes are unrelated, so a null network has about as many edges in the band as they have.
        counts = [np.sum((each >= band.low) & (each < band.high)) for each in nulls]
        assert counts == pytest.approx(len(own) * np.sign(repeats) * [1, 1, draws**2], rel=0.4)
    assert edges_of(sample) == expected
    assert (np.diff(sample["strength"]) <= 0).all()


def test_each_pair_is_drawn_in_proportion_to_its_weight_and_then_stands_for_those_left_out():
    links = lw.build_network(expression(np.random.default_rng(0).normal(size=(25, 12))), 0.01)._links
    p_chance, first = np.linspace(0, 1, len(links)) ** 0.2, {}
    for at, link in enumerate(links.tolist()):
        first.setdefault(frozenset(link[:2]), at)
    weights = {pair: (1 - p_chance[at]) ** 2 + 1 / (20 + at) for pair, at in first.items()}
    for count in (100, 10**6):
        chosen, found = _typical_pairs(links, p_chance, count, 0)
        least = sum(weights.values()) / count
        assert found == pytest.approx([max(weights[frozenset(link[:2])], least) for link in chosen.tolist()])
    assert len(chosen) == comb(25, 2)
