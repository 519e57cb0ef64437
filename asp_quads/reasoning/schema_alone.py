"""Finds the quads that the rules of `--rules` conclude from the schema alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from asp_quads.model.atoms import CENTRAL, IN_REGIME, OWN, QUAD, Atom
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Batch, Program, batches
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.terms import DEFAULT, RESERVED, Row, is_variable
from asp_quads.reasoning.run import Run

_ANY_OTHER = f"<{RESERVED}empty>"


def without_schema_alone(
    quads: Sequence[Row], program: Program, options: Options
) -> tuple[list[Row], list[Row]]:
    """The quads that a written chase has, and those that an empty context would have too."""
    semantics = program.semantics
    if not (semantics.schema and any(rule.scope for rule in program.rules)):
        return list(quads), []
    # A definition that they need may have come with a bridge rule.
    rules = [rule for rule in program.rules if (rule.scope and rule.head) or rule.is_definition]
    named = {DEFAULT, *semantics.exceptions, *(r.scope for r in rules if not is_variable(r.scope))}
    named.discard("")
    if semantics.exceptions or not all(is_variable(rule.scope) for rule in rules):
        other = _ANY_OTHER
    else:
        other, rules = DEFAULT, [rule for rule in rules if rule.scope == EVERYWHERE]
    facts = batches(Atom(IN_REGIME + semantics.of(c), (c,)) for c in sorted({other, *named}))
    facts.append(Batch(OWN, [(context,) for context in sorted({other, *named})]))
    facts.append(Batch(CENTRAL, [()]))
    options, needs = replace(options, partial=True), Requirements(skips_trivia=True)
    alone = Run(replace(program, facts=facts, rules=rules), options, needs).start()
    invented = alone.engine.symbols.births.keys()
    common = set(filter(invented.isdisjoint, alone.derived().get(QUAD, ())))
    kept, left_out = list[Row](), list[Row]()
    for quad in quads:
        same = quad if quad[0] in named else (other, *quad[1:])
        (left_out if same in common else kept).append(quad)
    return kept, left_out
