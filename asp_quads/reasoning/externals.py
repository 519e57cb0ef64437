"""Evaluates what rules leave to Python: expressions, aggregates, and facts about datatypes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from asp_quads.errors import LimitExceeded
from asp_quads.model.births import Birth
from asp_quads.model.bodies import NEMO, Aggregation, Bind, Body, Condition, Filter, Lookup
from asp_quads.model.clauses import ExternalCall
from asp_quads.model.feedback import computations, may_compute_forever
from asp_quads.model.program import Batch, Program, terms_of
from asp_quads.model.rules import Rule
from asp_quads.model.terms import UNBOUND, Row, Term
from asp_quads.model.traits import traits_of
from asp_quads.reasoning import messages

if TYPE_CHECKING:
    from asp_quads.semantics.local import LocalSemantics

DEEPEST_VALUE = 2000
DEEPER_IF_TESTED = 5
"""A rule that tests the value is likelier to end by itself."""
MOST_FED_BACK = 10_000_000
"""Characters in the values that conditions have made from their own results."""

_Step = tuple[Iterable[Term], Term]
"""The inputs of a computed value, and that value."""


class Externals:
    def __init__(
        self, program: Program, local: LocalSemantics | None, max_depth: int | None = None
    ) -> None:
        """`max_depth` takes the place of both limits on values that feed themselves."""
        self.runaway: LimitExceeded | None = None
        """Set once a value has passed a limit. From then on the replies are not complete."""
        self.births: Mapping[Term, Birth] = {}
        """Those of the engine that asks, since a value can come back by way of a node."""
        self.tags = program.tags
        """How the input spells its language tags, which added facts may extend."""
        self._program = program
        self._local = local
        self._max_depth = max_depth
        self._fed_back = 0

    def __call__(self, call: ExternalCall, rows: list[Row]) -> Iterable[Batch]:
        condition, relation = call.condition, call.replies.relation
        if isinstance(condition, Lookup):
            assert self._local
            find = self._local.vocabulary.look_up
            return [Batch(relation, [(k, r) for (k,) in rows for r in find(condition.function, k)])]
        if isinstance(condition, Aggregation):
            replies = self.aggregate(condition, rows)
            results = [term for row in replies for term in row[len(condition.keys) :]]
            if self._runs_away(condition, _aggregated_from(condition, rows, replies)):
                return []
        else:
            results = self.evaluate(condition, call.asked.terms, rows)
            pairs = zip(rows, results, strict=True)
            if isinstance(condition, Filter):
                return [Batch(relation, [row for row, kept in pairs if kept])]
            may_fail = condition.may_fail
            replies = [(*row, result) for row, result in pairs if result or may_fail]
            if self._runs_away(condition, ((row[:-1], row[-1]) for row in replies)):
                return []
        return [Batch(relation, replies), *(self._local.learn(set(results)) if self._local else ())]

    def aggregate(self, aggregation: Aggregation, rows: Sequence[Row]) -> list[Row]:
        from asp_quads.reasoning.grouping import aggregated

        return aggregated(aggregation, rows)

    def evaluate(self, test: Filter | Bind, variables: Row, rows: Sequence[Row]) -> list[Term]:
        expression, is_filter = test.expression, isinstance(test, Filter)
        if expression.language == NEMO:
            from asp_quads.nemo import expressions

            return expressions.evaluate(expression, variables, rows, is_filter)
        from asp_quads.sparql.expressions import evaluate

        return evaluate(expression, variables, rows, is_filter, self.tags)

    @cached_property
    def _longest_chain(self) -> int:
        """No value is deeper than this unless a condition has fed itself. It is 0 if none can."""
        can_feed = may_compute_forever(self._program.rules, self._program.semantics)
        return sum(map(len, self._owners.values())) if can_feed else 0

    @cached_property
    def _owners(self) -> dict[Condition, list[Rule]]:
        owners = defaultdict(list)
        for rule in self._program.rules:
            for computation in computations(rule):
                owners[computation.condition].append(rule)
        return dict(owners)

    @cached_property
    def _depths(self) -> dict[Term, int]:
        given = terms_of(self._program.facts) | {UNBOUND}
        for rule in self._program.rules:
            given.update(*(a.terms for a in rule.head), *(b.mentioned() for b in rule.bodies))
        return dict.fromkeys(given, 0)

    def _depth_of(self, term: Term) -> int:
        """An invented node passes on the depth of the deepest value that it descends from."""
        depths, waiting = self._depths, [term]
        while waiting:
            if waiting[-1] in depths or not (birth := self.births.get(waiting[-1])):
                waiting.pop()
            elif unknown := [t for t in birth.vector if t in self.births and t not in depths]:
                waiting += unknown
            else:
                depths[waiting.pop()] = max((depths.get(t, 0) for t in birth.vector), default=0)
        return depths.get(term, 0)

    def _runs_away(self, condition: Bind | Aggregation, steps: Iterable[_Step]) -> bool:
        """Whether a condition goes on feeding itself can depend on the data, and on the schema.

        A computed value is one deeper than its deepest input, by the shortest way that gave it.
        """
        if not self._longest_chain:
            return False
        depths, owners = self._depths, self._owners.get(condition, [])
        limit, most = self._max_depth, math.inf
        if limit is None:
            is_tested = any(_tests(rule, condition) for rule in owners)
            limit, most = DEEPEST_VALUE * (DEEPER_IF_TESTED if is_tested else 1), MOST_FED_BACK
        for inputs, result in () if self.runaway else steps:
            if result in self.births:
                continue
            depth = 1 + max(map(self._depth_of, inputs), default=0)
            if result not in depths and depth > self._longest_chain:
                self._fed_back += len(result)
                if depth > limit or self._fed_back > most:
                    self.runaway = messages.runaway(condition, owners, depth - 1)
                    break
            depths[result] = min(depth, depths.get(result, depth))
        return bool(self.runaway)


def _aggregated_from(
    aggregation: Aggregation, rows: Sequence[Row], replies: Sequence[Row]
) -> Iterator[_Step]:
    """Yield each result with the terms in the rows of its group."""
    places = [aggregation.source.terms.index(key) for key in aggregation.keys]
    groups: dict[Row, set[Term]] = defaultdict(set)
    for row in rows:
        groups[tuple(row[place] for place in places)].update(row)
    for reply in replies:
        yield from ((groups[reply[: len(places)]], result) for result in reply[len(places) :])


def _tests(rule: Rule, condition: Bind | Aggregation) -> bool:
    """Tell whether a filter of the rule reads what the condition takes or gives."""
    traits = traits_of(condition, Body())
    values = {*traits.computes, *traits.inputs}
    filters = (c for c in rule.conditions if isinstance(c, Filter))
    return any(values.intersection(test.expression.variables) for test in filters)
