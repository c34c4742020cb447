import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lagnet_widgets as lw
from lagnet_widgets.data.gene_search import find_genes, suggest_genes
from lagnet_widgets.data.matching import counterparts

IDS = [f"ENSECAG0000000{number:04}.2" for number in range(6)]
SYMBOLS = ["TP53", "MYC", "BRCA1", "ACTB", "CDK1", "EGFR"]
PHRASES = [f"protein that binds {thing}" for thing in ("DNA", "RNA", "actin", "zinc", "ATP", "haem")]


def annotated(columns, ids=IDS):
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(len(ids), 4)), index=ids)
    return lw.Expression(values, annotations=pd.DataFrame(columns, index=ids))


@pytest.mark.parametrize("heading", ["symbol", "Gene Symbol", "external_gene_name", "gene.name", "V2", 7])
def test_symbols_are_found_among_other_columns(heading):
    others = {
        "biotype": ["coding", "lncRNA"] * 3,
        "text": PHRASES,
        "refseq": [f"NM_00{n}546" for n in range(6)],
    }
    data = annotated(others | {heading: SYMBOLS})
    assert data._names.labels.to_dict() == dict(zip(IDS, SYMBOLS, strict=True))
    assert data._names.descriptions[data.genes].tolist() == PHRASES


@pytest.mark.parametrize(
    "columns",
    [
        {"Gene Name": PHRASES},
        {"name": [f"NM_00{number}546" for number in range(6)]},
        {"protein": ["P04637", "Q9Y6K9", "P38398", "O15151", "Q8N726", "P00533"]},
        {"gene": [7157, 4609, 672, 60, 983, 1956]},
        {"where": [f"chr{number}" for number in range(6)]},
        {"stage": ["G1", "S", "G2", "M", "M/G1", "G1"]},
        {"mouse ortholog": SYMBOLS},
        {"aliases": SYMBOLS},
        {},
    ],
)
def test_other_columns_are_not_taken_for_symbols(columns):
    assert annotated(columns)._names.labels.tolist() == IDS


def test_ids_that_are_symbols_give_way_only_to_a_heading():
    others = ["Trp53", "Myc2", "Brca1", "Actb1", "Cdk1", "Egfr1"]
    assert annotated({"partner": others}, SYMBOLS)._names.labels.tolist() == SYMBOLS
    assert annotated({"symbol": others}, SYMBOLS)._names.labels.tolist() == others


def test_blanks_and_repeats():
    data = annotated({"symbol": ["MYC", "MYC", None, "---", "DDR1 /// MIR4640", "a"]}, list("abcdef"))
    assert data._names.labels.tolist() == ["MYC (a)", "MYC (b)", "c", "d", "DDR1", "a (f)"]
    assert find_genes(data, "myc").genes == ("a", "b")
    assert find_genes(data, "MYC (b), mir4640 a").genes == ("b", "e", "a")


NAMES = st.sampled_from(["a", "A", "b", "a (b)", "a (A)", "x,1", "c"])


@given(st.dictionaries(NAMES, NAMES | st.none(), min_size=1))
def test_every_label_is_unique_and_finds_its_gene(symbols):
    data = annotated({"symbol": list(symbols.values())}, list(symbols))
    assert data._names.labels.is_unique
    for gene, label in data._names.labels.items():
        assert label == gene or label not in symbols
        assert find_genes(data, gene).genes == (gene,)


