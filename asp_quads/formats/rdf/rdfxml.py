"""Reads RDF/XML by the grammar in section 7 of its specification, without recursion."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import Enum, auto

from asp_quads.formats import iris
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.xml_literal import XmlLiteral
from asp_quads.formats.rdf.xml_parser import XML, XmlParser, name_of
from asp_quads.formats.source import Source
from asp_quads.model.terms import RDF, TYPE, Row, Term, has_scheme, literal

_IGNORED = Kind(
    "XML attribute has no meaning in RDF where it stands, and is dropped",
    "XML attributes have no meaning in RDF where they stand, and are dropped",
)
_REPEATED_ID = Kind(
    "rdf:ID is used twice, and names one resource",
    "rdf:IDs are used twice, and each names one resource",
    "RDF/XML wants rdf:about for saying more about a resource",
)

_SYNTAX = ("ID", "about", "parseType", "resource", "nodeID", "datatype")
_UNQUALIFIED = ("ID", "about", "parseType", "resource", "type")
_RESERVED = (*_SYNTAX, "RDF", "aboutEach", "aboutEachPrefix", "bagID")
_NO_NODE, _NO_PROPERTY = ({f"<{RDF}{n}>" for n in (*_RESERVED, o)} for o in ("li", "Description"))
_ROOT, _DESCRIPTION, _MEMBER = (f"<{RDF}{name}>" for name in ("RDF", "Description", "li"))
_STATEMENT_PARTS = [f"<{RDF}{name}>" for name in ("subject", "predicate", "object")]
_ITS = "http://www.w3.org/2005/11/its"
_STAR = "RDF-star triple terms are not supported"
_WHITE_SPACE = " \t\n\r"

_NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_ASCII_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_NAME = f"[{_NAME_START}][{_NAME_START}0-9.\xb7\u0300-\u036f\u203f\u2040-]*"


class _Holds(Enum):
    """What may come inside an element."""

    NODES = auto()
    PROPERTIES = auto()
    TEXT_OR_NODE = auto()
    ITEMS = auto()
    MARKUP = auto()
    NOTHING = auto()


class _Element:
    subject: Term = ""
    """Of the property elements inside this one."""
    members = 0
    """How many `rdf:li` have come inside it."""
    predicate: Term = ""
    object: Term = ""
    statement: Term = ""
    """The node that reifies this property element's triple."""
    datatype = ""
    pieces: list[str]
    """The text or the items so far."""

    def __init__(self, base: str, language: str) -> None:
        self.base = base
        self.language = language
        self.holds = _Holds.NODES


def read_rdfxml(source: Source, collector: Collector, graph: Term) -> list[Row]:
    return _Reader(source, collector, graph).read()


