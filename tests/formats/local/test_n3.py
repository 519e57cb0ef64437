"""Notation3's forward rules."""

import warnings

import pytest

from asp_quads import Inconsistent, InputError, QuadSystem
from tests.support.local_rules import concluded, derived, load, written

pytestmark = pytest.mark.usefixtures("in_folder")


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        ("{ ?x :p [ :p ?z ] } => { ?x :q ?z }", [":a :q :c"]),
        ("{ ?x :p _:y . _:y :p ?z . } => { ?z is :q of ?x . }", [":a :q :c"]),
        ("{ ?x!:p!:p :n ?n } => { ?x has :q ?n }", [":a :q 1"]),
        ("{ :c^:p <- :p ?x } => { ?x = :z }", [":a owl:sameAs :z"]),
        ("{ ?x ?v 1 } log:implies { ?v a :Numeric }", [":n a :Numeric"]),
        ("{ ?x :list ( ?one [] ) } => { ?x :starts ?one }", [":c :starts :a"]),
        ("{ ?x :n ?n } => { ?x :q [ :r ?n ] }", [":c :q _", "_ :r 1"]),
        ("{ ?x :n ?n } => { ?x :q ( ?n ) }", [":c :q _", "_ rdf:first 1", "_ rdf:rest rdf:nil"]),
        ("{ ?x :p ?y } => { ?x :p [] }", []),
        ("{ ?x :p ?y . ?y log:equalTo :c } => { ?x :q ?y }", [":b :q :c"]),
        ("{ ?x :p ?y . ( ?x ?y ) log:equalTo ( :a ?z ) } => { ?z a :C }", [":b a :C"]),
        (
            "{ ?x :p ?y . ?u :p ?v . ?x log:notEqualTo ?u } => { ?x :q ?u }",
            [":a :q :b", ":b :q :a"],
        ),
        ("{ ?x :p ?y . :a log:equalTo :b } => { ?x :q ?y }", []),
        ("{ ?x :p ?y } => { }", []),
        ("@forAll :x, :y . { :x :n :y } => { :x :m :y }", [":c :m 1"]),
        ("{ ( ( ?n 1 )!math:sum 3 ) math:product ?m . ?x :n ?n } => { ?x :m ?m }", [":c :m 6"]),
        ("{ ?x :n ?n . ( ?n 1 ) math:sum ?m . ?y :size ?m } => { ?x :q ?y }", [":c :q :b"]),
    ],
)
def test_what_a_rule_concludes(rule, wanted):
    data = ":a :p :b . :b :p :c ; :size 2.0 . :c :n 1 ; :list ( :a :b ) ."
    assert concluded(data, rule + " . { ?x :no ?y } => false .", "n3") == wanted


@pytest.mark.parametrize(
    ("subject", "built_in", "wanted"),
    [
        ("( 1 2 3 )", "math:sum", "6"),
        ('( "1" 2.5 )', "math:sum", '"3.5"^^xsd:decimal'),
        ("( 1 :a )", "math:sum", None),
        ("( 7 2 )", "math:difference", "5"),
        ("( 7 2 )", "math:quotient", '"3.5"^^xsd:decimal'),
        ("( 7 0 )", "math:quotient", None),
        ("( -7 2 )", "math:integerQuotient", "-4"),
        ("( -7 2 )", "math:remainder", "1"),
        ("( 7 0 )", "math:remainder", None),
        ("( 2 70 )", "math:exponentiation", "1180591620717411303424"),
        ("( 2 -2 )", "math:exponentiation", '"0.25"^^xsd:decimal'),
        ("( 4 0.5 )", "math:exponentiation", '"2"^^xsd:double'),
        ("( 9 99999999999 )", "math:exponentiation", None),
        ("( 1 3 2 )", "math:max", "3"),
        ("( 2 1 3 )", "math:min", "1"),
        ("3", "math:negation", "-3"),
        ("-3", "math:absoluteValue", "3"),
        ("2.5", "math:rounded", '"3"^^xsd:decimal'),
        ("2.5", "math:floor", "2"),
        ("2.5", "math:ceiling", "3"),
        ("0", "math:cos", '"1"^^xsd:double'),
        ("2", "math:acos", None),
        ('( "a{0}" 1 :b "c"@en )', "string:concatenation", '"a{0}1http://example.org/bc"'),
        ('( "abab" "b" "-" )', "string:replace", '"a-a-"'),
        ('( "room 12" "([0-9]+)" )', "string:scrape", '"12"'),
        ('( "room" "([0-9]+)" )', "string:scrape", None),
        ('"Zoë"', "string:length", "3"),
    ],
)
def test_a_function(subject, built_in, wanted):
    found = concluded(":a :p :b .", f"{{ {subject} {built_in} ?r }} => {{ :a :is ?r }} .", "n3")
    assert found == [f":a :is {wanted}"] * bool(wanted)


