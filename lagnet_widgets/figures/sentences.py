"""The numbers of an analysis in plain words."""

from typing import Literal, get_args

import numpy as np

from lagnet_widgets.analysis.analysis import Analysis, candidates
from lagnet_widgets.analysis.thresholds import threshold_with_edges
from lagnet_widgets.analysis.workflow import ROUGH_NULLS
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import counted, percent, shortened
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.evidence.probabilities import is_sure
from lagnet_widgets.network.evidence.shared_shapes import shares_few_shapes
from lagnet_widgets.network.spurious import SpuriousRate
from lagnet_widgets.network.surrogates.generators import Null
from lagnet_widgets.network.surrogates.misfit import misfit_warning
from lagnet_widgets.preparing.checks import few_times

NULL_NAMES = {"permutation": "by permutation", "autocorrelated": "allowing for smoothness"}
Case = Literal["plain", "few_times", "few_shapes", "luck"]

# From this share on, the edges are not told apart from chance.
_MOSTLY = 0.7
NO_TIMES = "These data have no times, so there are no lags. Give the times when you load them."
NO_SHIFT = "No lags were searched for: max_shift is 0, as it is by default with under five times."


def strength_name(analysis: Analysis) -> str:
    return "|r|" if analysis.cached.measure == "correlation" else "strength"


def why_no_lags(analysis: Analysis) -> str:
    return NO_TIMES if analysis.cached.data.times is None else "" if analysis.cached.max_shift else NO_SHIFT


def count(analysis: Analysis) -> str:
    view, shown = analysis.view, analysis.shown
    kinds = {"all": "", "lagged": "lagged ", "significant": "significantly lagged "}
    noun = f"{'' if view.sign == 'both' else view.sign + ' '}{kinds[view.lags]}relationship"
    limits = " of the selection" * bool(view.neighbourhood and view.selected_genes)
    limits += f" in module {view.module}" * bool(view.module) + " led by regulators" * bool(view.regulators)
    noun = "sure " * (view.max_chance is not None) + "recurring " * view.recurring + noun
    if not len(shown):
        return f"No {noun}s{limits} at {view.threshold:g}"
    return (
        f"{counted(len(shown), noun)}{limits} among "
        f"{counted(int(np.count_nonzero(shown._partner_counts())), 'gene')}"
    )


_few_shapes, _misfit_warning = remembered(shares_few_shapes), remembered(misfit_warning)


def case_of(analysis: Analysis) -> Case:
    """Which words fit these data. The slider changes it only by making most edges chance."""
    if few_times(analysis.cached.data):
        return "few_times"
    rate = analysis._rate(analysis.view.null)
    if rate is None or rate.dfdr < _MOSTLY or analysis.view.max_chance is not None:
        return "plain"
    return "few_shapes" if analysis.view.null == "autocorrelated" and shares_shapes(analysis) else "luck"


def shares_shapes(analysis: Analysis) -> bool:
    return analysis.cached.data.times is not None and _few_shapes(analysis.cached.data)


def _sure(analysis: Analysis) -> int:
    evidence = analysis._results.evidence_of(analysis.shown)
    return 0 if evidence is None else int(np.count_nonzero(is_sure(evidence)))


def _about(rate: SpuriousRate) -> str:
    """Among few relationships, the estimate alone would mislead."""
    figure = "under 0.1%" if rate.dfdr < 0.001 else f"about {percent(rate.dfdr)}"
    return f"{figure} (up to {percent(rate.high)})" if rate.high > 1.5 * rate.dfdr + 0.1 else figure


def chance(analysis: Analysis) -> str:
    """The one figure, and what it refers to where filters show only a part of that."""
    view, rate, case = analysis.view, analysis._rate(analysis.view.null), case_of(analysis)
    if not len(analysis.shown):
        return ""
    if case == "few_times" and analysis._results.follows_curves:
        ordered = np.count_nonzero(analysis._edge_order(analysis.shown))
        return f"{ordered:,} have a sure order" if analysis.curves else ""
    if case == "few_times":
        return f"too few {'samples' if analysis.cached.data.times is None else 'times'} to single out pairs"
    if (
        view.max_chance is not None
        and (evidence := analysis._results.evidence_of(analysis.shown)) is not None
    ):
        expected = float(evidence["p_chance"].sum())
        return f"expect {'under 1' if expected < 0.95 else f'about {expected:,.0f}'} of them to be false"
    if rate is None:
        return ""
    if case == "few_shapes":
        return (
            f"the genes share a few shapes, so {'few pairs stand' if _sure(analysis) else 'no pair stands'} "
            "out"
        )
    unspecial = case == "luck" and view.null == "autocorrelated"
    text = f"{_about(rate)} are {'no more alike than any two genes this smooth' if unspecial else 'chance'}"
    if view.null == "permutation" and analysis.cached.data.times is not None:
        text += " by permutation"
    if analysis.spurious[view.null].n_resamples <= ROUGH_NULLS:
        text += " (a rough estimate)"
    if rate.observed != len(analysis.shown):
        return f"of all {rate.observed:,}{' lagged ones' if analysis._lagged_only else ''}, {text}"
    return text


def again(analysis: Analysis) -> str:
    counts, comparison = analysis._recurrence(), analysis._results.comparison
    if counts is None or comparison is None or not counts.n_tested + counts.n_untested:
        return ""
    place = shortened(comparison.other.name, 32) or "the other experiment"
    if not counts.n_tested:
        return f"none can be tested in {place}"
    of = f" of {counts.n_tested:,}" if counts.n_untested or analysis.view.recurring else ""
    by_chance = "" if np.isnan(counts.by_chance) else f" ({percent(counts.by_chance)} would by chance)"
    return f"{percent(counts.share)}{of} show again in {place}{by_chance}"


