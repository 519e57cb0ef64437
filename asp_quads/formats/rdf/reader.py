"""Reads every RDF syntax, keeping literals and blank-node labels as written.

pyoxigraph parses Turtle and its relatives. RDF/XML, JSON-LD and OWL have readers of their own.
"""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import pyoxigraph
from pyoxigraph import RdfFormat

from asp_quads.errors import InputError, Position
from asp_quads.formats import bulk
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Place
from asp_quads.formats.rdf.places import without_prose
from asp_quads.formats.source import Source
from asp_quads.model.program import terms_at
from asp_quads.model.terms import RESERVED, Row, Term, iri

if TYPE_CHECKING:
    from asp_quads.formats.rdf.catalog import Catalog
    from asp_quads.formats.rdf.loose_turtle import Covers

OWL_FORMATS = ("owx", "ofn")
TRIPLE_FORMATS = ("nt", "ttl", "n3", "rdf", "owl", "xml", "shacl", *OWL_FORMATS)
FORMATS = (*TRIPLE_FORMATS, "nq", "trig", "jsonld")
TURTLE_FORMATS = ("nt", "ttl", "nq", "trig")
RULES_HINT = "to run them, give the file with --rules"

_SYNTAXES = {
    "nt": RdfFormat.N_TRIPLES,
    "ttl": RdfFormat.TURTLE,
    "n3": RdfFormat.N3,
    "nq": RdfFormat.N_QUADS,
    "trig": RdfFormat.TRIG,
}
_RANDOM_LABEL = re.compile(r"[0-9a-f]{20,32}")
_PARSER_PLACE = re.compile(r"^Parser error (?:at|between) line .*?: ")
_N3_LOGIC = re.compile(
    r"""#.*|<[^<>\s]*>|"{3}[\s\S]*?"{3}|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\\."""
    r"|(\{|\?\w|@forAll|@forSome)"
)


class _Terms(dict[str, Term]):
    """Maps each distinct piece of parser output to one shared string."""

    def __init__(self, source: Source, collector: Collector) -> None:
        self.covers: Covers | None = None
        self._source = source
        self._blanks = collector.blank_scope()
        self._written_labels: set[str] | None = None

    def __missing__(self, text: str) -> Term:
        term = text
        if text[0] == "_":
            term = self._blanks.fresh() if self._is_anonymous(text[2:]) else self._blanks[text]
        elif text[1] == "<" and text[0] == "<":
            mark = re.search(r"<<|\{\||(?<!\S)~", without_prose(self._source))
            cause = "RDF-star triple terms are not supported"
            raise self._source.error(cause, mark.start() if mark else 0)
        elif self.covers is not None and (uncovered := self.covers.term(text)):
            term = uncovered
        elif text.startswith(RESERVED, 1) and text[0] == "<":
            term = iri(text[1:-1])
        self[text] = term
        return term

    def _is_anonymous(self, label: str) -> bool:
        """The parser gives `[]` a random label, which would make each run's output differ."""
        if not _RANDOM_LABEL.fullmatch(label):
            return False
        if self._written_labels is None:
            self._written_labels = set(_RANDOM_LABEL.findall(self._source.text))
        return label not in self._written_labels


def read_rdf(
    source: Source, format: str, collector: Collector, graph: Term, catalog: Catalog
) -> Sequence[Row]:
    """The quads of the source. Those of its default graph go into `graph`."""
    if not any(piece.decode().strip() for piece in source.pieces()):
        return []
    if format == "jsonld":
        from asp_quads.formats.rdf.jsonld import read_jsonld

        return read_jsonld(source, collector, graph, catalog)
    if format in OWL_FORMATS:
        from asp_quads.formats.owl.reader import read_owl

        return read_owl(source, format, collector, graph)
    if format not in _SYNTAXES:
        from asp_quads.formats.rdf.rdfxml import read_rdfxml

        return read_rdfxml(source, collector, graph)
    try:
        rows = _read_turtle(source, _SYNTAXES[format], collector, graph)
    except MemoryError:
        raise _too_long(source) from None
    except InputError as error:
        if format == "n3" and re.search("variables are|@forAll|@forSome", error.cause):
            raise _n3_refusal(source) from None
        raise
    if format == "n3" and terms_at(rows, 0) - {graph}:
        raise _n3_refusal(source)
    return rows


