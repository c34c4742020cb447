"""Lays all the panels out on one state."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from lagnet_widgets import widgets as panels
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.workflow import Data
from lagnet_widgets.common.arguments import Seed
from lagnet_widgets.figures import sentences
from lagnet_widgets.preparing.checks import faults
from lagnet_widgets.reading.gene_sets import Targets
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.drawings import Drawing
from lagnet_widgets.widgets.panel import EVERY_VIEW, Panel
from lagnet_widgets.widgets.search import Search
from lagnet_widgets.widgets.snapshot import Pictured
from lagnet_widgets.widgets.state import Source, State
from lagnet_widgets.widgets.tabs import Tab, Tabs
from lagnet_widgets.writing.atomic import FilePath
from lagnet_widgets.writing.exports import FigureName, export
from lagnet_widgets.writing.graphs import to_networkx
from lagnet_widgets.writing.saved.file import load_analysis, save_analysis
from lagnet_widgets.writing.tables import TableName

if TYPE_CHECKING:
    from networkx import MultiGraph

_MODULES = Tab("Modules", "ModulesPanel", "Groups of genes with one course, in order of time")
_SHARED_TABS = {
    "heat_map": Tab("Heat map", "HeatMapPanel", "When is each gene high, and when low?"),
    "drivers": Tab("Regulators", "RegulatorsPanel", "Whose known targets respond?"),
    "samples": Tab("Samples", "SamplesPanel", "Is anything amiss, and what was done to the data?"),
}
_OVERVIEW_TABS = {"edge": _MODULES, **_SHARED_TABS}
_NETWORK_TABS = {
    "edge": Tab("Details", "EdgePanel", "What is known of the selected gene or pair"),
    "errors": Tab("Chance", "ErrorCurvesPanel", "How many relationships are chance at each threshold?"),
    "lag_test": Tab("Lag test", "LagTestPanel", "Test the lags by resampling"),
    "tail": Tab("Hubs", "TailPanel", "How many partners do genes have? Is the network scale-free?"),
    "modules": _MODULES,
    "compare": Tab("Repeat", "ComparePanel", "Does it show again in a repeat of the experiment?"),
    **_SHARED_TABS,
}


def _overview(state: State) -> Any:
    findings, curves, genes = (
        panel(state, _within="overview")
        for panel in (panels.FindingsPanel, panels.CurvesPanel, panels.GenesPanel)
    )
    main = parts.box("main", Tabs(state, _OVERVIEW_TABS, "overview"), parts.box("side", curves, genes))
    return parts.box("view overview", findings, main)


def _network(state: State) -> Any:
    # The graph is made first, so that it is the first to hear of each change.
    graph, traces, slider, table = (
        panel(state, _within="network")
        for panel in (panels.GraphPanel, panels.TracesPanel, panels.ThresholdPanel, panels.TablePanel)
    )
    side = parts.box("side", traces, Tabs(state, _NETWORK_TABS, "network"))
    return parts.box("view network", slider, parts.box("main", graph, side), table)


class _Views(Panel):
    """Each of the two views is made when it is first opened."""

    _kind = "views"
    _watches = frozenset({"page"})

    def _build(self) -> list[Any]:
        self._views: dict[str, Any] = {}
        self._body = parts.box("view")
        return [self._body]

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        if (page := analysis.view.page) not in self._views:
            self._views[page] = (_overview if page == "overview" else _network)(self._state)
        for name, view in self._views.items():
            parts.show(view, name == page)
        self._body.children = tuple(self._views.values())


class _Title(Drawing):
    _esm = markup.static("title.js")


class _About(Panel):
    """What the data are, their warnings, and the switch between the views."""

    _kind = "about"
    _watches = frozenset({"cached", "nulls", "modules", "page"})

    def _build(self) -> list[Any]:
        self._title = self._listening(_Title())
        return [self._title]

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        data = analysis.data
        # The check waits for a first result, and so for the first paint.
        found = faults(data) if analysis.spurious or analysis._results.modules or analysis.curves else []
        self._title.content = {
            "name": data.name,
            "design": sentences.design(analysis),
            "notes": "\n".join([data.summary, *data.notes]),
            "warnings": [each.message for each in found],
            "page": None if data.times is None else analysis.view.page,
        }


class Explorer(Pictured):
    """All the panels, linked, in two views. Prepared data open on the overview, and others on the network.

    Parameters
    ----------
    source
        Data, a network built your own way, a finished analysis, a `State` to share, or the path of a file,
        which is prepared first.
    rng
        The seed of the nulls and the lag test.
    compare
        Another experiment, in which each relationship is checked.
    targets
        Regulators' known targets, as for `find_drivers`.
    **settings
        First settings of the state, such as `threshold=0.93` or `lags="all"`.

    Examples
    --------
    >>> app = lw.Explorer(lw.datasets.yeast_cell_cycle_genes(), lags="all")
    >>> len(app.state.shown)
    466
    >>> app.close()
    """

    _figure = "overview"

    def __init__(
        self,
        source: Source | State,
        *,
        rng: Seed = 0,
        compare: Data | None = None,
        targets: Targets | None = None,
        **settings: Any,
    ) -> None:
        if isinstance(source, State):
            (state := source).update(**settings)
            if targets is not None:
                state._hub.use_targets(targets)
        else:
            state = State(source, rng=rng, targets=targets, **settings)
        if compare is not None:
            state.compare(compare)
        super().__init__(_dom_classes=["lagnet", "lagnet-explorer"])
        self._state, self._hub, self._owns_state = state, state._hub, state is not source
        self._fold = parts.box("fold")
        unfold = widgets.ToggleButton(description="Settings", tooltip="Change how the data are analysed")
        unfold.observe(lambda change: self._unfold(change["new"]), "value")
        views, about, search, exports = (
            panel(state, _within=EVERY_VIEW) for panel in (_Views, _About, Search, panels.ExportPanel)
        )
        header = parts.box("header", about, search, unfold, exports)
        self.children = (parts.stylesheet(self), header, self._fold, views)

    @property
    def state(self) -> State:
        """Everything on screen, to read, set and observe."""
        return self._state

    @classmethod
    def load(cls, path: FilePath) -> "Explorer":
        """Open a saved analysis as it was left.

        Parameters
        ----------
        path
            A file from `save` or `save_analysis`.

        Returns
        -------
        Explorer
        """
        return cls(load_analysis(path))

    def save(self, path: FilePath) -> Path:
        """Keep the data, network, view and all finished results in one file.

        Parameters
        ----------
        path
            By custom it ends in `.lagnet`.

        Returns
        -------
        Path
            The file.
        """
        return save_analysis(self._state.analysis, path)

    def export(
        self, path: FilePath, *, figure: FigureName = "graph", table: TableName = "relationships"
    ) -> Path:
        """Write what is on screen, as `lagnet_widgets.export` does. `state.wait()` awaits the estimates.

        Parameters
        ----------
        path
            Its ending chooses the format: .csv, .xlsx, .graphml, .cyjs, .html, .txt, .pdf, .svg or .png.
        figure
            For a picture: "modules", "selection", "heat_map", "graph", "traces", "errors", "lag_test", "tail"
            or "samples".
        table
            For a table: "relationships", "genes", "modules", "differences" or "drivers".

        Returns
        -------
        Path
            The file.
        """
        return export(self._state.analysis, path, figure=figure, table=table)

    def to_networkx(self) -> "MultiGraph[str]":
        """The relationships on screen as a graph.

        Returns
        -------
        networkx.MultiGraph
            As from `lagnet_widgets.to_networkx`.
        """
        return to_networkx(self._state.analysis)

    def close(self) -> None:
        """End the widgets and, unless the state was passed in, its background work."""
        if getattr(self, "_owns_state", False):
            self._state.close()
        super().close()

    def _unfold(self, opened: bool) -> None:
        if not self._fold.children:
            self._fold.children = (panels.SettingsPanel(self._state, _within=EVERY_VIEW),)
        parts.show(self._fold, opened)
