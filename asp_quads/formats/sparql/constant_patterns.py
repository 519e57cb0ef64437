"""Finds the faults of the regular expressions that are written out in a query or a rule."""

from __future__ import annotations

from asp_quads.formats.notices import Kind
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.trees import Call
from asp_quads.model.terms import XSD, is_literal, literal_parts

_PLACE_OF_FLAGS = {"REGEX": 2, "REPLACE": 3}


def constant_fault(call: Call) -> str:
    """Say why the call's pattern cannot be compiled, if it and its flags are constant strings."""
    if call.name not in _PLACE_OF_FLAGS:
        return ""
    texts = []
    for argument in (call.arguments[1], *call.arguments[_PLACE_OF_FLAGS[call.name] :]):
        if not (isinstance(argument, str) and is_literal(argument)):
            return ""
        text, datatype = literal_parts(argument)[:2]
        if datatype != XSD + "string":
            return ""
        texts.append(text)
    # The dialects take time to import, and most runs have no pattern.
    from asp_quads.formats.regex.dialects import read_pattern

    return read_pattern(*texts).fault


def note_constant_fault(call: Call, source: Source, offset: int) -> None:
    """Note a faulty pattern. Each fault is a kind of its own, so that each gets its line."""
    if fault := constant_fault(call):
        one, many = "expression has no value", "expressions have no value"
        kind = Kind(f"{one}, since {fault}", f"{many}, since {fault}", names_them=False)
        source.note(kind, f"{source.name} {offset}", offset)
