"""The lexical forms and value spaces of the recognised datatypes (XSD 1.1, OWL 2)."""

from __future__ import annotations

import base64
import math
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from asp_quads.model.terms import RDF, XSD, Term, literal_parts


class Value(NamedTuple):
    """Two literals mean the same exactly when these are equal."""

    space: str
    text: str


class Datatype(NamedTuple):
    parse: Callable[[str], Value | None]
    """The value of a spelling, in the primitive datatype's space."""
    space: str
    holds: Callable[[str], object] = lambda text: True
    """Whether a value of that space belongs to this datatype."""


INTEGER = r"[+-]?[0-9]+"
DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
FLOATING = rf"{DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN"
NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_REST = NAME_START + "\\-.0-9\xb7\u0300-\u036f\u203f\u2040"
_LANGUAGE = r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*"
YEAR = r"(?P<year>-?(?:[1-9][0-9]{3,99}|0[0-9]{3}))"
MONTH = r"(?P<month>0[1-9]|1[0-2])"
DAY = r"(?P<day>[0-3][0-9])"
DATE = f"{YEAR}-{MONTH}-{DAY}"
TIME = r"(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]+)?|24:00:00(?:\.0+)?)"
ZONE = r"(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_BASE64 = r"(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=|[A-Za-z0-9+/][AQgw]==)?"


def _text(space: str, spelling: str) -> Value | None:
    return None if re.search("[\x00\ufffe\uffff]", spelling) else Value(space, spelling)


def _decimal(pattern: str, spelling: str) -> Value | None:
    if not re.fullmatch(pattern, spelling):
        return None
    whole, _, fraction = spelling.lstrip("+-").partition(".")
    digits = f"{whole.lstrip('0') or '0'}.{fraction}".rstrip("0").rstrip(".")
    return Value("decimal", "-" + digits if spelling[0] == "-" and digits != "0" else digits)


def nearest_single(exact: str | Decimal | float) -> float:
    """The xsd:float that is nearest to a number."""
    double = float(exact)
    fraction, exponent = math.frexp(double)
    # Where rounding to a double lands halfway between two floats, the exact number must decide.
    if abs(math.ldexp(fraction, min(25, exponent + 150))) % 2 == 1:
        number, halfway = Decimal(exact), Decimal(double)
        if number != halfway:
            double = math.nextafter(double, math.inf if number > halfway else -math.inf)
    try:
        return float(struct.unpack("<f", struct.pack("<f", double))[0])
    except OverflowError:
        return math.copysign(math.inf, double)


def _floating(space: str, spelling: str) -> Value | None:
    if not re.fullmatch(FLOATING, spelling):
        return None
    return Value(space, repr(nearest_single(spelling) if space == "float" else float(spelling)))


def _boolean(spelling: str) -> Value | None:
    truth = {"true": "true", "1": "true", "false": "false", "0": "false"}.get(spelling)
    return Value("boolean", truth) if truth else None


def _hex(spelling: str) -> Value | None:
    is_hex = len(spelling) % 2 == 0 and re.fullmatch("[0-9A-Fa-f]*", spelling)
    return Value("hexBinary", spelling.lower()) if is_hex else None


def _base64(spelling: str) -> Value | None:
    packed = spelling.replace(" ", "")
    if spelling != spelling.strip(" ") or "  " in spelling or not re.fullmatch(_BASE64, packed):
        return None
    return Value("base64Binary", base64.b64decode(packed).hex())


def _moment(space: str, pattern: str, spelling: str) -> Value | None:
    """A date, a time or both. One instant in two time zones is two values."""
    match = re.fullmatch(pattern + ZONE, spelling)
    if not match:
        return None
    parts = {"year": "0", "month": "1", "day": "1", "time": "00:00:00", **match.groupdict()}
    year, month, day = (int(parts[name]) for name in ("year", "month", "day"))
    days = days_in_month(year, month)
    if not 1 <= day <= days:
        return None
    time = parts["time"].rstrip("0").rstrip(".") if "." in parts["time"] else parts["time"]
    if time.startswith("24"):
        time = "00:00:00"
        if space == "dateTime":
            year += day == days and month == 12
            month, day = (month % 12 + 1, 1) if day == days else (month, day + 1)
    zone = "Z" if parts["zone"] in ("+00:00", "-00:00") else parts["zone"] or "local"
    return Value(space, f"{year} {month} {day} {time} {zone}")


def days_in_month(year: int, month: int) -> int:
    from calendar import monthrange

    return monthrange(2000 + year % 400, month)[1]


