"""Chooses the dialect in which a pattern is read.

SPARQL, SHACL and SWRL prescribe XPath's. Their tools hand a pattern to the library of their own
programming language, so published patterns often go beyond XPath's, and those are read too.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from asp_quads.formats.regex import perl, xpath
from asp_quads.formats.regex.characters import FAULTS

AS_PERL = "(?u)"
"""Before a pattern, this selects Perl's dialect. To other SPARQL engines it is a harmless flag."""

XPATH, PERL, RUST = "XPath", "Perl", "Rust"

_LONGEST_SHOWN = 100


class Pattern(NamedTuple):
    dialect: str = ""
    compiled: re.Pattern[str] | None = None
    """None in Rust's dialect, which pyoxigraph matches."""
    fault: str = ""
    """If no dialect can read the pattern, a sentence that says why."""


@lru_cache(maxsize=1024)
def read_pattern(text: str, flags: str = "") -> Pattern:
    if flags.strip("smixq"):
        return Pattern(fault=f"{described(text)} has the flags {flags!r}, not all among smixq")
    with suppress(*FAULTS):
        return Pattern(XPATH, xpath.compiled(text, flags))
    from asp_quads.nemo.regex import compiles

    is_rust = compiles(f"(?{''.join(set(flags))}){text}" if flags else text)
    if is_rust and not text.startswith(AS_PERL):
        return Pattern(RUST)
    try:
        return Pattern(PERL, perl.compiled(text.removeprefix(AS_PERL), flags))
    except FAULTS as error:
        cause = error.msg if isinstance(error, re.error) else "a number or the nesting is unusable"
    return Pattern(RUST) if is_rust else Pattern(fault=f"{described(text)} is not valid: {cause}")


def described(text: str) -> str:
    """Name the pattern for a message."""
    text = text.removeprefix(AS_PERL)
    shown = text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
    return f'the pattern "{shown}"'
