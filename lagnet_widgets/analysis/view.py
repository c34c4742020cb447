"""Everything that a user chooses about what to look at.

A field of `View` is thereby a trait of the state, a keyword of `analyse` and `Explorer`, part of the saved
file and, if its `Option` says so, a flag of `lagnet run` and a part of every export.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from lagnet_widgets.analysis.columns import COLUMNS
from lagnet_widgets.common.arguments import check_choice, check_share, check_whole
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.common.options import Option, declared
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.gene_search import find_genes
from lagnet_widgets.network.bootstrap.null_models import LagMethod
from lagnet_widgets.network.criterion import Criterion
from lagnet_widgets.network.network import Network
from lagnet_widgets.network.surrogates.generators import Null, check_null
from lagnet_widgets.timing.curves import checked_period

MOST_RESAMPLES = 100_000
BY_MODULE = "module"
FILTERS = frozenset({"lags", "sign", "neighbourhood", "max_chance", "recurring", "regulators", "module"})
LAG_SETTINGS = frozenset({"lag_method", "lag_resamples", "alpha"})

Tab = Literal["edge", "heat_map", "modules", "compare", "samples", "errors", "lag_test", "tail", "drivers"]
OVERVIEW_TABS: tuple[Tab, ...] = ("edge", "heat_map", "drivers", "samples")

GeneColumn = Literal["name", "change", "time", "p_adjusted", "module", "kind", "ratio", "shift", "difference"]
DifferenceKind = Literal[
    "any", "stronger", "weaker", "earlier", "later", "opposite", "other", "level", "same"
]
# A first view that sets anything else is of the network.
OVERVIEW_SETTINGS = frozenset(
    {"selected_genes", "selected_module", "period", "genes_by", "genes_descending", "difference", "tab"}
)


def _period(name: str, value: object, cached: Network) -> float:
    return checked_period(cached.data, value)


def _threshold(name: str, value: float, cached: Network) -> float:
    return cached._checked_threshold(value)


def _share(name: str, value: object, cached: Network) -> float:
    return check_share(name, value, allow_zero=name == "tail_cutoff")


def _null(name: str, value: Null, cached: Network) -> Null:
    check_null(value, cached.data)
    return value


def _page(name: str, value: str, cached: Network) -> str:
    if value == "overview":
        cached.data._need_times("The overview needs")
    return value


def _listed(genes: object) -> list[object]:
    if genes is None:
        return []
    return list(genes) if isinstance(genes, Iterable) and not isinstance(genes, str) else [genes]


def _analysed(name: object, data: Expression) -> list[str]:
    if not isinstance(name, str):
        return []
    return (
        [str(name)]
        if name in data.genes
        else [gene for gene in data._names.called(name) if gene in data.genes]
    )


def _genes(name: str, genes: object, cached: Network) -> tuple[str, ...]:
    """Any gene that was measured has a curve, though it may not be in the network."""
    found: list[str] = []
    for gene in _listed(genes):
        measured = cached.data._names.called(gene) if isinstance(gene, str) else []
        if not (called := _analysed(gene, cached.data) or list(map(str, measured))):
            why = find_genes(cached.data, str(gene)).absent or ("Use IDs or names, as in data.labels.",)
            raise InputError(f"There is no gene {gene!r} in these data. {why[0]}")
        found += called
    return tuple(dict.fromkeys(found))


def _regulators(name: str, genes: object, cached: Network) -> tuple[str, ...]:
    """A list of regulators is made for the organism, and names many genes that were not analysed."""
    listed = _listed(genes)
    found = tuple(dict.fromkeys(gene for each in listed for gene in _analysed(each, cached.data)))
    if listed and not found:
        raise InputError(f"None of the regulators ({some_of(listed)}) is among the genes analysed.")
    return found


def _module(name: str, value: object, cached: Network) -> int:
    return check_whole(name, value, least=1)


def _edge(name: str, value: object, cached: Network) -> int:
    cached._link(edge := check_whole(name, value, least=0))
    return edge


def _resamples(name: str, value: object, cached: Network) -> int:
    if (count := check_whole(name, value, least=1)) > MOST_RESAMPLES:
        raise InputError(f"{name} can be at most {MOST_RESAMPLES:,}, not {count:,}.")
    return count


def _annotation(name: str, value: object, cached: Network) -> str:
    if str(value) not in (columns := [*cached.data._plain_annotations, BY_MODULE]):
        raise InputError(f"{name}={value!r} is not an annotation. Use None or one of {columns}.")
    return str(value)


def _column(name: str, value: str, cached: Network) -> str:
    check_choice(name, value, COLUMNS)
    return value


@dataclass(frozen=True)
class View:
    """The settings of an analysis. `Analysis.with_view` changes them."""

    threshold: Annotated[
        float, Option("The least strength of a relationship.", check=_threshold, flag=True)
    ] = 0.95
    target_dfdr: Annotated[
        float | None, Option("A share of spurious edges, which picks the threshold.", check=_share, flag=True)
    ] = None
    null: Annotated[
        Null, Option("The estimate that the target and the combined error use.", check=_null, flag=True)
    ] = "autocorrelated"
    lags: Annotated[
        Literal["all", "lagged", "significant"],
        Option("Which relationships to show.", flag=True, exported_as="shown_lags"),
    ] = "lagged"
    sign: Annotated[
        Literal["both", "positive", "negative"], Option("Which signs to show.", exported_as="shown_sign")
    ] = "both"
    selected_genes: Annotated[
        tuple[str, ...], Option("Gene IDs. Names are turned into them.", check=_genes)
    ] = ()
    selected_edge: Annotated[int | None, Option("A label from `edges.index`.", check=_edge)] = None
    neighbourhood: Annotated[bool, Option("Show only the relationships of the selected genes.")] = False
    lag_method: Annotated[LagMethod, Option("Which lag test to report.", flag=True)] = "calibrated"
    lag_resamples: Annotated[int, Option("Resamples for each lag.", check=_resamples, flag=True)] = 250
    alpha: Annotated[float, Option("The level of the lag test.", check=_share, flag=True)] = 0.01
    layout: Annotated[
        Literal["packed", "wheel", "timeline", "modules"], Option("How the genes are placed.")
    ] = "packed"
    arranged_at: Annotated[float, Option("The threshold that the layout is for.", check=_threshold)] = 0.95
    colour_by: Annotated[str | None, Option('An annotation, or "module".', check=_annotation)] = None
    traces: Annotated[Literal["ranks", "values"], Option("What the traces show.")] = "ranks"
    reflect: Annotated[bool, Option("Turn one side of a negative relationship upside down.")] = False
    align: Annotated[bool, Option("Move each partner's trace by its lag.")] = False
    tail_cutoff: Annotated[float, Option("The least (K + 1) / (Kmax + 1) in the tail.", check=_share)] = 0.35
    tail_log: Annotated[bool, Option("Draw the tail on log axes.")] = False
    tab: Annotated[Tab, Option("The open tab.")] = "edge"
    sort_by: Annotated[str, Option("The column that orders the table.", check=_column)] = "strength"
    sort_descending: Annotated[bool, Option("Put the largest first.")] = True
    all_columns: Annotated[bool, Option("Show the q-values and lag p-values in the table too.")] = False
    max_chance: Annotated[
        float | None,
        Option(
            "Show only the relationships with no mark and a p_chance up to this.",
            check=_share,
            flag=True,
            exported_as="shown_max_chance",
        ),
    ] = None
    recurring: Annotated[
        bool,
        Option(
            "Show only what shows again in the other experiment.", flag=True, exported_as="shown_recurring"
        ),
    ] = False
    regulators: Annotated[
        tuple[str, ...],
        Option(
            "Show only the relationships that one of these genes leads.",
            check=_regulators,
            flag=True,
            parse=str,
            hint="SWI4,FKH1; or a file of names",
            exported_as="shown_leaders",
        ),
    ] = ()
    module: Annotated[
        int | None,
        Option("Show only the relationships within this module.", check=_module, exported_as="shown_module"),
    ] = None
    page: Annotated[
        Literal["overview", "network"], Option("Which of the Explorer's two views is open.", check=_page)
    ] = "network"
    selected_module: Annotated[
        int | None, Option("The module whose genes are listed and marked. It hides nothing.", check=_module)
    ] = None

    period: Annotated[
        float | None,
        Option("The length of a cycle, or 0 for none. By default it is found.", check=_period, flag=True),
    ] = None
    genes_by: Annotated[
        GeneColumn | None,
        Option("The column that orders the table of genes. By default, the largest effect."),
    ] = None
    genes_descending: Annotated[bool, Option("Put the gene with the largest value first.")] = True
    difference: Annotated[
        DifferenceKind | None, Option('List only the genes that differ in this way, or in "any".')
    ] = None


SETTINGS = declared(View)


def _checked(name: str, value: Any, cached: Network) -> Any:
    if name in SETTINGS:
        return SETTINGS[name].checked(name, value, cached)
    if name in declared(Criterion):
        raise InputError(
            f"{name} belongs to the network. Pass build_network(data, {name}={value!r}) for data."
        )
    raise InputError(f"{name!r} is not a setting. The settings are {', '.join(SETTINGS)}.")


def edge_genes(network: Network, edge: int) -> tuple[str, str]:
    link = network._link(edge)
    return network.data.genes[link["source"]], network.data.genes[link["target"]]


def changed_view(view: View, cached: Network, changes: dict[str, Any]) -> View:
    """Check the changes, and apply them with what follows from them."""
    changes = {name: _checked(name, value, cached) for name, value in changes.items()}
    if changes.get("threshold", view.threshold) != view.threshold:
        changes.setdefault("target_dfdr", None)
    if changes.get("layout") == "modules":
        changes.setdefault("module", None)
    if "layout" in changes or changes.get("tab", "edge") not in OVERVIEW_TABS:
        changes.setdefault("page", "network")
    if changes.get("selected_module") is not None and "selected_edge" not in changes:
        changes.setdefault("selected_genes", ())
    if changes.get("selected_edge") is not None:
        changes["selected_genes"] = edge_genes(cached, changes["selected_edge"])
    elif "selected_genes" in changes:
        changes["selected_edge"] = None
    return replace(view, **changes)


def differences(old: View, new: View) -> set[str]:
    return {name for name in SETTINGS if getattr(old, name) != getattr(new, name)}


def changes_candidates(view: View, changed: set[str]) -> bool:
    """Whether changing these settings changes which relationships a threshold can show."""
    return bool(
        changed & FILTERS
        or (view.neighbourhood and "selected_genes" in changed)
        or (view.lags == "significant" and changed & LAG_SETTINGS)
    )
