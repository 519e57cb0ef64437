"""The order of the paper's dChase. clingo finds the matches and tests the heads; this picks one."""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from functools import partial
from itertools import count

from asp_quads.asp.symbols import Symbols
from asp_quads.chase.closure import Closure
from asp_quads.chase.triggers import TriggerRule, Triggers
from asp_quads.model.atoms import QUAD, TESTS, Atom
from asp_quads.model.bodies import Body
from asp_quads.model.program import Batch
from asp_quads.model.terms import Row, Term, is_iri, is_literal

Rank = tuple[int, str]


class TriggerQueue:
    """Matches wait here, least first: by level, by their set of quads, and then by rule."""

    def __init__(self, closure: Closure, symbols: Symbols, triggers: Triggers) -> None:
        self._closure = closure
        self._symbols = symbols
        self._triggers = triggers
        self._levels: dict[Atom, int] = {}
        self._ages: dict[Term, int] = {}
        self._tried: set[tuple[TriggerRule, Row]] = set()
        self._queue: list[tuple[int, object, int, object, int, TriggerRule, Row]] = []
        self._tickets = count()

    def note_input(self, facts: Iterable[Batch]) -> None:
        for batch in facts:
            for row in batch.rows:
                self._levels.setdefault(Atom(batch.relation, row), 0)

    def follow(self, rule: TriggerRule, body: Body, match: Atom) -> None:
        self._closure.watch(match, partial(self._enqueue, rule, body, match.terms))

    def _enqueue(self, rule: TriggerRule, body: Body, variables: Row, rows: list[Row]) -> None:
        for row in rows:
            values = dict(zip(variables, row, strict=True))
            facts = {atom.substitute(values) for atom in body.atoms if atom.relation not in TESTS}
            level = max((self._levels.get(fact, 0) for fact in facts), default=0)
            # Comparing from the greatest quad down is the paper's order on sets of quads.
            quads = sorted(map(self._fact_rank, facts), reverse=True)
            vector = tuple(values[variable] for variable in rule.rule.frontier)
            tie = list(map(self._rank, row))
            entry = (level, quads, rule.number, tie, next(self._tickets), rule, vector)
            heapq.heappush(self._queue, entry)

    def _rank(self, term: Term) -> Rank:
        """Input terms in alphabetical order, then invented nodes from the oldest on."""
        return (self._ages[term], "") if term in self._ages else (0, term.strip("<>"))

    def _fact_rank(self, fact: Atom) -> list[Rank]:
        return list(map(self._rank, fact.terms if fact.relation == QUAD else (fact[0], *fact[1])))

    def fire_next(self) -> bool:
        while self._queue:
            level, *_, rule, vector = heapq.heappop(self._queue)
            if (rule, vector) in self._tried:
                continue
            self._tried.add((rule, vector))
            values = dict(zip(rule.rule.frontier, vector, strict=True))
            is_known = all(atom.substitute(values) in self._levels for atom in rule.rule.head)
            if is_known or not self._triggers.single(rule, vector):
                continue
            for index, variable in enumerate(rule.rule.existentials):
                values[variable] = self._symbols.node(rule.number, index, vector)
                self._ages[values[variable]] = len(self._ages) + 1
            for fact in (atom.substitute(values) for atom in rule.rule.head):
                if not rule.rule.only_triples or _is_triple(*fact.terms[1:3]):
                    self._levels.setdefault(fact, level + 1)
            return True
        return False


def _is_triple(subject: Term, predicate: Term) -> bool:
    return is_iri(predicate) and not is_literal(subject)
