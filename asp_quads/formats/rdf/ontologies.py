"""What RDF data says about itself: its imports, and rules that are written as triples."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from asp_quads.errors import Position
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.rdf.catalog import Catalog, local_path
from asp_quads.formats.rdf.places import without_prose
from asp_quads.formats.rdf.reader import RULES_HINT
from asp_quads.formats.source import Source
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Program, rows_with, terms_at
from asp_quads.model.terms import (
    DEFAULT,
    OWL,
    TYPE,
    Row,
    Term,
    iri_text,
    is_iri,
    is_literal,
    literal_parts,
)

_IMPORTS, _VERSION, _ONTOLOGY = (f"<{OWL}{name}>" for name in ("imports", "versionIRI", "Ontology"))
_SWRL = "http://www.w3.org/2003/11/swrl#"
_RULES = {
    f"<{_SWRL}head>": ("SWRL", 1, r"[:#]Imp\b|[:#\"]head\b|\bDLSafeRule\b"),
    "<http://www.w3.org/ns/shacl#rule>": ("SHACL", 3, r"[:#\"]rule\b"),
    "<http://spinrdf.org/spin#rule>": ("SPIN", 3, r"[:#\"]rule\b"),
}
"""For each property: the language, the place in a quad of the rule, and how it is spelled."""

_NOT_LOADED = Kind(
    "import is not loaded",
    "imports are not loaded",
    "name its file beside the others, or map it to a local file with --catalog",
)


def about_ontologies(rows: Sequence[Row]) -> list[Row]:
    """The few quads that tell of an ontology, an import or a rule."""
    declared = (row for row in rows_with(rows, 3, [_ONTOLOGY]) if row[2] == TYPE)
    return [*declared, *rows_with(rows, 2, {_IMPORTS, _VERSION, *_RULES})]


class _Wanted(NamedTuple):
    context: Term
    iri: str
    source: Source | None


class Ontologies:
    def __init__(
        self,
        catalog: Catalog,
        notices: Notices,
        not_run: Callable[[Source | None, list[Term]], list[Term]],
    ) -> None:
        """`not_run` picks the rules of a source that were not also given with --rules."""
        self._not_run = not_run
        self._catalog = catalog
        self._notices = notices
        self._wanted: list[_Wanted] = []
        self._unsearched: list[Sequence[Row]] = []
        self._known: list[Sequence[Row]] = []
        self._absent: list[tuple[str, str, Source | None]] = []
        self._names: dict[str, set[Term]] = {}
        """The contexts that hold each ontology, by its IRI, its version IRI and its file."""

    def add(self, rows: Sequence[Row], source: Source | None) -> None:
        self._unsearched.append(rows)
        predicates = terms_at(rows, 2)
        if _IMPORTS in predicates:
            self._want_imports(rows, source)
        for predicate in sorted(predicates.intersection(_RULES)):
            language, column, spelling = _RULES[predicate]
            one = f"{language} rule is loaded as triples, and is not run"
            many = f"{language} rules are loaded as triples, and are not run"
            hint = RULES_HINT if language != "SPIN" else "--rules runs SHACL rules, but not SPIN"
            kind, place = Kind(one, many, hint, False), partial(_search, source, spelling)
            rules = [row[column] for row in rows_with(rows, 2, [predicate])]
            for rule in self._not_run(source, rules):
                self._notices.note(kind, rule, place)

    def add_known(self, rows: Sequence[Row]) -> None:
        """Quads that have had their warnings, though a new catalog may hold their imports."""
        self._unsearched.append(rows)
        self._known.append(rows)

    def _want_imports(self, rows: Sequence[Row], source: Source | None) -> None:
        for context, _, _, target in rows_with(rows, 2, [_IMPORTS]):
            self._wanted.append(_Wanted(context, _text(target), source))

    def add_file(self, path: Path, context: Term) -> None:
        self._names.setdefault(os.path.realpath(path), set()).add(context)

    def follow(self, load: Callable[[Path, Term], None]) -> None:
        """Load what the catalogs have a file for."""
        for rows in self._known if self._catalog else ():
            self._want_imports(rows, None)
        # Loading adds to the list.
        for context, iri, source in self._wanted:
            target = self._catalog.resolve(iri)
            path = local_path(target or "")
            if context in self._contexts_with(iri):
                continue
            if not path or not os.path.isfile(path):
                fault = f"there is no file {path}" if path else f"{target} is not a local file"
                self._absent.append((iri, f"<{iri}>" + f" ({fault})" * bool(target), source))
            elif context not in self._names.get(os.path.realpath(path), ()):
                load(path, context)
        self._wanted, self._known = [], []

    def add_program(self, program: Program) -> None:
        """Count the ontologies in the program's data, schema and files as loaded."""
        self._unsearched += [rows for relation, rows, _ in program.facts if relation == QUAD]
        self._unsearched.append([(DEFAULT, *triple) for triple in program.semantics.schema])
        for file in program.files:
            self.add_file(Path(file), DEFAULT)

    def note_absent(self, is_told: Callable[[Source | None], bool] = lambda source: False) -> None:
        """The imports that are nowhere, but for those of a source that has had this warning."""
        absent, self._absent = self._absent, []
        for iri, shown, source in absent:
            if not is_told(source) and not self._contexts_with(iri):
                self._notices.note(_NOT_LOADED, shown, partial(_import_place, source, iri))

    def _contexts_with(self, iri: str) -> set[Term]:
        while self._unsearched:
            for context, subject, predicate, object_ in rows_with(
                self._unsearched.pop(), 2, (_VERSION, TYPE)
            ):
                if predicate == _VERSION or (object_ == _ONTOLOGY and predicate == TYPE):
                    name = _text(object_ if predicate == _VERSION else subject)
                    self._names.setdefault(name.rstrip("#/"), set()).add(context)
        path = local_path(iri)
        by_file = self._names.get(os.path.realpath(path), set()) if path else set()
        return by_file | self._names.get(iri.rstrip("#/"), set())


def _text(term: Term) -> str:
    return iri_text(term) if is_iri(term) else literal_parts(term)[0] if is_literal(term) else term


def _import_place(source: Source | None, iri: str) -> Position | None:
    """Parsers give no places, so look for the end of the IRI after `imports` or `Import`."""
    last = re.escape(re.split(r"[/#:]", iri.rstrip("#/"))[-1])
    word = r"""(?:(?<=[:#<"])imports(?![\w/:#.-])|\bImport\s*[(>])"""
    within_statement = rf"(?:(?!{word}|[.;]\s)[\s\S]){{0,2000}}?"
    return _search(source, rf"{word}{within_statement}{last}(?![\w-])", word)


def _search(source: Source | None, *patterns: str) -> Position | None:
    if source is None:
        return None
    text = without_prose(source)
    matches = filter(None, (re.search(pattern, text) for pattern in patterns))
    return next((source.position(match.start()) for match in matches), Position(source.name))
