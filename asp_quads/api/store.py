"""A read-only rdflib store on the quads of a chase. Terms are converted only as they are read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NoReturn

from rdflib import Graph, URIRef
from rdflib.store import Store

from asp_quads.api.terms import Nodes, to_context, to_term
from asp_quads.errors import InputError
from asp_quads.model.terms import Row, Term

_MOST_SELECTIVE_FIRST = (1, 3, 2, 0)


class ChaseStore(Store):
    context_aware = True
    graph_aware = True

    def __init__(self, quads: Callable[[], Sequence[Row]]) -> None:
        """`quads` gives the same object for as long as the chase stays the same."""
        super().__init__()
        self._current = quads
        self._quads: Sequence[Row] = ()
        self._indexes: dict[int, dict[Term, list[Row]]] = {}
        self._nodes = Nodes()
        self._graphs: dict[Term, Graph] = {}
        self._namespaces: dict[str, URIRef] = {}

    def _refresh(self) -> None:
        if (quads := self._current()) is not self._quads:
            self._quads, self._indexes = quads, {}

    def _index(self, place: int) -> dict[Term, list[Row]]:
        if place not in self._indexes:
            index = defaultdict(list)
            for row in self._quads:
                index[_compared(row[place])].append(row)
            self._indexes[place] = index
        return self._indexes[place]

    def _matches(self, triple: Any, context: Any) -> Sequence[Row]:
        self._refresh()
        try:
            wanted = {i: to_term(node) for i, node in enumerate(triple, 1) if node is not None}
            wanted |= {} if context is None else {0: to_context(context)}
        except InputError:
            return ()
        if not wanted:
            return self._quads
        first = next(place for place in _MOST_SELECTIVE_FIRST if place in wanted)
        rows = self._index(first).get(wanted.pop(first), [])
        for place, term in wanted.items():
            rows = [row for row in rows if _compared(row[place]) == term]
        return rows

    def _graph(self, context: Term) -> Graph:
        if context not in self._graphs:
            self._graphs[context] = Graph(self, self._nodes[context], bind_namespaces="none")
        return self._graphs[context]

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        homes: dict[Row, list[Term]] = defaultdict(list)
        for row in self._matches(triple_pattern, context):
            homes[row[1:]].append(row[0])
        for triple, contexts in homes.items():
            yield tuple(self._nodes[term] for term in triple), map(self._graph, contexts)

    def __len__(self, context: Any = None) -> int:
        return len({row[1:] for row in self._matches((), context)})

    def contexts(self, triple: Any = None) -> Generator[Graph, None, None]:
        self._refresh()
        names = {row[0]: None for row in self._matches(triple, None)} if triple else self._index(0)
        yield from map(self._graph, list(names))

    def bind(self, prefix: str, namespace: URIRef, override: bool = True) -> None:
        if override or self.prefix(namespace) is None:
            self._namespaces[prefix] = namespace

    def namespace(self, prefix: str) -> URIRef | None:
        return self._namespaces.get(prefix)

    def prefix(self, namespace: URIRef) -> str | None:
        return next((p for p, n in reversed(self._namespaces.items()) if n == namespace), None)

    def namespaces(self) -> Iterator[tuple[str, URIRef]]:
        return iter(list(self._namespaces.items()))

    def add_graph(self, graph: Graph) -> None:
        """rdflib calls this whenever a graph is looked up, so it must pass."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError("a chase is read-only", None, "use chase.add, or copy it with to_dataset")

    add = addN = remove = remove_graph = _refuse


def _compared(term: Term) -> Term:
    """Return the term as rdflib compares it: its tag in lower case, and with no direction."""
    if term[0] != '"' or term[-1] in '">':
        return term
    text, _, tag = term.rpartition("@")
    return f"{text}@{tag.lower().partition('--')[0]}"
