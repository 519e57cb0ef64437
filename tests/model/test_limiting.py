"""A rule that reads only some graphs has no cycle through the others."""

import pyoxigraph
import pytest

from asp_quads import InputError
from tests.support.asking import PREFIXES, system

DATA = """INSERT DATA {
  GRAPH :north { :rain a :Set ; :title "Rain" ; :from :cloud . :cloud :from :sea }
  GRAPH :south { :wind a :Set ; :year 1 , 2 }
  GRAPH :hub { :snow a :Set }
}"""
OPTIONALS = " ".join(f"OPTIONAL {{ ?d :p{n} ?v{n} }}" for n in range(7))
PATTERNS = [
    "GRAPH ?g { ?d a :Set OPTIONAL { ?d :title ?t } }",
    "GRAPH ?g { ?d a ?t FILTER NOT EXISTS { ?d :title ?any } }",
    "GRAPH ?g { ?d a ?t MINUS { ?d :title ?any } }",
    "GRAPH ?g { ?d a ?t FILTER NOT EXISTS { ?d (:from|:title)+ :sea } }",
    f"GRAPH ?g {{ ?d a :Set OPTIONAL {{ ?d :title ?t }} {OPTIONALS} }}",
    "{ SELECT ?g ?d (COUNT(*) AS ?t) { GRAPH ?g { ?d ?p ?o } } GROUP BY ?g ?d }",
]
LIMITS = [
    "VALUES ?g { :north :south }",
    "FILTER(?g != :hub)",
    "FILTER(:hub != ?g && true)",
    "FILTER(?g IN (:north, :south))",
    "FILTER(?g NOT IN (:hub, :other))",
    "FILTER(?g = :north || ?g = :south)",
    "FILTER(!(sameTerm(?g, :hub) || ?g = :south))",
]


def rule(pattern, limit):
    return f"INSERT {{ GRAPH :hub {{ ?d a :Set ; :title ?t }} }} WHERE {{ {pattern} {limit} }}"


def quads(text):
    return set(pyoxigraph.parse(text, pyoxigraph.RdfFormat.N_QUADS))


def assert_is_as_an_update(text):
    store = pyoxigraph.Store()
    store.update(f"{PREFIXES} {DATA} ; {text}")
    assert quads(system(f"{DATA} ; {text}").chase().serialize()) == set(store)


@pytest.mark.parametrize(
    ("pattern", "limit"),
    [
        *((one, limit) for one in PATTERNS for limit in LIMITS[:2]),
        *((PATTERNS[0], one) for one in LIMITS[2:]),
    ],
)
def test_a_rule_that_cannot_read_its_target_is_no_cycle(pattern, limit):
    assert_is_as_an_update(rule(pattern, limit))


def test_a_limit_on_the_graph_that_is_written_counts_too():
    where = "VALUES ?to { :hub :other } GRAPH :north { ?d a :Set OPTIONAL { ?d :title ?t } }"
    assert_is_as_an_update(f"INSERT {{ GRAPH ?to {{ ?d :title ?t }} }} WHERE {{ {where} }}")


@pytest.mark.parametrize("pattern", [PATTERNS[0], PATTERNS[-1]])
@pytest.mark.parametrize(
    "limit",
    [
        "",
        "VALUES ?g { :north :hub }",
        "VALUES ?g { :north UNDEF }",
        "FILTER(?g != :north)",
        "FILTER(?g != :hub || ?d = :snow)",
        "FILTER(!(?g != :hub))",
        "FILTER(?g IN (:north, ?d))",
    ],
)
def test_a_rule_that_can_read_its_target_is_still_refused(pattern, limit):
    with pytest.raises(InputError, match="through recursion"):
        system(f"{DATA} ; {rule(pattern, limit)}")


def test_a_cycle_through_a_listed_graph_is_still_refused():
    back = "INSERT { GRAPH :south { ?d :title ?t } } WHERE { GRAPH :hub { ?d :title ?t } }"
    with pytest.raises(InputError, match="through recursion"):
        system(f"{DATA} ; {rule(PATTERNS[0], LIMITS[0])} ; {back}")
