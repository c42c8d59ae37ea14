"""The export for MATLAB, held against what MATLAB's manual demands of its arguments."""

import warnings
from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.io import loadmat, whosmat
from support import AR4JA, exponent_tables, messages, rank

import sionna_girth12 as g12


def quasi_cyclic_matrix(size, table):
    """What `ldpcQuasiCyclicMatrix` is documented to return."""
    identity = np.eye(size, dtype=int)
    return np.block([[np.roll(identity, s, 1) * (s >= 0) for s in row] for row in table])


def test_the_oracle_gives_the_example_of_matlabs_manual():
    matrix = quasi_cyclic_matrix(3, [[0, -1, 1, 2], [2, 1, -1, 0]])
    assert (np.flatnonzero(matrix[0]) + 1).tolist() == [1, 8, 12]
    assert (np.flatnonzero(matrix[3]) + 1).tolist() == [3, 5, 10]


def exported(code, folder):
    """Save a code, check what MATLAB checks, and return the variables and the warnings."""
    path = folder / "code.mat"
    with warnings.catch_warnings(record=True, action="always") as caught:
        g12.save(code, path, format="matlab")
    variables = loadmat(path)
    assert {name: kind for name, _, kind in whosmat(path)}["H"] == "logical"
    matrix = variables["H"].toarray().astype(int)
    order = variables["columnOrder"].ravel().astype(int) - 1
    parity_bits = code.pcm.shape[1] - code.k
    assert len(matrix) == rank(matrix[:, -parity_bits:]) == parity_bits
    assert rank(np.vstack([matrix, code.pcm.toarray()[:, order]])) == parity_bits
    assert sorted(order[variables["punctured"].ravel().astype(int) - 1]) == code.punctured.tolist()
    if "P" in variables:
        size = int(variables["blockSize"].item())
        assert (quasi_cyclic_matrix(size, variables["P"].astype(int)) == matrix).all()
    said = " ".join(str(warning.message) for warning in caught)
    assert ("different codewords" in said) == (
        order[: code.k].tolist() != code.info_positions.tolist()
    )
    return variables, said


@given(exponent_tables(rows=3, columns=5, size=9))
def test_a_table_is_written_whenever_one_exists(tmp_path_factory, table_and_size):
    table, size = table_and_size
    code = g12.Code.from_exponents(table, size)
    assume(0 < code.k < code.n)
    variables, said = exported(code, tmp_path_factory.mktemp("matlab"))
    squares = combinations(range(table.shape[1]), len(table))
    ranks = [rank(quasi_cyclic_matrix(size, table[:, columns])) for columns in squares]
    assert ("P" in variables) == (len(table) * size in ranks) == ("no table P" not in said)


def test_a_standard_keeps_its_table(tmp_path):
    code = g12.standard_code("wifi:648,5/6")
    variables, said = exported(code, tmp_path)
    assert (variables["P"] == code.exponents).all()
    assert not said


def test_a_punctured_lift_gets_a_table(tmp_path):
    variables, _ = exported(g12.lift(AR4JA, 8, size=64, punctured=[1]), tmp_path)
    assert (variables["P"].shape, variables["punctured"].size) == ((12, 20), 64)


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("weight3:3,girth=10", "its 255 rows have only rank 253"),
        ("ccsds:128,1/2", "sums of circulants"),
        ("cycle:3", ""),
    ],
)
def test_without_a_table_matlab_encodes_as_we_do(code, reason, tmp_path):
    code = g12.code_from(code)
    variables, said = exported(code, tmp_path)
    assert "P" not in variables
    assert reason in said
    bits = messages(code, 5)
    words = code.encode(bits)[:, variables["columnOrder"].ravel().astype(int) - 1]
    assert (words[:, : code.k] == bits).all()
    assert not (variables["H"].toarray().astype(int) @ words.T % 2).any()


def test_refusals(tmp_path):
    for code, message in [(np.eye(3), "k = 0"), ("cycle:3,field=4", "cannot hold the field")]:
        with pytest.raises(ValueError, match=message):
            g12.save(g12.code_from(code), tmp_path / "code.mat", format="matlab")
    assert not list(tmp_path.iterdir())
