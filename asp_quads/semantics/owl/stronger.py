"""Writes Horn axioms that imply those which are left out.

A model of the stronger axioms is a model of the whole ontology. So a goal that fails there is not
entailed. Each function returns alternatives, of which any one is strong enough.
"""

from __future__ import annotations

from itertools import combinations

from asp_quads.model.terms import XSD, Row, Term, literal
from asp_quads.semantics.declarations import DATA_PROPERTY
from asp_quads.semantics.owl.polarity import Side, Use
from asp_quads.semantics.owl.structure import (
    FIRST,
    NIL,
    NOTHING,
    REST,
    THING,
    Construct,
    Kind,
    Ontology,
    owl,
    rdfs,
)

Axioms = tuple[Row, ...]

_SUBCLASS, _ON_PROPERTY = rdfs("subClassOf"), owl("onProperty")
_MOST_SUCCESSORS = 5


def for_construct(ontology: Ontology, use: Use) -> list[Axioms]:
    """Return alternatives for a class expression or data range that is not Horn where it stands."""
    construct, node = use.construct, use.construct.node
    if use.side is Side.RIGHT:
        return _making_true(construct)
    if construct.kind is Kind.AT_LEAST:
        return [((construct.property, rdfs("domain"), node),)]
    may_hold_values = construct.kind is Kind.OTHER or construct.keyword == owl(
        "datatypeComplementOf"
    )
    return holding_everything(ontology, node, may_hold_values)


def holding_everything(ontology: Ontology, node: Term, with_values: bool) -> list[Axioms]:
    """Where the rules cannot recognise the members of an expression, let all count as such."""
    ranges = (
        (property_, rdfs("range"), node)
        for property_ in ontology.restricted_properties
        if with_values or not ontology.is_a(property_, DATA_PROPERTY)
    )
    return [((THING, _SUBCLASS, node), *ranges)]


def with_one_of(construct: Construct, values: Row) -> list[Axioms]:
    """Return alternatives that spell out the data value which a restriction asks for."""
    if not values or construct.bound > 1:
        return _empty(construct)
    return [_restricted(construct, n, owl("hasValue"), value) for n, value in enumerate(values)]


def _making_true(construct: Construct) -> list[Axioms]:
    node, kind = construct.node, construct.kind
    if kind is Kind.UNION:
        return [((node, _SUBCLASS, part),) for part in construct.operands]
    if kind is Kind.ENUMERATION:
        return [_only(construct, n, member) for n, member in enumerate(construct.operands)]
    if kind is Kind.AT_MOST:
        return [_restricted(construct, 0, owl("maxCardinality"), literal("1", XSD + "integer"))]
    if kind is Kind.AT_LEAST and construct.bound <= _MOST_SUCCESSORS:
        return [_different_successors(construct)]
    return _empty(construct)


def _empty(construct: Construct) -> list[Axioms]:
    return [((construct.node, _SUBCLASS, NOTHING),)]


def _part(construct: Construct, role: str, number: int) -> Term:
    """No parser gives a blank node a label with a space."""
    return f"_: {construct.node} {construct.kind.name} {role} {number}"


def _restricted(construct: Construct, number: int, keyword: Term, operand: Term) -> Axioms:
    restriction = _part(construct, keyword, number)
    return (
        (construct.node, _SUBCLASS, restriction),
        (restriction, _ON_PROPERTY, construct.property),
        (restriction, keyword, operand),
    )


def _only(construct: Construct, number: int, member: Term) -> Axioms:
    class_, cell = _part(construct, "class", number), _part(construct, "cell", number)
    return (
        (construct.node, _SUBCLASS, class_),
        (class_, owl("oneOf"), cell),
        (cell, FIRST, member),
        (cell, REST, NIL),
    )


def _different_successors(construct: Construct) -> Axioms:
    classes = [_part(construct, "class", number) for number in range(construct.bound)]
    triples: list[Row] = [(a, owl("disjointWith"), b) for a, b in combinations(classes, 2)]
    for number, class_ in enumerate(classes):
        triples += _restricted(construct, number, owl("someValuesFrom"), class_)
        triples.append((class_, _SUBCLASS, construct.operands[0]))
    return tuple(triples)
