"""Which gene sets a module, or any list of genes, is rich in: over-representation analysis."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Floats, Integers
from lagnet_widgets.common.caching import remembered
from lagnet_widgets.common.display import some_of
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.modules.modules import Modules
from lagnet_widgets.preparing.scale import is_counts
from lagnet_widgets.reading.cleaning import CONSTANT, INCOMPLETE
from lagnet_widgets.reading.gene_sets import GeneSets, gene_list, named_sets

SELECTION = "selection"
SIGNIFICANT = 0.05
_SAME_GENES = 0.7
_FEWEST_READS = 10
_MANY_SETS = 30  # fewer may all be true findings

Groups = Mapping[int, list[str]] | Mapping[str, list[str]]


def enrich(
    modules: Modules | Iterable[str],
    gene_sets: GeneSets,
    *,
    background: Expression | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Test each module, or one list of genes, for more members of each gene set than chance would give.

    The test is the one-sided hypergeometric. Within a module, p-values are adjusted by Benjamini and
    Hochberg's method over all the sets, in its form for discrete tests. A gene counts once,
    however many probes share its symbol.

    Parameters
    ----------
    modules
        From `find_modules`, or a list of IDs or names.
    gene_sets
        The path of a GMT file, a dictionary of lists of genes, or the name of an annotation. Genes are
        matched by ID or name, in any case.
    background
        The genes that could have been chosen: a list, or an `Expression`, which stands for every gene that
        it measured and not only those that it kept. Modules use their own data unless it is given. Genes
        outside it are ignored.

    Returns
    -------
    DataFrame
        A row for each `module` ("selection" for a list) and `term` that share `genes` (an ID for each),
        best first: their number (`overlap`), the `term_size` in the background, the `fold` enrichment,
        `p_value`, `p_adjusted`, and whether a better term has much the same genes (`redundant`).

    Examples
    --------
    >>> data = lw.datasets.yeast_cell_cycle_genes()
    >>> found = lw.enrich(["HTA1", "HTB1", "HHF1", "HHT1"], "peak phase", background=data)
    >>> found.loc[0, "term"], int(found.loc[0, "overlap"])
    ('S', 4)
    """
    data, groups = _groups(modules, background)
    found = Sets(data, named_sets(gene_sets, data), groups).tested()
    marks = [mark for _, genes in found.groupby("module", sort=False)["genes"] for mark in redundant(genes)]
    return found.assign(redundant=np.array(marks, bool)).reset_index(drop=True)


