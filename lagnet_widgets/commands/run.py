"""`lagnet run`: the whole analysis with no browser."""

import argparse
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, TextIO

from lagnet_widgets.analysis.analysis import Analysis
from lagnet_widgets.analysis.opening import opening_analysis, settled
from lagnet_widgets.analysis.thresholds import cached_network
from lagnet_widgets.analysis.view import View
from lagnet_widgets.analysis.workflow import N_NULLS, comparison_step, completed_analysis, with_targets
from lagnet_widgets.commands.flags import flag, in_flags
from lagnet_widgets.common.arguments import check_whole
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import DataWarning, InputError, Message, Remedy
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.common.options import Option, declared
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.figures import sentences
from lagnet_widgets.figures.findings import findings
from lagnet_widgets.network.criterion import Criterion
from lagnet_widgets.preparing.checks import faults
from lagnet_widgets.preparing.choice import MOST_KEPT
from lagnet_widgets.preparing.prepare import prepare, read_as_asked, reading_for
from lagnet_widgets.preparing.preparing_options import Steps
from lagnet_widgets.preparing.scale import is_linear
from lagnet_widgets.reading.files.plain_files import read_names
from lagnet_widgets.reading.reading_options import ReadingOptions
from lagnet_widgets.reading.sample_table.selection import NoSuchSeries, SeveralSeries
from lagnet_widgets.writing.exports import export
from lagnet_widgets.writing.saved.file import SUFFIX, load_analysis
from lagnet_widgets.writing.tables import TableName, tables_in

OUTPUTS = ("relationships.csv", "report.html", "analysis.lagnet")
# Written where the analysis has them.
_TABLES: tuple[TableName, ...] = ("genes", "modules", "differences", "drivers")

# Each flag is the Python argument of the same name, and left out it has that argument's default.
_FLAGS = {
    title: {name: option for name, option in declared(owner).items() if option.flag}
    for title, owner in {
        "reading": ReadingOptions,
        "preparing": Steps,
        "network": Criterion,
        "analysis": View,
    }.items()
}
_NAMES = [name for flags in _FLAGS.values() for name in flags]
# The command writes every relationship, where the screen shows the lagged ones.
_DEFAULTS = {"lags": "all"}
# The counts of so large a network's nulls hardly vary, and nobody reads its weakest edges one by one.
_LARGE, _NULLS_IF_LARGE, _JUDGED_IF_LARGE = 500_000, 2, 5000


def _details(name: str, option: Option) -> dict[str, Any]:
    default = _DEFAULTS.get(name, option.default)
    shown = (
        f" For example: {option.hint}" if option.hint else "" if default in (None, ()) else f" ({default})"
    )
    details: dict[str, Any] = {"help": (option.help + shown).replace("%", "%%")}
    if option.is_switch:
        return details | {"action": argparse.BooleanOptionalAction}
    if option.choices and not option.parse:
        return details | {"choices": option.choices}
    return details | {"action": "append" if option.repeats else "store"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, nargs="+", help="expression data: a table, or a file for each sample"
    )
    parser.add_argument(
        "--out", type=Path, metavar="FOLDER", help="where to write (the file's name, then -lagnet)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace earlier results in that folder")
    parser.add_argument("--quiet", action="store_true", help="print nothing but errors")
    parser.add_argument("--seed", type=int, default=0, help="for the nulls and the lag test (0)")
    parser.add_argument("--n-nulls", type=int, metavar="N", help=f"null networks of each kind ({N_NULLS})")
    parser.add_argument("--full", action="store_true", help="spare no work on a very large network")
    parser.add_argument(
        "--prepare",
        action="store_true",
        help="normalise, take logs, keep the genes that respond, and fit the threshold; "
        "several conditions imply it",
    )
    parser.add_argument(
        "--targets", type=Path, metavar="FILE", help="regulators' known targets, to find the drivers"
    )
    parser.add_argument("--pool", action="store_true", help="pool the file's series as separate runs")
    parser.add_argument(
        "--compare", metavar="SERIES_OR_FILE", help="another experiment to check each edge in"
    )
    parser.add_argument(
        "--stretch",
        type=lambda text: text if text == "estimate" else float(text),
        default=1.0,
        help="how many times as long a delay is there, or estimate (1)",
    )
    for title, flags in _FLAGS.items():
        group = parser.add_argument_group(title)
        for name, option in flags.items():
            group.add_argument(flag(name), **_details(name, option))


