"""Collects the known rows that some body can use, and the rules whose conclusions it can use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from asp_quads.model.arrays import Indices, Mask, firsts
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.bodies import Body, Lookup
from asp_quads.model.equality import may_clash
from asp_quads.model.program import Batch
from asp_quads.model.queries import Query
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_variable
from asp_quads.selection.known import Known, Signature, signature
from asp_quads.selection.narrowing import Narrowing
from asp_quads.selection.prospects import Prospects

Used = frozenset[Term] | None
"""The variables whose values matter. None for all."""


class KeptRows:
    def __init__(self, known: Known) -> None:
        self._known = known
        self._kept: dict[Signature, Mask] = {}

    def keep(self, atom: Atom, rows: Indices, used: Used = None) -> None:
        """Of rows that agree on the used variables, one is enough."""
        if not len(rows):
            return
        key = signature(atom)
        table = self._known.table(key)
        if key not in self._kept:
            self._kept[key] = np.zeros(len(table), np.bool_)
        kept = self._kept[key]
        variables = [place for place, term in enumerate(atom.terms) if is_variable(term)]
        places = [place for place in variables if used is None or atom.terms[place] in used]
        if places != variables and not (is_kept := kept[rows]).all():
            # A row that is kept already is the best to stand for the others.
            rows = np.concatenate([rows[is_kept], rows[~is_kept]])
            rows = rows[firsts(table.project(places).take(rows).keys())] if places else rows[:1]
        kept[rows] = True

    def batches(self) -> Iterator[Batch]:
        return (Batch(key[0], self._known.table(key).take(k)) for key, k in self._kept.items())


class Demand:
    def __init__(self, known: Known, prospects: Prospects, tests_heads: bool) -> None:
        self.rows = KeptRows(known)
        self.rules: set[Rule] = set()
        self._known = known
        self._prospects = prospects
        self._tests_heads = tests_heads
        self._waiting: list[Rule] = []

    def add_query(self, query: Query) -> None:
        for body in query.bodies:
            for narrowing in self._prospects.matches(body, query.variables):
                self._use(narrowing, _used(body, query.variables))
            self._use_negated(body)
        self._follow()

    def add_rule(self, rule: Rule) -> None:
        self._need(rule)
        self._follow()

    def _need(self, rule: Rule) -> None:
        if rule not in self.rules:
            self.rules.add(rule)
            self._waiting.append(rule)

    def _follow(self) -> None:
        while self._waiting:
            rule = self._waiting.pop()
            for body, narrowing in self._prospects.firings(rule):
                self._use(narrowing, None if may_clash(rule) else _used(body, rule.frontier))
            for body in rule.bodies:
                self._use_negated(body)
            if rule.existentials and self._tests_heads:
                # One at a time, since a head's test skips the atoms with an unbound variable.
                used = _used(Body(rule.head), rule.frontier)
                for atom in rule.head:
                    self.rows.keep(atom, self._known.matches(atom), used)

    def _use_negated(self, top: Body) -> None:
        for body in list(top.nested())[1:]:
            for narrowing in self._prospects.matches(body):
                self._use(narrowing, None)

    def _use(self, narrowing: Narrowing, used: Used) -> None:
        for atom, (rows, boxes) in narrowing.candidates.items():
            self.rows.keep(atom, rows, used)
            for box in boxes:
                if box.rule:
                    self._need(box.rule)


def _used(body: Body, wanted: Sequence[Term]) -> Used:
    if any(isinstance(c, Lookup) for inner in body.nested() for c in inner.conditions):
        return None
    repeated = (term for term, uses in Counter(body.mentioned()).items() if uses > 1)
    # A graph variable does not match the default graph, so its value always matters.
    graphs = (atom.terms[0] for atom in body.atoms if atom.relation == QUAD)
    return frozenset((*wanted, *repeated, *graphs))
