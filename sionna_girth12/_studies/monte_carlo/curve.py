"""One curve of `simulate`: a code, a decoder and a channel, with its identity and its chunks."""

import hashlib
import json
import secrets
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from ..._channel.axes import EBNO_DB, ChannelAxis
from ..._channel.settings import ChannelSettings
from ..._code.code import Code, structure_of
from ..._constructions.nr.interleaving import encoder_order, is_interleaved, is_nr, link_order
from ..._support.caching import locked_cached_property
from ..._support.installed import installed_host, require_sionna
from ..._support.types import Array
from ..curve_decoder import CurveDecoder
from ..decoder_arguments import without_none
from ..results.point import CurveDescription
from ..running.fork_safety import prepare_worker
from ..running.job import never_stop
from .chunk import ChunkResult, ChunkSimulator, LinkFactory
from .host_link import HostLink
from .native_link import NativeLink

#: Part of every curve's identity. Raise it when a change alters the frames that a chunk holds,
#: or how they are decoded: stored counts then stay readable, but never mix with the new ones.
SCHEME = 1
#: The frames of a point's first chunks, unless the study sets a `batch_size`.
FIRST_CHUNK_FRAMES = 128
#: The chunk size doubles after this many chunks, so a point overshoots its target by under a fifth.
_CHUNKS_PER_DOUBLING = 4
#: It stops doubling before a chunk has this many message values: edges and variable nodes, times
#: the field order of a non-binary code, times frames.
_MAX_CHUNK_VALUES = 2**29
#: A link that runs in Sionna is taken to be this much slower, and so gets smaller chunks.
_SIONNA_SLOWDOWN = 32

#: In a worker process: the links that were built so far, by study and by curve.
_worker_links: dict[str, dict[str, ChunkSimulator]] = {}
_worker_links_lock = threading.Lock()
#: A worker keeps the links of this many studies.
_MAX_STUDIES_PER_WORKER = 2


