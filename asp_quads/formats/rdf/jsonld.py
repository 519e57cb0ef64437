"""Reads JSON-LD 1.1. Expansion and the conversion to RDF are one pass, noting what is dropped."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple

from asp_quads.errors import InputError
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.catalog import Catalog
from asp_quads.formats.rdf.json_document import JsonDocument, Object, as_list, canonical
from asp_quads.formats.rdf.jsonld_context import Context, Contexts, Definition, is_absolute
from asp_quads.formats.rdf.jsonld_terms import DROPPED, Spot, TermMaker
from asp_quads.formats.source import Source
from asp_quads.model.terms import RDF, TYPE, Row, Term, has_scheme, is_literal, literal

_KEY = Kind(
    "JSON-LD key stands for no IRI, and is dropped with its values",
    "JSON-LD keys stand for no IRI, and are dropped with their values",
    "give it an IRI in @context, or set @vocab",
)
_FLOATING = Kind(
    "JSON-LD value belongs to no property, and is dropped",
    "JSON-LD values belong to no property, and are dropped",
)
_INDEX = Kind(
    "JSON-LD index is not part of RDF, and is dropped",
    "JSON-LD indexes are not part of RDF, and are dropped",
)

_UNDEFINED = Definition()
_NO_PROPERTY = Definition()
"""Stands for the property at the top of the document, and in `@graph` and `@included`."""
_REPEATABLE = ("@type", "@included", "@graph", "@reverse")
_OF_NODES = ("@id", "@index", *_REPEATABLE)


class _Entry(NamedTuple):
    """A key and its value, with what the key expands to."""

    meaning: str | None
    value: Any
    context: Context
    spot: Spot


def read_jsonld(source: Source, collector: Collector, graph: Term, catalog: Catalog) -> list[Row]:
    try:
        return _Reader(JsonDocument(source), collector, graph, catalog).read()
    except RecursionError:
        raise source.error("lists or terms nest deeper than the limit of the stack", 0) from None


class _Reader:
    def __init__(
        self, document: JsonDocument, collector: Collector, graph: Term, catalog: Catalog
    ) -> None:
        self._document = document
        self._collector = collector
        self._graph = graph
        self._contexts = Contexts(document, catalog)
        self._terms = TermMaker(document, collector)
        self._predicates: dict[str | None, Term] = {}
        self._rows: list[Row] = []
        self._waiting: deque[tuple[Term, Term, list[_Entry]]] = deque()
        """Nodes whose properties are yet to be read, so that depth costs no stack."""
        self._is_linked_data = False
        """Whether it has a context, a value object or a list, as plain JSON does not."""

    def read(self) -> list[Row]:
        top = Spot(None, "")
        self._values(self._document.root, self._contexts.initial, _NO_PROPERTY, self._graph, top)
        while self._waiting:
            graph, node, entries = self._waiting.popleft()
            for entry in entries:
                self._describe(graph, node, entry)
        rows = list(filter(all, self._rows))
        if not rows and self._terms.has_dropped and not self._is_linked_data:
            cause = "this is plain JSON, not JSON-LD: it has no context, and gives no triple"
            hint = 'add one, such as "@context": {"@vocab": "http://example.org/"}'
            raise InputError(cause, self._document.position(None), hint)
        self._collector.prefixes.update(self._contexts.prefixes)
        return rows

    def _values(
        self, value: Any, context: Context, term: Definition, graph: Term, spot: Spot
    ) -> list[Term]:
        if isinstance(value, dict):
            return self._object(value, context, term, graph, spot)
        if isinstance(value, list):
            found = []
            for item in value:
                found += self._values(item, context, term, graph, spot)
            return found
        if value is None:
            return []
        if term is _NO_PROPERTY:
            self._terms.drop(_FLOATING, canonical(value), spot)
            return []
        if term.scoped:
            context = self._contexts.scoped(context, term)
            term = context.terms.get(spot.key, term)
        return [self._terms.scalar(value, context, term, spot)]

    def _list(
        self, value: Any, context: Context, term: Definition, graph: Term, spot: Spot
    ) -> Term:
        if term.is_reverse:
            raise self._terms.error("a reverse property cannot have a list as its value", spot)
        items = []
        for item in as_list(value):
            if isinstance(item, list):
                items.append(self._list(item, context, term, graph, spot))
            else:
                items += self._values(item, context, term, graph, spot)
        return self._terms.blanks.collection(items, graph, self._rows)

    def _object(
        self,
        element: Object,
        context: Context,
        term: Definition,
        graph: Term,
        spot: Spot,
        in_map: bool = False,
        name: Term | None = None,
    ) -> list[Term]:
        """A value, a list, a set or a node. `name` is for a node that has no `@id`."""
        if len(element.items()) == 1 and not term.scoped and term is not _NO_PROPERTY:
            # Most objects of an expanded document are one of these two.
            if isinstance(text := element.get("@id"), str):
                return [self._terms.node(text, context, Spot(element, "@id"))]
            if isinstance(text := element.get("@value"), str):
                return [literal(text)]
        if context.previous and not in_map:
            meanings = list(map(context.key, element))
            if "@value" not in meanings and meanings != ["@id"]:
                context = context.previous
        context = self._contexts.scoped(context, term)
        if "@context" in element:
            self._is_linked_data |= bool(element["@context"])
            context = self._contexts.embedded(context, element, self._document)
        before_types = context
        typed = (
            [key for key in element if context.key(key) == "@type"] if context.has_scoped else []
        )
        for key in sorted(typed):
            for type_ in sorted(t for t in as_list(element[key]) if isinstance(t, str)):
                if definition := before_types.terms.get(type_):
                    context = self._contexts.scoped(context, definition, of_type=True)
        entries = self._entries(element, context, before_types)
        keywords = self._keywords(entries)
        if "@value" in keywords or "@list" in keywords or "@set" in keywords:
            return self._non_node(entries, keywords, term, graph, spot)
        if len(entries) == 1 and "@language" in keywords:
            return []
        if "@id" in keywords:
            _, text, context, at = keywords["@id"]
            name = self._terms.node(self._terms.string(text, at), context, at)
        elif term is _NO_PROPERTY and self._is_wrapper(element, entries):
            self._waiting.append((graph, graph, entries))
            return []
        node = self._terms.blanks.fresh() if name is None else name
        self._waiting.append((graph, node, entries))
        return [node]

    def _is_wrapper(self, element: Object, entries: list[_Entry]) -> bool:
        """Whether this is the top of the document, and only holds the default graph."""
        meanings = {entry.meaning for entry in entries if entry.value is not None}
        kept = {m for m in meanings if m and (m[0] == "@" or is_absolute(m))}
        return element is self._document.root and kept == {"@graph"}

    def _entries(self, element: Object, context: Context, for_types: Context) -> list[_Entry]:
        entries = []
        for key, value in element.items():
            meaning, spot = context.key(key), Spot(element, key)
            if meaning == "@nest":
                inner = self._contexts.scoped(context, context.terms.get(key, _UNDEFINED))
                for nested in as_list(value):
                    if not isinstance(nested, dict) or "@value" in map(context.key, nested):
                        raise self._terms.error("@nest must hold properties", spot)
                    entries += self._entries(nested, inner, for_types)
            elif key != "@context":
                entries.append(
                    _Entry(meaning, value, for_types if meaning == "@type" else context, spot)
                )
            elif value is not element[key]:
                raise self._terms.error("@context is given twice", spot)
        return entries

    def _keywords(self, entries: list[_Entry]) -> dict[str, _Entry]:
        keywords = {}
        for entry in entries:
            if entry.meaning and entry.meaning[0] == "@":
                if entry.meaning in keywords and entry.meaning not in _REPEATABLE:
                    raise self._terms.error(f"{entry.meaning} is given twice", entry.spot)
                keywords[entry.meaning] = entry
        if index := keywords.get("@index"):
            self._terms.drop(_INDEX, self._terms.string(index.value, index.spot), index.spot)
        return keywords

    def _non_node(
        self,
        entries: list[_Entry],
        keywords: dict[str, _Entry],
        term: Definition,
        graph: Term,
        spot: Spot,
    ) -> list[Term]:
        kind = next(kind for kind in ("@value", "@list", "@set") if kind in keywords)
        self._is_linked_data = True
        allowed = (kind, "@index", *("@type", "@language", "@direction") * (kind == "@value"))
        for meaning, value, _, at in entries:
            if not meaning or not (meaning[0] == "@" or is_absolute(meaning)):
                self._drop_key(value, at)
            elif meaning not in allowed:
                raise self._terms.error(f"{at.key} cannot stand beside {kind}", at)
        _, value, context, at = keywords[kind]
        if kind == "@set":
            return self._values(value, context, term, graph, spot)
        if term is _NO_PROPERTY:
            self._terms.drop(_FLOATING, canonical(value), at)
            return []
        if kind == "@list":
            return [self._list(value, context, context.terms.get(spot.key, term), graph, spot)]
        parts = {meaning: entry.value for meaning, entry in keywords.items()}
        return self._terms.value_object(parts, keywords.get("@type", keywords[kind]).context, at)

    def _drop_key(self, value: Any, spot: Spot) -> None:
        if value is not None:
            self._terms.drop(_KEY, spot.key, spot)

    def _describe(self, graph: Term, node: Term, entry: _Entry, is_reversed: bool = False) -> None:
        meaning, value, context, spot = entry
        if meaning in self._predicates or (meaning and is_absolute(meaning)):
            self._property(graph, node, entry, is_reversed)
        elif meaning not in _OF_NODES:
            self._drop_key(value, spot)
        elif is_reversed:
            raise self._terms.error(f"@reverse cannot hold {meaning}", spot)
        elif meaning == "@type":
            for text in as_list(value):
                type_ = self._terms.node(self._terms.string(text, spot), context, spot, True)
                self._rows.append((graph, node, TYPE, type_))
        elif meaning in ("@graph", "@included"):
            self._values(value, context, _NO_PROPERTY, node if meaning == "@graph" else graph, spot)
        elif meaning == "@reverse":
            if not isinstance(value, dict):
                raise self._terms.error("@reverse must be an object", spot)
            if "@context" in value:
                context = self._contexts.embedded(context, value, self._document)
            for inner in self._entries(value, context, context):
                self._describe(graph, node, inner, is_reversed=True)

    def _property(self, graph: Term, node: Term, entry: _Entry, is_reversed: bool) -> None:
        meaning, value, context, spot = entry
        term = context.terms.get(spot.key, _UNDEFINED)
        if is_reversed:
            term = replace(term, is_reverse=not term.is_reverse)
        if term.type == "@json":
            values = [literal(canonical(value), RDF + "JSON")]
        elif term.container and value is not None:
            values = self._contained(value, context, term, graph, spot)
        else:
            values = self._values(value, context, term, graph, spot)
        predicate = self._predicate(meaning, spot) if values else DROPPED
        if not term.is_reverse:
            self._rows += [(graph, node, predicate, object_) for object_ in values]
        elif any(map(is_literal, values)):
            raise self._terms.error("a reverse property cannot have a literal as its value", spot)
        else:
            self._rows += [(graph, subject, predicate, node) for subject in values]

    def _predicate(self, meaning: str | None, spot: Spot) -> Term:
        if meaning in self._predicates:
            return self._predicates[meaning]
        if meaning and has_scheme(meaning):
            return self._predicates.setdefault(meaning, self._terms.iri(meaning, spot))
        self._terms.drop(_KEY, spot.key, spot)
        return DROPPED

    def _contained(
        self, value: Any, context: Context, term: Definition, graph: Term, spot: Spot
    ) -> list[Term]:
        container, is_map = term.container, isinstance(value, dict)
        if "@list" in container and not (is_map and "@list" in map(context.key, value)):
            return [self._list(value, context, term, graph, spot)]
        if is_map and "@language" in container:
            return self._terms.language_map(value, context, term)
        if is_map and container & {"@id", "@index", "@type"}:
            return [
                found
                for key, items in value.items()
                for item in as_list(items)
                for found in self._mapped(item, context, term, graph, spot, Spot(value, key))
            ]
        if container - {"@set"} != {"@graph"}:
            return self._values(value, context, term, graph, spot)
        graphs = []
        for item in as_list(value):
            if item is not None:
                graphs.append(self._terms.blanks.fresh())
                self._in_graph(self._values(item, context, term, graphs[-1], spot), spot)
        return graphs

    def _in_graph(self, values: list[Term], spot: Spot) -> None:
        for value in filter(is_literal, values):
            self._terms.drop(_FLOATING, value, spot)

    def _mapped(
        self, item: Any, context: Context, term: Definition, graph: Term, spot: Spot, index: Spot
    ) -> list[Term]:
        """One item of an index, id or type map. `index` is its key there."""
        terms, container = self._terms, term.container
        has_key = context.key(index.key) != "@none"
        inner = context if "@index" in container else context.previous or context
        if "@type" in container and index.key in inner.terms:
            inner = self._contexts.scoped(inner, inner.terms[index.key], of_type=True)
        name = terms.node(index.key, context, index) if has_key and "@id" in container else None
        meanings = set(map(inner.key, item)) if isinstance(item, dict) else set()
        is_graph = "@graph" in meanings and meanings <= {"@graph", "@id", "@index", "@context"}
        needs_graph = "@graph" in container and not is_graph and item is not None
        own_graph = graph
        if needs_graph:
            own_graph, name = terms.blanks.fresh() if name is None else name, None
        if isinstance(item, dict):
            values = self._object(item, inner, term, own_graph, spot, in_map=True, name=name)
        else:
            values = self._values(item, inner, term, own_graph, spot)
        if needs_graph:
            self._in_graph(values, spot)
            values = [own_graph]
        if not has_key or "@id" in container:
            return values
        if "@type" in container:
            said = TYPE, terms.node(index.key, context, index, is_term=True)
        elif term.index:
            about = context.terms.get(term.index, _UNDEFINED)
            predicate = self._predicate(context.key(term.index), Spot(spot.holder, term.index))
            said = predicate, terms.scalar(index.key, context, about, index)
        else:
            terms.drop(_INDEX, index.key, index)
            return values
        if any(map(is_literal, values)):
            raise terms.error("a literal cannot take the key of this map as a property", index)
        self._rows += [(graph, node, *said) for node in values]
        return values
