"""Takes the equalities out of a body, and gives each one of a head a rule of its own."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from asp_quads.errors import InputError, Position
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body, Values
from asp_quads.model.equality import EQUALS
from asp_quads.model.terms import Term, is_variable
from asp_quads.model.unification import unify

_NEVER = Values(("?:never",), ())


def solved(body: Body) -> tuple[Body, dict[Term, Term]]:
    """With equal terms made one, and the term that each variable has become."""
    values, unsolved = _unified(body.atoms, ())
    atoms = tuple(atom.substitute(values) for atom in body.atoms if atom.relation != EQUALS)
    return Body(atoms, body.conditions + (_NEVER,) * bool(unsolved)), values


def without_unknowns(
    head: Sequence[Atom], bound: Collection[Term]
) -> tuple[list[Atom], list[Atom]]:
    """The other atoms, and the equalities that no choice of the unbound variables makes true."""
    values, unsolved = _unified(head, bound)
    return [atom.substitute(values) for atom in head if atom.relation != EQUALS], unsolved


def rules_with_equality(
    head: Sequence[Atom], body: Body, position: Position
) -> list[tuple[Sequence[Atom], Body]]:
    body, values = solved(body)
    atoms, equalities = without_unknowns([atom.substitute(values) for atom in head], body.bound)
    if head and not (atoms or equalities):
        for atom in head:
            for term in atom.terms:
                if is_variable(values.get(term, term)) and values.get(term, term) not in body.bound:
                    raise InputError(f"the body does not bind {term} of this equality", position)
    heads = [atoms] * bool(atoms or not head) + [[equality] for equality in equalities]
    return [(one, body) for one in heads]


def _unified(atoms: Sequence[Atom], fixed: Collection[Term]) -> tuple[dict[Term, Term], list[Atom]]:
    """Values for the variables that are not fixed, and the equalities that are left."""
    values, unsolved = unify((atom.terms for atom in atoms if atom.relation == EQUALS), fixed)
    return values, [Atom(EQUALS, pair) for pair in unsolved]
