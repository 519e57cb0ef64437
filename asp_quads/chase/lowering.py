"""Turns rules into clauses with one head atom and a short, positive body.

What is not a join goes through two helper relations. One collects the values to ask about. The
other holds the replies: from Python for an expression or a datatype, and from a `Denial`, when
its turn comes, for a negation.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple

from asp_quads.asp.statements import EQUAL, INVENT, is_test
from asp_quads.model.program import Batch
from asp_quads.model.rules import (
    ANY_CONTEXT,
    DISTINCT,
    IN_REGIME,
    KNOWN,
    QUAD,
    AnyOf,
    Atom,
    Bind,
    Body,
    Filter,
    Lookup,
    Negation,
    Query,
    Rule,
    Values,
    variables_of,
)
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term, is_variable

LONGEST_BODY = 8
"""Longer bodies become chains of joins, each keeping just the variables still needed."""

_ATOMS_PER_LINK = 3
_MOST_COMPARED = 500

Atoms = tuple[Atom, ...]
Matching = Callable[[Body], Sequence[Body]]
"""Gives the bodies to join in place of one of a bridge rule's."""


class Clause(NamedTuple):
    head: Atom
    body: Atoms
    rule: Rule | None = None
    """The rule that the clause concludes, unless it is a helper."""


class Question(NamedTuple):
    """Python answers each row of `asked` with rows of `replies`."""

    condition: Filter | Bind | Lookup
    asked: Atom
    replies: Atom


class Denial(NamedTuple):
    """What is asked and not denied is allowed."""

    negation: Negation
    asked: Atom
    denied: Atom
    allowed: Atom


@dataclass
class Lowered:
    clauses: list[Clause] = field(default_factory=list)
    facts: list[Batch] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    denials: list[Denial] = field(default_factory=list)


class Lowering:
    def __init__(self, matching: Matching | None = None, splits_bodies: bool = True) -> None:
        self._splits_bodies = splits_bodies
        self._matching = matching or (lambda body: [body])
        self._result = Lowered()
        self._numbers = count()
        self._lookups: set[str] = set()

    def take(self) -> Lowered:
        """All that was made since the last call."""
        result, self._result = self._result, Lowered()
        return result

    def helper(self, terms: Iterable[Term]) -> Atom:
        return Atom(f"#{next(self._numbers)}", tuple(terms))

    def add(self, head: Atom, body: Atoms, rule: Rule | None = None) -> None:
        self._result.clauses.append(Clause(head, body, rule))

    def add_rule(self, rule: Rule, number: int) -> None:
        """Derive the head wherever a body matches, with Skolem terms and no head test."""
        for atoms in self.matches(rule, rule.frontier):
            if len(rule.head) > 1 and sum(not is_test(atom) for atom in atoms) > 1:
                match = self.helper(rule.frontier)
                self.add(match, atoms)
                atoms = (match,)
            self._result.clauses += conclusions(rule, number, atoms)

    def matches(self, rule: Rule, kept: Row) -> list[Atoms]:
        """For each body, atoms that bind the kept variables, if only to UNBOUND."""
        return [atoms for body in rule.bodies for atoms in self.matches_of(rule, body, kept)]

    def matches_of(self, rule: Rule, body: Body, kept: Row) -> list[Atoms]:
        if rule.local:
            return [self._body(body, kept, names_graphs=False)]
        return [self._body(matched, kept) for matched in self._matching(body)]

    def add_query(self, query: Query) -> Atom:
        answer = self.helper(query.variables)
        known = tuple(Atom(KNOWN, (variable,)) for variable in query.variables)
        for body in query.bodies:
            bound = set(body.bound)
            tests = tuple(test for test in known if test.terms[0] in bound)
            self.add(answer, self._body(body._replace(atoms=body.atoms + tests), query.variables))
        return answer

    def _body(self, body: Body, kept: Row, names_graphs: bool = True) -> Atoms:
        atoms = list(dict.fromkeys(body.atoms))
        if names_graphs:
            graphs = {a.terms[0]: None for a in atoms if a.relation.startswith((QUAD, IN_REGIME))}
            named = (g for g in graphs if is_variable(g) and not g.startswith(ANY_CONTEXT))
            atoms += [Atom(DISTINCT, (graph, DEFAULT)) for graph in named]
        for condition in body.conditions:
            if isinstance(condition, Values):
                atoms.append(self.helper(condition.variables))
                self._result.facts.append(Batch(atoms[-1].relation, condition.rows))
            elif isinstance(condition, AnyOf):
                atoms.append(self.helper(variables_of([condition.atom])))
                for way, rule in condition.ways:
                    self.add(atoms[-1], self._body(way, atoms[-1].terms), rule)
        for condition in body.conditions:
            if isinstance(condition, Lookup):
                atoms.append(self._lookup(condition, atoms))
            elif isinstance(condition, Filter | Bind):
                atoms.append(self._expression(condition, atoms))
        binds = {c.variable for c in body.conditions if isinstance(c, Bind)}
        for negation in body.negations:
            atoms.append(self._negation(negation, atoms, binds))
        bound = set(variables_of(atoms))
        unbound = [Atom(EQUAL, (v, UNBOUND)) for v in kept if v not in bound]
        return (*self._shorten(atoms, kept), *unbound)

    def _ask(self, asked: Atom, atoms: Sequence[Atom], tests: Iterable[Atom] = ()) -> None:
        """Collect the values of the asked variables, but never an invented node."""
        known = [Atom(KNOWN, (variable,)) for variable in asked.terms]
        self.add(
            asked, self._shorten([*_joined_to(asked.terms, atoms), *known, *tests], asked.terms)
        )

    def _lookup(self, lookup: Lookup, atoms: Sequence[Atom]) -> Atom:
        asked = Atom(f"#ask {lookup.function}", (lookup.key,))
        replies = Atom(f"#reply {lookup.function}", (lookup.key, lookup.result))
        self._ask(asked, atoms)
        if lookup.function not in self._lookups:
            self._lookups.add(lookup.function)
            self._result.questions.append(Question(lookup, asked, replies))
        return replies

    def _expression(self, condition: Filter | Bind, atoms: Sequence[Atom]) -> Atom:
        bound = set(variables_of(atoms))
        asked = self.helper(v for v in dict.fromkeys(condition.expression.variables) if v in bound)
        self._ask(asked, atoms)
        replies = self.helper(
            asked.terms + ((condition[1],) if isinstance(condition, Bind) else ())
        )
        self._result.questions.append(Question(condition, asked, replies))
        return replies

    def _negation(self, negation: Negation, atoms: Sequence[Atom], binds: Collection[Term]) -> Atom:
        inside = {term for body in negation.bodies for term in body.mentioned()}
        shared = tuple(variable for variable in variables_of(atoms) if variable in inside)
        asked, denied, allowed = (self.helper(shared) for _ in range(3))
        self._ask(asked, atoms, [Atom(DISTINCT, (v, UNBOUND)) for v in shared if v in binds])
        for body in negation.bodies:
            for matched in self._matching(Body((asked,)).joined(body)):
                self.add(denied, self._body(matched, shared))
        self._result.denials.append(Denial(negation, asked, denied, allowed))
        return allowed

    def _shorten(self, atoms: Sequence[Atom], kept: Row) -> Atoms:
        joins = [atom for atom in atoms if not is_test(atom)]
        if len(joins) <= LONGEST_BODY or not self._splits_bodies:
            return tuple(atoms)
        tests = [atom for atom in atoms if is_test(atom)]
        uses = Counter([*kept, *(v for atom in atoms for v in variables_of([atom]))])
        link: list[Atom] = []
        for atom in _join_order(joins, kept):
            if len(link) > _ATOMS_PER_LINK:
                bound = set(variables_of(link))
                link += [test for test in tests if bound.issuperset(variables_of([test]))]
                tests = [test for test in tests if test not in link]
                uses.subtract(v for used in link for v in variables_of([used]))
                head = self.helper(variable for variable in variables_of(link) if uses[variable])
                self.add(head, tuple(link))
                uses.update(head.terms)
                link = [head]
            link.append(atom)
        return (*link, *tests)


