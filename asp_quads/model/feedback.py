"""Finds the conditions whose results can come back to them, and so compute new values forever."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from asp_quads.model import flow
from asp_quads.model.bodies import Aggregation, Bind, Condition
from asp_quads.model.flow import Link, Slot
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.traits import Traits, traits_of

_VALUE, _NODE = 1, 2
"""The marks of a computed value, and of a node that was invented for one."""


class Computation(NamedTuple):
    rule: Rule
    condition: Condition
    traits: Traits

    @property
    def label(self) -> str:
        condition = self.condition
        if isinstance(condition, Bind):
            return f"the BIND at {condition.position}"
        if isinstance(condition, Aggregation):
            return f"the aggregate at {condition.position}"
        return f"a condition of {self.rule.label}"

    def is_fed(self, held: dict[Slot, int]) -> bool:
        marks = _VALUE | _NODE if self.traits.admits_nodes else _VALUE
        return any(held.get(Slot(self.rule, v), 0) & marks for v in self.traits.inputs)


def computations(rule: Rule) -> Iterator[Computation]:
    """Yield the conditions of the rule that can go on computing as facts come.

    One that is not monotone is worked out just once, unless it can take turns as SHACL rules do.
    """
    for body in rule.bodies:
        for condition in body.conditions:
            traits = traits_of(condition, body)
            if traits.computes and traits.inputs and (traits.is_monotone or rule.order):
                yield Computation(rule, condition, traits)


def may_compute_forever(rules: Sequence[Rule], semantics: Semantics) -> Computation | None:
    """Return a condition that may do so on some data, or None if every one is sure to stop.

    Unlike two existential variables, two conditions can give the same value. So all that are still
    under suspicion count as one maker, and a condition is cleared once that cannot reach it.
    """
    if not any(any(computations(rule)) for rule in rules):
        return None
    branches = [replace(rule, bodies=(body,)) for rule in rules for body in rule.bodies]
    links = flow.pattern_links(branches, semantics)
    suspects = [one for rule in branches for one in computations(rule)]
    while True:
        held = _reached_by(suspects, branches, links)
        fed = [one for one in suspects if one.is_fed(held)]
        if len(fed) == len(suspects):
            return fed[0] if fed else None
        suspects = fed


def _reached_by(
    suspects: Sequence[Computation], rules: Sequence[Rule], links: Sequence[Link]
) -> dict[Slot, int]:
    """Mark the variables that can hold the suspects' values, or nodes that descend from those."""
    sources = {Slot(one.rule, v): _VALUE for one in suspects for v in one.traits.computes}
    while True:
        held = flow.spread(rules, links, sources)
        nodes = [
            node
            for node, frontier in flow.inventions(rules).items()
            if node not in sources and any(Slot(node.rule, v) in held for v in frontier)
        ]
        if not nodes:
            return held
        sources.update(dict.fromkeys(nodes, _NODE))
