"""`layer_order` on the native engine and in studies, and the block rows that it names."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from layer_order_cases import NUM_ITER, OPTIONS, case, expected_logits, shuffled_order, weak_logits
from layered_reference import layered_logits
from support import exponent_tables, matrices, noisy

import sionna_girth12 as g12
from sionna_girth12._decoding.block_row_order import BlockRowOrder
from sionna_girth12._decoding.block_rows import block_row_size
from sionna_girth12._decoding.schedule import check_layers, ordered_layers

NAMES = [
    "quasi-cyclic",
    "sums of circulants",
    "unstructured",
    "5G",
    "extended",
    "GF(4)",
    "extended GF(4)",
]


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_order_against_a_plain_decoder(name):
    code, _, _ = case(name)
    shuffled = shuffled_order(name)
    natural = sorted(shuffled)
    for layer_order, block_rows in [
        ("natural", natural),
        ("reversed", natural[::-1]),
        ("optimized", g12.optimized_layer_order(code, NUM_ITER)),
        (shuffled, shuffled),
    ]:
        found = code.decode(weak_logits(code), layer_order=layer_order, **OPTIONS)
        expected = expected_logits(name, block_rows)[:, code.info_positions]
        assert found == pytest.approx(expected, abs=2e-3), layer_order


def test_the_bits_of_nonbinary_repetitions():
    code, _, _ = case("extended GF(4)")
    order = shuffled_order("extended GF(4)")
    found = code.decode(weak_logits(code), layer_order=order, return_infobits=False, **OPTIONS)
    assert found == pytest.approx(expected_logits("extended GF(4)", order), abs=2e-3)


def test_a_sequence_may_name_the_rows_of_a_quasi_cyclic_code():
    code, _, rows = case("5G")
    order = np.random.default_rng(0).permutation(rows)
    expected = layered_logits(code, weak_logits(code), order, NUM_ITER)[:, : code.k]
    found = code.decode(weak_logits(code), layer_order=order, **OPTIONS)
    assert found == pytest.approx(expected, abs=2e-3)


def test_a_sequence_may_name_block_rows_of_a_smaller_circulant_size():
    code = g12.Code.from_exponents([[0, 0, 0, -1], [0, 0, -1, 0]], 3)
    assert block_row_size(code.pcm) == 6
    expected = layered_logits(code, weak_logits(code), [3, 4, 5, 0, 1, 2], NUM_ITER)
    found = code.decode(weak_logits(code), layer_order=[1, 0], return_infobits=False, **OPTIONS)
    assert found == pytest.approx(expected, abs=2e-3)


@given(matrix=matrices(rows=12), size=st.integers(1, 4), seed=st.integers(0, 99))
def test_layers_keep_the_order_of_any_two_rows_that_share_a_column(matrix, size, seed):
    block_rows = np.random.default_rng(seed).permutation(-(-len(matrix) // size))
    order = BlockRowOrder(tuple(block_rows), size)
    layers = ordered_layers(g12.Code(matrix).pcm, order)
    layer_of = {row: index for index, rows in enumerate(layers) for row in rows}
    assert sum(map(len, layers)) == len(layer_of) == matrix.any(axis=1).sum()
    rows = order.rows(len(matrix))
    for column in matrix.T:
        assert (np.diff([layer_of[row] for row in rows if column[row]]) > 0).all()


@given(exponent_tables())
def test_the_search_gives_a_permutation_for_any_table(table_and_size):
    order = g12.optimized_layer_order(g12.Code.from_exponents(*table_and_size), 3)
    assert sorted(order) == list(range(len(order)))


@pytest.mark.parametrize(
    ("layer_order", "error", "message"),
    [
        ("best", ValueError, "'natural', 'reversed', 'optimized' or a sequence.*not 'best'"),
        (2, TypeError, "layer_order must be"),
        ({0, 1, 2}, TypeError, "layer_order must be"),
        ([], ValueError, "layer_order must be"),
        ([[0, 1, 2]], ValueError, "layer_order must be"),
        ([True, False], ValueError, "layer_order must be"),
        ([0, 1, 1.5], ValueError, "layer_order must hold integers"),
        ([0, 1, 1], ValueError, "lacks 2"),
        ([1, 2, 3], ValueError, "counting from 0.*lacks 0"),
        ([1, 0], ValueError, "2 entries.*3 block rows of 5 rows.*from 0 to 2"),
    ],
    ids=str,
)
def test_bad_orders_are_refused(layer_order, error, message):
    code, _, _ = case("quasi-cyclic")
    with pytest.raises(error, match=message):
        code.decode(weak_logits(code), layer_order=layer_order, **OPTIONS)


def test_flooding_has_no_order():
    code, _, _ = case("quasi-cyclic")
    with pytest.raises(ValueError, match=r"layer_order.*layered"):
        code.decode(weak_logits(code), layer_order="reversed")


def test_a_large_unstructured_code_gets_its_default_layers_in_a_better_order():
    pcm = g12.nr_code(240, 520).pcm
    shuffled = pcm[np.random.default_rng(0).permutation(pcm.shape[0])]
    code = g12.Code(shuffled, punctured=range(60), info_positions=range(240))
    order = g12.optimized_layer_order(code, 1)
    default_layers = check_layers(code.pcm, True)
    assert sorted(order) == list(range(340))
    assert len(ordered_layers(code.pcm, BlockRowOrder(order, 1))) <= len(default_layers)
    bits, logits = noisy(code, 200, 6.0)
    default, optimized = (
        (code.decode(logits, cn_schedule="layered", num_iter=1, layer_order=given) != bits).sum()
        for given in (None, order)
    )
    assert optimized < default


def test_a_huge_unstructured_code_is_not_searched():
    generator = np.random.default_rng(0)
    rows = generator.integers(0, 100_000, 600_000)
    code = g12.Code(sp.csr_matrix((np.ones(600_000), (rows, np.arange(600_000)))))
    with pytest.raises(ValueError, match=r"at most 500,000 circulants.*has 600,000.*'reversed'"):
        g12.optimized_layer_order(code, 5)


def test_the_optimized_order_beats_the_others_at_a_high_rate():
    """Here reversing is no help, so the gain is the search's."""
    code = g12.nr_code(1056, 1248)
    bits, logits = noisy(code, 400, 5.0)

    def frame_errors(layer_order):
        decoded = code.decode(logits, cn_schedule="layered", num_iter=2, layer_order=layer_order)
        return (decoded != bits).any(axis=1).sum()

    assert 3 * frame_errors("optimized") < min(frame_errors("natural"), frame_errors("reversed"))


