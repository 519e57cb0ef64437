"""Finds the SHACL rules that cannot be stratified, and so take turns by sh:order.

They are those with a negation or an aggregate on a cycle, and all that can feed one of these.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

from asp_quads.model import graphs
from asp_quads.model.bodies import Stratified
from asp_quads.model.dependencies import dependency_graph, plain_graph, refuse_cycles
from asp_quads.model.limiting import with_limited_definitions
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics


def scheduled(rules: Sequence[Rule], semantics: Semantics) -> list[Rule]:
    """With their turns. Raises InputError if any other rule cannot be stratified."""
    found = with_turns(with_limited_definitions(rules), semantics)
    refuse_cycles(found)
    return found


def with_turns(
    rules: Sequence[Rule], semantics: Semantics, unstratified: Collection[Stratified] = ()
) -> list[Rule]:
    """`unstratified` are conditions that are known to lie on a cycle, though no rule shows it."""
    rules = [replace(rule, takes_turns=False) if rule.takes_turns else rule for rule in rules]
    owners = {one: rule for rule in rules if rule.order for one in rule.stratified}
    if not owners:
        return rules
    cyclic = {*graphs.on_cycles(plain_graph(rules)), *unstratified}
    seeds: set[Hashable] = {rule for condition, rule in owners.items() if condition in cyclic}
    if not seeds:
        return rules
    feeders = graphs.reverse(dependency_graph(rules, semantics))
    while True:
        feeding = graphs.reachable(feeders, seeds) | seeds
        chosen = {r for r in rules if r.order and r in feeding and _can_wait(r)}
        # Whoever shares a definition that changes from turn to turn can only read it in a turn.
        sharing = _readers({r.head[0].relation for r in chosen if r.is_definition}, rules)
        if sharing <= feeding:
            return [replace(rule, takes_turns=True) if rule in chosen else rule for rule in rules]
        seeds |= sharing


def _can_wait(rule: Rule) -> bool:
    return not rule.is_definition or bool(rule.stratified)


def _readers(relations: set[str], rules: Sequence[Rule]) -> set[Hashable]:
    """Directly, or through other definitions."""
    found: set[Hashable] = set()
    while relations:
        new = [r for r in rules if r not in found and any(a.relation in relations for a in r.reads)]
        found.update(new)
        relations = {rule.head[0].relation for rule in new if rule.is_definition}
    return found
