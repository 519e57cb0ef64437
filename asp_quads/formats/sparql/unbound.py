"""Joins on variables that may be unbound: those of a BIND, of an aggregate or of a group's key.

To SPARQL an unbound variable agrees with every term, but in a rule UNBOUND is a value that agrees
with none. So before such a variable is joined on, its body is split into two alternatives. In one
the variable is bound. In the other it is unbound and has another name, which frees its own.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from asp_quads.formats.sparql.drafts import NOT_BOUND, Draft
from asp_quads.formats.sparql.scopes import is_named_by_user
from asp_quads.formats.sparql.tokens import ExpandedReader, SparqlReader
from asp_quads.formats.sparql.triples import check_expansion
from asp_quads.model.atoms import PARTLY_DEFINED, QUAD, Atom, variables_of
from asp_quads.model.bodies import Aggregation, Bind, Body, Expression, Filter, Values
from asp_quads.model.terms import Term

_BOUND = "BOUND({0})"


class Unbound:
    """Splits the bodies of one rule."""

    def __init__(self, reader: SparqlReader, draft: Draft) -> None:
        self.split_variables: set[Term] = set()
        self._reader = reader
        self._draft = draft
        self._full_columns: dict[str, list[int]] = {}

    def note_definition(self, head: Atom, bodies: Sequence[Body]) -> None:
        """Remember the columns that every body fills, so that nothing is split on them."""
        certain = [self._certain(body) for body in bodies]
        self._full_columns[head.relation] = [
            column for column, term in enumerate(head.terms) if all(term in c for c in certain)
        ]

    def split(
        self, body: Body, variables: Collection[Term], matched: Sequence[Atom] = ()
    ) -> list[Body]:
        """Return alternatives in which each of the variables is either bound or absent.

        They will be joined to the `matched` atoms, whose triple patterns never match UNBOUND.
        """
        doubtful = [v for v in sorted(body.uncertain) if v in variables and is_named_by_user(v)]
        if not doubtful:
            return [body]
        certain, bodies = self._certain(body), [body]
        in_triples = variables_of(atom for atom in matched if atom.relation == QUAD)
        for variable in (v for v in doubtful if v not in certain):
            bound = Body() if variable in in_triples else self._draft.test(_BOUND, variable)
            self.split_variables.add(variable)
            absent = [self._without(one, variable) for one in bodies]
            bodies = [one.joined(bound) for one in bodies] + absent
            check_expansion(self._reader, bodies, self._reader.peek(-1))
        return bodies

    def _without(self, body: Body, variable: Term) -> Body:
        """Return the alternative in which the body leaves the variable unbound."""
        hidden = self._draft.scopes.hidden(variable)
        return body.substitute({variable: hidden}).joined(self.failed(hidden))

    def failed(self, variable: Term) -> Body:
        return self._draft.test(NOT_BOUND, variable)

    def pairs(self, left: Body, right: Body) -> list[tuple[Body, Body]]:
        """Split both bodies on the variables that they share."""
        if not (left.uncertain or right.uncertain):
            return [(left, right)]
        return [
            (one, other)
            for one in self.split(left, right.bound, right.atoms)
            for other in self.split(right, one.bound, one.atoms)
        ]

    def _certain(self, body: Body) -> set[Term]:
        """Return the variables that every match of the body binds."""
        found = {term for atom in body.atoms for term in self._filled(atom)}
        for condition in body.conditions:
            if isinstance(condition, Values):
                found.update(condition.variables)
            elif isinstance(condition, Aggregation):
                found.update(set(condition.keys).intersection(self._filled(condition.source)))
                results = zip(condition.results, condition.functions, strict=True)
                found.update(result for result, function in results if function.name == "COUNT")
            elif isinstance(condition, Bind) and _cannot_fail(condition.expression, found):
                found.add(condition.variable)
            elif isinstance(condition, Filter) and condition.expression.text == _BOUND.format(
                "?v0"
            ):
                found.update(condition.expression.variables)
        return found

    def _filled(self, atom: Atom) -> Sequence[Term]:
        if not atom.relation.startswith(PARTLY_DEFINED):
            return atom.terms
        return [atom.terms[column] for column in self._full_columns.get(atom.relation, ())]


def _cannot_fail(expression: Expression, certain: Collection[Term]) -> bool:
    """Tell whether the expression is just a constant, or just a variable that is bound."""
    if expression.variables:
        return expression.text == "?v0" and expression.variables[0] in certain
    reader = ExpandedReader(expression.text)
    return reader.constant() is not None and reader.next.kind == "end"
