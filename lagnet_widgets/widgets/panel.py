"""What all panels share: following the state, binding controls to it, and showing failures."""

from collections.abc import Callable
from typing import Any, ClassVar

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.results import KINDS, TIMED
from lagnet_widgets.analysis.view import FILTERS, LAG_SETTINGS, SETTINGS
from lagnet_widgets.common.arguments import check_type
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.jobs import explain
from lagnet_widgets.widgets.snapshot import Pictured
from lagnet_widgets.widgets.state import State
from lagnet_widgets.widgets.upload import Upload

EVERYTHING = frozenset({*SETTINGS, *KINDS, "cached", "jobs"})
SELECTION = frozenset({"selected_genes", "selected_edge"})
# What `analysis.shown` can depend on.
SHOWN = (
    SELECTION
    | FILTERS
    | LAG_SETTINGS
    | {"cached", "threshold", "lag_tests", "evidence", "comparison", "modules", "curves"}
)
COLOURS = frozenset({"cached", "colour_by", "layout", "modules"})
TIMING = frozenset({"cached", *TIMED})
EVERY_VIEW = "every view"


_PARAMETERS = """

    Parameters
    ----------
    state
        A `State`, such as an Explorer's. Panels on one state are linked.
    """


class Panel(Pictured):
    _kind: ClassVar[str]
    _watches: ClassVar[frozenset[str]]  # the changes that call for `_draw`
    _job_names: tuple[str, ...] = ()  # the jobs whose failures show here

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__doc__ = f"{cls.__doc__}{_PARAMETERS}"

    def __init__(self, state: State, *, _within: str | None = None) -> None:
        # `_within` is the Explorer's view that holds the panel, or EVERY_VIEW. None if it stands alone.
        check_type("state", state, State, "Use State(data) or app.state.")
        super().__init__(_dom_classes=["lagnet", "lagnet-panel", f"lagnet-{self._kind}"])
        self._state, self._hub, self._within = state, state._hub, _within
        self._bound: list[tuple[Any, str]] = []
        self._drawing = False
        self._missed: set[str] = set()  # the changes that were not drawn while it was hidden
        self.observe(self._catch_up, "_dom_classes")
        self._failure = ""
        self._problems = parts.text("problems")
        # Each copy of the stylesheet restyles the whole page, so panels in an Explorer share its one.
        styles = [] if _within else [parts.stylesheet(self)]
        with self._hub.changing():
            self.children = (*styles, *self._build(), self._problems)
            self._hub.listeners.append(self._hear)
            self._hear(set(EVERYTHING))

    @property
    def state(self) -> State:
        """What the panel shows and sets."""
        return self._state

    def close(self) -> None:
        """End the panel's widgets. The state lives on."""
        if hasattr(self, "_hub"):
            with self._hub.changing():
                if self._hear in self._hub.listeners:
                    self._hub.listeners.remove(self._hear)
        super().close()

    def _listening(self, widget: Any) -> Any:
        """One of our own widgets, whose messages go to `_act`."""
        widget.on_msg(lambda _, message, buffers: self._attempt(lambda: self._act(message)))
        return widget

    def _upload(self, label: str, use: Callable[[bytes], object]) -> Upload:
        """A button for a text file. Several are read as one."""
        return Upload(
            lambda files: self._attempt(lambda: use(b"\n".join(files.values()))), self._refuse, label
        )

    def _act(self, message: dict[str, Any]) -> None:
        """Do what a click in one of our own widgets asks."""
        if "select" in message:
            self._state.update(**message["select"])
        elif "prepare" in message:
            self._hub.prepare(**message["prepare"])
        elif "open" in message:
            self._state.update(selected_module=message["open"])

    def _build(self) -> list[Any]:
        raise NotImplementedError

    def _draw(self, analysis: Analysis, changed: set[str]) -> None:
        raise NotImplementedError

    def _draw_jobs(self) -> None:
        """Show the progress of background work."""

    def _catch_up(self, change: Any) -> None:
        """A hidden panel does no work, and catches up when it is shown."""
        with self._hub.changing():
            self._hear(set())

    def _bind(self, control: Any, setting: str) -> Any:
        self._bound.append((control, setting))
        control.add_class(f"lagnet-set-{setting}")
        control.observe(lambda change: self._from_control(control, setting, change["new"]), "value")
        return control

    def _from_control(self, control: Any, setting: str, value: Any) -> None:
        # A slider in the browser snaps to its stops, and reports that as if the user had moved it.
        if parts.as_shown(control, value) != parts.as_shown(control, getattr(self._state, setting)):
            self._set(**{setting: parts.value_of(parts.as_shown(control, value))})

    def _set(self, **settings: Any) -> None:
        self._attempt(lambda: self._state.update(**settings))

    def _attempt(self, action: Callable[[], object]) -> None:
        """Act for the user. A refusal shows in the panel, and the controls go back to the truth."""
        try:
            with self._hub.changing():
                if not self._drawing:
                    self._failure = ""
                    action()
                    # The browser waits for each answer, so its changes need no pacing.
                    self._hub.pacer.flush()
                    self._show_problems()
        except Exception as error:
            with self._hub.changing():
                self._hear({setting for _, setting in self._bound})
                self._failure = explain(error)
                self._show_problems()

    def _hear(self, changed: set[str]) -> None:
        changed, self._missed = changed | self._missed, set()
        if parts.HIDDEN in self._dom_classes or self._within not in (None, EVERY_VIEW, self._state.page):
            self._missed = changed
            return
        was_drawing, self._drawing = self._drawing, True
        try:
            analysis = self._state.analysis
            if changed & self._watches:
                self._failure = ""
                self._draw(analysis, changed)
            for control, setting in self._bound:
                if setting in changed or "cached" in changed:
                    parts.show_value(control, getattr(analysis.view, setting))
            if "jobs" in changed:
                self._draw_jobs()
        except Exception as error:
            self._failure = explain(error)
        finally:
            self._drawing = was_drawing
        self._show_problems()

    def _refuse(self, message: str) -> None:
        self._failure = message
        self._show_problems()

    def _show_problems(self) -> None:
        failures = [self._failure, *(self._hub.jobs.errors.get(name, "") for name in self._job_names)]
        self._problems.value = "".join(markup.line(failure, "error") for failure in failures)
