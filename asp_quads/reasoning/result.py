"""The facts of a chase, read out of clingo once and kept as plain tuples."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from asp_quads.asp.readable import fact_lines
from asp_quads.model.atoms import QUAD
from asp_quads.model.options import Options
from asp_quads.model.program import Facts, Program, difference, sorted_union
from asp_quads.model.terms import Row, Term
from asp_quads.reasoning.run import Axioms, Run


@dataclass(frozen=True)
class Derived:
    """What a chase added to its input."""

    facts: Facts
    trivia: list[Row]
    """Quads of the kinds that hold of anything in their context, or that the schema alone gives."""
    axioms: Axioms
    gone: frozenset[Term]
    """The blank nodes of the input that have merged into other terms."""

    def without_schema_alone(self, program: Program, options: Options) -> Derived:
        if not program.semantics.schema:
            return self
        from asp_quads.reasoning.schema_alone import without_schema_alone

        kept, alone = without_schema_alone(self.facts[QUAD], program, options)
        return replace(self, facts={**self.facts, QUAD: kept}, trivia=self.trivia + alone)

    def select(self, program: Program, derived_only: bool, axioms: bool) -> Facts:
        """The facts to write, each once and in order, with language tags as they were spelled."""
        found: dict[str, list[Sequence[Row]]] = {QUAD: []}
        for relation, rows in self.facts.items():
            found[relation] = [rows]
        if axioms:
            found[QUAD] += self.trivia, list(self.axioms.quads())
        given: dict[str, list[Sequence[Row]]] = {}
        for batch in program.facts:
            rows = list(filter(self.gone.isdisjoint, batch.rows)) if self.gone else batch.rows
            given.setdefault(batch.relation, []).append(rows)
        for relation, inputs in given.items():
            parts = found.setdefault(relation, [])
            if not derived_only:
                parts += inputs
            elif axioms:
                found[relation] = [difference([*chain.from_iterable(parts)], inputs)]
        return {name: program.respell(sorted_union(found[name])) for name in sorted(found)}


def read_out(run: Run) -> Derived:
    found = read_with_schema(run)
    return found if run.stop else found.without_schema_alone(run.given, run.options)


def read_with_schema(run: Run) -> Derived:
    """What local rules conclude from the schema alone is still among the facts."""
    facts = run.derived()
    axioms = run.axioms(facts.get(QUAD, ()))
    gone = run.program.blanks.intersection(run.engine.gone)
    if not run.local:
        return Derived({**facts}, [], axioms, gone)
    from asp_quads.semantics.trivia import without_trivia

    quads = axioms.outside(facts.get(QUAD, ()))
    kept, trivia = without_trivia(quads, run.program.semantics, run.engine.symbols.births)
    return Derived({**facts, QUAD: kept}, trivia, axioms, gone)


def asp_lines(run: Run) -> Iterator[str]:
    """The whole chase as facts for a user's ASP program."""
    facts = read_out(run).select(run.program, derived_only=False, axioms=True)
    return fact_lines(facts, run.engine.symbols.births)
