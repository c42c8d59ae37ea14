"""Each command of benchmarks/ runs to its end at a tiny budget, and the manual cites real ones.

The commands are the lines `python benchmarks/...` of the scripts' docstrings. There `a|b` gives a
choice, brackets hold what is optional, a word in capitals stands for a value, and two spaces start
a comment. Each choice runs, without what is optional.
"""

import ast
import json
import os
import re
import runpy
import subprocess
import sys
from importlib.metadata import version
from itertools import product
from pathlib import Path
from unittest import mock

import benchmark_peers
import numpy as np
import pytest
from support import PAGES, ROOT, python

import sionna_girth12 as g12

BENCHMARKS = ROOT / "benchmarks"
SOURCES = {path.name: path.read_text() for path in sorted(BENCHMARKS.glob("*.py"))}
#: The docstring of each script. The other files are modules that the scripts import.
SCRIPTS = {
    name: ast.get_docstring(ast.parse(source)) or ""
    for name, source in SOURCES.items()
    if "__main__" in source
}
HAS_SIONNA_2 = not version("sionna").startswith("1.")

#: The files that a command writes, besides its store. The others only print.
WRITES = {
    "against_5g.py map": {"design-map.csv", "design-map.json", "design-map.png"},
    "design_protographs.py OUTPUT": {"protographs.json"},
    "fair.py counts": {"fair.csv", "fair.json", "fair.png"},
    "floor_counts.py": {"floor-counts.json"},
    "girth.py": {"girth.json", "floors.png"},
    "learned_decoder.py train": {"learned-weights.json"},
    "learned_decoder.py floors": {"learned-floors.json"},
    "learned_decoder.py count": {"learned-counts.json"},
    "learned_decoder.py plot": {"learned.png"},
    "lift_catalogue.py": {"catalogue.json"},
    "low_floors.py FOLDER": {"results"},
    "optimize.py counted": {"optimize.json"},
    "optimize.py floors": {"optimize.json"},
    "optimize.py standards MATRIX": {"optimize.json"},
    "optimize.py report": {"optimize.png"},
    "paper_comparison.py": {"paper-comparison.json", "paper-comparison.png"},
    "standards.py curves": {"standards.json", "standards.png"},
}
PRINTS_NOTHING = {"learned_decoder.py plot"}
#: The marks of a script that starts workers from its own module, or configures its whole process.
NEEDS_OWN_PROCESS = re.compile(r"multiprocessing|distributed|tf\.config|os\.environ\[")


def usages(script):
    """The arguments in each of the docstring's command lines."""
    pattern = rf"^ *python benchmarks/{re.escape(script)}((?: \S+)*)"
    return re.findall(pattern, SCRIPTS[script], re.MULTILINE)


def commands(script):
    for usage in usages(script):
        choices = [word.split("|") for word in re.sub(r"\[.*?\]", "", usage).split()]
        yield from (" ".join([script, *words]) for words in product(*choices))


def runs_here(script):
    """Sionna 2 takes the scripts that need it or say that they run under either Sionna."""
    needs_sionna_2 = "\nimport torch" in SOURCES[script]
    if HAS_SIONNA_2:
        return needs_sionna_2 or "under either Sionna" in " ".join(SCRIPTS[script].split())
    return not needs_sionna_2


def write_matrix(path):
    """A code of the size of 802.3an's."""
    g12.save(g12.Code(g12.design_code(1723, 2048, field=2).pcm), path)


def write_bler_table(path):
    g12.nr.bler_table(path, "pdsch", 1, mcs=[10], cb_sizes=[40, 64], tolerance=0.3, progress=False)


def write_test_vectors(folder):
    """One transport block from Sionna's encoder, under the names of Sionna's own test vectors."""
    from framework import array, tensor
    from sionna.phy.nr import TBEncoder

    settings = {"num_bits_per_symbol": 4, "num_layers": 1, "n_rnti": 7, "n_id": 11}
    bits = np.random.default_rng(0).integers(0, 2, (1, 304)).astype(np.float32)
    coded = array(TBEncoder(304, 640, 0.5, **settings)(tensor(bits)))
    folder.mkdir()
    np.savez(folder / "case.npz", u_ref=bits, c_ref=coded, coderate=0.5, **settings)


def write_peer(path):
    path.write_text(benchmark_peers.LAB_STICC)
    path.chmod(0o755)


#: For each word in capitals that names an input: the input's name, and what writes it.
INPUTS = {
    "MATRIX": ("matrix.alist", write_matrix),
    "PEER": ("peer", write_peer),
    "TABLE": ("table.json", write_bler_table),
    "VECTORS": ("vectors", write_test_vectors),
}


def argument_for(word, script, folder):
    if word in INPUTS:
        name, write = INPUTS[word]
        write(folder / name)
        return folder / name
    values = {
        "CHECKOUT": ROOT,
        "FOLDER": "results",
        "LIBRARY": script.replace(".py", "-stand-in.so"),
        "OUTPUT": "protographs.json",
    }
    return values[word] if word.isupper() else word


def stored_files():
    """The time of the last change to each file that a full run may write."""
    paths = [*ROOT.glob("docs/data/*"), *ROOT.glob("docs/figures/*")]
    paths += (ROOT / "sionna_girth12").rglob("*.json")
    return {path: path.stat().st_mtime_ns for path in paths}


def run_in_new_process(line):
    subprocess.run([sys.executable, *line], stdin=subprocess.DEVNULL, check=True, timeout=900)


