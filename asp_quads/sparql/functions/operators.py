"""Arithmetic, comparison, and the order of ORDER BY."""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from asp_quads.model.terms import Term, is_blank
from asp_quads.sparql.functions import numbers, times
from asp_quads.sparql.functions.errors import NoValue
from asp_quads.sparql.functions.numbers import RANKS, Single
from asp_quads.sparql.functions.times import Duration, Moment
from asp_quads.sparql.functions.values import Opaque, Resource, Tagged, Value, spelling_of, to_value

_ORDERED = frozenset((int, Decimal, Single, float, str, bool))
"""Python compares two values of one of these types as SPARQL does."""
_EQUATED = _ORDERED | {Resource, Tagged}


def _arithmetic(
    sign: str, on_times: Callable[[Value, Value], Value] | None = None
) -> Callable[[Value, Value], Value]:
    by_rank = numbers.OPERATIONS[sign]
    on_integers = by_rank[0]

    def apply(left: Value, right: Value) -> Value:
        if type(left) is int and type(right) is int:
            return on_integers(left, right)
        if type(left) in RANKS and type(right) in RANKS:
            rank, left, right = numbers.promoted(left, right)
            return by_rank[rank](left, right)
        if on_times is None:
            raise NoValue
        return on_times(left, right)

    return apply


ARITHMETIC = {
    "+": _arithmetic("+", times.add),
    "-": _arithmetic("-", times.subtract),
    "*": _arithmetic("*"),
    "/": _arithmetic("/"),
}


def negative(value: Value) -> Value:
    if isinstance(value, Duration):
        return times.negative(value)
    return numbers.negative(numbers.checked(value))


def positive(value: Value) -> Value:
    return value if isinstance(value, Duration) else numbers.checked(value)


def equal(left: Any, right: Any) -> bool:
    """Values of different known kinds differ. Whether an opaque literal differs is not known."""
    kind, other = type(left), type(right)
    if kind is other and kind in _EQUATED:
        return bool(left == right)
    if kind in RANKS and other in RANKS:
        _, left, right = numbers.promoted(left, right)
        return bool(left == right)
    if kind in (Resource, Tagged) or other in (Resource, Tagged):
        return False
    if kind is Opaque or other is Opaque:
        if left != right:
            raise NoValue
        return True
    if kind is other is Moment:
        return left.kind == right.kind and not times.moment_difference(left, right)
    return kind is other is Duration and left[1:] == right[1:]


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Value, Value], bool]:
    def compare(left: Any, right: Any) -> bool:
        kind, other = type(left), type(right)
        if kind is other and kind in _ORDERED:
            return holds(left, right)
        if kind in RANKS and other in RANKS:
            return holds(*numbers.promoted(left, right)[1:])
        if kind is other is Moment:
            return holds(times.moment_difference(left, right), 0)
        if kind is other is Duration:
            return holds(times.duration_difference(left, right), 0)
        if kind is other is Tagged and left.tag == right.tag:
            return holds(left.text, right.text)
        raise NoValue

    return compare


COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "=": equal,
    "!=": lambda left, right: not equal(left, right),
    "<": _comparison(operator.lt),
    ">": _comparison(operator.gt),
    "<=": _comparison(operator.le),
    ">=": _comparison(operator.ge),
}


def sort_key(term: Term) -> tuple[Any, ...]:
    """Unbound, blank nodes, IRIs, then literals: a total order that agrees with `<`."""
    if not term or is_blank(term):
        return 0, term
    value = to_value(term)
    if isinstance(value, Resource):
        return 1, spelling_of(term)
    if isinstance(value, bool):
        return 4, value
    if isinstance(value, int | Decimal | float):
        return (3, value) if value == value else (2,)
    if isinstance(value, str):
        return 7, value, ""
    if isinstance(value, Tagged):
        return 7, value.text, value.tag
    if isinstance(value, Moment):
        return 5, value.instant, value.kind
    if isinstance(value, Duration):
        return 6, times.length(value)
    return 8, spelling_of(term), value.datatype
