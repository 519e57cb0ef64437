"""Bounds what clingo can add to the known facts, by a set of terms for each variable of each rule.

Each variable is followed by itself, so a set may hold too much, but never too little. One number
stands for all invented nodes. A rule that can add nothing is idle.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

import numpy as np

from asp_quads.model.arrays import Numbers
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.clauses import is_test
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_variable
from asp_quads.selection.known import Known
from asp_quads.selection.narrowing import Box, Candidates, Narrowing, Values
from asp_quads.selection.sieve import Sieve

MOST_UPDATES = 8
"""A set that still grows after so many is taken to hold all terms."""


class Prospects:
    def __init__(
        self,
        rules: Sequence[Rule],
        known: Known,
        sieve: Sieve,
        foreign: Collection[str],
        closed: Collection[Rule],
        satisfied: Callable[[Rule], Values],
    ) -> None:
        """The `foreign` relations have facts that are neither known nor derived by the rules.

        The `closed` rules conclude nothing new from the known facts alone. For a rule with one
        frontier variable, `satisfied` may give values for which it need not fire.
        """
        self.invented = np.array([known.dictionary.size], np.int32)
        self._known = known
        self._sieve = sieve
        self._foreign = foreign
        self._closed = closed
        self._satisfied = satisfied
        self._writers = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
        self._bounds: dict[Rule, dict[Term, Values]] = {}
        self._solve([rule for rule in rules if rule.head])

    def is_idle(self, rule: Rule) -> bool:
        return rule not in self._bounds

    def matches(self, body: Body, known_terms: Iterable[Term] = ()) -> Iterator[Narrowing]:
        """At most one. The `known_terms` are variables that no invented node may stand for."""
        return self._narrowed(self._candidates(body), dict.fromkeys(known_terms, self.invented))

    def firings(self, rule: Rule) -> Iterator[tuple[Body, Narrowing]]:
        """Together they hold every match of the rule that can add something."""
        for body in rule.bodies:
            whole = self._candidates(body)
            if not all(found.size for found in whole.values()):
                continue
            cases = [whole]
            if rule in self._closed:
                # One of the atoms must match a fact that is not yet known.
                cases = [
                    whole | {atom: Candidates(rows[:0], boxes)}
                    for atom, (rows, boxes) in whole.items()
                    if boxes
                ]
            for case in cases:
                needless = self._satisfied(rule)
                excluded = {} if needless is None else {rule.frontier[0]: needless}
                yield from ((body, found) for found in self._narrowed(case, excluded))

    def _narrowed(
        self, candidates: dict[Atom, Candidates], excluded: dict[Term, Numbers]
    ) -> Iterator[Narrowing]:
        narrowing = Narrowing(self._known, self._sieve, candidates)
        for variable, terms in excluded.items():
            narrowing.exclude(variable, terms)
        narrowing.narrow()
        if narrowing.can_match:
            yield narrowing

    def _candidates(self, body: Body) -> dict[Atom, Candidates]:
        atoms = (atom for atom in body.atoms if not is_test(atom))
        return {a: Candidates(self._known.matches(a), list(self._boxes(a))) for a in atoms}

    def _boxes(self, atom: Atom) -> Iterator[Box]:
        if atom.relation in self._foreign:
            yield Box([None] * len(atom.terms))
        numbers = self._known.numbers
        fixed = [(p, numbers[t]) for p, t in enumerate(atom.terms) if not is_variable(t)]
        for head, rule in self._writers.matches(atom):
            if (bounds := self._bounds.get(rule)) is not None:
                sets = [
                    bounds.get(term) if is_variable(term) else np.array([numbers[term]], np.int32)
                    for term in head.terms
                ]
                self._sieve.spend(0)
                if all(_may_hold(sets[place], number) for place, number in fixed):
                    yield Box(sets, rule)

    def _solve(self, rules: Sequence[Rule]) -> None:
        readers = PatternIndex((atom, rule) for rule in rules for atom in rule.reads)
        updates, waiting = dict.fromkeys(rules, 0), set(rules)
        while waiting:
            for rule in filter(waiting.__contains__, rules):
                waiting.remove(rule)
                if self._update(rule, gives_up=updates[rule] >= MOST_UPDATES):
                    updates[rule] += 1
                    waiting.update(r for atom in rule.head for _, r in readers.matches(atom))
        for rule in rules:
            if updates[rule] > MOST_UPDATES:
                self._tighten(rule)

    def _tighten(self, rule: Rule) -> None:
        """Whatever the sets now hold, a variable gets only what one more match can give it."""
        firings = [narrowing for _, narrowing in self.firings(rule)]
        for variable in rule.frontier:
            self._bounds[rule][variable] = self._union([f.values(variable) for f in firings])

    def _update(self, rule: Rule, gives_up: bool) -> bool:
        """True if the rule's bounds have grown."""
        firings = [narrowing for _, narrowing in self.firings(rule)]
        if not firings:
            return False
        has_grown = rule not in self._bounds
        bounds = self._bounds.setdefault(rule, dict.fromkeys(rule.existentials, self.invented))
        for variable in rule.frontier:
            if (old := bounds.get(variable, self.invented[:0])) is None:
                continue
            new = self._union([old, *(firing.values(variable) for firing in firings)])
            is_larger = new is None or len(new) > len(old)
            bounds[variable] = None if is_larger and gives_up else new
            has_grown |= is_larger
        return has_grown

    def _union(self, sets: Sequence[Values]) -> Values:
        finite = [values for values in sets if values is not None]
        return self._sieve.union(finite) if len(finite) == len(sets) else None


def _may_hold(values: Values, number: int) -> bool:
    return values is None or number in values
