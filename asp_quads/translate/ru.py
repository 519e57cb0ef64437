"""Writes bridge rules in SPARQL Update syntax: the paper's translation nu."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from itertools import groupby

from asp_quads.errors import Position
from asp_quads.formats.sparql.expressions import OWN_FUNCTION
from asp_quads.model.atoms import INSTANCE, QUAD, Atom, variables_of
from asp_quads.model.bodies import (
    NEMO,
    Aggregation,
    Bind,
    Body,
    Expression,
    Filter,
    Negation,
    Values,
)
from asp_quads.model.equality import is_equality
from asp_quads.model.names import Names
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.padding import padded
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.terms import (
    DEFAULT,
    RDFS,
    TYPE,
    Term,
    absolute,
    is_bare_name,
    is_existential,
    is_variable,
)
from asp_quads.translate import common
from asp_quads.translate.common import VariableNames, cannot_say

_NO_PREDICATE = {'"': "a literal", "_": "a blank node", "!": "an existential variable"}
_VARIABLE_OR_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"|<[^<>\s]*>|\?v([0-9]+)')


def write(program: Program) -> str:
    names = Names(program.prefixes)
    swapped = {
        atom.relation: None
        for atom in common.all_atoms(program)
        if len(atom.terms) == 2 and atom.terms[1][0] in _NO_PREDICATE
    }
    operations = []
    data = [
        line
        for position, facts in groupby(common.unique_facts(program), lambda pair: pair[1])
        for line in _Operation(names, swapped, position, "").quads(fact for fact, _ in facts)
    ]
    if data:
        operations.append("INSERT DATA {\n" + "".join(f"  {line}\n" for line in data) + "}")
    _refuse_what_sparql_lacks(program)
    rules = [rule for rule in program.rules if not rule.is_definition]
    for number, rule in enumerate([*rules, *_swapping_rules(swapped)], 1):
        operations.append(_Operation(names, swapped, rule.position, f"_{number}").rule(rule))
    prefixes = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in sorted(names.used.items()))
    return prefixes + "\n" * bool(prefixes) + " ;\n\n".join(operations) + "\n" * bool(operations)


def _refuse_what_sparql_lacks(program: Program) -> None:
    common.refuse_turns("ru", program.rules)
    for rule in program.rules:
        if rule.scope and not rule.is_definition:
            _refuse_what_only_local_rules_have(rule)
        if is_equality(rule):
            raise cannot_say("ru", "an equality rule", rule.position)
        for condition in rule.conditions:
            if isinstance(condition, Filter | Bind) and condition.expression.language == NEMO:
                raise cannot_say("ru", "an expression of Nemo's", condition.expression.position)
            if isinstance(condition, Aggregation) and condition.language == NEMO:
                raise cannot_say("ru", "an aggregate of Nemo's", condition.position)
    for rule in NodeFlow(program.rules, program.semantics).inspecting_rules:
        raise cannot_say("ru", "a negation that tests an invented node", rule.position)


def _refuse_what_only_local_rules_have(rule: Rule) -> None:
    atoms = (atom for top in rule.bodies for body in top.nested() for atom in body.atoms)
    if any(atom.is_internal and not atom.relation.startswith(INSTANCE) for atom in atoms):
        raise common.needs_definitions("ru", rule)
    for expression in (c.expression for c in rule.conditions if isinstance(c, Filter | Bind)):
        if expression.salt:
            raise cannot_say("ru", "BNODE, UUID or STRUUID", expression.position, "lp can")
        if OWN_FUNCTION in expression.text:
            raise cannot_say("ru", "a built-in that SPARQL lacks", expression.position, "lp can")


def _swapping_rules(relations: Iterable[str]) -> Iterator[Rule]:
    """Keep the swapped form of each relation in step with the paper's."""
    for relation in relations:
        forms = [
            padded(Atom(relation, ("?first", "?second")), swapped) for swapped in (False, True)
        ]
        for head, body in (forms, forms[::-1]):
            yield Rule((head,), (Body((body,)),), "swap-padding", Position("padding"))


