"""The table of functions and operators that evaluate all their arguments.

An entry raises NoValue for arguments that are not of its types.
"""

from __future__ import annotations

import math
import operator
import random
import uuid
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from asp_quads.errors import Position
from asp_quads.formats import iris
from asp_quads.formats.notices import warn
from asp_quads.formats.sparql.expressions import CASTS, OWN_FUNCTION
from asp_quads.model import terms
from asp_quads.model.terms import RDF, Term
from asp_quads.sparql.functions import built_ins, library, numbers, operators, strings, times
from asp_quads.sparql.functions.casts import cast
from asp_quads.sparql.functions.errors import FaultyPattern, NoValue
from asp_quads.sparql.functions.times import Duration, Moment
from asp_quads.sparql.functions.values import Resource, Value, spelling_of, to_value

TERM, VALUE, TRUTH = "term", "value", "truth"
"""The forms of an argument or a result: as spelled, as a Python value, or as a bool."""


class Function(NamedTuple):
    run: Callable[..., Any]
    takes: str = VALUE
    gives: str = VALUE


def _language(term: Term) -> str:
    """With its direction, if it has one."""
    if not terms.is_literal(term):
        raise NoValue
    rest = term[term.rindex('"') + 1 :]
    return rest[1:] if rest.startswith("@") else ""


def _spelled_language(tags: Mapping[str, str], term: Term) -> str:
    tag = _language(term)
    language = tag.partition("--")[0]
    return tags.get(tag, tags.get(language, language)).partition("--")[0]


def _datatype(term: Term) -> Term:
    if "--" in _language(term):
        return f"<{RDF}dirLangString>"
    return terms.iri(terms.literal_parts(term)[1])


def _typed(text: Value, datatype: Value) -> Term:
    if not isinstance(datatype, Resource) or not terms.is_iri(datatype.term):
        raise NoValue
    name = terms.absolute(datatype.term)[1:-1]
    if name in (RDF + "langString", RDF + "dirLangString"):
        raise NoValue
    return terms.literal(strings.plain(text), name)


def _iri(base: str, term: Term) -> Term:
    if terms.is_iri(term):
        return term
    text = iris.resolve(strings.plain(to_value(term)), base)
    if not terms.has_scheme(text) or not iris.is_well_formed(text):
        raise NoValue
    return terms.iri(text)


def _numeric(run: Callable[[numbers.Number], Value]) -> Function:
    return Function(lambda value: run(numbers.checked(value)))


def _of_moment(part: str, read: Callable[[Moment], Value]) -> Function:
    def run(value: Value) -> Value:
        if not isinstance(value, Moment) or (part and not value.has(part)):
            raise NoValue
        return read(value)

    return Function(run)


def _zone(moment: Moment) -> Duration:
    if moment.zone is None:
        raise NoValue
    return Duration("dayTimeDuration", 0, moment.zone)


def _part_of_triple(term: Term) -> Term:
    """No term is a triple term."""
    raise NoValue


def _term_test(test: Callable[..., bool]) -> Function:
    return Function(test, TERM, TRUTH)


