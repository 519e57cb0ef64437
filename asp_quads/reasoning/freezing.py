"""Says which rules may take part in a proof about fresh values.

A goal rule is proved by freezing its body: each variable becomes a fresh value, and the head must
follow. That shows something of all values only if each step would survive putting other terms in
their place. A step may not if its condition can tell a fresh value from another term, or if it is
not monotone and reads what the frozen body can lead to.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from asp_quads.errors import Position
from asp_quads.model import flow
from asp_quads.model.atoms import Atom, apart
from asp_quads.model.equality import is_equality
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Program
from asp_quads.model.rules import Body, Rule, Stratified, reads_of
from asp_quads.model.terms import ARBITRARY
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
    reached = _reached_patterns(head, program)
    return [
        rule
        for rule in program.rules
        if not reached.isdisjoint(rule.reads if rule in inspecting else _read_against(rule))
    ]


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