def _given(arguments: argparse.Namespace, title: str) -> dict[str, Any]:
    given = {}
    for name, option in _FLAGS[title].items():
        typed = getattr(arguments, name)
        if typed is not None:
            values = [
                option.from_text(flag(name), each) if isinstance(each, str) else each
                for each in (typed if option.repeats else [typed])
            ]
            given[name] = values[0] if len(values) == 1 else values
    return given


def _read(arguments: argparse.Namespace, source: Any, **changes: Any) -> Expression:
    steps = _given(arguments, "preparing")
    given = _given(arguments, "reading") | steps | changes
    prepared = arguments.prepare or bool(steps)
    reading = reading_for(given, prepared=prepared)
    try:
        return read_as_asked(source, reading, given, None, Notes(), prepared=prepared, pooled=arguments.pool)
    except SeveralSeries:
        if prepared:
            raise
    # Conditions can be compared only on one scale.
    return _read(argparse.Namespace(**vars(arguments) | {"prepare": True}), source, **changes)


def _other_experiment(arguments: argparse.Namespace, source: Any) -> Expression:
    """A file is read by itself, since the flags describe the first one. Anything else names a series."""
    other = arguments.compare
    if not os.path.exists(other):  # noqa: PTH110
        arguments = argparse.Namespace(**vars(arguments) | {"pool": False, "drop": None, "keep": None})
        try:
            return _read(arguments, source, series=other)
        except NoSuchSeries as error:
            offered = f" The series are {some_of(map(repr, error.offered), 20)}." * any(error.offered)
            raise InputError(f"--compare names {other!r}, which is no file and no series.{offered}") from None
    if other.endswith(SUFFIX):
        return load_analysis(other).data
    try:
        data = prepare(other, genes="all")
        if data.times is None and arguments.times != "none":
            raise InputError("Its labels give no times.")
    except InputError as error:
        raise InputError(
            f"In {other}: {Message(str(error)).cause.rstrip('.')}. Flags apply to the first file only, "
            f"so do lagnet run on this one first, and give its {OUTPUTS[-1]} to --compare."
        ) from error
    return data


def _view(arguments: argparse.Namespace, data: Expression) -> dict[str, Any]:
    view: dict[str, Any] = _DEFAULTS | _given(arguments, "analysis")
    if data._is_prepared and data.times is not None:
        view["page"] = "overview"
    if listed := view.get("regulators"):
        source = listed if os.path.isfile(listed) else listed.encode(errors="replace")  # noqa: PTH113
        view["regulators"] = read_names(source, "The list of regulators")
    return view


def _analysed(
    arguments: argparse.Namespace, data: Expression, other: Expression | None
) -> tuple[Analysis, str]:
    """The analysis, and what was spared because the network is large."""
    view, building = _view(arguments, data), _given(arguments, "network")
    running: dict[str, Any] = {"progress": not arguments.quiet, "cancel": None}
    cached = cached_network(data, view.get("threshold"), **running, **building)
    analysis = opening_analysis(cached, arguments.seed, view, data)
    n_nulls, most_edges, spared = arguments.n_nulls, None, ""
    # These two need every threshold, and every lag's test.
    exact = arguments.full or "target_dfdr" in view or view.get("lags") == "significant"
    if len(analysis.cached) > _LARGE and not exact:
        n_nulls, most_edges = _NULLS_IF_LARGE if n_nulls is None else n_nulls, _JUDGED_IF_LARGE
        analysis = opening_analysis(analysis.network, arguments.seed, view, data)
        spared = (
            f"This network is large, so it is kept only from {analysis.view.threshold:g} up, with {n_nulls} "
            f"null networks of each kind, and only its {most_edges:,} strongest relationships are judged one "
            "by one. --full does it all."
        )
    if arguments.targets:
        analysis = with_targets(analysis, arguments.targets)
    if other is not None:
        analysis = comparison_step(analysis, lambda: other, arguments.stretch).taken(analysis)
    analysis = completed_analysis(analysis, N_NULLS if n_nulls is None else n_nulls, running, most_edges)
    return settled(analysis, view), spared


