"""Reads a subquery of a rule. One that aggregates gets a definition of its solutions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from asp_quads.errors import Position
from asp_quads.formats.notices import Kind
from asp_quads.formats.sparql.expressions import AggregateCall, rule_expression
from asp_quads.formats.sparql.scopes import is_named_by_user
from asp_quads.formats.sparql.selections import (
    STAR_WITH_GROUPS,
    has_condition,
    read_selection,
    ungrouped,
)
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.triples import Conjunction, Extension
from asp_quads.formats.tokens import Token
from asp_quads.model.atoms import KNOWN, Atom
from asp_quads.model.bodies import (
    SPARQL,
    Aggregation,
    Bind,
    Body,
    Expression,
    Filter,
    Negation,
    SetFunction,
    Values,
)
from asp_quads.model.terms import Row, Term, is_variable, literal, number

if TYPE_CHECKING:
    from asp_quads.formats.sparql.groups import GroupReader

_OF_NO_SOLUTION = {
    **dict.fromkeys(("COUNT", "SUM", "AVG"), number("0")),
    "GROUP_CONCAT": literal(""),
}
_ORDER = Kind(
    "ORDER BY in a rule has no effect",
    "ORDER BY clauses in rules have no effect",
    "GROUP_CONCAT takes its values in ascending order",
)


class _Computed(NamedTuple):
    """The expression of a column."""

    expression: Expression
    cases: list[Body]
    tokens: range
    """From the bracket before it."""


_Column = tuple[Term, _Computed | None, Token]


def read_subquery(groups: GroupReader, context: Term) -> tuple[list[Body], list[Term]]:
    """Read from SELECT up to the closing brace. Return the bodies and the selected variables.

    EXISTS puts a value in only for a variable that is selected, which a first reading tells.
    """
    start, definitions = groups.reader.index, len(groups.draft.definitions)
    subquery = SubqueryReader(groups, context)
    bodies = subquery.read()
    if seen := groups.given.substituted.intersection(subquery.selected) - subquery.computed:
        groups.reader.index = start
        del groups.draft.definitions[definitions:]
        bodies = SubqueryReader(groups, context, seen).read()
    return bodies, subquery.selected


class SubqueryReader:
    def __init__(self, groups: GroupReader, context: Term, seen: Collection[Term] = ()) -> None:
        """`seen` has the variables for which an enclosing EXISTS puts in a value."""
        self._groups = groups
        self._reader = groups.reader
        self._scopes = groups.scopes
        self._context = context
        start = groups.reader.index
        tokens = groups.reader.tokens[start : start + groups.reader.after_group()]
        written = {"?" + token.text[1:] for token in tokens if token.kind == "variable"}
        visible = (written - groups.given.substituted).union(seen)
        outer = [context] * is_variable(context) + [v for v in groups.given.values if v in visible]
        self._outer: Row = tuple(outer)
        """The graph variable and the given ones. It is worked out for each of their values."""
        self._calls: list[AggregateCall] = []
        self.selected: list[Term] = []
        self.computed: set[Term] = set()
        """The variables that AS sets."""

    def read(self) -> list[Body]:
        """From SELECT up to the closing brace."""
        with self._groups.giving(self._groups.given.only(self._outer)):
            return self._read()

    def _computed(self, calls: list[AggregateCall]) -> _Computed:
        start = self._reader.index - 1
        expression, cases = self._groups.expressions.read(self._context, True, calls)
        return _Computed(expression, cases, range(start, self._reader.index))

    def _read(self) -> list[Body]:
        reader, groups = self._reader, self._groups
        first = reader.take()
        is_distinct, selected = read_selection(reader, lambda: self._computed(self._calls))
        columns, in_scope = selected or [], list[Term]()
        reader.accept("WHERE")
        modifier = reader.peek(reader.after_group()).keyword
        is_grouped = bool(self._calls) or modifier in ("GROUP", "HAVING")
        with groups.counting(is_grouped or (groups.counts and not is_distinct)):
            bodies = groups.group(self._context, in_scope)
        if is_variable(self._context):
            bodies = [groups.in_graph(body, self._context, counts=True) for body in bodies]
        keys = self._keys() if reader.accept("GROUP") else []
        having = self._conditions() if reader.accept("HAVING") else []
        if keys or self._calls:
            self._check_grouped(columns, keys, first)
            bodies = self._grouped(bodies, keys, reader.position(first))
        joined = Conjunction(reader)
        joined.join_all([self._filtered(body, having) for body in bodies], first)
        skip_order(reader)
        if reader.accept("VALUES"):
            start = reader.index
            groups.join(joined, groups.values(), first)
            in_scope += reader.variables_since(start)
        for variable, computed, token in columns:
            if computed:
                joined.extend(self._assigning(variable, computed, token), first)
        bodies = joined.bodies
        named = dict.fromkeys(v for v in (*groups.given.values, *in_scope) if is_variable(v))
        self.selected = [variable for variable, _, _ in columns] or list(named)
        self.computed = {variable for variable, computed, _ in columns if computed}
        self.computed.update(k.variable for k in keys if _plain_variable(k[0]) != k.variable)
        shown = dict.fromkeys((*self._outer, *self.selected))
        if is_distinct and groups.counts:
            return self._distinct(bodies, tuple(shown))
        return self._scopes.hiding(bodies, shown)

    def _conditions(self) -> list[Expression]:
        found: list[Expression] = []
        while not found or has_condition(self._reader):
            found.append(rule_expression(self._reader, calls=self._calls))
        return found

    def _keys(self) -> list[Bind]:
        reader, keys = self._reader, list[Bind]()
        reader.expect("BY")
        while not keys or has_condition(reader):
            token, has_brackets = reader.next, reader.accept("(")
            if token.kind == "variable":
                expression = Expression("?v0", (reader.variable(),), reader.position(token))
            else:
                expression = rule_expression(reader, until_as=has_brackets)
            name = _plain_variable(expression) or self._scopes.fresh()
            if has_brackets:
                name = reader.variable() if reader.accept("AS") else name
                reader.expect(")")
            keys.append(Bind(expression, name))
        return keys

    def _check_grouped(self, columns: list[_Column], keys: list[Bind], first: Token) -> None:
        if not columns:
            raise self._reader.error(STAR_WITH_GROUPS, first)
        visible = {*self._outer, *(key.variable for key in keys)}
        for variable, computed, token in columns:
            read = computed.expression.variables if computed else (variable,)
            if loose := [v for v in read if is_named_by_user(v) and v not in visible]:
                raise ungrouped(self._reader, loose[0], token)
            visible.add(variable)

    def _grouped(self, bodies: list[Body], keys: list[Bind], position: Position) -> list[Body]:
        """The aggregation. With no GROUP BY, a graph that has no solution is a group too."""
        bound = dict.fromkeys(variable for body in bodies for variable in body.bound)
        visible = tuple(filter(is_named_by_user, bound))

        def column(expression: Expression, name: Term) -> Term:
            if _plain_variable(expression) != name or name not in bound:
                for index, body in enumerate(bodies):
                    bind = Bind(self._scopes.expression(expression, body.bound), name)
                    bodies[index] = body.joined(Body((), (bind,)))
            return name

        grouped = tuple(dict.fromkeys((*self._outer, *(column(*key) for key in keys))))
        functions = []
        for name, expression, is_distinct, separator, _ in self._calls:
            argument = None
            if expression:
                plain = _plain_variable(expression)
                argument = column(expression, plain if plain in bound else self._scopes.fresh())
            among = visible if is_distinct and not expression else ()
            functions.append(SetFunction(name, argument, is_distinct, separator, among))
        source = self._solutions(bodies)
        results = tuple(call.variable for call in self._calls)
        aggregation = Aggregation(
            (Body((source,)),), position, SPARQL, grouped, tuple(functions), results
        )
        found = [Body((), (aggregation,))]
        if self._outer and not keys:
            counted = Body((source, *(Atom(KNOWN, (term,)) for term in source.terms)))
            zeros = {c.variable: _OF_NO_SOLUTION.get(c.name, "") for c in self._calls}
            zeros = {variable: term for variable, term in zeros.items() if term}
            values = Values(tuple(zeros), (tuple(zeros.values()),))
            empty = Body(self._groups.given.body.atoms, (values, Negation((counted,), position)))
            if is_variable(self._context):
                empty = self._groups.in_graph(empty, self._context, counts=True)
            found.append(empty)
        return self._scopes.hiding(found, {*grouped, *results})

    def _solutions(self, bodies: Sequence[Body]) -> Atom:
        """One fact for each solution, even where two are alike."""
        if len(bodies) > 1:
            branch = (self._scopes.fresh(),)
            tables = (Values(branch, ((number(str(n)),),)) for n in range(len(bodies)))
            bodies = [b.joined(Body((), (t,))) for b, t in zip(bodies, tables, strict=True)]
        variables = dict.fromkeys(variable for body in bodies for variable in body.bound)
        return self._groups.define(tuple(variables), bodies)

    def _filtered(self, body: Body, having: Sequence[Expression]) -> Body:
        scoped = (self._scopes.expression(expression, body.bound) for expression in having)
        return body.joined(Body((), tuple(map(Filter, scoped))))

    def _assigning(self, variable: Term, computed: _Computed, token: Token) -> Extension:
        reader, conditions = self._reader, self._groups.conditions

        def extended(computed: _Computed, body: Body) -> list[Body]:
            if variable in body.bound:
                raise reader.error(f"AS cannot set {variable}, which is already bound", token)
            result = _plain_variable(computed.expression)
            if result in (call.variable for call in self._calls):
                return [body.substitute({result: variable})]
            return conditions.assigned(body, *computed[:2], variable, self._context)

        def read_again() -> Extension:
            reader.expect("(")
            return partial(extended, self._computed([]))

        if not any(reader.tokens[index].keyword == "EXISTS" for index in computed.tokens):
            return partial(extended, computed)
        resume, reader.index = reader.index, computed.tokens.start
        extension = conditions.for_each_body(self._context, read_again)
        reader.index = resume
        return extension

    def _distinct(self, bodies: Sequence[Body], shown: Row) -> list[Body]:
        by_variables: dict[Row, list[Body]] = {}
        for body in (one for whole in bodies for one in self._groups.unbound.split(whole, shown)):
            by_variables.setdefault(tuple(v for v in shown if v in body.bound), []).append(body)
        return [Body((self._groups.define(*alike),)) for alike in by_variables.items()]


def skip_order(reader: SparqlReader) -> None:
    if reader.next.keyword == "ORDER":
        token = reader.take()
        reader.source.note(_ORDER, str(token.offset), token.offset)
        reader.expect("BY")
        while has_condition(reader):
            if reader.next.kind == "variable" or reader.next.keyword in ("ASC", "DESC"):
                reader.take()
            else:
                rule_expression(reader, calls=[])
    if reader.next.keyword in ("LIMIT", "OFFSET"):
        hint = "MIN or MAX picks one value, whatever the order"
        raise reader.unsupported(reader.next.keyword, reader.next, hint)


def _plain_variable(expression: Expression) -> Term:
    """The variable that is all of the expression, or nothing."""
    return expression.variables[0] if expression.text == "?v0" else ""
