"""Perl's regular expressions and replacements. Python's differ from them only in spelling."""

from __future__ import annotations

import re
from collections.abc import Callable

from asp_quads.formats.regex import characters

_FLAGS = {"s": re.DOTALL, "m": re.MULTILINE, "i": re.IGNORECASE, "x": re.VERBOSE}
_ESCAPE = r"\\Q.*?(?:\\E|\Z)|\\[pPxg]\{[^}]*\}|\\[pP]\w|\\k<\w+>|\\."
_POSIX_CLASS = r"\[:[a-z]+:\]"
_PIECE = re.compile(
    rf"{_ESCAPE}|(?P<class>\[\^?\]?(?:{_POSIX_CLASS}|\\.|[^]\\])*\])|\[|\(\?<(?=\w)|\(\?#[^)]*",
    re.DOTALL,
)
_MEMBER = re.compile(rf"{_ESCAPE}|{_POSIX_CLASS}|.", re.DOTALL)
_RESPELLED = {
    "(?<": "(?P<",
    r"\z": r"\Z",
    r"\Z": r"(?=\n?\Z)",
    r"\R": r"(?:\r\n|[\n-\r\x85\u2028\u2029])",
}
_NAMED_SETS = {
    "[:alpha:]": "A-Za-z",
    "[:alnum:]": "A-Za-z0-9",
    "[:ascii:]": r"\x00-\x7f",
    "[:blank:]": r" \t",
    "[:cntrl:]": r"\x00-\x1f\x7f",
    "[:digit:]": "0-9",
    "[:graph:]": "!-~",
    "[:lower:]": "a-z",
    "[:print:]": " -~",
    "[:punct:]": r"!-/:-@\[-`{-~",
    "[:space:]": r" \t-\r",
    "[:upper:]": "A-Z",
    "[:word:]": "A-Za-z0-9_",
    "[:xdigit:]": "0-9A-Fa-f",
    r"\h": r" \t\xa0\u1680\u2000-\u200a\u202f\u205f\u3000",
}
_SHORTHANDS = (r"\w", r"\W", r"\d", r"\D", r"\s", r"\S")
_GROUP = re.compile(r"\\([$\\])|\$\{(\w+)\}|\\g<(\w+)>|[$\\]([0-9][0-9]?)")


def compiled(pattern: str, flags: str) -> re.Pattern[str]:
    """Raise one of `characters.FAULTS` if the pattern is not well formed."""
    options = sum(_FLAGS[flag] for flag in set(flags))
    return re.compile(_PIECE.sub(_piece, pattern), options)


def replacement(template: str) -> Callable[[re.Match[str]], str]:
    """A group is `$1`, `${1}`, `\\1` or `\\g<1>`. Any other `$` or backslash is text."""

    def filled(match: re.Match[str], field: re.Match[str]) -> str:
        escaped, name, digits = field[1], field[2] or field[3], field[4]
        if escaped:
            return escaped
        groups = {str(n): match[n] for n in range(match.re.groups + 1)} | match.groupdict()
        if name or digits in groups:
            return groups.get(name or digits) or ""
        # A second digit that would name a group past the last is text.
        return (groups.get(digits[0]) or "") + digits[1:]

    return lambda match: _GROUP.sub(lambda field: filled(match, field), template)


def _piece(match: re.Match[str]) -> str:
    piece = match[0]
    if match["class"]:
        return _class(piece)
    if piece == "[":
        raise re.error("a [ is not closed")
    if members := _set(piece):
        return f"[{members}]"
    if piece.startswith((r"\k<", r"\g{")):
        group = piece[3:-1]
        return f"(?:\\{group})" if group.isdigit() else f"(?P={group})"
    return _RESPELLED.get(piece) or _literal(piece)


def _class(text: str) -> str:
    opening = "[^" if text.startswith("[^") else "["
    pieces = _MEMBER.findall(text[len(opening) : -1])
    members: list[str] = []
    for index, piece in enumerate(pieces):
        if piece == "-" and 0 < index < len(pieces) - 1:
            # Beside a set or another dash, a dash is itself and makes no range.
            ends = pieces[index - 1], pieces[index + 1]
            is_range = members[-1] != "-" and not any(map(_set, ends))
            members.append("-" if is_range else r"\-")
        else:
            members.append(re.escape(piece) if len(piece) == 1 else _set(piece) or _literal(piece))
    return opening + "".join(members) + "]"


def _set(piece: str) -> str:
    """Return the members of the set that the piece names, or nothing if it names none."""
    if piece.startswith((r"\p", r"\P")):
        name = piece[2:].strip("{}")
        ranges = characters.with_property(name.removeprefix("^"))
        is_negated = (piece[1] == "P") != name.startswith("^")
        return characters.members(characters.complement(ranges) if is_negated else ranges)
    if piece.startswith("[:") and piece not in _NAMED_SETS:
        raise re.error(f"there is no class {piece}")
    return piece if piece in _SHORTHANDS else _NAMED_SETS.get(piece, "")


def _literal(escape: str) -> str:
    if escape.startswith(r"\Q"):
        return re.escape(escape[2:].removesuffix(r"\E"))
    if escape.startswith(r"\x{"):
        return re.escape(chr(int(escape[3:-1], 16)))
    return r"\x1b" if escape == r"\e" else escape
