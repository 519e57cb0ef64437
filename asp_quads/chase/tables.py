"""Chooses the tables for a plan."""

from __future__ import annotations

from asp_quads.asp.layout import Layout
from asp_quads.model.plan import Plan
from asp_quads.model.rules import Rule

FACTS_PER_PROPAGATION_RULE = 5000
"""A propagation rule can be written once for each table, which pays from here on."""


def choose_layout(plan: Plan, fact_count: int) -> Layout:
    if not plan.options.shortcuts:
        return Layout((), ())
    copied = _propagation_rules(plan) if plan.may_copy_rules else set()
    if len(copied) * FACTS_PER_PROPAGATION_RULE > fact_count:
        copied = set()
    heads = [atom for rule in plan.rules if rule not in copied for atom in rule.head]
    reads = [a for r in plan.rules for a in r.reads if r not in copied or a != r.propagated]
    reads += plan.later_reads
    if plan.options.tests_heads:
        reads += [atom for trigger in plan.clauses.triggers for atom in trigger.rule.head]
    return Layout(heads, reads)


def _propagation_rules(plan: Plan) -> set[Rule]:
    """Those whose clauses all still have the atom that they propagate."""
    found: dict[Rule, bool] = {}
    for _, body, rule, *_ in plan.clauses.clauses:
        if rule and rule.propagated:
            found[rule] = found.get(rule, True) and rule.propagated in body
    return {rule for rule in plan.rules if found.get(rule)}
