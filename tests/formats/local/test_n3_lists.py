"""In N3, two lists with the same members are one term."""

import warnings

import pytest

from asp_quads import QuadSystem
from tests.support.local_rules import NAMESPACES, concluded, derived, load, written

pytestmark = pytest.mark.usefixtures("in_folder")

COMPARING = """
{ :a :at ?spot . :b :at ?spot } => { :a :joins :b } .
{ :a :at ?one . :b :at ?two . ?one log:equalTo ?two } => { :a :equals :b } .
{ :a :at ?one . :b :at ?two . ?one log:notEqualTo ?two } => { :a :differs :b } ."""
EQUAL, DIFFERENT = [":a :equals :b", ":a :joins :b"], [":a :differs :b"]


@pytest.mark.parametrize(
    ("one", "other", "wanted"),
    [
        ("( 1 2 )", "( 1 2 )", EQUAL),
        ("( ( 1 ) ( ) ( 2 ( :c ) ) )", "( ( 1 ) ( ) ( 2 ( :c ) ) )", EQUAL),
        ("( _:n )", "( _:n )", EQUAL),
        (":c, ( 1 )", ":c, ( 2 )", sorted(DIFFERENT + EQUAL)),
        ("( 1 2 )", "( 2 1 )", DIFFERENT),
        ("( 1 2 )", "( 1 2 3 )", DIFFERENT),
        ("( ( 1 ) 2 )", "( ( 3 ) 2 )", DIFFERENT),
        ("( [] )", "( [] )", DIFFERENT),
        ("( 1 )", "1", DIFFERENT),
        ("( 1 )", ":named . :named rdf:first 1 ; rdf:rest ()", DIFFERENT),
    ],
)
def test_lists_are_compared_by_their_members(one, other, wanted):
    assert concluded(f":a :at {one} . :b :at {other} .", COMPARING, "n3") == wanted


@pytest.mark.parametrize(
    ("data", "rule"),
    [
        (":a :at ( 1 2 ) . ( 1 2 ) :is :b", "{ ?x :at ?l . ?l :is ?y }"),
        (":a :at ( 0 ( 1 ) ) . :b :near ( 1 )", "{ ?x :at ( 0 ?l ) . ?y :near ?l }"),
        (":a :at ( 0 1 ) . :b :near ( 1 )", "{ ?x :at [ rdf:rest ?l ] . ?y :near ?l }"),
        ("( 1 ) :is ( 1 ) . :a :p :b", "{ ?l :is ?l . ?x :p ?y }"),
        (":a :at ( 1 ) . :b :near ( 1 ) ; a :B", "{ ?x :at ?l . ?y ?p ?l ; a :B }"),
    ],
)
def test_a_list_is_a_term_in_any_place(data, rule):
    assert concluded(data, rule + " => { ?x :meets ?y } .", "n3") == [":a :meets :b"]


@pytest.mark.parametrize("strategy", ["restricted", "skolem"])
@pytest.mark.parametrize(("value", "wanted"), [(1, EQUAL), (2, DIFFERENT)])
def test_lists_that_rules_make_are_compared_too(value, wanted, strategy):
    making = "{ ?x :n ?n } => { ?x :made ( ?n 0 ) } . { ?x :made ?l } => { ?x :at ?l } ."
    system = load(f":a :n 1 . :b :n {value} .", making + COMPARING, "n3")
    found = derived(system, strategy=strategy)["default"]
    assert [line for line in found if line.endswith(":b")] == wanted


def test_a_semantics_can_bring_the_lists():
    data = ":near rdfs:subPropertyOf :at . :a :near ( 1 ) . :b :near ( 1 ) ."
    system = load(data, COMPARING, "n3", semantics="rdfs")
    query = f"SELECT ?how {{ <{NAMESPACES['']}a> ?how <{NAMESPACES['']}b> }}"
    assert sorted(row.how.rpartition("/")[2] for row in system.query(query)) == ["equals", "joins"]


def test_each_context_compares_its_own_lists():
    data = ":g { :a :at ( 1 ) . :b :at ( 1 ) } :h { :a :at ( 1 ) . :b :at ( 2 ) }"
    assert derived(load(data, COMPARING, "n3")) == {":g": EQUAL, ":h": DIFFERENT}


def test_rules_that_no_list_reaches_stay_as_they_are():
    system = load(":a :at 1 ; :likes ( 1 ), ( 1 ) .", COMPARING, "n3")
    assert not any(rule.is_definition for rule in system._program.rules)


def test_a_test_that_feeds_its_own_lists_gets_a_warning():
    rule = "{ ?x :at ?l . ?y :at ?m . ?l log:notEqualTo ?m } => { ?x :at ?m } ."
    with pytest.warns(UserWarning, match="two equal lists can pass it: rules.n3:1"):
        load(":a :at ( 1 ) .", rule, "n3")


def test_lists_that_come_after_the_rules_get_a_warning():
    system, more = load(":c :at 1 .", COMPARING, "n3"), written("more.ttl", ":a :at ( 1 ) .")
    with pytest.warns(UserWarning, match="3 N3 rules take the added lists for different"):
        system.chase().add(more)
    with pytest.warns(UserWarning, match="3 N3 rules take the added lists for different"):
        QuadSystem.load(system, more)


def test_a_list_can_be_added_where_there_are_lists_already():
    chase = load(":a :at ( 1 ) .", COMPARING, "n3").chase()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        chase.add(written("more.ttl", ":b :at ( 1 ) ."))
    rows = chase.query(f"SELECT ?how {{ ?a ?how <{NAMESPACES['']}b> }}")
    assert sorted(row.how.rpartition("/")[2] for row in rows) == ["equals", "joins"]
