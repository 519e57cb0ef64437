"""Reads files of any format, in any order, into one program."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from asp_quads.errors import InputError, Position, near_miss
from asp_quads.formats import bulk, iris
from asp_quads.formats.collector import Collector
from asp_quads.formats.folders import files_in as files_in
from asp_quads.formats.folders import format_of, skipped_data, stem_of
from asp_quads.formats.folders import split_name as split_name
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.rdf import reader as rdf
from asp_quads.formats.rdf import sniffing
from asp_quads.formats.rdf.catalog import Catalog
from asp_quads.formats.rdf.ontologies import Ontologies
from asp_quads.formats.rdf.parsed import RuleSources
from asp_quads.formats.source import Source
from asp_quads.model.atoms import QUAD
from asp_quads.model.guards import without_guards
from asp_quads.model.program import Batch, Program, with_names
from asp_quads.model.queries import AnyQuery
from asp_quads.model.semantics import REGIMES, SIMPLE, Semantics
from asp_quads.model.terms import DEFAULT, Row, Term, has_scheme
from asp_quads.model.turns import scheduled

if TYPE_CHECKING:
    from asp_quads.formats.nemo.options import FileOptions

RULE_READERS = {
    "ru": "sparql.ru",
    "rls": "nemo.reader",
    "dlp": "logic.dlgp",
    "dlgp": "logic.dlgp",
    "txt": "logic.chasebench",
}
"""By extension, the module with `read(source, collector)`. It is imported when a file needs it."""

TABLE_FORMATS = ("csv", "tsv")
SYSTEM_FORMATS = (*rdf.FORMATS, *RULE_READERS, *TABLE_FORMATS)
QUERY_FORMATS = ("rq", "sparql", "dlp", "dlgp", "txt")

IMPORTED = "import"
"""Stands for the format of a file that an @import has read, perhaps in part or respelled."""

_ALL_TABLES = (*TABLE_FORMATS, "dsv")

_SKIPPED = Kind(
    "file in a folder looks like data, but is not read",
    "files in a folder look like data, but are not read",
    "a folder stands for the files of known formats directly in it; name others one by one",
)
_CATALOG_AS_DATA = Kind(
    "file is an XML catalog, and is not read as data",
    "files are XML catalogs, and are not read as data",
    "give it with --catalog",
)
_UNASKED = Kind(
    "query among the facts and rules is not asked, since others are given",
    "queries among the facts and rules are not asked, since others are given",
)


def context_term(name: str) -> Term:
    """The context that an option names: an absolute IRI, or `default`."""
    text = name[1:-1] if name.startswith("<") and name.endswith(">") else name
    if text in (DEFAULT, "urn:x-rdflib:default"):
        return DEFAULT
    if not has_scheme(text):
        cause = f"{name!r} is not the IRI of a context: it has no scheme"
        raise InputError(cause, None, "write the whole IRI, or 'default'")
    with suppress(ValueError):
        text = iris.unescaped(text)
    notices = Notices()
    term = iris.iri_term(text, notices, lambda: None)
    notices.warn()
    return term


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
    def __init__(self, blanks: Iterable[Term] = (), rules: RuleSources | None = None) -> None:
        self.rule_sources = rules or RuleSources()
        self.collector = Collector(blanks)
        self.asked: list[AnyQuery] = []
        """The queries that were given as such, and not among the facts and rules."""
        self.files_read: dict[Path, str] = {}
        """The absolute path and the format of every file that was read, imported ones included."""
        self._catalog = Catalog(self.files_read, self.collector.notices)
        self._ontologies = Ontologies(
            self._catalog, self.collector.notices, self.rule_sources.not_run
        )
        self._batches_seen = 0
        self._imported: dict[Path, tuple[Source, Sequence[Row]]] = {}
        self._tables: list[tuple[Source, str]] = []
        self._earlier: list[Program] = []
        self._json: list[tuple[Source, Term]] = []
        """JSON-LD waits for the catalogs, which may hold its contexts."""
        self._unread: list[tuple[Kind, Path]] = []
        self._faults: dict[Path, InputError] = {}

    def use_catalog(self, path: Path) -> None:
        """Follow `owl:imports` through this XML catalog, as well as any given before."""
        self._catalog.add(path)

    def _start_reading(self, source: Source, format: str, is_import: bool = False) -> None:
        source.notices = self.collector.notices
        # Nemo imports language tags in lower case.
        if not is_import and format not in ("rdf", "jsonld", *rdf.OWL_FORMATS):
            self.collector.note_tags(source)
        if source.path:
            self.files_read.setdefault(source.path.absolute(), IMPORTED if is_import else format)

    def add_path(self, path: Path, graph: Term = DEFAULT, fallback: str | None = None) -> None:
        """Read a file or folder. `fallback` is the format if the extension names none."""
        for file in files_in(path, SYSTEM_FORMATS):
            extension = split_name(file)[1]
            format = extension if extension in SYSTEM_FORMATS or not fallback else fallback
            if os.path.exists(file):
                sniffing.refuse_unreadable(format, str(file))
            source = Source.read(file)
            if file != path and format == "xml" and sniffing.sniff(source) == sniffing.CATALOG:
                continue
            try:
                self.add(source, format, graph)
            except InputError as error:
                if format != "txt":
                    raise
                # This is no fault if a rule file turns out to import it as a table.
                self._faults[file.resolve()] = error
        self._unread += [(_SKIPPED, file) for file in skipped_data(path, SYSTEM_FORMATS)]

    def add(self, source: Source, format: str, graph: Term = DEFAULT) -> None:
        collector = self.collector
        format = format_of(format, source)
        if format == sniffing.CATALOG:
            self._unread.append((_CATALOG_AS_DATA, Path(source.name)))
            return
        sniffing.refuse_unreadable(format, source.name)
        self._start_reading(source, format)
        self._look_through(None)
        if format == "jsonld":
            self._json.append((source, graph))
        elif format in rdf.FORMATS:
            self._add_rdf(source, format, graph)
        elif graph != DEFAULT:
            raise InputError("only RDF can be loaded into a context", Position(source.name))
        elif format in RULE_READERS:
            import_module(f"asp_quads.formats.{RULE_READERS[format]}").read(source, collector)
        elif format in TABLE_FORMATS:
            self._tables.append((source, format))
        else:
            hint = f"the extension decides, and is one of {', '.join(SYSTEM_FORMATS)}"
            if format in QUERY_FORMATS:
                hint = "give a query with --query"
            raise InputError(f"unknown format {format!r}", Position(source.name), hint)
        self._look_through(source)

    def _add_rdf(self, source: Source, format: str, graph: Term) -> None:
        self._add_quads(source, self._quads_of(source, format, graph), graph)

    def _quads_of(self, source: Source, format: str, graph: Term) -> Sequence[Row]:
        if parsed := self.rule_sources.parsed(source):
            return parsed.read_into(self.collector, graph)
        return rdf.read_rdf(source, format, self.collector, graph, self._catalog)

    def _add_quads(self, source: Source, rows: Sequence[Row], graph: Term) -> None:
        self.collector.facts.append(Batch(QUAD, rows, source.name))
        self._look_through(source)
        if source.path:
            self._ontologies.add_file(source.path, graph)

    def _look_through(self, source: Source | None) -> None:
        """Search the newest facts for imports and rules. Those from rdflib have no source."""
        for batch in self.collector.facts[self._batches_seen :]:
            if batch.relation == QUAD:
                self._ontologies.add(batch.rows, source)
        self._batches_seen = len(self.collector.facts)

    def add_query(self, source: Source, format: str) -> None:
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
            from asp_quads.formats.sparql.rq import read_query

            name = split_name(Path(source.name))[0].strip("<>")
            self.asked.append(read_query(source, name))
        source.notices.warn()
        if source.path:
            self.files_read.setdefault(source.path.absolute(), format)

    def add_query_path(self, path: Path) -> None:
        for file in files_in(path, QUERY_FORMATS):
            self.add_query(Source.read(file), split_name(file)[1])

    def add_program(self, program: Program) -> None:
        """Take in a system that was read before. Its blank nodes stay apart from the others."""
        collector = self.collector
        self._look_through(None)
        scope = collector.blank_scope()
        renamed = {node: new for node in sorted(program.blanks) if (new := scope[node]) != node}
        for relation, rows, source in program.facts:
            rows = with_names(rows, renamed)
            collector.facts.append(Batch(relation, rows, source))
            if relation == QUAD:
                self._ontologies.add_known(rows)
        self._batches_seen = len(collector.facts)
        for relation, (arity, position) in program.arities.items():
            collector.note_arity(relation, arity, position)
        collector.rules += map(replace, program.rules)
        collector.queries += program.queries
        collector.exports += program.exports
        self._earlier.append(program)
        collector.prefixes.update(program.prefixes)
        collector.tags.update({**program.tags, **collector.tags})
        collector.default_union |= program.default_union

    def finish(self, semantics: Semantics | None = None, is_whole: bool = True) -> Program:
        """Read what had to wait, check the result, and warn of what is not used.

        If the result is only a part of the system, call `warn_of_imports` once all is read.
        """
        collector = self.collector
        self._look_through(None)
        for source, graph in self._json:
            self._add_rdf(source, "jsonld", graph)
        self._read_imports_and_tables()
        self._ontologies.follow(self._import_ontology)
        if is_whole:
            self._ontologies.note_absent()
        read = {file.resolve() for file in self.files_read} if self._unread else set()
        for kind, file in self._unread:
            if file.resolve() not in read:
                collector.notices.note(kind, file.name, partial(Position, str(file)))
        for query in collector.queries if self.asked else ():
            collector.notices.note(
                _UNASKED, str(query.position), lambda: collector.queries[0].position
            )
        collector.imports, self._tables, self._json, self._unread = [], [], [], []
        semantics = semantics or Semantics()
        collector.rules = scheduled(list(map(without_guards, collector.rules)), semantics)
        collector.notices.warn()
        files = set(map(str, self.files_read)).union(*(earlier.files for earlier in self._earlier))
        program = collector.program(semantics, files)
        for earlier in self._earlier:
            from asp_quads.formats.local.n3_lists import warn_of_late_lists

            warn_of_late_lists(earlier, program)
        return program

    def warn_of_imports(self, whole: Program) -> None:
        """Warn of the imports that neither the data nor the schema satisfies."""
        self._ontologies.add_program(whole)
        self._ontologies.note_absent()
        self.collector.notices.warn()

    def _read_imports_and_tables(self) -> None:
        """Tables come last, when the rules have told their arities. An import has its own say."""
        collector = self.collector
        imported = {os.path.realpath(path) for path, _ in collector.imports}
        for file, fault in self._faults.items():
            if str(file) not in imported:
                raise fault
        given, self._tables = self._tables, []
        if imported:
            given = [
                t for t in given if not (t[0].path and os.path.realpath(t[0].path) in imported)
            ]
        wanted = [self._open_import(path, options) for path, options in collector.imports]
        size = sum(source.size for source, _ in given)
        size += sum(source.size for source, format, _ in wanted if format in _ALL_TABLES)
        is_bulk = bulk.suits_tables(size)
        # Each text is let go once it is read.
        wanted.reverse()
        while wanted:
            from asp_quads.formats.nemo.imports import add_import

            source, format, options = wanted.pop()
            add_import(source, format, options, collector, self._catalog, is_bulk)
            self._look_through(source)
        if given:
            self._read_tables(given, is_bulk)

    def _read_tables(self, given: list[tuple[Source, str]], is_bulk: bool) -> None:
        from asp_quads.formats.tables.cells import Cells
        from asp_quads.formats.tables.reader import read_table

        collector, cells = self.collector, Cells()
        # macOS spells the accents in a file's name as characters of their own.
        relations = {unicodedata.normalize("NFC", name): name for name in collector.arities}
        given.reverse()
        while given:
            source, format = given.pop()
            relation = stem_of(source.name)
            if relation not in collector.arities:
                relation = relations.get(unicodedata.normalize("NFC", relation), relation)
            read_table(source, relation, format, collector, cells, is_bulk)

    def _open_import(self, path: Path, options: FileOptions) -> tuple[Source, str, FileOptions]:
        from asp_quads.formats.nemo.options import RDF_SYNTAXES

        source = Source.read(path, options.position)
        format = RDF_SYNTAXES.get(options.format, options.format)
        format = split_name(path)[1] if options.format == "rdf" else format
        format = _rdf_syntax(source) if format in sniffing.AMBIGUOUS else format
        self._start_reading(source, format, is_import=True)
        return source, format, options

    def _import_ontology(self, path: Path, context: Term) -> None:
        """A file is read once, however many contexts import it."""
        if path.resolve() not in self._imported:
            source, format = Source.read(path), split_name(path)[1]
            if format in sniffing.AMBIGUOUS or format not in rdf.FORMATS:
                format = _rdf_syntax(source)
            self._start_reading(source, format)
            rows = self._quads_of(source, format, DEFAULT)
            self._imported[path.resolve()] = source, rows
        source, rows = self._imported[path.resolve()]
        if context != DEFAULT:
            rows = [(context, *row[1:]) if row[0] == DEFAULT else row for row in rows]
        self._add_quads(source, rows, context)


def _rdf_syntax(source: Source) -> str:
    format = sniffing.sniff(source)
    sniffing.refuse_unreadable(format, source.name)
    return "rdf" if format == sniffing.CATALOG else format
