"""The steps of selection in their order, and which of them a run may take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from asp_quads.model.bodies import Body
from asp_quads.model.clauses import is_test
from asp_quads.model.plan import Plan
from asp_quads.model.program import Batch, size_of
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import ARBITRARY, Row
from asp_quads.selection.demand import Demand, KeptRows
from asp_quads.selection.known import Known
from asp_quads.selection.narrowing import Values
from asp_quads.selection.ordering import feeders_first
from asp_quads.selection.prospects import Prospects
from asp_quads.selection.semi_joins import Matcher, trees_of
from asp_quads.selection.sieve import OutOfWork, Sieve
from asp_quads.selection.views import apply_views

LEAST_ROWS_PER_RULE = 50
WORK_PER_ROW = 400
"""With fewer rows, or after so many looks at each, every row with a pattern's constants is kept."""


class Selection(NamedTuple):
    """What is left for clingo, and the answers that are not."""

    rules: Sequence[Rule]
    facts: list[Batch]
    answers: Mapping[Query, Sequence[Row]]


def select(
    plan: Plan, queries: Mapping[Query, Query], facts: Sequence[Batch], only_queries: bool
) -> Selection:
    """The plan's rules and the queries must be all that reads the facts, and no more may come.

    Each query comes with its rewritten form. With `only_queries`, some derived facts come as
    input, so the chase cannot be read out.
    """
    with_terms = [batch for batch in facts if batch.rows and batch.rows[0]]
    others = [batch for batch in facts if batch.rows and not batch.rows[0]]
    heads = [atom for rule in plan.rules for atom in rule.head]
    readers: list[Rule | Query] = [*plan.rules, *queries.values()]
    reads = [atom for reader in readers for atom in reader.reads if not is_test(atom)]
    known = Known(with_terms, [*heads, *reads])
    count = size_of(with_terms)
    if count >= LEAST_ROWS_PER_RULE * len(plan.rules):
        filled = {atom.relation for atom in heads} | {batch.relation for batch in facts}
        foreign = {atom.relation for atom in reads if atom.is_internal} - filled
        foreign |= {batch.relation for batch in (*others, *plan.clauses.facts)}
        # The last number is for invented nodes.
        sieve = Sieve(known.dictionary.size + 1, WORK_PER_ROW * count)
        with suppress(OutOfWork):
            rules, usable, answers = _Selector(plan, known, sieve, foreign, only_queries).run(
                queries
            )
            return Selection(rules, [*others, *usable], answers)
    kept = KeptRows(known)
    tested = [atom for trigger in plan.clauses.triggers for atom in trigger.rule.head]
    for atom in (*reads, *tested):
        kept.keep(atom, known.matches(atom))
    return Selection(plan.rules, [*others, *kept.batches()], {})


class _Selector:
    def __init__(
        self, plan: Plan, known: Known, sieve: Sieve, foreign: set[str], only_queries: bool
    ) -> None:
        self._plan = plan
        self._known = known
        self._matcher = matcher = Matcher(known, sieve)
        self._tests_heads = bool(plan.clauses.triggers) and plan.options.tests_heads
        self._only_answers = only_queries and not plan.clauses.triggers
        """The chase is sure to end, so no verdict on its safety depends on a rule."""
        self._may_answer = only_queries and not known.dictionary.may_mention(ARBITRARY)
        rules = feeders_first(plan.rules)
        closed = apply_views(rules, known, matcher) if only_queries else set()
        self._prospects = Prospects(rules, known, sieve, foreign, closed, cache(self._satisfied))

    def run(self, queries: Mapping[Query, Query]) -> Selection:
        demand = Demand(self._known, self._prospects, self._tests_heads)
        answers = {}
        for query, rewritten in queries.items():
            if (rows := self._answers(rewritten)) is None:
                demand.add_query(rewritten)
            else:
                answers[query] = rows
        for rule in self._plan.rules:
            if not (rule.head and (self._only_answers or self._prospects.is_idle(rule))):
                demand.add_rule(rule)
        rules = [rule for rule in self._plan.rules if rule in demand.rules]
        return Selection(rules, list(demand.rows.batches()), answers)

    def _satisfied(self, rule: Rule) -> Values:
        """The values of its one frontier variable for which the head is known to hold."""
        if len(rule.frontier) != 1 or rule.optional:
            return None
        if rule.existentials and not self._may_skip_triggers(rule):
            return None
        trees = trees_of([Body(rule.head)], rule.frontier)
        return self._matcher.instances(trees, rule.frontier).columns[0] if trees else None

    def _may_skip_triggers(self, rule: Rule) -> bool:
        """Tell whether an inventing rule need not fire where its head has a match."""
        if self._tests_heads:
            return rule.tests_head
        # The message of a clash could show a node that only the Skolem chase invents.
        plan = self._plan
        is_unseen = self._only_answers and not plan.clauses.constraints
        return is_unseen and plan.nodes.is_chase_independent

    def _answers(self, query: Query) -> Sequence[Row] | None:
        """Those of a query that needs no join, and to which clingo could add none."""
        trees = trees_of(query.bodies, query.variables) if self._may_answer else None
        if trees is None or any(
            found.boxes
            for body in query.bodies
            for narrowing in self._prospects.matches(body, query.variables)
            for found in narrowing.candidates.values()
        ):
            return None
        if not query.variables:
            return [()] if any(map(self._matcher.matches, trees)) else []
        return self._matcher.instances(trees, query.variables)
