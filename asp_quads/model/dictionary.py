"""Numbers terms in bulk, so that facts can be kept as columns of integers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import compress, count
from operator import ne

import numpy as np
from numpy.typing import NDArray

from asp_quads.model.terms import Term

Numbers = NDArray[np.int32]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


class Dictionary:
    """Each term once. It only grows, so a number keeps its meaning.

    Terms are found through a sorted array of their hashes, which is a sixth the size of a dict.
    """

    def __init__(self, terms: Sequence[Term] = ()) -> None:
        self.terms = list(terms)
        self._hashes = np.empty(0, np.int64)
        self._numbers = np.empty(0, np.int32)
        self._collided: dict[Term, int] = {}
        """The terms whose hash belongs to an earlier one."""
        self._unindexed = bool(terms)

    def __reduce__(self) -> tuple[type[Dictionary], tuple[list[Term]]]:
        # Another process hashes differently.
        return Dictionary, (self.terms,)

    def encode(
        self, texts: Iterable[str], terms_of: Callable[[list[str]], list[Term]] | None = None
    ) -> Numbers:
        """The number of each text. `terms_of` is given the distinct ones, in their order."""
        seen: dict[str, int] = defaultdict(count().__next__)
        places = np.fromiter(map(seen.__getitem__, texts), np.int32)
        distinct = list(seen)
        return self.enter(terms_of(distinct) if terms_of else distinct)[places]

    def find(self, term: Term) -> int:
        """The number of the term, or -1."""
        self._index()
        (key,) = _hashes([term])
        place = self._hashes.searchsorted(key)
        if place < len(self._hashes) and self.terms[self._numbers[place]] == term:
            return int(self._numbers[place])
        return self._collided.get(term, -1)

    def decode(self, numbers: Numbers) -> list[Term]:
        return list(map(self.terms.__getitem__, numbers.tolist()))

    def enter(self, terms: list[Term]) -> Numbers:
        """The number of each term. `encode` is quicker if many are repeated."""
        self._index()
        hashes = _hashes(terms)
        numbers = self._find(hashes)
        is_new = numbers < 0
        if is_new.any():
            new_hashes, firsts = np.unique(hashes[is_new], return_index=True)
            # In the order of their coming, which is the same on every run.
            order = np.argsort(firsts)
            new_numbers = np.empty(len(order), np.int32)
            new_numbers[order] = np.arange(len(self.terms), len(self.terms) + len(order))
            self.terms += map(terms.__getitem__, np.flatnonzero(is_new)[firsts[order]].tolist())
            self._insert(new_hashes, new_numbers)
            numbers[is_new] = new_numbers[np.searchsorted(new_hashes, hashes[is_new])]
        for place in compress(count(), map(ne, self.decode(numbers), terms)):
            numbers[place] = number = self._collided.setdefault(terms[place], len(self.terms))
            if number == len(self.terms):
                self.terms.append(terms[place])
        return numbers

    def _index(self) -> None:
        if not self._unindexed:
            return
        terms, self._unindexed = self.terms, False
        distinct, firsts = np.unique(_hashes(terms), return_index=True)
        self._insert(distinct, firsts.astype(np.int32))
        is_collided = np.ones(len(terms), np.bool_)
        is_collided[firsts] = False
        self._collided = {terms[n]: n for n in np.flatnonzero(is_collided).tolist()}

    def _find(self, hashes: NDArray[np.int64]) -> Numbers:
        """The number of the first term with each hash, or -1."""
        numbers = np.full(len(hashes), -1, np.int32)
        if len(self._hashes):
            # Searching in order stays in the cache.
            order = np.argsort(hashes)
            places = np.searchsorted(self._hashes, hashes[order]).clip(max=len(self._hashes) - 1)
            is_known = self._hashes[places] == hashes[order]
            numbers[order[is_known]] = self._numbers[places[is_known]]
        return numbers

    def _insert(self, hashes: NDArray[np.int64], numbers: Numbers) -> None:
        places = np.searchsorted(self._hashes, hashes)
        self._hashes = np.insert(self._hashes, places, hashes)
        self._numbers = np.insert(self._numbers, places, numbers)


def _hashes(terms: Sequence[Term]) -> NDArray[np.int64]:
    return np.fromiter(map(hash, terms), np.int64, len(terms))
