"""Specialises the local rules to the schema, so that they name their properties and classes.

Then their tables can be split, and a query can leave most of them out. A specialised rule keeps
its schema atoms, so it is sound in every context. Watch rules report each piece of schema that
calls for one more; it joins the running chase if it can, and else the chase starts over.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from asp_quads.model.atoms import QUAD, Atom, quad
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term
from asp_quads.rewriting.rule_set import RuleSet
from asp_quads.rewriting.templates import (
    Detail,
    Template,
    has_variable_property,
    instance_relations,
    templates_of,
)

LEAST_QUADS = 500
"""With fewer, the general rules are done before special ones could be written."""

QUADS_PER_RULE = 10
"""With fewer quads than this for each special rule, writing the rules costs more than it saves."""

RULES_ANYWAY = 400
"""So many rules that name a property pay on any data, since they keep the schema's tables apart."""

_MOST_RESTARTS = 3


_IN_USE = Atom("#property in use", ("?P",))

_Instance = tuple[Template, tuple[tuple[Term, Term], ...]]
"""A template, and the values of its variables in one special rule."""


class Specialiser:
    def __init__(self, rules: Sequence[Rule], bridge_rules: Sequence[Rule], quads: int) -> None:
        self._general = rules
        self._most_rules = quads // QUADS_PER_RULE
        self._restarts = 0
        self._about_instances = instance_relations(rules)
        self._bindings: dict[Atom, set[Row]] = {_IN_USE: set()}
        self._news: dict[Atom, set[Row]] = {}
        self._templates: list[Template] = []
        # A head that can make any property keeps all quads in one table, which each special rule
        # would scan.
        is_open = any(has_variable_property(r) for r in bridge_rules if not r.propagated)
        self._detail = Detail.CLASSES
        self._coarsen(Detail.NONE if is_open else Detail.CLASSES)

    def _coarsen(self, detail: Detail) -> None:
        """Name no more than this from now on. The schema that is known stays so."""
        self._detail = min(self._detail, detail)
        known = {template.rule: template for template in self._templates}
        self._templates = list(templates_of(self._general, self._about_instances, self._detail))
        bindings = self._bindings
        self._bindings = {_IN_USE: bindings[_IN_USE]} | {t.watch: set() for t in self._templates}
        for template in self._templates if known else ():
            old = known[template.rule]
            places = list(map(old.keys.index, template.keys))
            rows = bindings[old.watch]
            self._bindings[template.watch] = {tuple(row[p] for p in places) for row in rows}

    @property
    def replaces_terms(self) -> bool:
        """Whether equal terms replace each other, which takes a rule for each property in use.

        Any quad can then matter to any query, so a plan keeps all local rules.
        """
        return bool(self._detail) and any(
            template.passed and self._bindings[template.watch] for template in self._templates
        )

    @property
    def watches(self) -> list[Atom]:
        return list(self._bindings)

    def watch_rules(self, on_a_sample: bool = False) -> list[Rule]:
        rules = [t.watch_rule() for t in self._templates if t.keys or not self._bindings[t.watch]]
        # This one reads every quad, so that a query could leave no rule out.
        if on_a_sample or self.replaces_terms:
            body = Body((quad("?C", "?S", "?P", "?O"),))
            passing = {t.rule.regime: t.rule for t in self._templates if t.passed}
            rules += [replace(rule, head=(_IN_USE,), bodies=(body,)) for rule in passing.values()]
        return rules

    def is_worth_closing(self, sample: Sequence[Row]) -> bool:
        """False if the sample is much of the data."""
        return len(sample) <= 3 * self._most_rules

    def guess_roughly(self) -> list[Rule]:
        """Name no classes. Gives the axioms, and the rules that take the schema's lists apart."""
        self._coarsen(Detail.PROPERTIES)
        return [
            rule
            for rule in self._general
            if rule.head and not has_variable_property(rule)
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
        known, form = set(self._instances()), (self._detail, self.replaces_terms)
        for watch, rows in self._news.items():
            self._bindings[watch] |= rows
        self._news = {}
        if self.replaces_terms:
            # A class that replaces another keeps all of rdf:type in one table.
            self._coarsen(Detail.PROPERTIES)
        while self._detail and not self._can_name_all(invented):
            self._coarsen(Detail(self._detail - 1))
        if form != (self._detail, self.replaces_terms):
            return None
        return [
            t.special(dict(values)) for t, values in self._instances() if (t, values) not in known
        ]

    def _can_name_all(self, invented: Collection[Term]) -> bool:
        is_fine = self._detail == Detail.CLASSES
        most = self._most_rules if is_fine else max(self._most_rules, RULES_ANYWAY)
        instances = list(self._instances())
        examples = (template.special(dict(values)) for template, values in dict(instances).items())
        return (
            self._restarts < _MOST_RESTARTS
            and len(instances) <= most
            and not any(term in invented for _, values in instances for _, term in values)
            and not any(map(has_variable_property, examples))
        )

    def _instances(self) -> Iterator[_Instance]:
        in_use = {name for (name,) in self._bindings[_IN_USE]}
        of_equals = {t.schema[-1].relation for t in self._templates if t.passed}
        are_passed = self.replaces_terms
        for template in self._templates:
            rows = sorted(self._bindings[template.watch])
            instances = [tuple(zip(template.keys, row, strict=True)) for row in rows]
            if self._detail and (passed := template.passed):
                instances = [(*v, (passed, name)) for v in instances for name in sorted(in_use)]
            elif are_passed and template.schema[-1].relation in of_equals:
                # Of the many terms that are equal to another, few are properties.
                read = {atom.terms[2] for atom in template.rule.reads if atom.relation == QUAD}
                instances = [v for v in instances if all(t in in_use for k, t in v if k in read)]
            yield from ((template, values) for values in instances)

    def specialise(self, rule_set: RuleSet) -> RuleSet:
        """The rules for a fresh start. After too many of those, they stay general."""
        self._restarts += 1
        if self._restarts > 2 * _MOST_RESTARTS:
            self._bindings = {}
            return rule_set
        templated = {template.rule for template in self._templates}
        kept = [rule for rule in rule_set.rules if rule not in templated]
        special = [template.special(dict(values)) for template, values in self._instances()]
        helpers = (a for rule in kept if rule.local for a in rule.head if a.is_internal)
        return replace(
            rule_set,
            rules=[*kept, *special, *self.watch_rules()],
            watched=[*self.watches, *(helpers if self.replaces_terms else ()), *rule_set.watched],
        )