def run_in_this_process(line, monkeypatch):
    """This spares each command the seconds of importing TensorFlow and of loading kernels."""
    monkeypatch.setattr(sys, "argv", line)
    monkeypatch.syspath_prepend(BENCHMARKS)
    try:
        runpy.run_path(line[0], run_name="__main__")
    finally:
        mock.patch.stopall()  # Undo `quick.shorten_floor_searches`.
        for name in SOURCES:
            module = sys.modules.get(Path(name).stem)
            if getattr(module, "__file__", None) == str(BENCHMARKS / name):
                del sys.modules[module.__name__]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="several scripts need the module resource")
@pytest.mark.filterwarnings(
    "ignore::UserWarning",  # Tiny budgets leave the figures in doubt.
    "error::pytest.PytestUnraisableExceptionWarning",  # An error in a stand-in's C function.
)
@pytest.mark.parametrize(
    "command", [command for script in SCRIPTS if runs_here(script) for command in commands(script)]
)
def test_command_runs_to_its_end(command, tmp_path, monkeypatch, capfd):
    script, *words = command.split()
    # Without this import, it would run at its full budget.
    assert "\nfrom quick import" in SOURCES[script]
    line = [str(BENCHMARKS / script), *(str(argument_for(w, script, tmp_path)) for w in words)]
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("GIRTH12_QUICK", "1")
    before = stored_files()
    capfd.readouterr()

    if {"LIBRARY", "py3gpp"} & set(words):
        benchmark_peers.install(monkeypatch)
    if NEEDS_OWN_PROCESS.search(SOURCES[script]):
        run_in_new_process(line)
    else:
        run_in_this_process(line, monkeypatch)

    printed, errors = capfd.readouterr()
    print(printed, errors)  # For the report of a failure.
    assert errors.count("the figures mean nothing") == 1
    if command not in PRINTS_NOTHING:
        below_the_heading = printed.splitlines()[1:] or [printed]
        assert re.search(r"\d", "".join(below_the_heading))

    assert stored_files() == before
    assert {path.name for path in (tmp_path / "work").iterdir()} <= {"quick-run"}
    written = [path for path in tmp_path.glob("work/quick-run/*") if ".sqlite" not in path.name]
    assert {path.name for path in written} == WRITES.get(command, set())
    for path in written:
        assert path.stat().st_size > 0
        if path.suffix == ".json":
            assert json.loads(path.read_text())


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("against_checkout.py .", "is no checkout"),
        ("hardware.py width", "invalid choice: 'width'"),
        ("against_5g.py cost --threads 2", "unrecognized arguments: --threads"),
        ("low_floors.py results seed", "'seed' is not one of: seeds, sampling"),
        ("optimize.py standards small.alist", "not 802.3an's (2048, 1723)"),
        pytest.param("nr_chain.py references .", "has no .npz files", marks=pytest.mark.slow),
    ],
)
def test_wrong_arguments_are_refused(command, message, tmp_path, monkeypatch, capsys):
    script, *words = command.split()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIRTH12_QUICK", "1")
    g12.save(g12.cycle_code(3), "small.alist")
    with pytest.raises(SystemExit) as stop:
        run_in_this_process([str(BENCHMARKS / script), *words], monkeypatch)
    assert stop.value.code not in (0, None)
    assert message in f"{stop.value.code} {capsys.readouterr().err}"


@pytest.mark.parametrize("script", SCRIPTS)
def test_docstring_gives_a_command_and_its_page(script):
    assert usages(script)
    pages = re.findall(r"docs/[\w-]+\.md", SCRIPTS[script])
    assert pages
    assert [page for page in pages if not (ROOT / page).exists()] == []


def test_every_other_file_is_imported_by_a_script():
    for name in SOURCES.keys() - SCRIPTS.keys():
        assert any(f"\nfrom {Path(name).stem} import" in SOURCES[script] for script in SCRIPTS), (
            name
        )


def test_every_data_file_of_the_manual_has_its_command():
    assert WRITES.keys() <= {command for script in SCRIPTS for command in commands(script)}
    assert {path.name for path in ROOT.glob("docs/data/*")} <= set().union(*WRITES.values())


def test_without_the_switch_nothing_is_cut_or_moved(tmp_path):
    script = "import quick; print(quick.QUICK, quick.output('a/b'), quick.first_if_quick('xy'))"
    environment = os.environ | {"PYTHONPATH": str(BENCHMARKS), "GIRTH12_QUICK": ""}
    assert python(script, cwd=tmp_path, env=environment) == f"False {Path('a/b')} ['x', 'y']\n"
    assert not any(tmp_path.iterdir())


def is_documented(script, words):
    """Whether a command line of the docstring starts like these words, and has their flags."""
    for usage in usages(script):
        known = re.findall(r"[\w/-]+", usage)
        first_choices = re.findall(r"[\w/-]+", usage.split()[0]) if usage else []
        takes_a_value = any(choice.isupper() for choice in first_choices)
        starts_well = takes_a_value or words[0] in first_choices or words[0].startswith("--")
        if starts_well and all(word in known for word in words if word.startswith("--")):
            return True
    return False


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fair.py counts qam --threads 2", True),
        ("decoders.py weight3:12 --turns 7", True),
        ("fair.py table --threads 2", False),
        ("fair.py tables", False),
        ("growth.py all", False),
    ],
)
def test_is_documented(line, expected):
    script, *words = line.split()
    assert is_documented(script, words) == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_cited_commands_exist(page):
    """A page may name a script alone, or with the start of one of its commands."""
    pattern = r"(benchmarks/|`)(\w+\.py)((?: [^\s`#]+)*)(?=`|$| +#)"
    for folder, script, arguments in re.findall(pattern, page.read_text(), re.MULTILINE):
        if folder == "benchmarks/":
            assert script in SOURCES
        if script in SCRIPTS and arguments:
            assert is_documented(script, arguments.split()), script + arguments
