"""Turns the built-ins of SWRL and N3 into FILTER and BIND, in an order in which they can run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from asp_quads.errors import InputError, Position
from asp_quads.formats.regex.dialects import read_pattern
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.expressions import OWN_FUNCTION
from asp_quads.formats.sparql.scopes import user_name
from asp_quads.model.bodies import Bind, Body
from asp_quads.model.terms import Row, Term, is_literal, is_variable, literal_parts


class BuiltIn(NamedTuple):
    template: str
    """SPARQL, with `{0}`, `{1}`, ... for the inputs, or `{all}`."""
    least: int
    most: int | None
    separator: str = ", "
    """Stands between the inputs in `{all}`."""


def fixed(template: str) -> BuiltIn:
    arity = sum(f"{{{number}}}" in template for number in range(4))
    return BuiltIn(template, arity, arity)


def chained(operator: str) -> BuiltIn:
    return BuiltIn("({all})", 1, None, f" {operator} ")


def own(name: str, arguments: str = "{0}") -> str:
    """A call of one of `sparql/functions/built_ins.py`."""
    return f"{OWN_FUNCTION}{name}>({arguments})"


class Use(NamedTuple):
    name: str
    template: str
    inputs: Row
    result: Term | None
    """None for a test."""
    position: Position

    @classmethod
    def of(
        cls,
        name: str,
        built_in: BuiltIn,
        inputs: Sequence[Term],
        result: Term | None,
        position: Position,
        cast: Callable[[str], str] = str,
    ) -> Use:
        template, least, most, separator = built_in
        if len(inputs) < least or len(inputs) > (len(inputs) if most is None else most):
            wanted = least if least == most else f"{least} or {'more' if most is None else most}"
            besides = " besides its result" * (result is not None)
            cause = (
                f"{name} takes {wanted} argument{'s' * (wanted != 1)}{besides}, not {len(inputs)}"
            )
            raise InputError(cause, position)
        fields = [cast(f"{{{number}}}") for number in range(len(inputs))]
        template = template.format(*fields, all=separator.join(fields))
        return cls(name, template, tuple(inputs), result, position)

    def substitute(self, values: Mapping[Term, Term]) -> Use:
        inputs = tuple(values.get(term, term) for term in self.inputs)
        return self._replace(
            inputs=inputs, result=self.result and values.get(self.result, self.result)
        )


def check_pattern(pattern: Term, flags: Term, position: Position, mark: str = "") -> None:
    """Refuse a constant pattern that cannot be compiled. `mark` is what will be put before it."""
    if is_literal(pattern) and is_literal(flags):
        fault = read_pattern(mark + literal_parts(pattern)[0], literal_parts(flags)[0]).fault
        if fault:
            raise InputError(fault, position)


def with_built_ins(body: Body, uses: Iterable[Use], draft: Draft) -> Body:
    waiting = list(uses)
    while waiting:
        bound = set(body.bound)
        lacking = [[t for t in use.inputs if is_variable(t) and t not in bound] for use in waiting]
        if all(lacking):
            cause = f"{waiting[0].name} needs a value for {user_name(lacking[0][0])}"
            hint = "a built-in computes its result, and does not solve for an argument"
            raise InputError(cause, waiting[0].position, hint)
        body = body.joined(_conditions(waiting.pop(lacking.index([])), bound, draft))
    return body


def _conditions(use: Use, bound: set[Term], draft: Draft) -> Body:
    _, template, inputs, result, position = use
    if result is None:
        return draft.test(template, *inputs, at=position)
    if not is_variable(result):
        return draft.test(f"({template}) = {{{len(inputs)}}}", *inputs, result, at=position)
    binds = [Bind(draft.expression(template, *inputs, at=position), result)]
    if result in bound:
        # Both sides get a key, so that 2 meets 2.0 without a test of every pair.
        key = draft.scopes.fresh()
        binds = [
            Bind(draft.expression(own("key", template), *inputs, at=position), key),
            Bind(draft.expression(own("key"), result, at=position), key),
        ]
    return Body((), tuple(binds)).joined(draft.test("BOUND({0})", binds[0].variable, at=position))


def check_head(head: Iterable[Term], body: Body, position: Position, hint: str = "") -> None:
    bound = set(body.bound)
    for term in head:
        if term.startswith("?") and term not in bound:
            cause = f"the body does not bind the head variable {user_name(term)}"
            raise InputError(cause, position, hint)
