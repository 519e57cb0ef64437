"""A condition is a list of alternative bodies. These join and count them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from asp_quads.errors import InputError
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.triples import MAX_ALTERNATIVES
from asp_quads.model.bodies import UNEQUAL, Aggregation, Body, SetFunction, Values
from asp_quads.model.terms import Term, is_variable, number

ALWAYS = [Body()]

_MOST_MULTIPLIED = 32


def joined(draft: Draft, *parts: Sequence[Body]) -> list[Body]:
    found = ALWAYS
    for part in parts:
        found = [body.joined(other) for body in found for other in part]
        if len(found) > MAX_ALTERNATIVES:
            cause = f"the rule expands to more than the limit of {MAX_ALTERNATIVES:,} alternatives"
            raise InputError(cause, draft.owner.position)
    return found


def all_of(draft: Draft, tests: Iterable[Sequence[Body]]) -> list[Body]:
    """Tests bind nothing that is needed, so a double negation can keep them from multiplying."""
    found = ALWAYS
    for test in tests:
        is_many = len(test) > 1 and len(found) * len(test) > _MOST_MULTIPLIED
        found = joined(draft, found, draft.none_of(draft.none_of(test)) if is_many else test)
    return found


def among(variable: Term, terms: Iterable[Term]) -> list[Body]:
    rows = tuple((term,) for term in dict.fromkeys(terms))
    return [Body((), (Values((variable,), rows),))] if rows else []


def at_least(
    draft: Draft, least: int, node: Term, values: Callable[[Term], list[Body]]
) -> list[Body]:
    """`values` gives the bodies that lead from the node to a variable."""
    one, other = draft.scopes.fresh(), draft.scopes.fresh()
    if least <= 1:
        return values(one) if least == 1 else ALWAYS
    if least == 2 and len(first := values(one)) <= 2:
        return joined(draft, first, values(other), [draft.test(UNEQUAL, one, other)])
    keys = tuple(filter(is_variable, (draft.context, node)))
    if not (bodies := values(one)):
        return []
    rows = Body((draft.define((*keys, one), bodies),))
    counts = (SetFunction("COUNT", None),)
    counted = Aggregation(
        (rows,), draft.owner.position, keys=keys, functions=counts, results=(other,)
    )
    body = Body((), (counted,)).joined(draft.test("{0} >= {1}", other, number(str(least))))
    return draft.scopes.hiding([body], keys)
