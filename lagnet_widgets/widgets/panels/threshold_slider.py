"""The slider, the filters, the search, and the sentence that says what they leave."""

import re
from typing import Any

import ipywidgets as widgets

from lagnet_widgets.analysis.analysis import THRESHOLD_STEP, Analysis
from lagnet_widgets.analysis.workflow import ROUGH_NULLS
from lagnet_widgets.common.display import shortened
from lagnet_widgets.datasets.knowledge import known_regulators
from lagnet_widgets.figures import sentences
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.panel import EVERY_VIEW, SHOWN, Panel
from lagnet_widgets.widgets.search import Search

_TARGETS = (0.01, 0.02, 0.05, 0.10, 0.20)
_SURE = (0.01, 0.05, 0.10, 0.25, 0.50)
_STEPS = {"nulls": "estimating chance", "evidence": "judging each relationship", "prepare": "preparing"}


def _menu(nothing: str, pattern: str, usual: tuple[float, ...], current: float | None) -> dict[str, Any]:
    shares = sorted({*usual, current or usual[0]})
    return {nothing: parts.NOTHING} | {pattern.format(100 * share): share for share in shares}


def _regulators(analysis: Analysis) -> list[str]:
    """The organism's transcription factors, and those that the user's targets point to, in the network."""
    data, drivers = analysis.cached.data, analysis._results.drivers
    named = [*known_regulators(data), *(() if drivers is None else drivers["gene"])]
    return [gene for gene in named if gene in data.genes]


class ThresholdPanel(Panel):
    """Sets the threshold, directly or by a target error rate, and the filters. Finds genes."""

    _kind, _figure = "threshold", "errors"
    _watches = SHOWN | {"nulls", "null", "target_dfdr", "drivers"}
    _job_names = ("nulls", "comparison")

    def _build(self) -> list[Any]:
        self._slider = widgets.FloatSlider(max=1, step=THRESHOLD_STEP, readout_format=".3f")
        self._slider.tooltip = "How alike two genes must be. 1 is a perfect match"
        self._lags = widgets.Dropdown(
            tooltip="All pairs, or those that match best with one gene shifted in time"
        )
        self._more = widgets.ToggleButton(
            description="Filters", tooltip="Show fewer, or surer, relationships"
        )
        self._more.observe(lambda change: self._unfold(change["new"]), "value")
        self._filters = parts.box("row fold")
        self._sentence, self._remarks = parts.text("sentence"), parts.text("remarks")
        controls = [
            self._bind(self._slider, "threshold"),
            self._bind(self._lags, "lags"),
            self._more,
            *([] if self._within else [Search(self._state, _within=EVERY_VIEW)]),
        ]
        return [parts.box("row", *controls), self._filters, self._sentence, self._remarks]

    def _unfold(self, opened: bool) -> None:
        """The filters are made when first asked for, which keeps the first paint quick."""
        with self._hub.changing():
            if not self._filters.children:
                self._filters.children = self._build_filters()
                self._hear({"cached", "modules"})
            parts.show(self._filters, opened)

    def _build_filters(self) -> list[Any]:
        self._target = widgets.Dropdown(tooltip="Let the share that is chance pick the threshold")
        self._sure = widgets.Dropdown(
            tooltip="Keep the relationships that are sure enough, and have no warning"
        )
        self._module = widgets.Dropdown(tooltip="Keep the relationships within one module")
        self._null = widgets.Dropdown(
            description="chance", options={it: null for null, it in sentences.NULL_NAMES.items()}
        )
        sign = parts.choices(
            {"±": "both", "+": "positive", "−": "negative"}, "", ("Both", "Same direction", "Opposite")
        )
        around = parts.checkbox("around the selection", "Show only the relationships of the selected genes")
        self._leaders = widgets.Text(placeholder="leaders: paste names", continuous_update=False)
        self._leaders.add_class("lagnet-leaders")
        self._leaders.observe(
            lambda change: self._set(regulators=re.findall(r"[^\s,;]+", change["new"])), "value"
        )
        self._known = widgets.Button(tooltip="Keep the known regulators, and the genes that follow them")
        self._known.on_click(
            lambda _: self._set(regulators=() if self._state.regulators else self._regulators)
        )
        bound = {"max_chance": self._sure, "target_dfdr": self._target, "null": self._null, "sign": sign}
        bound |= {"module": self._module, "neighbourhood": around}
        return [*(self._bind(control, name) for name, control in bound.items()), self._leaders, self._known]

    def _draw_filters(self, analysis: Analysis) -> None:
        view, found = analysis.view, analysis._results.modules
        parts.offer(
            self._target,
            _menu("threshold set by hand", "threshold for {:g}% chance", _TARGETS, view.target_dfdr),
        )
        parts.offer(
            self._sure, _menu("pairs of any quality", "each under {:g}% chance", _SURE, view.max_chance)
        )
        names = {
            f"{at} {shortened(name, 22)}": at for at, name in enumerate(found.names if found else (), start=1)
        }
        unnamed = {str(view.module): view.module} if view.module and view.module > len(names) else {}
        parts.offer(self._module, {"any module": parts.NOTHING} | names | unnamed)
        parts.show(self._null, analysis.data.times is not None)
        self._regulators = _regulators(analysis)
        parts.show(self._known, view.regulators or self._regulators)
        self._known.description = (
            f"Clear {len(view.regulators):,} leaders" if view.regulators else "Only regulators"
        )
        if not view.regulators:
            self._leaders.value = ""

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        view = analysis.view
        if "cached" in changed:
            self._slider.min = analysis.cached.threshold
            self._slider.description = f"{sentences.strength_name(analysis)} ≥"
        tested = view.lags == "significant" or bool(analysis.lag_test)
        parts.offer(
            self._lags, {f"{name} pairs": name for name in ("all", "lagged", "significant")[: 2 + tested]}
        )
        parts.show(self._lags, analysis.cached.max_shift or view.lags != "all")
        if self._filters.children and changed != {"threshold"}:
            self._draw_filters(analysis)
        in_use = [
            view.target_dfdr,
            view.sign != "both",
            view.neighbourhood,
            view.max_chance,
            view.regulators,
            view.module,
        ]
        self._more.description = f"Filters ({count})" if (count := sum(map(bool, in_use))) else "Filters"
        rest = "".join(
            f" · {each}" for each in (sentences.chance(analysis), sentences.again(analysis)) if each
        )
        self._sentence.value = markup.span(sentences.count(analysis), "strong") + markup.span(rest, "plain")
        self._remark = " ".join(sentences.remarks(analysis))
        self._draw_jobs()

    def _draw_jobs(self) -> None:
        running = {
            text: done for name, text in _STEPS.items() if (done := self._hub.jobs.progress(name)) is not None
        }
        if (estimate := self._state.spurious.get(self._state.null)) and estimate.n_resamples > ROUGH_NULLS:
            running.pop(_STEPS["nulls"], None)  # It is the other null, which the sentence does not show.
        status = "".join(f"{text}… {done:.0%}" for text, done in running.items())
        self._remarks.value = markup.line(self._remark or status, "quiet")
