"""What an edge rests on, and whether genes share a few shapes, against plain versions."""

import numpy as np
import pytest
from scipy.stats import rankdata

import lagnet_widgets as lw
from lagnet_widgets.network.evidence import shared_shapes
from lagnet_widgets.network.evidence.marks import Marker, mark_names

from plain import pearson, unit, von_neumann
from support import expression


def test_a_pooled_edge_is_marked_if_a_fifth_of_r_goes_with_a_sample_the_padding_or_a_pattern():
    rng, lengths = np.random.default_rng(0), (9, 13)
    pattern = rng.normal(size=22)
    runs = np.split(rng.standard_t(4, (24, 22)) + np.outer(rng.normal(0, 0.8, 24), pattern), [9], axis=1)
    data = lw.Runs({str(at): expression(run) for at, run in enumerate(runs)})
    network = lw.build_network(data, 0.5, transform="none")
    genes, shape = np.hstack([unit(run) for run in runs]), np.append(unit(pattern[:9]), unit(pattern[9:]))
    rest, seen = genes - np.outer(genes @ shape, shape) / 2, []
    found = Marker.of(network, {"shared_pattern": pattern}).marks(network._links)
    for (a, b, lag, _, r, _), marks in zip(network._links.tolist(), found, strict=True):
        whole = left = loss = 0
        for run, without, n in zip(runs, np.split(rest, [9], axis=1), lengths, strict=True):
            first, second = run[a, : n - lag], np.sign(r) * run[b, lag:]
            others = np.nonzero(1 - np.eye(n - lag))[1].reshape(n - lag, -1)
            whole += n / 22 * pearson(first, second)
            loss = max(loss, n / 22 * (pearson(first, second) - pearson(first[others], second[others]).min()))
            left += n / 22 * np.sign(r) * pearson(without[a, : n - lag], without[b, lag:])
        left *= np.sqrt(np.prod(np.sum(rest[[a, b]] ** 2, axis=1) / 2))
        expected = {
            "one sample": 0 < whole < 5 * loss,
            "padding": whole < 0.8 * abs(r),
            "shared pattern": whole > 0 and left < 0.8 * whole,
        }
        assert set(mark_names(marks)) - {"flat gene"} == {name for name, has in expected.items() if has}
        seen.append(list(expected.values()))
    assert np.mean(seen, axis=0) == pytest.approx(0.5, abs=0.49)


@pytest.mark.parametrize(("timed", "widest"), [(True, 0.5), (True, 4), (False, 0.5), (False, 4)])
def test_a_flat_gene_spreads_less_than_the_usual_noise_and_under_half_as_much_as_the_wide_ones(timed, widest):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(200, 10)) * rng.uniform(0.2, 1, (200, 1))
    values[:30] += widest * np.linspace(-1.5, 1.5, 10)
    spread = values.std(axis=1, ddof=1)
    noise = np.sqrt(np.diff(values).var(axis=1, ddof=1) / 2) if timed else spread
    found = Marker.of(lw.build_network(expression(values, timed=timed), 1), {}).flat
    assert found.tolist() == (spread < min(np.median(noise), 0.45 * np.percentile(spread, 95))).tolist()


def test_the_unrelated_genes_are_as_smooth_as_the_real_ones_and_no_more_alike_than_chance():
    ranks = unit(rankdata(lw.simulate(200, 12, smoothness=0.6, rng=0).data.matrix, axis=1))
    steps = np.diff(np.eye(12), axis=0)
    smooth, white = (np.mean(shared_shapes._unrelated(ranks, timed), axis=0) for timed in (True, False))
    assert 1 - np.trace(steps @ smooth @ steps.T) / 2 == pytest.approx(von_neumann(ranks).mean(), abs=0.003)
    assert smooth == pytest.approx(ranks.T @ ranks / 200, abs=0.02)
    assert white == pytest.approx((np.eye(12) - 1 / 12) / 11, abs=0.004)


@pytest.mark.parametrize("timed", [True, False])
def test_few_shapes_hold_most_of_the_variance_are_smooth_and_differ_from_chance(timed, monkeypatch):
    rng, answers = np.random.default_rng(0), []
    for _ in range(100):
        n_times, n_genes = rng.choice([5, 8, 14]), rng.choice([20, 150])
        shapes = np.cos(np.outer(rng.uniform(0.2, 2, 3), range(n_times)) + rng.uniform(0, 6, (3, 1)))
        noise = rng.normal(size=(6, n_genes, n_times))
        noise = noise.cumsum(axis=2) / 2 if rng.random() < 0.5 else noise
        noise[0] = noise[0] * rng.uniform(0.3, 1) + rng.normal(0, rng.uniform(0.2, 1), (n_genes, 3)) @ shapes
        ranks = unit(rankdata(noise, axis=2))
        real, *unrelated = ranks.swapaxes(1, 2) @ ranks / n_genes
        monkeypatch.setattr(shared_shapes, "_unrelated", lambda *_, given=unrelated: given)
        _, sizes, axes = np.linalg.svd(ranks[0], full_matrices=False)
        shares, usual = sizes[:3] ** 2 / n_genes, np.mean(unrelated, axis=0)
        change, *by_chance = np.sqrt(
            np.sum(([real, *unrelated] - usual) ** 2, axis=(1, 2)) / np.sum(usual**2)
        )
        likeness = np.mean(np.corrcoef(ranks[0]) ** 2) / np.sum(usual**2)
        answers.append(shared_shapes.shares_few_shapes(expression(noise[0], timed=timed)))
        assert answers[-1] == (
            shares.sum() >= 0.55
            and (not timed or np.average(von_neumann(axes[:3]), weights=shares) >= 0.25)
            and change > 1.25 * max(by_chance)
            and ((likeness >= 1 and change >= 0.4) or (likeness >= 1.2 and change >= 0.25))
        )
    assert 0.1 < np.mean(answers) < 0.9
