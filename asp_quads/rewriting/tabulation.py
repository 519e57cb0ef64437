"""Makes one rule over a table of many local rules that differ only in their constants.

Each statement costs gringo time, and each pattern a scan of its table. Only rules that need no
place in the schedule are merged, so that this can come after it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from asp_quads.model.atoms import QUAD, TABLE, Atom
from asp_quads.model.bodies import Body, Filter
from asp_quads.model.program import Batch
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term, is_variable
from asp_quads.rewriting.rule_set import RuleSet

LEAST_MEMBERS = 30
LEAST_WITH_PROPERTIES = 1000
"""A variable for the property keeps all quads in one table, which costs the other rules dearly."""


class _Member(NamedTuple):
    """One body of a rule, and one of its conclusions."""

    rule: Rule
    head: Atom
    body: Body

    @property
    def terms(self) -> list[Term]:
        return [term for atom in (self.head, *self.body.atoms) for term in atom.terms]


def tabulate(rule_set: RuleSet) -> RuleSet:
    rest = [
        _Member(r, h, b) for r in rule_set.rules if _is_plain(r) for b in r.bodies for h in r.head
    ]
    groups: list[list[_Member]] = []
    for least, keeps_properties in ((LEAST_MEMBERS, True), (LEAST_WITH_PROPERTIES, False)):
        by_shape = defaultdict(list)
        for member in rest if len(rest) >= least else ():
            by_shape[_shape(member, keeps_properties)].append(member)
        if large := [group for group in by_shape.values() if len(group) >= least]:
            groups += large
            rest = [member for group in by_shape.values() if len(group) < least for member in group]
    if not groups:
        return rule_set
    merged = {member.rule for group in groups for member in group}
    tables = [_over_a_table(group, f"{TABLE}{number}") for number, group in enumerate(groups)]
    return replace(
        rule_set,
        rules=[
            *(rule for rule in rule_set.rules if rule not in merged),
            *(replace(r, head=(head,), bodies=(body,)) for r, head, body in rest if r in merged),
            *tables,
        ],
        facts=[*rule_set.facts, *(Batch(t.reads[0].relation, list(t.members)) for t in tables)],
    )


def _is_plain(rule: Rule) -> bool:
    return (
        bool(rule.scope and rule.head)
        and not (rule.existentials or rule.is_definition or rule.optional)
        and all(isinstance(condition, Filter) for condition in rule.conditions)
    )


def _shape(member: _Member, keeps_properties: bool) -> Hashable:
    rule, head, body = member
    numbers: dict[Term, int] = {}

    def outline(atom: Atom) -> Iterator[Hashable]:
        yield atom.relation
        for place, term in enumerate(atom.terms):
            if is_variable(term):
                yield numbers.setdefault(term, len(numbers))
            else:
                is_property = atom.relation == QUAD and place == 2
                yield term if place == 0 or (is_property and keeps_properties) else None

    atoms = tuple(tuple(outline(atom)) for atom in (head, *body.atoms))
    filters = [c.expression for c in body.conditions if isinstance(c, Filter)]
    tests = tuple((e.text, tuple(map(numbers.get, e.variables)), *e[3:]) for e in filters)
    return atoms, tests, rule.only_triples, rule.takes_turns and rule.order


def _over_a_table(group: Sequence[_Member], relation: str) -> Rule:
    """It has a column for each place where the constants differ, and one for places that agree."""
    rule, head, body = first = group[0]
    names: dict[Row, Term] = {}
    terms, numbers = [], count()
    for own, column in zip(first.terms, zip(*(m.terms for m in group), strict=True), strict=True):
        if not is_variable(own) and len(set(column)) > 1 and column not in names:
            names[column] = f"?:table{next(numbers)}"
        terms.append(own if is_variable(own) else names.get(column, own))
    taken = iter(terms)
    head, *atoms = (
        Atom(a.relation, tuple(next(taken) for _ in a.terms)) for a in (head, *body.atoms)
    )
    rows = list(zip(*names, strict=True)) or [()]
    return replace(
        rule,
        head=(head,),
        bodies=(Body((Atom(relation, tuple(names.values())), *atoms), body.conditions),),
        members={row: member.rule for row, member in reversed([*zip(rows, group, strict=False)])},
    )
