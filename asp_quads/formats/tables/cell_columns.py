"""Turns a table with nothing quoted into columns, with a string only for each distinct cell."""

from __future__ import annotations

import re
import string
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from asp_quads.formats.tables.cells import BOOLEANS, Cells
from asp_quads.model.columns import Columns
from asp_quads.model.dictionary import Dictionary, Indices
from asp_quads.model.terms import XSD

_LONGEST_CELL = 256
"""In bytes. All cells of a column take the room and time of its longest."""
_ROWS_AT_ONCE = 1 << 16
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")
_DIGITS = string.digits.encode() + b"\n"
_IN_NAMES = _DIGITS + string.ascii_letters.encode() + b"_.-"
_NO_NAME = re.compile(rf"\n(?:[^A-Za-z]|(?:{'|'.join(BOOLEANS)})\n)".encode())


class _Distinct(NamedTuple):
    lines: bytes
    """The cells in the order of their coming, each with a newline after it."""
    first_rows: Indices
    by_row: Indices
    """Which of them each row has."""


def read_columns(
    text: str, delimiter: str, width: int, dictionary: Dictionary, cells: Cells
) -> Columns | None:
    """Each line must have `width` cells. None if they are too long for this, or hold a NUL."""
    if "\0" in text:
        return None
    data = np.frombuffer(text.encode() + b"\n" + bytes(_LONGEST_CELL + 8), np.uint8)
    ends = np.flatnonzero((data == ord(delimiter)) | (data == ord("\n")))
    lengths = np.diff(ends, prepend=-1) - 1
    if lengths.max() > _LONGEST_CELL:
        return None
    # The eight bytes from each offset on, as one integer.
    words: NDArray[np.uint64] = np.ndarray((len(data) - 7,), "<u8", data, strides=(1,))
    starts, blocks = ends - lengths, []
    for first in range(0, len(ends), _ROWS_AT_ONCE * width):
        picks = (slice(first + n, first + _ROWS_AT_ONCE * width, width) for n in range(width))
        found = [_distinct(words, starts[pick], lengths[pick]) for pick in picks]
        terms = zip(_terms(found, cells), found, strict=True)
        blocks.append(Columns(dictionary, [dictionary.enter(t)[d.by_row] for t, d in terms]))
    return Columns.of(dictionary, width, blocks)


def _distinct(words: NDArray[np.uint64], starts: Indices, lengths: Indices) -> _Distinct:
    padded = np.zeros((len(starts), int(lengths.max()) // 8 + 1), "<u8")
    hashes = np.zeros(len(starts), np.uint64)
    for index in range(padded.shape[1]):
        word = words[starts + 8 * index] & _FIRST_BYTES[(lengths - 8 * index).clip(0, 8)]
        padded[:, index] = word
        hashes = (hashes ^ word ^ (hashes >> np.uint64(29))) * _MIXER
    _, firsts, kinds = np.unique(hashes, return_index=True, return_inverse=True)
    # A cell that only shares its hash with an earlier one stands for itself.
    like, rows = firsts[kinds], np.arange(len(starts))
    differing = np.flatnonzero(padded[like] != padded) // padded.shape[1]
    like[differing] = differing
    is_first = like == rows
    characters = padded[is_first].view(np.uint8)
    characters[:, -1] = ord("\n")
    lines = characters.tobytes().translate(None, b"\0")
    return _Distinct(lines, rows[is_first], (np.cumsum(is_first) - 1)[like])


def _terms(columns: list[_Distinct], cells: Cells) -> Iterator[list[str]]:
    around = [_around(column.lines) for column in columns]
    if others := [column for column, known in zip(columns, around, strict=True) if not known]:
        # Row by row, which is the order of the warnings.
        texts = b"".join(column.lines for column in others).decode().split("\n")
        order = np.argsort(np.concatenate([column.first_rows for column in others]), kind="stable")
        for place in order.tolist():
            cells[texts[place]]
    for column, known in zip(columns, around, strict=True):
        text = column.lines[:-1].decode()
        if known:
            before, after = known
            yield (before + text.replace("\n", f"{after}\n{before}") + after).split("\n")
        else:
            yield list(map(cells.__getitem__, text.split("\n")))


def _around(lines: bytes) -> tuple[str, str] | None:
    """What makes a term of each cell, if all are whole numbers or all are bare names."""
    if not lines.translate(None, _DIGITS) and b"\n\n" not in b"\n" + lines:
        return '"', f'"^^<{XSD}integer>'
    if lines.translate(None, _IN_NAMES) or _NO_NAME.search(b"\n" + lines):
        return None
    return "<", ">"
