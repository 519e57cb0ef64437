"""Node expressions: each gives a set of nodes for a focus node."""

from __future__ import annotations

from collections.abc import Callable

from asp_quads.errors import InputError
from asp_quads.formats.rdf.rule_graph import FIRST, NIL
from asp_quads.formats.shacl import omissions
from asp_quads.formats.shacl.alternatives import ALWAYS, among, joined
from asp_quads.formats.shacl.paths import along, read_path
from asp_quads.formats.shacl.queries import Queries
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.vocabulary import in_shacl, sh
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.scopes import per_match
from asp_quads.model.bodies import Bind, Body
from asp_quads.model.terms import RDFS, TYPE, Term, is_blank, is_variable

Nodes = tuple[list[Body], Term]
"""The term is one of the nodes wherever one of the bodies matches."""

_KNOWN = ("path", "nodes", "filterShape", "union", "intersection", "message", "description", "name")


class NodeExpressions:
    def __init__(
        self, shapes: ShapesGraph, draft: Draft, conforming: Callable[[Term, Term], list[Body]]
    ) -> None:
        self._shapes = shapes
        self._graph = shapes.graph
        self._draft = draft
        self._conforming = conforming

    def nodes(self, node: Term, this: Term) -> Nodes:
        if not is_blank(node):
            return ALWAYS, this if node == sh("this") else node
        with self._shapes.inside(node, "node expression", self._draft.owner.position):
            return self._compound(node, this)

    def in_variable(self, node: Term, this: Term) -> Nodes:
        bodies, term = self.nodes(node, this)
        if is_variable(term):
            return bodies, term
        return among(variable := self._draft.scopes.fresh(), [term]), variable

    def _compound(self, node: Term, this: Term) -> Nodes:
        graph, draft, about = self._graph, self._draft, self._graph.about(node)
        for predicate in about:
            if in_shacl(predicate) not in ("", *_KNOWN):
                raise graph.error("is not supported in a node expression", node, predicate)
        omissions.note_unevaluated_parts(graph, node)
        if sh("filterShape") in about or sh("path") in about:
            bodies, start = self.in_variable(graph.value(node, sh("nodes")) or sh("this"), this)
            if shape := graph.value(node, sh("filterShape")):
                omissions.note_if_undescribed(graph, shape, node, sh("filterShape"))
                return joined(draft, bodies, self._conforming(shape, start)), start
            steps = along(draft, start, read_path(self._shapes, node), end := draft.scopes.fresh())
            return joined(draft, bodies, [Body(steps)]), end
        for kind in ("union", "intersection"):
            if sh(kind) in about:
                result = draft.scopes.fresh()
                parts = [self._into(one, this, result) for one in graph.members(node, sh(kind))]
                is_union = kind == "union" or not parts
                return [b for p in parts for b in p] if is_union else joined(draft, *parts), result
        return self._call(node, this)

    def _into(self, node: Term, this: Term, variable: Term) -> list[Body]:
        """The bodies, with the nodes in this new variable."""
        bodies, term = self.nodes(node, this)
        if not is_variable(term):
            return among(variable, [term])
        if term == this:
            copy = Body((), (Bind(self._draft.expression("{0}", this), variable),))
            return [body.joined(copy) for body in bodies]
        return [body.substitute({term: variable}) for body in bodies]

    def _call(self, node: Term, this: Term) -> Nodes:
        graph, draft = self._graph, self._draft
        calls = [
            predicate
            for predicate, (value, *_) in graph.about(node).items()
            if value == NIL or graph.values(value, FIRST)
            if predicate not in (TYPE, f"<{RDFS}comment>")
        ]
        if len(calls) != 1:
            place = next(iter(graph.about(node)), sh("object"))
            hint = "to invent a node, use a SPARQL rule with a blank node in its template"
            raise InputError(
                "this is not a well-formed node expression",
                graph.position(node, place) if graph.about(node) else draft.owner.position,
                hint,
            )
        function, queries, result = calls[0], Queries(self._shapes, draft), draft.scopes.fresh()
        if function not in self._shapes.functions:
            hint = "give the file that declares it with --rules too"
            raise graph.error("is not a function that the shapes declare", node, function, hint)
        members, parameters = graph.members(node, function), queries.parameters(function)
        calls_by_arguments: list[tuple[list[Body], list[Term | None]]] = [(ALWAYS, [])]
        for index, member in enumerate(members):
            bodies, term = self.in_variable(member, this)
            if any(term in arguments for _, arguments in calls_by_arguments):
                bodies = self._into(member, this, term := draft.scopes.fresh())
            ways: list[tuple[list[Body], Term | None]] = [(bodies, term)]
            if index < len(parameters) and parameters[index].is_optional and is_blank(member):
                ways.append((draft.none_of(self.nodes(member, this)[0]), None))
            calls_by_arguments = [
                (joined(draft, before, more), [*arguments, argument])
                for before, arguments in calls_by_arguments
                for more, argument in ways
            ]
        found, position = [], graph.position(node, function)
        for before, arguments in calls_by_arguments:
            results = queries.results(function, arguments, result, position)
            called = joined(draft, before, [per_match(body, [this]) for body in results])
            has_value = draft.test("BOUND({0})", result)
            found += [body.joined(has_value) for body in called if result in body.bound]
        return found, result
