"""The notebooks can be read without running them. nbmake runs them as tests of their own."""

import json
import re

import pytest
from support import ROOT

NOTEBOOKS = sorted(
    path for path in (ROOT / "notebooks").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
)
ABSOLUTE_PATH = re.compile(r"(?<![\w./])/(home|root|tmp|usr|work|Users)/|\b[A-Z]:\\")

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells_of(path, cell_type):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == cell_type]


def test_it_is_small_and_stored_after_one_run_from_the_top(path):
    code_cells = cells_of(path, "code")
    assert [cell["execution_count"] for cell in code_cells] == list(range(1, len(code_cells) + 1))
    assert any("image/png" in out.get("data", {}) for c in code_cells for out in c["outputs"])
    assert path.stat().st_size < 400_000


def test_its_outputs_hold_no_error_and_no_path_of_a_machine(path):
    for cell in cells_of(path, "code"):
        for output in cell["outputs"]:
            assert output["output_type"] != "error"
            text = output.get("text") or output.get("data", {}).get("text/plain", [])
            assert not ABSOLUTE_PATH.search("".join(text))


def test_its_links_lead_somewhere(path):
    prose = "".join(line for cell in cells_of(path, "markdown") for line in cell["source"])
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", prose)
    assert targets
    assert [target for target in targets if not (path.parent / target).exists()] == []
