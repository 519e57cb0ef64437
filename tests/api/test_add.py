"""`Chase.add` and `Chase.remove` leave no stale state: the answers are those of a fresh chase."""

import warnings

import pytest
from rdflib import RDF, RDFS, Graph, Literal, Namespace

from asp_quads import QuadSystem
from tests.support.asking import PREFIXES, select, system

EX = Namespace("http://example.org/")
BRITISH = 'INSERT { ?s a :British } WHERE { ?s :label ?label FILTER(LANG(?label) = "en-GB") }'
TAGS = "SELECT ?tag { GRAPH ?g { ?s :label ?label } BIND(LANG(?label) AS ?tag) }"


def label(tag, context=EX.c):
    return [(EX.paint, EX.label, Literal("colour", lang=tag), context)]


def test_a_rule_sees_an_added_language_tag_as_it_was_spelled():
    rules, added = system(BRITISH), [label("en-GB")[0][:3]]
    chase = rules.chase()
    chase.add(added)
    for source in (chase, QuadSystem.load(rules, added)):
        assert select(source, "SELECT ?s { ?s a :British }") == ["paint"]


def test_a_later_query_sees_an_added_language_tag_as_it_was_spelled():
    chase = system("INSERT DATA { :a :p :b }").chase()
    chase.add(label("en-GB"))
    query = 'SELECT ?s { GRAPH :c { ?s :label ?label } FILTER(LANG(?label) = "en-GB") }'
    assert select(chase, query) == ["paint"]


@pytest.mark.parametrize(("first", "second"), [("en-gb", "en-GB"), ("en-GB", "EN-gb")])
def test_the_first_spelling_of_a_tag_stays(first, second):
    chase = QuadSystem.load(label(first)).chase()
    chase.add(label(second, EX.d))
    fresh = QuadSystem.load(label(first), label(second, EX.d))
    of_systems = QuadSystem.load(
        QuadSystem.load(label(first)), QuadSystem.load(label(second, EX.d))
    )
    assert select(chase, TAGS) == select(fresh, TAGS) == select(of_systems, TAGS) == [first] * 2


def test_the_spelling_of_a_tag_goes_with_its_last_literal():
    others = [(EX.a, EX.p, Literal(n), EX.other) for n in range(9)]
    chase = QuadSystem.load(label("EN-gb"), others).chase()
    chase.remove(label("EN-gb"))
    chase.add(label("en-GB"))
    assert select(chase, TAGS) == ["en-GB"]


def test_a_tag_that_comes_after_a_removal_reaches_every_context():
    chase = system(
        """INSERT DATA { GRAPH :words { :a :word "a", "b", "c", "d" } GRAPH :c { :a :p :b } } ;
        INSERT { GRAPH :words { :a :label ?label } }
        WHERE { GRAPH :words { :a :word "a" } BIND(STRLANG("a", "en-gb") AS ?label) }"""
    ).chase()
    chase.remove([(EX.a, EX.p, EX.b, EX.c)])
    chase.add(label("en-GB"))
    (row,) = chase.query(PREFIXES + "SELECT ?label { GRAPH :words { :a :label ?label } }")
    assert row.label.language == "en-GB"


def test_a_condition_does_not_count_a_node_that_an_addition_makes_needless():
    shapes = Graph().parse(
        data=PREFIXES
        + """PREFIX sh: <http://www.w3.org/ns/shacl#>
        :Shape sh:targetClass :Employee ; sh:rule [ a sh:TripleRule ;
            sh:condition [ sh:property [ sh:path :account ; sh:minCount 2 ] ] ;
            sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Double ] ."""
    )
    chase = system(
        """INSERT DATA { :ann a :Employee } ;
        INSERT { ?p :account [] } WHERE { ?p a :Employee }""",
        rules=shapes,
    ).chase()
    chase.add([(EX.ann, EX.account, EX.a1)])
    assert select(chase, "SELECT ?p { ?p a :Double }") == []


def test_a_limit_that_only_a_needless_node_reaches_does_not_stop_an_addition():
    chase = system(
        """INSERT DATA { :ann a :Employee } ;
        INSERT { ?p :account [] } WHERE { ?p a :Employee } ;
        INSERT { ?a :log [] } WHERE { ?p a :Watched ; :account ?a }"""
    ).chase(max_depth=1)
    chase.add([(EX.ann, EX.account, EX.a1), (EX.ann, RDF.type, EX.Watched)])
    assert select(chase, "SELECT ?a { ?a :log ?log }") == ["a1"]


def test_an_added_axiom_that_is_left_out_is_warned_of_once():
    chase = system("INSERT DATA { :a a :A }", semantics="owl-rl").chase()
    with pytest.warns(UserWarning, match="1 axiom is outside owl-rl.*owl:unionOf"):
        chase.add(Graph().parse(data=PREFIXES + ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] ."))
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        chase.add([(EX.B, RDFS.subClassOf, EX.D)])
