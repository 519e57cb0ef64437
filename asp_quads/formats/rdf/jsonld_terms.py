"""The IRIs, blank nodes and literals that the values of a JSON-LD document stand for."""

from __future__ import annotations

from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from asp_quads.errors import InputError
from asp_quads.formats import iris
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Kind, Place
from asp_quads.formats.rdf.json_document import (
    JsonDocument,
    Object,
    as_list,
    canonical,
    significant_digits,
)
from asp_quads.formats.rdf.jsonld_context import INHERITED, Context, Definition
from asp_quads.model.terms import RDF, XSD, Term, has_scheme, literal

DROPPED: Term = ""
"""Stands for a node without an absolute IRI. No quad that holds it is kept."""

_RELATIVE = Kind(
    "JSON-LD id or type expands to no absolute IRI, and its triples are dropped",
    "JSON-LD ids or types expand to no absolute IRI, and their triples are dropped",
    "set @base or @vocab in @context",
)
_DIRECTION = Kind(
    "JSON-LD string has a @direction but no language, so that is dropped",
    "JSON-LD strings have a @direction but no language, so that is dropped",
)


class Spot(NamedTuple):
    """A key in an object of the document."""

    holder: Object | None
    key: str


class TermMaker:
    def __init__(self, document: JsonDocument, collector: Collector) -> None:
        self.blanks = collector.blank_scope()
        self.has_dropped = False
        self._document = document
        self._notices = document.source.notices
        self._tags = collector.tags
        self._iris: dict[str, Term] = {}

    def _place(self, spot: Spot) -> Place:
        return partial(self._document.position, *spot)

    def error(self, cause: str, spot: Spot) -> InputError:
        return self._document.error(cause, *spot)

    def drop(self, kind: Kind, what: str, spot: Spot) -> None:
        self.has_dropped = True
        self._notices.note(kind, what, self._place(spot))

    def string(self, value: Any, spot: Spot) -> str:
        if not isinstance(value, str):
            raise self.error(f"{spot.key} must be a string", spot)
        return value

    def iri(self, text: str, spot: Spot) -> Term:
        if text not in self._iris:
            self._iris[text] = iris.iri_term(text, self._notices, self._place(spot))
        return self._iris[text]

    def node(self, text: str, context: Context, spot: Spot, is_term: bool = False) -> Term:
        expanded = context.expand(text, is_term, is_relative=True) or ""
        if expanded.startswith("_:"):
            return self.blanks.labelled(expanded[2:])
        if expanded in self._iris or has_scheme(expanded):
            return self.iri(expanded, spot)
        self.drop(_RELATIVE, text, spot)
        return DROPPED

    def scalar(self, value: Any, context: Context, term: Definition, spot: Spot) -> Term:
        """A string, number or boolean, as the definition of its property says to read it."""
        is_reference = term.type in ("@id", "@vocab")
        if is_reference and isinstance(value, str):
            return self.node(value, context, spot, is_term=term.type == "@vocab")
        datatype = None if is_reference or term.type == "@none" else term.type
        if datatype or not isinstance(value, str):
            return self._typed(value, datatype, spot)
        language = context.language if term.language == INHERITED else term.language
        return self._text(value, language, _direction(context, term), spot)

    def language_map(self, values: Object, context: Context, term: Definition) -> list[Term]:
        found = []
        for key, texts in values.items():
            language, spot = None if context.key(key) == "@none" else key, Spot(values, key)
            found += [
                self._text(self.string(text, spot), language, _direction(context, term), spot)
                for text in as_list(texts)
                if text is not None
            ]
        return found

    def value_object(self, parts: Object, context: Context, spot: Spot) -> list[Term]:
        """`parts` has `@value`, and perhaps `@type`, `@language` and `@direction`."""
        value, language, direction = map(parts.get, ("@value", "@language", "@direction"))
        datatype = None
        if "@type" in parts:
            if language is not None or direction is not None:
                raise self.error("a value cannot have both a type and a language", spot)
            written = self.string(parts["@type"], spot._replace(key="@type"))
            datatype = context.expand(written, is_term=True, is_relative=True) or ""
            if datatype == "@json":
                return [literal(canonical(value), RDF + "JSON")]
            if not has_scheme(datatype):
                raise self.error(f"the @type {written} of a value is not an IRI", spot)
        if value is None:
            return []
        if isinstance(value, dict | list):
            raise self.error("@value must be a string, a number or a boolean", spot)
        if language is None and direction is None:
            return [self._typed(value, datatype, spot)]
        if direction not in (None, "ltr", "rtl"):
            raise self.error("@direction must be ltr or rtl", spot._replace(key="@direction"))
        if language is not None:
            self.string(language, spot._replace(key="@language"))
        return [self._text(self.string(value, spot), language, direction, spot)]

    def _text(self, text: str, language: str | None, direction: str | None, spot: Spot) -> Term:
        if not language:
            if direction:
                self.drop(_DIRECTION, canonical(text), spot)
            return literal(text)
        tag = iris.language_tag(language, self._notices, self._place(spot))
        self._tags.setdefault(tag.lower(), tag)
        return literal(text, language=f"{tag}--{direction}" if direction else tag)

    def _typed(self, value: str | bool | Decimal, datatype: str | None, spot: Spot) -> Term:
        datatype = datatype and iris.datatype_iri(self.iri(datatype, spot))
        if isinstance(value, str):
            return literal(value, datatype or "")
        if isinstance(value, bool):
            return literal(str(value).lower(), datatype or XSD + "boolean")
        if len(whole := str(value)) < 20 and whole.isdigit() and datatype != XSD + "double":
            return literal(whole, datatype or XSD + "integer")
        sign, digits, power = significant_digits(value)
        if len(digits) - 1 <= power < 21 and datatype != XSD + "double":
            return literal(sign + digits.ljust(power + 1, "0"), datatype or XSD + "integer")
        return literal(f"{sign}{digits[0]}.{digits[1:] or 0}E{power}", datatype or XSD + "double")


def _direction(context: Context, term: Definition) -> str | None:
    return context.direction if term.direction == INHERITED else term.direction
