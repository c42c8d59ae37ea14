"""`required_ebno` and its command, on a repetition code, which has the BLER of uncoded BPSK."""

import csv
import io
import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import ndtri
from support import ROOT

import sionna_girth12 as g12

REPETITION = g12.Code(np.array([[1, 1, 0], [0, 1, 1]]), name="repetition")
ROUGH = {"tolerance": 0.5}


def uncoded_db(bler):
    return 10 * math.log10(ndtri(bler) ** 2 / 2)


def first_bits(code, count=1):
    """Decode from the first `count` of the three copies."""
    return lambda logits: logits[:, :count].sum(axis=1, keepdims=True) > 0


def guessing(code):
    return lambda logits: np.zeros((len(logits), 1), bool)


def covers(row, ebno_db):
    low, high = row.interval
    return row.status == "reached" and low <= ebno_db <= high and high - low <= 2 * row.tolerance


@pytest.fixture(scope="module")
def sweep():
    decoders = [{"decoder": first_bits, "count": [1, 2, 3], "label": "sum"}, {}]
    return g12.required_ebno(REPETITION, [1e-2, 0.05], decoders=decoders, **ROUGH)


def test_each_decoder_and_target_meets_its_formula(sweep):
    assert [row.bler for row in sweep] == [0.05, 1e-2] * 4
    assert sweep.labels()[:3] == ["sum, count=1", "sum, count=1", "sum, count=2"]
    for row in sweep:
        loss_db = 10 * math.log10(3 / row.decoder.get("count", 3))
        assert covers(row, uncoded_db(row.bler) + loss_db)
    assert sum(point.frames for point in sweep.counts) == sum(row.frames for row in sweep)


def test_fading_meets_its_formula():
    """One copy under Rayleigh fading has the BLER (1 - sqrt(g / (1 + g))) / 2 at the SNR g."""
    (row,) = g12.required_ebno(REPETITION, 0.1, decoder=first_bits, channel="rayleigh", **ROUGH)
    assert covers(row, 10 * math.log10(3 * 0.64 / 0.36))


@pytest.mark.slow
def test_a_link_of_the_users():
    def link(code):
        return g12.Link(code, num_bits_per_symbol=2, engine="native")

    code = g12.Code(np.array([[1, 1]]))
    (row,) = g12.required_ebno(code, 0.02, link=link, batch_size=256, **ROUGH)
    assert covers(row, uncoded_db(0.02))


def test_any_workers_give_the_same_rows():
    alone = g12.required_ebno(REPETITION, 1e-3, threads=1, **ROUGH)
    assert g12.required_ebno(REPETITION, 1e-3, threads=3, **ROUGH) == alone
    with ThreadPoolExecutor(5) as pool:
        assert g12.required_ebno(REPETITION, 1e-3, executor=pool, **ROUGH) == alone
    assert g12.required_ebno(REPETITION, 1e-3, seed=1, **ROUGH)[0].ebno_db != alone[0].ebno_db


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows():
    from distributed import Client

    options = {"decoder": [first_bits, None], **ROUGH}
    with Client(processes=False, threads_per_worker=2, dashboard_address=None) as client:
        on_cluster = g12.required_ebno(REPETITION, 1e-2, executor=client, **options)
    assert on_cluster == g12.required_ebno(REPETITION, 1e-2, **options)


def test_a_store_resumes_and_refines(tmp_path):
    decoded, limit = [], [3000]

    def counting(code):
        def decode(logits):
            if sum(decoded) > limit[0]:
                raise KeyboardInterrupt
            decoded.append(len(logits))
            return first_bits(code)(logits)

        return decode

    def search(tolerance, store=tmp_path / "a.db"):
        decoded.clear()
        options = {"decoder": counting, "link_id": "counting", "threads": 1, "store": store}
        return g12.required_ebno(REPETITION, 1e-2, tolerance=tolerance, **options)

    with pytest.raises(KeyboardInterrupt) as stop:
        search(0.5)
    (so_far,) = stop.value.results
    assert (so_far.status, g12.last_results()) == ("unfinished", so_far.counts)
    limit[0] = math.inf
    rough = search(0.5)
    assert sum(decoded) <= rough[0].frames - so_far.frames
    assert search(0.5) == rough
    assert not decoded
    fine = search(0.25)
    assert sum(decoded) == fine[0].frames - rough[0].frames > 0
    assert fine == search(0.25, store=None)
    assert g12.Results.load(tmp_path / "a.db") == fine.counts


def test_a_floor_and_a_budget_are_reported():
    with pytest.warns(UserWarning, match="guessing at BLER 1e-2: an error floor keeps the BLER at"):
        rows = g12.required_ebno(REPETITION, 1e-2, decoder=guessing)
    assert (rows[0].status, math.isnan(rows[0].ebno_db)) == ("floor", True)
    with pytest.raises(ValueError, match="no curve reached its target"):
        rows.plot()
    with pytest.warns(UserWarning, match="20,000 frames ran out, before the interval was within"):
        rows += g12.required_ebno(REPETITION, 1e-2, max_frames=2e4)
    assert (rows[1].status, rows[1].frames) == ("budget", 20_000)
    assert rows[1].interval[0] < uncoded_db(1e-2) < rows[1].interval[1]
    assert f"{rows[1].ebno_db:.2f}?" in repr(rows)
    with pytest.warns(UserWarning, match="leaves out 1 of 2 rows"):
        rows.plot(ax=Figure().subplots())


def test_every_target_below_a_floor_gets_its_row():
    with pytest.warns(UserWarning, match=r"keeps the BLER at [45]\.\de-1, even at 61 dB") as caught:
        rows = g12.required_ebno(REPETITION, [0.011, 0.01], decoder=guessing)
    assert ([row.status for row in rows], len(caught)) == (["floor", "floor"], 2)


