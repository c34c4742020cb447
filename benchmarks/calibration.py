"""Judge each error probability against known truth, and write the tables and plot of docs/calibration.md.

python benchmarks/calibration.py [--runs 20] [--seed 0] [--no-yeast]
"""

import argparse
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

import lagnet_widgets as lw

from calibration_report import draw_plot, simulation_tables, write_tables
from calibration_settings import lag_settings, spurious_settings

DOCS = Path(__file__).resolve().parents[1] / "docs"
NULLS = ("permutation", "autocorrelated")
METHODS = ("paper", "calibrated")
ALPHA, STRICT_ALPHA = 0.05, 0.01


def judge_nulls(simulation, network, rng):
    for null in NULLS:
        spurious = lw.estimate_spurious(network, null=null, rng=rng, progress=False)
        for lagged in (False, True):
            rate = spurious.at(network.threshold, lagged=lagged)
            truth = simulation.false_share(network, lagged=lagged)
            yield {
                "estimator": null,
                "lagged": lagged,
                "edges": rate.observed,
                "truth": truth,
                "error": rate.dfdr - truth,
                "covered": rate.low <= truth <= rate.high,
                "width": rate.high - rate.low,
            }


def judge_lag_tests(simulation, network, rng):
    edges = simulation.truth(network)
    true_lags = edges.index[(edges["lag"] > 0) & (edges["lag"] == edges["true_lag"])]
    for method in METHODS:
        test = lw.bootstrap_lags(network, method=method, rng=rng, progress=False)
        significant = test.significant(ALPHA).index
        truth, (low, high) = simulation.contemporaneous_share(test, ALPHA), test.interval(ALPHA)
        yield {
            "estimator": method,
            "lagged": True,
            "edges": len(significant),
            "truth": truth,
            "error": test.p_contemporaneous(ALPHA) - truth,
            "covered": low <= truth <= high,
            "width": high - low,
            "strict_error": test.p_contemporaneous(STRICT_ALPHA)
            - simulation.contemporaneous_share(test, STRICT_ALPHA),
            "true_lags": len(true_lags),
            "found": len(true_lags.intersection(significant)),
        }


def study(runs, seed):
    """One row for each setting, run and estimate. A setting's data do not depend on the other settings."""
    work = [(setting, judge_nulls) for setting in spurious_settings()]
    work += [(setting, judge_lag_tests) for setting in lag_settings()]
    rows = []
    for setting, judge in tqdm(work, "Settings", disable=None):
        n_genes, n_times = setting.simulation["n_genes"], setting.simulation["n_times"]
        labels = {"table": setting.table, "row": setting.row, "genes": n_genes, "times": n_times}
        for run in range(runs):
            rng = np.random.default_rng([seed, zlib.crc32(str(labels).encode()), run])
            rows += [labels | result for result in judge(*setting.draw(rng), rng)]
    return pd.DataFrame(rows)


def yeast_tables(n_seeds=30):
    network = lw.build_network(lw.datasets.yeast(), 0.90, progress=False)
    rates = {}
    for null in NULLS:
        spurious = lw.estimate_spurious(network, null=null, n_resamples=100, rng=0, progress=False)
        for threshold in (0.90, 0.95):
            for lagged in (False, True):
                rate = spurious.at(threshold, lagged=lagged)
                row = f"{rate.observed:,}{' lagged' if lagged else ''} at {threshold:.2f}"
                rates.setdefault(row, {})[null] = f"{rate.dfdr:.1%} ({rate.low:.1%} to {rate.high:.1%})"

    tests = {}
    for method in METHODS:
        runs = []
        for seed in range(n_seeds):
            test = lw.bootstrap_lags(network.at(0.95), method=method, rng=seed, progress=False)
            significant, p_values = (
                test.significant(0.01),
                test.edges.set_index(["source", "target"])["p_value"],
            )
            runs.append(
                {
                    "Significant lags": len(significant),
                    "Genes in them": len({*significant["source"], *significant["target"]}),
                    "p_contemporaneous, %": 100 * test.p_contemporaneous(0.01),
                    **{f"p, YNL118C leads {gene}": p for gene, p in p_values.sort_index()["YNL118C"].items()},
                }
            )
        tests[method] = {
            name: f"{values.median():.3g} ({values.min():.3g} to {values.max():.3g})"
            for name, values in pd.DataFrame(runs).items()
        }
    return {
        "yeast-spurious": pd.DataFrame(rates).T.rename_axis("Relationships"),
        "yeast-lags": pd.DataFrame(tests).rename_axis("Median (range)"),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=20, help="data sets for each setting")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-yeast", action="store_true", help="leave the yeast tables as they are")
    parser.add_argument("--csv", type=Path, help="also write every single result to this file")
    options = parser.parse_args()
    tables = {} if options.no_yeast else yeast_tables()
    results = study(options.runs, options.seed)
    if options.csv:
        results.to_csv(options.csv, index=False)
    write_tables(DOCS / "calibration.md", tables | simulation_tables(results))
    draw_plot(results, DOCS / "images" / "calibration.png")


if __name__ == "__main__":
    main()
