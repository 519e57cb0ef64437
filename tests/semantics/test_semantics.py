"""Local semantics: against owlrl, against stock clingo, and regime by regime."""

import random

import clingo
import owlrl
import pytest
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

from asp_quads import Inconsistent, InputError, QuadSystem
from asp_quads.model.terms import STANDARD_PREFIXES
from asp_quads.semantics.rulebook import rules_of
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.command import cli
from tests.support.generate import E
from tests.support.ontologies import HIERARCHY, OWL_AXIOMS, RDFS_AXIOMS, random_triples
from tests.support.places import ROOT
from tests.support.seeds import seeded

OWL_RL_IDS = """eq-ref eq-sym eq-trans eq-rep-s eq-rep-p eq-rep-o eq-diff1 eq-diff2 eq-diff3 prp-ap
prp-dom prp-rng prp-fp prp-ifp prp-irp prp-symp prp-asyp prp-trp prp-spo1 prp-spo2 prp-eqp1 prp-eqp2
prp-pdw prp-adp prp-inv1 prp-inv2 prp-key prp-npa1 prp-npa2 cls-thing cls-nothing1 cls-nothing2
cls-int1 cls-int2 cls-uni cls-com cls-svf1 cls-svf2 cls-avf cls-hv1 cls-hv2 cls-maxc1 cls-maxc2
cls-maxqc1 cls-maxqc2 cls-maxqc3 cls-maxqc4 cls-oo cax-sco cax-eqc1 cax-eqc2 cax-dw cax-adc dt-type1
dt-type2 dt-eq dt-diff dt-not-type scm-cls scm-sco scm-eqc1 scm-eqc2 scm-op scm-dp scm-spo scm-eqp1
scm-eqp2 scm-dom1 scm-dom2 scm-rng1 scm-rng2 scm-hv scm-svf1 scm-svf2 scm-avf1 scm-avf2 scm-int
scm-uni"""


def about_our_names(triples):
    """What is said of the test's own names.

    The two differ on vocabulary and literals: owlrl leaves out some axiomatic triples, and knows
    other datatypes. It also types only the terms of its first round as rdfs:Resource, and skips the
    reflexive conclusions that scm-sco and scm-spo draw from a cycle.
    """
    return {
        (s, p, o)
        for s, p, o in triples
        if s.startswith(E) and not isinstance(o, Literal | BNode) and o != RDFS.Resource
        if not (s == o and p in HIERARCHY)
    }


@pytest.mark.parametrize(
    ("name", "rules", "axioms"),
    [("rdfs", owlrl.RDFS_Semantics, RDFS_AXIOMS), ("owl-rl", owlrl.OWLRL_Semantics, OWL_AXIOMS)],
)
@seeded(40)
def test_the_closure_agrees_with_owlrl(name, rules, axioms, seed):
    graph = Graph().parse(data=PREFIXES + random_triples(random.Random(seed), axioms))
    ours = QuadSystem.load(graph, semantics=name).chase().to_dataset(axioms=True, generalized=True)
    owlrl.DeductiveClosure(rules, axiomatic_triples=name == "rdfs").expand(graph)
    assert about_our_names(ours.graph(DATASET_DEFAULT_GRAPH_ID)) == about_our_names(graph)


def test_all_of_the_owl_rl_tables_are_there():
    assert {rule.name for rule in rules_of("owl-rl")} == {*OWL_RL_IDS.split(), "list"}


def test_the_files_mean_to_stock_clingo_what_they_mean_to_us():
    turtle = (
        ":A owl:intersectionOf (:B :C) . :p rdfs:domain :B ; owl:inverseOf :q . :x :q :y . :y a :C"
    )
    graph = Graph().parse(data=f"{PREFIXES} {turtle} .")

    def name(term):
        prefix = next((p for p, iri in STANDARD_PREFIXES.items() if term.startswith(iri)), None)
        return f"{prefix}:{term.partition('#')[2]}" if prefix else str(term)

    control = clingo.Control(["--warn=none"])
    for file in (ROOT / "encodings" / "semantics").glob("*.lp"):
        control.load(str(file))
    control.add(
        "".join('quad(c,"{}","{}","{}").'.format(*map(name, t)) for t in graph) + "context(c)."
    )
    control.ground([("base", [])])
    atoms = (atom.symbol.arguments[1:] for atom in control.symbolic_atoms.by_signature("quad", 4))
    theirs = {tuple(term.string for term in atom) for atom in atoms}
    for regime in ("owl-horst", "owl-rl"):
        closure = (
            QuadSystem.load(graph, semantics=regime)
            .chase()
            .to_dataset()
            .graph(DATASET_DEFAULT_GRAPH_ID)
        )
        assert {tuple(map(name, triple)) for triple in closure} <= theirs
    assert (E + "y", "rdf:type", E + "A") in theirs


