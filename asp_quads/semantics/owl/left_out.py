"""Finds the axioms of the input that the rules of their context's regime do not wholly cover."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from asp_quads.model.atoms import QUAD
from asp_quads.model.datatypes import DATATYPES
from asp_quads.model.names import Names
from asp_quads.model.program import Program, rows_with, terms_at
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import ARBITRARY, RDF, SAME_AS, TYPE, XSD, Row, Term, is_iri, is_variable
from asp_quads.semantics.declarations import DATATYPE_CLASS, KINDS_OF_DECLARATION, Declarations
from asp_quads.semantics.owl import stronger
from asp_quads.semantics.owl.data_values import DataValues
from asp_quads.semantics.owl.polarity import (
    Side,
    Use,
    classes_in,
    is_horn,
    needs_invention,
    says_nothing,
    side_of_operands,
    uses_in_axiom,
)
from asp_quads.semantics.owl.structure import (
    DEFINING,
    MEMBERS,
    TOP_PROPERTIES,
    Construct,
    Kind,
    Ontology,
    is_anonymous,
    is_supposed_value,
    owl,
    rdfs,
)
from asp_quads.semantics.rulebook import rules_of
from asp_quads.semantics.vocabulary import is_reserved

_SUBPROPERTY = rdfs("subPropertyOf")
_ABOUT_INDIVIDUALS = {owl("sameAs"), owl("differentFrom"), owl("sourceIndividual")}
_TRAITS = "Functional InverseFunctional Symmetric Asymmetric Transitive Reflexive Irreflexive"
_NEED_MEMBERS = {owl("hasKey"), owl("propertyChainAxiom")}
_NEED_A_LIST = {*_NEED_MEMBERS, MEMBERS, owl("distinctMembers")}
_VERBS = {
    *map(rdfs, ("subClassOf", "subPropertyOf", "domain", "range")),
    *map(owl, ("equivalentClass", "disjointWith", "disjointUnionOf")),
    *map(owl, ("equivalentProperty", "inverseOf", "propertyDisjointWith")),
    *_NEED_MEMBERS,
}
_CLASSES = {owl(f"{trait}Property") for trait in _TRAITS.split()} | {
    owl(f"All{name}") for name in ("Different", "DisjointClasses", "DisjointProperties")
}
_BOTTOM = {owl("bottomObjectProperty"), owl("bottomDataProperty")}
_RATIONAL = owl("rational")
_WIDER_NUMBERS = (_RATIONAL, owl("real"))
_DATATYPES_OF_RDF = {f"<{RDF}{name}>" for name in ("HTML", "JSON", "dirLangString")}


class Fault(NamedTuple):
    keyword: Term
    """What the regime cannot do with an axiom."""
    is_horn: bool = False
    """Whether owl-horn would cover it."""
    stronger: Sequence[stronger.Axioms] = ()
    """Sets of Horn axioms, each of which implies what is left out. There may be none."""
    choice: Construct | None = None
    """The union or enumeration that is left out, which a chase may happen to satisfy."""


class LeftOut(NamedTuple):
    triple: Row
    source: str
    faults: list[Fault]

    @property
    def keyword(self) -> Term:
        return min(self.faults, key=lambda fault: fault.is_horn).keyword

    @property
    def is_horn(self) -> bool:
        return all(fault.is_horn for fault in self.faults)


def left_out(program: Program, regime: str, of_goal: Iterable[Row] = ()) -> list[LeftOut]:
    """Return the axioms in the order of the input. `of_goal` are triples that a goal adds."""
    sources = _axioms(program, regime)
    sources.update((triple, "") for triple in of_goal if triple not in sources)
    check = _Check(Ontology(sources), regime)
    found = (
        LeftOut(triple, source, list(check.faults(triple))) for triple, source in sources.items()
    )
    return [axiom for axiom in found if axiom.faults]


def shown(axiom: LeftOut, names: Names) -> str:
    """Return the main triple of the axiom for a message, with the keyword that is left out."""
    terms = ["[]" if _is_unnamed(term) else names.term(term) for term in axiom.triple]
    if axiom.keyword not in axiom.triple:
        terms.append(f"({names.term(axiom.keyword)})")
    return " ".join(terms)


def _is_unnamed(term: Term) -> bool:
    return is_anonymous(term) or term.startswith(ARBITRARY)


def _covered(regime: str) -> set[Term]:
    return {term for rule in rules_of(regime) for atom in rule.reads for term in atom.terms}


def in_axioms(rows: Sequence[Row], regime: str) -> list[Row]:
    """Return the quads that can be part of an axiom which the regime leaves out."""
    verbs = _VERBS | DEFINING | _NEED_A_LIST | (_ABOUT_INDIVIDUALS - _covered(regime))
    objects = terms_at(rows, 3)
    classes = ((_CLASSES | KINDS_OF_DECLARATION) & objects) | set(filter(is_anonymous, objects))
    typing = (row for row in rows_with(rows, 3, classes) if row[2] == TYPE)
    found = [*rows_with(rows, 2, verbs | {*TOP_PROPERTIES}), *typing]
    if regime == HORN and (rationals := set(filter(_is_rational, objects))):
        found += rows_with(rows, 3, rationals)
    return found


def _is_rational(term: Term) -> bool:
    return term.endswith(f"^^{_RATIONAL}")


def _axioms(program: Program, regime: str) -> dict[Row, str]:
    """Return the triples that can be part of one in a context of the regime, each with its file."""
    semantics = program.semantics
    heads = [
        (rule, atom)
        for rule in program.rules
        for atom in rule.head
        if atom.relation == QUAD
        if is_variable(atom.context) or semantics.of(atom.context) == regime
    ]
    is_open = any(is_variable(a.terms[2]) or a.terms[2] in DEFINING for _, a in heads)
    schema = [("", *triple) for triple in sorted(semantics.schema)]
    batches = [(batch.rows, batch.source) for batch in program.facts if batch.relation == QUAD]
    declarations = Declarations(semantics, program.facts if regime == HORN else ())
    found: dict[Row, str] = {}
    for rows, source in (*batches, (schema, "")):
        for row in in_axioms(rows, regime):
            context, subject, verb, _ = row
            if regime == HORN and _is_annotation(declarations, context, subject, verb):
                continue
            if is_open or not context or semantics.of(context) == regime:
                found.setdefault(row[1:], source)
    for rule, atom in heads:
        # Each rule has variables of its own.
        terms = (f"{term} {rule.position}" if is_variable(term) else term for term in atom.terms)
        found.setdefault(tuple(terms)[1:], rule.position.file)
    return found


def _is_annotation(declarations: Declarations, context: Term, subject: Term, verb: Term) -> bool:
    is_about_a_property = verb in (rdfs("domain"), rdfs("range"), _SUBPROPERTY)
    return declarations.is_annotation(context, subject if is_about_a_property else verb)


class _Check:
    def __init__(self, ontology: Ontology, regime: str) -> None:
        self._ontology = ontology
        self._regime = regime
        self._covered = _covered(regime)
        self._uses = {triple: list(uses_in_axiom(ontology, triple)) for triple in ontology.triples}
        every_use = (use for uses in self._uses.values() for use in uses)
        self._values = DataValues(ontology, every_use) if regime == HORN else None

    def faults(self, triple: Row) -> Iterator[Fault]:
        yield from self._of_axiom(*triple)
        for use in self._uses[triple]:
            yield from self._of_expression(use)
            yield from self._of_datatypes(use)

    def _of_axiom(self, subject: Term, verb: Term, object_: Term) -> Iterator[Fault]:
        keyword = object_ if verb == TYPE and object_ in _CLASSES else verb
        is_axiom = keyword in _VERBS or keyword in _CLASSES or keyword in _ABOUT_INDIVIDUALS
        if is_axiom and keyword not in self._covered:
            yield Fault(keyword, is_horn=True)
        elif verb in _NEED_A_LIST and not is_variable(object_):
            members = self._ontology.members(object_)
            if members is None or (verb in _NEED_MEMBERS and not members):
                yield Fault(verb)
        is_declaration = verb == TYPE and object_ not in _CLASSES
        for term in () if is_declaration else (subject, verb, object_):
            if term in TOP_PROPERTIES and (verb, term) != (_SUBPROPERTY, object_):
                yield Fault(term)
            elif term in _BOTTOM and term not in self._covered:
                yield Fault(term, is_horn=True)
        if self._regime == HORN and _is_rational(object_):
            yield Fault(_RATIONAL)
        if self._values and is_supposed_value(verb, object_):
            union = self._values.hidden_union(verb, self._ontology.objects(object_, TYPE))
            if union:
                spelled = [((object_, SAME_AS, value),) for value in union.values]
                yield Fault(union.keyword, stronger=spelled)

    def _of_expression(self, use: Use) -> Iterator[Fault]:
        construct, side = use
        if not is_horn(construct, side):
            is_choice = construct.kind in (Kind.UNION, Kind.ENUMERATION)
            alternatives = stronger.for_construct(self._ontology, use)
            yield Fault(construct.keyword, False, alternatives, construct if is_choice else None)
        elif self._regime != HORN and not says_nothing(construct, side):
            if construct.keyword not in self._covered or needs_invention(construct, side):
                yield Fault(construct.keyword, is_horn=True)
            elif self._ontology.objects(construct.node, owl("onDataRange")):
                yield Fault(owl("onDataRange"), is_horn=True)

    def _of_datatypes(self, use: Use) -> Iterator[Fault]:
        construct = use.construct
        if side_of_operands(use) is Side.LEFT:
            for operand in classes_in(construct):
                if operand in _WIDER_NUMBERS and self._regime != HORN:
                    yield Fault(operand, is_horn=True)
                elif self._is_unknown_datatype(operand):
                    everything = stronger.holding_everything(self._ontology, operand, True)
                    yield Fault(operand, stronger=everything)
        elif self._values and construct.kind is Kind.AT_LEAST and construct.bound:
            union = self._values.hidden_union(construct.property, construct.operands)
            if union:
                yield Fault(union.keyword, stronger=stronger.with_one_of(construct, union.values))

    def _is_unknown_datatype(self, term: Term) -> bool:
        """Tell whether it is a datatype that no literal is ever found to lie in."""
        if not is_iri(term) or is_anonymous(term) or term[1:-1] in DATATYPES:
            return False
        if is_reserved(term):
            return term.startswith(f"<{XSD}") or term in _DATATYPES_OF_RDF
        ontology = self._ontology
        is_defined = ontology.objects(term, owl("equivalentClass")) or ontology.constructs(term)
        return ontology.is_a(term, DATATYPE_CLASS) and not is_defined
