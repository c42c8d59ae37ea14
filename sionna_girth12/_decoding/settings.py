"""The options of belief propagation, checked once for every engine."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .. import _checks as checks
from .._code import Code

ENGINES = ("tensorflow", "native", "sionna")
SUM_PRODUCT = ("boxplus-phi", "boxplus")
RULES = (*SUM_PRODUCT, "minsum", "offset-minsum", "normalized-minsum")
SCHEDULES = ("flooding", "layered")
MESSAGE_TYPES = ("float32", "int16", "int8")
MAX_ITERATIONS = 1_000_000
MAX_LLR = 1e6
#: A likelihood ratio of twice this many nats still fits a float32.
MAX_SUM_PRODUCT_LLR = 40.0


@dataclass(frozen=True)
class Settings:
    """`offset` and `scale` are 0 and 1 for the rules that do not use them."""

    cn_update: str
    cn_schedule: str
    num_iter: int
    llr_max: float
    early_stop: bool
    offset: float
    scale: float
    message_type: str

    @classmethod
    def checked(
        cls,
        cn_update: Any = "boxplus-phi",
        cn_schedule: Any = "flooding",
        num_iter: Any = 20,
        llr_max: Any = 20.0,
        early_stop: Any = False,
        offset: Any = None,
        scale: Any = None,
        message_type: Any = None,
        **unknown: Any,
    ) -> "Settings":
        for name in unknown:
            known = ", ".join(field.name for field in fields(cls))
            raise TypeError(f"{name!r} is not a decoder option; these are: {known}")
        checks.one_of("cn_update", cn_update, RULES)
        checks.one_of("cn_schedule", cn_schedule, SCHEDULES)
        message_type = "float32" if message_type is None else message_type
        checks.one_of("message_type", message_type, MESSAGE_TYPES)
        if message_type != "float32" and cn_update in SUM_PRODUCT:
            raise ValueError(
                f"message_type={message_type!r} needs a min-sum rule, not {cn_update!r}"
            )
        for name, value, rule in (
            ("offset", offset, "offset-minsum"),
            ("scale", scale, "normalized-minsum"),
        ):
            if value is not None and cn_update != rule:
                raise ValueError(f"{name}={value!r} needs cn_update={rule!r}, not {cn_update!r}")
        if offset is None:
            offset = 0.5 if cn_update == "offset-minsum" else 0.0
        if scale is None:
            scale = 0.75 if cn_update == "normalized-minsum" else 1.0
        llr_max = MAX_LLR if llr_max is None else checks.positive("llr_max", llr_max)
        return cls(
            cn_update,
            cn_schedule,
            checks.integer("num_iter", num_iter, 0, MAX_ITERATIONS),
            min(llr_max, MAX_SUM_PRODUCT_LLR if cn_update in SUM_PRODUCT else MAX_LLR),
            checks.flag("early_stop", early_stop),
            checks.real("offset", offset, 0, MAX_LLR),
            checks.positive("scale", scale, 1),
            message_type,
        )

    @property
    def sum_product(self) -> bool:
        return self.cn_update in SUM_PRODUCT

    @property
    def layered(self) -> bool:
        return self.cn_schedule == "layered"

    @property
    def arguments(self) -> dict[str, Any]:
        """The arguments of `checked` that give these settings."""
        unused = {"offset", "scale"} - {
            {"offset-minsum": "offset", "normalized-minsum": "scale"}.get(self.cn_update)
        }
        return {name: value for name, value in vars(self).items() if name not in unused}

    def require(self, code: Code, engine: Any, weighted: bool = False) -> None:
        """Refuse what has no meaning for this code, or what this engine cannot do."""
        checks.one_of("engine", engine, ENGINES)
        if code.field > 2:
            for refused, option, remedy in (
                (not self.sum_product, f"cn_update={self.cn_update!r}", "use 'boxplus-phi'"),
                (engine == "sionna", "engine='sionna'", "use 'tensorflow' or 'native'"),
                (weighted, "weighted=True", "edge weights scale binary messages"),
            ):
                if refused:
                    raise ValueError(
                        f"{option} has no meaning for {code.name}, a code over "
                        f"GF({code.field}): {remedy}"
                    )
        if engine == "tensorflow" and code._matrix.nnz * code.field > 2 * checks.MAX_ONES:
            raise ValueError(
                f"{code.name} has {code._matrix.nnz:,} messages of {code.field} values, past the "
                f"limit of {2 * checks.MAX_ONES:,} values for a frame"
            )
        if self.message_type != "float32" and engine != "native":
            raise ValueError(
                f"message_type={self.message_type!r} needs engine='native', not {engine!r}"
            )
        if self.early_stop and engine == "sionna":
            raise ValueError("Sionna's decoder has no early_stop; use 'tensorflow' or 'native'")
        if weighted and engine != "tensorflow":
            raise ValueError(f"weighted=True needs engine='tensorflow', not {engine!r}")


def probability_floor(settings: Settings, field: int, dtype: Any) -> float:
    """The least probability in a non-binary message; the transform's rounding hides any less."""
    return max(min(math.exp(-settings.llr_max), 0.5 / field), float(np.finfo(dtype).eps) / field)
