"""Progress shows in a Jupyter cell while a call runs, and leaves the cell's other output alone."""

import nbclient
import nbformat
import pytest

SETUP = """
import time

import numba
import numpy as np

import sionna_girth12 as g12
from sionna_girth12._support.progress import status_line


def slow_decoder(code):
    def kernel():
        return 1

    kernel.__module__ = "sionna_girth12.toy"  # So its compilation shows a notice.

    def decode(logits):
        numba.njit(kernel)()
        print("decoding")
        time.sleep(0.4)
        return np.zeros((len(logits), code.k))

    return decode
"""
CELLS = {
    "study": """
print("before")
g12.simulate("cycle:3", [0, 1, 2], decoder=slow_decoder, max_frames=8, threads=1)
print("after")
""",
    "search": """
print("before")
with status_line(True) as show:
    show("searching")
    time.sleep(1.2)
print("after")
""",
    "short calls": """
for _ in range(100):
    with status_line(True) as show:
        show("searching")
print("after")
""",
    "failure": """
with status_line(True) as show:
    show("searching")
    time.sleep(1.2)
    raise KeyboardInterrupt
""",
}


class RecordingClient(nbclient.NotebookClient):
    """Runs a notebook, and keeps in each cell's metadata what was displayed or cleared there."""

    def process_message(self, msg, cell, cell_index):
        if msg["msg_type"].endswith("display_data"):
            shown = msg["content"]["data"].get("text/plain", "")
            cell.metadata["shown"] = cell.metadata.get("shown", "") + shown
        if msg["msg_type"] == "clear_output":
            cell.metadata["cleared"] = True
        return super().process_message(msg, cell, cell_index)


@pytest.fixture(scope="module")
def notebook():
    cells = [nbformat.v4.new_code_cell(source) for source in (SETUP, *CELLS.values())]
    notebook = nbformat.v4.new_notebook(cells=cells)
    return RecordingClient(notebook, timeout=300, allow_errors=True).execute()


@pytest.fixture
def cells(notebook):
    return dict(zip(CELLS, notebook.cells[1:], strict=True))


def printed(cell):
    return "".join(output.text for output in cell.outputs if output.output_type == "stream").split()


def displays(cell):
    return [output.data for output in cell.outputs if output.output_type == "display_data"]


def test_all_that_a_cell_prints_is_kept(cells):
    assert printed(cells["study"]) == ["before", *3 * ["decoding"], "after"]
    assert printed(cells["search"]) == ["before", "after"]
    assert cells["failure"].outputs[-1].ename == "KeyboardInterrupt"


def test_nothing_is_cleared(notebook):
    # Clearing would now and then erase text that the kernel was still holding in its buffer.
    assert not any("cleared" in cell.metadata for cell in notebook.cells)


@pytest.mark.parametrize(
    ("name", "text"), [("study", "/3 points"), ("search", "searching"), ("failure", "searching")]
)
def test_progress_shows_in_one_output_that_ends_empty(cells, name, text):
    assert text in cells[name].metadata["shown"]
    assert displays(cells[name]) == [{"text/html": "", "text/plain": ""}]


def test_short_calls_leave_no_output(cells):
    assert [output.get("text") for output in cells["short calls"].outputs] == ["after\n"]


def test_no_widget_is_stored(notebook):
    assert "widgets" not in notebook.metadata
