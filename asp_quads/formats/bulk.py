"""Decides when input is large enough to be read into columns. This does not import NumPy."""

from __future__ import annotations

from collections.abc import Sequence

from asp_quads.isolation.memory import address_limit
from asp_quads.model.program import Batch, in_columns, size_of

LEAST_RDF_CHARACTERS = 4_000_000
LEAST_TABLE_CHARACTERS = 2_000_000
"""In all tables together."""
LEAST_PLAIN_ROWS = 500_000
"""Facts that were not read into columns are put there to select from them."""


def suits_rdf(characters: int) -> bool:
    return characters >= LEAST_RDF_CHARACTERS and _may_use_columns()


def suits_tables(characters: int) -> bool:
    return characters >= LEAST_TABLE_CHARACTERS and _may_use_columns()


def suits_selection(facts: Sequence[Batch]) -> bool:
    if any(in_columns(batch.rows) for batch in facts):
        return True
    return size_of(facts) >= LEAST_PLAIN_ROWS and _may_use_columns()


def _may_use_columns() -> bool:
    """NumPy loads OpenBLAS, which ends the process if it is refused its address space."""
    return not address_limit()
