"""Studies over p and over Es/N0."""

import math

import numpy as np
import pytest

import sionna_girth12 as g12

REPETITION = g12.Code(np.array([[1, 1, 0], [0, 1, 1]]))
BUDGET = {"max_frames": 20_000, "target_errors": None}


@pytest.mark.parametrize(
    ("channel", "formula"),
    [("bsc", lambda p: 3 * p**2 * (1 - p) + p**3), ("bec", lambda p: p**3 / 2)],
)
def test_the_repetition_code_has_its_formula_hardest_point_first(channel, formula):
    points = g12.simulate(REPETITION, p=[0.2, 0, 0.4], channel=channel, **BUDGET)
    assert [(point.p, point.ebno_db) for point in points] == [(0.4, None), (0.2, None), (0, None)]
    for point in points:
        expected = formula(point.p)
        assert point.bler == pytest.approx(expected, abs=4 * math.sqrt(expected / point.frames))
    assert (points[0].undetected_errors == 0) == (channel == "bec")


def test_target_bler_skips_the_easier_points_and_a_store_resumes(tmp_path):
    arguments = {"channel": "bsc", "target_bler": 0.05, "store": tmp_path / "store.sqlite"}
    points = g12.simulate(REPETITION, p="1e-9,2e-9,0.1,0.3", **arguments)
    assert [point.skipped for point in points] == [False, False, True, True]
    again = g12.simulate(REPETITION, p=[0.3, 0.1], **arguments)
    assert [point.seconds for point in again] == [point.seconds for point in points[:2]]
    assert g12.Results.load(arguments["store"]) == again


def test_esno_is_the_energy_of_a_symbol():
    (point,) = g12.simulate(REPETITION, esno_db=-3, **BUDGET)
    expected = math.erfc(math.sqrt(3 * 10**-0.3)) / 2
    assert point.bler == pytest.approx(expected, abs=4 * math.sqrt(expected / point.frames))
    assert (point.esno_db, point.ebno_db) == pytest.approx((-3, -3 + 10 * math.log10(3)))
    assert point.curve != g12.simulate(REPETITION, -3, max_frames=1)[0].curve

    (floor,) = g12.error_floor(REPETITION, esno_db=7, effort=0.1)
    assert floor.esno_db == pytest.approx(7)
    assert floor.bler == pytest.approx(math.erfc(math.sqrt(3 * 10**0.7)) / 2, rel=0.5)


@pytest.mark.parametrize(
    ("study", "arguments", "message"),
    [
        (g12.simulate, {}, "give ebno_db or esno_db or p"),
        (g12.simulate, {"ebno_db": 1, "esno_db": 1}, "one axis"),
        (g12.simulate, {"p": 0.1}, "channel='bsc' or 'bec'"),
        (g12.simulate, {"ebno_db": 1, "channel": "bec"}, "swept over p"),
        (g12.simulate, {"p": 0.7, "channel": "bsc"}, "0.7"),
        (g12.error_floor, {"p": 0.1}, "does not accept p.*Use simulate"),
        (g12.error_floor, {"p": 0.1, "channel": "bsc"}, "BPSK on AWGN"),
    ],
)
def test_an_axis_must_suit_the_channel(study, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        study(REPETITION, **arguments)


def test_a_users_link_over_p_with_its_own_identity_and_label():
    def uncoded(code):
        rng = np.random.default_rng()
        return lambda size, p: (np.zeros((size, 1)), rng.random((size, 1)) < float(p))

    arguments = {"link": uncoded, "link_id": "v1", "label": "mine", "target_bler": 0.2}
    points = g12.simulate(REPETITION, p=[0.01, 0.1, 0.4], **arguments)
    assert [point.bler for point in points[:2]] == pytest.approx([0.4, 0.1], rel=0.35)
    assert (points[2].skipped, points[2].p, points[2].link) == (True, 0.01, "v1")
    assert points[0].label == "mine"


def test_a_links_own_options_keep_the_names_that_simulate_now_has():
    def link(code, p, label, link_id, decoder):
        return lambda size, ebno_db: (np.zeros((size, 1)),) * 2

    options = {"p": 0.1, "label": "a", "link_id": 3, "decoder": "b"}
    (point,) = g12.simulate(REPETITION, 1.0, link=link, max_frames=10, **options)
    assert (point.ebno_db, point.decoder) == (1.0, options)
