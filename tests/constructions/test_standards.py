"""The standards' codes, against published tables, codewords and error rates.

docs/standards.md names the sources.
"""

import hashlib
from fractions import Fraction

import galois
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest
from support import messages

import sionna_girth12 as g12
from sionna_girth12._constructions.standards.names import STANDARDS, listings

#: The number of codes, and a digest of their binary matrices as other people's tables give them.
CHECKED = {
    "wifi": (12, "7308b54fd41d41c2"),
    "wimax": (114, "359e6286305d9924"),
    "ccsds": (3, "dce72cbad4efb243"),
    "dvbs2": (21, "eaf7ca77df54da3b"),
    "beidou": (4, "05831fd558bebfe7"),
}
#: A word of wifi:648,1/2 from the test data of YairMZ/LDPC: the message, then the parity.
WIFI_WORD = (
    "98579A7ECD4D66721AB54C3714DD62D8CCBF3B6FBED8F1C8DF89D8A0A07265BC60539371DF64E26F6"
    "41DFF4FF679C81BE5017E00793731582390E107CCB9D2597F0ECABAE6897ECB3C67CAA132DFB2AAFE"
)
#: CCSDS 231.1-O-1: the parity part of the first row of each block row of the generator matrix.
CCSDS_GENERATORS = {
    128: ["0E69166BEF4C0BC2", "7766137EBB248418", "C480FEB9CD53A713", "4EAA22FA465EEA11"],
    256: [
        "73F5E8390220CE5136ED68E9F39EB162",
        "BAC812C0BCD243794786D9285A09095C",
        "7DF83F76A5FF4C388E6C0D4E025EB712",
        "BAA37B3260CB31C5D0F66A31FAF511BC",
    ],
    512: [
        "1D21794A22761FAE59945014257E130D74D60540037940142DADEB9CA25EF12E",
        "60E0B6623C5CE5124D2C81ECC7F469AB20678DBFB7523ECE2B54B906A9DBE98C",
        "F6739BCF54273E77167BDA120C6C47744C071EFF5E32A7593138670C095C39B5",
        "28706BD0453002582DAB85F05B9201D08DFDEE2D9D84CA88B371FAE63A4EB07E",
    ],
}
#: Navigation messages from the test data of T. Takasu's Pocket SDR, which holds B-CNAV1 inverted.
BEIDOU_WORDS = {
    528: (
        "04000BC1B1CD5E44A434A08010407FFBF00000046D271D680F70200000007452D12F12A9F2E184E8"
        "1081E2B99381EBF6A48ACAD78CD4F24412E70DDA071E43C776A9"
    ),
    576: (
        "5CA92F4075A0006DDCC02A522FFD64695BB0008809750F4B6C0087B26E469E3B6FD2C19F13FAD5D6"
        "C360E72ED54C2607B594A4CF0EDB258BBD81AFDF27A700E0BB872ACAA9B0A73B"
    ),
    972: (
        "79B9BF475BB772627ACA00937800F6435791290D282004101FFEFC0000011B49C75A03DC08D2F01B"
        "2DFE098366E90DF20005BC17F8265E2D8E02CD89E047DF0CEDC6740BD2CFA83AF11A1F69B4788A31"
        "A3A8C49FBAA27BB5B9798E1F40C9CF58717DA2D4416B00875AD79686186DAF781D981E0AAA14E758"
        "8C1"
    ),
    1200: (
        "1D6BE81A1B77300A948BFF591A56EC0022025D43D2DB0021EC9B91A78EDBD1A750F544CFB2120ED6"
        "55E0CFFEEC009C00A3CC01D7A40610800882BB9313D650049BC007AFFF68CA00979B89DD5DFDD49F"
        "F3632479D25329089CE235DBA20BFD7D1A10589F01164C77EC63BAA9D7A5D97FB444E6F5C9D5A8E8"
        "FCCDA87422F3379B88418D079AD1AF40023EA9A8514BA4F35B28D20DE735"
    ),
}
#: From AFF3CT's error-rate references: the decoder, and by Eb/N0 the frame errors and the frames.
PUBLISHED_CURVES = {
    "wimax:576,1/2": (
        {"num_iter": 100},
        {1.25: (136, 515), 1.75: (118, 2577), 2.25: (101, 24_215)},
    ),
    "wifi:648,5/6": (
        {"num_iter": 10, "cn_update": "minsum", "cn_schedule": "layered"},
        {3.5: (113, 496), 4.0: (127, 3496), 4.5: (100, 54_424)},
    ),
    "ccsds:128,1/2": (
        {"num_iter": 50, "cn_schedule": "layered"},
        {2.5: (121, 859), 3.0: (106, 2137), 3.5: (101, 9799)},
    ),
    "dvbs2:16200,8/9": ({"num_iter": 10}, {3.8: (104, 226), 3.9: (100, 511)}),
}


def bits_of(digits):
    return np.array([int(bit) for digit in digits for bit in f"{int(digit, 16):04b}"], np.uint8)