def _xml(spelling: str) -> Value | None:
    from xml.etree import ElementTree

    try:
        return Value("xml", ElementTree.canonicalize(f"<x>{spelling}</x>", with_comments=True))
    except (ElementTree.ParseError, ValueError):
        return None


def _plain(spelling: str) -> Value | None:
    text, at, language = spelling.rpartition("@")
    if not at or not re.fullmatch(f"(?:{_LANGUAGE})?", language):
        return None
    return Value("tagged", f"{text}@{language.lower()}") if language else _text("string", text)


def _string(pattern: str) -> Datatype:
    return Datatype(partial(_text, "string"), "string", lambda text: re.fullmatch(pattern, text))


def _integer(least: float = -math.inf, most: float = math.inf) -> Datatype:
    def holds(text: str) -> bool:
        return "." not in text and Decimal(least) <= Decimal(text) <= Decimal(most)

    return Datatype(partial(_decimal, INTEGER), "decimal", holds)


_SIZES = {"Long": 64, "Int": 32, "Short": 16, "Byte": 8}
_DATE_TIME = partial(_moment, "dateTime", f"{DATE}T{TIME}")
_XSD = {
    "string": Datatype(partial(_text, "string"), "string"),
    "normalizedString": _string(r"[^\t\n\r]*"),
    "token": _string(r"(?:[^\t\n\r ]+(?: [^\t\n\r ]+)*)?"),
    "language": _string(_LANGUAGE),
    "Name": _string(f"[:{NAME_START}][:{NAME_REST}]*"),
    "NCName": _string(f"[{NAME_START}][{NAME_REST}]*"),
    "NMTOKEN": _string(f"[:{NAME_REST}]+"),
    "decimal": Datatype(partial(_decimal, DECIMAL), "decimal"),
    "integer": _integer(),
    "nonNegativeInteger": _integer(least=0),
    "positiveInteger": _integer(least=1),
    "nonPositiveInteger": _integer(most=0),
    "negativeInteger": _integer(most=-1),
    **{name.lower(): _integer(-(2 ** (n - 1)), 2 ** (n - 1) - 1) for name, n in _SIZES.items()},
    **{"unsigned" + name: _integer(0, 2**n - 1) for name, n in _SIZES.items()},
    "float": Datatype(partial(_floating, "float"), "float"),
    "double": Datatype(partial(_floating, "double"), "double"),
    "boolean": Datatype(_boolean, "boolean"),
    "hexBinary": Datatype(_hex, "hexBinary"),
    "base64Binary": Datatype(_base64, "base64Binary"),
    "anyURI": Datatype(partial(_text, "anyURI"), "anyURI"),
    "dateTime": Datatype(_DATE_TIME, "dateTime"),
    "dateTimeStamp": Datatype(_DATE_TIME, "dateTime", lambda text: not text.endswith("local")),
    "date": Datatype(partial(_moment, "date", DATE), "date"),
    "time": Datatype(partial(_moment, "time", TIME), "time"),
}
PLAIN_LITERAL = RDF + "PlainLiteral"
DATATYPES = {XSD + name: datatype for name, datatype in _XSD.items()} | {
    RDF + "langString": Datatype(lambda spelling: None, "tagged"),
    RDF + "XMLLiteral": Datatype(_xml, "xml"),
    PLAIN_LITERAL: Datatype(_plain, "string"),
}
ALWAYS_RECOGNISED = frozenset((XSD + "string", RDF + "langString"))

_EDGES = [0, *(2**n // half * sign for n in _SIZES.values() for half in (1, 2) for sign in (1, -1))]
SAMPLES = [
    *(Value("decimal", str(edge + step)) for edge in _EDGES for step in (-1, 0, 1)),
    *(Value("string", text) for text in ("\n", " ", "a b", "1", ":", "_", "a")),
    Value("decimal", "0.5"),
    Value("dateTime", "local"),
    *(Value(datatype.space, "1") for datatype in DATATYPES.values()),
]
"""A value from each region that the datatypes' value spaces cut each other into."""


def contains(datatype: str, value: Value) -> bool:
    if value.space == "tagged" and datatype == PLAIN_LITERAL:
        return True
    known = DATATYPES[datatype]
    return known.space == value.space and bool(known.holds(value.text))


def value_of(term: Term) -> Value | None:
    """The value of a literal of a known datatype, or None if it is ill-typed."""
    spelling, datatype, language = literal_parts(term)
    if language:
        return Value("tagged", f"{spelling}@{language}")
    value = DATATYPES[datatype].parse(spelling)
    return value if value and contains(datatype, value) else None
