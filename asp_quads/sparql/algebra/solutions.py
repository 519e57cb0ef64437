"""Solutions, the steps that they stream through, and the hash join."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from asp_quads.model.terms import UNBOUND, Row, Term

Solution = list[Term]
"""A term or UNBOUND for each variable of the query. A step changes only copies."""

Step = Callable[[Iterable[Solution], Solution], Iterable[Solution]]
"""Joins solutions with a pattern. It is also given the seed: the solution that an enclosing EXISTS
or LATERAL substitutes, which all the others extend."""

# Each step is a generator inside the next, and Python's stack is finite.
_LONGEST_STREAM = 40


class Slots(dict[Term, int]):
    """Where a solution holds each variable."""

    def __missing__(self, variable: Term) -> int:
        self[variable] = slot = len(self)
        return slot

    def empty(self) -> Solution:
        return [UNBOUND] * len(self)


class Known(NamedTuple):
    """The variables that all, and that some, of the solutions at one point of a plan bind."""

    certain: set[Term]
    possible: set[Term]

    def copy(self) -> Known:
        return Known(set(self.certain), set(self.possible))

    def add(self, certain: Iterable[Term], possible: Iterable[Term]) -> None:
        self.certain.update(certain)
        self.possible.update(possible)


class Scope(NamedTuple):
    context: Term
    """The active graph: DEFAULT, an IRI, or a hidden variable."""
    seeded: Known
    """What the seed binds."""


def in_sequence(steps: Sequence[Step]) -> Step:
    if len(steps) == 1:
        return steps[0]

    def run(solutions: Iterable[Solution], seed: Solution) -> Iterable[Solution]:
        for number, step in enumerate(steps, 1):
            solutions = step(solutions, seed)
            if number % _LONGEST_STREAM == 0:
                solutions = list(solutions)
        return solutions

    return run


def filtering(holds: Callable[[Solution], bool]) -> Step:
    return lambda solutions, seed: filter(holds, solutions)


def projection(slots: Sequence[int]) -> Callable[[Sequence[Term]], Row]:
    if len(slots) > 1:
        return itemgetter(*slots)
    return (lambda solution: (solution[slots[0]],)) if slots else (lambda solution: ())


class _Probe(NamedTuple):
    key: Callable[[Solution], Row]
    rows: dict[Row, list[Row]]
    overlaps: bool


class Table:
    """Rows to join with. `shared` gives the slot of each column that a solution may bind."""

    def __init__(self, rows: Iterable[Row], shared: dict[int, int]) -> None:
        self._shared = shared
        # UNBOUND agrees with any term, so rows are indexed apart by the columns that they bind.
        self._parts: dict[tuple[int, ...], list[Row]] = {}
        for row in rows:
            self._parts.setdefault(tuple([c for c in shared if row[c]]), []).append(row)
        self._probes: dict[tuple[int, ...], list[_Probe]] = {}

    def compatible(self, solution: Solution, must_overlap: bool = False) -> Iterator[Row]:
        """With `must_overlap`, only the rows that bind a variable that the solution binds."""
        bound = tuple([column for column, slot in self._shared.items() if solution[slot]])
        if bound not in self._probes:
            self._probes[bound] = [self._probe(bound, part) for part in self._parts]
        for key, index, overlaps in self._probes[bound]:
            if overlaps or not must_overlap:
                yield from index.get(key(solution), ())

    def _probe(self, bound: tuple[int, ...], part: tuple[int, ...]) -> _Probe:
        columns = [column for column in bound if column in part]
        index: dict[Row, list[Row]] = {}
        key = projection(columns)
        for row in self._parts[part]:
            index.setdefault(key(row), []).append(row)
        return _Probe(projection([self._shared[c] for c in columns]), index, bool(columns))
