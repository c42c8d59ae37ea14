"""The README states the figures of docs/data, and the true output of its first example."""

import csv
import json
import re
import runpy

import pytest
from support import ROOT

import sionna_girth12 as g12

README = (ROOT / "README.md").read_text()
PROSE = " ".join(README.split())
DATA = ROOT / "docs/data"


def stated(pattern):
    return [float(number) for number in re.search(pattern, PROSE).groups()]


def required_ebno_by_case(code_name, osd):
    """Of each case's rows for that code, take the one with the better demapping."""
    needs = {}
    with (DATA / "fair.csv").open(newline="") as stream:
        for row in csv.DictReader(stream):
            if row["code"].startswith(code_name) and row["osd"] == osd:
                case = (int(row["n"]), int(row["num_bits_per_symbol"]), row["channel"])
                needs[case] = min(float(row["ebno_db"]), needs.get(case, float("inf")))
    return needs


def test_the_first_example_prints_what_follows_it(tmp_path, capsys):
    example, output = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", README, re.S).groups()
    (tmp_path / "example.py").write_text(example)
    runpy.run_path(str(tmp_path / "example.py"))
    assert capsys.readouterr().out == output


def test_the_gain_of_short_codes():
    ours, nr = required_ebno_by_case("design GF", ""), required_ebno_by_case("5G LDPC", "")
    gains = [nr[case] - ours[case] for case in nr if nr[case] > ours[case]]
    assert (len(gains), len(nr)) == (9, 10)
    claimed = stated(r"need (\S+) to (\S+) dB less than 5G LDPC in nine")
    assert claimed == pytest.approx([min(gains), max(gains)], abs=0.006)


def test_the_shortest_code_with_osd():
    measured = [
        required_ebno_by_case(name, "2")[128, 1, "awgn"] for name in ("design GF", "5G LDPC")
    ]
    assert stated(r"at (\S+) dB, and 5G LDPC at (\S+) dB") == pytest.approx(measured, abs=0.006)
    converse = g12.finite_length_bound(64, 128, 1e-3, kind="optimized-converse")
    assert stated(r"less than (\S+) dB") == pytest.approx([converse], abs=0.006)


def test_the_gain_in_the_floor():
    floors = g12.Floors.load(DATA / "girth.json")

    def at_its_better_setting(label):
        names = (f"312: {label}", f"312 wide: {label}")
        curves = g12.Floors(point for point in floors if point.code in names)
        return min(curves.ebno_at(1e-12).values())

    gain = at_its_better_setting("5G NR") - at_its_better_setting("design_code")
    assert stated(r"code needs (\S+) dB less than 5G's") == pytest.approx([gain], abs=0.05)


def test_the_learned_decoder():
    points = [p for p in g12.Floors.load(DATA / "learned-floors.json") if p.ebno_db == 6]
    trained, best_plain = sorted(points, key=lambda point: point.bler)[:2]
    assert [p for p in points if "weights" in p.decoder] == [trained]
    claimed = stated(r"BLER of (\S+)·10⁻⁹ at 6 dB, .*? gives (\S+)·10⁻⁸")
    assert claimed == pytest.approx([trained.bler * 1e9, best_plain.bler * 1e8], abs=0.05)


def test_the_gain_of_optimized_codes():
    cases = json.loads((DATA / "optimize.json").read_text())
    by_iterations = {c["num_iter"]: c for c in cases if (c["n"], c["bler"]) == (1024, 1e-2)}
    compared = [by_iterations[2], by_iterations[20]]
    assert all(case["edges"] <= case["rival_edges"] for case in compared)
    gains = [case["theirs"]["ebno_db"] - case["ours"]["ebno_db"] for case in compared]
    claimed = stated(r"gains (\S+) dB with 2 layered iterations, and (\S+) dB with 20")
    assert claimed == pytest.approx(gains, abs=0.05)
