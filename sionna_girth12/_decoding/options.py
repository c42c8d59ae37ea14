"""The decoder's options. Each is defined once, with its type, default, check and help.

The options come in groups, which are `TypedDict` classes, so that type checkers know the keywords
of each public entry point. Signatures, docstrings, the attributes of blocks and layers, and the
command line's flags all follow from these classes. The parameters of particular check-node rules
are defined with the rules, in `check_node_rules.py`.
"""

import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Annotated, Generic, Literal, Never, TypedDict, get_args, get_type_hints

import numpy as np
from numpy.typing import ArrayLike

from .._channel.demapping import Demapping
from .._support import checks
from .._support.threads import MAX_THREADS
from .check_node_rules import (
    RuleName,
    RuleParameters,
    find_rule,
    rule_named,
    rules_help,
    rules_with_parameter,
)
from .engines import AUTO, EngineName, engine_named, installed_tensor_engine, usable_engines
from .layer_order import LayerOrderName, checked_layer_order
from .message_formats import MessageType
from .option_definition import MAX_LLR, Custom, Option, OptionCheck, Sweep
from .osd_limits import MAX_ORDER
from .quantization import Quantization, checked_quantization
from .weights import Weights

ScheduleName = Literal["flooding", "layered"]
Callback = Callable[..., object]

MAX_ITERATIONS = 1_000_000
#: The default of `llr_max`, which is also Sionna's.
DEFAULT_LLR_MAX = 20.0
#: The options that have no meaning beside `quantization`, which sets the whole arithmetic.
REPLACED_BY_QUANTIZATION = ("llr_max", "message_type")
#: This many hexadecimal digits of their digest identify trained weights in results and stores.
_WEIGHTS_DIGEST_LENGTH = 12


def _one_of(literal_type: object) -> OptionCheck:
    """Return a check that accepts the values of a `Literal` type."""

    def check(name: str, value: object) -> object:
        checks.one_of(name, value, get_args(literal_type))
        return value

    return check


def _or_none(check: OptionCheck, none_means: object = None) -> OptionCheck:
    """Return a check that also accepts None, and turns it into `none_means`."""
    return lambda name, value: none_means if value is None else check(name, value)


def _or_custom_update(check: OptionCheck) -> OptionCheck:
    """Return a check that also accepts Sionna's other node updates: a function, or "identity"."""

    def block_check(name: str, value: object) -> object:
        is_identity = isinstance(value, str) and value == "identity"
        return value if is_identity or callable(value) else check(name, value)

    return block_check


def _check_rule(name: str, value: object) -> str:
    """Accept the name or an alias of a check-node rule, and return its name."""
    return rule_named(value).name


def _check_engine(name: str, value: object) -> str:
    """Accept the name of an engine that runs under the installed Sionna, or "auto"."""
    engine = engine_named(value)
    if engine not in usable_engines():
        raise ValueError(
            f"{name}={value!r} needs Sionna {engine.sionna_version}; "
            f"with the installed one, use {name}={installed_tensor_engine().name!r}"
        )
    return AUTO if value == AUTO else engine.name


def _check_block_schedule(name: str, value: object) -> object:
    """Accept the name of a schedule, or Sionna's array of the check nodes of each step."""
    if isinstance(value, str):
        return _one_of(ScheduleName)(name, value)
    steps = checks.integer_array(name, value)
    if steps.ndim != 2 or not steps.size or steps.min() < 0:
        raise ValueError(
            f"{name} must be 'flooding', 'layered' or row numbers of the shape [steps, checks], "
            f"not {np.array2string(steps):.60}"
        )
    return steps


def _check_callbacks(name: str, value: object) -> tuple[Callback, ...] | None:
    """Accept one callable or a list of them. An empty list counts as None."""
    callbacks = [value] if callable(value) else value
    if not isinstance(callbacks, list | tuple) or not all(map(callable, callbacks)):
        raise TypeError(f"{name} must be a list of callables, not {value!r:.60}")
    return tuple(callbacks) or None


def _layer_order_text(order: str | tuple[int, ...]) -> str:
    """Return the name of a layer order, or its layers as a text such as "2,0,1"."""
    return order if isinstance(order, str) else ",".join(map(str, order))


