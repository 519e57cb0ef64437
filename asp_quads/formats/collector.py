"""What the readers fill, and the rules that hold across files: blank nodes and arities."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import pyoxigraph

from asp_quads.errors import InputError, Position
from asp_quads.formats.notices import Notices
from asp_quads.formats.source import Source
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.program import Batch, Directive, Program, batches, in_columns
from asp_quads.model.queries import AnyQuery
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, RDF, RESERVED, Row, Term, is_bare_name, is_iri

if TYPE_CHECKING:
    from asp_quads.formats.nemo.options import FileOptions
    from asp_quads.model.dictionary import Dictionary

DEFAULT_PREDICATE = f"<{RESERVED}default>"
"""The name of the default graph in the logic formats."""

_TAG = re.compile(rb"""@(?<=["']@)([A-Za-z0-9_-]+)""")


class BlankScope(dict[Term, Term]):
    """Maps the blank nodes of one file to labels that no other file has."""

    def __init__(self, taken: set[Term]) -> None:
        self._taken = taken
        self._numbers = count(1)

    def __missing__(self, label: Term) -> Term:
        node = self[label] = self.fresh(label + "_") if label in self._taken else label
        self._taken.add(node)
        return node

    def labelled(self, label: str) -> Term:
        """For a syntax that allows labels which N-Triples does not."""
        key = "_:" + label
        if key not in self and not _is_label(label):
            self[key] = self.fresh()
        return self[key]

    def collection(self, items: Sequence[Term], graph: Term, quads: list[Row]) -> Term:
        """Add an RDF list to the quads, and give its head."""
        cells = [*(self.fresh() for _ in items), f"<{RDF}nil>"]
        for cell, item, rest in zip(cells, items, cells[1:], strict=False):
            quads += (graph, cell, f"<{RDF}first>", item), (graph, cell, f"<{RDF}rest>", rest)
        return cells[0]

    def fresh(self, stem: Term = "_:b") -> Term:
        node = next(n for i in self._numbers if (n := f"{stem}{i}") not in self._taken)
        self._taken.add(node)
        return node


def _is_label(label: str) -> bool:
    try:
        pyoxigraph.BlankNode(label)
    except ValueError:
        return False
    return ":" not in label


class Collector:
    def __init__(self, blanks: Iterable[Term] = ()) -> None:
        self.facts: list[Batch] = []
        self.rules: list[Rule] = []
        self.queries: list[AnyQuery] = []
        self.imports: list[tuple[Path, FileOptions]] = []
        self.exports: list[Directive] = []
        self.prefixes: dict[str, str] = {}
        self.tags: dict[str, str] = {}
        self.blanks = set(blanks)
        self.arities: dict[str, tuple[int, Position]] = {}
        self.default_union = False
        self.notices = Notices()

    @cached_property
    def dictionary(self) -> Dictionary:
        """For all the files that are read into columns."""
        from asp_quads.model.dictionary import Dictionary

        return Dictionary()

    def blank_scope(self) -> BlankScope:
        return BlankScope(self.blanks)

    def note_tags(self, source: Source) -> None:
        """Remember the letter case of the language tags in a file, as Turtle writes them."""
        for piece in source.pieces():
            # Looking for one byte is much the quickest, and settles most files.
            if b"@" in piece and (b'"' in piece or b"'" in piece):
                for written in dict.fromkeys(_TAG.findall(piece)):
                    tag = written.decode().replace("_", "-")
                    self.tags.setdefault(tag.lower(), tag)

    def note_arity(self, relation: str, arity: int, position: Position) -> None:
        known, first = self.arities.setdefault(relation, (arity, position))
        if known != arity:
            raise InputError(
                f"the predicate {relation} has arity {arity} here, but arity {known} at {first}",
                position,
            )

    def add_facts(self, facts: Iterable[Atom], source: str) -> None:
        self.facts += batches(facts, source)

    def add_rows(self, relation: str, rows: Sequence[Row], position: Position) -> None:
        if rows:
            self.note_arity(relation, len(rows[0]), position)
            first = logic_atom(relation, rows[0])
            if first.relation == QUAD and in_columns(rows):
                rows = rows.project([0, 0, 1, 2]).filled(0, first.context)
            elif first.relation == QUAD:
                rows = [(first.context, *row) for row in rows]
            self.facts.append(Batch(first.relation, rows, position.file))

    def program(self, semantics: Semantics, files: Iterable[str] = ()) -> Program:
        blanks = frozenset(self.blanks)
        return Program(
            self.facts,
            self.rules,
            semantics,
            self.queries,
            self.prefixes,
            dict(self.tags),
            blanks,
            self.arities,
            self.default_union,
            self.exports,
            frozenset(files),
        )


def logic_atom(predicate: str, terms: Row) -> Atom:
    """A ternary predicate that is named by an absolute IRI is the context of that name."""
    if len(terms) == 3 and is_iri(predicate) and not is_bare_name(predicate):
        return Atom(QUAD, (DEFAULT if predicate == DEFAULT_PREDICATE else predicate, *terms))
    return Atom(predicate, terms)
