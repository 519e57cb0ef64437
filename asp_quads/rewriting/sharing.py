"""Keeps one copy of what holds in all contexts of a regime: the closure of its axioms and schema.

Each local rule gets a variant for each way in which its body can use them. Where something other
than a local rule could read one, a rule copies just those matches into the contexts.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from asp_quads.errors import Position
from asp_quads.model.atoms import IN_REGIME, NOT_IN, QUAD, TESTS, Atom, variables_of
from asp_quads.model.bodies import AnyOf, Body
from asp_quads.model.definitions import defined_name
from asp_quads.model.equality import is_merging
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Batch
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import ANY_QUAD
from asp_quads.model.terms import Row, is_variable
from asp_quads.rewriting.rule_set import RuleSet
from asp_quads.semantics.vocabulary import COMMON, DATATYPE

LEAST_CONTEXTS = 50
"""With fewer, and no schema, the copies cost less than the variants."""

MOST_VARIED = 4
"""Patterns in one body of a rule from --rules that read what is shared in place."""

Closed = Mapping[str, frozenset[Row]]
"""By relation, what holds in a context with no quads, less the context."""

_SHARED = "#shared "
_TRIGGER = "#trigger of "


class SharedAxioms:
    def __init__(self, closures: Mapping[str, Closed]) -> None:
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._properties: dict[str, list[str]] = {}
        for regime, closed in closures.items():
            for relation, rows in closed.items():
                self._rows[_shared(regime, relation)] = sorted(rows)
            # A pattern that names its property need not look through all the others.
            for triple in self._rows[_shared(regime, QUAD)]:
                self._rows[_shared(regime, QUAD, triple[1])].append(triple)
            self._properties[regime] = sorted({triple[1] for triple in closed[QUAD]})
        self._indexes: dict[str, PatternIndex[None]] = {}
        self._copying_rules: dict[tuple[Atom, str], Rule] = {}

    def share(self, rule_set: RuleSet) -> RuleSet:
        readers = rule_set.bridge_rules
        self.expose(atom for query in rule_set.queries for atom in query.reads)
        # A merge renames terms in the contexts alone, and a clash is shown by its quads.
        merges = any(map(is_merging, readers))
        copying = (rule for rule in readers if merges or not (rule.scope and rule.head))
        self.expose([*rule_set.watched, *(atom for rule in copying for atom in rule.reads)])
        self.expose(atom for rule in readers if rule.existentials for atom in rule.head)
        return replace(
            rule_set,
            rules=[*self.variants(rule_set.rules), *self._copying_rules.values()],
            facts=[*rule_set.facts, *map(Batch, self._rows, self._rows.values())],
            local_variants=rule_set.local_variants if merges else self._body_variants,
        )

    def variants(self, rules: Iterable[Rule]) -> Iterator[Rule]:
        for rule in rules:
            if not rule.regime:
                yield rule
            elif rule.existentials:
                yield from self._inventing(rule)
            else:
                yield from self._variants(rule, rule.head)

    def _inventing(self, rule: Rule) -> Iterator[Rule]:
        """Collect the triggers of all variants, so that one rule invents for each just once."""
        frontier = tuple(sorted(rule.frontier, key=lambda variable: variable != "?C"))
        trigger = Atom(_TRIGGER + defined_name(rule.content()), frontier)
        # The shared closure holds no invented node, so each context invents its own.
        yield from self._variants(replace(rule, head=(trigger,)), concluded=())
        yield replace(rule, bodies=(Body((trigger,)),), identity=rule.content())
        # The head test looks only at the context, which therefore gets the triples that it needs.
        head = [atom.substitute({y: f"?{y}" for y in rule.existentials}) for atom in rule.head]
        for number, atom in enumerate(head):
            for shared in self._as_shared(atom, rule.regime):
                yield replace(rule, head=(atom,), bodies=(Body((trigger, *head[:number], shared)),))

    def _variants(self, rule: Rule, concluded: Sequence[Atom]) -> Iterator[Rule]:
        """`concluded` are the atoms of the head that the shared closure may hold already."""
        (body,), regime = rule.bodies, rule.regime
        guard = Atom(IN_REGIME + regime, ("?C",))
        same_everywhere = (*TESTS, guard.relation, _SHARED, COMMON, DATATYPE)
        is_about_a_context = all(atom.terms[:1] == ("?C",) for atom in rule.head)
        shared = [axiom for atom in concluded for axiom in self._as_shared(atom, regime)]
        is_new = [Atom(NOT_IN + axiom.relation, axiom.terms) for axiom in shared]
        for atoms in product(*([atom, *self._as_shared(atom, regime)] for atom in body.atoms)):
            is_closed = all(atom.relation.startswith(same_everywhere) for atom in atoms)
            if not (is_closed and concluded and is_about_a_context):
                has_context = any("?C" in a.terms for a in atoms if a.relation not in TESTS)
                needs_context = is_about_a_context or any("?C" in a.terms for a in atoms)
                guards = [guard] if needs_context and not has_context else []
                yield replace(rule, bodies=(body._replace(atoms=(*guards, *atoms, *is_new)),))

    def _body_variants(self, body: Body) -> list[Body]:
        """For a body of a rule from --rules, which is not bound to one regime."""
        context = next((atom.context for atom in body.atoms if atom.relation == QUAD), "")
        guards = {regime: Atom(IN_REGIME + regime, (context,)) for regime in self._properties}
        if body == ANY_QUAD:
            return [body, *(Body((guard,)) for guard in guards.values())]
        quads = (atom for atom in dict.fromkeys(body.atoms) if atom.relation == QUAD)
        matching = [atom for atom in quads if any(self._as_shared(atom, r) for r in guards)]
        # Each pattern doubles the variants. Those with the fewest matches are copied instead.
        matching.sort(key=lambda atom: (not is_variable(atom.terms[2]), -len(variables_of([atom]))))
        varied, copied = matching[:MOST_VARIED], matching[MOST_VARIED:]
        atoms = [atom for atom in dict.fromkeys(body.atoms) if atom not in copied]
        conditions = (*(AnyOf.of(atom, ()) for atom in copied), *body.conditions)
        found = [tuple(atoms)]
        for regime, guard in guards.items():
            choices = ([a, *self._as_shared(a, regime)] if a in varied else [a] for a in atoms)
            found += [(*variant, guard) for variant in product(*choices)][1:]
        return [Body(variant, conditions) for variant in found]

    def _as_shared(self, atom: Atom, regime: str) -> list[Atom]:
        """The same pattern over what is shared, if that has a match."""
        is_named = atom.relation == QUAD and not is_variable(atom.terms[2])
        relation = _shared(regime, atom.relation, atom.terms[2] if is_named else "")
        shared = Atom(relation, atom.terms[1:])
        if len(variables_of([shared])) + is_named == len(shared.terms):
            return [shared] if self._rows.get(relation) else []
        return [shared] if any(self._index(relation).buckets(shared)) else []

    def _index(self, relation: str) -> PatternIndex[None]:
        if relation not in self._indexes:
            rows = self._rows.get(relation, ())
            self._indexes[relation] = PatternIndex((Atom(relation, row), None) for row in rows)
        return self._indexes[relation]

    def expose(
        self, patterns: Iterable[Atom], can_write: Callable[[Atom], bool] = lambda head: True
    ) -> Sequence[Rule]:
        """The new rules that give these patterns their shared matches.

        Each names its property, and also its object if the tables could not take it otherwise.
        """
        known = len(self._copying_rules)
        for pattern in dict.fromkeys(map(_renamed, patterns)):
            for regime, properties in self._properties.items() if pattern.relation == QUAD else ():
                for name in properties if is_variable(pattern.terms[2]) else pattern.terms[2:3]:
                    head = pattern.substitute({"?2": name})
                    for shared in self._as_shared(head, regime):
                        objects = {head.terms[3]}
                        if not can_write(head):
                            matches = self._index(shared.relation).matches(shared)
                            objects = {match.terms[2] for match, _ in matches}
                        for values in ({"?3": object_} for object_ in sorted(objects)):
                            self._copy(shared.substitute(values), head.substitute(values), regime)
        return list(self._copying_rules.values())[known:]

    def _copy(self, shared: Atom, head: Atom, regime: str) -> None:
        body = Body((Atom(IN_REGIME + regime, head.terms[:1]), shared))
        rule = Rule((head,), (body,), "axiom", Position(regime), local=True)
        self._copying_rules.setdefault((head, regime), rule)


def is_shared_triple(fact: Atom) -> bool:
    return fact.relation.startswith(_SHARED) and QUAD in fact.relation.split()


def _renamed(pattern: Atom) -> Atom:
    terms = (f"?{n}" if is_variable(term) else term for n, term in enumerate(pattern.terms))
    return Atom(pattern.relation, tuple(terms))


def _shared(regime: str, relation: str, property_: str = "") -> str:
    return f"{_SHARED}{regime} {relation} {property_}"
