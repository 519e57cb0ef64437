"""Reads a SPARQL query, and tells whether it is a union of conjunctive queries."""

from __future__ import annotations

from asp_quads.errors import InputError
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.groups import GroupReader
from asp_quads.formats.sparql.tokens import (
    MAX_EXPRESSION_TOKENS,
    SparqlReader,
    Unsupported,
)
from asp_quads.formats.sparql.triples import Conjunction
from asp_quads.formats.tokens import Token
from asp_quads.model.definitions import distinct_rules
from asp_quads.model.queries import AnyQuery, GeneralQuery, Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT

_FORMS = ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE")
_MODIFIERS = ("GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET")


def read_query(source: Source, name: str) -> AnyQuery:
    reader = SparqlReader(source)
    reader.prologue()
    start, form = reader.index, reader.next
    if form.keyword not in _FORMS:
        raise reader.expected("SELECT, ASK, CONSTRUCT or DESCRIBE")
    try:
        return _conjunctive(reader, name)
    except Unsupported:
        reader.index = start
        return _general(reader, form, name)


def _conjunctive(reader: SparqlReader, name: str) -> Query:
    form = reader.take()
    variables = []
    selects_all = False
    if form.keyword == "SELECT":
        _ = reader.accept("DISTINCT") or reader.accept("REDUCED")
        selects_all = reader.accept("*")
        while not selects_all and reader.next.kind == "variable":
            variables.append(reader.variable())
        if not (selects_all or variables or reader.next.text == "("):
            raise reader.expected("a variable or '*'")
    if form.keyword not in _FORMS[:2] or reader.next.text == "(" or reader.next.keyword == "FROM":
        raise reader.unsupported(form.keyword, form)
    reader.accept("WHERE")
    draft = Draft(Rule((), (), name, reader.position(form), is_of_query=True))
    groups = GroupReader(reader, draft)
    where = Conjunction(reader)
    where.join_all(groups.group(DEFAULT), form)
    if reader.next.keyword in _MODIFIERS:
        raise reader.unsupported(reader.next.keyword, reader.next)
    if reader.accept("VALUES"):
        where.join_all(groups.values(), form)
    if reader.next.kind != "end":
        raise reader.expected("the end of the query")
    if selects_all:
        variables = reader.variables_since(0)
    selected = tuple(dict.fromkeys(variables))
    bodies = draft.whole(where.bodies, selected)
    is_ask, definitions = form.keyword == "ASK", distinct_rules(draft.definitions)
    return Query(selected, bodies, name, reader.position(form), is_ask, tuple(definitions))


def _general(reader: SparqlReader, form: Token, name: str) -> GeneralQuery:
    if len(reader.tokens) > 5 * MAX_EXPRESSION_TOKENS:
        cause = f"the query is over the limit of {5 * MAX_EXPRESSION_TOKENS:,} tokens"
        raise reader.error(cause, form)
    from asp_quads.formats.sparql.queries import QueryReader

    start = reader.index
    queries = QueryReader(reader)
    try:
        queries.query()
    except InputError as error:
        if not error.cause.startswith("expected "):
            raise
        cause = f"the query is not valid SPARQL: {error.cause}"
        raise InputError(cause, error.position, error.hint) from None
    text, position = reader.expanded_since(start), reader.position(form)
    return GeneralQuery(text, form.keyword, reader.base, name, position, tuple(queries.graphs))
