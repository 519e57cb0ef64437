"""Turtle and N-Triples, and the union of all contexts."""

import json
import random

import pytest
import rdflib
from rdflib import Dataset, Graph, Namespace
from rdflib.compare import isomorphic
from support import PREFIXES, ask, cli, select, system

from asp_quads import InputError, QuadSystem
from asp_quads.formats.turtle_writer import write_turtle
from asp_quads.model.terms import DEFAULT, RDF

X = Namespace("http://example.org/")
TWO = "INSERT DATA { :a :p :b GRAPH :g { :a :p :b . :b :p :c } GRAPH :h { :c :p :d } }"
STEPS = "SELECT ?x ?z { ?x :p ?y . ?y :p ?z }"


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
    for seed in range(300):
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


def run(command, text, *words, **options):
    return cli(command, "-", "--input-format", "ru", *words, input=PREFIXES + text, **options)


@pytest.mark.parametrize("format", ["nq", "trig", "jsonld", "ttl", "nt", "rls"])
def test_union_merges_the_contexts_in_every_format(format):
    done = run("chase", TWO, "--union", "--format", format)
    again = QuadSystem.parse(done.stdout, format).chase()
    assert again.serialize() == system(TWO).chase().serialize(union=True)
    assert select(again, "SELECT ?x { ?x :p ?y }") == ["a", "b", "c"]


def test_contexts_run_together_only_on_request():
    copied = "INSERT DATA { :a :p :b } ; INSERT { GRAPH :g { ?y :p ?x } } WHERE { ?x :p ?y }"
    done = run("chase", copied, "--format", "nt")
    assert (done.returncode, done.stdout, "--union" in done.stderr) == (2, "", True)
    done = run("chase", copied, "--format", "nt", "--derived-only")
    assert done.stdout == f"<{X.b}> <{X.p}> <{X.a}> .\n"
    with pytest.raises(InputError, match="union=True"):
        system(copied).chase().serialize(format="ttl")


def test_union_in_python():
    source = system(TWO)
    chase, merged = source.chase(), source.chase(union=True)
    assert select(source, STEPS, union=True) == select(chase, STEPS, union=True) == ["a c", "b d"]
    assert select(merged, STEPS) == ["a c", "b d"]
    assert len(source.query_all(PREFIXES + STEPS, union=True)["query"]) == 2
    assert select(merged, STEPS, union=False) == []
    assert ask(chase, "GRAPH :h { ?x :p :d } :b :p ?x", union=True)
    for dataset in (
        chase.to_dataset(union=True),
        chase.as_dataset(union=True),
        merged.to_dataset(),
    ):
        assert (len(list(dataset.quads())), select(dataset, STEPS)) == (3, ["a c", "b d"])


@pytest.mark.filterwarnings("ignore:.*fills the default graph")
def test_default_union_is_obeyed_and_handed_back():
    data = Dataset(default_union=True)
    data.addN([(X.a, X.p, X.b, X.g), (X.b, X.p, X.c, X.h)])
    source = QuadSystem.load(QuadSystem.load(data))
    chase = source.chase()
    for asked in (data, source, chase, chase.to_dataset(), chase.as_dataset()):
        assert select(asked, STEPS) == ["a c"]
    assert set(chase.to_dataset().quads()) == set(data.quads())
    assert select(source, STEPS, union=False) == []
    assert not system(TWO).chase().to_dataset().default_union


def test_construct_gives_triples_in_the_format_asked_for(tmp_path):
    query = ["--sparql", PREFIXES + "CONSTRUCT WHERE { ?s ?p ?o }"]
    assert run("query", TWO, *query, "--format", "ttl").stdout.endswith("\n:a :p :b .\n")
    own = "PREFIX new: <urn:new:> CONSTRUCT { ?s new:q ?o } { ?s ?p ?o }"
    assert run("query", TWO, "--sparql", own, "--format", "ttl").stdout.endswith(":a new:q :b .\n")
    run("query", TWO, *query, "-o", "out.jsonld", cwd=tmp_path)
    assert json.loads((tmp_path / "out.jsonld").read_text())[0]["@id"] == str(X.a)
    run("query", TWO, *query, "--sparql", "ASK {}", "--format", "ttl", "-o", "all", cwd=tmp_path)
    assert {file.name for file in (tmp_path / "all").iterdir()} == {"sparql.ttl", "sparql-2.tsv"}
    assert run("query", TWO, "--sparql", "ASK {}", "--format", "ttl").returncode == 2


def test_what_is_left_out_is_counted():
    turned = 'INSERT DATA { :a :p "x" } ; INSERT { ?o :of ?s } WHERE { ?s :p ?o }'
    done = run("query", turned, "--sparql", "CONSTRUCT WHERE { ?s ?p ?o }")
    assert (done.stdout.count("\n"), "left out 1 triples" in done.stderr) == (1, True)
    with pytest.warns(UserWarning, match="1 facts are not quads"):
        QuadSystem.parse("p(a) .", "rls").chase().to_dataset()


LOOSE = """@prefix my: <http://example.org/my things/> .
<http://example.org/a b> <http://example.org/p|q> my:one, <http://example.org/100%>, <http://example.org/{x}> ;
    my:p "1"^^<http://example.org/a type>, "color"@en_US, "colour"@zh-classical ."""


@pytest.mark.filterwarnings("ignore:.*malformed")
@pytest.mark.parametrize("format", ["nq", "trig", "jsonld", "ttl", "nt"])
def test_malformed_iris_and_tags_read_back(format):
    chase = QuadSystem.parse(LOOSE, "ttl").chase()
    again = QuadSystem.parse(chase.serialize(format=format), format).chase()
    assert (again.serialize(), again.serialize().count("\n")) == (chase.serialize(), 6)


@pytest.mark.parametrize("format", ["csv", "json", "xml"])
def test_results_hold_a_malformed_iri_itself(format):
    words = ["--sparql", "SELECT * { ?s ?p ?o }", "--format", format]
    text = cli("query", "-", "--input-format", "ttl", *words, input=LOOSE).stdout
    assert ("http://example.org/a b" in text, "\\u" in text) == (True, False)
    assert format == "csv" or "http://example.org/a type" in text
