"""Local semantics: against owlrl, against stock clingo, and specialised against general."""

import random

import clingo
import owlrl
import pytest
from generate import E, seeded
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from support import (
    PREFIXES,
    ROOT,
    ask,
    cli,
    facts_of,
    parsed_query,
    query_here,
    run_here,
    select,
    system,
)

from asp_quads import Inconsistent, InputError, QuadSystem
from asp_quads.chase import engine
from asp_quads.chase.result import read_out
from asp_quads.model.terms import STANDARD_PREFIXES, TYPE
from asp_quads.semantics import sharing, specialise
from asp_quads.semantics.rulebook import rules_of

OWL_RL_IDS = """eq-ref eq-sym eq-trans eq-rep-s eq-rep-p eq-rep-o eq-diff1 eq-diff2 eq-diff3 prp-ap
prp-dom prp-rng prp-fp prp-ifp prp-irp prp-symp prp-asyp prp-trp prp-spo1 prp-spo2 prp-eqp1 prp-eqp2
prp-pdw prp-adp prp-inv1 prp-inv2 prp-key prp-npa1 prp-npa2 cls-thing cls-nothing1 cls-nothing2
cls-int1 cls-int2 cls-uni cls-com cls-svf1 cls-svf2 cls-avf cls-hv1 cls-hv2 cls-maxc1 cls-maxc2
cls-maxqc1 cls-maxqc2 cls-maxqc3 cls-maxqc4 cls-oo cax-sco cax-eqc1 cax-eqc2 cax-dw cax-adc dt-type1
dt-type2 dt-eq dt-diff dt-not-type scm-cls scm-sco scm-eqc1 scm-eqc2 scm-op scm-dp scm-spo scm-eqp1
scm-eqp2 scm-dom1 scm-dom2 scm-rng1 scm-rng2 scm-hv scm-svf1 scm-svf2 scm-avf1 scm-avf2 scm-int
scm-uni"""

RDFS_AXIOMS = [
    "{A} rdfs:subClassOf {B}",
    "{p} rdfs:subPropertyOf {q}",
    "{p} rdfs:domain {A}",
    "{p} rdfs:range {A}",
]
OWL_AXIOMS = [
    *RDFS_AXIOMS,
    "{A} owl:equivalentClass {B}",
    "{p} owl:equivalentProperty {q}",
    "{p} owl:inverseOf {q}",
    "{p} a owl:TransitiveProperty",
    "{p} a owl:SymmetricProperty",
    "{p} a owl:FunctionalProperty",
    "{p} a owl:InverseFunctionalProperty",
    "{A} a owl:Class . {p} a owl:ObjectProperty",
    "{x} owl:sameAs {y}",
    "{A} owl:intersectionOf ({B} {C})",
    "{A} owl:unionOf ({B} {C})",
    "{A} owl:oneOf ({x} {y})",
    "{p} owl:propertyChainAxiom ({q} {r})",
    "{A} owl:someValuesFrom {B} ; owl:onProperty {p}",
    "{A} owl:allValuesFrom {B} ; owl:onProperty {p}",
    "{A} owl:hasValue {x} ; owl:onProperty {p}",
    '{A} owl:maxCardinality "1"^^xsd:nonNegativeInteger ; owl:onProperty {p}',
]


HIERARCHY = (RDFS.subClassOf, RDFS.subPropertyOf, OWL.equivalentClass, OWL.equivalentProperty)


def random_triples(pick, axioms):
    def fill(template):
        pools = {"ABC": "ABCDE", "pqr": "pqrs", "xy": "uvwxyz"}
        return template.format(
            **{k: ":" + pick.choice(pool) for keys, pool in pools.items() for k in keys}
        )

    templates = [
        *pick.choices(axioms, k=pick.randint(1, 6)),
        *pick.choices(["{x} {p} {y}", "{x} a {A}"], k=8),
    ]
    return " . ".join(map(fill, templates)) + " ."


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


