"""Warn when a flag that takes one value is given several times, so that a value is dropped."""

import warnings
from collections import Counter

from typer import Context
from typer.core import TyperCommand, TyperOption


class RepeatAwareCommand(TyperCommand):
    """A Typer command that warns of repeated flags.

    The last value still wins, since scripts override their own defaults that way.
    """

    def parse_args(self, ctx: Context, args: list[str]) -> list[str]:  # type: ignore[override]
        """Parse a copy of the arguments to count each flag, and then parse them as usual."""
        values, _, occurrences = self.make_parser(ctx).parse_args(list(args))
        for parameter, times in Counter(occurrences).items():
            if not isinstance(parameter, TyperOption):
                continue
            takes_one_value = not (parameter.multiple or parameter.is_flag)
            if takes_one_value and times > 1:
                warnings.warn(
                    f"{parameter.opts[0]} takes one value but was given {times} times; only the "
                    f"last, {values[str(parameter.name)]}, is used",
                    stacklevel=1,
                )
        return super().parse_args(ctx, args)