@pytest.mark.parametrize(
    ("rule", "triples"),
    [
        ("eq-diff1", ":a owl:sameAs :b ; owl:differentFrom :b"),
        ("eq-diff2", "[] a owl:AllDifferent ; owl:members (:a :b :c) . :a owl:sameAs :c"),
        ("eq-diff3", "[] a owl:AllDifferent ; owl:distinctMembers (:a :b :a)"),
        ("prp-irp", ":p a owl:IrreflexiveProperty . :a :p :a"),
        ("prp-asyp", ":p a owl:AsymmetricProperty . :a :p :b . :b :p :a"),
        ("prp-pdw", ":p owl:propertyDisjointWith :q . :a :p :b ; :q :b"),
        ("prp-adp", "[] a owl:AllDisjointProperties ; owl:members (:p :r :q) . :a :p :b ; :q :b"),
        (
            "prp-npa1",
            "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b . :a :p :b",
        ),
        (
            "prp-npa2",
            "[] owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetValue 1 . :a :p 1.0",
        ),
        ("cls-nothing2", ":a a owl:Nothing"),
        ("cls-com", ":A owl:complementOf :B . :a a :A, :B"),
        ("cls-maxc1", ":a :p :b ; a [ owl:maxCardinality 0 ; owl:onProperty :p ]"),
        (
            "cls-maxqc1",
            ":b a :B . :a :p :b ; a [ owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass :B ]",
        ),
        (
            "cls-maxqc2",
            ":a :p :b ; a [ owl:maxQualifiedCardinality 0 ; owl:onProperty :p ; owl:onClass owl:Thing ]",
        ),
        ("cax-dw", ":A owl:disjointWith :B . :a a :A, :B"),
        ("cax-adc", "[] a owl:AllDisjointClasses ; owl:members (:A :B :C) . :a a :A, :C"),
        ("dt-not-type", ':a :p "2021-02-29T00:00:00"^^xsd:dateTime'),
        ("dt-not-type", ":p rdfs:range xsd:byte . :a :p 128"),
        ("dt-(diff|not-type)", ':p a owl:FunctionalProperty . :a :p "x", "y"'),
    ],
)
def test_a_clash_names_its_context_its_rule_and_its_quads(rule, triples):
    with pytest.raises(Inconsistent, match=rf"context <{E}c>, the rule {rule} .*\n  :c \{{"):
        system(f"INSERT DATA {{ GRAPH :c {{ {triples} }} }}", semantics="owl-rl").chase()


@pytest.mark.parametrize(
    ("triples", "follows", "does_not"),
    [
        (
            ":C owl:hasKey (:p :q) . :a a :C ; :p 1 ; :q 2 . :b a :C ; :p 01 ; :q 2 . :c a :C ; :p 1 ; :q 3",
            ":a owl:sameAs :b",
            ":a owl:sameAs :c",
        ),
        (
            ":a a [ owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass :B ] ; :p :b, :c, :d . :b a :B . :c a :B",
            ":b owl:sameAs :c",
            ":b owl:sameAs :d",
        ),
        (
            ":a a [ owl:maxQualifiedCardinality 1 ; owl:onProperty :p ; owl:onClass owl:Thing ] ; :p :b, :c",
            ":b owl:sameAs :c",
            ":a owl:sameAs :b",
        ),
        (":R owl:someValuesFrom owl:Thing ; owl:onProperty :p . :a :p :b", ":a a :R", ":b a :R"),
        (
            ":A owl:intersectionOf [ rdf:first :B ] . :a a :B, :A",
            ":a a :B",
            ":A rdfs:subClassOf :B",
        ),
        ("[] a owl:AllDifferent ; owl:members (:a :b) . :a :p 1.0", ":a :p 1", ":a :p 1e0"),
    ],
)
def test_owl_rl_beyond_owlrl(triples, follows, does_not):
    chase = system(f"INSERT DATA {{ {triples} }}", semantics="owl-rl").chase()
    assert (ask(chase, follows), ask(chase, does_not)) == (True, False)


def test_each_regime_draws_its_own_conclusions():
    text = "INSERT DATA { :a :p :b . :p rdfs:domain :A ; a owl:SymmetricProperty . :U owl:unionOf (:A) }"
    goals = [":p a rdf:Property", ":a a :A", ":b :p :a", ":a a :U"]
    found = {
        name: [ask(system(text, semantics=name), g) for g in goals]
        for name in ("simple", "rdf", "rdfs", "owl-horst", "owl-rl")
    }
    assert [sum(row) for row in found.values()] == [0, 1, 2, 3, 3]
    assert found["owl-rl"] == [False, True, True, True]


