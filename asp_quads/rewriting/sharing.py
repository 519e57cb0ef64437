"""Keeps one copy of the axiomatic triples for all contexts, not some hundreds in each.

Each local rule gets a variant for each way in which its body can use them. Where something other
than a local rule could read one, a rule copies just those matches into the contexts.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from asp_quads.errors import Position
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Batch
from asp_quads.model.rules import IN_REGIME, NOT_IN, QUAD, TESTS, Atom, Body, Rule
from asp_quads.model.terms import Row, is_variable
from asp_quads.rewriting.rule_set import RuleSet

LEAST_CONTEXTS = 50
"""With fewer, the copies cost less than the variants."""


class SharedAxioms:
    def __init__(
        self, axioms: Mapping[str, frozenset[Row]], rules: Mapping[str, Sequence[Rule]]
    ) -> None:
        """Both are by regime."""
        self._regime_of = {rule: regime for regime in rules for rule in rules[regime]}
        self._facts = [Batch(_relation(regime), sorted(rows)) for regime, rows in axioms.items()]
        self._copying_rules: list[Rule] = []
        self._regimes = list(axioms)
        self._index = PatternIndex((Atom(b.relation, r), None) for b in self._facts for r in b.rows)
        self._copied: set[tuple[Atom, str]] = set()

    def share(self, rule_set: RuleSet) -> RuleSet:
        readers = rule_set.bridge_rules
        self.expose([*rule_set.goals, *(atom for rule in readers for atom in rule.reads)])
        self.expose(atom for rule in readers if rule.existentials for atom in rule.head)
        rules: list[Rule] = []
        for rule in rule_set.rules:
            regime = self._regime_of.get(rule)
            rules += self._variants(rule, regime) if regime else [rule]
        facts = [*rule_set.facts, *self._facts]
        return replace(rule_set, rules=[*rules, *self._copying_rules], facts=facts)

    def _as_axiom(self, atom: Atom, regime: str) -> list[Atom]:
        shared = Atom(_relation(regime), atom.terms[1:])
        return [shared] if atom.relation == QUAD and any(self._index.buckets(shared)) else []

    def _variants(self, rule: Rule, regime: str) -> Iterator[Rule]:
        (body,) = rule.bodies
        guard = Atom(IN_REGIME + regime, ("?C",))
        same_everywhere = {*TESTS, guard.relation, _relation(regime), "#datatype"}
        is_quad = bool(rule.head) and rule.head[0].relation == QUAD
        shared = [axiom for atom in rule.head for axiom in self._as_axiom(atom, regime)]
        is_new = [Atom(NOT_IN + axiom.relation, axiom.terms) for axiom in shared]
        for atoms in product(*([atom, *self._as_axiom(atom, regime)] for atom in body.atoms)):
            if (
                not is_quad
                or body.conditions
                or any(a.relation not in same_everywhere for a in atoms)
            ):
                guards = [guard] * all("?C" not in atom.terms for atom in atoms)
                yield replace(rule, bodies=(body._replace(atoms=(*guards, *atoms, *is_new)),))

    def expose(self, patterns: Iterable[Atom], one_by_one: bool = False) -> Sequence[Rule]:
        """The new rules that give these patterns their matches among the axioms.

        With `one_by_one` each names its property and object, and so suits any layout of tables.
        """
        known = len(self._copying_rules)
        for relation, terms in patterns:
            pattern = Atom(
                relation, tuple(f"?{n}" if is_variable(t) else t for n, t in enumerate(terms))
            )
            for regime in self._regimes:
                for axiom in self._as_axiom(pattern, regime):
                    ends = {match.terms[1:] for match, _ in self._index.matches(axiom)}
                    for end in sorted(ends) if one_by_one else [axiom.terms[1:]]:
                        self._copy(Atom(QUAD, (*pattern.terms[:2], *end)), regime)
        return self._copying_rules[known:]

    def _copy(self, head: Atom, regime: str) -> None:
        if (head, regime) not in self._copied:
            self._copied.add((head, regime))
            guard = Atom(IN_REGIME + regime, head.terms[:1])
            body = Body((guard, Atom(_relation(regime), head.terms[1:])))
            self._copying_rules.append(Rule((head,), (body,), "axiom", Position(regime), True))


def _relation(regime: str) -> str:
    return f"#axiom {regime}"
