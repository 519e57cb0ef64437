"""Entailment of rules, and by an inconsistent system."""

import pytest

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
