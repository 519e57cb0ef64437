"""Reads rules that are written in SPARQL Update syntax."""

from __future__ import annotations

from dataclasses import replace

from asp_quads.errors import near_miss
from asp_quads.formats.collector import Collector
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.given import without_given
from asp_quads.formats.sparql.groups import GroupReader
from asp_quads.formats.sparql.scopes import is_named_by_user
from asp_quads.formats.sparql.templates import existentials, read_template
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.model.atoms import Atom
from asp_quads.model.definitions import distinct_rules
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term

_OTHER_OPERATIONS = {
    **dict.fromkeys(("DELETE", "CLEAR", "DROP", "MOVE"), "rules only ever add quads"),
    **dict.fromkeys(("COPY", "ADD", "CREATE"), "write INSERT { GRAPH ... } WHERE { GRAPH ... }"),
    **dict.fromkeys(("WITH", "USING"), "name the context with GRAPH"),
    **dict.fromkeys(("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"), "give a query with --query"),
    "LOAD": "name the file beside the others; nothing is fetched from the network",
}


def read(source: Source, collector: Collector, scope: Term = "") -> None:
    """With no scope, they are bridge rules."""
    reader = SparqlReader(source)
    blanks = collector.blank_scope()
    facts: list[Atom] = []
    rules: list[Rule] = []
    while True:
        start = reader.index
        reader.prologue()
        if reader.next.kind == "end":
            break
        # A name may stand above the prefixes too.
        name = reader.rule_name(reader.index) or reader.rule_name(start)
        _expect(reader, "INSERT")
        if reader.accept("DATA"):
            atoms, variables = read_template(
                reader, "", lambda b: blanks[b] if b else blanks.fresh()
            )
            if variables:
                hint = "a rule needs WHERE, and no DATA"
                raise reader.error("INSERT DATA cannot hold a variable", variables[0], hint)
            facts += atoms
        else:
            rules += _rules(reader, name, scope)
        if not reader.accept(";") and reader.next.kind != "end":
            raise reader.expected("';' between operations")
    collector.rules += distinct_rules(rules)
    collector.add_facts(facts, source.name)
    collector.prefixes.update(reader.prefixes)


def _expect(reader: SparqlReader, keyword: str) -> None:
    token = reader.next
    if token.keyword in _OTHER_OPERATIONS:
        raise reader.unsupported(token.keyword, token, _OTHER_OPERATIONS[token.keyword])
    reader.expect(keyword)


def _rules(reader: SparqlReader, name: str, scope: Term) -> list[Rule]:
    """The rule whose INSERT has just been read, and then its definitions."""
    start, position = reader.index - 1, reader.position(reader.peek(-1))
    head, variables = read_template(reader, scope, existentials())
    _expect(reader, "WHERE")
    draft = Draft(Rule(head, (), name or str(position), position, scope=scope))
    bodies = GroupReader(reader, draft).group(draft.context)
    rule, *definitions = draft.rules(head, map(without_given, bodies) if scope else bodies)
    bound = {variable for body in bodies for variable in body.bound if is_named_by_user(variable)}
    for token in variables:
        if (variable := "?" + token.text[1:]) not in bound:
            hint = near_miss(variable, bound) or "to invent a node, write a blank node such as []"
            raise reader.error(f"the body does not bind the head variable {variable}", token, hint)
    atoms = (atom for top in rule.bodies for body in top.nested() for atom in body.atoms)
    if not scope and any(atom.is_internal for atom in atoms):
        is_relative = any(t.keyword in ("IRI", "URI") for t in reader.tokens[start : reader.index])
        base = f"BASE <{reader.base}>\n" * is_relative
        rule = replace(rule, text=base + reader.expanded_since(start))
    return [rule, *definitions]
