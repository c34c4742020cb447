"""What a program can rely on, as JSON. Each file beside this script is its output on one release."""

import argparse
import dataclasses
import hashlib
import inspect
import json
import warnings
from functools import cache

import numpy as np
import pandas as pd

import lagnet_widgets as lw
from lagnet_widgets import cli


def arguments(function):
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_")
    ]


def members(kind, example=None):
    """Ours alone: what ipywidgets and traitlets add changes with their versions."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("lagnet_widgets")]
    names = {name for base in ours for name in vars(base)} | set(getattr(example, "__dict__", ()))
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    return {
        name: arguments(member) if callable(member := getattr(kind, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_")
    }


@cache
def returned_objects():
    """Results whose classes are reached only through a public function."""
    analysis = lw.analyse(lw.simulate(40, lagged_groups=2, rng=0).data, n_nulls=1, threshold=0.9)
    tail = lw.fit_tail(analysis.network)
    return [
        analysis.view,
        analysis.spurious["permutation"].at(0.9),
        analysis.lag_test.distribution(analysis.lag_test.edges.index[0]),
        tail.fits["log"],
        tail.likelihood(),
        lw.preview(b""),
        lw.check(analysis.data),
        lw.find_modules(analysis.network),
        lw.edge_probabilities(analysis.network, rng=0),
        lw.recurrence(analysis.network, lw.simulate(40, lagged_groups=2, rng=1).data),
        analysis.curves,
        lw.compare_conditions(lw.Runs([analysis.data, lw.simulate(40, rng=1).data])),
    ]


def names():
    found = {}
    for name in lw.__all__:
        item = getattr(lw, name)
        if inspect.ismodule(item):
            listed = getattr(item, "__all__", [each for each in vars(item) if each.isupper()])
            for each in listed:
                member = getattr(item, each)
                found[f"{name}.{each}"] = arguments(member) if callable(member) else None
        elif inspect.isclass(item) and not issubclass(item, Exception):
            found[name] = arguments(item)
            found |= {f"{name}.{each}": about for each, about in members(item).items()}
        else:
            found[name] = arguments(item) if inspect.isfunction(item) else None
    for result in returned_objects():
        kind = type(result)
        found |= {f"{kind.__name__}.{each}": about for each, about in members(kind, result).items()}
    return found


def flags():
    [verbs] = [each for each in cli._parser()._actions if isinstance(each, argparse._SubParsersAction)]
    return {
        f"{verb} {(action.option_strings or [action.dest])[-1]}": action.choices and list(action.choices)
        for verb, parser in verbs.choices.items()
        for action in parser._actions
    }


def digest(table):
    rounded = pd.DataFrame(table).map(lambda cell: f"{cell + 0:.6f}" if isinstance(cell, float) else cell)
    return [len(rounded), hashlib.sha256(rounded.to_csv(lineterminator="\n").encode()).hexdigest()[:16]]


def results():
    found = {}
    simulated = lw.simulate(150, 14, smoothness=(0.2, 0.7), lagged_groups=3, levels=9, rng=5).data
    for name, data in {"shipped": lw.datasets.yeast_cell_cycle_genes(), "simulated": simulated}.items():
        found[f"{name} values"] = digest(data.values)
        for options in ({}, {"boundary": "truncate"}, {"transform": "none", "measure": "distance"}):
            network = lw.build_network(data, 0.91, **options)
            key = " ".join([name, *options.values()])
            found[f"{key} edges"] = digest(network.edges)
            for null in ("permutation", "autocorrelated"):
                spurious = lw.estimate_spurious(network, null=null, n_resamples=3, rng=1)
                found[f"{key} {null}"] = digest(spurious.curve())
                found[f"{key} {null} q"] = digest(spurious.q_values(lagged=True))
            for method in ("paper", "calibrated"):
                test = lw.bootstrap_lags(network.at(0.93), method=method, n_resamples=50, rng=2)
                found[f"{key} {method}"] = digest(test.edges.assign(share=test.p_contemporaneous(0.05)))
            found[f"{key} tail"] = digest(lw.fit_tail(network).summary["beta"].round(2))
        analysis = lw.analyse(data, n_nulls=2, null="permutation", lag_method="paper")
        columns = [*network.edges, "q_permutation", "q_autocorrelated", "p_value"]
        found[f"{name} analysis"] = digest(analysis.table()[columns])
    untidy = pd.DataFrame(
        np.random.default_rng(3).normal(size=(30, 9)),
        columns=["4h_1", "0h_1", "0h_2", "2h_1", "2h_2", "6h_1", "8h_1", "12h_1", "14h_1"],
    ).mask(lambda frame: frame > 1.8)
    for options in ({"uneven": "stretch", "most_variable": 9}, {"uneven": "interpolate", "missing": "fill"}):
        with warnings.catch_warnings(action="ignore"):
            found[f"read {options['uneven']}"] = digest(lw.read_expression(untidy, **options).values)
    return found | prepared_results()


def response_counts():
    """Counts of 600 genes at six uneven times in triplicate. Half of them rise or fall, in three waves."""
    rng, times = np.random.default_rng(7), np.repeat([0, 15, 30, 60, 120, 240], 3)
    half_times, sizes = np.resize([15, 50, 140], 600), np.resize([2.5, -2, 0, 0], 600)
    logs = rng.normal(8, 1.5, (600, 1)) + sizes[:, None] * times**3 / (times**3 + half_times[:, None] ** 3)
    counts = rng.poisson(rng.gamma(50, 2**logs / 50) * rng.uniform(0.6, 1.6, len(times)))
    labels = [f"{time}min_rep{at % 3 + 1}" for at, time in enumerate(times)]
    return pd.DataFrame(counts, index=[f"G{row}" for row in range(600)], columns=labels)


def prepared_results():
    found = {}
    shipped = lw.datasets.yeast_cell_cycle_genes()
    sources = {"counts": (response_counts(), {}), "shipped": (shipped, {"genes": 200})}
    for name, (source, options) in sources.items():
        data = lw.prepare(source, **options)
        found[f"prepared {name}"] = digest(data.values)
        found[f"prepared {name} left out"] = digest(data.left_out)
        found[f"prepared {name} edges"] = digest(lw.build_network(data, 0.95).edges)
    simulated = lw.simulate(150, 14, smoothness=(0.2, 0.7), lagged_groups=3, rng=5).data
    for name, data in {"shipped": shipped, "simulated": simulated}.items():
        network = lw.build_network(data, 0.93)
        edges = lw.edge_probabilities(network, rng=1).edges
        columns = ["p_chance", "p_same_time", "lag_low", "lag_high", "rival_r", "marks", "sure"]
        found[f"{name} probabilities"] = digest(edges[columns].round(3))
    modules = lw.find_modules(lw.build_network(shipped, 0.93))
    # Their peaks, and so their numbers, now come from the curves. So they go by their central genes.
    table = modules.table[["size", "coherence", "central", "mark"]]
    found["shipped module members"] = digest(modules.genes.map(table["central"]).sort_index())
    found["shipped module table"] = digest(table.set_index("central").sort_index())
    lagged = modules.edges.query("lag > 0")
    ends = [lagged[end].map(table["central"]) for end in ("source", "target")]
    found["shipped module edges"] = digest(lagged.set_index(ends)[["lag", "lag_time", "r"]].sort_index())
    return found


def columns():
    """Of each table that a program can get."""
    data = lw.prepare(response_counts())
    analysis = lw.analyse(data, n_nulls=1, lag_resamples=5, compare=lw.prepare(response_counts() // 2))
    network = lw.build_network(lw.datasets.yeast_cell_cycle_genes(), 0.95)
    modules = lw.find_modules(network)
    tables = {
        "samples": data.samples,
        "findings": lw.check(data).findings,
        "analysis": analysis.table(),
        "edges": network.edges,
        "probabilities": lw.edge_probabilities(network, rng=0).edges,
        "modules": modules.table,
        "module edges": modules.edges,
        "enrichment": lw.enrich(modules, "peak phase"),
    }
    return {name: list(table.columns) for name, table in tables.items()}


if __name__ == "__main__":
    sections = {"names": names(), "flags": flags(), "results": results(), "columns": columns()}
    lines = {
        title: ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        for title, entries in sections.items()
    }
    print("{\n" + ",\n".join(f' "{title}": {{\n{text}\n }}' for title, text in lines.items()) + "\n}")
