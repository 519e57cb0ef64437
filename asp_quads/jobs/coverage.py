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
from asp_quads.model.names import Names
from asp_quads.model.program import Program
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import Term, is_iri, is_literal

if TYPE_CHECKING:
    from asp_quads.semantics.owl.left_out import LeftOut

_MOST_NAMED = 10
_MOST_SEARCHED_BYTES = 1 << 25


def warn_of_left_out_axioms(program: Program) -> None:
    for regime in program.semantics.regimes:
        from asp_quads.semantics.owl.left_out import left_out

        if found := left_out(program, regime):
            names = Names(program.prefixes)
            shown = [_shown(axiom, names) for axiom in found[:_MOST_NAMED]]
            listed = "; ".join(shown + ["..."] * (len(found) > _MOST_NAMED))
            count = "1 axiom is" if len(found) == 1 else f"{len(found):,} axioms are"
            cause = f"{count} outside {regime}, and left out in whole or in part: {listed}"
            hint = "the answers are certain, but those that need what is left out are missing"
            if covered := sum(axiom.is_horn for axiom in found):
                hint += f"; --semantics {HORN} covers {covered:,} of them"
            warn(cause, _place(found[0]), hint)


def _shown(axiom: LeftOut, names: Names) -> str:
    terms = [names.term(t) if is_iri(t) or is_literal(t) else "[]" for t in axiom.triple]
    if axiom.keyword not in axiom.triple:
        terms.append(f"({names.term(axiom.keyword)})")
    return " ".join(terms)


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
