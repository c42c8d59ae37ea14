"""Files that must be refused, with the line and the cause."""

import io
import json
import pickle
import tracemalloc

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import sionna_girth12 as g12

ALIST = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"
NB_ALIST = "2 1 8\n1 2\n1 1\n2\n1 3\n1 5\n1 3 2 5\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n"
LIFT = g12.Code.from_exponents([[[0, 2], [3, -1], [-1, -1]], [[4, -1], [1, -1], [0, -1]]], 5)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("files") / "file"


def written(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no numbers"),
        (ALIST[:-4], "line 8: the file is cut short"),
        (ALIST[:14], "line 3: the file is cut short"),
        (ALIST.replace("2 3\n", "2 4\n"), "line 9: column 4 is out of the range 1 to 3"),
        (ALIST.replace("2 3\n", "1 3\n"), "line 6: the lists disagree: column 2 lists row 2"),
        (ALIST.replace("2 3\n", "3 3\n"), "line 9: index 3 is listed twice"),
        (ALIST.replace("1 0\n", "1 2\n"), "line 5: column 1 has weight 1, but lists 2"),
        (ALIST.replace("2 0", "2 x"), "line 7: 'x' is not a whole number"),
        (ALIST + "1 2\n", "line 10: there are more lists"),
        (NB_ALIST, "values='elements', or values='exponents'"),
        (NB_ALIST.replace("3", "0").replace("5", "7"), "line 6: 7 is not among the exponents"),
        (NB_ALIST.replace("2 5", "2 7"), "line 7: the column's list disagrees"),
        (NB_ALIST.replace("8", "9"), "line 1: field must be one of"),
        ("4 3 5\n0 1 2 3\n0 1 2 3\n", "line 3: the file is cut short: it ends after 2 of 3 rows"),
        ("4 2 5\n0 1 2 3\n0 1 2\n", "line 3: this row has 3 entries"),
        ("4 1 5\n0 1 2 -2\n", "line 2: -2 is not a shift"),
        ("4 1 5\n0 1 2 1&6\n", "line 2: the sum .* needs distinct shifts"),
        ("4 1 5\n0 1 2 3\n0 1 2 3\n", "line 3: .* flags"),
        ("0 1 2 5\n3 -1 2 0\n", "lifting_size"),
        ("1 0 x 1\n0 1 1 0\n", "line 1: 'x'"),
        ("#DIV/0!,0,1,1\n0,1,1,0\n", "line 1: '#DIV/0!'"),
        ("1,0,,1\n0,1,1,0\n", "line 1: a cell is empty"),
        ("1 0 1 1\n0 0.5 1 0\n", "line 2: '0.5'"),
        (MARKET + "2 2 2\n1 1 1\n", "line 3: the file is cut short"),
        (MARKET + "2 2 1\n3 1 1\n", "line 3: row 3 is out of the range"),
        (MARKET + "2 2 2\n1 1 1\n1 1 1\n", "line 4: .* twice"),
        ('{"format": "sionna-girth12 code", "version": 2}', "upgrade"),
        ('{"format": "sionna-girth12 code",\n"version": 1,', "line 2: the JSON is damaged"),
        ('{"a": 1}', "lacks"),
        (pickle.dumps(np.eye(2)), "neither text"),
        (written(np.save, np.array([{}], object)), "never read"),
        (written(np.savez, a=np.eye(2), b=np.eye(2)), "'a', 'b'; name one with variable"),
        (written(scipy.io.savemat, {"G": np.eye(2), "H": np.eye(2)}), "name one with variable"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_the_message(path, content, message):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(ValueError, match=message) as caught:
        g12.load(path)
    assert str(caught.value).startswith(str(path))


def test_a_first_row_that_looks_like_a_header(path):
    path.write_text("3 1 2\n0 -1 0\n")
    with pytest.raises(ValueError, match="format='qc-bare'"):
        g12.load(path, lifting_size=4)


def test_a_nonbinary_alist_is_never_read_as_binary(path):
    path.write_text(NB_ALIST)
    with pytest.raises(ValueError, match="non-binary"):
        g12.load(path, format="alist")
    assert g12.load(path, values="exponents").coefficients.toarray().tolist() == [[3, 7]]


@pytest.mark.parametrize(
    "content",
    [
        b"2000000000 1000000000\n3 6\n3 3 3\n",
        b"4 1 900000000\n0 1 2 3\n",
        MARKET.encode() + b"5000000 5000000 90000000000\n1 1 1\n",
        written(
            np.lib.format.write_array_header_1_0,
            {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)},
        ),
        json.dumps(
            {"format": "sionna-girth12 code", "version": 1, "shape": [10**12, 2]}
            | dict.fromkeys(["name", "construction", "punctured", "info_positions"])
        ).encode(),
    ],
    ids=["alist", "qc", "mtx", "npy", "json"],
)
def test_a_huge_header_is_refused_before_allocating(path, content):
    path.write_text(ALIST)
    g12.load(path)  # The first call loads kernels.
    path.write_bytes(content)
    tracemalloc.start()
    with pytest.raises(ValueError, match="past the limit"):
        g12.load(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.filterwarnings("ignore:AFF3CT reads")
@pytest.mark.parametrize(
    "format", ["json", "alist", "nb-alist", "qc", "mtx", "npz", "npy", "mat", "plain mat", "dense"]
)
@settings(max_examples=150)
@given(seed=st.integers(0, 2**32))
def test_mutations_give_a_code_or_a_value_error(path, format, seed):
    if format == "plain mat":
        scipy.io.savemat(path, {"H": LIFT.pcm.astype(float)}, appendmat=False)
    else:
        g12.save(g12.nonbinary_code(LIFT, 8) if format == "nb-alist" else LIFT, path, format=format)
    data, generator = bytearray(path.read_bytes()), np.random.default_rng(seed)
    pieces = [
        b"",
        b"0",
        b"-",
        b"9999",
        b" ",
        b"\n",
        b"&",
        b",",
        b"[",
        b"null",
        b"1e400",
        b"\xff",
        b"\0",
    ]
    for _ in range(generator.integers(1, 4)):
        at = generator.integers(len(data) + 1)
        piece = pieces[generator.integers(len(pieces))] if seed % 2 else generator.bytes(1)
        data[at : at + generator.choice([0, 1, 1, 1, 1, 4, 10**6])] = piece
    path.write_bytes(data)
    try:
        code = g12.load(path)
    except ValueError as error:
        assert str(error).startswith(str(path))
        assert "\n" not in str(error)
    else:
        assert code.encode(np.zeros(code.k)).shape == (code.n,)
