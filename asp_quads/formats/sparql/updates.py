"""Reads a SPARQL Update request into the change that it makes to the input of a program."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from asp_quads.errors import InputError
from asp_quads.formats.collector import Collector
from asp_quads.formats.removals import input_among
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.templates import read_template
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.changes import Change, among
from asp_quads.model.program import Batch, Program, rows_with, terms_of
from asp_quads.model.queries import DatasetNames
from asp_quads.model.terms import DEFAULT, Row, Term, is_literal, is_variable

_ONLY_DATA = "only INSERT DATA and DELETE DATA are carried out"
_OTHER_OPERATIONS = ("LOAD", "CLEAR", "DROP", "COPY", "MOVE", "ADD")


def read_update(source: Source, program: Program, using: DatasetNames | None = None) -> Change:
    """Return what all its operations come to. It warns of quads to delete that are not input.

    `using` has the graphs that the protocol's parameters give to each WHERE.
    """
    return _Request(source, program, using).read()


class _Request:
    def __init__(self, source: Source, program: Program, using: DatasetNames | None) -> None:
        self._using = using
        self._source = source
        self._program = program
        self._reader = SparqlReader(source)
        self._collector = Collector(program.blanks)
        self._scope = self._collector.blank_scope()
        self._blanks: dict[str, Term] = {}
        self._inserted: dict[Row, None] = {}
        self._deleted: dict[Row, None] = {}
        self._passing: set[Row] = set()
        """Those that were inserted and then deleted."""

    def read(self) -> Change:
        reader = self._reader
        reader.prologue()
        while reader.next.kind != "end":
            self._operation()
            if not reader.accept(";") and reader.next.kind != "end":
                raise reader.expected("';' between operations")
            reader.prologue()
        self._source.notices.warn()
        return self._change()

    def _operation(self) -> None:
        reader, token = self._reader, self._reader.next
        is_data = reader.peek(1).keyword == "DATA"
        if is_data and token.keyword in ("INSERT", "DELETE"):
            reader.index += 2
            quads = self._data(token.keyword)
            (self._insert if token.keyword == "INSERT" else self._delete)(quads)
        elif token.keyword in ("WITH", "DELETE"):
            self._delete(self._instances(self._one_pattern()))
        elif reader.accept("CREATE"):
            # A context is there as soon as it has a quad.
            reader.accept("SILENT")
            reader.expect("GRAPH")
            reader.iri()
        elif token.keyword in ("INSERT", *_OTHER_OPERATIONS):
            what = "INSERT without DATA" if token.keyword == "INSERT" else token.keyword
            raise reader.error(f"{what} is refused", token, _ONLY_DATA)
        else:
            raise reader.expected("INSERT DATA or DELETE DATA")

    def _data(self, keyword: str) -> list[Row]:
        reader, token = self._reader, self._reader.next
        blank = self._new_blank if keyword == "INSERT" else self._no_blank
        atoms, variables = read_template(reader, "", blank)
        if variables:
            raise reader.error(f"{keyword} DATA cannot hold a variable", variables[0])
        for atom in atoms if keyword == "INSERT" else ():
            if is_literal(subject := atom.terms[1]):
                raise reader.error(f"the literal {subject} cannot be a subject", token)
        return [atom.terms for atom in atoms]

    def _new_blank(self, label: str) -> Term:
        if not label or label not in self._blanks:
            self._blanks[label] = self._scope.fresh()
        return self._blanks[label]

    def _no_blank(self, label: str) -> Term:
        raise self._reader.error("DELETE cannot hold a blank node", self._reader.peek(-1))

    def _one_pattern(self) -> Atom:
        """`DELETE { P } WHERE { P }`, which is how rdflib's store removes triples."""
        reader, token = self._reader, self._reader.next
        refusal = reader.error("this form of DELETE is refused", token, _ONLY_DATA)
        if self._using and token.keyword == "WITH":
            cause = "WITH cannot be used with using-graph-uri or using-named-graph-uri"
            raise reader.error(cause, token)
        context = reader.iri() if reader.accept("WITH") else DEFAULT
        templates = []
        for keyword in ("DELETE", "WHERE"):
            if not reader.accept(keyword) or reader.next.text != "{":
                raise refusal
            try:
                templates.append(read_template(reader, "", self._no_blank)[0])
            except InputError:
                raise refusal from None
        head, body = templates
        if head != body or len(head) != 1 or all(map(is_variable, head[0].terms[1:])):
            raise refusal
        graph, *triple = head[0].terms
        return Atom(QUAD, (context if graph == DEFAULT else graph, *triple))

    def _instances(self, pattern: Atom) -> list[Row]:
        """Return the quads to delete: the pattern, filled in by each of its matches."""
        if not self._using:
            is_open = any(map(is_variable, pattern.terms))
            return self._matching(pattern) if is_open else [pattern.terms]
        graph, *triple = pattern.terms
        if graph != DEFAULT:
            return [row for row in self._matching(pattern) if row[0] in self._using.named]
        patterns = (Atom(QUAD, (context, *triple)) for context in self._using.default)
        return [(DEFAULT, *row[1:]) for one in patterns for row in self._matching(one)]

    def _matching(self, pattern: Atom) -> list[Row]:
        place = next(n for n in (1, 3, 2) if not is_variable(pattern.terms[n]))
        given = (batch.rows for batch in self._program.facts if batch.relation == QUAD)
        near = (rows_with(rows, place, {pattern.terms[place]}) for rows in (*given, self._inserted))
        rows = (row for row in chain.from_iterable(near) if row not in self._deleted)
        return [row for row in rows if _matches(pattern, row)]

    def _insert(self, quads: Iterable[Row]) -> None:
        for quad in quads:
            self._inserted[quad] = None
            self._deleted.pop(quad, None)

    def _delete(self, quads: Iterable[Row]) -> None:
        for quad in quads:
            if quad in self._inserted:
                del self._inserted[quad]
                self._passing.add(quad)
            self._deleted[quad] = None

    def _change(self) -> Change:
        known = among([Batch(QUAD, [*self._inserted, *self._passing])], self._program.facts)
        given = {row for batch in known for row in batch.rows}
        deleted = [row for row in self._deleted if row in given or row not in self._passing]
        added = _batches([row for row in self._inserted if row not in given], self._source.name)
        self._collector.note_tags(self._source)
        blanks = frozenset(self._collector.blanks - self._program.blanks) & terms_of(added)
        tags = self._collector.program(self._program.semantics).tags
        removed = input_among(_batches(deleted), self._program)
        return Change(Program(added, tags=tags, blanks=blanks), removed)


def _batches(quads: Sequence[Row], source: str = "") -> list[Batch]:
    return [Batch(QUAD, quads, source)] if quads else []


def _matches(pattern: Atom, row: Row) -> bool:
    values = {one: term for one, term in zip(pattern.terms, row, strict=True) if is_variable(one)}
    return pattern.substitute(values).terms == row and DEFAULT not in values.values()
