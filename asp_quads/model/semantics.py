"""What holds in a context besides its own quads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from asp_quads.model.atoms import LOCAL_GRAPH, QUAD, Atom
from asp_quads.model.terms import Row, Term, is_variable

SIMPLE = "simple"
HORN = "owl-horn"
OWL_2 = ("owl-rl", HORN)
OWL_REGIMES = ("owl-horst", *OWL_2)
REGIMES = (SIMPLE, "rdf", "rdfs", *OWL_REGIMES)


@dataclass(frozen=True)
class Semantics:
    """The regime of each context."""

    default: str = SIMPLE
    exceptions: Mapping[Term, str] = field(default_factory=dict)
    datatypes: frozenset[str] | None = None
    """The datatype IRIs to recognise, or None for all that are supported."""
    schema: frozenset[Row] = frozenset()
    """Triples that hold in every context."""

    def of(self, context: Term) -> str:
        return self.exceptions.get(context, self.default)

    @property
    def regimes(self) -> list[str]:
        """The regimes in use that have rules."""
        return sorted({self.default, *self.exceptions.values()} - {SIMPLE})

    @property
    def has_rules(self) -> bool:
        return bool(self.regimes or self.schema)

    @property
    def has_owl_2(self) -> bool:
        return not set(OWL_2).isdisjoint(self.regimes)

    def has_rules_for(self, regime: str) -> bool:
        return regime != SIMPLE or bool(self.schema)

    def may_invent_in(self, atom: Atom) -> bool:
        if atom.relation != QUAD:
            return False
        return HORN in self.regimes if is_variable(atom.context) else self.of(atom.context) == HORN

    def may_reason_in(self, atom: Atom) -> bool:
        if atom.relation != QUAD:
            return False
        if atom.context == LOCAL_GRAPH:
            return bool(self.regimes)
        # A context that a rule creates gets the schema. The others have it from the start.
        return self.has_rules if is_variable(atom.context) else self.of(atom.context) != SIMPLE
