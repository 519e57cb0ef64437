"""What rewriting hands to the loop."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from asp_quads.model.clauses import ClauseSet
from asp_quads.model.dependencies import Schedule
from asp_quads.model.options import Options
from asp_quads.model.rules import Atom, Rule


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
