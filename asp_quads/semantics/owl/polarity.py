"""Which class expressions the rules can recognise, and which they can make true."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from typing import NamedTuple

from asp_quads.model.terms import TYPE, Row, Term
from asp_quads.semantics.owl.structure import (
    DEFINING,
    DISJOINT_UNION,
    MEMBERS,
    Construct,
    Kind,
    Ontology,
    is_anonymous,
    owl,
    rdfs,
)


class Side(Enum):
    """Of a subclass axiom."""

    LEFT = auto()
    RIGHT = auto()


class Use(NamedTuple):
    """A construct, and the side that it counts as standing on."""

    construct: Construct
    side: Side


_LEFT, _RIGHT, _BOTH = (Side.LEFT,), (Side.RIGHT,), tuple(Side)
_SIDES: dict[Term, tuple[tuple[Side, ...], tuple[Side, ...]]] = {
    rdfs("subClassOf"): (_LEFT, _RIGHT),
    owl("equivalentClass"): (_BOTH, _BOTH),
    owl("disjointWith"): (_LEFT, _LEFT),
    owl("hasKey"): (_LEFT, ()),
    **dict.fromkeys((TYPE, rdfs("domain"), rdfs("range")), ((), _RIGHT)),
}
"""For the axioms that hold classes: where their subject and their object stand."""


def uses_in_axiom(ontology: Ontology, triple: Row) -> Iterator[Use]:
    """Yield each construct of the axiom whose main triple this is."""
    subject, verb, object_ = triple
    places = list(zip((subject, object_), _SIDES.get(verb, ()), strict=False))
    if verb == MEMBERS and ontology.is_a(subject, owl("AllDisjointClasses")):
        places = [(member, _LEFT) for member in ontology.members(object_) or ()]
    for node, sides in places:
        for side in sides if is_anonymous(node) else ():
            yield from uses(ontology, ontology.constructs(node), side)
    own = []
    if verb == DISJOINT_UNION:
        parts = ontology.members(object_) or ()
        own = [Construct(subject, Kind.UNION if parts[1:] else Kind.OTHER, verb, parts)]
    elif verb in DEFINING and not is_anonymous(subject):
        own = [construct for construct in ontology.constructs(subject) if construct.keyword == verb]
    for side in Side:
        yield from uses(ontology, own, side)


def uses(ontology: Ontology, constructs: Iterable[Construct], side: Side) -> Iterator[Use]:
    """Yield the constructs and all that they hold."""
    waiting = [Use(construct, side) for construct in constructs]
    seen = set(waiting)
    for use in waiting:
        yield use
        for operand in filter(is_anonymous, classes_in(use.construct)):
            inner = [Use(part, side_of_operands(use)) for part in ontology.constructs(operand)]
            waiting += (one for one in inner if one not in seen)
            seen.update(inner)


def classes_in(construct: Construct) -> Row:
    """Return the operands that are classes or data ranges."""
    holds_others = construct.kind in (Kind.ENUMERATION, Kind.VALUE, Kind.SELF, Kind.OTHER)
    return () if holds_others else construct.operands


def side_of_operands(use: Use) -> Side:
    if use.construct.kind not in (Kind.COMPLEMENT, Kind.AT_MOST):
        return use.side
    return Side.LEFT if use.side is Side.RIGHT else Side.RIGHT


def is_horn(construct: Construct, side: Side) -> bool:
    kind = construct.kind
    if kind is Kind.OTHER or construct.bound > 1:
        return False
    if side is Side.LEFT:
        return kind not in (Kind.COMPLEMENT, Kind.AT_MOST, Kind.ONLY)
    return kind not in (Kind.UNION, Kind.ENUMERATION) or len(construct.operands) < 2


def needs_invention(construct: Construct, side: Side) -> bool:
    """Whether only the rules of owl-horn make it true."""
    beyond = Kind.AT_LEAST, Kind.UNION, Kind.ENUMERATION
    return side is Side.RIGHT and construct.kind in beyond


def says_nothing(construct: Construct, side: Side) -> bool:
    """Whether it holds of everything, and is only asked to."""
    return side is Side.RIGHT and construct.kind is Kind.AT_LEAST and not construct.bound


def not_horn(ontology: Ontology, constructs: Iterable[Construct], side: Side) -> Term:
    """The keyword of a construct among these, or in them, that is not Horn; or nothing."""
    return next((c.keyword for c, s in uses(ontology, constructs, side) if not is_horn(c, s)), "")
