"""Entailment of quads, quad-graphs, rules and whole quad-systems, each by a query."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import reduce
from itertools import product
from operator import or_

from asp_quads.errors import AspQuadsError, Inconsistent, InputError, Stopped
from asp_quads.model import flow, traits
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body, Values
from asp_quads.model.equality import EQUALS, is_equality
from asp_quads.model.options import Options
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, SIMPLE
from asp_quads.model.terms import ARBITRARY, DEFAULT, Term, is_blank, is_variable
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.obligations import Obligation, of_facts
from asp_quads.reasoning.proving import Prover, Unprovable
from asp_quads.semantics.rulebook import INCLUDES


def entails(program: Program, goal: Program, options: Options, monitor: Monitor) -> bool:
    """Raises Inconsistent if the system is, and Stopped if the answer is unknown.

    A checkpoint is the answer so far to the last ASK that is needed.
    """
    if goal.queries:
        raise InputError("a goal holds quads and rules, not queries", goal.queries[0].position)
    # A rule that makes only legal triples says less than the same rule without that limit.
    own = {(rule.content(), limit) for rule in program.rules for limit in (True, rule.only_triples)}
    others = (rule for rule in goal.rules if (rule.content(), rule.only_triples) not in own)
    first, *cases = of_facts(goal.atoms(), program)
    cases += [case for rule in others for case in _cases(rule, program)]
    unknown: AspQuadsError | None = None
    for number, case in enumerate([_not_given(first, program), *cases]):
        is_last = number == len(cases) and not unknown
        prover = Prover(options, monitor if is_last else monitor.quiet())
        try:
            if not prover.decide(case, program):
                return False
        except Inconsistent:
            if number == 0:
                if case.private:
                    # This raises the clash again, in the system's own contexts.
                    prover.decide(Obligation([], None), program)
                raise
        except (Stopped, Unprovable) as reason:
            unknown = unknown or reason
    if unknown:
        raise unknown
    return True


def _not_given(case: Obligation, program: Program) -> Obligation:
    """Without the facts that hold no blank node and stand in the input as they are."""
    wanted = dict.fromkeys(case.wanted or ())
    for fact in filter(wanted.__contains__, program.atoms()):
        if not any(map(is_blank, fact.terms)):
            del wanted[fact]
    return case._replace(wanted=list(wanted))


def _cases(rule: Rule, program: Program) -> Iterator[Obligation]:
    """Each body as facts about arbitrary values, and the head that must then hold."""
    for body in rule.bodies:
        is_plain = all(isinstance(condition, Values) for condition in body.conditions)
        if not is_plain or rule.is_definition or any(atom.is_internal for atom in body.atoms):
            cause = (
                "entailment is not decided for a rule with FILTER, BIND or negation, an aggregate,"
                " or one of the paths *, +, ? and !"
            )
            raise InputError(cause, rule.position)
        arbitrary = {variable: f"{ARBITRARY}{n}>" for n, variable in enumerate(body.bound)}
        conclusions = rule.head_for(body)
        for row in body.value_rows():
            for contexts in _kinds_of_context(rule, body, row, program):
                values = arbitrary | row | contexts
                head = [atom.substitute(values) for atom in conclusions]
                assumed = [atom.substitute(values) for atom in body.atoms]
                if any(map(is_equality, (rule, *program.rules))):
                    assumed, head = _up_to_merging(assumed, head)
                yield Obligation(assumed, head if rule.head else None)


def _up_to_merging(assumed: list[Atom], head: list[Atom]) -> tuple[list[Atom], list[Atom]]:
    """A fresh value may give way, so the head asks for whatever a copy of its note now holds."""
    terms = dict.fromkeys(term for atom in head for term in atom.terms if not is_variable(term))
    notes = {term: Atom(f"#stands for {n}", (term,)) for n, term in enumerate(terms)}
    if head and head[0].relation == EQUALS:
        names = dict.fromkeys(terms, "!same")
        head = []
    else:
        names = {t: f"!:{n}" for n, t in enumerate(terms) if t.startswith(ARBITRARY)}
    used = [notes[term] for term in names]
    return [*assumed, *used], [atom.substitute(names) for atom in (*head, *used)]


def _kinds_of_context(
    rule: Rule, body: Body, given: Collection[Term], program: Program
) -> Iterator[dict[Term, Term]]:
    """Values for the variables that can name a context. A fresh one has the default regime.

    Without negation, what holds there holds under every regime that includes that one.
    """
    semantics = program.semantics
    is_monotone = all(map(traits.is_monotone, program.rules))
    others = [
        context
        for context, regime in semantics.exceptions.items()
        if context != DEFAULT and regime != semantics.default
        if not (is_monotone and _includes(regime, semantics.default))
    ]
    variables = [v for v in _graph_names(rule, body, program) if v not in given] if others else []
    for contexts in product([None, *others], repeat=len(variables)):
        yield {v: context for v, context in zip(variables, contexts, strict=True) if context}


def _includes(regime: str, other: str) -> bool:
    """Under owl-horn some conclusions of owl-rl are void, such as those about annotations."""
    return other == SIMPLE or (regime != HORN and other in INCLUDES.get(regime, ()))


def _graph_names(rule: Rule, body: Body, program: Program) -> list[Term]:
    """The variables of the body that name a context, in the rule or where their values go."""
    assumed = replace(rule, head=body.atoms, bodies=())
    rules = [assumed, *program.rules]
    slots = [flow.Slot(assumed, variable) for variable in body.bound]
    held = flow.arrivals(rules, flow.pattern_links(rules, program.semantics), slots)
    bits = reduce(or_, (held.get(flow.Slot(r, a.context), 0) for r in rules for a in r.head), 0)
    in_head = {atom.context for atom in rule.head}
    return [v for bit, v in enumerate(body.bound) if bits >> bit & 1 or v in in_head]
