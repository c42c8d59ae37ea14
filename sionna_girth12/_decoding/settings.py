"""`DecoderSettings`: a decoder's checked options, and the checks of which go together."""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import cast

from .._encoding.structure import Structure
from .._support import checks
from .check_node_rules import CHECK_NODE_RULES, CheckNodeRule, MessageDomain, find_rule
from .engines import AUTO, NATIVE, Engine, engine_named, usable_engines
from .message_formats import FIXED_POINT_FORMATS
from .option_definition import MAX_LLR
from .options import (
    REPLACED_BY_QUANTIZATION,
    AlgorithmOptions,
    BlockOptions,
    LayerOptions,
    checked_options,
    options_of,
)
from .osd_limits import require_within_osd_limits
from .quantization import Quantization
from .weights import Weights

_DEFAULT_OPTIONS = checked_options({}, BlockOptions)
#: The most values that the messages of one frame may have on a tensor engine.
_MAX_TENSOR_MESSAGE_VALUES = 2 * checks.MAX_ONES
#: The options that only some engines have, each with the attribute of `Engine` that tells.
_CAPABILITY_FOR_OPTION = {
    "message_type": attrgetter("has_message_types"),
    "threads": attrgetter("has_threads"),
    "osd": attrgetter("has_osd"),
    "weighted": attrgetter("has_edge_weights"),
    "weights": attrgetter("has_fixed_weights"),
    "quantization": attrgetter("has_quantization"),
}


