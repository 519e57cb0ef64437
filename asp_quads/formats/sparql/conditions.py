"""Reads FILTER, BIND and EXISTS in a rule.

EXISTS puts the values of a solution into its pattern, so what that pattern means depends on which
variables are bound. It is therefore read anew for each alternative of the group around it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING

from asp_quads.formats.sparql.given import Given, without_given
from asp_quads.formats.sparql.triples import Extension
from asp_quads.formats.tokens import Token
from asp_quads.model.atoms import LOCAL_GRAPH, QUAD, Atom
from asp_quads.model.bodies import Body, Expression, Filter, Negation
from asp_quads.model.terms import Term

if TYPE_CHECKING:
    from asp_quads.formats.sparql.groups import GroupReader


class ConditionReader:
    def __init__(self, groups: GroupReader) -> None:
        self._groups = groups
        self._reader = groups.reader
        self._scopes = groups.scopes

    def filter(self, context: Term) -> Extension:
        """Read what follows FILTER."""
        return self.for_each_body(context, partial(self._filter, context))

    def bind(self, context: Term, in_scope: list[Term]) -> Extension:
        """Read what follows BIND, and add its variable to those in scope."""
        extension = self.for_each_body(context, partial(self._bind, context))
        in_scope.append("?" + self._reader.peek(-2).text[1:])
        return extension

    def for_each_body(self, context: Term, read: Callable[[], Extension]) -> Extension:
        """Take the next call or bracket. If it holds an EXISTS, `read` reads it for each body."""
        reader, groups = self._reader, self._groups
        start, end = reader.index, reader.end_of_brackets()
        if not any(token.keyword == "EXISTS" for token in reader.tokens[start:end]):
            return read()
        variables = reader.variables_in_braces(start, end)
        reader.index = end

        def extended(body: Body) -> list[Body]:
            found, resume, given = [], reader.index, groups.given
            for outer in groups.unbound.split(body, variables):
                new = (v for v in (context, *outer.bound) if v in variables)
                values = {
                    v: cache(partial(self._values_of, v, outer, context, given))
                    for v in new
                    if v not in given.values
                }
                reader.index = start
                with groups.giving(given.substituting(values)):
                    extension = read()
                found += [without_given(one, given.values) for one in extension(outer)]
            reader.index = resume
            return found

        return extended

    def _values_of(self, variable: Term, outer: Body, context: Term, given: Given) -> Atom:
        """Define the values that the body gives the variable, for an aggregate inside EXISTS."""
        plain = Body(tuple(atom for atom in outer.atoms if atom.relation == QUAD))
        body = plain if variable in plain.bound else outer
        if variable not in body.bound:
            body = self._groups.in_graph(Body(), context, counts=False)
        graph = (LOCAL_GRAPH,) if LOCAL_GRAPH in given.values else ()
        with self._groups.giving(given):
            return self._groups.define((*graph, variable), [body])

    def _filter(self, context: Term) -> Extension:
        reader = self._reader
        token, ahead = reader.next, 0
        while reader.peek(ahead).text in ("(", "!") or reader.peek(ahead).keyword == "NOT":
            ahead += 1
        brackets = sum(reader.peek(n).text == "(" for n in range(ahead))
        end = reader.after_group(ahead + 1) if reader.peek(ahead).keyword == "EXISTS" else 0
        if not end or any(reader.peek(end + n).text != ")" for n in range(brackets)):
            expression, cases = self._groups.expressions.read(context, until_as=False)
            tested = [case.joined(Body((), (Filter(expression),))) for case in cases]
            return partial(self._tested, tested, context)
        reader.index += ahead + 1
        with self._groups.counting(False, is_exists=True):
            inner = self._groups.group(context, [])
        present, absent = self._present_and_absent(inner, context, token)
        reader.index += brackets
        return partial(self._tested, absent if (ahead - brackets) % 2 else present, context)

    def exists(self, context: Term, token: Token) -> tuple[list[Body], list[Body]]:
        """Return the alternatives in which the group has a match, and those with none."""
        with self._groups.counting(False, is_exists=True):
            inner = self._groups.group(context, [])
        return self._present_and_absent(inner, context, token)

    def _present_and_absent(
        self, bodies: Sequence[Body], context: Term, token: Token
    ) -> tuple[list[Body], list[Body]]:
        groups = self._groups

        def negated(bodies: Sequence[Body]) -> list[Body]:
            return [Body((), (Negation(tuple(bodies), self._reader.position(token)),))]

        inner = self._scopes.within(bodies, {context, *groups.given.values})
        # Joined in, its matches would each be counted.
        return negated(negated(inner)) if groups.counts else inner, negated(inner)

    def _tested(self, tests: Sequence[Body], context: Term, outer: Body) -> list[Body]:
        return list(map(outer.joined, self._scopes.within(tests, {context, *outer.bound})))

    def _bind(self, context: Term) -> Extension:
        reader = self._reader
        reader.expect("(")
        expression, cases = self._groups.expressions.read(context, until_as=True)
        reader.expect("AS")
        token = reader.next
        target = reader.variable()
        reader.expect(")")

        def extended(body: Body) -> list[Body]:
            if target in body.bound and target not in self._groups.given.substituted:
                raise reader.error(f"BIND cannot set {target}, which is already bound", token)
            return self.assigned(body, expression, cases, target, context)

        return extended

    def assigned(
        self, body: Body, expression: Expression, cases: Sequence[Body], target: Term, context: Term
    ) -> list[Body]:
        """Extend the body by a BIND, which must fail or agree with a value from EXISTS."""
        scope = {context, *body.bound}
        found = self._scopes.binding(expression, cases, target, scope)
        if target in body.bound:
            hidden = self._scopes.hidden(target)
            failing = self._scopes.binding(expression, cases, hidden, scope)
            found += [one.joined(self._groups.unbound.failed(hidden)) for one in failing]
        return list(map(body.joined, found))
