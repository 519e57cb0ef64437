"""Takes local rules apart into what they ask of the schema and what they do with instances."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

from asp_quads.model.atoms import QUAD, TESTS, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import TYPE, Row, Term, is_variable


class Detail(IntEnum):
    """What a special rule names. With none, the rules that have no schema are still left out."""

    NONE = 0
    PROPERTIES = 1
    CLASSES = 2


class Template(NamedTuple):
    rule: Rule
    schema: tuple[Atom, ...]
    keys: Row
    """The variables of the schema atoms that a special rule replaces."""
    watch: Atom
    """Holds the values of the keys."""
    passed: Term | None
    """A property that goes from body to head, whatever the schema says of it."""

    def watch_rule(self) -> Rule:
        return replace(self.rule, head=(self.watch,), bodies=(Body(self.schema),))

    def special(self, values: Mapping[Term, Term]) -> Rule:
        head = tuple(atom.substitute(values) for atom in self.rule.head)
        return replace(self.rule, head=head, bodies=(self.rule.bodies[0].substitute(values),))


def has_variable_property(rule: Rule) -> bool:
    return any(atom.relation == QUAD and is_variable(atom.terms[2]) for atom in rule.head)


def _open_places(atom: Atom, detail: Detail = Detail.CLASSES) -> list[Term]:
    """The variables that stand for a property or a class."""
    if atom.relation != QUAD:
        return []
    places = atom.terms[2 : 2 + detail] if atom.terms[2] == TYPE or not detail else atom.terms[2:3]
    return list(filter(is_variable, places))


def _is_schema(atom: Atom, about_instances: Collection[str]) -> bool:
    return not _open_places(atom) and atom.relation not in about_instances


def instance_relations(rules: Sequence[Rule]) -> set[str]:
    """The helper relations that can grow with the data."""
    found: set[str] = set()
    size = -1
    while size < len(found):
        size = len(found)
        for rule in rules:
            if not all(_is_schema(atom, found) for atom in rule.reads):
                found.update(atom.relation for atom in rule.head if atom.is_internal)
    return found


def templates_of(
    rules: Sequence[Rule], about_instances: Collection[str], detail: Detail
) -> Iterator[Template]:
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
            written = (v for atom in rule.head for v in _open_places(atom, Detail.PROPERTIES))
            passed = next((variable for variable in written if variable not in bound), None)
            yield Template(rule, tuple(schema), keys, Atom(f"#schema {number}", keys), passed)