@pytest.mark.parametrize("standard", STANDARDS)
def test_every_code_is_the_checked_one_and_systematic(standard):
    digest, listed = hashlib.sha256(), listings(standard)
    for name, n, k, field, _ in listed:
        code = g12.standard_code(name)
        pcm, bits = code.pcm, messages(code, 3)
        assert (code.n, code.k, code.field) == (n, k, field)
        words = code.encode(bits)
        assert np.array_equal(words[:, :k], bits)
        assert not (pcm @ words.T % 2).any()
        assert code.construction == {"function": "standard_code", "name": name}
        for part in (pcm.indptr, pcm.indices):
            digest.update(part.astype("<i4").tobytes())
    assert (len(listed), digest.hexdigest()[:16]) == CHECKED[standard]


def test_rates_are_true_but_in_five_short_frames():
    untrue = {
        code.name: code.k
        for standard in STANDARDS
        for code in listings(standard)
        if Fraction(code.name.partition(",")[2].rstrip("AB")) * code.n != code.k
    }
    table_5b = {"1/4": 3240, "1/2": 7200, "3/4": 11_880, "4/5": 12_600, "5/6": 13_320}
    assert untrue == {f"dvbs2:16200,{rate}": k for rate, k in table_5b.items()}


def test_a_word_of_wifi():
    word = bits_of(WIFI_WORD)
    assert np.array_equal(g12.standard_code("wifi:648,1/2").encode(word[:324]), word)


@pytest.mark.parametrize("n", CCSDS_GENERATORS)
def test_the_generator_matrices_of_ccsds(n):
    first_rows = [bits_of(row).reshape(4, -1) for row in CCSDS_GENERATORS[n]]
    parity = [np.roll(row, shift, axis=1).ravel() for row in first_rows for shift in range(n // 8)]
    generator = g12.standard_code(f"ccsds:{n},1/2").generator_matrix
    assert np.array_equal(generator, np.hstack([np.eye(n // 2), parity]))


@pytest.mark.parametrize("n", BEIDOU_WORDS)
def test_navigation_messages_of_beidou(n):
    code, word = g12.standard_code(f"beidou:{n},1/2"), bits_of(BEIDOU_WORDS[n])
    assert np.array_equal(code.encode(word[: code.k]), word)
    logits = 6.0 * word - 3
    logits[::25] *= -1
    assert np.array_equal(code.decode(logits, early_stop=True), word[: code.k])


def test_the_coefficients_of_beidou_are_the_standards_with_x_for_one_over_alpha():
    code = g12.standard_code("beidou:1200,1/2")
    ours, theirs = (
        galois.GF(64, irreducible_poly=polynomial, primitive_element=2, compile="python-calculate")
        for polynomial in (code.polynomial, "x^6 + x + 1")
    )
    first_check = code.coefficients[0]
    assert first_check.indices.tolist() == [11, 62, 102, 150]
    assert (theirs(2) ** -ours(first_check.data).log()).tolist() == [35, 13, 51, 60]


def test_wimax_at_rate_five_sixths_has_the_shift_that_avoids_four_cycles():
    assert g12.standard_code("wimax:2304,5/6").exponents[3, 0] == 68
    assert {g12.standard_code(f"wimax:{n},5/6").girth for n in range(576, 2305, 96)} == {6}


@pytest.mark.parametrize("name", PUBLISHED_CURVES)
def test_published_curves(name):
    options, counts = PUBLISHED_CURVES[name]
    for point in g12.simulate(name, list(counts), **options):
        (low, high), theirs = point.bler_interval, binomtest(*counts[point.ebno_db]).proportion_ci()
        assert low < theirs.high
        assert theirs.low < high


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("lte:648,1/2", "standards are wifi, wimax, ccsds, dvbs2, beidou$"),
        ("", "standards are wifi"),
        ("wifi", "lengths N are 648, 1296, 1944$"),
        ("wifi:1/2,648", "wifi:N,RATE"),
        ("beidou:200,1/2", "lengths N are 528, 576, 972, 1200$"),
        ("wimax:576,2/3", "are 1/2, 2/3A, 2/3B, 3/4A, 3/4B, 5/6$"),
        ("dvbs2:16200,9/10", "rates of dvbs2:16200 are 1/4, .* 8/9$"),
        ("ccsds:128,64", "only rate of ccsds:128 is 1/2$"),
    ],
)
def test_a_wrong_name_is_told_what_exists(name, answer):
    with pytest.raises(ValueError, match=f"^'{name}' is not a standard code: .*{answer}"):
        g12.standard_code(name)


def test_a_name_is_a_text_in_any_case():
    assert g12.standard_code(" WiMAX: 576, 2/3a") == g12.standard_code("wimax:576,2/3A")
    assert g12.standard_code("Wi-Fi:648,1/2").construction["name"] == "wifi:648,1/2"
    with pytest.raises(TypeError, match=r"name must be a string.*648"):
        g12.standard_code(648)


@given(st.sampled_from(["wifi:648,1/2", "wimax:576,3/4B", "beidou:528,1/2"]), st.data())
def test_a_mistyped_name_never_gives_another_code(name, data):
    at = data.draw(st.integers(0, len(name) - 1))
    typed = name[:at] + data.draw(st.text("0123456789/,:AB=²", max_size=2)) + name[at + 1 :]
    if any(typed == code.name for standard in STANDARDS for code in listings(standard)):
        assert g12.standard_code(typed).construction["name"] == typed
    else:
        with pytest.raises(ValueError, match="is not a standard code"):
            g12.standard_code(typed)
