"""The candidate error patterns: those on which little noise makes the decoder fail.

Searches of the Tanner graph propose patterns, and so do the decoder's own failures. The decoder
then ranks them, as in the method of Cole, Wilson, Hall and Giallorenzi (arXiv cs/0605051): with no
other noise, it finds by how much the amplitude of a pattern's bits must fall until decoding fails.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.special import ndtri

from ...._algebra.graph import row_weights
from ...._support.types import Array
from ..awgn_link import AwgnLink, NoisyFrames
from ..sample_sizes import SampleSizes
from ..splitting import Population
from .beam import beam_search
from .boundary import find_boundary
from .codewords import light_codewords
from .cycle_patterns import light_cycle_patterns
from .impulses import impulse_failures, mutate, random_clusters
from .large_sets import large_trapping_sets
from .patterns import Pattern, PatternSpace, pattern_matrix
from .small_sets import small_trapping_sets

# At an effort of 1: the most patterns that each source gives, and the most that stay listed.
_MAX_CODEWORDS = 20_000
_MAX_TRAPPING_SETS = 40_000
_MAX_TESTED_SETS = 3000
_MAX_LARGE_SETS = 12_000
_MAX_FINAL_PATTERNS = 256
_NUM_CLUSTERS = 2048
_NUM_IMPULSES = 128
_NUM_MUTATIONS = 512
_MAX_LISTED = 3000
_NUM_GENERATIONS = 4
#: Where one iteration updates more message values than this, the sources that cost decodings
#: give fewer patterns in proportion, down to the share below.
_CHEAP_ITERATION = 4000
_MIN_SHARE_OF_TESTS = 1 / 8
#: Of a class of sets that are too many to be tested one by one, this many are tested.
_TESTS_PER_CLASS = 8

#: The range of impulse amplitudes that are tried. An amplitude of 1 erases a BPSK symbol.
_MIN_AMPLITUDE, _MAX_AMPLITUDE = 0.9, 3.5
#: A pattern is a candidate if it alone may give this share of the BLER.
_MIN_SHARE_OF_BLER = 1e-6
#: Noise on the other bits helps a pattern, so without any it may lie this much further off.
_DISTANCE_ALLOWANCE = 1.4
#: Noise of this many standard deviations on a bit of a failing frame is hardly there by chance.
_LARGE_NOISE = 3.0


class Candidate(NamedTuple):
    """How easily one error pattern makes the decoder fail."""

    weight: int  # The number of its bits that are transmitted.
    amplitude: float  # By how much each of them must be lowered, if there is no other noise.

    @property
    def distance(self) -> float:
        """The Euclidean distance to the error boundary in the pattern's direction."""
        return self.amplitude * math.sqrt(self.weight)