class _Operation:
    def __init__(
        self, names: Names, swapped: Collection[str], position: Position, label_suffix: str
    ) -> None:
        self._names = names
        self._swapped = swapped
        self._position = position
        self._base = ""
        self._variables = VariableNames(
            lambda v, stem: f"_:{stem}{label_suffix}" if is_existential(v) else "?" + stem
        )

    def rule(self, rule: Rule) -> str:
        if rule.text:
            return common.name_comment("#", rule) + rule.text
        where = self._union(rule.bodies, 1)
        head = "".join(f"  {line}\n" for line in self.quads(rule.head))
        return f"{self._base}{common.name_comment('#', rule)}INSERT {{\n{head}}} WHERE {where}"

    def quads(self, atoms: Iterable[Atom]) -> list[str]:
        lines = []
        for context, quads in groupby(map(self._as_quad, atoms), lambda atom: atom.context):
            triples = [
                f"{self._term(s)} {self._verb(p)} {self._term(o)} ." for _, (_, s, p, o) in quads
            ]
            if context == DEFAULT:
                lines += triples
            else:
                lines += [f"GRAPH {self._term(context)} {{", *(f"  {t}" for t in triples), "}"]
        return lines

    def _verb(self, term: Term) -> str:
        if term == INSTANCE:
            return f"a/{self._term(f'<{RDFS}subClassOf>')}*"
        return "a" if term == TYPE else self._term(term)

    def _as_quad(self, atom: Atom) -> Atom:
        if atom.relation.startswith(INSTANCE):
            return Atom(QUAD, (*atom.terms[:2], INSTANCE, atom.terms[2]))
        quad = padded(atom, atom.relation in self._swapped)
        if quad.relation != QUAD:
            what = (
                f"the relation {atom.relation} of arity {len(atom.terms)}: a quad has three places"
            )
            raise cannot_say("ru", what, self._position)
        for role, term in (("graph name", quad.terms[0]), ("predicate", quad.terms[2])):
            if kind := _NO_PREDICATE.get(term[0]):
                raise cannot_say("ru", f"{kind} as a {role}", self._position)
        return quad

    def _term(self, term: Term) -> str:
        if is_variable(term):
            return self._variables[term]
        return self._names.compact(absolute(term) if is_bare_name(term) else term)

    def _union(self, bodies: Iterable[Body], depth: int) -> str:
        indent = "  " * depth
        groups = [
            "{\n"
            + "".join(f"{indent}{line}\n" for line in self._body(body, depth))
            + indent[2:]
            + "}"
            for body in bodies
        ]
        return groups[0] if len(groups) == 1 else f"{{ {' UNION '.join(groups)} }}"

    def _body(self, body: Body, depth: int) -> list[str]:
        lines = self.quads(body.atoms)
        bound = set(variables_of(body.atoms))
        for condition in sorted(body.conditions, key=lambda c: not isinstance(c, Values)):
            if isinstance(condition, Values):
                rows = " ".join(f"({' '.join(map(self._term, row))})" for row in condition.rows)
                lines.append(
                    f"VALUES ({' '.join(map(self._term, condition.variables))}) {{ {rows} }}"
                )
                bound.update(condition.variables)
            elif isinstance(condition, Negation):
                lines.append(f"FILTER NOT EXISTS {self._union(condition.bodies, depth + 1)}")
            elif isinstance(condition, Filter):
                lines.append(f"FILTER({self._expression(condition.expression)})")
            elif isinstance(condition, Bind):
                value, target = (
                    self._expression(condition.expression),
                    self._term(condition.variable),
                )
                is_join = condition.variable in bound
                lines.append(
                    f"FILTER(sameTerm({value}, {target}))"
                    if is_join
                    else f"BIND({value} AS {target})"
                )
                bound.add(condition.variable)
        return lines

    def _expression(self, expression: Expression) -> str:
        if re.search(r"(?i)\b[IU]RI\(", expression.text):
            self._base = f"BASE <{expression.base}>\n"
        return _VARIABLE_OR_TEXT.sub(
            lambda found: self._term(expression.variables[int(found[1])]) if found[1] else found[0],
            expression.text,
        )
