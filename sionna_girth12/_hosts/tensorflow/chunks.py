"""Run a TensorFlow link in a study, where each chunk of frames has a seed of its own."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import tensorflow as tf
from sionna.phy import config

from ..._code.code import Code
from ..._support.types import Array
from . import internals, randomness
from .link import Link


class Chunks:
    """TensorFlow's implementation of the protocol `HostChunks` of `_studies/`, for one link."""

    def __init__(self) -> None:
        self._global_seed_use = internals.GlobalSeedUse()
        #: What a user's link may draw from, beside Sionna's generators. Empty for our own link.
        self._other_generators: list[object] = []
        #: A graph keeps Keras's global generator of the thread that traced it.
        self._traced_keras_generators: list[object] = []

    def our_link(self, code: Code, arguments: Mapping[str, Any]) -> Callable[..., object]:
        """Return `Link(code, **arguments)`, compiled with XLA."""
        return tf.function(Link(code, **arguments), jit_compile=True, autograph=False)

    def call(self, link: Callable[..., object], batch_size: int, point: float) -> object:
        """Call a link with Eb/N0 or p as a tensor, so that one graph serves every point."""
        return link(batch_size, tf.constant(point, config.tf_rdtype))

    def as_array(self, values: object) -> Array:
        """Return a link's output as a NumPy array."""
        return np.asarray(values)

    def note_generators(self, link_objects: Iterable[object]) -> None:
        """From now on also seed the global generators, and those among a link's objects."""
        self._other_generators = randomness.generators_among(link_objects)

    @contextmanager
    def first_call(self) -> Iterator[None]:
        """Find out, during a link's first call, whether it draws from `tf.random`."""
        with internals.watching_global_seed() as use:
            yield
        self._global_seed_use = use
        self._traced_keras_generators = randomness.keras_global_generators()
        if use.in_graph:
            warnings.warn(
                "the link draws from tf.random inside a tf.function, where it cannot be seeded, "
                "so it runs eagerly. For the speed of graph mode, draw from "
                "sionna.phy.config.tf_rng",
                stacklevel=1,
            )

    @contextmanager
    def seeded(self, seeds: np.random.SeedSequence, building: bool = False) -> Iterator[None]:
        """Seed all generators, and afterwards restore them.

        `building` says that the link is yet to be made, so its use of `tf.random` is unknown.
        """
        use = self._global_seed_use
        with ExitStack() as stack:
            stack.enter_context(randomness.seeded_sionna(seeds))
            if self._other_generators:
                keras = [*self._traced_keras_generators, *randomness.keras_global_generators()]
                reset_counters = building or use.eagerly or use.in_graph
                stack.enter_context(
                    randomness.seeded_others(seeds, self._other_generators, keras, reset_counters)
                )
            if use.in_graph:
                # A graph fixes the seeds of `tf.random` when it is traced, and XLA ignores them.
                stack.enter_context(_functions_run_eagerly())
            yield


@contextmanager
def _functions_run_eagerly() -> Iterator[None]:
    setting_before = tf.config.functions_run_eagerly()
    try:
        tf.config.run_functions_eagerly(True)
        yield
    finally:
        tf.config.run_functions_eagerly(setting_before)
