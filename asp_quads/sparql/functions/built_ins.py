"""What SHACL, SWRL and N3 need beyond SPARQL's functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial

from asp_quads.model import datatypes
from asp_quads.model.terms import Term, is_literal, literal_parts
from asp_quads.sparql.functions import numbers, strings
from asp_quads.sparql.functions.errors import NoValue
from asp_quads.sparql.functions.operators import ARITHMETIC, COMPARISONS
from asp_quads.sparql.functions.times import Duration, Moment
from asp_quads.sparql.functions.values import PARSERS, Value, to_term

_MOST_DIGITS = 100_000
"""Of an exact power or rounding. One match must not take the machine's memory."""


def is_well_formed(term: Term) -> bool:
    """Whether the literal's datatype allows its spelling, as far as that is known."""
    if not is_literal(term):
        raise NoValue
    spelling, datatype, language = literal_parts(term)
    if datatype in PARSERS:
        return PARSERS[datatype](spelling) is not None
    is_known = datatype in datatypes.DATATYPES and not language
    return not is_known or datatypes.value_of(term) is not None


def _as_number(value: Value) -> Value:
    """N3 reads a string as the number that it spells."""
    if not isinstance(value, str):
        return value
    for parse in (numbers.parse_integer, numbers.parse_decimal, numbers.parse_double):
        if (number := parse(value.strip())) is not None:
            return number
    raise NoValue


def _key(value: Value) -> str:
    """The same for equal values, so that they can be joined."""
    if type(value) in numbers.RANKS:
        number = numbers.checked(value)
        if number != number:
            raise NoValue
        is_infinite = number in (math.inf, -math.inf)
        return numbers.spell(number if is_infinite else numbers.to_decimal(number))
    if isinstance(value, Moment):
        return f"{value.kind} {value.instant}"
    return f"duration {value[1]} {value[2]}" if isinstance(value, Duration) else to_term(value)


def _whole_quotient(rounding: Callable[[Fraction], int], dividend: Value, divisor: Value) -> int:
    try:
        return rounding(Fraction(numbers.checked(dividend)) / Fraction(numbers.checked(divisor)))
    except (ZeroDivisionError, OverflowError, ValueError):
        raise NoValue from None


def _remainder(rounding: Callable[[Fraction], int], dividend: Value, divisor: Value) -> Value:
    quotient = _whole_quotient(rounding, dividend, divisor)
    if isinstance(dividend, float) or isinstance(divisor, float):
        rank, left, right = numbers.promoted(dividend, divisor)
        rest = float(Fraction(left) - quotient * Fraction(right))
        return rest if rank == numbers.RANKS[float] else numbers.to_single(rest)
    return ARITHMETIC["-"](dividend, ARITHMETIC["*"](quotient, divisor))


def _floating(run: Callable[..., float], *values: Value) -> float:
    try:
        return run(*(numbers.to_double(numbers.checked(value)) for value in values))
    except (OverflowError, ValueError):
        raise NoValue from None


def _power(base: Value, exponent: Value) -> Value:
    """Exact where it can be."""
    if type(exponent) is not int or not isinstance(base, int | Decimal) or type(base) is bool:
        return _floating(math.pow, base, exponent)
    if len(numbers.spell(base)) * abs(exponent) > _MOST_DIGITS:
        return _floating(math.pow, base, exponent)
    power: int | Decimal = 1
    if exponent:
        is_whole = isinstance(base, int)
        power = base ** abs(exponent) if is_whole else numbers.EXACT.power(base, abs(exponent))
    return power if exponent >= 0 else ARITHMETIC["/"](1, power)


def _half_to_even(value: Value, places: Value = 0) -> Value:
    number = numbers.checked(value)
    if type(places) is not int or abs(places) > _MOST_DIGITS:
        raise NoValue
    if isinstance(number, Decimal):
        return Decimal(round(number.scaleb(places, numbers.EXACT))).scaleb(-places, numbers.EXACT)
    try:
        rounded = round(number, places)
    except OverflowError:
        raise NoValue from None
    return numbers.to_single(rounded) if isinstance(number, numbers.Single) else rounded


def _extreme(sign: str, first: Value, *others: Value) -> Value:
    for other in others:
        first = other if COMPARISONS[sign](other, first) else first
    return first


def _translate(text: Value, old: Value, new: Value) -> str:
    replacements = strings.text_of(new)
    places = reversed(list(enumerate(strings.text_of(old))))
    return strings.text_of(text).translate({ord(c): replacements[n : n + 1] for n, c in places})


_ANGLES = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")

ON_VALUES: dict[str, Callable[..., Value]] = {
    **{name: partial(_floating, getattr(math, name)) for name in _ANGLES},
    "number": _as_number,
    "key": _key,
    "truncatedQuotient": partial(_whole_quotient, math.trunc),
    "flooredQuotient": partial(_whole_quotient, math.floor),
    "truncatedRemainder": partial(_remainder, math.trunc),
    "flooredRemainder": partial(_remainder, math.floor),
    "power": _power,
    "halfToEven": _half_to_even,
    "max": partial(_extreme, ">"),
    "min": partial(_extreme, "<"),
    "translate": _translate,
}
