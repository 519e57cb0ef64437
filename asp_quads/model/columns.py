"""Rows as columns of integers over a dictionary. To other code they are a sequence of tuples.

This imports NumPy, which takes longer than a small run. So only large inputs come here.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from operator import eq
from typing import overload

import numpy as np
from numpy.typing import NDArray

from asp_quads.model.arrays import Indices, Mask, Numbers, firsts, kinds
from asp_quads.model.dictionary import Dictionary
from asp_quads.model.terms import Row, Term

Keys = NDArray[np.int64]

_ROWS_AT_ONCE = 1 << 14


class Columns(Sequence[Row]):
    """Rows of one term or more. They never change."""

    def __init__(self, dictionary: Dictionary, columns: Sequence[Numbers]) -> None:
        self.dictionary = dictionary
        self.columns = columns

    @classmethod
    def of(cls, dictionary: Dictionary, arity: int, parts: Iterable[Sequence[Row]]) -> Columns:
        """The rows of all the parts, one after another, over this dictionary."""
        blocks = [block for rows in parts for block in _encoded(dictionary, arity, rows)]
        if len(blocks) == 1:
            return cls(dictionary, blocks[0])
        empty = np.empty(0, np.int32)
        columns = [np.concatenate([empty, *(b[place] for b in blocks)]) for place in range(arity)]
        return cls(dictionary, columns)

    def __len__(self) -> int:
        return len(self.columns[0])

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Columns: ...
    def __getitem__(self, index: int | slice) -> Row | Columns:
        if isinstance(index, slice):
            return self.take(index)
        return tuple([self.dictionary.term(column[index]) for column in self.columns])

    def __iter__(self) -> Iterator[Row]:
        decode = self.dictionary.decode
        return chain.from_iterable(
            zip(*[decode(c[start : start + _ROWS_AT_ONCE]) for c in self.columns], strict=True)
            for start in range(0, len(self), _ROWS_AT_ONCE)
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | Columns):
            return NotImplemented
        return len(other) == len(self) and all(map(eq, self, other))

    def take(self, rows: Indices | Mask | slice) -> Columns:
        return Columns(self.dictionary, [column[rows] for column in self.columns])

    def project(self, places: Iterable[int]) -> Columns:
        return Columns(self.dictionary, [self.columns[place] for place in places])

    def numbers(self) -> Numbers:
        """Those of the terms that occur."""
        if len(self) * 16 < self.dictionary.size:
            found = np.concatenate(self.columns)
            return found[firsts(found)]
        occurs = np.zeros(self.dictionary.size, np.bool_)
        for column in self.columns:
            occurs[column] = True
        return np.flatnonzero(occurs).astype(np.int32)

    def terms(self) -> Iterator[Term]:
        """Each that occurs, once."""
        numbers = self.numbers()
        starts = range(0, len(numbers), _ROWS_AT_ONCE)
        decode = self.dictionary.decode
        return chain.from_iterable(decode(numbers[n : n + _ROWS_AT_ONCE]) for n in starts)

    def terms_like(self, pattern: str) -> list[Term]:
        """Each that occurs and starts as the regular expression does, which must be ASCII."""
        numbers = self.numbers()
        return self.dictionary.decode(numbers[self.dictionary.texts(numbers).matching(pattern)])

    def holding(self, place: int, terms: Iterable[Term]) -> Mask:
        """Whether each row has one of the terms in this place."""
        wanted = self.dictionary.encode(terms)
        is_wanted = np.zeros(self.dictionary.size, np.bool_)
        is_wanted[wanted] = True
        return is_wanted[self.columns[place]]

    def places_of(self, rows: Collection[Row]) -> Mask:
        """Whether each row is one of these. It is quick if they are few."""
        found = np.ones(len(self), np.bool_)
        for place in range(len(self.columns)):
            found &= self.holding(place, {row[place] for row in rows})
        found[found] = [row in rows for row in self.take(found)]
        return found

    def starting(self, place: int, initial: str) -> Mask:
        """Whether the term in this place of each row starts with the ASCII character."""
        return np.equal(self.dictionary.initials(self.columns[place]), ord(initial))

    def keys(self) -> Keys:
        """An integer for each row. They compare as the rows of numbers do."""
        keys, bound = np.zeros(len(self), np.int64), 1
        for column in self.columns if len(self) else ():
            size = int(column.max()) + 1
            if bound * size >= 1 << 63:
                distinct, ranks = kinds(keys)
                keys, bound = ranks.astype(np.int64), len(distinct)
            keys *= size
            keys += column
            bound *= size
        return keys

    def among(self, others: Columns) -> Mask:
        """Whether each row is one of the others."""
        both = Columns.of(self.dictionary, len(self.columns), [others, self])
        first_rows, which = kinds(both.keys())
        return first_rows[which[len(others) :]] < len(others)

    def distinct(self) -> Columns:
        """Each row where it first stands."""
        # Most tables have a key, and to find one is ten times quicker than to sort.
        for column in self.columns if len(self) <= self.dictionary.size < len(self) * 16 else ():
            occurs = np.zeros(self.dictionary.size, np.bool_)
            occurs[column] = True
            if np.count_nonzero(occurs) == len(self):
                return self
        return self.take(np.sort(firsts(self.keys())))

    def grouped(self, places: Iterable[int]) -> tuple[Columns, list[int]]:
        """With the rows that agree in these places next to each other, and how many each are."""
        which = kinds(self.project(places).keys())[1]
        return self.take(np.argsort(which)), np.bincount(which).tolist()

    def in_order(self) -> Columns:
        """Each row once, sorted by its terms."""
        numbers = self.numbers()
        ranks = np.zeros(self.dictionary.size, np.int32)
        ranks[numbers[self.dictionary.texts(numbers).order()]] = np.arange(
            len(numbers), dtype=np.int32
        )
        keys = Columns(self.dictionary, [ranks[column] for column in self.columns]).keys()
        return self.take(firsts(keys))

    def renamed(self, names: Mapping[Term, Term]) -> Columns:
        old, new = self.dictionary.encode(names), self.dictionary.encode(names.values())
        numbers = np.arange(self.dictionary.size, dtype=np.int32)
        numbers[old] = new
        return Columns(self.dictionary, [numbers[column] for column in self.columns])

    def filled(self, place: int, term: Term) -> Columns:
        """With the term in this place of every row."""
        columns = list(self.columns)
        columns[place] = self.dictionary.encode([term]).repeat(len(self))
        return Columns(self.dictionary, columns)


def _encoded(dictionary: Dictionary, arity: int, rows: Sequence[Row]) -> Iterator[list[Numbers]]:
    if isinstance(rows, Columns) and rows.dictionary is dictionary:
        yield list(rows.columns)
    elif isinstance(rows, Columns):
        numbers, used = np.zeros(rows.dictionary.size, np.int32), rows.numbers()
        numbers[used] = dictionary.enter(rows.dictionary.texts(used))
        yield [numbers[column] for column in rows.columns]
    else:
        remaining = iter(rows)
        while some := list(islice(remaining, 4 * _ROWS_AT_ONCE)):
            numbers = dictionary.encode(chain.from_iterable(some))
            yield [numbers[place::arity] for place in range(arity)]
