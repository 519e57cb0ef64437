"""One rule or query while it is being read: its variables, its paths and its definitions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from asp_quads.errors import Position
from asp_quads.formats.sparql.closures import Closures
from asp_quads.formats.sparql.scopes import Scopes
from asp_quads.model.atoms import KNOWN, LOCAL_GRAPH, Atom, quad, variables_of
from asp_quads.model.bodies import (
    SPARQL,
    Aggregation,
    Bind,
    Body,
    Condition,
    Expression,
    Filter,
    Negation,
)
from asp_quads.model.definitions import define
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import IN_NAMED_GRAPH, context_of
from asp_quads.model.terms import Row, Term, absolute, is_variable

NOT_BOUND = "!BOUND({0})"
"""Marks the alternative of a split in which a variable is unbound; see `unbound.py`."""


class Draft:
    def __init__(self, owner: Rule, language: str = SPARQL) -> None:
        """But for head and body, the rule and its definitions will be as the owner."""
        self.owner = owner
        self.context = context_of(owner.scope)
        self.scopes = Scopes()
        self.definitions: list[Rule] = []
        self.closures = Closures(self.definitions, owner)
        self._language = language
        self._solution: Row | None = None

    def quad(self, subject: Term, predicate: Term, object_: Term) -> Atom:
        return quad(self.context, subject, predicate, object_)

    def expression(self, template: str, *terms: Term, at: Position | None = None) -> Expression:
        """SPARQL with `{0}`, `{1}`, ... for the terms."""
        variables = tuple(dict.fromkeys(filter(is_variable, terms)))
        spelled = (f"?v{variables.index(t)}" if is_variable(t) else absolute(t) for t in terms)
        return Expression(template.format(*spelled), variables, at or self.owner.position)

    def test(self, template: str, *terms: Term, at: Position | None = None) -> Body:
        return Body((), (Filter(self.expression(template, *terms, at=at)),))

    def none_of(self, bodies: Sequence[Body]) -> list[Body]:
        if Body() in bodies:
            return []
        return [Body((), (Negation(tuple(bodies), self.owner.position),) if bodies else ())]

    def whole(self, bodies: Iterable[Body], kept: Row) -> tuple[Body, ...]:
        """Finish bodies to which nothing more will be joined. The `kept` variables are used."""
        found = self.closures.resolved(list(bodies), kept)
        if self.context == LOCAL_GRAPH:
            anywhere = Body((IN_NAMED_GRAPH,))
            found = [body if LOCAL_GRAPH in body.bound else body.joined(anywhere) for body in found]
        return tuple(found if self._language == SPARQL else map(self._on_terms, found))

    def define(self, variables: Row, bodies: Iterable[Body], ending: str = "") -> Atom:
        whole = self.whole(bodies, variables)
        self.definitions.append(define(variables, whole, self.owner, ending))
        return self.definitions[-1].head[0]

    def invent_for_each_match(self, bodies: Iterable[Body]) -> None:
        """Make the blank nodes of the head new for each solution of these bodies."""
        self._solution = tuple({variable: None for body in bodies for variable in body.bound})

    def rules(
        self, head: Iterable[Atom], bodies: Iterable[Body], only_triples: bool = False
    ) -> list[Rule]:
        """The rule and then its definitions, unless it can never match."""
        head = tuple(dict.fromkeys(head))
        bodies = self.whole(bodies, variables_of(head) + (self._solution or ()))
        rule = replace(self.owner, head=head, bodies=bodies, only_triples=only_triples)
        if rule.existentials and self._solution is not None:
            rule = replace(rule, invents_for_each=self._solution, tests_head=False)
        return [_without_idle_splits(rule), *self.definitions] if bodies else []

    def _on_terms(self, body: Body) -> Body:
        conditions: list[Condition] = []
        for old in body.conditions:
            if isinstance(old, Negation):
                inner = tuple(map(self._on_terms, old.bodies))
                conditions.append(Negation(inner, old.position, self._language))
            elif isinstance(old, Aggregation):
                conditions.append(replace(old, language=self._language))
            elif isinstance(old, Filter | Bind):
                expression = old.expression._replace(language=self._language)
                conditions.append(old._replace(expression=expression))
            else:
                conditions.append(old)
        atoms = dict.fromkeys(atom for atom in body.atoms if atom.relation != KNOWN)
        return Body(tuple(atoms), tuple(conditions))


def _without_idle_splits(rule: Rule) -> Rule:
    """Drop the alternatives that conclude nothing because a BIND or an aggregate has failed.

    A negation in one no longer repeats the head, and would be taken for a cycle.
    """

    def is_idle(body: Body) -> bool:
        tests = (one.expression.text for one in body.conditions if isinstance(one, Filter))
        return NOT_BOUND.format("?v0") in tests and not rule.head_for(body)

    if not rule.head or not any(map(is_idle, rule.bodies)):
        return rule
    lean = replace(rule, bodies=tuple(body for body in rule.bodies if not is_idle(body)))
    return lean if set(lean.frontier) == set(rule.frontier) and lean.bodies else rule
