"""Keeps what a goal brings out of the sight of the system's rules.

To ask about a class expression, or about a name that the system lacks, the local semantics must be
told of it. That happens in a private copy of the context, which no rule of the system can read.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from urllib.parse import quote, unquote

from asp_quads.errors import Position
from asp_quads.model.atoms import DISTINCT, IN_REGIME, QUAD, Atom, quad
from asp_quads.model.bodies import Body, Negation
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, RESERVED, Term, is_variable

_PRIVATE = f"<{RESERVED}copy-of:"


def _private(context: Term) -> Term:
    return f"{_PRIVATE}{quote(context)}>"


def _is_private(fact: Atom) -> bool:
    return fact.relation == QUAD and fact.context.startswith(_PRIVATE)


def made_private(atom: Atom, contexts: Collection[Term]) -> Atom:
    """Move a quad of one of these contexts into its private copy."""
    return quad(_private(atom.context), *atom.terms[1:]) if atom.context in contexts else atom


def made_public(fact: Atom) -> Atom:
    """Move a quad of a private copy back into the context that it was copied from."""
    if not _is_private(fact):
        return fact
    return quad(unquote(fact.context[len(_PRIVATE) : -1]), *fact.terms[1:])


def is_private_copying(rule: Rule | None) -> bool:
    return rule is not None and not rule.local and any(map(_is_private, rule.head))


def is_read(context: Term, rules: Iterable[Rule]) -> bool:
    """Tell whether a pattern of one of the rules can match in the context."""
    graphs = {graph for rule in rules for graph in _graphs_of(rule.reads)}
    return context in graphs or (context != DEFAULT and any(map(is_variable, graphs)))


def with_private_copies(program: Program, contexts: Collection[Term]) -> Program:
    if not contexts:
        return program
    copies = {context: _private(context) for context in sorted(contexts)}
    rules = [_rule_without(rule, copies.values()) for rule in program.rules]
    for context, copy in copies.items():
        head, body = (quad(graph, "?s", "?p", "?o") for graph in (copy, context))
        rules.append(Rule((head,), (Body((body,)),), "goal", Position("goal")))
    semantics = program.semantics
    regimes = {copy: semantics.of(context) for context, copy in copies.items()}
    semantics = replace(semantics, exceptions={**semantics.exceptions, **regimes})
    return replace(program, rules=rules, semantics=semantics)


def _graphs_of(atoms: Iterable[Atom]) -> Iterable[Term]:
    return {atom.terms[0]: None for atom in atoms if atom.relation.startswith((QUAD, IN_REGIME))}


def _rule_without(rule: Rule, copies: Collection[Term]) -> Rule:
    """Return the rule with graph variables that range over none of the copies."""
    if not any(map(is_variable, _graphs_of(rule.reads))):
        return rule
    bodies = tuple(_body_without(body, copies) for body in rule.bodies)
    return replace(rule, bodies=bodies, identity=rule.content() if rule.existentials else "")


def _body_without(body: Body, copies: Collection[Term]) -> Body:
    graphs = filter(is_variable, _graphs_of(body.atoms))
    tests = (Atom(DISTINCT, (graph, copy)) for graph in graphs for copy in copies)
    conditions = (
        replace(one, bodies=tuple(_body_without(inner, copies) for inner in one.bodies))
        if isinstance(one, Negation)
        else one
        for one in body.conditions
    )
    return Body((*body.atoms, *tests), tuple(conditions))
