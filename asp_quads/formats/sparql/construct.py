"""Reads a CONSTRUCT query as a local rule."""

from __future__ import annotations

from collections.abc import Iterable

from asp_quads.formats.collector import Collector
from asp_quads.formats.folders import stem_of
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.formats.sparql.given import without_given
from asp_quads.formats.sparql.groups import GroupReader, no_graph
from asp_quads.formats.sparql.subqueries import skip_order
from asp_quads.formats.sparql.templates import existentials, read_template
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.triples import Conjunction
from asp_quads.model.atoms import Atom
from asp_quads.model.bodies import Body
from asp_quads.model.rules import Rule
from asp_quads.model.terms import Term, is_literal

_NEVER_BOUND = Kind(
    "variable of a CONSTRUCT template is never bound, so its triples are left out",
    "variables of CONSTRUCT templates are never bound, so their triples are left out",
)
_NO_TRIPLE = Kind(
    "rule concludes nothing that RDF allows", "rules conclude nothing that RDF allows"
)


def read(source: Source, collector: Collector, scope: Term) -> None:
    reader = SparqlReader(source)
    reader.prologue()
    name = reader.rule_name(reader.index) or reader.rule_name(0) or stem_of(source.name)
    draft = Draft(Rule((), (), name, reader.position(reader.next), scope=scope))
    head, bodies = read_construct(GroupReader(reader, draft))
    collector.rules += legal_rules(draft, head, bodies, source.notices)
    collector.prefixes.update(reader.prefixes)


def read_construct(groups: GroupReader) -> tuple[list[Atom], list[Body]]:
    """From CONSTRUCT to the end. The bodies do not bind the given variables."""
    reader, draft, first = groups.reader, groups.draft, groups.reader.next
    if first.keyword in ("SELECT", "ASK", "DESCRIBE"):
        cause = f"{first.keyword} is no rule: only CONSTRUCT is"
        raise reader.error(cause, first, "give a query with --query")
    reader.expect("CONSTRUCT")
    is_short, start = reader.accept("WHERE"), reader.index
    if reader.next.keyword == "FROM":
        raise reader.error(*no_graph(reader.next))
    head, variables = read_template(reader, draft.owner.scope, existentials())
    if is_short:
        reader.index = start
    elif reader.next.keyword == "FROM":
        raise reader.error(*no_graph(reader.next))
    reader.accept("WHERE")
    where = Conjunction(reader, groups.group(draft.context))
    if reader.next.keyword in ("GROUP", "HAVING"):
        hint = "group in a subquery: WHERE { SELECT ... }"
        raise reader.unsupported(f"{reader.next.keyword} after CONSTRUCT", reader.next, hint)
    skip_order(reader)
    if reader.accept("VALUES"):
        groups.join(where, groups.values(), first)
    if reader.next.kind != "end":
        raise reader.expected("the end of the query")
    bound = {*groups.given.values, *(variable for body in where.bodies for variable in body.bound)}
    unbound = {"?" + token.text[1:]: token for token in variables}
    unbound = {variable: token for variable, token in unbound.items() if variable not in bound}
    for variable, token in unbound.items():
        reader.source.note(_NEVER_BOUND, variable, token.offset)
    kept = [atom for atom in head if unbound.keys().isdisjoint(atom.terms)]
    return kept, list(map(without_given, where.bodies))


def legal_rules(
    draft: Draft, head: Iterable[Atom], bodies: Iterable[Body], notices: Notices
) -> list[Rule]:
    """They leave out what is no triple. With no head left there is no rule, and no constraint."""
    legal = [atom for atom in head if not any(map(is_literal, atom.terms[1:3]))]
    if not legal:
        notices.note(_NO_TRIPLE, draft.owner.label, lambda: draft.owner.position)
    return draft.rules(legal, bodies, only_triples=True) if legal else []
