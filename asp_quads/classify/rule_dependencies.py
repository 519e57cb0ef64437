"""Acyclic rule dependencies (aGRD).

One rule depends on another if applying the other can give its body a new match. That is so
exactly when a piece of its body unifies with the other's head.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from asp_quads.classify.subject import Findings, Subject, Witness
from asp_quads.classify.unification import Unifier, primed
from asp_quads.model import flow
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Atom, Rule, apart
from asp_quads.model.terms import is_existential


def acyclic_dependencies(subject: Subject) -> Findings:
    index = PatternIndex((apart(atom), owner) for atom, owner in flow.body_atoms(subject.upper))

    def dependents(rule: Rule) -> Iterator[Rule]:
        for head in map(apart, rule.head):
            for atom, (other, number) in index.matches(head):
                if other not in finished and _triggers(
                    rule, head, other.bodies[number].atoms, atom
                ):
                    yield other

    # Depth first, so that most pairs need no test once there is a cycle.
    finished: set[Rule] = set()
    for root in subject.upper:
        path = {} if root in finished else {root: dependents(root)}
        while path:
            last = next(reversed(path))
            following = next(path[last], None)
            if following is None:
                finished.add(path.popitem()[0])
            elif following in path:
                cycle = [*list(path)[list(path).index(following) :], following]
                steps = [f"{a.label} can trigger {b.label}" for a, b in itertools.pairwise(cycle)]
                return {"acyclic_dependencies": Witness("rules trigger each other", steps, cycle)}
            else:
                path[following] = dependents(following)
    return {"acyclic_dependencies": True}


def _triggers(rule: Rule, head: Atom, body: tuple[Atom, ...], atom: Atom) -> bool:
    """Whether `atom` can match what the rule newly writes as `head`, in a match of `body`."""
    first = Unifier().extended(primed(atom), head)
    waiting = (
        [(first, [primed(other) for other in map(apart, body) if other != atom])] if first else []
    )
    while waiting:
        unifier, rest = waiting.pop()
        written = unifier.apply(head)
        if all(written in [unifier.apply(apart(a)) for a in old.atoms] for old in rule.bodies):
            continue
        # Only this application has the new nodes, so every atom that holds one is in its head.
        tied = next((a for a in rest if any(map(is_existential, unifier.apply(a).terms))), None)
        if tied is None:
            return True
        others = [other for other in rest if other != tied]
        extensions = (unifier.extended(tied, apart(target)) for target in rule.head)
        waiting += [(extended, others) for extended in extensions if extended]
    return False
