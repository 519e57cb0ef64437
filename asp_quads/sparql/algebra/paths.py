"""Property paths with `*`, `+`, `?` or `!`, followed from whichever end is known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from asp_quads.formats.sparql.trees import Path, may_be_empty
from asp_quads.model.terms import DEFAULT, UNBOUND, Row, Term
from asp_quads.sparql.algebra.dataset import CONTEXT, OBJECT, PROPERTY, SUBJECT, Graphs, any_with
from asp_quads.sparql.algebra.spellings import literals_along, properties_of

_Walk = Callable[[Term, Term], Sequence[Term]]
"""From a context and a node to the end of each route."""

_MOST_REMEMBERED = 4096


class PathSearch:
    def __init__(self, graphs: Graphs, path: Path) -> None:
        self._graphs = graphs
        # A path of length zero leads from every node of the graph to itself.
        self._may_be_empty = may_be_empty(path)
        self._properties = [UNBOUND] if self._may_be_empty else properties_of(path)
        literals = literals_along(graphs, path, (SUBJECT, OBJECT)) if graphs.by_value else ()
        self._classes = graphs.keys.classes(literals)
        self._walks = {start: self._walk(path, start == SUBJECT) for start in (SUBJECT, OBJECT)}
        self._counted = lru_cache(_MOST_REMEMBERED)(
            lambda start, context, node: Counter(self._walks[start](context, node))
        )

    def find(self, asked: Row, fixed: Sequence[int]) -> Iterator[Row]:
        """A quad for each route, with its number in the property's place.

        UNBOUND is any term. At the `fixed` ends stand constants, which need not be in the graph.
        """
        known = [place for place in (*fixed, SUBJECT, OBJECT) if asked[place]]
        start = known[0] if known else SUBJECT
        goal = asked[SUBJECT + OBJECT - start]
        for context, node in self._starts(asked[CONTEXT], asked[start], bool(fixed)):
            if goal:
                counts = self._counted(start, context, node)
                routes = [(end, counts[end]) for end in self._spellings(context, goal)]
            else:
                routes = list(Counter(self._walks[start](context, node)).items())
            for end, count in routes:
                subject, object_ = (node, end) if start == SUBJECT else (end, node)
                for number in range(count):
                    yield context, subject, str(number), object_

    def _starts(self, context: Term, node: Term, is_fixed: bool) -> Iterable[tuple[Term, Term]]:
        graphs = self._graphs
        if is_fixed and self._may_be_empty:
            exists = context == DEFAULT or context in graphs.contexts
            contexts = [context] if exists else [] if context else list(graphs.contexts)
            return [(c, same) for c in contexts for same in self._spellings(c, node)]
        if node:
            nodes = dict.fromkeys([node, *self._classes.get(graphs.keys[node], ())])
            return [(c, same) for same in nodes for c in self._contexts_of(same, context)]
        return dict.fromkeys(
            (quad[CONTEXT], quad[place])
            for property_ in self._properties
            for quad in graphs.matching((context, UNBOUND, property_, UNBOUND))
            for place in (SUBJECT, OBJECT)
        )

    def _contexts_of(self, node: Term, context: Term) -> Iterable[Term]:
        """Those in which a route can start at the node, out of all or just one."""
        tables = [(any_with(p), place) for p in self._properties for place in (SUBJECT, OBJECT)]
        if context:
            index = self._graphs.index
            is_there = any((context, node) in index(t, (CONTEXT, place)) for t, place in tables)
            return [context] if is_there else []
        found = (self._graphs.index(table, (place,)).get(node, ()) for table, place in tables)
        return dict.fromkeys(quad[CONTEXT] for quads in found for quad in quads)

    def _spellings(self, context: Term, node: Term) -> Sequence[Term]:
        by_value = self._graphs.by_value
        if self._classes and by_value and by_value((context, node, UNBOUND, node)):
            return self._classes.get(self._graphs.keys[node], (node,))
        return (node,)

    def _onward(self, walk: _Walk) -> _Walk:
        """The walk from the middle of a route, where a literal stands for its value."""

        def run(context: Term, node: Term) -> Sequence[Term]:
            ends: Counter[Term] = Counter()
            for same in self._spellings(context, node):
                ends |= Counter(walk(context, same))
            return list(ends.elements())

        return run if self._classes else walk

    def _walk(self, path: Path | Term, is_forward: bool, is_set: bool = False) -> _Walk:
        """With `is_set`, only the ends matter, and not how many routes lead to each."""
        if isinstance(path, str):
            return self._edge(path, (), is_forward)
        if path.operator == "!":
            return self._edge(UNBOUND, path.parts, is_forward)
        if path.operator == "^":
            return self._walk(path.parts[0], not is_forward, is_set)
        is_set = is_set or path.operator in "*+?"
        first, *rest = walks = [self._walk(part, is_forward, is_set) for part in path.parts]
        if path.operator == "|":
            return lambda context, node: [end for walk in walks for end in walk(context, node)]
        if path.operator == "?":
            return lambda context, node: list(dict.fromkeys([node, *first(context, node)]))
        if path.operator != "/":
            closure = _closure(first, self._onward(first), path.operator == "*")
            return lru_cache(_MOST_REMEMBERED)(closure)
        first, *rest = walks if is_forward else walks[::-1]
        return _sequence(first, list(map(self._onward, rest)), is_set)

    def _edge(self, property_: Term, excluded: Sequence[Path | Term], is_forward: bool) -> _Walk:
        start, end = (SUBJECT, OBJECT) if is_forward else (OBJECT, SUBJECT)
        index, constants, places = self._graphs.index, any_with(property_), (CONTEXT, start)

        def run(context: Term, node: Term) -> Sequence[Term]:
            quads = index(constants, places).get((context, node), ())
            return [quad[end] for quad in quads if quad[PROPERTY] not in excluded]

        return run


def _sequence(first: _Walk, rest: Sequence[_Walk], is_set: bool) -> _Walk:
    def run(context: Term, node: Term) -> Sequence[Term]:
        ends = first(context, node)
        for walk in rest:
            stops = dict.fromkeys(ends) if is_set else ends
            ends = [end for stop in stops for end in walk(context, stop)]
        return ends

    return run


def _closure(first: _Walk, onward: _Walk, has_start: bool) -> _Walk:
    def run(context: Term, node: Term) -> Sequence[Term]:
        reached = list(dict.fromkeys(first(context, node)))
        seen = set(reached)
        for stop in reached:
            for end in onward(context, stop):
                if end not in seen:
                    seen.add(end)
                    reached.append(end)
        return [node, *reached] if has_start and node not in seen else reached

    return run
