import nbformat
import pytest
from nbclient import NotebookClient

from lagnet_widgets.commands.demo import shipped_notebooks

NOTEBOOKS = sorted(shipped_notebooks().glob("*.ipynb"))


def run(path, folder):
    """Run a notebook, and return all that it printed."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    for widget in notebook.metadata["widgets"]["application/vnd.jupyter.widget-state+json"]["state"].values():
        assert "Something went wrong" not in str(widget["state"].get("value"))
        assert "error" not in [output["output_type"] for output in widget["state"].get("outputs", [])]
    return " ".join(output.get("text") or output["data"].get("text/plain", "") for output in outputs)


@pytest.mark.parametrize(
    ("path", "expected"),
    list(
        zip(
            NOTEBOOKS,
            ["1,433 relationships", "stands in for YNL118C", "report.html", "truly have no lag"],
            strict=True,
        )
    ),
    ids=[path.stem for path in NOTEBOOKS],
)
def test_each_notebook_runs_offline(path, expected, tmp_path, monkeypatch):
    monkeypatch.delenv("LAGNET_DATA_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert expected in run(path, tmp_path)


def test_the_lesson_runs_on_the_full_table(yeast_file, tmp_path):
    assert "21 min and 21 min" in run(NOTEBOOKS[1], tmp_path)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_are_kept_without_outputs(path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, as_version=4).cells)
