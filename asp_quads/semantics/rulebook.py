"""Reads `encodings/semantics/` into the rule model.

The local rules are then rules like any other: they are joined from new facts, pruned, counted by
the classifier and named in proofs. The files are plain ASP, one flat atom after another.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from asp_quads.encoding_files import read_encoding
from asp_quads.errors import Position
from asp_quads.model.rules import DISTINCT, Atom, Body, Lookup, Rule
from asp_quads.model.terms import STANDARD_PREFIXES, Row, Term, literal

FILES = ("axioms", "rdfs", "equality", "lists", "properties", "classes", "schema", "datatypes")
INCLUDES = {
    "rdf": ("rdf",),
    "rdfs": ("rdfs", "rdf"),
    "owl-horst": ("owl-horst", "rdfs", "rdf"),
    "owl-rl": ("owl-rl",),
}
LOOKUPS = ("value", "kind", "admits", "excludes", "disjoint", "exceeds")
CONTEXT = "#context"

_STATEMENT = re.compile(r"^%=(.*)|^%.*|^([a-z][^.]*)\.", re.MULTILINE)
_LITERAL = re.compile(r"(\w+)\(([^)]*)\)|(\w+) != (\w+)")


@cache
def rules_of(regime: str) -> tuple[Rule, ...]:
    """The rules of a regime. Each has the variable ?C for its context."""
    return tuple(rule for file in FILES for rule in _read(file, regime))


@cache
def implicit_rules_of(regime: str) -> tuple[Rule, ...]:
    return tuple(_read("implicit", regime))


def _read(file: str, regime: str) -> Iterator[Rule]:
    text = read_encoding(f"semantics/{file}")
    facts: dict[str, list[Row]] = defaultdict(list)
    rules = []
    name, ignores = "", frozenset[str]()
    for match in _STATEMENT.finditer(text):
        if match[1]:
            tags = [tag.partition(":") for tag in match[1].split()]
            name = next((value for key, _, value in tags if key in INCLUDES[regime]), "")
            ignores = frozenset(value for key, _, value in tags if key == "ignores")
        elif match[2] and name:
            head, *body = map(_atom, _LITERAL.findall(match[2]))
            if body:
                position = Position(f"semantics/{file}.lp", text.count("\n", 0, match.start()) + 1)
                rules.append((head, body, name, position, ignores))
            else:
                facts[head.relation].append(head.terms)
    for head, body, name, position, ignores in rules:
        for conclusion, *premises in _unfolded([head, *body], facts):
            lookups = [
                Lookup(a.relation[1:], *a.terms) for a in premises if a.relation[1:] in LOOKUPS
            ]
            atoms = tuple(atom for atom in premises if atom.relation[1:] not in LOOKUPS)
            heads = () if conclusion.relation == "#clash" else (conclusion,)
            yield Rule(heads, (Body(atoms, tuple(lookups)),), name, position, True, ignores)


def _unfolded(atoms: list[Atom], facts: dict[str, list[Row]]) -> list[list[Atom]]:
    """A rule that reads the facts of its file stands for one rule a fact."""
    listed = next((atom for atom in atoms if atom.relation in facts), None)
    if listed is None:
        return [atoms]
    rows = (dict(zip(listed.terms, row, strict=True)) for row in facts[listed.relation])
    return [[atom.substitute(values) for atom in atoms if atom != listed] for values in rows]


def _atom(found: tuple[str, ...]) -> Atom:
    name, arguments, left, right = found
    if name:
        return Atom("#" + name, tuple(_term(text.strip()) for text in arguments.split(",")))
    return Atom(DISTINCT, (_term(left), _term(right)))


def _term(text: str) -> Term:
    if not text.startswith('"'):
        return "?" + text
    prefix, colon, name = text[1:-1].partition(":")
    return f"<{STANDARD_PREFIXES[prefix]}{name}>" if colon else literal(prefix)
