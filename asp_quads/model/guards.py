"""Drops a negation that only keeps its rule from concluding what holds already.

That is the restricted chase's own test. Left in, it would be negation through recursion.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body, Condition, Negation
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_existential

_MOST_ATOMS = 64


def without_guards(rule: Rule) -> Rule:
    if not (rule.head and rule.conditions):
        return rule
    bodies = tuple(
        Body(body.atoms, tuple(c for c in body.conditions if not _is_guard(c, rule, body)))
        for body in rule.bodies
    )
    if bodies == rule.bodies:
        return rule
    # A rule that tests no head gets that test in place of its guards, so each body needs one.
    if rule.tests_head or all(new != old for new, old in zip(bodies, rule.bodies, strict=True)):
        return replace(rule, bodies=bodies, tests_head=True)
    return rule


def _is_guard(condition: Condition, rule: Rule, body: Body) -> bool:
    """Whether the head holds wherever one of the denied bodies does."""
    if not isinstance(condition, Negation):
        return False
    head = rule.head_for(body)
    if not (rule.tests_head or any(_follows_from(head, one, body) for one in condition.bodies)):
        return False
    return 0 < len(head) <= _MOST_ATOMS and all(
        _maps_into(head, denied.atoms, {}) for denied in condition.bodies
    )


def _follows_from(head: Sequence[Atom], denied: Body, outer: Body) -> bool:
    """Tell whether the denied body matches wherever the head holds."""
    own = {variable: "!" + variable for variable in denied.bound if variable not in outer.bound}
    atoms = [atom.substitute(own) for atom in denied.atoms]
    return not denied.conditions and len(atoms) <= _MOST_ATOMS and _maps_into(atoms, head, {})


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
