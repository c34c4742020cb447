"""Saves an analysis, and opens it again."""

import io
import json
import zipfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from lagnet_widgets._version import __version__
from lagnet_widgets.analysis.analysis import Analysis, check_analysis
from lagnet_widgets.analysis.results import KINDS, Results
from lagnet_widgets.analysis.view import SETTINGS, View, changed_view
from lagnet_widgets.common import limits
from lagnet_widgets.common.arguments import check_whole
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.runs import Runs
from lagnet_widgets.network.criterion import TOLERANCE, checked_criterion, values_to_compare
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.scanning.scan import LINK
from lagnet_widgets.timing.curves import fit_curves
from lagnet_widgets.writing.atomic import FilePath, write_atomically
from lagnet_widgets.writing.saved.codecs import check_strengths, describe_results, most_edges, read_results
from lagnet_widgets.writing.saved.data import describe_data, read_data
from lagnet_widgets.writing.saved.encoding import Arrays, Json, read_array, require, unpacked
from lagnet_widgets.writing.saved.migrations import VERSION, migrated
from lagnet_widgets.writing.tables import condition_of

FORMAT = "lagnet-analysis"
SUFFIX = ".lagnet"
# An analysis holds its null networks besides the data, so it may be larger than any data file.
_SIZE_IN_DATA_FILES = 20
# Nothing vouches for the manifest's size. Real ones pack about fivefold.
_SMALL_MANIFEST, _MANIFEST_PACKING = 30_000_000, 100


def saved_bytes(analysis: Analysis) -> bytes:
    check_analysis(analysis)
    arrays: Arrays = {"edges": analysis.cached._links}
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": __version__,
        "seed": analysis.seed,
        "data": describe_data(analysis.data, arrays),
        "condition": condition_of(analysis),
        "network": asdict(analysis.cached._criterion),
        "view": asdict(analysis.view),
        "results": describe_results(analysis._results, arrays),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("manifest.json", json.dumps(manifest, allow_nan=False, default=str))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


def save_analysis(analysis: Analysis, path: FilePath) -> Path:
    """Keep the data, curves, network, other results and view in one file, which later releases will open.

    Parameters
    ----------
    analysis
        From `analyse`, or an Explorer's `state.analysis`.
    path
        By custom it ends in `.lagnet`. A file that is there is replaced, whole or not at all.

    Returns
    -------
    Path
        The file.

    Examples
    --------
    >>> analysis = lw.analyse(lw.datasets.yeast_cell_cycle_genes(), n_nulls=2)
    >>> len(lw.load_analysis(lw.save_analysis(analysis, "yeast.lagnet")).shown)
    149
    """
    return write_atomically(path, saved_bytes(analysis))


class _Unreadable(InputError):
    """The file is whole, but not one that this version can open."""


def _read_network(archive: zipfile.ZipFile, manifest: Json, experiment: Expression) -> Network:
    data = experiment if manifest["condition"] is None else cast(Runs, experiment)[manifest["condition"]]
    criterion = checked_criterion(data, **manifest["network"])
    links = read_array(archive, "edges", most_edges(data, criterion), LINK, or_fewer=True)
    genes = len(data.genes)
    for name, end in (("source", genes), ("target", genes), ("lag", criterion.max_lag + 1)):
        require(((links[name] >= 0) & (links[name] < end)).all(), f"an edge's {name} is out of range")
    require((np.abs(links["shift"]) <= criterion.max_shift).all(), "an edge's shift is out of range")
    require((np.abs(links["r"]) <= 1 + TOLERANCE).all(), "an edge's r is out of range")
    require((links["source"] != links["target"]).all(), "an edge joins a gene to itself")
    check_strengths(links["strength"][::-1], criterion.threshold, "the edges")
    return Network(
        data, criterion, values_to_compare(data, criterion.transform), links, np.arange(len(links))
    )


def _read(archive: zipfile.ZipFile) -> Analysis:
    largest = _SIZE_IN_DATA_FILES * limits.MAX_FILE_BYTES
    if sum(member.file_size for member in archive.infolist()) > largest:
        raise _Unreadable(f"unpacks to more than {largest:,} bytes. Raise limits.MAX_FILE_BYTES to open it.")
    room = max(_SMALL_MANIFEST, _MANIFEST_PACKING * archive.getinfo("manifest.json").compress_size)
    manifest = json.loads(unpacked(archive, "manifest.json", room))
    require(manifest["format"] == FORMAT, "it has another program's manifest")
    saved_by = f"was saved by lagnet_widgets {manifest.get('written_by')}"
    if check_whole("version", manifest["version"], least=1) > VERSION:
        raise _Unreadable(
            f"{saved_by} in format {manifest['version']}, and this version reads up to format {VERSION}. "
            "Upgrade lagnet_widgets to open it."
        )
    manifest = migrated(manifest)
    known = {*SETTINGS, *KINDS}
    if newer := sorted({*manifest["view"], *manifest["results"]} - known):
        raise _Unreadable(f"{saved_by} with {newer[0]!r}, which is new. Upgrade lagnet_widgets to open it.")
    data = read_data(archive, manifest["data"])
    network = _read_network(archive, manifest, data)
    view = changed_view(View(), network, manifest["view"])
    seed = check_whole("seed", manifest["seed"], least=0)
    results = read_results(archive, Results(network, data), manifest["results"])
    if results.follows_curves and results.own_curves is None:
        # Earlier formats had none, and without them no edge of prepared data has a direction.
        results = replace(results, curves=fit_curves(data, period=view.period, progress=False))
    return Analysis(network, view, seed, _results=results)


def read_saved(file: BinaryIO, name: str) -> Analysis:
    try:
        with zipfile.ZipFile(file) as archive:
            return _read(archive)
    except _Unreadable as error:
        raise InputError(f"{name} {error}") from None
    except Exception as error:  # Damage surfaces from zipfile, zlib, json and NumPy as a dozen types.
        raise InputError(
            f"{name} is damaged, or is not a saved analysis ({error}). Use another copy or run the analysis "
            "again. Tables of expression values are opened with read_expression."
        ) from error


def load_analysis(path: FilePath) -> Analysis:
    """Open a file written by `save_analysis` or `Explorer.save`. No saved result is recomputed.

    Parameters
    ----------
    path
        A saved analysis, of this release or an earlier one.

    Returns
    -------
    Analysis
    """
    source = Path(path).expanduser()
    if not source.is_file():
        raise InputError(f"There is no file {source}. Check the name; relative paths start in {Path.cwd()}.")
    with source.open("rb") as file:
        return read_saved(file, source.name)
