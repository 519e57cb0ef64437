"""What holds in a context besides its own quads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from asp_quads.model.rules import QUAD, Atom
from asp_quads.model.terms import Term, is_variable

SIMPLE = "simple"
REGIMES = (SIMPLE, "rdf", "rdfs", "owl-horst", "owl-rl")


@dataclass(frozen=True)
class Semantics:
    """The regime of each context."""

    default: str = SIMPLE
    exceptions: Mapping[Term, str] = field(default_factory=dict)
    datatypes: frozenset[str] | None = None
    """The datatype IRIs to recognise, or None for all that are supported."""

    def of(self, context: Term) -> str:
        return self.exceptions.get(context, self.default)

    @property
    def regimes(self) -> list[str]:
        """The regimes in use that have rules."""
        return sorted({self.default, *self.exceptions.values()} - {SIMPLE})

    @property
    def has_rules(self) -> bool:
        return bool(self.regimes)

    def may_reason_in(self, atom: Atom) -> bool:
        if atom.relation != QUAD:
            return False
        return bool(self.regimes) if is_variable(atom.context) else self.of(atom.context) != SIMPLE
