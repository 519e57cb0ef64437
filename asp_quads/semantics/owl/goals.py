"""Reads the triples of a goal as OWL axioms, and says what would prove each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, filterfalse

from asp_quads.model.terms import OWL, RDF, RDFS, SAME_AS, TYPE, Row, Term, is_iri
from asp_quads.semantics.declarations import DATA_PROPERTY, Declarations
from asp_quads.semantics.owl.claims import (
    DIFFERENT,
    Claim,
    Individuals,
    assuming,
    supposing,
    wanting,
)
from asp_quads.semantics.owl.polarity import Side
from asp_quads.semantics.owl.structure import (
    DEFINING,
    DISJOINT_UNION,
    FIRST,
    INVERSE,
    KINDS,
    MEMBERS,
    REST,
    THING,
    TOP_PROPERTIES,
    Ontology,
    is_anonymous,
    owl,
    rdfs,
)
from asp_quads.semantics.vocabulary import is_reserved

_OF_NO_MEANING = tuple(map(owl, ("Ontology", "Axiom", "Annotation")))
"""All that is said of a member of these is annotation."""

_PAIRWISE = {
    owl("AllDifferent"): DIFFERENT,
    owl("AllDisjointClasses"): owl("disjointWith"),
    owl("AllDisjointProperties"): owl("propertyDisjointWith"),
}
_DECLARED = "Class Restriction DataRange ObjectProperty DatatypeProperty AnnotationProperty"
_DECLARATIONS = {
    *map(owl, f"{_DECLARED} OntologyProperty NamedIndividual".split()),
    *map(owl, ("DeprecatedClass", "DeprecatedProperty", "NegativePropertyAssertion")),
    *_PAIRWISE,
    *map(rdfs, ("Class", "Datatype")),
    *(f"<{RDF}{name}>" for name in ("List", "Property")),
}
_EQUIVALENT, _SUBPROPERTY = owl("equivalentClass"), rdfs("subPropertyOf")
_PARTS = {*DEFINING, *map(owl, ("assertionProperty", "targetIndividual", "targetValue"))}


class Goal:
    def __init__(self, triples: Iterable[Row], context: Term, declarations: Declarations) -> None:
        """The `declarations` are those of the system and the goal together."""
        given = Ontology(triples)
        self._goal = goal = Ontology(_in_basic_forms(given))
        terms = {term for triple in goal.triples for term in triple}
        self._annotations = {t for t in terms if declarations.is_annotation(context, t)}
        self._data_properties = {t for t in terms if DATA_PROPERTY in declarations.of(context, t)}
        self._cells = self._cells_of_axioms(given)
        self._individuals = Individuals(goal, self._data_properties)
        self._facets = {
            facet
            for _, verb, cell in goal.triples
            if verb == owl("withRestrictions")
            for facet in goal.members(cell) or ()
        }
        self.claims: list[Claim] = []
        """One for each axiom, or several."""
        asserted = []
        for triple in filterfalse(self._always_holds, goal.triples):
            claims = self._of_classes(*triple)
            claims = self._of_properties(*triple) if claims is None else claims
            claims = self._of_individuals(*triple) if claims is None else claims
            written = triple, *goal.definition(triple[0]), *goal.definition(triple[2])
            self.claims += (claim._replace(as_written=written) for claim in claims or ())
            asserted += [triple] * (claims is None)
        self.assertions = self._together(asserted)
        """All that is matched as it stands. A blank node that is not assumed is a variable."""

    def _cells_of_axioms(self, given: Ontology) -> set[Term]:
        """Return the cells of the lists in axioms and annotations. Any other list is data."""
        waiting = [
            object_
            for _, verb, object_ in given.triples
            if verb.startswith(f"<{OWL}") or verb in self._annotations
        ]
        cells = set(waiting)
        while waiting:
            further = set(given.objects(waiting.pop(), FIRST, REST)) - cells
            cells |= further
            waiting += further
        return cells

    def _always_holds(self, triple: Row) -> bool:
        subject, verb, object_ = triple
        if verb in (FIRST, REST):
            return subject in self._cells
        return (
            verb in _PARTS
            or (verb == INVERSE and is_anonymous(subject))
            or (verb == TYPE and object_ in _DECLARATIONS)
            or (verb == _SUBPROPERTY and object_ in TOP_PROPERTIES)
            or verb in self._annotations
            or (subject in self._annotations and is_reserved(verb))
            or subject in self._facets
            or self._goal.is_a(subject, *_OF_NO_MEANING)
        )

    def _of_classes(self, subject: Term, verb: Term, object_: Term) -> list[Claim] | None:
        if verb == rdfs("subClassOf"):
            return self._subclass(subject, object_)
        if verb == _EQUIVALENT:
            return self._subclass(subject, object_) + self._subclass(object_, subject)
        if verb == owl("disjointWith"):
            node, cases = self._individuals.member_of(subject)
            return supposing(cases, self._individuals.cases(node, object_))
        if verb == owl("hasKey") and (keys := self._goal.members(object_)):
            return self._key(subject, keys)
        return None

    def _subclass(self, narrow: Term, wide: Term) -> list[Claim]:
        node, cases = self._individuals.member_of(narrow)
        return supposing(cases, self._individuals.membership(node, wide))

    def _key(self, class_: Term, keys: Row) -> list[Claim]:
        individuals = self._individuals
        one, other = individuals.named(), individuals.named()
        parts = [individuals.cases(node, class_) for node in (one, other)]
        for key in keys:
            value = individuals.named(is_value=key in self._data_properties)
            parts += [individuals.path([node, value], [key]) for node in (one, other)]
        return supposing(*parts, wanting((one, SAME_AS, other)))

    def _of_properties(self, first: Term, verb: Term, second: Term) -> list[Claim] | None:
        individuals = self._individuals
        path, edge = individuals.path, individuals.edge
        x, y, z = (individuals.fresh() for _ in range(3))
        step = path([x, y], [first])
        name = (second if verb == TYPE else verb).removeprefix(f"<{OWL}").removeprefix(f"<{RDFS}")
        match name[:-1]:
            case "subPropertyOf":
                return supposing(step, wanting(edge(x, second, y)))
            case "equivalentProperty" | "inverseOf":
                ends = [y, x] if verb == INVERSE else [x, y]
                there = supposing(step, wanting(edge(ends[0], second, ends[1])))
                return there + supposing(path(ends, [second]), wanting(edge(x, first, y)))
            case "propertyDisjointWith":
                return supposing(step, assuming(edge(x, second, y)))
            case "propertyChainAxiom" if steps := self._goal.members(second):
                nodes = [x, *(individuals.fresh() for _ in steps)]
                return supposing(path(nodes, steps), wanting(edge(x, first, nodes[-1])))
            case "domain":
                return supposing(step, individuals.membership(x, second))
            case "range":
                return supposing(path([x, y], [first], second), individuals.membership(y, second))
            case "FunctionalProperty":
                return supposing(step, path([x, z], [first]), wanting((y, SAME_AS, z)))
            case "InverseFunctionalProperty":
                return supposing(step, path([z, y], [first]), wanting((x, SAME_AS, z)))
            case "SymmetricProperty":
                return supposing(step, wanting(edge(y, first, x)))
            case "AsymmetricProperty":
                return path([x, y, x], [first, first])
            case "TransitiveProperty":
                return supposing(path([x, y, z], [first, first]), wanting(edge(x, first, z)))
            case "ReflexiveProperty":
                return supposing(path([x], []), wanting(edge(x, first, x)))
            case "IrreflexiveProperty":
                return path([x, x], [first])
        return None

    def _of_individuals(self, subject: Term, verb: Term, object_: Term) -> list[Claim] | None:
        individuals, goal = self._individuals, self._goal
        if verb == TYPE and is_iri(subject) and is_anonymous(object_):
            return supposing(
                individuals.path([subject], []), individuals.membership(subject, object_)
            )
        if verb == DIFFERENT and is_iri(subject) and is_iri(object_):
            return assuming((subject, SAME_AS, object_))
        if verb == owl("sourceIndividual"):
            properties = goal.objects(subject, owl("assertionProperty"))
            targets = goal.objects(subject, owl("targetIndividual"), owl("targetValue"))
            denied = (
                individuals.edge(object_, p, target) for p in properties for target in targets
            )
            return [Claim((triple,)) for triple in denied]
        return None

    def _together(self, asserted: Sequence[Row]) -> Claim:
        assumed: list[Row] = []
        beyond = ""
        for subject, verb, object_ in asserted:
            named = [subject] if verb == TYPE else [subject, object_] * (not is_reserved(verb))
            assumed += [(term, TYPE, THING) for term in named if is_iri(term)]
            if verb == TYPE and is_anonymous(object_):
                assumed += self._goal.definition(object_)
                beyond = beyond or self._individuals.beyond(object_, Side.LEFT)
            elif verb == DIFFERENT and (is_anonymous(subject) or is_anonymous(object_)):
                beyond = verb
        return Claim(tuple(assumed), tuple(asserted), beyond)


def _in_basic_forms(goal: Ontology) -> Iterator[Row]:
    """With axioms about many as axioms about two, and no named class defined in place."""
    for number, (subject, verb, object_) in enumerate(goal.triples):
        node, members = f"_: {number}", None
        if verb in (MEMBERS, owl("distinctMembers"), DISJOINT_UNION):
            members = goal.members(object_)
        if members is not None:
            kinds = [owl("AllDisjointClasses")] if verb == DISJOINT_UNION else []
            for kind in kinds or filter(_PAIRWISE.__contains__, goal.objects(subject, TYPE)):
                yield from ((a, _PAIRWISE[kind], b) for a, b in combinations(members, 2))
            if verb == DISJOINT_UNION:
                yield from ((subject, _EQUIVALENT, node), (node, owl("unionOf"), object_))
        elif verb in KINDS and not is_anonymous(subject):
            yield from ((subject, _EQUIVALENT, node), (node, verb, object_))
            for part in DEFINING.difference(KINDS):
                yield from ((node, part, value) for value in goal.objects(subject, part))
        else:
            yield subject, verb, object_
