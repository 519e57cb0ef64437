"""Writes triples as RDF/XML, which many SPARQL clients ask for by default."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from asp_quads.errors import InputError
from asp_quads.formats.xml_text import attribute, content
from asp_quads.model.terms import RDF, XSD, Row, Term, iri_text, is_blank, is_literal, literal_parts

_REVERSED_NAME = re.compile(r"[A-Za-z0-9_.\-À-ÖØ-öø-ÿ]*[A-Za-z_À-ÖØ-öø-ÿ]")
_SYNTAX = "RDF ID about parseType resource nodeID datatype Description li"
_NOT_PROPERTIES = {RDF + name for name in _SYNTAX.split()}


def write_rdfxml(quads: Iterable[Row]) -> Iterator[str]:
    """The quads must be standard RDF, of one context, and in order."""
    labels: dict[Term, int] = {}

    def node(term: Term, name: str) -> str:
        if is_blank(term):
            return f'rdf:nodeID="b{labels.setdefault(term, len(labels))}"'
        return f'rdf:{name}="{attribute(iri_text(term))}"'

    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF xmlns:rdf="{RDF}">\n'
    for subject, about in groupby(quads, itemgetter(1)):
        yield f"  <rdf:Description {node(subject, 'about')}>\n"
        for _, _, verb, object_ in about:
            namespace, name = _split(verb)
            start = f'    <p:{name} xmlns:p="{attribute(namespace)}"'
            if is_literal(object_):
                yield f"{start}{_literal(object_)}</p:{name}>\n"
            else:
                yield f"{start} {node(object_, 'resource')}/>\n"
        yield "  </rdf:Description>\n"
    yield "</rdf:RDF>\n"


def _split(verb: Term) -> tuple[str, str]:
    text = iri_text(verb)
    name = _REVERSED_NAME.match(text[::-1])
    if not name or text in _NOT_PROPERTIES:
        raise InputError(f"RDF/XML cannot hold the property {verb}")
    return text[: -name.end()], text[-name.end() :]


def _literal(term: Term) -> str:
    """The end of the start tag, and the content."""
    spelling, datatype, language = literal_parts(term)
    if "--" in language:
        raise InputError(f"RDF/XML cannot hold the direction of {term}")
    if language:
        return f' xml:lang="{attribute(language)}">{content(spelling)}'
    typed = f' rdf:datatype="{attribute(datatype)}"' * (datatype != XSD + "string")
    return f"{typed}>{content(spelling)}"
