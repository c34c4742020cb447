"""The words that go with each figure: in the report, in its file's metadata, and where it cannot be drawn."""

from collections.abc import Callable

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.figures import estimates, lag_sentences, sentences, traces
from lagnet_widgets.figures.heat_map import heat_map
from lagnet_widgets.figures.lines import as_text
from lagnet_widgets.figures.scene import TO_OPEN, current_scene, graph_caption
from lagnet_widgets.figures.timing_cards import selection_title, timing_card
from lagnet_widgets.preparing.checks import faults

MOST_MODULES = 24


def _network(analysis: Analysis) -> list[str]:
    layout = graph_caption(analysis, current_scene(analysis)).removesuffix(TO_OPEN)
    return [f"{sentences.headline(analysis)}.", *sentences.remarks(analysis), layout]


def _modules(analysis: Analysis) -> list[str]:
    if not (found := analysis._results.modules) or not len(found.modules):
        return ["No module has been found."]
    part = (
        f"{MOST_MODULES} of {len(found.modules)} modules"
        if len(found.modules) > MOST_MODULES
        else "each module"
    )
    return [f"The mean course of {part}, of n genes.", "They are in order of time." * bool(analysis.curves)]


def _selection(analysis: Analysis) -> list[str]:
    if analysis.curves is None or not (name := selection_title(analysis)[0]):
        return ["It needs data with times, and a gene or a module that is selected."]
    return [f"{name}.", *(f"{line.rstrip('.')}." for line in as_text(timing_card(analysis)) if line)]


_SENTENCES: dict[str, Callable[[Analysis], list[str]]] = {
    "graph": _network,
    "overview": _network,
    "heat_map": lambda it: [heat_map(it).caption],
    "modules": _modules,
    "selection": _selection,
    "traces": lambda it: [traces.traces_caption(it)],
    "errors": lambda it: [f"{sentences.headline(it)}.", sentences.both_rates(it)],
    "lag_test": lambda it: [lag_sentences.lag_result(it), lag_sentences.lag_errors(it)],
    "tail": lambda it: [
        "F(K) is the share of genes with at least K partners. A power law fits such curves well whatever the "
        "truth, so a high R² shows little.",
        estimates.tail_caption(it),
        estimates.tail_verdict(it),
    ],
    "samples": lambda it: (
        [each.message for each in faults(it.data)] or ["Nothing seems amiss in the samples."]
    ),
}


def caption(analysis: Analysis, figure: str) -> str:
    return " ".join(filter(None, _SENTENCES[figure](analysis)))
