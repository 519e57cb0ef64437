"""The transformations in their order, and which of them a run may use.

All end in `Compiler`, which lowers the rules to clauses, and has a list of its own for those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from asp_quads.model.dependencies import Schedule, schedule
from asp_quads.model.equality import is_merging
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.options import Options, Requirements
from asp_quads.model.rules import Rule
from asp_quads.rewriting.compiler import Compiler
from asp_quads.rewriting.copy_rules import drop_copy_rules
from asp_quads.rewriting.dead_rules import drop_rules
from asp_quads.rewriting.growth import skolem_stays_small
from asp_quads.rewriting.magic_sets import push_constants
from asp_quads.rewriting.named_graphs import drop_rules_of_named_graphs
from asp_quads.rewriting.pieces import split_heads
from asp_quads.rewriting.projection import drop_unused_columns
from asp_quads.rewriting.relevance import keep_relevant_atoms, keep_relevant_rules
from asp_quads.rewriting.rule_set import RuleSet, Transformation
from asp_quads.rewriting.tabulation import tabulate

if TYPE_CHECKING:
    from asp_quads.rewriting.sharing import SharedAxioms
    from asp_quads.rewriting.specialise import Specialiser
    from asp_quads.rewriting.trivia import Trivia
    from asp_quads.rewriting.value_matching import Matching


def for_local_semantics(
    matching: Matching | None,
    unused: Collection[Rule],
    specialiser: Specialiser | None,
    trivia: Trivia | None,
    shared_axioms: SharedAxioms | None,
) -> list[Transformation]:
    """These come first. They keep the whole chase, and depend on what the data holds."""
    return [
        *([matching.match_by_value] if matching else []),
        partial(drop_rules, unused),
        *([specialiser.specialise] if specialiser else []),
        *([trivia.leave_out] if trivia else []),
        *([shared_axioms.share] if shared_axioms else []),
    ]


KEEPING_DERIVATIONS: list[Transformation] = [keep_relevant_rules]
"""What the goals and constraints read is derived as it would be by the rules as written."""

KEEPING_ANSWERS: list[Transformation] = [
    keep_relevant_atoms,
    drop_unused_columns,
    split_heads,
    drop_copy_rules,
]
"""Only the certain answers and consistency stay. Safety may not, so the result must be acyclic."""

FOR_A_SINGLE_SHOT: list[Transformation] = [push_constants]
"""These follow, if the Skolem chase is taken in one grounding."""


def rewrite(
    rule_set: RuleSet, first: Iterable[Transformation], options: Options, needs: Requirements
) -> Compiler:
    """Apply as many of the transformations as the options and the question allow."""

    def compiler(chosen: RuleSet, order: Schedule, single_shot: bool = False) -> Compiler:
        notions = {options.safety, *needs.notions}
        if options.shortcuts and options.strategy != "sequential" and not needs.keeps_general:
            chosen = tabulate(chosen)
        return Compiler(chosen, order, options, notions, single_shot, needs)

    def as_written(chosen: RuleSet, order: Schedule) -> Compiler:
        may_skip_tests = options.strategy == "skolem" and options.allows_skolem
        # In a single shot, a rule would invent for a term before that has been merged away.
        merges = any(map(is_merging, chosen.rules))
        needs_levels = needs.notions or order.recurrent or order.turns or merges
        return compiler(chosen, order, may_skip_tests and not needs_levels)

    if options.shortcuts and needs.is_final:
        rule_set = drop_rules_of_named_graphs(rule_set)
    written = rule_set.rules
    nodes = NodeFlow(written, rule_set.semantics)
    rule_set = _apply(first, replace(rule_set, nodes=nodes))
    if not (needs.only_queries and options.allows_pruning):
        return as_written(rule_set, _schedule(rule_set, options))
    if not nodes.is_chase_independent:
        relevant = _apply(KEEPING_DERIVATIONS, rule_set)
        dropped = set(rule_set.rules).difference(relevant.rules)
        nodes = NodeFlow((rule for rule in written if rule not in dropped), rule_set.semantics)
        if not nodes.is_chase_independent:
            # The order of invention matters, and comes from all the rules, as in the whole chase.
            return as_written(replace(relevant, nodes=nodes), _schedule(rule_set, options))
        rule_set = replace(relevant, nodes=nodes)
    acyclic = None
    if options.allows_skolem and not needs.keeps_rules:
        pieces = _apply(KEEPING_ANSWERS, rule_set)
        order = _schedule(pieces, options)
        if not order.recurrent:
            if options.strategy == "skolem" or skolem_stays_small(pieces.rules, pieces.semantics):
                return compiler(_apply(FOR_A_SINGLE_SHOT, pieces), order, single_shot=True)
            acyclic = pieces, order
    relevant = _apply(KEEPING_DERIVATIONS, rule_set)
    order = _schedule(relevant, options)
    # Whole heads are the likeliest to be satisfied, but the pieces are sure to end.
    return compiler(*acyclic) if acyclic and order.recurrent else as_written(relevant, order)


def _apply(transformations: Iterable[Transformation], rule_set: RuleSet) -> RuleSet:
    for transformation in transformations:
        rule_set = transformation(rule_set)
    return rule_set


def _schedule(rule_set: RuleSet, options: Options) -> Schedule:
    local = (rule for rule in rule_set.rules if rule.local)
    order = schedule(rule_set.bridge_rules, rule_set.semantics, local)
    if not options.shortcuts:
        order.recurrent = {rule for rule in rule_set.rules if rule.existentials}
    return order
