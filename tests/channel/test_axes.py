"""The axes of a study: their points, ranges and conversions."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sionna_girth12._channel.axes import EBNO_DB, ESNO_DB, PROBABILITY, ebno_db_of, esno_db_of
from sionna_girth12._channel.axis_points import axis_points
from sionna_girth12._channel.settings import ChannelSettings


def test_small_probabilities_stay_apart():
    assert axis_points(PROBABILITY, [1e-9, 0, 2e-9, 0.1 + 0.2, 0.3]) == [0.3, 2e-9, 1e-9, 0]


def test_a_range_ends_at_the_end_of_its_axis():
    assert axis_points(PROBABILITY, "0.09:1:0.07")[:2] == [1, 0.93]
    assert axis_points(ESNO_DB, "-1:0:0.5") == [-1, -0.5, 0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (-0.1, "p must be between 0 and 1, not -0.1"),
        ([0.1, math.nan], "p must be between 0 and 1, not nan"),
        ("1:3:1", "p must be between 0 and 1, not 3"),
        ("0.1:0.2", "such as 0.02:0.08:0.01"),
        ("0.02:0.01:0.08", "MATLAB's 0.02:0.01:0.08 is 0.02:0.08:0.01 here"),
        ([], "p must have 1 to 1000 values"),
    ],
)
def test_bad_probabilities_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        axis_points(PROBABILITY, values)


@pytest.mark.parametrize(
    ("channel", "axis", "value", "message"),
    [
        ("awgn", PROBABILITY, 0.1, "over ebno_db or esno_db, not p; .* channel='bsc' or 'bec'"),
        ("bsc", EBNO_DB, 0.1, "over p, not ebno_db; .* channel='awgn' or 'rayleigh'"),
        ("bec", ESNO_DB, 0.1, "over p, not esno_db"),
        ("bsc", PROBABILITY, 0.6, "between 0 and 0.5 on channel='bsc', not 0.6"),
    ],
)
def test_a_channel_refuses_points_that_it_lacks(channel, axis, value, message):
    with pytest.raises(ValueError, match=message):
        ChannelSettings(1, channel).check_points(axis, [value])


def test_esno_counts_the_padding_of_the_last_symbol():
    # 101 bits fill 26 symbols of 16-QAM, so each symbol carries two of the 52 information bits.
    assert esno_db_of(1.0, 52, 101, 4) == pytest.approx(1 + 10 * math.log10(2))
    assert ChannelSettings(4).model_value(ESNO_DB, 10 * math.log10(2), 52, 101) == pytest.approx(0)
    assert ChannelSettings(4).model_value(EBNO_DB, 1.0, 52, 101) == 1


@given(st.floats(-50, 50), st.integers(1, 999), st.integers(1, 999), st.sampled_from([1, 2, 6]))
def test_the_conversions_undo_each_other(ebno_db, k, n, bits):
    assert ebno_db_of(esno_db_of(ebno_db, k, n, bits), k, n, bits) == pytest.approx(ebno_db)
