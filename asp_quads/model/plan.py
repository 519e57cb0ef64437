"""What rewriting hands to the loop."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.clauses import ClauseSet
from asp_quads.model.dependencies import Schedule
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.options import Options
from asp_quads.model.rules import Rule
from asp_quads.model.terms import SAME_AS


@dataclass(frozen=True)
class Plan:
    rules: Sequence[Rule]
    """As rewritten. A Skolem term names its rule by the index here."""
    clauses: ClauseSet
    schedule: Schedule
    options: Options
    notions: Collection[str]
    """The safety notions to test."""
    later_reads: Sequence[Atom]
    """Patterns that later clauses will have, so that the tables can suit them."""
    may_copy_rules: bool
    """Whether a propagation rule may be written once for each table."""
    nodes: NodeFlow
    """Tells whether it matters to the rules which nodes are invented."""

    @cached_property
    def may_merge(self) -> bool:
        """Whether a rule can make two terms equal for another reason than an equality."""
        return any(
            atom.terms[2] == SAME_AS and atom.terms[1] != atom.terms[3]
            for rule in self.rules
            if all(SAME_AS not in read.terms for read in rule.reads)
            for atom in rule.head
            if atom.relation == QUAD
        )
