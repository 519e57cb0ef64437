"""What is left out is named, and makes a goal unknown unless a countermodel shows it is idle."""

import warnings

import pytest
from rdflib import Graph

from asp_quads import QuadSystem, SafetyViolation
from tests.support.asking import PREFIXES, system
from tests.support.command import cli

pytestmark = pytest.mark.filterwarnings("ignore:.*(outside owl|not loaded|not run)")


def turtle(text):
    return Graph().parse(data=f"{PREFIXES} {text} .")


def verdict(source, goal, semantics="owl-horn"):
    if isinstance(source, str):
        source = QuadSystem.load(turtle(source), semantics=semantics)
    try:
        return source.entails(turtle(goal) if isinstance(goal, str) else goal)
    except SafetyViolation:
        return None


def on(property_, keyword, operand):
    return f"[ owl:onProperty {property_} ; owl:{keyword} {operand} ]"


def some(range_):
    return on(":d", "someValuesFrom", range_)


def either(*classes):
    return " . ".join(f"{class_} rdfs:subClassOf :B" for class_ in classes)


VALVE = ":Valve rdfs:subClassOf [ owl:unionOf (:Open :Shut) ] . :Open owl:disjointWith :Shut ."
NOT_OPEN = VALVE + " :a a :Valve, [ owl:complementOf :Open ]"
BOTH_TRUTHS = either(on(":d", "hasValue", "true"), on(":d", "hasValue", "false"))
BOTH_SIGNS = either(some("xsd:negativeInteger"), some("xsd:nonNegativeInteger"))
ADULT = "[ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"

ENTAILED = {
    "owl:unionOf": f":a a [ owl:unionOf (:C :D) ] . {either(':C', ':D')}",
    "owl:oneOf": ":a a [ owl:oneOf (:b :c) ] . :b a :B . :c a :B",
    "owl:disjointUnionOf": f":A owl:disjointUnionOf (:C :D) . :a a :A . {either(':C', ':D')}",
    "owl:complementOf": either(":C", "[ owl:complementOf :C ]"),
    "owl:allValuesFrom": ":p rdfs:range :C . " + either(on(":p", "allValuesFrom", ":C")),
    "owl:minCardinality": ":a :p :b, :c . :b owl:differentFrom :c . "
    + either(on(":p", "minCardinality", 2)),
    "owl:maxCardinality": f":a a {on(':p', 'maxCardinality', 2)} ; :p 1, 2, 3",
    "owl:withRestrictions": f":a :d 20 . :Adult owl:equivalentClass {ADULT} . "
    + either(some(":Adult")),
    "owl:topObjectProperty": ":c a :C . "
    + either(on("owl:topObjectProperty", "someValuesFrom", ":C")),
    "owl:rational": f':a :d "4/2"^^owl:rational . {either(some("xsd:integer"))}',
    "xsd:gYear": f':a :d "2020"^^xsd:gYear . {either(some("xsd:gYear"))}',
    ":Money": f':Money a rdfs:Datatype . :a :d "2"^^:Money . {either(some(":Money"))}',
    "xsd:boolean": f":a a {some('xsd:boolean')} . {BOTH_TRUTHS}",
    "xsd:boolean ": f":a a {on(':d', 'minCardinality', 1)} . :d rdfs:subPropertyOf :e ."
    f" :e rdfs:range xsd:boolean . {BOTH_TRUTHS}",
    "xsd:integer": f":a a {some('xsd:integer')} . {BOTH_SIGNS}",
    "xsd:nonNegativeInteger": f":a a {some('xsd:nonNegativeInteger')} . "
    + either(some("xsd:positiveInteger"), on(":d", "hasValue", 0)),
    "xsd:nonPositiveInteger": f":a a {some('xsd:nonPositiveInteger')},"
    f" {on(':d', 'allValuesFrom', 'xsd:unsignedLong')} . {either(on(':d', 'hasValue', 0))}",
    "rdf:PlainLiteral": f":a a {some('rdf:PlainLiteral')} . "
    + either(some("xsd:string"), some("rdf:langString")),
    "owl:datatypeComplementOf": f":a a {some('xsd:integer')} . "
    ":d rdfs:range [ owl:datatypeComplementOf xsd:nonNegativeInteger ] . "
    + either(some("xsd:negativeInteger")),
}
"""In each, :a is a :B, by way of the keyword that owl-horn leaves out."""


