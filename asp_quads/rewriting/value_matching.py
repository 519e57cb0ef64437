"""How the patterns of queries and bridge rules match in a context that has a regime.

Literals match by value, in queries under every regime and in rules under OWL 2. A match gives one
row: a variable is spelled as where it must match exactly, or else as at its first place.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, count

from asp_quads.model.atoms import ANY_CONTEXT, DISTINCT, IN_REGIME, QUAD, RESOURCE, TESTS, Atom
from asp_quads.model.bodies import AnyOf, Body, Values, Way
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import OWL_2, Semantics
from asp_quads.model.terms import Row, Term, is_literal, is_variable
from asp_quads.rewriting.implicit import Unfolding
from asp_quads.rewriting.rule_set import RuleSet
from asp_quads.semantics.vocabulary import SAID_OF_VALUES, SAME_VALUE, Vocabulary

_ENDS = (1, 3)
_MOST_GRAPH_VARIABLES = 6


class Matching:
    def __init__(
        self, semantics: Semantics, vocabulary: Vocabulary, implicit: Mapping[str, Sequence[Rule]]
    ) -> None:
        self._semantics = semantics
        self._vocabulary = vocabulary
        self._unfolding = Unfolding(semantics, implicit)
        self._numbers = count()

    def match_by_value(self, rule_set: RuleSet) -> RuleSet:
        """The spellings that are known grow, so a query or body is rewritten when it is lowered."""
        return replace(
            rule_set,
            queries=list(map(self._planned, rule_set.queries)),
            watched=[*rule_set.watched, *self._read_by(rule_set.bridge_rules)],
            query_rewrites=(*rule_set.query_rewrites, self._query),
            alternatives=self._rule_bodies,
        )

    def _query(self, query: Query) -> Query:
        """The query as the engine must answer it, given the literals that are known by now."""
        bodies = (
            self._query_body(case, query.variables, plain)
            for body in query.bodies
            for unfolded in self._unfolding.differences(body)
            for case, plain in self._by_kind_of_context(unfolded, self._semantics.regimes)
        )
        return replace(query, bodies=tuple(bodies))

    def _rule_bodies(self, body: Body, is_of_query: bool) -> list[Body]:
        """One body of a bridge rule or a definition, as the engine must join it."""
        if not (self._semantics.has_owl_2 or is_of_query):
            return [body]
        bodies = self._unfolding.differences(body)
        if not self._vocabulary.has_respellings:
            return bodies
        regimes = [regime for regime in self._semantics.regimes if regime in OWL_2 or is_of_query]
        return [
            _with_ways(case, self._respellings(case, regimes, plain, is_final=False))
            for unfolded in bodies
            for case, plain in self._by_kind_of_context(unfolded, regimes)
        ]

    def _planned(self, query: Query) -> Query:
        """The query with one more body, of all else that it may come to read."""
        more = self._widened(self._query(query).reads, query.reads)
        return replace(query, bodies=(*query.bodies, Body(tuple(more)))) if more else query

    def _read_by(self, rules: Iterable[Rule]) -> list[Atom]:
        """What the rules may come to read besides their own patterns."""
        found = []
        for rule in rules:
            for body in (body for top in rule.bodies for body in top.nested()):
                if (matched := self._rule_bodies(body, rule.is_of_query)) != [body]:
                    found += self._widened(replace(rule, bodies=tuple(matched)).reads, rule.reads)
        return found

    def _widened(self, reads: Iterable[Atom], known: Collection[Atom]) -> list[Atom]:
        """The new patterns, with any term for a literal: a BIND can bring more spellings."""
        widened = (
            atom.substitute({t: f"?={i}" for i, t in enumerate(atom.terms) if is_literal(t)})
            for atom in reads
            if atom.relation == QUAD or atom.is_internal
        )
        return [atom for atom in dict.fromkeys(widened) if atom not in known]

    def _by_kind_of_context(
        self, body: Body, regimes: Sequence[str]
    ) -> list[tuple[Body, frozenset[Term]]]:
        """A copy for each choice of the graph variables whose context has none of the regimes."""
        semantics = self._semantics
        is_usual = semantics.default in regimes
        odd = [c for c, regime in semantics.exceptions.items() if (regime in regimes) != is_usual]
        graphs = {atom.context: None for atom in body.atoms if atom.relation == QUAD}
        variables = [g for g in graphs if is_variable(g) and not g.startswith(ANY_CONTEXT)]
        cases = [(body, frozenset[Term]())]
        for graph in variables[:_MOST_GRAPH_VARIABLES] if odd else ():
            among = Body((), (Values((graph,), tuple((context,) for context in odd)),))
            outside = Body(tuple(Atom(DISTINCT, (graph, context)) for context in odd))
            without, with_regime = (among, outside) if is_usual else (outside, among)
            cases = [
                case
                for old, plain in cases
                for case in (
                    (old.joined(with_regime), plain),
                    (old.joined(without), plain | {graph}),
                )
            ]
        return cases

    def _query_body(self, body: Body, selected: Row, plain: Collection[Term]) -> Body:
        ways = self._respellings(body, self._semantics.regimes, plain, is_final=True)
        for atom, implicit in self._unfolding.axioms(body, selected).items():
            ways.setdefault(atom, []).extend(implicit)
        # As in SPARQL's entailment regimes, what is said of a value makes no answer of it.
        legal = tuple(
            Atom(RESOURCE, atom.terms[1:2])
            for atom in body.atoms
            if self._semantics.may_reason_in(atom) and atom.context not in plain
            if atom.terms[1] in selected
            if is_variable(atom.terms[2]) or atom.terms[2] in SAID_OF_VALUES
        )
        return _with_ways(body, ways).joined(Body(legal))

    def _respellings(
        self, body: Body, regimes: Sequence[str], plain: Collection[Term], is_final: bool
    ) -> dict[Atom, list[Way]]:
        """For each pattern, the ways in which it matches other spellings of its terms."""
        semantics = self._semantics
        is_uniform = {semantics.default, *semantics.exceptions.values()} <= set(regimes)

        def is_by_value(atom: Atom) -> bool:
            if atom.relation != QUAD or atom.context in plain:
                return False
            return is_variable(atom.context) or semantics.of(atom.context) in regimes

        exact = set(Body((), body.conditions).bound)
        for atom in body.atoms:
            if atom.relation not in TESTS:
                exact.update(atom.terms[::2] if is_by_value(atom) else atom.terms)
        found = {}
        for atom in filter(is_by_value, dict.fromkeys(body.atoms)):
            loose = {}
            for place in _ENDS:
                term = atom.terms[place]
                if is_variable(term) and term not in exact:
                    exact.add(term)
                elif other := self._other_spelling(term, body, is_final):
                    loose[place] = other
            guards = [Body()]
            if is_variable(atom.context) and not is_uniform:
                guards = [Body((Atom(IN_REGIME + r, atom.terms[:1]),)) for r in regimes]
            if loose:
                found[atom] = [Way(g.joined(b)) for b in _respelled(atom, loose) for g in guards]
        return found

    def _other_spelling(self, term: Term, body: Body, is_final: bool) -> tuple[Term, Body] | None:
        """A new variable, and a body that binds it to the other literals of the term's value."""
        other, spellings = f"?={next(self._numbers)}", self._vocabulary.spellings
        tables = [c for c in body.conditions if isinstance(c, Values) and term in c.variables]
        # The literals of a query are not the system's, so same_value does not know them.
        if is_final and is_literal(term):
            table = Values((other,), tuple((spelling,) for spelling in spellings(term)[1:]))
            return (other, Body((), (table,))) if table.rows else None
        if is_final and tables:
            listed = {row[tables[0].variables.index(term)]: None for row in tables[0].rows}
            table = Values((term, other), tuple((t, s) for t in listed for s in spellings(t)[1:]))
            return (other, Body((), (table,))) if table.rows else None
        if self._vocabulary.has_respellings and (is_variable(term) or is_literal(term)):
            return other, Body((Atom(SAME_VALUE, (term, other)),))
        return None


def _respelled(atom: Atom, loose: Mapping[int, tuple[Term, Body]]) -> Iterator[Body]:
    for places in (places for size in (1, 2) for places in combinations(loose, size)):
        terms = (loose[i][0] if i in places else term for i, term in enumerate(atom.terms))
        body = Body((Atom(QUAD, tuple(terms)),))
        for place in places:
            body = body.joined(loose[place][1])
        yield body


def _with_ways(body: Body, ways: Mapping[Atom, Sequence[Way]]) -> Body:
    choices = (AnyOf.of(atom, more) for atom, more in ways.items())
    return Body(tuple(a for a in body.atoms if a not in ways), (*choices, *body.conditions))
