"""The `girth12` command."""

import json
import os
import subprocess
import sys

import pytest
from support import COMMAND, python

import sionna_girth12 as g12
from sionna_girth12._cli import main


@pytest.fixture
def girth12(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["girth12", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        assert (stop.value.code or 0) == status, err
        return err if status else json.loads(out) if "--json" in line else out

    return run


def test_table(girth12):
    assert [girth12("table --json")[10][key] for key in ("t", "m", "n")] == [13, 336, 2184]
    assert "1 5 13" in girth12("table --max-t 4 --vectors")


def test_search(girth12):
    assert girth12("search 7 --json")["m"] == 96
    assert "exhaustive" in girth12("search 7 --m 94", 3)
    assert "gave up" in girth12("search 15 --time-limit 0.01", 4)


def test_build_then_info(girth12):
    girth12("build weight3:3 --girth 10 -o lift.qc")
    facts = girth12("info lift.qc --json --effort 0.1")
    assert (facts["n"], facts["k"], facts["girth"], facts["lifting_size"]) == (315, 62, 10, 15)
    assert facts["min_distance"]["upper"] == len(facts["min_distance"]["support"])
    text = girth12("info weight3:4")
    assert "156 of length 6; 2,106 of length 8" in text
    assert "6 (exact)" in text
    girth12("build cycle:3 --field 8 -o nb.alist")
    assert "42 entries over GF(8)" in girth12("info nb.alist")


def test_simulate_plot_and_merge(girth12, tmp_path):
    study = "simulate weight3:4 cycle:4 --ebno 2:3:0.5 --num-iter 5 --num-iter 9 --max-frames 1e3"
    assert "H_26 (52, 27), 9 iterations" in girth12(
        f"{study} --store a.sqlite --plot a.png --csv a.csv"
    )
    girth12("merge a.sqlite -o b.sqlite")
    assert girth12("plot b.sqlite --json") == girth12(f"{study} --store a.sqlite --json")
    girth12("plot b.sqlite --only H_26 --shannon -o b.svg")
    assert len(girth12("plot b.sqlite --only H_26 --json")["points"]) == 6
    assert all((tmp_path / name).stat().st_size > 500 for name in ("a.png", "a.csv", "b.svg"))


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("info cycle:2", 1, "t must be between 3"),
        ("info missing.alist", 1, "missing.alist: No such file"),
        ("info table.txt", 1, "pass --lifting-size"),
        ("info .", 1, "directory"),
        ("build weight3:3 --girth 22", 1, "ask for 20 or less"),
        ("build cycle:3 -o nowhere/code.json", 1, "no folder"),
        ("build design:61,131 -o code.alist", 1, "--matrix-only"),
        ("simulate cycle:3 --ebno 5:2:1", 1, "is empty"),
        ("simulate cycle:3 --ebno 2 --plot ber.bmp", 1, ".png, .pdf, .svg"),
        ("simulate cycle:3 --ebno 2 --offset 1", 1, "--cn-update offset-minsum"),
        ("simulate cycle:3 --ebno 2 --store x --csv x", 1, "destroy"),
        ("simulate cycle:3", 2, "--ebno"),
        ("plot table.txt", 1, "neither a result store"),
        ("tabel", 2, "No such command"),
    ],
)
def test_errors_are_one_line(girth12, tmp_path, line, status, cause):
    (tmp_path / "table.txt").write_text("0 5 2 7\n1 -1 3 0\n")
    (message,) = girth12(line, status).splitlines()
    assert cause in message


def test_the_numpy_side_loads_no_tensorflow():
    script = (
        "import contextlib, sys, sionna_girth12._cli as cli\n"
        "for line in ('--help', 'table', 'info cycle:4', 'simulate cycle:3 --ebno 1'):\n"
        "    sys.argv[1:] = line.split()\n"
        "    with contextlib.suppress(SystemExit): cli.main()\n"
        "print('loaded:', sorted({'tensorflow', 'keras', 'sionna'} & set(sys.modules)))"
    )
    output = python(script)
    assert "H_14 (21, 8)" in output
    assert output.endswith("loaded: []\n")


def test_tensorflow_stays_off_the_screen(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import sionna_girth12 as g12, tensorflow as tf\n"
        "def qam(code, **options):\n"
        "    return tf.function(g12.Link(code, 4, **options), jit_compile=True)\n"
    )
    environment = {key: value for key, value in os.environ.items() if not key.startswith("TF_")}
    command = [
        *COMMAND,
        *["simulate", "cycle:4", "--ebno", "3", "--link", "mine.py:qam", "--engine", "sionna"],
    ]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=environment)
    assert (result.returncode, result.stderr) == (0, "")
    assert "H_26" in result.stdout


@pytest.mark.parametrize("version", ["0.19.2", "2.0.0"])
def test_another_sionna(version, tmp_path):
    (tmp_path / f"sionna-{version}.dist-info").mkdir()
    (tmp_path / f"sionna-{version}.dist-info/METADATA").write_text(
        f"Name: sionna\nVersion: {version}\n"
    )
    script = (
        "import sionna_girth12 as g12\n"
        "for name in ('Encoder', 'Link', 'layers'):\n"
        "    try: getattr(g12, name)\n"
        "    except ImportError as error: print(error)\n"
        "print(g12.simulate('cycle:3', 2)[0].frame_errors)"
    )
    *errors, count = python(script, cwd=tmp_path).splitlines()
    assert len(errors) == 3
    assert all(
        f"sionna {version}" in error and 'pip install "sionna>=1.2,<2"' in error for error in errors
    )
    assert int(count) == g12.simulate("cycle:3", 2)[0].frame_errors
