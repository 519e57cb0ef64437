"""Finds where a negation of SPARQL's, which drops a match with an invented node, needs a test."""

from __future__ import annotations

from functools import cached_property

from asp_quads.errors import Position
from asp_quads.model import flow
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.bodies import SPARQL, Body, Negation
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import Term, is_blank
from asp_quads.translate.common import cannot_say

_INVENTED, _GIVEN = 1, 2
_NODE = "!node"


class Nulls:
    def __init__(self, program: Program) -> None:
        self._program = program

    def to_exclude(self, rule: Rule, body: Body, negation: Negation) -> list[Term]:
        """The variables of the negation at which an invented node can arrive."""
        if negation.language != SPARQL or not any(r.existentials for r in self._program.rules):
            return []
        inside = {term for denied in negation.bodies for term in denied.mentioned()}
        held = {v: self._held.get(flow.Slot(rule, v), 0) for v in body.bound if v in inside}
        if _INVENTED | _GIVEN in held.values():
            what = "a negation that drops invented nodes and keeps the blank nodes of the data"
            raise cannot_say("rls", what, negation.position, "give those blank nodes IRIs")
        return [variable for variable, kinds in held.items() if kinds & _INVENTED]

    @cached_property
    def _held(self) -> dict[flow.Slot, int]:
        """The data counts as one more rule, which invents its blank nodes."""
        program = self._program
        facts = program.atoms() if program.blanks else ()
        shapes = {_shape(fact) for fact in facts if any(map(is_blank, fact.terms))}
        data = Rule(tuple(shapes), (Body(),), "", Position(""))
        rules = [*program.rules, data]
        sources = dict.fromkeys(flow.inventions(program.rules), _INVENTED)
        sources[flow.Slot(data, _NODE)] = _GIVEN
        return flow.spread(rules, flow.pattern_links(rules, Semantics()), sources)


def _shape(fact: Atom) -> Atom:
    """It keeps only the places of its blank nodes, and a quad's context and property."""
    kept = (0, 2) if fact.relation == QUAD else ()
    shape = (
        _NODE if is_blank(term) else term if place in kept else f"?{place}"
        for place, term in enumerate(fact.terms)
    )
    return Atom(fact.relation, tuple(shape))