_FUNCTIONS = {
    **{sign: Function(run, gives=TRUTH) for sign, run in operators.COMPARISONS.items()},
    **{name: Function(partial(cast, name[1:-1]), gives=TERM) for name in CASTS},
    **{
        name: Function(partial(strings.digest, name.lower()))
        for name in ("MD5", "SHA1", "SHA256", "SHA384", "SHA512")
    },
    **dict.fromkeys(("SUBJECT", "PREDICATE", "OBJECT"), Function(_part_of_triple, TERM, TERM)),
    "!": Function(operator.not_, TRUTH, TRUTH),
    "+": Function(operators.positive),
    "-": Function(operators.negative),
    "SAMETERM": _term_test(operator.eq),
    "ISIRI": _term_test(terms.is_iri),
    "ISURI": _term_test(terms.is_iri),
    "ISBLANK": _term_test(terms.is_blank),
    "ISLITERAL": _term_test(terms.is_literal),
    "ISTRIPLE": _term_test(lambda term: False),
    "ISNUMERIC": Function(lambda value: type(value) in numbers.RANKS, gives=TRUTH),
    "HASLANG": _term_test(lambda term: terms.is_literal(term) and bool(_language(term))),
    "HASLANGDIR": _term_test(lambda term: terms.is_literal(term) and "--" in _language(term)),
    "LANGDIR": Function(lambda term: _language(term).partition("--")[2], TERM),
    "STR": Function(spelling_of, TERM),
    "DATATYPE": Function(_datatype, TERM, TERM),
    "STRDT": Function(_typed, gives=TERM),
    "STRLANG": Function(strings.tagged),
    "STRLANGDIR": Function(strings.tagged),
    "UUID": Function(lambda: f"<{uuid.uuid4().urn}>", gives=TERM),
    "STRUUID": Function(lambda: str(uuid.uuid4())),
    "STRLEN": Function(lambda value: len(strings.text_of(value))),
    "SUBSTR": Function(strings.substring),
    "UCASE": Function(partial(strings.changed, str.upper)),
    "LCASE": Function(partial(strings.changed, str.lower)),
    "STRSTARTS": Function(partial(strings.holds, str.startswith), gives=TRUTH),
    "STRENDS": Function(partial(strings.holds, str.endswith), gives=TRUTH),
    "CONTAINS": Function(partial(strings.holds, operator.contains), gives=TRUTH),
    "STRBEFORE": Function(strings.before),
    "STRAFTER": Function(strings.after),
    "ENCODE_FOR_URI": Function(strings.encode_for_uri),
    "CONCAT": Function(strings.concatenate),
    "LANGMATCHES": Function(strings.language_matches, gives=TRUTH),
    "ABS": _numeric(numbers.absolute),
    "ROUND": _numeric(partial(numbers.whole, numbers.half_up)),
    "CEIL": _numeric(partial(numbers.whole, math.ceil)),
    "FLOOR": _numeric(partial(numbers.whole, math.floor)),
    "RAND": Function(random.random),
    "YEAR": _of_moment("year", lambda moment: moment.year),
    "MONTH": _of_moment("month", lambda moment: moment.month),
    "DAY": _of_moment("day", lambda moment: moment.day),
    "HOURS": _of_moment("time", lambda moment: moment.time // 3600),
    "MINUTES": _of_moment("time", lambda moment: moment.time // 60 % 60),
    "SECONDS": _of_moment("time", lambda moment: times.as_decimal(moment.time % 60)),
    "TIMEZONE": _of_moment("", _zone),
    "TZ": _of_moment("", lambda moment: times.spell_zone(moment.zone)),
    "ADJUST": Function(times.adjust),
    **{f"{OWN_FUNCTION}{name}>": Function(run) for name, run in built_ins.ON_VALUES.items()},
    f"{OWN_FUNCTION}wellFormed>": _term_test(built_ins.is_well_formed),
}


def _warning_once(run: Callable[..., Value], position: Position | None) -> Callable[..., Value]:
    """Warn of the first faulty pattern, which would otherwise look like one that does not match."""
    has_warned = False

    def checked(*arguments: Value) -> Value:
        nonlocal has_warned
        try:
            return run(*arguments)
        except FaultyPattern as fault:
            if not has_warned:
                has_warned = True
                warn(str(fault), position, "the expression around it has no value")
            raise

    return checked


def functions(
    base: str, tags: Mapping[str, str], position: Position | None = None
) -> dict[str, Function]:
    """The table, with the entries that depend on the query or the system."""
    to_iri, now = Function(partial(_iri, base), TERM, TERM), times.now()
    return _FUNCTIONS | {
        "IRI": to_iri,
        "URI": to_iri,
        "LANG": Function(partial(_spelled_language, tags), TERM),
        "NOW": Function(lambda: now),
        "REGEX": Function(_warning_once(strings.matches, position), gives=TRUTH),
        "REPLACE": Function(_warning_once(strings.replace, position)),
        f"{OWN_FUNCTION}firstGroup>": Function(_warning_once(strings.first_group, position)),
    }


def extension(name: Term) -> Function:
    return Function(partial(library.call, name), TERM, TERM)
