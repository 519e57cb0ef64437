"""Tokens, and the parsing of IRIs and literals, which SPARQL and the logic formats share."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

from asp_quads.errors import InputError, Position, near_miss
from asp_quads.formats import iris
from asp_quads.formats.source import Source
from asp_quads.model import terms
from asp_quads.model.terms import Term

MAX_NESTING = 200

# Names take every letter beyond ASCII; the IRI that results is checked afterwards.
_LETTER = r"[^\x00-\x40\[-`{-\xbf\s]"
_START = r"[^\x00-/:-@\[-^`{-\xbf\s]"
_CHARACTER = r"[^\x00-,./:-@\[-^`{-\xb6\xb8-\xbf\s]"
_PLX = r"%[0-9A-Fa-f]{2}|\\[_~.!$&'()*+,;=/?#@%-]"
_DOTTED = rf"(?:{_CHARACTER}|\.+(?={_CHARACTER}))"
_LOCAL = rf"(?:{_START}|:|{_PLX})(?:{_CHARACTER}|:|{_PLX}|\.+(?={_CHARACTER}|[:%\\]))*"

WORD = rf"(?:{_START}|[\xaa\xb5\xba])(?:{_CHARACTER}|[\xaa\xb5\xba])*"
VARIABLE_CHARACTER = rf"(?:{_START}|\xb7)"
VARIABLE_NAME = VARIABLE_CHARACTER + "+"
# After `scheme://`, a `<` cannot be "less than", so a malformed IRI can be written as it is.
IRI = (
    r'<(?:[^<>"{}|^`\\\x00-\x20]|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8})*>'
    r"|<[A-Za-z][A-Za-z0-9+.-]*://[^<>\n\r]*>"
)
# A prefix is tried from each word of `a.b.c...`, which is linear only if its length has a bound.
PREFIXED = rf"(?:{_LETTER}{_DOTTED}{{0,255}})?:(?!-)(?:{_LOCAL})?"
BLANK = rf"_:{_START}{_DOTTED}*"
# No two repeats may compete for one digit, or a long number would take quadratic time.
UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.[0-9]+|[0-9]+"
NUMBER = rf"[+-]?(?:{UNSIGNED})"
TAG = r"@[A-Za-z]+(?:[-_][A-Za-z0-9]+)*(?:--(?:ltr|rtl))?"
STRING = "|".join(
    [
        *(rf"{q * 3}[^{q}\\]*(?:(?:\\[\s\S]|{q}(?!{q * 2}))[^{q}\\]*)*{q * 3}" for q in "\"'"),
        *(rf"{q}[^{q}\\\n\r]*(?:\\.[^{q}\\\n\r]*)*{q}" for q in "\"'"),
    ]
)
_RULE_NAME = re.compile(r"[#%]+\s*name\s*:\s*(.*\S)", re.IGNORECASE)
_LOOKS_LIKE_QUOTES = "\u201c\u201d\u2018\u2019"


class Token(NamedTuple):
    kind: str
    text: str
    offset: int

    @property
    def keyword(self) -> str:
        return self.text.upper() if self.kind in ("word", "tag") else ""

    def __str__(self) -> str:
        return "the end of the file" if self.kind == "end" else repr(self.text[:40])


_token = partial(tuple.__new__, Token)
"""Twice as quick as the constructor, which is written in Python."""


@cache
def lexicon(**kinds: str) -> re.Pattern[str]:
    """One pattern for all kinds of token, tried in order. Any other character is a `sign`."""
    named = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
    # An escaped quote starts no string, or each in an unclosed string would scan the rest of it.
    return re.compile(rf"""{named}|(?P<sign>\\["']|\S)""")


def lexicon_like_turtle(variable: str, pair: str) -> re.Pattern[str]:
    """SPARQL and N3 differ only in their variables and their signs of two characters."""
    return lexicon(
        comment=r"#[^\n\r]*",
        variable=variable,
        iri=IRI,
        string=STRING,
        blank=BLANK,
        prefixed=PREFIXED,
        number=NUMBER,
        word=r"[A-Za-z_][A-Za-z0-9_]*",
        tag=TAG,
        pair=pair,
    )


class TokenReader:
    """A cursor over the tokens of a file."""

    def __init__(self, source: Source, pattern: re.Pattern[str], base: str = "") -> None:
        self.source = source
        self.base = base
        self.prefixes: dict[str, str] = {}
        self.index = 0
        self._rule_names: list[tuple[int, str]] = []
        self._iris: dict[str, Term] = {}
        found = [_token((m.lastgroup, m[0], m.start())) for m in pattern.finditer(source.text)]
        self.tokens = [token for token in found if token.kind != "comment"]
        for comment in (token for token in found if token.kind == "comment"):
            if name := _RULE_NAME.match(comment.text):
                self._rule_names.append((comment.offset, name[1]))
        self.tokens.append(Token("end", "", len(source.text.rstrip())))

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def peek(self, ahead: int) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.tokens[self.index]
        self.index += token.kind != "end"
        return token

    def accept(self, text: str) -> bool:
        """Take the next token if it is this sign, or this keyword in any letter case."""
        token = self.tokens[self.index]
        found = token.text == text or (text[-1].isupper() and token.keyword == text)
        self.index += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.expected(text if text.isalpha() else f"'{text}'")

    def position(self, token: Token) -> Position:
        return self.source.position(token.offset)

    def error(self, cause: str, token: Token, hint: str = "") -> InputError:
        return self.source.error(cause, token.offset, hint)

    def expected(self, what: str) -> InputError:
        token, hint = self.next, ""
        if token.text in ("'", '"'):
            hint = "this string is not closed on its line"
        elif token.text and token.text[0] in _LOOKS_LIKE_QUOTES:
            hint = "write strings with straight quotes"
        elif token.text == "<":
            hint = "an IRI ends with '>'; write a space in it as \\u0020"
        return self.error(f"expected {what}, found {token}", token, hint)

    def rule_name(self, start: int) -> str:
        """The name in a `name:` comment before the token at `start`, if there is one."""
        first = self.tokens[start]
        after = self.tokens[start - 1].offset if start else -1
        last = bisect_left(self._rule_names, (first.offset, "")) - 1
        if last >= 0 and self._rule_names[last][0] > after:
            return self._rule_names[last][1]
        return ""

    def declare_prefix(self) -> None:
        name = self.next
        if name.kind != "prefixed" or name.text.index(":") != len(name.text) - 1:
            raise self.expected("a prefix such as 'ex:'")
        self.take()
        self.prefixes[name.text[:-1]] = self._declared_iri()

    def declare_base(self) -> None:
        token = self.next
        self.base = self._declared_iri()
        if not terms.has_scheme(self.base) or not iris.is_well_formed(self.base):
            raise self.error("the base must be a well-formed absolute IRI", token)

    def _declared_iri(self) -> str:
        if self.next.kind != "iri":
            raise self.expected("an IRI in angle brackets")
        token = self.take()
        self._iris.clear()
        return self._resolved(self._unescape(token.text[1:-1], token, iris.unescaped))

    def _resolved(self, text: str) -> str:
        return iris.resolve(text, self.base) if self.base else text

    def named(self, text: str, token: Token) -> Term:
        """A relative IRI is resolved if there is a base, and else is a bare name."""
        place = partial(self.position, token)
        return iris.iri_term(self._resolved(text), self.source.notices, place)

    def constant(self) -> Term | None:
        """Take an IRI or a literal, if one comes next."""
        token = self.next
        if token.kind in ("iri", "prefixed"):
            return self.iri()
        if token.kind == "number":
            return terms.number(self.take().text)
        if token.kind != "string":
            return None
        spelling = self.string()
        if self.next.kind == "tag":
            place = partial(self.position, self.next)
            tag, dashes, direction = self.take().text[1:].partition("--")
            language = iris.language_tag(tag, self.source.notices, place)
            return terms.literal(spelling, language=language + dashes + direction)
        datatype = iris.datatype_iri(self.iri()) if self.accept("^^") else ""
        return terms.literal(spelling, datatype)

    def string(self) -> str:
        if self.next.kind != "string":
            raise self.expected("a string")
        token = self.take()
        quotes = 3 if token.text[:3] in ('"""', "'''") else 1
        return self._unescape(token.text[quotes:-quotes], token)

    def iri(self) -> Term:
        token = self.next
        if token.text not in self._iris:
            if token.kind == "iri":
                text = self._unescape(token.text[1:-1], token, iris.unescaped)
            elif token.kind == "prefixed":
                prefix, _, local = token.text.partition(":")
                if prefix not in self.prefixes:
                    hint = near_miss(prefix + ":", [name + ":" for name in self.prefixes if name])
                    raise self.error(f"the prefix {prefix}: is not declared", token, hint)
                text = self.prefixes[prefix] + local.replace("\\", "")
            else:
                raise self.expected("an IRI")
            self._iris[token.text] = self.named(text, token)
        self.take()
        return self._iris[token.text]

    def _unescape(
        self, text: str, token: Token, unescape: Callable[[str], str] = terms.unescape
    ) -> str:
        try:
            return unescape(text)
        except ValueError as error:
            raise self.error(str(error), token) from None
