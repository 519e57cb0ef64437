"""Spells out what equality rules do, as rules that every analysis can read.

Two constants that are equal clash. Any other term gives way to an equal one, and each fact that
holds it is copied with that one in its place.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from asp_quads.errors import Position
from asp_quads.model import flow
from asp_quads.model.atoms import DISTINCT, NAMED, QUAD, Atom, quad
from asp_quads.model.bodies import Body
from asp_quads.model.equality import EQUALS, MERGED, NEW, OLD, is_equality
from asp_quads.model.program import Program, rows_with, terms_like
from asp_quads.model.rules import Rule
from asp_quads.model.terms import ARBITRARY, DEFAULT, Term, is_variable
from asp_quads.model.traits import traits_in

_POSITION = Position("merge.lp")
_UNNAMED = f"_:|{re.escape(ARBITRARY)}"


def with_merging(program: Program) -> Program:
    equalities = list(filter(is_equality, program.rules))
    if not equalities:
        return program
    rules = [rule for rule in program.rules if not is_equality(rule)]
    copying = list(map(_copying, dict.fromkeys(_open_places(program, rules))))
    pairs = []
    for number, rule in enumerate(equalities):
        relation, terms = f"{EQUALS} {number}", rule.head[0].terms
        bodies = tuple(body.joined(Body((Atom(DISTINCT, terms),))) for body in rule.bodies)
        named = Body((Atom(relation, (OLD, NEW)), Atom(NAMED, (OLD,)), Atom(NAMED, (NEW,))))
        rules.append(replace(rule, head=(Atom(relation, terms),), bodies=bodies))
        rules.append(replace(rule, head=(), bodies=(named,)))
        pairs += [Body((Atom(relation, ends),)) for ends in ((OLD, NEW), (NEW, OLD))]
    merging = Rule((Atom(MERGED, (OLD, NEW)),), tuple(pairs), "merge", _POSITION)
    return replace(program, rules=[*rules, merging, *copying])


def needs_more_copying(program: Program, more: Program) -> bool:
    """Whether these facts bring blank nodes, which may stand in places that had none."""
    return any(map(is_equality, program.rules)) and any(True for _ in _given_places(more))


def _copying(stale: Atom) -> Rule:
    body = Body((Atom(MERGED, (OLD, NEW)), stale))
    return Rule((stale.substitute({OLD: NEW}),), (body,), "merge", _POSITION)


def _open_places(program: Program, rules: Sequence[Rule]) -> Iterator[Atom]:
    """A pattern for each place that can hold a term other than a constant, with OLD there."""
    given = list(dict.fromkeys(_given_places(program)))
    if program.semantics.has_rules:
        # Local rules can move a term anywhere.
        given += [_pattern(quad(DEFAULT, "?1", "?2", "?3"), place) for place in (1, 2, 3)]
        given += [_pattern(quad("?0", "?1", "?2", "?3"), place) for place in (0, 1, 2, 3)]
    # The input is followed as if rules had invented it.
    sources = [Rule((atom.substitute({OLD: "!old"}),), (Body(),), "", _POSITION) for atom in given]
    followed = [*sources, *rules]
    makers = dict.fromkeys(flow.inventions(followed), 1)
    for rule in rules:
        made = (v for traits in traits_in(rule) if traits.makes_blanks for v in traits.computes)
        makers.update((flow.Slot(rule, variable), 1) for variable in made)
    held = flow.spread(followed, flow.pattern_links(followed, program.semantics), makers)
    yield from given
    for rule in rules:
        for atom in () if rule.is_definition else rule.head:
            places = (p for p, term in enumerate(atom.terms) if flow.Slot(rule, term) in held)
            yield from (_pattern(atom, place) for place in places)


def _given_places(program: Program) -> Iterator[Atom]:
    for relation, rows, _ in program.facts:
        if unnamed := set(terms_like(rows, _UNNAMED)):
            for place in range(len(rows[0])):
                kept = [0, 2] if relation == QUAD else []
                found = {
                    tuple(row[p] for p in kept): row for row in rows_with(rows, place, unnamed)
                }
                for row in found.values():
                    names = {term: "?" for term in row if term in unnamed}
                    yield _pattern(Atom(relation, row).substitute(names), place)


def _pattern(atom: Atom, place: int) -> Atom:
    """Of a quad it keeps the context and the property, where they are constants."""

    def general(index: int, term: Term) -> Term:
        is_kept = atom.relation == QUAD and index in (0, 2) and not is_variable(term)
        return OLD if index == place else term if is_kept else f"?{index}"

    return Atom(atom.relation, tuple(general(*pair) for pair in enumerate(atom.terms)))
