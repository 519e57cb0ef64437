"""A goal under owl-horn adds no term that the system's rules can see."""

import pytest
from rdflib import Graph

from asp_quads import Inconsistent, InputError, SafetyViolation
from tests.support.asking import PREFIXES, system

DATA = 'INSERT DATA { :ann a :Person ; rdfs:label "Ann" . :Person rdfs:subClassOf :Agent } ;'
LABELLED = "INSERT { } WHERE { ?x a owl:Thing FILTER NOT EXISTS { ?x rdfs:label ?label } }"
SOME = "[ owl:onProperty :p ; owl:someValuesFrom :Agent ]"


def horn(text):
    return system(text, semantics="owl-horn")


def entails(text, goal):
    return horn(text).entails(system(f"INSERT DATA {{ {goal} }}"))


@pytest.mark.parametrize(
    ("rules", "goal"),
    [
        (LABELLED, ":zed a :Robot"),
        (LABELLED, ":ann :knows :zed"),
        (LABELLED, ":zed owl:differentFrom :ann"),
        (LABELLED, f":zed a {SOME}"),
        (LABELLED + " ; INSERT DATA { GRAPH :c { :zed :p 1 } }", ":zed a :Robot"),
        ("INSERT { ?x a :Seen } WHERE { ?x a owl:Thing }", ":zed a :Seen"),
        ("INSERT { :ann a :Told } WHERE { ?r owl:onProperty ?p }", f":ann a :Told, {SOME}"),
        ("INSERT { } WHERE { ?r owl:onProperty :p }", f":ann a {SOME}"),
        ("INSERT { } WHERE { ?r owl:onProperty :p }", f":Person rdfs:subClassOf {SOME}"),
        ("INSERT { } WHERE { GRAPH ?g { ?s ?p ?o } }", "GRAPH :new { :zed a :Robot }"),
        ("INSERT { } WHERE { GRAPH ?g { ?s ?p ?o } }", "GRAPH :new { :A rdfs:subClassOf :B }"),
        (LABELLED + " ; INSERT { } WHERE { GRAPH ?g { ?s ?p ?o } }", ":zed a :Robot"),
        (
            'INSERT { } WHERE { ?x a ?class FILTER(CONTAINS(STR(?class), "Robot")) }',
            ":Robot rdfs:subClassOf :Person",
        ),
    ],
)
def test_rules_do_not_see_what_the_goal_brings(rules, goal):
    assert not entails(DATA + rules, goal)


@pytest.mark.parametrize(
    ("more", "goal"),
    [
        ("INSERT DATA { owl:Thing rdfs:subClassOf :Known }", ":zed a :Known"),
        ("INSERT { :ann :p ?x } WHERE { ?x a :Person }", f":ann a {SOME}"),
        ("INSERT { ?x a :Human } WHERE { ?x a :Person }", ":Person rdfs:subClassOf :Human"),
        ("INSERT { ?x :p ?x } WHERE { ?x a :Person }", f":Person rdfs:subClassOf {SOME}"),
        (
            "INSERT { ?x a :Friend } WHERE { ?x :knows :ann }",
            "[ owl:onProperty :knows ; owl:hasValue :ann ] rdfs:subClassOf :Friend",
        ),
    ],
)
def test_the_goal_still_sees_what_the_rules_conclude(more, goal):
    assert entails(f"{DATA} {LABELLED} ; {more}", goal)


def test_a_supposition_that_rules_cannot_see_leaves_the_goal_unknown():
    with pytest.raises(SafetyViolation, match="cannot see"):
        entails(
            "INSERT { ?x a :Big } WHERE { ?x :size ?n FILTER(?n > 3) }",
            "[ owl:onProperty :size ; owl:hasValue 5 ] rdfs:subClassOf :Big",
        )


def test_a_proof_names_only_the_system_s_contexts():
    source = horn(DATA + "INSERT { :ann :p ?x } WHERE { ?x a :Person }")
    proof = str(source.explain(Graph().parse(data=f"{PREFIXES} :ann a {SOME} .")))
    assert "by cls-svf1" in proof and ":ann :p :ann" in proof
    assert "copy" not in proof and "by goal" not in proof


def test_a_clash_is_told_in_the_system_s_own_context():
    source = horn(f"{DATA} {LABELLED} ; INSERT DATA {{ :Person owl:disjointWith :Agent }}")
    goal = Graph().parse(data=PREFIXES + ":zed a :Robot .")
    with pytest.warns(UserWarning, match="in the default graph"):
        assert source.entails(goal)
    with pytest.raises(Inconsistent, match="in the default graph"):
        source.explain(goal)


def test_an_ill_typed_literal_of_the_goal_is_no_clash_of_the_system():
    with pytest.raises(InputError, match="ill-typed"):
        entails(DATA[:-1], ':ann a [ owl:onProperty :age ; owl:hasValue "x"^^xsd:integer ]')


def test_a_list_that_is_data_must_match():
    assert entails("INSERT DATA { :a :p (1 2) }", ":a :p (1 2)")
    assert not entails("INSERT DATA { :a :p (1 2) }", ":a :p (3 4)")


def test_a_goal_cannot_make_an_object_property_an_annotation():
    goal = ":p a owl:AnnotationProperty . :a :p :b"
    assert not entails("INSERT DATA { :p a owl:ObjectProperty }", goal)


def test_a_goal_creates_no_context_for_the_schema_to_hold_in():
    source = system(
        "INSERT DATA { :a :in :made } ; INSERT { GRAPH ?g { :a :p :b } } WHERE { :a :in ?g }",
        semantics="owl-horn",
        schema=Graph().parse(data=PREFIXES + ":A rdfs:subClassOf :B . :x a :A ."),
    )
    for goal in (":A rdfs:subClassOf :B", ":x a :B"):
        assert source.entails(system(f"INSERT DATA {{ GRAPH :made {{ {goal} }} }}"))
        assert not source.entails(system(f"INSERT DATA {{ GRAPH :new {{ {goal} }} }}"))
