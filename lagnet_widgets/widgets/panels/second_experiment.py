"""Does it show again in another experiment?"""

from functools import partial
from typing import Any

import ipywidgets as widgets

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.workflow import Data
from lagnet_widgets.common.display import counted, shortened
from lagnet_widgets.figures import sentences
from lagnet_widgets.preparing.prepare import prepare
from lagnet_widgets.reading.reader import Source, preview
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.panel import SHOWN, Panel
from lagnet_widgets.widgets.upload import Upload, as_source

_INVITATION = (
    "The best evidence for a relationship is a repeat of the experiment. Choose one, and each relationship "
    "is checked there at the same delay. This does not tell how two conditions differ."
)


def _read(source: Source, name: str, series: str | None) -> Data:
    return prepare(source, genes="all", series=series, name=", ".join(filter(None, [name, series])))


class ComparePanel(Panel):
    """Checks each relationship in another experiment."""

    _kind = "compare"
    _watches = SHOWN
    _job_names = ("comparison",)

    def _build(self) -> list[Any]:
        self._other = widgets.Dropdown(description="repeat", _dom_classes=["lagnet-other"])
        self._stretch = parts.checkbox(
            "its cycle is faster or slower", "Estimate how much longer delays are there"
        )
        for control in (self._other, self._stretch):
            control.observe(lambda _: self._attempt(self._compare), "value")
        only = parts.checkbox("only those that show again", "Hide the others")
        self._options = parts.box("row", self._bind(only, "recurring"), self._stretch)
        self._result, self._status = parts.text("result"), parts.text("status")
        upload = Upload(lambda files: self._attempt(lambda: self._offer(files)), self._refuse)
        return [parts.box("row", self._other, upload, self._status), self._options, self._result]

    def _offer(self, files: dict[str, bytes]) -> None:
        name, source = as_source(files)
        offered = preview(source).series
        for series in offered or (None,):
            self._hub.others[", ".join(filter(None, [name, series]))] = partial(_read, source, name, series)
        self._list(None if offered else name)
        self._compare()

    def _list(self, chosen: str | None) -> None:
        """Quietly, as the change is not the user's."""
        was_drawing, self._drawing = self._drawing, True
        names = {shortened(name, 40): name for name in self._hub.others}
        parts.offer(self._other, {"choose…" if names else "nothing yet": parts.NOTHING} | names)
        parts.show_value(self._other, chosen)
        self._drawing = was_drawing

    def _compare(self) -> None:
        other = self._hub.others.get(self._other.value)
        self._hub.compare(other, "estimate" if self._stretch.value else 1.0)

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        comparison, counts = analysis._results.comparison, analysis._recurrence()
        parts.show(self._options, comparison or analysis.view.recurring)
        if "comparison" in changed:
            name = (comparison.other.name or "the other experiment") if comparison else None
            if comparison and name and name not in self._hub.others:
                self._hub.others[name] = lambda: comparison.other
            self._list(name)
            self._stretch.value = bool(comparison and comparison._estimated)
        if comparison is None or counts is None:
            self._result.value = markup.line(_INVITATION, "quiet")
            return
        lines = [f"{note[0].upper()}{note[1:]}." for note in comparison._notes()]
        if counts.n_untested:
            lines.append(
                f"{counted(counts.n_untested, 'relationship')} cannot be tested, for lack of a gene or a "
                "delay there."
            )
        lines.append("To show again is to have r above 0.5 there, with the same sign. Those are drawn thick.")
        self._result.value = markup.line(sentences.again(analysis), "strong") + markup.line(
            " ".join(lines), "quiet"
        )

    def _draw_jobs(self) -> None:
        busy = self._hub.jobs.progress("comparison") is not None
        self._status.value = markup.span("comparing…" * busy, "quiet")
