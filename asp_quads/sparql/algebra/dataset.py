"""The graphs that a query runs on, with hash indexes that are built when first wanted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from asp_quads.model.datatypes import value_of
from asp_quads.model.semantics import SIMPLE, Semantics
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term, is_literal, literal, literal_parts

CONTEXT, SUBJECT, PROPERTY, OBJECT = range(4)
Places = tuple[int, ...]
Index = dict[Any, list[Row]]


class ValueKeys(dict[Term, str]):
    """Two terms have one key exactly if they match by value."""

    def __init__(self, recognised: Collection[str]) -> None:
        self._recognised = frozenset(recognised)

    def __missing__(self, term: Term) -> str:
        if not (is_literal(term) and term[-1] == ">"):
            return term
        value = value_of(term) if literal_parts(term)[1] in self._recognised else None
        if value is None:
            key = term
        elif value.space == "tagged":
            text, _, language = value.text.rpartition("@")
            key = literal(text, language=language)
        else:
            key = literal(value.text) if value.space == "string" else " ".join(value)
        self[term] = key
        return key

    def classes(self, terms: Iterable[Term]) -> dict[str, list[Term]]:
        """The spellings of each value."""
        found = defaultdict(list)
        for term in sorted(set(terms)):
            found[self[term]].append(term)
        return dict(found)


class Graphs:
    """The default graph, or all the named ones.

    `by_value` tells of a quad whether it matches by value. It is None if none does.
    """

    def __init__(
        self, quads: Sequence[Row], by_value: Callable[[Row], bool] | None, keys: ValueKeys
    ) -> None:
        self.by_value = by_value
        self.keys = keys
        self.size = len(quads)
        self._quads = quads
        self._tables: dict[Term, list[Row]] = {}
        self._indexes: dict[tuple[Row, Places], Index] = {}
        self._value_indexes: dict[tuple[Term, Places], Index] = {}
        self._literals: dict[tuple[Term, int], list[Term]] = {}
        self._counts: dict[tuple[Row, Places], int] = {}

    @cached_property
    def contexts(self) -> dict[Term, None]:
        return dict.fromkeys(sorted(set(map(itemgetter(CONTEXT), self._quads))))

    @cached_property
    def _by_property(self) -> Index:
        return _indexed(self._quads, itemgetter(PROPERTY))

    def with_property(self, property_: Term) -> list[Row]:
        """All quads, for UNBOUND. They are sorted, so no result depends on the input's order."""
        if property_ not in self._tables:
            if property_:
                table = sorted(dict.fromkeys(self._by_property.get(property_, ())), key=" ".join)
            else:
                table = [*chain.from_iterable(map(self.with_property, sorted(self._by_property)))]
            self._tables[property_] = table
        return self._tables[property_]

    def matching(self, constants: Row) -> Sequence[Row]:
        """The quads with these terms. UNBOUND stands for any."""
        places = tuple(place for place in (CONTEXT, SUBJECT, OBJECT) if constants[place])
        if not places:
            return self.with_property(constants[PROPERTY])
        index = self.index(any_with(constants[PROPERTY]), places)
        return index.get(itemgetter(*places)(constants), ())

    def index(self, constants: Row, places: Places) -> Index:
        """The matching quads, by what `itemgetter` gives for the places."""
        if (constants, places) not in self._indexes:
            found = _indexed(self.matching(constants), itemgetter(*places))
            self._indexes[constants, places] = found
        return self._indexes[constants, places]

    def fan_out(self, constants: Row, places: Places) -> float:
        """How many matching quads there are, on average, for given terms in these places."""
        quads = self.matching(constants)
        if not places or not quads:
            return len(quads)
        if (constants, places) not in self._counts:
            self._counts[constants, places] = len(set(map(itemgetter(*places), quads)))
        return len(quads) / self._counts[constants, places]

    def with_values(self, property_: Term, terms: Row) -> Sequence[Row]:
        """The quads of a property, or of any, that have these terms or others of their values."""
        places, keys = tuple(place for place, term in enumerate(terms) if term), self.keys
        if (property_, places) not in self._value_indexes:
            self._value_indexes[property_, places] = _indexed(
                self.with_property(property_), lambda quad: tuple([keys[quad[p]] for p in places])
            )
        key = tuple([keys[terms[place]] for place in places])
        return self._value_indexes[property_, places].get(key, ())

    def literals(self, property_: Term, place: int) -> list[Term]:
        if (property_, place) not in self._literals:
            column = set(map(itemgetter(place), self.with_property(property_)))
            self._literals[property_, place] = list(filter(is_literal, column))
        return self._literals[property_, place]


def any_with(property_: Term) -> Row:
    return UNBOUND, UNBOUND, property_, UNBOUND


def _indexed(quads: Iterable[Row], key: Callable[[Row], Any]) -> Index:
    index: Index = defaultdict(list)
    for quad in quads:
        index[key(quad)].append(quad)
    return index


class Dataset(NamedTuple):
    default: Graphs
    named: Graphs

    def graphs(self, context: Term) -> Graphs:
        """Where a pattern looks, given its context: DEFAULT, an IRI or a variable."""
        return self.default if context == DEFAULT else self.named


def separate(quads: Sequence[Row], semantics: Semantics, keys: ValueKeys) -> Graphs:
    """The quads, each in its own context."""
    contexts = set(map(itemgetter(CONTEXT), quads)) if semantics.regimes else ()
    reasoning = {context for context in contexts if semantics.of(context) != SIMPLE}
    return Graphs(quads, (lambda quad: quad[CONTEXT] in reasoning) if reasoning else None, keys)


def merged(quads: Sequence[Row], semantics: Semantics, keys: ValueKeys) -> Graphs:
    """One default graph. A triple matches by value if it does in some context that holds it."""
    by_value = separate(quads, semantics, keys).by_value
    moved = [(DEFAULT, s, p, o) for _, s, p, o in quads]
    if by_value is None:
        return Graphs(moved, None, keys)
    exact = {new for new, old in zip(moved, quads, strict=True) if not by_value(old)}
    if exact:
        exact.difference_update(new for new, old in zip(moved, quads, strict=True) if by_value(old))
    return Graphs(moved, lambda quad: quad not in exact, keys)
