"""Queries: unions of conjunctions, and the general ones that a SPARQL evaluator runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import NamedTuple

from asp_quads.errors import Position
from asp_quads.model.atoms import ANY_CONTEXT, DEFINED, QUAD, Atom, quad
from asp_quads.model.bodies import Body, Values, reads_of
from asp_quads.model.caching import cached
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, Row, Term, is_variable


@dataclass(frozen=True, eq=False)
class Query:
    """A union of conjunctive queries."""

    variables: Row
    bodies: tuple[Body, ...]
    name: str
    position: Position
    is_ask: bool = False
    definitions: tuple[Rule, ...] = ()
    """The rules that derive the closures of its paths."""
    may_be_nodes: Row = ()
    """Of a part of a larger query, the variables that are only joined, and need not be known."""

    @cached
    def reads(self) -> tuple[Atom, ...]:
        return reads_of(self.bodies)


class DatasetNames(NamedTuple):
    """The contexts that FROM and FROM NAMED would name."""

    default: Row
    named: Row


class GeneralQuery(NamedTuple):
    """A SPARQL query beyond conjunctions, which a SPARQL engine runs on one model."""

    text: str
    form: str
    """SELECT, ASK, CONSTRUCT or DESCRIBE."""
    base: str
    name: str
    position: Position
    graphs: tuple[tuple[Term, Position], ...] = ()
    """What its FROM clauses name."""
    union: bool = False
    """Its default graph is the merge of all contexts."""
    dataset: DatasetNames | None = None
    """It takes the place of the FROM clauses."""
    traced: Row | None = None
    """One of its rows. It then gives the patterns that this matched; see `sparql/tracing.py`."""

    @property
    def is_ask(self) -> bool:
        return self.form == "ASK"


AnyQuery = Query | GeneralQuery


def gives_triples(query: AnyQuery) -> bool:
    return isinstance(query, GeneralQuery) and query.form in ("CONSTRUCT", "DESCRIBE")


def over_union(query: AnyQuery) -> AnyQuery:
    """The query with the merge of all contexts as its default graph."""
    if isinstance(query, GeneralQuery):
        return query._replace(union=True)
    numbers = count()

    def widened(atom: Atom) -> Body:
        graph = f"{ANY_CONTEXT}{next(numbers)}" if atom.context == DEFAULT else atom.context
        return Body((quad(graph, *atom.terms[1:]),))

    return _with_patterns(query, widened, " in the union")


def over_dataset(query: AnyQuery, dataset: DatasetNames) -> AnyQuery:
    """Unlike FROM, this keeps a conjunctive query so. A context that is not there is empty."""
    if isinstance(query, GeneralQuery):
        return query._replace(graphs=(), dataset=dataset)
    numbers = count()

    def narrowed(atom: Atom) -> Body:
        graph, *triple = atom.terms
        allowed = dataset.default if graph == DEFAULT else dataset.named
        if not is_variable(graph):
            allowed = tuple(context for context in allowed if graph in (DEFAULT, context))
            if len(allowed) == 1:
                return Body((quad(allowed[0], *triple),))
            graph = f"{ANY_CONTEXT}{next(numbers)}"
        return Body((quad(graph, *triple),), (Values((graph,), tuple(zip(allowed))),))

    return _with_patterns(query, narrowed, f" in {dataset}")


def _with_patterns(query: Query, replaced: Callable[[Atom], Body], mark: str) -> Query:
    """Each quad pattern is replaced. The relations of the definitions get the mark."""

    def marked(atom: Atom) -> Atom:
        return Atom(atom.relation + mark * atom.relation.startswith(DEFINED), atom.terms)

    def each(bodies: Iterable[Body]) -> Iterator[Body]:
        for body in bodies:
            parts = [replaced(a) if a.relation == QUAD else Body((marked(a),)) for a in body.atoms]
            conditions = chain(*(part.conditions for part in parts), body.conditions)
            yield Body(
                tuple(a for part in parts for a in part.atoms), tuple(dict.fromkeys(conditions))
            )

    definitions = (
        replace(rule, head=tuple(map(marked, rule.head)), bodies=tuple(each(rule.bodies)))
        for rule in query.definitions
    )
    return replace(query, bodies=tuple(each(query.bodies)), definitions=tuple(definitions))


def unique_names(queries: Iterable[AnyQuery]) -> list[str]:
    """The names of the queries, numbered where they repeat."""
    names: dict[str, None] = {}
    for query in queries:
        numbered = (f"{query.name}-{number}" for number in count(2))
        names[next(name for name in chain([query.name], numbered) if name not in names)] = None
    return list(names)
