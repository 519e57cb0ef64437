"""Pushes the constants of a query into recursive rules (magic sets).

A guarded rule fires only for the values that some reader demands. Only rules on or after a cycle
are guarded: elsewhere a second join costs about as much as it saves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from asp_quads.model import graphs
from asp_quads.model.atoms import QUAD, TESTS, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.dependencies import dependency_graph
from asp_quads.model.equality import is_merging
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import TYPE, is_variable
from asp_quads.model.traits import is_monotone
from asp_quads.rewriting.rule_set import RuleSet

_MOST_RULES = 2000
_LONGEST_BODY = 12


def push_constants(rule_set: RuleSet) -> RuleSet:
    """The queries and the constraints keep their matches."""
    rules, queries = rule_set.rules, rule_set.queries
    if rule_set.semantics.regimes or not any(map(_is_selective, rule_set.goals)):
        return rule_set
    # A demand could lead from a rule back to what it negates, aggregates or merges.
    if any(is_merging(rule) or not is_monotone(rule) for rule in rules):
        return rule_set
    # A demand mixes the patterns of two rules, of which only one may read the schema in place.
    if rule_set.semantics.schema and any(rule.scope for rule in rules):
        return rule_set
    graph = dependency_graph(rules, Semantics())
    after_cycle = graphs.reachable(graph, graphs.on_cycles(graph))
    guarded = [rule for rule in rules if rule in after_cycle and _can_guard(rule)]
    while guarded:
        rewriting = _Rewriting(guarded)
        kept = [rule for rule in rules if rule not in rewriting.numbers]
        rewriting.run([*queries, *kept])
        if len(rewriting.rules) > _MOST_RULES:
            break
        if not rewriting.needed_whole:
            return replace(rule_set, rules=[*kept, *rewriting.rules])
        guarded = [rule for rule in guarded if rule not in rewriting.needed_whole]
    return rule_set


def _can_guard(rule: Rule) -> bool:
    return bool(rule.head) and not (rule.existentials or rule.conditions or rule.bodies[1:])


def _is_selective(atom: Atom) -> bool:
    """Whether it names an individual, as opposed to a context, a property or a class."""
    terms = atom.terms
    if atom.relation == QUAD:
        terms = terms[1:2] if terms[2] == TYPE else terms[1::2]
    return not all(map(is_variable, terms))


class _Rewriting:
    def __init__(self, guarded: Sequence[Rule]) -> None:
        self.numbers = {rule: number for number, rule in enumerate(guarded)}
        self.rules: list[Rule] = []
        self.needed_whole: set[Rule] = set()
        """The guarded rules that something reads with nothing bound."""
        self._writers = PatternIndex((atom, rule) for rule in guarded for atom in rule.head)
        self._guards: set[Atom] = set()
        self._waiting: list[tuple[Body, tuple[Atom, ...]]] = []

    def run(self, readers: Iterable[Rule | Query]) -> None:
        self._waiting = [(body, ()) for r in readers for body in r.bodies]
        while self._waiting and len(self.rules) <= _MOST_RULES:
            for atom, before in _in_order(*self._waiting.pop()):
                for head, writer in self._writers.matches(atom):
                    if writer not in self.needed_whole:
                        self._demand(atom, before, head, writer)

    def _demand(self, atom: Atom, before: tuple[Atom, ...], head: Atom, writer: Rule) -> None:
        bound = set(variables_of(before))
        places = [
            place
            for place, (wanted, written) in enumerate(zip(atom.terms, head.terms, strict=True))
            if is_variable(written) and (wanted in bound or not is_variable(wanted))
        ]
        if not places or (atom.relation == QUAD and not {1, 3} & set(places)):
            self.needed_whole.add(writer)
            self._waiting.append((writer.bodies[0], ()))
            return
        relation = f"#demand {self.numbers[writer]} {writer.head.index(head)} {places}"
        asked, guard = (Atom(relation, tuple(a.terms[p] for p in places)) for a in (atom, head))
        self.rules.append(
            replace(writer, head=(asked,), bodies=(Body(before),), only_triples=False)
        )
        if guard not in self._guards:
            self._guards.add(guard)
            (body,) = writer.bodies
            self.rules.append(replace(writer, head=(head,), bodies=(Body((guard, *body.atoms)),)))
            self._waiting.append((body, (guard,)))


def _in_order(body: Body, guard: tuple[Atom, ...]) -> Iterator[tuple[Atom, tuple[Atom, ...]]]:
    """Each atom, with the earlier ones that narrow it down."""
    waiting = [atom for atom in body.atoms if atom.relation not in TESTS]
    before = guard
    while waiting and len(before) < _LONGEST_BODY:
        bound = set(variables_of(before)) - {atom.context for atom in body.atoms}
        joined = [atom for atom in waiting if bound.intersection(atom.terms)]
        ready = joined or [atom for atom in waiting if not before and _is_selective(atom)]
        if not ready:
            break
        waiting.remove(ready[0])
        yield ready[0], before
        before = (*before, ready[0])
    yield from ((atom, ()) for atom in waiting)
