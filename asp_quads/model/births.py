"""The paper's labels of an invented node."""

from __future__ import annotations

from typing import NamedTuple

from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term


class Birth(NamedTuple):
    """How an invented node came to be."""

    rule: Rule
    variable: Term
    vector: Row

    @property
    def contexts(self) -> frozenset[Term]:
        values = dict(zip(self.rule.frontier, self.vector, strict=True))
        return frozenset(values.get(c, c) for c in self.rule.origin_contexts(self.variable))
