"""What happened in the experiment, in two or three sentences. Each has its gist before a colon."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.named_modules import NamedModules
from lagnet_widgets.common.arrays import Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import counted
from lagnet_widgets.figures.curve_charts import conditions, module_courses
from lagnet_widgets.figures.time_scale import time_scale
from lagnet_widgets.figures.timing_cards import KIND_WORDS, fitted
from lagnet_widgets.timing.conditions import COURSE_KINDS, Differences
from lagnet_widgets.timing.courses import RESPONDS, Courses, delays_between
from lagnet_widgets.timing.curves import Curves

_MOST_NAMED = 3
_FALSE = f"false discovery rate {RESPONDS:.0%}"


def _joined(words: Iterable[object], by: str = "and") -> str:
    *rest, last = map(str, words)
    return f"{', '.join(rest)} {by} {last}" if rest else last


def _response(curves: Curves, where: str, period_given: bool) -> str:
    courses, scale = curves._courses, time_scale(curves.data)
    tested, count = int(np.isfinite(courses.p_adjusted).sum()), int(courses.responds.sum())
    if not tested:
        times = counted(len(courses.sampled), "time")
        return f"These data cannot say which genes respond: with {times}, that needs replicates."
    total, verb = counted(tested, "gene"), "cycle" if curves.period else "respond"
    if not count:
        return f"None of {total} clearly {verb}s{where}: any change may be noise ({_FALSE})."
    gist = f"{count:,} of {total} {verb}{'s' * (count == 1)}{where}"
    if curves.period:
        reach = (courses.table["time_high"] - courses.table["time_low"]).median() / 2
        assumed = period_given or curves._run._measured.is_circadian
        return (
            f"{gist}: the period is {'taken as' if assumed else 'found to be'} {scale.text(curves.period)}, "
            f"and peaks are known to about ±{scale.text(reach)} ({_FALSE})."
        )
    rising = int((courses.change[courses.responds] > 0).sum())
    return f"{gist}: {rising:,} up and {count - rising:,} down ({_FALSE})."


def _sureness(courses: Courses, modules: Integers) -> str:
    """Which of these modules, in order of time, surely come before which."""
    first, second = np.triu_indices(count := len(modules), 1)
    delays = delays_between([((courses, modules[first] - 1), (courses, modules[second] - 1))])
    leads = np.zeros((count, count), np.bool_)
    leads[first, second] = delays["verdict"] == "leads"
    # Round a cycle, only neighbours have an order.
    cuts = [at for at in range(1, count) if (leads[at - 1, at] if courses.period else leads[:at, at:].all())]
    if len(cuts) == count - 1:
        return "By 90% intervals, their order is sure"
    if cuts:
        steps = ", ".join("≈".join(map(str, wave)) for wave in np.split(modules, cuts))
        return f"By 90% intervals the order is {steps} (≈: too close to call)"
    chain = [int(leads.any(axis=1).argmax())]
    while leads[chain[-1]].any():
        chain.append(int(leads[chain[-1]].argmax()))
    steps = ", then ".join(map(str, modules[chain]))
    return f"Only part of their order is sure: {steps}" if len(chain) > 1 else "Their order is not sure"


def _order(found: NamedModules, curves: Curves, courses: Courses) -> str:
    table, scale = found.modules.table, time_scale(curves.data)
    timed = table[table["time"].notna() & (table["mark"] == "")].sort_values("time", kind="stable")
    if timed.empty:
        return ""

    def when(row: "pd.Series[Any]") -> str:
        what = "" if curves.period else f"its {'rise' if row['change'] > 0 else 'fall'} "
        return f"{what}at {'time ' * (not scale.unit)}{scale.text(row['time'])}"

    first, last = timed.iloc[0], timed.iloc[-1]
    told = f"module {first.name} ({fitted(first['central'])}) "
    told += "peaks" if curves.period else "is half-way through"
    if len(timed) == 1:
        return f"One module has a clear time: {told} {when(first)}."
    gist = f"{table['size'].sum():,} genes form {len(table)} modules"
    gist = gist if len(timed) == len(table) else f"{len(timed)} of {len(table)} modules have a clear time"
    rest = (
        f", and so on round the cycle to module {last.name}"
        if curves.period
        else f", and module {last.name} through"
    )
    return f"{gist}: {told} {when(first)}{rest} {when(last)}. {_sureness(courses, timed.index.to_numpy())}."


@remembered
def _difference(differences: Differences) -> str:
    table, reference = differences._genes, f"{differences.reference} (the reference)"
    others, differing = _joined(differences._others, "or"), table[table["kind"].isin(COURSE_KINDS)]
    if table["p_adjusted"].isna().all():
        return f"{others} cannot be compared with {reference}: too few samples are at comparable times."
    if differing.empty:
        levels = table["gene"][table["kind"] == "level"].nunique()
        rest = (
            f"only the level does, for {counted(levels, 'gene')}" if levels else "any difference may be noise"
        )
        return f"No course clearly differs between {others} and {reference}: {rest}."
    count = len(differing := differing.drop_duplicates("gene"))
    commonest = [f"{KIND_WORDS[str(it)][1]} ({n:,})" for it, n in differing["kind"].value_counts().items()]
    largest = differences._curves.data._names.all_labels[differing["gene"].head(_MOST_NAMED)]
    return (
        f"{counted(count, 'gene')} respond{'s' * (count == 1)} differently in {others} than in {reference}: "
        f"most often {' or '.join(commonest[:2])}. "
        f"{_joined(largest)} differ{'s' * (count == 1)} most."
    )


def findings(analysis: Analysis) -> list[str]:
    """What responded, in what order, and how the conditions differ, as far as the results have arrived."""
    if (whole := analysis.curves) is None:
        return []
    found, own = analysis._results.modules, whole._of(analysis.cached.data)
    # Pooled runs have one that speaks for them.
    at, leading = next(pair for pair in enumerate(conditions(whole)) if pair[1].curves._run is own._run)
    sentences = [_response(own, f" in {leading.name}" * bool(leading.name), bool(analysis.view.period))]
    if found and len(found.modules) and len(own._responding):
        sentences.append(_order(found, own, module_courses(found, whole)[at][0]))
    if analysis.differences:
        sentences.append(_difference(analysis.differences))
    return list(filter(None, sentences))
