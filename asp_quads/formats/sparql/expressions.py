"""Reads SPARQL expressions into trees."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import pyoxigraph

from asp_quads.errors import InputError, near_miss
from asp_quads.formats.sparql.constant_patterns import note_constant_fault
from asp_quads.formats.sparql.limits import limits_in
from asp_quads.formats.sparql.tokens import (
    MAX_EXPRESSION_TOKENS,
    ExpandedReader,
    SparqlReader,
    joined,
)
from asp_quads.formats.sparql.trees import Arithmetic, Call, Formula, Tree
from asp_quads.formats.tokens import Token
from asp_quads.model.bodies import Expression
from asp_quads.model.terms import RESERVED, XSD, Term, absolute, number

Argument = TypeVar("Argument")

_NAMES_BY_ARITY = {
    (0, 0): "NOW RAND UUID STRUUID",
    (0, 1): "BNODE",
    (1, 1): """STR LANG DATATYPE BOUND IRI URI ABS CEIL FLOOR ROUND STRLEN UCASE LCASE
        ENCODE_FOR_URI YEAR MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ MD5 SHA1 SHA256 SHA384
        SHA512 ISIRI ISURI ISBLANK ISLITERAL ISNUMERIC LANGDIR HASLANG HASLANGDIR ISTRIPLE SUBJECT
        PREDICATE OBJECT""",
    (2, 2): """LANGMATCHES CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER STRLANG STRDT SAMETERM
        ADJUST""",
    (2, 3): "SUBSTR REGEX",
    (3, 3): "IF STRLANGDIR",
    (3, 4): "REPLACE",
    (0, None): "CONCAT COALESCE",
}
ARITIES = {name: arity for arity, names in _NAMES_BY_ARITY.items() for name in names.split()}
"""The least and the most arguments of each function."""

_CAST_NAMES = """string boolean double float decimal integer long int short byte unsignedLong
    unsignedInt unsignedShort unsignedByte nonNegativeInteger positiveInteger nonPositiveInteger
    negativeInteger dateTime date time gYear gYearMonth gMonth gMonthDay gDay duration
    yearMonthDuration dayTimeDuration"""
CASTS = frozenset(f"<{XSD}{name}>" for name in _CAST_NAMES.split())
AGGREGATES = ("COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT")

ONE_FOR_EACH_MATCH = ("UUID", "STRUUID", "BNODE")

OWN_FUNCTION = f"<{RESERVED}function:"
"""Starts the name of one that only the readers of other rule languages can call."""

_NOT_REPEATABLE = ("NOW", "RAND", *ONE_FOR_EACH_MATCH)
_COMPARISONS = ("=", "!=", "<", ">", "<=", ">=")


class ExpressionReader:
    """Reads what a rule may hold. Each level of brackets costs few frames, so 200 of them fit."""

    def __init__(self, reader: SparqlReader) -> None:
        self._reader = reader
        self._mentioned: list[Term] = []
        self._constants: set[Term] = set()
        self._unrepeatable_calls = 0

    def formula(self, is_constraint: bool = False) -> Formula:
        """An expression. A constraint is one in brackets, or a call."""
        start, calls, token = len(self._mentioned), self._unrepeatable_calls, self._reader.next
        tree = self._operand() if is_constraint else self._expression()
        if is_constraint and isinstance(tree, str) and self._reader.peek(-1).text != ")":
            raise self._reader.error(f"expected '(' or a function, found {token}", token)
        return Formula(tree, frozenset(self._mentioned[start:]), calls == self._unrepeatable_calls)

    def _expression(self) -> Tree:
        reader = self._reader
        alternatives: list[list[Tree]] = [[]]
        while True:
            tree = self._sum()
            if reader.next.text in _COMPARISONS:
                tree = Call(reader.take().text, [tree, self._sum()])
            elif reader.accept("IN"):
                tree = Call("IN", [tree, *self._arguments()])
            elif reader.accept("NOT"):
                reader.expect("IN")
                tree = Call("!", [Call("IN", [tree, *self._arguments()])])
            alternatives[-1].append(tree)
            if reader.accept("||"):
                alternatives.append([])
            elif not reader.accept("&&"):
                return _connected("||", [_connected("&&", parts) for parts in alternatives])

    def _sum(self) -> Tree:
        reader = self._reader
        products: list[tuple[str, list[tuple[str, Tree]]]] = []
        operator, is_signed = "+", False
        while True:
            signs = []
            while not is_signed and reader.next.text in ("!", "+", "-"):
                signs.append(reader.take().text)
            factor = number(reader.take().text[1:]) if is_signed else self._operand()
            if operator in "+-":
                products.append((operator, []))
            products[-1][1].append((operator, _signed(signs, factor) if signs else factor))
            # In `?x -1` the operator is part of the number's token.
            is_signed = reader.next.kind == "number" and reader.next.text[0] in "+-"
            if not is_signed and reader.next.text not in ("+", "-", "*", "/"):
                return _chained([(sign, _chained(factors)) for sign, factors in products])
            operator = reader.next.text[0] if is_signed else reader.take().text

    def _operand(self) -> Tree:
        reader = self._reader
        token = reader.next
        if reader.accept("("):
            tree = self._expression()
            reader.expect(")")
            return tree
        if token.kind == "variable":
            self._mentioned.append(reader.variable())
            return self._mentioned[-1]
        if token.keyword in ARITIES:
            reader.take()
            self._unrepeatable_calls += token.keyword in _NOT_REPEATABLE
            return self._checked(Call(token.keyword, self._arguments()), token)
        if special := self._special():
            return special
        constant = reader.constant()
        if constant is None:
            raise self._no_operand()
        if token.kind in ("iri", "prefixed") and reader.next.text == "(":
            return self._checked(Call(absolute(constant), self._arguments()), token)
        self._constants.add(constant)
        return constant

    def _special(self) -> Tree | None:
        """Take an operand that not every expression may hold, if one comes next."""
        return None

    def _no_operand(self) -> InputError:
        reader = self._reader
        token = reader.next
        if token.keyword in AGGREGATES:
            cause = f"{token.keyword} can stand only in the SELECT, HAVING or ORDER BY of a query"
            return reader.error(cause, token, "a rule can hold a subquery: { SELECT ... }")
        if token.keyword == "TRIPLE" or token.text == "<<":
            return reader.error("RDF-star triple terms are not supported", token)
        if token.kind == "word" and reader.peek(1).text == "(":
            hint = near_miss(token.keyword, [*ARITIES, *AGGREGATES])
            return self._invalid(f"SPARQL has no function {token.text}", token, hint)
        return reader.expected("an expression")

    def _arguments(self) -> list[Tree]:
        reader = self._reader
        reader.expect("(")
        arguments = []
        if reader.next.text != ")":
            arguments.append(self._expression())
            while reader.accept(","):
                arguments.append(self._expression())
        reader.expect(")")
        return arguments

    def _checked(self, call: Call, token: Token) -> Call:
        given = len(call.arguments)
        if call.name.startswith(OWN_FUNCTION) and isinstance(self._reader, ExpandedReader):
            return call
        if call.name not in ARITIES and call.name not in CASTS:
            if not _library_has(call.name, given):
                raise self._reader.error(f"the function {call.name} is not supported", token)
            return call
        least, most = ARITIES.get(call.name, (1, 1))
        if given < least or (most is not None and given > most):
            wanted = str(least) if least == most else f"{least} or {most}"
            noun = "argument" if wanted == "1" else "arguments"
            raise self._invalid(f"{token.text} takes {wanted} {noun}, not {given}", token)
        if call.name == "BOUND" and call.arguments[0][0] != "?":
            raise self._invalid("BOUND takes a variable", token)
        note_constant_fault(call, self._reader.source, token.offset)
        return call

    def _invalid(self, cause: str, token: Token, hint: str = "") -> InputError:
        return self._reader.error(f"this is not a valid SPARQL expression: {cause}", token, hint)


def _connected(operator: str, parts: Sequence[Tree]) -> Tree:
    return Call(operator, parts) if len(parts) > 1 else parts[0]


def _chained(parts: Sequence[tuple[str, Tree]]) -> Tree:
    return Arithmetic(parts[0][1], parts[1:]) if len(parts) > 1 else parts[0][1]


def _signed(signs: list[str], operand: Tree) -> Tree:
    kept: list[str] = []
    for sign in signs:
        # Three of a sign do what one does.
        if kept[-2:] == [sign, sign]:
            kept.pop()
        else:
            kept.append(sign)
    for sign in reversed(kept):
        operand = Call(sign, [operand])
    return operand


@cache
def _library_has(function: Term, arity: int) -> bool:
    """Whether pyoxigraph has an extension function, as it has those of GeoSPARQL."""
    try:
        pyoxigraph.Store().query(f"ASK {{ FILTER({function}({', '.join(['?x'] * arity)})) }}")
    except (RuntimeError, SyntaxError):
        return False
    return True


class AggregateCall(NamedTuple):
    name: str
    argument: Expression | None
    """None for `*`."""
    is_distinct: bool
    separator: str
    variable: Term
    """What stands for its result in the expression around it."""


def rule_expression(
    reader: SparqlReader,
    until_as: bool = False,
    calls: list[AggregateCall] | None = None,
    stand_in: Callable[[Term], bool] | None = None,
    salt: str = "",
) -> Expression:
    """A bracketed expression or a call; or, in BIND, all that comes before AS.

    It may hold aggregates if there is a list to add them to, and BNODE, UUID and STRUUID if there
    is a salt. `stand_in` reads an operand that holds patterns, if one is next, into the variable.
    """
    start, first = reader.index, reader.next
    expressions = _RuleExpressionReader(reader, calls, stand_in, bool(salt))
    try:
        tree = expressions.formula(is_constraint=not until_as).tree
    except InputError as error:
        if not error.cause.startswith("expected "):
            raise
        cause = f"this is not a valid SPARQL expression: {error.cause}"
        raise InputError(cause, error.position, error.hint) from None
    end, reader.index = reader.index, start
    pieces: list[str] = []
    variables: dict[Term, str] = {}
    while reader.index < end:
        if reader.index in expressions.stand_ins:
            result, reader.index = expressions.stand_ins[reader.index]
            pieces.append(variables.setdefault(result, f"?v{len(variables)}"))
        elif reader.next.kind == "variable":
            pieces.append(variables.setdefault(reader.variable(), f"?v{len(variables)}"))
        else:
            pieces.append(reader.expanded())
    if len(pieces) > MAX_EXPRESSION_TOKENS:
        cause = f"the expression is over the limit of {MAX_EXPRESSION_TOKENS:,} tokens"
        raise reader.error(cause, first, "a long list of values fits in VALUES")
    salt = salt if expressions.needs_salt else ""
    position = reader.position(first)
    limits = tuple((list(variables).index(v), limit) for v, limit in limits_in(tree).items())
    text = joined(pieces)
    return Expression(text, tuple(variables), position, reader.base, salt=salt, limits=limits)


class _RuleExpressionReader(ExpressionReader):
    def __init__(
        self,
        reader: SparqlReader,
        calls: list[AggregateCall] | None,
        stand_in: Callable[[Term], bool] | None,
        has_salt: bool,
    ) -> None:
        super().__init__(reader)
        self.stand_ins: dict[int, tuple[Term, int]] = {}
        """By the token at which such an operand starts: its variable, and the next token."""
        self.needs_salt = False
        self._calls = calls
        self._stand_in = stand_in
        self._has_salt = has_salt

    def _checked(self, call: Call, token: Token) -> Call:
        if call.name in ONE_FOR_EACH_MATCH and self._has_salt:
            self.needs_salt = True
        elif call.name in _NOT_REPEATABLE:
            hint = "its value would differ from run to run; a blank node in the head invents"
            raise self._reader.unsupported(call.name, token, hint)
        return super()._checked(call, token)

    def _special(self) -> Tree | None:
        reader = self._reader
        start, token = reader.index, reader.peek(reader.next.keyword == "NOT")
        variable = f"?:={start}"
        if reader.next.keyword in AGGREGATES and self._calls is not None:
            parts = read_aggregate(reader, lambda: rule_expression(reader, until_as=True))
            self._calls.append(AggregateCall(*parts, variable))
        elif not (self._stand_in and self._stand_in(variable)):
            if token.keyword == "EXISTS":
                hint = "BIND it to a variable in WHERE"
                raise reader.unsupported("EXISTS outside FILTER, BIND and SELECT", token, hint)
            return None
        self.stand_ins[start] = variable, reader.index
        return variable


def read_aggregate(
    reader: SparqlReader, expression: Callable[[], Argument]
) -> tuple[str, Argument | None, bool, str]:
    """Its name, its argument unless that is `*`, whether it is DISTINCT, and its separator."""
    name, separator = reader.take().keyword, " "
    _refuse_nested_aggregate(reader)
    reader.expect("(")
    is_distinct = reader.accept("DISTINCT")
    argument = None if name == "COUNT" and reader.accept("*") else expression()
    if name == "GROUP_CONCAT" and reader.accept(";"):
        reader.expect("SEPARATOR")
        reader.expect("=")
        separator = reader.string()
    reader.expect(")")
    return name, argument, is_distinct, separator


def _refuse_nested_aggregate(reader: SparqlReader) -> None:
    """Look through the brackets that come next. A subquery in them may aggregate again."""
    depth = 0
    for token in reader.tokens[reader.index : reader.end_of_brackets()]:
        depth += (token.text == "{") - (token.text == "}")
        if token.keyword in AGGREGATES and not depth:
            hint = "work out the inner one in a subquery: { SELECT ... }"
            raise reader.error(f"{token.keyword} cannot stand inside an aggregate", token, hint)
