"""owl-horn: its axioms, goals read as axioms, what it leaves out, and the other features on it."""

import clingo
import pytest
from rdflib import RDF, Graph, Namespace

from asp_quads import Inconsistent, LimitExceeded, QuadSystem, SafetyViolation
from asp_quads.jobs import questions
from asp_quads.model.options import Options
from asp_quads.reasoning import bounds
from asp_quads.reasoning.monitor import Monitor
from tests.support.asking import PREFIXES, select, system
from tests.support.chasing import parsed_query, program
from tests.support.generate import E
from tests.support.horn import document

EX = Namespace(E)
MEMBERS = "SELECT ?x { ?x a :B }"
INDIRECT = """:A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :C ] .
    [ owl:onProperty :p ; owl:someValuesFrom :D ] rdfs:subClassOf :B .
    :p rdfs:range :D ."""
CYCLIC = INDIRECT + " :C rdfs:subClassOf [ owl:onProperty :q ; owl:someValuesFrom :A ] ."


def ontology(axioms, semantics="owl-horn"):
    declared = "Declaration(DataProperty(:d)) " * (":d" in axioms)
    return QuadSystem.parse(document([declared, axioms]), "ofn", semantics=semantics)


def turtle(text):
    return Graph().parse(data=PREFIXES + text, format="turtle")


@pytest.mark.parametrize(
    "axioms",
    [
        "SubClassOf(:A ObjectSomeValuesFrom(:p :C)) ObjectPropertyDomain(:p :B)",
        "SubClassOf(:A ObjectSomeValuesFrom(ObjectInverseOf(:p) :A)) ObjectPropertyRange(:p :B)",
        "SubClassOf(:A ObjectMinCardinality(1 :p)) ObjectPropertyDomain(:p :B)",
        "SubClassOf(:A ObjectExactCardinality(1 :p :B)) ObjectPropertyAssertion(:p :a :a)"
        " ObjectPropertyRange(:p :C) SubClassOf(:A ObjectMaxCardinality(1 :p))",
        "SubClassOf(:A DataSomeValuesFrom(:d xsd:integer)) DataPropertyDomain(:d :B)",
        "SubClassOf(:A ObjectHasSelf(:p)) ObjectPropertyRange(:p :B)",
        "ReflexiveObjectProperty(:p) SubClassOf(ObjectSomeValuesFrom(:p :A) :B)",
        "SubClassOf(:A ObjectSomeValuesFrom(:p ObjectIntersectionOf(:B ObjectOneOf(:a))))",
    ],
)
def test_what_owl_rl_misses(axioms):
    axioms += " ClassAssertion(:A :a)"
    assert select(ontology(axioms), MEMBERS) == ["a"]
    with pytest.warns(UserWarning, match="outside owl-rl.*\n.*owl-horn covers"):
        assert select(ontology(axioms, "owl-rl"), MEMBERS) == []


@pytest.mark.parametrize(
    "axioms",
    [
        "SubClassOf(owl:Thing owl:Nothing)",
        "ClassAssertion(ObjectSomeValuesFrom(owl:bottomObjectProperty owl:Thing) :a)",
        "ClassAssertion(ObjectSomeValuesFrom(:p :A) :a) SubClassOf(:A ObjectSomeValuesFrom(:p :C))"
        " SubClassOf(:C ObjectSomeValuesFrom(:q :A)) DisjointClasses(:A :D)"
        " ObjectPropertyRange(:q :D)",
    ],
)
def test_clashes_among_things_that_have_no_name(axioms):
    with pytest.raises(Inconsistent):
        select(ontology(axioms), MEMBERS)


@pytest.mark.parametrize(
    ("axiom", "keyword"),
    [
        ("SubClassOf(:A ObjectUnionOf(:B :C))", "owl:unionOf"),
        ("SubClassOf(:A ObjectOneOf(:a :b))", "owl:oneOf"),
        ("SubClassOf(:A ObjectMinCardinality(2 :p))", "owl:minCardinality"),
        ("SubClassOf(ObjectAllValuesFrom(:p :A) :B)", "owl:allValuesFrom"),
        ("SubClassOf(ObjectComplementOf(:A) :B)", "owl:complementOf"),
        ("DisjointUnion(:A :B :C)", "owl:disjointUnionOf"),
    ],
)
def test_an_axiom_that_is_not_horn_is_named(axiom, keyword):
    with pytest.warns(UserWarning, match=f"1 axiom is outside owl-horn.*{keyword}"):
        ontology(axiom + " SubClassOf(ObjectUnionOf(:B :C) ObjectSomeValuesFrom(:p :D))")


PREMISES = """SubClassOf(:A ObjectSomeValuesFrom(:p :A)) ObjectPropertyDomain(:q :B)
    SubObjectPropertyOf(:p :q) DisjointClasses(:B :C) ClassAssertion(:A :a) ClassAssertion(:C :c)
    FunctionalObjectProperty(:q) AsymmetricObjectProperty(:q)"""


