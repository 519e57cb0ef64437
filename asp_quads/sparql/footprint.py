"""Patterns that cover every quad on which the result of a general query can depend."""

from __future__ import annotations

from collections.abc import Iterator

from asp_quads.formats.sparql.queries import tree_of
from asp_quads.formats.sparql.trees import InGraph, Path, Triple
from asp_quads.model.atoms import ANY_CONTEXT, Atom, quad
from asp_quads.model.bodies import Values
from asp_quads.model.queries import GeneralQuery
from asp_quads.model.terms import DEFAULT, Term, is_iri


def footprint(query: GeneralQuery) -> list[Atom]:
    tree = tree_of(query)
    default = ANY_CONTEXT if query.union or query.dataset or query.graphs else DEFAULT
    found = list(_patterns(tree.select, default))
    # FROM must know whether its context is there.
    found += (_anything(graph) for graph, _ in query.graphs)
    found += [_anything(default)] * (query.form == "DESCRIBE")
    return list(dict.fromkeys(found))


def _anything(graph: Term) -> Atom:
    return quad(graph, "?s", "?p", "?o")


def _patterns(part: object, graph: Term) -> Iterator[Atom]:
    """The trees are tuples, and an EXISTS can stand in any expression."""
    if isinstance(part, Triple):
        if isinstance(part.verb, Path):
            yield _anything(graph)
        else:
            terms = (part.subject, part.verb, part.object)
            yield quad(graph, *(t if is_iri(t) else f"?{n}" for n, t in enumerate(terms)))
    elif isinstance(part, InGraph):
        graph = part.name if is_iri(part.name) else "?g"
        # With no triple that must match, it matters whether the context has any quad at all.
        if not any(isinstance(element, Triple) for element in part.group.elements):
            yield _anything(graph)
        yield from _patterns(part.group, graph)
    elif isinstance(part, tuple | list) and not isinstance(part, Values):
        for inner in part:
            yield from _patterns(inner, graph)
