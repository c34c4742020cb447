"""Files about genes: gene sets, regulators' targets and names."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

import lagnet_widgets as lw
from lagnet_widgets.common.notes import Notes
from lagnet_widgets.data.gene_search import find_genes
from lagnet_widgets.reading.gene_sets import read_gmt, read_targets
from lagnet_widgets.reading.name_tables import with_names

GMT = "early\tna\tGEN1\tGEN2\nlate, slow\t\tARG5,6\tGEN3\n"
SETS = {"early": ("GEN1", "GEN2"), "late, slow": ("ARG5,6", "GEN3")}


def workbook(rows):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        pd.DataFrame([["About these genes"]]).to_excel(writer, sheet_name="cover", header=False, index=False)
        pd.DataFrame(rows).to_excel(writer, sheet_name="genes", header=False, index=False)
    return file.getvalue()


@pytest.mark.parametrize(
    "source",
    [
        *(GMT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        GMT.replace("\n", "\t\t\r").encode(),
        b'"early"\t"na"\t"GEN1"\t"GEN2"\n"late, slow"\t\t"ARG5,6"\tGEN3',
        workbook([line.split("\t") for line in GMT.splitlines()]),
    ],
    ids=range(7),
)
def test_gene_sets_as_programs_save_them(source):
    assert read_gmt(source) == SETS


@pytest.mark.parametrize("weight", ["1", "100", "1e-05", "1.0", "-2.5E+3", ".5", " 1.", "0,5"])
def test_any_weight_is_stripped(weight):
    text = f"early\tna\tGEN1,{weight}\tGEN2\nlate, slow\t\tARG5,6,{weight}\tGEN3,{weight}\n"
    assert read_gmt(text.encode()) == SETS


LINKS = [["A", "x", 1.0], ["A", "y", -1.0], ["B", "x", np.nan]]


@pytest.mark.parametrize(
    "source",
    [
        pd.DataFrame(LINKS, columns=["source", "target", "weight"], index=[4, 7, 9]),
        b"source,target,weight\nA,x,1\nA,y,-1\nB,x,\nB,y,0\n",
        "# A title\nTarget gene;TF;mor\nx;A;1,0\ny;A;−1,0\nx;B;NA\n".encode("utf-16"),
        b'"source"\t"target"\t"weight"\n"1"\t"A"\t"x"\t1\n"2"\t"A"\t"y"\t-1\n"3"\t"B"\t"x"\tNA\n',
        b"regulator\ttarget\tmode\nA\tx\tActivation\nA\ty\tRepression\nB\tx\tUnknown\n",
        b"source,target,source_genesymbol,target_genesymbol,sign\nP1,P2,A,x,+\nP1,P3,A,y,-\nP4,P2,B,x,?\n",
        workbook([["source", "target", "weight"], *LINKS]),
    ],
    ids=range(7),
)
def test_targets_as_a_table(source):
    assert read_targets(source).equals(pd.DataFrame(LINKS, columns=["source", "target", "weight"]))


@pytest.mark.parametrize("source", [{"A": ["x", "y"], "B": ["x"]}, b"A\tna\tx\ty\nB\tna\tx\n"])
def test_targets_as_gene_sets(source):
    table = read_targets(source)
    assert table[["source", "target"]].to_numpy().tolist() == [link[:2] for link in LINKS]
    assert table["weight"].isna().all()


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        (b"A\tx\tActivation\nA\ty\tRepression\n", "headed source, target"),
        (b"source,target,weight\nA,x,strong\n", "'strong'"),
        (b"source,target\n", "No regulator has a target"),
        (b"", "empty"),
        ({"A": "x"}, "list of IDs"),
        (["A", "x"], "GMT file"),
    ],
)
def test_bad_targets(source, remedy):
    with pytest.raises(lw.InputError, match=remedy):
        read_targets(source)


IDS = ["ENSECAG00000000001.4", "ENSECAG00000000002", "ENSECAT00000000009.1", "other"]
TABLE = "ENSECAG00000000002.7\tMYC\nENSECAG00000000001\tTP53\nENSECAT00000000009\tMYC\nelse\tFOS\nother\tNA\n"
ROWS = [line.split("\t") for line in TABLE.splitlines()]
GTF = """#!genome-build EquCab3.0
1\te\tgene\t1\t9\t.\t+\t.\tgene_id "ENSECAG00000000001"; gene_version "4"; gene_name "TP53";
1\te\texon\t1\t9\t.\t-\t.\tgene_name "MYC"; transcript_id "ENSECAT00000000009"; gene_id "ENSECAG00000000002"
1\te\tgene\t1\t9\t.\t+\t.\tgene_id "other";
"""
GFF = """##gff-version 3
1\te\tgene\t1\t9\t.\t+\t.\tID=gene:ENSECAG00000000001;Name=TP53;gene_id=ENSECAG00000000001
1\te\tncRNA_gene\t1\t9\t.\t+\t.\tID=gene:ENSECAG00000000002;Name=MYC;gene_id=ENSECAG00000000002
1\te\tmRNA\t1\t9\t.\t+\t.\tParent=gene:ENSECAG00000000002;Name=MYC-201;transcript_id=ENSECAT00000000009
"""


def named(source, ids=IDS, **columns):
    annotations = with_names(pd.DataFrame(columns, index=ids), source, Notes())
    return lw.Expression(pd.DataFrame(1.0, ids, ["only"]), annotations=annotations)


@pytest.mark.parametrize(
    "source",
    [
        dict(ROWS),
        pd.Series(dict(ROWS)),
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS, columns=["id", "anything"]).set_index("id"),
        TABLE.encode("utf-16"),
        io.StringIO(TABLE),
        TABLE.lower().replace("myc", "MYC").replace("tp53", "TP53").encode(),
        pd.DataFrame(ROWS)[[1, 0]].to_csv().encode(),
        pd.DataFrame(ROWS, columns=["id", "Gene name"]).assign(type="coding", chr=1).to_csv(sep=";").encode(),
        workbook(ROWS),
        GTF.encode(),
        GTF.encode("utf-16"),
        gzip.compress(GTF.encode()),
        GFF.encode(),
    ],
    ids=range(14),
)
def test_names_in_any_form(source):
    assert named(source).labels.tolist() == ["TP53", f"MYC ({IDS[1]})", f"MYC ({IDS[2]})", "other"]


def test_given_names_come_before_the_files_own_and_the_shipped():
    ids = ["ENSG00000141510", "ENSG00000136997", "ENSG00000170345"]
    data = named({ids[0]: "the guardian"}, ids, symbol=["p53", "c-Myc", None])
    assert data.labels.tolist() == ["the guardian", "c-Myc", "FOS"]
    assert find_genes(data, "TP53 MYC").genes == tuple(ids[:2])


def test_a_gtf_may_be_larger_than_a_table_may(monkeypatch, tmp_path):
    monkeypatch.setattr(lw.limits, "MAX_FILE_BYTES", len(GTF))
    (path := tmp_path / "genes.gtf.gz").write_bytes(gzip.compress(GTF.encode() * 5))
    assert named(path).labels.iloc[0] == "TP53"
    with pytest.raises(lw.InputError, match="only its lines for genes"):
        named(GTF.encode() * 11)


@pytest.mark.parametrize(
    ("source", "remedy"),
    [
        ({"a": "b"}, "they are for a, and the data have ENSECAG"),
        (b"a,b\nc,d\n", "none of these genes"),
        (b"other\nelse\n", "names are missing"),
        (b"id,kind,place\nother,coding,nucleus\n", "any of kind, place"),
        (GTF.replace("gene_name", "note").encode(), "has a gene_name"),
        (gzip.compress(GTF.encode())[:-9], "cut off"),
        ("absent.gtf", "no file"),
        (b" ", "empty"),
        (["TP53"], "dictionary"),
    ],
    ids=range(9),
)
def test_bad_names(source, remedy):
    with pytest.raises(lw.InputError, match=remedy):
        named(source)


@pytest.mark.parametrize(("cell", "weight"), [("(1)", -1), ("−0,5", -0.5), ("Repression", -1), ("+", 1)])
def test_weights_are_read_as_any_other_number(cell, weight):
    assert read_targets(f"source;target;weight\nA;B;{cell}\n".encode())["weight"].tolist() == [weight]
