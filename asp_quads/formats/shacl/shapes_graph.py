"""What all parts of a rule look up in the shapes graph, worked out once."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from functools import cached_property

from asp_quads.errors import InputError, Position
from asp_quads.formats.rdf.rule_graph import RuleGraph
from asp_quads.formats.shacl.vocabulary import DASH, SPIN, in_shacl, sh
from asp_quads.model import graphs
from asp_quads.model.terms import OWL, RDFS, STANDARD_PREFIXES, Term, is_blank

_MOST_NESTED = 40
_IMPORTS = f"<{OWL}imports>"
_KINDS_OF_CLASS = (
    f"<{RDFS}Class>",
    f"<{OWL}Class>",
    sh("ShapeClass"),
    f"<{DASH}ShapeClass>",
)
_PARTS_BY_ROLE = {
    "sparql": ("select",),
    "target": ("select", "ask"),
    "rule": ("construct", "subject", "predicate", "object", "condition"),
}
"""For each property, those that describe its value."""


class ShapesGraph:
    def __init__(self, graph: RuleGraph) -> None:
        self.graph = graph
        self.tested_classes: dict[Term, None] = {}
        """Those whose instances a target or an sh:class has asked for."""
        self._open: list[Term] = []

    @cached_property
    def classes(self) -> set[Term]:
        return set(self.graph.instances(*_KINDS_OF_CLASS))

    @cached_property
    def functions(self) -> list[Term]:
        kinds = map(sh, ("Function", "SPARQLFunction", "JSFunction"))
        return list(self.graph.instances(*kinds))

    @cached_property
    def property_functions(self) -> set[Term]:
        kinds = f"<{SPIN}MagicProperty>", f"<{DASH}MultiFunction>", f"<{DASH}SPARQLMultiFunction>"
        return set(self.graph.instances(*kinds))

    def parts_of_other_roles(self, shape: Term) -> set[str]:
        """Return the properties that a shape has as a constraint, a target or a rule."""
        return {part for role in self._roles.get(shape, ()) for part in _PARTS_BY_ROLE[role]}

    @cached_property
    def _roles(self) -> dict[Term, list[str]]:
        found: dict[Term, list[str]] = {}
        for role in _PARTS_BY_ROLE:
            for owner in self.graph.subjects(sh(role)):
                for node in self.graph.values(owner, sh(role)):
                    found.setdefault(node, []).append(role)
        return found

    @cached_property
    def custom_parameters(self) -> set[Term]:
        """The properties by which a shape would use a constraint component that is not core."""
        graph = self.graph
        return {
            path
            for component in graph.instances(sh("ConstraintComponent"))
            for parameter in graph.values(component, sh("parameter"))
            for path in graph.values(parameter, sh("path"))
            if not in_shacl(path)
        }

    def is_deactivated(self, node: Term) -> bool:
        return self.graph.is_true(node, sh("deactivated"))

    def number(self, node: Term, predicate: Term, value: Term | None = None) -> Decimal:
        try:
            number = Decimal(self.graph.text(node, predicate, value))
        except InvalidOperation:
            number = Decimal("NaN")
        if not number.is_finite() or abs(number.adjusted()) > 100:
            raise self.graph.error("must be a number", node, predicate)
        return number

    def order(self, node: Term) -> float:
        return float(self.number(node, sh("order"))) if self.graph.values(node, sh("order")) else 0

    def constant(self, node: Term, predicate: Term, value: Term) -> Term:
        if is_blank(value):
            hint = "a blank node of the shapes is no node of the data; give it an IRI"
            raise self.graph.error("is not supported with a blank node", node, predicate, hint)
        return value

    def prefixes(self, node: Term) -> dict[str, str]:
        """Those of sh:prefixes. Other processors also know those of the file, so we do too."""
        graph, declared = self.graph, dict[str, str]()
        for holder in sorted(graphs.reachable(self._imports, graph.values(node, sh("prefixes")))):
            for declaration in graph.values(holder, sh("declare")):
                name, namespace = (graph.text(declaration, sh(p)) for p in ("prefix", "namespace"))
                if declared.setdefault(name, namespace) != namespace:
                    raise graph.error(
                        f"gives {name}: a second namespace", declaration, sh("prefix")
                    )
        return STANDARD_PREFIXES | graph.prefixes | declared

    @cached_property
    def _imports(self) -> dict[Term, list[Term]]:
        graph = self.graph
        return {one: [*graph.values(one, _IMPORTS)] for one in graph.subjects(_IMPORTS)}

    @contextmanager
    def inside(self, node: Term, kind: str, position: Position) -> Iterator[None]:
        """Shapes, paths, expressions and functions are written out, so none may hold itself."""
        if node in self._open:
            name = self.graph.name(node)
            raise InputError(
                f"a recursive {kind} is not supported{': ' * bool(name)}{name}", position
            )
        if len(self._open) >= _MOST_NESTED:
            raise InputError(f"nesting is deeper than the limit of {_MOST_NESTED} levels", position)
        self._open.append(node)
        yield
        self._open.pop()
