"""The last step: from rewritten rules to a plan, and from what comes later to what suits it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial

from asp_quads.model.atoms import Atom
from asp_quads.model.clauses import ClauseSet, NewHelper
from asp_quads.model.dependencies import Schedule
from asp_quads.model.equality import is_copying, is_merging
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.options import Options, Requirements
from asp_quads.model.plan import Plan
from asp_quads.model.program import Batch
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.rewriting import transitivity
from asp_quads.rewriting.body_splitting import split_long_bodies
from asp_quads.rewriting.estimates import Statistics
from asp_quads.rewriting.join_planning import plan_joins
from asp_quads.rewriting.keys import equate_with_least
from asp_quads.rewriting.lowering import Lowering
from asp_quads.rewriting.rule_set import RuleSet


def for_clauses(
    rule_set: RuleSet, options: Options, needs: Requirements, helper: NewHelper
) -> list[Callable[[ClauseSet], ClauseSet]]:
    """The transformations that follow lowering, in their order."""
    if not options.shortcuts:
        return []
    statistics = Statistics([*rule_set.given, *rule_set.facts])
    keeps_derivations = needs.keeps_rules or needs.keeps_general
    chosen: list[Callable[[ClauseSet], ClauseSet]] = []
    if not keeps_derivations and statistics.fact_count >= transitivity.LEAST_FACTS:
        chosen.append(transitivity.Linearisation(helper).linearise)
    if not keeps_derivations:
        chosen.append(partial(equate_with_least, helper=helper))
    chosen.append(partial(split_long_bodies, helper=helper))
    if not needs.keeps_general:
        chosen.append(lambda found: plan_joins(found, helper, statistics, not keeps_derivations))
    return chosen


class Compiler:
    def __init__(
        self,
        rule_set: RuleSet,
        schedule: Schedule,
        options: Options,
        notions: Collection[str] = (),
        single_shot: bool = False,
        needs: Requirements | None = None,
    ) -> None:
        """With `single_shot`, inventing rules become clauses too, so they must be acyclic."""
        self._rule_set = rule_set
        needs = needs or Requirements()
        self._settings = schedule, options, notions, single_shot, needs
        self._lowering = lowering = Lowering(rule_set)
        self._transformations = for_clauses(rule_set, options, needs, lowering.helper)
        is_sequential = options.strategy == "sequential"
        merging = next(filter(is_merging, rule_set.rules), None)
        if merging:
            lowering.add_merging(merging)
        for number, rule in enumerate(rule_set.rules):
            if rule is merging:
                continue
            if is_sequential and not (
                is_copying(rule) or all(atom.is_internal for atom in rule.head)
            ):
                lowering.add_trigger_rule(rule, number, lists_matches=True)
            elif rule.existentials and not single_shot:
                lowering.add_trigger_rule(rule, number, lists_matches=False)
            else:
                lowering.add_rule(rule, number)
        clauses = self._take()
        clauses.facts += rule_set.facts
        reads = [atom for query in rule_set.queries for atom in query.reads]
        may_copy_rules = not needs.keeps_general
        nodes = rule_set.nodes or NodeFlow(rule_set.rules, rule_set.semantics)
        self.plan = Plan(
            rule_set.rules, clauses, schedule, options, notions, reads, may_copy_rules, nodes
        )

    def with_rules(self, rules: Sequence[Rule]) -> Compiler:
        """For some of the plan's rules."""
        if len(rules) == len(self.plan.rules):
            return self
        return Compiler(replace(self._rule_set, rules=rules), *self._settings)

    def _take(self) -> ClauseSet:
        lowered = self._lowering.take()
        for transformation in self._transformations:
            lowered = transformation(lowered)
        return lowered

    def facts(self, facts: Iterable[Batch]) -> list[Batch]:
        for rewrite in self._rule_set.fact_rewrites:
            facts = rewrite(facts)
        return list(facts)

    def rules(self, rules: Iterable[Rule]) -> ClauseSet:
        """More rules, which invent nothing and need no rewriting."""
        for rule in rules:
            self._lowering.add_rule(rule)
        return self._take()

    def rewritten(self, query: Query) -> Query:
        for rewrite in self._rule_set.query_rewrites:
            query = rewrite(query)
        return query

    def queries(
        self, rewritten: Iterable[Query], definitions: Iterable[Rule] = ()
    ) -> tuple[ClauseSet, list[Atom]]:
        """Clauses, and for each query the helper in which they derive its answers."""
        for rule in definitions:
            self._lowering.add_rule(rule)
        answers = list(map(self._lowering.add_query, rewritten))
        return self._take(), answers


def plan_for_closure(rules: Sequence[Rule]) -> Plan:
    """The rules as they are. None may invent or negate."""
    return Compiler(RuleSet(rules), Schedule(), Options()).plan
