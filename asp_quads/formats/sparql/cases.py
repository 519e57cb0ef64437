"""Expressions that hold patterns: EXISTS, and calls of functions that are written in SPARQL.

A variable stands for each of them. The expression comes with cases: alternative bodies that give
those variables their values.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from asp_quads.errors import Position
from asp_quads.formats.sparql.expressions import AggregateCall, rule_expression
from asp_quads.formats.sparql.triples import Conjunction
from asp_quads.model.bodies import Bind, Body, Expression, Values
from asp_quads.model.definitions import defined_name
from asp_quads.model.terms import XSD, Term, literal

if TYPE_CHECKING:
    from asp_quads.formats.sparql.groups import GroupReader

Function = Callable[[Sequence[Term], Term, Position], list[Body]]
"""Gives the cases of a call, from the variables for its arguments and its result, and its place."""


def with_truth(variable: Term, truth: bool, bodies: Sequence[Body]) -> list[Body]:
    told = Values((variable,), ((literal(str(truth).lower(), XSD + "boolean"),),))
    return [body.joined(Body((), (told,))) for body in bodies]


class CaseReader:
    def __init__(self, groups: GroupReader, functions: Mapping[Term, Function]) -> None:
        self._groups = groups
        self._reader = groups.reader
        self._functions = functions

    def read(
        self, context: Term, until_as: bool, calls: list[AggregateCall] | None = None
    ) -> tuple[Expression, list[Body]]:
        cases = Conjunction(self._reader)

        def expression(until_as: bool = True, salt: str = "") -> Expression:
            def stand_in(variable: Term) -> bool:
                is_call = self._call(
                    variable, cases, lambda: expression(salt=salt and self._salt())
                )
                return is_call or self._exists(variable, cases, context)

            return rule_expression(self._reader, until_as, calls, stand_in, salt)

        is_local = bool(self._groups.draft.owner.scope)
        return expression(until_as, self._salt() if is_local and until_as else ""), cases.bodies

    def _salt(self) -> str:
        """The same wherever the file lies, and another for each expression and each call."""
        draft, reader = self._groups.draft, self._reader
        name = draft.owner.name if draft.owner.order else ""
        return defined_name(
            (reader.digest, name, draft.context, reader.index, draft.scopes.fresh())
        )

    def _exists(self, truth: Term, cases: Conjunction, context: Term) -> bool:
        reader, token = self._reader, self._reader.next
        if reader.peek(token.keyword == "NOT").keyword != "EXISTS":
            return False
        is_negated = reader.accept("NOT")
        reader.take()
        present, absent = self._groups.conditions.exists(context, token)
        ways = with_truth(truth, not is_negated, present) + with_truth(truth, is_negated, absent)
        cases.join_all(ways, token)
        return True

    def _call(self, result: Term, cases: Conjunction, argument: Callable[[], Expression]) -> bool:
        reader, token = self._reader, self._reader.next
        if token.kind not in ("iri", "prefixed") or reader.peek(1).text != "(":
            return False
        function = self._functions.get(reader.iri())
        if function is None:
            reader.index -= 1
            return False
        reader.take()
        binds: list[Bind] = []
        while not reader.accept(")"):
            if binds:
                reader.expect(",")
            binds.append(Bind(argument(), self._groups.scopes.fresh()))
        ways = function([bind.variable for bind in binds], result, reader.position(token))
        if self._groups.counts and len(ways) > 1:
            raise reader.unsupported(f"under an aggregate, the function {token.text}", token)
        cases.join_all([Body((), tuple(binds)).joined(way) for way in ways], token)
        return True
