"""Bridge rules made of rdflib terms."""

from __future__ import annotations

import inspect
from collections.abc import Iterable

from rdflib import BNode, Variable

from asp_quads.api.terms import Statement, checked_statement, to_context, to_term
from asp_quads.errors import InputError, Position, near_miss
from asp_quads.model.atoms import Atom, quad, variables_of
from asp_quads.model.bodies import Body, Negation
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, Term


class BridgeRule:
    """A rule for `QuadSystem.load`. Patterns are triples, or quads with the graph last.

    A BNode in the head is existential, and an empty head makes a constraint. The patterns in
    `unless` are one FILTER NOT EXISTS.
    """

    def __init__(
        self,
        *,
        head: Iterable[Statement] = (),
        body: Iterable[Statement] = (),
        unless: Iterable[Statement] = (),
        name: str | None = None,
    ) -> None:
        frame = inspect.currentframe()
        caller = frame and frame.f_back
        position = (
            Position(caller.f_code.co_filename, caller.f_lineno, 1) if caller else Position("")
        )
        conclusions, premises, denied = _atoms(head, "!:"), _atoms(body, "?:"), _atoms(unless, "?:")
        bound = variables_of(premises)
        for variable in variables_of(conclusions):
            if variable[0] == "?" and variable not in bound:
                hint = near_miss(variable, bound) or "to invent a node, use a BNode"
                raise InputError(
                    f"the body does not bind the head variable {variable}", position, hint
                )
        negations = (Negation((Body(denied),), position),) if denied else ()
        self._rule = Rule(
            conclusions, (Body(premises, negations),), name or str(position), position
        )

    def __repr__(self) -> str:
        return f"<BridgeRule {self._rule.name}>"


def _atoms(patterns: Iterable[Statement], blank_sign: str) -> tuple[Atom, ...]:
    labels: dict[object, int] = {}

    def term(node: object, is_graph: bool = False) -> Term:
        if isinstance(node, Variable):
            return f"?{node}"
        if isinstance(node, BNode):
            return f"{blank_sign}b{labels.setdefault(node, len(labels) + 1)}"
        return to_context(node) if is_graph else to_term(node)

    atoms: dict[Atom, None] = {}
    for pattern in map(checked_statement, patterns):
        context = term(pattern[3], is_graph=True) if len(pattern) == 4 else DEFAULT
        if context[0] == "!":
            raise InputError("an existential variable cannot name a graph")
        atoms[quad(context, *map(term, pattern[:3]))] = None
    return tuple(atoms)
