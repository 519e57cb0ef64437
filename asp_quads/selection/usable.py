"""Keeps out of clingo the input that cannot change what any body matches.

A row is kept for a pattern if it has the pattern's constants, if each term that it shares with
another pattern of the body can stand there too, and if no earlier such row agrees with it on the
variables that matter. A row that is kept for no pattern is dropped.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from asp_quads.model.clauses import is_test
from asp_quads.model.columns import firsts
from asp_quads.model.dictionary import Indices
from asp_quads.model.plan import Plan
from asp_quads.model.program import Batch
from asp_quads.model.rules import QUAD, Atom, Body, Lookup, Query, Rule
from asp_quads.model.terms import Term, is_variable
from asp_quads.selection.domains import Domains
from asp_quads.selection.given import Given, shape, signature
from asp_quads.selection.projections import projected, projection_rules

LEAST_MATCHES = 500
"""A pattern with fewer keeps them all."""
WORK_PER_ROW = 200
"""After so many looks at each row, the remaining patterns keep all their matches."""

_PASSES = 2


class _Reader(NamedTuple):
    atoms: Sequence[Atom]
    """A match needs all of them."""
    used: frozenset[Term] | None
    """The variables whose values matter. None for all."""
    rule: Rule | None = None


def usable_facts(
    plan: Plan, queries: Sequence[Query], facts: Sequence[Batch], may_project: bool
) -> list[Batch]:
    """The plan's rules and the queries must be all that reads the facts, and no more may come.

    With `may_project`, some derived facts come as input, so the chase cannot be read out.
    """
    others: list[Batch] = []
    candidates: list[Batch] = []
    for batch in facts:
        is_plain = batch.rows and batch.rows[0] and not Atom(batch.relation, ()).is_internal
        (candidates if is_plain else others).append(batch)
    heads = [atom for rule in plan.rules for atom in rule.head]
    readers = list(_readers(plan, queries))
    given = Given(candidates, [*heads, *(atom for reader in readers for atom in reader.atoms)])
    applied = {
        rule: None
        for rule in (projection_rules(plan.rules) if may_project else ())
        if len(given.matches(rule.reads[0])) >= max(LEAST_MATCHES, 1)
    }
    given.add([batch for rule in applied for batch in projected(rule, given)])
    readers = [
        reader
        for reader in readers
        if reader.rule not in applied and any(signature(a) in given.tables for a in reader.atoms)
    ]
    joined = (
        (atom, place)
        for reader in readers
        if any(len(given.matches(atom)) >= LEAST_MATCHES for atom in reader.atoms)
        for places in _shared(reader.atoms)
        for atom, place in places
    )
    unknown = {batch.relation for batch in (*others, *plan.clauses.facts) if batch.rows}
    selection = _Selection(given, Domains(given, plan.rules, unknown, joined))
    for reader in sorted(readers, key=lambda reader: len(reader.atoms)):
        selection.add(reader)
    kept = (Batch(key[0], table.take(selection.kept[key])) for key, table in given.tables.items())
    return [*others, *kept]


def _readers(plan: Plan, queries: Sequence[Query]) -> Iterator[_Reader]:
    for rule in plan.rules:
        # A constraint's message shows whole facts.
        found = _of_bodies(rule.bodies, rule.frontier if rule.head else None)
        yield from (reader._replace(rule=rule) for reader in found)
    for query in queries:
        yield from _of_bodies(query.bodies, query.variables)
    for trigger in plan.clauses.triggers if plan.options.tests_heads else ():
        # One at a time, since a head is tested without its atoms that have an unbound variable.
        used = _used(Body(trigger.rule.head), trigger.rule.frontier)
        yield from (_Reader([atom], used) for atom in trigger.rule.head)


def _of_bodies(bodies: Iterable[Body], wanted: Sequence[Term] | None) -> Iterator[_Reader]:
    for top in bodies:
        for number, body in enumerate(top.nested()):
            atoms = [atom for atom in dict.fromkeys(body.atoms) if not is_test(atom)]
            yield _Reader(atoms, None if wanted is None or number else _used(top, wanted))


def _used(body: Body, wanted: Sequence[Term]) -> frozenset[Term] | None:
    if any(isinstance(c, Lookup) for inner in body.nested() for c in inner.conditions):
        return None
    repeated = (term for term, uses in Counter(body.mentioned()).items() if uses > 1)
    # A graph variable does not match the default graph, so its value always matters.
    graphs = (atom.terms[0] for atom in body.atoms if atom.relation == QUAD)
    return frozenset((*wanted, *repeated, *graphs))


def _shared(atoms: Sequence[Atom]) -> list[list[tuple[Atom, int]]]:
    """The places of each variable that has several."""
    places: dict[Term, list[tuple[Atom, int]]] = {}
    for atom in atoms:
        for place, term in enumerate(atom.terms):
            if is_variable(term):
                places.setdefault(term, []).append((atom, place))
    return [found for found in places.values() if len(found) > 1]


class _Selection:
    def __init__(self, given: Given, domains: Domains) -> None:
        self.kept = {key: np.zeros(len(table), np.bool_) for key, table in given.tables.items()}
        self._given = given
        self._domains = domains
        self._work_left = WORK_PER_ROW * sum(map(len, given.tables.values()))
        self._whole: set[Atom] = set()
        """The shapes whose matches are all kept."""

    def add(self, reader: _Reader) -> None:
        given = self._given
        rows = {atom: given.matches(atom) for atom in reader.atoms}
        open_atoms = [a for a in reader.atoms if len(rows[a]) and shape(a) not in self._whole]
        large = [a for a in open_atoms if len(rows[a]) >= LEAST_MATCHES and self._work_left > 0]
        for _ in range(_PASSES if large else 0):
            for places in _shared(reader.atoms):
                self._semi_join(places, rows)
        for atom in open_atoms:
            found = rows[atom]
            if atom in large and reader.used is not None:
                found = self._representatives(atom, found, reader.used)
            self.kept[signature(atom)][found] = True
            if len(found) == len(given.matches(atom)):
                self._whole.add(shape(atom))

    def _semi_join(self, places: Sequence[tuple[Atom, int]], rows: dict[Atom, Indices]) -> None:
        """Keep the rows whose term can stand in all the places of one variable."""
        common = None
        for atom, place in places:
            possible = self._domains.derived(atom, place)
            if possible is not None:
                possible[self._given.values(atom, place, rows[atom])] = True
                common = possible if common is None else common & possible
                self._work_left -= len(rows[atom]) + len(possible) // 16
        if common is not None:
            for atom, place in places:
                rows[atom] = rows[atom][common[self._given.values(atom, place, rows[atom])]]

    def _representatives(self, atom: Atom, rows: Indices, used: frozenset[Term]) -> Indices:
        """One row for each value of the used variables, and one that is already kept if any is."""
        variables = [place for place, term in enumerate(atom.terms) if is_variable(term)]
        places = [place for place in variables if atom.terms[place] in used]
        if places == variables:
            return rows
        self._work_left -= 10 * len(rows)
        is_kept = self.kept[signature(atom)][rows]
        rows = np.concatenate([rows[is_kept], rows[~is_kept]])
        if not places:
            return rows[:1]
        return rows[firsts(self._given.tables[signature(atom)].project(places).take(rows).keys())]
