"""Local rules that are specialised, pruned or shared give what the general ones give."""

import random

import pytest
from rdflib import RDF, RDFS

from asp_quads.chase import tables
from asp_quads.model.terms import TYPE
from asp_quads.reasoning.result import read_out
from asp_quads.rewriting import sharing, specialise
from tests.support.asking import PREFIXES
from tests.support.chasing import facts_of, parsed_query, query_here, run_here
from tests.support.generate import E
from tests.support.ontologies import OWL_AXIOMS, random_triples
from tests.support.seeds import seeded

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
    monkeypatch.setattr(tables, "FACTS_PER_PROPAGATION_RULE", 0)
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
