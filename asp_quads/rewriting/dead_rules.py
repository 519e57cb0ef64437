"""Leaves out the local rules for kinds of term that the system cannot come to have."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from asp_quads.rewriting.rule_set import RuleSet


def drop_dead_rules(empty: Collection[str], rule_set: RuleSet) -> RuleSet:
    """`empty` names the relations that will stay so."""
    rules = [
        rule
        for rule in rule_set.rules
        if not (rule.local and any(atom.relation in empty for atom in rule.reads))
    ]
    return replace(rule_set, rules=rules)