def _holds_numbers(value: object) -> bool:
    """Return whether a list is the numbers of one value, and not a sweep over such values."""
    return isinstance(value, Sequence) and any(isinstance(item, numbers.Real) for item in value)


def _check_weights(name: str, value: object) -> Weights:
    """Accept trained weights, the path of their file, or the dictionary that the file holds."""
    if isinstance(value, Weights):
        return value
    if isinstance(value, str | os.PathLike):
        return Weights.load(value)
    if isinstance(value, Mapping):
        return Weights.from_document(dict(value))
    raise TypeError(
        f"{name} must be what a decoder's export_weights() returns, or the path of its file, "
        f"not {value!r:.60}"
    )


def _check_weighted(name: str, value: object) -> bool | str:
    if not isinstance(value, str):
        return checks.flag(name, value)
    if value != "iteration":
        raise ValueError(f"{name} must be True, False or 'iteration', not {value!r}")
    return value


class _IterationOptions(TypedDict, Generic[Sweep, Custom], total=False):
    """The options of belief propagation that every check-node rule has."""

    cn_update: Annotated[
        RuleName | Sweep | Custom,
        Option("boxplus-phi", _check_rule, rules_help(), _or_custom_update(_check_rule)),
    ]
    cn_schedule: Annotated[
        ScheduleName | Sweep | Custom,
        Option(
            "flooding",
            _one_of(ScheduleName),
            "The order of the check-node updates: flooding or layered.",
            _check_block_schedule,
        ),
    ]
    num_iter: Annotated[
        int | Sweep,
        Option(
            20,
            partial(checks.integer, high=MAX_ITERATIONS),
            "The number of iterations, or with early stopping their maximum.",
        ),
    ]
    llr_max: Annotated[
        float | Sweep | None,
        Option(
            DEFAULT_LLR_MAX,
            _or_none(checks.positive, none_means=MAX_LLR),
            "The magnitude at which channel LLRs, messages and output are clipped.",
        ),
    ]
    early_stop: Annotated[
        bool | Sweep,
        Option(
            False, checks.flag, "Stop decoding a frame once an iteration satisfies all its checks."
        ),
    ]


class AlgorithmOptions(_IterationOptions[Sweep, Custom], RuleParameters[Sweep], total=False):
    """The options that affect the decisions. Those that are not None identify a stored curve."""

    message_type: Annotated[
        MessageType | Sweep | None,
        Option(
            "float32",
            _or_none(_one_of(MessageType), none_means="float32"),
            "The native engine's arithmetic: float32, int16 or int8 (for min-sum), "
            "or float64 (for non-binary codes).",
        ),
    ]
    osd: Annotated[
        int | Sweep | None,
        Option(
            None,
            _or_none(partial(checks.integer, high=MAX_ORDER)),
            "The order of ordered-statistics decoding for frames that do not converge, "
            "on the native engine.",
        ),
    ]
    quantization: Annotated[
        Quantization | str | Sequence[float] | Sweep | None,
        Option(
            None,
            _or_none(checked_quantization),
            "Decode with bit-true min-sum. The four numbers are the LLR of one step, and the bit "
            "widths of channel values, messages and posteriors, as in 0.5,5,5,7.",
            to_json=str,
            is_one_value=_holds_numbers,
            metavar="step,c,m,p",
        ),
    ]
    layer_order: Annotated[
        LayerOrderName | Sequence[int] | Sweep | None,
        Option(
            None,
            _or_none(checked_layer_order),
            "The order of the layered schedule: natural, reversed, optimized, or a list of block "
            "rows such as 2,0,1.",
            to_json=_layer_order_text,
            is_one_value=_holds_numbers,
            metavar="name|rows",
        ),
    ]
    weights: Annotated[
        Weights | str | os.PathLike[str] | Sweep | None,
        Option(
            None,
            _or_none(_check_weights),
            "Trained weights that a decoder of this code has exported, or the file that holds "
            "them.",
            to_json=Weights.to_document,
            to_description=lambda weights: f"weights:{weights.digest[:_WEIGHTS_DIGEST_LENGTH]}",
            metavar="file",
        ),
    ]