@dataclass(frozen=True, eq=False)
class MonteCarloCurve:
    """Everything that determines the frames of one curve. It is picklable, to travel to workers.

    Attributes:
        name: The code's name.
        decoder: The decoder; for a user's link, the options that were given.
        batch_size: The frames of one call of a Sionna link; None for the native link.
        link: The user's `link=`, if any.
        link_name: Its name and fingerprint, or the user's `link_id`.
        from_encoder: Whether the bits are sent in the order that `Encoder` has for the modulation.
        axis: The quantity that its points are values of.
        scheme: The `SCHEME` of the process that made the curve.
        study_token: A random text that the curves of one study share. A worker never reuses a link
            for another study.
    """

    code: Code
    name: str
    decoder: CurveDecoder
    channel: ChannelSettings
    seed: int
    batch_size: int | None = None
    link: LinkFactory | None = None
    link_name: str | None = None
    from_encoder: bool = False
    axis: ChannelAxis = EBNO_DB
    scheme: int = SCHEME
    study_token: str = field(default_factory=secrets.token_hex)

    @property
    def runs_in_sionna(self) -> bool:
        """Whether its link runs on TensorFlow or PyTorch, and not natively."""
        return self.batch_size is not None

    @locked_cached_property
    def description(self) -> CurveDescription:
        """What results and stores say of the curve. Its "id" hashes all that decides the counts.

        A key is left out where it has the value that curves had before the key existed, so that
        stored curves keep their "id".
        """
        code, channel = self.code, self.channel
        identity = {
            "content": _hash(structure_of(code).digest, code.info_positions.tolist()),
            "decoder": self.decoder.described,
            "link": self.link_name,
            "batch_size": self.batch_size,
            "seed": self.seed,
            "scheme": self.scheme,
            **channel.identity,
        }
        if self.axis != EBNO_DB:
            identity["axis"] = self.axis.name
        if self.decoder.user is not None:
            identity["user_decoder_id"] = self.decoder.user.identity
        if self._needs_encoder_order or is_interleaved(code, channel.bits_per_symbol, channel.kind):
            identity["interleaved"] = True
        if self.runs_in_sionna and _sionna_precision() != "single":
            identity["precision"] = _sionna_precision()
        if self.runs_in_sionna and installed_host() == "torch":
            identity["host"] = "torch"  # Its generators give other frames than TensorFlow's.
        heading = {"id": _hash(identity)[:32], "code": self.name, "n": code.n, "k": code.k}
        remarks = without_none(
            label=self.decoder.label,
            user_decoder=self.decoder.user_name,
            edges=structure_of(code).mother.matrix.nnz if self.link is None else None,
        )
        return cast(CurveDescription, heading | identity | remarks)

    def chunk_frames(self, position: int) -> int:
        """Return the number of frames in a point's chunk number `position`."""
        graph = structure_of(self.code).mother
        values_per_frame = graph.matrix.nnz + graph.n
        if graph.field is not None:
            values_per_frame *= graph.order
        if self.runs_in_sionna:
            values_per_frame *= _SIONNA_SLOWDOWN
        max_growth = _MAX_CHUNK_VALUES // (values_per_frame * FIRST_CHUNK_FRAMES)
        max_doublings = max(0, max_growth.bit_length() - 1)
        doublings = min(position // _CHUNKS_PER_DOUBLING, max_doublings)
        return (self.batch_size or FIRST_CHUNK_FRAMES) * 2**doublings

    def run(
        self, axis_value: float, position: int, frames: int, stop: Callable[[], bool] = never_stop
    ) -> ChunkResult:
        """Simulate one chunk.

        Its seed leaves the decoder out, so all decoders of a code get the same messages and noise.
        """
        if self.scheme != SCHEME:
            raise RuntimeError(
                "a worker has a different release of sionna-girth12; install the same release "
                "everywhere"
            )
        code_digest = structure_of(self.code).digest
        seed = _hash(self.seed, code_digest, self.channel.bits_per_symbol, axis_value, position)
        if self.link is None:
            axis_value = self.channel.model_value(self.axis, axis_value, self.code.k, self.code.n)
        return self._simulator.run(axis_value, frames, np.random.SeedSequence(int(seed, 16)), stop)

    @property
    def _link_order(self) -> Array:
        """The order in which `Link` sends the bits of this code on this channel."""
        channel = self.channel
        return link_order(self.code, channel.bits_per_symbol, channel.kind, channel.demapping)

    @property
    def _encoder_order(self) -> Array:
        return encoder_order(self.code, self.channel.bits_per_symbol)

    @property
    def _needs_encoder_order(self) -> bool:
        """Whether an encoder's order applies, and differs from the order for its code alone.

        A 5G code always has its encoder's order, wherever that affects the error rates.
        """
        if not self.from_encoder or is_nr(self.code):
            return False
        return not np.array_equal(self._encoder_order, self._link_order)

    @locked_cached_property
    def _simulator(self) -> ChunkSimulator:
        """The curve's link, which is built once and shared by all threads.

        A process pool receives a new copy of the curve with each chunk, so copies share theirs too.
        """
        if not vars(self).get("_is_copy"):
            return self._build_simulator()
        with _worker_links_lock:
            links = _worker_links.setdefault(self.study_token, {})
            for old_study in list(_worker_links)[:-_MAX_STUDIES_PER_WORKER]:
                del _worker_links[old_study]
            curve_id = self.description["id"]
            if curve_id not in links:
                links[curve_id] = self._build_simulator()
            return links[curve_id]

    def _build_simulator(self) -> ChunkSimulator:
        if self.batch_size is None:
            order = self._encoder_order if self._needs_encoder_order else self._link_order
            decoder = self.decoder.build(self.code)
            return NativeLink(structure_of(self.code).interleaved(order), self.channel, decoder)
        require_sionna()
        prepare_worker()
        options = self.decoder.options
        if self.link is not None:
            return HostLink.from_user(self.link, self.code, options, self.batch_size, self.axis)
        return HostLink.built_in(
            self.code, self.channel, options, self.batch_size, self._needs_encoder_order
        )

    def __getstate__(self) -> dict[str, object]:
        state = {name: value for name, value in vars(self).items() if name != "_simulator"}
        return state | {"_is_copy": True}


def _hash(*parts: object) -> str:
    """Return the SHA-256 of some JSON values, in hexadecimal."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _sionna_precision() -> str:
    """Return Sionna's global precision, without loading Sionna."""
    module = sys.modules.get("sionna.phy.config")
    return "single" if module is None else module.config.precision
