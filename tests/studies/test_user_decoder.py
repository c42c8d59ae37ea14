"""A user's own decoder in `simulate` and `error_floor`, with no framework."""

import math
import runpy
import subprocess
import sys
import threading
import time
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import bdtrc, ndtr

import sionna_girth12 as g12
from sionna_girth12._studies.monte_carlo.curve_builder import monte_carlo_curves
from sionna_girth12._studies.user_code.decoder_output import checked_decisions
from sionna_girth12._studies.user_code.object_graph import reachable
from sionna_girth12._studies.user_code.shared_state import shares_state

CODE = g12.weight3_code(4)
SOURCE = """
def wrapper(code, **options):
    return lambda logits: code.decode(logits, early_stop=True, return_status=True, **options)
"""


def wrapper(code, **options):
    return lambda logits: code.decode(logits, early_stop=True, return_status=True, **options)


def hard_decisions(code):
    return lambda logits: logits[:, code.info_positions] > 0


def study(codes=CODE, ebno_db=(2, 3), **arguments):
    return g12.simulate(codes, ebno_db, **{"max_frames": 600} | arguments)


def counts(points):
    return [
        (p.frames, p.frame_errors, p.bit_errors, p.iterations, p.undetected_errors) for p in points
    ]


@pytest.mark.parametrize(
    ("code", "arguments"),
    [
        (CODE, {}),
        ("5g:48,96", {"num_bits_per_symbol": 4, "channel": "rayleigh", "ebno_db": 7}),
        (CODE, {"channel": "bsc", "ebno_db": None, "p": 0.06}),
        (CODE, {"channel": "bec", "ebno_db": None, "p": 0.4}),
    ],
)
def test_a_wrapper_has_exactly_the_built_in_counts(code, arguments):
    own, built_in = study(code, decoder=[wrapper, None], num_iter=7, **arguments).curves().values()
    assert counts(own) == counts(built_in) and own[0].frame_errors > 0
    assert (own[0].user_decoder, own[0].decoder) == ("wrapper", {"num_iter": 7})


def test_hard_decisions_have_the_uncoded_error_rate_and_no_status():
    (point,) = study(ebno_db=6, decoder=hard_decisions, target_errors=None)
    expected = ndtr(-math.sqrt(2 * CODE.coderate * 10**0.6))
    assert point.ber == pytest.approx(expected, abs=5 * math.sqrt(expected / point.bits))
    assert point.iterations is None and point.undetected_errors is None


