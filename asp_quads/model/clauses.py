"""What the loop runs: clauses with one head atom and a positive body, and what stands beside them.

A helper is a relation that exists only in clauses. Its name is `#` and a number.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from asp_quads.model.atoms import DISTINCT, NAMED, NOT_IN, RESOURCE, TESTS, Atom, variables_of
from asp_quads.model.bodies import Aggregation, Bind, Body, Filter, Lookup, Negation
from asp_quads.model.program import Batch
from asp_quads.model.rules import Order, Rule
from asp_quads.model.terms import UNBOUND, Term

EQUAL = "#equal"
"""Gives its first term the value of its second."""

INVENT = "#invent"
"""Terms: the node, the numbers of its rule and variable as text, and then its vector."""

Atoms = tuple[Atom, ...]
NewHelper = Callable[[Iterable[Term]], Atom]


def is_test(atom: Atom) -> bool:
    """Whether the grounder decides it from its terms, with no join."""
    return atom.relation in TESTS or atom.relation.startswith((EQUAL, INVENT, NOT_IN))


class Clause(NamedTuple):
    head: Atom
    body: Atoms
    rule: Rule | None = None
    """The rule that the clause concludes, unless its head is a helper."""
    is_deferred: bool = False
    """It waits until the others have settled."""
    unless: Atom | None = None
    """Spares a conclusion. A deferred clause starts to derive it, and then this one waits too."""
    turn: Order | None = None
    """It is applied only when the rules of this order have their turn."""


class Constraint(NamedTuple):
    """The rule has matched once `clash` holds."""

    rule: Rule
    clash: Atom


class ExternalCall(NamedTuple):
    """Python evaluates the condition on each row of `asked`, and adds rows to `replies`."""

    condition: Filter | Bind | Lookup | Aggregation
    """An aggregation is given all the rows at once, when the schedule comes to it."""
    asked: Atom
    replies: Atom


class AntiJoin(NamedTuple):
    """What is asked and not denied is allowed, when the schedule comes to the negation."""

    negation: Negation
    asked: Atom
    denied: Atom
    allowed: Atom


class TriggerClause(NamedTuple):
    """A rule that fires trigger by trigger. Each of its bodies binds the frontier."""

    rule: Rule
    number: int
    bodies: Sequence[Atoms]
    matches: Sequence[tuple[Body, Atom]] = ()
    """For the sequential chase: each body as written, and the helper that holds its matches."""


@dataclass
class ClauseSet:
    clauses: list[Clause] = field(default_factory=list)
    facts: list[Batch] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    calls: list[ExternalCall] = field(default_factory=list)
    anti_joins: list[AntiJoin] = field(default_factory=list)
    triggers: list[TriggerClause] = field(default_factory=list)
    equalities: list[Atoms] = field(default_factory=list)
    """Each binds two terms that are to merge."""
    in_turns: list[AntiJoin | ExternalCall] = field(default_factory=list)
    """The negations and aggregations that are worked out anew in each turn."""


def conclusions(rule: Rule, number: int, body: Atoms) -> list[Clause]:
    """A clause for each head atom. As in SPARQL, one with an unbound variable is left out."""
    clauses = []
    for atom in rule.head:
        needed = () if rule.is_definition else rule.optional
        tests = [Atom(DISTINCT, (term, UNBOUND)) for term in atom.terms if term in needed]
        tests += triple_tests(rule, atom)
        for index, variable in enumerate(rule.existentials):
            if variable in atom.terms:
                tests.append(Atom(INVENT, (variable, str(number), str(index), *rule.frontier)))
        clauses.append(Clause(atom, (*body, *tests), rule))
    return clauses


def triple_tests(rule: Rule, concluded: Atom) -> list[Atom]:
    """Where the rule asks for that: the subject is no literal, and the predicate is an IRI."""
    if not rule.only_triples:
        return []
    _, subject, verb, _ = concluded.terms
    tests = (RESOURCE, subject), (RESOURCE, verb), (NAMED, verb)
    return [Atom(test, (term,)) for test, term in tests if term[0] == "?"]


def atoms_by_variable(atoms: Iterable[Atom]) -> dict[Term, list[Atom]]:
    """The atoms that can bind each variable."""
    holders = defaultdict(list)
    for atom in atoms:
        for variable in () if is_test(atom) else variables_of([atom]):
            holders[variable].append(atom)
    return holders
