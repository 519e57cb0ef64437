"""Warns of what a shapes graph asks for and does not get, where the rules can run without it."""

from __future__ import annotations

from functools import partial

from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.rule_graph import RuleGraph
from asp_quads.formats.shacl.vocabulary import DASH, SPIN, in_shacl, sh
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Program, rows_with, terms_at
from asp_quads.model.terms import RDFS, Term, is_iri

_DASH_PARAMETERS = frozenset(
    f"<{DASH}{name}>"
    for name in """closedByTypes coExistsWith hasValueIn hasValueWithClass indexed nonRecursive
    reifiableBy rootClass singleLine stem subSetOf symmetric uniqueValueForClass""".split()  # noqa: SIM905
)
_NODE_EXPRESSIONS = "<http://www.w3.org/ns/shacl-node-expr#"
_KINDS_OF_EXPRESSION = [sh(name) for name in ("filterShape", "path", "union", "intersection")]
"""In the order in which they are tried. Only the first two take sh:nodes."""
_OTHER_RULES = ("<http://www.w3.org/ns/shacl-rules#rules>", f"<{SPIN}constructor>")

_NOT_CHECKED = Kind(
    "constraint component is not supported, so every node passes it",
    "constraint components are not supported, so every node passes them",
    "write it as a sh:sparql constraint",
)
_NOT_DESCRIBED = Kind(
    "shape is not described, so every node conforms to it",
    "shapes are not described, so every node conforms to them",
    "give the file that describes it with --rules too",
)
_NOT_EVALUATED = Kind(
    "property is not supported in its node expression, and is ignored",
    "properties are not supported in their node expressions, and are ignored",
    "an expression has one operation; nest another in sh:nodes",
)
_NOT_RUN = Kind(
    "property gives rules of a kind that is not supported, and they are not run",
    "properties give rules of a kind that is not supported, and they are not run",
    "write them as the sh:rule of a shape",
)
_NO_ENTAILMENT = Kind(
    "entailment regime that sh:entailment asks for is not applied",
    "entailment regimes that sh:entailment asks for are not applied",
    "choose one with --semantics",
)
_NOT_TARGETED = Kind(
    "shape with rules is the value of sh:shape, which is not supported as a target",
    "shapes with rules are values of sh:shape, which is not supported as a target",
    "name the nodes with sh:targetNode",
)


def _note(graph: RuleGraph, kind: Kind, what: Term, subject: Term, predicate: Term) -> None:
    graph.notices.note(kind, graph.names.term(what), partial(graph.position, subject, predicate))


def note_unchecked_constraints(graph: RuleGraph, shape: Term) -> None:
    """DASH's components are built into some tools, so shapes use them with no declaration."""
    for predicate in graph.about(shape):
        if predicate in _DASH_PARAMETERS:
            _note(graph, _NOT_CHECKED, predicate, shape, predicate)


def note_if_undescribed(graph: RuleGraph, shape: Term, owner: Term, place: Term) -> None:
    if is_iri(shape) and not graph.about(shape):
        _note(graph, _NOT_DESCRIBED, shape, owner, place)


def note_unevaluated_parts(graph: RuleGraph, expression: Term) -> None:
    about = graph.about(expression)
    kinds = [kind for kind in _KINDS_OF_EXPRESSION if kind in about]
    ignored = kinds[1:]
    if kinds:
        ignored += [predicate for predicate in about if predicate.startswith(_NODE_EXPRESSIONS)]
    if sh("nodes") in about and set(kinds).isdisjoint(_KINDS_OF_EXPRESSION[:2]):
        ignored.append(sh("nodes"))
    for predicate in ignored:
        _note(graph, _NOT_EVALUATED, predicate, expression, predicate)


def note_other_rules(graph: RuleGraph) -> None:
    """These are the rule sets of SHACL 1.2, and SPIN's constructors and own rule properties."""
    above = f"<{RDFS}subPropertyOf>"
    own = [
        property_
        for property_ in graph.subjects(above)
        if not in_shacl(property_)
        if not {sh("rule"), f"<{SPIN}rule>"}.isdisjoint(graph.values(property_, above))
    ]
    for predicate in (*_OTHER_RULES, *own):
        for node in graph.subjects(predicate):
            _note(graph, _NOT_RUN, predicate, node, predicate)


def note_unmet_by(graph: RuleGraph, program: Program) -> None:
    """Note what only the data and the semantics can tell."""
    for node in () if program.semantics.regimes else graph.subjects(sh("entailment")):
        for regime in graph.values(node, sh("entailment")):
            if regime not in (sh("Rules"), "<http://www.w3.org/ns/entailment/Simple>"):
                _note(graph, _NO_ENTAILMENT, regime, node, sh("entailment"))
    place, shapes = sh("shape"), graph.subjects(sh("rule"))
    named = {shape for node in graph.subjects(place) for shape in graph.values(node, place)}
    for relation, rows, _ in program.facts if shapes else ():
        if relation == QUAD:
            named |= terms_at(rows_with(rows, 2, [place]), 3)
    for shape in shapes:
        if shape in named and place not in graph.values(shape, sh("targetSubjectsOf")):
            _note(graph, _NOT_TARGETED, shape, shape, sh("rule"))
