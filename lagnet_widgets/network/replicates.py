"""Whether each relationship holds in each replicate, or run, alone.

It is no independent test: the same samples chose the edge.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Integers
from lagnet_widgets.common.statistics import transformed
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.matching import replicate_columns, replicate_courses
from lagnet_widgets.network.correlation import agrees, groups, paired_r_with_gaps
from lagnet_widgets.network.criterion import FEWEST_POINTS
from lagnet_widgets.network.network import Network


class Support(NamedTuple):
    """Two counts of replicates for each edge."""

    checked: Integers
    holds: Integers


def replicate_support(network: Network) -> Support | None:
    """An edge holds where r is above 0.5 with its sign, in the alignment that gave it its own r.

    It is checked in a replicate that has at least half of that alignment's pairs of values.
    """
    runs = network.data._runs
    alone = [run.matrix for run in runs] if len(runs) > 1 else replicate_courses(runs[0])
    if len(alone) < 2:
        return None
    links, criterion = network._links, network._criterion
    checked, holds = np.zeros((2, len(links)), dtype=np.int16)
    alone = [transformed(values, network.transform) for values in alone]
    for group in groups(links["lag"].astype(np.int32) * 2**16 + links["shift"]):
        alike = links[group]
        lag, shift = int(alike["lag"][0]), int(alike["shift"][0])
        for values in alone:
            steps = criterion.leader_steps(lag, shift, values.shape[1])
            leaders, followers = (values.take(at, axis=1, mode="clip") for at in (steps, steps + lag))
            fewest = max(FEWEST_POINTS, (len(steps) + 1) // 2)
            r = paired_r_with_gaps(leaders, followers, alike["source"], alike["target"], fewest)
            checked[group] += ~np.isnan(r)
            holds[group] += agrees(alike["r"], r)
    return Support(checked, holds)


def measured_points(data: Expression, gene: str) -> pd.DataFrame:
    """A gene's measured `time`, `value` and `replicate`, in order of replicate and time.

    For several runs, `replicate` is the run's name. Missing values are left out, and so are the samples
    beyond either end of an even stretch. The table is empty without times.
    """
    runs, measured = data._runs, data._measured
    times = measured.samples["time"].to_numpy(np.float64)
    names = np.array(measured.samples["series"] if len(runs) > 1 else ["1"] * len(times), dtype=object)
    for name, columns in replicate_columns(runs[0]).items() if len(runs) == 1 else ():
        names[columns] = name
    values = measured.values[measured.genes.get_loc(gene)]
    shown = ~np.isnan(values) & ~np.isnan(times)
    if data.times is not None and all(run._origin.interpolated is None for run in runs):
        shown &= (times >= data.times.min()) & (times <= data.times.max())
    order = np.lexsort((times, pd.factorize(names)[0]))
    points = pd.DataFrame({"time": times, "value": values, "replicate": names})
    return points.iloc[order[shown[order]]].reset_index(drop=True)
