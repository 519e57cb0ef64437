"""Between rdflib's terms and ours. Neither direction changes a literal's spelling."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence

from rdflib import BNode, ConjunctiveGraph, Graph, Literal, URIRef, Variable
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.query import Result
from rdflib.term import Identifier, Node

from asp_quads.errors import InputError, warn_caller
from asp_quads.formats import iris
from asp_quads.formats.collector import Collector
from asp_quads.formats.notices import Notices
from asp_quads.model import terms
from asp_quads.model.answers import Answers
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Batch
from asp_quads.model.terms import DEFAULT, XSD, Row, Term

Quad = tuple[Identifier, Identifier, Identifier, Identifier]
Statement = Sequence[Node | None]
"""A triple, or a quad with its graph last."""

RDFLIB = "<rdflib>"
"""The source of the facts that come from no file."""

_LABEL = re.compile(r"[A-Za-z0-9_](?:[A-Za-z0-9_.-]*[A-Za-z0-9_-])?")
_ENCODED = "hex-"
_NO_DIRECTION = (
    "rdflib's literals have no direction, so that of a text is left out;"
    " Chase.serialize keeps it, and LANGDIR gives it in a query"
)


def to_node(term: Term) -> Identifier:
    if term == DEFAULT:
        return DATASET_DEFAULT_GRAPH_ID
    if terms.is_literal(term):
        spelling, datatype, language = terms.literal_parts(term)
        if language or datatype == XSD + "string":
            tag, _, direction = language.partition("--")
            if direction:
                warn_caller(_NO_DIRECTION)
            return Literal(spelling, lang=tag or None)
        return _typed(spelling, datatype)
    if terms.is_blank(term):
        is_encoded = re.fullmatch(rf"_:{_ENCODED}(?:[0-9a-f]{{2}})*-", term)
        return BNode(bytes.fromhex(term[6:-1]).decode(errors="replace") if is_encoded else term[2:])
    return _uri(term) if terms.is_iri(term) else URIRef(term)


def _uri(term: Term) -> URIRef:
    if "\\" not in term:
        return URIRef(term[1:-1])
    # URIRef() would log a complaint each time, and loading has warned already.
    return str.__new__(URIRef, terms.iri_text(term))


def _typed(spelling: str, datatype: str) -> Literal:
    is_malformed = datatype.startswith(terms.MALFORMED)
    name = _uri(terms.iri(datatype)) if is_malformed else URIRef(datatype)
    node = Literal(spelling, datatype=name, normalize=False)
    if str(node) == spelling:
        return node
    # rdflib tidies the white space of xsd:token and xsd:normalizedString whatever it is told.
    exact = str.__new__(Literal, spelling)
    for slot in Literal.__slots__:
        setattr(exact, slot, getattr(node, slot))
    return exact


class Nodes(dict[Term, Identifier]):
    def __missing__(self, term: Term) -> Identifier:
        node = self[term] = to_node(term)
        return node

    def quad(self, row: Row) -> Quad:
        return self[row[1]], self[row[2]], self[row[3]], self[row[0]]


def to_term(node: object, notices: Notices | None = None) -> Term:
    """A malformed IRI or language tag is noted, or else warned of at once."""
    if not isinstance(node, Literal | BNode | URIRef):
        raise InputError(f"{node!r} is not an rdflib URIRef, BNode or Literal")
    text = str(node)
    if not text.isascii() and re.search("[\ud800-\udfff]", text):
        raise InputError(f"{node!r} is not a valid RDF term: it is not valid Unicode")
    if isinstance(node, BNode):
        return f"_:{node}" if _LABEL.fullmatch(node) else f"_:{_ENCODED}{node.encode().hex()}-"
    noted = notices or Notices()
    if isinstance(node, URIRef):
        term = iris.iri_term(text, noted, lambda: None)
    elif node.language:
        term = terms.literal(text, language=iris.language_tag(node.language, noted, lambda: None))
    else:
        datatype = iris.datatype_iri(to_term(node.datatype, noted)) if node.datatype else ""
        term = terms.literal(text, datatype)
    if notices is None:
        noted.warn()
    return term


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
            known[node] = to_term(node, collector.notices)
        return known[node]

    rows = []
    for statement in map(checked_statement, statements):
        name = statement[3] if len(statement) == 4 else None
        name = name.identifier if isinstance(name, Graph) else name
        rows.append((graph if name in unnamed else term(name), *map(term, statement[:3])))
    collector.facts.append(Batch(QUAD, rows, RDFLIB))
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
        if answers.omitted:
            warnings.warn(
                f"left out {answers.omitted} triples that RDF does not allow", stacklevel=2
            )
        for subject, predicate, object_ in answers.rows:
            result.graph.add((nodes[subject], nodes[predicate], nodes[object_]))
    return result
