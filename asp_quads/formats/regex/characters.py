"""Sets of characters as ranges of code points, by Unicode's categories and blocks."""

from __future__ import annotations

import re
import sys
import unicodedata
from functools import cache
from itertools import groupby

Ranges = list[tuple[int, int]]

FAULTS = (re.error, OverflowError, ValueError, RecursionError)
"""What translating and compiling a pattern can raise."""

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


def members(ranges: Ranges) -> str:
    return "".join(f"\\U{first:08x}-\\U{last:08x}" for first, last in ranges)


def complement(ranges: Ranges) -> Ranges:
    gaps, start = [], 0
    for first, last in [*sorted(ranges), (sys.maxunicode + 1, 0)]:
        if first > start:
            gaps.append((start, first - 1))
        start = max(start, last + 1)
    return gaps


def with_property(name: str) -> Ranges:
    """Return the characters of `\\p{name}`."""
    return _block(name[2:]) if name.startswith(("Is", "In")) else _category(name)


def _block(name: str) -> Ranges:
    words = _BLOCKS.split()
    if name not in words[::3]:
        raise re.error(f"the block {name} is not known")
    place = words.index(name)
    return [(int(words[place + 1], 16), int(words[place + 2], 16))]


def _category(name: str) -> Ranges:
    ranges = [span for category, span in _categories() if name in (category, category[0])]
    if not ranges:
        raise re.error(f"the category {name} is not known")
    return ranges


@cache
def _categories() -> list[tuple[str, tuple[int, int]]]:
    runs, start = [], 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        end = start + len(list(run))
        runs.append((category, (start, end - 1)))
        start = end
    return runs
