"""Writes text into XML so that it reads back unchanged."""

from __future__ import annotations

import re

from asp_quads.errors import InputError

_IN_CONTENT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTES = _IN_CONTENT | str.maketrans(
    {'"': "&quot;", "'": "&#x27;", "\t": "&#9;", "\n": "&#10;"}
)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def content(text: str) -> str:
    return _checked(text).translate(_IN_CONTENT)


def attribute(text: str) -> str:
    return _checked(text).translate(_IN_ATTRIBUTES)


def _checked(text: str) -> str:
    if character := _NOT_IN_XML.search(text):
        cause = f"an answer holds the character U+{ord(character[0]):04X}, which XML cannot"
        raise InputError(cause, None, "use --format json or tsv")
    return text
