"""Makes the rules that derive a relation for a part of a user's rule or query."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from asp_quads.model.atoms import DEFINED, PARTLY_DEFINED, Atom
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row


def defined_name(content: object, is_partial: bool = False) -> str:
    """A relation is named by what it holds, so those of different files cannot be confused."""
    import hashlib

    digest = hashlib.blake2b(repr(content).encode(), digest_size=10).hexdigest()
    return (PARTLY_DEFINED if is_partial else DEFINED) + digest


def define(terms: Row, bodies: Sequence[Body], owner: Rule, ending: str = "") -> Rule:
    """The rule whose one head atom holds these terms for each match of one of the bodies.

    Its name, place and scope are those of the rule that needs it.
    """
    rule = replace(owner, head=(Atom("", terms),), bodies=tuple(bodies))
    relation = defined_name(rule.content(), is_partial=bool(rule.optional))
    return replace(rule, head=(Atom(relation + ending, terms),))


def distinct_rules(rules: Iterable[Rule]) -> list[Rule]:
    """With each definition once, however many rules need it."""
    found: dict[object, Rule] = {}
    for rule in rules:
        found.setdefault(rule.content() if rule.is_definition else rule, rule)
    return list(found.values())
