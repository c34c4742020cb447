"""The names by which genes are shown and known."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

import pandas as pd

from lagnet_widgets.data import name_columns, organisms

Table = dict[str, tuple[str, ...]]  # genes, by a name in lower case


class GeneNames:
    """What the measured genes are called. Each part is worked out when first needed; do not change it."""

    def __init__(self, annotations: pd.DataFrame, analysed: "pd.Index[str]") -> None:
        if not (known := analysed.isin(annotations.index)).all():
            annotations = annotations.reindex(annotations.index.append(analysed[~known]))
        self.annotations, self._analysed = annotations.rename_axis("gene"), analysed
        self.ids: list[str] = annotations.index.tolist()
        self._measured = frozenset(self.ids)

    @cached_property
    def labels(self) -> "pd.Series[str]":
        """ID → the name shown, for the analysed genes. No label is another gene's label or ID."""
        genes = self._analysed.tolist()
        return pd.Series(_labels(genes, self.symbols_of(genes), []), index=self._analysed, name="label")

    @cached_property
    def all_labels(self) -> "pd.Series[str]":
        """`labels`, and those of the genes that were left out."""
        kept = dict(zip(self._analysed.tolist(), self.labels.tolist(), strict=True))
        others = [gene for gene in self.ids if gene not in kept]
        in_use = {*kept, *kept.values(), *self.symbols_of(kept)}
        labels = kept | dict(zip(others, _labels(others, self.symbols_of(others), in_use), strict=True))
        return pd.Series([labels[gene] for gene in self.ids], index=self.annotations.index, name="label")

    @cached_property
    def descriptions(self) -> "pd.Series[str]":
        """ID → what the gene does, or an empty text."""
        own = self.column(name_columns.description_column(self.annotations))
        cells = [cell or known for cell, known in zip(own, self.facts("description"), strict=True)]
        return pd.Series(cells, index=self.annotations.index, name="description")

    @property
    def organism(self) -> organisms.Organism | None:
        return self.recognised and self.recognised.organism

    def called(self, name: str, *, aliases: bool = True) -> list[str]:
        """The measured genes with this very ID, or else name, or else alias, in any case."""
        if name in self._measured:
            return [name]
        key = name.strip().casefold()
        if key.endswith(")") and (labelled := self._by_label.get(key)):
            return list(labelled)
        bare = name_columns.bare_id(key) if "." in key else key
        for table in self.tables(aliases):
            if found := table.get(key) or table.get(bare):
                return list(found)
        return []

    def own_symbol(self, gene: str) -> str | None:
        """In lower case, if the gene has one."""
        return self.symbols[gene][0].casefold() if gene in self.symbols else None

    def measures(self, genes: Iterable[str]) -> list[str]:
        """What each row measures: its symbol, or else its bare ID. Probes of one gene have the same."""
        return [self.symbols[it][0] if it in self.symbols else name_columns.bare_id(it) for it in genes]

    def column(self, at: int | None) -> list[str]:
        return [""] * len(self.ids) if at is None else name_columns.texts(self.annotations.iloc[:, at])

    def facts(self, column: str) -> list[str]:
        return self.recognised.facts(column) if self.recognised else self.column(None)

    def symbols_of(self, genes: Iterable[str]) -> list[str]:
        return [self.symbols[gene][0] if gene in self.symbols else gene for gene in genes]

    @cached_property
    def by_accession(self) -> organisms.Recognised | None:
        return organisms.by_id(self.ids)

    @cached_property
    def recognised(self) -> organisms.Recognised | None:
        return self.by_accession or organisms.by_symbol(
            [*map(name_columns.bare_id, self.symbols_of(self.ids))]
        )

    @cached_property
    def symbols(self) -> dict[str, list[str]]:
        """A name that was given comes first, then the file's own, and then the shipped one."""
        known = self.by_accession.facts("symbol") if self.by_accession else []
        symbols = {gene: [symbol] for gene, symbol in zip(self.ids, known, strict=False) if symbol}
        given = [at for at, heading in enumerate(self.annotations) if heading == name_columns.GIVEN]
        for at in [name_columns.symbol_column(self.annotations), *given]:
            # Where a GTF has no name, counting programs repeat the ID.
            whole = at is not None and name_columns.holds_compounds(self.annotations.columns[at])
            listed = self._listed(self.column(at), whole=whole).items()
            symbols |= {
                gene: names for gene, names in listed if names[0] not in (gene, gene.partition(".")[0])
            }
        return symbols

    @cached_property
    def aliases(self) -> dict[str, list[str]]:
        columns = [self.column(at) for at in name_columns.alias_columns(self.annotations)]
        aliases = self._listed(self.facts("aliases"))
        for cells in columns:
            aliases |= {gene: [*names, *aliases.get(gene, ())] for gene, names in self._listed(cells).items()}
        return aliases

    @cached_property
    def by_id(self) -> Table:
        return _table((name, gene) for gene in self.ids for name in {gene, name_columns.bare_id(gene)})

    @cached_property
    def by_name(self) -> Table:
        return _table((name, gene) for gene, names in self.symbols.items() for name in names)

    @cached_property
    def by_standard_name(self) -> Table:
        """The shipped ID and symbol where the file has another, and a rodent gene's human counterpart."""
        columns = map(self.facts, ("gene", "symbol", "human"))
        return _table(pair for cells in columns for pair in zip(cells, self.ids, strict=True) if pair[0])

    @cached_property
    def by_alias(self) -> Table:
        return _table((name, gene) for gene, names in self.aliases.items() for name in names)

    @cached_property
    def _by_label(self) -> Table:
        """Those like MYC (its ID)."""
        return _table(
            pair for pair in zip(self.all_labels.tolist(), self.ids, strict=True) if pair[0].endswith(")")
        )

    def tables(self, aliases: bool) -> Iterator[Table]:
        yield self.by_id
        yield self.by_name
        yield self.by_standard_name
        if aliases:
            yield self.by_alias

    def starting(self, start: str) -> Iterator[tuple[str, str]]:
        for table, keys in self._ordered:
            for key in keys[bisect_left(keys, start) : bisect_left(keys, start + "\U0010ffff")]:
                yield from ((gene, key) for gene in table[key])

    @cached_property
    def _ordered(self) -> list[tuple[Table, list[str]]]:
        return [(table, sorted(table)) for table in (self.by_name, self.by_id, self.by_alias)]

    def _listed(self, cells: list[str], *, whole: bool = False) -> dict[str, list[str]]:
        pairs = ((gene, cell) for gene, cell in zip(self.ids, cells, strict=True) if cell)
        return {gene: it for gene, cell in pairs if (it := [cell] if whole else name_columns.names_in(cell))}


def _labels(genes: list[str], names: list[str], in_use: Iterable[str]) -> list[str]:
    uses = Counter(
        chain(in_use, genes, (name for gene, name in zip(genes, names, strict=True) if name != gene))
    )
    labels, taken = [], set(uses)
    for gene, name in zip(genes, names, strict=True):
        if name != gene and uses[name] > 1:
            name = gene if f"{name} ({gene})" in taken else f"{name} ({gene})"
            taken.add(name)
        labels.append(name)
    return labels


def _table(pairs: Iterable[tuple[str, str]]) -> Table:
    """Nearly every name is one gene's. A list for each would keep the garbage collector busy."""
    table: Table = {}
    shared: dict[str, dict[str, None]] = {}
    for name, gene in pairs:
        if (first := table.setdefault(key := name.casefold(), (gene,))[0]) != gene:
            shared.setdefault(key, {first: None})[gene] = None
    return table | {key: tuple(genes) for key, genes in shared.items()}
