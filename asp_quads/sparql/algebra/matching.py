"""Extends solutions with the matches of one triple pattern."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product
from operator import itemgetter, le

from asp_quads.formats.sparql.trees import Path, Triple
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term, is_literal, is_variable
from asp_quads.sparql.algebra.dataset import CONTEXT, OBJECT, PROPERTY, SUBJECT, Dataset, Places
from asp_quads.sparql.algebra.paths import PathSearch
from asp_quads.sparql.algebra.solutions import Known, Slots, Solution, Step
from asp_quads.sparql.algebra.spellings import EXACT, Spellings, mark

_Finder = Callable[[Solution, Solution], Iterable[Row]]
"""From a solution and the seed to the quads that may extend it."""

UNKNOWN_FAN_OUT = 10
"""The guess for a path or a group that starts from a known term."""


class Pattern:
    """A triple pattern in a context."""

    def __init__(
        self, context: Term, triple: Triple, dataset: Dataset, slots: Slots, spellings: Spellings
    ) -> None:
        self._graphs = dataset.graphs(context)
        self._slots = slots
        self._spellings = spellings
        self._rank = 4 * triple.number
        self._path = triple.verb if isinstance(triple.verb, Path) else None
        verb = triple.verb if isinstance(triple.verb, str) else UNBOUND
        # All of the default graph's quads have its context, so they need no index by it.
        context = UNBOUND if context == DEFAULT and not self._path else context
        terms = (context, triple.subject, verb, triple.object)
        self._constants = tuple(UNBOUND if is_variable(term) else term for term in terms)
        self._variables = {place: term for place, term in enumerate(terms) if is_variable(term)}
        self._places = [(place, slots[variable]) for place, variable in self._variables.items()]
        self._repeats = [(p, q) for (p, v), (q, w) in combinations(self._places, 2) if v == w]
        self.variables = tuple(self._variables.values())

    def fan_out(self, bound: set[Term]) -> float:
        """About how many matches there are for each solution that binds these variables."""
        places = tuple(place for place, variable in self._variables.items() if variable in bound)
        if not self._path:
            return self._graphs.fan_out(self._constants, places)
        free = [end for end in (SUBJECT, OBJECT) if end in self._variables and end not in places]
        return (1, UNKNOWN_FAN_OUT, UNKNOWN_FAN_OUT * (self._graphs.size + 1))[len(free)]

    def step(self, known: Known) -> Step:
        if self._meets_two_spellings():
            return self._by_value()
        find = self._along(self._path) if self._path else self._by_index(known)
        free = [(p, slot) for p, slot in self._places if self._variables[p] not in known.certain]
        repeats = self._repeats

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in solutions:
                for quad in find(solution, seed):
                    if repeats and any(quad[one] != quad[other] for one, other in repeats):
                        continue
                    extended = solution.copy()
                    for place, slot in free:
                        extended[slot] = quad[place]
                    yield extended

        return run

    def _by_index(self, known: Known) -> _Finder:
        sure = tuple(p for p, variable in self._variables.items() if variable in known.certain)
        maybe = [(p, slot) for p, slot in self._places if self._variables[p] in known.possible]
        if len(maybe) == len(sure):
            return self._lookup(sure)
        lookups: dict[Places, _Finder] = {}

        def find(solution: Solution, seed: Solution) -> Iterable[Row]:
            places = tuple([place for place, slot in maybe if solution[slot]])
            if places not in lookups:
                lookups[places] = self._lookup(places)
            return lookups[places](solution, seed)

        return find

    def _lookup(self, places: Places) -> _Finder:
        if not places:
            quads = self._graphs.matching(self._constants)
            return lambda solution, seed: quads
        find = self._graphs.index(self._constants, places).get
        key = itemgetter(*(slot for place, slot in self._places if place in places))
        return lambda solution, seed: find(key(solution), ())

    def _asked(self, solution: Solution) -> Row:
        terms = list(self._constants)
        for place, slot in self._places:
            terms[place] = solution[slot]
        return tuple(terms)

    def _along(self, path: Path) -> _Finder:
        search = PathSearch(self._graphs, path)

        def find(solution: Solution, seed: Solution) -> Iterable[Row]:
            constants = self._asked(seed)
            fixed = [end for end in (SUBJECT, OBJECT) if constants[end]]
            return search.find(self._asked(solution), fixed)

        return find

    def _meets_two_spellings(self) -> bool:
        if any(variable in self._spellings.of for variable in self.variables):
            return True
        if not self._graphs.by_value:
            return False
        for place, term in enumerate(self._constants):
            if is_literal(term):
                if self._path:
                    return True
                alone = (UNBOUND,) * place + (term,)
                quads = self._graphs.with_values(self._constants[PROPERTY], alone)
                if any(quad[place] != term for quad in quads):
                    return True
        return False

    def _by_value(self) -> Step:
        graphs, property_, spellings = self._graphs, self._constants[PROPERTY], self._spellings
        along = self._path and self._along(self._path)
        marks = [(p, spellings.slot(v)) for p, v in self._variables.items() if v in spellings.of]

        def run(solutions: Iterable[Solution], seed: Solution) -> Iterator[Solution]:
            for solution in solutions:
                asked = self._asked(solution)
                quads = along(solution, seed) if along else graphs.with_values(property_, asked)
                for terms, found in self._respelled(asked, quads):
                    extended = solution.copy()
                    for place, slot in self._places:
                        extended[slot] = terms[place]
                    for place, slot in marks:
                        extended[slot] = min(extended[slot] or found[place], found[place])
                    yield extended

        return run

    def _respelled(self, asked: Row, quads: Iterable[Row]) -> list[tuple[Row, list[str]]]:
        """Each way to spell the quads that fits what is asked, with a mark for each place.

        It comes once, unless one quad has its subject as written and only another its object.
        """
        by_value, found = self._graphs.by_value, dict[Row, list[list[str]]]()
        ranks = range(self._rank, self._rank + 4)
        for quad in quads:
            is_loose = by_value is not None and by_value(quad)
            choices = [self._choices(p, quad[p], asked[p], is_loose) for p in range(4)]
            for terms in product(*choices):
                if any(terms[one] != terms[other] for one, other in self._repeats):
                    continue
                marks = [EXACT] * 4
                if is_loose:
                    marks = [
                        mark(r, new == old) for r, new, old in zip(ranks, terms, quad, strict=True)
                    ]
                others = found.get(terms, [])
                if not any(all(map(le, other, marks)) for other in others):
                    found[terms] = [*(o for o in others if not all(map(le, marks, o))), marks]
        return [(terms, marks) for terms, best in found.items() for marks in best]

    def _choices(self, place: int, term: Term, asked: Term, is_loose: bool) -> Sequence[Term]:
        if not is_loose or place == CONTEXT:
            return (term,) if asked in (term, UNBOUND) else ()
        if asked:
            return (asked,)
        return self._spellings.of.get(self._variables.get(place, ""), {}).get(term, (term,))
