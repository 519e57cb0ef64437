"""The focus nodes of a shape, and the instances of classes."""

from __future__ import annotations

from functools import cache

from asp_quads.formats.rdf.rule_graph import SUBCLASS
from asp_quads.formats.shacl.alternatives import among, joined
from asp_quads.formats.shacl.queries import Queries
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.vocabulary import THIS, in_shacl, sh
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.trees import Path
from asp_quads.model.atoms import DEFINED, FOCUS, INSTANCE, Atom
from asp_quads.model.bodies import Body
from asp_quads.model.definitions import defined_name
from asp_quads.model.rules import Rule
from asp_quads.model.terms import TYPE, Term

_CORE = ("targetClass", "targetSubjectsOf", "targetObjectsOf", "targetNode")


def _instance(context: Term, node: Term, class_: Term) -> Atom:
    return Atom(_relation(context), (context, node, class_))


@cache
def _relation(context: Term) -> str:
    """Each reading has its own, or a graph variable would find the default graph in it."""
    return INSTANCE + defined_name(context).removeprefix(DEFINED) + FOCUS


def instance(shapes: ShapesGraph, draft: Draft, node: Term, class_: Term) -> Body:
    shapes.tested_classes[class_] = None
    return Body((_instance(draft.context, node, class_),))


def instance_rules(shapes: ShapesGraph, draft: Draft) -> list[Rule]:
    """One definition serves all the rules: `?node rdf:type/rdfs:subClassOf* ?class`."""
    above = draft.closures.placeholder(draft.context, "?type", Path("*", [SUBCLASS]), "?class")
    typed = Body((draft.quad("?node", TYPE, "?type"), above))
    head = _instance(draft.context, "?node", "?class")
    return draft.rules([head], map(typed.joined, among("?class", shapes.tested_classes)))


def targets(shapes: ShapesGraph, draft: Draft, shape: Term) -> list[Body]:
    """Each binds ?this."""
    graph = shapes.graph
    for predicate in graph.about(shape):
        if (name := in_shacl(predicate)).startswith("target") and name not in (*_CORE, "target"):
            raise graph.error("is not supported", shape, predicate)
    classes, subjects, objects, nodes = (
        [shapes.constant(shape, place, value) for value in graph.values(shape, place)]
        for place in map(sh, _CORE)
    )
    if shape in shapes.classes:
        classes.append(shapes.constant(shape, sh("rule"), shape))
    return [
        *(instance(shapes, draft, THIS, class_) for class_ in dict.fromkeys(classes)),
        *(Body((draft.quad(THIS, verb, draft.scopes.fresh()),)) for verb in subjects),
        *(Body((draft.quad(draft.scopes.fresh(), verb, THIS),)) for verb in objects),
        *among(THIS, nodes),
        *(
            b
            for one in graph.values(shape, sh("target"))
            for b in _in_sparql(shapes, draft, shape, one)
        ),
    ]


def focus(draft: Draft, found: list[Body]) -> Atom:
    """One atom that holds each focus node once."""
    first = found[0]
    if len(found) == 1 and not first.conditions and first.atoms[0].relation.startswith(INSTANCE):
        return first.atoms[0]
    return draft.define((draft.context, THIS), found, FOCUS)


def _in_sparql(shapes: ShapesGraph, draft: Draft, shape: Term, target: Term) -> list[Body]:
    graph, queries = shapes.graph, Queries(shapes, draft)
    holders = [target, *graph.values(target, TYPE)]
    holder = next((node for node in holders if graph.values(node, sh("select"))), None)
    if holder is None:
        kind = " ".join(map(graph.names.term, holders[1:])) or "this target"
        raise graph.error(f"is supported only with SPARQL, which {kind} lacks", shape, sh("target"))
    given, tables = {}, []
    for path, variable, is_optional in queries.parameters(holder):
        if values := [shapes.constant(target, path, v) for v in graph.values(target, path)]:
            given[variable] = draft.scopes.fresh()
            tables.append(among(given[variable], values))
        elif not is_optional:
            raise graph.error("is missing", target, path)
    found = joined(draft, *tables, queries.select(holder, given, THIS))
    # A solution that leaves ?this unbound names no focus node.
    is_bound = draft.test("BOUND({0})", THIS)
    return [b.joined(is_bound) if THIS in b.uncertain else b for b in found if THIS in b.bound]
