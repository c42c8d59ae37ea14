"""`objective="floor"` of `lift`, `nonbinary_code` and `design_code`, with text forms and flags."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import assume, given, settings
from support import AR4JA, girth, matrices, messages, protographs

import sionna_girth12 as g12
from sionna_girth12._constructions.low_floor import shift_search
from sionna_girth12._constructions.low_floor.finalist import Finalist
from sionna_girth12._optimization.floor.ranking import DecoderRanking
from sionna_girth12._support.progress import ignore_status

BASE = np.ones((3, 5))
QUICK = {"objective": "floor", "effort": 0.01}


def small_sets(code):
    return sum(g12.trapping_sets(code, 6, 2).counts.values())


def assert_is_a_working_code(code):
    bits = messages(code, 4)
    assert (code.decode(8.0 * code.encode(bits) - 4) == bits).all()


def test_a_lift_loses_its_small_sets():
    code = g12.lift(BASE, 6, 19, **QUICK)
    assert (code.lifting_size, code.exponents.shape) == (19, (3, 5))
    assert girth(code.pcm) >= 6
    assert small_sets(code) == 0 < small_sets(g12.lift(BASE, 6, 19))
    assert code.construction.items() >= {"objective": "floor", "effort": 0.01, "seed": 0}.items()


def test_a_seed_gives_the_same_code_on_every_machine():
    # These were recorded on one machine. A transmitter and a receiver each build their own code.
    matrix = g12.nonbinary_code(np.ones((3, 4)), 16, objective="floor").coefficients.toarray()
    assert matrix.tolist() == [[11, 14, 1, 8], [1, 8, 14, 11], [14, 11, 8, 1]]
    code = g12.lift(BASE, 6, 19, 3, **QUICK, cn_update="minsum", num_iter=10)
    assert code.exponents.tolist() == [[17, 0, 5, 8, 12], [4, 18, 10, 9, 4], [14, 6, 12, 18, 17]]
    assert code == g12.lift(BASE, 6, 19, 3, **QUICK, **code.construction["decoder_options"])
    assert code != g12.lift(BASE, 6, 19, 4, **QUICK, cn_update="minsum", num_iter=10)


def test_a_protograph_keeps_its_edges_and_its_punctured_columns():
    plain = g12.lift(AR4JA, 6, 24, punctured=[1])
    code = g12.lift(AR4JA, 6, 24, punctured=[1], **QUICK, num_iter=10)
    assert code != plain and girth(code.pcm) >= 6
    assert code.punctured.tolist() == list(range(24, 48))
    assert (code.pcm.toarray().reshape(3, 24, 5, 24).sum(axis=(1, 3)) // 24).tolist() == AR4JA


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:objective='floor'")
@settings(max_examples=12)
@given(protographs())
def test_any_protograph_keeps_its_girth_and_its_degrees(base):
    code = g12.lift(base, 6, 60, objective="floor", effort=0.001)
    assert girth(code.pcm) >= 6
    rows, columns = base.shape
    assert (code.pcm.toarray().reshape(rows, 60, columns, 60).sum(axis=(1, 3)) == 60 * base).all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:objective='floor'")
@settings(max_examples=12)
@given(matrices(5, 8))
def test_any_graph_keeps_its_edges_and_its_k(base):
    assume(np.any(base))
    code = g12.nonbinary_code(base, 4, objective="floor")
    assert ((code.coefficients.toarray() != 0) == base).all()
    assert code.k == g12.nonbinary_code(base, 4).k


def test_a_lift_without_a_choice_warns():
    with pytest.warns(UserWarning, match="nothing to choose"):
        assert g12.lift(g12.cycle_code(3), 12, 1, **QUICK).n == 21
    with pytest.warns(UserWarning, match="no second lift.*larger size"):
        assert g12.lift(g12.weight3_code(3), 14, objective="floor", effort=1e-4).lifting_size == 71


def repetition_finalist(*lengths):
    """Repetition codes side by side, with each one's codeword as a pattern."""
    checks = [np.eye(n - 1, n) + np.eye(n - 1, n, 1) for n in lengths]
    words = sp.block_diag([np.ones((1, n), np.int32) for n in lengths], "csr")
    return Finalist(g12.Code(sp.block_diag(checks)), words)


def test_the_decoder_measures_the_weight_of_a_codeword():
    finalists = [repetition_finalist(5, 7), repetition_finalist(6, 6)]
    ranking = DecoderRanking({"num_iter": 20})
    harms = ranking.harms(finalists, ignore_status)
    # Bisection overrates each weight by up to 2 %.
    assert np.array(harms) ** (-1 / 24) == pytest.approx([5, 6 / 2 ** (1 / 24)], rel=0.02)
    assert ranking.best(finalists, ignore_status) == finalists[1].code


def test_the_ranking_is_at_equal_ebno():
    # Its lightest codeword is a little lighter, but it carries twice the bits.
    finalists = [repetition_finalist(12), repetition_finalist(6, 6), repetition_finalist(5, 7)]
    harms = DecoderRanking({"num_iter": 20}).harms(finalists, ignore_status)
    assert np.array(harms) ** (-1 / 24) == pytest.approx([12, 12 / 2 ** (1 / 24), 10], rel=0.02)


@pytest.mark.slow
def test_a_users_decoder_chooses():
    seen = []

    def failing_on_the_first(code, rounds):
        seen.append(code)
        is_first = code == seen[0]
        return lambda logits: code.decode(logits, num_iter=1 if is_first else rounds)

    favourite = g12.lift(BASE, 6, 19, **QUICK)
    code = g12.lift(BASE, 6, 19, **QUICK, decoder=failing_on_the_first, rounds=20)
    assert seen[0] == favourite != code
    assert code.construction["decoder_options"]["rounds"] == 20


