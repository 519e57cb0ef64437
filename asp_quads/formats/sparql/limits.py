"""Reads off an expression which IRIs its variables must be, or must not be, if it is to hold."""

from __future__ import annotations

from functools import reduce

from asp_quads.formats.sparql.trees import Call, Tree
from asp_quads.model.limits import NO_LIMIT, Limit
from asp_quads.model.terms import Term, iri, is_iri, is_variable


def limits_in(tree: Tree, truth: bool = True) -> dict[Term, Limit]:
    """Return what is sure of the variables wherever the expression has this truth value."""
    if not isinstance(tree, Call):
        return {}
    name, arguments = tree
    if name == "!":
        return limits_in(arguments[0], not truth)
    if name in ("&&", "||"):
        parts = [limits_in(argument, truth) for argument in arguments]
        join = Limit.both if (name == "&&") == truth else Limit.either
        variables = dict.fromkeys(variable for part in parts for variable in part)
        return {v: reduce(join, (part.get(v, NO_LIMIT) for part in parts)) for v in variables}
    if name not in ("=", "!=", "SAMETERM", "IN"):
        return {}
    terms = [argument for argument in arguments if isinstance(argument, str)]
    if len(terms) < len(arguments):
        return {}
    variable, *others = terms if name == "IN" or is_variable(terms[0]) else terms[::-1]
    if not (is_variable(variable) and all(is_iri(term) and "\\" not in term for term in others)):
        return {}
    iris = frozenset(iri(term[1:-1]) for term in others)
    return {variable: Limit(iris, excludes=(name == "!=") == truth)}
