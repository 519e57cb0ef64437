"""The rules that are classified: plain existential rules, local ones included.

Conditions have no place in the definitions, so there are two versions. The `upper` rules drop
them and derive at least what the real rules do: they can prove that a chase ends. The `lower`
rules are those that have none: they can prove that it does not.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from asp_quads.model.atoms import DEFINED, DISTINCT, QUAD, TESTS, Atom, quad, variables_of
from asp_quads.model.bodies import Aggregation, Body
from asp_quads.model.flow import Slot
from asp_quads.model.names import Names
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.program import Program
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import SIMPLE
from asp_quads.model.terms import DEFAULT, OWL, Term, is_literal, is_variable
from asp_quads.model.traits import traits_of

ANY_VALUE = "#any value"
"""Holds every term but an invented node. It binds what a dropped condition bound.

A relation whose name goes on from this one also holds the nodes that such a condition passes on.
"""

_NO_EXCEPTION = "#no exception"
"""A test that the context has the default regime. Like a condition, it is dropped."""


class Witness(NamedTuple):
    """Why a class fails."""

    message: str
    steps: Sequence[str] = ()
    """The cycle of places or of rules, or the chain of invented nodes."""
    rules: Sequence[Rule] = ()


Findings = dict[str, Witness | bool]
"""For each class that was decided: True, or else the witness against it."""


class Subject:
    def __init__(self, program: Program) -> None:
        self.names = Names(program.prefixes)
        self.bridge_rules = program.rules
        self.cycles: Sequence[Sequence[Slot]] = ()
        """Those that the check of MSA found or suspected. Later checks look there first."""
        every = [*program.rules, *_local_rules(program)]
        nodes = NodeFlow(program.rules, program.semantics)
        self.with_constraints: list[Rule] = []
        self.lower: list[Rule] = []
        self.unreliable: set[Rule] = set()
        """The upper rules whose head may not hold, or not yet, where their body does."""
        may_take_turns = any(rule.order and rule.stratified for rule in every)
        has_only_triples = all(r.only_triples or not _may_be_no_triple(r, True) for r in every)
        for number, rule in enumerate(every):
            relaxed, *passing = _relaxed(rule, number, nodes)
            self.with_constraints += [relaxed, *passing]
            if rule.head and _is_exact(rule, relaxed):
                self.lower.append(relaxed)
            may_drop = rule.only_triples and _may_be_no_triple(rule, has_only_triples)
            if may_drop or (rule.order and may_take_turns):
                self.unreliable.add(relaxed)
        self.upper = [rule for rule in self.with_constraints if rule.head]

    def lower_bounds(self) -> list[list[Rule]]:
        """Sets of rules to look for a cycle in, before the upper ones.

        On critical data OWL's equality makes every term equal to every other, which takes long.
        The rules without OWL's vocabulary often have a cycle of their own.
        """
        light = [
            rule
            for rule in self.lower
            if not (
                rule.local and any(OWL in t for a in (*rule.head, *rule.reads) for t in a.terms)
            )
        ]
        return [light] * (len(light) < len(self.lower)) + [self.lower] * (not self.is_exact)

    @property
    def is_exact(self) -> bool:
        return len(self.lower) == len(self.upper)


def _relaxed(rule: Rule, number: int, nodes: NodeFlow) -> list[Rule]:
    """Return the rule without its conditions, and then rules for the nodes that those pass on."""
    bodies, passing = [], []
    for body in rule.bodies:
        atoms = [atom for atom in body.atoms if atom.relation not in (*TESTS, _NO_EXCEPTION)]
        passed: list[tuple[Term, Term]] = []
        for condition in body.conditions:
            traits = traits_of(condition, body)
            if isinstance(condition, Aggregation) and traits.admits_nodes:
                atoms.append(condition.source)
            passed += (pair for pair in traits.passes if nodes.may_hold_node(rule, pair[0]))
        joined = tuple(dict.fromkeys(atoms))
        bound = set(variables_of(joined))
        holders = {target: f"{ANY_VALUE} {number} {target}" for _, target in passed}
        for source, target in passed:
            origin = joined if source in bound else (Atom(holders.get(source, ""), (source,)),)
            if target not in bound and (source in bound or source in holders):
                head = (Atom(holders[target], (source,)),)
                passing.append(Rule(head, (Body(origin),), rule.name, rule.position))
        free = (Atom(holders.get(v, ANY_VALUE), (v,)) for v in rule.frontier if v not in bound)
        bodies.append(Body((*joined, *free)))
    if tuple(bodies) == rule.bodies and not (rule.takes_turns or rule.only_triples):
        return [rule]
    return [replace(rule, bodies=tuple(bodies), takes_turns=False, only_triples=False), *passing]


def is_open_value(atom: Atom) -> bool:
    """Tell whether the atom only stands for what a dropped condition bound."""
    return atom.relation.startswith(ANY_VALUE)


def _may_be_no_triple(rule: Rule, reads_only_triples: bool) -> bool:
    """Tell whether a conclusion may have a literal as subject, or no IRI as predicate."""
    for body, atom in product(rule.bodies, rule.head):
        read = [one.terms for one in body.atoms if one.relation == QUAD and reads_only_triples]
        for place in (1, 2) if atom.relation == QUAD else ():
            term = atom.terms[place]
            is_open = term in rule.frontier or (place == 2 and is_variable(term))
            if is_literal(term) or (is_open and all(one[place] != term for one in read)):
                return True
    return False


def _is_exact(rule: Rule, relaxed: Rule) -> bool:
    # In a local rule, an inequality only skips conclusions that are there already.
    atoms = [atom for version in (rule, relaxed) for body in version.bodies for atom in body.atoms]
    harmless = DISTINCT if rule.local else DEFINED
    is_plain = all(a.relation.startswith(harmless) for a in (*atoms, *rule.head) if a.is_internal)
    # An invented node is no predicate, so such a rule does not conclude all that it says.
    may_drop = rule.only_triples and any(is_variable(atom.terms[2]) for atom in rule.head)
    return is_plain and not rule.conditions and not may_drop


def _local_rules(program: Program) -> Iterator[Rule]:
    """A copy of its regime for each context that the rules name, as in the paper."""
    semantics = program.semantics
    creating = [r for r in program.rules if any(is_variable(atom.context) for atom in r.head)]
    if semantics.schema and not all(rule.scope for rule in creating):
        # To the other contexts it is data like any. The open variables stand for all its triples.
        triple = "?S", "?P", "?O"
        body = Body((quad("?C", "?:s", "?:p", "?:o"), *(Atom(ANY_VALUE, (v,)) for v in triple)))
        yield Rule((quad("?C", *triple),), (body,), "schema", creating[0].position, True)
    if not semantics.regimes:
        return
    from asp_quads.semantics.rulebook import rules_of
    from asp_quads.semantics.vocabulary import CONTEXT

    quads = [a for rule in program.rules for a in (*rule.head, *rule.reads) if a.relation == QUAD]
    contexts = {
        DEFAULT,
        *semantics.exceptions,
        *(a.context for a in quads if not is_variable(a.context)),
    }
    if creating:
        contexts.add("?C")
    for context in sorted(contexts):
        regime = semantics.of(context)
        for rule in rules_of(regime) if regime != SIMPLE else ():
            atoms = [_placed(a, context) for a in rule.bodies[0].atoms if a.relation != CONTEXT]
            if is_variable(context) and not any(context in atom.terms for atom in atoms):
                # A context that a rule creates is there once it holds a quad.
                atoms.append(quad(context, "?:s", "?:p", "?:o"))
            if is_variable(context) and semantics.exceptions:
                atoms.append(Atom(_NO_EXCEPTION, (context,)))
            head = tuple(_placed(atom, context) for atom in rule.head)
            yield replace(rule, head=head, bodies=(Body(tuple(atoms), rule.bodies[0].conditions),))


def _placed(atom: Atom, context: Term) -> Atom:
    """The atom in one context. Each context has helper relations of its own."""
    is_helper = atom.is_internal and atom.terms[0] == "?C"
    relation = f"{atom.relation} of {context}" if is_helper else atom.relation
    return Atom(relation, atom.terms).substitute({"?C": context})
