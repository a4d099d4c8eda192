import re

import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def typeset(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return [
        output["data"]["text/markdown"] for output in outputs if "text/markdown" in output.get("data", {})
    ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_links_stay_inside_the_folder_that_jupyter_serves(path):
    cells = nbformat.read(path, 4).cells
    text = "".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert {*re.findall(r"\]\(([^)]+)\)", text)} <= {one.name for one in NOTEBOOKS}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_its_saved_results_are_current(path, tmp_path):
    notebook = nbformat.read(path, 4)
    saved = typeset(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert typeset(notebook) == saved != []
    assert path.stat().st_size < 300_000
