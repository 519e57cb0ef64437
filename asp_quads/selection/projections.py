"""Applies, in the columns, the rules that only project a relation which no rule writes.

Then the rows of that relation need not enter clingo for their sake. Such a rule stays in the plan,
where it finds nothing new.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from asp_quads.model.columns import Columns
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.program import Batch
from asp_quads.model.rules import ANY_CONTEXT, QUAD, Atom, Rule, variables_of
from asp_quads.model.terms import DEFAULT, is_variable
from asp_quads.selection.given import Given, signature


def projection_rules(rules: Sequence[Rule]) -> list[Rule]:
    written = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
    return [r for r in rules if _projects(r) and not any(written.buckets(r.bodies[0].atoms[0]))]


def _projects(rule: Rule) -> bool:
    if not rule.head or rule.existentials or rule.conditions or rule.local:
        return False
    if [len(body.atoms) for body in rule.bodies] != [1]:
        return False
    (source,) = rule.bodies[0].atoms
    is_plain = all(atom.terms and not atom.is_internal for atom in (source, *rule.head))
    return is_plain and set(variables_of(rule.head)) < set(variables_of([source]))


def projected(rule: Rule, given: Given) -> Iterator[Batch]:
    (source,) = rule.bodies[0].atoms
    rows = given.tables[signature(source)].take(given.matches(source))
    for place, term in enumerate(source.terms):
        if is_variable(term) and (first := source.terms.index(term)) < place:
            rows = rows.take(rows.columns[place] == rows.columns[first])
    graph = source.terms[0]
    if source.relation == QUAD and is_variable(graph) and not graph.startswith(ANY_CONTEXT):
        rows = rows.take(~rows.holding(0, [DEFAULT]))
    for head in rule.head if rows else ():
        yield Batch(head.relation, _instances(head, source, rows).distinct())


def _instances(head: Atom, source: Atom, rows: Columns) -> Columns:
    rows = rows.project(source.terms.index(t) if is_variable(t) else 0 for t in head.terms)
    for place, term in enumerate(head.terms):
        if not is_variable(term):
            rows = rows.filled(place, term)
    return rows
