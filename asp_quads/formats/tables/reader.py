"""Reads CSV and TSV files as the rows of one relation."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, repeat
from typing import Any

from asp_quads.errors import InputError
from asp_quads.formats import tokens
from asp_quads.formats.collector import Collector, Import
from asp_quads.formats.notices import Kind
from asp_quads.formats.source import Source
from asp_quads.formats.tables.cells import BLANK_CELL, Cells
from asp_quads.model.terms import XSD, Row, Term, literal

_SEPARATOR_LINE = re.compile(r"sep=([,;\t|])\r?\n", re.IGNORECASE)
_DELIMITER_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs"}
_ROWS_SAMPLED = 50
_HEADING = Kind(
    "table seems to start with a header or a title, which is read as a fact",
    "tables seem to start with a header or a title, which is read as a fact",
    "remove that row, or read the file with @import and ignore_headers=true",
)
_SPANNING = Kind(
    "quoted cell spans lines, and is read as one row",
    "quoted cells span lines, and are read as one row each",
)
_NUMBERS = {"int": (r"[+-]?[0-9]+", "integer"), "double": (tokens.NUMBER, "double")}


class _Table:
    """The cells of a file's non-empty rows under one delimiter, or why it cannot be split so."""

    def __init__(
        self, source: Source, delimiter: str, skipped: int = 0, has_quoting: bool = True
    ) -> None:
        self.source = source
        self.delimiter = delimiter
        self.cells: list[str] = []
        self.width = 0
        self.fault: InputError | None = None
        self._skipped = skipped
        self._quoting: Any = csv.QUOTE_MINIMAL if has_quoting else csv.QUOTE_NONE
        if not self._split():
            self._parse()

    def _split(self) -> bool:
        """Split a regular file with nothing quoted, which is several times quicker than parsing."""
        text, delimiter = self.source.text, self.delimiter
        if self._skipped or not delimiter.isascii() or any(sign in text for sign in '"\r '):
            return False
        text = text.strip("\n")
        width = text.partition("\n")[0].count(delimiter) + 1
        empty_row = delimiter * (width - 1) + "\n"
        content = bytes(set(range(256)).difference(f"{delimiter}\n".encode()))
        skeleton = text.encode(errors="replace").translate(None, content) + b"\n"
        is_regular = skeleton == empty_row.encode() * skeleton.count(b"\n")
        if not is_regular or f"\n{empty_row}" in f"\n{text}\n":
            return False
        self.width, self.cells = width, text.replace("\n", delimiter).split(delimiter)
        return True

    def _parse(self) -> None:
        reader = self._reader()
        records: list[list[str]] = []
        try:
            records.extend(filter(any, reader))
        except csv.Error as error:
            hint = 'close each quoted cell, and write a quote inside it as ""'
            offset = self.source.offset(reader.line_num)
            self.fault = self.source.error(f"the CSV is malformed: {error}", offset, hint)
        self.width = len(records[0]) if records else 0
        self.cells = list(chain.from_iterable(records))
        for number, record in enumerate(records):
            if len(record) != self.width:
                cause = f"this row has {len(record)} columns, but the first row has {self.width}"
                self.fault = self.error(cause, number)
                break

    def _reader(self) -> Any:
        text = self.source.text
        csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
        lines = io.StringIO(text, newline="")
        reader = csv.reader(
            lines,
            delimiter=self.delimiter,
            quoting=self._quoting,
            skipinitialspace=True,
            strict=True,
        )
        for _ in range(self._skipped):
            next(reader)
        return reader

    def fits(self, arity: int) -> bool:
        """Spreadsheets fill each row up with empty cells, to the last column that was ever used."""
        spare = (self.cells[column :: self.width] for column in range(arity, self.width))
        return not self.fault and (not arity or (arity <= self.width and not any(map(any, spare))))

    def error(self, cause: str, row: int) -> InputError:
        reader = self._reader()
        line = next(reader.line_num for n, _ in enumerate(filter(any, reader)) if n == row)
        return self.source.error(cause, self.source.offset(line))


