"""Follows new values, from the variables that make them, through the places of a rule set.

A value reaches a body variable only if it reaches every place where the variable stands. That is
the idea of joint acyclicity; the `links` decide how finely places are told apart. What a condition
passes on is stated in `traits`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from asp_quads.model.atoms import TESTS, Atom, apart, quad
from asp_quads.model.bodies import AnyOf, Body, Negation, Stratified
from asp_quads.model.patterns import Bucket, PatternIndex
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Row, Term, is_variable
from asp_quads.model.traits import traits_in, traits_of


class Slot(NamedTuple):
    """A variable of a rule."""

    rule: Rule
    variable: Term


class Place(NamedTuple):
    """One occurrence of a variable in a body."""

    rule: Rule
    body: int
    atom: Atom
    argument: int

    @property
    def variable(self) -> Term:
        return self.atom.terms[self.argument]


class Link(NamedTuple):
    """What any of the writers holds can arrive at each of the readers."""

    writers: list[Slot]
    readers: list[Place]


def body_atoms(rules: Iterable[Rule]) -> Iterator[tuple[Atom, tuple[Rule, int]]]:
    """Yield each atom that can bring its rule a new value, with the rule and its body's number.

    The bodies inside conditions are numbered after those of the rule.
    """
    for rule in rules:
        for number, (body, _) in enumerate(_scopes(rule)):
            yield from ((atom, (rule, number)) for atom in body.atoms if atom.relation not in TESTS)


def _scopes(rule: Rule) -> list[tuple[Body, Row]]:
    """List the bodies that a node can enter, each with the variables that it is given."""
    found: list[tuple[Body, Row]] = [(body, ()) for body in rule.bodies]
    for body, given in found:
        for condition in body.conditions:
            if not traits_of(condition, body).admits_nodes:
                continue
            if isinstance(condition, Negation):
                found += [(inner, given + body.bound) for inner in condition.bodies]
            elif isinstance(condition, Stratified):
                found += [(inner, ()) for inner in condition.bodies]
            elif isinstance(condition, AnyOf):
                found += [(way.body, ()) for way in condition.ways]
    return found


def _own_places(rule: Rule) -> Iterator[Place]:
    """Yield the places at which the variables of the rule get their values."""
    for number, (body, given) in enumerate(_scopes(rule)):
        for atom in body.atoms:
            if atom.relation not in TESTS:
                separate = apart(atom)
                for argument, term in enumerate(atom.terms):
                    if is_variable(term) and term not in given:
                        yield Place(rule, number, separate, argument)


def consequences(atom: Atom, semantics: Semantics) -> Atom:
    """A pattern for all that can follow from the atom inside its context."""
    return quad(atom.context, "?#s", "?#p", "?#o") if semantics.may_reason_in(atom) else atom


def pattern_links(rules: Sequence[Rule], semantics: Semantics) -> list[Link]:
    """Links between atoms whose constants agree. Local rules may move a term to any place."""
    index = PatternIndex((apart(atom), owner) for atom, owner in body_atoms(rules))
    writers: dict[tuple[Bucket[tuple[Rule, int]], int], list[Slot]] = defaultdict(list)
    for rule in rules:
        for atom in rule.head:
            moves = semantics.may_reason_in(atom)
            for bucket in index.buckets(apart(consequences(atom, semantics))):
                for argument, term in enumerate(atom.terms):
                    if is_variable(term):
                        for target in (1, 2, 3) if moves and argument else (argument,):
                            writers[bucket, target].append(Slot(rule, term))
    return [
        Link(
            slots,
            [
                Place(rule, number, atom, argument)
                for atom, (rule, number) in bucket.entries
                if is_variable(atom.terms[argument])
            ],
        )
        for (bucket, argument), slots in writers.items()
    ]


def arrivals(
    rules: Iterable[Rule], links: Sequence[Link], makers: Sequence[Slot]
) -> dict[Slot, int]:
    """For each variable, the makers whose values it can hold, as bits in their order."""
    return spread(rules, links, {maker: 1 << bit for bit, maker in enumerate(makers)})


def spread(
    rules: Iterable[Rule], links: Sequence[Link], sources: Mapping[Slot, int]
) -> dict[Slot, int]:
    """For each variable, the bits of the sources that reach all its places or are passed to it."""
    places: dict[tuple[Rule, int, Term], list[Place]] = defaultdict(list)
    passed_to: dict[Slot, list[Slot]] = defaultdict(list)
    for rule in rules:
        for place in _own_places(rule):
            places[rule, place.body, place.variable].append(place)
        for traits in traits_in(rule) if rule.conditions else ():
            for source, target in traits.passes:
                passed_to[Slot(rule, source)].append(Slot(rule, target))
    written: dict[Slot, list[int]] = defaultdict(list)
    for number, link in enumerate(links):
        for slot in link.writers:
            written[slot].append(number)

    held = dict(sources)
    carried = [0] * len(links)
    arrived: dict[Place, int] = {}
    changed = set(sources)
    while changed:
        gains = [(target, held[slot]) for slot in changed for target in passed_to.get(slot, ())]
        grown = set()
        for slot in changed:
            for number in written.get(slot, ()):
                if held[slot] & ~carried[number]:
                    carried[number] |= held[slot]
                    grown.add(number)
        touched = set()
        for number in grown:
            for place in links[number].readers:
                arrived[place] = arrived.get(place, 0) | carried[number]
                touched.add((place.rule, place.body, place.variable))
        for key in touched & places.keys():
            everywhere = -1
            for place in places[key]:
                everywhere &= arrived.get(place, 0)
            gains.append((Slot(key[0], key[2]), everywhere))
        changed = set()
        for slot, bits in gains:
            if bits & ~held.get(slot, 0):
                held[slot] = held.get(slot, 0) | bits
                changed.add(slot)
    return held


def feeding(
    rules: Iterable[Rule], links: Sequence[Link], inputs: Mapping[Slot, Row]
) -> dict[Slot, list[Slot]]:
    """For each maker, the makers whose values can become one of its inputs."""
    makers = list(inputs)
    held = arrivals(rules, links, makers)
    lists: dict[int, list[Slot]] = {}
    graph = {}
    for maker, variables in inputs.items():
        bits = 0
        for variable in variables:
            bits |= held.get(Slot(maker.rule, variable), 0)
        if bits not in lists:
            lists[bits] = [makers[i] for i, bit in enumerate(bin(bits)[:1:-1]) if bit == "1"]
        graph[maker] = lists[bits]
    return graph


def inventions(rules: Iterable[Rule]) -> dict[Slot, Row]:
    """The existential variables as makers, each fed by its rule's frontier."""
    return {Slot(rule, y): rule.frontier for rule in rules for y in rule.existentials}
