"""What is known of genes' functions: gene sets, regulators and targets. The READMEs give the sources."""

from functools import cache
from pathlib import Path
from typing import Literal

import pandas as pd

from lagnet_widgets.common.arguments import check_choice
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.expression import Expression
from lagnet_widgets.data.organisms import HUMAN, ORGANISMS, YEAST, Organism, gene_table, shipped
from lagnet_widgets.datasets import download
from lagnet_widgets.reading.gene_sets import read_targets

Sets = dict[str, tuple[str, ...]]
_ANNOTATED = [name for name, organism in ORGANISMS.items() if organism.annotated_as]
_SOURCES = {
    "human": "the Gene Ontology's biological processes (release 2022-07-01, annotations of September 2022)",
    "yeast": "the Gene Ontology's biological processes (release 2022-07-01, SGD's annotations of 2017)",
}


def gene_sets(
    organism: Literal["human", "mouse", "rat", "yeast"],
    collection: Literal["processes", "hallmarks"] = "processes",
) -> Sets:
    """Gene sets for `enrich`. Needs no download.

    The mouse's and the rat's are the human sets, with each gene replaced by the one of the same symbol, or
    else by its orthologues. So they lack what is known only of rodents.

    Parameters
    ----------
    organism
        "human", "mouse", "rat" or "yeast".
    collection
        "processes" for the Gene Ontology's biological processes that have 5 to 500 genes, or "hallmarks"
        for MSigDB's 50 hallmark sets, which yeast lacks.

    Returns
    -------
    dict
        The symbols of each set's genes, by its name. For yeast, their systematic names.

    Examples
    --------
    >>> "Trp53" in lw.datasets.gene_sets("mouse")["cellular senescence"]
    True
    """
    check_choice("organism", organism, _ANNOTATED)
    check_choice("collection", collection, ("processes", "hallmarks"))
    if organism == YEAST.name and collection == "hallmarks":
        raise InputError("Yeast has no hallmark sets. Leave collection= out to get its processes.")
    return dict(_sets(ORGANISMS[organism], collection))


def yeast_gene_sets() -> Sets:
    """The biological processes of the Gene Ontology that have 5 to 500 yeast genes. Needs no download.

    Returns
    -------
    dict
        The IDs of each process's genes, by its name, as from `gene_sets("yeast")`.

    Examples
    --------
    >>> "YPL256C" in lw.datasets.yeast_gene_sets()["cell division"]
    True
    """
    return gene_sets("yeast")


def yeast_regulators() -> list[str]:
    """Yeast's transcription factors and their cofactors, by their function in the Gene Ontology.

    Returns
    -------
    list
        Their IDs.
    """
    return _regulators(YEAST)


def collectri() -> pd.DataFrame:
    """Human regulators and their signed targets, for `find_drivers`. They serve for mouse and rat too.

    CollecTRI (Müller-Dott et al. 2023) is downloaded once. The databases that it draws on have their own
    terms, so it does not ship. Raises OSError, saying how to supply the file, if it cannot be had.

    Returns
    -------
    DataFrame
        A row for each `source` and `target`, by symbol. `weight` is 1 for activation and -1 for repression.
    """

    def fault(path: Path) -> str:
        try:
            read_targets(path)
        except InputError:
            return "is no table of targets"
        return ""

    return read_targets(
        download.local_copy("CollecTRI", "CollecTRI_regulons.csv", [download.COLLECTRI], fault)
    )


def known_regulators(data: Expression) -> list[str]:
    """The IDs of the measured transcription factors. Empty where none are known for the organism."""
    organism = data._names.organism
    names = _regulators(ORGANISMS[organism.annotated_as]) if organism and organism.annotated_as else []
    return list(dict.fromkeys(gene for name in names for gene in data._names.called(name, aliases=False)))


def default_gene_sets(data: Expression) -> Sets | None:
    """The processes of the data's organism, if it is recognised and has any."""
    organism = data._names.organism
    return _sets(organism, "processes") if organism and organism.annotated_as else None


def gene_sets_source(data: Expression) -> str:
    """What `default_gene_sets` are, to follow "named by". Empty where there are none."""
    organism = data._names.organism
    if organism is None or organism.annotated_as is None:
        return ""
    borrowed = f", of human genes matched to the {organism.name}'s by symbol or orthology"
    return _SOURCES[organism.annotated_as] + ("" if organism.annotated_as == organism.name else borrowed)


def _regulators(organism: Organism) -> list[str]:
    table = gene_table(organism)
    return list(table["symbol" if organism is HUMAN else "gene"][table["regulator"] == "1"].unique())


@cache
def _sets(organism: Organism, collection: str) -> Sets:
    lines = shipped(f"{organism.annotated_as}_{collection}.gmt.gz").decode().splitlines()
    rows = (line.split("\t") for line in lines)
    if organism.annotated_as == organism.name:
        shared: dict[str, str] = {}  # a gene is in dozens of sets, and one string serves them all
        return {name: tuple(map(shared.setdefault, genes, genes)) for name, _, *genes in rows}
    own: dict[str, list[str]] = {}
    table = gene_table(organism).drop_duplicates("symbol")
    for human, symbol in zip(table["human"].tolist(), table["symbol"].tolist(), strict=True):
        own.setdefault(human, []).append(symbol)
    sets = {name: tuple([one for gene in genes for one in own.get(gene, ())]) for name, _, *genes in rows}
    return {name: genes for name, genes in sets.items() if genes}
