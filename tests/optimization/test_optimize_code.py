"""`optimize_code`, its text form and its command, at efforts that take a fraction of a second."""

import json

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import sionna_girth12 as g12
from sionna_girth12._code.code import structure_of

TINY = {"effort": 1e-4, "threads": 1}
HARDWARE = {"cn_update": "offset-minsum", "cn_schedule": "layered", "num_iter": 3}


@st.composite
def sizes(draw):
    k = draw(st.integers(64, 700))
    return k, draw(st.integers(10 * k // 9, 3 * k))


@settings(max_examples=12)
@given(sizes(), st.sampled_from([0.5, 1e-2, 1e-7]), st.booleans(), st.booleans(), st.integers(0, 9))
@example((64, 71), 1e-2, False, True, 0)
@example((64, 192), 1e-15, True, True, 0)
@example((127, 141), 1e-2, True, False, 0)
def test_any_size_gives_a_code_of_that_size(size, bler, is_sparse, puncture, seed):
    k, n = size
    max_edges = 2 * n if is_sparse else None
    code = g12.optimize_code(
        k, n, bler=bler, max_edges=max_edges, puncture=puncture, seed=seed, **HARDWARE, **TINY
    )
    assert (code.k, code.n, code.field) == (k, n, 2)
    assert code.pcm.nnz <= (max_edges or g12.nr_code(k, n).pcm.nnz)
    assert code.pcm.shape[0] == code.pcm.shape[1] - k
    assert puncture or not len(code.punctured)

    bits = np.random.default_rng(seed).integers(0, 2, (4, k))
    whole = code.replace(punctured=()).encode(bits)
    assert (whole[:, :k] == bits).all()
    assert not (code.pcm @ whole.T % 2).any()
    assert (code.decode(20.0 * code.encode(bits) - 10, **HARDWARE) == bits).all()


def test_it_beats_5g_at_two_iterations():
    decoder = {"cn_schedule": "layered", "num_iter": 2}
    code = g12.optimize_code(256, 512, effort=0.01, **decoder)
    frames = {"max_frames": 4000, "target_errors": None, "seed": 7}
    (ours,) = g12.simulate(code, 3.6, **decoder, **frames)
    (rival,) = g12.simulate("5g:256,512", 3.6, layer_order="optimized", **decoder, **frames)
    assert ours.frame_errors < rival.frame_errors / 2


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [
        ({"k": 120, "n": 240}, "2e84f50968d10147"),
        ({"k": 131, "n": 190, "bler": 1e-8, **HARDWARE, "num_iter": 8}, "19fc3b5d183dc46d"),
    ],
)
def test_the_code_is_the_same_on_every_machine(arguments, digest):
    assert structure_of(g12.optimize_code(**arguments, effort=0.01)).digest.startswith(digest)


def test_the_default_order_of_layers_is_the_natural_one():
    code = g12.optimize_code(240, 480, **HARDWARE, **TINY)
    assert code.exponents.shape[1] * code.lifting_size == code.pcm.shape[1]
    logits = np.random.default_rng(0).normal(-2, 2, (8, code.n))
    default = code.decode(logits, hard_out=False, **HARDWARE)
    assert (default == code.decode(logits, hard_out=False, layer_order="natural", **HARDWARE)).all()


def test_the_construction_builds_the_code_again(tmp_path):
    decoder = {**HARDWARE, "quantization": g12.Quantization(0.5, 5, 5, 7)}
    code = g12.optimize_code(101, 203, bler=1e-3, seed=3, **decoder, **TINY)
    g12.save(code, tmp_path / "code.json")
    arguments = g12.load(tmp_path / "code.json").construction
    assert arguments.pop("function") == "optimize_code"
    assert (arguments["bler"], arguments["quantization"]) == (1e-3, "0.5,5,5,7")
    assert g12.optimize_code(**arguments, threads=3) == code
    assert g12.optimize_code(**arguments | {"seed": 4}) != code


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"k": 63}, ValueError, "k must be between 64 and 8,448, not 63"),
        ({"k": 8449, "n": 10_000}, ValueError, "k must be between 64 and 8,448"),
        ({"k": 100.5}, TypeError, "k must be an integer"),
        ({"n": 110}, ValueError, "between 111 and 300 for k = 100, not 110"),
        ({"n": 301}, ValueError, "extend lowers the rate"),
        ({"bler": 0}, ValueError, "bler must be between 1e-15 and 0.5"),
        ({"bler": float("nan")}, ValueError, "bler must be between"),
        ({"bler": [1e-2]}, TypeError, "bler must be a number"),
        ({"max_edges": 399}, ValueError, "max_edges must be between 400 and 4,000"),
        ({"puncture": 2}, TypeError, "puncture must be True or False"),
        ({"effort": 0}, ValueError, "effort must be above 0"),
        ({"effort": 101}, ValueError, "effort must be between 0 and 100"),
        ({"seed": -1}, ValueError, "seed"),
        ({"threads": 0}, ValueError, "threads"),
        ({"num_iter": 0}, ValueError, "num_iter must be between 1 and 1,000"),
        ({"num_iter": [2, 5]}, TypeError, "num_iter must be an integer"),
        ({"osd": 2}, ValueError, "does not accept osd=2"),
        ({"weights": "weights.json"}, ValueError, "does not accept weights="),
        ({"cn_update": "extended-minsum"}, ValueError, "for non-binary codes"),
        ({"message_type": "float64"}, ValueError, "for non-binary codes"),
        ({"cn_schedule": "layered", "layer_order": "reversed"}, ValueError, "chooses the order"),
        ({"layer_order": "natural"}, ValueError, "needs cn_schedule='layered'"),
        ({"iterations": 5}, TypeError, "not a decoder option"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        g12.optimize_code(**{"k": 100, "n": 200} | arguments)


def test_the_text_form_and_the_command_give_the_same_code(girth12):
    decoder = {**HARDWARE, "quantization": "0.5,5,5,7"}
    code = g12.optimize_code(80, 170, bler=0.1, puncture=False, seed=2, **decoder, **TINY)
    text = (
        "optimize:80,170,bler=0.1,puncture=false,seed=2,cn_update=offset-minsum,"
        "quantization=0.5,5,5,7,cn_schedule=layered,num_iter=3,effort=1e-4"
    )
    assert g12.code_from(text) == code
    assert g12.code_from(f"{text},extend=400") == g12.extend(code, 400, seed=2)
    facts = girth12(
        "optimize 80 170 --bler 0.1 --no-puncture --seed 2 --cn-update offset-minsum --num-iter 3 "
        "--quantization 0.5,5,5,7 --cn-schedule layered --effort 1e-4 -o code.json --json"
    )
    assert g12.load("code.json") == code
    assert facts["construction"] == json.loads(json.dumps(code.construction))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("optimize:100", "must have the form optimize:K,N"),
        ("optimize:100,200,300", "must have the form optimize:K,N"),
        ("optimize:100,200,girth=8", "followed by any of bler="),
        ("optimize:100,200,num_iter=2.5", "num_iter= in .* must be a whole number"),
        ("optimize:100,200,puncture=no", "must be true or false"),
        ("optimize:100,200,seed=1,seed=2", "gives seed= twice"),
        ("optimize:100,200,extend=150", "at least 200"),
        ("optimize:100,200,bler=2", "bler must be between"),
    ],
)
def test_bad_texts(text, message):
    with pytest.raises(ValueError, match=message):
        g12.code_from(text)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("10 20", "k must be between 64"),
        ("100 200 -o code.alist", "must end in .json"),
        ("100 200 --num-iter 0", "--num-iter must be between 1"),
    ],
)
def test_bad_flags(girth12, flags, message):
    assert message in girth12(f"optimize {flags}", status=1)
