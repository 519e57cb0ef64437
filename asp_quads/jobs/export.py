"""From the facts of a chase to quads that RDF can hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from asp_quads.formats.rdf.writer import merged, standardised, with_absolute_iris
from asp_quads.model.program import Facts
from asp_quads.model.rules import QUAD
from asp_quads.model.terms import Row


class Export(NamedTuple):
    quads: Sequence[Row]
    not_quads: int
    """The facts of other relations, which are left out."""
    not_standard: int
    """The quads that are left out for a literal where RDF allows none."""


def export(facts: Facts, union: bool, generalized: bool) -> Export:
    quads = merged(facts[QUAD]) if union else facts[QUAD]
    kept, not_standard = (quads, 0) if generalized else standardised(quads)
    not_quads = sum(len(rows) for relation, rows in facts.items() if relation != QUAD)
    return Export(with_absolute_iris(kept), not_quads, not_standard)
