"""Specialises the local rules to the schema, so that they name their properties and classes.

Then their tables can be split, and a query can leave most of them out. A specialised rule keeps
its schema atoms, so it is sound in every context. Watch rules report each piece of schema that
calls for one more; it joins the running chase if it can, and else the chase starts over.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from asp_quads.model.program import Batch
from asp_quads.model.rules import QUAD, TESTS, Atom, Body, Rule, variables_of
from asp_quads.model.terms import TYPE, Row, Term, is_variable
from asp_quads.rewriting.rule_set import RuleSet

LEAST_QUADS = 3000
"""With fewer, the general rules are done before special ones could be written."""

QUADS_PER_RULE = 10
"""With fewer quads than this for each special rule, writing the rules costs more than it saves."""

_MOST_RESTARTS = 3


class _Template(NamedTuple):
    rule: Rule
    schema: tuple[Atom, ...]
    keys: Row
    """The variables of the schema atoms that stand for a property or a class elsewhere."""
    watch: Atom


class Specialiser:
    def __init__(self, rules: Sequence[Rule], bridge_rules: Sequence[Rule], quads: int) -> None:
        self._general = rules
        self._most_rules = quads // QUADS_PER_RULE
        self._restarts = 0
        self._templates = list(_templates(rules))
        self._bindings: dict[Atom, set[Row]] = {t.watch: set() for t in self._templates}
        self._news: dict[Atom, set[Row]] = {}
        # A head that can make any property keeps all quads in one table, which each special rule
        # would scan. It is then better just to leave out the rules that have no schema.
        self._names_keys = not any(
            _has_variable_property(r) for r in bridge_rules if not r.propagated
        )

    @property
    def watches(self) -> list[Atom]:
        return list(self._bindings)

    def watch_rules(self) -> list[Rule]:
        return [
            replace(t.rule, head=(t.watch,), bodies=(Body(t.schema),))
            for t in self._templates
            if self._names_keys or not self._bindings[t.watch]
        ]

    def notice(self, watch: Atom, rows: list[Row]) -> None:
        known = self._bindings[watch]
        if (self._names_keys or not known) and (new := set(rows) - known):
            self._news.setdefault(watch, set()).update(new)

    @property
    def is_outgrown(self) -> bool:
        return bool(self._news)

    def grow(self, invented: Collection[Term]) -> list[Rule] | None:
        """Take in the schema that was noticed. The rules to add, or None if all must change."""
        news, self._news = self._news, {}
        named_keys = self._names_keys
        for watch, rows in news.items():
            self._bindings[watch] |= rows
        added = list(self._special(news))
        self._names_keys = (
            named_keys
            and self._restarts < _MOST_RESTARTS
            and sum(map(len, self._bindings.values())) <= self._most_rules
            and not any(term in invented for rows in news.values() for row in rows for term in row)
            and not any(map(_has_variable_property, added))
        )
        return added if self._names_keys == named_keys else None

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

    def _special(self, bindings: Mapping[Atom, set[Row]]) -> Iterable[Rule]:
        for rule, _, keys, watch in self._templates:
            rows = sorted(bindings.get(watch, ()))
            if rows and not self._names_keys:
                yield rule
            for row in rows if self._names_keys else ():
                values = dict(zip(keys, row, strict=True))
                head = tuple(atom.substitute(values) for atom in rule.head)
                yield replace(rule, head=head, bodies=(rule.bodies[0].substitute(values),))

    def sample(self, facts: Sequence[Batch]) -> list[Batch] | None:
        """The schema, and a quad for each property and class; None if that is much of the data."""
        atoms = [atom for rule in self._general for atom in rule.reads if atom.relation == QUAD]
        properties = {atom.terms[2] for atom in atoms} - {TYPE}
        classes = {atom.terms[3] for atom in atoms if atom.terms[2] == TYPE}
        picked: dict[object, Row] = {}
        for batch in facts:
            for row in batch.rows if batch.relation == QUAD else ():
                if row[2] == TYPE:
                    picked[row if row[3] in classes else (row[0], TYPE, row[3])] = row
                else:
                    picked[row if row[2] in properties else (row[0], row[2])] = row
        if len(picked) > 3 * self._most_rules:
            return None
        return [Batch(QUAD, list(picked.values())), *(b for b in facts if b.relation != QUAD)]


def _has_variable_property(rule: Rule) -> bool:
    return any(atom.relation == QUAD and is_variable(atom.terms[2]) for atom in rule.head)


def _open_places(atom: Atom) -> list[Term]:
    """The variables that stand for a property or a class."""
    if atom.relation != QUAD:
        return []
    places = atom.terms[2:] if atom.terms[2] == TYPE else atom.terms[2:3]
    return list(filter(is_variable, places))


def _templates(rules: Sequence[Rule]) -> Iterable[_Template]:
    about_instances: set[str] = set()

    def is_schema(atom: Atom) -> bool:
        return not _open_places(atom) and atom.relation not in about_instances

    size = -1
    while size < len(about_instances):
        size = len(about_instances)
        for rule in rules:
            if not all(map(is_schema, rule.reads)):
                about_instances.update(atom.relation for atom in rule.head if atom.is_internal)

    for number, rule in enumerate(rules):
        (body,) = rule.bodies
        open_places = {v for atom in (*rule.head, *body.atoms) for v in _open_places(atom)}
        schema = [atom for atom in rule.reads if is_schema(atom)]
        bound = variables_of(schema)
        if open_places and set(bound) - {"?C"}:
            tests = (atom for atom in body.atoms if atom.relation in TESTS)
            schema += [test for test in tests if set(bound).issuperset(variables_of([test]))]
            keys = tuple(variable for variable in bound if variable in open_places)
            yield _Template(rule, tuple(schema), keys, Atom(f"#schema {number}", keys))
