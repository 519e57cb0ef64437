"""The W3C SPARQL query-evaluation tests, under three entailment regimes."""

import pytest
import rdflib
from manifests import MF, QT, SD, entries, expected_result, path_of
from rdflib import RDF, BNode, Graph, URIRef
from rdflib.compare import isomorphic
from support import needs_suites

from asp_quads import QuadSystem

pytestmark = needs_suites

REGIMES = {
    "http://www.w3.org/ns/entailment/RDF": "rdf",
    "http://www.w3.org/ns/entailment/RDFS": "rdfs",
}
SPARQL_EXCLUSIONS = {}


def regimes(graph, test):
    listed = graph.value(graph.value(test, MF.action), SD.entailmentRegime)
    if listed is None:
        return ["simple"]
    names = graph.items(listed) if (listed, RDF.first, None) in graph else [listed]
    return [REGIMES[str(name)] for name in names if str(name) in REGIMES]


def as_graph(result):
    """Solutions as a graph, so that blank nodes are compared up to renaming."""
    graph = Graph()
    for bindings in {frozenset(row.items()) for row in result.bindings}:
        row = BNode()
        graph.add((row, RDF.type, URIRef("urn:row")))
        for variable, value in bindings:
            graph.add((row, URIRef(f"urn:{variable}"), value))
    return graph


FOLDERS = ("ask", "basic", "bnode-coreference", "entailment", "graph", "triple-match")


@pytest.mark.parametrize(
    ("graph", "test"),
    [e for f in FOLDERS for e in entries(f"sparql/{f}", SPARQL_EXCLUSIONS, regimes)],
)
def test_sparql(graph, test, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    action = graph.value(test, MF.action)
    wanted = expected_result(path_of(graph.value(test, MF.result)))
    for regime in regimes(graph, test):
        system = QuadSystem.load(
            *map(path_of, graph.objects(action, QT.data)),
            graphs={name: path_of(name) for name in graph.objects(action, QT.graphData)},
            semantics=regime,
        )
        found = system.query(path_of(graph.value(action, QT.query)))
        if wanted.type == "ASK":
            assert found.askAnswer == wanted.askAnswer
        else:
            assert set(found.vars) == set(wanted.vars)
            assert isomorphic(as_graph(found), as_graph(wanted)), (found.bindings, wanted.bindings)
