"""An expression as its steps in postfix order, so that none is too deep to work with.

`?x + 1` is `("?x", '"1"^^<...#integer>', "SUM/2")`. A single step is a term.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from asp_quads.errors import Position
from asp_quads.model.bodies import NEMO, Expression
from asp_quads.model.terms import Row, Term, is_variable

Formula = tuple[str, ...]
Result = TypeVar("Result")

COMPARISONS = {
    "=": "EQUALITY",
    "!=": "UNEQUALITY",
    "<": "NUMLESS",
    "<=": "NUMLESSEQ",
    ">": "NUMGREATER",
    ">=": "NUMGREATEREQ",
}
SUMS = {"+": "SUM", "-": "SUBTRACTION"}
PRODUCTS = {"*": "PRODUCT", "/": "DIVISION"}

# No term holds a tab.
_SEPARATOR = "\t"


def call(name: str, count: int) -> str:
    """The step that applies a function to the last results."""
    return f"{name}/{count}"


def fold(
    formula: Formula,
    of_term: Callable[[Term], Result],
    of_call: Callable[[str, list[Result]], Result],
) -> Result:
    stack: list[Result] = []
    for step in formula:
        if step[:1].isupper():
            name, _, count = step.partition("/")
            first = len(stack) - int(count)
            stack[first:] = [of_call(name, stack[first:])]
        else:
            stack.append(of_term(step))
    return stack[0]


def variables_in(formula: Formula) -> Row:
    return tuple(dict.fromkeys(filter(is_variable, formula)))


def substituted(formula: Formula, values: Mapping[Term, Term]) -> Formula:
    return tuple([values.get(step, step) for step in formula])


def to_expression(formula: Formula, position: Position) -> Expression:
    variables = variables_in(formula)
    numbered = {variable: f"?v{number}" for number, variable in enumerate(variables)}
    text = _SEPARATOR.join(substituted(formula, numbered))
    return Expression(text, variables, position, language=NEMO)


def from_expression(expression: Expression) -> Formula:
    named = {f"?v{number}": variable for number, variable in enumerate(expression.variables)}
    return substituted(tuple(expression.text.split(_SEPARATOR)), named)


def unequal_terms(expression: Expression) -> Row:
    """The two sides, if it is no more than `!=` between two terms."""
    *terms, last = from_expression(expression)
    is_plain = len(terms) == 2 and all(term and not term[0].isupper() for term in terms)
    return tuple(terms) if is_plain and last == call(COMPARISONS["!="], 2) else ()
