"""Reads what is given with `--rules`, and adds the rules to a program."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import filterfalse
from pathlib import Path

from asp_quads.errors import InputError, Position
from asp_quads.formats.collector import Collector
from asp_quads.formats.folders import files_in, format_of, skipped_data, split_name
from asp_quads.formats.local import n3, swrl
from asp_quads.formats.local.n3_lists import with_equal_lists
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.rdf import reader as rdf
from asp_quads.formats.rdf import sniffing
from asp_quads.formats.rdf.catalog import Catalog
from asp_quads.formats.rdf.ontologies import Ontologies, about_ontologies
from asp_quads.formats.rdf.parsed import Parsed, RuleSources
from asp_quads.formats.rdf.rule_graph import RuleGraph
from asp_quads.formats.shacl import omissions
from asp_quads.formats.shacl import rules as shacl
from asp_quads.formats.shacl.vocabulary import SPIN, sh
from asp_quads.formats.source import Source
from asp_quads.formats.sparql import construct, ru
from asp_quads.model.atoms import NAMED_GRAPH
from asp_quads.model.definitions import distinct_rules
from asp_quads.model.guards import without_guards
from asp_quads.model.program import Program, rows_with, terms_at
from asp_quads.model.rules import Rule
from asp_quads.model.scopes import named_graphs, readings
from asp_quads.model.terms import DEFAULT, Row, Term
from asp_quads.model.turns import scheduled

FORMATS = ("rq", "sparql", "ru", *rdf.FORMATS)

_SPIN_RULE = f"<{SPIN}rule>"
_OF_A_RULE = (shacl.RULE, sh("subject"), sh("construct"), swrl.HEAD)
_IN_A_FILE_OF_RULES = {
    shacl.RULE,
    swrl.HEAD,
    *map(sh, ("declare", "select", "ask", "path", "node")),
}
_NO_RULE = Kind("file given with --rules holds no rule", "files given with --rules hold no rule")
_NOT_DATA = Kind(
    "file of rules also holds facts, which are not loaded",
    "files of rules also hold facts, which are not loaded",
    "name it beside the data too",
)
_SKIPPED = Kind(
    "file in a folder of rules is not read",
    "files in a folder of rules are not read",
    "a folder stands for the files of rules directly in it; name others one by one",
)


class RuleFiles:
    def __init__(self, sources: RuleSources, catalogs: Iterable[Path] = ()) -> None:
        """`sources` is filled for the loaders, which must read their files after `finish`."""
        self._sources = sources
        self.files_read: dict[Path, str] = {}
        self._notices = Notices()
        self._catalog = Catalog(self.files_read, self._notices)
        for path in catalogs:
            self._catalog.add(path)
        self._ontologies = Ontologies(self._catalog, self._notices, lambda *_: [])
        self._graphs: dict[Term, RuleGraph] = defaultdict(lambda: RuleGraph(self._notices))
        """All the RDF for one scope is one shapes graph."""
        self._rules: list[Rule] = []
        self._prefixes: dict[str, str] = {}
        self._seen: set[tuple[str, Term]] = set()
        self._with_facts: list[Source] = []
        self._with_shapes: list[tuple[str, Term]] = []
        self._is_importing = False

    def add_path(self, path: Path, scope: Term, fallback: str | None = None) -> None:
        for file in files_in(path, FORMATS):
            extension = split_name(file)[1]
            format = extension if extension in FORMATS or not fallback else fallback
            if (os.path.realpath(file), scope) not in self._seen:
                self.add(Source.read(file), format, scope, is_in_folder=file != path)
        for file in skipped_data(path, (*FORMATS, "rls", "dlp", "dlgp")):
            self._notices.note(_SKIPPED, file.name, partial(Position, str(file)))

    def add(self, source: Source, format: str, scope: Term, is_in_folder: bool = False) -> None:
        format = format_of(format, source)
        if format == sniffing.CATALOG and is_in_folder:
            return
        sniffing.refuse_unreadable(format, source.name)
        if format not in FORMATS:
            hint = "--rules takes .rq, .ru, .n3 and RDF; name bridge rules beside the data"
            raise InputError(
                f"local rules cannot be read from {format!r}", Position(source.name), hint
            )
        source.notices = self._notices
        if source.path:
            self.files_read.setdefault(source.path.absolute(), "rules")
            self._seen.add((os.path.realpath(source.path), scope))
        collector = Collector()
        collector.notices = self._notices
        if format in rdf.FORMATS:
            self._add_rdf(source, format, scope, collector)
        for reading in readings(scope) if format not in rdf.FORMATS else ():
            read = ru.read if format == "ru" else construct.read
            read(source, collector, reading)
        self._rules += collector.rules
        self._prefixes = {**collector.prefixes, **self._prefixes}
        self._with_facts += [source] * bool(collector.facts)

    def _add_rdf(self, source: Source, format: str, scope: Term, collector: Collector) -> None:
        if format == "n3":
            rows: Sequence[Row] = n3.read(source, readings(scope), collector)
        else:
            rows = rdf.read_rdf(source, format, collector, DEFAULT, self._catalog)
        if _IN_A_FILE_OF_RULES.isdisjoint(terms_at(rows, 2)):
            if not collector.rules and not self._is_importing:
                self._notices.note(_NO_RULE, source.name, partial(Position, source.name))
            self._with_facts += [source] * bool(rows and collector.rules)
        elif not collector.rules and not self._is_importing:
            self._with_shapes.append((source.name, scope))
        self._add_triples(rows, source, collector.prefixes, scope)
        if source.path:
            parsed = Parsed(rows, collector.blanks, collector.prefixes, collector.tags)
            self._sources.files[os.path.realpath(source.path)] = parsed
            self._ontologies.add_file(source.path, scope)

    def add_graph(self, rows: Sequence[Row], prefixes: Mapping[str, str], scope: Term) -> None:
        """From rdflib."""
        self._sources.nodes.update(terms_at(rows_with(rows, 2, [shacl.RULE]), 3))
        self._sources.nodes.update(terms_at(rows_with(rows, 2, [swrl.HEAD]), 1))
        if _IN_A_FILE_OF_RULES.isdisjoint(terms_at(rows, 2)):
            self._notices.note(_NO_RULE, "<rdflib>", lambda: None)
        self._add_triples(rows, None, prefixes, scope)

    def _add_triples(
        self, rows: Sequence[Row], source: Source | None, prefixes: Mapping[str, str], scope: Term
    ) -> None:
        self._graphs[scope].add(rows, source, prefixes)
        self._ontologies.add([(scope, *row[1:]) for row in about_ontologies(rows)], source)

    def finish(self) -> None:
        """Follow the imports, and read the rules that are written as triples."""
        self._is_importing = True
        self._ontologies.follow(lambda path, scope: self.add_path(path, scope, "owl"))
        for scope, graph in self._graphs.items():
            for node in graph.subjects(_SPIN_RULE):
                hint = "write the query as the sh:construct of a SHACL rule"
                raise graph.error(
                    "makes a SPIN rule, which is not supported", node, _SPIN_RULE, hint
                )
            self._rules += shacl.read_rules(graph, readings(scope))
            self._rules += (
                r for reading in readings(scope) for r in swrl.read_rules(graph, reading)
            )
            self._prefixes = {**graph.prefixes, **self._prefixes}
        # Shapes with no rule may serve the rules of another file, but not if there are none.
        for name, scope in self._with_shapes:
            if not any(map(self._graphs[scope].subjects, _OF_A_RULE)):
                self._notices.note(_NO_RULE, name, partial(Position, name))
        self._notices.warn()

    def added_to(self, program: Program) -> Program:
        loaded = set(map(os.path.realpath, program.files))

        def is_data(source: Source | None) -> bool:
            return bool(source and source.path and os.path.realpath(source.path) in loaded)

        for source in filterfalse(is_data, self._with_facts):
            self._notices.note(_NOT_DATA, source.name, partial(Position, source.name))
        # Shapes often import the ontology that they are about, which belongs with the data.
        self._ontologies.add_program(program)
        self._ontologies.note_absent(is_data)
        for graph in self._graphs.values():
            omissions.note_unmet_by(graph, program)
        self._graphs.clear()
        own = self._rules
        if n3_rules := {rule for rule in own if rule.compares_lists}:
            own = with_equal_lists(own, n3_rules, program, self._notices)
        self._notices.warn()
        rules = [*program.rules, *map(without_guards, own)]
        if reader := next((r for r in rules for a in r.reads if a.relation == NAMED_GRAPH), None):
            rules.append(named_graphs(reader.position))
        return replace(
            program,
            rules=scheduled(distinct_rules(rules), program.semantics),
            prefixes={**self._prefixes, **program.prefixes},
            files=program.files.union(map(str, self.files_read)),
        )
