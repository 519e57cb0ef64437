"""Atoms of any arity, and the names of the reasoner's own relations.

The quad `c:(s,p,o)` is `Atom(QUAD, (c, s, p, o))`: the context is a term, so that a variable can
stand for it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from asp_quads.model.terms import DEFAULT, VARIABLE_SIGNS, Row, Term

QUAD = "#quad"

# Tests on bound terms, which the grounder decides without a table.
DISTINCT = "#distinct"
KNOWN = "#known"
LITERAL = "#literal"
NAMED = "#is named"
UNNAMED = "#is unnamed"
LESS = "#is less"
RESOURCE = "#resource"

NOT_IN = "#not in "
"""With a relation's name after it: the terms are not among its facts, which are complete."""

DECLARED_HERE, DECLARED_EVERYWHERE = "#declared here", "#declared everywhere"
"""These hold the annotation properties and datatypes of one context, and of all contexts."""

TESTS = frozenset(
    (
        *(DISTINCT, KNOWN, LESS, LITERAL, NAMED, UNNAMED, RESOURCE),
        *(NOT_IN + DECLARED_HERE, NOT_IN + DECLARED_EVERYWHERE),
    )
)
"""No rule derives what these ask about, so they only narrow the matches of a body."""

ANY_CONTEXT = "?*"
"""Starts a graph variable that ranges over the default graph too."""

LOCAL_GRAPH = "?#graph"
"""The graph variable of a rule from --rules. What that rule concludes stays in the same graph."""

IN_REGIME = "#in "
"""With a regime's name after it, the relation that holds the contexts of that regime."""

DEFINED = "#defined "
"""Starts the name of a relation that a definition derives, such as the closure of a path."""

PARTLY_DEFINED = DEFINED + "partly "
"""Starts that of one whose facts may hold UNBOUND."""

FOCUS = " focus"
"""Ends that of one which holds a context and then focus nodes of SHACL rules."""

INSTANCE = DEFINED + "instance "
"""Starts that of one which holds a context, a node and a class that it is a SHACL instance of."""

NAMED_GRAPH = DEFINED + "named graph"
"""Holds the named contexts that have a quad."""

TABLE = "#table "
"""Starts the name of a relation with a row for each of many rules of one shape."""

OWN, CENTRAL = "#own", "#central"
"""For a run of some contexts: those that it closes, and whether it runs the rules that cross."""

DECLARED = "#declared"
"""Holds terms of other runs, of which a semantics must know although they are not here."""


class Atom(NamedTuple):
    """A fact or a pattern. Relations whose name starts with `#` are the reasoner's own."""

    relation: str
    terms: Row

    @property
    def context(self) -> Term:
        """The paper's context of the atom: its graph, or else its relation."""
        return self.terms[0] if self.relation == QUAD else self.relation

    @property
    def is_internal(self) -> bool:
        return self.relation.startswith("#") and self.relation != QUAD

    def substitute(self, values: Mapping[Term, Term]) -> Atom:
        return Atom(self.relation, tuple([values.get(term, term) for term in self.terms]))


def quad(context: Term, subject: Term, predicate: Term, object_: Term) -> Atom:
    return Atom(QUAD, (context, subject, predicate, object_))


def apart(atom: Atom) -> Atom:
    """Gives the default graph a relation of its own, since `GRAPH ?g` does not range over it."""
    return Atom("#default graph", atom.terms) if atom.context == DEFAULT else atom


def variables_of(atoms: Iterable[Atom]) -> Row:
    """The variables of the atoms, in order of first appearance."""
    # This is called so often that `is_variable` is written out.
    return tuple({t: None for atom in atoms for t in atom.terms if t[:1] in VARIABLE_SIGNS})
