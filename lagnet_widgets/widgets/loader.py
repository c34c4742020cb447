"""From a user's own file to the Explorer."""

import base64
import io
import os
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import pandas as pd

from lagnet_widgets import datasets
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.common.display import as_text, counted, with_unit
from lagnet_widgets.common.errors import DataWarning, InputError, Message
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import declared
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.preparing.checks import faults
from lagnet_widgets.preparing.prepare import read_as_asked, reading_for
from lagnet_widgets.preparing.preparing_options import PreparingOptions
from lagnet_widgets.reading.reader import previewed, without_endings
from lagnet_widgets.reading.reading_options import Reading
from lagnet_widgets.widgets import markup, parts
from lagnet_widgets.widgets.explorer import Explorer
from lagnet_widgets.widgets.jobs import explain
from lagnet_widgets.widgets.reading_controls import AVERAGE, POOL, ReadingControls, understood_as
from lagnet_widgets.widgets.remedies import on_screen
from lagnet_widgets.widgets.snapshot import display_with_stand_in, keep_pictured, stand_in
from lagnet_widgets.widgets.upload import Attachment, Upload, as_source, path_box
from lagnet_widgets.writing.atomic import FilePath
from lagnet_widgets.writing.saved.file import SUFFIX, load_analysis, read_saved
from lagnet_widgets.writing.tables import _inert

_ROWS, _COLUMNS, _SAMPLES = 3, 9, 300


def _corner(data: Expression) -> str:
    values = data.values.iloc[:_ROWS, :_COLUMNS].set_axis(data.labels.iloc[:_ROWS].tolist())
    labels = (
        values.columns if data.times is None else [with_unit(time, data.time_unit) for time in data.times]
    )
    rows = [[gene, *(f"{value:.4g}" for value in row)] for gene, *row in values.itertuples()]
    return markup.grid([["gene", *labels[:_COLUMNS]], *rows])


def _sample_table(samples: pd.DataFrame) -> str:
    """With a link to the same as a sample sheet."""
    sheet = base64.b64encode(
        _inert(samples.assign(time=samples["time"].map(as_text)).reset_index())
        .to_csv(index=False)
        .encode("utf-8-sig")
    ).decode()
    link = f'<a download="samples.csv" href="data:text/csv;base64,{sheet}">Download as a sheet</a>'
    in_order = samples.sort_values(["condition", "time"], kind="stable")
    unit, shown = samples["unit"].iloc[0], in_order.head(_SAMPLES).map(as_text).drop(columns="unit")
    shown = shown.loc[:, (shown != "").any() | (shown.columns == "time")]
    rows = shown.assign(time=shown["time"].replace("", "none")).itertuples()
    headings = [f"time ({unit})" if it == "time" and unit else it for it in shown.columns]
    title = markup.span(counted(len(samples), "sample"), "strong")
    return f"{title} · {link} to correct it{markup.grid([['sample', *headings], *rows])}"


def _read(
    file: tuple[str, str | bytes], given: dict[str, Any], prepared: bool, reading: Reading | None = None
) -> Expression:
    name, content = file
    pooled, series = given.get("series") is POOL, given.get("series")
    given = given | {"series": None if pooled else series}
    reading = reading or reading_for(given, prepared=prepared)
    reading.options["series"] = given["series"]
    title = without_endings(name) + f", {series}" * isinstance(series, str)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return read_as_asked(content, reading, given, title, Notes(), prepared=prepared, pooled=pooled)