def headline(analysis: Analysis) -> str:
    return " · ".join(filter(None, [count(analysis), chance(analysis), again(analysis)]))


def both_rates(analysis: Analysis) -> str:
    """The lagged relationships can all be chance when few of the rest are."""
    null = analysis.view.null
    every, lagged = (analysis._rate(null, lagged=only) for only in (False, True))
    if every is None or lagged is None or not lagged.observed:
        return ""
    verb = (
        "No more alike than unrelated genes that are as smooth"
        if null == "autocorrelated"
        else "Chance, by permutation"
    )
    return (
        f"{verb}: {percent(every.dfdr)} of all {every.observed:,}, and {percent(lagged.dfdr)} of the "
        f"{lagged.observed:,} lagged relationships."
    )


def threshold_to_try(analysis: Analysis) -> float | None:
    """For an empty view: a threshold that has relationships."""
    if len(passing := candidates(analysis)):
        return float(np.floor(passing._links["strength"][0] * 1000 + 1e-6) / 1000)
    return None if len(analysis.cached) else threshold_with_edges(analysis.cached)


def why_empty(analysis: Analysis) -> str:
    view, results = analysis.view, analysis._results
    if view.lags != "all" and (reason := why_no_lags(analysis)):
        return reason
    if view.lags == "significant" and len(analysis._untested(analysis.network)):
        return "Run the lag test to find the significant lags."
    if view.recurring and not results.comparison:
        return "Choose another experiment to compare with."
    if view.max_chance is not None and not results.evidence:
        return "Each relationship is still being judged."
    lower = threshold_to_try(analysis)
    if len(candidates(analysis)):
        return f"Lower the threshold: the strongest has {strength_name(analysis)} = {lower:.3f}."
    if len(analysis.cached):
        return (
            f"Loosen the filters: without them there are {len(analysis.cached):,} at "
            f"{analysis.cached.threshold:g}."
        )
    advice = f" Some reach {lower:g}: choose that under Settings." if lower else ""
    return f"No two genes reach {analysis.cached.threshold:g}.{advice}"


def disagree(hopeful: float, sound: float) -> bool:
    return sound > 1.5 * hopeful + 0.05


def _on_the_case(analysis: Analysis) -> str:
    view, case = analysis.view, case_of(analysis)
    if case == "few_times" and analysis._results.follows_curves:
        return (
            "With so few times, many unrelated genes match as well as these: trust the order, not the pair."
        )
    if case == "few_times":
        return f"{few_times(analysis.cached.data)[0].message} The genes’ timing can still be read."
    if not len(analysis.shown):
        return ""
    if case != "plain" and (sure := _sure(analysis)):
        return (
            f"Unrelated genes match as well as most of these. Filters can keep the {sure:,} that stand out."
        )
    if case == "few_shapes":
        return (
            "Any two such genes are as alike as these. Their timing is real: see the modules and the heat "
            "map."
        )
    if case == "luck":
        return (
            "No pair can be singled out, as unrelated genes match this well. Raise the threshold, or keep "
            "fewer genes."
        )
    shuffled, smooth = (analysis._rate(null) for null in get_args(Null))
    if view.null == "permutation" and shuffled and smooth and disagree(shuffled.dfdr, smooth.dfdr):
        return f"Permutation ignores that series are smooth. Allowing for that, it is {percent(smooth.dfdr)}."
    # It waits for the null, and so for the first paint.
    return (_misfit_warning(analysis.cached) or "") if smooth and view.null == "autocorrelated" else ""


def remarks(analysis: Analysis) -> list[str]:
    """What a reader of the headline must not miss."""
    view, lines = analysis.view, [_on_the_case(analysis)]
    aimed = analysis._rate(view.null)
    if view.target_dfdr and aimed and (aimed.dfdr > view.target_dfdr or not aimed.observed):
        lines.insert(
            0, f"No threshold gets down to {100 * view.target_dfdr:g}% chance {NULL_NAMES[view.null]}."
        )
    if view.lags == "significant" and (waiting := len(analysis._untested(analysis.network))):
        lines.append(f"{counted(waiting, 'lag')} not tested yet, and so not shown.")
    counts = analysis._recurrence()
    if counts and aimed and counts.n_tested and abs(counts.share - (1 - aimed.dfdr)) > 0.25 and not lines[-1]:
        lines.append(
            "Genes that share a common shape show again, though the pair does not stand out."
            if counts.share > 1 - aimed.dfdr
            else "A pair can be real here and not there: conditions, noise and faulty samples differ."
        )
    if analysis.cached.data.times is not None:
        lines.append(why_no_lags(analysis))
    return list(filter(None, lines))


def arrow_meaning(analysis: Analysis) -> str:
    if analysis._results.follows_curves:
        return "An arrow is an order in time, not a special bond or a cause. A plain line has no sure order."
    return "Arrows run from the earlier gene, and do not show a cause." * bool(analysis.cached.max_shift)


def condition(analysis: Analysis) -> str:
    """The name of the condition that has the network. It is empty unless there are several."""
    data, own = analysis.data, analysis.cached.data
    return "".join(name for name in data.names if data[name] is own) if isinstance(data, Runs) else ""


def design(analysis: Analysis) -> str:
    """The data in a few words, to follow their name."""
    data, own = analysis.data, analysis.cached.data
    if analysis.view.page == "overview":
        samples = data._measured.samples
        words = f"{samples['time'].nunique()} time points, {counted(len(samples), 'sample')}"
    else:
        words = own.summary.removeprefix(own.name).removeprefix(" · ")
        words = f"{condition(analysis)}: {words}" if data._reference else words
    return f" · {words}" if data.name else words
