"""The computation behind the `Decoder` blocks of both hosts, and the Keras `Decoder` layer."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._decoding.engines import NATIVE, SIONNA, Engine, engine_named
from ..._decoding.option_warnings import warn_of_unreachable_values
from ..._decoding.options import MAX_ITERATIONS, without_unused
from ..._decoding.settings import DecoderSettings
from ..._decoding.symbol_marginals import bits_per_point
from ..._support.caching import locked_cached_property
from ..._support.user_warnings import warn_user
from ..belief_propagation.channel_input import TensorPointMarginals
from ..host import DecoderResult, Host, transpose_state
from ..ops import Tensor
from .engine_fallback import (
    engine_to_run,
    engines_for_auto,
    options_with_usable_rule,
    warn_of_leaving_native_engine,
)
from .harq import HarqCombiner
from .logit_monitor import LogitMonitor
from .pipeline import DecodingPipeline
from .rate_matching import DecodingGraph, TransmittedCode
from .weight_layout import WeightLayout

#: A pipeline is stored under the bits per constellation point of the logits that it takes. This is
#: the key of one that takes the logits of single bits.
_BIT_LOGITS = 0
#: The options whose new value may leave others without a meaning.
OPTIONS_THAT_REPLACE_OTHERS = ("cn_update", "cn_schedule", "quantization")


class _FlatInput(NamedTuple):
    """A call's logits, with their leading dimensions flattened.

    Attributes:
        frames: The logits `[frames, length]`.
        shape_template: A tensor whose dimensions but the last are those leading dimensions.
        pipeline_key: The bits per constellation point of `frames`, or `_BIT_LOGITS`.
    """

    frames: Tensor
    shape_template: Tensor
    pipeline_key: int


class BlockDecoder:
    """A decoder with fixed options on a host's tensors.

    It checks a call's arguments, flattens the logits to frames, has a `DecodingPipeline` decode
    them, and shapes the results. Assigning an option of a block replaces its `BlockDecoder`.

    Args:
        host: The framework that the block runs on.
        transmitted: The code, and the order of its bits.
        given: The options that the user gave.
        group: The class of `_decoding/options.py` to which they must belong.

    Attributes:
        given: The options that the user gave, with any substitute for the rule.
        settings: All options, checked.
        options: The same as `settings.options`.
        active_engine: The engine that runs, which may stand in for the one that was asked for.
        prefers_native: Whether the native engine takes those calls from it that it can serve.
        output_length: The last dimension of the output: k or n.
        traced: Whether a graph has been traced that holds these options for good.
    """

    def __init__(
        self, host: Host, transmitted: TransmittedCode, given: Mapping[str, object], group: type
    ) -> None:
        self._host = host
        self._transmitted = transmitted
        self._group = group
        code = transmitted.structure
        self._n = code.n
        self._is_binary = code.field is None

        self.given = options_with_usable_rule(code, given, group)
        self.settings = settings = DecoderSettings(self.given, group)
        self.options = options = settings.options
        self.output_length = transmitted.code.k if options["return_infobits"] else code.n
        self.traced = False

        self._tensor_engine = engine_named(host.engine)
        is_double_precision = bool(host.epsilon < np.finfo(np.float32).eps)
        engines = self._usable_engines(is_double_precision)
        self.active_engine = engine = engines[-1]
        self.prefers_native = len(engines) > 1
        warn_of_unreachable_values(settings, code, engine, is_double_precision)
        self._takes_weights = engine.has_edge_weights and self._is_binary
        if options["return_state"]:
            self._require_resumable("return_state=True")

        self._base_edges = self.weight_layout.base_edges if settings.has_iteration_weights else None
        self._fixed_weights = None
        if settings.weights is not None and not options["weighted"]:
            self._fixed_weights = host.table(self.weight_layout.initial_values())
        #: The most iterations that a call may ask for.
        self._iteration_limit = MAX_ITERATIONS
        if settings.has_iteration_weights:
            self._iteration_limit = self.weight_layout.shape[1]

        self._harq_combiner = HarqCombiner(host, transmitted) if options["harq_mode"] else None
        self._monitor = None
        if options["input"] == "bit":
            self._monitor = LogitMonitor(transmitted.received_code(settings), settings)

        # The size of the constellation is only known from a call's shape, so the entries of these
        # four are built on demand. A decoder that does not expect `msg_v2c` has faster pipelines
        # that cannot take it, and builds further ones if it gets one all the same.
        self._expects_state = options["return_state"] or engine is SIONNA
        self._pipelines: dict[int, DecodingPipeline] = {}
        self._pipelines_for_unexpected_state: dict[int, DecodingPipeline] = {}
        self._preferred_native_pipelines: dict[int, DecodingPipeline] = {}
        self._points_to_bits: dict[int, TensorPointMarginals] = {}

        # Building the likeliest pipeline now also reports any error in the options now.
        key = _BIT_LOGITS
        if options["input"] == "symbol" and not self._is_binary:
            key = transmitted.bits_per_symbol or 1
        if self.prefers_native:
            self._build_preferred_native_pipeline(key)
        else:
            self._build_pipeline(key)

    def _usable_engines(self, is_double_precision: bool) -> tuple[Engine, ...]:
        """Return the engines that may serve a call, the fastest first, or refuse the options."""
        settings = self.settings
        code = self._transmitted.structure
        if not settings.has_auto_engine:
            engine = engine_to_run(settings, self._tensor_engine)
            settings.require(code, engine)
            if settings.engine is NATIVE and engine is not NATIVE:
                warn_of_leaving_native_engine(settings.sionna_only_option or "return_state", engine)
            return (engine,)
        engines = engines_for_auto(
            settings, self._smallest_graph, self._tensor_engine, is_double_precision
        )
        settings.require(code, engines[-1])
        threads = self.options["threads"]
        if threads is not None and NATIVE not in engines:
            warn_user(
                f"threads={threads} has no effect, since these options need "
                f"engine={engines[-1].name!r}; drop it"
            )
        return engines

    @locked_cached_property
    def _smallest_graph(self) -> DecodingGraph:
        return self._transmitted.smallest_graph(self.settings)

    @locked_cached_property
    def exposed_graph(self) -> DecodingGraph:
        """The graph whose edges a user sees: in `pcm`, `msg_v2c`, weights and callbacks."""
        return self._transmitted.exposed_graph(self.settings)

    @locked_cached_property
    def weight_layout(self) -> WeightLayout:
        """The layout of the weights of a binary code, trainable or fixed."""
        return WeightLayout(self.settings, self._smallest_graph, self.exposed_graph.code.matrix.nnz)

    def with_option(self, name: str, value: object) -> "BlockDecoder":
        """Return a decoder with one option changed, less those that this leaves no meaning."""
        given = self.given | {name: value}
        if name in OPTIONS_THAT_REPLACE_OTHERS:
            given = without_unused(given)
        return BlockDecoder(self._host, self._transmitted, given, self._group)

    def __call__(
        self,
        logits: object,
        weights: Tensor | None,
        num_iter: object = None,
        msg_v2c: object = None,
        rv: int | Sequence[int] | None = None,
    ) -> Tensor | tuple[Tensor, ...]:
        """Decode the arguments of a block's call, as the user gave them.

        Args:
            logits: `[..., n]`, or with `input="symbol"` `[..., points, 2^m]`. Under `harq_mode`, an
                axis of redundancy versions comes before those of a frame.
            weights: The block's edge weights, if it has any.
            num_iter: The number of iterations for this call, or None for that of the options.
            msg_v2c: The state that an earlier call returned, or None to start anew.
            rv: The redundancy versions, under `harq_mode`.

        Returns:
            The output. With `return_state` it is followed by `msg_v2c`, and with `return_status`
            by the iterations and the convergence flags, in a tuple.
        """
        host = self._host
        logit_tensor = host.real_tensor("logits", logits)
        host.refuse_nan("logits", logit_tensor)
        if host.fixes_options:
            self.traced = True
        frames, shape_template, key = self._flatten(logit_tensor, rv)
        if weights is not None and not self._takes_weights:
            raise ValueError(f"edge_weights need a binary code and engine={host.engine!r}")
        if msg_v2c is not None:
            self._require_resumable("msg_v2c")
        max_iterations: int | Tensor = self.options["num_iter"]
        if num_iter is not None:
            max_iterations = host.count("num_iter", num_iter, self._iteration_limit)

        def decode(frames: Tensor) -> DecoderResult:
            return self._decode_frames(frames, key, max_iterations, weights, msg_v2c)

        def decode_natively(frames: Tensor) -> DecoderResult:
            host.ahead(BlockDecoder._build_preferred_native_pipeline, self, key)
            return self._preferred_native_pipelines[key](frames, max_iterations, None, None)

        if self.prefers_native and weights is None and msg_v2c is None:
            if self.options["hard_out"]:  # Decisions have no gradient on any engine.
                frames = host.stop_gradient(frames)
            result = host.natively_if_possible(decode_natively, decode, frames)
        else:
            result = decode(frames)
        return self._shaped_outputs(result, shape_template)

    def _decode_frames(
        self,
        frames: Tensor,
        key: int,
        max_iterations: int | Tensor,
        weights: Tensor | None,
        msg_v2c: object,
    ) -> DecoderResult:
        """Decode `[frames, length]` on `active_engine`, or on the tensor engine for a state."""
        host = self._host
        if msg_v2c is None or self._expects_state:
            host.ahead(BlockDecoder._build_pipeline, self, key)
            pipeline = self._pipelines[key]
        else:
            host.ahead(BlockDecoder._build_pipeline_for_unexpected_state, self, key)
            pipeline = self._pipelines_for_unexpected_state[key]
        state = None
        if msg_v2c is not None:
            state = self._checked_state(msg_v2c, frames.shape[0], pipeline.state_length)

        if weights is None and self._fixed_weights is not None and not pipeline.is_native:
            weights = self._fixed_weights()
        return pipeline(frames, max_iterations, weights, state)

    def _require_resumable(self, argument: str) -> None:
        """Refuse a state if the v2c messages do not determine how decoding goes on."""
        if self.settings.quantization is not None:
            raise ValueError(
                f"{argument} cannot be combined with quantization, since saturated v2c messages "
                "do not determine the posteriors; drop one of the two"
            )
        if self.settings.has_iteration_weights:
            raise ValueError(
                f"{argument} cannot be combined with weights for each iteration, since the state "
                "does not say which iteration is next; drop it, or use weighted=True"
            )

    def _flatten(self, logits: Tensor, rv: int | Sequence[int] | None) -> _FlatInput:
        """Bring a call's logits into the form that a pipeline takes."""
        host = self._host
        if rv is not None and self._harq_combiner is None:
            raise ValueError(f"rv={rv!r} needs harq_mode=True")

        if self.options["input"] == "symbol":
            point_bits = bits_per_point(tuple(logits.shape), self._n)
            num_points = math.ceil(self._n / point_bits)
            frames = host.reshape(logits, [-1, num_points * 2**point_bits])
            shape_template = logits[..., 0]
            if not self._is_binary:
                return _FlatInput(frames, shape_template, point_bits)
            # A binary code can only use the marginals of single bits.
            host.ahead(BlockDecoder._build_points_to_bits, self, point_bits)
            logits = host.unflatten(self._points_to_bits[point_bits](frames), shape_template)

        if self._harq_combiner is not None:
            buffers, shape_template = self._harq_combiner(logits, rv)
            return _FlatInput(buffers, shape_template, _BIT_LOGITS)
        return _FlatInput(host.flatten("logits", logits, "n", self._n), logits, _BIT_LOGITS)

    def _checked_state(self, msg_v2c: object, num_frames: int | None, length: int) -> Tensor:
        """Return a user's `msg_v2c` as `[frames, length]`, or refuse another shape or a NaN."""
        host = self._host
        state = host.real_tensor("msg_v2c", msg_v2c)
        expected = (length, num_frames) if host.frames_last else (num_frames, length)
        found = tuple(state.shape)
        if not _shapes_can_match(found, expected):
            raise ValueError(
                f"msg_v2c must be None or a state of the shape {expected}, as a decoder of "
                f"this code returns it for these frames, not of the shape {found}"
            )
        host.refuse_nan("msg_v2c", state)
        return transpose_state(host, state)

    def _shaped_outputs(
        self, result: DecoderResult, shape_template: Tensor
    ) -> Tensor | tuple[Tensor, ...]:
        """Return what the options ask for, with the leading dimensions of the call's logits."""
        host = self._host
        outputs = [host.unflatten(result.output, shape_template)]
        if self.options["return_state"]:
            assert result.state is not None
            outputs.append(transpose_state(host, result.state))
        if self.options["return_status"]:
            assert result.converged is not None
            outputs.append(host.unflatten(result.iterations, shape_template))
            outputs.append(host.unflatten(result.converged, shape_template))
        return tuple(outputs) if len(outputs) > 1 else outputs[0]

    # The methods below make index tables. A call runs them through `Host.ahead`, outside any trace.

    def _build_pipeline(self, key: int) -> None:
        if key in self._pipelines:
            return
        has_edge_weights = self.options["weighted"] is True
        needs_all_edges = self._expects_state or has_edge_weights
        graph = self.exposed_graph if needs_all_edges else self._smallest_graph
        self._pipelines[key] = self._new_pipeline(
            key, graph, self.active_engine, with_state=self.options["return_state"]
        )

    def _build_preferred_native_pipeline(self, key: int) -> None:
        if key not in self._preferred_native_pipelines:
            self._preferred_native_pipelines[key] = self._new_pipeline(
                key, self._smallest_graph, NATIVE, with_state=False
            )

    def _build_pipeline_for_unexpected_state(self, key: int) -> None:
        """Build a pipeline that takes `msg_v2c`. It needs the tensor engine, and all edges."""
        if key in self._pipelines_for_unexpected_state:
            return
        if not self.active_engine.has_state:
            self.settings.require(self.exposed_graph.code, self._tensor_engine)
            warn_of_leaving_native_engine("msg_v2c", self._tensor_engine)
        self._pipelines_for_unexpected_state[key] = self._new_pipeline(
            key, self.exposed_graph, self._tensor_engine, with_state=True
        )

    def _new_pipeline(
        self, key: int, graph: DecodingGraph, engine: Engine, *, with_state: bool
    ) -> DecodingPipeline:
        return DecodingPipeline(
            self._host,
            graph,
            self.settings,
            engine,
            with_state=with_state,
            bits_per_point=None if key == _BIT_LOGITS else key,
            monitor=self._monitor,
            base_edges=self._base_edges,
        )

    def _build_points_to_bits(self, point_bits: int) -> None:
        if point_bits not in self._points_to_bits:
            self._points_to_bits[point_bits] = TensorPointMarginals(self._host, self._n, point_bits)


def _shapes_can_match(found: Sequence[int | None], expected: Sequence[int | None]) -> bool:
    """Return whether two shapes agree in all the sizes that are known while tracing."""
    if len(found) != len(expected):
        return False
    return all(a is None or b is None or a == b for a, b in zip(found, expected, strict=True))