class _AlgorithmAndEngineOptions(AlgorithmOptions[Sweep, Custom], total=False):
    """The options of the algorithm, and the choice of the engine that runs it."""

    engine: Annotated[
        EngineName | Literal["auto"] | Sweep,
        Option(
            installed_tensor_engine().name,
            _check_engine,
            "The implementation that decodes: native (CPU, fastest), tensorflow or torch "
            "(gradients, any device), sionna, or auto (native wherever it can run).",
        ),
    ]


class _CallOptions(TypedDict, total=False):
    """The options that say what a call takes and returns, and how many threads it uses."""

    input: Annotated[
        Demapping,
        Option(
            "bit",
            _one_of(Demapping),
            'What the logits are for: "bit" for bits, `[..., n]`, or "symbol" for constellation '
            "points, `[..., ⌈n/m⌉, 2^m]`.",
        ),
    ]
    hard_out: Annotated[
        bool, Option(True, checks.flag, "Whether to return hard decisions instead of logits.")
    ]
    return_infobits: Annotated[
        bool,
        Option(
            True,
            checks.flag,
            "Whether to return the k message bits instead of the n transmitted bits.",
        ),
    ]
    return_status: Annotated[
        bool, Option(False, checks.flag, "Whether to return `(output, iterations, converged)`.")
    ]
    threads: Annotated[
        int | None,
        Option(
            None,
            _or_none(partial(checks.integer, low=1, high=MAX_THREADS)),
            "The number of threads of the native engine; by default one for each core.",
        ),
    ]


class _TrainingOptions(TypedDict, total=False):
    """The options of a decoder with trainable weights."""

    weighted: Annotated[
        bool | Literal["iteration"],
        Option(
            False,
            _check_weighted,
            "True multiplies each check-to-variable message by its entry in `edge_weights`. "
            '"iteration" gives min-sum a trainable scale and offset for each iteration and '
            "base-graph edge.",
        ),
    ]


class StudyOptions(_AlgorithmAndEngineOptions[Sweep, Never]):
    """The decoder options of `simulate` and `error_floor`."""


class DecodeOptions(AlgorithmOptions[Never, Never], _CallOptions):
    """The options of `Code.decode`."""


class LayerOptions(StudyOptions[Never], _CallOptions, _TrainingOptions):
    """The options of the Keras layer."""


class BlockOptions(
    _AlgorithmAndEngineOptions[Never, Callback | ArrayLike],
    _CallOptions,
    _TrainingOptions,
    total=False,
):
    """The options of the Sionna blocks. They include those of every other group."""

    return_state: Annotated[
        bool,
        Option(
            False,
            checks.flag,
            "Whether to also return `msg_v2c`, from which a later call can resume.",
        ),
    ]
    vn_update: Annotated[
        Literal["sum", "identity"] | Callback,
        Option(
            "sum",
            _or_custom_update(_one_of(Literal["sum"])),
            "The variable-node update: sum, identity or a function, as in Sionna.",
        ),
    ]
    v2c_callbacks: Annotated[
        Sequence[Callback] | Callback | None,
        Option(
            None,
            _or_none(_check_callbacks),
            "Functions to call on the variable-to-check messages, as in Sionna.",
        ),
    ]
    c2v_callbacks: Annotated[
        Sequence[Callback] | Callback | None,
        Option(
            None,
            _or_none(_check_callbacks),
            "Functions to call on the check-to-variable messages, as in Sionna.",
        ),
    ]
    harq_mode: Annotated[
        bool,
        Option(False, checks.flag, "Whether to combine the redundancy versions `rv` of a 5G code."),
    ]
    prune_pcm: Annotated[
        bool,
        Option(
            True,
            checks.flag,
            "Whether to leave the checks of a 5G code's untransmitted parity bits out of `pcm`.",
        ),
    ]


@cache
def options_of(group: type) -> dict[str, Option]:
    """Return the options of a group by name, in the order of their definition."""
    hints = get_type_hints(group, include_extras=True)
    return {name: hint.__metadata__[0] for name, hint in hints.items()}


