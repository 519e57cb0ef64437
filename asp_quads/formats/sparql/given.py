"""Variables that have their value before a pattern is matched.

They are SHACL's `$this`, the graph of a local rule, and those that EXISTS takes from the solution
that it tests. Each group starts with an atom for each of them, which puts it in scope there. The
atoms go when the pattern is joined to what really binds the variables.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body, Negation
from asp_quads.model.terms import Term

_GIVEN = "#given"


class Given(NamedTuple):
    values: Mapping[Term, Callable[[], Atom] | None]
    """For each variable, what makes an atom that holds all its values, if they are known."""
    substituted: frozenset[Term] = frozenset()
    """The variables among these that come from an enclosing EXISTS."""

    def only(self, variables: Collection[Term]) -> Given:
        values = {v: self.values[v] for v in self.values if v in variables}
        return Given(values, self.substituted.intersection(variables))

    def substituting(self, more: Mapping[Term, Callable[[], Atom]]) -> Given:
        return Given({**self.values, **more}, self.substituted.union(more))

    @property
    def body(self) -> Body:
        return Body(tuple(Atom(_GIVEN, (variable,)) for variable in self.values))


def given_in(body: Body) -> list[Term]:
    return list({atom.terms[0]: None for atom in body.atoms if atom.relation == _GIVEN})


def without_given(body: Body, kept: Collection[Term] = ()) -> Body:
    """Drop the atoms of the given variables, except for the `kept` ones."""
    conditions = (
        replace(old, bodies=tuple([without_given(inner, kept) for inner in old.bodies]))
        if isinstance(old, Negation)
        else old
        for old in body.conditions
    )
    atoms = (atom for atom in body.atoms if atom.relation != _GIVEN or atom.terms[0] in kept)
    return Body(tuple(atoms), tuple(conditions))
