"""The parts of the searches for a low floor, each against a plain computation."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import girth

import sionna_girth12 as g12
from sionna_girth12._algebra.circulants import expand
from sionna_girth12._algebra.graph import adjacency
from sionna_girth12._algebra.walks import END
from sionna_girth12._analysis.trapping.orbits import canonical
from sionna_girth12._code.code import structure_of
from sionna_girth12._constructions.low_floor.coefficient_search import CoefficientSearch
from sionna_girth12._constructions.low_floor.cycle_costs import CycleCosts
from sionna_girth12._constructions.low_floor.cycle_subgraphs import cycle_subgraphs
from sionna_girth12._constructions.low_floor.lifted_graph import LiftedGraph
from sionna_girth12._constructions.low_floor.set_finder import NO_SETS, SetFinder
from sionna_girth12._constructions.nonbinary.coefficients import list_short_cycles
from sionna_girth12._support.random import random_state

TANNER = np.array([[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]])
SIZE = 7


@st.composite
def graphs_with_an_edge(draw):
    """A small lift that may have parallel edges, and one of its base's edges."""
    block = st.lists(st.integers(0, SIZE - 1), max_size=2, unique=True)
    blocks = draw(st.lists(block, min_size=6, max_size=6))
    table = np.array([[*shifts, -1, -1][:2] for shifts in blocks]).reshape(2, 3, 2)
    assume((table >= 0).any())
    graph = LiftedGraph(table, SIZE)
    return graph, draw(st.integers(0, len(graph.shifts) - 1))


def matrix_with_shift(graph, edge, shift):
    shifts = graph.shifts.copy()
    shifts[edge] = shift
    return expand(graph.exponents(shifts), SIZE)


@given(graphs_with_an_edge(), st.integers(0, SIZE - 1))
def test_the_lists_follow_a_change_of_a_shift(case, shift):
    graph, edge = case
    expected = adjacency(matrix_with_shift(graph, edge, shift)).toarray()
    graph.set_shift(edge, shift)
    start, neighbour, _ = graph.lists
    for node, row in enumerate(expected):
        listed = neighbour[start[node] : start[node + 1]]
        assert (np.bincount(listed, minlength=len(row)) == row).all()


@given(graphs_with_an_edge(), st.sampled_from([4, 6, 8]))
def test_a_shift_is_allowed_exactly_if_it_keeps_the_girth(case, wanted):
    graph, edge = case
    assume(girth(matrix_with_shift(graph, edge, graph.shifts[edge])) >= wanted)
    costs = CycleCosts(graph, wanted).of_shifts(edge)
    for shift in range(SIZE):
        matrix = matrix_with_shift(graph, edge, shift)
        keeps_girth = matrix.max() == 1 and girth(matrix) >= wanted
        assert (costs[shift] < np.inf and graph.try_shift(edge, shift, wanted)) == keeps_girth


