"""Drops a negation that only keeps its rule from concluding what holds already.

That is the restricted chase's own test. Left in, it would be negation through recursion.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from asp_quads.model.atoms import Atom
from asp_quads.model.rules import Body, Condition, Negation, Rule
from asp_quads.model.terms import Term, is_existential

_MOST_ATOMS = 64


def without_guards(rule: Rule) -> Rule:
    if not (rule.head and rule.conditions and rule.tests_head):
        return rule
    bodies = tuple(
        Body(body.atoms, tuple(c for c in body.conditions if not _is_guard(c, rule, body)))
        for body in rule.bodies
    )
    return rule if bodies == rule.bodies else replace(rule, bodies=bodies)


def _is_guard(condition: Condition, rule: Rule, body: Body) -> bool:
    """Whether the head holds wherever one of the denied bodies does."""
    if not isinstance(condition, Negation):
        return False
    head = rule.head_for(body)
    return 0 < len(head) <= _MOST_ATOMS and all(
        _maps_into(head, denied.atoms, {}) for denied in condition.bodies
    )


def _maps_into(head: Sequence[Atom], atoms: Sequence[Atom], nodes: Mapping[Term, Term]) -> bool:
    """With some terms for its existential variables, of which these are chosen already."""
    if not head:
        return True
    for atom in atoms:
        chosen = dict(nodes)
        if (
            atom.relation == head[0].relation
            and all(
                (chosen.setdefault(own, term) if is_existential(own) else own) == term
                for own, term in zip(head[0].terms, atom.terms, strict=True)
            )
            and _maps_into(head[1:], atoms, chosen)
        ):
            return True
    return False