@pytest.mark.parametrize(
    ("axiom", "is_entailed"),
    [
        ("SubClassOf(:A :B)", True),
        ("SubClassOf(:B :A)", False),
        ("SubClassOf(:A ObjectSomeValuesFrom(:q ObjectSomeValuesFrom(:p :B)))", True),
        ("SubClassOf(ObjectUnionOf(:A :B) :B)", True),
        ("SubClassOf(ObjectUnionOf(:A :C) :B)", False),
        ("EquivalentClasses(:A ObjectIntersectionOf(:A :B))", True),
        ("DisjointClasses(:A :C)", True),
        ("DisjointClasses(:A :B)", False),
        ("ClassAssertion(ObjectComplementOf(:C) :a)", True),
        ("DifferentIndividuals(:a :c)", True),
        ("DifferentIndividuals(:a :b)", False),
        ("DisjointClasses(:A :C owl:Nothing)", True),
        ("NegativeObjectPropertyAssertion(:p :c :a)", True),
        ("SubObjectPropertyOf(:q :p)", False),
        ("FunctionalObjectProperty(:p)", True),
        ("IrreflexiveObjectProperty(:p)", True),
        ("TransitiveObjectProperty(:p)", False),
        ('Declaration(Class(:New)) AnnotationAssertion(rdfs:label :New "new")', True),
    ],
)
def test_a_goal_is_read_as_axioms(axiom, is_entailed):
    assert ontology(PREMISES).entails(ontology(axiom, None)) is is_entailed


def test_a_goal_that_is_not_horn_is_never_called_false():
    with pytest.raises(SafetyViolation, match="beyond the rules of owl-horn"):
        ontology(PREMISES).entails(ontology("SubClassOf(:C ObjectMinCardinality(2 :p))", None))


def test_a_proof_shows_the_invention_and_the_assumption():
    proof = system(f"INSERT DATA {{ {CYCLIC} }}", semantics="owl-horn").explain(
        turtle(":A rdfs:subClassOf :B .")
    )
    assert "by cls-some" in str(proof)
    assert "a :A }  assumed" in str(proof)


@pytest.mark.parametrize("strategy", ["restricted", "sequential", "skolem"])
@pytest.mark.parametrize("axioms", [INDIRECT, CYCLIC])
def test_schema_that_a_bridge_rule_brings(axioms, strategy):
    source = system(
        f"""INSERT DATA {{ GRAPH :terms {{ {axioms} }} GRAPH :c {{ :a a :A }} }} ;
        INSERT {{ GRAPH :c {{ ?s ?p ?o }} }} WHERE {{ GRAPH :terms {{ ?s ?p ?o }} }}""",
        semantics={EX.c: "owl-horn"},
    )
    assert select(source, "SELECT ?g ?x { GRAPH ?g { ?x a :B } }", strategy=strategy) == ["c a"]


@pytest.mark.parametrize("axioms", [INDIRECT, CYCLIC])
def test_one_schema_for_many_contexts(axioms):
    data = [(EX[f"x{n}"], RDF.type, EX.A if n % 2 else EX.C, EX[f"c{n}"]) for n in range(60)]
    source = QuadSystem.load(data, semantics="owl-horn", schema=turtle(axioms))
    wanted = sorted(f"c{n} x{n}" for n in range(1, 60, 2))
    assert select(source, "SELECT ?g ?x { GRAPH ?g { ?x a :B } }") == wanted


def test_data_and_axioms_can_be_added_to_a_chase():
    chase = system("INSERT DATA { :a a :A }", semantics="owl-horn").chase()
    chase.add(turtle(INDIRECT))
    chase.add([(EX.b, RDF.type, EX.A)])
    assert select(chase, MEMBERS) == ["a", "b"]
    assert chase.origin(chase.to_dataset().value(EX.b, EX.p)).rule == "cls-some"


def test_a_repair_drops_what_leads_to_an_unnamed_clash():
    source = QuadSystem.load(
        [(EX.a, RDF.type, EX.A), (EX.b, RDF.type, EX.B)],
        semantics="owl-horn",
        schema=turtle(INDIRECT + " :C owl:disjointWith :D ."),
    )
    assert [quad[:3] for quad in source.repair()] == [(EX.a, RDF.type, EX.A)]


def test_the_translation_runs_in_stock_clingo():
    text = system(f"INSERT DATA {{ {INDIRECT} :a a :A }}", semantics="owl-horn").translate("lp")
    control = clingo.Control(["--warn=none"])
    control.add(text)
    control.ground()
    wanted = f'quad(default,iri("{EX.a}"),iri("{RDF.type}"),iri("{EX.B}"))'
    assert control.symbolic_atoms[clingo.parse_term(wanted)].is_fact


def test_equal_nodes_share_one_successor():
    """With one for each of them, the nodes of a level would double."""
    source = ontology(
        "FunctionalObjectProperty(:p) ClassAssertion(:A :a) ClassAssertion(:B :a)"
        " SubClassOf(:A ObjectSomeValuesFrom(:p :A)) SubClassOf(:B ObjectSomeValuesFrom(:p :B))"
    )
    with pytest.raises(LimitExceeded, match="depth") as raised:
        source.chase(safety="none", max_depth=7)
    assert len(set(raised.value.partial.to_dataset().objects(None, EX.p))) == 2 * 7


def test_a_model_that_collapses_is_given_up(monkeypatch):
    """Every finite model leads back to :a, and each folding makes all its nodes equal."""
    monkeypatch.setattr(bounds, "LEAST_BUDGET", 50_000)
    axioms = """FunctionalObjectProperty(:p) InverseFunctionalObjectProperty(:p)
        SubClassOf(:A ObjectSomeValuesFrom(:p :A)) ObjectPropertyRange(:p :B)
        ClassAssertion(:A :a)"""
    query = parsed_query(["?x"], [("default", "?x", f"<{RDF.type}>", f"<{EX.B}>")])
    source = program(document([axioms]), "ofn", "owl-horn")
    outcome = questions.query(source, [query], Options(bounds=True), Monitor())
    assert isinstance(outcome.stop, SafetyViolation)
    assert not outcome.value[0].rows
