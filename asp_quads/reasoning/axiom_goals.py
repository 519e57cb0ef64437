"""Turns the axioms of a goal under owl-horn into obligations that add no term to the system."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from asp_quads.errors import InputError
from asp_quads.model import datatypes
from asp_quads.model.atoms import QUAD, Atom, quad
from asp_quads.model.equality import may_clash
from asp_quads.model.names import Names
from asp_quads.model.program import Batch, Program, contexts_of, rows_with, terms_of
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import (
    ARBITRARY,
    DEFAULT,
    TYPE,
    Row,
    Term,
    is_blank,
    is_literal,
    is_variable,
    literal_parts,
)
from asp_quads.reasoning.goal_contexts import is_read
from asp_quads.reasoning.obligations import Obligation
from asp_quads.semantics.declarations import Declarations
from asp_quads.semantics.owl.claims import FRESH_NAME, Claim
from asp_quads.semantics.owl.goals import Goal
from asp_quads.semantics.owl.structure import PART_OF_GOAL, THING, owl
from asp_quads.semantics.vocabulary import is_reserved


def obligations_in(context: Term, triples: Sequence[Row], program: Program) -> list[Obligation]:
    """Return one for the assertions among a goal's triples, and then those for its axioms."""
    stated = Batch(QUAD, [(context, *triple) for triple in triples])
    try:
        goal = Goal(triples, context, Declarations(program.semantics, [*program.facts, stated]))
    except RecursionError:
        raise InputError("a class of the goal is part of itself, or nested too deeply") from None
    placing = _Placing(context, program, terms_of([stated]))
    return [placing.obligation(claim) for claim in (goal.assertions, *goal.claims)]


class _Placing:
    """Decides which assumptions of a claim the system's rules may see."""

    def __init__(self, context: Term, program: Program, goal_terms: set[Term]) -> None:
        self._context = context
        self._program = program
        self._goal_terms = goal_terms
        self._is_read = is_read(context, program.rules)

    def obligation(self, claim: Claim) -> Obligation:
        # A blank node that is assumed gets a name, or it would be a variable where it is wanted.
        terms = dict.fromkeys(term for triple in claim.assumed for term in triple)
        _refuse_ill_typed(terms)
        names = {blank: f"{PART_OF_GOAL}{n}>" for n, blank in enumerate(filter(is_blank, terms))}

        def atoms(triples: Iterable[Row]) -> list[Atom]:
            return [quad(self._context, *t).substitute(names) for t in dict.fromkeys(triples)]

        assumed = atoms(claim.assumed)
        private = [atom for atom in assumed if self._is_read and self._is_private(atom)]
        doubt = ""
        if claim.not_horn:
            doubt = f"its {Names({}).term(claim.not_horn)}, which is beyond the rules of {HORN}"
        elif any(map(_hides_a_supposition, private)) and self._can_hear_back:
            doubt = "the system's rules, which cannot see its class expressions or new values"
        return Obligation(
            [atom for atom in assumed if atom not in private],
            None if claim.wanted is None else atoms(claim.wanted),
            doubt,
            [quad(self._context, *triple) for triple in claim.as_written],
            private,
            self._existence if assumed else (),
        )

    @cached_property
    def _existence(self) -> list[Atom]:
        """An axiom that holds only if the context exists, unless the input shows that it does."""
        program = self._program
        named = {atom.context for rule in program.rules for atom in (*rule.head, *rule.reads)}
        if self._context in {DEFAULT, *named} or self._context in contexts_of(program.facts):
            return []
        return [quad(self._context, THING, TYPE, owl("Class"))]

    def _is_private(self, fact: Atom) -> bool:
        """Rules may see a supposition about fresh values, if it is in the system's own terms."""
        _, subject, verb, object_ = fact.terms
        if (verb, object_) == (TYPE, THING) and not subject.startswith(ARBITRARY):
            return subject not in self._individuals
        named = (t for t in fact.terms if not (t.startswith(ARBITRARY) or is_reserved(t)))
        return not self._system_terms.issuperset(named)

    @cached_property
    def _system_terms(self) -> set[Term]:
        program = self._program
        found = {DEFAULT, *terms_of(program.facts)}.union(*program.semantics.schema)
        for rule in program.rules:
            found.update(*(atom.terms for atom in rule.head))
            found.update(*(body.mentioned() for body in rule.bodies))
        return found

    @cached_property
    def _individuals(self) -> set[Term]:
        """The goal's names that the input types, so that they are an owl:Thing in any case."""
        tables = (batch.rows for batch in self._program.facts if batch.relation == QUAD)
        about = (row for rows in tables for row in rows_with(rows, 1, self._goal_terms))
        return {
            subject
            for context, subject, verb, class_ in about
            if (context, verb) == (self._context, TYPE)
            if class_ == owl("NamedIndividual") or not is_reserved(class_)
        }

    @cached_property
    def _can_hear_back(self) -> bool:
        """Whether some rule is a constraint, or can conclude something in the context."""
        rules = self._program.rules
        written = {atom.context for rule in rules for atom in rule.head}
        is_written = self._context in written or any(map(is_variable, written))
        return is_written or any(map(may_clash, rules))


def _hides_a_supposition(fact: Atom) -> bool:
    """Tell whether the rules could have concluded something from this private fact."""
    _, subject, _, object_ = fact.terms
    if subject.startswith(FRESH_NAME):
        return True
    is_about_an_individual = not subject.startswith(PART_OF_GOAL)
    return is_about_an_individual and (is_literal(object_) or object_.startswith(PART_OF_GOAL))


def _refuse_ill_typed(terms: Iterable[Term]) -> None:
    """To assume such a literal is a clash, which would prove any goal."""
    for term in filter(is_literal, terms):
        if literal_parts(term)[1] in datatypes.DATATYPES and not datatypes.value_of(term):
            raise InputError(f"the literal {Names({}).term(term)} of the goal is ill-typed")
