"""Turns a claim about classes and properties into claims about fresh individuals."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, count, pairwise, product
from typing import NamedTuple

from asp_quads.model.terms import ARBITRARY, RESERVED, SAME_AS, TYPE, Row, Term
from asp_quads.semantics.owl.polarity import Side, not_horn, uses
from asp_quads.semantics.owl.structure import (
    ANY_LITERAL,
    INVERSE,
    NOTHING,
    THING,
    Construct,
    Kind,
    Ontology,
    is_anonymous,
    owl,
    rdfs,
)
from asp_quads.semantics.vocabulary import is_reserved

DIFFERENT = owl("differentFrom")

FRESH_NAME = f"<{RESERVED}fresh:"
"""Starts a name that a goal about a key supposes, since keys hold of named individuals only."""

_LOWER_HALVES = {
    owl("cardinality"): owl("minCardinality"),
    owl("qualifiedCardinality"): owl("minQualifiedCardinality"),
}
_MOST_SUCCESSORS = 20
_MOST_CASES = 1000


class Claim(NamedTuple):
    """It holds if the wanted triples follow once the assumed ones are added; None is a clash."""

    assumed: tuple[Row, ...] = ()
    wanted: tuple[Row, ...] | None = None
    not_horn: Term = ""
    """A keyword because of which it may hold though the rules do not show it."""
    as_written: tuple[Row, ...] = ()
    """The triples of the axiom that it is part of. It also holds if these match."""

    def given(self, case: Claim) -> Claim:
        return Claim(case.assumed + self.assumed, self.wanted, case.not_horn or self.not_horn)


def supposing(*parts: Sequence[Claim]) -> list[Claim]:
    """Each claim of the last part, under each choice of one case from each of the others."""
    claims = list(parts[-1])
    for cases in reversed(parts[:-1]):
        claims = [claim.given(case) for case, claim in product(cases, claims)]
    return claims


def assuming(*triples: Row) -> list[Claim]:
    """As a case, or as the claim that the triples clash."""
    return [Claim(triples)]


def wanting(*triples: Row) -> list[Claim]:
    return [Claim((), triples)]


class Individuals:
    def __init__(self, goal: Ontology, data_properties: Collection[Term]) -> None:
        self._goal = goal
        self._data_properties = data_properties
        self._numbers = count()

    def fresh(self) -> Term:
        """An unknown term, as an invented node is."""
        return f"{ARBITRARY}{next(self._numbers)}>"

    def named(self, is_value: bool = False) -> Term:
        """An IRI or a literal that nothing else mentions."""
        name = f"{FRESH_NAME}{next(self._numbers)}>"
        return f'""^^{name}' if is_value else name

    def member_of(self, class_: Term) -> tuple[Term, list[Claim]]:
        node = self.fresh()
        is_individual = assuming(*[(node, TYPE, THING)] * (not self._is_data_range(class_)))
        return node, supposing(is_individual, self.cases(node, class_))

    def edge(self, subject: Term, property_: Term, object_: Term) -> Row:
        inverses = self._goal.objects(property_, INVERSE) if is_anonymous(property_) else ()
        return (object_, inverses[0], subject) if inverses else (subject, property_, object_)

    def path(
        self, nodes: Sequence[Term], steps: Iterable[Term], filler: Term = THING
    ) -> list[Claim]:
        """The case that the properties lead from node to node."""
        triples: list[Row] = [(nodes[0], TYPE, THING)]
        for (start, end), step in zip(pairwise(nodes), steps, strict=True):
            triples.append(self.edge(start, step, end))
            if not (step in self._data_properties or self._is_data_range(filler)):
                triples.append((end, TYPE, THING))
        return assuming(*triples)

    def _is_data_range(self, node: Term) -> bool:
        is_known = is_reserved(node) and node not in (THING, NOTHING)
        return is_known or self._goal.is_a(node, rdfs("Datatype"), owl("DataRange"))

    def cases(self, node: Term, class_: Term) -> list[Claim]:
        """The ways in which the node can be a member."""
        constructs = self._goal.constructs(class_) if is_anonymous(class_) else ()
        if not constructs:
            return assuming(*[(node, TYPE, class_)] * (class_ != THING))
        found = assuming()
        for construct in constructs:
            found = supposing(found, self._cases(node, class_, construct))
            if len(found) > _MOST_CASES:
                return self._as_written(node, class_)
        return found

    def _cases(self, node: Term, class_: Term, construct: Construct) -> list[Claim]:
        kind, operands = construct.kind, construct.operands
        if kind is Kind.INTERSECTION:
            found = assuming()
            for part in operands:
                found = supposing(found, self.cases(node, part))[: _MOST_CASES + 1]
            return found
        if kind is Kind.UNION:
            return [case for part in operands for case in self.cases(node, part)]
        if kind is Kind.ENUMERATION and not any(map(is_anonymous, operands)):
            return [Claim(((node, SAME_AS, member),)) for member in operands]
        if kind is Kind.VALUE and not is_anonymous(operands[0]):
            return assuming(self.edge(node, construct.property, operands[0]))
        if kind is Kind.SELF:
            return assuming(self.edge(node, construct.property, node))
        if kind is Kind.AT_LEAST and construct.bound <= _MOST_SUCCESSORS:
            return self._successors(node, construct, construct.bound)
        return self._as_written(node, class_)

    def _as_written(self, node: Term, class_: Term) -> list[Claim]:
        triples = *self._goal.definition(class_), (node, TYPE, class_)
        return [Claim(triples, None, self.beyond(class_, Side.RIGHT))]

    def _successors(self, node: Term, restriction: Construct, number: int) -> list[Claim]:
        """The cases in which it has so many different ones in the filler."""
        (filler,), nodes = restriction.operands, [self.fresh() for _ in range(number)]
        found = assuming(*((one, DIFFERENT, other) for one, other in combinations(nodes, 2)))
        for successor in nodes:
            edge = self.path([node, successor], [restriction.property], filler)
            found = supposing(found, edge, self.cases(successor, filler))[: _MOST_CASES + 1]
        return found

    def membership(self, node: Term, class_: Term) -> list[Claim]:
        """The claims that together say that the node is a member."""
        constructs = self._goal.constructs(class_) if is_anonymous(class_) else ()
        if not constructs:
            if class_ in (THING, ANY_LITERAL):
                return []
            return assuming() if class_ == NOTHING else wanting((node, TYPE, class_))
        return [claim for part in constructs for claim in self._membership(node, class_, part)]

    def _membership(self, node: Term, class_: Term, construct: Construct) -> list[Claim]:
        kind, operands = construct.kind, construct.operands
        if kind is Kind.INTERSECTION:
            return [claim for part in operands for claim in self.membership(node, part)]
        if kind is Kind.COMPLEMENT:
            return self.cases(node, operands[0])
        if kind is Kind.ONLY:
            successor = self.fresh()
            edge = self.path([node, successor], [construct.property], operands[0])
            return supposing(edge, self.membership(successor, operands[0]))
        if kind is Kind.AT_MOST and construct.bound < _MOST_SUCCESSORS:
            cases = self._successors(node, construct, construct.bound + 1)
            if len(cases) <= _MOST_CASES:
                return cases
        if kind is Kind.AT_LEAST and not construct.bound:
            return []
        # The lower half of an exact cardinality is asked for by itself.
        alone = f"{class_}-{next(self._numbers)}"
        definition = [
            (alone, _LOWER_HALVES.get(verb, verb) if kind is Kind.AT_LEAST else verb, object_)
            if subject == class_
            else (subject, verb, object_)
            for subject, verb, object_ in self._goal.definition(class_)
        ]
        beyond = self._names_someone(class_) or not_horn(self._goal, [construct], Side.LEFT)
        return [Claim(tuple(definition), ((node, TYPE, alone),), beyond)]

    def beyond(self, class_: Term, side: Side) -> Term:
        return self._names_someone(class_) or not_horn(
            self._goal, self._goal.constructs(class_), side
        )

    def _names_someone(self, class_: Term) -> Term:
        """A keyword with an anonymous individual, which is a variable and not a name."""
        constructs = (c for c, _ in uses(self._goal, self._goal.constructs(class_), Side.LEFT))
        naming = (c for c in constructs if c.kind in (Kind.VALUE, Kind.ENUMERATION))
        return next((c.keyword for c in naming if any(map(is_anonymous, c.operands))), "")