def test_each_option_goes_to_the_decoders_that_take_it():
    def limited(code, rounds, table=None):
        return wrapper(code, num_iter=rounds)

    rivals = [{"decoder": limited, "label": "mine", "table": np.ones(3)}, {}]
    points = study(ebno_db=3, decoders=rivals, rounds=[1, 4], num_iter=range(1, 5, 3))
    assert counts(points[:2]) == counts(points[2:]) and points[0].bler > points[1].bler
    assert [(point.label, point.decoder.get("rounds")) for point in points] == [
        *(("mine", 1), ("mine", 4), (None, None), (None, None))
    ]
    assert "mine" in str(points)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"decoder": "minsum"}, "cn_update"),
        ({"decoder": hard_decisions, "rounds": 3}, "hard_decisions.*rounds"),
        ({"decoder": lambda code, rounds: None}, "missing.*rounds"),
        ({"decoder": lambda logits: logits > 0}, "lambda code: decode"),
        ({"decoders": [hard_decisions]}, "list of dictionaries"),
        ({"decoder": wrapper, "link": wrapper}, "only one"),
        ({"decoder": wrapper, "demapping": "symbol"}, "logits of bits"),
        ({"decoder": [wrapper, hard_decisions], "link_id": "v1"}, "two different decoders"),
        ({"decoder": wrapper, "link_id": 1}, "link_id must be a string"),
        ({"link_id": "v1"}, "none is given"),
        ({"decoder": []}, "is empty"),
        ({"label": 3}, "label"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        study(**arguments)


def test_one_curve_under_two_labels_gets_a_warning():
    with pytest.warns(UserWarning, match="label='b'"):
        points = study(ebno_db=3, decoders=[{"label": "a"}, {"label": "b"}])
    assert [point.label for point in points] == ["a"]


def test_it_may_overwrite_its_input_and_reuse_its_output():
    def careless(code):
        output = np.empty((50, code.k), np.uint8)

        def decode(logits):
            assert len(logits) <= 50
            output[: len(logits)] = code.decode(logits, early_stop=True)
            logits[:] = np.nan
            return output[: len(logits)]

        return decode

    own, built_in = study("5g:48,96", decoder=[careless, None], batch_size=50).curves().values()
    assert [point.bit_errors for point in own] == [point.bit_errors for point in built_in]


def test_it_may_keep_its_input():
    kept = []

    def recording(code):
        def decode(logits):
            kept.append((logits, logits.copy()))
            return np.zeros((len(logits), code.k))

        return decode

    (curve,) = monte_carlo_curves(CODE, decoder=recording)
    curve.run(3.0, position=0, frames=2**22 // CODE.n + 100)
    assert len(kept) > 1 and all(np.array_equal(*pair) for pair in kept)


SCRATCH = []
IS_BUSY = False


def with_own_buffer(code, buffer=None):
    buffer = [] if buffer is None else buffer

    def decode(logits):
        buffer[:] = [logits]
        time.sleep(0.002)
        return wrapper(code)(buffer[0])

    return decode


def with_global_buffer(code, copy=0):
    return with_own_buffer(code, SCRATCH)


def with_global_flag(code):
    def decode(logits):
        global IS_BUSY
        assert not IS_BUSY
        IS_BUSY = True
        time.sleep(0.002)
        IS_BUSY = False
        return wrapper(code)(logits)

    return decode


def test_it_need_not_be_thread_safe():
    rivals = [{}, {"decoder": [with_own_buffer, with_global_flag]}]
    rivals.append({"decoder": with_global_buffer, "copy": [0, 1]})
    built_in, *others = study(decoders=rivals, threads=4).curves().values()
    assert [counts(curve) for curve in others] == [counts(built_in)] * 4


def test_only_instances_that_share_state_take_turns():
    calls = 0

    def counting(code):
        def decode(logits):
            nonlocal calls
            calls += 1

        return decode

    class Stateful:
        def __init__(self, code):
            self.buffer = code.pcm

        def __call__(self, logits):
            return logits

    def takes_turns(factory):
        of_instance = [value for value, _ in reachable(factory(CODE))]
        return shares_state(of_instance, [value for value, _ in reachable(factory)])

    assert not any(map(takes_turns, (wrapper, hard_decisions, with_own_buffer, Stateful)))
    shared = Stateful(CODE)
    sharing = with_global_buffer, with_global_flag, counting, cache(wrapper), lambda code: shared
    assert all(map(takes_turns, sharing))


def test_a_randomised_decoder_has_the_same_counts_on_any_number_of_threads():
    def guessing(code):
        rng = np.random.default_rng()
        return lambda logits: rng.integers(0, 2, (len(logits), code.k))

    one, four = (study(decoder=guessing, target_errors=None, threads=n) for n in (1, 4))
    assert counts(one) == counts(four) and one[0].ber == pytest.approx(0.5, abs=0.02)


def zeros(logits):
    return np.zeros((len(logits), CODE.k))


@pytest.mark.filterwarnings("ignore:the decoder")
@pytest.mark.parametrize(
    ("decode", "message"),
    [
        (lambda logits: logits > 0, r"shape.*info_positions"),
        (lambda logits: zeros(logits) - 1, "value -1 in bits"),
        (lambda logits: zeros(logits) * np.nan, "value nan in bits"),
        (lambda logits: zeros(logits).astype(np.uint16) + 256, "value 256 in bits"),
        (lambda logits: zeros(logits).astype(complex), "dtype complex128"),
        (lambda logits: None, "returned None"),
        (lambda logits: (zeros(logits), 1), "length 2"),
        (lambda logits: (zeros(logits), 1.5, True), "value 1.5 in iterations"),
        (lambda logits: (zeros(logits), [1, 2], True), "iterations of the shape"),
        (lambda logits: (zeros(logits), 1, None), "None for converged"),
        (lambda logits: 1 / 0, r"ZeroDivisionError.*test_user_decoder.py, line \d+"),
        (lambda logits: sys.exit(3), "SystemExit"),
        (None, "returned None when it was given the code"),
    ],
)
def test_a_failure_names_the_decoder_and_loses_no_other_curve(decode, message):
    def faulty(code):
        return decode

    with pytest.raises(ValueError, match=rf"decoder faulty \('mine'\).*{message}") as caught:
        study(decoders=[{"decoder": faulty, "label": "mine"}, {}], max_frames=200)
    assert caught.value.results == g12.last_results() == study(max_frames=200)


def test_a_late_failure_is_reported_at_once_and_keeps_the_finished_points(tmp_path):
    def fragile(code):
        def decode(logits):
            if np.abs(logits).mean() > 6:
                raise OverflowError("too good")
            return wrapper(code)(logits)

        return decode

    store = tmp_path / "store.sqlite"
    with (
        pytest.warns(UserWarning, match=r"fragile.*other curves continue"),
        pytest.raises(ValueError, match=r"fragile.*too good") as caught,
    ):
        study(ebno_db=[0, 9], decoder=[fragile, None], target_bler=1e-9, threads=1, store=store)
    own, built_in = caught.value.results.curves().values()
    assert counts(own) == counts(built_in[:1]) and built_in[1].frames == 600
    assert isinstance(caught.value.__cause__, OverflowError)
    assert len(g12.Results.load(store)) == 3


@given(st.lists(st.lists(st.booleans(), min_size=3, max_size=3), min_size=1), st.data())
def test_bits_of_any_real_dtype_are_the_same_decisions(rows, data):
    dtype = data.draw(st.sampled_from([bool, "u1", "i1", "i8", "u4", "f2", "f8"]))
    bits = checked_decisions(np.array(rows, dtype, order="F"), len(rows), 3).bits
    assert bits.tolist() == rows and bits.dtype == np.uint8 and bits.flags.c_contiguous


def test_a_store_knows_it_by_its_code_or_by_link_id(tmp_path):
    calls = threading.Event()

    def variant(scale):
        return lambda code: lambda logits: wrapper(code)(scale * logits)

    def refusing(code):
        calls.set()

    store = tmp_path / "store.sqlite"
    first = study(decoder=variant(1.0), store=store)
    again = study(decoder=variant(1.0), store=store, label="renamed")
    assert [point.seconds for point in again] == [point.seconds for point in first]
    assert study(decoder=variant(0.5), store=store)[0].curve != first[0].curve

    named = study(decoder=wrapper, link_id="v1", store=store)
    assert counts(study(decoder=refusing, link_id="v1", store=store)) == counts(named)
    assert not calls.is_set()
    assert study(decoder=wrapper, link_id="v2", store=store)[0].curve != named[0].curve


@pytest.mark.filterwarnings("ignore:the decoder", "error:the logits")
def test_error_floor_takes_it_beside_others_and_resumes(tmp_path):
    rivals = [{"decoder": lambda code: 1 / 0}, {"decoder": wrapper, "label": "mine"}, {}]
    arguments = {"effort": 0.1, "store": tmp_path / "store.sqlite"}
    with pytest.raises(ValueError, match="could not be built: ZeroDivisionError") as caught:
        g12.error_floor("cycle:3", 9.0, decoders=rivals, **arguments)
    own, built_in = caught.value.results
    assert (own.label, own.user_decoder, own.causes) == ("mine", "wrapper", {})
    assert own.bler == pytest.approx(built_in.bler, rel=0.5)

    (again,) = g12.error_floor("cycle:3", 9.0, decoder=wrapper, label="new", **arguments)
    assert again.repeats == own.repeats
    assert {point.label for point in g12.Floors.load(arguments["store"])} == {"new", None}


def test_error_floor_of_a_black_box_has_its_formula_below_1e_12():
    """Syndrome decoding of a Hamming code fails exactly if two or more hard decisions are wrong."""
    pcm = np.arange(1, 32) >> np.arange(5)[:, None] & 1  # Column j is j + 1 in binary.

    def syndrome_decoder(code):
        def decode(logits):
            bits = logits > 0
            syndromes = (bits @ pcm.T % 2) @ 2 ** np.arange(5)
            return (bits ^ (syndromes[:, None] == np.arange(1, 32)))[:, code.info_positions]

        return decode

    for point in g12.error_floor(pcm, [9.0, 12.5], decoder=syndrome_decoder, effort=0.25):
        exact = bdtrc(1, 31, ndtr(-math.sqrt(2 * 26 / 31 * 10 ** (point.ebno_db / 10))))
        assert point.bler / exact == pytest.approx(1, abs=0.35)
        assert not point.counted and not point.causes
    assert exact < 1e-12


POOL_SCRIPT = f"""
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import sionna_girth12 as g12
{SOURCE}
if __name__ == "__main__":
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        pool.submit(int).result()
        sys.path.append(sys.argv[1])  # The worker is running, and so cannot import this module.
        import elsewhere
        rivals = [None, wrapper, elsewhere.wrapper, lambda code: wrapper(code)]
        sets = [{{"decoder": rival, "link_id": rival and str(id(rival))}} for rival in rivals]
        points = g12.simulate("weight3:4", 3, decoders=sets, max_frames=300, executor=pool)
    assert len(points) == 4 and len({{(p.bit_errors, p.iterations) for p in points}}) == 1
    assert not {{"tensorflow", "torch"}} & sys.modules.keys()
"""


@pytest.mark.slow
def test_a_process_pool_gets_functions_that_it_cannot_import(tmp_path):
    (tmp_path / "modules").mkdir()
    (tmp_path / "modules" / "elsewhere.py").write_text(SOURCE)
    (tmp_path / "script.py").write_text(POOL_SCRIPT)
    command = [sys.executable, tmp_path / "script.py", tmp_path / "modules"]
    subprocess.run(command, check=True, timeout=200)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the decoder")
def test_dask_runs_a_function_from_a_file_and_survives_a_bad_one(tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "mine.py").write_text(SOURCE)
    from_file = runpy.run_path(str(tmp_path / "mine.py"))["wrapper"]
    lock = threading.Lock()
    rivals = [from_file, lambda code: lock, lambda code: lambda logits: logits]
    cluster = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.Client(**cluster) as client, pytest.raises(ValueError) as caught:
        study(decoder=rivals, executor=client)
    assert counts(caught.value.results) == counts(study())
    messages = " ".join([str(caught.value), *caught.value.__notes__])
    assert "cannot be sent to a worker" in messages and "shape" in messages
