"""Steps that join with rows worked out apart from the solutions: VALUES, subqueries and MINUS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from asp_quads.model.terms import Row, Term, is_variable
from asp_quads.sparql.algebra.solutions import (
    Known,
    Scope,
    Slots,
    Solution,
    Step,
    Table,
    projection,
)
from asp_quads.sparql.algebra.spellings import EXACT, Spellings, mark


class Relation(NamedTuple):
    variables: Row
    rows: Callable[[Solution], Iterable[Row]]
    """Given the seed, in the active graph. After the variables come the marks of those with one."""
    reads: Iterable[Term] = ()
    """The variables of the seed that the rows can depend on."""
    is_of_graph: bool = True


class Joins:
    def __init__(self, slots: Slots, spellings: Spellings) -> None:
        self._slots = slots
        self._spellings = spellings

    def of_solutions(self, step: Step, variables: Row, reads: Iterable[Term]) -> Relation:
        marks = [slot for _, slot in self._spellings.marked(variables)]
        project = projection([*(self._slots[variable] for variable in variables), *marks])
        return Relation(variables, lambda seed: map(project, step([seed], seed)), reads)

    def with_marks(self, relation: Relation, ranks: dict[Term, int]) -> Relation:
        """For rows without marks. The ranked variables match by value, and others by spelling."""
        spellings = self._spellings.of
        marked = [(i, v) for i, v in enumerate(relation.variables) if v in spellings]

        def rows(seed: Solution) -> Iterator[Row]:
            for row in relation.rows(seed):
                choices: list[Sequence[Term]] = [(term,) for term in row]
                for column, variable in marked:
                    if variable in ranks:
                        choices[column] = spellings[variable].get(row[column], choices[column])
                for new in product(*choices):
                    marks = (
                        new[i] and (mark(ranks[v], new[i] == row[i]) if v in ranks else EXACT)
                        for i, v in marked
                    )
                    yield *new, *marks

        return relation._replace(rows=rows) if marked else relation

    def join(self, relation: Relation, known: Known, scope: Scope) -> Step:
        shared = [variable for variable in relation.variables if variable in known.possible]
        table_for = self._tables(relation, shared, scope)
        columns = list(enumerate(self._slots[variable] for variable in relation.variables))
        pairs = self._spellings.marked(relation.variables)
        marks = list(enumerate((slot for _, slot in pairs), len(columns)))

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in solutions:
                for row in table_for(solution, seed).compatible(solution):
                    joined = solution.copy()
                    for column, slot in columns:
                        joined[slot] = row[column] or joined[slot]
                    for column, slot in marks:
                        joined[slot] = min(filter(None, (joined[slot], row[column])), default="")
                    yield joined

        return run

    def minus(self, relation: Relation, scope: Scope) -> Step:
        table_for = self._tables(relation, relation.variables, scope)

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in solutions:
                if not any(table_for(solution, seed).compatible(solution, must_overlap=True)):
                    yield solution

        return run

    def _tables(
        self, relation: Relation, shared: Sequence[Term], scope: Scope
    ) -> Callable[[Solution, Solution], Table]:
        """The rows are worked out once for each graph and each seed that can change them."""
        slots = self._slots
        columns = {relation.variables.index(variable): slots[variable] for variable in shared}
        read = projection([slots[v] for v in relation.reads if v in scope.seeded.possible])
        varies = relation.is_of_graph and is_variable(scope.context)
        graph = slots[scope.context] if varies else None
        tables: dict[tuple[Term, Row], Table] = {}

        def table_for(solution: Solution, seed: Solution) -> Table:
            key = "" if graph is None else solution[graph], read(seed)
            if key not in tables:
                start = seed.copy()
                if graph is not None:
                    start[graph] = solution[graph]
                tables[key] = Table(relation.rows(start), columns)
            return tables[key]

        return table_for
