"""REGEX. Nemo's patterns are those of Rust's regex library, which pyoxigraph has too.

Unlike Python's, that library takes linear time on every pattern.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import pyoxigraph

from asp_quads.errors import InputError, Position, warn_caller
from asp_quads.model.terms import literal
from asp_quads.nemo.strings import compatible
from asp_quads.nemo.values import Value

_COUNT = re.compile(r"(?<!\\[xuU])\{[0-9]+(?:,[0-9]*)?\}")
_ESCAPE = re.compile(r"(\\[wWdD]|\\[pP](?:\{[^}]*\}|[A-Z]))|\\.", re.DOTALL)
_NO_CHARACTER = "[a&&b]"


def matches(
    texts: Sequence[Value | None], patterns: Sequence[Value | None], position: Position | None
) -> list[Value | None]:
    """For each pair, whether the pattern matches somewhere. A faulty one matches nothing."""
    pairs = [
        None if text is None or pattern is None else compatible(text, pattern)
        for text, pattern in zip(texts, patterns, strict=True)
    ]
    asked: dict[str, set[str]] = defaultdict(set)
    for text, pattern in filter(None, pairs):
        asked[pattern].add(text)
    found = {pattern: _matching(pattern, list(some)) for pattern, some in asked.items()}
    if faulty := [pattern for pattern, some in found.items() if some is None]:
        cause = f'the pattern "{min(faulty)[:100]}" is not valid or too large, and matches nothing'
        warn_caller(str(InputError(f"warning: {cause}", position)))
    return [pair and pair[0] in (found[pair[1]] or ()) for pair in pairs]


def _matching(pattern: str, texts: list[str]) -> set[str] | None:
    """Return the texts that the pattern matches, or None if it cannot be compiled."""
    if compiles(pattern):
        return _search(pattern, texts)
    # pyoxigraph allows a pattern less memory than Nemo, and a class such as \w takes much.
    # So each class is cut down to the characters that the texts have.
    if not compiles(_COUNT.sub("{1}", pattern)):
        return None
    characters = sorted(set("".join(texts)))

    def narrowed(escape: re.Match[str]) -> str:
        if not escape[1]:
            return escape[0]
        members = "".join(f"\\U{ord(c):08X}" for c in sorted(_search(escape[1], characters)))
        return f"[{members}]" if members else _NO_CHARACTER

    smaller = _ESCAPE.sub(narrowed, pattern)
    return _search(smaller, texts) if compiles(smaller) else None


@lru_cache(maxsize=1024)
def compiles(pattern: str) -> bool:
    query = f'ASK {{ FILTER(STR(REGEX("", {literal(pattern)})) != "") }}'
    return bool(pyoxigraph.Store().query(query))


def _search(pattern: str, texts: list[str]) -> set[str]:
    listed = " ".join(map(literal, texts))
    query = f"SELECT ?t {{ VALUES ?t {{ {listed} }} FILTER REGEX(?t, {literal(pattern)}) }}"
    solutions = pyoxigraph.Store().query(query)
    assert isinstance(solutions, pyoxigraph.QuerySolutions)
    return {solution[0].value for solution in solutions}
