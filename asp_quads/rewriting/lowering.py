"""Turns rules and queries into clauses.

What is not a join goes through two helper relations. One collects the values to ask about. The
other holds the replies: from Python for an expression, an aggregate or a datatype, and from an
anti-join for a negation.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import count

from asp_quads.model.atoms import (
    ANY_CONTEXT,
    DISTINCT,
    IN_REGIME,
    KNOWN,
    LOCAL_GRAPH,
    NOT_IN,
    PARTLY_DEFINED,
    QUAD,
    Atom,
    variables_of,
)
from asp_quads.model.bodies import (
    NEMO,
    ON_TERMS,
    SPARQL,
    UNEQUAL,
    Aggregation,
    AnyOf,
    Bind,
    Body,
    Filter,
    Lookup,
    Negation,
    Values,
)
from asp_quads.model.clauses import (
    EQUAL,
    AntiJoin,
    Atoms,
    Clause,
    ClauseSet,
    Constraint,
    ExternalCall,
    TriggerClause,
    atoms_by_variable,
    conclusions,
    is_test,
)
from asp_quads.model.equality import GONE, OLD
from asp_quads.model.program import Batch
from asp_quads.model.queries import Query
from asp_quads.model.rules import Order, Rule
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term, is_variable
from asp_quads.nemo.formulas import unequal_terms
from asp_quads.rewriting.rule_set import RuleSet


class Lowering:
    def __init__(self, rule_set: RuleSet) -> None:
        self._alternatives = rule_set.alternatives
        self._local_variants = rule_set.local_variants
        self._result = ClauseSet()
        self._numbers = count()
        self._lookups: set[str] = set()
        self._merges = False
        self._rule: Rule | None = None
        """The one whose bodies are being lowered."""

    def take(self) -> ClauseSet:
        """All that was made since the last call."""
        result, self._result = self._result, ClauseSet()
        return result

    def helper(self, terms: Iterable[Term]) -> Atom:
        return Atom(f"#{next(self._numbers)}", tuple(terms))

    def add_rule(self, rule: Rule, number: int = 0) -> None:
        """Derive the head wherever a body matches, with Skolem terms and no head test."""
        if not rule.head:
            clash = self.helper(())
            self._result.constraints.append(Constraint(rule, clash))
            for atoms in self._matches(rule, rule.bodies, ()):
                self._add(clash, atoms, rule)
            return
        for atoms in self._matches(rule, rule.bodies, rule.frontier):
            if len(rule.head) > 1 and sum(not is_test(atom) for atom in atoms) > 1:
                match = self.helper(rule.frontier)
                self._add(match, atoms)
                atoms = (match,)
            self._result.clauses += (
                clause._replace(turn=_turn(rule)) for clause in conclusions(rule, number, atoms)
            )

    def add_merging(self, rule: Rule) -> None:
        """It must come first: from now on, a term that has given way is denied, and no answer."""
        self._merges = True
        self._result.equalities += [body.atoms for body in rule.bodies]
        self._add(Atom(GONE, (OLD,)), rule.head)

    def add_trigger_rule(self, rule: Rule, number: int, lists_matches: bool) -> None:
        bodies, matches = self._due_matches(rule, rule.bodies, rule.frontier), []
        for body in rule.bodies if lists_matches else ():
            match = self.helper(dict.fromkeys((*body.bound, *rule.frontier)))
            for atoms in self._due_matches(rule, [body], match.terms):
                self._add(match, atoms)
            matches.append((body, match))
        self._result.triggers.append(TriggerClause(rule, number, bodies, matches))

    def add_query(self, query: Query) -> Atom:
        """The helper that will hold the matches with no invented node."""
        answer, self._rule = self.helper(query.variables), None
        known = tuple(Atom(KNOWN, (v,)) for v in query.variables if v not in query.may_be_nodes)
        for body in query.bodies:
            bound = set(body.bound)
            tests = tuple(test for test in known if test.terms[0] in bound)
            atoms = self._body(body._replace(atoms=body.atoms + tests), query.variables)
            still_here = (Atom(NOT_IN + GONE, test.terms) for test in tests if self._merges)
            self._add(answer, (*atoms, *still_here))
        return answer

    def _add(self, head: Atom, body: Atoms, rule: Rule | None = None) -> None:
        self._result.clauses.append(Clause(head, body, rule))

    def _due_matches(self, rule: Rule, bodies: Iterable[Body], kept: Row) -> list[Atoms]:
        """Of a rule that takes turns, just the matches that a turn has let through."""
        matches = self._matches(rule, bodies, kept)
        if not _turn(rule):
            return matches
        due = self.helper(kept)
        self._result.clauses += (Clause(due, atoms, turn=rule.order) for atoms in matches)
        return [(due,)]

    def _matches(self, rule: Rule, bodies: Iterable[Body], kept: Row) -> list[Atoms]:
        """For each body, atoms that bind the kept variables, if only to UNBOUND."""
        self._rule = rule
        if rule.local:
            return [self._body(body, kept, names_graphs=False) for body in bodies]
        others = (other for body in bodies for other in self._alternatives(body, rule.is_of_query))
        return [atoms for other in others for atoms in self._variants(other, kept)]

    def _variants(self, body: Body, kept: Row) -> list[Atoms]:
        is_local = self._rule and self._rule.scope and self._rule.head
        variants = self._local_variants(body) if is_local else [body]
        if len(variants) > 1 and any(not isinstance(c, AnyOf) for c in body.conditions):
            # The conditions are then worked out once for all of them.
            joined = tuple(atom for atom in body.atoms if not is_test(atom))
            match = self.helper(variables_of(joined))
            for atoms in self._variants(Body(joined), match.terms):
                self._add(match, atoms)
            partial = (atom for atom in joined if atom.relation.startswith(PARTLY_DEFINED))
            variants = [Body((match, *partial, *filter(is_test, body.atoms)), body.conditions)]
        return [self._body(variant, kept) for variant in variants]

    @property
    def _is_in_turn(self) -> bool:
        return bool(self._rule and self._rule.takes_turns)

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
                    for variant in self._variants(way, atoms[-1].terms):
                        self._add(atoms[-1], variant, rule)
            elif isinstance(condition, Aggregation):
                atoms.append(self._aggregation(condition))
        for condition in body.conditions:
            if isinstance(condition, Lookup):
                atoms.append(self._lookup(condition, atoms))
            elif isinstance(condition, Filter | Bind):
                atoms.append(self._expression(condition, atoms))
        for negation in body.negations:
            atoms.append(self._negation(negation, atoms, body.uncertain))
        bound = set(variables_of(atoms))
        unbound = [Atom(EQUAL, (v, UNBOUND)) for v in kept if v not in bound]
        return (*atoms, *unbound)

    def _ask(
        self, asked: Atom, atoms: Sequence[Atom], tests: Iterable[Atom] = (), language: str = SPARQL
    ) -> None:
        """Collect the values of the asked variables. SPARQL's may not be invented nodes."""
        known = [Atom(KNOWN, (variable,)) for variable in asked.terms if language == SPARQL]
        self._add(asked, (*_joined_to(asked.terms, atoms), *known, *tests))

    def _lookup(self, lookup: Lookup, atoms: Sequence[Atom]) -> Atom:
        asked = Atom(f"#ask {lookup.function}", (lookup.key,))
        replies = Atom(f"#reply {lookup.function}", (lookup.key, lookup.result))
        self._ask(asked, atoms)
        if lookup.function not in self._lookups:
            self._lookups.add(lookup.function)
            self._result.calls.append(ExternalCall(lookup, asked, replies))
        return replies

    def _expression(self, condition: Filter | Bind, atoms: Sequence[Atom]) -> Atom:
        if isinstance(condition, Filter) and not self._merges and (terms := _unequal(condition)):
            return Atom(DISTINCT, terms)
        bound = set(variables_of(atoms))
        asked = self.helper(v for v in dict.fromkeys(condition.expression.variables) if v in bound)
        self._ask(asked, atoms, language=condition.expression.language)
        replies = self.helper(
            asked.terms + ((condition[1],) if isinstance(condition, Bind) else ())
        )
        self._result.calls.append(ExternalCall(condition, asked, replies))
        return replies

    def _aggregation(self, aggregation: Aggregation) -> Atom:
        replies = self.helper(aggregation.keys + aggregation.results)
        call = ExternalCall(aggregation, aggregation.source, replies)
        (self._result.in_turns if self._is_in_turn else self._result.calls).append(call)
        return replies

    def _negation(
        self, negation: Negation, atoms: Sequence[Atom], uncertain: Collection[Term]
    ) -> Atom:
        inside = {term for body in negation.bodies for term in body.mentioned()}
        shared = tuple(variable for variable in variables_of(atoms) if variable in inside)
        asked, denied, allowed = (self.helper(shared) for _ in range(3))
        tests = [Atom(DISTINCT, (v, UNBOUND)) for v in shared if v in uncertain]
        self._ask(asked, atoms, tests, negation.language)
        for body in negation.bodies:
            for matched in self._alternatives(Body((asked,)).joined(body), False):
                for variant in self._variants(matched, shared):
                    self._add(denied, variant)
        for variable in shared if self._merges else ():
            self._add(denied, (asked, Atom(GONE, (variable,))))
        anti_join = AntiJoin(negation, asked, denied, allowed)
        (self._result.in_turns if self._is_in_turn else self._result.anti_joins).append(anti_join)
        return allowed


def _unequal(test: Filter) -> Row | None:
    """The two terms, if all that it asks is that they differ."""
    expression = test.expression
    if expression.language == NEMO:
        return unequal_terms(expression)
    is_plain = expression.language == ON_TERMS and expression.text == UNEQUAL.format("?v0", "?v1")
    return expression.variables if is_plain else None


def _turn(rule: Rule) -> Order | None:
    """A definition is kept up to date between the turns."""
    return rule.order if rule.takes_turns and not rule.is_definition else None


def _joined_to(variables: Row, atoms: Sequence[Atom]) -> list[Atom]:
    """The atoms that shared variables connect to these ones."""
    holders = atoms_by_variable(atoms)
    reached, found = list(variables), set()
    for variable in reached:
        for atom in holders.pop(variable, ()):
            found.add(atom)
            # It stands in every pattern of a local rule, so it says nothing of what is joined.
            reached += (v for v in variables_of([atom]) if v != LOCAL_GRAPH)
    bound = {*variables, *variables_of(found)}
    return [a for a in atoms if a in found or (is_test(a) and bound.issuperset(variables_of([a])))]
