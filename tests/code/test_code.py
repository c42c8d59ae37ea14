"""What every `Code` promises."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from support import exponent_tables, girth, matrices, messages, noisy, rank

import sionna_girth12 as g12

KINDS = [
    "cycle:5",
    "weight3:7",
    "cage:7",
    "sts:9",
    "lattice:3,5",
    "weight3:3,girth=12",
    "cycle:3,girth=16,field=8",
    "design:100,250,field=2",
    "design:61,131,field=64",
    "design:50,403",
    "design:40,90,field=2,extend=200",
    "optimize:67,150,effort=1e-4",
    "5g:20,400",
    "peg:96,48,2:0.4+3:0.6",
    "protograph:12000/03111/01221,punctured=1,girth=8,size=64",
    "wifi:648,5/6",
    "ccsds:128,1/2",
    "beidou:528,1/2",
]


@pytest.mark.parametrize("kind", KINDS)
def test_contract(kind):
    code = g12.code_from(kind)
    columns = code.pcm.shape[1]
    assert type(code.pcm) is sp.csr_matrix
    assert code.k == columns - rank(code.pcm)
    assert code.n == columns - len(code.punctured)
    assert code.girth == girth(code.coefficients)
    bits, logits = noisy(code, 70, 9.0)
    whole = code.replace(punctured=(), info_positions=code.info_positions).encode(bits)
    assert not (code.pcm @ whole.T % 2).any()
    assert (whole[:, code.info_positions] == bits).all()
    assert (np.delete(whole, code.punctured, axis=1) == code.encode(bits)).all()
    assert (bits @ code.generator_matrix % 2 == code.encode(bits)).all()
    assert (code.decode(logits) == bits).all()
    assert pickle.loads(pickle.dumps(code)) == code == g12.code_from(kind)
    assert hash(code) == hash(code.replace(name="other"))


@given(matrices(rows=30, columns=40))
def test_any_matrix_encodes(matrix):
    code = g12.Code(matrix)
    assert (code.k, code.girth) == (matrix.shape[1] - rank(matrix), girth(matrix))
    bits = messages(code, 5)
    words = code.encode(bits)
    assert not (matrix @ words.T % 2).any()
    assert (words[:, code.info_positions] == bits).all()
    again = g12.Code(matrix, info_positions=code.info_positions[::-1])
    assert (again.encode(bits[:, ::-1]) == words).all()


@given(exponent_tables())
def test_exponents(table):
    exponents, size = table
    blocks = [[np.roll(np.eye(size), s, axis=1) * (s >= 0) for s in row] for row in exponents]
    code = g12.Code.from_exponents(exponents, size)
    assert (code.pcm.toarray() == np.block(blocks)).all()
    assert code.girth == girth(code.pcm)


def test_a_long_lift_encodes():
    code = g12.lift(g12.weight3_code(3), girth=18)
    bits = messages(code, 3)
    words = code.encode(bits)
    assert not (code.pcm @ words.T % 2).any()
    assert (words[:, code.info_positions] == bits).all()
    assert code.k == 4 * code.lifting_size + 2


def test_it_cannot_be_changed():
    code = g12.cycle_code(3)
    code.pcm.data[:] = 0
    code.info_positions[:] = 0
    assert code == g12.cycle_code(3)
    with pytest.raises(AttributeError):
        code.k = 3


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: g12.Code([[0, 2]]), r"binary, but entry \(0, 1\) is 2"),
        (lambda: g12.Code([[0.5, np.nan]]), "binary"),
        (lambda: g12.Code([]), "empty"),
        (lambda: g12.Code([[1], [1, 0]]), "rectangular"),
        (lambda: g12.Code(sp.coo_matrix((2, 10**9))), "limit"),
        (lambda: g12.Code.from_exponents([[0, 1]], 10**7), "limit"),
        (lambda: g12.Code([[1, 1]], punctured=[2]), "punctured holds 2"),
        (lambda: g12.Code([[1, 1, 0]], info_positions=[0, 1]).k, "chosen freely"),
        (lambda: g12.cycle_code(3).encode([0, 1]), "k = 8"),
        (lambda: g12.cycle_code(3).encode([2] * 8), "0 or 1"),
        (lambda: g12.cycle_code(40).generator_matrix, "use encode"),
        (lambda: g12.code_from("cycle:x"), "cycle:T"),
        (lambda: g12.code_from("cycles:3"), "nor the name of a code"),
        (lambda: g12.code_from("cycle:3,size=4"), "needs a girth"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_a_pickle_names_nothing_private():
    code = g12.code_from("design:31,71,field=16")
    code.decode(np.zeros(code.n))
    assert b"sionna_girth12._" not in pickle.dumps([code, g12.degree_profile(code)])