@pytest.mark.parametrize(("k", "n", "field"), [(40, 83, 16), (14, 100, 16), (20, 45, None)])
def test_a_design_keeps_its_size_and_its_graph(k, n, field):
    plain = g12.design_code(k, n, field)
    code = g12.design_code(k, n, field, objective="floor")
    assert (code.k, code.n, code.copies) == (k, n, plain.copies)
    assert code != plain and ((code.coefficients != 0) != (plain.coefficients != 0)).nnz == 0
    assert not (code.generator_matrix.sum(axis=1) < 2).any()
    arguments = code.construction
    assert getattr(g12, arguments.pop("function"))(**arguments) == code


@pytest.mark.slow
def test_a_decoder_chooses_coefficients():
    code = g12.design_code(14, 100, 16, objective="floor", num_iter=10)
    assert code.construction["decoder_options"]["num_iter"] == 10
    assert_is_a_working_code(code)


def test_coefficients_raise_the_minimum_distance():
    def lightest(code):
        weights = code.encode(np.array(list(np.ndindex(*[2] * code.k)))[1:]).sum(axis=1)
        return int(weights.min()), -int((weights == weights.min()).sum())

    base = np.kron(np.eye(3), np.ones(3)), np.kron(np.ones(3), np.eye(3))  # The graph K(3, 3).
    plain = g12.nonbinary_code(np.vstack(base), 16)
    assert lightest(g12.nonbinary_code(np.vstack(base), 16, objective="floor")) > lightest(plain)


def test_coefficients_without_a_choice_warn():
    with pytest.warns(UserWarning, match="has no cycles"):
        code = g12.nonbinary_code([[1, 1, 1]], 8, objective="floor", num_iter=5)
    assert code == g12.nonbinary_code([[1, 1, 1]], 8)
    with pytest.warns(UserWarning, match="so few checks"):
        assert g12.design_code(50, 56, objective="floor") == g12.design_code(50, 56)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"objective": "flor"}, ValueError, "objective must be.*'floor'"),
        ({"num_iter": 5}, ValueError, "num_iter.*only with objective='floor'"),
        ({"sed": 5}, TypeError, "unexpected keyword argument 'sed'"),
        ({"objective": "floor", "num_iter": [5, 6]}, ValueError, "one decoder"),
        ({"objective": "floor", "cn_update": "sum"}, ValueError, "cn_update"),
        ({"objective": "floor", "weights": "trained.json"}, ValueError, "leave weights out"),
        ({"objective": "floor", "engine": "sionna"}, ValueError, "engine='native'"),
        ({"progress": "yes"}, TypeError, "progress"),
    ],
)
def test_bad_arguments_are_refused(arguments, error, message):
    for call, leading in [(g12.lift, (BASE, 6)), (g12.nonbinary_code, (BASE,))]:
        with pytest.raises(error, match=message):
            call(*leading, **arguments)
    with pytest.raises(error, match=message):
        g12.design_code(40, 80, **arguments)


def test_what_cannot_be_searched_is_refused():
    with pytest.raises(ValueError, match="give a field above 2"):
        g12.design_code(40, 80, 2, objective="floor")
    with pytest.raises(ValueError, match="up to 1,048,576 edges"):
        g12.lift(BASE, 4, 70_000, objective="floor")
    with pytest.raises(ValueError, match="minsum"):
        g12.nonbinary_code(BASE, objective="floor", cn_update="minsum")


def test_text_forms(monkeypatch):
    for name in ("_SHARED_WORK", "_ANNEALING_WORK"):
        monkeypatch.setattr(shift_search, name, 10**6)
    monkeypatch.setattr(shift_search, "_WIDEST", 64)
    lifted = g12.lift(g12.steiner_code(7), 8, 9, 2, objective="floor")
    assert g12.code_from("sts:7,girth=8,size=9,seed=2,objective=floor") == lifted
    design = g12.design_code(20, 45, objective="floor")
    assert g12.code_from("design:20,45,objective=floor") == design
    # With a field, the objective is that of the coefficients.
    code = g12.nonbinary_code(g12.lift(np.ones((2, 3)), 8, 3), 8, objective="floor")
    assert g12.code_from("protograph:111/111,girth=8,size=3,field=8,objective=floor") == code
    assert g12.code_from("sts:7,objective=girth") == g12.steiner_code(7)
    for text, message in [("sts:7,objective=floor", "needs a girth"), ("sts:7,objective=1", "be")]:
        with pytest.raises(ValueError, match=message):
            g12.code_from(text)


@pytest.mark.slow
def test_flags(girth12):
    build = "build protograph:11111/11111/11111 --girth 6 --size 19"
    girth12(f"{build} --objective floor --effort 0.01 --num-iter 10 -o code.json")
    code = g12.load("code.json")
    assert code == g12.lift(BASE, 6, 19, **QUICK, num_iter=10)
    assert code.construction["decoder_options"]["num_iter"] == 10
    assert "only with --objective floor" in girth12(f"{build} --num-iter 10", status=1)
    assert "--objective must be" in girth12(f"{build} --objective low", status=1)


@pytest.mark.slow
def test_the_counted_floor_is_lower():
    codes = [g12.lift(BASE, 6, 19, **QUICK), *(g12.lift(BASE, 6, 19, seed) for seed in range(3))]
    ours, *plain = g12.simulate(codes, 6.0, max_frames=400_000, threads=1, progress=False)
    assert 2 * ours.bler < min(point.bler for point in plain)
