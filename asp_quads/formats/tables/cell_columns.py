"""Turns the cells of a table into columns, many rows at a time."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from asp_quads.formats.tables.cells import BOOLEANS
from asp_quads.model.columns import Columns
from asp_quads.model.dictionary import Dictionary, Numbers
from asp_quads.model.terms import XSD, Term

_ROWS_AT_ONCE = 1 << 15
_IN_NAMES = (string.ascii_letters + string.digits + "_.-").encode()
_NO_NAME = re.compile(rf"\n(?:[^A-Za-z]|(?:{'|'.join(BOOLEANS)})\n)")


def read_columns(
    dictionary: Dictionary, texts: Sequence[list[str] | None], terms: Sequence[Iterator[Term]]
) -> Columns:
    """For each column: its cells, unless a type is declared, and their terms, made on demand."""
    found = {}
    for place, cells in enumerate(texts):
        if cells and (around := _around(cells)):
            found[place] = _wrapped(dictionary, cells, *around)
    # The others go row by row, which is the order of the warnings.
    if others := [place for place in range(len(terms)) if place not in found]:
        rows = zip(*(terms[place] for place in others), strict=True)
        blocks = []
        while len(numbers := dictionary.encode(chain.from_iterable(islice(rows, _ROWS_AT_ONCE)))):
            blocks.append(Columns(dictionary, list(numbers.reshape(-1, len(others)).T)))
        rest = Columns.of(dictionary, len(others), blocks)
        found.update(zip(others, rest.columns, strict=True))
    return Columns(dictionary, [found[place] for place in range(len(terms))])


def _around(cells: list[str]) -> tuple[str, str] | None:
    """What makes a term of each cell, if all are bare names or all are whole numbers."""
    text = "\n".join(cells)
    if not text.isascii() or text.encode().translate(None, _IN_NAMES) != b"\n" * (len(cells) - 1):
        return None
    if text[:1].isdigit():
        return ('"', f'"^^<{XSD}integer>') if all(map(str.isdigit, cells)) else None
    return None if _NO_NAME.search(f"\n{text}\n") else ("<", ">")


def _wrapped(dictionary: Dictionary, cells: list[str], before: str, after: str) -> Numbers:
    return dictionary.encode(cells, lambda texts: [f"{before}{text}{after}" for text in texts])
