"""The arguments of `error_floor`, and what `Floors` does with its points."""

import csv
import json
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest
from distributed import Client

import sionna_girth12 as g12
from sionna_girth12._studies.floors import pilot as scouting
from sionna_girth12._studies.floors.curve import FloorCurve

STUDY = {"codes": "cycle:3", "ebno_db": "6:13:1", "target_bler": 1e-10, "effort": 0.2}


@pytest.fixture(scope="module")
def floors():
    return g12.error_floor(**STUDY, threads=1)


def test_failures_that_are_spread_over_many_classes_are_summed_up(floors):
    causes = {(size, 2): 0.04 for size in range(5, 30)}
    assert "many classes" in repr(g12.Floors([replace(floors[0], causes=causes)]))


def test_a_curve_ends_at_its_target(floors):
    *reached, last = (point.bler for point in floors if not point.skipped)
    assert last <= 1e-10 < min(reached)
    assert floors[-1].skipped and math.isnan(floors[-1].bler)
    assert floors.ebno_at(math.sqrt(floors[1].bler * floors[2].bler)) == {
        "H_14 (21, 8)": pytest.approx(7.5)
    }


def test_a_scout_that_stops_too_soon_is_sent_further(monkeypatch):
    monkeypatch.setattr(scouting, "TARGET_MARGIN", 1e-3)
    *reached, last = (point.bler for point in g12.error_floor(**STUDY) if not point.skipped)
    assert last <= 1e-10 < min(reached)


def test_the_seed_alone_decides(floors):
    assert g12.error_floor(**STUDY, threads=3) == floors
    assert g12.error_floor(**STUDY, seed=1)[2].bler != floors[2].bler
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        assert g12.error_floor(**STUDY, executor=client) == floors


@pytest.mark.slow
def test_other_processes_give_the_same(floors):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert g12.error_floor(**STUDY, executor=pool) == floors


def test_a_list_of_options_gives_a_curve_each():
    floors = g12.error_floor("cycle:3", 7.0, effort=0.1, num_iter=[1, 20])
    few, many = floors.curves().values()
    assert few[0].bler > 3 * many[0].bler


def test_an_interrupt_keeps_the_finished_curves(floors, monkeypatch):
    scout = FloorCurve.run_pilot

    def interrupted(curve, *watchers):
        if curve.code.name != "H_14":
            raise KeyboardInterrupt
        return scout(curve, *watchers)

    monkeypatch.setattr(FloorCurve, "run_pilot", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        g12.error_floor(**STUDY | {"codes": ["cycle:3", "cycle:4"]}, threads=1)
    assert caught.value.results == floors


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "sionna"}, "needs engine='native'"),
        ({"num_bits_per_symbol": 4}, "BPSK on AWGN"),
        ({"channel": "rayleigh"}, "BPSK on AWGN"),
        ({"effort": 0}, "effort"),
        ({"target_bler": 2}, "target_bler"),
        ({"executor": "tcp"}, "executor"),
        ({"num_iters": 5}, "num_iters"),
        ({"codes": "cycle:20", "effort": 1000}, "past the limit"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        g12.error_floor(**STUDY | options)


def test_files(floors, tmp_path):
    floors.to_json(tmp_path / "floors.json")
    loaded = g12.Floors.load(tmp_path / "floors.json", tmp_path / "floors.json")
    assert loaded == floors and loaded[0] == floors[0]
    first = next(csv.DictReader(floors.to_csv().splitlines()))
    assert (float(first["bler_low"]), float(first["bler_high"])) == floors[0].bler_interval


@pytest.mark.parametrize("damage", [None, "text", -1, [[]], {"a": 1}])
def test_a_damaged_file_loads_or_gives_a_value_error(floors, tmp_path, damage):
    path, refused = tmp_path / "floors.json", set()
    for key in json.loads(floors.to_json())["points"][0]:
        document = json.loads(floors.to_json())
        document["points"][0][key] = damage
        path.write_text(json.dumps(document))
        try:
            repr(g12.Floors.load(path))
        except ValueError as error:
            assert str(path) in str(error)
            refused.add(key)
    assert {"bler", "n", "causes"} <= refused


def test_counts_take_the_colour_of_their_estimate(floors):
    counted = g12.simulate("cycle:3", [2.0, 3.0], max_frames=2000)
    (panel,) = floors.plot(counted=counted).axes
    lines = {line.get_xdata()[0]: line for line in panel.lines if len(line.get_xdata()) > 1}
    assert lines[2.0].get_color() == lines[6.0].get_color()
    assert lines[6.0].get_linestyle() == "--"
    assert panel.get_ylim()[0] < 1e-10


def test_the_cross_check_is_exported_and_shown(floors, tmp_path):
    without = g12.Floors(replace(point, cross_check=None) for point in floors[:2])
    checked = without[:1] + g12.Floors([replace(without[1], cross_check=1.25e-7)])
    assert [json.loads(each.to_json())["version"] for each in (without, checked)] == [1, 2]
    checked.to_json(tmp_path / "floors.json")
    loaded = g12.Floors.load(tmp_path / "floors.json")
    assert [point.cross_check for point in loaded] == [None, 1.25e-7]
    rows = csv.DictReader(checked.to_csv().splitlines())
    assert [row["cross_check"] for row in rows] == ["", "1.25e-07"]
    assert "1.2e-7" in repr(checked).splitlines()[-1]


def test_the_normal_approximation_is_not_drawn_past_the_converse(floors):
    """No (128, 120) code reaches 1e-12 below 8.19 dB, where the approximation says 6.76 dB."""
    high_rate = g12.Floors(replace(point, k=120, n=128) for point in floors)
    (panel,) = high_rate.plot(normal_approximation=True).axes
    ebno_db, bler = max(panel.lines, key=lambda line: len(line.get_xdata())).get_data()
    assert panel.get_ylim()[0] < 1e-10
    assert (bler < 0.1).any() and not (bler[ebno_db < 7.5] < 1e-10).any()
