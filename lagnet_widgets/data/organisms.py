"""Which organism genes are from, and what ships about each. The READMEs in datasets/ give the sources."""

import gzip
import io
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
import pandas as pd

from lagnet_widgets.common.arrays import Integers
from lagnet_widgets.data import name_columns


@dataclass(frozen=True)
class Organism:
    name: str
    accession: str  # the pattern of its genes' IDs
    annotated_as: str | None = None  # the organism whose processes and regulators it uses


HUMAN = Organism("human", r"ENSG\d{11}", "human")
MOUSE = Organism("mouse", r"ENSMUSG\d{11}", "human")
YEAST = Organism("yeast", name_columns.YEAST_ORF, "yeast")
ORGANISMS = {
    organism.name: organism
    for organism in (
        HUMAN,
        MOUSE,
        YEAST,
        Organism("rat", r"ENSRNOG\d{11}", "human"),
        Organism("zebrafish", r"ENSDARG\d{11}"),
        Organism("fly", r"FBgn\d{7}"),
        Organism("worm", r"WBGene\d{8}"),
    )
}

_SYMBOL = re.compile(r"[A-Z][A-Za-z\d-]{2,11}")
_FEWEST_SYMBOLS = 10
# Of an experiment's Entrez IDs, the share that is still in use; and the odds against mere numbers to ask for.
_CURRENT, _ODDS = 0.95, 1e6
_NEARBY = 100


class Recognised(NamedTuple):
    organism: Organism
    rows: Integers  # of its table, for each gene; -1 for an unknown one

    def facts(self, column: str) -> list[str]:
        """For each gene, and empty where nothing is known."""
        table = gene_table(self.organism)
        if column not in table:
            return [""] * len(self.rows)
        return list(np.append(table[column].to_numpy(object), "")[self.rows])


def shipped(name: str) -> bytes:
    return gzip.decompress(files("lagnet_widgets").joinpath(f"datasets/{name}").read_bytes())


@cache
def gene_table(organism: Organism) -> pd.DataFrame:
    """`gene` and `symbol`; perhaps `aliases`, `description`, `regulator`, `entrez` and the `human` symbol."""
    text = io.BytesIO(shipped(f"{organism.name}_genes.tsv.gz"))
    # The fly has genes called na and nan.
    return pd.read_csv(text, sep="\t", quoting=3, dtype=object, na_filter=False)


def by_id(ids: list[str]) -> Recognised | None:
    """An accession may be a part of the ID, as in ENSG00000141510.17 and ENSG00000141510|TP53."""
    some = name_columns.spread(ids)
    for organism in ORGANISMS.values():
        search = re.compile(rf"(?<![A-Z\d])(?:{organism.accession})(?![A-Z\d-])", re.IGNORECASE).search
        if sum(map(bool, map(search, some))) > len(some) / 2:
            keys = [found[0].upper() if (found := search(gene)) else "" for gene in ids]
            return _looked_up(organism, list(map(str.upper, gene_table(organism)["gene"].tolist())), keys)
    numbers = [name_columns.bare_id(gene) for gene in ids] if _are_numbers(some) else []
    if _are_entrez([int(number) for number in numbers if number.isdecimal() and len(number) < 12]):
        return _looked_up(HUMAN, gene_table(HUMAN)["entrez"].tolist(), numbers)
    return None


def by_symbol(symbols: list[str]) -> Recognised | None:
    """The organism that has most of them, if it has over half. Other mammals pass as human or mouse."""
    some = name_columns.spread(symbols)
    likely = [symbol for symbol in dict.fromkeys(some) if _SYMBOL.fullmatch(symbol)]
    if len(likely) < max(_FEWEST_SYMBOLS, len(set(some)) / 3) or not name_columns.has_many_stems(likely):
        return None
    best, most = None, max(_FEWEST_SYMBOLS - 1, len(likely) / 2)
    for organism in (HUMAN, YEAST) if sum(map(str.isupper, likely)) > len(likely) / 2 else (MOUSE,):
        if most < 0.8 * len(likely):
            known = len(set(likely).intersection(gene_table(organism)["symbol"].tolist()))
            best, most = (organism, known) if known > most else (best, most)
    return None if best is None else _looked_up(best, gene_table(best)["symbol"].tolist(), symbols)


def _looked_up(organism: Organism, known: list[str], keys: list[str]) -> Recognised:
    row_of = dict(zip(reversed(known), reversed(range(len(known))), strict=True)) | {"": -1}
    return Recognised(organism, np.array([row_of.get(key, -1) for key in keys], np.intp))


def _are_numbers(ids: list[str]) -> bool:
    return sum(name_columns.bare_id(gene).isdecimal() for gene in ids) > 0.9 * len(ids)


@cache
def _entrez_ids() -> Integers:
    return np.unique([int(number) for number in gene_table(HUMAN)["entrez"].tolist() if number])


def _are_entrez(ids: list[int]) -> bool:
    """Most small numbers are some gene's, so these must hit genes far more often than those near them do."""
    numbers = np.unique(ids)
    if not ids or len(numbers) > np.ptp(numbers) / 2:  # row numbers, for which no table is loaded
        return False
    known = _entrez_ids()
    hit = np.isin(numbers, known)
    nearby = np.searchsorted(known, numbers + _NEARBY) - np.searchsorted(known, numbers - _NEARBY)
    by_chance = (nearby / (_NEARBY + numbers.clip(max=_NEARBY))).clip(0.01, _CURRENT)
    log_odds = np.log(np.where(hit, _CURRENT / by_chance, (1 - _CURRENT) / (1 - by_chance))).sum()
    return bool(hit.mean() >= 0.8 and log_odds > np.log(_ODDS))
