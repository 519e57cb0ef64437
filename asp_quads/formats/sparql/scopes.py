"""SPARQL's scopes, as names.

A variable that is out of scope where a FILTER, BIND or EXISTS uses it is renamed `?^N:x`. One that
a subquery or MINUS hides, or that has no name, starts with `?:`.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count

from asp_quads.model.bodies import Bind, Body, Expression, Filter
from asp_quads.model.terms import Term, is_variable


def is_named_by_user(variable: Term) -> bool:
    return variable[1] not in ":^"


def user_name(variable: Term) -> Term:
    """What the variable was called where it was written."""
    return "?" + variable.rpartition(":")[2] if not is_named_by_user(variable) else variable


def _variables(bodies: Sequence[Body]) -> dict[Term, None]:
    return {term: None for body in bodies for term in body.mentioned() if is_variable(term)}


class Scopes:
    def __init__(self) -> None:
        self._numbers = count(1)

    def fresh(self, label: str = "") -> Term:
        """A variable for a blank node, or for something that has no name."""
        return "?" + label[1:] if label else f"?::{next(self._numbers)}"

    def hidden(self, variable: Term) -> Term:
        """Return a name for the variable that nothing else has."""
        return f"?:{next(self._numbers)}:{variable[1:]}"

    def within(self, inner: Sequence[Body], scope: Collection[Term]) -> list[Body]:
        """Return the bodies, sharing just the variables in scope."""
        number = next(self._numbers)
        own = (v for v in _variables(inner) if is_named_by_user(v) and v not in scope)
        names = {variable: f"?^{number}:{variable[1:]}" for variable in own}
        return [body.substitute(names) for body in inner] if names else list(inner)

    def hiding(self, inner: Sequence[Body], shown: Collection[Term]) -> list[Body]:
        """The bodies of a subquery or MINUS, of which nothing sees another variable."""
        number = next(self._numbers)
        names = {v: f"?:{number}:{v[1:]}" for v in _variables(inner) if v not in shown}
        return [body.substitute(names) for body in inner]

    def expression(self, expression: Expression, scope: Collection[Term]) -> Expression:
        (body,) = self.within([Body((), (Filter(expression),))], scope)
        assert isinstance(body.conditions[0], Filter)
        return body.conditions[0].expression

    def binding(
        self, expression: Expression, cases: Sequence[Body], target: Term, scope: Collection[Term]
    ) -> list[Body]:
        """The alternatives for a BIND."""
        bind = Body((), (Bind(self.expression(expression, scope), target),))
        match = sorted(v for v in scope if is_variable(v) and is_named_by_user(v))
        return [per_match(case.joined(bind), match) for case in self.within(cases, scope)]


def per_match(body: Body, match: Sequence[Term]) -> Body:
    """Makes BNODE, UUID and STRUUID depend on these variables too."""
    conditions = list(body.conditions)
    for index, old in enumerate(conditions):
        if isinstance(old, Bind) and old.expression.salt:
            variables = (*old.expression.variables, *match)
            conditions[index] = Bind(old.expression._replace(variables=variables), old.variable)
    return Body(body.atoms, tuple(conditions))
