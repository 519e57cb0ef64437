"""Between rdflib's terms and ours. Neither direction changes a literal's spelling."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import pyoxigraph
from rdflib import BNode, ConjunctiveGraph, Graph, Literal, URIRef, Variable
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.query import Result
from rdflib.term import Identifier, Node

from asp_quads.errors import InputError
from asp_quads.formats.collector import Collector
from asp_quads.model import terms
from asp_quads.model.answers import Answers
from asp_quads.model.program import Batch
from asp_quads.model.rules import QUAD
from asp_quads.model.terms import DEFAULT, XSD, Row, Term

Quad = tuple[Identifier, Identifier, Identifier, Identifier]
Statement = Sequence[Node | None]
"""A triple, or a quad with its graph last."""

_LABEL = re.compile(r"[A-Za-z0-9_](?:[A-Za-z0-9_.-]*[A-Za-z0-9_-])?")
_ENCODED = "hex-"


def to_node(term: Term) -> Identifier:
    if term == DEFAULT:
        return DATASET_DEFAULT_GRAPH_ID
    if terms.is_literal(term):
        spelling, datatype, language = terms.literal_parts(term)
        if language or datatype == XSD + "string":
            return Literal(spelling, lang=language.partition("--")[0] or None)
        return Literal(spelling, datatype=URIRef(datatype), normalize=False)
    if terms.is_blank(term):
        is_encoded = re.fullmatch(rf"_:{_ENCODED}(?:[0-9a-f]{{2}})*-", term)
        return BNode(bytes.fromhex(term[6:-1]).decode(errors="replace") if is_encoded else term[2:])
    return URIRef(term[1:-1] if terms.is_iri(term) else term)


class Nodes(dict[Term, Identifier]):
    def __missing__(self, term: Term) -> Identifier:
        node = self[term] = to_node(term)
        return node

    def quad(self, row: Row) -> Quad:
        return self[row[1]], self[row[2]], self[row[3]], self[row[0]]


def to_term(node: object) -> Term:
    try:
        if isinstance(node, Literal):
            pyoxigraph.Literal(str(node), language=node.language)
            datatype = terms.absolute(to_term(node.datatype))[1:-1] if node.datatype else ""
            return terms.literal(str(node), datatype, node.language or "")
        if isinstance(node, BNode):
            return f"_:{node}" if _LABEL.fullmatch(node) else f"_:{_ENCODED}{node.encode().hex()}-"
        if isinstance(node, URIRef):
            term = terms.iri(str(node))
            pyoxigraph.NamedNode(terms.absolute(term)[1:-1])
            return term
    except (ValueError, TypeError) as error:
        raise InputError(f"{node!r} is not a valid RDF term: {error}") from None
    raise InputError(f"{node!r} is not an rdflib URIRef, BNode or Literal")


def to_context(graph: object) -> Term:
    name = graph.identifier if isinstance(graph, Graph) else graph
    return DEFAULT if name is None or name == DATASET_DEFAULT_GRAPH_ID else to_term(name)


def checked_statement(statement: Statement) -> Statement:
    if not isinstance(statement, tuple | list) or len(statement) not in (3, 4):
        raise InputError(f"{statement!r} is not a triple or a quad of rdflib terms")
    return statement


def add_statements(source: Graph | Iterable[Statement], collector: Collector, graph: Term) -> None:
    """Copy rdflib data. What is in no named graph goes into `graph`."""
    unnamed: set[object] = {None, DATASET_DEFAULT_GRAPH_ID}
    statements: Iterable[Statement] = source
    if isinstance(source, tuple) and source and isinstance(source[0], Identifier):
        statements = [source]
    if isinstance(source, ConjunctiveGraph):
        default = getattr(source, "default_graph", None)
        unnamed.add((source.default_context if default is None else default).identifier)
        statements = source.quads((None, None, None, None))
        collector.default_union |= source.default_union
    elif isinstance(source, Graph) and graph == DEFAULT and isinstance(source.identifier, URIRef):
        graph = to_context(source)
    known: dict[object, Term] = {}

    def term(node: object) -> Term:
        if isinstance(node, Literal) and node.language:
            collector.tags.setdefault(node.language.lower(), node.language)
        if node not in known:
            known[node] = to_term(node)
        return known[node]

    rows = []
    for statement in map(checked_statement, statements):
        name = statement[3] if len(statement) == 4 else None
        name = name.identifier if isinstance(name, Graph) else name
        rows.append((graph if name in unnamed else term(name), *map(term, statement[:3])))
    collector.facts.append(Batch(QUAD, rows, "<rdflib>"))
    collector.blanks.update(filter(terms.is_blank, known.values()))
    if isinstance(source, Graph):
        collector.prefixes.update((name, str(iri)) for name, iri in source.store.namespaces())


def to_result(answers: Answers) -> Result:
    result, nodes = Result(answers.form), Nodes()
    if answers.form == "ASK":
        result.askAnswer = bool(answers.rows)
    elif answers.form == "SELECT":
        result.vars = variables = [Variable(variable[1:]) for variable in answers.variables]
        result.bindings = [
            {variable: nodes[term] for variable, term in zip(variables, row, strict=True) if term}
            for row in answers.ordered().rows
        ]
    else:
        result.graph = Graph()
        for subject, predicate, object_ in answers.rows:
            result.graph.add((nodes[subject], nodes[predicate], nodes[object_]))
    return result