class Sets:
    """Gene sets within a background whose genes are numbered, so that probes of one gene share a number."""

    def __init__(self, data: Expression, sets: Mapping[str, Iterable[str]], groups: Groups) -> None:
        """The background is the genes that could have been chosen from `data`, and those that were."""
        ids = list(dict.fromkeys([*_eligible(data), *(gene for genes in groups.values() for gene in genes)]))
        self.groups = groups
        numbers, symbols = pd.factorize(np.array(data._names.measures(ids), object))
        self.number_of: dict[str, int] = dict(zip(ids, numbers.tolist(), strict=True))
        self.n_genes, self.terms = len(symbols), np.array(list(sets), object)
        own = {symbol: number for number, symbol in enumerate(symbols.tolist())}

        def numbers_called(name: str) -> set[int]:
            if name in own and name not in self.number_of:  # and so no probe that only lists it second
                return {own[name]}
            return {
                self.number_of[gene]
                for gene in data._names.called(name, aliases=False)
                if gene in self.number_of
            }

        # Aliases are too ambiguous to count.
        called = {name: numbers_called(name) for name in set().union(*sets.values())}
        self.members = [
            np.fromiter(set().union(*map(called.__getitem__, names)), np.intp) for names in sets.values()
        ]
        self.sizes = np.array([len(genes) for genes in self.members], np.intp)
        if not self.sizes.any():
            theirs = some_of([gene for genes in sets.values() for gene in genes][:2]) or "no genes"
            raise InputError(
                f"No gene of the gene sets is in the data: the sets have {theirs}, and the data have "
                f"{some_of(data._names.labels.iloc[:2])}. Use sets for this species, with the same IDs or "
                "symbols."
            )

    def tested(self, *, most_counts: int = 0) -> pd.DataFrame:
        """For each group in turn, the sets that have any of its genes, best first, by their position.

        Genes that respond are better studied than most, and so are rich in every set. To allow for that, a
        gene counts once for each set that has it, up to `most_counts` times. With 0, all count once.
        """
        pairs = np.repeat(np.arange(len(self.sizes)), self.sizes), np.concatenate(self.members)
        counts = np.ones(self.n_genes)
        if most_counts and np.count_nonzero(self.sizes) >= _MANY_SETS:
            counts = np.minimum(np.bincount(pairs[1], minlength=self.n_genes), most_counts)
        n_genes, tables = int(np.count_nonzero(counts)), []
        for name, ids in (self.groups or {0: []}).items():
            first = {self.number_of[gene]: gene for gene in reversed(ids)}
            id_of = np.full(self.n_genes, "", object)
            id_of[list(first)] = list(first.values())
            own = counts[chosen := id_of != ""]
            n_chosen = int(max(np.count_nonzero(own), round(own.sum() / counts.sum() * n_genes)))
            term_of, gene_of = (each[chosen[pairs[1]]] for each in pairs)
            hit, starts, overlap = np.unique(term_of, return_index=True, return_counts=True)
            shared = id_of[gene_of[np.lexsort((gene_of, term_of))]].tolist()
            p_values, p_adjusted = _hypergeometric_test(self.sizes, hit, overlap, n_chosen, n_genes)
            columns = {
                "module": name,
                "term": pd.Series(self.terms[hit], hit, str),
                "genes": pd.Series(
                    [tuple(shared[at : at + n]) for at, n in zip(starts, overlap, strict=True)], hit, object
                ),
                "overlap": overlap,
                "term_size": self.sizes[hit],
                "fold": overlap * n_genes / (self.sizes[hit] * n_chosen),
                "p_value": p_values,
                "p_adjusted": p_adjusted,
            }
            # Among equals, the shortest name is the plainest.
            order = np.lexsort((np.array([len(term) for term in self.terms[hit]]), -overlap, p_values))
            tables.append(pd.DataFrame(columns, index=hit).iloc[order])
        return pd.concat(tables)


def _hypergeometric_test(
    sizes: Integers, hit: Integers, overlap: Integers, n_chosen: int, n_genes: int
) -> tuple[Floats, Floats]:
    """The p-values of the sets that were hit, and those adjusted over all sets.

    Adjusting over the hits alone finds a term for most lists of five random genes. Yet a small set can take
    only a few p-values, so it counts by its true chance of reaching each: Heyse's discrete form of
    Benjamini and Hochberg's method.
    """
    from scipy.special import gammaln

    log_factorial = gammaln(np.arange(n_genes + 1) + 1)

    def log_ways(among: Integers | int, taken: Integers | int) -> Floats:
        left = np.subtract(among, taken)
        ways = (
            log_factorial[among] - log_factorial[np.maximum(taken, 0)] - log_factorial[left.clip(0, n_genes)]
        )
        return np.where(np.minimum(taken, left) < 0, -np.inf, ways)

    # By size and overlap. SciPy's tail is too slow for so many.
    distinct, size_of, n_sets = np.unique(sizes, return_inverse=True, return_counts=True)
    size, shared = distinct[:, None], np.arange(min(distinct[-1], n_chosen) + 1)
    ways = log_ways(size, shared) + log_ways(n_genes - size, n_chosen - shared)
    chances = np.exp(ways - log_ways(n_genes, n_chosen))
    tails = chances[:, ::-1].cumsum(axis=1)[:, ::-1].clip(0, 1)
    p_values = tails[size_of[hit], overlap]
    # How many sets would reach each p-value by chance, and how many did. Equal ones may differ by rounding.
    order, levels = np.argsort(tails, axis=None), p_values * (1 + 1e-9)
    by_chance = (chances * n_sets[:, None]).ravel()[order].cumsum()
    expected = by_chance[np.searchsorted(tails.ravel()[order], levels, "right") - 1]
    found = np.searchsorted(np.sort(p_values), levels, "right")
    worst_first, adjusted = np.argsort(-p_values), np.empty(len(hit))
    adjusted[worst_first] = np.minimum.accumulate((expected / found)[worst_first])
    return p_values, adjusted.clip(p_values, 1)


