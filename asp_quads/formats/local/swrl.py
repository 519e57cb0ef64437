"""Reads SWRL rules from their RDF form."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import product

from asp_quads.errors import InputError, near_miss
from asp_quads.formats.local.built_ins import (
    BuiltIn,
    Use,
    chained,
    check_head,
    check_pattern,
    fixed,
    own,
    with_built_ins,
)
from asp_quads.formats.notices import Kind
from asp_quads.formats.owl.vocabulary import owl, rdfs, swrl
from asp_quads.formats.rdf.rule_graph import FIRST, REST, RuleGraph
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.trees import Path
from asp_quads.model.atoms import DISTINCT, KNOWN, Atom, variables_of
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import SAME_AS, TYPE, XSD, Term, is_blank, is_iri, is_variable, literal
from asp_quads.model.unification import unify

HEAD = swrl("head")

_BUILT_INS = "<http://www.w3.org/2003/11/swrlb#"
_ON_INDIVIDUALS = (f"{_BUILT_INS}equal>", f"{_BUILT_INS}notEqual>", f"{_BUILT_INS}stringConcat>")
_IS_ENABLED = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled>"
_DIFFERENT = owl("differentFrom")
_MOST_EQUALITIES = 6
_PLACES_OF_FLAGS = {"matches": 2, "replace": 3}
"""For the built-ins whose second input is a pattern."""
_SPACE = r"[ \\t\\n\\r]+"
_UNIVERSAL = (owl("Thing"), owl("topObjectProperty"), owl("topDataProperty"), rdfs("Literal"))

_TAKEN_FOR_VARIABLE = Kind(
    "IRI is not declared a swrl:Variable, and is read as one for its namespace",
    "IRIs are not declared a swrl:Variable, and are read as such for their namespace",
)
_TAKEN_FOR_INDIVIDUAL = Kind(
    "IRI looks like a variable, but is not declared one and is read as an individual",
    "IRIs look like variables, but are not declared so and are read as individuals",
    "give it the type swrl:Variable",
)
_ONLY_AS_STATED = Kind(
    "class or property has a built-in meaning, but matches only the triples that name it",
    "classes or properties have a built-in meaning, but match only the triples that name them",
)

TESTS = {
    "notEqual": fixed("{0} != {1}"),
    "lessThan": fixed("{0} < {1}"),
    "lessThanOrEqual": fixed("{0} <= {1}"),
    "greaterThan": fixed("{0} > {1}"),
    "greaterThanOrEqual": fixed("{0} >= {1}"),
    "stringEqualIgnoreCase": fixed("LCASE({0}) = LCASE({1})"),
    "contains": fixed("CONTAINS({0}, {1})"),
    "containsIgnoreCase": fixed("CONTAINS(LCASE({0}), LCASE({1}))"),
    "startsWith": fixed("STRSTARTS({0}, {1})"),
    "endsWith": fixed("STRENDS({0}, {1})"),
    "matches": BuiltIn("REGEX({all})", 2, 3),
}
FUNCTIONS = {
    "equal": fixed("{0}"),
    "add": chained("+"),
    "subtract": fixed("{0} - {1}"),
    "multiply": chained("*"),
    "divide": fixed("{0} / {1}"),
    "integerDivide": fixed(own("truncatedQuotient", "{0}, {1}")),
    "mod": fixed(own("truncatedRemainder", "{0}, {1}")),
    "pow": fixed(own("power", "{0}, {1}")),
    "unaryPlus": fixed("+ {0}"),
    "unaryMinus": fixed("- {0}"),
    "abs": fixed("ABS({0})"),
    "ceiling": fixed("CEIL({0})"),
    "floor": fixed("FLOOR({0})"),
    "round": fixed("ROUND({0})"),
    "roundHalfToEven": BuiltIn(own("halfToEven", "{all}"), 1, 2),
    **{name: fixed(own(name)) for name in ("sin", "cos", "tan")},
    "booleanNot": fixed("! {0}"),
    "stringConcat": BuiltIn("CONCAT(STR({all}))", 1, None, "), STR("),
    "substring": BuiltIn("SUBSTR({all})", 2, 3),
    "stringLength": fixed("STRLEN({0})"),
    "normalizeSpace": fixed(f'REPLACE(REPLACE({{0}}, "{_SPACE}", " "), "^ | $", "")'),
    "upperCase": fixed("UCASE({0})"),
    "lowerCase": fixed("LCASE({0})"),
    "translate": fixed(own("translate", "{0}, {1}, {2}")),
    "substringBefore": fixed("STRBEFORE({0}, {1})"),
    "substringAfter": fixed("STRAFTER({0}, {1})"),
    "replace": BuiltIn("REPLACE({all})", 3, 4),
}
"""The result is the first argument, and the template has the others."""


def read_rules(graph: RuleGraph, scope: Term) -> Iterator[Rule]:
    variables = set(graph.instances(swrl("Variable")))
    nodes = *graph.subjects(HEAD), *graph.subjects(swrl("body")), *graph.instances(swrl("Imp"))
    for node in dict.fromkeys(nodes):
        if not graph.values(node, _IS_ENABLED) or graph.is_true(node, _IS_ENABLED):
            yield from _RuleReader(graph, node, scope, variables).rules()


class _RuleReader:
    def __init__(self, graph: RuleGraph, node: Term, scope: Term, variables: set[Term]) -> None:
        self._graph = graph
        self._node = node
        self._declared = variables
        self._variables: dict[Term, Term] = {}
        position = graph.position(node, HEAD)
        name = graph.label(node) or graph.name(node) or str(position)
        self._draft = Draft(Rule((), (), name, position, scope=scope))

    def rules(self) -> Iterator[Rule]:
        """One for each way in which the body's `sameAs` atoms can hold by identity."""
        graph, draft = self._graph, self._draft
        atoms, uses = [], []
        for node in graph.members(self._node, swrl("body")):
            if graph.values(node, swrl("builtin")):
                uses.append(self._use(node))
            else:
                atoms.append(self._atom(node))
        head = list(map(self._atom, graph.members(self._node, HEAD)))
        things = [atom for atom in atoms if atom.terms[2:] == (TYPE, owl("Thing"))]
        bound = variables_of(atom for atom in atoms if atom not in things)
        atoms = [atom for atom in atoms if atom not in things or atom.terms[1] not in bound]
        self._note_built_in_meanings(atoms)
        same = [atom for atom in atoms if atom.terms[2] == SAME_AS]
        if sum(map(_is_symmetric, atoms)) > _MOST_EQUALITIES:
            cause = f"a rule can hold at most {_MOST_EQUALITIES} sameAs and differentFrom atoms"
            raise InputError(cause, draft.owner.position)
        for choice in product((False, True), repeat=len(same)):
            identities = [atom for atom, is_chosen in zip(same, choice, strict=True) if is_chosen]
            stated = [atom for atom in atoms if atom not in identities]
            values, unequal = unify(atom.terms[1::2] for atom in identities)
            if unequal:
                continue
            stated = [atom.substitute(values) for atom in stated]
            unified = {values.get(term, term) for atom in identities for term in atom.terms[1::2]}
            # That everything is the same as itself is for the semantics to say.
            if set(filter(is_variable, unified)) <= set(variables_of(stated)):
                yield from self._rules([a.substitute(values) for a in head], stated, uses, values)

    def _note_built_in_meanings(self, atoms: Sequence[Atom]) -> None:
        for _, _, property_, value in (atom.terms for atom in atoms):
            name = value if property_ == TYPE else property_
            if name in _UNIVERSAL or name.startswith((f"<{XSD}", _BUILT_INS)):
                self._note(_ONLY_AS_STATED, name, self._node, swrl("body"))

    def _note(self, kind: Kind, term: Term, node: Term, place: Term) -> None:
        graph = self._graph
        graph.notices.note(kind, graph.names.term(term), partial(graph.position, node, place))

    def _rules(
        self, head: list[Atom], atoms: list[Atom], uses: Sequence[Use], values: dict[Term, Term]
    ) -> list[Rule]:
        draft = self._draft
        uses = [use.substitute(values) for use in uses]
        conditions = with_built_ins(Body(tuple(atoms)), uses, draft).conditions
        terms = (term for atom in head for term in atom.terms[1:])
        check_head(terms, Body(tuple(atoms), conditions), draft.owner.position)
        bodies = [Body()]
        for ways in map(self._ways, atoms):
            bodies = [body.joined(Body(way)) for body in bodies for way in ways]
        return draft.rules(head, (body.joined(Body((), conditions)) for body in bodies))

    def _ways(self, atom: Atom) -> list[tuple[Atom, ...]]:
        """Under any semantics, sameAs and differentFrom hold both ways, and AllDifferent counts."""
        _, one, property_, other = atom.terms
        ways = [(atom,), *[(self._draft.quad(other, property_, one),)] * _is_symmetric(atom)]
        if property_ != _DIFFERENT:
            return list(ways)
        group = self._draft.scopes.fresh()
        members = (self._listed.substitute({"?group": group, "?member": t}) for t in (one, other))
        known = (Atom(KNOWN, (term,)) for term in (one, other) if is_variable(term))
        return [*ways, (*members, *known, Atom(DISTINCT, (one, other)))]

    @cached_property
    def _listed(self) -> Atom:
        draft = self._draft
        lists = Path("|", [owl("members"), owl("distinctMembers")])
        path = Path("/", [lists, Path("*", [REST]), FIRST])
        steps = draft.closures.placeholder(draft.context, "?group", path, "?member")
        body = Body((draft.quad("?group", TYPE, owl("AllDifferent")), steps))
        return draft.define((draft.context, "?group", "?member"), [body])

    def _atom(self, node: Term) -> Atom:
        graph = self._graph
        for part, kind in (("builtin", "a built-in in a head"), ("dataRange", "a data range atom")):
            if graph.values(node, swrl(part)):
                raise graph.error(f"makes {kind}, which is not supported", node, swrl(part))
        first = self._argument(node, swrl("argument1"))
        if class_ := graph.value(node, swrl("classPredicate")):
            if not is_iri(class_):
                hint = "give the class a name, and make that equivalent to the expression"
                fault = "is a class expression, which is not supported"
                raise graph.error(fault, node, swrl("classPredicate"), hint)
            return self._draft.quad(first, TYPE, class_)
        second, types = self._argument(node, swrl("argument2")), graph.values(node, TYPE)
        if swrl("SameIndividualAtom") in types:
            return self._draft.quad(first, SAME_AS, second)
        if swrl("DifferentIndividualsAtom") in types:
            return self._draft.quad(first, _DIFFERENT, second)
        property_ = graph.required(node, swrl("propertyPredicate"))
        if is_blank(property_):
            property_, first, second = graph.required(property_, owl("inverseOf")), second, first
        if not is_iri(property_):
            raise graph.error("must be a property", node, swrl("propertyPredicate"))
        return self._draft.quad(first, property_, second)

    def _use(self, node: Term) -> Use:
        graph, place = self._graph, swrl("builtin")
        iri, position = graph.required(node, place), graph.position(node, place)
        local = iri[:-1].removeprefix(_BUILT_INS)
        name = f"swrlb:{local}" if iri.startswith(_BUILT_INS) else graph.names.term(iri)
        if local not in TESTS and local not in FUNCTIONS:
            hint = near_miss(name, [f"swrlb:{known}" for known in (*TESTS, *FUNCTIONS)])
            raise InputError(f"the built-in {name} is not supported", position, hint)
        members = graph.members(node, swrl("arguments"))
        terms = [self._argument(node, swrl("arguments"), member) for member in members]
        if local in TESTS:
            use = Use.of(name, TESTS[local], terms, None, position)
        else:
            use = Use.of(name, FUNCTIONS[local], terms[1:], terms[0] if terms else "", position)
        if local in _PLACES_OF_FLAGS:
            flags = use.inputs[_PLACES_OF_FLAGS[local] :] or (literal(""),)
            check_pattern(use.inputs[1], flags[0], position)
        return use

    def _argument(self, node: Term, place: Term, term: Term | None = None) -> Term:
        term = term or self._graph.required(node, place)
        # Protégé's variables are known by their namespace, and tools often leave them undeclared.
        if term in self._declared or term.startswith("<urn:swrl"):
            if self._declared and term not in self._declared:
                self._note(_TAKEN_FOR_VARIABLE, term, node, place)
            if term not in self._variables:
                name = "?" + re.sub(r".*[#/:]|\W", "", term)
                is_taken = name == "?" or name in self._variables.values()
                self._variables[term] = self._draft.scopes.fresh() if is_taken else name
            return self._variables[term]
        if is_blank(term):
            raise self._graph.error("holds a blank node that is no swrl:Variable", node, place)
        if is_iri(term) and self._looks_like_variable(term, node, place):
            self._note(_TAKEN_FOR_INDIVIDUAL, term, node, place)
        return term

    def _looks_like_variable(self, iri: Term, node: Term, place: Term) -> bool:
        """Tell whether it stands where only a literal can, or has the variables' own namespace."""
        graph = self._graph
        if place == swrl("argument2") and swrl("DatavaluedPropertyAtom") in graph.values(
            node, TYPE
        ):
            return True
        if place == swrl("arguments"):
            return graph.required(node, swrl("builtin")) not in _ON_INDIVIDUALS
        if graph.about(iri) or _namespace(iri) not in map(_namespace, self._declared):
            return False
        places = swrl("classPredicate"), swrl("propertyPredicate")
        named = (
            name for p in places for atom in graph.subjects(p) for name in graph.values(atom, p)
        )
        return _namespace(iri) not in map(_namespace, named)


def _namespace(iri: Term) -> str:
    return iri[: max(map(iri.rfind, "#/:"))]


def _is_symmetric(atom: Atom) -> bool:
    return atom.terms[2] in (SAME_AS, _DIFFERENT)