@pytest.fixture(scope="module")
def data():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 4)), IDS, ["0h", "1h", "2h", "3h"])
    frame.iloc[5, 1] = np.nan
    frame["symbol"] = ["CLN1", "CLN2", "ARG5,6", "IMP2'", "CLB2", "SWI5"]
    frame["aliases"] = ["", "PSC1; CLN1", "", "", "", "OLD5"]
    frame["description"] = [
        "G1 cyclin",
        "G1 cyclin, like CLN1, CLB2",
        "kinase",
        "",
        "B-type cyclin",
        "factor",
    ]
    frame["phase"] = ["G1", "G1", "", "", "M", "M"]
    with pytest.warns(lw.DataWarning):
        return lw.Expression.from_frame(frame)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("cln2", [1]),
        ("CLN1", [0]),
        ("psc1", [1]),
        (IDS[2].lower(), [2]),
        (IDS[2][:-2], [2]),
        ("CLN1, CLB2", [0, 4]),
        ("clb2\nARG5,6,IMP2'\tCLN1;clb2", [4, 2, 3, 0]),
        ("['CLN2', 'CLB2']", [1, 4]),
        ("cln", [0, 1]),
        ("M", [4]),
        ("b-type cyclin", [4]),
        (" ", []),
    ],
)
def test_finding(data, text, rows):
    assert find_genes(data, text) == (tuple(IDS[row] for row in rows), ())


def test_each_absent_gene_has_its_reason(data):
    found = find_genes(data, "swi5 CLN2 CNL1 old5 zzzz")
    assert found.genes == (IDS[1],)
    assert found.absent == (
        f"SWI5 ({IDS[5]}) was left out: it has missing values.",
        "No gene is called “CNL1”. Did you mean CLN1?",
        f"old5, which is SWI5 ({IDS[5]}), was left out: it has missing values.",
        "No gene is called “zzzz”. These data have genes such as CLN1, CLN2.",
    )


def test_suggestions(data):
    assert [each.label for each in suggest_genes(data, "cl", 2)] == ["CLB2", "CLN1"]
    assert suggest_genes(data, "CLN1, ps")[0].hint.startswith(f"also PSC1 · {IDS[1]} · G1 cyclin")
    assert suggest_genes(data, "sw") == [
        (IDS[5], "SWI5", f"{IDS[5]} · left out: it has missing values", False)
    ]
    assert suggest_genes(data, "") == suggest_genes(data, "q") == []


def test_a_users_yeast_genes_get_the_shipped_names_unless_the_file_has_its_own():
    table = pd.DataFrame([[1, 2, 4], [3, 1, 2], [2, 5, 1]], index=["YPL256C", "ydr146c", "spike"])
    data = lw.Expression.from_frame(table)
    assert data.labels.tolist() == ["CLN2", "SWI5", "spike"]
    assert data.annotations.empty
    assert lw.Expression.from_frame(table.assign(symbol=["A1", "B2", "C3"])).labels.tolist() == [
        "A1",
        "B2",
        "C3",
    ]


def numbered(symbols, ids=None):
    index = pd.Index(ids or [str(row + 1) for row in range(len(symbols))])
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(len(index), 4)), index)
    return lw.Expression(values, times=range(4), annotations=pd.DataFrame({"symbol": symbols}, index))


def test_symbols_beat_row_numbers():
    first, second = numbered(["Fos", "Jun", "Myc", "Egr1"]), numbered(["Myc", "JUN", "Fos", "Atf3"])
    assert counterparts(first, second, first.genes) == ["3", "2", "1", None]
    assert counterparts(first, numbered([None] * 4), first.genes) == ["1", "2", "3", "4"]


def test_an_accession_beats_a_symbol_that_has_changed():
    ids = ["ENSG00000168385", "ENSG00000170345"]
    old, new = numbered(["SEPT2", "FOS"], ids), numbered(["SEPTIN2", "FOS"], [f"{it}.7" for it in ids])
    assert counterparts(old, new, ids) == new.genes.tolist()


def test_clones_are_no_versions_of_one_gene():
    first, second = (numbered([None] * 2, [f"AC012345.{at}", f"ENSG00000170345.{at}"]) for at in (1, 7))
    assert counterparts(first, second, first.genes) == [None, "ENSG00000170345.7"]


@pytest.mark.parametrize(("name", "least"), [("egf-counts", 0.85), ("lps-brain-counts", 0.9)])
def test_most_expressed_genes_of_real_experiments_are_named(experiment, name, least):
    counts = pd.read_csv(experiment(name), sep="," if "lps" in name else "\t", index_col=0)
    data = lw.Expression(counts[counts.mean(axis=1) >= 10].iloc[:, :3])
    assert (data.labels != data.genes).mean() >= least
