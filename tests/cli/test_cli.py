"""The `girth12` command."""

import json
import os
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from support import COMMAND, python

import sionna_girth12 as g12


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
        ("simulate cycle:3 --ebno 0:0.5:3", 1, "is 0:3:0.5 here"),
        ("info cycle:3,girth=16,girth=20", 1, "girth= twice"),
        ("simulate cycle:3", 2, "--ebno"),
        ("plot table.txt", 1, "there must be two columns"),
        ("tabel", 2, "No such command"),
    ],
)
def test_errors_are_one_line(girth12, tmp_path, line, status, cause):
    (tmp_path / "table.txt").write_text("0 5 2 7\n1 -1 3 0\n")
    (message,) = girth12(line, status).splitlines()
    assert cause in message


STUDY = "simulate cycle:3 --ebno 2 --max-frames 128"


def test_repeated_flags(girth12):
    points = girth12(f"{STUDY} --ebno 0:1:1 --num-iter 1 --num-iter 2 --json")["points"]
    assert ([point["ebno_db"] for point in points], girth12.err) == ([0, 1, 2] * 2, "")
    for line, flag in (
        (f"{STUDY} --seed 1 --seed=4", "--seed"),
        ("table --max-t 3 --max-t 4", "--max-t"),
        ("build cycle:3 --field 8 --field 4", "--field"),
        ("search 3 -m 14 --m 4 --m 14", "--m"),
    ):
        girth12(line)
        (warning,) = girth12.err.splitlines()
        assert warning.startswith(f"girth12: warning: {flag} takes one value")
        assert warning.endswith("4, is used")


def test_a_warning_is_one_line(girth12):
    g12.save(g12.Code([[1, 1, 0], [0, 1, 1]], info_positions=[2]), "chosen.json")
    assert girth12("build chosen.json -o chosen.alist --json")["k"] == 1
    (warning,) = girth12.err.splitlines()
    assert warning.startswith("girth12: warning: the format 'alist' cannot hold the information")


@pytest.mark.parametrize(
    "line",
    [
        "simulate c.json --ebno 2 --csv c.json",
        "simulate c.json --ebno 2 --csv soft.svg",
        "simulate c.json --ebno 2 --plot hard.svg",
        "simulate soft.svg --ebno 2 --store c.json",
        f"{STUDY} --csv new.svg --plot ./new.svg",
        f"{STUDY} --store new.svg --plot dangling.svg",
        f"{STUDY} --link my_link.py:link --csv my_link.py",
        f"{STUDY} --link my_link:link --csv my_link.py",
        "plot c.json -o soft.svg",
        "plot c.json --csv hard.svg",
        "plot c.json --csv new.svg -o new.svg",
        "build c.json --girth 12 -o c.json",
        "build c.json --field 4 -o c.json",
        "build c.json --matrix-only -o c.json",
        "build c.json --to qc -o soft.svg",
        "build c.qc --to alist -o c.qc",
        "build two.mat --variable H -o two.mat",
        "build two.npz --variable H -o two.npz",
    ],
)
def test_no_output_destroys_a_file(girth12, tmp_path, monkeypatch, line):
    def files():
        return {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}

    for name in ("c.json", "c.qc"):
        g12.save(g12.code_from("weight3:3,girth=8"), name)
    Path("soft.svg").symlink_to("c.json")
    Path("hard.svg").hardlink_to("c.json")
    Path("dangling.svg").symlink_to("new.svg")
    Path("my_link.py").write_text("def link(code): ...")
    monkeypatch.syspath_prepend(tmp_path)
    matrices = {"H": np.ones((2, 3)), "G": np.eye(3)}
    scipy.io.savemat("two.mat", matrices)
    np.savez("two.npz", **matrices)
    before = files()
    assert "destroy" in girth12(line, 1)
    assert files() == before


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("c.json", ""),
        ("c.alist", "--to mtx"),
        ("c.qc", "--to qc-zfirst"),
        ("c.npz", ""),
        ("c.mat", ""),
    ],
)
def test_conversion_in_place(girth12, name, flags):
    code = g12.code_from("weight3:3,girth=8")
    g12.save(code, name)
    girth12(f"build {name} -o {name} {flags}")
    assert g12.load(name) == code


@pytest.mark.parametrize("output", ["--csv shut/old.svg", "--plot soft.svg", "--store shut/new"])
def test_a_read_only_folder_fails_before_the_run(girth12, monkeypatch, tmp_path, output):
    def open_outside(path, flags, *mode, real_open=os.open, **options):
        if Path(path).parent.name == "shut":  # Permission bits would not stop root.
            raise PermissionError(13, "Permission denied")
        return real_open(path, flags, *mode, **options)

    Path("shut").mkdir()
    Path("shut/old.svg").write_text("old")
    Path("soft.svg").symlink_to("shut/old.svg")
    monkeypatch.setattr(os, "open", open_outside)
    monkeypatch.setattr("sionna_girth12._cli.simulate.simulate", None)
    assert "no file can be created in the folder" in girth12(f"{STUDY} {output}", 1)


def test_a_closed_pipe_costs_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, *STUDY.split(), "--csv", "out.csv"]
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    result = subprocess.run(
        command, stdout=writer, stderr=subprocess.PIPE, cwd=tmp_path, env=environment
    )
    os.close(writer)
    assert (result.stderr, len((tmp_path / "out.csv").read_text().splitlines())) == (b"", 2)


def test_a_log_on_standard_output_is_spared(girth12):
    Path("log").write_text("older")
    with Path("log").open("a") as log, redirect_stdout(log):
        assert "destroy" in girth12(f"{STUDY} --csv log", 1)
    assert Path("log").read_text() == "older"


def test_an_interrupt_shows_and_keeps_the_counts(girth12, monkeypatch):
    interrupt = KeyboardInterrupt()

    def interrupted(*arguments, **options):
        raise interrupt

    monkeypatch.setattr("sionna_girth12._cli.simulate.simulate", interrupted)
    girth12(f"{STUDY} --csv out.csv", 130)
    assert (girth12.out, list(Path().iterdir())) == ("", [])

    interrupt.results = g12.simulate("cycle:3", 2, max_frames=128)
    for name in ("out.csv", "out.partial-1.csv", "out.partial-2.csv"):
        assert f"are in {name}" in girth12(f"{STUDY} --csv out.csv", 130)
        assert "H_14 (21, 8)" in girth12.out
        assert Path(name).read_bytes().decode() == interrupt.results.to_csv()
        Path(name).write_text("older")
    girth12(f"{STUDY} --json", 130)
    assert json.loads(girth12.out)["points"][0]["frames"] == 128
    assert {path.read_text() for path in Path().iterdir()} == {"older"}


def test_nr_code_prints_nothing(girth12):
    assert girth12("info 5g:940,1000 --brief --json")["k"] == 940
    assert "948" not in girth12.err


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


@pytest.mark.slow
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


@pytest.mark.slow
def test_json_stays_clear_of_what_a_link_prints(tmp_path):
    (tmp_path / "loud.py").write_text(
        "import os\n"
        "print('loading')\n"
        "def link(code):\n"
        "    os.write(1, b'building')\n"
        "    return lambda batch_size, ebno_db: ([[0.0] * code.k] * int(batch_size),) * 2\n"
    )
    command = [*COMMAND, *STUDY.split(), "--link", "loud.py:link", "--json"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert json.loads(result.stdout)["points"][0]["frames"] == 128
    assert "loading\nbuilding" in result.stderr


@pytest.mark.parametrize("version", ["0.19.2", "3.0.0"])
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
