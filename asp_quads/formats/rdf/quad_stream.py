"""Reads N-Quads a piece at a time, with the warnings and errors of a whole file."""

from __future__ import annotations

import gzip
import io
import os
import re
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from asp_quads.errors import InputError, Position
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Notices
from asp_quads.formats.rdf.catalog import Catalog
from asp_quads.formats.rdf.reader import read_rdf
from asp_quads.formats.source import GZIP_MARK, Source, encoding_of
from asp_quads.model.terms import DEFAULT, Row, Term

PIECE_BYTES = 1 << 22
"""Enough to be read into columns, which is several times quicker."""

_SAMPLES = 16
_GRAPH_NAME = re.compile(rb'\S+\s+\S+\s+(?:".*"\S*|\S+)\s+([<_]\S+?)\s*\.\s*$')


class _Piece(Source):
    lines_before = 0

    def position(self, offset: int) -> Position:
        found = super().position(offset)
        return found._replace(line=found.line + self.lines_before)


def read_pieces(
    stream: IO[bytes], name: str, notices: Notices
) -> Iterator[tuple[Source, Sequence[Row]]]:
    """Blank nodes keep their labels, and so are the same in all pieces."""
    lines = 0
    for data in _whole_lines(stream, name):
        try:
            source = _Piece.decode(data, name)
        except InputError as error:
            assert error.position
            position = error.position._replace(line=error.position.line + lines)
            raise InputError(error.cause, position, error.hint) from None
        assert isinstance(source, _Piece)
        source.lines_before, source.notices = lines, notices
        yield source, read_rdf(source, "nq", Collector(), DEFAULT, Catalog({}, notices))
        lines += source.text.count("\n")


def _whole_lines(stream: IO[bytes], name: str) -> Iterator[bytes]:
    try:
        reader: Any = io.BufferedReader(stream)
        if reader.peek(2).startswith(GZIP_MARK):
            reader = gzip.GzipFile(fileobj=reader)
        while piece := reader.read(PIECE_BYTES):
            # In other encodings a line does not end with one byte.
            yield piece + (
                reader.readline() if encoding_of(piece).startswith("utf-8") else reader.read()
            )
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}", Position(name)) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", Position(name)) from None


def mentions(path: Path, term: Term) -> bool:
    """Tell whether the term occurs in the file, without parsing it."""
    with suppress(OSError), path.open("rb") as stream:
        pieces = _whole_lines(stream, str(path))
        return any(term in piece.decode(encoding_of(piece), "replace") for piece in pieces)
    return False


def largest_share(path: Path) -> float:
    """About how much of a plain file its largest context takes, from a few lines. Else 0."""
    names = Counter[bytes]()
    with suppress(OSError), path.open("rb") as stream:
        if stream.read(2) == GZIP_MARK:
            return 0
        for number in range(_SAMPLES):
            stream.seek(os.path.getsize(path) * number // _SAMPLES)
            stream.readline(PIECE_BYTES)
            found = _GRAPH_NAME.match(stream.readline(4096))
            names[found[1] if found else b""] += 1
    return max(names.values(), default=0) / _SAMPLES
