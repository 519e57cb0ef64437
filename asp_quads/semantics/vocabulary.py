"""What the local rules need to know about terms: the predicates that datatypes.lp reads."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from asp_quads.errors import InputError
from asp_quads.model import datatypes
from asp_quads.model.atoms import Atom
from asp_quads.model.datatypes import DATATYPES, SAMPLES, Value
from asp_quads.model.program import Batch, batches
from asp_quads.model.queries import GeneralQuery
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import (
    OWL,
    RDF,
    RDFS,
    SAME_AS,
    STANDARD_PREFIXES,
    TYPE,
    Term,
    is_literal,
    literal,
    literal_parts,
)

SAID_OF_VALUES = (TYPE, SAME_AS, f"<{OWL}differentFrom>")

CONTEXT, MEMBERSHIP, SAME_VALUE = "#context", "#membership", "#same_value"
DATATYPE = "#datatype"
COMMON = "#common"
"""The triples of the schema."""

RARE = (MEMBERSHIP, SAME_VALUE, "#ill_typed", "#overflows", "#opaque")
"""Relations that are empty in most systems, and that no rule derives."""

SOME_MEMBERSHIP = f"<{RDF}_1>"
"""Stands in where a question only asks whether there is a membership property."""

_RESERVED = tuple(f"<{namespace}" for namespace in STANDARD_PREFIXES.values())
_MOST_DIGITS = 9
_MEMBERSHIP = re.compile(rf"<{re.escape(RDF)}_[1-9][0-9]*>")
_OF_MEMBERS = (f"<{RDFS}ContainerMembershipProperty>", f"<{RDFS}member>")


def is_membership(term: Term) -> bool:
    """Whether it is one of rdf:_1, rdf:_2, ..."""
    return "#_" in term and _MEMBERSHIP.fullmatch(term) is not None


def is_reserved(term: Term) -> bool:
    """Whether it is of the vocabulary of RDF, RDFS, OWL or XSD."""
    return term.startswith(_RESERVED)


def cardinality(term: Term) -> int | None:
    is_number = is_literal(term) and literal_parts(term)[1] in DATATYPES
    value = datatypes.value_of(term) if is_number else None
    if not (value and value.space == "decimal" and value.text.isdigit()):
        return None
    return int(value.text[:_MOST_DIGITS])


class Vocabulary:
    def __init__(self, semantics: Semantics) -> None:
        wanted = semantics.datatypes
        if unknown := sorted((wanted or set()) - DATATYPES.keys()):
            raise InputError(f"the datatype {unknown[0]} is not among those that can be recognised")
        if wanted is None or semantics.has_owl_2:
            wanted = frozenset(DATATYPES)
        self.recognised = sorted(wanted | datatypes.ALWAYS_RECOGNISED)
        self.has_respellings = False
        """Whether some value has been seen in two spellings."""
        self._seen: set[Term] = set()
        self._spellings: dict[Value, list[Term]] = defaultdict(list)

    def learn(self, terms: set[Term]) -> list[Batch]:
        """The facts about those of the terms that are new."""
        new = terms - self._seen
        self._seen |= new
        facts = [Atom(MEMBERSHIP, (t,)) for t in new if "#_" in t and is_membership(t)]
        # Plain text is by far the most common literal, and is its own value.
        for term in sorted(t for t in new if t[:1] == '"' and (t[-1] == ">" or "\\u" in t)):
            spelling, datatype, _ = literal_parts(term)
            if datatype not in self.recognised:
                facts.append(Atom("#opaque", (term,)))
                continue
            value = datatypes.value_of(term)
            if value is None:
                facts.append(Atom("#ill_typed", (term,)))
                continue
            is_infinite = value.space in ("float", "double") and value.text.endswith("inf")
            if is_infinite and not spelling.endswith("INF"):
                facts.append(Atom("#overflows", (term,)))
            same = self._spellings[value]
            if not same and value.space in ("string", "tagged"):
                same.append(_plain(value))
            if term not in same:
                self.has_respellings |= bool(same)
                facts += [Atom(SAME_VALUE, p) for o in same for p in ((term, o), (o, term))]
                same.append(term)
        return batches(facts)

    def has(self, term: Term) -> bool:
        """Whether it has been seen, or is a recognised datatype."""
        return term in self._seen or term[1:-1] in self.recognised

    def new_members(self, query: GeneralQuery) -> list[Term]:
        """The membership properties that the query needs, and that have not been seen."""
        needed = set(_MEMBERSHIP.findall(query.text))
        if query.is_ask and any(name in query.text for name in _OF_MEMBERS):
            needed.add(SOME_MEMBERSHIP)
        return sorted(needed - self._seen)

    def spellings(self, term: Term) -> list[Term]:
        """The term, and the literals seen so far that have its value."""
        value = self._value(term)
        if value is None:
            return [term]
        plain = [_plain(value)] if value.space in ("string", "tagged") else []
        return list(dict.fromkeys([term, *plain, *self._spellings.get(value, ())]))

    def look_up(self, function: str, key: Term) -> Iterable[Term]:
        """The results of one of the rulebook's LOOKUPS."""
        if function == "role":
            return () if is_reserved(key) else [literal("own")]
        if function == "count":
            count = cardinality(key)
            return () if count is None else [literal(("none", "one", "many")[min(count, 2)])]
        if function in ("value", "kind"):
            value = self._value(key)
            if value is None:
                return ()
            if function == "value":
                return [literal(" ".join(value))]
            return [literal(" ".join(d for d in self.recognised if datatypes.contains(d, value)))]
        return self._about_datatypes(function, key[1:-1].split())

    def _about_datatypes(self, function: str, named: list[str]) -> list[Term]:
        """The key is one datatype, or a literal that lists several."""
        if function in ("admits", "excludes"):
            return [f"<{d}>" for d in self.recognised if (d in named) == (function == "admits")]
        if function == "with":
            return [f"<{named[1]}>"]
        if not named or not set(named).issubset(self.recognised):
            return []
        common = frozenset.intersection(*map(samples_of, named))
        if function == "overlap":
            return [literal(f"{named[0]} {d}") for d in self.recognised if common & samples_of(d)]
        if function == "disjoint":
            return [f"<{d}>" for d in self.recognised if common.isdisjoint(samples_of(d))]
        is_wanted = function == "inside"
        return [f"<{d}>" for d in self.recognised if (common <= samples_of(d)) == is_wanted]

    def _value(self, term: Term) -> Value | None:
        if is_literal(term) and literal_parts(term)[1] in self.recognised:
            return datatypes.value_of(term)
        return None


@cache
def samples_of(datatype: str) -> frozenset[Value]:
    return frozenset(value for value in SAMPLES if datatypes.contains(datatype, value))


def _plain(value: Value) -> Term:
    if value.space == "string":
        return literal(value.text)
    text, _, language = value.text.rpartition("@")
    return literal(text, language=language)
