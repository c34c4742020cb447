"""The core against its floors and peers: python benchmarks/speed.py [--corals PYTHON] [NAME ...]"""

import argparse
import json
import multiprocessing
import subprocess
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import lagnet_widgets as lw
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.common.workers.backends import core_count

from measure import added_memory_mb, medians, memory_mb, row


def alone(function, *arguments):
    """Run in a new process, whose memory nothing else has touched."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def bare_products(data, max_shift, tile_rows, tile_columns):
    """A call that multiplies out one triangle of the stacked rows in float32 tiles, and looks at nothing."""
    ranks = transformed(data.matrix, "rank").astype(np.float32)
    times = np.arange(ranks.shape[1])
    stacked = np.vstack(
        [ranks.take(times - s, axis=1, mode="clip") for s in range(-max_shift, max_shift + 1)]
    )

    def stripe(left):
        panel = np.ascontiguousarray(stacked[left : left + tile_columns].T)
        tile = np.empty((tile_rows, panel.shape[1]), np.float32)
        for top in range(0, left + panel.shape[1], tile_rows):
            rows = stacked[top : top + tile_rows]
            np.matmul(rows, panel, out=tile[: len(rows)])

    def call():
        with threadpool_limits(1), ThreadPoolExecutor(core_count()) as pool:
            list(pool.map(stripe, reversed(range(0, len(stacked), tile_columns))))

    return call


def against_products(name, data, max_shift):
    floors = [
        bare_products(data, max_shift, *tile) for tile in ((128, 512), (256, 768), (512, 512), (512, 2048))
    ]
    build, *bare = medians(lambda: lw.build_network(data, max_shift=max_shift, progress=False), *floors)
    row(f"{name}: build ÷ bare products", f"{build / min(bare):.2f}", f"{build:.3f} s, {min(bare):.3f} s")


def products(_):
    against_products("yeast, pad", lw.datasets.yeast(), 3)


def long_series(_):
    data = lw.simulate(2000, 200, smoothness=0.8, lagged_groups=20, noise=0.2, rng=0).data
    against_products("2,000 genes × 200 times, `max_shift=10`", data, 10)


def _truncated():
    data = lw.datasets.yeast()
    added = added_memory_mb(lambda: lw.build_network(data, boundary="truncate"))
    return *medians(lambda: lw.build_network(data, boundary="truncate"), rounds=25), added, memory_mb()


def local_maxima(hits):
    by_lag = {(min(a, b), max(a, b), lag if a < b else -lag): value for a, b, lag, value in hits}

    def beaten(a, b, lag, other):
        lead = by_lag.get((a, b, other), 0) - by_lag[a, b, lag]
        return abs(other) < abs(lag) if abs(lead) <= 1e-9 else lead > 0

    peaks = [key for key in by_lag if not any(beaten(*key, key[2] + step) for step in (-1, 1))]
    return {(a, b, lag) if lag >= 0 else (b, a, -lag) for a, b, lag in peaks}


def corals(python):
    if python is None:
        return row("yeast, truncate: CorALS ÷ build", "not run", "pass --corals")
    data = lw.datasets.yeast()
    with tempfile.TemporaryDirectory() as folder:
        np.save(ranks := Path(folder) / "ranks.npy", transformed(data.matrix, "rank"))
        peer = json.loads(
            subprocess.check_output([python, Path(__file__).with_name("corals_side.py"), ranks])
        )
    ours = lw.build_network(data, boundary="truncate")._links[["source", "target", "lag"]].tolist()
    assert set(ours) == local_maxima(peer["hits"])
    seconds, added, peak = alone(_truncated)
    for way in ("plain", "tuned"):
        detail = f"{peer[way]:.3f} s, {seconds:.3f} s; the same {len(ours):,} edges"
        row(f"yeast, truncate: CorALS and a {way} threshold ÷ build", f"{peer[way] / seconds:.1f}", detail)
    detail = f"{added:.0f} MB, {peer['added']:.0f} MB; whole processes {peak:.0f} MB, {peer['peak']:.0f} MB"
    row("yeast, truncate: build ÷ CorALS, memory added", f"{added / peer['added']:.2f}", detail)


def nulls(_):
    data = lw.datasets.yeast()
    network = lw.build_network(data)
    for null in ("permutation", "autocorrelated"):
        twenty, builds = medians(
            lambda null=null: lw.estimate_spurious(network, null=null, rng=0, progress=False),
            lambda: [lw.build_network(data) for _ in range(20)],
            rounds=3,
        )
        row(
            f"20 {null} nulls ÷ one build",
            f"{20 * twenty / builds:.1f}",
            f"{twenty:.2f} s, {builds / 20:.3f} s",
        )


def plain_p_value(a, b, lag, rng, resamples=250):
    base, n = (a + b) / 2, len(a)
    residuals = np.concatenate([a - base, b - base])
    lags = sorted(range(-max(3, lag), max(3, lag) + 1), key=abs)
    reached = 0
    for _ in range(resamples):
        x, y = base + rng.choice(residuals, (2, n))
        r = [np.corrcoef(x[max(0, -d) : n - max(0, d)], y[max(0, d) : n - max(0, -d)])[0, 1] for d in lags]
        reached += abs(lags[np.argmax(np.abs(r))]) >= lag
    return reached / resamples


def lag_test(_):
    network, rng = lw.build_network(lw.datasets.yeast()), np.random.default_rng(0)
    lagged = network._links[network._links["lag"] > 0]
    subset, ranks = rng.choice(lagged, 30), network._values
    loop, paper, calibrated = medians(
        lambda: [plain_p_value(ranks[e["source"]], ranks[e["target"]], int(e["lag"]), rng) for e in subset],
        lambda: lw.bootstrap_lags(network, rng=0, progress=False),
        lambda: lw.bootstrap_lags(network, method="calibrated", rng=0, progress=False),
        rounds=3,
    )
    loop *= len(lagged) / len(subset)
    detail = (
        f"{loop:.0f} s from {len(subset)} edges, {paper:.2f} s; the calibrated test takes {calibrated:.2f} s"
    )
    row(f"{len(lagged):,} lags, B = 250: plain loop ÷ `bootstrap_lags`", f"{loop / paper:.0f}", detail)


def pooling(_):
    for lengths in ((18, 18), (20, 14, 10), (15,) * 8):
        data = lw.simulate(4000, lengths, smoothness=[0, 0.3, 0.6], lagged_groups=25, shared=0.3, rng=0).data
        options = {"max_shift": 2 if min(lengths) < 13 else 3, "progress": False}
        pooled, apart = medians(
            partial(lw.build_network, data, **options),
            lambda data=data, options=options: [lw.build_network(run, **options) for run in data._runs],
            rounds=5,
        )
        work = f"{data.summary.partition(' · ')[2].partition(', 1')[0]}: pooled ÷ separate builds"
        row(work, f"{pooled / apart:.2f}", f"{pooled:.3f} s, {apart:.3f} s")


def _scaled():
    small, large = (
        lw.simulate(n, smoothness=[0, 0.3, 0.6], lagged_groups=n // 150, rng=0).data for n in (4500, 45_000)
    )
    seconds = medians(
        lambda: [lw.build_network(small) for _ in range(10)],
        lambda: lw.build_network(large, progress=False),
        rounds=3,
    )
    return seconds[0] / 10, seconds[1], len(lw.build_network(large, progress=False)), memory_mb()


def scaling(_):
    small, large, edges, peak = alone(_scaled)
    detail = f"{large:.1f} s, {small:.3f} s; {edges:,} edges; the process peaks at {peak:.0f} MB"
    row("45,000 ÷ 4,500 genes × 18 times", f"{large / small:.0f}", detail)


BENCHMARKS = {
    each.__name__: each for each in (products, corals, nulls, lag_test, pooling, scaling, long_series)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
    parser.add_argument("--corals", help="the Python of a venv that has corals and numpy<2")
    arguments = parser.parse_args()
    print(f"{core_count()} cores, BLAS kernels {[each.get('architecture') for each in threadpool_info()]}\n")
    row("Work", "Ratio", "From")
    row("---", "---", "---")
    for name in arguments.names or BENCHMARKS:
        BENCHMARKS[name](arguments.corals)
