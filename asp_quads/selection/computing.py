"""Applies, in the columns, the rules that compute on the rows of a finished relation.

Python evaluates expressions and aggregates in any case. With no join to do, their rows need not
go into clingo and out again.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from asp_quads.model.arrays import Mask, Numbers, kinds
from asp_quads.model.atoms import variables_of
from asp_quads.model.bodies import NEMO, Aggregation, Bind, Body, Filter
from asp_quads.model.columns import Columns
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Batch
from asp_quads.model.rules import Rule
from asp_quads.model.terms import ARBITRARY, UNBOUND, Row, Term, is_variable
from asp_quads.model.texts import Texts
from asp_quads.nemo import integer_columns
from asp_quads.selection.known import Known
from asp_quads.selection.ordering import feeders_first
from asp_quads.selection.semi_joins import Matcher, trees_of
from asp_quads.selection.sieve import Sieve

NO_VALUE = -1
ROWS_AT_ONCE = 1 << 15


class Evaluator(Protocol):
    def evaluate(self, test: Filter | Bind, variables: Row, rows: Sequence[Row]) -> list[Term]: ...

    def aggregate(self, aggregation: Aggregation, rows: Sequence[Row]) -> list[Row]: ...


def compute(
    rules: Sequence[Rule], facts: Sequence[Batch], evaluator: Evaluator
) -> tuple[list[Rule], list[Batch]]:
    """The rules that are left, and all that the others conclude. No more facts may come."""
    writers = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
    chosen = [rule for rule in rules if rule.conditions and _is_simple(rule)]
    if not chosen:
        return list(rules), []
    feeders = {}
    for rule in chosen:
        if rule not in feeders:
            feeders[rule] = {writer for atom in rule.reads for _, writer in writers.matches(atom)}
            chosen += filter(_is_simple, feeders[rule])
    patterns = [atom for rule in feeders for atom in (*rule.head, *rule.reads)]
    known = Known([batch for batch in facts if batch.rows and batch.rows[0]], patterns)
    if known.dictionary.may_mention(ARBITRARY):
        # No expression may read the fresh values of a goal.
        return list(rules), []
    done: set[Rule] = set()
    concluded = []
    for rule in feeders_first([rule for rule in rules if rule in feeders]):
        if feeders[rule] <= done and (heads := _Rule(rule, known, evaluator).conclusions()):
            done.add(rule)
            for atom, rows in zip(rule.head, heads, strict=True):
                known.add(atom, rows)
                concluded.append(Batch(atom.relation, rows))
    return [rule for rule in rules if rule not in done], concluded


def _is_simple(rule: Rule) -> bool:
    if not rule.head or rule.existentials or rule.only_triples or len(rule.bodies) != 1:
        return False
    (body,) = rule.bodies
    rest = body.conditions[1:] if _aggregation_of(body) else body.conditions
    has_terms = all(atom.terms for atom in (*rule.head, *rule.reads))
    return has_terms and bool(rule.reads) and all(isinstance(c, Filter | Bind) for c in rest)


def _aggregation_of(body: Body) -> Aggregation | None:
    first = body.conditions[0] if body.conditions and not body.atoms else None
    return first if isinstance(first, Aggregation) else None


class _Rule:
    """The matches of one rule, with a column for each variable. A match may stand twice."""

    def __init__(self, rule: Rule, known: Known, evaluator: Evaluator) -> None:
        self._rule = rule
        self._known = known
        self._evaluator = evaluator
        self._columns: dict[Term, Numbers] = {}

    def conclusions(self) -> list[Columns] | None:
        """For each head atom. None if it takes a join, or an unbound value must be passed on."""
        (body,) = self._rule.bodies
        tests = [c for c in body.conditions if isinstance(c, Filter | Bind)]
        if aggregation := _aggregation_of(body):
            if not self._match(aggregation.bodies[0], aggregation.source.terms):
                return None
            rows = self._evaluator.aggregate(
                aggregation, self._rows(aggregation.source.terms).distinct()
            )
            variables = aggregation.keys + aggregation.results
            self._columns = {
                v: self._numbers([r[n] for r in rows]) for n, v in enumerate(variables)
            }
        elif not self._match(body, self._used(body, tests)):
            return None
        if not all(map(self._apply, tests)):
            return None
        if self._rule.is_definition and self._has_unbound(self._rule.frontier):
            return None
        return [self._instances(atom.terms) for atom in self._rule.head]

    def _used(self, body: Body, tests: Sequence[Filter | Bind]) -> Row:
        used = {*self._rule.frontier, *Body((), tuple(tests)).mentioned()}
        return tuple(variable for variable in variables_of(body.atoms) if variable in used)

    def _match(self, body: Body, variables: Row) -> bool:
        trees = trees_of([Body(body.atoms)], variables)
        if not (trees and variables):
            return False
        matcher = Matcher(self._known, Sieve(self._known.dictionary.size + 1, sys.maxsize))
        rows, root = matcher.matches(trees[0]), trees[0].root
        self._columns = {v: rows.columns[root.terms.index(v)] for v in variables}
        return True

    def _apply(self, test: Filter | Bind) -> bool:
        inputs = tuple(v for v in dict.fromkeys(test.expression.variables) if v in self._columns)
        target = (test.variable,) if isinstance(test, Bind) else ()
        if not inputs or self._has_unbound([v for v in inputs + target if v in self._columns]):
            return False
        results = self._results(test, inputs)
        if isinstance(test, Filter):
            self._keep(results != NO_VALUE)
        elif test.variable in self._columns:
            self._keep(results == self._columns[test.variable])
        else:
            self._columns[test.variable] = results
            if not test.may_fail:
                self._keep(results != NO_VALUE)
        return True

    def _results(self, test: Filter | Bind, inputs: Row) -> Numbers:
        """For a filter, any number but NO_VALUE lets the row pass."""
        rows, found = self._rows(inputs), [np.empty(0, np.int32)]
        while (
            len(rows) and (some := self._on_integers(test, inputs, rows[:ROWS_AT_ONCE])) is not None
        ):
            found.append(some)
            rows = rows[ROWS_AT_ONCE:]
        firsts, which = kinds(rows.keys())
        rest = self._numbers(self._evaluator.evaluate(test, inputs, rows.take(firsts)))
        return np.concatenate([*found, rest[which]])

    def _on_integers(self, test: Filter | Bind, inputs: Row, rows: Columns) -> Numbers | None:
        if test.expression.language != NEMO:
            return None
        texts = dict(zip(inputs, map(rows.dictionary.texts, rows.columns), strict=True))
        results = integer_columns.evaluate(test.expression, texts)
        if isinstance(results, Texts):
            return rows.dictionary.enter(results) if isinstance(test, Bind) else None
        if results is None or isinstance(test, Bind):
            return None
        return np.where(results, 0, NO_VALUE).astype(np.int32)

    def _keep(self, rows: Mask) -> None:
        self._columns = {variable: column[rows] for variable, column in self._columns.items()}

    def _has_unbound(self, variables: Sequence[Term]) -> bool:
        return any((self._columns[variable] == NO_VALUE).any() for variable in variables)

    def _numbers(self, terms: list[Term]) -> Numbers:
        numbers = np.full(len(terms), NO_VALUE, np.int32)
        texts = Texts.of(terms)
        bound = np.flatnonzero(texts.lengths != len(UNBOUND))
        numbers[bound] = self._known.dictionary.enter(texts.take(bound))
        return numbers

    def _rows(self, variables: Row) -> Columns:
        return Columns(self._known.dictionary, [self._columns[v] for v in variables])

    def _instances(self, terms: Row) -> Columns:
        size = len(next(iter(self._columns.values())))
        columns = [
            self._columns[t] if is_variable(t) else np.full(size, self._known.numbers[t], np.int32)
            for t in terms
        ]
        is_bound = np.logical_and.reduce([column != NO_VALUE for column in columns])
        return Columns(self._known.dictionary, columns).take(is_bound)
