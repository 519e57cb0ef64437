"""Where a local rule holds. It is read once for each kind of context, into plain rules.

No graph variable ranges over both the default graph and the named ones, so a rule for every context
is two rules. Their scopes are EVERYWHERE, for the one in the default graph, and LOCAL_GRAPH.
"""

from __future__ import annotations

from asp_quads.errors import Position
from asp_quads.model.atoms import ANY_CONTEXT, LOCAL_GRAPH, NAMED_GRAPH, Atom, quad
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, Term

EVERYWHERE = ANY_CONTEXT

IN_NAMED_GRAPH = Atom(NAMED_GRAPH, (LOCAL_GRAPH,))
"""Binds LOCAL_GRAPH where no pattern does."""

ANY_QUAD = Body((quad(LOCAL_GRAPH, "?:s", "?:p", "?:o"),))
"""The body of its definition."""


def readings(scope: Term) -> list[Term]:
    return [EVERYWHERE, LOCAL_GRAPH] if scope == EVERYWHERE else [scope]


def context_of(scope: Term) -> Term:
    """What a pattern with no GRAPH means. A bridge rule has no scope."""
    return DEFAULT if scope in ("", EVERYWHERE) else scope


def named_graphs(position: Position) -> Rule:
    return Rule((IN_NAMED_GRAPH,), (ANY_QUAD,), "named graph", position, scope=LOCAL_GRAPH)
