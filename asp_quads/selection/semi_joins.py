"""Matches, in the known facts, the bodies that need no join.

One atom of such a body has all the wanted variables. The others only test its rows, directly or
through each other, as in `student(X) :- takes(X, Y), course(Y)`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asp_quads.model.arrays import Mask
from asp_quads.model.atoms import ANY_CONTEXT, QUAD, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.clauses import is_test
from asp_quads.model.columns import Columns
from asp_quads.model.terms import DEFAULT, Row, is_variable
from asp_quads.selection.known import Known, signature
from asp_quads.selection.sieve import Sieve

_LONGEST_BODY = 12
_WORK_PER_SORTED_ROW = 8


class Tree(NamedTuple):
    root: Atom
    tests: Sequence[tuple[Atom, Atom]]
    """From the leaves up: an atom, and one that must agree with each of its rows."""


def trees_of(bodies: Sequence[Body], wanted: Row) -> list[Tree] | None:
    """One for each body, or None if one needs a join or more than atoms."""
    trees = [None if body.conditions else _tree(body.atoms, wanted) for body in bodies]
    return None if None in trees else list(filter(None, trees))


def _tree(atoms: Sequence[Atom], wanted: Row) -> Tree | None:
    if len(atoms) > _LONGEST_BODY or not all(atom.terms and not is_test(atom) for atom in atoms):
        return None
    left = {atom: set(variables_of([atom])) for atom in atoms}
    root = next((atom for atom in left if left[atom].issuperset(wanted)), None)
    tests = []
    while root and len(left) > 1:
        leaves = ((parent, leaf) for leaf in left if leaf != root for parent in _covers(leaf, left))
        if not (test := next(leaves, None)):
            return None
        tests.append(test)
        del left[test[1]]
    return root and Tree(root, tests)


def _covers(leaf: Atom, variables: dict[Atom, set[str]]) -> list[Atom]:
    """The other atoms that have every variable which this one shares."""
    others = [atom for atom in variables if atom != leaf]
    shared = variables[leaf].intersection(variables_of(others))
    return [atom for atom in others if shared <= variables[atom]]


class Matcher:
    def __init__(self, known: Known, sieve: Sieve) -> None:
        self._known = known
        self._sieve = sieve

    def instances(self, trees: Sequence[Tree], terms: Row) -> Columns:
        """The terms, of which there must be one, under each match of the trees. Each row once."""
        parts = [self._instances(tree.root, self.matches(tree), terms) for tree in trees]
        rows = Columns.of(self._known.dictionary, len(terms), parts)
        variables = list({t: place for place, t in enumerate(terms) if is_variable(t)}.values())
        if len(variables) == 1:
            values = self._sieve.union([rows.columns[variables[0]]])
            atom = Atom("", (terms[variables[0]],))
            return self._instances(atom, Columns(rows.dictionary, [values]), terms)
        self._sieve.spend(_WORK_PER_SORTED_ROW * len(rows))
        return rows.distinct()

    def matches(self, tree: Tree) -> Columns:
        """The rows of the root that are part of a match."""
        atoms = [tree.root, *(leaf for _, leaf in tree.tests)]
        if not all(len(self._known.matches(atom)) for atom in atoms):
            return self._known.table(signature(tree.root))[:0]
        rows = {atom: self._in_a_body(atom) for atom in atoms}
        for atom, leaf in tree.tests:
            shared = [variable for variable in variables_of([atom]) if variable in leaf.terms]
            places, others = ([a.terms.index(v) for v in shared] for a in (atom, leaf))
            rows[atom] = rows[atom].take(self._among(rows[atom], places, rows[leaf], others))
        return rows[tree.root]

    def unknown(self, head: Atom, instances: Columns) -> Columns:
        places = [place for place, term in enumerate(head.terms) if is_variable(term)]
        return instances.take(~self._among(instances, places, self._rows(head), places))

    def _rows(self, atom: Atom) -> Columns:
        table, matches = self._known.table(signature(atom)), self._known.matches(atom)
        self._sieve.spend(len(matches))
        return table if len(matches) == len(table) else table.take(matches)

    def _in_a_body(self, atom: Atom) -> Columns:
        rows = self._rows(atom)
        for place, term in enumerate(atom.terms):
            if is_variable(term) and (first := atom.terms.index(term)) < place:
                rows = rows.take(rows.columns[place] == rows.columns[first])
        graph = atom.terms[0]
        if atom.relation == QUAD and is_variable(graph) and not graph.startswith(ANY_CONTEXT):
            rows = rows.take(rows.columns[0] != self._known.numbers[DEFAULT])
        return rows

    def _among(self, rows: Columns, places: list[int], others: Columns, theirs: list[int]) -> Mask:
        """Whether each row has in these places what one of the others has in theirs."""
        if not (places and rows and others):
            return np.full(len(rows), len(others) > 0)
        if len(places) == 1:
            return self._sieve.among(rows.columns[places[0]], [others.columns[theirs[0]]])
        self._sieve.spend(_WORK_PER_SORTED_ROW * (len(rows) + len(others)))
        return rows.project(places).among(others.project(theirs))

    def _instances(self, atom: Atom, rows: Columns, terms: Row) -> Columns:
        columns = [
            rows.columns[atom.terms.index(term)]
            if is_variable(term)
            else np.full(len(rows), self._known.numbers[term], np.int32)
            for term in terms
        ]
        return Columns(rows.dictionary, columns)