def value_type(name: str) -> type:
    """Return the type that a command line gives for an option: bool, int, float or str.

    That is the first member of the option's union, or the type of its first literal value. An
    option with a `metavar` parses a text by itself.
    """
    if options_of(LayerOptions)[name].metavar is not None:
        return str
    first = get_type_hints(LayerOptions)[name]
    while get_args(first):
        first = get_args(first)[0]
    return first if isinstance(first, type) else type(first)


def refuse_unknown_options(given: Mapping[str, object], group: type) -> None:
    """Raise TypeError for the first name that is not an option of `group`."""
    known = options_of(group)
    for name in given:
        if name not in known:
            raise TypeError(f"{name!r} is not a decoder option; these are: {', '.join(known)}")


def checked_options(given: Mapping[str, object], group: type) -> dict[str, object]:
    """Return a value for every option of `group`: the checked one if given, else the default.

    A parameter of another check-node rule than the chosen one is None. Whether the other options
    go together is for `DecoderSettings` to check.

    Raises:
        TypeError: If a name is no option of the group, or a value has the wrong type.
        ValueError: If a value is out of range, or is given for a parameter of another rule.
    """
    refuse_unknown_options(given, group)
    checked: dict[str, object] = {}
    for name, option in options_of(group).items():
        if name in options_of(RuleParameters):
            # `cn_update` is the first option of every group, so it has been checked by now.
            checked[name] = _checked_parameter(name, option, given.get(name), checked["cn_update"])
        elif name not in given:
            checked[name] = option.default
        elif group is BlockOptions and option.block_check is not None:
            checked[name] = option.block_check(name, given[name])
        else:
            checked[name] = option.check(name, given[name])
    return checked


def without_other_rules(given: Mapping[str, object]) -> dict[str, object]:
    """Return the options less the parameters that their check-node rule does not have."""
    return {
        name: value
        for name, value in given.items()
        if not _belongs_to_other_rules(name, given.get("cn_update"))
    }


def without_unused(given: Mapping[str, object]) -> dict[str, object]:
    """Return the options less those that the others leave without a meaning.

    Those are the parameters of other check-node rules, a layer order under flooding, and what
    `quantization` replaces. A sweep gives such an option only to the decoders that can use it.
    """
    unused: list[str] = []
    schedule = given.get("cn_schedule")
    if not (isinstance(schedule, str) and schedule == "layered"):
        unused.append("layer_order")
    if given.get("quantization") is not None:
        unused += REPLACED_BY_QUANTIZATION
    return {name: value for name, value in without_other_rules(given).items() if name not in unused}


def sweep_values(name: str, value: object) -> list[object]:
    """Return the values over which a study sweeps an option: those of a list, or just `value`."""
    if not isinstance(value, list | tuple | range):
        return [value]
    option = options_of(BlockOptions).get(name)
    if option is not None and option.is_one_value is not None and option.is_one_value(value):
        return [value]
    return list(value)


def described_options(arguments: Mapping[str, object]) -> dict[str, object]:
    """Return a decoder's options as results, labels and the identities of curves have them.

    `arguments` are those of `DecoderSettings.arguments`. Bulky values, which are trained weights,
    give way to a digest. So the result identifies the decoder, but cannot always build it.
    """
    described = dict(arguments)
    for name, option in options_of(BlockOptions).items():
        if option.to_description is not None and arguments.get(name) is not None:
            described[name] = option.to_description(option.check(name, arguments[name]))
    return described


def _checked_parameter(name: str, option: Option, value: object, cn_update: object) -> object:
    """Return the value of a rule's parameter. A `value` of None counts as not given."""
    if not _belongs_to_other_rules(name, cn_update):
        return option.default if value is None else option.check(name, value)
    if value is not None:
        rule_names = " or ".join(repr(rule.name) for rule in rules_with_parameter(name))
        raise ValueError(f"{name}={value!r} needs cn_update={rule_names}, not {cn_update!r}")
    return None


def _belongs_to_other_rules(option_name: str, cn_update: object) -> bool:
    """Return whether the option is a parameter of some rules, and `cn_update` is none of them."""
    rules = rules_with_parameter(option_name)
    return bool(rules) and find_rule(cn_update) not in rules