def test_a_rule_can_create_a_context_and_invented_nodes_are_reasoned_about():
    text = """INSERT DATA { GRAPH :list { :shop a :Site . :lab a :Site } } ;
        INSERT { GRAPH ?g { :A rdfs:subClassOf :B . :x :has [ a :A ] } } WHERE { GRAPH :list { ?g a :Site } }"""
    source = system(text, semantics={None: "rdfs", E + "lab": "simple"})
    for asked in (source, source.chase()):
        assert select(asked, "SELECT ?g { GRAPH ?g { :x :has [ a :B ] } }") == ["shop"]


def test_trivia_are_entailed_but_written_only_on_request(tmp_path):
    (tmp_path / "data.ttl").write_text(PREFIXES + ':a :p "x" . :p rdfs:domain :A .')
    plain = cli("chase", "data.ttl", "--semantics", "owl-horst", cwd=tmp_path)
    assert plain.stderr == ""
    assert all(line.startswith(f"<{E}") for line in plain.stdout.splitlines())
    everything = cli("chase", "data.ttl", "--semantics", "owl-horst", "--axioms", cwd=tmp_path)
    a = URIRef(E + "a")
    for triple in (
        (a, RDF.type, RDFS.Resource),
        (a, OWL.sameAs, a),
        (RDF.type, RDFS.range, RDFS.Class),
    ):
        line = " ".join(term.n3() for term in triple)
        assert (line in plain.stdout, line in everything.stdout) == (False, True)
        assert ask(QuadSystem.load(tmp_path / "data.ttl", semantics="owl-horst"), line)


def test_a_late_query_sees_the_axioms_of_its_own_membership_properties():
    chase = system("INSERT DATA { :a :p :b }", semantics="rdfs").chase()
    assert ask(chase, "rdf:_7 rdfs:subPropertyOf rdfs:member")


def test_datatypes_can_be_left_unrecognised():
    text = 'INSERT DATA { :a :p "soon"^^xsd:date }'
    with pytest.raises(Inconsistent, match="ill-typed"):
        ask(system(text, semantics="rdfs"), ":x :unrelated :y")
    assert system(text, semantics="rdfs", datatypes=[]).chase().is_complete
    with pytest.raises(InputError, match="did you mean owl-rl"):
        system(text, semantics="owl_rl")


def test_a_functional_property_joins_subjects_of_equal_value():
    source = system(
        """INSERT DATA { :a :p :c ; :q 1.0 . :p a owl:FunctionalProperty . :b :q :a } ;
        INSERT { ?x :q ?x, 1 } WHERE { ?x :q ?y . ?y :q 1 } ;
        INSERT { ?y :p ?x } WHERE { ?x :q ?y }""",
        semantics="owl-rl",
    )
    assert ask(source, ":a owl:sameAs :b")


def about_literals(axioms, triples):
    """Data cannot have a literal as a subject, so rules conclude the triples."""
    text = f"INSERT DATA {{ {axioms} }} ;"
    for subject, verb, object_ in map(str.split, triples):
        text += f"INSERT {{ ?s {verb} {object_} }} WHERE {{ VALUES ?s {{ {subject} }} }} ;"
    return system(text.removesuffix(";"), semantics="owl-rl")


@pytest.mark.parametrize(
    "axioms",
    [
        ":p a owl:FunctionalProperty",
        ":p rdfs:domain [ owl:onProperty :p ; owl:maxCardinality 1 ]",
        ":p rdfs:domain [ owl:onProperty :p ; owl:maxQualifiedCardinality 1 ; owl:onClass :A ] ;"
        " rdfs:range :A",
        ":p rdfs:domain [ owl:onProperty :p ; owl:maxQualifiedCardinality 1 ;"
        " owl:onClass owl:Thing ]",
    ],
)
def test_two_spellings_of_a_subject_have_one_value(axioms):
    assert ask(about_literals(axioms, ["1 :p :a", "1.0 :p :b"]), ":a owl:sameAs :b")
    assert not ask(about_literals(axioms, ["1 :p :a", "2 :p :b"]), ":a owl:sameAs :b")


@pytest.mark.parametrize(
    ("axioms", "triples"),
    [
        (":p a owl:IrreflexiveProperty", ["1 :p 1.0"]),
        (":p a owl:AsymmetricProperty", ["1 :p :a", ":a :p 1.0"]),
        (":p a owl:AsymmetricProperty", ["1 :p 2", "2.0 :p 1.0"]),
        (":p owl:propertyDisjointWith :q", ["1 :p :a", "1.0 :q :a"]),
        (":p owl:propertyDisjointWith :q", ["1 :p 2", "1.0 :q 2.0"]),
        ("[] a owl:AllDisjointProperties ; owl:members (:p :q)", ["1 :p :a", "1.0 :q :a"]),
        ("[] a owl:AllDisjointProperties ; owl:members (:p :q)", ["1 :p 2", "1.0 :q 2.0"]),
    ],
)
def test_two_spellings_of_a_subject_clash_as_one(axioms, triples):
    with pytest.raises(Inconsistent):
        about_literals(axioms, triples).chase()
