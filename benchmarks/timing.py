"""How right and how quick the curves and the comparison of conditions are.

    python benchmarks/timing.py [simulated] [real] [cycles] [conditions] [speed]

The real experiments are read under LAGNET_DATA_DIR. The constants of `timing/` were set on the sigmoid and
impulse shapes, and on egf's wild type, sporulation and myc. The other shapes and experiments are held out.
"""

import os
import sys
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import lagnet_widgets as lw
from lagnet_widgets.preparing.scale import size_factors

from measure import added_memory_mb, medians, row

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from lagnet_widgets.timing.observations import observed

import responses

HELD_OUT = ("Hill", "gamma pulse", "delayed decay")
ORDERED = ["leads", "follows"]


def path(name):
    return next((Path(os.environ["LAGNET_DATA_DIR"]) / "experiments").glob(f"{name}.*"))


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def span(shares):
    return f"{min(shares):.0%} to {max(shares):.0%}"


def simulated():
    heading("Times × 3", "90% intervals hold", "Pairs ordered", "Twins ordered", "Flat among those called")
    for n_times in ("4", "6", "12"):
        designs = [times for name, times in responses.DESIGNS.items() if name.split()[0] == n_times]
        rng, found = np.random.default_rng(24), []
        for family, times in ((family, times) for family in HELD_OUT for times in designs):
            data, truth = responses.response(family, times, rng, n_genes=6000)
            found.append(responses.scores(lw.fit_curves(data), truth))
        table = pd.DataFrame(found)
        row(
            n_times, *(span(table[it]) for it in ("covered", "ordered", "twins ordered", "flat among called"))
        )


def half_times(rises, times):
    """By straight lines between the samples."""
    half, rows = rises.max(axis=1) / 2, np.arange(len(rises))
    after = np.maximum((rises >= half[:, None]).argmax(axis=1), 1)
    below, above = rises[rows, after - 1], rises[rows, after]
    return times[after - 1] + (half - below) / np.maximum(above - below, 1e-9) * np.diff(times)[after - 1]


def without_each_replicate(data):
    """Random pairs among the 300 sure responders that change most and one way, judged by the one left out."""
    whole, rng = lw.fit_curves(data), np.random.default_rng(0)
    samples = data.samples
    for number in range(samples.groupby("time").size().min()):
        out = (samples.groupby("time").cumcount() == number).to_numpy()
        curves = lw.fit_curves(lw.prepare(data, drop=samples.index[out].tolist()))
        moved = curves._courses.mean - curves._courses.mean[:, :1]
        one_way = np.minimum(moved.max(axis=1), -moved.min(axis=1)) < curves.genes["change"].abs() / 3
        changes = curves.genes["change"][one_way & (curves.genes["p_adjusted"] < 0.01)]
        genes, order = changes.abs().nlargest(300).index, np.argsort(samples["time"][out].to_numpy())
        values = observed(data).values[whole._rows(genes)][:, out][:, order]
        rises = (values - values[:, :1]) * np.sign(changes[genes]).to_numpy()[:, None]
        judged = half_times(rises, samples["time"][out].to_numpy()[order])
        first, second = rng.integers(len(genes), size=(2, 5000))
        found = curves.delays(zip(genes[first], genes[second], strict=True))
        ordered = found["verdict"].isin(ORDERED)
        yield (
            ordered.mean(),
            (np.sign(found["delay"]) == np.sign(judged[second] - judged[first]))[ordered].mean(),
        )


def real():
    heading("Experiment", "Pairs ordered", "Right in the replicate left out", "Range over the replicates")
    egf = partial(lw.prepare, path("egf-counts"), samples=path("egf-samples"))
    experiments = {f"egf, {name}": partial(egf, series=name) for name in ("WT", "PTEN-KO")}
    others = ("sporulation", "lps-brain-counts", "dexamethasone")
    for name, read in (experiments | {name: partial(lw.prepare, path(name)) for name in others}).items():
        ordered, right = np.array(list(without_each_replicate(read()))).T
        row(name, f"{ordered.mean():.0%}", f"{right.mean():.1%}", span(right))
    heading("myc: both respond at", "Genes", "Unspliced RNA leads", "It follows")
    curves = lw.fit_curves(lw.prepare(path("myc-counts")))
    for level in (0.05, 0.01):
        sure = curves.genes.index[curves.genes["p_adjusted"] <= level]
        verdicts = curves.delays([(f"pre_{gene}", gene) for gene in sure if f"pre_{gene}" in sure])["verdict"]
        row(f"{level:.0%}", str(len(verdicts)), *(f"{(verdicts == it).mean():.1%}" for it in ORDERED))


def cycles():
    heading(
        "Liver", "Genes", "Median error", "Interval holds the other's delay", "With both intervals' errors"
    )
    studies = {
        name: lw.fit_curves(lw.prepare(path(name))) for name in ("liver-hughes2012", "liver-zhang2014")
    }
    genes = pd.concat([each.genes["time"] for each in studies.values()], axis=1).dropna().index
    pairs = genes.to_numpy()[np.random.default_rng(0).integers(len(genes), size=(5000, 2))]
    found = [each.delays(pairs[pairs[:, 0] != pairs[:, 1]]) for each in studies.values()]
    both = np.hypot(*((each["delay_high"] - each["delay_low"]) / 2 for each in found))
    for name, own, other in zip(studies, found, found[::-1], strict=True):
        error = (other["delay"] - own["delay"] + 12) % 24 - 12
        held = (own["delay"] + error).between(own["delay_low"], own["delay_high"])
        row(
            name,
            str(len(genes)),
            f"{error.abs().median():.2f} h",
            f"{held.mean():.0%}",
            f"{(error.abs() < both).mean():.0%}",
        )
    heading("Experiment", "Period found")
    for name in ("malaria-d6", "malaria-sa250", "yeast-pramila2006", "dexamethasone"):
        row(name, str(lw.fit_curves(lw.prepare(path(name))).period))


