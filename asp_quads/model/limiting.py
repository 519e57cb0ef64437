"""Finds what each body says about the IRIs in its variables, and carries that into definitions.

A rule that reads only some graphs cannot be fed by what it writes to another. That keeps many a
negation off a cycle.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

from asp_quads.model import graphs
from asp_quads.model.atoms import NAMED_GRAPH, PARTLY_DEFINED, QUAD, Atom
from asp_quads.model.bodies import (
    Aggregation,
    Body,
    Condition,
    Expression,
    Filter,
    Negation,
    Stratified,
    Values,
)
from asp_quads.model.definitions import defined_name
from asp_quads.model.limits import NO_LIMIT, Limit
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, absolute, is_iri, is_variable
from asp_quads.model.traits import is_monotone

Limits = Mapping[Term, Limit]


def limits_of(body: Body, outer: Limits | None = None) -> dict[Term, Limit]:
    """Return the limits of the body's variables, given those of the body around it."""
    found = dict(outer or {})
    for condition in body.conditions:
        stated: list[tuple[Term, Limit]] = []
        if isinstance(condition, Values):
            for number, variable in enumerate(condition.variables):
                terms = frozenset(row[number] for row in condition.rows)
                if all(map(is_iri, terms)):
                    stated.append((variable, Limit(terms, excludes=False)))
        elif isinstance(condition, Filter):
            variables = condition.expression.variables
            stated += ((variables[n], limit) for n, limit in condition.expression.limits)
        for variable, limit in stated:
            # A variable that is not bound here belongs to a negation alone, whatever its name.
            if variable in body.bound:
                found[variable] = found.get(variable, NO_LIMIT).both(limit)
    return found


def limits_inside(condition: Stratified, limits: Limits) -> Limits:
    """Return the limits that still hold within the condition. A group shows only its keys."""
    if isinstance(condition, Aggregation):
        return {key: limits[key] for key in condition.keys if key in limits}
    return limits if isinstance(condition, Negation) else {}


def limits_in_head(rule: Rule, written: Atom) -> Limits:
    """Return the limits that all bodies of the rule put on the variables of a head atom."""
    if not rule.conditions:
        return {}
    each = [limits_of(body) for body in rule.bodies]
    variables = [term for term in written.terms if all(term in limits for limits in each)]
    return {v: reduce(Limit.either, (limits[v] for limits in each)) for v in variables}


def can_match(written: Atom, writer: Limits, read: Atom, reader: Limits) -> bool:
    """Tell whether the limits of two rules let what one writes be what the other reads."""

    def limit(term: Term, limits: Limits) -> Limit:
        if is_variable(term):
            return limits.get(term, NO_LIMIT)
        return Limit(frozenset([term]), excludes=False)

    pairs = zip(written.terms, read.terms, strict=True)
    return not any(limit(one, writer).both(limit(two, reader)).is_impossible for one, two in pairs)


def with_limited_definitions(rules: Sequence[Rule]) -> Sequence[Rule]:
    """Give each rule that limits a graph variable definitions that read only those graphs."""
    if not any(rule.is_definition for rule in rules) or all(map(is_monotone, rules)):
        return rules
    limiter = _Limiter(rules)
    changed = [limiter.limited(rule) for rule in rules]
    if not limiter.copies:
        return rules
    every = [*changed, *limiter.copies]
    reads: dict[object, list[str]] = defaultdict(list)
    for rule in every:
        reads[rule.head[0].relation if rule.is_definition else ""] += (
            atom.relation for atom in rule.reads
        )
    unused = limiter.originals - graphs.reachable(reads, [""])
    return [rule for rule in every if not (rule.is_definition and rule.head[0].relation in unused)]


class _Limiter:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self.copies: list[Rule] = []
        self.originals: set[str] = set()
        """The relations that have been copied."""
        self._names: set[str] = set()
        self._definitions: dict[str, list[Rule]] = defaultdict(list)
        for rule in rules:
            if rule.is_definition and rule.head[0].relation != NAMED_GRAPH:
                self._definitions[rule.head[0].relation].append(rule)
        self._graph_columns = _graph_columns(self._definitions)

    def limited(self, rule: Rule) -> Rule:
        bodies = tuple(self._body(body, {}) for body in rule.bodies)
        return rule if bodies == rule.bodies else replace(rule, bodies=bodies)

    def _body(self, body: Body, outer: Limits) -> Body:
        limits = limits_of(body, outer)
        atoms = tuple(self._atom(atom, limits) for atom in body.atoms)
        return Body(atoms, tuple(self._condition(old, limits) for old in body.conditions))

    def _condition(self, old: Condition, limits: Limits) -> Condition:
        if not isinstance(old, Negation | Aggregation):
            return old
        bodies = tuple(self._body(body, limits_inside(old, limits)) for body in old.bodies)
        return old if bodies == old.bodies else replace(old, bodies=bodies)

    def _atom(self, atom: Atom, limits: Limits) -> Atom:
        definitions = self._definitions.get(atom.relation, [])
        wanted = {
            column: limits[atom.terms[column]]
            for column in sorted(self._graph_columns.get(atom.relation, ()))
            if atom.terms[column] in limits
        }
        if all(_with_limits(rule, wanted).bodies == rule.bodies for rule in definitions):
            return atom
        listed = [(column, sorted(one.iris), one.excludes) for column, one in wanted.items()]
        name = defined_name((atom.relation, listed), atom.relation.startswith(PARTLY_DEFINED))
        if name not in self._names:
            self._names.add(name)
            self.originals.add(atom.relation)
            for rule in definitions:
                # Negations are told apart by identity, so the copy needs its own.
                copy = _with_limits(rule, wanted)
                bodies = tuple(body.substitute({}) for body in copy.bodies)
                head = (Atom(name, rule.head[0].terms),)
                self.copies.append(self.limited(replace(copy, head=head, bodies=bodies)))
        return Atom(name, atom.terms)


def _with_limits(definition: Rule, wanted: Mapping[int, Limit]) -> Rule:
    """Add a filter for each limit to the bodies that bind its column and lack that limit."""
    bodies = []
    for body in definition.bodies:
        for column, limit in wanted.items():
            variable = definition.head[0].terms[column]
            own = limits_of(body).get(variable, NO_LIMIT)
            if variable in body.bound and variable not in body.uncertain and own.both(limit) != own:
                listed = ", ".join(sorted(map(absolute, limit.iris)))
                text = f"?v0 {'NOT IN' if limit.excludes else 'IN'} ({listed})"
                test = Expression(text, (variable,), definition.position, limits=((0, limit),))
                body = body.joined(Body((), (Filter(test),)))
        bodies.append(body)
    return replace(definition, bodies=tuple(bodies))


def _graph_columns(definitions: Mapping[str, Sequence[Rule]]) -> dict[str, set[int]]:
    """Find the columns of each defined relation that name a graph which is read."""
    columns: dict[str, set[int]] = {QUAD: {0}}
    has_grown = True
    while has_grown:
        has_grown = False
        for relation, rules in definitions.items():
            for rule in rules:
                names = {a.terms[n] for a in rule.reads for n in columns.get(a.relation, ())}
                found = {n for n, term in enumerate(rule.head[0].terms) if term in names}
                if not found <= columns.setdefault(relation, set()):
                    columns[relation] |= found
                    has_grown = True
    return columns
