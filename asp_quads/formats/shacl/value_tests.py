"""The constraint components that one SPARQL expression on the value node decides."""

from __future__ import annotations

from asp_quads.errors import InputError
from asp_quads.formats.regex.dialects import read_pattern
from asp_quads.formats.shacl.shapes_graph import ShapesGraph
from asp_quads.formats.shacl.vocabulary import in_shacl, sh
from asp_quads.formats.sparql.expressions import OWN_FUNCTION
from asp_quads.model.terms import Term, literal, number

_TEMPLATES = {
    "datatype": f"DATATYPE({{0}}) = {{1}} && {OWN_FUNCTION}wellFormed>({{0}})",
    "minExclusive": "{0} > {1}",
    "minInclusive": "{0} >= {1}",
    "maxExclusive": "{0} < {1}",
    "maxInclusive": "{0} <= {1}",
    "minLength": "STRLEN(STR({0})) >= {1}",
    "maxLength": "STRLEN(STR({0})) <= {1}",
}
_KINDS = {"IRI": "isIRI({0})", "BlankNode": "isBlank({0})", "Literal": "isLiteral({0})"}

TESTED = (*_TEMPLATES, "nodeKind", "pattern", "languageIn")


def value_test(shapes: ShapesGraph, shape: Term, name: str, value: Term) -> tuple[str, list[Term]]:
    """A template with `{0}` for the node, and the terms for its other fields."""
    graph, place = shapes.graph, sh(name)
    if name == "nodeKind":
        kinds = in_shacl(value).split("Or")
        if not _KINDS.keys() >= set(kinds):
            raise graph.error("is none of SHACL's six kinds of node", shape, place)
        return " || ".join(map(_KINDS.__getitem__, kinds)), []
    if name == "pattern":
        flags = graph.text(shape, sh("flags")) if graph.values(shape, sh("flags")) else ""
        pattern = graph.text(shape, place, value)
        if fault := read_pattern(pattern, flags).fault:
            raise InputError(fault, graph.position(shape, place))
        return "REGEX(STR({0}), {1}, {2})", [literal(pattern), literal(flags)]
    if name == "languageIn":
        ranges = [literal(graph.text(shape, place, m)) for m in graph.members(shape, place, value)]
        tests = (f"LANGMATCHES(LANG({{0}}), {{{n + 1}}})" for n in range(len(ranges)))
        return " || ".join(tests) or "false", ranges
    if name.endswith("Length"):
        value = number(str(int(shapes.number(shape, place, value))))
    return _TEMPLATES[name], [shapes.constant(shape, place, value)]