@pytest.mark.parametrize("keyword", ENTAILED)
def test_what_is_left_out_is_named_and_never_makes_a_goal_false(keyword):
    with pytest.warns(UserWarning, match=f"outside owl-horn.*{keyword.strip()}"):
        source = QuadSystem.load(turtle(ENTAILED[keyword]), semantics="owl-horn")
    assert verdict(source, ":a a :B") is None


@pytest.mark.parametrize(
    ("axioms", "keyword"),
    [
        (either("[ owl:onProperty :p ; owl:someValueFrom :C ]"), "owl:onProperty"),
        (either("[ owl:onProperty :p ; owl:minCardinality 1 ; owl:onClass :C ]"), "minCardinality"),
        (either(on(":p", "hasSelf", "false")), "owl:hasSelf"),
        (either(some("[ owl:onDatatype xsd:integer ]")), "owl:onDatatype"),
        (":A owl:hasKey :p", "owl:hasKey"),
        (":q owl:propertyChainAxiom ()", "owl:propertyChainAxiom"),
        ("[] a owl:AllDifferent ; owl:distinctMembers [ rdf:first :a ]", "owl:distinctMembers"),
    ],
)
@pytest.mark.parametrize("semantics", ["owl-rl", "owl-horn"])
def test_a_malformed_expression_is_named(axioms, keyword, semantics):
    with pytest.warns(UserWarning, match=f"outside {semantics}.*{keyword}"):
        QuadSystem.load(turtle(axioms), semantics=semantics)


@pytest.mark.parametrize(
    "axioms",
    [
        either(some("owl:real")),
        ":A rdfs:subClassOf"
        " [ owl:onProperty :d ; owl:maxQualifiedCardinality 1 ; owl:onDataRange xsd:integer ]",
    ],
)
def test_a_data_range_that_only_owl_horn_reads_is_named(axioms):
    with pytest.warns(UserWarning, match="outside owl-rl.*\n.*owl-horn covers"):
        QuadSystem.load(turtle(axioms), semantics="owl-rl")


@pytest.mark.parametrize(
    "axioms",
    [
        f":a a {some('xsd:integer')} . {either(some('xsd:positiveInteger'))}",
        f":a a {some('xsd:nonNegativeInteger')}, {some('xsd:nonPositiveInteger')}",
        f":d rdfs:range xsd:boolean . :e rdfs:range xsd:gYear . {BOTH_TRUTHS}",
        ":note a owl:AnnotationProperty ; rdfs:range [ owl:unionOf (:A :B) ]",
    ],
)
def test_what_hides_no_choice_gets_no_warning(axioms):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert verdict(axioms, ":a a :B") is False


@pytest.mark.parametrize(
    ("axioms", "goal"),
    [
        (VALVE + " :a a :Pump", ":a a :Shut"),
        (NOT_OPEN, ":a a :Pump"),
        (VALVE + " :a a :Valve, :Open . :b a :Valve, :Shut", ":a a :Shut"),
        (":Day owl:oneOf (:mon :tue) . :mon owl:differentFrom :tue", ":a a :Day"),
        (f":a a {some('xsd:boolean')} . {BOTH_TRUTHS}", ":a a :C"),
        (f":a a {on(':p', 'minCardinality', 2)}", ":a a :C"),
        (either(on(":p", "allValuesFrom", ":C")), ":a a :C"),
        (":d a owl:DatatypeProperty ; rdfs:range xsd:boolean", ":d rdfs:domain :C"),
    ],
)
def test_a_countermodel_makes_a_goal_false(axioms, goal):
    assert verdict(axioms, goal) is False


