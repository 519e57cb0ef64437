"""Evaluates what rules leave to Python: expressions, aggregates, and facts about datatypes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from asp_quads.errors import LimitExceeded
from asp_quads.model.clauses import ExternalCall
from asp_quads.model.feedback import computing_binds, may_compute_forever
from asp_quads.model.program import Batch, Program, terms_of
from asp_quads.model.rules import NEMO, Aggregation, Bind, Filter, Lookup, Rule
from asp_quads.model.terms import UNBOUND, Row, Term
from asp_quads.reasoning import messages

if TYPE_CHECKING:
    from asp_quads.semantics.local import LocalSemantics

DEEPEST_VALUE = 2000
DEEPER_IF_TESTED = 5
"""A rule that tests the value is likelier to end by itself."""
MOST_FED_BACK = 10_000_000
"""Characters in the values that BINDs have made from their own results."""


class Externals:
    def __init__(
        self, program: Program, local: LocalSemantics | None, max_depth: int | None = None
    ) -> None:
        """`max_depth` takes the place of both limits on values that feed themselves."""
        self.runaway: LimitExceeded | None = None
        """Set once a BIND has passed a limit. From then on the replies are not complete."""
        self.tags = program.tags
        """How the input spells its language tags, which added facts may extend."""
        self._program = program
        self._local = local
        self._max_depth = max_depth
        self._depths: dict[Term, int] | None = None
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
        else:
            results = self.evaluate(condition, call.asked.terms, rows)
            pairs = zip(rows, results, strict=True)
            if isinstance(condition, Filter):
                return [Batch(relation, [row for row, kept in pairs if kept])]
            may_fail = condition.may_fail
            replies = [(*row, result) for row, result in pairs if result or may_fail]
            if self._binds and self._runs_away(condition, replies):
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
    def _binds(self) -> int:
        """No value is deeper than this unless a BIND has fed itself. 0 if none can."""
        rules = self._program.rules
        can_feed = may_compute_forever(rules, self._program.semantics)
        return sum(len(computing_binds(rule)) for rule in rules) if can_feed else 0

    @cached_property
    def _owners(self) -> dict[Bind, list[Rule]]:
        owners = defaultdict(list)
        for rule in self._program.rules:
            for bind in computing_binds(rule):
                owners[bind].append(rule)
        return owners

    def _runs_away(self, bind: Bind, replies: list[Row]) -> bool:
        """Whether a BIND goes on feeding itself can depend on the data, and on the schema.

        A computed value is one deeper than its deepest input, by the shortest way that gave it.
        """
        if self._depths is None:
            given = terms_of(self._program.facts) | {UNBOUND}
            for rule in self._program.rules:
                given.update(*(a.terms for a in rule.head), *(b.mentioned() for b in rule.bodies))
            self._depths = dict.fromkeys(given, 0)
        depths, owners = self._depths, self._owners[bind]
        limit, most = self._max_depth, math.inf
        if limit is None:
            is_tested = any(_tests(rule, bind) for rule in owners)
            limit, most = DEEPEST_VALUE * (DEEPER_IF_TESTED if is_tested else 1), MOST_FED_BACK
        for *inputs, result in () if self.runaway else replies:
            depth = 1 + max([depths.get(term, 0) for term in inputs], default=0)
            if result not in depths and depth > self._binds:
                self._fed_back += len(result)
                if depth > limit or self._fed_back > most:
                    self.runaway = messages.runaway(bind, owners, depth - 1)
                    break
            depths[result] = min(depth, depths.get(result, depth))
        return bool(self.runaway)


def _tests(rule: Rule, bind: Bind) -> bool:
    filters = (c for c in rule.conditions if isinstance(c, Filter))
    values = {bind.variable, *bind.expression.variables}
    return any(values.intersection(test.expression.variables) for test in filters)
