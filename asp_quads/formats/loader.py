"""Reads files of any format, in any order, into one program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pyoxigraph

from asp_quads.errors import InputError, Position, near_miss
from asp_quads.formats import rdf
from asp_quads.formats.cells import Cells
from asp_quads.formats.chasebench import ChaseBenchReader
from asp_quads.formats.collector import Collector, Import
from asp_quads.formats.dlgp import DlgpReader
from asp_quads.formats.rls import RlsReader
from asp_quads.formats.rq import read_query
from asp_quads.formats.ru import read_ru
from asp_quads.formats.source import Source
from asp_quads.formats.tables import read_table
from asp_quads.model import dependencies
from asp_quads.model.program import REGIMES, SIMPLE, Batch, Program, Semantics
from asp_quads.model.rules import QUAD, AnyQuery
from asp_quads.model.terms import DEFAULT, Term, has_scheme, iri

TABLE_FORMATS = ("csv", "tsv")
SYSTEM_FORMATS = (*rdf.FORMATS, "ru", "rls", "dlp", "dlgp", "txt", *TABLE_FORMATS)
QUERY_FORMATS = ("rq", "sparql", "dlp", "dlgp", "txt")

_FORMAT_NAMES = {"turtle": "ttl", "ntriples": "nt", "nquads": "nq", "chasebench": "txt"}
_NEMO_DEFAULT_GRAPH = "<tag:nemo:defaultgraph>"


def split_name(path: Path) -> tuple[str, str]:
    """The stem and the lower-case extension, not counting `.gz`."""
    if path.suffix.lower() == ".gz":
        path = Path(path.stem)
    return path.stem, path.suffix[1:].lower()


def files_in(path: Path, formats: Iterable[str]) -> list[Path]:
    """The path itself, or the files of these formats if it is a folder."""
    try:
        if not path.is_dir():
            return [path]
        found = sorted(
            file
            for file in path.iterdir()
            if split_name(file)[1] in formats and not file.name.startswith(".")
        )
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", Position(str(path))) from None
    if not found:
        raise InputError("the folder holds no file of a known format", Position(str(path)))
    return found


def context_term(name: str) -> Term:
    """The context that an option names: an absolute IRI, or `default`."""
    text = name[1:-1] if name.startswith("<") and name.endswith(">") else name
    if text in (DEFAULT, "urn:x-rdflib:default"):
        return DEFAULT
    try:
        return iri(pyoxigraph.NamedNode(text).value)
    except ValueError as error:
        hint = "" if has_scheme(text) else "write the whole IRI, or 'default'"
        raise InputError(f"{name!r} is not the IRI of a context: {error}", None, hint) from None


def read_semantics(
    default: str | None, exceptions: Mapping[str, str], datatypes: Iterable[str] | None = None
) -> Semantics:
    def regime(name: str) -> str:
        if str(name).lower() not in REGIMES:
            hint = near_miss(str(name), REGIMES) or f"choose from {', '.join(REGIMES)}"
            raise InputError(f"unknown semantics {name!r}", None, hint)
        return name.lower()

    by_context = {context_term(str(name)): regime(value) for name, value in exceptions.items()}
    recognised = None if datatypes is None else frozenset(map(str, datatypes))
    return Semantics(regime(default or SIMPLE), by_context, recognised)


class Loader:
    def __init__(self, blanks: Iterable[Term] = ()) -> None:
        self.collector = Collector(blanks)
        self.asked: list[AnyQuery] = []
        """The queries that were given as such, and not among the facts and rules."""
        self.files_read: dict[Path, str] = {}
        """The resolved path and the format of every file that was read, for whatever purpose."""
        self._tables: list[tuple[Source, Import]] = []
        self._catalogs: list[Source] = []

    def use_catalog(self, path: Path) -> None:
        """Follow `owl:imports` through this XML catalog, as well as any given before."""
        self._catalogs.append(Source.read(path))
        self._note_read(self._catalogs[-1], "catalog")

    def _note_read(self, source: Source, format: str) -> None:
        if source.path:
            self.files_read.setdefault(source.path.resolve(), format)

    def add_path(self, path: Path, graph: Term = DEFAULT, fallback: str | None = None) -> None:
        """Read a file or folder. `fallback` is the format if the extension names none."""
        for file in files_in(path, SYSTEM_FORMATS):
            extension = split_name(file)[1]
            is_known = extension in SYSTEM_FORMATS or not fallback
            self.add(Source.read(file), extension if is_known else str(fallback), graph)

    def add(self, source: Source, format: str, graph: Term = DEFAULT) -> None:
        collector = self.collector
        format = format.lower().removeprefix(".")
        format = _FORMAT_NAMES.get(format.replace("-", ""), format.replace("-", ""))
        stem = split_name(Path(source.name))[0].strip("<>#")
        collector.note_tags(source.text)
        self._note_read(source, format)
        if format in rdf.FORMATS:
            rows = rdf.read_rdf(source, format, collector, graph)
            collector.facts.append(Batch(QUAD, rows, source.name))
        elif graph != DEFAULT:
            raise InputError("only RDF can be loaded into a context", Position(source.name))
        elif format == "ru":
            read_ru(source, collector)
        elif format == "rls":
            RlsReader(source, collector).read()
        elif format in ("dlp", "dlgp"):
            DlgpReader(source, collector, stem).read()
        elif format == "txt":
            ChaseBenchReader(source, collector).read()
        elif format in TABLE_FORMATS:
            self._tables.append((source, Import(stem, Path(source.name), format=format)))
        else:
            hint = f"the extension decides, and is one of {', '.join(SYSTEM_FORMATS)}"
            if format in QUERY_FORMATS:
                hint = "give a query with --query"
            raise InputError(f"unknown format {format!r}", Position(source.name), hint)

    def add_query(self, source: Source, format: str) -> None:
        self._note_read(source, format)
        if format in QUERY_FORMATS[2:]:
            # A file of queries shares the arities of the system, but adds nothing to it.
            other = Loader()
            other.collector.arities = self.collector.arities
            other.add(source, format)
            if other.collector.rules or other.collector.facts or not other.collector.queries:
                cause = "a query file must hold queries and nothing else"
                raise InputError(cause, Position(source.name), "name it beside the other files")
            self.asked += other.collector.queries
        else:
            name = split_name(Path(source.name))[0].strip("<>")
            self.asked.append(read_query(source, name))

    def add_query_path(self, path: Path) -> None:
        for file in files_in(path, QUERY_FORMATS):
            self.add_query(Source.read(file), split_name(file)[1])

    def add_program(self, program: Program) -> None:
        """Take in a system that was read before. Its blank nodes stay apart from the others."""
        collector = self.collector
        scope = collector.blank_scope()
        renamed = {node: new for node in sorted(program.blanks) if (new := scope[node]) != node}
        for relation, rows, source in program.facts:
            rows = [tuple(map(renamed.get, row, row)) for row in rows] if renamed else rows
            collector.facts.append(Batch(relation, rows, source))
        for relation, (arity, position) in program.arities.items():
            collector.note_arity(relation, arity, position)
        collector.rules += map(replace, program.rules)
        collector.queries += program.queries
        collector.prefixes.update(program.prefixes)
        collector.tags.update(program.tags)
        collector.default_union |= program.default_union

    def finish(self, semantics: Semantics | None = None) -> Program:
        """Read the tables last, when the rules have told their arities, and check the whole."""
        for wanted in self.collector.imports:
            self._import(wanted)
        cells = Cells()
        for source, wanted in self._tables:
            read_table(source, wanted, self.collector, cells)
        self.collector.imports, self._tables = [], []
        dependencies.refuse_cycles(self.collector.rules)
        return self.collector.program(semantics or Semantics())

    def _import(self, wanted: Import) -> None:
        source = Source.read(wanted.path, wanted.position)
        self.collector.note_tags(source.text)
        format = wanted.format or split_name(wanted.path)[1]
        self._note_read(source, format)
        if format in TABLE_FORMATS:
            self._tables.append((source, replace(wanted, format=format)))
            return
        if format not in rdf.FORMATS or wanted.columns:
            raise InputError(f"cannot import {wanted.path} as RDF in this way", wanted.position)
        rows = rdf.read_rdf(source, format, self.collector, _NEMO_DEFAULT_GRAPH)
        if format in rdf.TRIPLE_FORMATS:
            rows = [row[1:] for row in rows]
        self.collector.add_rows(wanted.relation, rows, Position(source.name))
