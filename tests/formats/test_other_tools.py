"""The layouts of other public tools, generator matrices, and the advice in refusals."""

import ast
import csv
import json
import re
import warnings

import galois
import matrix_styles as styles
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from matrix_styles import joined, lists
from support import SHARED, needs_shared
from test_styles import SEEDS, SIZE, assert_holds, bits, lifted, shifts
from typer.testing import CliRunner

import sionna_girth12 as g12
from sionna_girth12._cli import app
from sionna_girth12._cli.load_flags import as_flags

H = np.array(
    [
        [1, 1, 0, 1, 0, 0, 1, 0],
        [0, 1, 1, 0, 1, 0, 0, 1],
        [1, 0, 1, 0, 0, 1, 0, 1],
        [0, 0, 0, 1, 1, 1, 1, 0],
    ]
)
TABLE = np.array([[4, -1, 2, 6, 0], [5, 3, -1, 1, 2], [-1, 6, 4, 0, 3]])
#: α^0 to α^6 modulo x^3 + x + 1, and then the zero that -1 stands for.
GF8 = np.array([1, 2, 4, 3, 6, 7, 5, 0])
FEW = settings(max_examples=8)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    """Load bytes or text under a file name. A warning is an error."""
    folder = tmp_path_factory.mktemp("other_tools")

    def load(content, file="file", **options):
        (folder / file).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            return g12.load(folder / file, **options)

    return load


def shared_cases():
    for folder in ("inputs", "more-inputs"):
        if (listing := SHARED / folder / "expected.tsv").exists():
            for case in csv.DictReader(listing.read_text().splitlines(), delimiter="\t"):
                if not case.get("may ask") and case["file"] != "slow_info.qc":
                    yield pytest.param(listing.with_name(case["file"]), case, id=case["file"])


@needs_shared
@pytest.mark.parametrize(("path", "case"), list(shared_cases()))
def test_shared_samples(path, case):
    call = ast.parse(f"load({case['load arguments']})", mode="eval").body
    options = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    refusals = {"protograph_dense.txt": "protograph", "table_and_more.xlsx": "line 5: .* separated"}
    if path.name in refusals:
        with pytest.raises(ValueError, match=refusals[path.name]):
            g12.load(path, **options)
        return
    with warnings.catch_warnings(action="error", category=UserWarning):
        code = g12.load(path, **options)
    matrix = code.coefficients
    found = {"rows": matrix.shape[0], "columns": matrix.shape[1], "ones": matrix.nnz}
    found |= {"field": code.field, "k": code.k, "n": code.n}
    expected = {key: int(case[key]) for key in found if case.get(key)}
    assert {key: found[key] for key in expected} == expected


def csc_json(matrix, **more):
    matrix = sp.csc_matrix(matrix)
    fields = {"n_rows": matrix.shape[0], "n_columns": matrix.shape[1], "comments": "a [1] 50% #"}
    fields |= {"colptr": matrix.indptr.tolist(), "rowval": matrix.indices.tolist()}
    return json.dumps(fields | ({"nzval": matrix.data.tolist()} | more if more else {}))


def cscmat(matrix, comment=""):
    matrix = sp.csc_matrix(matrix)
    arrays = [(*matrix.shape, matrix.nnz), matrix.indptr, matrix.indices]
    return f"# 0.1.0\n# {comment}\n" + joined(arrays + [matrix.data] * bool(comment), end="\n\n")


def hexadecimal_cscmat(matrix, comment=""):
    matrix = sp.csc_matrix(matrix)
    arrays = [matrix.indptr, matrix.indices] + [matrix.data] * bool(comment)
    lines = [(*matrix.shape, matrix.nnz), *([f"{number:x}" for number in row] for row in arrays)]
    header = f"# 0.1.0\n# The arrays `colptr` and `rowval` are hexadecimal.\n# {comment}\n"
    return header + joined(lines, end="\n\n")


def keyed(matrix, keys=""):
    sizes = f"nc: {matrix.shape[1]}\nmc: {matrix.shape[0]}\nnnz: {matrix.sum()}\n"
    return sizes + keys + joined(np.argwhere(matrix))


def numbered_rows(matrix):
    rows = [[i, len(row), *row] for i, row in enumerate(lists(matrix, 0))]
    return f"m--n--rank\n{joined([[*matrix.shape, 3]])}\nrow--weight--columns\n{joined(rows)}"


