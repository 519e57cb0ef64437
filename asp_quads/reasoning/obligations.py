"""Takes a goal apart into what one run each can decide."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.program import Program, batches
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import Row, Term
from asp_quads.reasoning.goal_contexts import made_private, with_private_copies

ASSUMED = "assumed"
"""The source of the facts that an obligation adds."""


class Obligation(NamedTuple):
    """It is met if the wanted atoms match once the assumed ones are added. None wants a clash."""

    assumed: Sequence[Atom]
    wanted: Sequence[Atom] | None
    doubt: str = ""
    """Something in the goal because of which it may hold though the rules do not show it."""
    as_written: Sequence[Atom] = ()
    """The axiom that it is part of, if it is part of one."""
    private: Sequence[Atom] = ()
    """More assumptions, which only the local semantics may see."""
    presupposed: Sequence[Atom] = ()
    """These must match before anything is assumed, which would create their context."""

    def posed_to(self, program: Program) -> tuple[Program, Sequence[Atom] | None]:
        """Return the program with the assumptions, and the atoms that must match in its chase."""
        contexts = {atom.context for atom in self.private}
        program = with_private_copies(program, contexts)
        assumed = [*self.assumed, *(made_private(atom, contexts) for atom in self.private)]
        program = replace(program, facts=[*program.facts, *batches(assumed, ASSUMED)])
        if self.wanted is None:
            return program, None
        return program, [made_private(atom, contexts) for atom in self.wanted]


class Ending(Enum):
    """What came of one chase for an obligation."""

    MET = auto()
    CLASH = auto()
    UNMET = auto()
    STOPPED = auto()


def of_facts(facts: Iterable[Atom], program: Program) -> list[Obligation]:
    """The first is for all that is matched as it stands, and assumes nothing that could clash.

    The others are for the axioms among the triples of each context under owl-horn.
    """
    plain: list[Atom] = []
    triples: dict[Term, list[Row]] = defaultdict(list)
    for atom in facts:
        if atom.relation == QUAD and program.semantics.of(atom.context) == HORN:
            triples[atom.context].append(atom.terms[1:])
        else:
            plain.append(atom)
    first, others = Obligation([], plain), []
    for context, found in triples.items():
        from asp_quads.reasoning.axiom_goals import obligations_in

        asserted, *axioms = obligations_in(context, found, program)
        first = Obligation(
            [*first.assumed, *asserted.assumed],
            [*(first.wanted or ()), *(asserted.wanted or ())],
            first.doubt or asserted.doubt,
            private=[*first.private, *asserted.private],
            presupposed=[*first.presupposed, *asserted.presupposed],
        )
        others += axioms
    return [first, *others]