BRIDGES = [
    "INSERT { GRAPH :d { ?a rdfs:subClassOf ?b } } WHERE { GRAPH :c { ?a rdfs:subClassOf ?b } }",
    "INSERT { GRAPH :d { ?x :p [ a :A ] } } WHERE { GRAPH :c { ?x a :B } }",
    "INSERT { GRAPH :d { ?x a [ rdfs:subClassOf :C ] } } WHERE { GRAPH :c { ?x :q ?y } }",
    "INSERT { GRAPH :d { ?s ?p ?o } } WHERE { GRAPH :c { ?s ?p ?o . ?s a :A } }",
    "INSERT { GRAPH :d { :r rdfs:domain :D } } WHERE { GRAPH :c { ?x a :C } }",
    "INSERT { GRAPH ?x { ?x a :A . :A rdfs:subClassOf :B } } WHERE { GRAPH :c { ?x a :D } }",
]
CLASHES = [
    "{A} owl:disjointWith {B}",
    "{x} owl:differentFrom {y}",
    "{p} a owl:IrreflexiveProperty",
    '{x} {p} 1, 1.0, "a"',
    "{p} rdfs:range xsd:integer",
    "{A} owl:hasKey ({p} {q})",
]


@pytest.mark.parametrize("name", ["rdfs", "owl-horst", "owl-rl"])
@seeded(25)
def test_specialising_and_pruning_change_nothing(name, seed, monkeypatch):
    pick = random.Random(seed)
    graphs = " ".join(
        f"GRAPH :{g} {{ {random_triples(pick, OWL_AXIOMS + CLASHES)} }}" for g in "cd"
    )
    text = " ;\n".join([f"{PREFIXES} INSERT DATA {{ {graphs} }}", *pick.sample(BRIDGES, 2)])
    monkeypatch.setattr(specialise, "LEAST_QUADS", 10**9)
    wanted, general = run_here(text, name, strategy="skolem")
    monkeypatch.setattr(specialise, "LEAST_QUADS", 0)
    monkeypatch.setattr(engine, "FACTS_PER_CARRIER", 0)
    monkeypatch.setattr(specialise, "QUADS_PER_RULE", 0.001)
    found, special = run_here(text, name, strategy="skolem")
    assert found == wanted
    patterns = [
        (f"<{E}d>", "?x", TYPE, f"<{E}{pick.choice('ABC')}>"),
        ("?g", "?x", f"<{E}p>", "?y"),
    ]
    pattern = pick.choice(patterns)
    ending, answers = query_here(text, [(["?x"], [pattern])], name)
    assert ending == wanted
    if wanted == "done":
        facts = facts_of(general)
        assert facts_of(special) == facts
        rows = (
            f for f in facts if all(t[0] == "?" or t == x for t, x in zip(pattern, f, strict=True))
        )
        names = {f[1:2] for f in rows if f[1] not in general.engine.symbols.births}
        assert answers[0] == {row for row in names if row[0][0] != '"' or pattern[2] != TYPE}


@pytest.mark.parametrize("name", ["rdf", "rdfs", "owl-horst", "owl-rl"])
@seeded(15)
def test_sharing_the_axioms_changes_nothing(name, seed, monkeypatch):
    pick = random.Random(seed)
    about_axioms = [
        "rdfs:subClassOf rdfs:subPropertyOf {p}",
        "rdfs:Class rdfs:subClassOf {A}",
        "{A} owl:sameAs owl:Thing",
        "{x} rdf:_2 {y}",
        "rdf:type rdfs:range {A}",
    ]
    graphs = (
        f"GRAPH :{g} {{ {random_triples(pick, OWL_AXIOMS + CLASHES + about_axioms * 3)} }}"
        for g in "cd"
    )
    reader = "INSERT { GRAPH :e { ?p :hasRange ?c } } WHERE { GRAPH ?g { ?p rdfs:range ?c } }"
    text = " ;\n".join(
        [f"{PREFIXES} INSERT DATA {{ {' '.join(graphs)} }}", pick.choice(BRIDGES), reader]
    )
    query = (
        ["?g", "?x"],
        [("?g", "?x", TYPE, f"<{pick.choice([RDFS.Datatype, RDF.Property, E + 'A'])}>")],
    )

    def results(least_contexts):
        monkeypatch.setattr(sharing, "LEAST_CONTEXTS", least_contexts)
        outcome, run = run_here(text, name)
        if outcome != "done":
            return outcome
        written = [read_out(run).select(run.program, False, axioms) for axioms in (False, True)]
        return written, set(run.answer(parsed_query(*query)).rows), query_here(text, [query], name)

    assert results(0) == results(10**9)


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
