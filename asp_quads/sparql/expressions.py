"""Compiles expressions to closures over a row of terms, and evaluates those of rules in bulk."""

from __future__ import annotations

import hashlib
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

from asp_quads.errors import Position
from asp_quads.formats.sparql.constant_patterns import constant_fault
from asp_quads.formats.sparql.expressions import ONE_FOR_EACH_MATCH, ExpressionReader
from asp_quads.formats.sparql.tokens import ExpandedReader
from asp_quads.formats.sparql.trees import Arithmetic, Call, Exists, Tree
from asp_quads.model.bodies import Expression
from asp_quads.model.terms import UNBOUND, Row, Term, literal
from asp_quads.sparql.functions.errors import NoValue
from asp_quads.sparql.functions.operators import ARITHMETIC, equal
from asp_quads.sparql.functions.strings import plain
from asp_quads.sparql.functions.table import TERM, TRUTH, VALUE, extension, functions
from asp_quads.sparql.functions.values import (
    TRUE,
    Resource,
    ValueCache,
    to_term,
    to_value,
    truth_of,
)

Closure = Callable[[Sequence[Term]], Any]
"""It gives a result in the form that it was compiled for, or raises NoValue."""


def evaluate(
    expression: Expression,
    variables: Row,
    rows: Sequence[Row],
    is_filter: bool,
    tags: Mapping[str, str] | None = None,
) -> list[Term]:
    """A result for each row; UNBOUND where there is an error, or where a filter rejects the row.

    `tags` maps language tags to the spelling that LANG is to give.
    """
    # Renaming can make two of the expression's variables one.
    columns = {
        f"?v{number}": variables.index(variable)
        for number, variable in enumerate(expression.variables)
        if variable in variables
    }
    compiler = _RuleCompiler(columns.get, expression.base, tags or {}, expression.position)
    compiler.salts = (f"{expression.salt} {number}" for number in count())
    if is_filter:
        holds = compiler.test(_tree(expression.text))
        return [TRUE if holds(row) else UNBOUND for row in rows]
    return list(map(compiler.result(_tree(expression.text)), rows))


@lru_cache(maxsize=1024)
def _tree(text: str) -> Tree:
    return ExpressionReader(ExpandedReader(text)).formula().tree