def _about_the_data(data: Expression) -> list[str]:
    lines = ["Note: " + note for note in data.notes]
    lines += [Message("Check: ", each.message, " ", each.with_remedy) for each in faults(data)]
    if not data._is_prepared and (len(data.genes) > MOST_KEPT or is_linear(data.matrix)):
        purpose = " to put these data on a log scale, if need be, and keep the genes that respond."
        lines.append(Message("Hint: ", Remedy("prepare"), purpose))
    return lines


def _result(analysis: Analysis) -> list[str]:
    lines = [
        *findings(analysis),
        f"At threshold {analysis.view.threshold:g}: {sentences.headline(analysis)}.",
        *sentences.remarks(analysis),
    ]
    if not len(analysis.shown):
        lower = sentences.threshold_to_try(analysis)
        remedy = Message(Remedy(threshold=lower), " to see some.")
        return [*lines, remedy if lower else sentences.why_empty(analysis)]
    return [*lines, sentences.both_rates(analysis)]


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b'"lagnet_version"' in file.readline(2000)


def _table_path(folder: Path, table: TableName) -> Path:
    """A genes.csv that is there may be the user's data."""
    path = folder / f"{table}.csv"
    return folder / f"lagnet-{table}.csv" if path.exists() and not _is_ours(path) else path


def _write_tables(analysis: Analysis, folder: Path) -> Iterator[str]:
    for table in _TABLES:
        path = _table_path(folder, table)
        if table in tables_in(analysis):
            yield export(analysis, path, table=table).name
        elif _is_ours(path):  # An earlier run's must not pass for this one's.
            path.unlink()


def _analyse_file(arguments: argparse.Namespace, folder: Path) -> None:
    def say(lines: Iterable[str], file: TextIO) -> None:
        if not arguments.quiet:
            print(*(in_flags(line, _NAMES) for line in lines if line), sep="\n", file=file, flush=True)

    source = arguments.file if len(arguments.file) > 1 else arguments.file[0]
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        data = _read(arguments, source)
        other = _other_experiment(arguments, source) if arguments.compare else None
    say([data.summary, *_about_the_data(data)], sys.stderr)
    analysis, spared = _analysed(arguments, data, other)
    folder.mkdir(parents=True, exist_ok=True)
    for name in reversed(OUTPUTS):
        export(analysis, folder / name)
    written = ", ".join([*_write_tables(analysis, folder), *OUTPUTS])
    say([*_result(analysis), spared, f"Wrote {written} in {folder}"], sys.stdout)


def main(arguments: argparse.Namespace) -> None:
    name = arguments.file[0].absolute().name
    folder = arguments.out or Path(f"{Path(name.removesuffix('.gz')).stem}-lagnet")
    if arguments.n_nulls is not None:
        check_whole("--n-nulls", arguments.n_nulls, least=1)
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    present = [path for name in OUTPUTS if (path := folder / name).exists()]
    present += filter(_is_ours, (_table_path(folder, table) for table in _TABLES))
    if present and not arguments.overwrite:
        raise InputError(
            f"{folder} already has {present[0].name}. Choose another --out, or pass --overwrite."
        )
    try:
        _analyse_file(arguments, folder)
    except InputError as error:
        raise InputError(in_flags(str(error), _NAMES)) from error
