"""The table of check-node rules, which are the values of the option `cn_update`.

A rule computes a check node's c2v messages from its v2c messages. The table says what each rule
is called, what it applies to and which parameters it has. The checks of the options, their help
and the command line's flags follow from it.

To add a rule:

1. Here, add its name to `RuleName` and its row to `CHECK_NODE_RULES`. A new parameter goes into
   `RuleParameters`. Leave `SIONNA` out of its engines, unless Sionna's decoder has the rule.
2. Write its update in `_tensors/belief_propagation/check_node_updates.py`, and list it there.
3. Write its update in `native/binary/min_sum.py` if it works on LLRs, or in `sum_product.py` if
   on probabilities, and list it there.

An engine finds its update by `CheckNodeRule.implementation`, which raises for a missing one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from functools import partial
from typing import Annotated, Generic, Literal, TypedDict, TypeVar

from .._support import checks
from .engines import ALL_ENGINES, NATIVE, Engine
from .option_definition import MAX_LLR, Option, Sweep

#: The names and aliases in the table, for type checkers.
RuleName = Literal[
    "boxplus-phi",
    "boxplus",
    "minsum",
    "min",
    "offset-minsum",
    "normalized-minsum",
    "extended-minsum",
]

#: The largest LLR under sum-product. The likelihood ratio of twice this LLR still fits a float32.
MAX_SUM_PRODUCT_LLR = 40.0
#: The LLR at which a probability rounds to 1 in single precision: 24·ln 2.
FLOAT32_SATURATION_LLR = 16.6

_Implementation = TypeVar("_Implementation")


class MessageDomain(Enum):
    """The quantities on which a rule's arithmetic works."""

    #: Probabilities or their ratios, which variable nodes multiply. They need floating point.
    PROBABILITY = "probability"
    #: LLRs, which variable nodes add. They can also be held as integers.
    LLR = "LLR"


@dataclass(frozen=True, kw_only=True)
class CheckNodeRule:
    """One row of the table of check-node rules.

    Attributes:
        name: The value of `cn_update`, as results and stores keep it.
        summary: A few words on what it computes, for the option's help.
        domain: The quantities on which its arithmetic works.
        decodes_binary: Whether it is defined for codes over GF(2).
        decodes_nonbinary: Whether it is defined for codes over GF(q) with q > 2.
        engines: The engines that implement it.
        parameters: The options of `RuleParameters` that it reads. It refuses the others.
        aliases: Other names that users may give.
        saturates_in_float32: Whether its binary c2v messages stop at `FLOAT32_SATURATION_LLR`
            in single precision, whatever `llr_max` is.
    """

    name: str
    summary: str
    domain: MessageDomain
    decodes_binary: bool
    decodes_nonbinary: bool
    engines: tuple[Engine, ...]
    parameters: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    saturates_in_float32: bool = False

    @property
    def max_llr(self) -> float:
        """The largest `llr_max` that its messages can hold."""
        return MAX_SUM_PRODUCT_LLR if self.domain is MessageDomain.PROBABILITY else MAX_LLR

    @property
    def is_binary_min_sum(self) -> bool:
        """Whether it is plain, offset or normalized min-sum."""
        return self.domain is MessageDomain.LLR and self.decodes_binary

    def decodes(self, field_order: int) -> bool:
        """Return whether it is defined for codes over the field with this many elements."""
        return self.decodes_binary if field_order == 2 else self.decodes_nonbinary

    def implementation(self, by_rule_name: Mapping[str, _Implementation]) -> _Implementation:
        """Return this rule's entry in an engine's table of updates. No other rule stands in."""
        if self.name not in by_rule_name:
            raise NotImplementedError(
                f"this engine has no update for cn_update={self.name!r}, "
                f"only for {', '.join(map(repr, by_rule_name))}"
            )
        return by_rule_name[self.name]


CHECK_NODE_RULES = (
    CheckNodeRule(
        name="boxplus-phi",
        summary="sum-product",
        domain=MessageDomain.PROBABILITY,
        decodes_binary=True,
        decodes_nonbinary=True,
        engines=ALL_ENGINES,
    ),
    CheckNodeRule(
        name="boxplus",
        summary="sum-product by the tanh rule",
        domain=MessageDomain.PROBABILITY,
        decodes_binary=True,
        decodes_nonbinary=True,
        engines=ALL_ENGINES,
        saturates_in_float32=True,
    ),
    CheckNodeRule(
        name="minsum",
        summary="min-sum",
        domain=MessageDomain.LLR,
        decodes_binary=True,
        decodes_nonbinary=False,
        engines=ALL_ENGINES,
        aliases=("min",),
    ),
    CheckNodeRule(
        name="offset-minsum",
        summary="min-sum minus an offset",
        domain=MessageDomain.LLR,
        decodes_binary=True,
        decodes_nonbinary=False,
        engines=ALL_ENGINES,
        parameters=("offset",),
    ),
    CheckNodeRule(
        name="normalized-minsum",
        summary="min-sum times a scale",
        domain=MessageDomain.LLR,
        decodes_binary=True,
        decodes_nonbinary=False,
        engines=ALL_ENGINES,
        parameters=("scale",),
    ),
    CheckNodeRule(
        name="extended-minsum",
        summary="min-sum over GF(q) on truncated messages",
        domain=MessageDomain.LLR,
        decodes_binary=False,
        decodes_nonbinary=True,
        engines=(NATIVE,),
        parameters=("list_size", "offset"),
    ),
)


class RuleParameters(TypedDict, Generic[Sweep], total=False):
    """The options that belong to particular rules. Under any other rule they are None."""

    offset: Annotated[
        float | Sweep | None,
        Option(
            0.5,
            partial(checks.real, low=0, high=MAX_LLR),
            "The amount that offset-minsum subtracts from the magnitude of a check-to-variable "
            "message. extended-minsum adds it to the last LLR of a list, to get the LLR of the "
            "values outside the list.",
        ),
    ]
    scale: Annotated[
        float | Sweep | None,
        Option(
            0.75,
            partial(checks.positive, high=1),
            "The factor by which normalized-minsum multiplies a check-to-variable message.",
        ),
    ]
    list_size: Annotated[
        int | Sweep | None,
        Option(
            None,
            partial(checks.integer, low=1, high=256),
            "How many of the q values extended-minsum keeps in a message. If it is not set, "
            "2.5·√q are kept, which is 20 of 64.",
        ),
    ]


def find_rule(cn_update: object) -> CheckNodeRule | None:
    """Return the rule with this name or alias, or None for anything else, such as a function."""
    if isinstance(cn_update, str):
        for rule in CHECK_NODE_RULES:
            if cn_update == rule.name or cn_update in rule.aliases:
                return rule
    return None


def rule_named(name: object) -> CheckNodeRule:
    """Return the rule with this name or alias, or raise a ValueError that lists the names."""
    rule = find_rule(name)
    if rule is None:
        names = ", ".join(repr(known.name) for known in CHECK_NODE_RULES)
        raise ValueError(f"cn_update must be one of {names}, not {name!r}")
    return rule


def rules_with_parameter(option_name: str) -> list[CheckNodeRule]:
    """Return the rules that read this option as a parameter. Most options belong to none."""
    return [rule for rule in CHECK_NODE_RULES if option_name in rule.parameters]


def rules_help() -> str:
    """Return the help of the option `cn_update`, which lists the rules."""
    listed = ", ".join(f"{rule.name} ({rule.summary})" for rule in CHECK_NODE_RULES)
    return f"The check-node rule: {listed}."
