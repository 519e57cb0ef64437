"""Group graph patterns, multiplied out into alternative conjunctions.

SPARQL's scopes become names. A variable that is out of scope where a FILTER, BIND or EXISTS uses
it is renamed `?^N:x`; an enclosing EXISTS whose own scope has `?x` names it back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from asp_quads.formats.sparql.expressions import rule_expression
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.triples import Conjunction, TripleReader, check_expansion
from asp_quads.formats.tokens import Token
from asp_quads.model.rules import Bind, Body, Filter, Negation, Values, quad
from asp_quads.model.terms import Row, Term, is_variable

Alternatives = Callable[[Body], Sequence[Body]]

_REFUSED = {
    "OPTIONAL": "write one rule with the optional part and one without",
    "MINUS": "use FILTER NOT EXISTS",
    "SERVICE": "nothing is fetched from the network",
    "SELECT": "let another rule derive what the subquery would select",
    "LATERAL": "",
}
_STARTS_ELEMENT = {"GRAPH", "FILTER", "BIND", "VALUES", *_REFUSED}


def is_named_by_user(variable: Term) -> bool:
    return variable[1] not in ":^"


def user_name(variable: Term) -> Term:
    return "?" + variable.partition(":")[2] if variable.startswith("?^") else variable


def expect_end_of_triples(reader: SparqlReader) -> None:
    if reader.next.text not in (".", "{", "}") and reader.next.keyword not in _STARTS_ELEMENT:
        raise reader.expected("'.' or '}'")


class GroupReader:
    def __init__(self, reader: SparqlReader, allows_conditions: bool) -> None:
        self._reader = reader
        self._allows_conditions = allows_conditions
        self._numbers = count(1)

    def group(self, context: Term) -> list[Body]:
        reader = self._reader
        reader.expect("{")
        joined = Conjunction(reader)
        triples = TripleReader(reader, joined, context, self._blank, allows_paths=True)
        filters: list[tuple[Alternatives, Token]] = []
        while not reader.accept("}"):
            token = reader.next
            if token.keyword in _REFUSED:
                what = "a subquery (SELECT)" if token.keyword == "SELECT" else token.keyword
                raise reader.unsupported(what, token, _REFUSED[token.keyword])
            if token.keyword in ("FILTER", "BIND") and not self._allows_conditions:
                raise reader.unsupported(token.keyword, token)
            if token.text == "{":
                branches = self.group(context)
                while reader.accept("UNION"):
                    branches += self.group(context)
                    check_expansion(reader, branches, token)
                joined.join_all(branches, token)
            elif reader.accept("GRAPH"):
                graph = reader.variable() if reader.next.kind == "variable" else reader.iri()
                joined.join_all([self._in_graph(body, graph) for body in self.group(graph)], token)
            elif reader.accept("VALUES"):
                joined.join_all(self.values(), token)
            elif reader.accept("FILTER"):
                filters.append((self._filter(context), token))
            elif reader.accept("BIND"):
                joined.join(self._bind(), token)
            elif token.kind == "end":
                raise reader.expected("'}'")
            else:
                triples.read()
                expect_end_of_triples(reader)
            reader.accept(".")
        # A filter sees its whole group, wherever it stands.
        for alternatives, token in filters:
            joined.join(alternatives, token)
        return joined.bodies

    def values(self) -> list[Body]:
        """One alternative for each way in which the rows leave variables undefined."""
        variables, rows = self._reader.table()
        tables: dict[Row, list[Row]] = {}
        for row in rows:
            defined = {v: value for v, value in zip(variables, row, strict=True) if value}
            tables.setdefault(tuple(defined), []).append(tuple(defined.values()))
        tables = tables or {variables: []}
        return [Body((), (Values(names, tuple(rows)),)) for names, rows in tables.items()]

    def _blank(self, label: str) -> Term:
        return "?" + label[1:] if label else f"?::{next(self._numbers)}"

    def _in_graph(self, body: Body, graph: Term) -> Body:
        """A GRAPH that holds no triple pattern still asks for the graph to exist."""
        if any(atom.context == graph for atom in body.atoms):
            return body
        anything = quad(graph, self._blank(""), self._blank(""), self._blank(""))
        return body._replace(atoms=(*body.atoms, anything))

    def _filter(self, context: Term) -> Alternatives:
        reader = self._reader
        token = reader.next
        ahead = 0
        while reader.peek(ahead).text in ("(", "!") or reader.peek(ahead).keyword == "NOT":
            ahead += 1
        if reader.peek(ahead).keyword != "EXISTS":
            return partial(self._scoped, [Body((), (Filter(rule_expression(reader)),))])
        brackets = sum(reader.take().text == "(" for _ in range(ahead))
        reader.take()
        inner = self.group(context)
        for _ in range(brackets):
            if not reader.accept(")"):
                hint = "give it a FILTER of its own"
                raise reader.unsupported("EXISTS inside an expression", token, hint)
        if (ahead - brackets) % 2 == 0:
            return partial(self._scoped, inner, kept=context)
        negation = Negation(tuple(inner), reader.position(token))
        return partial(self._scoped, [Body((), (negation,))], kept=context)

    def _bind(self) -> Alternatives:
        reader = self._reader
        reader.expect("(")
        expression = rule_expression(reader, until_as=True)
        reader.expect("AS")
        token = reader.next
        target = reader.variable()
        reader.expect(")")

        def bound_in(body: Body) -> Sequence[Body]:
            if target in body.bound:
                raise reader.error(f"BIND cannot set {target}, which is already bound", token)
            (scoped,) = self._scoped([Body((), (Filter(expression),))], body)
            assert isinstance(scoped.conditions[0], Filter)
            return [Body((), (Bind(scoped.conditions[0].expression, target),))]

        return bound_in

    def _scoped(self, inner: Sequence[Body], outer: Body, kept: Term = "") -> Sequence[Body]:
        """The inner bodies, sharing with the outer one just the variables that it binds."""
        scope = {kept, *outer.bound}
        number = next(self._numbers)
        names = {}
        for term in {term for body in inner for term in body.mentioned() if is_variable(term)}:
            if user_name(term) in scope:
                names[term] = user_name(term)
            elif is_named_by_user(term):
                names[term] = f"?^{number}:{term[1:]}"
        return [body.substitute(names) for body in inner]