def deseq2(counts, sheet, design):
    from pydeseq2.dds import DeseqDataSet

    metadata = sheet.astype(str).rename(index=str)
    table = pd.DataFrame(counts.T, index=metadata.index).rename(columns=str)
    fitted = DeseqDataSet(counts=table, metadata=metadata, design=design, quiet=True, n_cpus=1)
    fitted.deseq2()
    return fitted


def deseq2_interaction(counts, sheet):
    """The likelihood ratio test of condition × time, at the full model's dispersions."""
    from scipy.stats import chi2, false_discovery_control, nbinom

    batch = " + batch" * ("batch" in sheet)
    full, reduced = (deseq2(counts, sheet, f"~ time {sign} condition{batch}") for sign in "*+")
    size = 1 / full.var["dispersions"].to_numpy()

    def likelihood(fit):
        means = fit.obs["size_factors"].to_numpy()[:, None] * np.exp(
            fit.obsm["design_matrix"].to_numpy() @ fit.varm["LFC"].T.to_numpy()
        )
        return nbinom.logpmf(counts.T, size, size / (size + means)).sum(axis=0)

    p_values = chi2.sf(2 * (likelihood(full) - likelihood(reduced)), sheet["time"].nunique() - 1)
    return false_discovery_control(np.nan_to_num(p_values, nan=1)) <= 0.05


def moderated_f(counts, sheet):
    """Of condition × time in log2(normalised counts + 4), with 4 degrees of freedom from the median gene."""
    from scipy.stats import f, false_discovery_control

    logs, factors = np.log2(counts / size_factors(counts.astype(float)) + 4), sheet.astype(str)
    designs = [factors, factors.assign(cell=factors["condition"] + factors["time"])]
    designs = [pd.get_dummies(each).to_numpy(float) for each in designs]
    reduced, full = (np.sum((logs - logs @ it @ np.linalg.pinv(it)) ** 2, axis=1) for it in designs)
    gained, left = sheet["time"].nunique() - 1, len(sheet) - np.linalg.matrix_rank(designs[1])
    variance = (full + 4 * np.median(full / left)) / (left + 4)
    return false_discovery_control(f.sf((reduced - full) / gained / variance, gained, left + 4)) <= 0.05


def conditions():
    heading("6 times × 3", "Power (false calls)", "Moderated F", "PyDESeq2", "Weaker, later, level right")
    for size, batch in (((2, 4), 0), ((2, 4), 1), ((0.7, 1.5), 0), ((0.7, 1.5), 1)):
        rng = np.random.default_rng(24)
        counts, sheet, kinds = responses.two_conditions(
            rng, family="Hill", n_genes=4000, size=size, batch=batch
        )
        genes = lw.compare_conditions(responses.prepared(counts, sheet)).genes.set_index("gene")
        genes, parallel = (
            genes.loc[[f"G{gene}" for gene in range(len(kinds))]],
            np.isin(kinds, ["same", "level"]),
        )
        calls = [
            genes["p_adjusted"].to_numpy() <= 0.05,
            moderated_f(counts, sheet),
            deseq2_interaction(counts, sheet),
        ]
        row(
            f"changes of {size[0]} to {size[1]} log2" + ", strong batch" * batch,
            *(f"{called[~parallel].mean():.1%} ({parallel[called].mean():.1%})" for called in calls),
            ", ".join(f"{(genes['kind'][kinds == it] == it).mean():.0%}" for it in responses.CASES[:3]),
        )
    table = pd.read_csv(path("lps-brain-counts"), index_col=0)
    halves = {"time": table.columns.str.split("_").str[1], "condition": np.resize(["a", "b"], table.shape[1])}
    kinds = lw.compare_conditions(responses.prepared(table.to_numpy(), pd.DataFrame(halves))).genes["kind"]
    print(f"\nBetween halves of lps-brain, {(kinds != 'same').sum()} of {len(kinds):,} genes differ.")


def speed():
    """Half of the genes respond. Each call gets fresh data, as curves are kept."""
    rng, times = np.random.default_rng(0), np.repeat(responses.DESIGNS["6 uneven"], 3)
    logs = np.tile(rng.normal(8, 2, (64_000, 1)), 18)
    logs[::2] += 2 * responses.at(responses.shapes("Hill", 1000, times[::3], rng), times).repeat(32, axis=0)
    counts, sheet = responses.counts(logs, rng), pd.DataFrame({"time": times})
    small, large = ([responses.prepared(counts[:n], sheet) for _ in range(4)] for n in (16_000, 64_000))
    memory = added_memory_mb(lambda: lw.fit_curves(small.pop()))
    ours, larger = medians(lambda: lw.fit_curves(small.pop()), lambda: lw.fit_curves(large.pop()), rounds=3)
    start = time.perf_counter()
    deseq2(counts[:16_000], sheet, "~ time")
    theirs = time.perf_counter() - start
    heading("16,000 genes × 18", "PyDESeq2 takes", "Memory added", "Four times the genes take")
    row(
        f"{ours:.2f} s",
        f"{theirs / ours:.0f} times as long",
        f"{memory:.0f} MB",
        f"{larger / ours:.1f} times as long",
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in sys.argv[1:] or ("simulated", "real", "cycles", "conditions", "speed"):
        globals()[part]()
