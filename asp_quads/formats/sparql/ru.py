"""Reads bridge rules, which are written in SPARQL Update syntax."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from asp_quads.errors import near_miss
from asp_quads.formats.collector import Collector
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.groups import GroupReader, is_named_by_user
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.triples import Conjunction, TripleReader
from asp_quads.formats.tokens import Token
from asp_quads.model.rules import Atom, Rule
from asp_quads.model.terms import DEFAULT, Term

_OTHER_OPERATIONS = {
    **dict.fromkeys(("DELETE", "CLEAR", "DROP", "MOVE"), "rules only ever add quads"),
    **dict.fromkeys(("COPY", "ADD", "CREATE"), "write INSERT { GRAPH ... } WHERE { GRAPH ... }"),
    **dict.fromkeys(("WITH", "USING"), "name the context with GRAPH"),
    **dict.fromkeys(("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"), "give a query with --query"),
    "LOAD": "name the file beside the others; nothing is fetched from the network",
}


def read(source: Source, collector: Collector) -> None:
    reader = SparqlReader(source)
    blanks = collector.blank_scope()
    facts: list[Atom] = []
    while True:
        start = reader.index
        reader.prologue()
        if reader.next.kind == "end":
            break
        # A name may stand above the prefixes too.
        name = reader.rule_name(reader.index) or reader.rule_name(start)
        token = reader.next
        _expect(reader, "INSERT")
        if reader.accept("DATA"):
            atoms, variables = _template(reader, lambda b: blanks[b] if b else blanks.fresh())
            if variables:
                hint = "a rule needs WHERE, and no DATA"
                raise reader.error("INSERT DATA cannot hold a variable", variables[0], hint)
            facts += atoms
        else:
            collector.rules.append(_rule(reader, name, token))
        if not reader.accept(";") and reader.next.kind != "end":
            raise reader.expected("';' between operations")
    collector.add_facts(facts, source.name)
    collector.prefixes.update(reader.prefixes)


def _expect(reader: SparqlReader, keyword: str) -> None:
    token = reader.next
    if token.keyword in _OTHER_OPERATIONS:
        raise reader.unsupported(token.keyword, token, _OTHER_OPERATIONS[token.keyword])
    reader.expect(keyword)


def _rule(reader: SparqlReader, name: str, first: Token) -> Rule:
    numbers = count(1)
    head, variables = _template(reader, lambda b: "!" + b[1:] if b else f"!::{next(numbers)}")
    _expect(reader, "WHERE")
    bodies = GroupReader(reader, allows_conditions=True).group(DEFAULT)
    bound = {variable for body in bodies for variable in body.bound if is_named_by_user(variable)}
    for token in variables:
        if (variable := "?" + token.text[1:]) not in bound:
            hint = near_miss(variable, bound) or "to invent a node, write a blank node such as []"
            raise reader.error(f"the body does not bind the head variable {variable}", token, hint)
    position = reader.position(first)
    return Rule(tuple(dict.fromkeys(head)), tuple(bodies), name or str(position), position)


def _template(
    reader: SparqlReader, blank: Callable[[str], Term]
) -> tuple[tuple[Atom, ...], list[Token]]:
    """The quads between braces, and the variables among their tokens."""
    start = reader.index
    quads = Conjunction(reader)

    def block(context: Term) -> None:
        triples = TripleReader(reader, quads, context, blank, allows_paths=False)
        reader.expect("{")
        while not reader.accept("}"):
            if context == DEFAULT and reader.accept("GRAPH"):
                block(reader.variable() if reader.next.kind == "variable" else reader.iri())
            else:
                triples.read()
                if reader.next.text not in (".", "}") and reader.next.keyword != "GRAPH":
                    raise reader.expected("'.' or '}'")
            reader.accept(".")

    block(DEFAULT)
    taken = reader.tokens[start : reader.index]
    return quads.bodies[0].atoms, [token for token in taken if token.kind == "variable"]
