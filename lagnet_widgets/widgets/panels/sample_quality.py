"""The samples, what `check` finds in them, and the ways to mend that."""

from itertools import chain
from typing import Any

import ipywidgets as widgets

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.display import shortened
from lagnet_widgets.figures.lines import Line, Part, plain
from lagnet_widgets.figures.sample_check import sample_charts
from lagnet_widgets.preparing.checks import Suspicion, faults
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.drawings import Charts, Lines
from lagnet_widgets.widgets.panel import Panel
from lagnet_widgets.widgets.remedies import on_screen

_BUTTONS = {
    "counts": "Normalise",
    "outlier": "Drop it",
    "alternating": "Remove it",
    "shared_pattern": "Remove it",
}


def _finding(found: Suspicion) -> Line:
    said = [Part(f"{found.message} {found.advice}")]
    if found.remedy:
        changes = found.remedy | ({"log": None} if found.kind == "counts" else {})
        button = _BUTTONS.get(found.kind) or f"Keep {found.remedy['genes']}"
        said.append(Part(button, "button", {"prepare": changes}))
    return Line(said, "warning")


class SamplesPanel(Panel):
    """What is amiss in the samples. Drop one, or remove a pattern, and undo that."""

    _kind, _figure = "samples", "samples"
    _watches = frozenset({"cached", "curves", "differences"})
    _job_names = ("prepare",)

    def _build(self) -> list[Any]:
        self._findings, self._charts, self._notes = self._listening(Lines()), Charts(), parts.text("notes")
        self._sample = widgets.Dropdown(description="sample", _dom_classes=["lagnet-sample"])
        drop, self._undo = widgets.Button(description="Drop"), widgets.Button(description="Undo")
        drop.on_click(lambda _: self._attempt(lambda: self._hub.prepare(drop=[self._sample.value])))
        self._undo.on_click(lambda _: self._attempt(self._hub.undo))
        self._status = parts.text("status")
        controls = parts.box("row", self._sample, drop, self._undo, self._status)
        return [controls, self._findings, self._charts, self._notes]

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        data = analysis.data
        self._findings.draw(
            list(map(_finding, faults(data))) or [plain("Nothing seems amiss in the samples.")]
        )
        self._charts.draw(sample_charts(data))
        labels = data.samples.index
        parts.offer(self._sample, {shortened(label, 30): label for label in labels})
        self._sample.index = self._sample.index or 0
        self._undo.disabled = not self._hub.earlier
        assumed = (each.notes for each in (analysis.curves, analysis.differences) if each)
        self._notes.value = markup.bullets(map(on_screen, dict.fromkeys(chain(data.notes, *assumed))))

    def _draw_jobs(self) -> None:
        self._status.value = markup.span(
            "working…" * (self._hub.jobs.progress("prepare") is not None), "quiet"
        )
