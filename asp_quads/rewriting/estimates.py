"""Guesses how many matches an atom or a join has, from a sample of the input."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import islice
from typing import NamedTuple

from asp_quads.model.atoms import QUAD, Atom, variables_of
from asp_quads.model.clauses import Clause, is_test
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Batch, size_of
from asp_quads.model.terms import Row, Term, is_variable

_SAMPLE = 2000
_MOST_WRITERS = 12
_MOST_STEPS_BACK = 6
_GROWTH = 10
"""How many facts rules are taken to derive for each that is given."""


class Estimate(NamedTuple):
    rows: float
    values: dict[Term, float]
    """How many each variable takes."""

    def joined(self, other: Estimate) -> Estimate:
        """As if the columns were independent, and the rarer values among the commoner."""
        rows, values = self.rows * other.rows, self.values | other.values
        for variable in sorted(self.values.keys() & other.values.keys()):
            values[variable], most = sorted((self.values[variable], other.values[variable]))
            rows /= most
        return Estimate(rows, values)

    def projected(self, kept: Collection[Term]) -> Estimate:
        rows = max(1.0, min(self.rows, math.prod(self.values[variable] for variable in kept)))
        return Estimate(rows, {variable: min(rows, self.values[variable]) for variable in kept})


Shape = tuple[float, list[float]]
"""The matches of a pattern, and the values in each of its places."""


class Statistics:
    """Of the input."""

    def __init__(self, facts: Iterable[Batch]) -> None:
        self._batches: dict[str, list[Batch]] = defaultdict(list)
        for batch in facts:
            self._batches[batch.relation].append(batch)
        self._sizes = {r: size_of(found) for r, found in self._batches.items()}
        self.fact_count = sum(self._sizes.values())
        self._samples: dict[str, list[Row]] = {}

    def shape(self, pattern: Atom) -> Shape | None:
        """None if the sample has no match. A value that is seen once stands for unseen ones."""
        rows = sample = self._sample(pattern.relation)
        for place, term in enumerate(pattern.terms):
            rows = rows if is_variable(term) else [row for row in rows if row[place] == term]
        if not rows:
            return None
        scale = self._sizes[pattern.relation] / len(sample)
        tallies = (list(Counter(column).values()) for column in zip(*rows, strict=True))
        return len(rows) * scale, [len(t) + t.count(1) * (scale - 1) for t in tallies]

    def _sample(self, relation: str) -> list[Row]:
        if relation not in self._samples:
            # An odd step does not fall into the rhythm of a regular file so easily.
            step = self._sizes.get(relation, 0) // _SAMPLE | 1
            batches = self._batches[relation]
            self._samples[relation] = [row for batch in batches for row in batch.rows[::step]]
        return self._samples[relation]


class Estimator:
    """What the input lacks is judged by the bodies of the clauses that write it."""

    def __init__(self, statistics: Statistics, writers: PatternIndex[Clause]) -> None:
        self._statistics = statistics
        self._writers = writers
        self._shapes: dict[Atom, Shape | None] = {}

    def of(self, atom: Atom) -> Estimate:
        rows, counts = self._shape(atom, _MOST_STEPS_BACK) or (1, [1] * len(atom.terms))
        facts = self._statistics.fact_count
        if atom.relation == QUAD and len(variables_of([atom])) == len(atom.terms) and rows < facts:
            # Where few quads are given, rules may still derive many from a schema.
            rows, counts = facts, [counts[0], *(max(n, math.sqrt(facts)) for n in counts[1:])]
        return Estimate(rows, {v: counts[atom.terms.index(v)] for v in variables_of([atom])})

    def _shape(self, atom: Atom, steps: int) -> Shape | None:
        """None while it is being worked out, or too far back."""
        pattern = Atom(atom.relation, tuple("?" if is_variable(t) else t for t in atom.terms))
        if steps and pattern not in self._shapes:
            self._shapes[pattern] = None
            if given := self._statistics.shape(pattern):
                is_derived = any(self._writers.buckets(pattern))
                self._shapes[pattern] = given[0] * (_GROWTH if is_derived else 1), given[1]
            else:
                self._shapes[pattern] = self._derived(pattern, steps - 1)
        return self._shapes.get(pattern)

    def _derived(self, pattern: Atom, steps: int) -> Shape:
        # A head that leaves open what the pattern names seldom concludes just that.
        named = [place for place, term in enumerate(pattern.terms) if not is_variable(term)]
        writers = (
            clause
            for head, clause in self._writers.matches(pattern)
            if not any(is_variable(head.terms[place]) for place in named)
        )
        columns: list[list[float]] = [[] for _ in pattern.terms]
        for clause in islice(writers, _MOST_WRITERS):
            values: dict[Term, float] = {}
            for atom in clause.body:
                if not is_test(atom) and (shape := self._shape(atom, steps)):
                    for term, count in zip(atom.terms, shape[1], strict=True):
                        values[term] = min(count, values.get(term, count))
            for column, term in zip(columns, clause.head.terms, strict=True):
                column.append(values.get(term, math.inf) if is_variable(term) else 1)
        facts = max(self._statistics.fact_count, 1)
        counts = [
            max(filter(math.isfinite, column), default=facts ** (3 / 4)) if column else 1
            for column in columns
        ]
        return min(math.prod(counts), facts * _GROWTH), counts