class DecoderSettings:
    """The values of all decoder options, as the engines read them.

    Args:
        given: The options that the user gave. The others take their defaults.
        group: The class of `options.py` to which the given options must belong.

    Attributes:
        options: The value of every option, by name.
        rule: The check-node rule, or None if `cn_update` is a function or "identity".
        engine: The engine that was asked for. A block may have to run another.
        has_auto_engine: Whether `engine="auto"` was given. `engine` is then the native one.
        layered: Whether the schedule is the layered one.
        requested_llr_max: `llr_max` as the user gave it, with `MAX_LLR` for None.
        llr_max: The magnitude at which LLRs are clipped: the requested one, or the largest
            that the rule can hold. `options` has this value too. Under `quantization` it is the
            LLR of the largest posterior, and `options` has None.
        offset: What min-sum subtracts, in c2v = scale·min − offset; 0 if the rule has none.
        scale: The factor in that equation; 1 if the rule has none.
        message_type: The name of the NumPy type of the native engine's messages. Under
            `quantization` it is the narrowest that holds a posterior.
        fixed_point: The format of those messages if `message_type` asks for integers, else None.
        quantization: The format of bit-true min-sum, or None.
        weights: The trained weights to decode with, or None.
        replaced_parameters: A given `offset` or `scale` whose place those weights take, by name.
            `options` has None for it.
        sionna_only_option: Words for a given option that only Sionna's engine has, or "".

    Raises:
        TypeError: If a name is no option of the group, or a value has the wrong type.
        ValueError: If a value is out of range, or does not go with the check-node rule.
    """

    def __init__(self, given: Mapping[str, object], group: type = LayerOptions) -> None:
        options = cast(BlockOptions, _DEFAULT_OPTIONS | checked_options(given, group))
        self.options = options
        self.rule = find_rule(options["cn_update"])
        self.engine = engine_named(options["engine"])
        self.has_auto_engine = options["engine"] == AUTO
        schedule = options["cn_schedule"]
        self.layered = isinstance(schedule, str) and schedule == "layered"

        self.requested_llr_max = options["llr_max"] or MAX_LLR
        largest_llr = MAX_LLR if self.rule is None else self.rule.max_llr
        self.llr_max = min(self.requested_llr_max, largest_llr)
        options["llr_max"] = self.llr_max

        self.weights = cast(Weights | None, options["weights"])
        self.replaced_parameters: dict[str, object] = {}
        if self.weights is not None and self.weights.kind == "iteration":
            self.replaced_parameters = {
                name: given[name] for name in ("offset", "scale") if given.get(name) is not None
            }
            options["offset"] = options["scale"] = None

        self.offset = options["offset"] or 0.0
        self.scale = options["scale"] or 1.0
        self.message_type = str(options["message_type"])
        self.fixed_point = FIXED_POINT_FORMATS.get(self.message_type)
        self.quantization = cast(Quantization | None, options["quantization"])
        self.sionna_only_option = self._find_sionna_only_option()
        if self.quantization is not None:
            self._adopt_quantization(self.quantization, given)
        self._require_consistent_options()

    @property
    def sum_product(self) -> bool:
        """Whether the rule is a form of sum-product, which works on probabilities."""
        return self.rule is not None and self.rule.domain is MessageDomain.PROBABILITY

    @property
    def has_iteration_weights(self) -> bool:
        """Whether each iteration has scales and offsets of its own, trainable or fixed."""
        has_fixed_ones = self.weights is not None and self.weights.kind == "iteration"
        return has_fixed_ones or self.options["weighted"] == "iteration"

    @property
    def steps_per_llr(self) -> float:
        """The value of a native min-sum message that stands for an LLR of 1."""
        if self.quantization is not None:
            return 1 / self.quantization.step
        return 1 if self.fixed_point is None else self.fixed_point.steps_per_llr

    @property
    def built_in_rule(self) -> CheckNodeRule:
        """The check-node rule, for an engine that cannot run a user's function in its place."""
        if self.rule is None:
            raise ValueError(f"cn_update={self.options['cn_update']!r} needs engine='sionna'")
        return self.rule

    def arguments(self, group: type = AlgorithmOptions) -> dict[str, object]:
        """Return the options of `group` that are not None. They give these settings again.

        But for the functions and arrays of a block, they are values that JSON can hold.
        """
        values: Mapping[str, object] = self.options
        return {
            name: values[name] if option.to_json is None else option.to_json(values[name])
            for name, option in options_of(group).items()
            if values[name] is not None
        }

    def require_weights_for(self, num_iter: int) -> None:
        """Refuse more iterations than the trained weights have."""
        trained = None if self.weights is None else self.weights.num_iter
        if trained is not None and num_iter > trained:
            raise ValueError(
                f"num_iter={num_iter} is more than the weights were trained for; "
                f"use num_iter={trained} or less"
            )

    def probability_floor(self, order: int, epsilon: float) -> float:
        """Return the smallest probability that a message over GF(order) may hold.

        That is exp(−llr_max), but at most half the uniform probability. It is never below the
        rounding error of the Walsh-Hadamard transform, in floats of precision `epsilon`.
        """
        clipping_floor = min(math.exp(-self.llr_max), 0.5 / order)
        return max(clipping_floor, epsilon / order)

    def require(self, code: Structure, engine: Engine | str, fillers: int = 0) -> None:
        """Raise a ValueError unless this engine can decode this code with these settings.

        Args:
            code: The code, with or without repetition symbols.
            engine: The engine that is going to run, or its name.
            fillers: The number of the code's columns that are known to be 0.
        """
        if not isinstance(engine, Engine):
            engine = engine_named(engine)
        code = code.mother
        if code.field is None:
            self._require_meaning_for_binary_code(code)
        else:
            self._require_meaning_for_nonbinary_code(code, engine)
        if engine.is_tensor_engine and code.matrix.nnz * code.order > _MAX_TENSOR_MESSAGE_VALUES:
            raise ValueError(
                f"{code.name} has {code.matrix.nnz:,} messages of {code.order} values, past the "
                f"limit of {_MAX_TENSOR_MESSAGE_VALUES:,} values for a frame"
            )
        self._require_capabilities(engine)
        osd_order = self.options["osd"]
        if osd_order is not None:
            rows = code.pcm.shape[0]
            columns = code.columns - fillers
            require_within_osd_limits(code.name, osd_order, rows, columns, k=columns - rows)

    def _adopt_quantization(self, quantization: Quantization, given: Mapping[str, object]) -> None:
        """Let the format set the arithmetic, and refuse the options that contradict it."""
        self._require_binary_min_sum(f"quantization='{quantization}'")
        for name in REPLACED_BY_QUANTIZATION:
            if given.get(name) is not None:
                raise ValueError(
                    f"{name}={given[name]!r} has no meaning together with "
                    f"quantization='{quantization}', whose widths set the arithmetic and all its "
                    "limits; drop one of the two"
                )
        quantization.offset_steps(self.offset)
        self.options["llr_max"] = None
        self.options["message_type"] = None
        self.llr_max = quantization.max_posterior * quantization.step
        self.requested_llr_max = MAX_LLR
        self.message_type = "int8" if quantization.posterior_bits <= 8 else "int16"

    def _require_consistent_options(self) -> None:
        """Refuse the combinations of options that have no meaning for any code."""
        options = self.options
        if self.fixed_point is not None and self.sum_product:
            raise ValueError(
                f"message_type={self.message_type!r} needs a min-sum rule, "
                f"not {options['cn_update']!r}"
            )
        if self.message_type == "float64" and self.rule and not self.rule.decodes_binary:
            raise ValueError(
                f"message_type='float64' is for sum-product; cn_update={self.rule.name!r} "
                "takes 'float32', 'int16' or 'int8'"
            )
        if options["layer_order"] is not None and not self.layered:
            raise ValueError(
                f"layer_order={options['layer_order']!r:.60} needs cn_schedule='layered'"
            )
        if self.has_iteration_weights:
            subject = "weighted='iteration'" if self.weights is None else "weights= by iteration"
            self._require_binary_min_sum(subject)
        if self.weights is not None and self.fixed_point is not None:
            raise ValueError(
                f"weights= cannot be combined with message_type={self.message_type!r}; use "
                "message_type='float32', or quantization= for integers"
            )
        self.require_weights_for(options["num_iter"])

    def _require_binary_min_sum(self, subject: str) -> None:
        if self.rule is None or not self.rule.is_binary_min_sum:
            names = (repr(rule.name) for rule in CHECK_NODE_RULES if rule.is_binary_min_sum)
            raise ValueError(
                f"{subject} needs cn_update={' or '.join(names)}, not {self.options['cn_update']!r}"
            )

    def _find_sionna_only_option(self) -> str:
        options = self.options
        if self.rule is None:
            return "this cn_update"
        if not isinstance(options["cn_schedule"], str):
            return "an array for cn_schedule"
        if options["vn_update"] != "sum":
            return "this vn_update"
        if options["v2c_callbacks"] is not None:
            return "v2c_callbacks"
        if options["c2v_callbacks"] is not None:
            return "c2v_callbacks"
        return ""

    def _require_capabilities(self, engine: Engine) -> None:
        """Refuse the rule or an option if the engine lacks it."""
        if self.rule is not None and engine not in self.rule.engines:
            capable = [other for other in usable_engines() if other in self.rule.engines]
            raise self._wrong_engine("cn_update", capable, engine)
        for name, has_option in _CAPABILITY_FOR_OPTION.items():
            is_used = self.options.get(name) not in (None, _DEFAULT_OPTIONS[name])
            if name == "threads" and self.has_auto_engine:
                continue  # It holds for those calls that the native engine serves.
            if is_used and not has_option(engine):
                capable = [other for other in usable_engines() if has_option(other)]
                raise self._wrong_engine(name, capable, engine)
        if self.options["early_stop"] and not engine.has_early_stop:
            remedy = "use another engine"
            if self.sionna_only_option:
                remedy = f"drop that, or {self.sionna_only_option}"
            raise ValueError(f"Sionna's decoder has no early_stop; {remedy}")

    def _wrong_engine(self, name: str, capable: list[Engine], engine: Engine) -> ValueError:
        """Return the error for an option that the `capable` engines have, but `engine` lacks."""
        capable_names = " or ".join(repr(other.name) for other in capable)
        cause = f"not {engine.name!r}"
        if self.engine is NATIVE and NATIVE in capable:
            # The user did ask for the native engine, and another option made the block leave it.
            cause = f"which lacks {self.sionna_only_option or 'return_state and msg_v2c'}"
        return ValueError(
            f"{name}={self.options.get(name)!r} needs engine={capable_names}, {cause}"
        )

    def _require_meaning_for_binary_code(self, code: Structure) -> None:
        if self.rule is not None and not self.rule.decodes_binary:
            raise ValueError(
                f"cn_update={self.rule.name!r} is for non-binary codes, and {code.name} is "
                f"binary; use {_names_of_rules_for(code)}"
            )
        if self.message_type == "float64":
            raise ValueError(
                f"message_type='float64' is for non-binary codes, and {code.name} is binary; "
                "drop it, since cn_update='boxplus-phi' is accurate up to llr_max in float32"
            )

    def _require_meaning_for_nonbinary_code(self, code: Structure, engine: Engine) -> None:
        def no_meaning(option: str, other_remedy: str = "") -> ValueError:
            return ValueError(
                f"{option} has no meaning for {code.name}, a code over GF({code.order}): "
                f"{other_remedy}take a binary code, as field=2 gives in Encoder(k, n) and "
                "design_code"
            )

        if self.sionna_only_option:
            raise no_meaning(self.sionna_only_option)
        if self.quantization is not None:
            raise no_meaning(f"quantization='{self.quantization}'")
        if self.weights is not None:
            raise no_meaning("weights=")
        rule = self.built_in_rule
        if not rule.decodes_nonbinary:
            raise no_meaning(f"cn_update={rule.name!r}", f"use {_names_of_rules_for(code)}, or ")
        if not engine.decodes_nonbinary:
            raise no_meaning(f"engine={engine.name!r}", "use another engine, or ")
        if self.options["weighted"]:
            raise no_meaning(f"weighted={self.options['weighted']!r}")
        list_size = self.options["list_size"]
        if list_size is not None and list_size > code.order:
            raise ValueError(
                f"list_size={list_size} is more than the {code.order} values of a symbol of "
                f"{code.name}; use list_size={code.order} or less"
            )


def _names_of_rules_for(code: Structure) -> str:
    """Return the names of the check-node rules that are defined for this code's field."""
    return " or ".join(repr(rule.name) for rule in CHECK_NODE_RULES if rule.decodes(code.order))
