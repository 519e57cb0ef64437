"""Evaluates an expression on many rows at once, a step at a time."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import Any

from asp_quads.errors import Position
from asp_quads.model.bodies import Expression
from asp_quads.model.terms import UNBOUND, Row, Term, is_variable
from asp_quads.nemo.formulas import Formula, fold, from_expression
from asp_quads.nemo.functions import FUNCTIONS, ORDERS
from asp_quads.nemo.values import (
    INTEGER_END,
    TRUE,
    Value,
    are_in_range,
    integers,
    to_term,
    to_value,
)

_ROWS_AT_ONCE = 1 << 13
_ON_INTEGERS = {"SUM": operator.add, "SUBTRACTION": operator.sub, "PRODUCT": operator.mul}
_ON_NATURALS = {"DIVISION": operator.floordiv, "REM": operator.mod}
"""Python rounds down, and Nemo towards zero."""


class _Column:
    """A step's result for each row. One of its two forms is given, and the other made on demand."""

    @classmethod
    def of_terms(cls, terms: list[Term]) -> _Column:
        column = cls()
        column.terms = terms
        return column

    @classmethod
    def of_values(cls, values: Sequence[Value | None], is_integral: bool = False) -> _Column:
        column = cls()
        column.values = values
        if is_integral:
            column.is_integral = True
        return column

    @cached_property
    def terms(self) -> list[Term]:
        if self.is_integral:
            return [f'"{value}{INTEGER_END}' for value in self.values]
        return list(map(to_term, self.values))

    @cached_property
    def values(self) -> Sequence[Any]:
        if numbers := integers(self.terms):
            self.is_integral = True
            return numbers
        known = {term: to_value(term) for term in set(self.terms)}
        return list(map(known.__getitem__, self.terms))

    @cached_property
    def is_integral(self) -> bool:
        return set(map(type, self.values)) == {int}


def evaluate(
    expression: Expression, variables: Row, rows: Sequence[Row], is_filter: bool
) -> list[Term]:
    """A result for each row; UNBOUND where there is none, or where a filter rejects the row."""
    formula, results = from_expression(expression), []
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        column = _column(formula, variables, some, expression.position)
        if is_filter:
            results += [TRUE if value is True else UNBOUND for value in column.values]
        else:
            results += column.terms
    return results


def constant(formula: Formula) -> Term:
    """The value of a formula that has no variable, or UNBOUND."""
    return _column(formula, (), [()]).terms[0]


def _column(
    formula: Formula, variables: Row, rows: Sequence[Row], position: Position | None = None
) -> _Column:
    @cache
    def of_term(term: Term) -> _Column:
        if term in variables:
            return _Column.of_terms(list(map(operator.itemgetter(variables.index(term)), rows)))
        term = UNBOUND if is_variable(term) else term
        column = _Column.of_terms([term] * len(rows))
        column.values = [to_value(term)] * len(rows)
        column.is_integral = type(column.values[0]) is int
        return column

    result: _Column = fold(formula, of_term, partial(_call, position))
    return result


def _call(position: Position | None, name: str, arguments: list[_Column]) -> _Column:
    if name in ("EQUALITY", "UNEQUALITY"):
        # Terms are compared as a join compares them, so outside data keeps its spelling here too.
        test = operator.eq if name == "EQUALITY" else operator.ne
        pairs = zip(arguments[0].terms, arguments[1].terms, strict=True)
        return _Column.of_values([test(a, b) if a and b else None for a, b in pairs])
    columns = [argument.values for argument in arguments]
    if name == "REGEX":
        from asp_quads.nemo.regex import matches

        return _Column.of_values(matches(columns[0], columns[1], position))
    is_integral = len(arguments) == 2 and all(argument.is_integral for argument in arguments)
    if is_integral and (quick := _integer_operator(name, *columns)):
        results = list(map(quick, *columns))
        if name not in _ON_INTEGERS or are_in_range(results):
            return _Column.of_values(results, is_integral=name not in ORDERS)
    apply = FUNCTIONS[name].apply
    assert apply
    rows = zip(*columns, strict=True)
    return _Column.of_values([None if None in row else apply(*row) for row in rows])


def _integer_operator(
    name: str, left: Sequence[int], right: Sequence[int]
) -> Callable[[int, int], Any] | None:
    if name in _ON_NATURALS and min(left) >= 0 and min(right) > 0:
        return _ON_NATURALS[name]
    return _ON_INTEGERS.get(name) or ORDERS.get(name)
