"""Leaves out the local rules that conclude what holds of everything, unless something needs that.

Trivia are most of a closure. A bridge rule or query needs them if a pattern can match one. A local
rule does so only if the schema says something of their class or property. So each such rule gets a
watch on the atom that would say it. Until one matches more than an axiom, nothing else is lost.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from asp_quads.model.atoms import DISTINCT, IN_REGIME, LITERAL, QUAD, TESTS, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.program import Batch
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Row, Term, is_iri, is_variable
from asp_quads.model.unification import Unifier
from asp_quads.rewriting.rule_set import RuleSet
from asp_quads.semantics.trivia import KINDS, TRIVIAL_RULES, Kind
from asp_quads.semantics.vocabulary import DATATYPE

LEAST_QUADS = 500
"""With fewer, the trivia are derived before the watches could be written."""

_TELLING = "#telling "
"""With a regime's name after it, the properties and classes of its trivia."""


class Trivia:
    def __init__(
        self,
        rules: Sequence[Rule],
        semantics: Semantics,
        datatypes: Collection[Term],
        is_axiom: Callable[[str, Row], bool],
    ) -> None:
        self.are_needed = False
        self._semantics = semantics
        self._datatypes = datatypes
        self._is_axiom = is_axiom
        self._ids = {(rule.regime, rule.name) for rule in rules}
        readers = (rule for rule in rules if rule.regime and not _is_trivial(rule))
        demands = {(r.regime, body): r for r in readers for body in self._demands(r)}
        self._watch_rules: dict[Atom, Rule] = {}
        for number, ((_, body), rule) in enumerate(demands.items()):
            quads = (atom for atom in body.atoms if atom.relation == QUAD)
            watch = Atom(f"#trivia {number}", tuple(v for v in variables_of(quads) if v != "?C"))
            self._watch_rules[watch] = replace(rule, head=(watch,), bodies=(body,))

    @property
    def watches(self) -> list[Atom]:
        return list(self._watch_rules)

    def watch(self, rule_set: RuleSet) -> RuleSet:
        """With the watch rules in place of those that conclude trivia."""
        rules = [rule for rule in rule_set.rules if not _is_trivial(rule)]
        return replace(
            rule_set,
            rules=[*rules, *self._watch_rules.values()],
            watched=[*rule_set.watched, *self.watches],
            facts=[*rule_set.facts, *map(self._telling, self._semantics.regimes)],
        )

    def _telling(self, regime: str) -> Batch:
        named = {term for kind in _kinds(regime) for term in kind.pattern.terms if is_iri(term)}
        return Batch(_TELLING + regime, [(term,) for term in sorted({*named, *self._datatypes})])

    def notice(self, watch: Atom, rows: list[Row]) -> None:
        """Through the axioms alone, trivia lead only to trivia and axioms."""
        rule = self._watch_rules[watch]
        said = [atom for atom in rule.reads if atom.relation == QUAD]
        values = (dict(zip(watch.terms, row, strict=True)) for row in rows)
        triples = (said[0].substitute(found).terms[1:] for found in values)
        if not (said and all(self._is_axiom(rule.regime, triple) for triple in triples)):
            self.are_needed = True

    def leave_out(self, rule_set: RuleSet) -> RuleSet:
        others = [rule for rule in rule_set.rules if not rule.regime]
        patterns = chain(
            rule_set.goals,
            (atom for rule in others for atom in rule.reads),
            (atom for rule in others if rule.existentials for atom in rule.head),
        )
        self.are_needed = self.are_needed or any(map(self._is_wanted, patterns))
        return rule_set if self.are_needed else self.watch(rule_set)

    def _is_wanted(self, pattern: Atom) -> bool:
        semantics, context = self._semantics, pattern.context
        regimes = semantics.regimes if is_variable(context) else [semantics.of(context)]
        return any(self._can_be_trivial(pattern, regime) for regime in regimes)

    def _can_be_trivial(self, atom: Atom, regime: str) -> bool:
        return any(self._unifier(atom, kind) for kind in _kinds(regime))

    def _unifier(self, atom: Atom, kind: Kind, beside: Sequence[Atom] = ()) -> Unifier | None:
        """None if the atom cannot match the kind, or if what stands beside it then fails."""
        unifier = Unifier().extended(kind.pattern, atom)
        others = map(unifier.apply, (*kind.guards, *beside)) if unifier else ()
        return None if any(map(self._fails, others)) else unifier

    def _fails(self, atom: Atom) -> bool:
        first = atom.terms[0]
        if atom.relation == DISTINCT:
            return first == atom.terms[1]
        is_no_datatype = atom.relation == DATATYPE and first not in self._datatypes
        return is_iri(first) and (atom.relation == LITERAL or is_no_datatype)

    def _demands(self, rule: Rule) -> Iterator[Body]:
        """For each way in which the rule can read one of the trivia, a body that then matches."""
        for kind in _kinds(rule.regime):
            if all(n in rule.ignores or (rule.regime, n) not in self._ids for n in kind.rules):
                continue
            for atom in rule.reads:
                if unifier := self._unifier(atom, kind, rule.bodies[0].atoms):
                    yield self._sign_of(rule, atom, kind, unifier)

    def _sign_of(self, rule: Rule, atom: Atom, kind: Kind, unifier: Unifier) -> Body:
        """Another atom that binds its property, object or subject, with what that must be."""
        certain = [a for a in rule.reads if not self._can_be_trivial(a, rule.regime)]
        signs = [a for a in certain if a.relation.startswith(IN_REGIME)]
        guards = {guard.terms[0]: guard.relation for guard in map(unifier.apply, kind.guards)}
        for variable in filter(is_variable, (*atom.terms[2:], atom.terms[1])):
            if binder := next((a for a in certain if variable in a.terms), None):
                value = unifier.find(variable)
                signs.append(binder)
                if is_iri(value) or guards.get(value) == DATATYPE:
                    signs.append(Atom(_TELLING + rule.regime, (variable,)))
                elif value in guards:
                    signs.append(Atom(LITERAL, (variable,)))
                break
        bound = variables_of(signs)
        tests = (a for a in rule.bodies[0].atoms if a.relation in TESTS)
        signs += [test for test in tests if set(bound).issuperset(variables_of([test]))]
        # Many rules ask the same in other words.
        names = {v: f"?V{n}" for n, v in enumerate(v for v in bound if v != "?C")}
        return Body(tuple(signs)).substitute(names)


def _kinds(regime: str) -> list[Kind]:
    return [kind for kind in KINDS if regime in kind.regimes]


def _is_trivial(rule: Rule) -> bool:
    return bool(rule.regime) and rule.name in TRIVIAL_RULES
