"""Points on every axis: their labels, cost and crossings, and the files that hold them."""

import json
import math
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from support import ROOT

import sionna_girth12 as g12

DATA = ROOT / "tests/data"
POINT = g12.Results.load(DATA / "results-v1.json")[0]
FLOORS = g12.Floors.load(DATA / "floors-v2.json")
OVER_P = replace(POINT, axis="p", p=0.1, ebno_db=None, esno_db=None, channel="bsc", curve="p")


def curve(*samples, point=POINT):
    """Return counts from triples of the value on the axis, the errors and the frames."""
    return g12.Results(
        replace(point, **{point.axis: value}, frame_errors=errors, frames=frames)
        for value, errors, frames in samples
    )


def only(values):
    (value,) = values.values()
    return value


def labels(*changes):
    points = (replace(POINT, curve=str(i), **change) for i, change in enumerate(changes))
    return list(g12.Results(points).curves())


def store_version(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_crossings_follow_the_axis():
    over_p = curve((1e-3, 1, 10**4), (1e-1, 1, 100), point=OVER_P)
    assert only(over_p.p_at(1e-3)) == only(over_p.ebno_at(1e-3)) == pytest.approx(1e-2)
    over_esno = curve((1, 1, 100), (2, 1, 10**4), point=replace(POINT, axis="esno_db"))
    assert only(over_esno.esno_at(1e-3)) == pytest.approx(1.5)
    assert only(over_esno.ebno_at(1e-3)) == pytest.approx(1.5 + 10 * math.log10(52 / 27))
    with pytest.raises(ValueError, match=r"over p, and its Eb/N0 is unknown.*p_at"):
        (over_esno + over_p).ebno_at(1e-3)


def test_a_point_with_no_errors_gives_its_upper_bound():
    upper_bound = 1 - 0.025 ** (1 / 10**5)
    with pytest.warns(UserWarning, match="uncertain.*Eb/N0 = 2 dB, has no errors"):
        value = only(curve((1, 1, 100), (2, 0, 10**5)).ebno_at(1e-3))
    assert value == pytest.approx(1 + math.log(10) / math.log(1e-2 / upper_bound))


@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        ([(1, 1, 100), (2, 0, 100)], "has no errors, but too few frames"),
        ([(1, 5, 100), (2, 1, 100)], "it ends at a BLER of 0.01 at Eb/N0 = 2 dB"),
        ([(1, 1, 10**4), (2, 0, 10**4)], "worse channel than Eb/N0 = 1 dB"),
        ([(1, 0, 0)], "no point with a BLER"),
    ],
)
def test_no_nan_is_silent(samples, reason):
    with pytest.warns(UserWarning, match=f"is NaN: .*{reason}"):
        assert math.isnan(only(curve(*samples).ebno_at(1e-3)))


def test_crossings_of_estimates_warn_too():
    with pytest.warns(UserWarning, match="is NaN: it ends at"):
        assert math.isnan(only(FLOORS.ebno_at(1e-14)))
    in_doubt = FLOORS[:1] + g12.Floors([replace(FLOORS[1], doubt="the repeats disagree")])
    with pytest.warns(UserWarning, match="at Eb/N0 = 10 dB, where the repeats disagree"):
        assert in_doubt.ebno_at(1e-6) == FLOORS.ebno_at(1e-6)


def test_labels():
    mine = {"user_decoder": "gdbf", "decoder": {"rounds": 5}}
    more_rounds = mine | {"decoder": {"rounds": 9}}
    assert labels({}, mine) == ["H_26 (52, 27), boxplus-phi", "H_26 (52, 27), gdbf"]
    assert labels({"label": "BP"}, mine | {"label": "GDBF"}) == ["BP", "GDBF"]
    assert labels(mine | {"label": "A"}, more_rounds | {"label": "A"}) == [
        "A, rounds=5",
        "A, rounds=9",
    ]
    assert labels({"label": "A"}, {"label": "A", "code": "B"})[1] == "A, B (52, 27)"
    assert labels({"label": "A"}, {"label": "A #2"}, {"label": "A"}) == ["A", "A #2", "A #3"]
    assert labels({}, {"axis": "esno_db"})[1] == "H_26 (52, 27), over Es/N0"
    reordered = {"decoder": POINT.decoder | {"layer_order": "reversed"}}
    assert labels({}, reordered) == ["H_26 (52, 27)", "H_26 (52, 27), layer order reversed"]
    floating = {"cn_update": "minsum", "llr_max": 20.0, "message_type": "int8"}
    quantized = {"cn_update": "minsum", "quantization": "0.5,5,5,7"}
    assert labels({"decoder": floating}, {"decoder": quantized}) == [
        "H_26 (52, 27), int8",
        "H_26 (52, 27), quantization 0.5,5,5,7",
    ]


