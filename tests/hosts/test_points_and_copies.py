"""Symbol logits and extended codes in the blocks of either host, against the native engine."""

import pickle

import framework
import numpy as np
import pytest
from framework import ENGINE, array, tensor
from sionna.phy import config
from sionna.phy.fec.ldpc import LDPC5GEncoder
from support import messages, noisy, point_logits

import sionna_girth12 as g12

SYMBOLS, BITS = g12.design_code(22, 65, field=8), g12.weight3_code(3)
LONG_SYMBOLS, LONG_BITS = g12.extend(SYMBOLS, 151), g12.extend(BITS, 50)
SOFT = {"hard_out": False, "num_iter": 3}


def arriving(code, m, frames=5):
    """Logits of bits, or with an m those of points, whose bits depend on each other."""
    logits = noisy(code, frames, -1.0)[1]
    if not m:
        return logits, {}
    points = point_logits(logits, m)
    return points + np.random.default_rng(0).normal(size=points.shape).astype("f"), {
        "input": "symbol"
    }


@pytest.mark.parametrize(
    ("code", "m", "options"),
    [
        (SYMBOLS, 4, {"cn_schedule": "layered"}),
        (LONG_SYMBOLS, 0, {"early_stop": True}),
        (LONG_SYMBOLS, 3, {"return_infobits": False}),
        (LONG_SYMBOLS, 6, {"engine": "native"}),
        (LONG_BITS, 4, {"return_infobits": False}),
        (LONG_BITS, 0, {"engine": "native"}),
        (LONG_BITS, 2, {"engine": "sionna"}),
    ],
)
def test_every_engine_agrees_with_the_native_one(code, m, options):
    logits, kind = arriving(code, m)
    decoder = g12.Decoder(code, **SOFT, **kind, **options)
    algorithm = {name: value for name, value in options.items() if name != "engine"}
    expected = code.decode(logits, **SOFT, **kind, **algorithm).clip(-8, 8)
    decoded = array(decoder(tensor(logits[None])))[0]
    assert decoded.clip(-8, 8) == pytest.approx(expected, abs=0.02)


def test_a_graph_makes_its_tables_when_it_sees_the_constellation():
    logits, kind = arriving(LONG_SYMBOLS, 4)
    expected = LONG_SYMBOLS.decode(logits, **SOFT, **kind).clip(-8, 8)
    logits[1, 2, 3], expected[1] = np.nan, np.nan
    decode = framework.traced(g12.Decoder(LONG_SYMBOLS, **SOFT, **kind))
    decoded = array(decode(tensor(logits))).clip(-8, 8)
    assert decoded == pytest.approx(expected, abs=0.02, nan_ok=True)


@pytest.mark.slow
def test_a_compiled_working_set_is_refilled():
    logits, kind = arriving(LONG_SYMBOLS, 4, frames=3000)
    options = {"early_stop": True, "num_iter": 5, **kind}
    decoded = array(framework.compiled(g12.Decoder(LONG_SYMBOLS, **options))(tensor(logits)))
    assert (decoded != LONG_SYMBOLS.decode(logits, **options)).any(axis=1).mean() < 0.005


@pytest.mark.parametrize(("code", "m"), [(SYMBOLS, 4), (LONG_SYMBOLS, 0), (LONG_BITS, 3)])
def test_gradients_match_finite_differences(code, m):
    logits, kind = arriving(code, m, frames=2)
    decoder = g12.Decoder(code, precision="double", **SOFT, **kind)
    run, logits = framework.loss_and_gradients(decoder, compile=False), logits.astype(float)
    step = 1e-6 * np.random.default_rng(0).normal(size=logits.shape)
    change = (run(logits + step)[0] - run(logits - step)[0]) / 2
    assert (run(logits)[1] * step).sum() == pytest.approx(change, rel=1e-4)


def test_a_state_has_the_mothers_edges():
    logits, kind = arriving(LONG_SYMBOLS, 6)
    decoder = g12.Decoder(LONG_SYMBOLS, return_state=True, **SOFT, **kind)
    assert decoder.num_edges == SYMBOLS.coefficients.nnz
    _, state = decoder(tensor(logits), num_iter=1)
    resumed, _ = decoder(tensor(logits), num_iter=2, msg_v2c=state)
    assert array(resumed) == pytest.approx(array(decoder(tensor(logits))[0]), abs=0.02)


def test_points_of_sionnas_5g_encoder():
    encoder = LDPC5GEncoder(40, 120, 6)
    bits = messages(encoder, 3).astype(np.float32)
    points = point_logits(8 * array(encoder(tensor(bits))) - 4, 6)
    decoder = g12.Decoder(encoder, input="symbol", engine="native")
    assert np.array_equal(array(decoder(tensor(points))), bits)


@pytest.mark.parametrize(("m", "channel", "ebno_db"), [(4, "awgn", 2.5), (6, "rayleigh", 7.0)])
def test_sionnas_symbol_demapper_and_ours_give_one_error_rate(m, channel, ebno_db):
    config.seed, code = 1, g12.design_code(40, 100, field=64)
    setting = {"num_bits_per_symbol": m, "channel": channel, "demapping": "symbol"}
    link = pickle.loads(pickle.dumps(g12.Link(code, engine="native", early_stop=True, **setting)))
    bits, estimates = map(array, link(8000, ebno_db))
    (ours,) = g12.simulate(code, ebno_db, max_frames=16_000, target_errors=None, **setting)
    assert 0.1 < ours.bler < 0.6
    assert (bits != estimates).any(axis=1).mean() == pytest.approx(ours.bler, abs=0.022)


def test_a_link_keeps_its_demapping():
    link = g12.Link(SYMBOLS, 4, demapping="symbol", engine="native")
    assert (link.demapping, link.decoder.input) == ("symbol", "symbol")
    for name, value in (("demapping", "bit"), ("input", "bit"), ("num_bits_per_symbol", 2)):
        with pytest.raises(AttributeError, match="create a new Link"):
            setattr(link, name, value)
    with pytest.raises(ValueError, match="demapping='symbol'"):
        g12.Link(SYMBOLS, 4, input="symbol", engine=ENGINE)
