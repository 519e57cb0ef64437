"""Turtle that is written reads well, and reads back."""

import random

import rdflib
from rdflib import Graph, Namespace
from rdflib.compare import isomorphic

from asp_quads import QuadSystem
from asp_quads.formats.rdf.turtle_writer import write_turtle
from asp_quads.model.terms import DEFAULT, RDF
from tests.support.asking import PREFIXES
from tests.support.effort import effort

X = Namespace("http://example.org/")


def turtle(text):
    return QuadSystem.parse(PREFIXES + text, "ttl").chase().serialize(format="ttl")


def test_turtle_reads_as_a_person_would_write_it():
    text = """:b :q 1, true, "007"^^xsd:integer . [] :r :caf\u00e9, :v1.2, <http://example.org/a/b> .
        :a :p [ :list (:x [ :q "y"@en-GB ]) ], :b ; a :C ; :none () ."""
    assert turtle(text) == (
        "@prefix : <http://example.org/> .\n"
        "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n"
        "\n:a a :C ;\n    :none () ;\n"
        '    :p :b, [ :list ( :x [ :q "y"@en-GB ] ) ] .\n'
        '\n:b :q "007"^^xsd:integer, 1, true .\n'
        "\n[] :r <http://example.org/a/b>, :caf\u00e9, :v1.2 .\n"
    )


def test_odd_terms_read_back_as_they_were(monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    names = [
        "",
        "a.",
        ".a",
        "-a",
        "1",
        "a%20b",
        "a:b",
        "a,b",
        "\u0939\u093f",
        "\u00d7",
        "true",
        "a",
    ]
    values = ['"+1"^^xsd:integer', '"-0"^^xsd:integer', '"1"^^xsd:boolean', '"1.50"^^xsd:decimal']
    values += [r'"a\n\"b\" \\ ^^<x>"', '"^^"^^:t', '"]"', '""', f'"{"x" * 200}"']
    text = "".join(f"<{X}{name}> <{X}{name}> <{X}{name}> ." for name in names)
    text += f"rdf:nil rdf:nil {', '.join(values)}, rdf:type ."
    chase = QuadSystem.parse(PREFIXES + text, "ttl").chase()
    written = chase.serialize(format="ttl")
    assert set(Graph().parse(data=written, format="turtle")) == set(
        chase.to_dataset().graph(rdflib.graph.DATASET_DEFAULT_GRAPH_ID)
    )
    assert QuadSystem.parse(written, "ttl").chase().serialize() == chase.serialize()


def test_any_shape_of_blank_nodes_reads_back():
    """Cycles, shared nodes, and lists that are broken in every way."""
    predicates = [f"<{RDF}first>", f"<{RDF}rest>", f"<{RDF}rest>", "<urn:p>"]
    for seed in range(effort(60, 300)):
        choose = random.Random(seed).choice
        nodes = [f"_:b{n}" for n in range(5)] + ["<urn:a>", f"<{RDF}nil>"]
        triples = {(choose(nodes), choose(predicates), choose(nodes)) for _ in range(seed % 5)}
        for cell, rest in zip(
            nodes[: seed % 4], [*nodes[1 : seed % 4], choose(nodes)], strict=False
        ):
            triples |= {(cell, predicates[0], choose(nodes)), (cell, predicates[1], rest)}
        written = "".join(write_turtle([(DEFAULT, *t) for t in sorted(triples)], {}))
        wanted = Graph().parse(data="".join(" ".join(t) + " .\n" for t in triples), format="nt")
        assert isomorphic(Graph().parse(data=written, format="turtle"), wanted), written


def test_a_long_chain_of_blank_nodes_is_not_nested_without_end():
    quads = [(DEFAULT, f"_:b{n}", "<urn:p>", f"_:b{n + 1}") for n in range(3000)]
    graph = Graph().parse(data="".join(write_turtle(quads, {})), format="turtle")
    assert (len(graph), len(graph.all_nodes())) == (3000, 3001)
