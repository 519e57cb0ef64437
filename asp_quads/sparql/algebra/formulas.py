"""The expressions of a general query: they may also hold EXISTS and BNODE, and they bind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy

from asp_quads.formats.sparql.trees import Assignment, Call, Exists, Group
from asp_quads.model.terms import Term
from asp_quads.sparql.algebra.solutions import Slots, Solution, Step
from asp_quads.sparql.algebra.spellings import EXACT, Spellings
from asp_quads.sparql.expressions import Closure, Compiler
from asp_quads.sparql.functions.strings import plain
from asp_quads.sparql.functions.table import TERM, VALUE

_IDENTITY = "?::solution"
"""Tells solutions apart, since BNODE gives one node for one string only within each."""


class QueryCompiler(Compiler):
    _match: Callable[[Group], Closure]

    def __init__(
        self, slots: Slots, base: str, tags: Mapping[str, str], blanks: Iterator[Term]
    ) -> None:
        super().__init__(slots.__getitem__, base, tags)
        self._slots = slots
        self._blanks = blanks
        self._labels: dict[str, int] = {}

    def where(self, match: Callable[[Group], Closure]) -> QueryCompiler:
        """The compiler for one place in a query, given how to compile EXISTS there."""
        placed = copy(self)
        placed._match = match
        return placed

    def _exists(self, exists: Exists) -> Closure:
        return self._match(exists.group)

    def _call(self, call: Call, form: str) -> tuple[Closure, str]:
        if call.name != "BNODE":
            return super()._call(call, form)
        if not call.arguments:
            return (lambda row: next(self._blanks)), TERM
        text, slot = self.compile(call.arguments[0], VALUE), self._slots[_IDENTITY]

        def run(row: Sequence[Term]) -> Term:
            number = self._labels.setdefault(plain(text(row)), len(self._labels))
            return f"{row[slot] or '_:deltas'}-{number}"

        return run, TERM

    def identifying(self) -> list[Step]:
        """What must come before the expressions compiled so far."""
        if _IDENTITY not in self._slots:
            return []
        slot = self._slots[_IDENTITY]

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in map(list.copy, solutions):
                solution[slot] = next(self._blanks)
                yield solution

        return [run]

    def binding(self, assignment: Assignment, spellings: Spellings) -> Step:
        result, slot = self.result(assignment.formula.tree), self._slots[assignment.variable]
        marks = [mark for _, mark in spellings.marked([assignment.variable])]

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in solutions:
                term = result(solution)
                if term and not solution[slot]:
                    solution = solution.copy()
                    solution[slot] = term
                    for mark in marks:
                        solution[mark] = EXACT
                # The seed may already bind the variable.
                if not term or solution[slot] == term:
                    yield solution

        return run
