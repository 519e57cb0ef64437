"""Evaluates arithmetic and comparisons on columns of integers, with no Python object for a row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from asp_quads.model.arrays import Mask
from asp_quads.model.bodies import Expression
from asp_quads.model.terms import Term, is_variable
from asp_quads.model.texts import Texts
from asp_quads.nemo.formulas import fold, from_expression
from asp_quads.nemo.functions import ORDERS
from asp_quads.nemo.values import INTEGER_END

Wholes = NDArray[np.int64]

_MOST_DIGITS = 18
_SAFE = 10**_MOST_DIGITS
_ZERO, _MINUS, _QUOTE = b'0-"'
_END = INTEGER_END.encode()
_OPERATORS: dict[str, np.ufunc] = {
    "SUM": np.add,
    "SUBTRACTION": np.subtract,
    "PRODUCT": np.multiply,
}
_TESTS: dict[str, Any] = {**ORDERS, "EQUALITY": np.equal, "UNEQUALITY": np.not_equal}


class _Unsuited(Exception):
    """Some step is not plain arithmetic, or might fail on some row."""


def evaluate(expression: Expression, columns: Mapping[Term, Texts]) -> Texts | Mask | None:
    """The terms, or the truth of a comparison. None if it must be done row by row."""

    def of_term(term: Term) -> Wholes:
        if is_variable(term) and term not in columns:
            raise _Unsuited
        return _values(columns[term] if is_variable(term) else Texts.of([term]))

    try:
        results: NDArray[Any] = fold(from_expression(expression), of_term, _call)
    except _Unsuited:
        return None
    return results if results.dtype == np.bool_ else _terms(results)


def _call(name: str, arguments: list[NDArray[Any]]) -> NDArray[Any]:
    if len(arguments) != 2 or any(argument.dtype == np.bool_ for argument in arguments):
        raise _Unsuited
    left, right = arguments
    sizes = [int(np.abs(argument).max()) for argument in arguments]
    result: Any
    if name in _TESTS:
        result = _TESTS[name](left, right)
    elif name in _OPERATORS and (sizes[0] * sizes[1] if name == "PRODUCT" else sum(sizes)) < _SAFE:
        result = _OPERATORS[name](left, right)
    elif name in ("DIVISION", "REM") and right.all():
        rest = np.fmod(left, right)
        result = rest if name == "REM" else (left - rest) // right
    else:
        raise _Unsuited
    return np.asarray(result)


def _values(terms: Texts) -> Wholes:
    """Only of integers in their one canonical spelling, since `=` compares spellings."""
    data, sizes = terms.data, terms.lengths - len(_END) - 1
    if sizes.min() < 1 or (data[terms.starts] != _QUOTE).any():
        raise _Unsuited
    ends = Texts(data, terms.starts + 1 + sizes, np.full(len(terms), len(_END)))
    wanted = Texts.of([INTEGER_END])
    if any((ends.take(r).padded(w) != wanted.padded(w)).any() for r, w in ends.blocks()):
        raise _Unsuited
    is_negative = data[terms.starts + 1] == _MINUS
    starts, sizes = terms.starts + 1 + is_negative, sizes - is_negative
    is_padded = (data[starts] == _ZERO) & ((sizes > 1) | is_negative)
    if sizes.min() < 1 or sizes.max() > _MOST_DIGITS or is_padded.any():
        raise _Unsuited
    values = np.zeros(len(terms), np.int64)
    for place in range(int(sizes.max())):
        digits, has_more = data[starts + place] - np.uint8(_ZERO), sizes > place
        if (has_more & (digits > 9)).any():
            raise _Unsuited
        values = np.where(has_more, values * 10 + digits, values)
    return np.where(is_negative, -values, values)


def _terms(values: Wholes) -> Texts:
    """Each is written into a row of its own, right-aligned against the datatype."""
    rest = np.abs(values)
    sizes = np.searchsorted(10 ** np.arange(1, _MOST_DIGITS + 1), rest, side="right") + 1
    width = int(sizes.max()) + 2
    rows = np.empty((len(values), width + len(_END)), np.uint8)
    rows[:, width:] = np.frombuffer(_END, np.uint8)
    for place in range(width - 1, 1, -1):
        rest, digits = np.divmod(rest, 10)
        rows[:, place] = digits + _ZERO
    data, lengths = rows.ravel(), sizes + (values < 0) + 1 + len(_END)
    starts = np.arange(1, len(values) + 1) * rows.shape[1] - lengths
    data[starts[values < 0] + 1] = _MINUS
    data[starts] = _QUOTE
    return Texts(data, starts, lengths)
