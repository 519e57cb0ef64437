"""What a transformation takes and gives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.program import Batch
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics

Alternatives = Callable[[Body, bool], Sequence[Body]]
"""The bodies to join in place of one of a bridge rule's, or of a query's definition."""


@dataclass(frozen=True)
class RuleSet:
    rules: Sequence[Rule]
    semantics: Semantics = field(default_factory=Semantics)
    queries: Sequence[Query] = ()
    """Those to expect."""
    watched: Sequence[Atom] = ()
    """Patterns that will be read although no rule or query has them."""
    facts: Sequence[Batch] = ()
    """Those that a transformation has made for its rules."""
    given: Sequence[Batch] = ()
    """The input, for estimates only: more may come."""
    nodes: NodeFlow | None = None
    """The flow of invented nodes through the rules as they were before any transformation."""

    # A transformation that changes what the relations hold adds the same change here, so that it
    # reaches the facts and queries that come later.
    fact_rewrites: Sequence[Callable[[Iterable[Batch]], Iterable[Batch]]] = ()
    query_rewrites: Sequence[Callable[[Query], Query]] = ()
    alternatives: Alternatives = lambda body, is_of_query: [body]
    local_variants: Callable[[Body], Sequence[Body]] = lambda body: [body]
    """Those to join in place of each alternative, if the rule is from --rules and has a head."""

    @property
    def bridge_rules(self) -> list[Rule]:
        return [rule for rule in self.rules if not rule.local]

    @property
    def goals(self) -> list[Atom]:
        """All that is read from outside the rules."""
        return [*(atom for query in self.queries for atom in query.reads), *self.watched]


Transformation = Callable[[RuleSet], RuleSet]
