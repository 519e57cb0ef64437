"""Reads the manifests of the W3C test suites, and their expected results."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pyoxigraph
import pytest
from rdflib import RDF, Graph, Namespace

from asp_quads.api.terms import to_node
from asp_quads.model.answers import Answers
from tests.support.places import SUITES

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QT = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")
RS = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/result-set#")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")


def path_of(iri):
    return Path(url2pathname(urlparse(iri).path))


def exact_graph(path):
    """A Turtle file as an rdflib graph, with its literals as they are spelled."""
    graph = Graph()
    for quad in pyoxigraph.parse(path=path, base_iri=path.as_uri()):
        graph.add(tuple(to_node(str(term)) for term in quad.triple))
    return graph


def entries(folder, excluded=None, wanted=lambda graph, test: True):
    """A parameter for each test. Those that are excluded must fail, for the reason given."""
    path = SUITES / "w3c" / folder / "manifest.ttl"
    if not path.exists():
        return []
    graph = exact_graph(path)
    found = []
    for test in graph.items(next(graph.objects(None, MF.entries))):
        name = test.rpartition("#")[2]
        reason = (excluded or {}).get(name)
        if wanted(graph, test):
            marks = [pytest.mark.xfail(reason=reason)] if reason else []
            found.append(pytest.param(graph, test, id=f"{path.parent.name}-{name}", marks=marks))
    return found


def kind_of(graph, test):
    return graph.value(test, RDF.type).rpartition("#")[2]


def expected_result(path):
    """The answers in a results file, with terms as they are spelled there."""
    if path.suffix in (".ttl", ".rdf", ".nt"):
        return _result_in_rdf(path)
    result = pyoxigraph.parse_query_results(
        path=path, format=pyoxigraph.QueryResultsFormat.from_extension(path.suffix[1:])
    )
    if isinstance(result, pyoxigraph.QueryBoolean):
        return Answers("ASK", (), [()] if result else [])
    variables = tuple(map(str, result.variables))
    return Answers("SELECT", variables, [tuple(str(t or "") for t in row) for row in result])


def _result_in_rdf(path):
    """A constructed graph, or solutions in the vocabulary of result sets."""
    quads = pyoxigraph.parse(path=path, base_iri=path.as_uri())
    triples = list(dict.fromkeys(tuple(map(str, quad.triple)) for quad in quads))
    said = defaultdict(list)
    for subject, predicate, object_ in triples:
        said[subject, predicate.removeprefix(f"<{RS}")[:-1]].append(object_)
    result = next((s for s, _, o in triples if o == f"<{RS}ResultSet>"), None)
    if result is None:
        return Answers("CONSTRUCT", (), triples)
    if said[result, "boolean"]:
        return Answers("ASK", (), [()] if "true" in said[result, "boolean"][0] else [])
    names = said[result, "resultVariable"]
    rows = []
    for solution in sorted(
        said[result, "solution"], key=lambda s: [int(i.split('"')[1]) for i in said[s, "index"]]
    ):
        values = {said[b, "variable"][0]: said[b, "value"][0] for b in said[solution, "binding"]}
        rows.append(tuple(values.get(name, "") for name in names))
    return Answers("SELECT", tuple("?" + name[1:-1] for name in names), rows)
