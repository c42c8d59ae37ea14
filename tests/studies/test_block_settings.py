"""A block that is given in place of a code or a decoder brings its settings. On either host."""

import numpy as np
import pytest
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder, LDPCBPDecoder

import sionna_girth12 as g12
from sionna_girth12._support.installed import installed_host

CODE = g12.weight3_code(4)
MIN_SUM = {"cn_update": "offset-minsum", "offset": 0.25, "num_iter": 3, "cn_schedule": "layered"}


def counts(codes, ebno_db=3, **options):
    return g12.simulate(codes, ebno_db, max_frames=256, **options)


def floor(codes, **options):
    return g12.error_floor(codes, 0.0, effort=0.05, **options)


@pytest.fixture(scope="module")
def encoder():
    return g12.Encoder(g12.nonbinary_code(g12.cycle_code(4), 16), num_bits_per_symbol=6)


@pytest.mark.parametrize("block", ["Decoder", "Link"])
@pytest.mark.parametrize("options", [MIN_SUM, {"llr_max": None, "early_stop": True}, {}])
def test_its_decoder_options_are_used(block, options):
    expected = counts(CODE, **{"early_stop": False} | options)
    assert counts(getattr(g12, block)(CODE, **options)) == expected


def test_error_floor_uses_them_too():
    assert floor(g12.Decoder(CODE, **MIN_SUM)) == floor(CODE, early_stop=False, **MIN_SUM)


def test_each_block_in_a_list_keeps_its_own():
    decoder = g12.Decoder(CODE)
    decoder.num_iter = 2
    points = counts([decoder, CODE, g12.Decoder(CODE, num_iter=4)])
    assert [point.decoder["num_iter"] for point in points] == [2, 20, 4]


def test_an_argument_replaces_a_default_but_not_a_choice():
    decoder = g12.Decoder(CODE, cn_update="normalized-minsum")
    points = counts(decoder, scale=[0.5, 1.0], cn_update="normalized-minsum", early_stop=True)
    assert points == counts(CODE, scale=[0.5, 1.0], cn_update="normalized-minsum")
    for study in (counts, floor):
        with pytest.raises(ValueError, match="cn_update='boxplus' contradicts the Decoder"):
            study(decoder, decoders=[{}, {"cn_update": "boxplus"}])


def errors(points):
    return [(point.frame_errors, point.bit_errors) for point in points]


def wrapping(block):
    """A decoder that calls the block, and that no study can see through."""
    return lambda code: lambda logits: block(logits)


@pytest.mark.parametrize(
    "options",
    [
        {"v2c_callbacks": [lambda messages, *_, **__: 0.5 * messages]},
        {"cn_schedule": np.arange(CODE.pcm.shape[0]).reshape(3, -1)},
    ],
)
def test_what_a_study_cannot_rebuild_is_called(options):
    decoder = g12.Decoder(CODE, num_iter=2, **options)
    own, plain = counts([decoder, g12.Decoder(CODE, num_iter=2)])
    assert errors([own]) == errors(counts(CODE, decoder=wrapping(decoder))) != errors([plain])
    assert own.user_decoder == "Decoder"
    with pytest.raises(TypeError, match="used as it is, so llr_max cannot be applied to it"):
        counts(decoder, llr_max=5)


def scale_weights(decoder, factor):
    if installed_host() == "torch":
        decoder.edge_weights.data *= factor
    else:
        decoder.edge_weights.assign(factor * decoder.edge_weights)


def test_trained_weights_are_used():
    link = g12.Link(CODE, weighted=True, cn_update="minsum", num_iter=3)
    untrained = counts(link)
    assert untrained == counts(CODE, early_stop=False, cn_update="minsum", num_iter=3)
    scale_weights(link.decoder, 0.5)
    expected = errors(counts(CODE, decoder=wrapping(link.decoder)))
    for points in (counts(link), counts(link.decoder), counts(CODE, decoder=link.decoder)):
        assert errors(points) == expected != errors(untrained)
        assert points[0].decoder["engine"] == "native"
    fixed = g12.Decoder(CODE, weights=link.decoder.export_weights(), cn_update="minsum", num_iter=3)
    assert counts(fixed) == counts(link)
    assert floor(link.decoder)[0].decoder == counts(link)[0].decoder


def test_a_quantized_5g_block_with_weights_by_iteration_runs_natively():
    hardware = {"quantization": g12.Quantization(0.5, 5, 5, 7), "layer_order": "reversed"}
    options = MIN_SUM | hardware | {"offset": 0.5, "weighted": "iteration"}
    decoder = g12.Decoder(LDPC5GEncoder(48, 96), **options)
    scale_weights(decoder, 0.8)
    (native,) = counts(decoder)
    assert native.decoder["engine"] == "native" and native.frame_errors
    assert errors([native]) == errors(counts(decoder.code, decoder=decoder, link_id="as it is"))


@pytest.mark.skipif(installed_host() == "torch", reason="needs Keras")
def test_a_keras_layer():
    layer = g12.layers.Decoder(CODE, weighted=True, **MIN_SUM)
    assert counts(layer) == counts(CODE, early_stop=False, **MIN_SUM)
    scale_weights(layer, 0.5)
    called = counts(CODE, decoder=layer, link_id="as it is")
    assert errors(counts(CODE, decoder=layer)) == errors(called)
    (point,) = counts(g12.layers.Decoder(CODE, num_bits_per_symbol=4, input="symbol"))
    assert (point.num_bits_per_symbol, point.demapping) == (4, "symbol")


