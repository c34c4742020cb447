"""Leaves a picture and a sentence in the notebook, for readers who have no kernel."""

import base64
import os
from collections.abc import Callable
from contextlib import suppress
from html import escape
from typing import Any, ClassVar

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.figures import sentences
from lagnet_widgets.figures.findings import findings
from lagnet_widgets.widgets import parts
from lagnet_widgets.widgets.hub import Hub
from lagnet_widgets.widgets.pacing import later

_REST_SECONDS = 2.0
_LONGEST_WAIT = 60
# In a reopened notebook, the picture takes the place of Jupyter's "model not found".
_STYLE = "<style>.jp-OutputArea-child:has(+ * .lagnet-snapshot):not(:has(.lagnet)){display:none}</style>"


def _is_unattended() -> bool:
    """nbconvert and papermill take no input, and hear nothing once a cell has ended."""
    from IPython.core.getipython import get_ipython

    kernel: Any = getattr(get_ipython(), "kernel", None)
    request = kernel.get_parent() if hasattr(kernel, "get_parent") else {}
    return request.get("content", {}).get("allow_stdin") is False


def stand_in(widget: Any, sentence: str, picture: bytes = b"") -> dict[str, str]:
    """An output that is hidden while the widget is on the page."""
    bundle, content = {"text/plain": sentence}, f"<p>{escape(sentence)}</p>"
    if picture:
        bundle["image/png"] = base64.b64encode(picture).decode()
        content += f'<img alt="{escape(sentence)}" src="data:image/png;base64,{bundle["image/png"]}">'
    classes = f"lagnet-snapshot lagnet-snapshot-{widget.model_id} tex2jax_ignore mathjax_ignore"
    return bundle | {"text/html": f'<div class="{classes}">{_STYLE * bool(picture)}{content}</div>'}


def display_with_stand_in(live: dict[str, Any], bundle: Callable[[], dict[str, str]]) -> list[Any]:
    """Gives the stand-in's handle, if it can be updated later."""
    from IPython.display import display

    display(live, raw=True)
    if "VOILA_KERNEL_ID" in os.environ or "VOILA_PREHEAT" in os.environ:
        return []
    handle = display(bundle(), raw=True, display_id=True)
    return [handle] if handle and not _is_unattended() else []


class Pictured(parts.Owner):
    """The picture is an output of its own, so that redrawing it leaves the live widget alone."""

    _figure: ClassVar[str] = "graph"
    _hub: Hub

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._displays: list[Any] = []
        self._call_off: Callable[[], object] = lambda: None

    def close(self) -> None:
        """End the widgets."""
        if getattr(self, "_displays", None):
            with self._hub.changing():
                self._displays.clear()
                self._hub.listeners.remove(self._redraw_at_rest)
                self._call_off()
        super().close()

    def __repr__(self) -> str:
        name = type(self).__name__
        return f"{name}: {sentences.headline(self._hub.analysis)}" if hasattr(self, "_hub") else name

    def _ipython_display_(self) -> None:
        def bundle() -> dict[str, str]:
            if unattended := _is_unattended():
                self._hub.painted.set()
                self._hub.jobs.wait(_LONGEST_WAIT)
            return self._bundle(self._hub.analysis, pictured=unattended)

        if self.comm is not None:
            keep_pictured(self, display_with_stand_in(self._repr_mimebundle_(), bundle))

    def _redraw_at_rest(self, changed: set[str]) -> None:
        self._call_off()
        if self._hub.jobs.idle:
            self._call_off = later(_REST_SECONDS, self._redraw)

    def _redraw(self) -> None:
        bundle = self._bundle(analysis := self._hub.analysis, pictured=True)
        for handle in list(self._displays) if analysis is self._hub.analysis else ():
            handle.update(bundle, raw=True)

    def _bundle(self, analysis: Analysis, *, pictured: bool) -> dict[str, str]:
        picture, on_overview = b"", self._figure == "overview" == analysis.view.page
        with suppress(InputError):  # There may be nothing to draw.
            if pictured:
                from lagnet_widgets.writing.pictures import picture_bytes

                picture = picture_bytes(analysis, "modules" if on_overview else self._figure, "png", dpi=90)
        words = " ".join(findings(analysis)) if on_overview else sentences.headline(analysis)
        return stand_in(self, f"{analysis.data.summary}: {words}", picture)


def keep_pictured(widget: Pictured, displays: list[Any]) -> None:
    """Redraw these outputs whenever the widget has come to rest."""
    if displays:
        with widget._hub.changing():
            if not widget._displays:
                widget._hub.listeners.append(widget._redraw_at_rest)
            widget._displays += displays
            widget._redraw_at_rest(set())
