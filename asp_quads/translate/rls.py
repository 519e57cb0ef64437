"""Writes the rule language of Nemo."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

from asp_quads.errors import Position
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import NEMO, Aggregation, Bind, Body, Filter, Negation
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Row, Term
from asp_quads.nemo.formulas import from_expression
from asp_quads.translate import common
from asp_quads.translate.common import VariableNames, cannot_say
from asp_quads.translate.rls_nulls import Nulls
from asp_quads.translate.rls_terms import RlsWriter


def write(program: Program) -> str:
    writer = RlsWriter(program, common.all_atoms(program))
    lines = [f"{writer.atom(fact, place, {})} .\n" for fact, place in common.unique_facts(program)]
    lines += _Rules(program, writer).lines()
    return writer.preamble() + "".join(lines)


def write_facts(facts: Mapping[str, Iterable[Row]], program: Program) -> list[str]:
    writer, place = RlsWriter(program, ()), Position("the chase")
    atoms = (Atom(relation, row) for relation, rows in facts.items() for row in rows)
    lines = [f"{writer.atom(atom, place, {})} .\n" for atom in atoms]
    return [writer.preamble(), *lines]


def _aggregation(rule: Rule) -> Aggregation | None:
    return next(
        (c for c in rule.conditions if isinstance(c, Aggregation) and c.language == NEMO), None
    )


def _computes(rule: Rule) -> bool:
    return any(
        isinstance(c, Filter | Bind) and c.expression.language == NEMO for c in rule.conditions
    )


class _Rules:
    def __init__(self, program: Program, writer: RlsWriter) -> None:
        self._rules = program.rules
        self._writer = writer
        self._nulls = Nulls(program)
        aggregated = {found.source.relation for found in map(_aggregation, self._rules) if found}
        self._definitions = {
            rule.head[0].relation: rule
            for rule in self._rules
            if rule.is_definition and rule.head[0].relation in aggregated
        }
        """Each is written as the body of the rule that aggregates it."""

    def lines(self) -> Iterator[str]:
        for rule in self._rules:
            if aggregation := _aggregation(rule):
                yield self._aggregating(rule, aggregation)
            elif rule.is_definition and rule.head[0].relation in self._definitions:
                continue
            elif _computes(rule):
                yield self._line(rule, rule.head, rule.bodies[0], _variable_names())
            else:
                for body, head in self._writer.cases(rule):
                    yield self._line(rule, head, body, _variable_names())

    def _aggregating(self, rule: Rule, aggregation: Aggregation) -> str:
        """The aggregate, and what is computed from it, are written in place of their variables."""
        variables, (function,) = _variable_names(), aggregation.functions
        assert function.argument
        others = [v for v in aggregation.source.terms if v not in aggregation.keys]
        body = self._definitions[aggregation.source.relation].bodies[0]
        arguments = [variables[v] for v in dict.fromkeys((function.argument, *others))]
        variables[aggregation.results[0]] = f"#{function.name.lower()}({', '.join(arguments)})"
        for bind in rule.bodies[0].conditions:
            if isinstance(bind, Bind):
                formula = from_expression(bind.expression)
                variables[bind.variable] = self._writer.formula(formula, variables)
        return self._line(rule, rule.head, body, variables)

    def _line(
        self, rule: Rule, head: Sequence[Atom], body: Body, variables: dict[Term, str]
    ) -> str:
        conclusion = self._writer.atoms(head, rule.position, variables)
        literals = [self._writer.atom(atom, rule.position, variables) for atom in body.atoms]
        literals += self._expressions(body, variables)
        for negation in body.negations:
            excluded = self._nulls.to_exclude(rule, body, negation)
            literals += [f"NOT(isNull({variables[variable]}))" for variable in excluded]
            literals += self._denied(negation, variables)
        if not head and not literals:
            raise cannot_say("rls", "a constraint with an empty body", rule.position)
        text = f"{conclusion} :- {', '.join(literals)}" if literals else conclusion
        return f"\n{common.name_comment('%', rule)}{text.strip()} .\n"

    def _expressions(self, body: Body, variables: dict[Term, str]) -> Iterator[str]:
        for condition in body.conditions:
            if isinstance(condition, Filter):
                yield self._writer.test(from_expression(condition.expression), variables)
            elif isinstance(condition, Bind):
                text = self._writer.formula(from_expression(condition.expression), variables)
                yield f"{variables[condition.variable]} = {text}"

    def _denied(self, negation: Negation, variables: dict[Term, str]) -> Iterator[str]:
        for body in negation.bodies:
            if len(body.atoms) != 1 or (body.conditions and negation.language != NEMO):
                hint = "let another rule derive one pattern from it, and negate that"
                what = "the negation of more than one pattern"
                raise cannot_say("rls", what, negation.position, hint)
            yield "~" + self._writer.atom(body.atoms[0], negation.position, variables)
            yield from self._expressions(body, variables)


def _variable_names() -> VariableNames:
    return VariableNames(lambda variable, stem: variable[0] + stem)