def read_table(
    source: Source, wanted: Import, collector: Collector, cells: Cells, is_bulk: bool = False
) -> None:
    arity = len(wanted.columns) or collector.arities.get(wanted.relation, (0,))[0]
    table = _best_table(source, wanted, arity)
    if table.fault:
        raise table.fault
    if not table.cells:
        return
    width = arity if table.fits(arity) and arity else table.width
    if wanted.columns and width != len(wanted.columns):
        cause = f"this row has {table.width} columns, but @import lists {len(wanted.columns)}"
        raise table.error(cause, 0)
    if "_:" in source.text:
        scope = collector.blank_scope()
        cells = Cells()
        cells.update((text, scope[text]) for text in table.cells if BLANK_CELL.fullmatch(text))
    texts = [
        (kind, table.cells[number + wanted.has_header * table.width :: table.width])
        for number, kind in enumerate(wanted.columns or ["any"] * width)
        if kind != "skip"
    ]
    columns = [_column(table, column, kind, cells, wanted.has_header) for kind, column in texts]
    rows: Sequence[Row]
    if is_bulk and columns:
        from asp_quads.formats.tables.cell_columns import read_columns

        untyped = [column if kind == "any" else None for kind, column in texts]
        rows = read_columns(collector.dictionary, untyped, columns)
    else:
        rows = list(zip(*columns, strict=True))
    first_line = Source(source.text[:200], source.name).position(0)
    collector.add_rows(wanted.relation, rows, first_line)
    cells.note_doubts(source)
    if not wanted.has_header and _starts_with_heading(table):
        source.notices.note(_HEADING, wanted.relation, lambda: first_line)


def _starts_with_heading(table: _Table) -> bool:
    """Whether the first row is words alone, over a column of numbers or as a title by itself."""
    width = table.width
    first, below = table.cells[:width], table.cells[width : width * _ROWS_SAMPLED]
    is_number = re.compile(tokens.NUMBER).fullmatch
    if len(below) < 2 * width or any(map(is_number, first)):
        return False
    if width > 2 and not any(first[1:]):
        return all(below[1:width])
    return any(first[n] and all(map(is_number, below[n::width])) for n in range(width))


def _column(
    table: _Table, texts: list[str], kind: str, cells: Cells, has_header: bool
) -> Iterator[Term]:
    if kind not in _NUMBERS:
        return map(literal if kind == "string" else cells.__getitem__, texts)
    pattern, datatype = _NUMBERS[kind]
    for row, text in enumerate(texts, has_header):
        if not re.fullmatch(pattern, text):
            raise table.error(f"{text!r} is not of type {kind}", row)
    return map(literal, texts, repeat(XSD + datatype))


def _best_table(source: Source, wanted: Import, arity: int) -> _Table:
    """Split at the delimiter that is given, or else at the only one that fits."""
    if declared := _SEPARATOR_LINE.match(source.text):
        return _Table(source, declared[1], skipped=1)
    delimiter = wanted.delimiter or "\t" * (wanted.format == "tsv")
    if delimiter:
        return _tab_separated(source, arity) if delimiter == "\t" else _Table(source, delimiter)
    tables = [_Table(source, d) for d in ",;" if d == "," or d in source.text]
    tables += [_tab_separated(source, arity)] if "\t" in source.text else []
    split = [table for table in tables if table.width > 1]
    if arity == 1 and all(table.fault for table in split):
        return tables[0]
    fitting = [table for table in split if table.fits(arity)]
    if len(fitting) > 1:
        first, second = (_DELIMITER_NAMES[table.delimiter] for table in fitting[:2])
        cause = f"the columns could be separated by {first} or by {second}"
        raise source.error(cause, 0, "quote the cells, or start the file with a line sep=;")
    return (fitting or split or tables)[0]


def _tab_separated(source: Source, arity: int) -> _Table:
    """Spreadsheets quote cells as in CSV. Most other programs write a quote as any character."""
    quoted = _Table(source, "\t")
    if '"' not in source.text:
        return quoted
    plain = _Table(source, "\t", has_quoting=False)
    if not quoted.fits(arity):
        is_ragged = quoted.fault and "columns" in quoted.fault.cause
        return quoted if plain.fault and (is_ragged or not quoted.fault) else plain
    if plain.width == quoted.width and len(plain.cells) != len(quoted.cells) and not plain.fault:
        if plain.width > 1:
            # Stray quotes on two lines, which would make one cell of all the rows between them.
            return plain
        for cell in quoted.cells:
            if "\n" in cell:
                source.notices.note(
                    _SPANNING, repr(cell), partial(source.place_of, '"' + cell, '"')
                )
    return quoted
