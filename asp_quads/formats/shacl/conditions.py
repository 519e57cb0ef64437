"""Whether a node conforms to a shape, by the constraint components of SHACL Core.

Each answer is built for the outcome that is wanted, so that a negation is used only where the
component needs one. What needs none can take part in a recursion like any pattern.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from asp_quads.formats.shacl import omissions
from asp_quads.formats.shacl.alternatives import ALWAYS, all_of, among, at_least, joined
from asp_quads.formats.shacl.node_expressions import NodeExpressions
from asp_quads.formats.shacl.paths import along, read_path
from asp_quads.formats.shacl.queries import Queries
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.targets import instance
from asp_quads.formats.shacl.value_tests import TESTED, value_test
from asp_quads.formats.shacl.vocabulary import THIS, in_shacl, sh
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.model.bodies import UNEQUAL, Body
from asp_quads.model.terms import XSD, Term, is_iri, is_literal, literal

Outcome = Callable[[bool], list[Body]]
"""Gives the bodies in which a constraint holds, or those in which it does not."""

_TRUE = literal("true", XSD + "boolean")
_COMPARED = {"lessThan": "<", "lessThanOrEquals": "<="}
_SAME_LANGUAGE = 'LANG({0}) != "" && LCASE(LANG({0})) = LCASE(LANG({1}))'
_NO_CONSTRAINT = frozenset(
    """path name description order group defaultValue message severity deactivated rule prefixes
    declare flags ignoredProperties qualifiedMinCount qualifiedMaxCount qualifiedValueShapesDisjoint
    target targetClass targetNode targetObjectsOf targetSubjectsOf optional labelTemplate
    resultAnnotation""".split()  # noqa: SIM905
)


class Conditions:
    def __init__(self, shapes: ShapesGraph, draft: Draft) -> None:
        self.shapes = shapes
        self.draft = draft
        self.expressions = NodeExpressions(shapes, draft, self.conforming)

    def conforming(self, shape: Term, node: Term, holds: bool = True) -> list[Body]:
        """The node is a variable that is bound around these bodies."""
        if self.shapes.is_deactivated(shape):
            return ALWAYS if holds else []
        with self.shapes.inside(shape, "shape", self.draft.owner.position):
            return self.every(list(_Shape(self, shape, node).constraints()), holds)

    def every(self, outcomes: Sequence[Outcome], holds: bool) -> list[Body]:
        parts = (outcome(holds) for outcome in outcomes)
        return all_of(self.draft, parts) if holds else [body for part in parts for body in part]


class _Shape:
    """One shape, for one focus node."""

    def __init__(self, conditions: Conditions, shape: Term, focus: Term) -> None:
        self._conditions = conditions
        self._shapes = shapes = conditions.shapes
        self._graph = shapes.graph
        self._draft = conditions.draft
        self._shape = shape
        self._focus = focus
        self._path = read_path(shapes, shape) if self._graph.values(shape, sh("path")) else None

    def constraints(self) -> Iterator[Outcome]:
        graph, shape = self._graph, self._shape
        omissions.note_unchecked_constraints(graph, shape)
        skipped = _NO_CONSTRAINT | self._shapes.parts_of_other_roles(shape)
        for predicate, values in graph.about(shape).items():
            name = in_shacl(predicate)
            if predicate in self._shapes.custom_parameters:
                fault = "belongs to a constraint component that is not core, and not supported"
                raise graph.error(fault, shape, predicate)
            for value in values if name and name not in skipped else ():
                yield from self._constraints(name, value)

    def _constraints(self, name: str, value: Term) -> Iterator[Outcome]:
        graph, draft, shape = self._graph, self._draft, self._shape
        if name in ("minCount", "maxCount"):
            yield self._count(name, value, lambda _: ALWAYS)
        elif name == "qualifiedValueShape":
            for bound in ("qualifiedMinCount", "qualifiedMaxCount"):
                for limit in graph.values(shape, sh(bound)):
                    yield self._count(bound, limit, partial(self._qualified, value))
        elif name == "hasValue":
            constant = self._shapes.constant(shape, sh(name), value)
            yield self._if(
                lambda: self._values(constant) if self._path else among(self._focus, [constant])
            )
        elif name in ("equals", "disjoint", *_COMPARED):
            if not is_iri(value):
                raise graph.error("must be the IRI of a property", shape, sh(name))
            yield self._unless(partial(self._clashing_pairs, name, value))
        elif name == "uniqueLang":
            if self._path and graph.is_true(shape, sh(name)):
                one, other = draft.scopes.fresh(), draft.scopes.fresh()
                tests = draft.test(UNEQUAL, one, other).joined(
                    draft.test(_SAME_LANGUAGE, one, other)
                )
                yield self._unless(
                    lambda: joined(draft, self._values(one), self._values(other), [tests])
                )
        elif name == "sparql":
            if not self._shapes.is_deactivated(value):
                select = Queries(self._shapes, draft).select
                yield self._unless(lambda: select(value, {THIS: self._focus}, self._focus, shape))
        elif self._path:
            node = draft.scopes.fresh()
            outcome = self._of_a_value(name, value, node)
            yield self._unless(lambda: joined(draft, self._values(node), outcome(False)))
        else:
            yield self._of_a_value(name, value, self._focus)

    def _of_a_value(self, name: str, value: Term, node: Term) -> Outcome:
        """For the components that ask the same of each value node."""
        graph, draft, shape, place = self._graph, self._draft, self._shape, sh(name)
        if name in TESTED:
            template, terms = value_test(self._shapes, shape, name, value)
            return lambda holds: [
                draft.test(template if holds else f"!COALESCE({template}, false)", node, *terms)
            ]
        if name == "class":
            class_ = self._shapes.constant(shape, place, value)
            return self._if(lambda: [instance(self._shapes, draft, node, class_)])
        if name == "in":
            members = graph.members(shape, place, value)
            return self._if(
                lambda: among(node, [self._shapes.constant(shape, place, m) for m in members])
            )
        if name == "closed":
            return self._unless(lambda: self._strays(node) if graph.is_true(shape, place) else [])
        if name == "expression":
            return self._if(partial(self._only_true, value, node))
        if name in ("node", "property", "not"):
            outcome = self._inner(place, value, node)
            return (lambda holds: outcome(not holds)) if name == "not" else outcome
        if name in ("and", "or", "xone"):
            outcomes = [self._inner(place, one, node) for one in graph.members(shape, place, value)]
            return self._combined(name, outcomes)
        raise graph.error("is not supported in a condition", shape, place)

    def _inner(self, place: Term, shape: Term, node: Term) -> Outcome:
        if is_literal(shape):
            raise self._graph.error("must be a shape", self._shape, place)
        omissions.note_if_undescribed(self._graph, shape, self._shape, place)
        return partial(self._conditions.conforming, shape, node)

    def _combined(self, name: str, outcomes: Sequence[Outcome]) -> Outcome:
        every = self._conditions.every
        if name == "and":
            return partial(every, outcomes)
        opposites = list(map(_opposite, outcomes))
        if name == "or":
            return _opposite(partial(every, opposites))
        choices = [[one, *opposites[:n], *opposites[n + 1 :]] for n, one in enumerate(outcomes)]
        return self._if(lambda: [body for choice in choices for body in every(choice, True)])

    def _if(self, bodies: Callable[[], list[Body]]) -> Outcome:
        return lambda holds: bodies() if holds else self._draft.none_of(bodies())

    def _unless(self, bodies: Callable[[], list[Body]]) -> Outcome:
        return _opposite(self._if(bodies))

    def _values(self, end: Term) -> list[Body]:
        assert self._path
        return [Body(along(self._draft, self._focus, self._path, end))]

    def _count(self, name: str, limit: Term, test: Callable[[Term], list[Body]]) -> Outcome:
        is_most = "max" in name.lower()
        least = int(self._shapes.number(self._shape, sh(name), limit)) + is_most

        def enough() -> list[Body]:
            if not self._path:
                return ALWAYS if least <= 0 else test(self._focus) if least == 1 else []
            return at_least(
                self._draft,
                least,
                self._focus,
                lambda v: joined(self._draft, self._values(v), test(v)),
            )

        return self._unless(enough) if is_most else self._if(enough)

    def _qualified(self, wanted: Term, node: Term) -> list[Body]:
        graph, place = self._graph, sh("qualifiedValueShape")
        siblings: dict[Term, None] = {}
        if graph.is_true(self._shape, sh("qualifiedValueShapesDisjoint")):
            for parent in graph.subjects(sh("property")):
                if self._shape in (properties := graph.values(parent, sh("property"))):
                    siblings |= {one: None for p in properties for one in graph.values(p, place)}
        others = [_opposite(self._inner(place, one, node)) for one in siblings if one != wanted]
        return self._conditions.every([self._inner(place, wanted, node), *others], True)

    def _clashing_pairs(self, name: str, property_: Term) -> list[Body]:
        draft, focus = self._draft, self._focus
        own = draft.scopes.fresh() if self._path else focus
        values = self._values(own) if self._path else ALWAYS
        other = draft.scopes.fresh()
        shared, others = ([Body((draft.quad(focus, property_, end),))] for end in (own, other))
        if name == "disjoint":
            return joined(draft, values, shared)
        if name in _COMPARED:
            test = draft.test(f"!COALESCE({{0}} {_COMPARED[name]} {{1}}, false)", own, other)
            return joined(draft, values, others, [test])
        is_extra = (
            draft.none_of(self._values(other))
            if self._path
            else [draft.test(UNEQUAL, focus, other)]
        )
        return joined(draft, values, draft.none_of(shared)) + joined(draft, others, is_extra)

    def _strays(self, node: Term) -> list[Body]:
        """The triples that a closed shape does not allow."""
        graph, draft, shape = self._graph, self._draft, self._shape
        properties = graph.values(shape, sh("property"))
        allowed = [path for one in properties for path in graph.values(one, sh("path"))]
        for head in graph.values(shape, sh("ignoredProperties")):
            allowed += graph.members(shape, sh("ignoredProperties"), head)
        allowed = list(filter(is_iri, allowed))
        verb, fields = draft.scopes.fresh(), (f"{{{n + 1}}}" for n in range(len(allowed)))
        test = draft.test(f"{{0}} NOT IN ({', '.join(fields)})", verb, *allowed)
        return [Body((draft.quad(node, verb, draft.scopes.fresh()),)).joined(test)]

    def _only_true(self, expression: Term, node: Term) -> list[Body]:
        draft, nodes = self._draft, self._conditions.expressions.in_variable
        (some, one), (others, other) = nodes(expression, node), nodes(expression, node)
        is_other = joined(draft, others, [draft.test(UNEQUAL, other, _TRUE)])
        return joined(draft, some, among(one, [_TRUE]), draft.none_of(is_other))


def _opposite(outcome: Outcome) -> Outcome:
    return lambda holds: outcome(not holds)
