"""The steps of UNION, OPTIONAL, LATERAL, EXISTS and GRAPH."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from asp_quads.model.terms import Term
from asp_quads.sparql.algebra.solutions import Solution, Step

_Settled = Callable[[Solution, Solution], bool]


def union(branches: Sequence[Step]) -> Step:
    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for solution in solutions:
            for branch in branches:
                yield from branch([solution], seed)

    return run


def optional(step: Step) -> Step:
    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for solution in solutions:
            found = None
            for found in step([solution], seed):
                yield found
            if found is None:
                yield solution

    return run


def lateral(step: Step) -> Step:
    return lambda solutions, seed: (found for one in solutions for found in step([one], one))


def has_match(step: Step, row: Sequence[Term]) -> bool:
    seed = list(row)
    return next(iter(step([seed], seed)), None) is not None


def settling(step: Step, settled: _Settled) -> Step:
    """Of the spellings that were tried, keep the right ones."""
    return lambda solutions, seed: (one for one in step(solutions, seed) if settled(one, seed))


def keeping_marks(step: Step, settled: _Settled, marked: Sequence[tuple[int, int]]) -> Step:
    """A group that depends on a solution has no say in how that solution is spelled."""

    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for outer in solutions:
            found = list(step([outer], seed))
            if any(settled(solution, outer) for solution in found):
                for solution in map(list.copy, found):
                    for slot, mark in marked:
                        solution[mark] = outer[mark] if outer[slot] else solution[mark]
                    yield solution

    return run


def entering(outside: int, inside: int, contexts: Collection[Term]) -> Step:
    """Make the graph that a solution names the active one."""

    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for solution in solutions:
            if not solution[outside] or solution[outside] in contexts:
                yield _with(solution, inside, solution[outside])

    return run


def choosing(inside: int, contexts: Collection[Term]) -> Step:
    """Make each graph in turn the active one, where a solution has none."""

    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for solution in solutions:
            for context in [solution[inside]] if solution[inside] else contexts:
                yield _with(solution, inside, context)

    return run


def leaving(outside: int, inside: int) -> Step:
    """Join the active graph with the variable of GRAPH."""

    def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
        for solution in solutions:
            if not solution[outside] or solution[outside] == solution[inside]:
                yield _with(solution, outside, solution[inside])

    return run


def _with(solution: Solution, slot: int, term: Term) -> Solution:
    changed = solution.copy()
    changed[slot] = term
    return changed