def test_our_block_as_the_decoder_runs_natively_on_its_own_code():
    decoder = g12.Decoder(CODE, hard_out=False, **MIN_SUM)
    expected = counts(CODE, early_stop=False, **MIN_SUM)
    assert counts(CODE, decoder=decoder) == expected
    assert errors(counts(CODE, decoder=decoder, link_id="as it is")) == errors(expected)
    with pytest.raises(ValueError, match="cannot decode"):
        counts("cycle:3", decoder=decoder)
    with pytest.raises(TypeError, match="class Encoder"):
        counts(CODE, decoder=g12.Encoder(CODE))
    with pytest.warns(UserWarning, match="replaces the decoder of the Decoder"):
        counts(g12.Decoder(CODE, num_iter=2), decoder=decoder)


def test_sionnas_decoders_beside_ours():
    options = {"cn_update": "minsum", "num_iter": 3}
    encoder = LDPC5GEncoder(48, 96, num_bits_per_symbol=4)
    rivals = [
        LDPC5GDecoder(encoder, **options),
        LDPC5GDecoder(encoder, hard_out=False, return_state=True, **options),
        lambda code: LDPCBPDecoder(code.pcm, **options),
    ]
    ours = {"early_stop": False, **options}
    *theirs, reference = counts(encoder, 7, decoders=[{"decoder": rivals}, ours])
    assert 0 < reference.frame_errors < reference.frames
    for point in theirs:
        assert point.bit_errors == pytest.approx(reference.bit_errors, rel=0.03)


def test_an_encoder_brings_its_modulation_and_its_bit_order(encoder):
    (plain,) = counts(encoder.code, 8, num_bits_per_symbol=6)
    (point,) = counts(encoder, 8)
    assert (point.num_bits_per_symbol, point.interleaved) == (6, True)
    assert point.curve != plain.curve and point.bit_errors != plain.bit_errors
    assert list(counts(g12.Decoder(encoder, early_stop=True), 8)) == [point]
    with pytest.raises(ValueError, match="num_bits_per_symbol=1 contradicts the Encoder"):
        counts(encoder, num_bits_per_symbol=1)
    with pytest.raises(ValueError, match=r"num_bits_per_symbol=6.*BPSK on AWGN"):
        floor(encoder)


@pytest.mark.slow
def test_an_encoder_has_the_error_rate_of_its_link(encoder):
    budget = {"max_frames": 6000, "target_errors": None}
    (native,) = g12.simulate(encoder, 7, **budget)
    (in_sionna,) = g12.simulate(encoder, 7, engine=installed_host(), batch_size=1000, **budget)
    bits, estimates = g12.Link(encoder, 6, engine="native", early_stop=True)(6000, 7.0)
    bler = (np.asarray(bits) != np.asarray(estimates)).any(axis=1).mean()
    tolerance = 5 * np.sqrt(2 * bler * (1 - bler) / 6000)
    assert [native.bler, in_sionna.bler] == pytest.approx([bler, bler], abs=tolerance)


def test_a_link_brings_its_channel():
    link = g12.Link(CODE, 4, channel="rayleigh", early_stop=True)
    assert counts(link) == counts(CODE, num_bits_per_symbol=4, channel="rayleigh")
    with pytest.raises(ValueError, match="channel='awgn' contradicts the Link"):
        counts(link, channel="awgn")
    with pytest.raises(ValueError, match="channel='rayleigh'"):
        floor(g12.Link(CODE, channel="rayleigh"))


def test_sionnas_own_blocks():
    encoder = LDPC5GEncoder(48, 96, num_bits_per_symbol=4)
    assert counts(encoder) == counts("5g:48,96", num_bits_per_symbol=4)
    with pytest.raises(TypeError, match="must be a Code"):
        counts(LDPC5GDecoder(encoder))


def test_what_is_left_out_gets_a_warning():
    class Scaling(g12.Decoder):
        def call(self, logits):
            return super().call(2 * logits)

    def silent(code):
        return lambda batch_size, ebno_db: (np.zeros((batch_size, code.k)),) * 2

    with pytest.warns(UserWarning, match="does not call the Scaling"):
        counts(Scaling(CODE))
    with pytest.warns(UserWarning, match="double precision"):
        counts(g12.Decoder(CODE, precision="double"))
    with pytest.warns(UserWarning, match="not its num_iter"):
        counts(g12.Decoder(CODE, num_iter=2), link=silent)


def test_a_store_knows_a_called_block_by_its_settings(tmp_path):
    store = tmp_path / "store.sqlite"
    decoder = LDPCBPDecoder(CODE.pcm, num_iter=2)
    first, again = (counts(CODE, decoder=decoder, store=store)[0] for _ in range(2))
    assert (again.curve, again.seconds) == (first.curve, first.seconds)
    (other,) = counts(CODE, decoder=LDPCBPDecoder(CODE.pcm, num_iter=3), store=store)
    assert other.curve != first.curve
