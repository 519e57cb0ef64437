"""XPath's regular expressions and replacements, translated to Python's."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from asp_quads.formats.regex import characters
from asp_quads.formats.regex.characters import Ranges, complement, with_property
from asp_quads.model.datatypes import NAME_REST, NAME_START

_SPACE = " \t\n\r"
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_QUANTIFIER = re.compile(r"(?:[?*+]|\{[0-9]+(?:,[0-9]*)?\})\??")


class _NotXPath(ValueError):
    pass


def compiled(pattern: str, flags: str) -> re.Pattern[str]:
    """Raise one of `characters.FAULTS` if the pattern is not one of XPath's."""
    if "q" not in flags and pattern.startswith("(?i)"):
        pattern, flags = pattern[4:], flags + "i"
    text = re.escape(pattern) if "q" in flags else _Translation(pattern, flags).whole()
    return re.compile(text, re.IGNORECASE if "i" in flags else 0)


@lru_cache(maxsize=1024)
def replacement(text: str, groups: int) -> Callable[[re.Match[str]], str] | None:
    """`$1` is a group, and `\\$` and `\\\\` are those signs. A stray one gives None."""
    parts: list[str | int] = []
    for escaped, digits, plain, stray in re.findall(r"\\([$\\])|\$([0-9]+)|([^$\\]+)|(.)", text):
        if stray:
            return None
        # Digits that would name a group past the last are text.
        end = min(len(digits), 9)
        while end > 1 and int(digits[:end]) > max(groups, 9):
            end -= 1
        if digits and int(digits[:end]) <= groups:
            parts.append(int(digits[:end]))
        parts.append(escaped + plain + digits[end:])
    return lambda match: "".join([p if isinstance(p, str) else match[p] or "" for p in parts])


class _Translation:
    def __init__(self, pattern: str, flags: str) -> None:
        self._pattern = _without_space(pattern) if "x" in flags else pattern
        self._index = 0
        self._groups = 0
        self._signs = {
            ".": "(?s:.)" if "s" in flags else r"[^\n\r]",
            "^": r"(?:\A|(?<=\n)(?!\Z))" if "m" in flags else r"(?:\A)",
            "$": r"(?:(?=\n)|(?<!\n)\Z)" if "m" in flags else r"(?:\Z)",
            "|": "|",
            ")": ")",
        }

    def whole(self) -> str:
        pieces = []
        while self._index < len(self._pattern):
            pieces.append(self._atom())
            quantifier = _QUANTIFIER.match(self._pattern, self._index)
            if quantifier and pieces[-1] not in ("(", "(?:", "|"):
                pieces.append(quantifier[0])
                self._index = quantifier.end()
        return "".join(pieces)

    def _take(self) -> str:
        if self._index == len(self._pattern):
            raise _NotXPath
        self._index += 1
        return self._pattern[self._index - 1]

    def _accept(self, text: str) -> bool:
        is_next = self._pattern.startswith(text, self._index)
        self._index += len(text) * is_next
        return is_next

    def _atom(self) -> str:
        if self._accept("(?:"):
            return "(?:"
        sign = self._take()
        if sign == "(":
            self._groups += 1
            return sign
        if sign == "[":
            return self._class()
        if sign in "?*+{":
            raise _NotXPath
        if sign != "\\":
            return self._signs.get(sign) or re.escape(sign)
        letter = self._take()
        # Python's \d is XPath's. The word boundaries are an extension.
        if letter in "dDbB":
            return "\\" + letter
        if letter in "123456789":
            return self._back_reference(int(letter))
        escaped = self._escape(letter)
        # A category such as Lu means itself, even where case is ignored.
        return (
            re.escape(escaped)
            if isinstance(escaped, str)
            else f"(?-i:[{characters.members(escaped)}])"
        )

    def _back_reference(self, group: int) -> str:
        while digit := next((d for d in "0123456789" if self._accept(d)), ""):
            if group * 10 + int(digit) > self._groups:
                self._index -= 1
                break
            group = group * 10 + int(digit)
        # A group that took no part in the match stands for the empty string.
        return f"(?({group})\\{group})"

    def _class(self) -> str:
        opening = "[^" if self._accept("^") else "["
        members = ""
        while not (members and self._accept("]")):
            if members and self._accept("-["):
                taken_out = self._class()
                if not self._accept("]"):
                    raise _NotXPath
                return f"(?:(?!{taken_out}){opening}{members}])"
            first = self._member()
            if not isinstance(first, str):
                members += characters.members(first)
            elif self._pattern.startswith(("-]", "-["), self._index) or not self._accept("-"):
                members += re.escape(first)
            elif isinstance(last := self._member(), str):
                members += f"{re.escape(first)}-{re.escape(last)}"
            else:
                raise _NotXPath
        return f"{opening}{members}]"

    def _member(self) -> str | Ranges:
        sign = self._take()
        if sign in "[]":
            raise _NotXPath
        return self._escape(self._take()) if sign == "\\" else sign

    def _escape(self, letter: str) -> str | Ranges:
        if letter in _CONTROLS or not (letter.isalnum() or letter in "<>"):
            return _CONTROLS.get(letter, letter)
        if letter in "pP" and self._accept("{"):
            name = "".join(iter(self._take, "}"))
            ranges = with_property(name)
        elif letter in "sSiIcCdDwW":
            ranges = _shorthand(letter.lower())
        else:
            raise _NotXPath
        return complement(ranges) if letter.isupper() else ranges


def _without_space(pattern: str) -> str:
    """Space stays only inside a class."""
    kept, depth, is_escaped = [], 0, False
    for sign in pattern:
        if depth or sign not in _SPACE:
            kept.append(sign)
            if not is_escaped:
                depth = max(depth + (sign == "[") - (sign == "]"), 0)
            is_escaped = sign == "\\" and not is_escaped
    return "".join(kept)


def _shorthand(letter: str) -> Ranges:
    if letter == "d":
        return with_property("Nd")
    if letter == "w":
        return complement(with_property("P") + with_property("Z") + with_property("C"))
    members = {"s": _SPACE, "i": ":" + NAME_START, "c": ":" + NAME_REST}[letter]
    pairs = re.findall(r"(?s)\\?(.)(?:-(.))?", members)
    return [(ord(first), ord(last or first)) for first, last in pairs]
