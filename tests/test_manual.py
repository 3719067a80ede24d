"""Every notebook, and every example in the manual, runs with no network."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from stwidgets.base import limits
from tests.support import ROOT

OFFLINE = """
import sys

def _refuse(event, arguments):
    if event == "socket.getaddrinfo" and arguments[0] not in ("127.0.0.1", "localhost", None):
        raise OSError(f"Looked up {arguments[0]}")

sys.addaudithook(_refuse)
"""


def run(cells):
    book = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in (OFFLINE, *cells)])
    NotebookClient(book, timeout=900, startup_timeout=240, kernel_name="python3", store_widget_state=False).execute()
    outputs = [output for cell in book.cells for output in cell.outputs]
    # A failure to display is reported without failing its cell.
    assert [each for each in outputs if each.output_type == "error"] == []
    return outputs


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path):
    outputs = run(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    assert any("application/vnd.jupyter.widget-view+json" in each.get("data", {}) for each in outputs)


def test_examples():
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    blocks = {page: re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL) for page in pages}
    assert sum(map(len, blocks.values())) > 30
    run(cell for found in blocks.values() for cell in ("%reset -f", *found))


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs/limits.md").read_text(encoding="utf-8")
    real = {(f"{each.most:,}", each.what) for each in vars(limits).values() if isinstance(each, limits.Limit)}
    assert set(re.findall(r"\| ([\d,]+) \| (.*) \|", page)) == real
