"""The names that ship, and how an organism is told from its genes."""

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.data import organisms
from lagnet_widgets.data.gene_search import find_genes, suggest_genes
from lagnet_widgets.datasets.knowledge import default_gene_sets, gene_sets_source, known_regulators

TP53, EGR1, ACTB = "ENSG00000141510", "ENSG00000120738", "ENSG00000075624"
SYMBOLS = ["EGR1", "FOS", "ACTB", "MYC", "GAPDH", "CDK1", "BRCA1", "EGFR", "IL6", "VEGFA", "SOD2", "KRAS"]


def genes(ids, **columns):
    ids = list(map(str, ids))
    return lw.Expression(pd.DataFrame(1.0, ids, ["only"]), annotations=pd.DataFrame(columns, ids))


@pytest.mark.parametrize(
    ("organism", "gene", "symbol"),
    [
        *(("human", form.format(TP53), "TP53") for form in ("{}", "{}.17", "{}.9_PAR_Y", "gene:{}", "{}|x")),
        ("human", TP53.lower(), "TP53"),
        ("human", "ENSG00000198888", "MT-ND1"),
        ("mouse", "ENSMUSG00000059552.13", "Trp53"),
        ("rat", "ENSRNOG00000047466", "Bdnf"),
        ("zebrafish", "ENSDARG00000099104", "rpl24"),
        ("fly", "FBgn0036414", "nan"),
        ("worm", "WBGene00022277", "homt-1"),
        ("yeast", "YPL256C", "CLN2"),
    ],
)
def test_accessions_are_shown_and_found_by_symbol(organism, gene, symbol):
    data = genes([gene])
    assert (data._names.organism.name, data.labels.to_dict()) == (organism, {gene: symbol})
    assert find_genes(data, symbol.upper()).genes == (gene,)
    assert data.annotations.empty


def test_aliases_descriptions_and_regulators():
    data = genes([TP53, EGR1, ACTB, "ENSG99999999999", "ERCC-00002"])
    assert data.labels.tolist() == ["TP53", "EGR1", "ACTB", "ENSG99999999999", "ERCC-00002"]
    assert find_genes(data, "p53").genes == (TP53,)
    assert find_genes(data, "growth response").genes == (EGR1,)
    assert data._names.descriptions[data.genes][ACTB] == "actin beta"
    assert set(known_regulators(data)) == {TP53, EGR1}


def test_shipped_symbols_fill_the_blanks_of_the_files_own():
    data = genes([TP53, f"{EGR1}.2", ACTB], symbol=["Guardian", EGR1, "NA"])
    assert data.labels.tolist() == ["Guardian", "EGR1", "ACTB"]


def test_a_mouse_borrows_from_human_and_says_so():
    data = genes(["ENSMUSG00000059552", "ENSMUSG00000034459"])
    assert known_regulators(data) == data._names.called("TP53", aliases=False) == [data.genes[0]]
    assert "human genes" in gene_sets_source(data)
    assert "human genes" not in gene_sets_source(genes([TP53]))
    fly = genes(["FBgn0036414"])
    assert (known_regulators(fly), default_gene_sets(fly), gene_sets_source(fly)) == ([], None, "")


def test_symbols_tell_the_organism_too():
    assert genes(SYMBOLS)._names.organism.name == "human"
    assert genes(range(12), symbol=[symbol.title() for symbol in SYMBOLS])._names.organism.name == "mouse"
    yeast = genes(lw.datasets.yeast_cell_cycle_genes().labels)
    assert yeast._names.organism.name == "yeast"
    assert {"SWI4", "ACE2"} <= set(known_regulators(yeast))
    plant = ["CCA1", "LHY", "TOC1", "PRR7", "ELF3", "LUX", "PHYB", "CRY2", "FLC", "SOC1", "ABI5", "PIF4"]
    assert genes(plant)._names.organism is None


@pytest.mark.parametrize("count", [100, 5000])
def test_entrez_ids_are_recognised(count):
    table = organisms.gene_table(organisms.HUMAN)
    table = table[(table["gene"] != "") & (table["entrez"] != "")].drop_duplicates("entrez")
    table = table.drop_duplicates("symbol").sample(count, random_state=0)
    retired = range(900_000_000, 900_000_000 + count // 20)
    assert genes([*table["entrez"], *retired]).labels.tolist()[:count] == table["symbol"].tolist()


@pytest.mark.parametrize(
    ("count", "among"), [(10, 3000), (50, 200), (300, 4000), (3000, 12_000), (2000, 60_000)]
)
def test_row_numbers_that_were_filtered_are_no_entrez_ids(count, among):
    rng = np.random.default_rng(0)
    assert not any(genes(rng.choice(among, count, replace=False) + 1)._names.organism for _ in range(10))


@pytest.mark.parametrize("ids", [range(1, 500), [f"GEN{number}" for number in range(50)], ["A", "B"]])
def test_no_table_is_loaded_for_other_genes(ids, monkeypatch):
    monkeypatch.setattr(organisms, "gene_table", lambda organism: pytest.fail(f"{organism} was loaded"))
    data = genes(ids)
    assert data._names.organism is None
    assert data.labels.tolist() == data.genes.tolist()


def test_genes_that_were_left_out_have_labels_and_can_be_found():
    frame = pd.DataFrame([[1, 5, 9], [1, 1, 1], [2, 2, 2]], [TP53, EGR1, f"{TP53}.2"], ["0h", "1h", "2h"])
    with pytest.warns(lw.DataWarning, match="constant"):
        data = lw.Expression.from_frame(frame)
    assert data._names.all_labels.tolist() == ["TP53", "EGR1", f"TP53 ({TP53}.2)"]
    assert find_genes(data, "egr1").genes == ()
    assert find_genes(data, f"egr1, TP53 ({TP53}.2)", measured=True) == ((EGR1, f"{TP53}.2"), ())
    assert suggest_genes(data, "eg", measured=True) == [
        (EGR1, "EGR1", f"{EGR1} · early growth response 1", True)
    ]


@pytest.mark.parametrize(
    ("own", "other", "same"),
    [
        ("ENSECAG00000000001.1", "ENSECAG00000000001.7", True),
        ("NM_000546.5", "nm_000546", True),
        ("AT1G01010.1", "AT1G01010", True),
        ("AC012345.1", "AC012345.7", False),
        ("AL627309.1", "AL627309", False),
        ("Z83844.1", "Z83844.2", False),
        ("10012345.1", "10012345.2", False),
    ],
)
def test_only_versions_match(own, other, same):
    for one, another in ((own, other), (other, own)):
        assert genes([one])._names.called(another) == [one] * same


@pytest.mark.parametrize(("name", "share"), [("egf-counts", 0.85), ("lps-brain-counts", 0.9)])
def test_most_expressed_genes_of_real_experiments_have_a_name(experiment, name, share):
    counts = pd.read_csv(experiment(name), sep="\t" if name == "egf-counts" else ",", index_col=0)
    labels = genes(counts.index[counts.mean(axis=1) >= 1]).labels
    assert (labels != labels.index).mean() >= share