BINARY_STYLES = {
    "alist, only columns": lambda h: joined(styles.alist(h)[:2] + lists(h.T, 1)),
    "alist, padded columns": lambda h: joined(
        styles.alist(h)[:2] + styles.padded(lists(h.T, 1), 0)
    ),
    "alist, no weights": lambda h: joined(styles.alist(h)[:2] + styles.alist(h)[4:]),
    "alist, no rows": lambda h: joined(styles.alist(h)[:4] + lists(h.T, 1)),
    "alist and a note": lambda h: joined(styles.alist(h)) + "\nThe girth is 6.\n",
    "CSC JSON": csc_json,
    "cscmat": cscmat,
    "cscmat in hexadecimal": hexadecimal_cscmat,
    "keyed": keyed,
    "numbered rows": numbered_rows,
    "truth values": lambda h: styles.workbook((2, 3), H=h.astype(bool).tolist()),
    "appended": lambda h: styles.octave("H", 1 - h[1:]) + styles.octave("H", h),
    "appended struct": lambda h: styles.octave("c", {"A": h}) + styles.octave("c", {"H": h}),
}


@pytest.mark.parametrize("style", BINARY_STYLES)
@FEW
@given(seed=SEEDS)
def test_binary_layouts_need_no_argument(load, style, seed):
    matrix = bits(seed, least_rows=3)
    assert_holds(load(BINARY_STYLES[style](matrix)), matrix)


@FEW
@given(seed=SEEDS)
def test_quasi_cyclic_layouts_need_no_argument(load, seed):
    table = shifts(seed, least_rows=2)
    from_one = np.where(table == 0, SIZE, np.maximum(table, 0))
    for content in (
        csc_json(from_one, qc_expansion_factor=SIZE),
        cscmat(from_one, f"exponents with expansion factor {SIZE}."),
        hexadecimal_cscmat(from_one, f"exponents with expansion factor {SIZE}."),
        joined([[*table.shape[::-1], SIZE], *table]) + "\n\nupper bound = 20\nfound in May\n",
    ):
        assert_holds(load(content), lifted(table))


HEXADECIMAL_SHIFTS = """\
# 0.1.0
# The arrays `colptr`, `rowval` and `stored_values` are hexadecimal.
# Shifts, with expansion factor 500.
2 3 5

0 2 3 5

0 1 1 0 1

10 1e2 ff 1f4 a
"""


def test_hexadecimal_shifts_that_look_like_decimal_numbers(load):
    code = load(HEXADECIMAL_SHIFTS)
    assert code.exponents.tolist() == [[16, -1, 0], [482, 255, 10]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1e2", "1.00E+02", "line 10: '1.00E.02' is not a hexadecimal number"),
        ("ff", "fg", "line 10: 'fg' is not a hexadecimal number"),
        (" a\n", "\n", "must come a line of column offsets"),
        ("2 3 5\n\n0 2", "0 2", "`rows columns entries`, in decimal, is missing"),
    ],
)
def test_a_damaged_hexadecimal_file_is_refused(load, old, new, message):
    with pytest.raises(ValueError, match=message):
        load(HEXADECIMAL_SHIFTS.replace(old, new))


def test_every_version_of_an_appended_variable_can_be_chosen(load):
    content = styles.octave("H", H[:2]) + styles.octave("H", H)
    assert_holds(load(content, variable="H"), H)
    assert_holds(load(content, variable="H@4"), H[:2])


def test_a_cell_of_row_lists(load):
    matrix = H | np.eye(4, 8, 2, int)
    cell = np.array([np.array(row) for row in lists(matrix, 1)], object)
    assert_holds(load(styles.mat({"weights": matrix.sum(axis=1), "rows": cell})), matrix)
    assert_holds(load(styles.mat({"H": H, "rows": cell})), H)


def test_keys_puncture_and_shorten(load):
    code = load(keyed(H, "nct: 5\npuncture [2]: 0 5 \nshorten [1]: 3\n"))
    assert_holds(code, np.delete(H, 3, axis=1))
    assert code.punctured.tolist() == [0, 4]


@FEW
@given(seed=SEEDS)
def test_nonbinary_tables(load, seed):
    exponents = shifts(seed, least_rows=2)
    elements = GF8[exponents]
    columns = lists(elements, 0)
    for values, table in (("exponents", exponents), ("elements", elements)):
        entries = [row[where].tolist() for row, where in zip(table, columns, strict=True)]
        options = {"values": values, "polynomial": 0b1011}
        pair = load(
            f"A = {columns}\nB = {entries}\nC = (\n1, 2,\n4, 3)", variable=("A", "B"), **options
        )
        stored = load(styles.mat({"H": table}), **options)
        for code in pair, stored:
            assert code.field == 8
            assert code.coefficients.toarray().tolist() == elements.tolist()


