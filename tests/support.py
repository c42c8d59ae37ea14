"""Independent oracles, and helpers that several test files use."""

import itertools
import subprocess
import sys
from pathlib import Path

import ldpc.mod2
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import strategies as st

from sionna_girth12._decoding.check_node_rules import CHECK_NODE_RULES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's files are absent")
RULES = [rule.name for rule in CHECK_NODE_RULES if rule.decodes_binary]
SCHEDULES = ["flooding", "layered"]
COMMAND = [sys.executable, "-m", "sionna_girth12"]


def tanner(matrix):
    return nx.bipartite.from_biadjacency_matrix(sp.csr_matrix(matrix))


def girth(matrix):
    return nx.girth(tanner(matrix))


def cycle_counts(matrix, longest):
    lengths = [len(cycle) for cycle in nx.simple_cycles(tanner(matrix), length_bound=longest)]
    return {length: lengths.count(length) for length in range(4, longest + 1, 2)}


def rank(matrix):
    matrix = sp.csr_matrix(matrix, dtype=np.uint8)
    return ldpc.mod2.rank(matrix) if matrix.nnz else 0


def all_words(length):
    return np.array(list(itertools.product((0, 1), repeat=length)), np.uint8)


def codewords(matrix):
    """All of them, zero first."""
    basis = ldpc.mod2.nullspace(sp.csr_matrix(matrix, dtype=np.uint8)).toarray()
    return all_words(len(basis)) @ basis % 2


def messages(code, frames, seed=0):
    return np.random.default_rng(seed).integers(0, 2, (frames, code.k), np.uint8)


def noisy(code, frames, ebno_db, seed=0):
    """Random messages, and their logits after BPSK and AWGN."""
    bits, variance = messages(code, frames, seed), 1 / (2 * code.coderate * 10 ** (ebno_db / 10))
    received = np.random.default_rng(seed + 1).normal(2.0 * code.encode(bits) - 1, variance**0.5)
    return bits, (2 * received / variance).astype(np.float32)


def exact_marginals(words, logits):
    """Each bit's logit given all of them, by summing over every codeword."""
    scores = logits.astype(float) @ words.T
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    with np.errstate(divide="ignore"):
        return np.log(weights @ words) - np.log(weights @ (1 - words))


def point_logits(logits, bits):
    """`[frames, points, 2^bits]` for independent bits, with the first bit of a point highest."""
    padded = np.pad(logits, [(0, 0), (0, -logits.shape[1] % bits)])
    return (padded.reshape(len(logits), -1, bits) @ all_words(bits).T).astype(np.float32)


def awkward_matrix(heavy=300):
    """Nodes of degree 0, 1 and several hundred, the last row and column among the empty ones."""
    matrix = np.zeros((heavy + 4, heavy + 4), np.uint8)
    matrix[0, 1 : heavy + 1] = matrix[1 : heavy + 1, 0] = 1
    matrix[np.arange(1, heavy + 1), np.arange(1, heavy + 1)] = 1
    matrix[heavy + 1, heavy + 1] = 1
    return matrix


def extreme_logits(n):
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (3, n))
    rows = [np.zeros(n), np.full(n, 2.0), np.full(n, np.inf), *signs * [[1.5], [1e38], [np.inf]]]
    return np.array(rows, np.float32)


@st.composite
def matrices(draw, rows=8, columns=12):
    shape = draw(st.integers(1, rows)), draw(st.integers(1, columns))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    return (generator.random(shape) < draw(st.sampled_from([0.15, 0.3, 0.5]))).astype(np.uint8)


#: The protograph of the AR4JA code of rate 1/2 (Divsalar et al.), whose column 1 is punctured.
AR4JA = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]


@st.composite
def protographs(draw, rows=3, columns=5):
    shape = draw(st.integers(1, rows)), draw(st.integers(1, columns))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    shares = draw(st.sampled_from([(0.6, 0.3, 0.1, 0), (0.3, 0.35, 0.25, 0.1)]))
    return generator.choice(4, shape, p=shares)


@st.composite
def exponent_tables(draw, rows=3, columns=5, size=7):
    shape, z = (
        (draw(st.integers(1, rows)), draw(st.integers(1, columns))),
        draw(st.integers(1, size)),
    )
    return np.random.default_rng(draw(st.integers(0, 2**32))).integers(-1, z, shape), z


def python(script, *arguments, **options):
    """Run a script in a new process, and return what it printed."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout
