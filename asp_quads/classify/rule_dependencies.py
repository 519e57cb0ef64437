"""Acyclic rule dependencies (aGRD; Baget, Leclere, Mugnier and Salvat).

One rule depends on another if applying the other can give it a trigger that is new and productive:
a piece of its body unifies with the other's head, and its own head does not hold already. The
Skolem chase also fires triggers that are not productive, so it needs the plain graph, which has an
edge for every new trigger.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence

from asp_quads.classify.subject import Findings, Subject, Witness, is_open_value
from asp_quads.model import flow
from asp_quads.model.atoms import Atom, apart
from asp_quads.model.bodies import Body
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_existential
from asp_quads.model.unification import Unifier, primed

PLAIN = "acyclic_plain_dependencies"
"""A finding that is not reported, but proves that the Skolem chase ends."""


def acyclic_dependencies(subject: Subject) -> Findings:
    if not _cycle(subject, only_productive=False):
        return {"acyclic_dependencies": True, PLAIN: True}
    cycle = _cycle(subject, only_productive=True)
    if not cycle:
        return {"acyclic_dependencies": True}
    steps = [f"{a.label} can trigger {b.label}" for a, b in itertools.pairwise(cycle)]
    return {"acyclic_dependencies": Witness("rules trigger each other", steps, cycle)}


def _cycle(subject: Subject, only_productive: bool) -> list[Rule]:
    rules = subject.upper
    index = PatternIndex((apart(atom), owner) for atom, owner in flow.body_atoms(rules))

    def dependents(rule: Rule) -> Iterator[Rule]:
        tests_heads = only_productive and rule not in subject.unreliable
        for head in map(apart, rule.head):
            for atom, (other, number) in index.matches(head):
                body = other.bodies[number]
                if other not in finished and any(
                    not tests_heads or _is_productive(unifier, rule, cause, other, body)
                    for unifier, cause in _new_triggers(rule, head, body, atom)
                ):
                    yield other

    # Depth first, so that most pairs need no test once there is a cycle.
    finished: set[Rule] = set()
    for root in rules:
        path = {} if root in finished else {root: dependents(root)}
        while path:
            last = next(reversed(path))
            following = next(path[last], None)
            if following is None:
                finished.add(path.popitem()[0])
            elif following in path:
                return [*list(path)[list(path).index(following) :], following]
            else:
                path[following] = dependents(following)
    return []


def _new_triggers(rule: Rule, head: Atom, body: Body, atom: Atom) -> Iterator[tuple[Unifier, Body]]:
    """The piece unifiers under which `atom` of `body` matches what the rule newly writes as `head`.

    Each comes with the body of the rule that was applied.
    """
    first = Unifier().extended(primed(atom), head)
    waiting = [(first, [primed(a) for a in map(apart, body.atoms) if a != atom])] if first else []
    while waiting:
        unifier, rest = waiting.pop()
        # Only this application has the new nodes, so every atom that holds one is in its head.
        tied = next((a for a in rest if any(map(is_existential, unifier.apply(a).terms))), None)
        if tied is None:
            written = unifier.apply(head)
            for cause in rule.bodies:
                if all(written != unifier.apply(apart(old)) for old in cause.atoms):
                    yield unifier, cause
        else:
            others = [other for other in rest if other != tied]
            extensions = (unifier.extended(tied, apart(target)) for target in rule.head)
            waiting += [(extended, others) for extended in extensions if extended]


def _is_productive(unifier: Unifier, first: Rule, cause: Body, second: Rule, body: Body) -> bool:
    """False if the atoms that are sure to hold after the first rule satisfy the second's head."""
    if _may_leave_unbound(first) or _may_leave_unbound(second) or not second.tests_head:
        return True
    known = [*map(apart, (*cause.atoms, *first.head)), *(primed(apart(a)) for a in body.atoms)]
    head = [primed(apart(atom)) for atom in second.head]
    free = {term for atom in head for term in atom.terms if is_existential(term)}
    return not _maps_into(list(map(unifier.apply, head)), free, set(map(unifier.apply, known)))


def _may_leave_unbound(rule: Rule) -> bool:
    """Such a rule may write only a part of its head, and fires without testing it."""
    return any(map(is_open_value, rule.reads))


def _maps_into(atoms: Sequence[Atom], free: Collection[Term], known: Collection[Atom]) -> bool:
    """Whether some values for the free terms put all the atoms among the known ones."""
    waiting: list[tuple[int, dict[Term, Term]]] = [(0, {})]
    while waiting:
        done, values = waiting.pop()
        if done == len(atoms):
            return True
        for target in (other for other in known if other.relation == atoms[done].relation):
            extended = dict(values)
            if all(
                (extended.setdefault(term, value) if term in free else term) == value
                for term, value in zip(atoms[done].terms, target.terms, strict=True)
            ):
                waiting.append((done + 1, extended))
    return False
