"""The tokens of a .rls file. What `<` and `}` mean depends on what stands before them."""

from __future__ import annotations

import re
from functools import partial

from asp_quads.formats import tokens
from asp_quads.formats.source import Source
from asp_quads.formats.tokens import Token

_PERCENT = r"(?:%(?=\S)[\w-]*)*"
"""Inside a name, `%` starts no comment."""
_NUMBER = rf"(?:0x[0-9A-Fa-f]+|0o[0-7]+|0b[01]+|(?:{tokens.UNSIGNED})[fd]?)(?!\w)"
_RAW_STRING = rf'"""[\s\S]*?"""|"[^"]*"|(?=\')(?:{tokens.STRING})'
_OPERANDS = frozenset(("variable", "parameter", "number", "string", "iri", "word", "closing"))
_TEXT = {
    '"': re.compile(r'(?:[^"{}]+|\{\{|\}\})*'),
    '"""': re.compile(r'(?:[^"{}]+|\{\{|\}\}|"(?!""))*'),
}
_token = partial(tuple.__new__, Token)


def _lexicon(has_escapes: bool) -> re.Pattern[str]:
    return tokens.lexicon(
        comment=r"(?:%|//)[^\n\r]*|/\*[\s\S]*?\*/",
        variable=rf"[?!]{tokens.VARIABLE_NAME}",
        parameter=rf"\${tokens.VARIABLE_NAME}",
        iri=tokens.IRI,
        opening='f"(?:"")?',
        string=tokens.STRING if has_escapes else _RAW_STRING,
        pair=r":-|\^\^|[<>!]=",
        blank=tokens.BLANK + _PERCENT,
        prefixed=tokens.PREFIXED + _PERCENT,
        number=_NUMBER,
        word=tokens.WORD + _PERCENT,
        tag=tokens.TAG,
    )


def scan(source: Source, has_escapes: bool) -> tuple[list[Token], list[Token]]:
    """The tokens and the comments.

    A format string gives an `opening`, `text` and the tokens of `{...}` in turn, and a `closing`.
    """
    text, pattern = source.text, _lexicon(has_escapes)
    found: list[Token] = []
    comments: list[Token] = []
    quotes: list[str] = []
    resume: int | None = 0
    while resume is not None:
        start, resume = resume, None
        for match in pattern.finditer(text, start):
            kind = match.lastgroup
            if kind == "iri" and _ends_operand(found):
                sign = "<=" if match[0].startswith("<=") else "<"
                found.append(Token("sign", sign, match.start()))
                resume = match.start() + len(sign)
                break
            (comments if kind == "comment" else found).append(
                _token((kind, match[0], match.start()))
            )
            if kind == "opening" or (quotes and match[0] == "}"):
                quotes += [match[0][1:]] if kind == "opening" else []
                resume = _format_text(source, match.end(), quotes, found)
                break
    found.append(Token("end", "", len(text.rstrip())))
    return found, comments


def _ends_operand(found: list[Token]) -> bool:
    if not found:
        return False
    if found[-1].kind == "prefixed":
        return not found[-1].text.endswith(":")
    return found[-1].kind in _OPERANDS or found[-1].text == ")"


def _format_text(source: Source, start: int, quotes: list[str], found: list[Token]) -> int:
    """Take the text up to the next expression or the closing quote, and tell where that ends."""
    match = _TEXT[quotes[-1]].match(source.text, start)
    assert match, "it may be empty"
    end = match.end()
    found.append(Token("text", match[0], start))
    if source.text.startswith(quotes[-1], end):
        found.append(Token("closing", quotes.pop(), end))
    elif source.text.startswith("{", end):
        found.append(Token("sign", "{", end))
    elif source.text.startswith("}", end):
        raise source.error("this brace closes nothing", end, "write }} for a brace in the text")
    else:
        raise source.error("this format string is not closed", start)
    return end + len(found[-1].text)
