"""Downloads what is on screen."""

from typing import Any

import anywidget
import traitlets

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.results import KINDS
from lagnet_widgets.widgets import markup
from lagnet_widgets.widgets.panel import Panel
from lagnet_widgets.writing.exports import Offer, offered_bytes, offers
from lagnet_widgets.writing.saved.file import SUFFIX

_SAVED = Offer("analysis", "The whole analysis, to open later", {f"{SUFFIX} file": SUFFIX})


class _Downloads(anywidget.AnyWidget):
    _esm = markup.static("export.js")
    offers: Any = traitlets.List().tag(sync=True)
    busy = traitlets.Bool().tag(sync=True)


class ExportPanel(Panel):
    """Downloads a table, the graph, a figure, the report or the saved analysis."""

    _kind = "export"
    _watches = frozenset({"cached", *KINDS})

    def _build(self) -> list[Any]:
        self._job_names = (f"export-{self.model_id}",)
        self._downloads = self._listening(_Downloads())
        return [self._downloads]

    def _act(self, message: dict[str, Any]) -> None:
        analysis = self._state.analysis
        self._hub.jobs.start(
            self._job_names[0],
            lambda **_: offered_bytes(analysis, message["name"], message["suffix"]),
            # The request names the view that asked, so that a second view does not download a second copy.
            lambda content: self._downloads.send(message, buffers=[content]),
        )

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        self._downloads.offers = [*offers(analysis), _SAVED]

    def _draw_jobs(self) -> None:
        self._downloads.busy = self._hub.jobs.progress(self._job_names[0]) is not None
