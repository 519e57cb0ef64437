"""Judges whether a Skolem chase that ends can stand in for the restricted one at a fair price.

It tests no head, so where the data satisfies them all it can be exponentially larger.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence

from asp_quads.model import flow, graphs
from asp_quads.model.atoms import variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.dependencies import dependency_graph
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics

MOST_NODES_PER_FACT = 20
"""For one existential variable and one input fact, on average."""


def skolem_stays_small(rules: Sequence[Rule], semantics: Semantics) -> bool:
    """No invented node may be able to descend from one of its own rule."""
    rules = [rule for rule in rules if not rule.local]
    makers = flow.inventions(rules)
    if len(makers) < 2:
        return True
    most = MOST_NODES_PER_FACT * len(makers)
    matches = _matches_per_fact(rules, semantics)
    # No rule has more nodes than matches, which spares following the values.
    if sum(matches[maker.rule] for maker in makers) <= most:
        return True
    feeds = flow.feeding(rules, flow.pattern_links(rules, semantics), makers)
    nodes: dict[flow.Slot, float] = {}
    for maker, *_ in reversed(graphs.components(feeds)):
        # With one value in its vector a rule has a node for each value; with more, for each match.
        is_pairing = feeds[maker] and len(makers[maker]) > 1
        children = sum(nodes.get(child, 1.0) for child in feeds[maker])
        nodes[maker] = matches[maker.rule] if is_pairing else children or 1.0
    return sum(nodes.values()) <= most


def _matches_per_fact(rules: Sequence[Rule], semantics: Semantics) -> dict[Hashable, float]:
    """The paths that lead to each rule. After a join or a cycle they count as endless."""
    graph = dependency_graph(rules, semantics)
    paths: dict[Hashable, float] = defaultdict(float)
    for component in graphs.components(graph):
        for node in component:
            is_open = len(component) > 1 or (isinstance(node, Rule) and _joins(node, semantics))
            paths[node] = math.inf if is_open else paths[node] or 1.0
            for successor in graph[node]:
                paths[successor] += paths[node]
    return paths


def _joins(rule: Rule, semantics: Semantics) -> bool:
    """Whether a match can take values from more than one fact."""
    return any(map(semantics.may_reason_in, rule.reads)) or not all(map(_is_guarded, rule.bodies))


def _is_guarded(body: Body) -> bool:
    if len(body.atoms) == 1 and not body.conditions:
        return True
    count = len(body.bound)
    return any(len(variables_of([atom])) == count for atom in body.atoms)
