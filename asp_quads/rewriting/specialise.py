"""Specialises the local rules to the schema, so that they name their properties and classes.

Then their tables can be split, and a query can leave most of them out. A specialised rule keeps
its schema atoms, so it is sound in every context. Watch rules report each piece of schema that
calls for one more; it joins the running chase if it can, and else the chase starts over.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from itertools import filterfalse
from typing import NamedTuple

from asp_quads.model.rules import QUAD, TESTS, Atom, Body, Rule, variables_of
from asp_quads.model.terms import TYPE, Row, Term, is_variable
from asp_quads.rewriting.rule_set import RuleSet

LEAST_QUADS = 500
"""With fewer, the general rules are done before special ones could be written."""

QUADS_PER_RULE = 10
"""With fewer quads than this for each special rule, writing the rules costs more than it saves."""

RULES_ANYWAY = 400
"""So many rules that name a property pay on any data, since they keep the schema's tables apart."""

_MOST_RESTARTS = 3


class Detail(IntEnum):
    """What a special rule names. With none, the rules that have no schema are still left out."""

    NONE = 0
    PROPERTIES = 1
    CLASSES = 2


class _Template(NamedTuple):
    rule: Rule
    schema: tuple[Atom, ...]
    keys: Row
    """The variables of the schema atoms that a special rule replaces."""
    watch: Atom


class Specialiser:
    def __init__(self, rules: Sequence[Rule], bridge_rules: Sequence[Rule], quads: int) -> None:
        self._general = rules
        self._most_rules = quads // QUADS_PER_RULE
        self._restarts = 0
        self._about_instances = _about_instances(rules)
        self._bindings: dict[Atom, set[Row]] = {}
        self._news: dict[Atom, set[Row]] = {}
        self._templates: list[_Template] = []
        # A head that can make any property keeps all quads in one table, which each special rule
        # would scan.
        is_open = any(_has_variable_property(r) for r in bridge_rules if not r.propagated)
        self._detail = Detail.CLASSES
        self.coarsen(Detail.NONE if is_open else Detail.CLASSES)

    def coarsen(self, detail: Detail) -> None:
        """Name no more than this from now on. The schema that is known stays so."""
        self._detail = min(self._detail, detail)
        known = {template.rule: template for template in self._templates}
        self._templates = list(_templates(self._general, self._about_instances, self._detail))
        bindings, self._bindings = self._bindings, {t.watch: set() for t in self._templates}
        for rule, _, keys, watch in self._templates if known else ():
            places = list(map(known[rule].keys.index, keys))
            rows = bindings[known[rule].watch]
            self._bindings[watch] = {tuple(row[place] for place in places) for row in rows}

    @property
    def watches(self) -> list[Atom]:
        return list(self._bindings)

    def watch_rules(self) -> list[Rule]:
        return [
            replace(t.rule, head=(t.watch,), bodies=(Body(t.schema),))
            for t in self._templates
            if t.keys or not self._bindings[t.watch]
        ]

    def guess_roughly(self) -> list[Rule]:
        """Name no classes. Gives the axioms, and the rules that take the schema's lists apart."""
        self.coarsen(Detail.PROPERTIES)
        return [
            rule
            for rule in self._general
            if rule.head and not _has_variable_property(rule)
            if all(atom.relation != QUAD for atom in rule.reads)
            or (rule.head[0].is_internal and rule.head[0].relation not in self._about_instances)
        ]

    def notice(self, watch: Atom, rows: list[Row]) -> None:
        if new := set(rows) - self._bindings[watch]:
            self._news.setdefault(watch, set()).update(new)

    @property
    def is_outgrown(self) -> bool:
        return bool(self._news)

    def grow(self, invented: Collection[Term]) -> list[Rule] | None:
        """Take in the schema that was noticed. The rules to add, or None if all must change."""
        news, self._news, detail = self._news, {}, self._detail
        for watch, rows in news.items():
            self._bindings[watch] |= rows
        while self._detail and not self._can_name_all(invented):
            self.coarsen(Detail(self._detail - 1))
        return list(self._special(news)) if self._detail == detail else None

    def _can_name_all(self, invented: Collection[Term]) -> bool:
        is_fine = self._detail == Detail.CLASSES
        most = self._most_rules if is_fine else max(self._most_rules, RULES_ANYWAY)
        rows = [row for found in self._bindings.values() for row in found]
        return (
            self._restarts < _MOST_RESTARTS
            and len(rows) <= most
            and not any(term in invented for row in rows for term in row)
            and not any(
                _has_variable_property(_substituted(template, row))
                for template in self._templates
                for row in list(self._bindings[template.watch])[:1]
            )
        )

    def specialise(self, rule_set: RuleSet) -> RuleSet:
        """The rules for a fresh start. After too many of those, they stay general."""
        self._restarts += 1
        if self._restarts > 2 * _MOST_RESTARTS:
            self._bindings = {}
            return rule_set
        templated = {template.rule for template in self._templates}
        kept = [rule for rule in rule_set.rules if rule not in templated]
        return replace(
            rule_set,
            rules=[*kept, *self._special(self._bindings), *self.watch_rules()],
            watched=[*self.watches, *rule_set.watched],
        )

    def _special(self, bindings: Mapping[Atom, set[Row]]) -> Iterator[Rule]:
        for template in self._templates:
            for row in sorted(bindings.get(template.watch, ())):
                yield _substituted(template, row)

    def sample(self, quads: Sequence[Row]) -> list[Row]:
        """The schema, and in each context a quad for each property and class."""
        atoms = [atom for rule in self._general for atom in rule.reads if atom.relation == QUAD]
        properties = {atom.terms[2] for atom in atoms} - {TYPE}
        classes = {atom.terms[3] for atom in atoms if atom.terms[2] == TYPE}
        if not isinstance(quads, list):
            quads = _thinned(quads, properties, set(filterfalse(is_variable, classes)))
        picked: dict[object, Row] = {}
        for row in quads:
            if row[2] == TYPE:
                picked[row if row[3] in classes else (row[0], TYPE, row[3])] = row
            else:
                picked[row if row[2] in properties else (row[0], row[2])] = row
        return list(picked.values())

    def is_worth_closing(self, sample: Sequence[Row]) -> bool:
        """False if the sample is much of the data."""
        return len(sample) <= 3 * self._most_rules


