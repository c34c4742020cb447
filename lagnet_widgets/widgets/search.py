"""The box that finds genes."""

from typing import Any

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.data.gene_search import find_genes, suggest_genes
from lagnet_widgets.widgets import markup
from lagnet_widgets.widgets.drawings import Drawing
from lagnet_widgets.widgets.panel import Panel

_MOST_SUGGESTED, _MOST_ABSENT = 8, 4


class _Box(Drawing):
    _esm = markup.static("search.js")


class Search(Panel):
    """Selects any gene that was measured, in the network or not, and says which names it does not know."""

    _kind = "finder"
    _watches = frozenset({"cached", "selected_genes"})

    def _build(self) -> list[Any]:
        self._box = self._listening(_Box(_dom_classes=["lagnet-search"]))
        self._found: tuple[str, ...] = ()
        return [self._box]

    def _act(self, message: dict[str, Any]) -> None:
        data = self._state.analysis.data
        if "suggest" in message:
            suggestions = suggest_genes(data, message["suggest"], _MOST_SUGGESTED, measured=True)
            self._box.send(message | {"suggestions": suggestions})
        elif text := message["find"].strip():
            genes, absent = find_genes(data, text, measured=True)
            if genes:
                self._found = genes
                self._state.update(selected_genes=genes)
            more = [f"And {len(absent) - _MOST_ABSENT} more."] if len(absent) > _MOST_ABSENT else []
            self._box.content = {"absent": " ".join([*absent[:_MOST_ABSENT], *more])}
        else:
            self._box.content = {}

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        if "cached" in changed or analysis.view.selected_genes != self._found:
            self._box.content = {}
