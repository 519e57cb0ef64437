"""Finds where invented nodes can go, and the rules to which it matters which ones there are.

Any two chases of plain rules map into each other, so they have the same certain answers. Many
shortcuts rest on that: they invent other nodes than the chase that was asked for. They are sound
only as long as no rule can tell the difference, which is what this module decides.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from asp_quads.model import flow
from asp_quads.model.equality import is_equality
from asp_quads.model.flow import Slot
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, Semantics
from asp_quads.model.terms import Term, is_variable
from asp_quads.model.traits import traits_in


class NodeFlow:
    def __init__(self, rules: Iterable[Rule], semantics: Semantics) -> None:
        """The rules of a semantics are left out: they may put any of their terms in any place."""
        self._rules = [rule for rule in rules if not rule.local]
        self._semantics = semantics

    def may_hold_node(self, rule: Rule, variable: Term) -> bool:
        return Slot(rule, variable) in self._held

    @cached_property
    def inspecting_rules(self) -> list[Rule]:
        """The rules with a condition that may be given invented nodes, and can tell them apart."""
        return [
            rule
            for rule in self._rules
            if not is_equality(rule)
            and any(self.may_hold_node(rule, v) for one in traits_in(rule) for v in one.inspects)
        ]

    @cached_property
    def tells_nodes_from_literals(self) -> bool:
        """Whether a rule concludes something of an invented node that it would not of a literal.

        A rule that makes only legal triples does, and a literal can make a node needless.
        """
        return any(
            self.may_hold_node(rule, atom.terms[1])
            for rule in self._rules
            if rule.only_triples
            for atom in rule.head
            if atom.terms[1] in rule.frontier
        )

    @cached_property
    def is_chase_independent(self) -> bool:
        """Whether all chases have the same certain answers, whatever they invent and when."""
        takes_turns = any(rule.takes_turns for rule in self._rules)
        return not (takes_turns or self.inspecting_rules or self.tells_nodes_from_literals)

    @cached_property
    def _held(self) -> dict[Slot, int]:
        sources = dict.fromkeys([*flow.inventions(self._rules), *self._invented_locally()], 1)
        if not sources:
            return {}
        return flow.spread(self._rules, flow.pattern_links(self._rules, self._semantics), sources)

    def _invented_locally(self) -> Iterator[Slot]:
        """Yield the variables that a pattern may bind to a node which a semantics has invented."""
        if HORN not in self._semantics.regimes:
            return
        for atom, (rule, _) in flow.body_atoms(self._rules):
            if self._semantics.may_invent_in(atom):
                yield from (Slot(rule, term) for term in atom.terms[1:] if is_variable(term))
