"""The `@` functions that a user's ASP program can call."""

from __future__ import annotations

import re
from decimal import Decimal

import clingo

from asp_quads.errors import InputError
from asp_quads.model import datatypes
from asp_quads.model.terms import literal


class LiteralFunctions:
    """A context for `clingo.Control.ground`."""

    def number(
        self, term: clingo.Symbol, scale: clingo.Symbol | None = None
    ) -> list[clingo.Symbol]:
        """`@number(L)` is the value of a numeric literal, and `@number(L, 100)` that times 100.

        Any other term has no number, so the rule does not apply to it. A value that is not one of
        clingo's integers is an error: wrapping or rounding it would give wrong models.
        """
        if not term.match("lit", 3) or any(
            a.type != clingo.SymbolType.String for a in term.arguments
        ):
            return []
        spelling, datatype = (argument.string for argument in term.arguments[:2])
        is_known = datatype in datatypes.DATATYPES
        value = datatypes.value_of(literal(spelling, datatype)) if is_known else None
        if value is None or value.space not in ("decimal", "float", "double"):
            return []
        if scale is not None and scale.type != clingo.SymbolType.Number:
            raise InputError(f"the scale in @number({term},{scale}) must be an integer")
        # An exponent of more digits than this is far out of range, and out of Decimal's too.
        is_finite = re.fullmatch(r"[0-9.+-]+(?:[eE][+-]?0*[0-9]{1,4})?", spelling)
        number = Decimal(spelling).as_integer_ratio() if is_finite else (2**31, 1)
        whole, remainder = divmod(number[0] * (1 if scale is None else scale.number), number[1])
        if remainder or not -(2**31) <= whole < 2**31:
            hint = "scale it, as in @number(L, 100)" if remainder else "they have 32 bits"
            raise InputError(f"@number: {spelling} does not fit in clingo's integers", None, hint)
        return [clingo.Number(whole)]
