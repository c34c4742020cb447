"""One HTML page, with nothing to fetch, in which a colleague can explore the results without Python."""

import base64
import json
from importlib.resources import files

from lagnet_widgets._version import __version__
from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.figures import scripts, sentences
from lagnet_widgets.figures.edge_table import table_text
from lagnet_widgets.figures.findings import findings
from lagnet_widgets.figures.gene_rows import driver_rows, gene_rows
from lagnet_widgets.figures.methods import methods, references
from lagnet_widgets.preparing.checks import faults
from lagnet_widgets.writing.captions import caption
from lagnet_widgets.writing.report_data import report_data
from lagnet_widgets.writing.report_genes import every_listed, has_overview
from lagnet_widgets.writing.tables import settings

MOST_ROWS_PRINTED = 200
_GENES_PRINTED, _DRIVERS_SHOWN = 50, 25
_WIDGETS = {
    "graph": scripts.GRAPH,
    "chart": ("chart.js",),
    "lines": ("lines.js",),
    "search": ("search.js",),
    "table": ("table.js",),
    "modules": ("module_list.js",),
    "rows": ("rows.js",),
}


def _figures(analysis: Analysis) -> dict[str, tuple[str, str, str]]:
    """Each has a title, an SVG in base 64 and a caption."""
    from lagnet_widgets.writing.pictures import picture_bytes

    wanted = {
        "modules": (
            "The modules’ courses",
            (found := analysis._results.modules) and len(found.modules),
        ),
        "heat_map": ("Heat map", True),
        "errors": ("Chance at each threshold", len(analysis.cached)),
        "lag_test": ("Lag test", analysis.lag_test and analysis.network._links["lag"].any()),
        "tail": ("Is the network scale-free?", len(analysis.network)),
    }
    return {
        name: (
            title,
            base64.b64encode(picture_bytes(analysis, name, "svg", dpi=100)).decode(),
            caption(analysis, name),
        )
        for name, (title, has_content) in wanted.items()
        if has_content
    }


def report_bytes(analysis: Analysis) -> bytes:
    from jinja2 import Environment, StrictUndefined

    template = files(__package__).joinpath("report.html").read_text("utf-8")
    columns, rows = table_text(analysis, analysis.shown._subset(analysis._table_order()[:MOST_ROWS_PRINTED]))
    content, cut = report_data(analysis)
    drivers, results = analysis._results.drivers, (analysis._results.own_curves, analysis.differences)
    sources = {name: scripts.static(*parts) for name, parts in _WIDGETS.items()}
    page = Environment(autoescape=True, undefined=StrictUndefined).from_string(template)
    return page.render(
        data=analysis.data,
        version=__version__,
        design=sentences.design(analysis.with_view(page="overview") if analysis.curves else analysis),
        network_design=sentences.design(analysis.with_view(page="network")),
        findings=[sentence.partition(": ") for sentence in findings(analysis)],
        by_curves=analysis._results.follows_curves,
        curves=analysis.curves,
        overviewed=has_overview(analysis),
        genes=analysis.curves and gene_rows(analysis, every_listed(analysis).head(_GENES_PRINTED)),
        drivers=None if drivers is None else driver_rows(analysis, drivers.head(_DRIVERS_SHOWN)),
        n_drivers=0 if drivers is None else len(drivers),
        notes=dict.fromkeys([*analysis.data.notes, *(note for it in results if it for note in it.notes)]),
        count=sentences.count(analysis),
        headline=sentences.headline(analysis),
        remarks=sentences.remarks(analysis),
        strength=sentences.strength_name(analysis),
        warnings=[it.message for it in faults(analysis.data)],
        cut=cut,
        figures=_figures(analysis),
        methods=(paragraphs := methods(analysis)),
        references=references(paragraphs),
        settings={
            name: f"{value:.4g}" if isinstance(value, float) else value
            for name, value in settings(analysis).items()
        },
        columns=columns,
        rows=rows,
        total=len(analysis.shown),
        content=content,
        style=scripts.static("style.css"),
        widgets=json.dumps(sources).replace("<", "\\u003c"),
        script=scripts.static("report_views.js", "report_genes.js", "report.js"),
    ).encode(errors="backslashreplace")
