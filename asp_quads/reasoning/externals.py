"""Evaluates what rules leave to Python: expressions, and facts about datatypes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from asp_quads.model.clauses import ExternalCall
from asp_quads.model.feedback import bind_cycle, computing_binds, may_compute_forever
from asp_quads.model.program import Batch, Program, terms_of
from asp_quads.model.rules import Bind, Filter, Lookup
from asp_quads.model.terms import UNBOUND, Row, Term

if TYPE_CHECKING:
    from asp_quads.semantics.local import LocalSemantics

DEEPEST_VALUE = 2000
MOST_FED_BACK = 10_000_000
"""Characters in the values that BINDs have made from their own results."""


class Externals:
    def __init__(self, program: Program, local: LocalSemantics | None) -> None:
        self._program = program
        self._local = local
        self._depths: dict[Term, int] | None = None
        self._fed_back = 0

    def __call__(self, call: ExternalCall, rows: list[Row]) -> Iterable[Batch]:
        condition, relation = call.condition, call.replies.relation
        if isinstance(condition, Lookup):
            assert self._local
            find = self._local.vocabulary.look_up
            return [Batch(relation, [(k, r) for (k,) in rows for r in find(condition.function, k)])]

        from asp_quads.sparql.expressions import evaluate

        is_filter = isinstance(condition, Filter)
        results = evaluate(
            condition.expression, call.asked.terms, rows, is_filter, self._program.tags
        )
        if isinstance(condition, Filter):
            return [Batch(relation, [row for row, kept in zip(rows, results, strict=True) if kept])]
        replies = Batch(
            relation, [(*row, result) for row, result in zip(rows, results, strict=True)]
        )
        self._limit_feedback(condition, replies)
        return [replies, *(self._local.learn(set(results)) if self._local else ())]

    @cached_property
    def _binds(self) -> int:
        """No value is deeper than this unless a BIND has fed itself. 0 if none can."""
        rules = self._program.rules
        can_feed = may_compute_forever(rules, self._program.semantics)
        return sum(len(computing_binds(rule)) for rule in rules) if can_feed else 0

    def _limit_feedback(self, bind: Bind, replies: Batch) -> None:
        """Whether a BIND goes on feeding itself can depend on the data, and on the schema.

        A computed value is one deeper than its deepest input, by the shortest way that gave it.
        """
        if not self._binds:
            return
        if self._depths is None:
            given = terms_of(self._program.facts) | {UNBOUND}
            for rule in self._program.rules:
                given.update(*(a.terms for a in rule.head), *(b.mentioned() for b in rule.bodies))
            self._depths = dict.fromkeys(given, 0)
        depths = self._depths
        for *inputs, result in replies.rows:
            depth = 1 + max((depths.get(term, 0) for term in inputs), default=0)
            if result not in depths and depth > self._binds + 1:
                self._fed_back += len(result)
                if depth > self._binds + DEEPEST_VALUE or self._fed_back > MOST_FED_BACK:
                    raise bind_cycle(bind, f"it has done so {depth - 1:,} times in a row")
            depths[result] = min(depth, depths.get(result, depth))