class Compiler:
    """`column` tells where a row holds a variable; it gives None for one that is never bound."""

    def __init__(
        self,
        column: Callable[[Term], int | None],
        base: str,
        tags: Mapping[str, str],
        position: Position | None = None,
    ) -> None:
        self.functions = functions(base, tags, position)
        self._column = column
        self._values = ValueCache()

    def test(self, tree: Tree) -> Callable[[Sequence[Term]], bool]:
        """As in FILTER, an error is false."""
        return _otherwise(self.compile(tree, TRUTH), False)

    def result(self, tree: Tree) -> Callable[[Sequence[Term]], Term]:
        """As in BIND, an error is UNBOUND."""
        return _otherwise(self.compile(tree, TERM), UNBOUND)

    def compile(self, tree: Tree, form: str) -> Closure:
        if isinstance(tree, str):
            closure, given = self._leaf(tree, form)
        elif isinstance(tree, Arithmetic):
            closure, given = self._arithmetic(tree), VALUE
        elif isinstance(tree, Exists):
            closure, given = self._exists(tree), TRUTH
        else:
            closure, given = self._call(tree, form)
        if given == form or (given, form) == (TRUTH, VALUE):
            return closure
        if form == TERM:
            return lambda row: to_term(closure(row))
        if given == VALUE:
            return lambda row: truth_of(closure(row))
        values = self._values
        if form == VALUE:
            return lambda row: values[closure(row)]
        return lambda row: truth_of(values[closure(row)])

    def _exists(self, exists: Exists) -> Closure:
        raise AssertionError("only a general query holds EXISTS in an expression")

    def _leaf(self, term: Term, form: str) -> tuple[Closure, str]:
        if term[0] != "?":
            constant = term if form == TERM else to_value(term)
            return (lambda row: constant), TERM if form == TERM else VALUE
        column, values = self._column(term), self._values
        if column is None:
            return _fail, form
        if form == TERM:
            return (lambda row: row[column] or _fail(row)), TERM
        return (lambda row: values[row[column]]), VALUE

    def _arithmetic(self, tree: Arithmetic) -> Closure:
        first = self.compile(tree.first, VALUE)
        rest = [(ARITHMETIC[sign], self.compile(operand, VALUE)) for sign, operand in tree.rest]
        if len(rest) == 1:
            return _applied(rest[0][0], [first, rest[0][1]])

        def run(row: Sequence[Term]) -> Any:
            result = first(row)
            for apply, operand in rest:
                result = apply(result, operand(row))
            return result

        return run

    def _call(self, call: Call, form: str) -> tuple[Closure, str]:
        name, arguments = call
        if constant_fault(call):
            # The reader has warned of it, so it is not left to the function, which would again.
            return _fail, form
        if name in ("||", "&&"):
            return _connective([self.compile(a, TRUTH) for a in arguments], name == "||"), TRUTH
        if name == "IN":
            return self._membership(arguments[0], arguments[1:]), TRUTH
        if name == "BOUND":
            term = self.result(arguments[0])
            return (lambda row: bool(term(row))), TRUTH
        if name == "IF":
            test = self.compile(arguments[0], TRUTH)
            then, otherwise = (self.compile(argument, form) for argument in arguments[1:])
            return (lambda row: then(row) if test(row) else otherwise(row)), form
        if name == "COALESCE":
            # A value that is neither true nor false is still the first value.
            given = TERM if form == TERM else VALUE
            return _first([self.compile(argument, given) for argument in arguments]), given
        function = self.functions.get(name) or extension(name)
        closures = [self.compile(argument, function.takes) for argument in arguments]
        return _applied(function.run, closures), function.gives

    def _membership(self, sought: Tree, members: Sequence[Tree]) -> Closure:
        left = self.compile(sought, VALUE)
        tests = [_applied(equal, [left, self.compile(member, VALUE)]) for member in members]
        one_by_one = _connective(tests, True)
        constants = [to_value(m) for m in members if isinstance(m, str) and m[0] != "?"]
        kinds = set(map(type, constants))
        if len(constants) < len(members) or kinds not in ({Resource}, {str}, {int}):
            return one_by_one
        listed = set(constants)

        def run(row: Sequence[Term]) -> Any:
            value = left(row)
            return value in listed if type(value) in kinds else one_by_one(row)

        return run


class _RuleCompiler(Compiler):
    """A row is a match, and decides what BNODE, UUID and STRUUID give."""

    salts: Iterator[str]

    def _call(self, call: Call, form: str) -> tuple[Closure, str]:
        if call.name not in ONE_FOR_EACH_MATCH:
            return super()._call(call, form)
        labels = [self.compile(argument, VALUE) for argument in call.arguments]
        salt = self._label_salt if labels else next(self.salts)

        def run(row: Sequence[Term]) -> Term:
            text = repr((salt, *(plain(label(row)) for label in labels), *row))
            digest = hashlib.blake2b(text.encode(), digest_size=16).digest()
            value = uuid.UUID(bytes=digest, version=4)
            if call.name == "BNODE":
                return f"_:m{value.hex}"
            return f"<{value.urn}>" if call.name == "UUID" else literal(str(value))

        return run, TERM

    @cached_property
    def _label_salt(self) -> str:
        """One label gives one node."""
        return next(self.salts)


def _fail(row: Sequence[Term]) -> Any:
    raise NoValue


def _otherwise(closure: Closure, fallback: object) -> Closure:
    def run(row: Sequence[Term]) -> Any:
        try:
            return closure(row)
        except NoValue:
            return fallback

    return run


def _applied(run: Callable[..., Any], arguments: Sequence[Closure]) -> Closure:
    if len(arguments) == 1:
        (only,) = arguments
        return lambda row: run(only(row))
    if len(arguments) == 2:
        left, right = arguments
        return lambda row: run(left(row), right(row))
    return lambda row: run(*[argument(row) for argument in arguments])


def _connective(parts: Sequence[Closure], decisive: bool) -> Closure:
    """One decisive part outweighs the errors of the others."""

    def run(row: Sequence[Term]) -> bool:
        has_failed = False
        for part in parts:
            try:
                if bool(part(row)) is decisive:
                    return decisive
            except NoValue:
                has_failed = True
        if has_failed:
            raise NoValue
        return not decisive

    return run


def _first(choices: Sequence[Closure]) -> Closure:
    def run(row: Sequence[Term]) -> Any:
        for choice in choices:
            try:
                return choice(row)
            except NoValue:
                continue
        raise NoValue

    return run
