"""The facts of a chase, read out of clingo once and kept as plain tuples."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, filterfalse

from asp_quads.asp.readable import fact_lines
from asp_quads.model.program import Facts, Program
from asp_quads.model.rules import QUAD
from asp_quads.model.terms import Row
from asp_quads.reasoning.run import Axioms, Run


@dataclass(frozen=True)
class Derived:
    """What a chase added to its input."""

    facts: Facts
    trivia: list[Row]
    """Quads of the kinds that hold of anything in their context."""
    axioms: Axioms

    def select(self, program: Program, derived_only: bool, axioms: bool) -> Facts:
        """The facts to write, each once and in order, with language tags as they were spelled."""
        found = {relation: set(rows) for relation, rows in self.facts.items()}
        found.setdefault(QUAD, set()).update(
            chain(self.trivia, self.axioms.quads()) if axioms else ()
        )
        for batch in program.facts:
            rows = found.setdefault(batch.relation, set())
            if not derived_only:
                rows.update(batch.rows)
            elif axioms:
                rows.difference_update(batch.rows)
        return {
            name: program.respell(sorted(rows, key=" ".join))
            for name, rows in sorted(found.items())
        }


def read_out(run: Run) -> Derived:
    facts = run.derived()
    axioms = run.axioms(facts.get(QUAD, ()))
    if not run.local:
        return Derived(facts, [], axioms)
    from asp_quads.semantics.local import is_trivial

    kept: list[Row] = []
    trivia: list[Row] = []
    for row in filterfalse(axioms.has, facts.get(QUAD, ())):
        (trivia if is_trivial(row, run.program.semantics) else kept).append(row)
    return Derived({**facts, QUAD: kept}, trivia, axioms)


def asp_lines(run: Run) -> Iterator[str]:
    """The whole chase as facts for a user's ASP program."""
    facts = read_out(run).select(run.program, derived_only=False, axioms=True)
    return fact_lines(facts, run.engine.symbols.births)