def test_an_axiom_that_is_left_out_still_entails_itself():
    assert verdict(NOT_OPEN, ":Valve rdfs:subClassOf [ owl:unionOf (:Open :Shut) ]") is True


@pytest.mark.parametrize(
    ("axioms", "goal"),
    [
        (f":d a owl:DatatypeProperty . {BOTH_TRUTHS}", either(some("xsd:boolean"))),
        (
            f":a a {some('xsd:integer')}",
            f":a a {some('[ owl:unionOf (xsd:negativeInteger xsd:nonNegativeInteger) ]')}",
        ),
        (
            ":d a owl:DatatypeProperty ; rdfs:range xsd:nonPositiveInteger, xsd:unsignedInt",
            ":d a owl:FunctionalProperty",
        ),
        (':a :d "2020"^^xsd:gYear', f":a a {some('xsd:gYear')}"),
        (":a a :A", ":a owl:topObjectProperty :a"),
    ],
)
def test_a_goal_can_bring_what_is_left_out(axioms, goal):
    assert verdict(axioms, goal) is None


@pytest.mark.parametrize("semantics", ["owl-horst", "owl-rl"])
def test_the_weaker_owl_semantics_are_unsure_of_what_they_leave_out(semantics):
    axioms = f":a a {on(':p', 'someValuesFrom', ':C')} . :p rdfs:domain :B"
    assert verdict(axioms, ":a a :B", semantics) is None
    assert verdict(axioms, ":a a :C", semantics) is False


@pytest.mark.filterwarnings("ignore:.*outside rdfs")
def test_rdfs_entailment_owes_nothing_to_owl():
    assert verdict(NOT_OPEN, ":a a :Shut", "rdfs") is False


def test_the_doubt_follows_the_rules_into_other_contexts():
    source = system(
        f"""INSERT DATA {{ GRAPH :terms {{ {NOT_OPEN} }} }} ;
        INSERT {{ GRAPH :c {{ ?s ?p ?o }} }} WHERE {{ GRAPH :terms {{ ?s ?p ?o }} }} ;
        INSERT {{ ?x a :Safe }} WHERE {{ GRAPH :c {{ ?x a :Shut }} }}""",
        semantics={"http://example.org/c": "owl-horn"},
    )
    assert verdict(source, ":a a :Safe") is None
    assert verdict(source, ":a a :Pump") is False


def test_a_goal_rule_can_be_unknown():
    axioms = VALVE + either(":Open", ":Shut")
    assert verdict(axioms, system("INSERT { ?x a :B } WHERE { ?x a :Valve }")) is None
    assert verdict(axioms, system("INSERT { ?x a :B } WHERE { ?x a :Pump }")) is False


def test_an_import_that_is_not_loaded_could_say_anything():
    importing = ":ours a owl:Ontology ; owl:imports :theirs . :a a :A"
    assert verdict(importing, ":a a :B") is None
    assert verdict(importing + " . :theirs a owl:Ontology", ":a a :B") is False


def test_a_swrl_rule_that_is_not_run_could_say_anything():
    assert verdict("[] <http://www.w3.org/2003/11/swrl#head> ()", ":a a :B") is None


@pytest.mark.parametrize(("command", "output"), [("entails", "unknown\n"), ("explain", "")])
def test_unknown_is_status_3(command, output, tmp_path):
    (tmp_path / "data.ttl").write_text(f"{PREFIXES} {NOT_OPEN} .")
    (tmp_path / "goal.ttl").write_text(f"{PREFIXES} :a a :Shut .")
    done = cli(command, "data.ttl", "--goal", "goal.ttl", "--semantics", "owl-horn", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (3, output)
    assert "may be entailed because of what owl-horn leaves out of :Valve" in done.stderr
