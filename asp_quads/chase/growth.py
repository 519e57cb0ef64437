"""Judges whether a Skolem chase that ends can stand in for the restricted one at a fair price.

It tests no head, so where the data satisfies them all it can be exponentially larger.
"""

from __future__ import annotations

from collections.abc import Sequence

from asp_quads.model import flow, graphs
from asp_quads.model.dependencies import dependency_graph
from asp_quads.model.program import Semantics
from asp_quads.model.rules import Body, Rule, variables_of

MOST_LINES_OF_DESCENT = 8
"""The most ways, on average, in which the nodes of an existential variable may be descended."""


def skolem_stays_small(rules: Sequence[Rule], semantics: Semantics) -> bool:
    """No invented node may be able to descend from one of its own rule."""
    rules = [rule for rule in rules if not rule.local]
    makers = flow.inventions(rules)
    if len(makers) < 2:
        return True
    feeds = flow.feeding(rules, flow.pattern_links(rules, semantics), makers)
    lines: dict[flow.Slot, int] = {}
    for maker, *_ in reversed(graphs.components(feeds)):
        lines[maker] = sum(lines.get(child, 1) for child in feeds[maker]) or 1
    if sum(lines.values()) > MOST_LINES_OF_DESCENT * len(makers):
        return False
    # After a join, a node for each pair of a node and another term multiplies the count each time.
    pairing = {maker.rule for maker, inputs in makers.items() if feeds[maker] and len(inputs) > 1}
    joining = [
        rule
        for rule in rules
        if any(len(body.bound) > _widest(body) for body in rule.bodies)
        or any(map(semantics.may_reason_in, rule.reads))
    ]
    if not (pairing and joining):
        return True
    return pairing.isdisjoint(graphs.reachable(dependency_graph(rules, semantics), joining))


def _widest(body: Body) -> int:
    return max((len(variables_of([atom])) for atom in body.atoms), default=0)
