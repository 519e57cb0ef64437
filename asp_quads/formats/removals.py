"""Finds the input facts that the sources of a removal stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set

from asp_quads.formats.notices import Kind, Notices
from asp_quads.model import graphs
from asp_quads.model.atoms import Atom
from asp_quads.model.changes import among
from asp_quads.model.names import Names
from asp_quads.model.program import Batch, Program, batches
from asp_quads.model.terms import Term

_NOT_INPUT = Kind(
    "quad is not removed, since it is not in the input",
    "quads are not removed, since they are not in the input",
    "a derived quad goes when what it follows from does",
)


def input_among(wanted: Sequence[Batch], program: Program) -> list[Batch]:
    """The wanted facts that the program has, with a warning about the others."""
    found = among(wanted, program.facts)
    rows, names, notices = (
        {b.relation: set(b.rows) for b in found},
        Names(program.prefixes),
        Notices(),
    )
    for fact in Program(wanted).atoms():
        if fact.terms not in rows.get(fact.relation, ()):
            notices.note(_NOT_INPUT, names.atom(fact), lambda: None)
    notices.warn()
    return found


def with_known_blanks(wanted: Sequence[Batch], fresh: Set[Term], program: Program) -> list[Batch]:
    """A blank node of a file is `fresh`: its label means nothing outside.

    So the facts that such nodes connect stand for the same structure in the input, if there is one.
    """
    if not fresh:
        return list(wanted)
    given: dict[object, list[tuple[str, list[Atom]]]] = defaultdict(list)
    for source, facts in _connected(program.facts, program.blanks):
        given[_shape(facts, program.blanks)].append((source, facts))
    found = [fact for fact in Program(wanted).atoms() if fresh.isdisjoint(fact.terms)]
    for source, facts in _connected(wanted, fresh):
        if same := given[_shape(facts, fresh)]:
            # Of several, the newest from a file of the same name.
            facts = same.pop(max(range(len(same)), key=lambda n: (same[n][0] == source, n)))[1]
        found += facts
    return batches(found)


def _connected(facts: Iterable[Batch], blanks: Set[Term]) -> Iterator[tuple[str, list[Atom]]]:
    """Each group that blank nodes hold together, as it was ordered, and the file of its first."""
    sources: dict[Atom, tuple[int, str]] = {}
    graph: dict[Atom | Term, list[Atom | Term]] = defaultdict(list)
    for relation, rows, source in facts:
        for row in rows:
            for node in blanks & set(row):
                sources.setdefault(fact := Atom(relation, row), (len(sources), source))
                graph[fact].append(node)
                graph[node].append(fact)
    groups = (
        sorted((one for one in group if isinstance(one, Atom)), key=sources.__getitem__)
        for group in graphs.components(graph)
    )
    for group in sorted(groups, key=lambda group: sources[group[0]]):
        yield sources[group[0]][1], group


def _shape(facts: Sequence[Atom], blanks: Set[Term]) -> object:
    """Groups of one shape differ only in their labels."""
    masked = dict.fromkeys((t for fact in facts for t in fact.terms if t in blanks), "")
    ordered = sorted(facts, key=lambda fact: fact.substitute(masked))
    nodes = dict.fromkeys(term for fact in ordered for term in fact.terms if term in masked)
    numbers = {node: str(number) for number, node in enumerate(nodes)}
    return frozenset(fact.substitute(numbers) for fact in facts)
