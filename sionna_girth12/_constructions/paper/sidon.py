"""Vectors v that give the cycle code H_m(v) girth 12, from algebraic Sidon sets.

A Sidon set, or modular Golomb ruler, is a set of residues ("marks") whose differences are all
distinct. H_m(v) has girth 12 exactly when the marks (v_i - 1)/2 are a Sidon set modulo m/2. The
families of Singer, Bose and Ruzsa give such sets, and any subset of one is a Sidon set too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._algebra.fields import logarithms, prime_factors, primitive_powers
from ..._support import checks
from ..._support.types import Array

#: The largest row weight t of the paper's codes that the package builds.
MAX_ROW_WEIGHT = 128


class _SidonCandidate(NamedTuple):
    """A Sidon set that is not built yet: `build(q)` returns its marks."""

    modulus: int
    q: int
    build: Callable[[int], Array]


def _line_logarithms(q: int, extension_degree: int) -> Array:
    """Return log(x + c) in GF(q^extension_degree) for each c of the subfield GF(q).

    Here x is the primitive element, and the base of the logarithms.
    """
    (p,) = prime_factors(q)
    degree = extension_degree * round(np.log(q) / np.log(p))
    powers = primitive_powers(p, degree)
    x = powers[1]
    subfield = np.append(powers[:: len(powers) // (q - 1)], 0)
    # An element is a number in base p, and elements add digit by digit.
    digit_values = p ** np.arange(degree)
    digits = (subfield[:, None] // digit_values + x // digit_values) % p
    return logarithms(powers)[digits @ digit_values]


def singer_set(q: int) -> Array:
    """Return q + 1 marks modulo q² + q + 1, for a prime power q: a line of the projective plane."""
    return np.append(_line_logarithms(q, 3) % (q * q + q + 1), 0)


def bose_set(q: int) -> Array:
    """Return q marks modulo q² - 1, for a prime power q: a line of the affine plane."""
    return _line_logarithms(q, 2)


def ruzsa_set(p: int) -> Array:
    """Return the p - 1 marks p·i + (p - 1)·g^i modulo p² - p, for a prime p with generator g."""
    return (p * np.arange(p - 1) + (p - 1) * primitive_powers(p, 1)) % (p * p - p)


def _candidates(t: int) -> Iterator[_SidonCandidate]:
    """Yield the sets of the three families that have at least t marks, for each q up to 2t."""
    for q in range(t - 1, 2 * t + 1):
        factors = prime_factors(q)
        if len(factors) != 1:
            continue
        yield _SidonCandidate(q * q + q + 1, q, singer_set)
        if q >= t:
            yield _SidonCandidate(q * q - 1, q, bose_set)
        is_prime = factors == [q]
        if q > t and is_prime:
            yield _SidonCandidate(q * q - q, q, ruzsa_set)


def algebraic_vector(t: int) -> tuple[int, tuple[int, ...]]:
    """Construct a vector v that gives H_m(v) the row weight t and girth 12, without a search.

    It takes the t smallest elements of a Sidon set (a modular Golomb ruler). Of the Singer, Bose
    and Ruzsa sets with enough elements, it chooses the one with the smallest modulus. The number of
    checks m is twice that modulus.

    Args:
        t: The row weight, from 3 to 128.

    Returns:
        The pair (m, v), as `cycle_code` takes it. The entries of v ascend from 1.

    Raises:
        TypeError: If t is not an integer.
        ValueError: If t is out of range.

    >>> algebraic_vector(7)[0]
    96
    """
    t = checks.integer("t", t, 3, MAX_ROW_WEIGHT)
    shortest = min(_candidates(t), key=lambda candidate: candidate.modulus)
    marks = np.sort(shortest.build(shortest.q))[:t]
    vector = 2 * (marks - marks[0]) + 1
    return 2 * shortest.modulus, tuple(vector.tolist())
