"""Reads the rules of each shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from asp_quads.errors import InputError
from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.rule_graph import FIRST, RuleGraph
from asp_quads.formats.shacl import omissions
from asp_quads.formats.shacl.alternatives import all_of, joined
from asp_quads.formats.shacl.conditions import Conditions
from asp_quads.formats.shacl.queries import Queries
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.targets import focus, instance_rules, targets
from asp_quads.formats.shacl.vocabulary import THIS, in_shacl, sh
from asp_quads.formats.sparql.construct import legal_rules
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import ON_TERMS, Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import TYPE, Term, is_blank, is_literal

RULE = sh("rule")

_PARTS = sh("subject"), sh("predicate"), sh("object")
_CONSTRUCT, _CONDITION = sh("construct"), sh("condition")
_KNOWN = {*_PARTS, _CONSTRUCT, _CONDITION}.union(
    map(sh, ("order", "deactivated", "prefixes", "name", "description", "message"))
)
_OF_LATER_RULES = sh("layer"), sh("runOnce")
"""The properties that SHACL 1.2 adds to a rule."""
_NO_TARGET = Kind(
    "shape has rules but no target, so they never apply",
    "shapes have rules but no target, so they never apply",
)
_NO_SHAPE = Kind(
    "SHACL rule belongs to no shape, so it never applies",
    "SHACL rules belong to no shape, so they never apply",
    "link it from a shape with sh:rule",
    names_them=False,
)


def read_rules(graph: RuleGraph, scopes: Sequence[Term]) -> list[Rule]:
    shapes, owners = ShapesGraph(graph), graph.subjects(RULE)
    _check_what_else_infers(
        shapes, {rule for shape in owners for rule in graph.values(shape, RULE)}
    )
    found: list[Rule] = []
    for shape in (shape for shape in owners if not shapes.is_deactivated(shape)):
        for nodes in _alike(shapes, shape):
            found += _read(shapes, shape, nodes, scopes)
    for scope in scopes if shapes.tested_classes and found else ():
        owner = Rule((), (), "instances", found[0].position, scope=scope, order=(0, 0))
        found += instance_rules(shapes, Draft(owner, ON_TERMS))
    return found


def _check_what_else_infers(shapes: ShapesGraph, attached: set[Term]) -> None:
    graph = shapes.graph
    omissions.note_other_rules(graph)
    for node in graph.subjects(sh("values")):
        if not shapes.is_deactivated(node):
            hint = "write a sh:TripleRule with the expression as its sh:object"
            raise graph.error("is not supported", node, sh("values"), hint)
    for place in (_CONSTRUCT, sh("subject")):
        for node in graph.subjects(place):
            if node not in attached and not shapes.is_deactivated(node):
                graph.notices.note(_NO_SHAPE, node, partial(graph.position, node, place))


def _alike(shapes: ShapesGraph, shape: Term) -> Iterator[list[Term]]:
    """The rules of the shape. Triple rules that differ only in their constants come together."""
    graph, groups = shapes.graph, defaultdict(list)
    for node in graph.values(shape, RULE):
        about = graph.about(node)
        is_plain = len(about) == len(_PARTS) + (TYPE in about) and all(
            len(values := about.get(part, ())) == 1 and not is_blank(values[0]) for part in _PARTS
        )
        if is_plain or not shapes.is_deactivated(node):
            groups[None if is_plain else node].append(node)
    return iter(groups.values())


def _read(
    shapes: ShapesGraph, shape: Term, nodes: list[Term], scopes: Sequence[Term]
) -> list[Rule]:
    graph, node = shapes.graph, nodes[0]
    about = graph.about(node)
    position = graph.position(
        *((node, _CONSTRUCT if _CONSTRUCT in about else _PARTS[1]) if about else (shape, RULE))
    )
    name = graph.label(node) or graph.name(shape) or graph.name(node) or graph.label(shape)
    try:
        _check_kind(graph, shape, node)
        order = shapes.order(shape), shapes.order(node)
        owners = (
            Rule((), (), name or str(position), position, scope=s, order=order) for s in scopes
        )
        return [r for owner in owners for r in _rules(shapes, shape, nodes, Draft(owner, ON_TERMS))]
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{error.cause}, in the rule {name}", error.position, error.hint) from None


def _check_kind(graph: RuleGraph, shape: Term, node: Term) -> None:
    about = graph.about(node)
    if sh("JSRule") in about.get(TYPE, ()) or sh("jsFunctionName") in about:
        cause = "JavaScript rules (sh:JSRule) are not supported"
        raise InputError(cause, graph.position(node, sh("jsFunctionName")))
    for predicate in about:
        # A shape can be its own rule, and then has a shape's properties too.
        is_of_shape = node == shape and predicate not in _OF_LATER_RULES
        if predicate not in _KNOWN and in_shacl(predicate) and not is_of_shape:
            raise graph.error("is not supported in a rule", node, predicate)
    if (_CONSTRUCT in about) == any(part in about for part in _PARTS):
        kinds = "".join(f" but {graph.names.term(kind)}" for kind in about.get(TYPE, ())[:1])
        fault = f"is neither a triple rule nor a SPARQL rule{kinds}"
        raise graph.error(
            fault, shape, RULE, "it needs sh:construct, or sh:subject, sh:predicate and sh:object"
        )


def _rules(shapes: ShapesGraph, shape: Term, nodes: list[Term], draft: Draft) -> list[Rule]:
    graph, node, conditions = shapes.graph, nodes[0], Conditions(shapes, draft)
    found = targets(shapes, draft, shape)
    if not found:
        graph.notices.note(_NO_TARGET, draft.owner.name, lambda: draft.owner.position)
        return []
    head: list[Atom] = []
    if graph.values(node, _CONSTRUCT):
        head, bodies = Queries(shapes, draft).construct(node, focus(draft, found))
        draft.invent_for_each_match(bodies)
    else:
        is_pattern = len(found) == 1 and len(found[0].atoms) == 1 and not found[0].conditions
        bodies = found if is_pattern else [Body((focus(draft, found),))]
        for one in nodes:
            parts = [conditions.expressions.nodes(graph.required(one, p), THIS) for p in _PARTS]
            head.append(draft.quad(*(term for _, term in parts)))
        bodies = joined(draft, bodies, *(alternatives for alternatives, _ in parts))
    tests = [conditions.conforming(one, THIS) for one in _conditions(graph, node)]
    return legal_rules(draft, head, joined(draft, bodies, all_of(draft, tests)), graph.notices)


def _conditions(graph: RuleGraph, rule: Term) -> Iterator[Term]:
    for shape in graph.values(rule, _CONDITION):
        if is_literal(shape) or not (is_blank(shape) or graph.about(shape)):
            hint = "give the file that describes it with --rules too"
            raise graph.error(
                f"names {graph.names.term(shape)}, which is no shape", rule, _CONDITION, hint
            )
        # pySHACL also takes a list of shapes.
        is_list = bool(graph.values(shape, FIRST))
        for one in graph.members(rule, _CONDITION, shape) if is_list else [shape]:
            omissions.note_if_undescribed(graph, one, rule, _CONDITION)
            yield one
