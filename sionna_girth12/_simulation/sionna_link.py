"""Chunks through TensorFlow: our `Link` under XLA, or a user's."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._code import Code
from .._host import require_sionna
from .counts import Counts, tally

_TURN = threading.RLock()  # Sionna's generators are global, so a process runs one chunk at a time.


class SionnaLink:
    def __init__(
        self,
        code: Code,
        bits_per_symbol: int,
        decoder: dict[str, Any],
        batch_size: int,
        make_link: Callable[..., Any] | None,
    ) -> None:
        require_sionna()
        import tensorflow as tf

        from .._phy.link import Link

        self._batch_size, self._foreign = batch_size, make_link is not None
        with _seeded(np.random.SeedSequence(0), self._foreign):
            if make_link is not None:
                self._link = make_link(code, **decoder)
            else:
                link = Link(code, bits_per_symbol, return_status=True, **decoder)
                self._link = tf.function(link, jit_compile=True, autograph=False)
            self._batch(0.0, 1)  # Build and compile outside the timing.

    def batches(
        self, ebno_db: float, frames: int, seeds: np.random.SeedSequence
    ) -> Iterator[Counts]:
        with _seeded(seeds, self._foreign):
            for first in range(0, frames, self._batch_size):
                yield self._batch(ebno_db, frames - first)

    def _batch(self, ebno_db: float, most: int) -> Counts:
        import tensorflow as tf
        from sionna.phy import config

        output = self._link(self._batch_size, tf.constant(ebno_db, config.tf_rdtype))
        if not isinstance(output, tuple | list) or len(output) != 2:
            raise TypeError(f"a link must return (bits, estimates), not {output!r:.60}")
        parts = output[1] if isinstance(output[1], tuple) else (output[1],)
        bits, estimates, *status = (np.asarray(part) for part in (output[0], *parts))
        if bits.shape != estimates.shape or bits.ndim < 2 or len(bits) != self._batch_size:
            raise ValueError(
                f"a link's bits and estimates must have the shape [{self._batch_size}, ..., k], "
                f"not {bits.shape} and {estimates.shape}"
            )
        if not np.isin(estimates, (0, 1)).all():
            raise ValueError("a link's estimates must be hard decisions, 0 or 1")
        # Where a frame of the link holds several codewords, it is wrong if any of them is.
        errors = (bits != estimates).reshape(len(bits), -1).sum(axis=1)[:most]
        return tally(errors, bits[0].size, *(part[:most] for part in status if bits.ndim == 2))


@contextmanager
def _seeded(seeds: np.random.SeedSequence, foreign: bool) -> Iterator[None]:
    """Seed Sionna's generators, and afterwards give them back as they were."""
    import tensorflow as tf
    from sionna.phy import config

    seed = int(seeds.generate_state(1, np.uint64)[0] >> 1)
    with _TURN:
        tensors, arrays, scalars = config.tf_rng, config.np_rng.bit_generator, config.py_rng
        before = tensors.state.numpy(), arrays.state, scalars.getstate()
        tensors.reset_from_key_counter(seed, [0, 0])
        arrays.state = type(arrays)(seed).state
        scalars.seed(seed)
        if foreign:
            tf.random.set_seed(seed)
        try:
            yield
        finally:
            tensors.reset(before[0])
            arrays.state = before[1]
            scalars.setstate(before[2])