def test_cycle_costs_are_the_weighted_walks():
    # Each variable node has degree 3, and so the gain 0.5 over the 2 other edges of a check.
    graph = LiftedGraph(np.array([[0, 0, 0], [0, 1, 3], [0, 2, 6]]), SIZE)
    start, neighbour, base_edge = (array.tolist() for array in graph.lists)
    edge = 4
    expected = np.zeros(SIZE)
    walks = Counter({(None, int(graph.edge_check[edge]) * SIZE): 1})  # By their last two nodes.
    for length in range(1, 16):
        longer = Counter()
        for (previous, node), count in walks.items():
            for entry in range(start[node], start[node + 1]):
                if base_edge[entry] != edge and neighbour[entry] != previous:
                    longer[node, neighbour[entry]] += count
        walks = longer
        for (_, node), count in walks.items():
            if node // SIZE == graph.edge_variable[edge]:
                expected[node % SIZE] += count * 0.25 ** (length // 2)
    assert CycleCosts(graph, 4).of_shifts(edge) == pytest.approx(expected)


def found_classes(code, is_sent, width=300):
    """Return the effective weights of the orbits that the beam lists, by their (a, b)."""
    graph = LiftedGraph(code.exponents, code.lifting_size)
    finder = SetFinder(graph, np.array(is_sent), random_state(0))
    found = finder.search(graph.variable_nodes, NO_SETS, width)
    pcm = code.pcm.toarray()
    classes = {}
    for nodes, weight in zip(found.nodes, found.weights, strict=True):
        columns = np.trim_zeros(nodes).astype(int) - len(pcm)
        assert len(set(columns)) == len(columns)
        unsatisfied = int((pcm[:, columns].sum(axis=1) % 2).sum())
        orbit = canonical(columns[None], code.lifting_size)[0].tobytes()
        classes.setdefault((len(columns), unsatisfied), {})[orbit] = weight
    return {kind: list(orbits.values()) for kind, orbits in classes.items()}


def test_the_beam_finds_the_small_sets_of_tanners_code():
    code = g12.Code.from_exponents(TANNER, 31)
    classes = found_classes(code, [True] * 5)
    exhaustive = g12.trapping_sets(code, 10, 3).counts
    for kind in [(5, 3), (7, 3), (8, 2), (10, 2)]:
        assert 31 * len(classes[kind]) == exhaustive[kind]
    assert classes[8, 2] == pytest.approx([(16 / 3 + 6) * (1 + 1.5 / 6**3)] * 15)


def test_a_codeword_weighs_its_transmitted_bits():
    # The cycles of the first two block columns, completed by the bits of degree 1.
    code = g12.Code.from_exponents([[0, 0, -1], [0, 1, -1], [0, -1, 0]], 3)
    assert found_classes(code, [True, True, True]) == {(6, 3): [9]}
    assert found_classes(code, [True, False, True]) == {(6, 3): [6]}


@pytest.fixture(scope="module")
def small_nonbinary():
    code = g12.nonbinary_code(g12.cycle_code(3), 8)
    cycles = list_short_cycles(g12.cycle_code(3))
    return code, cycles, CoefficientSearch(structure_of(code), cycles)


def test_each_subgraph_has_the_harm_of_its_patterns(small_nonbinary):
    code, cycles, search = small_nonbinary
    matrix = code.coefficients
    subgraphs = cycle_subgraphs(matrix, cycles)
    harms = search.scored(matrix.data).harms
    row_of_edge = matrix.tocoo().row
    pcm = code.pcm.toarray()
    is_pair = subgraphs.second[:, 0] != END
    singles = np.flatnonzero(~is_pair & ~subgraphs.only_if_singular & (harms > 0))
    for subgraph in [*singles[::40], *np.flatnonzero(is_pair & (harms > 0))[:100:10]]:
        edges = np.append(subgraphs.first[subgraph], subgraphs.second[subgraph])
        symbols = np.unique(matrix.indices[edges[edges != END]])
        on_subgraph = pcm[:, (3 * symbols[:, None] + np.arange(3)).ravel()]
        open_rows = [] if is_pair[subgraph] else 3 * row_of_edge[edges[0]] + np.arange(3)
        patterns = g12.Code(np.delete(on_subgraph, open_rows, axis=0))
        assert patterns.k == 3
        words = patterns.encode(np.array(list(np.ndindex(2, 2, 2)))[1:])
        weights = words.sum(axis=1)
        is_codeword = not (on_subgraph @ words[0] % 2).any()
        counted = weights[weights <= weights.min() + 1] * (1 if is_codeword else 1.45)
        assert harms[subgraph] == pytest.approx((counted**-24.0).sum(), rel=1e-9, abs=0)


def test_a_run_lowers_the_harm_and_lists_true_patterns(small_nonbinary):
    code, _, search = small_nonbinary
    result = search.run(0)
    assert result.harm < search.scored(code.coefficients.data).harm / 1.5
    matrix = code.coefficients
    matrix.data = result.coefficients
    syndromes = (search.patterns(result) @ g12.Code(matrix, field=8).pcm.T).toarray() % 2
    unsatisfied = syndromes.reshape(len(syndromes), -1, 3).any(axis=2).sum(axis=1)
    assert len(syndromes) == 256 and unsatisfied.max() == 1