def test_the_cost_in_edge_updates():
    """The code has 104 edges and 27 message bits."""
    (point,) = results = g12.simulate("cycle:4", 2, num_iter=7, early_stop=False, max_frames=128)
    assert point.edge_updates_per_bit == pytest.approx(104 * 7 / 27)
    assert " 27.0 " in repr(results) and "& 27.0 " in results.to_latex()
    assert json.loads(results.to_json())["points"][0]["edge_updates_per_bit"] == pytest.approx(
        104 * 7 / 27
    )
    for unknown in ({"edges": None}, {"iterations": None}, {"decoder": {"osd": 1}}):
        assert replace(point, **unknown).edge_updates_per_bit is None


def test_many_skipped_points_take_one_line():
    skipped = replace(POINT, frames=0, frame_errors=0, bits=0, bit_errors=0, skipped=True)
    results = g12.Results([POINT, *(replace(skipped, ebno_db=3 + i / 10) for i in range(300))])
    assert repr(results).splitlines()[3:] == ["300 points were skipped, from 3.00 to 32.90 dB."]
    floors = FLOORS + g12.Floors(replace(FLOORS[2], ebno_db=14.0 + i) for i in range(5))
    assert repr(floors).splitlines()[4:] == ["6 points were skipped, from 13.00 to 18.00 dB."]


def test_a_store_gets_a_new_version_only_for_new_content(tmp_path):
    store = shutil.copy(DATA / "store-v1.db", tmp_path)
    plain = g12.simulate("cycle:4", [2, 3], max_frames=300, store=store)
    assert store_version(store) == json.loads(plain.to_json())["version"] == 1
    assert g12.Results.load(store)[0].edges == 104
    for label in ("first", "second", None):
        named = g12.simulate("cycle:4", [2, 3], max_frames=300, store=store, label=label)
        assert [point.seconds for point in named] == [point.seconds for point in plain]
    assert list(g12.Results.load(store).curves()) == ["second"]
    assert store_version(store) == json.loads(g12.Results.load(store).to_json())["version"] + 1 == 4


def test_files_of_the_newest_versions(tmp_path):
    """Never make these files anew: they must open as they are."""
    counts = g12.Results.load(DATA / "results-v3.json")
    assert [(p.axis, p.axis_value, p.label, p.user_decoder) for p in counts] == [
        ("p", 0.05, "hard", "slicer (slicer 1)"),
        ("p", 1e-9, "hard", "slicer (slicer 1)"),
        ("esno_db", 0, None, None),
    ]
    merged = tmp_path / "merged.db"
    g12.merge_stores(merged, shutil.copy(DATA / "store-v4.db", tmp_path))
    assert g12.Results.load(merged).to_json() == counts.to_json()
    with pytest.raises(ValueError, match="holds no error-floor estimates"):
        g12.Floors.load(merged)
    g12.merge_stores(merged, shutil.copy(DATA / "store-v3.db", tmp_path))
    assert store_version(merged) == 4
    assert g12.Floors.load(merged) == g12.Floors.load(tmp_path / "store-v3.db")

    floors = g12.Floors.load(DATA / "floors-v3.json")
    assert floors.to_json() == (DATA / "floors-v3.json").read_text()
    assert [(p.axis_value, p.label, p.user_decoder) for p in floors] == [(8, "hard", "slicer")]
    assert repr(floors).splitlines()[1].startswith("Es/N0")
    for text in (repr(floors), floors.to_csv(), floors.to_latex()):
        assert "are unknown, since the decoder returns only message bits" in text
