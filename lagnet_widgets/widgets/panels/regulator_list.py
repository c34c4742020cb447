"""The regulators whose known targets respond."""

from typing import Any

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.figures.gene_rows import driver_rows
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.drawings import Rows
from lagnet_widgets.widgets.panel import TIMING, Panel

_INVITATION = (
    "Which regulators drive this response? Give their known targets, as a table with the columns source and "
    "target, or as a GMT file."
)
_READING = (
    "Regulators with more targets among these genes than chance gives, the clearest first. One whose own RNA "
    "is flat may be switched on as a protein."
)


class RegulatorsPanel(Panel):
    """A click selects the regulator or, if it was not measured, its targets."""

    _kind = "regulators"
    _watches = TIMING | {"targets"}

    def _build(self) -> list[Any]:
        self._text, self._rows = parts.text(), self._listening(Rows())
        return [self._text, self._rows, self._upload("Upload targets…", self._hub.use_targets)]

    def _act(self, message: dict[str, Any]) -> None:
        if (drivers := self._state.analysis._results.drivers) is not None and "row" in message:
            row = drivers.iloc[message["row"]]
            self._state.selected_genes = row["gene"] or row["targets"]
            self._rows.selected = [message["row"]]

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        drivers, given = analysis._results.drivers, analysis._results.targets is not None
        self._text.value = markup.line(_READING, "quiet") if given else markup.line(_INVITATION)
        parts.show(self._rows, drivers is not None)
        if drivers is not None:
            empty = "No regulator’s targets stand out among the responding genes."
            self._rows.content = driver_rows(analysis, drivers) | {"empty": empty}
