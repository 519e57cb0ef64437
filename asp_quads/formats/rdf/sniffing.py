"""Tells the syntax of a file by its content, since editors save every syntax as `.owl`."""

from __future__ import annotations

import re

from asp_quads.errors import InputError, Position
from asp_quads.formats.rdf import catalog
from asp_quads.formats.source import Source
from asp_quads.model.terms import OWL, RDF

AMBIGUOUS = ("owl", "rdf", "xml", "shacl", "swrl", "rdfs", "skos", "rdfxml")
"""The extensions that do not tell the syntax."""
COMPACT_SHAPES = "shaclc"
CATALOG = "catalog"

_AS_RDF = "save it as RDF/XML or Turtle"
_AS_TABLE = "save the sheet as CSV in UTF-8"
UNREADABLE = {
    "omn": ("OWL Manchester syntax", _AS_RDF),
    "obo": ("the OBO format", _AS_RDF),
    COMPACT_SHAPES: ("SHACL's compact syntax", _AS_RDF),
    "trix": ("TriX", "save it as TriG or N-Quads"),
    "html": ("HTML", "if this was a download, it gave a web page and not the data"),
    **dict.fromkeys(("xlsx", "xls", "ods"), ("a spreadsheet's own format", _AS_TABLE)),
}
"""Formats that are refused by name, each with a hint."""

_COMMENTS = re.compile(r"(?:\s*#.*)*\s*")
_STARTS = {
    "ofn": r"(?:Prefix|Ontology)\s*\(",
    "omn": r"(?:Prefix|Ontology|Namespace|Class|Individual|(?:Object|Data)Property):",
    "obo": r"format-version:|\[(?:Term|Typedef)\]",
    COMPACT_SHAPES: r"(?:(?:BASE|IMPORTS|PREFIX|#).*\n\s*)*shape(?:Class)?\s",
    "html": r"(?i:<!doctype\s+html|<html[\s>])",
    "jsonld": r'(?:\[\s*)?\{\s*["}]',
    "rdf": r"<[?!]|<[^\s<>/]+\s+[^\s<>=]+\s*=|<([^\s<>/]+)\s*(?:/>|>[\s\S]*</\1\s*>\s*\Z)",
}
OWL_XML_NAMESPACES = (OWL, "http://www.w3.org/2006/12/owl2-xml#")


class _Told(Exception):
    """Ends the parsing, with the format as its argument."""


def sniff(source: Source) -> str:
    """The extension that names the file's syntax, or `CATALOG`."""
    format = syntax_by_start(source)
    return _xml_format(source) if format == "rdf" else format


def syntax_by_start(source: Source) -> str:
    """Tell the syntax from the first tokens alone, which give `rdf` for any XML."""
    comments = _COMMENTS.match(source.text)
    start = comments.end() if comments else 0
    for format, pattern in _STARTS.items():
        if re.compile(pattern).match(source.text, start):
            return format
    return "ttl"


def _xml_format(source: Source) -> str:
    from asp_quads.formats.rdf.xml_parser import XmlParser, name_of

    is_in_ontology = False

    def start(reported: str, attributes: dict[str, str]) -> None:
        nonlocal is_in_ontology
        namespace, local, _ = name_of(reported)
        if is_in_ontology:
            # In RDF/XML a property comes here, and none of OWL's starts with a capital.
            raise _Told("owx" if namespace in OWL_XML_NAMESPACES and local[0].isupper() else "rdf")
        if local == "catalog" and namespace in (catalog.NAMESPACE, ""):
            raise _Told(CATALOG if namespace or "<uri" in source.text else "rdf")
        if local == "TriX":
            raise _Told("trix")
        is_in_ontology = local == "Ontology" and namespace in OWL_XML_NAMESPACES
        if not is_in_ontology or any(name_of(key).namespace == RDF for key in attributes):
            raise _Told("rdf")
        if "ontologyIRI" in attributes:
            raise _Told("owx")

    xml = XmlParser(source)
    xml.events.StartElementHandler = start
    try:
        xml.parse()
    except _Told as told:
        return str(told)
    return "rdf"


def refuse_unreadable(format: str, name: str) -> None:
    if format in UNREADABLE:
        syntax, hint = UNREADABLE[format]
        raise InputError(f"this is {syntax}, which is not supported", Position(name), hint)
