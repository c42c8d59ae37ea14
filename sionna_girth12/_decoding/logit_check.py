"""Warn of decoder input that is probably not logits: bits, or LLRs at a receiver's own scale.

Large values alone prove nothing, since true LLRs are large at a high SNR. But true LLRs also say
how often their signs are wrong. If the bits of a parity check have the LLRs L_i, their hard
decisions satisfy it with the probability

    (1 + Π tanh(|L_i| / 2)) / 2.

The test evaluates the likelihood of the observed syndrome under this formula, with the input
divided by each of a few factors. It warns if a large factor explains the syndrome far better than
a small one, and far better than chance, which is what explains input that is no noisy codeword.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache

import numpy as np
import scipy.sparse as sp

from .._algebra.graph import row_weights
from .._encoding.structure import Structure
from .._support.types import Array
from .._support.user_warnings import warn_user
from .settings import DecoderSettings

#: The test reads at most this many frames, the first of the batch.
SAMPLE_FRAMES = 64
#: It reads fewer if they hold more values than this, but at least one frame.
_SAMPLE_VALUES = 131_072
#: The quick screening, which is all that ordinary input costs, reads about this many values.
_SCREENING_VALUES = 8192
#: It evaluates at most this many parity checks of a frame, those of the lowest degrees.
_MAX_CHECKS = 4096

#: Fewer values than this can all be 0 or 1 by design, as in a small example.
_MIN_VALUES_FOR_BITS = 32
#: With a larger share of ones, the input may be the all-ones word on an erasure channel.
_MAX_SHARE_OF_ONES = 0.75

#: The scale matters little unless at least this share of the input is clipped.
_MIN_CLIPPED_SHARE = 0.05
#: A frame with this few different magnitudes is of a hard-decision or erasure channel.
_MAX_HARD_INPUT_LEVELS = 4
#: A true LLR of at least this magnitude has the wrong sign less than once in 400 times.
_RELIABLE_LLR = 6.0
#: With fewer unsatisfied checks on reliable bits, the likelihoods are not worth computing.
_MIN_SURPRISING_CHECKS = 2
#: The factors that are tried. An approximate demapper may be off by the harmless ones.
_HARMLESS_FACTORS = (1, 2)
_SUSPECT_FACTORS = (4, 8, 16, 32, 64, 128, 256)
#: The share of checks that may be random under any factor, so that a few outliers decide nothing.
_OUTLIER_SHARE = 0.02
#: The log-likelihood ratio, in nats, by which a suspect factor must win.
_MIN_LOG_LIKELIHOOD_RATIO = 15.0

_is_trusting = ContextVar("is_trusting", default=False)


@contextmanager
def trusting_logits() -> Iterator[None]:
    """Skip the test on this thread, as a study does while a user's decoder runs.

    The noise of the error-floor estimator is far less likely than the logits say, by design.
    """
    token = _is_trusting.set(True)
    try:
        yield
    finally:
        _is_trusting.reset(token)


def num_sampled_frames(n: int) -> int:
    """Return how many frames of n logits `warn_of_suspect_logits` reads at most."""
    return _frames_within(_SAMPLE_VALUES, n)


def warn_of_suspect_logits(code: Structure, settings: DecoderSettings, logits: Array) -> bool:
    """Warn if a sample of the input looks like bits, or like scaled LLRs that get clipped.

    Args:
        code: The code that is decoded.
        settings: The decoder's settings, which tell where it clips.
        logits: Real numbers `[frames, n]`, in the order of `code.sent`.

    Returns:
        Whether it warned.
    """
    if not logits.size or _is_trusting.get():
        return False
    with np.errstate(over="ignore"):
        sample = logits[: num_sampled_frames(code.n)].astype(np.float32, copy=False)
    screening_sample = sample[: _frames_within(_SCREENING_VALUES, code.n)]
    if _looks_like_bits(screening_sample):
        warn_user(
            "the logits are all 0 or 1, as bits would be. The decoder takes log p(1)/p(0), in "
            "which 0 means an erased bit; for hard decisions, pass a multiple of 2.0 * bits - 1"
        )
        return True

    clipping_level = settings.llr_max
    if settings.fixed_point is not None:
        clipping_level = settings.fixed_point.rounded(clipping_level)
    if settings.quantization is not None:
        clipping_level = settings.quantization.max_channel * settings.quantization.step
    if not _may_be_scaled(code, screening_sample, clipping_level):
        return False
    factor = _excess_scale(code, sample)
    if factor is None:
        return False
    warn_user(
        f"the logits seem to be about {factor} times the true log p(1)/p(0): too many parity "
        f"checks fail for values of their size. The decoder clips them at {clipping_level:g}, "
        "which causes extra errors. Divide them by the receiver's scale, or check the noise "
        "variance; min-sum in float32 also takes them as they are with llr_max=None"
    )
    return True


def may_deserve_warning(logits: Array, converged: Array) -> bool:
    """Return whether a decoded batch is worth the test, which takes longer than decoding a frame.

    Bits begin with a 0 or a 1. A wrong scale has done no harm as long as every frame converges.
    """
    if np.count_nonzero(converged) < len(converged):
        return True
    return logits.size > 0 and logits.item(0) in (0, 1)


def _frames_within(values: int, n: int) -> int:
    """Return how many frames of n logits fit this many values, from 1 to `SAMPLE_FRAMES`."""
    return min(SAMPLE_FRAMES, max(1, values // n))


def _looks_like_bits(sample: Array) -> bool:
    """Return whether the values are all 0 or 1, in the numbers that bits would have."""
    if sample.size < _MIN_VALUES_FOR_BITS or sample.item(0) not in (0, 1):
        return False
    ones = int(np.count_nonzero(sample == 1))
    is_binary = ones == int(np.count_nonzero(sample))
    return is_binary and 0 < ones <= _MAX_SHARE_OF_ONES * sample.size


def _may_be_scaled(code: Structure, sample: Array, clipping_level: float) -> bool:
    """Return whether soft input gets clipped, and has unsatisfied checks on reliable bits.

    The conditions are in the order of their cost, and ordinary input fails one of the first.
    """
    magnitudes = np.abs(sample)
    if np.count_nonzero(magnitudes > clipping_level) < _MIN_CLIPPED_SHARE * sample.size:
        return False
    checks = _checks_on_transmitted_bits(code)
    is_unsatisfied = _syndromes(checks, sample)
    if np.count_nonzero(is_unsatisfied) < _MIN_SURPRISING_CHECKS:
        return False
    is_reliable = _sum_over_checks(checks, magnitudes < _RELIABLE_LLR) == 0
    if np.count_nonzero(is_unsatisfied & is_reliable) < _MIN_SURPRISING_CHECKS:
        return False
    return any(len(np.unique(frame)) > _MAX_HARD_INPUT_LEVELS for frame in magnitudes)


def _excess_scale(code: Structure, sample: Array) -> int | None:
    """Return the factor by which `sample [frames, n]` exceeds true LLRs, if it clearly does."""
    checks = _checks_on_transmitted_bits(code)
    is_unsatisfied = _syndromes(checks, sample)
    magnitudes = np.abs(sample)

    def log_likelihood(factor: int) -> float:
        return _syndrome_log_likelihood(checks, is_unsatisfied, magnitudes / factor)

    suspect_factor = max(_SUSPECT_FACTORS, key=log_likelihood)
    by_chance = 0.0
    best_harmless = max(by_chance, *map(log_likelihood, _HARMLESS_FACTORS))
    if log_likelihood(suspect_factor) - best_harmless > _MIN_LOG_LIKELIHOOD_RATIO:
        return suspect_factor
    return None


def _syndrome_log_likelihood(
    checks: sp.csr_matrix, is_unsatisfied: Array, llr_magnitudes: Array
) -> float:
    """Return the log-likelihood of the syndrome given these LLRs, less that of a random one.

    The checks are treated as independent.
    """
    smallest = np.finfo(np.float32).tiny  # Keeps the logarithm finite for an erased bit.
    log_tanh = np.log(np.maximum(np.tanh(llr_magnitudes / 2), smallest))
    tanh_products = (1 - _OUTLIER_SHARE) * np.exp(_sum_over_checks(checks, log_tanh))
    return float(np.log1p(np.where(is_unsatisfied, -tanh_products, tanh_products)).sum())


def _syndromes(checks: sp.csr_matrix, logits: Array) -> Array:
    """Return `[checks, frames]`: whether the hard decisions leave each check unsatisfied."""
    ones_in_check = _sum_over_checks(checks, logits > 0).astype(np.int32)
    return (ones_in_check & 1) == 1


def _sum_over_checks(checks: sp.csr_matrix, values: Array) -> Array:
    """Sum `values [frames, n]` over the bits of each check, to float32 `[checks, frames]`."""
    return checks @ values.T.astype(np.float32, order="C")


@lru_cache(maxsize=8)
def _checks_on_transmitted_bits(code: Structure) -> sp.csr_matrix:
    """Return parity checks that involve no punctured bit, as float32 `[checks, n]`.

    Those are the rows of the matrix with no punctured bit, and the sums of two rows whose only
    punctured bit is the same. 5G's codes have few or none of the first kind.
    """
    transmitted = code.pcm[:, code.sent].astype(np.float32)
    punctured = code.pcm[:, code.punctured]
    punctured_bits_in_row = row_weights(punctured)

    # Among the rows with one punctured bit, pair neighbours in the order of that bit and degree.
    rows = np.flatnonzero(punctured_bits_in_row == 1)
    punctured_bit = punctured[rows].indices
    order = np.lexsort((row_weights(transmitted)[rows], punctured_bit))
    rows = rows[order]
    is_pair = np.diff(punctured_bit[order]) == 0
    # A bit that is in both rows cancels.
    pair_sums = abs(transmitted[rows[:-1][is_pair]] - transmitted[rows[1:][is_pair]])

    checks = sp.vstack([transmitted[punctured_bits_in_row == 0], pair_sums], format="csr")
    degrees = row_weights(checks)
    by_degree = np.argsort(degrees, kind="stable")
    return checks[by_degree[degrees[by_degree] > 0][:_MAX_CHECKS]]
