"""Finds the unions that datatypes hide.

The rules leave an invented data value unspelled, as if it could always be a new one that lies in
no further datatype. That fails if there are few values to choose from, as in xsd:boolean, or if
the datatypes that axioms test for cover the choice, as the negative and non-negative integers do.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from asp_quads.model import graphs
from asp_quads.model.datatypes import DATATYPES, SAMPLES, Value
from asp_quads.model.terms import TYPE, XSD, Row, Term, is_iri, literal
from asp_quads.semantics.owl.polarity import Side, Use, side_of_operands
from asp_quads.semantics.owl.structure import Kind, Ontology, is_supposed_value, owl, rdfs
from asp_quads.semantics.vocabulary import is_reserved, samples_of

_DATA_COMPLEMENT = owl("datatypeComplementOf")
_ON_A_PROPERTY = (Kind.AT_LEAST, Kind.AT_MOST, Kind.ONLY)
_CONNECTIVES = (Kind.INTERSECTION, Kind.UNION, Kind.COMPLEMENT)

_LARGEST_FEW = 256
"""The datatypes cut the integers into pieces. Any with a sample beyond this has thousands."""


class HiddenUnion(NamedTuple):
    keyword: Term
    """The datatype that hides it."""
    values: Row = ()
    """Some literals among which the choice lies, if any can be told."""


class DataValues:
    """What an ontology says of the values of each family of data properties."""

    def __init__(self, ontology: Ontology, uses: Iterable[Use]) -> None:
        self._ontology = ontology
        self._families = _families(ontology)
        self._imposed: dict[Term, set[Term]] = defaultdict(set)
        """The datatypes that a value may be required to lie in."""
        self._asked_for: dict[Term, set[Term]] = defaultdict(set)
        """Those that some value is required to lie in."""
        self._tested: dict[Term, set[Term]] = defaultdict(set)
        self._tested_anywhere: set[Term] = set()
        self._merging: set[Term] = set()
        """The families in which two values may have to be one."""
        for triple in ontology.triples:
            self._note_axiom(*triple)
        for use in uses:
            if use.construct.kind in _ON_A_PROPERTY:
                self._note_restriction(use)

    def _family(self, property_: Term) -> Term:
        return self._families.get(property_, property_)

    def _note_axiom(self, subject: Term, verb: Term, object_: Term) -> None:
        if verb == rdfs("range"):
            self._imposed[self._family(subject)].update(self._datatypes_in([object_]))
        elif verb == rdfs("subClassOf"):
            self._tested_anywhere.update(self._datatypes_in([subject]))
        elif (verb, object_) == (TYPE, owl("FunctionalProperty")):
            self._merging.add(self._family(subject))
        elif is_supposed_value(verb, object_):
            types = self._ontology.objects(object_, TYPE)
            self._asked_for[self._family(verb)].update(self._datatypes_in(types))

    def _note_restriction(self, use: Use) -> None:
        construct = use.construct
        family, datatypes = self._family(construct.property), self._datatypes_in(construct.operands)
        if side_of_operands(use) is Side.LEFT:
            self._tested[family].update(datatypes)
        elif construct.kind is Kind.ONLY:
            self._imposed[family].update(datatypes)
        else:
            self._asked_for[family].update(datatypes)
        if construct.kind is Kind.AT_MOST:
            self._merging.add(family)

    def _datatypes_in(self, ranges: Iterable[Term]) -> Iterator[Term]:
        """Yield the recognised datatypes in these data ranges, and the keyword of a complement."""
        reached = list(ranges)
        seen = set(reached)
        for node in reached:
            if node[1:-1] in DATATYPES:
                yield node
                continue
            inner = self._ontology.objects(node, owl("equivalentClass"))
            for construct in self._ontology.constructs(node):
                if construct.keyword == _DATA_COMPLEMENT:
                    yield construct.keyword
                if construct.kind in _CONNECTIVES:
                    inner += construct.operands
            reached += (part for part in inner if part not in seen)
            seen.update(inner)

    def hidden_union(self, property_: Term, ranges: Sequence[Term]) -> HiddenUnion | None:
        """Return the choice, if any, that hides in some value of the property in these ranges."""
        family = self._family(property_)
        own = sorted(self._datatypes_in(ranges))
        possible = {*own, *self._imposed.get(family, ())}
        if family in self._merging:
            possible |= self._asked_for[family]
        if _DATA_COMPLEMENT in possible:
            return HiddenUnion(_DATA_COMPLEMENT)
        named = [one for one in ranges if one in own]
        tested = {*self._tested.get(family, ()), *self._tested_anywhere} - {_DATA_COMPLEMENT}
        # The datatypes are intervals, so two of them say all that more could.
        for pair in combinations_with_replacement(sorted(possible), 2):
            values = frozenset(SAMPLES).intersection(*map(_samples, (*named, *pair)))
            tests = (samples for samples in map(_samples, tested) if not values <= samples)
            if values and all(map(_is_one_of_few, values.difference(*tests))):
                is_plain = all(is_iri(one) and is_reserved(one) for one in ranges)
                return HiddenUnion((*named, *pair)[0], _extremes(values) if is_plain else ())
        return None


def _samples(datatype: Term) -> frozenset[Value]:
    return samples_of(datatype[1:-1])


def _is_integer(value: Value) -> bool:
    return value.space == "decimal" and "." not in value.text


def _is_one_of_few(value: Value) -> bool:
    return value.space == "boolean" or (_is_integer(value) and abs(int(value.text)) <= _LARGEST_FEW)


def _extremes(values: frozenset[Value]) -> Row:
    if any(value.space == "boolean" for value in values):
        return literal("true", XSD + "boolean"), literal("false", XSD + "boolean")
    integers = sorted(int(value.text) for value in values if _is_integer(value))
    return tuple(literal(str(n), XSD + "integer") for n in (*integers[:1], *integers[1:][-1:]))


def _families(ontology: Ontology) -> dict[Term, Term]:
    """Map the properties that the hierarchy connects to one of them."""
    related: dict[Term, list[Term]] = defaultdict(list)
    for subject, verb, object_ in ontology.triples:
        is_hierarchy = verb in (rdfs("subPropertyOf"), owl("equivalentProperty"))
        if is_hierarchy and not is_reserved(object_):
            related[subject].append(object_)
            related[object_].append(subject)
    return {member: group[0] for group in graphs.components(related) for member in group}
