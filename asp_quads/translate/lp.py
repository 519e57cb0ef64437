"""Writes a program for stock clingo whose one model is the Skolem chase."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from asp_quads.asp.readable import ReadableTerms, relation_atom
from asp_quads.asp.statements import rule
from asp_quads.chase.joins import Derivation
from asp_quads.errors import printable
from asp_quads.model.atoms import DISTINCT, KNOWN, LITERAL, NAMED, QUAD, RESOURCE, Atom
from asp_quads.model.bodies import Body, Negation
from asp_quads.model.clauses import EQUAL, INVENT
from asp_quads.model.equality import is_equality
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.options import Options, Requirements
from asp_quads.model.program import Program, terms_of
from asp_quads.model.terms import UNBOUND, Term, is_blank, is_literal, is_variable
from asp_quads.reasoning.run import Run
from asp_quads.translate.common import (
    VariableNames,
    cannot_say,
    capitalised,
    refuse_turns,
    unique_facts,
)

_HEADER = """\
% A quad-system as a logic program. Its one model is the Skolem chase; it has none if the system
% is inconsistent. The certain answers to a query are its matches that hold no invented node.
%
%   quad(Context, Subject, Predicate, Object)     fact(Relation, (Term, ...))
%   iri(Text)   lit(Spelling, Datatype, Language)   bnode(Label)   default
%   invented(node(Rule, Variable, (FrontierValue, ...)))
"""
_TESTS = {
    DISTINCT: "{} != {}",
    EQUAL: "{} = {}",
    KNOWN: "known({})",
    LITERAL: "literal({})",
    NAMED: "named({})",
    RESOURCE: "not literal({})",
}
_SHOWN_LEVELS = 4


def write(program: Program) -> str:
    for equality in filter(is_equality, program.rules):
        raise cannot_say("lp", "an equality rule", equality.position)
    for seeing in NodeFlow(program.rules, program.semantics).inspecting_rules:
        raise cannot_say("lp", "a condition that tests an invented node", seeing.position)
    refuse_turns("lp", program.rules)
    run = _ended_run(program)
    refuse_turns("lp", run.program.rules)
    return _Writer(run).text()


def _ended_run(program: Program) -> Run:
    """The finished Skolem chase. Raises SafetyViolation if it is not proved to end."""
    requirements = Requirements(keeps_general=True)
    # clingo grounds a rule before it knows what is negated, so negation cannot be what ends it.
    rules = [
        replace(old, bodies=tuple(map(_without_negation, old.bodies))) for old in program.rules
    ]
    run = Run(replace(program, rules=rules), Options("skolem", partial=True), requirements).start()
    if run.externals.runaway:
        raise run.externals.runaway
    if run.stop:
        from asp_quads.classify.classifier import classify

        if not classify(replace(program, facts=())).rules.skolem_terminates:
            refusal = "cannot translate to lp: the Skolem chase is not proved to end on this data"
            run.stop.cause, run.stop.hint = f"{refusal}.\n{run.stop.cause}", ""
            raise run.stop
    if run.stop or any(old.stratified for old in program.rules):
        run = Run(program, Options("skolem", "none", partial=True), requirements).start()
    if run.stop:
        raise run.stop
    return run


def _without_negation(body: Body) -> Body:
    return Body(body.atoms, tuple(c for c in body.conditions if not isinstance(c, Negation)))


class _Writer:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._terms = ReadableTerms()
        self._derivations = [d for d in run.engine.derivations() if not d.head.table.is_view]
        self._derivations += run.engine.anti_joins()
        entries = (e for d in self._derivations for e in (*d.join.entries, *d.join.absent))
        self._helpers = {entry.table: None for entry in entries if entry.atom.is_internal}

    def text(self) -> str:
        facts = (f"{self._atom(fact, {})}." for fact, _ in unique_facts(self._run.program))
        sections = {
            "The data": list(facts),
            "The rules": list(self._rules()),
            "Tables for VALUES, functions, aggregates and datatypes, for this data": list(
                self._tables()
            ),
            "What to show": self._shows(),
        }
        blocks = (
            f"\n% --- {title}\n" + "\n".join(lines) + "\n"
            for title, lines in sections.items()
            if lines
        )
        return _HEADER + "".join(blocks)

    def _rules(self) -> Iterator[str]:
        """The clauses of each rule under its name. A helper comes just before what it serves."""
        helpers: list[str] = []
        last_label = ""
        for derivation in self._derivations:
            if derivation.rule:
                if derivation.rule.label != last_label:
                    last_label = derivation.rule.label
                    yield f"\n% {printable(last_label)}"
                yield from (*helpers, self._clause(derivation))
                helpers = []
            elif derivation.head.table in self._helpers:
                helpers.append(self._clause(derivation))
        if helpers:
            yield from ("\n% More helpers: what is asked and not denied is allowed.", *helpers)

    def _clause(self, derivation: Derivation) -> str:
        variables = VariableNames(capitalised)
        body = [self._atom(entry.atom, variables) for entry in derivation.join.entries]
        for test in derivation.join.tests:
            if test.relation == INVENT:
                node, number, index, *vector = test.terms
                values = "".join(self._term(term, variables) + "," for term in vector)
                body.append(f"{variables[node]} = invented(node({number},{index},({values})))")
            else:
                body.append(
                    _TESTS[test.relation].format(*(self._term(t, variables) for t in test[1]))
                )
        body += [f"not {self._atom(entry.atom, variables)}" for entry in derivation.join.absent]
        separated = [f"\n    {literal}" for literal in body]
        if derivation.rule and not derivation.rule.head:
            return f":-{','.join(separated) or ' #true'}."
        return rule(self._atom(derivation.head.atom, variables), separated).replace(" \n", "\n")

    def _tables(self) -> Iterator[str]:
        engine = self._run.engine
        derived = {
            d.head.table
            for d in self._derivations
            if d.rule is None or d.rule.name != "new-context"
        }
        for table in self._helpers:
            if table not in derived:
                yield f"#defined {self._name(table.relation)}/{table.arity}."
                for row in sorted(engine.database.reader(table)()):
                    if not any(term in engine.symbols.births for term in row):
                        yield f"{self._atom(Atom(table.relation, row), {})}."
        used = {test.relation for d in self._derivations for test in d.join.tests}
        terms = sorted({*engine.symbols.codes, *terms_of(self._run.program.facts)})
        if KNOWN in used:
            yield from (f"known({self._term(term, {})})." for term in terms)
        if NAMED in used:
            yield from (f"named({self._term(term, {})})." for term in terms if not is_blank(term))
        if used & {LITERAL, RESOURCE}:
            yield "#defined literal/1."
            yield from (f"literal({self._term(term, {})})." for term in terms if is_literal(term))

    def _shows(self) -> list[str]:
        lines = ["#defined quad/4.", "#defined fact/2."]
        priorities = self._run.engine.plan.schedule.priorities.values()
        if self._run.engine.levels < _SHOWN_LEVELS and all(
            priority.rank < _SHOWN_LEVELS or self._run.engine.levels for priority in priorities
        ):
            return [*lines, "#show quad/4.", "#show fact/2."]
        arities = {
            len(a.terms) for r in self._run.program.rules for a in r.head if a.relation != QUAD
        }
        arities |= {
            len(b.rows[0]) for b in self._run.program.facts if b.rows and b.relation != QUAD
        }
        lines += [
            "% Deep invented nodes are too long to print, so atoms that hold one are hidden.",
            "#show.",
        ]
        for template, arity in [("quad({})", 4), *(("fact(R,({}))", n) for n in sorted(arities))]:
            names = [f"X{place}" for place in range(arity)]
            atom = template.format(",".join(names) + "," * (arity == 1))
            tests = "".join(f", not is_invented({name})" for name in names)
            lines += [f"is_invented({x}) :- {atom}, {x} = invented(N)." for x in names]
            lines.append(f"#show {atom} : {atom}{tests}.")
        return lines

    def _name(self, relation: str) -> str:
        return "helper_" + re.sub(r"\W", "_", relation[1:])

    def _term(self, term: Term, variables: dict[Term, str]) -> str:
        if term == UNBOUND:
            return "unbound"
        return variables[term] if is_variable(term) else self._terms[term]

    def _atom(self, atom: Atom, variables: dict[Term, str]) -> str:
        terms = [self._term(term, variables) for term in atom.terms]
        if atom.is_internal:
            return f"{self._name(atom.relation)}({','.join(terms)})"
        return relation_atom(atom.relation, terms)
