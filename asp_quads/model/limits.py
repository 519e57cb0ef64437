"""What VALUES or a FILTER says about the IRIs that a variable can stand for."""

from __future__ import annotations

from typing import NamedTuple

from asp_quads.model.terms import Term


class Limit(NamedTuple):
    """A variable is one of some IRIs, or is none of them. Literals can be equal in many ways."""

    iris: frozenset[Term] = frozenset()
    excludes: bool = True

    def allows(self, term: Term) -> bool:
        return (term in self.iris) != self.excludes

    @property
    def is_impossible(self) -> bool:
        return not (self.iris or self.excludes)

    def negated(self) -> Limit:
        return Limit(self.iris, not self.excludes)

    def both(self, other: Limit) -> Limit:
        if self.excludes and other.excludes:
            return Limit(self.iris | other.iris)
        listed, second = (other, self) if self.excludes else (self, other)
        return Limit(frozenset(filter(second.allows, listed.iris)), excludes=False)

    def either(self, other: Limit) -> Limit:
        return self.negated().both(other.negated()).negated()


NO_LIMIT = Limit()
