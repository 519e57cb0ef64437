"""Turtle and N-Triples, and the union of all contexts."""

import json

import pytest
from rdflib import Dataset, Namespace

from asp_quads import InputError, QuadSystem
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.command import cli

X = Namespace("http://example.org/")
TWO = "INSERT DATA { :a :p :b GRAPH :g { :a :p :b . :b :p :c } GRAPH :h { :c :p :d } }"
STEPS = "SELECT ?x ?z { ?x :p ?y . ?y :p ?z }"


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
