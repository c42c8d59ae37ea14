"""The limits of BPSK on AWGN, and the range in which each can be trusted."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import sionna_girth12 as g12
from sionna_girth12._analysis.capacity import capacity_limit
from sionna_girth12._analysis.normal_approximation import valid_approximate_bler
from sionna_girth12._analysis.saddlepoint import log_meta_converse, log_random_coding_bound
from sionna_girth12._channel.axes import EBNO_DB, ESNO_DB, PROBABILITY
from sionna_girth12._channel.settings import ChannelSettings

pytestmark = pytest.mark.filterwarnings("error")


def test_an_impossible_value_warns():
    """Hamming's bound gives (128, 120) a distance of at most 4, which alone needs 8.19 dB."""
    assert 10 * math.log10(stats.norm.isf(1e-12) ** 2 / (2 * 4 * 120 / 128)) > 8.19
    with pytest.warns(UserWarning, match=r"gives 6\.76 dB.*at least 8\.75 dB") as caught:
        assert g12.normal_approximation(120, 128, 1e-12) == pytest.approx(6.76, abs=0.005)
    assert caught[0].filename == __file__


def test_a_value_that_random_codes_beat_warns():
    with pytest.warns(UserWarning, match=r"gives 3\.28 dB.* 2\.97 dB is enough"):
        g12.normal_approximation(100, 1000, 1e-12)


@pytest.mark.parametrize(
    ("k", "n", "bler"),
    [(64, 128, 1e-4), (156, 312, 1e-12), (500, 1000, 1e-12), (32400, 64800, 1e-9), (64, 128, 0.5)],
)
def test_ordinary_sizes_do_not_warn(k, n, bler):
    ebno_db = g12.normal_approximation(k, n, bler)
    assert valid_approximate_bler(k, n, [ebno_db]) == pytest.approx([bler], rel=0.01)


@pytest.mark.parametrize("ebno_db", [2.0, 5.0, 9.0])
def test_known_codes_keep_to_the_converse(ebno_db):
    """No code at all, and the (32, 6) biorthogonal code, have exact error rates."""
    ebno = 10 ** (ebno_db / 10)
    uncoded = -math.expm1(64 * stats.norm.logcdf(math.sqrt(2 * ebno)))
    assert log_meta_converse(64, 64, ebno_db) < math.log(uncoded)

    def density_of_error(y):
        return stats.norm.pdf(y - math.sqrt(12 * ebno)) * (1 - math.erf(max(y, 0) / 2**0.5) ** 31)

    biorthogonal = integrate.quad(density_of_error, -5, 20, epsabs=0, epsrel=1e-4)[0]
    assert log_meta_converse(6, 32, ebno_db) < math.log(biorthogonal)
    assert log_meta_converse(6, 32, ebno_db - 1.5) > math.log(biorthogonal)


def test_the_random_coding_bound_ends_at_the_cutoff_rate():
    cutoff_rate = 1 - math.log2(1 + math.exp(-0.5 * 10**0.8))
    expected = (64 - 128 * cutoff_rate) * math.log(2)
    assert log_random_coding_bound(64, 128, 8.0) == pytest.approx(expected, rel=1e-6)


@settings(max_examples=20)
@given(st.integers(16, 10**6), st.floats(0, 1), st.floats(0.31, 300))
def test_plots_draw_just_what_does_not_warn(n, rate, decades):
    k = max(n.bit_length(), round(rate * n))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        ebno_db = g12.normal_approximation(k, n, 10**-decades)
    assert np.isnan(valid_approximate_bler(k, n, [ebno_db])[0]) == bool(caught)
    assert log_meta_converse(k, n, ebno_db) <= log_random_coding_bound(k, n, ebno_db)


def test_tiny_codes_have_no_approximation():
    assert np.isnan(valid_approximate_bler(4, 7, [0, 3, 6])).all()


@pytest.mark.parametrize("coderate", [1e-300, 1e-15, 1e-7])
def test_the_shannon_limit_tends_to_ln_2(coderate):
    assert g12.shannon_limit(coderate) == pytest.approx(10 * math.log10(math.log(2)), abs=1e-5)


@pytest.mark.parametrize("coderate", [1e-12, 1e-6, 0.5, 0.9, 1 - 1e-9, 1])
def test_the_limits_of_the_discrete_channels(coderate):
    p = g12.shannon_limit(coderate, channel="bsc")
    assert 1 - stats.bernoulli.entropy(p) / math.log(2) == pytest.approx(coderate, rel=1e-3, abs=0)
    assert stats.bernoulli.entropy(p) / math.log(2) == pytest.approx(1 - coderate, rel=1e-6, abs=0)
    assert g12.shannon_limit(coderate, channel="bec") == 1 - coderate


@pytest.mark.parametrize("coderate", [0.1, 0.5, 0.9])
def test_the_limit_under_fading(coderate):
    """Under known Rayleigh fading the LLR has a two-sided exponential density."""
    esno = coderate * 10 ** (g12.shannon_limit(coderate, channel="rayleigh") / 10)
    root = math.sqrt(1 + 1 / esno)

    def equivocation(llr):
        density = math.exp((llr - abs(llr) * root) / 2) / (4 * esno * root)
        return density * np.logaddexp(0, -llr) / math.log(2)

    total = integrate.quad(equivocation, -60, 0)[0] + integrate.quad(equivocation, 0, 60)[0]
    assert 1 - total == pytest.approx(coderate, abs=1e-4)


def test_the_limit_on_each_axis():
    limit = g12.shannon_limit(0.5)
    assert capacity_limit(ChannelSettings(2), EBNO_DB, 50, 100) == pytest.approx(limit)
    assert capacity_limit(ChannelSettings(2), ESNO_DB, 50, 100) == pytest.approx(limit)
    assert capacity_limit(ChannelSettings(1), ESNO_DB, 50, 100) == pytest.approx(-2.823, abs=1e-3)
    assert capacity_limit(ChannelSettings(1, "bec"), PROBABILITY, 25, 100) == 0.75
    assert capacity_limit(ChannelSettings(4), EBNO_DB, 50, 100) is None
    assert capacity_limit(ChannelSettings(1), EBNO_DB, 100, 100) is None


def test_the_shannon_limit_rises_smoothly_towards_rate_1():
    limits = [g12.shannon_limit(1 - 2.0**-bits) for bits in range(20, 54, 3)]
    assert (np.diff(limits) > 0).all() and (np.diff(limits, 2) < 0).all()


@pytest.mark.parametrize(("shape", "coderate"), [((3, 6), 0.01), ((3, 6), 1e-4), ((39, 40), 1.0)])
def test_another_rate_only_rescales_the_threshold(shape, coderate):
    rescaling_db = 10 * math.log10((1 - shape[0] / shape[1]) / coderate)
    expected = g12.threshold(np.ones(shape)) + rescaling_db
    assert g12.threshold(np.ones(shape), coderate=coderate) == pytest.approx(expected, abs=0.003)


def test_a_threshold_may_lie_above_15_db_but_a_tree_has_none():
    assert 15 < g12.threshold(np.ones((39, 40))) < 20
    repetition = np.column_stack([np.ones(300), np.eye(300)])
    assert g12.threshold(repetition) == math.inf
