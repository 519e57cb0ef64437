"""Refuses a run in which an equality rule merges a node that an expression has already read."""

from __future__ import annotations

from asp_quads.chase.engine import Engine
from asp_quads.errors import InputError
from asp_quads.model.bodies import Bind, Body, Filter
from asp_quads.model.program import Batch, terms_of
from asp_quads.model.traits import traits_of


def refuse_stale_expressions(engine: Engine) -> None:
    """Raise InputError if so, since what the expression has said cannot be taken back."""
    calls = engine.plan.clauses.calls
    if not (calls and engine.gone):
        return
    blanks = engine.gone - engine.symbols.births.keys()
    for condition, asked, _ in calls:
        if not isinstance(condition, Filter | Bind):
            continue
        merged = engine.gone if traits_of(condition, Body()).inspects else blanks
        read = terms_of([Batch("", engine.rows(asked))]) if merged else set()
        if stale := sorted(read.intersection(merged)):
            node = stale[0] if stale[0] in blanks else "an invented node"
            cause = f"this expression has read {node}, which an equality rule merges"
            raise InputError(cause, condition.expression.position, "give the node an IRI")
