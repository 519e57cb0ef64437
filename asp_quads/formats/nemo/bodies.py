"""Puts the literals of a body, which may come in any order, into one that can be evaluated."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from asp_quads.errors import Position
from asp_quads.model.atoms import Atom, variables_of
from asp_quads.model.bodies import NEMO, Bind, Body, Condition, Filter, Negation
from asp_quads.model.terms import Term, is_variable
from asp_quads.nemo.formulas import Formula, call, to_expression, variables_in


class Test(NamedTuple):
    """`left` is true; or, as an equation, it is the same term as `right`."""

    left: Formula
    right: Formula
    position: Position

    @property
    def variables(self) -> tuple[Term, ...]:
        return variables_in(self.left + self.right)


def identified(pairs: Iterable[tuple[Term, Term]]) -> dict[Term, Term]:
    """A substitution under which each pair is one term, unless it comes to two constants."""
    chosen: dict[Term, Term] = {}

    def final(term: Term) -> Term:
        path = []
        while term in chosen:
            path.append(term)
            term = chosen[term]
        chosen.update(dict.fromkeys(path, term))
        return term

    for pair in pairs:
        left, right = map(final, pair)
        if left != right and is_variable(right):
            chosen[right] = left
        elif left != right and is_variable(left):
            chosen[left] = right
    return {variable: final(variable) for variable in list(chosen)}


def arranged(
    atoms: Sequence[Atom], denied: Sequence[tuple[Atom, Position]], tests: Sequence[Test]
) -> tuple[Body, list[Test]]:
    """The body, and the tests that read a variable which nothing binds.

    A test on a variable that only one negated atom has is part of what is denied.
    """
    bound = set(variables_of(atoms))
    conditions, waiting = _ordered(tests, bound)
    uses = Counter(variable for atom, _ in denied for variable in variables_of([atom]))
    for atom, position in denied:
        own = [variable for variable in variables_of([atom]) if uses[variable] == 1]
        inner, waiting = _ordered(waiting, bound.union(own))
        conditions.append(Negation((Body((atom,), tuple(inner)),), position, NEMO))
    return Body(tuple(atoms), tuple(conditions)), waiting


def _ordered(tests: Sequence[Test], bound: set[Term]) -> tuple[list[Condition], list[Test]]:
    """Adds to `bound`. Whatever only tests goes first, so that less is computed."""
    readers: dict[Term, list[int]] = defaultdict(list)
    for number, test in enumerate(tests):
        for variable in test.variables:
            readers[variable].append(number)
    left = dict(enumerate(tests))
    checking, binding = deque(left), deque[int]()
    conditions: list[Condition] = []
    while checking or binding:
        may_bind = not checking
        number = (checking or binding).popleft()
        if number not in left or not (condition := _condition(left[number], bound)):
            continue
        if isinstance(condition, Bind) and condition.variable not in bound:
            if not may_bind:
                binding.append(number)
                continue
            bound.add(condition.variable)
            checking += readers[condition.variable]
        conditions.append(condition)
        del left[number]
    return conditions, list(left.values())


def _condition(test: Test, bound: set[Term]) -> Filter | Bind | None:
    """None if it has to wait for a variable."""
    for target, formula in ((test.left, test.right), (test.right, test.left)):
        is_plain = len(target) == 1 and is_variable(target[0])
        if is_plain and formula and bound.issuperset(variables_in(formula)):
            return Bind(to_expression(formula, test.position), target[0])
    if not bound.issuperset(test.variables):
        return None
    formula = (*test.left, *test.right, call("EQUALITY", 2)) if test.right else test.left
    return Filter(to_expression(formula, test.position))
