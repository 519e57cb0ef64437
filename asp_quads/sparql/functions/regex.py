"""XPath's regular expressions and replacements, translated to Python's."""

from __future__ import annotations

import re
import sys
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from itertools import groupby

from asp_quads.model.datatypes import NAME_REST, NAME_START
from asp_quads.sparql.functions.errors import NoValue

_Ranges = list[tuple[int, int]]

_SPACE = " \t\n\r"
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_QUANTIFIER = re.compile(r"(?:[?*+]|\{[0-9]+(?:,[0-9]*)?\})\??")
_BLOCKS = """BasicLatin 0 7F Latin-1Supplement 80 FF LatinExtended-A 100 17F LatinExtended-B 180 24F
    IPAExtensions 250 2AF SpacingModifierLetters 2B0 2FF CombiningDiacriticalMarks 300 36F
    Greek 370 3FF GreekandCoptic 370 3FF Cyrillic 400 4FF Armenian 530 58F Hebrew 590 5FF
    Arabic 600 6FF Devanagari 900 97F Bengali 980 9FF Tamil B80 BFF Thai E00 E7F Georgian 10A0 10FF
    HangulJamo 1100 11FF LatinExtendedAdditional 1E00 1EFF GreekExtended 1F00 1FFF
    GeneralPunctuation 2000 206F SuperscriptsandSubscripts 2070 209F CurrencySymbols 20A0 20CF
    LetterlikeSymbols 2100 214F NumberForms 2150 218F Arrows 2190 21FF
    MathematicalOperators 2200 22FF BoxDrawing 2500 257F GeometricShapes 25A0 25FF
    MiscellaneousSymbols 2600 26FF Dingbats 2700 27BF CJKSymbolsandPunctuation 3000 303F
    Hiragana 3040 309F Katakana 30A0 30FF CJKUnifiedIdeographs 4E00 9FFF HangulSyllables AC00 D7AF
    PrivateUseArea E000 F8FF HalfwidthandFullwidthForms FF00 FFEF Emoticons 1F600 1F64F"""


class _NotXPath(Exception):
    pass


@lru_cache(maxsize=1024)
def compiled(pattern: str, flags: str) -> re.Pattern[str] | None:
    """None if the pattern is not one of XPath's."""
    if flags.strip("smixq"):
        raise NoValue
    if "q" not in flags and pattern.startswith("(?i)"):
        pattern, flags = pattern[4:], flags + "i"
    try:
        text = re.escape(pattern) if "q" in flags else _Translation(pattern, flags).whole()
        return re.compile(text, re.IGNORECASE if "i" in flags else 0)
    except (_NotXPath, re.error, OverflowError, RecursionError):
        return None


@lru_cache(maxsize=1024)
def replacement(text: str, groups: int) -> Callable[[re.Match[str]], str]:
    """`$1` is a group, and `\\$` and `\\\\` are the signs themselves."""
    parts: list[str | int] = []
    for escaped, digits, plain, stray in re.findall(r"\\([$\\])|\$([0-9]+)|([^$\\]+)|(.)", text):
        if stray:
            raise NoValue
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
        return re.escape(escaped) if isinstance(escaped, str) else f"(?-i:[{_members(escaped)}])"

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
                members += _members(first)
            elif self._pattern.startswith(("-]", "-["), self._index) or not self._accept("-"):
                members += re.escape(first)
            elif isinstance(last := self._member(), str):
                members += f"{re.escape(first)}-{re.escape(last)}"
            else:
                raise _NotXPath
        return f"{opening}{members}]"

    def _member(self) -> str | _Ranges:
        sign = self._take()
        if sign in "[]":
            raise _NotXPath
        return self._escape(self._take()) if sign == "\\" else sign

    def _escape(self, letter: str) -> str | _Ranges:
        if letter in _CONTROLS or not (letter.isalnum() or letter in "<>"):
            return _CONTROLS.get(letter, letter)
        if letter in "pP" and self._accept("{"):
            name = "".join(iter(self._take, "}"))
            ranges = _block(name[2:]) if name.startswith("Is") else _category(name)
        elif letter in "sSiIcCdDwW":
            ranges = _shorthand(letter.lower())
        else:
            raise _NotXPath
        return _complement(ranges) if letter.isupper() else ranges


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


def _members(ranges: _Ranges) -> str:
    return "".join(f"\\U{first:08x}-\\U{last:08x}" for first, last in ranges)


def _complement(ranges: _Ranges) -> _Ranges:
    gaps, start = [], 0
    for first, last in [*sorted(ranges), (sys.maxunicode + 1, 0)]:
        if first > start:
            gaps.append((start, first - 1))
        start = max(start, last + 1)
    return gaps


def _shorthand(letter: str) -> _Ranges:
    if letter == "d":
        return _category("Nd")
    if letter == "w":
        return _complement(_category("P") + _category("Z") + _category("C"))
    members = {"s": _SPACE, "i": ":" + NAME_START, "c": ":" + NAME_REST}[letter]
    pairs = re.findall(r"(?s)\\?(.)(?:-(.))?", members)
    return [(ord(first), ord(last or first)) for first, last in pairs]


def _block(name: str) -> _Ranges:
    words = _BLOCKS.split()
    if name not in words[::3]:
        raise _NotXPath
    place = words.index(name)
    return [(int(words[place + 1], 16), int(words[place + 2], 16))]


def _category(name: str) -> _Ranges:
    ranges = [span for category, span in _categories() if name in (category, category[0])]
    if not ranges:
        raise _NotXPath
    return ranges


@cache
def _categories() -> list[tuple[str, tuple[int, int]]]:
    runs, start = [], 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        end = start + len(list(run))
        runs.append((category, (start, end - 1)))
        start = end
    return runs
