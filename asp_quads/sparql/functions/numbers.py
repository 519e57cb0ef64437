"""XPath's four kinds of number: int, Decimal, Single and float, each promoted to the next."""

from __future__ import annotations

import decimal
import math
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from asp_quads.model import datatypes
from asp_quads.sparql.functions.errors import NoValue


class Single(float):
    """An xsd:float."""

    __slots__ = ()


Number = int | Decimal | float
RANKS: dict[type, int] = {int: 0, Decimal: 1, Single: 2, float: 3}

EXACT = decimal.Context(decimal.MAX_PREC, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
"""Python's own operators would round a Decimal to 28 digits."""

_QUOTIENT_DIGITS = 18
# Python refuses to convert between int and str past some hundreds of digits; Decimal does not.
_SHORT_DIGITS = 600
_SHORT = 10**_SHORT_DIGITS
_INTEGER, _DECIMAL, _FLOATING = (
    re.compile(pattern).fullmatch
    for pattern in (datatypes.INTEGER, datatypes.DECIMAL, datatypes.FLOATING)
)


def parse_integer(spelling: str) -> int | None:
    if not _INTEGER(spelling):
        return None
    if len(spelling) < _SHORT_DIGITS:
        return int(spelling)
    number = _from_digits(spelling.lstrip("+-"))
    return -number if spelling[0] == "-" else number


def _from_digits(digits: str) -> int:
    """Convert by halves, since Python's conversion takes quadratic time and ignores Ctrl-C."""
    if len(digits) < _SHORT_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _from_digits(digits[:-half]) * scale + _from_digits(digits[-half:])


def _integer_as_decimal(number: int) -> Decimal:
    """Convert by halves, for the same reason."""
    if -_SHORT < number < _SHORT:
        return Decimal(number)
    half = number.bit_length() // 2
    high, low = _integer_as_decimal(number >> half), _integer_as_decimal(number & ((1 << half) - 1))
    return EXACT.fma(high, EXACT.power(2, half), low)


def to_integer(number: Number) -> int:
    """Cut off the fraction."""
    if isinstance(number, Decimal) and number.adjusted() >= _SHORT_DIGITS:
        return parse_integer(format(number, "f").partition(".")[0]) or 0
    return int(number)


def parse_decimal(spelling: str) -> Decimal | None:
    return Decimal(spelling) if _DECIMAL(spelling) else None


def parse_single(spelling: str) -> Single | None:
    return Single(datatypes.nearest_single(spelling)) if _FLOATING(spelling) else None


def parse_double(spelling: str) -> float | None:
    return float(spelling) if _FLOATING(spelling) else None


def to_single(number: Number) -> Single:
    exact = _integer_as_decimal(number) if isinstance(number, int) else number
    return Single(datatypes.nearest_single(exact))


def to_double(number: Number) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def to_decimal(number: Number) -> Decimal:
    """Of a floating-point number, the fewest digits that tell it from its neighbours."""
    if not isinstance(number, float):
        return _integer_as_decimal(number) if isinstance(number, int) else number
    if not math.isfinite(number):
        raise NoValue
    if isinstance(number, Single):
        spellings = (f"{number:.{digits}e}" for digits in range(9))
        return Decimal(next(text for text in spellings if datatypes.nearest_single(text) == number))
    return Decimal(repr(number))


def spell(number: Number) -> str:
    """Without an exponent, and without zeros that say nothing."""
    if isinstance(number, int) and -_SHORT < number < _SHORT:
        return str(number)
    if isinstance(number, float) and not math.isfinite(number):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not number and not isinstance(number, float):
        return "0"
    text = format(to_decimal(number), "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def as_string(number: Number) -> str:
    """XPath's cast, which gives very large and very small floating-point numbers an exponent."""
    if not isinstance(number, float) or not number or not math.isfinite(number):
        return spell(number)
    digits = to_decimal(number).normalize(EXACT)
    if -6 <= digits.adjusted() < 6:
        return spell(number)
    mantissa = spell(digits.scaleb(-digits.adjusted(), EXACT))
    return f"{mantissa}{'' if '.' in mantissa else '.0'}E{digits.adjusted()}"


def promoted(left: Any, right: Any) -> tuple[int, Any, Any]:
    """The rank of the wider of two numbers, and both so that they compare as that kind does."""
    rank = max(RANKS[type(left)], RANKS[type(right)])
    if rank == 3:
        return rank, to_double(left), to_double(right)
    if rank == 2:
        return rank, to_single(left), to_single(right)
    return (rank, to_decimal(left), to_decimal(right)) if rank == 1 else (rank, left, right)


def _quotient(dividend: int | Decimal, divisor: int | Decimal) -> Decimal:
    """Cut after 18 places, or 18 significant digits, or the dividend's places: the last of them."""
    if not divisor:
        raise NoValue
    dividend, divisor = to_decimal(dividend), to_decimal(divisor)
    leading = _ONE_DIGIT.divide(dividend, divisor).adjusted()
    own = -int(dividend.as_tuple().exponent)
    places = max(_QUOTIENT_DIGITS, _QUOTIENT_DIGITS - 1 - leading, own)
    cut = EXACT.divide_int(dividend.scaleb(places, EXACT), divisor)
    return cut.scaleb(-places, EXACT).normalize(EXACT)


_ONE_DIGIT = decimal.Context(1, decimal.ROUND_DOWN, decimal.MIN_EMIN, decimal.MAX_EMAX)


def _floating_quotient(dividend: float, divisor: float) -> float:
    return dividend / divisor if divisor else dividend * math.copysign(math.inf, divisor)


def _by_rank(
    integers: Callable[..., Number], decimals: Callable[..., Number], doubles: Callable[..., float]
) -> tuple[Callable[..., Number], ...]:
    return integers, decimals, lambda left, right: to_single(doubles(left, right)), doubles


OPERATIONS = {
    "+": _by_rank(operator.add, EXACT.add, operator.add),
    "-": _by_rank(operator.sub, EXACT.subtract, operator.sub),
    "*": _by_rank(operator.mul, EXACT.multiply, operator.mul),
    "/": _by_rank(_quotient, _quotient, _floating_quotient),
}


def checked(value: Any) -> Number:
    if type(value) not in RANKS:
        raise NoValue
    number: Number = value
    return number


def negative(number: Number) -> Number:
    return number.copy_negate() if isinstance(number, Decimal) else type(number)(-number)


def absolute(number: Number) -> Number:
    return number.copy_abs() if isinstance(number, Decimal) else type(number)(abs(number))


def whole(rounding: Callable[[Any], int], number: Number) -> Number:
    """Round to a whole number of the same kind."""
    if isinstance(number, int):
        return number
    if isinstance(number, Decimal):
        # Only the fraction is rounded, since a long number is slow to convert.
        floor = number.to_integral_value(decimal.ROUND_FLOOR, EXACT)
        return EXACT.add(floor, rounding(EXACT.subtract(number, floor)))
    if not math.isfinite(number):
        return number
    return type(number)(math.copysign(rounding(number), number))


def half_up(number: Number) -> int:
    if isinstance(number, int):
        return number
    raised = EXACT.add(Decimal(number), Decimal("0.5"))
    return to_integer(raised.to_integral_value(decimal.ROUND_FLOOR, EXACT))