def read_past_faults(
    source: Source, format: str, collector: Collector, graph: Term, skip: Callable[[Place], None]
) -> Sequence[Row]:
    """Reads strictly, and goes on past each fault. `skip` hears where they are.

    The source's base may be empty, which makes a relative IRI a fault.
    """
    terms, syntax = _Terms(source, collector), _SYNTAXES.get(format, RdfFormat.RDF_XML)

    def place(error: SyntaxError) -> Position:
        return source.position(source.offset(error.lineno or 1, error.offset or 1))

    def lines(parser: Iterator[object]) -> Iterator[str]:
        # Broken XML can give one fault again and again.
        for _ in range(source.size + 1):
            try:
                yield from map(str, parser)
                return
            except SyntaxError as error:
                skip(partial(place, error))

    try:
        with suppress(SyntaxError):
            if format in _SYNTAXES and bulk.suits_rdf(source.size):
                from asp_quads.formats.rdf.quad_columns import read_columns

                return read_columns(source, syntax, collector, graph, terms.__getitem__)
        parser = pyoxigraph.parse(source.text, syntax, base_iri=source.base or None)
        rows = _rows(lines(parser), terms, graph)
    except MemoryError:
        raise _too_long(source) from None
    collector.prefixes.update(parser.prefixes)
    return rows


def _too_long(source: Source) -> InputError:
    """The parser raises MemoryError when one token outgrows its buffer."""
    return source.error("a single term is longer than the limit of 16 MB", 0)


def _n3_refusal(source: Source) -> InputError:
    offset = next((match.start() for match in _N3_LOGIC.finditer(source.text) if match[1]), 0)
    return source.error(
        "N3 formulas, rules and variables are not supported in data", offset, RULES_HINT
    )


def _read_turtle(
    source: Source, syntax: RdfFormat, collector: Collector, graph: Term
) -> Sequence[Row]:
    terms = _Terms(source, collector)
    with suppress(SyntaxError):
        if bulk.suits_rdf(source.size):
            from asp_quads.formats.rdf.quad_columns import read_columns

            return read_columns(source, syntax, collector, graph, terms.__getitem__)
        parser = pyoxigraph.parse(source.text, syntax, base_iri=source.base)
        rows = _rows(map(str, parser), terms, graph)
        collector.prefixes.update(parser.prefixes)
        return rows

    from asp_quads.formats.rdf.loose_turtle import Covers

    has_base = syntax not in (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS)
    terms.covers = covers = Covers(source, has_base)
    parser = pyoxigraph.parse(covers.text, syntax, base_iri=source.base)
    try:
        rows = _rows(map(str, parser), terms, graph)
    except SyntaxError as error:
        cause = covers.uncovered(_PARSER_PLACE.sub("", error.msg))[:300]
        offset = _error_offset(error, covers.text, syntax, source.base)
        raise source.error(cause, min(covers.source_offset(offset), len(source.text))) from None
    collector.prefixes.update((name, covers.uncovered(i)) for name, i in parser.prefixes.items())
    return rows


def _rows(lines: Iterable[str], terms: _Terms, graph: Term) -> list[Row]:
    """Split N-Quads lines: far quicker than asking the parser's objects for each term."""
    rows: list[Row] = []
    for line in lines:
        subject, predicate, rest = line.split(" ", 2)
        object_, space, last = rest.rpartition(" ")
        if space and '"' not in last:
            rows.append((terms[last], terms[subject], terms[predicate], terms[object_]))
        else:
            rows.append((graph, terms[subject], terms[predicate], terms[rest]))
    return rows


class _Trickle(io.BytesIO):
    """Hands out a line at a time, so that its position tells how far the parser came."""

    def read(self, size: int | None = -1) -> bytes:
        return self.readline(size)


def _error_offset(error: SyntaxError, text: str, syntax: RdfFormat, base: str) -> int:
    parsed = Source(text, "")
    if error.lineno:
        return parsed.offset(error.lineno, error.offset or 1)
    stream = _Trickle(text.encode())
    with suppress(SyntaxError):
        for _ in pyoxigraph.parse(stream, syntax, base_iri=base):
            pass
    return parsed.offset(stream.getvalue().count(b"\n", 0, max(stream.tell() - 1, 0)) + 1)
