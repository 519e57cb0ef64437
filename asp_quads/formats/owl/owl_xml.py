"""Reads OWL/XML into the forms that the functional syntax would give."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from asp_quads.formats import iris
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Kind
from asp_quads.formats.owl.forms import ANONYMOUS, GROUP, IRI, LITERAL, Form, FormMaker
from asp_quads.formats.owl.vocabulary import CARDINALITIES, ENTITIES
from asp_quads.formats.rdf.sniffing import OWL_XML_NAMESPACES
from asp_quads.formats.rdf.xml_parser import XML, XmlParser, name_of
from asp_quads.formats.source import Source
from asp_quads.model.terms import RDF, has_scheme

_IGNORED = Kind(
    "XML attribute has no meaning in OWL where it stands, and is dropped",
    "XML attributes have no meaning in OWL where they stand, and are dropped",
)
_AMBIGUOUS = Kind(
    "relative IRI is resolved as XML prescribes, where Protégé would append it to the base",
    "relative IRIs are resolved as XML prescribes, where Protégé would append them to the base",
    "write whole IRIs, or save the file with Protégé",
)
_OWL_API_SIGNATURE = re.compile(r"<!--\s*Generated\s+by\s+the\s+OWL\s+API")
_SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"
_WHITE_SPACE = " \t\n\r"

_WITH_TEXT = (IRI, "AbbreviatedIRI", "Import", LITERAL)
_CHILDLESS = frozenset((*_WITH_TEXT, *ENTITIES, ANONYMOUS, "Variable", "Prefix"))
_PLAIN_DATATYPES = ("", RDF + "PlainLiteral")


@dataclass(slots=True)
class _Element:
    form: Form
    attributes: dict[str, str]
    """Those that are not used yet."""
    base: str
    language: str
    pieces: list[str] = field(default_factory=list)


class OwlXml:
    def __init__(self, source: Source, collector: Collector) -> None:
        self._source = source
        self._xml = XmlParser(source)
        self.maker = FormMaker(collector, source.notices, self._xml.position_at)
        self._open: list[_Element] = []
        self._is_from_owl_api = bool(_OWL_API_SIGNATURE.search(source.text))
        self._ontology = ""

    def read(self, deliver: Callable[[Form], None]) -> None:
        """Hand over the IRIs of the ontology, and each form that stands directly in it."""
        self._deliver = deliver
        events = self._xml.events
        events.StartElementHandler = self._start
        events.EndElementHandler = self._end
        events.CharacterDataHandler = self._text
        self._xml.parse()

    def _start(self, reported: str, given: dict[str, str]) -> None:
        name, place = name_of(reported), self._xml.events.CurrentByteIndex
        parent = self._open[-1] if self._open else None
        is_owl = name.namespace in OWL_XML_NAMESPACES
        if parent is None and not (is_owl and name.local == "Ontology"):
            cause = f"OWL/XML starts with Ontology in the namespace of OWL, and this has {name}"
            hint = "name the file .rdf if it is RDF/XML" if name.namespace == RDF else ""
            raise self._xml.error(cause, hint)
        if not is_owl:
            raise self._xml.error(f"the element {name} is not in the namespace of OWL")
        if parent and parent.form.name in _CHILDLESS:
            raise self._xml.error(f"{parent.form.name} cannot hold the element {name}")
        if parent and not self._fits_below(name.local, parent.form.name):
            raise self._xml.error(f"{name} cannot stand in {parent.form.name}")
        if parent is None or name.local in _CHILDLESS or name.local == "FacetRestriction":
            form = Form(name.local, place)
        else:
            form = self.maker.construct(name.local, place, len(self._open))
        attributes = {_key(key): value for key, value in given.items()}
        attributes.pop("", None)
        base, language = (parent.base, parent.language) if parent else (self._source.base, "")
        if "xml:base" in attributes:
            base = iris.resolve(attributes.pop("xml:base"), base)
        element = _Element(form, attributes, base, attributes.get("xml:lang", language))
        self._open.append(element)
        if parent is None:
            self._header(element)

    @staticmethod
    def _fits_below(name: str, parent: str) -> bool:
        """For what leaves no trace in the forms, so that the grammar cannot judge it."""
        if name == "Prefix":
            return parent == "Ontology"
        if name == "FacetRestriction":
            return parent == "DatatypeRestriction"
        if parent == "FacetRestriction":
            return name == LITERAL
        return parent != "Ontology" or name not in (*ENTITIES, IRI, "AbbreviatedIRI")

    def _header(self, root: _Element) -> None:
        self._ontology = root.attributes.get("ontologyIRI", "")
        for key in ("ontologyIRI", "versionIRI"):
            if key not in root.attributes:
                break
            self._deliver(self.maker.iri(self._resolved(root, key), root.form.place))

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.form.name in _WITH_TEXT:
            element.pieces.append(text)
        elif text.strip(_WHITE_SPACE):
            cause = f"{element.form.name} allows no text, but has {text.strip()[:40]!r}"
            raise self._xml.error(cause)

    def _end(self, reported: str) -> None:
        element = self._open.pop()
        forms = self._forms(element)
        element.attributes.pop("xml:lang", None)
        for key in element.attributes:
            self._drop(key, element)
        if len(self._open) > 1:
            self._open[-1].form.parts += forms
        elif self._open:
            for form in forms:
                self._deliver(form)

    def _forms(self, element: _Element) -> list[Form]:
        maker, form = self.maker, element.form
        name, place = form.name, form.place
        if name in ENTITIES:
            if self._open[-1].form.name != "Declaration":
                return [self._named(element, name)]
            form.parts.append(self._named(element))
        elif name == LITERAL:
            return [self._literal(element)]
        elif name in _WITH_TEXT:
            text = "".join(element.pieces).strip(_WHITE_SPACE)
            if name == "AbbreviatedIRI":
                return [maker.iri(self._expanded(text, place), place, IRI)]
            named = maker.iri(self._absolute(text, element), place, IRI)
            return [named if name == IRI else Form(name, place, [named])]
        elif name == ANONYMOUS:
            return [maker.anonymous(self._required(element, "nodeID"), place)]
        elif name == "Prefix":
            prefix = self._required(element, "name").removesuffix(":")
            maker.declare_prefix(prefix, self._resolved(element, "IRI"), place)
            return []
        elif name == "FacetRestriction":
            return [maker.iri(self._resolved(element, "facet"), place), *form.parts]
        elif name in ("Variable", "BuiltInAtom"):
            form.parts.insert(0, self._named(element))
        elif name in CARDINALITIES:
            digits = self._required(element, "cardinality")
            if not re.fullmatch(r"\+?[0-9]+", digits):
                cause = f"the cardinality {digits[:40]!r} is not a whole number of 0 or more"
                raise maker.error(cause, place)
            form.parts.insert(0, maker.number(digits, place))
        elif name == "HasKey":
            annotations, operands = form.split()
            data = [part for part in operands[1:] if part.element == "DataProperty"]
            objects = [part for part in operands[1:] if part.element != "DataProperty"]
            groups = Form(GROUP, place, objects), Form(GROUP, place, data)
            form.parts = [*annotations, *operands[:1], *groups]
        return [form]

    def _required(self, element: _Element, key: str) -> str:
        if key not in element.attributes:
            cause = f"{element.form.name} lacks the attribute {key}"
            raise self.maker.error(cause, element.form.place)
        return element.attributes.pop(key).strip(_WHITE_SPACE)

    def _resolved(self, element: _Element, key: str) -> str:
        return self._absolute(self._required(element, key), element)

    def _absolute(self, reference: str, element: _Element) -> str:
        """The OWL API shortens an IRI by cutting off the xml:base, which is not what XML undoes."""
        base = element.base
        resolved = iris.resolve(reference, base)
        has_two_fragments = "#" in base and "#" in reference
        if has_scheme(reference) or base == self._source.base or has_two_fragments:
            return resolved
        if self._is_from_owl_api:
            return base + reference
        # Such a base is the OWL API's habit, so the file may only have lost its signature.
        if base == self._ontology and resolved != base + reference:
            place = partial(self._xml.position_at, element.form.place)
            self._source.notices.note(_AMBIGUOUS, f"{reference} (read as <{resolved}>)", place)
        return resolved

    def _expanded(self, abbreviated: str, place: int) -> str:
        """The OWL API may leave out the colon of the empty prefix."""
        lacks_colon = self._is_from_owl_api and ":" not in abbreviated
        return self.maker.expanded(":" + abbreviated if lacks_colon else abbreviated, place)

    def _named(self, element: _Element, kind: str = "") -> Form:
        place = element.form.place
        if "IRI" in element.attributes or "abbreviatedIRI" not in element.attributes:
            return self.maker.iri(self._resolved(element, "IRI"), place, kind)
        text = self._expanded(self._required(element, "abbreviatedIRI"), place)
        return self.maker.iri(text, place, kind)

    def _literal(self, element: _Element) -> Form:
        spelling, place = "".join(element.pieces), element.form.place
        is_typed = "datatypeIRI" in element.attributes
        datatype = self._resolved(element, "datatypeIRI") if is_typed else ""
        if datatype in _PLAIN_DATATYPES or (element.language and datatype == RDF + "langString"):
            return self.maker.literal(spelling, place, "", element.language)
        if element.attributes.get("xml:lang"):
            self._drop("xml:lang", element)
        return self.maker.literal(spelling, place, datatype)

    def _drop(self, key: str, element: _Element) -> None:
        self._source.notices.note(_IGNORED, key, partial(self._xml.position_at, element.form.place))


def _key(reported: str) -> str:
    """An attribute's name, or nothing if it only addresses an XML tool."""
    name = name_of(reported)
    if name.namespace == _SCHEMA_INSTANCE or (name.namespace == XML and name.local == "space"):
        return ""
    return name.local if name.namespace in OWL_XML_NAMESPACES else str(name)
