"""Quantization and trained weights on the tensor engine of either host, and on the native one."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from framework import ENGINE, array, assign, compiled, loss_and_gradients, tensor, traced
from integer_min_sum import awkward_logits, integer_min_sum
from sionna.phy.fec.ldpc import LDPC5GEncoder

import sionna_girth12 as g12

EXPONENTS = np.array([[0, 1, 3, -1, 0, -1], [2, -1, 0, 4, 0, 0], [1, 3, -1, 2, -1, 0]])
SIZE = 5
CODE = g12.Code.from_exponents(EXPONENTS, SIZE)
SOFT = {"hard_out": False, "return_infobits": False}
MIN_SUM = {"cn_update": "offset-minsum", "num_iter": 3, **SOFT}
slow = pytest.mark.slow


def noisy_logits(code, frames=16, mean=2.0, dtype=np.float32):
    generator = np.random.default_rng(1)
    words = code.encode(generator.integers(0, 2, (frames, code.k)))
    return generator.normal(mean * (2.0 * words - 1), np.sqrt(2 * mean)).astype(dtype)


def randomized(decoder, low=0.0):
    """Give a decoder weights between `low` and 1.5, and return it."""
    old = array(decoder.edge_weights)
    assign(decoder.edge_weights, np.random.default_rng(2).uniform(low, 1.5, old.shape))
    return decoder


def by_edge(table):
    """Expand `[iterations, circulants]` to the edges of CODE, from its table of exponents."""
    number = np.cumsum(EXPONENTS >= 0).reshape(EXPONENTS.shape) - 1
    rows, columns = CODE.pcm.nonzero()
    return table[:, number[rows // SIZE, columns // SIZE]]


@pytest.mark.parametrize(
    ("quantization", "schedule", "rule", "weighted"),
    [
        ((0.3, 4, 3, 5), "layered", {"cn_update": "offset-minsum", "offset": 0.3}, False),
        ((0.1, 16, 15, 16), "flooding", {"cn_update": "normalized-minsum", "scale": 0.77}, False),
        ((0.5, 5, 5, 6), "flooding", {"cn_update": "minsum"}, "iteration"),
        *[
            pytest.param(*case, marks=slow)
            for case in [
                ((1.0, 2, 2, 2), "layered", {"cn_update": "minsum"}, False),
                ((0.25, 5, 6, 6), "flooding", {"cn_update": "offset-minsum", "offset": 0.5}, True),
                ((0.3, 5, 5, 7), "layered", {"cn_update": "minsum"}, "iteration"),
            ]
        ],
    ],
    ids=str,
)
def test_quantization_equals_the_integer_model(quantization, schedule, rule, weighted):
    options = {"quantization": quantization, "cn_schedule": schedule, "num_iter": 4, **rule}
    if schedule == "layered":
        options["layer_order"] = "natural"
    options |= {"early_stop": True, "return_status": True, **SOFT}
    decoder = g12.Decoder(CODE, weighted=weighted, **options)
    model = {name: rule[name] for name in ("scale", "offset") if name in rule}
    if weighted:
        weights = array(randomized(decoder, low=-0.3).edge_weights)
        options["weights"] = decoder.export_weights()
        if weighted is True:
            model["edge_weights"] = weights
        else:
            model["scale"], model["offset"] = map(by_edge, weights.clip(0))
    logits = awkward_logits(np.random.default_rng(3), (200, CODE.n), quantization)
    expected = integer_min_sum(
        CODE.pcm, logits, quantization, 4, layered=schedule == "layered", early_stop=True, **model
    )
    for decode in (decoder, g12.Decoder(CODE, engine="native", **options)):
        for found, wanted in zip(decode(tensor(logits)), expected, strict=True):
            np.testing.assert_array_equal(array(found), wanted)


@slow
def test_compiled_quantization_rounds_halves_as_the_native_engine():
    quantization = (0.3, 8, 8, 10)
    options = {"quantization": quantization, "cn_update": "minsum", "num_iter": 2, **SOFT}
    logits = awkward_logits(np.random.default_rng(4), (32, CODE.n), quantization)
    found = compiled(g12.Decoder(CODE, **options))(tensor(logits))
    expected = integer_min_sum(CODE.pcm, logits, quantization, 2).logits
    np.testing.assert_array_equal(array(found), expected)


def test_frames_that_share_the_working_set_each_take_their_own_iterations_weights(monkeypatch):
    options = {"cn_update": "minsum", "quantization": "0.5,5,5,7", "num_iter": 5, **SOFT}
    decoder = randomized(g12.Decoder(CODE, weighted="iteration", early_stop=True, **options))
    fixed = g12.Decoder(decoder, weights=decoder.export_weights(), **SOFT)
    assert fixed.edge_weights is None
    monkeypatch.setattr(type(fixed._host), "working_set", 1)
    logits = noisy_logits(CODE, 150, mean=4.0)
    scales, offsets = map(by_edge, array(decoder.edge_weights))
    expected = integer_min_sum(
        CODE.pcm, logits, (0.5, 5, 5, 7), 5, scale=scales, offset=offsets, early_stop=True
    )
    assert len(set(expected.iterations)) > 2
    np.testing.assert_array_equal(array(fixed(tensor(logits))), expected.logits)


def test_untrained_weights_are_the_rule_and_their_gradients_are_differences():
    logits = noisy_logits(CODE, 4, dtype=np.float64)
    decoder = g12.Decoder(CODE, weighted="iteration", precision="double", **MIN_SUM)
    assert tuple(decoder.edge_weights.shape) == (2, 3, (EXPONENTS >= 0).sum())
    plain = g12.Decoder(CODE, precision="double", **MIN_SUM)
    np.testing.assert_allclose(array(decoder(tensor(logits))), array(plain(tensor(logits))))

    run = loss_and_gradients(randomized(decoder, low=0.1), compile=False)
    weights = array(decoder.edge_weights).copy()
    loss, logit_gradient, weight_gradient = run(logits)
    generator = np.random.default_rng(5)
    logit_change = 1e-7 * generator.normal(size=logits.shape)
    change = run(logits + logit_change)[0] - loss
    assert change == pytest.approx((logit_gradient * logit_change).sum(), rel=1e-3)
    weight_change = 1e-7 * generator.normal(size=weights.shape)
    assign(decoder.edge_weights, weights + weight_change)
    change = run(logits)[0] - loss
    assert change == pytest.approx((weight_gradient * weight_change).sum(), rel=1e-3)


@slow
@pytest.mark.parametrize("weighted", [True, "iteration"])
def test_straight_through_gradients_are_those_of_floats_for_a_fine_step(weighted):
    options = {**MIN_SUM, "num_iter": 2, "cn_schedule": "layered", "weighted": weighted}
    logits = noisy_logits(CODE, 2)
    exact = loss_and_gradients(g12.Decoder(CODE, **options), compile=False)(logits)
    quantized = g12.Decoder(CODE, quantization=(2.0**-10, 16, 16, 16), **options)
    for found, wanted in zip(loss_and_gradients(quantized, False)(logits), exact, strict=True):
        assert np.abs(wanted).max() > 0.5
        np.testing.assert_allclose(found, wanted, atol=0.02 * np.abs(wanted).max())


@slow
def test_a_traced_decoder_takes_the_first_weights_for_fewer_iterations():
    decoder = randomized(g12.Decoder(CODE, weighted="iteration", early_stop=True, **MIN_SUM))
    shorter = g12.Decoder(decoder, num_iter=2, **SOFT)
    assert tuple(shorter.edge_weights.shape)[1] == 2
    logits = tensor(noisy_logits(CODE))
    found = traced(lambda logits, count: decoder(logits, num_iter=count))(logits, tensor(2))
    np.testing.assert_allclose(array(found), array(shorter(logits)), atol=1e-5)


@pytest.mark.parametrize("weighted", [pytest.param(True, marks=slow), "iteration"])
def test_weights_of_sionnas_5g_graph_serve_the_native_engine_and_nr_code(weighted):
    encoder = LDPC5GEncoder(30, 70)
    assert encoder.k_ldpc > encoder.k
    code = g12.nr_code(30, 70)
    logits = noisy_logits(code)
    decoder = randomized(g12.Decoder(encoder, weighted=weighted, **MIN_SUM), low=0.3)
    weights = decoder.export_weights()
    expected = array(decoder(tensor(logits)))
    for source, options in [(encoder, {}), (encoder, {"prune_pcm": False}), (code, {})]:
        native = g12.Decoder(source, weights=weights, engine="native", **MIN_SUM, **options)
        np.testing.assert_allclose(array(native(tensor(logits))), expected, atol=1e-4)
    resumed = g12.Decoder(encoder, weights=weights, weighted=weighted, **MIN_SUM)
    assert resumed.export_weights() == weights
    for engine in (ENGINE, "native"):
        with pytest.raises(ValueError, match=r"trained for 5G NR \(70, 30\)"):
            g12.Decoder(LDPC5GEncoder(30, 72), weights=weights, engine=engine, **MIN_SUM)


def test_copies_keep_the_new_options_and_the_weights():
    options = {"quantization": "0.5,5,5,7", "cn_schedule": "layered", "layer_order": [2, 0, 1]}
    decoder = randomized(g12.Decoder(CODE, weighted="iteration", **options, **MIN_SUM))
    weights = decoder.export_weights()
    fixed = g12.Decoder(decoder, weights=weights, engine="native")
    for original in (decoder, fixed):
        for twin in (pickle.loads(pickle.dumps(original)), copy.deepcopy(original)):
            assert twin.export_weights() == weights
            assert twin.quantization == g12.Quantization(0.5, 5, 5, 7)
            assert twin.resolved_layer_order == (2, 0, 1)
    assert g12.Link(decoder).decoder.edge_weights is decoder.edge_weights
    assert g12.Decoder(decoder, cn_schedule="flooding").resolved_layer_order is None
    fixed.weights = replace(weights, scales=weights.scales / 2)
    assert fixed.export_weights() != weights


@pytest.mark.skipif(ENGINE != "torch", reason="a state_dict is PyTorch's")
def test_a_state_dict_holds_the_weights():
    trained = randomized(g12.Decoder(CODE, weighted="iteration", **MIN_SUM))
    fresh = g12.Decoder(CODE, weighted="iteration", **MIN_SUM)
    fresh.load_state_dict(trained.state_dict())
    assert fresh.export_weights() == trained.export_weights()


def test_what_has_no_meaning_is_refused():
    decoder = g12.Decoder(CODE, weighted="iteration", **MIN_SUM)
    weights = decoder.export_weights()
    for options, message in [
        ({"quantization": "0.5,5,5,7", "engine": "sionna"}, "quantization.* needs engine="),
        ({"weights": weights, "engine": "sionna"}, "weights.* needs engine="),
        (
            {"quantization": "0.5,5,5,7", "return_state": True},
            "cannot be combined with quantization",
        ),
        ({"weighted": "iteration", "return_state": True}, "which iteration is next"),
        ({"weighted": "iteration", "num_iter": 0}, "needs from 1 to"),
        ({"weighted": "iteration", "num_iter": 1_000_000}, "needs from 1 to"),
        ({"weighted": True, "weights": weights}, "use weighted='iteration'"),
    ]:
        with pytest.raises(ValueError, match=message):
            g12.Decoder(CODE, **{**MIN_SUM, **options})
    with pytest.raises(ValueError, match="num_iter"):
        decoder(tensor(noisy_logits(CODE)), num_iter=4)
    for options in ({"num_iter": 4}, {"weighted": True}):
        with pytest.raises(ValueError, match="have the shape"):
            g12.Decoder(decoder, **options)
    for name, value in [("num_iter", 4), ("offset", 1.0), ("weights", weights)]:
        with pytest.raises(AttributeError, match=f"edge_weights fixes {name}"):
            setattr(decoder, name, value)
    with pytest.raises(ValueError, match="no weights to export"):
        g12.Decoder(CODE).export_weights()
