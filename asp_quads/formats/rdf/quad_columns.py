"""Turns what pyoxigraph parses into columns, many quads at a time."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np
import pyoxigraph

from asp_quads.model.columns import Columns
from asp_quads.model.dictionary import Dictionary
from asp_quads.model.terms import RESERVED, Term

_QUADS_AT_ONCE = 1 << 13
_CHARACTERS_AT_ONCE = 1 << 20
_NO_GRAPH = "."
_SPACE, _QUOTE, _NEWLINE = b' "\n'


class Encoder(io.RawIOBase):
    """The text as UTF-8, a piece at a time. Given a string, the parser would copy all of it."""

    def __init__(self, text: str) -> None:
        starts = range(0, len(text), _CHARACTERS_AT_ONCE)
        self._pieces = (text[n : n + _CHARACTERS_AT_ONCE].encode() for n in starts)
        self._piece = io.BytesIO()

    def read(self, size: int = -1, /) -> bytes:
        if not (data := self._piece.read(size)):
            self._piece = io.BytesIO(next(self._pieces, b""))
            data = self._piece.read(size)
        return data


def read_columns(
    quads: Iterator[pyoxigraph.Quad],
    dictionary: Dictionary,
    graph: Term,
    term_of: Callable[[str], Term],
) -> Columns:
    """`term_of` is asked about blank nodes, triple terms and reserved IRIs, in order of coming."""
    unusual = ("_:", "<<", f"<{RESERVED}")

    def terms_of(texts: list[str]) -> list[Term]:
        if has_unusual:
            texts = [term_of(text) if text.startswith(unusual) else text for text in texts]
        if _NO_GRAPH in texts:
            texts[texts.index(_NO_GRAPH)] = graph
        return texts

    blocks: list[Columns] = []
    syntax = pyoxigraph.RdfFormat.N_QUADS
    while True:
        # Each block moves the dictionary's index, so a large one gets larger blocks.
        some = islice(quads, max(_QUADS_AT_ONCE, len(dictionary.terms) // 32))
        if not (lines := pyoxigraph.serialize(some, format=syntax)):
            return Columns.of(dictionary, 4, blocks)
        has_unusual = any(sign.encode() in lines for sign in unusual)
        texts = _split(lines)
        if has_unusual:
            # Blank nodes are labelled in this order.
            rows = zip(texts[3::4], texts[::4], texts[1::4], texts[2::4], strict=True)
            texts = list(chain.from_iterable(rows))
        numbers = dictionary.encode(texts, terms_of)
        places = (0, 1, 2, 3) if has_unusual else (3, 0, 1, 2)
        blocks.append(Columns(dictionary, [numbers[place::4] for place in places]))


def _split(lines: bytes) -> list[str]:
    """The subject, predicate, object and graph of each line of canonical N-Quads."""
    data = np.frombuffer(lines, np.uint8).copy()
    ends, spaces = np.flatnonzero(data == _NEWLINE), np.flatnonzero(data == _SPACE)
    last = np.searchsorted(spaces, ends) - 1
    first = np.concatenate([[0], last[:-1] + 1])
    # Only an object can hold a space, and then a quote follows it.
    quotes = np.flatnonzero(data == _QUOTE)
    is_unquoted = np.searchsorted(quotes, spaces[last - 1]) == np.searchsorted(quotes, ends)
    has_graph = (last - first > 2) & is_unquoted
    for separators in (first, first + 1, last[has_graph] - 1, last[~has_graph]):
        data[spaces[separators]] = _NEWLINE
    is_kept = np.ones(len(data), np.bool_)
    is_kept[ends[has_graph] - 1] = is_kept[ends[has_graph] - 2] = False
    return data[is_kept][:-1].tobytes().decode().split("\n")
