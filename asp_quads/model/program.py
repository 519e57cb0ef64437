"""A quad-system as it was read: facts, rules, and the local semantics of each context."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

from asp_quads.errors import Position
from asp_quads.model.rules import QUAD, AnyQuery, Atom, Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Row, Term

Facts = dict[str, list[Row]]
"""By relation."""


class Batch(NamedTuple):
    """Facts of one relation, and the file that they came from."""

    relation: str
    rows: Sequence[Row]
    source: str = ""


def batches(facts: Iterable[Atom], source: str = "") -> list[Batch]:
    rows: dict[str, list[Row]] = {}
    for fact in facts:
        rows.setdefault(fact.relation, []).append(fact.terms)
    return [Batch(relation, found, source) for relation, found in rows.items()]


def terms_of(facts: Iterable[Batch]) -> set[Term]:
    return set(chain.from_iterable(chain.from_iterable(batch.rows for batch in facts)))


def contexts_of(facts: Iterable[Batch]) -> set[Term]:
    quads = chain.from_iterable(batch.rows for batch in facts if batch.relation == QUAD)
    return set(map(itemgetter(0), quads))


@dataclass(frozen=True)
class Program:
    facts: Sequence[Batch] = ()
    rules: Sequence[Rule] = ()
    semantics: Semantics = field(default_factory=Semantics)
    queries: Sequence[AnyQuery] = ()
    """Queries that stood in the same files as the facts and rules."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, str] = field(default_factory=dict)
    """Language tags are compared in lower case; this is how the input spelled them."""
    blanks: frozenset[Term] = frozenset()
    """The blank nodes of the facts."""
    arities: Mapping[str, tuple[int, Position]] = field(default_factory=dict)
    """The arity of each predicate of the logic formats, and where it first stands."""
    default_union: bool = False
    """Whether an rdflib source asks that queries see all contexts in the default graph."""

    @property
    def has_data(self) -> bool:
        return any(batch.rows for batch in self.facts)

    def atoms(self) -> Iterator[Atom]:
        return (Atom(batch.relation, row) for batch in self.facts for row in batch.rows)

    def with_facts(self, more: Program) -> Program:
        return replace(
            self,
            facts=[*self.facts, *more.facts],
            prefixes={**more.prefixes, **self.prefixes},
            tags={**more.tags, **self.tags},
            blanks=self.blanks | more.blanks,
            arities={**more.arities, **self.arities},
            default_union=self.default_union or more.default_union,
        )

    def respell(self, rows: list[Row]) -> list[Row]:
        """The rows with language tags in the letter case of the input."""
        if not self.tags:
            return rows

        def spelled(term: Term) -> Term:
            text, at, tag = term.rpartition('"@')
            return text + at + self.tags.get(tag, tag)

        return [tuple([spelled(term) if '"@' in term else term for term in row]) for row in rows]
