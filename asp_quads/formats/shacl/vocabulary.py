"""SHACL's terms."""

from __future__ import annotations

from asp_quads.model.terms import Term

SHACL = "http://www.w3.org/ns/shacl#"
DASH = "http://datashapes.org/dash#"
SPIN = "http://spinrdf.org/spin#"
THIS = "?this"


def sh(name: str) -> Term:
    return f"<{SHACL}{name}>"


def in_shacl(term: Term) -> str:
    """The local name, if the term is one of SHACL's."""
    return term[len(SHACL) + 1 : -1] if term.startswith(SHACL, 1) else ""
