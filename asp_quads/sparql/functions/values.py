"""Between terms and the Python values that expressions compute with.

A value forgets its spelling: `01` and `"1"^^xsd:int` are both 1. A string is a `str`.
"""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from asp_quads.model import datatypes
from asp_quads.model.terms import XSD, Term, absolute, iri_text, literal, literal_parts, unescape
from asp_quads.sparql.functions import numbers, times
from asp_quads.sparql.functions.errors import NoValue
from asp_quads.sparql.functions.numbers import Single
from asp_quads.sparql.functions.times import Duration, Moment


class Resource(NamedTuple):
    """An IRI or a blank node."""

    term: Term


class Tagged(NamedTuple):
    text: str
    tag: str


class Opaque(NamedTuple):
    """A literal that is ill-typed, or whose datatype has no operators."""

    term: Term
    datatype: str


Value = bool | int | Decimal | float | str | Tagged | Moment | Duration | Resource | Opaque

FALSE, TRUE = (literal(spelling, XSD + "boolean") for spelling in ("false", "true"))
INTEGER_TYPES = frozenset(
    name for name, known in datatypes.DATATYPES.items() if known.space == "decimal"
) - {XSD + "decimal"}
_NUMBER_TYPES = {int: "integer", Decimal: "decimal", Single: "float", float: "double"}
_FALSE_IF_ILL_TYPED = INTEGER_TYPES | {XSD + name for name in ("boolean", *_NUMBER_TYPES.values())}
_INTEGER_END = f'"^^<{XSD}integer>'
_MOST_REMEMBERED = 200_000


def _bounded_integer(datatype: str, spelling: str) -> int | None:
    number = numbers.parse_integer(spelling)
    return number if number is not None and datatypes.DATATYPES[datatype].holds(spelling) else None


def _time_stamp(spelling: str) -> Moment | None:
    moment = times.parse_moment("dateTime", spelling)
    return moment if moment and moment.zone is not None else None


PARSERS: dict[str, Callable[[str], Value | None]] = {
    **{datatype: partial(_bounded_integer, datatype) for datatype in INTEGER_TYPES},
    **{XSD + kind: partial(times.parse_moment, kind) for kind in times.MOMENTS},
    **{XSD + kind: partial(times.parse_duration, kind) for kind in times.DURATIONS},
    XSD + "dateTimeStamp": _time_stamp,
    XSD + "integer": numbers.parse_integer,
    XSD + "decimal": numbers.parse_decimal,
    XSD + "float": numbers.parse_single,
    XSD + "double": numbers.parse_double,
    XSD + "boolean": {"true": True, "1": True, "false": False, "0": False}.get,
    XSD + "string": str,
}


def to_value(term: Term) -> Value:
    if not term:
        raise NoValue
    if term[0] != '"':
        return Resource(term)
    if term[-1] == '"':
        return unescape(term[1:-1])
    if term.endswith(_INTEGER_END):
        number = numbers.parse_integer(term[1 : -len(_INTEGER_END)])
        if number is not None:
            return number
    spelling, datatype, language = literal_parts(term)
    if language:
        return Tagged(spelling, language)
    value = PARSERS[datatype](spelling) if datatype in PARSERS else None
    return Opaque(term, datatype) if value is None else value


class ValueCache(dict[Term, Value]):
    def __missing__(self, term: Term) -> Value:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[term] = to_value(term)
        return value


def _number_term(kind: str) -> Callable[[Any], Term]:
    end = f'"^^<{XSD}{kind}>'
    return lambda number: '"' + numbers.spell(number) + end


_WRITERS: dict[type, Callable[[Any], Term]] = {
    **{kind: _number_term(name) for kind, name in _NUMBER_TYPES.items()},
    bool: lambda truth: TRUE if truth else FALSE,
    str: literal,
    Tagged: lambda tagged: literal(tagged.text, language=tagged.tag),
    Moment: lambda moment: literal(times.spell_moment(moment), XSD + moment.kind),
    Duration: lambda duration: literal(times.spell_duration(duration), XSD + duration.kind),
    Resource: lambda resource: resource.term,
    Opaque: lambda opaque: opaque.term,
}


def to_term(value: Value) -> Term:
    return _WRITERS[type(value)](value)


def spelling_of(term: Term) -> str:
    """What STR gives."""
    if term[0] == '"':
        return unescape(term[1 : term.rindex('"')])
    if term[0] != "<":
        raise NoValue
    is_malformed = "\\" in term
    return iri_text(term if is_malformed else absolute(term))


def truth_of(value: Value) -> bool:
    """The effective boolean value."""
    if isinstance(value, int | str | Decimal | float):
        return bool(value) and value == value
    if isinstance(value, Tagged):
        return bool(value.text)
    if isinstance(value, Opaque) and value.datatype in _FALSE_IF_ILL_TYPED:
        return False
    raise NoValue
