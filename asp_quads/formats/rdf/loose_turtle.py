"""Gets malformed IRIs and language tags past the parser of Turtle and its relatives.

The parser's lenient mode lets real syntax errors through too. So what it might refuse is covered
with plain letters and digits, which survive prefixes and `@base`, and is uncovered in each term.
"""

from __future__ import annotations

import os
import re
from bisect import bisect_right

from asp_quads.formats import iris, tokens
from asp_quads.formats.source import Source
from asp_quads.model import terms
from asp_quads.model.terms import Term

_TOKEN = re.compile(
    r"#[^\n\r]*|<<|<=(?=[\s{])"
    r"|<(?P<iri>[^<>\n\r]*)>"
    rf"|(?:{tokens.STRING})(?:[ \t]*@(?P<tag>[A-Za-z](?:[^\W_]|_(?!:)|-(?!-))*))?"
    r"|(?P<escape>\\[#%])|\\."
)
_SCHEME = re.compile(r"(?:[A-Za-z][A-Za-z0-9+.-]*:)?")
_DOUBTFUL = re.compile(r"[^A-Za-z0-9/?#._~-]+|#(?=.*#)")


class Covers:
    def __init__(self, source: Source, has_base: bool) -> None:
        self._source = source
        self._has_base = has_base
        self._mark = "x" + os.urandom(8).hex()
        self._cover = re.compile(rf"{self._mark}([0-9]+)x")
        self._tag_mark = f"x-{self._mark[:8]}-"
        self._covered: list[tuple[str, int]] = []
        self._iris: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        self._shifts = [(0, 0)]
        """From this offset in the covered text on, it is so far ahead of the source."""
        self.text = _TOKEN.sub(self._token, source.text)

    def source_offset(self, offset: int) -> int:
        index = bisect_right(self._shifts, offset, key=lambda shift: shift[0]) - 1
        return offset - self._shifts[index][1]

    def _token(self, match: re.Match[str]) -> str:
        kind, whole = match.lastgroup, match[0]
        if kind is None:
            return whole
        written, offset = match[kind], match.start()
        if kind == "iri":
            if written not in self._iris:
                self._iris[written] = f"<{self._iri(written, offset)}>"
            text = self._iris[written]
        elif kind == "escape":
            text = self._hide(written[1], offset)
        elif iris.is_well_formed_tag(written):
            return whole
        else:
            if written not in self._tags:
                self._tags[written] = f"{self._tag_mark}{len(self._covered)}"
                self._covered.append((written, match.start(kind)))
            text = whole.removesuffix(written) + self._tags[written]
        if len(text) != len(whole):
            ahead = self._shifts[-1][1] + len(text) - len(whole)
            self._shifts.append((match.end() + ahead, ahead))
        return text

    def _iri(self, written: str, offset: int) -> str:
        try:
            text = iris.unescaped(written)
        except ValueError:
            return written
        rest = _SCHEME.sub("", text, 1)
        scheme = text.removesuffix(rest)
        if not scheme and not self._has_base:
            self._source.note(iris.MALFORMED_IRI, f"<{text}>", offset)
            return terms.NAMES + self._hide(text, offset)
        return scheme + _DOUBTFUL.sub(lambda doubtful: self._hide(doubtful[0], offset), rest)

    def _hide(self, text: str, offset: int) -> str:
        self._covered.append((text, offset))
        return f"{self._mark}{len(self._covered) - 1}x"

    def uncovered(self, text: str) -> str:
        return self._cover.sub(lambda cover: self._covered[int(cover[1])][0], text)

    def term(self, text: str) -> Term | None:
        """The real IRI or literal for one of the parser's, if some of it was covered."""
        if self._mark[:8] not in text:
            return None
        if terms.is_iri(text):
            return self._iri_term(text[1:-1])
        spelling, datatype, language = terms.literal_parts(text)
        if not language:
            return terms.literal(spelling, iris.datatype_iri(self._iri_term(datatype)))
        number, dashes, direction = language.removeprefix(self._tag_mark).partition("--")
        if not number.isdigit():
            return None
        written, offset = self._covered[int(number)]
        tag = iris.language_tag(
            written, self._source.notices, lambda: self._source.position(offset)
        )
        return terms.literal(spelling, language=tag + dashes + direction)

    def _iri_term(self, text: str) -> Term:
        source, covered = self._source, self._covered
        return iris.iri_term(
            self.uncovered(text).removeprefix(terms.NAMES),
            source.notices,
            lambda: source.position(covered[int(self._cover.findall(text)[-1])][1]),
        )
