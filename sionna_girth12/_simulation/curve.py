"""A curve is one code with one decoder on one channel. Its points are cut into seeded chunks."""

import hashlib
import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._code import Code
from .counts import Counts
from .native_link import NativeLink

#: Part of every point's identity. Raise it when a change alters the frames that a chunk holds,
#: or how they are decoded: stored counts then stay readable, but never mix with the new ones.
SCHEME = 1
FIRST_CHUNK = 128
_CHUNK_WORK = 2**29


def _hash(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class Curve:
    """Picklable, so that it can travel to a worker."""

    code: Code
    name: str
    decoder: dict[str, Any]  # The engine and its options; for a user's link, those given.
    bits_per_symbol: int
    seed: int
    batch_size: int | None = None
    link: Callable[..., Any] | None = None
    link_name: str | None = None  # With a fingerprint of its code.
    scheme: int = SCHEME

    @cached_property
    def description(self) -> dict[str, Any]:
        """All that results and stores say of a curve. Only the name is no part of its identity."""
        code = self.code
        content = _hash(code._digest, code.info_positions.tolist())
        identity = {
            "content": content,
            "decoder": self.decoder,
            "num_bits_per_symbol": self.bits_per_symbol,
            "link": self.link_name,
            "batch_size": self.batch_size,
            "seed": self.seed,
            "scheme": self.scheme,
        }
        return {"id": _hash(identity)[:32], "code": self.name, "n": code.n, "k": code.k, **identity}

    def chunk_frames(self, position: int) -> int:
        """Chunks double every fourth time, so a point overshoots its target by under a fifth."""
        cost = (self.code._matrix.nnz + self.code.n) * (
            1 if self.code.field == 2 else self.code.field
        )
        slowness = 1 if self.decoder.get("engine") == "native" and not self.link else 32
        doublings = max(0, (_CHUNK_WORK // (cost * slowness * FIRST_CHUNK)).bit_length() - 1)
        return (self.batch_size or FIRST_CHUNK) << min(position // 4, doublings)

    def run(
        self, ebno_db: float, position: int, frames: int, stop: Callable[[], bool] = bool
    ) -> Counts:
        """Simulate one chunk. Decoders of one code get the same messages and the same noise."""
        if self.scheme != SCHEME:
            raise RuntimeError("a worker has another release of sionna-girth12; install the same")
        place = _hash(self.seed, self.code._digest, self.bits_per_symbol, ebno_db, position)
        batches = self._link.batches(ebno_db, frames, np.random.SeedSequence(int(place, 16)))
        total, start = Counts(), time.perf_counter()
        for counts in batches:
            total = total.plus(counts)
            if stop():
                raise InterruptedError
        return total._replace(seconds=time.perf_counter() - start)

    @cached_property
    def _link(self) -> Any:
        if self.batch_size is None:
            return NativeLink(self.code, self.bits_per_symbol, self.decoder)
        from .sionna_link import SionnaLink

        return SionnaLink(self.code, self.bits_per_symbol, self.decoder, self.batch_size, self.link)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_link"}
