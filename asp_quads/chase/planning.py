"""Chooses the rules to run and the way to run them, given what is asked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from asp_quads.chase import relevance
from asp_quads.chase.demand import with_demands
from asp_quads.chase.engine import Plan
from asp_quads.chase.growth import skolem_stays_small
from asp_quads.chase.options import Options
from asp_quads.chase.projection import Projection
from asp_quads.model.dependencies import schedule
from asp_quads.model.program import Semantics
from asp_quads.model.rules import Atom, Query, Rule


@dataclass(frozen=True)
class Purpose:
    """What a run is for. The default is the whole chase."""

    queries: Sequence[Query] = ()
    only_queries: bool = False
    """Nothing but the queries and consistency matter, so rules may be left out."""
    keeps_rules: bool = False
    """Proofs will be asked for, so no rule may be rewritten."""
    keeps_general: bool = False
    """The rules will be written out, so none may be split into special cases."""
    notions: Sequence[str] = ()
    """Safety notions to record, besides the one that stops the run."""


def make_plan(
    rules: Sequence[Rule],
    semantics: Semantics,
    options: Options,
    purpose: Purpose,
    more_goals: Sequence[Atom] = (),
) -> Plan:
    def plan(kept: Sequence[Rule]) -> Plan:
        order = schedule([rule for rule in kept if not rule.local], semantics)
        if not options.shortcuts:
            order.recurrent = {rule for rule in kept if rule.existentials}
        notions = {options.safety, *purpose.notions}
        return Plan(
            kept, order, options, notions, False, purpose.queries, not purpose.keeps_general
        )

    def whole(kept: Sequence[Rule]) -> Plan:
        found = plan(kept)
        if options.strategy == "skolem" and options.allows_skolem and not purpose.notions:
            found.in_one_go = not found.schedule.recurrent
        return found

    if not (purpose.only_queries and options.allows_pruning):
        return whole(rules)
    goals = [*(atom for query in purpose.queries for atom in query.reads), *more_goals]
    quick = None
    if options.allows_skolem and not purpose.keeps_rules:
        needed = relevance.trimmed(relevance.relevant_heads(rules, goals, whole_heads=False))
        projection = Projection(needed, purpose.queries)
        pieces = relevance.in_pieces(map(projection.rule, needed))
        quick = plan(projection.without_copies(pieces, purpose.queries))
        quick.projection = projection
        if quick.schedule.recurrent:
            quick = None
        elif options.strategy == "skolem" or skolem_stays_small(quick.rules, semantics):
            quick.in_one_go = True
            if not semantics.regimes:
                queries = list(map(projection.query, purpose.queries))
                quick.rules = with_demands(quick.rules, queries)
            return quick
    tested = whole(list(relevance.relevant_heads(rules, goals, whole_heads=True)))
    # Whole heads are the likeliest to be satisfied, but the pieces are sure to end.
    return quick if quick and tested.schedule.recurrent else tested