class CandidateList:
    """The candidate patterns of one code and decoder. Each stands for its orbit of cyclic shifts.

    Attributes:
        codewords: Light codewords, which are harmful at any Eb/N0.
        trapping_sets: The other patterns, as the last `update` found them. Clipped messages make
            small sets harmful at a high Eb/N0 that are harmless at a low one.
    """

    def __init__(self, link: AwgnLink, sizes: SampleSizes) -> None:
        self._link = link
        self.space = PatternSpace(link.code, link.graph)
        self.codewords: dict[Pattern, Candidate] = {}
        self.trapping_sets: dict[Pattern, Candidate] = {}
        self._tested: set[Pattern] = set()
        self._ebno_db = 0.0
        self._max_distance = 0.0

        graph = link.graph
        values_per_iteration = max(1, graph.matrix.nnz) * (graph.order - 1)
        share_of_tests = np.clip(_CHEAP_ITERATION / values_per_iteration, _MIN_SHARE_OF_TESTS, 1)
        self._test_effort = sizes.decoder_search_effort * float(share_of_tests)

        effort = sizes.graph_search_effort
        codewords = self._from_graph(light_codewords(link, effort))
        self._set_codewords_aside(codewords[: math.ceil(_MAX_CODEWORDS * effort)])
        form = self.space.quasi_cyclic
        if graph.field is None:
            max_count = math.ceil(_MAX_TRAPPING_SETS * min(effort, 4))
            listed = self._from_graph(small_trapping_sets(form, max_count, effort))
            large = large_trapping_sets(link, form, effort)[: self._scaled(_MAX_LARGE_SETS)]
            beam_effort = effort
        else:
            on_cycles = light_cycle_patterns(link, self.space, effort)
            listed = self.space.representatives(self.space.from_graph(on_cycles))
            large = []
            beam_effort = self._test_effort  # It works on bits, and so finds little here.
        listed = self._set_codewords_aside(listed)
        from_beam = self._from_graph(beam_search(link, form, beam_effort) + large)

        num_tested = self._scaled(_MAX_TESTED_SETS)
        self._tested_one_by_one = listed[:num_tested] + self._set_codewords_aside(from_beam)
        self._tested_by_class = self._classes_of(listed[num_tested:])

    @property
    def min_codeword_weight(self) -> int:
        """The least number of transmitted bits in which two known codewords differ."""
        return min(candidate.weight for candidate in self.codewords.values())

    def update(self, ebno_db: float, bler: float, failures: Population) -> None:
        """List the trapping sets that matter at `ebno_db`, where the BLER is about `bler`."""
        link, space = self._link, self.space
        self._ebno_db = ebno_db
        distance_in_sigmas = -float(ndtri(bler * _MIN_SHARE_OF_BLER))
        self._max_distance = _DISTANCE_ALLOWANCE * link.sigma(ebno_db) * distance_in_sigmas
        known = [*self._nearest(_MAX_LISTED), *self._tested_one_by_one]
        self.trapping_sets = {}
        self._tested = set()
        self._test(known)

        num_impulses = min(self._scaled(_NUM_IMPULSES), link.batch_size)
        large_noise = space.from_transmitted_bits(failures.frames.noise > _LARGE_NOISE)
        guesses = [
            *self._final_patterns(failures.frames, failures.ebno_db),
            *self._final_patterns(impulse_failures(link, space, num_impulses, ebno_db), ebno_db),
            *space.representatives(large_noise)[: self._scaled(_MAX_FINAL_PATTERNS)],
            *space.representatives(random_clusters(space, link.rng, self._scaled(_NUM_CLUSTERS))),
        ]
        for _ in range(_NUM_GENERATIONS):
            guesses = self._test(guesses) + self._mutations()

        nearest = self._nearest(_MAX_LISTED)
        self.trapping_sets = {pattern: self.trapping_sets[pattern] for pattern in nearest}
        for patterns in self._tested_by_class:
            self._test_class(patterns)

    def _scaled(self, count: int) -> int:
        return math.ceil(count * self._test_effort)

    def _nearest(self, count: int) -> list[Pattern]:
        """Return the listed trapping sets that are nearest to the error boundary."""
        ranked = sorted(self.trapping_sets, key=lambda key: self.trapping_sets[key].distance)
        return ranked[: self._scaled(count)]

    def _from_graph(self, patterns: list[Pattern]) -> list[Pattern]:
        matrix = pattern_matrix(patterns, self._link.graph.columns)
        return self.space.representatives(self.space.from_graph(matrix))

    def _set_codewords_aside(self, patterns: list[Pattern]) -> list[Pattern]:
        """Add the codewords among the patterns to `codewords`, and return the others."""
        matrix = self.space.matrix(patterns)
        weights = row_weights(self.space.transmitted_bits(matrix))
        is_codeword = row_weights(self.space.syndromes(matrix)) == 0
        for row in np.flatnonzero(is_codeword):
            self.codewords[patterns[row]] = Candidate(int(weights[row]), amplitude=1.0)
        return [patterns[row] for row in np.flatnonzero(~is_codeword & (weights > 0))]

    def _classes_of(self, patterns: list[Pattern]) -> list[list[Pattern]]:
        """Group patterns by their transmitted bits and their number of unsatisfied checks."""
        matrix = self.space.matrix(patterns)
        weights = row_weights(self.space.transmitted_bits(matrix))
        num_unsatisfied = self.space.count_unsatisfied_checks(matrix)
        classes = defaultdict[tuple[int, int], list[Pattern]](list)
        for pattern, weight, unsatisfied in zip(patterns, weights, num_unsatisfied, strict=True):
            classes[weight, unsatisfied].append(pattern)
        return list(classes.values())

    def _final_patterns(self, frames: NoisyFrames, ebno_db: float) -> list[Pattern]:
        """Return untested patterns that the decoder ends in, the smallest and tightest first."""
        wrong = sp.csr_matrix(self._link.error_patterns(frames, ebno_db), dtype=np.int32)
        patterns = self.space.from_graph(wrong)
        costs = row_weights(patterns) + 2 * self.space.count_unsatisfied_checks(patterns)
        ranked = self.space.representatives(patterns[np.argsort(costs, kind="stable")])
        untested = [pattern for pattern in ranked if pattern not in self._tested]
        return untested[: self._scaled(_MAX_FINAL_PATTERNS)]

    def _mutations(self) -> list[Pattern]:
        """Return small changes to the most harmful patterns."""
        parents = self._nearest(_NUM_MUTATIONS // 16)
        if not parents:
            return []
        rng = self._link.rng
        chosen = rng.integers(len(parents), size=self._scaled(_NUM_MUTATIONS))
        mutations = mutate(self.space, rng, self.space.matrix(parents)[chosen])
        return self.space.representatives(mutations)

    def _test(self, patterns: list[Pattern]) -> list[Pattern]:
        """List the new patterns that are harmful, and return those that the decoder ends in."""
        untested = [pattern for pattern in dict.fromkeys(patterns) if pattern not in self._tested]
        self._tested.update(untested)
        untested = self._set_codewords_aside(untested)
        final_patterns = []
        for first in range(0, len(untested), self._link.batch_size):
            harmful, failures = self._measure(untested[first : first + self._link.batch_size])
            self.trapping_sets |= harmful
            final_patterns += self._final_patterns(failures, self._ebno_db)
        return final_patterns

    def _test_class(self, patterns: list[Pattern]) -> None:
        """Test a few patterns of a class, and list them all if most of those are harmful."""
        chosen = self._link.rng.permutation(len(patterns))[:_TESTS_PER_CLASS]
        harmful, _ = self._measure([patterns[index] for index in chosen])
        if 2 * len(harmful) >= len(chosen):
            by_distance = sorted(harmful.values(), key=lambda candidate: candidate.distance)
            typical = by_distance[len(by_distance) // 2]
            self.trapping_sets = dict.fromkeys(patterns, typical) | self.trapping_sets

    def _measure(self, patterns: list[Pattern]) -> tuple[dict[Pattern, Candidate], NoisyFrames]:
        """Return the patterns whose error boundary is near, and a frame that just fails on each."""
        link, ebno_db = self._link, self._ebno_db
        bits = self.space.transmitted_bits(self.space.matrix(patterns))
        weights = row_weights(bits)
        max_amplitudes = np.minimum(self._max_distance / np.sqrt(weights), _MAX_AMPLITUDE)
        rows = np.flatnonzero(max_amplitudes > _MIN_AMPLITUDE)
        impulses: Array = bits[rows].astype(np.float32).toarray()
        impulses *= max_amplitudes[rows, None] / link.sigma(ebno_db)

        fails = link.fails(link.frames_with(impulses), ebno_db)
        rows, impulses = rows[fails], impulses[fails]
        noiseless = link.frames_with(np.zeros_like(impulses))
        multiples, failures = find_boundary(link, noiseless, impulses, ebno_db)
        harmful = {
            patterns[row]: Candidate(int(weights[row]), float(multiple * max_amplitudes[row]))
            for row, multiple in zip(rows, multiples, strict=True)
        }
        return harmful, failures