def test_a_failing_decoder_loses_no_other_curve():
    def broken(code):
        return lambda logits: 1 / 0

    with (
        pytest.warns(UserWarning, match="broken"),
        pytest.raises(ValueError, match="broken") as error,
    ):
        g12.required_ebno(REPETITION, 1e-2, decoder=[broken, None], **ROUGH)
    assert [row.status for row in error.value.results] == ["reached"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bler": 0}, "bler"),
        ({"bler": [0.1, 1]}, "bler"),
        ({"bler": []}, "bler must have 1 to 100 values"),
        ({"tolerance": 0}, "tolerance"),
        ({"max_frames": 0.5}, "max_frames"),
        ({"channel": "bsc"}, "has no Eb/N0 to search for"),
        ({"ebno_db": 2}, "chooses its own points"),
        ({"target_errors": 5}, "tolerance decides"),
        ({"num_itre": 5}, "num_itre"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        g12.required_ebno(REPETITION, **{"bler": 0.1} | arguments)


def test_exports(sweep, tmp_path):
    document = json.loads(sweep.to_json(tmp_path / "a.json"))
    assert g12.Requirements.load(tmp_path / "a.json") == sweep
    lines = list(csv.DictReader(io.StringIO(sweep.to_csv())))
    assert [float(line["ebno_db_high"]) for line in lines] == [row.interval[1] for row in sweep]
    assert [line["count"] for line in lines[::2]] == ["1", "2", "3", ""]
    assert f"sum, count=2 & ${sweep[2].ebno_db:.2f}$ & $[" in sweep.to_latex()

    for damage, message in (({"version": 2}, "upgrade"), ({"points": [{}]}, "is missing")):
        (tmp_path / "b.json").write_text(json.dumps(document | damage))
        with pytest.raises(ValueError, match=f"b.json: .*{message}"):
            g12.Requirements.load(tmp_path / "b.json")


def test_the_file_of_version_1_opens():
    reached, short = g12.Requirements.load(ROOT / "tests/data/requirements-v1.json")
    assert covers(reached, uncoded_db(0.1))
    assert (short.status, math.isnan(short.ebno_db), short.interval[1]) == (
        "budget",
        True,
        math.inf,
    )
    assert reached.frames == sum(point.frames for point in reached.counts)


def drawn(rows, **options):
    """Return the axis label, and the x and y of each labelled line."""
    panel = Figure().subplots()
    rows.plot(ax=panel, **options)
    lines = zip(*panel.get_legend_handles_labels(), strict=True)
    return panel.get_xlabel(), {text: line.get_xydata().T.tolist() for line, text in lines}


def test_a_plot_runs_along_what_was_swept(sweep, tmp_path):
    rows = sweep[1::2]
    label, lines = drawn(rows, against="count")
    assert (label, lines["sum"]) == ("count", [[1, 2, 3], [row.ebno_db for row in rows[:3]]])
    assert [y for _, y in lines.values()][1] == [rows[3].ebno_db] * 2  # It has no such option.
    assert drawn(rows)[0] == "count"
    assert drawn(sweep[:2])[1] == {"sum": [[1e-2, 0.05], [sweep[1].ebno_db, sweep[0].ebno_db]]}
    assert drawn(rows, against="curve")[1]["BLER 1e-2"][0] == [row.ebno_db for row in rows]
    rows[:1].plot(tmp_path / "one.svg")
    with pytest.raises(ValueError, match=r"against must be one of count, .*not 'cuont'"):
        rows.plot(against="cuont")


def test_codes_of_a_family_and_rate_join_up():
    codes = [f"5g:{n // parts},{n}" for parts in (2, 3) for n in (60, 90, 120)]
    rows = g12.required_ebno(codes, 0.3, tolerance=2)
    label, lines = drawn(rows)
    assert label == "block length n (bits)"
    assert lines["5G NR, rate 0.33"] == [[60, 90, 120], [row.ebno_db for row in rows[3:]]]
    assert drawn(rows, against="rate")[1]["5G NR, n = 90"][0] == [1 / 3, 1 / 2]


def test_a_plot_against_the_link():
    rows = g12.Requirements()
    for bits, channel in ((2, "awgn"), (4, "awgn"), (2, "rayleigh")):
        options = {"num_bits_per_symbol": bits, "channel": channel, "tolerance": 3}
        rows += g12.required_ebno("5g:30,60", 0.3, **options)
    label, lines = drawn(rows)
    assert label == "bits per symbol"
    assert lines["5G NR (60, 30), AWGN"] == [[2, 4], [row.ebno_db for row in rows[:2]]]
    by_channel = drawn(rows, against="channel")[1]
    assert by_channel["5G NR (60, 30), QPSK"][0] == [row.ebno_db for row in rows[::2]]


def test_the_command(girth12, tmp_path):
    line = "require cycle:3 --bler 0.1,0.05 --tolerance 0.5 --num-iter 2 --num-iter 5 --store a.db"
    table = girth12(f"{line} --csv a.csv --latex a.tex --plot a.png --against num-iter")
    rows = g12.required_ebno("cycle:3", [0.1, 0.05], num_iter=[2, 5], **ROUGH)
    assert all(f"{row.ebno_db:.2f}" in table for row in rows)
    assert (tmp_path / "a.tex").read_text() == rows.to_latex()
    assert (tmp_path / "a.png").stat().st_size
    assert [row["ebno_db"] for row in girth12(f"{line} --json")["points"]] == [
        row.ebno_db for row in rows
    ]
    assert "--against must be one of" in girth12(f"{line} --plot b.png --against x", status=1)
    assert "add --plot" in girth12(f"{line} --against n", status=1)
    assert "--bler must be numbers" in girth12("require cycle:3 --bler low", status=1)
