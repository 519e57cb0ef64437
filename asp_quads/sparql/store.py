"""Runs any SPARQL query on the quads of one model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import pyoxigraph

from asp_quads.errors import InputError
from asp_quads.model.answers import Answers
from asp_quads.model.program import Semantics
from asp_quads.model.rules import GeneralQuery
from asp_quads.model.terms import DEFAULT, Row, is_iri, is_literal
from asp_quads.sparql.exact import StandIns, literals_in, parse_tree
from asp_quads.sparql.scopes import HIDDEN, scope_graph_variables


class ModelStore:
    def __init__(self, quads: Sequence[Row], semantics: Semantics) -> None:
        self._semantics = semantics
        contexts, subjects, properties, objects = ({row[i] for row in quads} for i in range(4))
        self._contexts = contexts
        self._stand_ins = stand_ins = StandIns()
        stand_ins.cover(filter(is_literal, contexts | subjects))
        stand_ins.cover(term for term in properties if not is_iri(term))
        stand_ins.cover_rewritten(objects)
        text = {
            term: stand_ins.text(term) for term in chain(contexts, subjects, properties, objects)
        }
        text[DEFAULT] = ""
        lines = "".join([f"{text[s]} {text[p]} {text[o]} {text[c]} .\n" for c, s, p, o in quads])
        self._store = pyoxigraph.Store()
        # Loading would rename the blank nodes.
        self._store.extend(pyoxigraph.parse(lines, pyoxigraph.RdfFormat.N_QUADS, lenient=True))

    def answer(self, query: GeneralQuery) -> Answers:
        for graph, position in query.graphs:
            if graph not in self._contexts:
                cause = f"FROM {graph} is not a context of the system, and a remote one is refused"
                raise InputError(cause, position, "load the file with --graph IRI=FILE")
        stand_ins, tree = self._stand_ins, parse_tree(query.text)
        stand_ins.cover_rewritten(literals_in(tree))
        is_rescoped = scope_graph_variables(tree)
        text = stand_ins.pattern(tree) if stand_ins or is_rescoped else query.text
        result = self._store.query(
            text, base_iri=query.base, custom_functions=stand_ins.functions()
        )
        if isinstance(result, pyoxigraph.QueryBoolean):
            return Answers("ASK", (), [()] if result else [])
        if isinstance(result, pyoxigraph.QuerySolutions):
            shown = {i: str(v) for i, v in enumerate(result.variables) if HIDDEN not in str(v)}
            rows = [tuple([stand_ins.term(row[column]) for column in shown]) for row in result]
            return Answers(
                "SELECT", tuple(shown.values()), rows, has_order=" ORDER BY" in text.upper()
            )
        triples = {tuple(map(stand_ins.term, (t.subject, t.predicate, t.object))) for t in result}
        return Answers("CONSTRUCT", (), list(triples))
