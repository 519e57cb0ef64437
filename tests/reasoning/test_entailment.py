"""Entailment of rules, and by an inconsistent system."""

import pytest
from rdflib import Graph

from asp_quads import InputError, QuadSystem
from tests.support.asking import PREFIXES, system
from tests.support.command import cli

pytestmark = pytest.mark.rdflib


@pytest.mark.parametrize(
    ("goal", "wanted"),
    [
        ("INSERT { GRAPH :d { ?x a :B } } WHERE { GRAPH :c { ?x a :A } }", True),
        ("INSERT { GRAPH :d { ?x :p [] } } WHERE { GRAPH :c { ?x a :A } }", False),
        (
            "INSERT { GRAPH :d { ?x a :B } } WHERE { GRAPH :c { { ?x a :A } UNION { ?x a :Z } } }",
            False,
        ),
        ("INSERT { } WHERE { GRAPH :c { ?x a :A, :Bad } }", True),
        ("INSERT { } WHERE { GRAPH :c { ?x a :A } }", False),
        ("INSERT { GRAPH :d { ?x a :Other } } WHERE { GRAPH :c { ?x a :A } }", False),
        (
            "INSERT { GRAPH :d { ?x a :Other } } WHERE { VALUES ?x { :bo } GRAPH :c { ?x a :A } }",
            True,
        ),
        ("INSERT DATA { GRAPH :d { :anything a rdfs:Resource } }", True),
        ("INSERT DATA { GRAPH :new { :anything a rdfs:Resource } }", False),
    ],
)
def test_entailment_of_rules(goal, wanted):
    text = """INSERT DATA { GRAPH :c { :A rdfs:subClassOf :B } } ;
        INSERT { GRAPH :d { ?x a :B } } WHERE { GRAPH :c { ?x a :B } } ;
        INSERT { GRAPH :d { ?x a :Other } } WHERE { GRAPH :c { ?x a :B } FILTER(?x != :ann) } ;
        INSERT { } WHERE { GRAPH :c { ?x a :B, :Bad } }"""
    assert system(text, semantics="rdfs").entails(system(goal)) is wanted


def test_an_inconsistent_system_entails_everything_and_says_so(tmp_path):
    (tmp_path / "s.ru").write_text(
        PREFIXES + "INSERT DATA { :a :p :b } ; INSERT {} WHERE { ?x :p ?y }"
    )
    (tmp_path / "goal.ttl").write_text(PREFIXES + ":x :y :z .")
    done = cli("entails", "s.ru", "--goal", "goal.ttl", cwd=tmp_path)
    assert (done.returncode, done.stdout, "inconsistent" in done.stderr) == (0, "true\n", True)


ADMITTED = "INSERT { ?x a :Admitted } WHERE { ?x a :Staff }"


def admitting(condition, more=""):
    shapes = f"""{PREFIXES} PREFIX sh: <http://www.w3.org/ns/shacl#>
        :Access sh:targetClass :Staff ; sh:rule [ a sh:TripleRule ; sh:condition [ {condition} ] ;
            sh:subject sh:this ; sh:predicate rdf:type ; sh:object :Admitted ] ."""
    data = f"INSERT DATA {{ :ann a :Staff, :Suspended }} {more}"
    return system(data, rules=Graph().parse(data=shapes))


@pytest.mark.parametrize(
    "condition",
    [
        "sh:not [ sh:class :Suspended ]",
        "sh:not [ sh:in ( :ann ) ]",
        "sh:nodeKind sh:IRI",
        "sh:property [ sh:path :fine ; sh:maxCount 0 ]",
    ],
)
def test_a_fresh_value_proves_nothing_by_passing_a_shacl_condition(condition):
    with pytest.raises(InputError, match="fresh values"):
        admitting(condition).entails(system(ADMITTED))
    assert admitting(condition, "; " + ADMITTED.replace("?x", "?y")).entails(system(ADMITTED))
    assert not admitting(condition).entails(system(ADMITTED.replace("Admitted", "Paid")))


def test_a_condition_that_only_matches_takes_a_fresh_value():
    goal = "INSERT { ?x a :Admitted } WHERE { ?x a :Staff, :Trained }"
    assert admitting("sh:class :Trained").entails(system(goal))


def test_a_goal_rule_about_constants_passes_any_condition():
    source = admitting("sh:not [ sh:class :Suspended ]")
    assert source.entails(system("INSERT { :bo a :Admitted } WHERE { :bo a :Staff }"))
    assert not source.entails(system("INSERT { :ann a :Admitted } WHERE { :ann a :Staff }"))


@pytest.mark.parametrize(
    "rule",
    ["admitted(?x) :- staff(?x), ~suspended(?x) .", "admitted(?x) :- staff(?x), ?x != ann ."],
)
def test_a_fresh_value_proves_nothing_by_passing_a_nemo_condition(rule):
    source = QuadSystem.parse(f"staff(ann) . suspended(ann) . {rule}", "rls")
    with pytest.raises(InputError, match="fresh values"):
        source.entails(QuadSystem.parse("admitted(?y) :- staff(?y) .", "rls"))


def test_a_negation_that_an_instance_of_the_body_overturns_proves_nothing():
    rule = "INSERT {{ ?x a :Admitted }} WHERE {{ ?x a :Staff FILTER NOT EXISTS {{ :eve a {} }} }}"
    assert system(rule.format(":Spy")).entails(system(ADMITTED))
    with pytest.raises(InputError, match="could overturn"):
        system(rule.format(":Staff")).entails(system(ADMITTED))


def test_a_goal_rule_is_tried_where_an_annotation_axiom_has_no_meaning():
    source = system("", semantics={None: "owl-rl", "http://example.org/c": "owl-horn"})
    goal = """INSERT { GRAPH ?g { ?x a :A } }
        WHERE { GRAPH ?g { rdfs:label rdfs:domain :A . ?x rdfs:label ?y } }"""
    assert system("", semantics="owl-rl").entails(system(goal))
    assert not source.entails(system(goal))


def test_a_fresh_value_that_could_be_a_literal_is_no_subject_of_a_construct_rule(tmp_path):
    rule = tmp_path / "rule.rq"
    rule.write_text(PREFIXES + "CONSTRUCT { ?y :of ?x } WHERE { ?x :part ?y }")
    source = system("INSERT DATA { :a :part 1 }", rules=rule)
    with pytest.raises(InputError, match="fresh values"):
        source.entails(system("INSERT { ?y :of ?x } WHERE { ?x :part ?y }"))
    of_wheels = system("INSERT { ?y :of ?x } WHERE { ?x :part ?y . ?y a :Wheel }")
    assert source.entails(of_wheels)
    with pytest.raises(InputError, match="fresh values"):
        system("INSERT { ?y a :Wheel } WHERE { ?x :part ?y }", rules=rule).entails(of_wheels)
