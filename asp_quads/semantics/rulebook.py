"""Reads `encodings/semantics/` into the rule model.

The local rules are then rules like any other: they are joined from new facts, pruned, counted by
the classifier and named in proofs. The files are plain ASP, one flat atom after another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from asp_quads.asp.encoding_files import read_encoding
from asp_quads.asp.syntax import NOT, UNEQUAL, FlatAtom, Variable, parse_rules
from asp_quads.errors import Position
from asp_quads.model.atoms import DECLARED_EVERYWHERE, DECLARED_HERE, DISTINCT, NOT_IN, Atom
from asp_quads.model.bodies import Body, Lookup
from asp_quads.model.rules import Rule
from asp_quads.model.semantics import HORN
from asp_quads.model.terms import STANDARD_PREFIXES, Row, Term, literal

FILES = (
    *("axioms", "rdfs", "equality", "lists", "properties", "classes", "schema", "datatypes"),
    *("existentials", "individuals"),
)
INCLUDES = {
    "simple": ("simple",),
    "rdf": ("rdf",),
    "rdfs": ("rdfs", "rdf"),
    "owl-horst": ("owl-horst", "rdfs", "rdf"),
    "owl-rl": ("owl-rl",),
    "owl-horn": ("owl-horn", "owl-rl"),
}
LOOKUPS = (
    *("value", "count", "role", "kind", "admits", "excludes"),
    *("disjoint", "exceeds", "overlap", "with", "inside"),
)

_INVENTED = "#invented"


class _Section(NamedTuple):
    """The rules under one `%=` line."""

    first_line: int
    name: str
    ignores: frozenset[str]
    is_redundant: bool
    text: str


@cache
def rules_of(regime: str) -> tuple[Rule, ...]:
    """The rules of a regime. Each has the variable ?C for its context."""
    return tuple(rule for file in FILES for rule in _read(file, regime))


@cache
def redundant_ids(regime: str) -> frozenset[str]:
    """Of the rules that conclude nothing which the others do not."""
    sections = (section for file in FILES for section in _sections(file, regime))
    return frozenset(section.name for section in sections if section.is_redundant)


@cache
def schema_rules_of(regime: str) -> tuple[Rule, ...]:
    """Those that put the triples of `--schema` into each context."""
    return tuple(_read("common", regime))


@cache
def implicit_rules_of(regime: str) -> tuple[Rule, ...]:
    return tuple(_read("implicit", regime))


def _read(file: str, regime: str) -> Iterator[Rule]:
    facts: dict[str, list[Row]] = defaultdict(list)
    rules: list[tuple[list[Atom], list[Atom], _Section, Position]] = []
    for section in _sections(file, regime):
        for line, written_head, written_body in parse_rules(section.text):
            head = _atom(written_head)
            body = [atom for written in written_body for atom in _body_atoms(written, regime)]
            if not body:
                facts[head.relation].append(head.terms)
            elif body[-1].relation == _INVENTED and rules and rules[-1][1] == body:
                rules[-1][0].append(head)
            else:
                position = Position(f"semantics/{file}.lp", section.first_line + line - 1)
                rules.append(([head], body, section, position))
    for heads, body, section, position in rules:
        for atoms in _unfolded([*heads, *body], facts):
            parts = _head_and_body(atoms[: len(heads)], atoms[len(heads) :])
            yield Rule(*parts, section.name, position, True, section.ignores, regime)


def _head_and_body(heads: list[Atom], body: list[Atom]) -> tuple[tuple[Atom, ...], tuple[Body]]:
    if body[-1].relation == _INVENTED:
        existentials = {variable: "!" + variable[1:] for variable in body.pop().terms}
        heads = [atom.substitute(existentials) for atom in heads]
    lookups = (Lookup(a.relation[1:], *a.terms) for a in body if a.relation[1:] in LOOKUPS)
    atoms = (atom for atom in body if atom.relation[1:] not in LOOKUPS)
    return tuple(a for a in heads if a.relation != "#clash"), (Body(tuple(atoms), tuple(lookups)),)


def _sections(file: str, regime: str) -> Iterator[_Section]:
    """Those that the regime has. The others are not even parsed, to start quickly."""
    preamble, *sections = read_encoding(f"semantics/{file}").split("\n%=")
    line = preamble.count("\n") + 2
    for section in sections:
        heading, _, text = section.partition("\n")
        tags = [tag.partition(":") for tag in heading.split()]
        name = next((value for key, _, value in tags if key in INCLUDES[regime]), "")
        if name and ("except", ":", regime) not in tags:
            ignores = frozenset(value for key, _, value in tags if key == "ignores")
            is_redundant = any(key == "follows" for key, _, _ in tags)
            yield _Section(line + 1, name, ignores, is_redundant, text)
        line += section.count("\n") + 1


def _unfolded(atoms: list[Atom], facts: dict[str, list[Row]]) -> list[list[Atom]]:
    """A rule that reads the facts of its file stands for one rule a fact."""
    listed = next((atom for atom in atoms if atom.relation in facts), None)
    if listed is None:
        return [atoms]
    rows = (dict(zip(listed.terms, row, strict=True)) for row in facts[listed.relation])
    return [[atom.substitute(values) for atom in atoms if atom != listed] for values in rows]


def _body_atoms(written: FlatAtom, regime: str) -> list[Atom]:
    """Return the atoms that a body literal stands for. Only owl-horn heeds declarations."""
    if not written.predicate.startswith(NOT):
        return [_atom(written)]
    assert written.predicate == NOT + "declared", "the local rules negate nothing else"
    if regime != HORN:
        return []
    terms = _atom(written).terms
    return [Atom(NOT_IN + DECLARED_HERE, terms), Atom(NOT_IN + DECLARED_EVERYWHERE, terms[1:])]


def _atom(atom: FlatAtom) -> Atom:
    relation = DISTINCT if atom.predicate == UNEQUAL else "#" + atom.predicate
    return Atom(relation, tuple(map(_term, atom.arguments)))


def _term(text: str) -> Term:
    if isinstance(text, Variable):
        return "?" + text
    prefix, colon, name = text.partition(":")
    return f"<{STANDARD_PREFIXES[prefix]}{name}>" if colon else literal(prefix)
