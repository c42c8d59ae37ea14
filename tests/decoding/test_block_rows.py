"""The block rows of a matrix are found from its entries alone, also after it has been cut."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import sionna_girth12 as g12
from sionna_girth12._algebra.cut_circulants import cut_circulant_size
from sionna_girth12._constructions.nr.base_graphs import lift_base_graph, select_base_graph
from sionna_girth12._decoding.block_rows import block_row_size


def cut_matrix(exponents, size, k, checks):
    """Expand a table densely, and keep k message columns and this many checks and parity bits."""
    identity = np.eye(size, dtype=np.uint8)
    whole = np.block(
        [[np.roll(identity, shift, axis=1) * (shift >= 0) for shift in row] for row in exponents]
    )
    first_parity = whole.shape[1] - whole.shape[0]
    return sp.csr_matrix(whole[:checks, np.r_[:k, first_parity : first_parity + checks]])


@st.composite
def cut_matrices(draw):
    """A sparse table with a triangular parity part, cut anywhere in its last blocks, and its Z."""
    size, rows, message = draw(st.integers(2, 40)), draw(st.integers(4, 9)), draw(st.integers(2, 8))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    present = generator.random((rows, message + rows)) < draw(st.sampled_from([0.15, 0.3, 0.7]))
    present[np.arange(rows), generator.integers(message, size=rows)] = True
    exponents = np.where(present, generator.integers(size, size=present.shape), -1)
    exponents[1:3, 0] = 1, 0  # These rule out that the table also describes larger circulants.
    parity = exponents[:, message:]
    parity[np.triu_indices(rows)] = -1
    np.fill_diagonal(parity, 0)
    k = message * size - draw(st.integers(0, size - 1))
    checks = rows * size - draw(st.integers(0, size - 1))
    return cut_matrix(exponents, size, k, checks), size


@settings(max_examples=300)
@given(cut_matrices())
def test_the_block_rows_of_any_cut_matrix_are_found(matrix_and_size):
    matrix, size = matrix_and_size
    assert block_row_size(matrix) == size


@given(cut_matrices(), st.integers(0, 2**32))
def test_a_single_wrong_entry_is_noticed(matrix_and_size, seed):
    matrix, size = matrix_and_size
    dense = matrix.toarray()
    row, column = np.random.default_rng(seed).integers((3 * size, size))
    dense[row, column] ^= 1
    assert cut_circulant_size(sp.csr_matrix(dense)) != size


@given(k=st.integers(12, 700), rate=st.floats(0.2, 0.92))
def test_the_block_rows_of_5g_are_found_after_rate_matching(k, rate):
    n = int(k / rate) + 1
    code = g12.nr_code(k, n)
    mother = code.pcm[: code.pcm.shape[0] - code.copies, : code.pcm.shape[1] - code.copies]
    assert block_row_size(mother) == lift_base_graph(k, select_base_graph(k, n)).lifting_size


@pytest.mark.parametrize(("k", "n", "seed"), [(78, 203, 101), (226, 417, 100), (266, 551, 82)])
def test_the_block_rows_of_optimized_codes_are_those_that_were_designed(k, n, seed):
    code = g12.optimize_code(k, n, effort=1e-4, seed=seed, num_iter=3, cn_schedule="layered")
    assert code.name.endswith(f"Z = {block_row_size(code.pcm)}")


def test_block_rows_are_estimated_in_a_matrix_that_has_lost_other_columns():
    exponents = [[3, -1, 5, -1, 0, -1], [-1, 7, -1, 2, -1, 0], [1, 4, 9, 6, 0, 0]]
    pcm = g12.Code.from_exponents(exponents, 20).pcm
    assert block_row_size(pcm[:55][:, np.r_[:73, 80:120]]) == 20


def test_an_unstructured_matrix_has_no_block_rows():
    assert block_row_size(g12.peg_code(96, 48, 3).pcm) == 1


def short_first_rows():
    """A cut matrix with Z = 10, two of whose three first diagonals end after 3 rows."""
    exponents = [
        [7, -1, 1, 0, -1, -1, -1],
        [-1, 3, -1, -1, 0, -1, -1],
        [2, 5, 8, 1, -1, 0, -1],
        [4, 9, 0, -1, 6, 3, 0],
    ]
    return g12.Code(cut_matrix(exponents, 10, 24, 37))


def test_an_optimized_order_names_the_block_rows_of_a_cut_matrix():
    assert sorted(g12.optimized_layer_order(short_first_rows(), 3)) == [0, 1, 2, 3]
