"""Warns of the axioms that the chosen semantics leaves out."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from asp_quads.errors import InputError, Position
from asp_quads.formats.notices import warn
from asp_quads.formats.rdf.places import without_prose
from asp_quads.formats.source import Source
from asp_quads.model.atoms import QUAD
from asp_quads.model.changes import Change
from asp_quads.model.names import Names
from asp_quads.model.program import Program
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import Term, is_iri

if TYPE_CHECKING:
    from asp_quads.semantics.owl.left_out import LeftOut

_MOST_NAMED = 10
_MOST_SEARCHED_BYTES = 1 << 25


def warn_of_left_out_axioms(program: Program, before: Program | None = None) -> None:
    """Warn of them all, or of those that an earlier state of the program did not have."""
    for regime in program.semantics.regimes:
        from asp_quads.semantics.owl.left_out import left_out, shown

        known = {axiom.triple for axiom in left_out(before, regime)} if before else set()
        if found := [axiom for axiom in left_out(program, regime) if axiom.triple not in known]:
            names = Names(program.prefixes)
            first = [shown(axiom, names) for axiom in found[:_MOST_NAMED]]
            listed = "; ".join(first + ["..."] * (len(found) > _MOST_NAMED))
            count = "1 axiom is" if len(found) == 1 else f"{len(found):,} axioms are"
            cause = f"{count} outside {regime}, and left out in whole or in part: {listed}"
            hint = "the answers are certain, but those that need what is left out are missing"
            if covered := sum(axiom.is_horn for axiom in found):
                hint += f"; --semantics {HORN} covers {covered:,} of them"
            warn(cause, _place(found[0]), hint)


def warn_of_added_axioms(change: Change, program: Program) -> None:
    """Warn of the axioms that the change adds to the program, and that will be left out."""
    added = [batch.rows for batch in change.added.facts if batch.relation == QUAD]
    for regime in program.semantics.regimes:
        from asp_quads.semantics.owl.left_out import in_axioms

        if any(in_axioms(rows, regime) for rows in added):
            warn_of_left_out_axioms(change.applied_to(program), program)
            return


def _place(axiom: LeftOut) -> Position | None:
    """Parsers give no places, so look for the keyword after the first name of the axiom."""
    if not os.path.isfile(axiom.source):
        return None
    if os.path.getsize(axiom.source) > _MOST_SEARCHED_BYTES:
        return Position(axiom.source)
    with suppress(InputError):
        source = Source.read(Path(axiom.source))
        name = next(filter(is_iri, axiom.triple[::2]), axiom.keyword)
        text = without_prose(source)
        named = re.search(rf"[:#/]{_local(name)}\b", text)
        keyword = re.compile(_local(axiom.keyword), re.IGNORECASE)
        match = (named and keyword.search(text, named.start())) or keyword.search(text)
        if match:
            return source.position(match.start())
    return Position(axiom.source)


def _local(term: Term) -> str:
    return re.escape(re.split("[/#:]", term[1:-1])[-1])