def _thinned(quads: Sequence[Row], properties: set[Term], classes: set[Term]) -> Sequence[Row]:
    """Of quads in columns, a few that hold the sample, found without decoding the rest."""
    from asp_quads.model.columns import Columns, firsts

    if not isinstance(quads, Columns):
        return quads
    is_typing = quads.holding(2, [TYPE])
    kept = quads.holding(2, filterfalse(is_variable, properties))
    kept |= is_typing & quads.holding(3, classes)
    contexts, _, verbs, objects = quads.columns
    kept[firsts(Columns(quads.dictionary, [contexts, verbs, objects * is_typing]).keys())] = True
    return quads.take(kept)


def _substituted(template: _Template, row: Row) -> Rule:
    rule, values = template.rule, dict(zip(template.keys, row, strict=True))
    head = tuple(atom.substitute(values) for atom in rule.head)
    return replace(rule, head=head, bodies=(rule.bodies[0].substitute(values),))


def _has_variable_property(rule: Rule) -> bool:
    return any(atom.relation == QUAD and is_variable(atom.terms[2]) for atom in rule.head)


def _open_places(atom: Atom, detail: Detail = Detail.CLASSES) -> list[Term]:
    """The variables that stand for a property or a class."""
    if atom.relation != QUAD:
        return []
    places = atom.terms[2 : 2 + detail] if atom.terms[2] == TYPE or not detail else atom.terms[2:3]
    return list(filter(is_variable, places))


def _is_schema(atom: Atom, about_instances: Collection[str]) -> bool:
    return not _open_places(atom) and atom.relation not in about_instances


def _about_instances(rules: Sequence[Rule]) -> set[str]:
    """The helper relations that can grow with the data."""
    found: set[str] = set()
    size = -1
    while size < len(found):
        size = len(found)
        for rule in rules:
            if not all(_is_schema(atom, found) for atom in rule.reads):
                found.update(atom.relation for atom in rule.head if atom.is_internal)
    return found


def _templates(
    rules: Sequence[Rule], about_instances: Collection[str], detail: Detail
) -> Iterator[_Template]:
    for number, rule in enumerate(rules):
        (body,) = rule.bodies
        atoms = (*rule.head, *body.atoms)
        schema = [atom for atom in rule.reads if _is_schema(atom, about_instances)]
        bound = variables_of(schema)
        if any(map(_open_places, atoms)) and set(bound) - {"?C"}:
            tests = (atom for atom in body.atoms if atom.relation in TESTS)
            schema += [test for test in tests if set(bound).issuperset(variables_of([test]))]
            named = {variable for atom in atoms for variable in _open_places(atom, detail)}
            keys = tuple(variable for variable in bound if variable in named)
            yield _Template(rule, tuple(schema), keys, Atom(f"#schema {number}", keys))