@pytest.mark.parametrize(
    ("built_in", "subject", "passing", "failing"),
    [
        ("math:greaterThan", "10", '"9"', "10.0"),
        ("math:lessThan", '"2020-01-01"^^xsd:date', '"2021-01-01"^^xsd:date', "2021"),
        ("math:notGreaterThan", "1", "1e0", "0"),
        ("math:notLessThan", "1", "1", '"x"'),
        ("math:equalTo", "1", "1.0", "2"),
        ("math:notEqualTo", "1", "2", "01"),
        ("math:sum", "( 1 1 )", "2.0", "3"),
        ("log:notEqualTo", "1", "01", "1"),
        ("string:greaterThan", "9", "10", "99"),
        ("string:contains", '"abc"', '"b"', '"B"'),
        ("string:containsIgnoringCase", '"abc"', '"B"', '"d"'),
        ("string:startsWith", ":a", '"http"', '"a"'),
        ("string:endsWith", '"abc"@en', '"c"@de', '"b"'),
        ("string:equalIgnoringCase", '"a"', '"A"', '"b"'),
        ("string:notEqualIgnoringCase", '"a"', '"b"', '"A"'),
        ("string:matches", '"abc"', '"^a.c$"', '"^b"'),
        ("string:notMatches", '"abc"', '"^b"', '"b"'),
    ],
)
def test_a_test(built_in, subject, passing, failing):
    rule = f"{{ ?x :v ?v . {subject} {built_in} ?v }} => {{ ?x a :Passed }} ."
    assert concluded(f":a :v {passing} . :b :v {failing} .", rule, "n3") == [":a a :Passed"]


def test_false_makes_a_constraint():
    rule = "\n# name: too young\n{ ?x :age ?a . ?a math:lessThan 0 } => false ."
    assert concluded(":a :age 1 .", rule, "n3") == []
    with pytest.raises(Inconsistent, match="too young"):
        load(":g { :a :age -1 }", rule, "n3").chase()


def test_a_file_of_facts_and_rules_can_be_given_as_both():
    name = written("both.n3", ":a :p ( 1 ), [ :p :b ] . { ?x :p :b } => { :b :in :use } .")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        system = QuadSystem.load(name, rules=name)
    assert derived(system) == {"default": [":b :in :use"]}
    assert repr(system) == "<QuadSystem of 5 facts and 1 rules>"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{ ?x :q ?y } <= { ?x :p ?y }", "backward rules"),
        ("{ ?x :p ?y } => { { ?x :q ?z } => { ?z :q ?y } }", "nested formula"),
        ("{ ?x :says { ?y :p ?z } } => { ?y :p ?z }", "nested formula"),
        (":a :says { :b :p :c }", "nested formula"),
        ("{ ?x log:semantics ?f } => { ?x :p ?f }", "log:semantics is not supported"),
        ("{ ?x log:content ?f } => { ?x :p ?f }", "log:content is not supported"),
        ("{ ?x :p ?l . ?y list:in ?l } => { ?x :q ?y }", "list:in is not supported"),
        ("{ ?x :p ?y . ?y math:greaterthan 1 } => { ?x :q ?y }", "did you mean math:greaterThan"),
        (
            "{ ?x :p ?y } => { ?x log:outputString ?y }",
            "log:outputString is not supported in a head",
        ),
        ("{ ?x :p ?l . ?l math:sum ?y } => { ?x :q ?y }", "needs a list"),
        ("{ ?x :p ?y . ( ?z 1 ) math:sum ?y } => { ?x :q ?z }", r"needs a value for \?z"),
        ("{ ( 1 ) math:difference ?y } => { :a :q ?y }", "takes 2 arguments"),
        ("{ ?x :p ?y } => { ?x :q ?z }", r"does not bind the head variable \?z"),
        (":a => :b", "must be a formula"),
        ("?x a :A", "outside a rule"),
        ("@forSome :x", "@forSome is not supported"),
        ("{ ?x :p ?y => { ?x :q ?y }", "expected"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(InputError, match=rf"(?s)rules\.n3:2:\d+: .*{message}"):
        load("", f"\n{text} .", "n3")


@pytest.mark.parametrize(
    "verb",
    [
        "<http://www.w3.org/2007/rif-builtin-function#upper-case>",
        "<http://www.w3.org/2007/rif-builtin-predicate#contains>",
        "<http://www.w3.org/2006/xpath-functions#substring>",
        "<http://www.w3.org/2005/xpath-functions#tokenize>",
        "<http://eulersharp.sourceforge.net/2003/03swap/prolog#atom_length>",
        "<https://www.w3.org/2000/10/swap/math#greaterThan>",
        "log:implies",
    ],
)
def test_a_built_in_that_is_read_as_a_property_is_named(verb):
    with pytest.warns(UserWarning, match=f"rules.n3:2:12: .*built-in is not supported.*: {verb}"):
        load("", f"\n{{ ?x :p 1; {verb} ?z }} => {{ ?x :q ?z }} .", "n3")
