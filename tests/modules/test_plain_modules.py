"""Groups, waves and the lags between them, each against a plain version on many random cases."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.cluster.hierarchy import linkage, to_tree

import lagnet_widgets as lw
from lagnet_widgets.modules.clustering import NONE, Grouping
from lagnet_widgets.modules.module_delays import lags_of_profiles
from lagnet_widgets.modules.modules import ZIGZAG, _mark
from lagnet_widgets.modules.waves import waves
from lagnet_widgets.timing.courses import Courses

from plain import pearson, unit
from support import expression


class PlainGroups:
    def __init__(self, genes, spread, chance, similarity, min_size):
        self.genes, self.spread, self.chance = genes, spread, chance
        self.similarity, self.min_size = similarity, min_size

    def parted(self, *cores):
        """Their centres are five pooled standard deviations apart, along the line between them."""
        one, other = (self.genes[core] for core in cores)
        axis, rest = one.mean(0) - other.mean(0), np.vstack([one - one.mean(0), other - other.mean(0)])
        covariance, gap = np.cov(rest.T, ddof=2), np.linalg.norm(axis)
        along = np.sqrt(axis @ covariance @ axis) / gap
        return gap > max(0.2, np.sqrt(2 * np.trace(covariance)), 5 * along)

    def parts(self, node, seeds):
        if node.is_leaf():
            return [[seeds[node.id]]]
        parts = self.parts(node.left, seeds) + self.parts(node.right, seeds)
        if node.dist > 1 - self.similarity:
            return parts
        large = [part for part in parts if len(part) >= self.min_size]
        apart = len(large) > 2 or (len(large) == 2 and self.parted(*large))
        return large if apart else [[gene for part in parts for gene in part]]

    def centre(self, core):
        return unit(self.weights(core) @ self.genes[core])

    def weights(self, core):
        return self.spread[core].clip(max=sorted(self.spread[core], reverse=True)[:6][-1]) ** 4

    def limit(self, core):
        distances = 1 - self.genes[core] @ self.centre(core)
        median = np.quantile(distances, 0.5, weights=self.weights(core), method="inverted_cdf")
        return max(self.similarity, min(1 - 4 * median, 0.95))

    def merged(self, cores):
        kept = []
        for core in sorted(cores, key=len, reverse=True):
            for centre, genes in kept:
                if centre @ self.centre(core) >= max(0.8, self.similarity) and not self.parted(genes, core):
                    genes += core
                    break
            else:
                kept.append((self.centre(core), [*core]))
        return [genes for _, genes in kept]

    def null_genes(self, shape, radii):
        return np.sum((self.chance @ shape)[..., None] >= radii - 1e-5, axis=1).max(axis=0)

    def nearest(self, cores):
        """Each core, the genes that are nearest to it, and those of them within its limit with their r."""
        r = self.genes @ np.reshape([self.centre(core) for core in cores], (-1, self.genes.shape[1])).T
        for at, core in enumerate(cores):
            around = sorted(np.flatnonzero(r.argmax(axis=1) == at), key=lambda gene: -r[gene, at])
            close = [gene for gene in around if r[gene, at] >= self.limit(core)] if around else []
            yield core, around, close, r[close, at]

    def chosen(self, cores):
        kept, radii, n_genes = [], 1 - 0.6 ** np.arange(12) / 2, len(self.genes)
        for core, around, close, r in self.nearest(sorted(cores, key=lambda core: -self.spread[core].sum())):
            if len(close) >= self.min_size and (len(kept) < 20 or r.mean() >= 0.88):
                central = core[np.argmax(self.genes[core] @ self.centre(core))]
                others = self.genes[[gene for gene in around if gene != central]] @ self.genes[central]
                hits = self.null_genes(self.genes[central], radii)
                shares = np.minimum((hits + np.sqrt(hits) + 1) / self.chance.shape[1], 1)
                p_values = stats.binom.sf(np.sum(others[:, None] >= radii, axis=0) - 1, n_genes - 1, shares)
                kept += [core] * int(p_values.min() < 0.01 / n_genes / 12)
        return kept

    def groups(self):
        seeds = np.argsort(-self.spread)
        tree = to_tree(linkage(self.genes[seeds], "average", "correlation"))
        cores = self.chosen(self.merged([part for part in self.parts(tree, seeds) if len(part) >= 3]))
        for core, _, close, r in self.nearest(cores):
            chance = self.null_genes(self.centre(core), r) * len(self.genes) / self.chance.shape[1]
            size = np.argmax([0, *(np.arange(len(close)) + 1 - 2 * chance)])
            if size >= self.min_size:
                yield frozenset(close[:size])


def random_groups(rng, n_times, n_shapes, sizes, noises):
    shapes = unit(rng.normal(size=(n_shapes, n_times)))
    shapes[1::3] = unit(shapes[:-1:3] + rng.uniform(0.1, 0.8) * shapes[1::3])  # near relatives
    groups = [
        shape + rng.normal(0, rng.uniform(*noises) / np.sqrt(n_times), (rng.integers(*sizes), n_times))
        for shape in shapes
    ]
    return unit(np.vstack([*groups, rng.normal(size=(20, n_times))]))


@pytest.mark.parametrize(
    ("n_cases", "n_times", "n_shapes", "sizes", "noises"),
    [(8, 6, 4, (4, 20), (0.03, 0.4)), (12, 12, 5, (3, 14), (0.03, 0.7)), (1, 40, 32, (6, 9), (0.4, 0.7))],
)
def test_groups_are_linked_parted_merged_tested_and_filled(n_cases, n_times, n_shapes, sizes, noises):
    rng, counts = np.random.default_rng(0), []
    chance = unit(rng.normal(size=(2, 3000, n_times))).astype(np.float32)
    for _ in range(n_cases):
        genes = random_groups(rng, n_times, n_shapes, sizes, noises)
        spread, options = (
            rng.lognormal(0, 0.3, len(genes)),
            (rng.choice([0.6, 0.7, 0.85]), rng.choice([4, 6])),
        )
        shapes = SimpleNamespace(unit=genes, spread=spread, runs=[None])
        found = Grouping(shapes, chance, *options).groups(lambda: None)
        found = {frozenset(np.flatnonzero(found == number)) for number in set(found) - {NONE}}
        assert found == set(PlainGroups(genes, spread, chance, *options).groups())
        counts.append(len(found))
    assert 1 < np.mean(counts) < n_shapes


@pytest.mark.parametrize(("n_times", "similarity"), [(8, 0.7), (30, 0.5), (8, 0.99)])
def test_among_many_genes_a_seed_has_three_neighbours_where_chance_gives_one(n_times, similarity):
    genes = unit(np.random.default_rng(0).normal(size=(1501, n_times)))
    t = stats.t.isf(1 / 1501, n_times - 2)
    close = genes @ genes.T >= max(similarity, t / np.sqrt(t**2 + n_times - 2))
    shapes = SimpleNamespace(unit=genes, spread=np.ones(1501), runs=[None])
    found = Grouping(shapes, None, similarity, 5)._with_neighbours()
    assert found.tolist() == (close.sum(axis=1) > 3).tolist()


def plain_waves(courses, similarity, min_size):
    size, p_adjusted, errors = abs(courses.change), courses.p_adjusted, np.mean(courses.error**2, axis=1)
    signal = courses.mean.var(axis=1) / (courses.mean.var(axis=1) + errors)
    points = shapes = np.column_stack([wave(courses.time * 2 * np.pi / 12) for wave in (np.cos, np.sin)])
    if not courses.period:
        places = np.interp(courses.time, courses.sampled, range(5)) / 4
        shapes = unit(courses.mean)
        points = np.column_stack([shapes, 2 * np.sign(courses.change), 2.5 * places])

    def squares(node):
        return points[node.pre_order()].var(axis=0).sum() * node.count

    def gain(node):
        """What parting it explains, if that is enough."""
        gained = node.count >= 2 * min_size and squares(node) - squares(node.left) - squares(node.right)
        return gained * (gained > max(0.008 * len(points), 0.7 * np.sum(1 - signal[node.pre_order()])))

    nodes = [to_tree(linkage(points, "ward"))]
    while len(nodes) < 12 and gain(best := max(nodes, key=gain)):
        nodes = [node for node in nodes if node is not best] + [best.left, best.right]
    groups = [node.pre_order() for node in nodes]
    for _ in range(3):
        centres = [
            np.average(points[rows], 0, size[rows] ** 2 * signal[rows] ** 4) for rows in groups if len(rows)
        ]
        nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
        groups = [np.flatnonzero(nearest == at) for at in range(len(centres))]
    false = p_adjusted * stats.rankdata(p_adjusted, "max")
    doubtful = courses.two_swings & (size / np.sqrt(errors) < 5.5)
    for rows, centre in zip(groups, centres, strict=True):
        r = shapes @ centre[: shapes.shape[1]] / np.linalg.norm(centre[: shapes.shape[1]])
        rows = sorted(
            rows[r[rows] >= similarity], key=lambda at: size[at] * r[at] ** 4 * np.log(p_adjusted[at])
        )
        sure = sorted(false[row] for row in rows if not doubtful[row])
        if any(count >= max(min_size, 3 * expected) for count, expected in enumerate(sure, 1)):
            yield tuple(rows)


@pytest.mark.parametrize("period", [None, 12])
def test_waves_are_wards_clusters_of_the_curves_if_they_outnumber_the_false_discoveries(period):
    rng, sampled, grid, counts = np.random.default_rng(0), np.array([0.0, 1, 3, 6, 12]), np.arange(13.0), []
    for _ in range(14):
        n_genes = rng.choice([30, 90])
        times, change = rng.uniform(0.5, 11, n_genes), rng.lognormal(0, 0.4, n_genes)
        change *= rng.choice([-1, 1], n_genes)
        mean = change[:, None] * np.tanh(grid - times[:, None]) / 2
        mean += rng.normal(0, rng.uniform(0, 0.4), mean.shape)
        error = rng.uniform(0.03, 0.3) * rng.lognormal(0, 0.3, mean.shape)
        p_adjusted = rng.uniform(0, 1, n_genes) ** rng.choice([0.1, 3]) * 0.05
        two_swings = rng.random(n_genes) < rng.random()
        courses = Courses(period, sampled, grid, mean, error, p_adjusted, change, times, two_swings, times)
        options = rng.choice([0.7, 0.9]), rng.choice([3, 5])
        found = set(map(tuple, waves(courses, *options)))
        assert found == set(plain_waves(courses, *options))
        counts.append(len(found))
    assert len(set(counts)) > 3


def plain_lags(profiles, lengths, max_lag, period):
    run, rows = np.repeat(range(len(lengths)), lengths), []
    lags = np.arange(-max_lag - 1, max_lag + 2)
    early = [np.flatnonzero(run[: len(run) - lag] == run[lag:]) for lag in range(max_lag + 2)]
    for one, other in combinations(range(len(profiles)), 2):
        ends = [(one, other) if lag >= 0 else (other, one) for lag in lags]
        r = np.array(
            [
                pearson(profiles[a, early[lag]], profiles[b, early[lag] + lag])
                for (a, b), lag in zip(ends, abs(lags), strict=True)
            ]
        )
        sign = -1 if -r.min() > r.max() + 0.15 or 4 * (1 + r.min()) < 1 - r.max() else 1
        best = np.argmax(sign * r - 0.15 * (abs(lags) > ((period or np.inf) + 1) / 2))
        freedom = len(early[abs(lags[best])]) - 2
        t = abs(r[best]) * np.sqrt(freedom / (1 - r[best] ** 2))
        rows.append((*ends[best], abs(lags[best]), r[best], min(2 * stats.t.sf(t, freedom) * len(lags), 1)))
    rows = np.array(rows)
    kept = (
        (stats.false_discovery_control(rows[:, 4]) <= 0.05)
        & (abs(rows[:, 3]) >= 0.7)
        & (rows[:, 2] <= max_lag)
    )
    return np.array(sorted(rows[kept, :4], key=lambda row: -abs(row[3])))


@pytest.mark.parametrize(
    ("lengths", "max_shift", "max_lag", "period"),
    [((24,), 3, 6, 7), ((13,), 6, 6, None), ((8,), 3, 3, None), ((14, 9), 2, 4, 6)],
)
def test_modules_are_matched_at_their_best_lag_unless_it_is_a_mirror_image_or_an_echo(
    lengths, max_shift, max_lag, period
):
    rng, times = np.random.default_rng(0), np.concatenate([np.arange(n) for n in lengths])
    profiles = np.sin(2 * np.pi * (times / (period or 16) + rng.random((12, 1))))
    profiles += rng.normal(0, np.geomspace(0.03, 0.6, 12)[:, None], profiles.shape)
    runs = np.split(profiles, np.cumsum(lengths)[:-1], axis=1)
    data = lw.Runs({str(at): expression(run) for at, run in enumerate(runs)})
    network = lw.build_network(data, 1, max_shift=max_shift)
    found = lags_of_profiles(list(profiles[:, None]), network, period and 7 * period, rng, lambda: None)
    np.testing.assert_allclose(
        [row[:4] for row in found.tolist()], plain_lags(profiles, lengths, max_lag, period)
    )
    assert 5 < len(found) < 66
    assert ((found["lag_low"] <= found["lag"]) & (found["lag"] <= found["lag_high"])).all()


def test_groups_without_times_are_numbered_by_the_sample_of_their_peak():
    rng = np.random.default_rng(0)
    shapes = rng.normal(size=(3, 20))
    shapes[[0, 1, 2], [15, 2, 8]], shapes[[0, 1, 2], [1, 18, 5]] = 4, -4
    data = expression(shapes.repeat(10, axis=0) + rng.normal(0, 0.1, (30, 20)), timed=False)
    modules = lw.find_modules(lw.build_network(data, 0.9, max_shift=0), rng=0)
    assert modules.genes[["G10", "G20", "G0"]].tolist() == [1, 2, 3]


@pytest.mark.parametrize(("autocorrelation", "mark"), [(-0.4, ZIGZAG), (-0.2, "")])
def test_a_profile_zigzags_where_its_autocorrelation_is_below_minus_three_tenths(autocorrelation, mark):
    profile = np.cos(np.arccos(autocorrelation) * np.arange(40))
    assert _mark(profile, expression([profile])) == mark


def test_where_too_many_genes_respond_the_strongest_found_the_waves(monkeypatch):
    monkeypatch.setattr("lagnet_widgets.modules.waves._MOST_SEEDS", 20)
    rng, grid = np.random.default_rng(0), np.arange(13.0)
    times, change = np.repeat([2.0, 10, 2], [10, 10, 20]), np.repeat([3.0, 3, 0.5], [10, 10, 20])
    mean = change[:, None] * np.tanh(grid - times[:, None]) + rng.normal(0, 0.01, (40, 13))
    error, p_adjusted = np.full(mean.shape, 0.05), np.full(40, 1e-6)
    courses = Courses(None, grid, grid, mean, error, p_adjusted, change, times, times < 0, times)
    assert sorted(map(len, waves(courses, 0.7, 5))) == [10, 30]
