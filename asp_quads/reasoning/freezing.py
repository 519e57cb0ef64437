"""Says which rules may take part in a proof about fresh values.

A goal rule is proved by freezing its body: each variable becomes a fresh value, and the head must
follow. That shows something of all values only if each step would survive putting other terms in
their place. A step may not if its condition can tell a fresh value from another term, or if it is
not monotone and reads what the frozen body can lead to. Nor may a step of a rule that makes only
legal triples, if a literal could take the place of its subject.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from asp_quads.errors import Position
from asp_quads.model import flow
from asp_quads.model.atoms import QUAD, Atom, apart
from asp_quads.model.bodies import Body, Stratified, reads_of
from asp_quads.model.equality import is_equality
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Program, terms_at
from asp_quads.model.rules import Rule
from asp_quads.model.terms import ARBITRARY, Term, is_literal
from asp_quads.model.traits import traits_of


def unsound_on(frozen: Sequence[Atom], program: Program) -> list[Rule]:
    """Return the rules whose conclusions about these facts need not hold of their instances."""
    terms = dict.fromkeys(t for fact in frozen for t in fact.terms if t.startswith(ARBITRARY))
    nodes = {term: f"!{number}" for number, term in enumerate(terms)}
    head = tuple(
        fact.substitute(nodes) for fact in frozen if not nodes.keys().isdisjoint(fact.terms)
    )
    if not head:
        return []
    # To the analysis of conditions, a fresh value is one more invented node.
    source = Rule(head, (Body(),), "goal", Position("goal"))
    inspecting = set(NodeFlow([source, *program.rules], program.semantics).inspecting_rules)
    inspecting.update(_dropping_literals(source, program))
    reached = _reached_patterns(head, program)
    return [
        rule
        for rule in program.rules
        if not reached.isdisjoint(rule.reads if rule in inspecting else _read_against(rule))
    ]


def _dropping_literals(source: Rule, program: Program) -> list[Rule]:
    """Return the rules that make only legal triples, and a subject of what may be a literal."""
    strict = [rule for rule in program.rules if rule.only_triples]
    if not strict:
        return []
    resources = set() if _has_literal_subjects(program) else _resources_in(source.head)
    rules = [source, *program.rules]
    makers = {flow.Slot(source, node): 1 for node in source.existentials if node not in resources}
    held = flow.spread(rules, flow.pattern_links(rules, program.semantics), makers)
    return [r for r in strict if any(flow.Slot(r, atom.terms[1]) in held for atom in r.head)]


def _resources_in(atoms: Iterable[Atom]) -> set[Term]:
    """Return the terms that stand where RDF allows no literal."""
    return {term for atom in atoms if atom.relation == QUAD for term in atom.terms[:3]}


def _has_literal_subjects(program: Program) -> bool:
    """Tell whether the input has a literal as a subject, or one of its rules may make it one."""
    tables = (batch.rows for batch in program.facts if batch.relation == QUAD)
    if any(is_literal(term) for rows in tables for term in terms_at(rows, 1)):
        return True
    return any(
        is_literal(subject) or (subject in body.bound and subject not in _resources_in(body.atoms))
        for rule in program.rules
        if not rule.only_triples
        for subject in (atom.terms[1] for atom in rule.head if atom.relation == QUAD)
        for body in rule.bodies
    )


def can_be_overturned(more: Iterable[Atom], program: Program) -> bool:
    """Tell whether more facts of these patterns could take a conclusion of the rules away."""
    reached = _reached_patterns(more, program)
    return any(not reached.isdisjoint(_read_against(rule)) for rule in program.rules)


def _read_against(rule: Rule) -> Iterator[Atom]:
    """Yield the patterns whose matches can keep the rule from concluding something."""
    for body in (body for top in rule.bodies for body in top.nested()):
        for condition in body.conditions:
            if not traits_of(condition, body).is_monotone:
                inner = condition.bodies if isinstance(condition, Stratified) else rule.bodies
                yield from reads_of(inner)


def _reached_patterns(start: Iterable[Atom], program: Program) -> set[Atom]:
    """Return the patterns of the rules whose matches can change when facts like these come."""
    readers = PatternIndex(
        (apart(atom), (atom, rule)) for rule in program.rules for atom in rule.reads
    )
    reached: set[Atom] = set()
    touched: set[Rule] = set()
    waiting = list(start)
    while waiting:
        written = apart(flow.consequences(waiting.pop(), program.semantics))
        for _, (atom, rule) in readers.matches(written):
            if is_equality(rule):
                # A merge can change any fact.
                return {atom for rule in program.rules for atom in rule.reads}
            reached.add(atom)
            if rule not in touched:
                touched.add(rule)
                waiting += rule.head
    return reached