@remembered
def _eligible(data: Expression) -> list[str]:
    """Every measured gene but those that no change could have got chosen: incomplete, constant or silent."""
    origin = data._origin
    genes = origin.measured.genes
    barred = genes.isin(
        [gene for reason in (INCOMPLETE, CONSTANT) for gene in origin.left_out.get(reason, ())]
    )
    # Against genes with hardly a read, any expressed genes would be rich in housekeeping.
    sources = [run._origin.preparation.source for run in data._runs if run._origin.preparation]
    if sources and all(is_counts(source.values) for source in sources):
        heard = [each.genes[np.flatnonzero((each.values >= _FEWEST_READS).any(axis=1))] for each in sources]
        barred |= ~genes.isin(heard[0].append(heard[1:]))
    return list(dict.fromkeys([*genes[~barred | genes.isin(data.genes)].tolist(), *data.genes.tolist()]))


def _groups(
    modules: Modules | Iterable[str], background: Expression | Iterable[str] | None
) -> tuple[Expression, Groups]:
    """The data whose measured genes are the background, and each group's IDs in them."""
    if background is None:
        if not isinstance(modules, Modules):
            raise InputError(
                "enrich takes the result of find_modules, or a list of genes with the genes that they were "
                "chosen from: enrich(genes, gene_sets, background=data)."
            )
        return modules.data, dict(enumerate(modules._members, 1))
    data = background if isinstance(background, Expression) else _listed(background, modules)

    def called(names: list[str]) -> list[str]:
        return [gene for name in names for gene in data._names.called(name, aliases=False)]

    if isinstance(modules, Modules):
        return data, {number: called(genes) for number, genes in enumerate(modules._members, 1)}
    genes = gene_list("The genes to test", modules)
    if genes and not called(genes):
        raise InputError(
            f"None of the genes ({some_of(genes, 2)}) is in the background "
            f"({some_of(data._names.labels, 2)}). Use the same IDs or symbols in both."
        )
    return data, {SELECTION: called(genes)}


def _listed(background: Iterable[str], modules: Modules | Iterable[str]) -> Expression:
    """A list of genes as data, so that they are matched in the same way, with any names that are known."""
    genes = list(dict.fromkeys(filter(None, gene_list("background", background))))
    if not genes:
        raise InputError("The background is empty. Pass the data, or every gene that was measured.")
    annotations = None
    if isinstance(modules, Modules):
        ids = (modules.data._names.called(gene, aliases=False) or [gene] for gene in genes)
        genes = list(dict.fromkeys(one for same in ids for one in same))
        annotations = modules.data._measured.annotations.reindex(genes)
    return Expression(pd.DataFrame(0.0, index=genes, columns=["none"]), annotations=annotations)


def redundant(genes_by_term: Iterable[tuple[str, ...]]) -> list[bool]:
    """Whether most of a term's genes are in one better term that is not redundant itself."""
    better: dict[str, list[int]] = {}  # the terms that were kept, by gene
    marks = []
    for term, genes in enumerate(genes_by_term):
        shared = Counter(other for gene in genes for other in better.get(gene, ()))
        marks.append(max(shared.values(), default=0) >= _SAME_GENES * len(genes))
        for gene in () if marks[-1] else genes:
            better.setdefault(gene, []).append(term)
    return marks
