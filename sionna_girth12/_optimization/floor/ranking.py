"""Let a decoder choose among finalists, by the noise at which it fails on their error patterns.

This is the method of Cole, Wilson, Hall and Giallorenzi (arXiv cs/0605051). A frame has no noise,
except that the amplitude of a pattern's a bits is lowered by ε. Bisection finds the least ε at
which the decoder fails, and the pattern's effective weight is then a·ε². A codeword has ε = 1. The
code whose patterns do the least harm in all, at equal Eb/N0, wins.

No noise is drawn, and the native decoder computes the same on every CPU. So the choice is the same
on every machine.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from ..._algebra.graph import row_weights
from ..._code.code import Code, as_usable_code, structure_of
from ..._constructions.low_floor.finalist import Finalist
from ..._constructions.low_floor.harm import total_harm
from ..._decoding.engines import NATIVE
from ..._studies.arguments import RequestedCurve, requested_curves
from ..._studies.floors.search.patterns import PatternSpace
from ..._support.progress import Show
from ..._support.random import random_state, random_words
from ..._support.types import Array

#: The codes are compared where the lightest pattern has this w/σ², at a BLER of roughly 1e-12.
_SQUARED_DISTANCE = 58.0
#: That σ is found on this many patterns of the first finalist, in this many rounds.
_CALIBRATION_PATTERNS = 16
_CALIBRATION_ROUNDS = 4
#: A pattern counts up to this multiple of the lightest one's effective weight.
_MAX_WEIGHT_RATIO = 1.25
_BISECTIONS = 7
_LOGITS_PER_BATCH = 2**22


class DecoderRanking:
    """One decoder, checked, that chooses among the finalists of a search."""

    def __init__(self, options: Mapping[str, object]) -> None:
        """Refuse `options` unless they give one decoder that the CPU can run on any new code."""
        if options.get("weights") is not None:
            raise ValueError(
                "weights belong to the graph on which they were trained, so they cannot rank new "
                "codes; leave weights out, and train them on the result"
            )
        any_code = Code([[1, 1]], name="the code that is still to be built")
        requests = requested_curves(any_code, None, dict(options))
        if len(requests) > 1:
            raise ValueError(
                f"objective='floor' builds a code for one decoder, but the options give "
                f"{len(requests)}; give one value for each"
            )
        self._request: RequestedCurve = requests[0]
        settings = self._request.settings
        if settings is not None and settings.engine is not NATIVE:
            raise ValueError(
                f"objective='floor' needs engine='native', not {settings.engine.name!r}"
            )

    def require_decodable(self, code: Code) -> None:
        """Refuse a decoder that does not suit a code, before a search for more of its kind."""
        self._request._replace(code=as_usable_code(code)).require_decodable()

    def best(self, finalists: list[Finalist], show: Show) -> Code:
        """Return the finalist of the least harm, with the decoder in its `construction`.

        Of equal ones it is the first.
        """
        finalists = [finalist for finalist in finalists if finalist.code.k] or finalists[:1]
        winner = finalists[0].code
        if len(finalists) > 1:
            winner = finalists[int(np.argmin(self.harms(finalists, show)))].code
        decoder = self._request.decoder
        described = decoder.described | ({"decoder": decoder.user_name} if decoder.user else {})
        return winner.replace(construction=winner.construction | {"decoder_options": described})

    def harms(self, finalists: list[Finalist], show: Show) -> list[float]:
        """Return the total harm of each finalist's patterns, at one Eb/N0 for all."""
        first = finalists[0]
        lightest = self._impulses(first).lightest_weight()
        harms = []
        for number, finalist in enumerate(finalists, 1):
            show(f"decoding the error patterns of finalist {number} of {len(finalists)}")
            # At equal Eb/N0, a code with more message bits has less noise.
            gain = finalist.code.k / first.code.k
            snr = gain * _SQUARED_DISTANCE / lightest
            weights = self._impulses(finalist).weights(snr, _MAX_WEIGHT_RATIO * lightest)
            harms.append(total_harm(gain * weights))
        return harms

    def _impulses(self, finalist: Finalist) -> "_ErrorImpulses":
        decoder = self._request.decoder.build(finalist.code)
        return _ErrorImpulses(finalist, lambda logits: decoder.decode(logits).bits)


class _ErrorImpulses:
    """Sends one codeword of a finalist, with an error impulse on each of its patterns."""

    def __init__(self, finalist: Finalist, decode: Callable[[Array], Array]) -> None:
        code = finalist.code
        structure = structure_of(code)
        space = PatternSpace(structure, structure.mother)
        patterns = space.transmitted_bits(space.from_graph(finalist.patterns))
        self._patterns = patterns[row_weights(patterns) > 0]
        self._decode = decode
        # The all-zero codeword would flatter a decoder that breaks its ties towards 0.
        self._message = (random_words(random_state(0), code.k) & np.uint64(1)).astype(np.uint8)
        self._signs = 2.0 * code.encode(self._message) - 1

    def lightest_weight(self) -> float:
        """Return the least effective weight w, measured where w/σ² is `_SQUARED_DISTANCE`."""
        lightest = float(row_weights(self._patterns[:1]).sum()) or 1.0
        for _ in range(_CALIBRATION_ROUNDS):
            max_weight = 4 * lightest
            weights = self.weights(_SQUARED_DISTANCE / lightest, max_weight, _CALIBRATION_PATTERNS)
            # The weight depends on σ in turn, so a full step could overshoot.
            lightest = (lightest + 3 * float(weights.min(initial=max_weight))) / 4
        return lightest

    def weights(self, snr: float, max_weight: float, count: int | None = None) -> Array:
        """Return the effective weights up to `max_weight` of the first patterns, at 1/σ² = snr."""
        patterns = self._patterns[:count]
        batch_size = max(1, _LOGITS_PER_BATCH // len(self._signs))
        weights = [np.empty(0)]
        for first in range(0, patterns.shape[0], batch_size):
            bits = patterns[first : first + batch_size].toarray()
            impulses = bits * np.sqrt(max_weight / bits.sum(axis=1, keepdims=True))
            impulses = impulses[self._fails(impulses, snr)]
            multiples = np.ones(len(impulses))
            for bisection in range(1, _BISECTIONS + 1):
                smaller = multiples - math.ldexp(1, -bisection)
                multiples = np.where(
                    self._fails(impulses * smaller[:, None], snr), smaller, multiples
                )
            weights.append(max_weight * multiples * multiples)
        return np.concatenate(weights)

    def _fails(self, impulses: Array, snr: float) -> Array:
        logits = (2 * snr * (1 - impulses) * self._signs).astype(np.float32)
        return (self._decode(logits) != self._message).any(axis=1)
