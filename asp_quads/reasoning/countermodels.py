"""Decides whether a goal that the rules do not prove is really not entailed.

The chase of a system is no model of the axioms that were left out. It is chased again with Horn
axioms that imply them. If that is consistent and still lacks the goal, it is a countermodel.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from asp_quads.errors import Position
from asp_quads.formats.rdf.catalog import local_path
from asp_quads.model.atoms import QUAD, Atom, quad
from asp_quads.model.bodies import ON_TERMS, Body, Negation
from asp_quads.model.names import Names
from asp_quads.model.program import Program, rows_with
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN, OWL_REGIMES
from asp_quads.model.terms import DEFAULT, SAME_AS, TYPE, Row, Term, is_variable
from asp_quads.reasoning.freezing import can_be_overturned
from asp_quads.reasoning.obligations import Ending, Obligation
from asp_quads.semantics.owl.left_out import Fault, LeftOut, left_out, shown
from asp_quads.semantics.owl.stronger import Axioms
from asp_quads.semantics.owl.structure import NOTHING, Construct, Kind, owl, rdfs

_IMPORTS, _VERSION = owl("imports"), owl("versionIRI")
_SWRL_HEAD = "<http://www.w3.org/2003/11/swrl#head>"


Trial = Callable[[Program, bool], Ending]
"""Chases a program for the obligation. The flag says whether to go on past a safety violation."""


def unread_input(program: Program) -> str:
    """Name an import that is not loaded or a SWRL rule that is not run, if OWL would heed one."""
    semantics = program.semantics
    tables = [batch.rows for batch in program.facts if batch.relation == QUAD]
    tables.append([("", *triple) for triple in sorted(semantics.schema)])
    told = [row for rows in tables for row in rows_with(rows, 2, {_IMPORTS, _VERSION, _SWRL_HEAD})]
    loaded = [row[1] for rows in tables for row in rows_with(rows, 3, {owl("Ontology")})]
    loaded += [row[3] for row in told if row[2] == _VERSION]
    names = {name[1:-1].rstrip("#/") for name in loaded}
    for context, _, verb, object_ in told:
        if context and semantics.of(context) not in OWL_REGIMES:
            continue
        if verb == _IMPORTS and not _is_loaded(object_[1:-1], names, program):
            return f"the import {object_}, which is not loaded"
        if verb == _SWRL_HEAD and not any(rule.scope for rule in program.rules):
            return "a SWRL rule that is not given with --rules"
    return ""


def _is_loaded(iri: str, ontologies: set[str], program: Program) -> bool:
    path = local_path(iri)
    return iri.rstrip("#/") in ontologies or bool(path and os.path.abspath(path) in program.files)


def under_horn(program: Program) -> tuple[Program, str]:
    """Put owl-horn in place of each weaker OWL semantics that leaves an axiom out, and name one."""
    semantics, named = program.semantics, ""
    for regime in semantics.regimes:
        if regime in OWL_REGIMES and regime != HORN and (found := left_out(program, regime)):
            named = named or _named(found, regime, program)
            exceptions = {c: HORN if r == regime else r for c, r in semantics.exceptions.items()}
            default = HORN if semantics.default == regime else semantics.default
            semantics = replace(semantics, default=default, exceptions=exceptions)
    return replace(program, semantics=semantics), named


def axioms_in_the_way(case: Obligation, program: Program, trial: Trial) -> str:
    """Name the axioms left out under owl-horn, unless a countermodel shows that none matters."""
    found = left_out(program, HORN, _triples_of(case, program))
    faults = [fault for axiom in found for fault in axiom.faults]
    if not faults or _has_countermodel(faults, program, trial):
        return ""
    return _named(found, HORN, program)


def _named(axioms: Sequence[LeftOut], regime: str, program: Program) -> str:
    first = shown(axioms[0], Names(program.prefixes))
    others = f" and {len(axioms) - 1:,} more" if axioms[1:] else ""
    return f"what {regime} leaves out of {first}{others}"


def _triples_of(case: Obligation, program: Program) -> Iterator[Row]:
    """Yield what the obligation assumes, and an axiom that tests for each class that it wants."""

    def triples(atoms: Iterable[Atom]) -> Iterator[Row]:
        quads = (atom.terms for atom in atoms if atom.relation == QUAD)
        return (terms[1:] for terms in quads if program.semantics.of(terms[0]) == HORN)

    yield from triples((*case.assumed, *case.private))
    for _, verb, object_ in triples(case.wanted or ()):
        # No value is supposed by wanting it, so the ends of other triples do not count.
        yield (object_, rdfs("subClassOf"), NOTHING) if verb == TYPE else ("_:", verb, "_:")


def _has_countermodel(faults: Sequence[Fault], program: Program, trial: Trial) -> bool:
    if not all(map(_can_be_strengthened, faults)):
        return False
    certain = [fault.stronger for fault in faults if not fault.choice]
    choices = dict.fromkeys(fault.choice for fault in faults if fault.choice)
    is_monotone = not can_be_overturned(_anything_under_horn(program), program)
    if choices and (is_monotone or not certain):
        # The chase may have made each choice already. These checks negate, so no bounds can help.
        checked = replace(program, rules=[*program.rules, *map(_check_of, choices)])
        if trial(_with_axioms(checked, (one[0] for one in certain)), False) is Ending.UNMET:
            return True
    for axioms in _selections([fault.stronger for fault in faults]) if is_monotone else ():
        ending = trial(_with_axioms(program, axioms), True)
        if ending is not Ending.CLASH:
            return ending is Ending.UNMET
    return False


def _can_be_strengthened(fault: Fault) -> bool:
    """An axiom that a rule puts together has variables, so it cannot be written down here."""
    terms = (term for axioms in fault.stronger for triple in axioms for term in triple)
    return bool(fault.stronger) and not any(map(is_variable, terms))


def _selections(alternatives: Sequence[Sequence[Axioms]]) -> Iterator[list[Axioms]]:
    """Yield all alternatives at once, and then, for when those clash, each first and each last."""
    yield [axioms for several in alternatives for axioms in several]
    if any(several[1:] for several in alternatives):
        yield [several[0] for several in alternatives]
        yield [several[-1] for several in alternatives]


def _with_axioms(program: Program, added: Iterable[Axioms]) -> Program:
    """As schema they reach every context, wherever the rules may carry what they stand in for."""
    schema = program.semantics.schema.union(*added)
    return replace(program, semantics=replace(program.semantics, schema=schema))


def _anything_under_horn(program: Program) -> list[Atom]:
    semantics = program.semantics
    contexts = [c for c in (DEFAULT, *semantics.exceptions) if semantics.of(c) == HORN]
    if semantics.default == HORN:
        contexts.append("?g")
    return [quad(context, "?s", "?p", "?o") for context in contexts]


def _check_of(choice: Construct) -> Rule:
    """Return a constraint against a member of the choice that is in none of its parts."""
    position = Position("goal")
    verb = TYPE if choice.kind is Kind.UNION else SAME_AS

    def body(context: Term) -> Body:
        parts = tuple(Body((quad(context, "?x", verb, part),)) for part in choice.operands)
        member = quad(context, "?x", TYPE, choice.node)
        return Body((member,), (Negation(parts, position, ON_TERMS),))

    return Rule((), (body(DEFAULT), body("?g")), "choice", position)
