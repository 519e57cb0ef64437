"""The worker's side of a served chase: what a newcomer is shown before asking anything."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from asp_quads.errors import InputError, Position
from asp_quads.explain.context_map import context_map
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.isolation.child import Host
from asp_quads.jobs.kept_run import Kept
from asp_quads.model.atoms import QUAD, Atom, quad, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.names import Names
from asp_quads.model.program import Program
from asp_quads.model.queries import Query
from asp_quads.model.terms import DEFAULT, STANDARD_PREFIXES, TYPE, absolute, is_iri
from asp_quads.pictures.graph import Picture

_MOST_TRIED = 8
_ANYTHING = quad("?graph", "?subject", "?property", "?object")


class Overview(NamedTuple):
    starter: str
    """A query that has answers, and derived ones if it can, after all the input's prefixes."""
    contexts: Picture


def overview(host: Host) -> Overview:
    kept: Kept = host.kept
    program = kept.regions.program
    prefixes = {name: iri for name, iri in program.prefixes.items() if _is_usable(name, iri)}
    names = Names(prefixes)
    patterns = (p for p in islice(_patterns(program), _MOST_TRIED) if _has_match(kept, p))
    first = next(patterns, None) or next(_given_patterns(program), _ANYTHING)
    body = f"SELECT * WHERE {{\n  {_text(first, names)}\n}}"
    if program.semantics.regimes:
        prefixes = {**STANDARD_PREFIXES, **prefixes}
    lines = [f"PREFIX {name}: <{iri}>\n" for name, iri in sorted((prefixes | names.used).items())]
    return Overview("".join([*lines, "\n" * bool(lines), body]), context_map(program))


def _is_usable(name: str, iri: str) -> bool:
    """Other languages allow prefixes that SPARQL does not."""
    with suppress(InputError):
        read_query(Source(f"PREFIX {name}: <{iri}> ASK {{}}", "<query>"), "query")
        return True
    return False


def _patterns(program: Program) -> Iterator[Atom]:
    """What the last rules conclude, since that tends to have the longest proof."""
    for rule in reversed(program.rules):
        for atom in rule.head:
            if atom.relation == QUAD and is_iri(atom.terms[2]):
                yield _opened(atom)


def _given_patterns(program: Program) -> Iterator[Atom]:
    for relation, rows, _ in program.facts:
        if relation == QUAD and rows:
            typing = (row for row in islice(rows, 1000) if row[2] == TYPE)
            yield _opened(Atom(QUAD, next(typing, rows[0])))


def _opened(atom: Atom) -> Atom:
    graph, _, verb, _ = atom.terms
    graph = graph if graph == DEFAULT or is_iri(graph) else "?graph"
    return quad(graph, "?subject", verb if is_iri(verb) else "?property", "?object")


def _text(pattern: Atom, names: Names) -> str:
    graph, subject, verb, object_ = pattern.terms
    graph = names.compact(absolute(graph))
    triple = f"{subject} {'a' if verb == TYPE else names.compact(absolute(verb))} {object_}"
    return triple if graph == DEFAULT else f"GRAPH {graph} {{ {triple} }}"


def _has_match(kept: Kept, pattern: Atom) -> bool:
    query = Query(variables_of([pattern]), (Body((pattern,)),), "starter", Position("query"))
    return bool(kept.queries.answer(query).rows)
