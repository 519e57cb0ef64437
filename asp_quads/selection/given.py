"""The input in columns, and the rows of it that have the constants of a pattern."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from asp_quads.model.columns import Columns
from asp_quads.model.dictionary import Dictionary, Indices, Numbers
from asp_quads.model.program import Batch, dictionary_of
from asp_quads.model.rules import Atom
from asp_quads.model.terms import Row, is_variable

Signature = tuple[str, int]

SCANS_PER_INDEX = 8
"""A column is indexed once it has been searched this many times over."""


def signature(atom: Atom) -> Signature:
    return atom.relation, len(atom.terms)


def shape(atom: Atom) -> Atom:
    """The pattern with nothing but its constants."""
    return Atom(atom.relation, tuple(["?" if is_variable(t) else t for t in atom.terms]))


class Given:
    def __init__(self, facts: Sequence[Batch], patterns: Iterable[Atom]) -> None:
        """Only the relations that the patterns name are kept."""
        patterns = list(patterns)
        parts: dict[Signature, list[Sequence[Row]]] = {signature(a): [] for a in patterns}
        self.dictionary = dictionary_of(facts) or Dictionary()
        for relation, rows, _ in facts:
            parts.get((relation, len(rows[0])), []).append(rows)
        self.tables = {
            key: Columns.of(self.dictionary, key[1], found) for key, found in parts.items() if found
        }
        constants = list({t: None for a in patterns for t in a.terms if not is_variable(t)})
        self.numbers = dict(zip(constants, self.dictionary.encode(constants).tolist(), strict=True))
        self._indexes: dict[tuple[Signature, int], tuple[Indices, Numbers]] = {}
        self._scanned: Counter[tuple[Signature, int]] = Counter()
        self._matches: dict[Atom, Indices] = {}

    def add(self, facts: Iterable[Batch]) -> None:
        """More rows. In the tables that gain some, each row then stands once."""
        parts: dict[Signature, list[Sequence[Row]]] = {}
        for relation, rows, _ in facts:
            parts.setdefault((relation, len(rows[0])), []).append(rows)
        for key, found in parts.items():
            found = [self.tables.get(key, ()), *found]
            self.tables[key] = Columns.of(self.dictionary, key[1], found).distinct()
        self._indexes, self._matches = {}, {}

    def matches(self, atom: Atom) -> Indices:
        atom = shape(atom)
        if atom not in self._matches:
            self._matches[atom] = self._select(atom)
        return self._matches[atom]

    def values(self, atom: Atom, place: int, rows: Indices) -> Numbers:
        table = self.tables.get(signature(atom))
        return np.empty(0, np.int32) if table is None else table.columns[place][rows]

    def _select(self, atom: Atom) -> Indices:
        table = self.tables.get(signature(atom))
        if table is None:
            return np.empty(0, np.intp)
        fixed = [(p, self.numbers[t]) for p, t in enumerate(atom.terms) if not is_variable(t)]
        key = signature(atom)
        indexed = (
            self._look_up(key, place, number)
            for place, number in fixed
            if self._scanned[key, place] >= SCANS_PER_INDEX * len(table)
        )
        rows = min(indexed, key=len, default=None)
        rows = np.arange(len(table)) if rows is None else rows
        for place, number in fixed:
            self._scanned[key, place] += len(rows)
            rows = rows[table.columns[place][rows] == number]
        return rows

    def _look_up(self, key: Signature, place: int, number: int) -> Indices:
        if (key, place) not in self._indexes:
            column = self.tables[key].columns[place]
            rows = np.argsort(column, kind="stable")
            self._indexes[key, place] = rows, column[rows]
        rows, values = self._indexes[key, place]
        start, end = values.searchsorted(np.array([number, number + 1], np.int32))
        return rows[start:end]