def test_a_field_that_is_not_stated_is_assumed_with_a_warning(load):
    with pytest.raises(UserWarning, match=r"GF\(8\) with the polynomial 0xb"):
        load(joined(TABLE), values="exponents")


def test_address_tables_by_the_rule_of_the_standard(load):
    addresses = [[5, 700, 13, 1002], [1079, 40, 7]]
    expected = np.zeros((1080, 720 + 1080), int)
    for bit in range(720):
        for address in addresses[bit // 360]:
            expected[(address + bit % 360 * 3) % 1080, bit] = 1
    expected[:, 720:] = np.eye(1080) + np.eye(1080, k=-1)
    with_lengths = "int table[2][5] = {{4, 5, 700, 13, 1002}, {3, 1079, 40, 7, 0}};"
    for content in joined(addresses), joined(styles.padded(addresses, -1), ","), with_lengths:
        assert (load(content, format="dvb").pcm != sp.csr_matrix(expected)).nnz == 0
    with pytest.raises(ValueError, match="format='dvb'"):
        load(joined(addresses))


def test_the_address_tables_of_dvb_s2_give_their_frame_length(load):
    from sionna_girth12._constructions.standards.dvbs2 import dvbs2_codes

    for size, table in dvbs2_codes().items():
        assert load(joined(table[0]), format="dvb").n == size.n


@FEW
@given(seed=SEEDS, order=st.sampled_from([2, 8]))
def test_a_systematic_generator_matrix_encodes_as_it_says(load, seed, order):
    random, field = np.random.default_rng(seed), galois.GF(order, compile="python-calculate")
    k, parity = random.integers(2, 6, 2)
    generator = np.hstack([np.eye(k, dtype=int), random.integers(order, size=(k, parity))])
    generator[0, -1] = order - 1
    options = {"values": "elements", "polynomial": 0b1011} if order > 2 else {}
    for stored in generator, generator.T:
        code = load(styles.mat({"G": stored}), generator=True, **options)
        assert not (field(code.coefficients.toarray()) @ field(generator.T)).any()
        assert code.k == k * field.degree
        if order == 2:
            assert code.generator_matrix.tolist() == generator.tolist()


def test_any_other_generator_matrix_gives_its_row_space(tmp_path):
    np.savetxt(tmp_path / "rows.txt", H, "%d")  # Its rank is 3.
    with pytest.warns(UserWarning, match="not systematic"):
        code = g12.load(tmp_path / "rows.txt", generator=True)
    assert code.k == 3
    assert not (code.pcm @ H.T % 2).any()


def test_a_generator_matrix_is_noticed(load):
    systematic = np.hstack([np.eye(8, dtype=int), H.T | np.eye(8, 4, dtype=int)])
    for content, file in (
        (joined(H), "G.txt"),
        (joined(H), "my_generator.txt"),
        (styles.mat({"G": H}), "code.mat"),
        (f"G = {H.tolist()}", "code.py"),
        (joined(systematic), "code.txt"),
    ):
        with pytest.raises(UserWarning, match="generator=True"):
            load(content, file)
        assert load(content, file, generator=False).n in (8, 12)
    for file in "5G.txt", "G.hn_rate_half.txt", "H_from_generator.txt", "general.txt":
        assert_holds(load(joined(H), file), H)
    assert_holds(load(styles.mat({"H": systematic}), "G.mat"), systematic)
    sparse = g12.weight3_code(4).pcm.toarray()
    assert_holds(load(joined(sparse), "peg_generator_output.txt"), sparse)
    hamming = np.array([[1, 0, 0, 1, 0, 1, 1], [0, 1, 0, 1, 1, 1, 0], [0, 0, 1, 0, 1, 1, 1]])
    assert_holds(load(joined(hamming)), hamming)


BELOW = [*TABLE.tolist(), [None] * 5, [2, 2, 2, 3, 3]]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (styles.workbook(H=BELOW), {"lifting_size": 7}, "line 5: .* separated"),
        (styles.workbook(H=BELOW[:4] * 3), {"lifting_size": 7}, "line 9: .* separated"),
        (styles.workbook(H=[*H.tolist(), [], [1] * 8]), {}, "line 6: .* separated"),
        (styles.workbook(H=[[*row, None, 4] for row in BELOW[:3]]), {"lifting_size": 7}, "empty"),
        (joined(BELOW, ",").replace("None", ""), {"lifting_size": 7}, "line 5: .* separated"),
        (joined(BELOW).replace("None", ""), {"lifting_size": 7}, "line 5: .* were read as part"),
        ("1,0,1,1\n0,NaN,1,0\n", {}, "line 2: NaN is not 0 or 1(?!.*pass)"),
        (styles.written(np.save, [[1, 0], [np.nan, 1]]), {}, "row 2: NaN is not 0 or 1"),
        ("cut: 2 3 4\n" + joined(np.argwhere(H)), {}, "line 1: (?!.*header=).* unknown"),
        ("punctured: 2\n" + joined(H), {}, "line 1 mentions puncturing"),
        (joined(H) + "\nthe end", {}, "line 5: 'the' is not a whole number"),
        ("3 5\ndense\n1 2 0 0 0\n0 3 1 1 1\n0 1 2 2 1", {}, "3 × 5 protograph"),
        ("17 3 250 9\n4 88\n61 5 7\n", {}, "(?<!pass).* the layout of the file is unknown$"),
        (joined(TABLE), {}, "pass lifting_size .*, or pass values='exponents'"),
        (joined(TABLE), {"values": "exponents", "polynomial": 7}, "4 is not among .* GF.4."),
        (keyed(H, "puncture [2]: 1\n"), {}, "line 4: puncture has 1 numbers, not 2"),
        (keyed(H)[:-4], {}, "nnz announces 16 entries, but the file has 15"),
        (csc_json(H).replace('"colptr": [0, 2', '"colptr": [0, 5'), {}, "offsets"),
        ("A = [0 1 2; 1 2 3]\nB = [7 7 1; 2 3 3]", {}, r"pass variable=\('A', 'B'\)[^,]*$"),
        ("A = [0 1 2; 1 2 3]\nB = [7 7; 2 3]", {"variable": ("A", "B")}, "differ in shape"),
        ("5,,13,700\n1,40,7,", {"format": "dvb"}, "line 1: a cell is empty"),
        ("1 0\n0 1", {"generator": True}, "spans every word"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_cannot_be_read_whole_is_never_read_in_silence(load, content, options, message):
    with pytest.raises((ValueError, UserWarning), match=message):
        load(content, **options)


@pytest.mark.parametrize("style", [*list(BINARY_STYLES)[:9], "CSV"])
@FEW
@given(seed=SEEDS)
def test_advice_is_given_only_if_the_file_then_loads(load, style, seed):
    random = np.random.default_rng(seed)
    write = BINARY_STYLES.get(style, lambda h: joined(shifts(seed, least_rows=3), ","))
    data = bytearray(write(bits(seed, least_rows=3)).encode())
    data[random.integers(len(data))] = random.choice(list(b"0279 \nx-"))
    options = {"transpose": False}
    for _ in range(4):
        try:
            load(bytes(data), **options)
            return
        except UserWarning:
            return
        except ValueError as error:
            advice = re.search(
                r"pass (lifting_size|(format|header|values)=('\S+'|\w+))", str(error)
            )
            assert advice or len(options) == 1, f"{options} was advised, but then: {error}"
            if advice is None:
                return
            options |= {advice[2]: ast.literal_eval(advice[3])} if advice[2] else {advice[1]: 101}
    pytest.fail(f"the advice does not end: {options}")


@pytest.mark.parametrize(
    ("exponents", "size", "reason"),
    [([[[1, 9], [0, -1]]], 11, "sum of circulants"), ([[0, 32768]], 40000, "above 32,767")],
)
def test_a_table_that_aff3ct_misreads_is_written_with_a_warning(tmp_path, exponents, size, reason):
    code = g12.Code.from_exponents(exponents, size)
    with pytest.warns(UserWarning, match=f"AFF3CT .* {reason}"):
        g12.save(code, tmp_path / "code.qc")
    assert g12.load(tmp_path / "code.qc") == code
    with warnings.catch_warnings(action="error"):
        g12.save(code, tmp_path / "code.txt", format="qc-bare")
        g12.save(g12.Code.from_exponents([[0, 32767]], 40000), tmp_path / "code.qc")


def test_the_flags(tmp_path):
    def n_and_k(content, *flags):
        (tmp_path / "file").write_text(content)
        arguments = ["build", str(tmp_path / "file"), "--json", *flags]
        facts = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
        return facts["n"], facts["k"]

    assert n_and_k("1 1 1 1", "--generator") == (4, 1)
    assert n_and_k("1 2 400", "--format", "dvb") == (1080, 360)
    tables = "A = [0 1 2; 1 2 3]\nB = [7 7 1; 2 3 3]"
    assert n_and_k(tables, "--variable", "A,B", "--polynomial", "0xb") == (12, 6)
    assert as_flags("variable=('A', 'B'), generator=True") == "--variable 'A,B', --generator"
