"""Turns one row of a query into an ASK whose proof shows why the row is there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from asp_quads.formats.source import Source
from asp_quads.formats.sparql.queries import tree_of
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model.bodies import Body, Values
from asp_quads.model.program import Program
from asp_quads.model.queries import DatasetNames, GeneralQuery, Query, over_dataset, over_union
from asp_quads.model.terms import DEFAULT, Row, Term, absolute, is_blank, is_iri, is_literal


class Match(NamedTuple):
    ask: Query
    nodes: Mapping[Term, Term]
    """The invented nodes that some of its variables are meant to be."""


def of_answer(query: Query, row: Row) -> Match:
    values = {variable: term for variable, term in zip(query.variables, row, strict=True) if term}
    fitting = [body for body in query.bodies if values.keys() <= set(body.bound)]
    # A branch that binds more gives another row, unless it lists UNDEF.
    exact = [body for body in fitting if values.keys() == set(query.variables) & set(body.bound)]
    bodies = tuple(_with_values(body, values) for body in exact or fitting)
    return Match(replace(query, variables=(), bodies=bodies, is_ask=True), {})


def of_patterns(patterns: Sequence[Row], query: GeneralQuery, program: Program) -> Match:
    """For what `sparql/tracing.py` has found of the query."""
    variables: dict[Term, Term] = {}

    def written(term: Term, place: int) -> str:
        if is_blank(term) or (is_literal(term) and place in (0, 2)):
            return variables.setdefault(term, f"?v{len(variables)}")
        return absolute(term) if is_iri(term) or is_literal(term) else term

    lines = []
    for pattern in patterns:
        graph, *triple = map(written, pattern, range(4))
        lines.append(f"GRAPH {graph} " * (graph != DEFAULT) + f"{{ {' '.join(triple)} }}")
    ask = read_query(Source(f"ASK {{ {' '.join(lines)} }}", query.name), query.name)
    tree = tree_of(query)
    dataset = query.dataset or DatasetNames(tree.default_graphs, tree.named_graphs)
    if any(dataset):
        ask = over_dataset(ask, dataset)
    elif query.union:
        ask = over_union(ask)
    assert isinstance(ask, Query)
    nodes = {
        v: term for term, v in variables.items() if is_blank(term) and term not in program.blanks
    }
    given = {v: term for term, v in variables.items() if v not in nodes}
    return Match(replace(ask, bodies=tuple(_with_values(b, given) for b in ask.bodies)), nodes)


def _with_values(body: Body, values: Mapping[Term, Term]) -> Body:
    table = Values(tuple(values), (tuple(values.values()),))
    return body.joined(Body((), (table,))) if values else body