def test_a_study_sweeps_orders_and_resumes_them(tmp_path):
    code = g12.nr_code(100, 200)
    optimized = list(g12.optimized_layer_order(code, 2))
    options = {"cn_schedule": "layered", "num_iter": 2, "max_frames": 500, "threads": 1}
    options |= {"layer_order": [None, "optimized", optimized], "store": tmp_path / "store.db"}
    default, named, listed = g12.simulate(code, 3.0, **options)
    assert named.ber == listed.ber < default.ber / 2
    assert [point.ber for point in g12.simulate(code, 3.0, **options)] == [
        default.ber,
        named.ber,
        listed.ber,
    ]
    (single,) = g12.simulate(code, 3.0, **options | {"layer_order": optimized, "store": None})
    assert single.ber == listed.ber


def test_a_study_refuses_an_order_that_no_curve_can_use():
    code, _, _ = case("quasi-cyclic")
    with pytest.raises(ValueError, match=r"layer_order.*layered"):
        g12.simulate(code, 3.0, layer_order="reversed", max_frames=10)
    with pytest.raises(ValueError, match="layer_order has 2 entries"):
        g12.simulate(code, 3.0, cn_schedule="layered", layer_order=[1, 0], max_frames=10)
    both = {"cn_schedule": ["flooding", "layered"], "layer_order": "reversed", "max_frames": 10}
    orders = [point.decoder.get("layer_order") for point in g12.simulate(code, 3.0, **both)]
    assert orders == [None, "reversed"]


@pytest.mark.slow
def test_the_floor_estimator_decodes_in_the_order():
    code = g12.nr_code(44, 88)
    options = {"cn_schedule": "layered", "num_iter": 2, "layer_order": [None, "optimized"]}
    default, optimized = g12.error_floor(code, 7.0, effort=0.1, **options)
    counted = g12.simulate(code, 7.0, max_frames=1e6, target_errors=30, **options)
    assert optimized.bler < default.bler / 2
    for estimate, count in zip((default, optimized), counted, strict=True):
        assert count.bler / 3 < estimate.bler < 3 * count.bler
