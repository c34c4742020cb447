import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from lagnet_widgets import datasets, simulate
from lagnet_widgets.common.errors import InputError
from lagnet_widgets.data.gene_search import find_genes
from lagnet_widgets.datasets import download
from lagnet_widgets.datasets.knowledge import default_gene_sets

TABLE = b"\talpha\talpha0\talpha7\talpha14\nYAL022C\t\t1\t2\t4\nOTHER\t\t3\t1\t2\n"
TARGETS = b"source,target,weight,resources,references\nA,x,1,one;two,1;2\nA,y,-1,one,3\n"


@pytest.fixture
def mirrors(monkeypatch, tmp_path):
    """Replace the mirrors with a loopback server, and the cache with an empty folder. Yields the requests."""
    requests = []

    class Mirror(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_response(404 if self.path == "/gone" else 200)
            body = {"/good": TABLE, "/targets": TARGETS, "/cut": TARGETS}.get(self.path, b"something else")
            self.send_header("Content-Length", str(len(body) + 99 * (self.path == "/cut")))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        urls = [f"http://127.0.0.1:{server.server_port}/{path}" for path in ("gone", "corrupt", "good")]
        monkeypatch.setattr(download, "MIRRORS", urls)
        monkeypatch.setattr(download, "COLLECTRI", urls[0].replace("gone", "targets"))
        monkeypatch.setattr(download, "SHA256", hashlib.sha256(TABLE).hexdigest())
        monkeypatch.setattr(download, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.delenv("LAGNET_DATA_DIR", raising=False)
        monkeypatch.delenv("LAGNET_OFFLINE", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield requests
        server.shutdown()


@pytest.mark.parametrize(
    ("series", "summary"),
    [
        ("alpha", "Yeast, alpha factor · 4,489 genes × 18 times, 7 min apart"),
        ("cdc15", "Yeast, cdc15 · 4,381 genes × 19 times, 10 min apart"),
        ("cdc28", "Yeast, cdc28 · 1,383 genes × 17 times, 10 min apart"),
        ("elu", "Yeast, elutriation · 5,766 genes × 14 times, 30 min apart"),
    ],
)
@pytest.mark.filterwarnings("error::lagnet_widgets.common.errors.DataWarning")
def test_each_series(yeast_file, series, summary):
    data = datasets.yeast(series)
    assert data.summary == summary
    assert any("even stretch" in note for note in data.notes) == (series == "cdc15")


def test_the_shipped_genes():
    data = datasets.yeast_cell_cycle_genes()
    assert data.matrix.shape == (613, 18)
    assert (data.time_step, data.time_unit) == (7, "min")
    assert set(data.annotations["peak phase"]) == {"M/G1", "G1", "S", "G2", "M"}


def test_the_shipped_genes_are_part_of_the_full_table(yeast):
    shipped = datasets.yeast_cell_cycle_genes()
    assert yeast.values.loc[shipped.genes].equals(shipped.values)
    assert yeast.annotations["peak phase"].dropna().to_dict() == shipped.annotations["peak phase"].to_dict()


@pytest.mark.parametrize("series", ["cdc15", "cdc28", "elu"])
def test_so_are_the_other_series(yeast_file, series):
    shipped = datasets.yeast_cell_cycle_genes(series, missing="fill")
    assert datasets.yeast(series, missing="fill").values.loc[shipped.genes].equals(shipped.values)


def test_genes_have_names_aliases_and_descriptions():
    data = datasets.yeast_cell_cycle_genes()
    assert list(data.annotations) == ["peak phase", "symbol", "aliases", "description"]
    assert data._names.labels[["YPL256C", "YCL022C"]].tolist() == ["CLN2", "YCL022C"]
    assert data._names.descriptions[data.genes]["YPL256C"].startswith("G1 cyclin")
    assert find_genes(data, "whi1, swi5") == (
        ("YAL040C",),
        ("SWI5 (YDR146C) was left out: it has missing values.",),
    )


@pytest.mark.filterwarnings("error::lagnet_widgets.common.errors.DataWarning")
def test_filling_keeps_more_genes_and_remembers_the_gaps():
    complete, filled = datasets.yeast_cell_cycle_genes(), datasets.yeast_cell_cycle_genes(missing="fill")
    assert filled.values.loc[complete.genes].equals(complete.values)
    assert len(find_genes(filled, "SWI5 CLN1 CLB2").genes) == 3
    measured = filled._measured
    assert np.isnan(measured.values[measured.genes.get_loc("YDR146C")]).sum() == 1
    with pytest.raises(InputError, match="'fill'"):
        datasets.yeast_or_shipped(missing="guess")


def test_gene_sets_and_regulators():
    sets = datasets.yeast_gene_sets()
    assert all(5 <= len(genes) <= 500 for genes in sets.values())
    assert "YBR088C" in sets["DNA replication"]
    assert set(sets["DNA replication initiation"]) < set(sets["DNA metabolic process"])
    swi4, whi5, nrm1, cln2 = "YER111C", "YOR083W", "YNR009W", "YPL256C"
    assert {swi4, whi5, nrm1, cln2} - set(datasets.yeast_regulators()) == {cln2}
    assert default_gene_sets(datasets.yeast_cell_cycle_genes()) == sets
    assert default_gene_sets(simulate(10, rng=0).data) is None


@pytest.mark.parametrize(("organism", "gene"), [("human", "TP53"), ("mouse", "Trp53"), ("rat", "Cdkn1a")])
def test_mammals_have_processes_and_hallmarks(organism, gene):
    assert gene in datasets.gene_sets(organism)["cellular senescence"]
    hallmarks = datasets.gene_sets(organism, "hallmarks")
    assert len(hallmarks) == 50
    assert gene in hallmarks["HALLMARK_P53_PATHWAY"]


def test_gene_sets_that_do_not_ship():
    assert datasets.gene_sets("yeast") == datasets.yeast_gene_sets()
    with pytest.raises(InputError, match="'mouse'"):
        datasets.gene_sets("fly")
    with pytest.raises(InputError, match="no hallmark"):
        datasets.gene_sets("yeast", "hallmarks")


def test_an_unknown_series_lists_the_known():
    with pytest.raises(InputError, match="'cdc28'"):
        datasets.yeast("beta")


def test_mirrors_are_tried_in_order_and_only_once(mirrors):
    assert datasets.yeast().genes.tolist() == ["YAL022C", "OTHER"]
    assert datasets.yeast_or_shipped().name == "Yeast, alpha factor"
    assert mirrors == ["/gone", "/corrupt", "/good"]


def test_a_bad_checksum_leaves_nothing_in_the_cache(mirrors, monkeypatch, tmp_path):
    monkeypatch.setattr(download, "MIRRORS", download.MIRRORS[:2])
    with pytest.raises(OSError, match=r"wrong checksum.*LAGNET_DATA_DIR"):
        datasets.yeast()
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.parametrize("listens", [False, True])
def test_a_dead_or_silent_mirror_is_given_up(mirrors, monkeypatch, listens):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if listens:
            dead.listen()
        monkeypatch.setattr(download, "MIRRORS", [f"http://127.0.0.1:{dead.getsockname()[1]}/"])
        monkeypatch.setattr(download, "TIMEOUT", (0.1, 0.1))
        with pytest.raises(OSError, match="mirror 1 failed"):
            datasets.yeast()


def test_collectri_is_downloaded_once(mirrors):
    for _ in range(2):
        assert datasets.collectri().to_numpy().tolist() == [["A", "x", 1], ["A", "y", -1]]
    assert mirrors == ["/targets"]


@pytest.mark.parametrize(
    ("path", "cause"), [("gone", "HTTPError"), ("cut", "failed"), ("corrupt", "no table")]
)
def test_a_bad_copy_of_collectri_is_not_kept(mirrors, monkeypatch, tmp_path, path, cause):
    monkeypatch.setattr(download, "COLLECTRI", download.COLLECTRI.replace("targets", path))
    with pytest.raises(OSError, match=f"CollecTRI is not available.*{cause}.*CollecTRI_regulons.csv"):
        datasets.collectri()
    assert list((tmp_path / "cache").iterdir()) == []


def test_the_data_folder_comes_first(mirrors, monkeypatch, tmp_path):
    (tmp_path / "combined.txt").write_bytes(TABLE)
    monkeypatch.setenv("LAGNET_DATA_DIR", str(tmp_path))
    assert len(datasets.yeast().genes) == 2
    assert mirrors == []


def test_offline_nothing_is_requested_and_the_demo_data_says_so(mirrors, monkeypatch):
    monkeypatch.setenv("LAGNET_OFFLINE", "1")
    with pytest.raises(OSError, match="LAGNET_DATA_DIR"):
        datasets.yeast()
    data = datasets.yeast_or_shipped()
    assert len(data.genes) == 613
    assert "offline" in data.name
    assert "shipped" in data.notes[0]
    assert datasets.yeast_or_shipped("cdc15", missing="fill").name.startswith("Yeast, cdc15 (offline")
    assert mirrors == []
