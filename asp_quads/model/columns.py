"""Rows as columns of integers over a dictionary. To other code they are a sequence of tuples.

This imports NumPy, which takes longer than a small run. So only large inputs come here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from operator import eq
from typing import overload

import numpy as np
from numpy.typing import NDArray

from asp_quads.model.dictionary import Dictionary, Indices, Mask, Numbers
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
        return tuple([self.dictionary.terms[column[index]] for column in self.columns])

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
        if len(self) * 16 < len(self.dictionary.terms):
            found = np.concatenate(self.columns)
            return found[firsts(found.astype(np.int64))]
        occurs = np.zeros(len(self.dictionary.terms), np.bool_)
        for column in self.columns:
            occurs[column] = True
        return np.flatnonzero(occurs).astype(np.int32)

    def terms(self) -> Iterator[Term]:
        """Each that occurs, once."""
        numbers = self.numbers()
        starts = range(0, len(numbers), _ROWS_AT_ONCE)
        decode = self.dictionary.decode
        return chain.from_iterable(decode(numbers[n : n + _ROWS_AT_ONCE]) for n in starts)

    def holding(self, place: int, terms: Iterable[Term]) -> Mask:
        """Whether each row has one of the terms in this place."""
        return np.isin(self.columns[place], self.dictionary.encode(terms))

    def keys(self) -> Keys:
        """An integer for each row. They compare as the rows of numbers do."""
        keys, bound = np.zeros(len(self), np.int64), 1
        for column in self.columns if len(self) else ():
            size = int(column.max()) + 1
            if bound * size >= 1 << 63:
                distinct, ranks = np.unique(keys, return_inverse=True)
                keys, bound = ranks.astype(np.int64), len(distinct)
            keys *= size
            keys += column
            bound *= size
        return keys

    def distinct(self) -> Columns:
        """Each row where it first stands."""
        return self.take(np.sort(firsts(self.keys())))

    def in_order(self) -> Columns:
        """Each row once, sorted by its terms."""
        numbers = self.numbers()
        terms = np.fromiter(self.terms(), object, len(numbers))
        ranks = np.zeros(len(self.dictionary.terms), np.int32)
        ranks[numbers[np.argsort(terms, kind="stable")]] = np.arange(len(numbers), dtype=np.int32)
        del terms
        keys = Columns(self.dictionary, [ranks[column] for column in self.columns]).keys()
        return self.take(firsts(keys))

    def renamed(self, names: Mapping[Term, Term]) -> Columns:
        old, new = self.dictionary.encode(names), self.dictionary.encode(names.values())
        numbers = np.arange(len(self.dictionary.terms), dtype=np.int32)
        numbers[old] = new
        return Columns(self.dictionary, [numbers[column] for column in self.columns])

    def filled(self, place: int, term: Term) -> Columns:
        """With the term in this place of every row."""
        columns = list(self.columns)
        columns[place] = self.dictionary.encode([term]).repeat(len(self))
        return Columns(self.dictionary, columns)


def firsts(keys: Keys) -> Indices:
    """Where each distinct key first stands, in the order of the keys."""
    return np.unique(keys, return_index=True)[1]


def _encoded(dictionary: Dictionary, arity: int, rows: Sequence[Row]) -> Iterator[list[Numbers]]:
    if isinstance(rows, Columns) and rows.dictionary is dictionary:
        yield list(rows.columns)
    elif isinstance(rows, Columns):
        numbers = np.zeros(len(rows.dictionary.terms), np.int32)
        numbers[rows.numbers()] = dictionary.encode(rows.terms())
        yield [numbers[column] for column in rows.columns]
    else:
        remaining = iter(rows)
        while some := list(islice(remaining, 4 * _ROWS_AT_ONCE)):
            numbers = dictionary.encode(chain.from_iterable(some))
            yield [numbers[place::arity] for place in range(arity)]
