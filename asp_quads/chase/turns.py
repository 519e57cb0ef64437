"""Applies the rules that take turns: order after order, each to the facts of that moment.

A clause that only joins carries on from the facts that are new since its last turn. What rests on a
negation or an aggregate may hold in one turn and not in the next. clingo cannot take a fact back,
so each turn works that out in helper relations of its own.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from asp_quads.chase.aggregations import Aggregations
from asp_quads.chase.closure import Closure
from asp_quads.chase.joins import Derivation, Join
from asp_quads.model import graphs
from asp_quads.model.atoms import NOT_IN, Atom
from asp_quads.model.bodies import Aggregation
from asp_quads.model.clauses import AntiJoin, Clause, ClauseSet, ExternalCall, is_test
from asp_quads.model.rules import Order

_Step = Clause | AntiJoin | ExternalCall


class Turns:
    def __init__(self, closure: Closure, aggregations: Aggregations) -> None:
        self.derivations: list[Derivation] = []
        """Those of past turns, for proofs."""
        self.denials: list[Derivation] = []
        """The anti-joins of past turns."""
        self._closure = closure
        self._aggregations = aggregations
        self._lasting: dict[Order, list[Join]] = defaultdict(list)
        self._passing: dict[Order, list[_Step]] = {}
        """What each turn does anew, every step after those that it reads."""
        self._passing_relations: set[str] = set()
        self._orders: list[Order] = []
        self._taken = 0

    def take_over(self, lowered: ClauseSet) -> ClauseSet:
        """Keep the clauses that wait for a turn, and give the others."""
        self._orders = sorted({clause.turn for clause in lowered.clauses if clause.turn})
        if not self._orders:
            return lowered
        steps = _passing_steps(lowered)
        # An expression always gives the same reply, so its questions may pile up.
        asked = {call.asked.relation: call.replies.relation for call in lowered.calls}
        writers = defaultdict(list)
        for step in steps:
            if not _turn_of(step):
                writers[asked.get(_written(step), _written(step))].append(step)
        self._passing_relations = writers.keys() - asked.values()
        needs = {s: [writer for a in _read(s) for writer in writers[a.relation]] for s in steps}
        in_order = [step for part in graphs.components(needs)[::-1] for step in part]
        for order in self._orders:
            last = [step for step in steps if _turn_of(step) == order]
            needed = graphs.reachable(needs, last).union(last)
            self._passing[order] = [step for step in in_order if step in needed]
        rest = [clause for clause in lowered.clauses if clause not in needs]
        for clause in rest:
            if clause.turn:
                self._lasting[clause.turn] += self._closure.add(clause)
        for atom in (atom for step in steps for atom in _read(step)):
            if atom.relation not in self._passing_relations:
                self._closure.entry(atom)
        return replace(lowered, clauses=[clause for clause in rest if not clause.turn])

    def advance(self) -> bool:
        """Give turns until one concludes something. False after a whole round in which none has."""
        for _ in self._orders:
            order = self._orders[self._taken % len(self._orders)]
            self._taken += 1
            if self._take(order):
                return True
        self._taken += -self._taken % len(self._orders or [0])
        return False

    def _take(self, order: Order) -> bool:
        closure, joins, denials = self._closure, list[Join](), []
        concluding = list(self._lasting[order])
        for step in map(self._of_this_turn, self._passing[order]):
            if isinstance(step, Clause):
                joins += (added := closure.add(step))
                concluding += added if step.turn else ()
            elif isinstance(step, AntiJoin):
                denials += self._deny(step)
            else:
                assert isinstance(step.condition, Aggregation)
                self._aggregations.work_out_now(step, step.condition)
        closure.close()
        due = [closure.derivations[join] for join in concluding if join in closure.agenda]
        has_concluded = bool(due) and closure.round(due)
        if has_concluded:
            self.derivations += map(closure.derivations.__getitem__, joins)
            self.denials += denials
        for join in joins:
            closure.remove(join)
        return has_concluded

    def _deny(self, anti_join: AntiJoin) -> list[Derivation]:
        closure, (_, asked, denied, allowed) = self._closure, anti_join
        join = closure.untracked((asked, Atom(NOT_IN + denied.relation, denied.terms)))
        closure.close()
        derivation = Derivation(closure.entry(allowed), join)
        return (
            [derivation] if closure.can_match(join.entries) and closure.round([derivation]) else []
        )

    def _of_this_turn(self, step: _Step) -> _Step:
        def renamed(atom: Atom) -> Atom:
            is_passing = atom.relation in self._passing_relations
            return (
                Atom(f"{atom.relation} in turn {self._taken}", atom.terms) if is_passing else atom
            )

        if isinstance(step, Clause):
            return step._replace(head=renamed(step.head), body=tuple(map(renamed, step.body)))
        if isinstance(step, AntiJoin):
            return AntiJoin(step.negation, *map(renamed, step[1:]))
        return ExternalCall(step.condition, renamed(step.asked), renamed(step.replies))


def _passing_steps(lowered: ClauseSet) -> list[_Step]:
    """The negations and aggregations, and all clauses of the relations that rest on one."""
    holders = defaultdict(list)
    for clause in lowered.clauses:
        for atom in clause.body if clause.turn else (clause.head, *clause.body):
            holders[atom.relation].append(clause)
    for call in lowered.calls:
        holders.pop(call.asked.relation, None)
    steps: list[_Step] = list(lowered.in_turns)
    for step in steps:
        steps += () if _turn_of(step) else holders.pop(_written(step), ())
    return list(dict.fromkeys(steps))


def _turn_of(step: _Step) -> Order | None:
    return step.turn if isinstance(step, Clause) else None


def _written(step: _Step) -> str:
    return (step.head if isinstance(step, Clause) else step[-1]).relation


def _read(step: _Step) -> list[Atom]:
    if isinstance(step, Clause):
        return [atom for atom in step.body if not is_test(atom)]
    return [step.asked, step.denied] if isinstance(step, AntiJoin) else [step.asked]
