"""Bit-true min-sum on the native engine, against an integer model."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from integer_min_sum import awkward_logits, integer_min_sum, quantizations, rule_options

import sionna_girth12 as g12
from sionna_girth12._cli import main
from sionna_girth12._decoding.options import sweep_values
from sionna_girth12._decoding.schedule import check_layers
from sionna_girth12._decoding.settings import DecoderSettings

pytestmark = pytest.mark.filterwarnings("ignore:.*(every c2v message|is not honoured|logits seem)")

FIVE_BITS = (0.5, 5, 5, 7)
SCHEDULES = ["flooding", "layered"]
SOFT = {"hard_out": False, "return_infobits": False, "return_status": True}


def random_code(rng, punctured=0):
    """A small code with a check on one bit, a bit in no check and a bit in nearly all."""
    pcm = (rng.random((12, 20)) < 0.2).astype(int)
    pcm[:, 0] = 0
    pcm[:, 1] = 1
    pcm[3] = np.arange(20) == 7
    return g12.Code(pcm, punctured=range(1, 1 + punctured))


def assert_equals_model(
    code, logits, quantization, schedule, rule, num_iter, early_stop, rows=None
):
    by_column = np.zeros((len(logits), code.pcm.shape[1]), np.float32)
    sent = np.delete(np.arange(code.pcm.shape[1]), code.punctured)
    by_column[:, sent] = logits
    layered = schedule == "layered"
    expected = integer_min_sum(
        code.pcm,
        by_column,
        quantization,
        num_iter,
        layered=layered,
        rows=np.concatenate(check_layers(code.pcm, layered)) if rows is None else rows,
        scale=rule.get("scale", 1),
        offset=rule.get("offset", 0),
        early_stop=early_stop,
    )
    options = rule | {"cn_schedule": schedule, "num_iter": num_iter, "early_stop": early_stop}
    options |= {"quantization": quantization, "layer_order": rows}
    output, iterations, converged = code.decode(logits, **options, **SOFT)
    np.testing.assert_array_equal(output, expected.logits[:, sent])
    np.testing.assert_array_equal(iterations, expected.iterations)
    np.testing.assert_array_equal(converged, expected.converged)
    bits = code.decode(logits, **options, return_infobits=False)
    np.testing.assert_array_equal(bits, expected.logits[:, sent] >= 0)


@pytest.mark.parametrize("schedule", SCHEDULES)
@settings(max_examples=80, deadline=None, derandomize=True)
@given(data=st.data(), quantization=quantizations(), seed=st.integers(0, 999))
def test_equals_the_integer_model(schedule, data, quantization, seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng, punctured=seed % 3)
    rule = data.draw(rule_options(quantization[0]))
    logits = awkward_logits(rng, (150, code.n), quantization)  # So lanes are refilled.
    rows = rng.permutation(12).tolist() if schedule == "layered" and seed % 2 else None
    num_iter, early_stop = data.draw(st.integers(0, 6)), data.draw(st.booleans())
    assert_equals_model(code, logits, quantization, schedule, rule, num_iter, early_stop, rows)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_equals_the_model_on_a_5g_code_with_fillers(schedule):
    code = g12.nr_code(50, 150)
    rng = np.random.default_rng(1)
    logits = 2 * (2.0 * code.encode(rng.integers(0, 2, (70, code.k))) - 1)
    logits = (logits + rng.normal(0, 2, logits.shape)).astype(np.float32)
    rule = {"cn_update": "offset-minsum", "offset": 0.5}
    assert_equals_model(code, logits, FIVE_BITS, schedule, rule, 8, early_stop=True)


def test_flooding_saturates_the_sum_of_very_many_messages_once():
    """The first 300 checks send +127 and the next 299 send -127: 16 bits would overflow."""
    pcm = np.hstack([np.ones((599, 1), int), np.eye(599, dtype=int)])
    logits = np.array([[5.0] + [-127.0] * 300 + [127.0] * 299])
    options = {"cn_update": "minsum", "quantization": (1, 8, 8, 8), "num_iter": 1}
    assert g12.Code(pcm).decode(logits, **options, **SOFT)[0][0, 0] == -122


def test_one_check_by_hand():
    """Steps of 0.5: the logits are 2, -4, 8 and 15 steps, and 0.75 · (4, 2) is floored to 3, 1."""
    code = g12.Code([[1, 1, 1, 1]])
    options = {"cn_update": "normalized-minsum", "quantization": FIVE_BITS, "num_iter": 1}
    output, _, _ = code.decode([-1.25, 1.75, -4.1, -99.0], **options, **SOFT)
    np.testing.assert_array_equal(output, -0.5 * np.array([2 - 3, -4 + 1, 8 - 1, 15 - 1]))


def test_osd_follows_quantized_decoding():
    code = g12.code_from("ccsds:128,1/2")
    rng = np.random.default_rng(2)
    logits = rng.normal(-3.2, 2.5, (200, code.n))
    options = {"cn_update": "offset-minsum", "quantization": FIVE_BITS, "early_stop": True}
    plain = code.decode(logits, **options).any(axis=1).sum()
    with_osd = code.decode(logits, **options, osd=2).any(axis=1).sum()
    assert with_osd < plain / 3


@given(quantizations())
def test_every_form_gives_the_same_format(numbers):
    quantization = g12.Quantization(*numbers)
    forms = [quantization, numbers, list(numbers), np.array(numbers), str(quantization)]
    for form in [*forms, pickle.loads(pickle.dumps(quantization))]:
        first = DecoderSettings({"cn_update": "minsum", "quantization": form})
        again = DecoderSettings(json.loads(json.dumps(first.arguments())))
        assert first.quantization == again.quantization == quantization


def test_the_numbers_of_one_value_are_no_sweep():
    assert sweep_values("quantization", FIVE_BITS) == [FIVE_BITS]
    assert sweep_values("quantization", [None, FIVE_BITS]) == [None, FIVE_BITS]
    assert sweep_values("layer_order", [2, 0, 1]) == [[2, 0, 1]]
    assert sweep_values("layer_order", ["natural", [1, 0]]) == ["natural", [1, 0]]
    assert sweep_values("num_iter", (2, 0, 1)) == [2, 0, 1]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"quantization": (0.5, 5, 5)}, ValueError, "four numbers"),
        ({"quantization": "0.5,five,5,7"}, ValueError, "four numbers"),
        ({"quantization": 5}, TypeError, "four numbers"),
        ({"quantization": (0, 5, 5, 7)}, ValueError, "step must be between"),
        ({"quantization": (np.nan, 5, 5, 7)}, ValueError, "step must be between"),
        ({"quantization": (0.5, 1, 5, 7)}, ValueError, "channel_bits must be between 2 and 16"),
        ({"quantization": (0.5, 5, 5, 17)}, ValueError, "posterior_bits must be between 2 and 16"),
        ({"quantization": (0.5, 5, 4.5, 7)}, TypeError, "message_bits must be an integer"),
        ({"quantization": (0.5, 8, 5, 7)}, ValueError, "channel_bits=8 is more than posterior"),
        ({"quantization": (0.5, 5, 8, 7)}, ValueError, "message_bits=8 is more than posterior"),
        ({"offset": 0.75}, ValueError, "use offset=0.5 or offset=1"),
        ({"cn_update": "boxplus"}, ValueError, "needs cn_update='minsum' or"),
        ({"cn_update": "extended-minsum"}, ValueError, "needs cn_update='minsum' or"),
        ({"llr_max": 20}, ValueError, "llr_max=20 has no meaning together with quantization"),
        ({"message_type": "int8"}, ValueError, "message_type='int8' has no meaning together with"),
        ({"layer_order": "reversed"}, ValueError, "needs cn_schedule='layered'"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        g12.Code([[1, 1, 1]]).decode(
            [1.0, 2, 3], **{"cn_update": "offset-minsum", "quantization": FIVE_BITS} | options
        )


def test_a_nonbinary_code_is_refused():
    code = g12.Code([[1, 2, 3]], field=4)
    with pytest.raises(ValueError, match=r"quantization='0\.5,5,5,7' has no meaning"):
        code.decode(np.ones(code.n), cn_update="minsum", quantization=FIVE_BITS)


def test_a_correction_that_leaves_no_message_warns():
    with pytest.warns(UserWarning, match="scale=0.75 turns every c2v message into 0"):
        g12.Code([[1, 1, 1]]).decode(
            [1.0, 2, 3], cn_update="normalized-minsum", quantization=(1, 2, 2, 4)
        )


def test_a_study_sweeps_formats_and_resumes_them(tmp_path):
    """At 3 dB, 3-bit messages lose to 5-bit ones."""
    options = {"cn_update": "minsum", "max_frames": 1024, "store": tmp_path / "counts.db"}
    formats = [(2, 3, 3, 5), g12.Quantization(*FIVE_BITS)]
    coarse, fine = g12.simulate("wimax:576,3/4A", 3, quantization=formats, **options)
    assert [coarse.decoder["quantization"], fine.decoder["quantization"]] == [
        "2,3,3,5",
        "0.5,5,5,7",
    ]
    assert coarse.bler > 1.3 * fine.bler
    (resumed,) = g12.simulate("wimax:576,3/4A", 3, quantization=FIVE_BITS, **options)
    assert (resumed, resumed.seconds) == (fine, fine.seconds)


def test_the_command_line_compares_formats(capsys, monkeypatch):
    command = "girth12 simulate weight3:4 --ebno 2 --max-frames 128 --cn-update minsum --json"
    command += " --quantization 0.5,5,5,7 --quantization none"
    monkeypatch.setattr("sys.argv", command.split())
    with pytest.raises(SystemExit, match=r"^(0|None)?$"):
        main()
    points = json.loads(capsys.readouterr().out)["points"]
    assert [point["decoder"].get("quantization") for point in points] == ["0.5,5,5,7", None]
