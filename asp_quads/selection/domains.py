"""For a place of a pattern, a set that holds every input term which rules can ever put there.

Each place is followed by itself, so a set may hold too much, but never too little. A set is an
integer with a bit for each number of the dictionary.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import and_

import numpy as np

from asp_quads.model.clauses import is_test
from asp_quads.model.dictionary import Mask, Numbers
from asp_quads.model.patterns import PatternIndex
from asp_quads.model.rules import Atom, Rule
from asp_quads.model.terms import is_existential, is_variable
from asp_quads.selection.given import Given, shape

Place = tuple[Atom, int]

ANYTHING = -1

MOST_PLACES = 4000
"""Any further place is taken to hold anything."""
_MOST_BITS = 1 << 28
_MOST_WRITERS = 200
_MOST_UPDATES = 30


class Domains:
    def __init__(
        self, given: Given, rules: Sequence[Rule], unknown: Collection[str], wanted: Iterable[Place]
    ) -> None:
        """The `unknown` relations have facts that are neither given nor derived by the rules."""
        self._given = given
        self._size = len(given.dictionary.terms)
        self._writers = PatternIndex((atom, rule) for rule in rules for atom in rule.head)
        self._written = {atom.relation for rule in rules for atom in rule.head}
        self._unknown = unknown
        self._derived: dict[Place, int] = {}
        self._input: dict[Place, int] = {}
        self._sources: dict[Place, list[list[Place]]] = {}
        """For each body that writes to the place, the places that a term must all be in."""
        waiting = [(shape(atom), place) for atom, place in wanted]
        most = min(MOST_PLACES, _MOST_BITS // (self._size + 1))
        for place in waiting:
            if place not in self._derived and len(self._derived) < most:
                self._trace(place)
                waiting += (source for body in self._sources[place] for source in body)
        self._solve()

    def derived(self, atom: Atom, place: int) -> Mask | None:
        """By number, whether rules might put the term there. None if they might put any."""
        bits = self._derived.get((shape(atom), place), ANYTHING)
        if bits < 0:
            return None
        packed = np.frombuffer(bits.to_bytes(self._size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, bitorder="little").view(np.bool_)

    def _trace(self, place: Place) -> None:
        atom, index = place
        writers = list(self._writers.matches(atom))
        self._sources[place], self._derived[place] = [], 0
        is_foreign = atom.is_internal and atom.relation not in self._written
        if is_foreign or atom.relation in self._unknown or len(writers) > _MOST_WRITERS:
            self._derived[place] = ANYTHING
            return
        for head, rule in writers:
            pairs = zip(head.terms, atom.terms, strict=True)
            known = {h: term for h, term in pairs if is_variable(h) and not is_variable(term)}
            if is_existential(head.terms[index]) or any(map(is_existential, known)):
                continue
            term = known.get(head.terms[index], head.terms[index])
            if not is_variable(term):
                self._derived[place] |= 1 << self._given.numbers[term]
                continue
            for body in rule.bodies:
                atoms = [a.substitute(known) for a in body.atoms if not is_test(a)]
                sources = [(shape(a), i) for a in atoms for i, t in enumerate(a.terms) if t == term]
                self._sources[place].append(sources)

    def _solve(self) -> None:
        readers: dict[Place, list[Place]] = defaultdict(list)
        for place, bodies in self._sources.items():
            for source in {source: None for body in bodies for source in body}:
                readers[source].append(place)
        updates: dict[Place, int] = defaultdict(int)
        waiting = dict.fromkeys(reversed(self._sources))
        while waiting:
            places, waiting = waiting, {}
            for place in places:
                bits = self._derived[place]
                for body in self._sources[place]:
                    bits |= reduce(and_, map(self._all, body), ANYTHING)
                if bits != self._derived[place]:
                    updates[place] += 1
                    self._derived[place] = bits if updates[place] < _MOST_UPDATES else ANYTHING
                    waiting.update(dict.fromkeys(readers[place]))

    def _all(self, place: Place) -> int:
        if place not in self._derived:
            return ANYTHING
        if place not in self._input:
            self._input[place] = self._bits(
                self._given.values(*place, self._given.matches(place[0]))
            )
        return self._input[place] | self._derived[place]

    def _bits(self, numbers: Numbers) -> int:
        if not len(numbers):
            return 0
        mask = np.zeros(self._size, np.bool_)
        mask[numbers] = True
        return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")