def is_short(rule: Rule) -> bool:
    """Whether each body stays one clause."""
    return len(rule.reads) <= LONGEST_BODY


def may_be_unbound(rule: Rule) -> set[Term]:
    """The frontier variables that a UNION branch lacks, or that a BIND can fail to set."""
    if len(rule.bodies) == 1 and not rule.conditions:
        return set()
    found = {c.variable for body in rule.bodies for c in body.conditions if isinstance(c, Bind)}
    for body in rule.bodies:
        found |= set(rule.frontier) - set(body.bound)
    return found & set(rule.frontier)


def conclusions(rule: Rule, number: int, body: Atoms) -> list[Clause]:
    """A clause for each head atom. As in SPARQL, one with an unbound variable is left out."""
    unbound = may_be_unbound(rule)
    clauses = []
    for atom in rule.head:
        tests = [Atom(DISTINCT, (term, UNBOUND)) for term in atom.terms if term in unbound]
        for index, variable in enumerate(rule.existentials):
            if variable in atom.terms:
                tests.append(Atom(INVENT, (variable, str(number), str(index), *rule.frontier)))
        clauses.append(Clause(atom, (*body, *tests), rule))
    return clauses


def _joined_to(variables: Row, atoms: Sequence[Atom]) -> list[Atom]:
    """The atoms that shared variables connect to these ones."""
    holders = _holders(atoms)
    reached, found = list(variables), set()
    for variable in reached:
        for atom in holders.pop(variable, ()):
            found.add(atom)
            reached += variables_of([atom])
    bound = set(reached)
    return [a for a in atoms if a in found or (is_test(a) and bound.issuperset(variables_of([a])))]


def _join_order(atoms: Sequence[Atom], kept: Row) -> Iterator[Atom]:
    """Greedily, the atom that is joined to those before it and leaves the fewest variables open."""
    waiting = {atom: variables_of([atom]) for atom in atoms}
    uses = Counter([*kept, *(v for variables in waiting.values() for v in variables)])
    holders = _holders(atoms)
    # A graph variable stands in every atom, so it says nothing about what is joined.
    for atom in atoms:
        holders.pop(atom.context, None)
    bound: set[Term] = set()

    def cost(atom: Atom) -> tuple[int, int]:
        variables = waiting[atom]
        return sum((v not in bound) - (uses[v] == 1) for v in variables), len(variables)

    for start in sorted(waiting, key=cost):
        joined = {start: None} if start in waiting else {}
        while joined:
            best = min(islice(joined, _MOST_COMPARED), key=cost)
            yield best
            del joined[best]
            variables = waiting.pop(best)
            bound.update(variables)
            uses.subtract(variables)
            joined.update((a, None) for v in variables for a in holders.pop(v, ()) if a in waiting)


def _holders(atoms: Iterable[Atom]) -> dict[Term, list[Atom]]:
    holders = defaultdict(list)
    for atom in atoms:
        for variable in () if is_test(atom) else variables_of([atom]):
            holders[variable].append(atom)
    return holders
