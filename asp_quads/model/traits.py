"""States what each kind of condition can do. Every shortcut asks here, and none guesses.

A kind that states nothing gets the most cautious reading, so a new one turns the shortcuts off
until someone has shown that they are sound for it. `flow` follows these traits through the rules.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import singledispatch
from itertools import product
from typing import NamedTuple

from asp_quads.model.atoms import KNOWN, LITERAL, NAMED, TESTS, Atom, variables_of
from asp_quads.model.bodies import (
    SPARQL,
    Aggregation,
    AnyOf,
    Bind,
    Body,
    Expression,
    Filter,
    Lookup,
    Negation,
    Values,
)
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term

_LONE_VARIABLE = re.compile(r"\?v\d+")

_CHOOSING_FUNCTIONS = ("MIN", "MAX", "SAMPLE")
"""The set functions whose result is one of their arguments."""

_COMPUTING_FUNCTIONS = ("COUNT", "SUM", "AVG", "GROUP_CONCAT")
"""The set functions whose result is a new literal."""

_TESTS_THAT_NODES_FAIL = (KNOWN, LITERAL, NAMED)


class Traits(NamedTuple):
    """What one condition can do with the terms of a match."""

    is_monotone: bool
    """More facts never take away a match that it has allowed."""
    admits_nodes: bool
    """A match may bring it an invented node. Otherwise such a match is dropped."""
    inspects: Row = ()
    """It can tell invented nodes in these variables apart, from each other or from constants.

    What it allows may then depend on which nodes the chase invents.
    """
    passes: tuple[tuple[Term, Term], ...] = ()
    """The second variable of each pair may get the invented node that the first one holds."""
    computes: Row = ()
    """These variables may get a term that occurs nowhere else."""
    inputs: Row = ()
    """The variables that such a term is computed from."""
    makes_blanks: bool = False
    """Such a term may be a blank node."""


@singledispatch
def traits_of(condition: object, body: Body) -> Traits:
    """Return the traits of a condition of this body. By default it may do anything."""
    variables = tuple(dict.fromkeys([*body.bound, *body.mentioned()]))
    return Traits(
        is_monotone=False,
        admits_nodes=True,
        inspects=variables,
        passes=tuple(product(variables, variables)),
        computes=variables,
        inputs=variables,
        makes_blanks=True,
    )


def admits_nodes(language: str) -> bool:
    """Tell whether an invented node is an ordinary term to the conditions of this language."""
    return language != SPARQL


@traits_of.register(Values)
@traits_of.register(Lookup)
def _of_a_table(condition: Values | Lookup, body: Body) -> Traits:
    return Traits(is_monotone=True, admits_nodes=False)


@traits_of.register(AnyOf)
def _of_alternatives(condition: AnyOf, body: Body) -> Traits:
    return Traits(is_monotone=True, admits_nodes=True)


@traits_of.register(Filter)
def _of_a_filter(condition: Filter, body: Body) -> Traits:
    expression = condition.expression
    if not admits_nodes(expression.language):
        return Traits(is_monotone=True, admits_nodes=False)
    return Traits(is_monotone=True, admits_nodes=True, inspects=expression.variables)


@traits_of.register(Bind)
def _of_a_bind(condition: Bind, body: Body) -> Traits:
    expression, target = condition
    inputs = expression.variables
    computing = Traits(
        is_monotone=True,
        admits_nodes=False,
        computes=(target,),
        inputs=inputs,
        makes_blanks=bool(expression.salt),
    )
    if not admits_nodes(expression.language):
        return computing
    passes = tuple((variable, target) for variable in inputs)
    if _only_copies(expression):
        return Traits(is_monotone=True, admits_nodes=True, passes=passes)
    return computing._replace(admits_nodes=True, inspects=inputs, passes=passes)


def _only_copies(expression: Expression) -> bool:
    return _LONE_VARIABLE.fullmatch(expression.text) is not None


@traits_of.register(Negation)
def _of_a_negation(condition: Negation, body: Body) -> Traits:
    """A variable of its own only asks that some term exist, which every chase agrees on."""
    if not admits_nodes(condition.language):
        return Traits(is_monotone=False, admits_nodes=False)
    mentioned = {term for inner in condition.bodies for term in inner.mentioned()}
    shared = tuple(variable for variable in body.bound if variable in mentioned)
    return Traits(is_monotone=False, admits_nodes=True, inspects=shared)


@traits_of.register(Aggregation)
def _of_an_aggregation(condition: Aggregation, body: Body) -> Traits:
    members = condition.source.terms
    functions = list(zip(condition.functions, condition.results, strict=True))
    computes = tuple(result for one, result in functions if one.name not in _CHOOSING_FUNCTIONS)
    computing = Traits(is_monotone=False, admits_nodes=False, computes=computes, inputs=members)
    if not admits_nodes(condition.language):
        return computing
    passes = tuple(
        (one.argument, result)
        for one, result in functions
        if one.argument and one.name not in _COMPUTING_FUNCTIONS
    )
    return computing._replace(admits_nodes=True, inspects=members, passes=passes)


@traits_of.register(Atom)
def _of_a_test(test: Atom, body: Body) -> Traits:
    """A test is an atom that the grounder decides without a table, such as an inequality."""
    if test.relation in _TESTS_THAT_NODES_FAIL:
        return Traits(is_monotone=True, admits_nodes=False)
    unknown = (v for v in variables_of([test]) if Atom(KNOWN, (v,)) not in body.atoms)
    return Traits(is_monotone=True, admits_nodes=True, inspects=tuple(unknown))


def traits_in(rule: Rule) -> Iterator[Traits]:
    """Yield the traits of every condition and test of the rule, nested ones included."""
    for top in rule.bodies:
        for body in top.nested() if top.conditions else (top,):
            for atom in body.atoms:
                if atom.relation in TESTS:
                    yield traits_of(atom, body)
            for condition in body.conditions:
                yield traits_of(condition, body)


def is_monotone(rule: Rule) -> bool:
    """Tell whether the rule concludes at least as much from more facts."""
    return not rule.conditions or all(traits.is_monotone for traits in traits_in(rule))


def computes_terms(rule: Rule) -> bool:
    """Tell whether a condition of the rule can give a term that occurs nowhere else."""
    return bool(rule.conditions) and any(traits.computes for traits in traits_in(rule))
