"""The XSD constructor functions, such as xsd:integer(?x), as XPath defines them."""

from __future__ import annotations

import math
from decimal import Decimal

from asp_quads.model.terms import XSD, Term, literal
from asp_quads.sparql.functions import numbers, times
from asp_quads.sparql.functions.errors import NoValue
from asp_quads.sparql.functions.times import Duration, Moment
from asp_quads.sparql.functions.values import (
    INTEGER_TYPES,
    PARSERS,
    Value,
    spelling_of,
    to_term,
    truth_of,
)


def cast(datatype: str, value: Value) -> Term:
    if datatype not in INTEGER_TYPES:
        return to_term(_converted(datatype.removeprefix(XSD), value))
    spelling = numbers.spell(numbers.checked(_converted("integer", value)))
    if PARSERS[datatype](spelling) is None:
        raise NoValue
    return literal(spelling, datatype)


def _converted(kind: str, value: Value) -> Value:
    if kind == "string":
        if isinstance(value, float):
            return numbers.as_string(value)
        return spelling_of(to_term(value))
    if isinstance(value, str):
        parsed = PARSERS[XSD + kind](value.strip(" \t\n\r"))
        if parsed is not None:
            return parsed
    elif isinstance(value, int | Decimal | float):
        return _number_as(kind, value)
    elif isinstance(value, Moment) and kind in times.MOMENTS:
        return times.moment_as(kind, value)
    elif isinstance(value, Duration) and kind in times.DURATIONS:
        return times.duration_as(kind, value)
    raise NoValue


def _number_as(kind: str, number: numbers.Number) -> Value:
    if kind == "boolean":
        return truth_of(number)
    if kind == "double":
        return numbers.to_double(number)
    if kind == "float":
        return numbers.to_single(number)
    if kind == "decimal":
        return numbers.to_decimal(number)
    if kind != "integer" or (isinstance(number, float) and not math.isfinite(number)):
        raise NoValue
    return numbers.to_integer(number)
