"""Writes answers as a table, or in the TSV, CSV, JSON and XML result formats of SPARQL 1.1."""

from __future__ import annotations

import csv
import io
import json
import unicodedata
from collections.abc import Iterator, Mapping

from asp_quads.errors import printable
from asp_quads.formats import xml_text
from asp_quads.formats.rdf.writer import standardised, with_absolute_iris, write_quads
from asp_quads.model.answers import Answers
from asp_quads.model.names import Names
from asp_quads.model.terms import (
    DEFAULT,
    MALFORMED,
    XSD,
    Term,
    iri,
    iri_text,
    is_blank,
    is_literal,
    literal_parts,
)

RESULT_FORMATS = ("table", "tsv", "csv", "json", "xml")

_WIDEST_COLUMN = 80
_ITS = {"xmlns:its": "http://www.w3.org/2005/11/its", "its:version": "2.0"}
"""Declares the attribute in which SPARQL 1.2 gives the direction of a text."""


def write_answers(answers: Answers, format: str, prefixes: Mapping[str, str]) -> Iterator[str]:
    """The answers of a SELECT or an ASK."""
    answers = answers.ordered()
    if format in ("json", "xml"):
        return _json(answers) if format == "json" else _xml(answers)
    if answers.form == "ASK":
        return iter(["true\n" if answers.rows else "false\n"])
    if format == "tsv":
        return ("\t".join(row) + "\n" for row in (answers.variables, *answers.rows))
    return _csv(answers) if format == "csv" else _table(answers, Names(prefixes))


def write_graph(answers: Answers, format: str, prefixes: Mapping[str, str]) -> Iterator[str]:
    """The triples of a CONSTRUCT in an RDF format."""
    quads, _ = standardised([(DEFAULT, *triple) for triple in answers.ordered().rows])
    if format == "rdf":
        from asp_quads.formats.rdf.rdfxml_writer import write_rdfxml

        return write_rdfxml(with_absolute_iris(quads))
    return write_quads(with_absolute_iris(quads), format, prefixes)


def _binding(term: Term) -> dict[str, str]:
    if is_blank(term):
        return {"type": "bnode", "value": term[2:]}
    if not is_literal(term):
        return {"type": "uri", "value": iri_text(term)}
    spelling, datatype, language = literal_parts(term)
    binding = {"type": "literal", "value": spelling}
    if language:
        tag, _, direction = language.partition("--")
        return binding | {"xml:lang": tag} | ({"its:dir": direction} if direction else {})
    if datatype.startswith(MALFORMED):
        datatype = iri_text(iri(datatype))
    return binding if datatype == XSD + "string" else binding | {"datatype": datatype}


def _csv(answers: Answers) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(variable[1:] for variable in answers.variables)
    for row in answers.rows:
        writer.writerow(t if not t or is_blank(t) else _binding(t)["value"] for t in row)
    yield text.getvalue()


def _json(answers: Answers) -> Iterator[str]:
    names = [variable[1:] for variable in answers.variables]
    document: dict[str, object] = {"head": {}, "boolean": bool(answers.rows)}
    if answers.form == "SELECT":
        rows = [
            {n: _binding(t) for n, t in zip(names, row, strict=True) if t} for row in answers.rows
        ]
        document = {"head": {"vars": names}, "results": {"bindings": rows}}
    yield json.dumps(document, ensure_ascii=False) + "\n"


def _xml(answers: Answers) -> Iterator[str]:
    names = [xml_text.attribute(variable[1:]) for variable in answers.variables]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<sparql xmlns="http://www.w3.org/2005/sparql-results#">',
        "<head>" + "".join(f'<variable name="{name}"/>' for name in names) + "</head>",
    ]
    if answers.form == "ASK":
        lines.append(f"<boolean>{'true' if answers.rows else 'false'}</boolean>")
    else:
        lines.append("<results>")
        for row in answers.rows:
            cells = (
                _xml_binding(name, term) for name, term in zip(names, row, strict=True) if term
            )
            lines.append(f"<result>{''.join(cells)}</result>")
        lines.append("</results>")
    yield "\n".join([*lines, "</sparql>\n"])


def _xml_binding(name: str, term: Term) -> str:
    binding = _binding(term)
    tag, value = binding.pop("type"), binding.pop("value")
    if "its:dir" in binding:
        binding |= _ITS
    attributes = "".join(f' {key}="{xml_text.attribute(text)}"' for key, text in binding.items())
    text = xml_text.content(value)
    return f'<binding name="{name}"><{tag}{attributes}>{text}</{tag}></binding>'


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))


def _table(answers: Answers, names: Names) -> Iterator[str]:
    rows = [
        [printable(names.compact(t)) for t in row] for row in (answers.variables, *answers.rows)
    ]
    widths = [min(max(map(_width, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    for row in rows:
        cells = (
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        )
        yield "  ".join(cells).rstrip() + "\n"
