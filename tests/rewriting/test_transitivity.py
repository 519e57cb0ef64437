"""Transitive rules run on edges, and planned joins give what whole bodies give."""

import random

import pytest

from asp_quads.model.clauses import is_test
from asp_quads.model.terms import DEFAULT
from asp_quads.rewriting import join_planning, specialise, transitivity
from tests.support.asking import PREFIXES
from tests.support.chasing import facts_of, program, query_here, run_here
from tests.support.generate import E
from tests.support.ontologies import OWL_AXIOMS, random_triples
from tests.support.seeds import seeded
from tests.support.tunings import TUNINGS

LINKS = [
    "{x} {p} {y}",
    "{x} owl:sameAs {y}",
    "{x} owl:sameAs 1",
    "{x} owl:sameAs 01",
    "{A} rdfs:subClassOf {B}",
    "{p} rdfs:subPropertyOf {q}",
    "{p} a owl:TransitiveProperty",
]


def data(triples):
    return f"{PREFIXES} INSERT DATA {{ {triples} }}"


@pytest.mark.parametrize("name", ["rdfs", "owl-horst", "owl-rl"])
@seeded(15)
def test_the_closure_is_that_of_the_rules_as_written(name, seed, monkeypatch):
    pick = random.Random(seed)
    first, more = (random_triples(pick, OWL_AXIOMS + LINKS * 2) for _ in range(2))
    _, plain = run_here(data(f"{first} {more}"), name, shortcuts=False, partial=True)
    monkeypatch.setattr(transitivity, "LEAST_FACTS", 0)
    monkeypatch.setattr(join_planning, "LEAST_FACTS", 0)
    monkeypatch.setattr(specialise, "LEAST_QUADS", pick.choice([0, 10**9]))
    _, run = run_here(data(f"{first} {more}"), name, partial=True)
    assert facts_of(run) == facts_of(plain)
    assert {rule.name for rule in run.engine.clashes} == {r.name for r in plain.engine.clashes}


@pytest.mark.parametrize(
    ("schema", "link", "edges"),
    [
        ("", "rdfs:subClassOf", 40),
        ("", "owl:sameAs", 80),
        (":p a owl:TransitiveProperty .", ":p", 40),
        (":p a owl:TransitiveProperty, owl:SymmetricProperty .", ":p", 80),
        (":p a owl:TransitiveProperty . :q rdfs:subPropertyOf :p .", ":q", 41),
    ],
)
def test_a_chain_has_about_as_many_edges_as_links_however_it_comes(
    schema, link, edges, monkeypatch
):
    monkeypatch.setattr(transitivity, "LEAST_FACTS", 0)
    chain = [f":n{n} {link} :n{n + 1} ." for n in range(40)]
    _, run = run_here(data(schema + " ".join(chain[::2])), "owl-rl")
    run.add(program(data(" ".join(chain[1::2]))))
    found = [
        row for c in run.engine.plan.clauses.clauses if c.unless for row in run.engine.rows(c.head)
    ]
    assert edges <= len(found) < 3 * edges
    assert sum(fact[1].endswith("/n0>") and "/n" in fact[3][18:] for fact in facts_of(run)) >= 40


def test_a_recursive_body_is_joined_from_its_smallest_atom(monkeypatch):
    monkeypatch.setattr(join_planning, "LEAST_FACTS", 0)
    many = " ".join(f":a{n} :p :a{n + 1} ; :q :b{n} ." for n in range(30))
    rule = "INSERT { ?x :p ?z } WHERE { ?x :p ?y . ?y :q ?w . ?w :r ?z }"
    _, run = run_here(f"{data(many + ':b3 :r :c')} ; {rule}")
    first, second = run.engine.plan.clauses.clauses
    assert [atom.terms[2][-2] for atom in first.body if not is_test(atom)] == ["r", "q"]
    assert len(first.head.terms) == 2 and first.head in second.body
    assert len(run.derived()["#quad"]) == 1


def test_paths_and_the_demands_for_them_come_to_rest(monkeypatch):
    monkeypatch.setattr(transitivity, "LEAST_FACTS", 0)
    for (owner, setting), value in TUNINGS["always in full"].items():
        monkeypatch.setattr(owner, setting, value)
    rule = "INSERT { ?x :p ?z } WHERE { ?x :p ?y . ?y :p ?z }"
    query = ["?y"], [(DEFAULT, f"<{E}a>", f"<{E}p>", "?y")]
    _, (found,) = query_here(f"{data(':a :p :b . :b :p :c . :c :p :d')} ; {rule}", [query])
    assert found == {(f"<{E}{name}>",) for name in "bcd"}
