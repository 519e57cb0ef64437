"""The class expressions and lists that OWL 2 writes as triples."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from asp_quads.model.terms import (
    ARBITRARY,
    OWL,
    RDF,
    RDFS,
    RESERVED,
    TYPE,
    XSD,
    Row,
    Term,
    is_blank,
    is_variable,
    literal,
)
from asp_quads.semantics.vocabulary import cardinality, is_reserved


def owl(name: str) -> Term:
    return f"<{OWL}{name}>"


def rdfs(name: str) -> Term:
    return f"<{RDFS}{name}>"


THING, NOTHING, ANY_LITERAL = owl("Thing"), owl("Nothing"), rdfs("Literal")
FIRST, REST, NIL = (f"<{RDF}{name}>" for name in ("first", "rest", "nil"))
INVERSE, MEMBERS, DISJOINT_UNION = owl("inverseOf"), owl("members"), owl("disjointUnionOf")
TOP_PROPERTIES = owl("topObjectProperty"), owl("topDataProperty")

PART_OF_GOAL = f"<{RESERVED}goal:"
"""Starts the name that a blank node of a goal has once it is assumed."""


class Kind(Enum):
    INTERSECTION = auto()
    UNION = auto()
    ENUMERATION = auto()
    COMPLEMENT = auto()
    AT_LEAST = auto()
    AT_MOST = auto()
    ONLY = auto()
    VALUE = auto()
    SELF = auto()
    OTHER = auto()
    """Facets, or what is malformed."""


KINDS = {
    owl(name): kinds
    for names, kinds in {
        "intersectionOf": [Kind.INTERSECTION],
        "unionOf": [Kind.UNION],
        "oneOf": [Kind.ENUMERATION],
        "complementOf datatypeComplementOf": [Kind.COMPLEMENT],
        "someValuesFrom minCardinality minQualifiedCardinality": [Kind.AT_LEAST],
        "maxCardinality maxQualifiedCardinality": [Kind.AT_MOST],
        "cardinality qualifiedCardinality": [Kind.AT_LEAST, Kind.AT_MOST],
        "allValuesFrom": [Kind.ONLY],
        "hasValue": [Kind.VALUE],
        "hasSelf": [Kind.SELF],
        "withRestrictions": [Kind.OTHER],
    }.items()
    for name in names.split()
}
"""By the property that makes a node a class expression. An exact cardinality is two."""

_QUALIFIERS = owl("onClass"), owl("onDataRange")
_SUPPORTING = (*map(owl, ("onProperty", "onProperties", "onDatatype")), *_QUALIFIERS)
_TRUE = literal("true", XSD + "boolean"), literal("1", XSD + "boolean")
DEFINING = frozenset((*KINDS, *_SUPPORTING, FIRST, REST))
"""The properties of the triples that make up expressions."""


class Construct(NamedTuple):
    node: Term
    kind: Kind
    keyword: Term
    operands: Row = ()
    """The members of a list, or the one filler or value."""
    property: Term = ""
    bound: int = 1


def is_anonymous(term: Term) -> bool:
    return is_blank(term) or is_variable(term) or term.startswith(PART_OF_GOAL)


def is_supposed_value(verb: Term, object_: Term) -> bool:
    """Tell whether a goal's triple gives a property a value that is unknown."""
    return object_.startswith(ARBITRARY) and not is_reserved(verb)


class Ontology:
    def __init__(self, triples: Iterable[Row]) -> None:
        self.triples = list(dict.fromkeys(triples))
        self._about: dict[Term, dict[Term, list[Term]]] = defaultdict(dict)
        self._constructs: dict[Term, list[Construct]] = {}
        for subject, verb, object_ in self.triples:
            self._about[subject].setdefault(verb, []).append(object_)

    @cached_property
    def restricted_properties(self) -> list[Term]:
        """The properties whose values a restriction or a goal may ask about."""
        found = {object_ for _, verb, object_ in self.triples if verb == owl("onProperty")}
        found.update(verb for _, verb, object_ in self.triples if is_supposed_value(verb, object_))
        return sorted(found)

    def objects(self, subject: Term, *verbs: Term) -> list[Term]:
        said = self._about.get(subject, {})
        return [object_ for verb in verbs for object_ in said.get(verb, ())]

    def is_a(self, subject: Term, *classes: Term) -> bool:
        return any(class_ in classes for class_ in self.objects(subject, TYPE))

    def members(self, cell: Term) -> Row | None:
        """None unless it is a list that ends."""
        found: dict[Term, Term] = {}
        while cell != NIL:
            firsts, rests = self.objects(cell, FIRST), self.objects(cell, REST)
            if cell in found or not (firsts and rests):
                return None
            found[cell], cell = firsts[0], rests[0]
        return tuple(found.values())

    def constructs(self, node: Term) -> list[Construct]:
        """What defines the node. A named class with any is equivalent to each."""
        if node not in self._constructs:
            self._constructs[node] = self._read_constructs(node)
        return self._constructs[node]

    def _read_constructs(self, node: Term) -> list[Construct]:
        said = self._about.get(node, {})
        found = [
            self._construct(node, kind, keyword, object_) or Construct(node, Kind.OTHER, keyword)
            for keyword, objects in said.items()
            for kind in KINDS.get(keyword, ())
            for object_ in objects
        ]
        # A restriction that has no keyword of OWL 2 is still meant as one.
        stray = [Construct(node, Kind.OTHER, keyword) for keyword in _SUPPORTING if keyword in said]
        return found or stray[:1]

    def _construct(self, node: Term, kind: Kind, keyword: Term, object_: Term) -> Construct | None:
        if kind in (Kind.INTERSECTION, Kind.UNION, Kind.ENUMERATION):
            members = self.members(object_)
            return None if members is None else Construct(node, kind, keyword, members)
        if kind in (Kind.COMPLEMENT, Kind.OTHER):
            return Construct(node, kind, keyword, (object_,))
        properties = self.objects(node, owl("onProperty"))
        if len(properties) != 1 or (kind is Kind.SELF and object_ not in _TRUE):
            return None
        if not keyword.endswith("ardinality>"):
            return Construct(node, kind, keyword, (object_,), properties[0])
        fillers = self.objects(node, *_QUALIFIERS)
        if "ualified" not in keyword:
            # Drafts of OWL 2 qualified a plain cardinality, which the standard does not.
            fillers = [THING] if set(fillers) <= {THING, ANY_LITERAL} else []
        bound = cardinality(object_)
        if bound is None or len(fillers) != 1:
            return None
        return Construct(node, kind, keyword, tuple(fillers), properties[0], bound)

    def definition(self, node: Term) -> Iterator[Row]:
        """The triples of an anonymous expression, and of those in it."""
        reached = {node: None}
        waiting = [node] * is_anonymous(node)
        for subject in waiting:
            for verb, objects in self._about.get(subject, {}).items():
                is_datatype = verb == TYPE and rdfs("Datatype") in objects
                for object_ in (
                    objects if verb in DEFINING or verb == INVERSE or is_datatype else ()
                ):
                    yield subject, verb, object_
                    if is_anonymous(object_) and object_ not in reached:
                        reached[object_] = None
                        waiting.append(object_)
