"""A change to the input facts of a program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import filterfalse
from typing import NamedTuple

from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Batch, Program, contexts_of, in_columns, terms_of
from asp_quads.model.terms import Row, Term


class Change(NamedTuple):
    """The removal comes first."""

    added: Program = Program()
    removed: Sequence[Batch] = ()

    @property
    def contexts(self) -> set[Term]:
        """A relation that is no quad counts as a context of its own."""
        facts = [batch for batch in (*self.added.facts, *self.removed) if batch.rows]
        return contexts_of(facts) | {batch.relation for batch in facts} - {QUAD}

    def applied_to(self, program: Program) -> Program:
        gone = _by_relation(self.removed)
        kept = (b._replace(rows=_without(b.rows, gone[b.relation])) for b in program.facts)
        # A relation that had a batch stays known, but updates must not pile up empty ones.
        facts = [batch for batch in kept if batch.rows or batch.relation != QUAD]
        rest = replace(program, facts=facts)
        # The spelling of a language tag goes with the last literal that has it.
        lost = {term.rpartition('"@')[2] for term in terms_of(self.removed)}
        tags = {t: spelled for t, spelled in rest.tags.items() if t not in lost or rest.has_tag(t)}
        return replace(rest, tags=tags).with_facts(self.added)


def among(wanted: Iterable[Batch], facts: Iterable[Batch]) -> list[Batch]:
    """Those of the wanted facts that are among the others, each once."""
    asked, found = _by_relation(wanted), defaultdict[str, set[Row]](set)
    for relation, rows, _ in facts:
        if asked[relation]:
            near = rows.take(rows.places_of(asked[relation])) if in_columns(rows) else rows
            found[relation] |= asked[relation].intersection(near)
    return [Batch(relation, sorted(rows)) for relation, rows in found.items() if rows]


def _by_relation(facts: Iterable[Batch]) -> dict[str, set[Row]]:
    rows = defaultdict[str, set[Row]](set)
    for batch in facts:
        rows[batch.relation].update(batch.rows)
    return rows


def _without(rows: Sequence[Row], gone: set[Row]) -> Sequence[Row]:
    if not gone:
        return rows
    if in_columns(rows):
        return rows.take(~rows.places_of(gone))
    return list(filterfalse(gone.__contains__, rows))
