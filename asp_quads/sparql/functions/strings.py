"""SPARQL's functions on strings. A result keeps the language tag of the first argument."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Callable
from urllib.parse import quote

from asp_quads.formats.regex import dialects, perl, xpath
from asp_quads.model.terms import literal
from asp_quads.sparql.functions import library, numbers
from asp_quads.sparql.functions.errors import FaultyPattern, NoValue
from asp_quads.sparql.functions.values import TRUE, Tagged, Value, to_term, to_value

_TAG = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")


def plain(value: Value) -> str:
    if not isinstance(value, str):
        raise NoValue
    return value


def text_of(value: Value) -> str:
    return value.text if isinstance(value, Tagged) else plain(value)


def _like(model: Value, text: str) -> Value:
    return Tagged(text, model.tag) if isinstance(model, Tagged) else text


def _compatible(whole: Value, part: Value) -> tuple[str, str]:
    if isinstance(part, Tagged) and not (isinstance(whole, Tagged) and whole.tag == part.tag):
        raise NoValue
    return text_of(whole), text_of(part)


def changed(change: Callable[[str], str], value: Value) -> Value:
    return _like(value, change(text_of(value)))


def holds(test: Callable[[str, str], bool], whole: Value, part: Value) -> bool:
    return test(*_compatible(whole, part))


def before(whole: Value, part: Value) -> Value:
    text, sought = _compatible(whole, part)
    place = text.find(sought)
    return _like(whole, text[:place]) if place >= 0 else ""


def after(whole: Value, part: Value) -> Value:
    text, sought = _compatible(whole, part)
    place = text.find(sought)
    return _like(whole, text[place + len(sought) :]) if place >= 0 else ""


def substring(value: Value, start: Value, length: Value | None = None) -> Value:
    """Places count from 1, and those before the text use up length too."""
    text, first = text_of(value), _place(start)
    end = math.inf if length is None else first + _place(length)
    if not first < end:
        return _like(value, "")
    first, end = (min(max(place, 1), len(text) + 1) for place in (first, end))
    return _like(value, text[int(first) - 1 : int(end) - 1])


def _place(value: Value) -> float:
    number = numbers.checked(value)
    is_whole = isinstance(number, int)
    return numbers.to_double(number if is_whole else numbers.whole(numbers.half_up, number))


def concatenate(*values: Value) -> Value:
    text = "".join(map(text_of, values))
    tags = {value.tag if isinstance(value, Tagged) else "" for value in values}
    return _like(values[0], text) if len(tags) == 1 else text


def encode_for_uri(value: Value) -> str:
    return quote(text_of(value), safe="")


def digest(algorithm: str, value: Value) -> str:
    return hashlib.new(algorithm, plain(value).encode(), usedforsecurity=False).hexdigest()


def tagged(value: Value, tag: Value, direction: Value | None = None) -> Tagged:
    if not _TAG.fullmatch(plain(tag)) or direction not in (None, "ltr", "rtl"):
        raise NoValue
    return Tagged(plain(value), plain(tag).lower() + (f"--{direction}" if direction else ""))


def language_matches(tag: Value, wanted: Value) -> bool:
    language, prefix = plain(tag).lower(), plain(wanted).lower()
    return bool(language) if prefix == "*" else (language + "-").startswith(prefix + "-")


def _pattern(text: Value, flags: Value = "") -> dialects.Pattern:
    pattern = dialects.read_pattern(plain(text), plain(flags))
    if pattern.fault:
        raise FaultyPattern(pattern.fault)
    return pattern


def matches(value: Value, pattern: Value, flags: Value = "") -> bool:
    text, compiled = text_of(value), _pattern(pattern, flags).compiled
    if compiled is None:
        return library.call("REGEX", literal(text), to_term(pattern), to_term(flags)) == TRUE
    return compiled.search(text) is not None


def replace(value: Value, pattern: Value, new: Value, flags: Value = "") -> Value:
    text, template = text_of(value), plain(new)
    dialect, compiled, _ = _pattern(pattern, flags)
    if compiled and dialect == dialects.PERL:
        return _like(value, compiled.sub(perl.replacement(template), text))
    if compiled is None or re.search(r"(?<!\\)\$\{", template):
        arguments = map(to_term, (text, pattern, new, flags))
        return _like(value, plain(to_value(library.call("REPLACE", *arguments))))
    if compiled.search(""):
        shown = dialects.described(plain(pattern))
        raise FaultyPattern(f"{shown} matches the empty string, which REPLACE does not allow")
    if "q" in plain(flags):
        return _like(value, compiled.sub(lambda _: template, text))
    if not (replacement := xpath.replacement(template, compiled.groups)):
        shown = dialects.described(plain(pattern))
        raise FaultyPattern(f"the replacement for {shown} has a stray $ or backslash")
    return _like(value, compiled.sub(replacement, text))


def first_group(value: Value, pattern: Value) -> str:
    compiled = _pattern(pattern).compiled
    if not compiled or not compiled.groups:
        raise FaultyPattern(f"{dialects.described(plain(pattern))} has no group that can be read")
    found = compiled.search(plain(value))
    if found is None or found[1] is None:
        raise NoValue
    return found[1]