class _Reader:
    def __init__(self, source: Source, collector: Collector, graph: Term) -> None:
        self._xml = XmlParser(source)
        self._notices = source.notices
        self._collector = collector
        self._blanks = collector.blank_scope()
        self._graph = graph
        self._rows: list[Row] = []
        self._open = [_Element(source.base, "")]
        self._markup: XmlLiteral | None = None
        self._iris: dict[str, Term] = {}
        self._names: dict[str, Term] = {}
        self._roles: dict[str, str] = {}
        self._identified: set[Term] = set()

    def read(self) -> list[Row]:
        events = self._xml.events
        events.StartNamespaceDeclHandler = self._declare
        events.StartElementHandler = self._start
        events.EndElementHandler = self._end
        events.CharacterDataHandler = self._text
        self._xml.parse()
        return self._rows

    def _declare(self, prefix: str | None, namespace: str | None) -> None:
        if namespace and has_scheme(namespace) and not self._markup:
            self._collector.prefixes[prefix or ""] = namespace

    def _start(self, reported: str, attributes: dict[str, str]) -> None:
        if self._markup:
            self._markup.start(reported, attributes)
            return
        parent = self._open[-1]
        element = _Element(parent.base, parent.language)
        syntax: dict[str, str] = {}
        properties: list[tuple[Term, str]] = []
        for key, value in attributes.items():
            role = self._roles.get(key) or self._role(key)
            if role[0] == "<":
                properties.append((role, value))
            elif role == "xml:lang":
                element.language = value and self._language(value)
            elif role == "xml:base":
                element.base = iris.resolve(value, parent.base)
            elif role in syntax:
                raise self._xml.error(f"{role} is given twice")
            elif role != "reserved":
                syntax[role] = value
        name = self._names.get(reported) or self._name(reported)
        if parent.holds is _Holds.PROPERTIES:
            if name in _NO_PROPERTY:
                raise self._xml.error(f"{name_of(reported)} cannot be a property element")
            self._property(name, element, syntax, properties)
        elif name == _ROOT and len(self._open) == 1:
            self._drop(predicate for predicate, _ in properties)
        elif name in _NO_NODE:
            raise self._xml.error(f"{name_of(reported)} cannot be a node element")
        else:
            self._node(name, element, syntax, properties)
        if syntax:
            self._drop(syntax)
        self._open.append(element)

    def _role(self, reported: str) -> str:
        """An attribute's name if it is syntax, and else the property that it stands for."""
        name = name_of(reported)
        local = name.local
        is_rdf = name.namespace == RDF or (not name.namespace and local in _UNQUALIFIED)
        if name.namespace == XML and local in ("lang", "base"):
            role = f"xml:{local}"
        elif (name.prefix or local).lower().startswith("xml") and name.namespace in (XML, ""):
            role = "reserved"
        elif is_rdf and local in (*_SYNTAX, "bagID", "version"):
            role = f"rdf:{local}"
        elif is_rdf and local in ("annotation", "annotationNodeID"):
            raise self._xml.error(_STAR)
        elif is_rdf and local in (*_RESERVED, "li", "Description"):
            raise self._xml.error(f"{name} cannot be an attribute")
        elif name.namespace == _ITS and local in ("dir", "version"):
            role = f"its:{local}"
        else:
            role = f"<{RDF}{local}>" if is_rdf else self._name(reported)
        self._roles[reported] = role
        return role

    def _name(self, reported: str) -> Term:
        name = name_of(reported)
        if not name.namespace:
            hint = "in RDF/XML every element and attribute has one, as in rdf:RDF"
            raise self._xml.error(f"the XML name {name} has no namespace", hint)
        term = self._names[reported] = self._iri(name.namespace + name.local, self._open[-1].base)
        return term

    def _drop(self, attributes: Iterable[str]) -> None:
        for attribute in attributes:
            self._notices.note(_IGNORED, attribute, self._xml.position)

    def _node(
        self, name: Term, node: _Element, syntax: dict[str, str], properties: list[tuple[Term, str]]
    ) -> None:
        parent = self._open[-1]
        if parent.holds is _Holds.NOTHING:
            hint = 'repeat the property for each node, or give it rdf:parseType="Resource"'
            raise self._xml.error("this property element has its value already", hint)
        node.holds = _Holds.PROPERTIES
        node.subject = self._resource(syntax, node.base, "rdf:about", "rdf:ID")
        if parent.holds is _Holds.ITEMS:
            parent.pieces.append(node.subject)
        elif parent.holds is _Holds.TEXT_OR_NODE:
            if "".join(parent.pieces).strip(_WHITE_SPACE):
                hint = 'for text with markup, give the property rdf:parseType="Literal"'
                raise self._xml.error("a property element cannot hold text and an element", hint)
            parent.holds, parent.object = _Holds.NOTHING, node.subject
            if parent.datatype:
                self._drop(["rdf:datatype"])
        if name != _DESCRIPTION:
            self._rows.append((self._graph, node.subject, TYPE, name))
        self._describe(node.subject, node, properties)

    def _property(
        self, name: Term, arc: _Element, syntax: dict[str, str], properties: list[tuple[Term, str]]
    ) -> None:
        if name == _MEMBER:
            self._open[-1].members += 1
            name = f"<{RDF}_{self._open[-1].members}>"
        arc.predicate, arc.pieces = name, []
        if "rdf:ID" in syntax:
            arc.statement = self._identifier(syntax.pop("rdf:ID"), arc.base)
        if "rdf:parseType" in syntax:
            self._drop(predicate for predicate, _ in properties)
            self._parse_as(syntax.pop("rdf:parseType"), arc)
        elif properties or "rdf:resource" in syntax or "rdf:nodeID" in syntax:
            arc.holds, arc.object = _Holds.NOTHING, self._resource(syntax, arc.base, "rdf:resource")
            self._describe(arc.object, arc, properties)
        else:
            arc.holds = _Holds.TEXT_OR_NODE
            if "rdf:datatype" in syntax:
                arc.datatype = iris.datatype_iri(self._iri(syntax.pop("rdf:datatype"), arc.base))

    def _parse_as(self, kind: str, arc: _Element) -> None:
        if kind == "Resource":
            arc.holds = _Holds.PROPERTIES
            arc.subject = arc.object = self._blanks.fresh()
        elif kind == "Collection":
            arc.holds = _Holds.ITEMS
        elif kind == "Triple":
            raise self._xml.error(_STAR)
        else:
            arc.holds, self._markup = _Holds.MARKUP, XmlLiteral()
            self._xml.events.CommentHandler = self._markup.comment
            self._xml.events.ProcessingInstructionHandler = self._markup.instruction

    def _resource(self, syntax: dict[str, str], base: str, *names: str) -> Term:
        """The node that rdf:nodeID or one of these attributes names, or else a new one."""
        given = [name for name in (*names, "rdf:nodeID") if name in syntax]
        if not given:
            return self._blanks.fresh()
        if len(given) > 1:
            raise self._xml.error(f"an element cannot have both {given[0]} and {given[1]}")
        value = syntax.pop(given[0])
        if given[0] == "rdf:nodeID":
            self._check_name(value, "rdf:nodeID")
            return self._blanks.labelled(value)
        return self._identifier(value, base) if given[0] == "rdf:ID" else self._iri(value, base)

    def _identifier(self, value: str, base: str) -> Term:
        self._check_name(value, "rdf:ID")
        term = self._iri("#" + value, base)
        if term in self._identified:
            self._notices.note(_REPEATED_ID, value, self._xml.position)
        self._identified.add(term)
        return term

    def _check_name(self, value: str, attribute: str) -> None:
        # The whole pattern is slow to compile.
        if not _ASCII_NAME.fullmatch(value) and not re.fullmatch(_NAME, value):
            raise self._xml.error(f"the {attribute} {value[:100]!r} is not an XML name")

    def _iri(self, reference: str, base: str) -> Term:
        term = self._iris.get(reference)
        if term is None:
            text = iris.resolve(reference, base)
            term = self._iris.get(text) or iris.iri_term(text, self._notices, self._xml.position)
            self._iris[text] = term
        return term

    def _language(self, written: str) -> str:
        tag = iris.language_tag(written, self._notices, self._xml.position)
        self._collector.tags.setdefault(tag.lower(), tag)
        return tag

    def _describe(self, node: Term, element: _Element, properties: list[tuple[Term, str]]) -> None:
        for predicate, value in properties:
            is_type = predicate == TYPE
            term = (
                self._iri(value, element.base) if is_type else literal(value, "", element.language)
            )
            self._rows.append((self._graph, node, predicate, term))

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.holds is _Holds.TEXT_OR_NODE:
            element.pieces.append(text)
        elif self._markup:
            self._markup.text(text)
        elif text.strip(_WHITE_SPACE):
            raise self._xml.error(f"RDF/XML allows no text here, but has {text.strip()[:40]!r}")

    def _end(self, reported: str) -> None:
        if self._markup and self._markup.has_open_element:
            self._markup.end(reported)
            return
        arc = self._open.pop()
        if not arc.predicate:
            return
        triple = self._open[-1].subject, arc.predicate, arc.object or self._value(arc)
        self._rows.append((self._graph, *triple))
        if arc.statement:
            parts = [(TYPE, f"<{RDF}Statement>"), *zip(_STATEMENT_PARTS, triple, strict=True)]
            self._rows += [(self._graph, arc.statement, *part) for part in parts]

    def _value(self, arc: _Element) -> Term:
        if arc.holds is _Holds.TEXT_OR_NODE:
            return literal("".join(arc.pieces), arc.datatype, "" if arc.datatype else arc.language)
        if arc.holds is _Holds.MARKUP:
            markup, self._markup = self._markup, None
            self._xml.events.CommentHandler = self._xml.events.ProcessingInstructionHandler = None
            return literal(str(markup), RDF + "XMLLiteral")
        return self._blanks.collection(arc.pieces, self._graph, self._rows)