class Loader(parts.Owner):
    """Reads an uploaded file or a path, shows how it was understood, and opens the Explorer on it.

    Parameters
    ----------
    path
        A file to start with: data, or a saved analysis. Data are prepared unless that box is cleared.
    allow_paths
        False leaves out the path box, for pages whose visitors may not read the server's files.
    """

    def __init__(self, path: FilePath | None = None, *, allow_paths: bool = True) -> None:
        super().__init__(_dom_classes=["lagnet"])
        self._file: tuple[str, str | bytes] | None = None  # a name, and the path or the content
        self._source: Expression | Analysis | None = None
        self._explorer: Explorer | None = None
        self._displays: list[Any] = []
        self._controls = ReadingControls(declared(PreparingOptions), lambda: self._attempt(self._read))
        self._raw, self._result, self._message = (
            parts.text(),
            parts.text("understood"),
            parts.text("problems"),
        )
        self._explore = widgets.Button(description="Explore", button_style="primary")
        self._explore.on_click(lambda _: self._attempt(self.explore))
        self._series: tuple[str, ...] = ()
        self._attached = {
            "samples": Attachment("sheet", "a sample sheet", self._sheet_changed, self._refuse, allow_paths),
            "names": Attachment(
                "names", "gene names", lambda: self._attempt(self._read), self._refuse, allow_paths
            ),
        }
        self._attachments = parts.box("row", *(each.box for each in self._attached.values()))
        self._samples = parts.text("sample-table")
        outcome = parts.box("outcome", self._result, self._samples)
        self._details = parts.box(
            "details", self._raw, self._attachments, self._controls.box, self._explore, outcome
        )
        self._reopen = widgets.Button(description="Change how it is read")
        self._reopen.on_click(lambda _: self._show_details(True))
        self._show_details(False)

        self._path = []
        if allow_paths:
            self._path = [
                path_box("path", "or the path of a file or folder", self._open_path, os.fspath(path or "")),
                widgets.Button(description="Open"),
            ]
            self._path[1].on_click(lambda _: self._open_path(self._path[0].value))
        upload = Upload(self._open_upload, self._refuse)
        example = widgets.Button(description="Yeast example")
        example.on_click(lambda _: self._attempt(self._explore_example))
        ways = [upload, *self._path, example, self._reopen]
        styles = parts.stylesheet(self), parts.text("style", f"<style>{markup.static('loader.css')}</style>")
        self._panel = parts.box(
            "panel loader", *styles, parts.box("row", *ways), self._message, self._details
        )
        self._panel.add_class("lagnet")
        self.children: tuple[Any, ...] = (self._panel,)
        if path is not None:
            self._open_path(os.fspath(path))

    @property
    def data(self) -> Expression | None:
        """The data as now understood, or None."""
        return self._source.data if isinstance(self._source, Analysis) else self._source

    @property
    def explorer(self) -> Explorer | None:
        """The Explorer that was last opened."""
        return self._explorer

    def explore(self) -> Explorer:
        """Press the Explore button.

        Returns
        -------
        Explorer
            The one that now shows below the loader.
        """
        if self._source is None:
            raise InputError(
                "There are no data to explore yet. Open a file, and settle what its message asks."
            )
        previous, self._explorer = self._explorer, Explorer(self._source)
        self._offer_others(self._explorer)
        keep_pictured(self._explorer, self._displays)
        self.children = (self._panel, self._explorer)
        self._show_details(False)
        if previous is not None:
            previous.close()
        return self._explorer

    def _ipython_display_(self) -> None:
        said = f"Read as: {self.data.summary}. " if self.data else ""
        displays = display_with_stand_in(
            self._repr_mimebundle_(), lambda: stand_in(self, f"{said}Run this cell to use the loader.")
        )
        self._displays += displays
        if self._explorer:
            keep_pictured(self._explorer, displays)

    def _start(self) -> None:
        """Go straight to the Explorer, unless the file first needs a choice."""
        if self._file is None or self._source is not None:
            self._attempt(self.explore if self._file else self._explore_example)

    def _offer_others(self, explorer: Explorer) -> None:
        if self._file is None or isinstance(self._source, Analysis):
            return
        hub, given = explorer.state._hub, self._given()
        given |= dict.fromkeys(given.keys() & {"drop", "keep"}, ())
        for series in self._series if isinstance(given.get("series"), str) else ():
            if series != given["series"]:
                name = f"{without_endings(self._file[0])}, {series}"
                hub.others[name] = partial(
                    _read, self._file, given | {"series": series}, self._controls.prepare.value
                )
                if series == self._controls.compare.value:
                    hub.compare(hub.others[name])

    def _sheet_changed(self) -> None:
        self._controls.reset(columns_only=True)
        self._attempt(self._read)

    def _open_path(self, text: str) -> None:
        # Windows puts quotes round a copied path.
        if path := text.strip().strip('"'):
            self._attempt(lambda: self._open(Path(path).name, path))

    def _open_upload(self, files: dict[str, bytes]) -> None:
        if self._path:
            self._path[0].value = ""
        self._attempt(lambda: self._open(*as_source(files)))

    def _open(self, name: str, content: str | bytes) -> None:
        self._file = (name, content)
        for each in self._attached.values():
            each.clear()
        self._controls.reset()
        self._read()

    def _explore_example(self) -> None:
        self._file, self._source = None, datasets.yeast_or_shipped(missing="fill")
        self.explore()

    def _read(self) -> None:
        assert self._file is not None
        name, content = self._file
        self._source, self._result.value = None, markup.line(f"Reading {name}…", "quiet")
        saved = name.lower().endswith(SUFFIX)
        for part in (self._raw, self._attachments, self._controls.box, self._samples):
            parts.show(part, not saved)
        self._show_details(True)
        try:
            if saved:
                self._source = (
                    load_analysis(content)
                    if isinstance(content, str)
                    else read_saved(io.BytesIO(content), name)
                )
            else:
                self._source = self._preview(self._file)
        finally:
            self._describe()

    def _given(self) -> dict[str, Any]:
        given = self._controls.options() | {
            name: it.file[1] for name, it in self._attached.items() if it.file
        }
        return given | ({"series": list(self._series)} if given.get("series") is AVERAGE else {})

    def _preview(self, file: tuple[str, str | bytes]) -> Expression:
        given, prepared = self._given(), self._controls.prepare.value
        found, reading = previewed(
            partial(reading_for, given, prepared=prepared), partial(_read, file, given, prepared)
        )
        self._series = reading.series
        self._controls.offer(
            reading, found.expression._reference if isinstance(found.expression, Runs) else None
        )
        self._samples.value = "" if found.samples is None else _sample_table(found.samples)
        top = markup.grid(row[:_COLUMNS] for row in found.rows[: _ROWS + 1]) if found.rows else ""
        names = " with ".join(
            name for name, _ in filter(None, [file, *(it.file for it in self._attached.values())])
        )
        self._raw.value = (
            markup.span(names, "strong") + markup.span(f" {understood_as(found)}", "quiet") + top
        )
        if found.expression is None:
            message = Message(str(found.error))
            self._controls.unfold(message)
            raise InputError(message)
        return found.expression

    def _describe(self) -> None:
        data = self.data
        self._explore.disabled = data is None
        self._result.value = ""
        if data is not None:
            said = ["If the times are in a sample sheet, add it above."] * (data.times is None)
            said += [each.message for each in faults(data)]
            self._result.value = (
                markup.span(f"Read as: {data.summary}", "strong")
                + "".join(markup.line(on_screen(each), "warning") for each in said)
                + markup.bullets(map(on_screen, data.notes))
                + _corner(data._runs[0])
            )

    def _show_details(self, visible: bool) -> None:
        parts.show(self._details, visible)
        parts.show(self._reopen, not visible and self._file)

    def _attempt(self, action: Callable[[], object]) -> None:
        self._message.value = ""
        try:
            action()
        except Exception as error:
            self._refuse(explain(error))

    def _refuse(self, message: str) -> None:
        self._message.value = markup.line(on_screen(message), "error")


def started_loader(path: str | None) -> Loader:
    """For `lagnet app`. Its page needs no way to read other files."""
    loader = Loader(path, allow_paths=False)
    loader._start()
    return loader
