"""SWRL rules, in RDF and in OWL's own syntaxes."""

import re
from pathlib import Path

import pytest
from rdflib import Graph

from asp_quads import Inconsistent, InputError, QuadSystem
from tests.support.local_rules import HEADER, concluded, derived, load, written

pytestmark = pytest.mark.usefixtures("in_folder")

_KINDS = {"same": "SameIndividualAtom", "different": "DifferentIndividualsAtom"}


def atom(name, arguments):
    terms = [re.sub(r"^\?", "var:", term) for term in arguments.split(", ")]
    if name.startswith("swrlb:"):
        return (
            f"[ a swrl:BuiltinAtom ; swrl:builtin {name} ; swrl:arguments ( {' '.join(terms)} ) ]"
        )
    places = " ; ".join(f"swrl:argument{n} {term}" for n, term in enumerate(terms, 1))
    if name in _KINDS:
        return f"[ a swrl:{_KINDS[name]} ; {places} ]"
    return f"[ swrl:{'class' if len(terms) == 1 else 'property'}Predicate {name} ; {places} ]"


def swrl(text, more=""):
    """From the usual notation, `p(?x, ?y) ^ C(?x) -> D(?y)`."""
    body, head = (
        " ".join(
            atom(*found) for found in re.findall(r"([\w:]+|\[.*?\])\((.*?)\)(?= \^|\s*$)", side)
        )
        for side in text.split("->")
    )
    return f"[] a swrl:Imp ; {more} swrl:body ( {body} ) ; swrl:head ( {head} ) ."


@pytest.mark.parametrize(
    ("rule", "wanted"),
    [
        (":C(?x) ^ :p(?x, ?y) -> :D(?y) ^ :q(?y, ?x)", [":b :q :a", ":b a :D"]),
        ("[ owl:inverseOf :p ](?y, :a) -> :D(?y)", [":b a :D"]),
        ("owl:Thing(?x) ^ :p(?x, :b) -> :D(?x)", [":a a :D"]),
        (":C(?x) ^ same(?x, ?y) -> :D(?y)", [":a a :D", ":e a :D"]),
        (":p(?x, ?y) ^ different(?y, ?z) -> :q(?x, ?z)", [":a :q :f"]),
        (
            ":p(?x, ?y) -> same(?x, :z) ^ different(?x, ?y)",
            [":a owl:differentFrom :b", ":a owl:sameAs :z"],
        ),
        (
            ":n(?x, ?n) ^ swrlb:add(?m, ?k, 1) ^ swrlb:multiply(?k, ?n, 3) -> :m(?x, ?m)",
            [":b :m 7"],
        ),
        (":n(?x, ?n) ^ swrlb:add(?n, 1.5, 0.5) -> :D(?x)", [":b a :D"]),
        (":n(?x, ?n) ^ swrlb:equal(2.0, ?n) -> :D(?x)", [":b a :D"]),
    ],
)
def test_what_a_rule_concludes(rule, wanted):
    data = ":a a :C ; :p :b . :b :n 2 . :e owl:sameAs :a . :f owl:differentFrom :b ."
    assert concluded(data, swrl(rule)) == wanted


@pytest.mark.parametrize(
    ("name", "arguments", "wanted"),
    [
        ("equal", "5", "5"),
        ("add", "1, 2, 3", "6"),
        ("subtract", "1, 2", "-1"),
        ("divide", "1, 4", '"0.25"^^xsd:decimal'),
        ("divide", "1, 0", None),
        ("integerDivide", "-7, 2", "-3"),
        ("mod", "-7, 2", "-1"),
        ("mod", "4.5, 1.2", '"0.9"^^xsd:decimal'),
        ("mod", "5.5e0, 2", '"1.5"^^xsd:double'),
        ("pow", "1.5, 2", '"2.25"^^xsd:decimal'),
        ("unaryPlus", "2", "2"),
        ("unaryMinus", "2", "-2"),
        ("abs", "-2", "2"),
        ("ceiling", "1.2", '"2"^^xsd:decimal'),
        ("floor", "1.8", '"1"^^xsd:decimal'),
        ("round", "2.5", '"3"^^xsd:decimal'),
        ("roundHalfToEven", "2.5", '"2"^^xsd:decimal'),
        ("roundHalfToEven", "35612, -2", "35600"),
        ("sin", "0", '"0"^^xsd:double'),
        ("tan", '"x"', None),
        ("booleanNot", "true", '"false"^^xsd:boolean'),
        ("stringConcat", '"a", 1, "c"@en', '"a1c"'),
        ("substring", '"abcd", 2, 2', '"bc"'),
        ("stringLength", '"abc"', "3"),
        ("normalizeSpace", '" a \\t b\\n"', '"a b"'),
        ("upperCase", '"a"', '"A"'),
        ("lowerCase", '"A"', '"a"'),
        ("translate", '"--aaa--", "abc-a", "ABC"', '"AAA"'),
        ("substringBefore", '"a-b", "-"', '"a"'),
        ("substringAfter", '"a-b", "-"', '"b"'),
        ("replace", '"aBb", "b", "c", "i"', '"acc"'),
    ],
)
def test_a_function(name, arguments, wanted):
    found = concluded(":a :p :b .", swrl(f"swrlb:{name}(?r, {arguments}) -> :is(:a, ?r)"))
    assert found == [f":a :is {wanted}"] * bool(wanted)


@pytest.mark.parametrize(
    ("name", "first", "passing", "failing"),
    [
        ("notEqual", "1", "2", "1.0"),
        ("lessThan", "1", "2", "1"),
        ("lessThanOrEqual", "1", "1", '"2"'),
        ("greaterThan", '"b"', '"a"', '"b"'),
        ("greaterThanOrEqual", "1", "1", "2"),
        (
            "equal",
            '"2020-01-01T01:00:00+01:00"^^xsd:dateTime',
            '"2020-01-01T00:00:00Z"^^xsd:dateTime',
            "1",
        ),
        ("stringEqualIgnoreCase", '"a"', '"A"', '"b"'),
        ("contains", '"abc"', '"b"', '"B"'),
        ("containsIgnoreCase", '"abc"', '"B"', '"d"'),
        ("startsWith", '"abc"', '"a"', '"b"'),
        ("endsWith", '"abc"', '"c"', '"b"'),
        ("matches", '"abc"', '"^a"', '"^b"'),
    ],
)
def test_a_test(name, first, passing, failing):
    rule = swrl(f":u(:c, ?u) ^ :v(?x, ?v) ^ swrlb:{name}(?u, ?v) -> :Passed(?x)")
    assert concluded(f":c :u {first} . :a :v {passing} . :b :v {failing} .", rule) == [
        ":a a :Passed"
    ]


def test_a_rule_reads_what_the_semantics_concludes_and_feeds_it():
    data = ":A rdfs:subClassOf :B . :C rdfs:subClassOf :D . :a a :A ; :p :b, :c . [] a owl:AllDifferent ; owl:members ( :b :c ) ."
    rule = swrl(":B(?x) ^ :p(?x, ?y) ^ :p(?x, ?z) ^ different(?y, ?z) -> :C(?x)")
    assert ":a a :D" in derived(load(f":g {{ {data} }}", rule, semantics="owl-rl"))[":g"]


@pytest.mark.parametrize("place", ["owl:members", "owl:distinctMembers"])
def test_the_members_of_all_different_are_different(place):
    data = f":a :p :b, :c . :e :p :b, :f . [] a owl:AllDifferent ; {place} ( :b :x :c ) ."
    assert concluded(data, swrl(":p(?x, ?y) ^ :p(?x, ?z) ^ different(?y, ?z) -> :C(?x)")) == [
        ":a a :C"
    ]


def test_an_empty_head_is_a_constraint_with_the_label_as_its_name():
    with pytest.raises(Inconsistent, match="no loops"):
        load(":a :p :a .", swrl(":p(?x, ?x) -> ", 'rdfs:label "no loops" ;')).chase()


def test_a_rule_that_protege_has_disabled_is_not_run():
    off = "<http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled> false ;"
    assert concluded(":a a :C .", swrl(":C(?x) -> :D(?x)", off)) == []


@pytest.mark.parametrize("name", ["rules.owl", "rules.ofn", "rules.jsonld"])
def test_other_syntaxes_hold_them_too(name):
    graph = Graph().parse(data=HEADER + swrl(":C(?x) -> :D(?x)"))
    text = graph.serialize(format="json-ld" if "json" in name else "xml")
    if name.endswith("ofn"):
        text = "Prefix(:=<http://example.org/>) Ontology(DLSafeRule(Body(ClassAtom(:C Variable(:x))) Head(ClassAtom(:D Variable(:x)))))"
    Path(name).write_text(text)
    system = QuadSystem.load(written("data.ttl", ":a a :C ."), rules=name)
    assert derived(system) == {"default": [":a a :D"]}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            swrl(':p(?x, ?y) ^ swrlb:tokenize(?z, ?y, " ") -> :q(?x, ?z)'),
            "swrlb:tokenize is not supported",
        ),
        (swrl(":p(?x, ?y) -> swrlb:add(?y, 1, 2)"), "a built-in in a head"),
        (swrl(":p(?x, ?y) ^ swrlb:add(?y, ?z, 2) -> :q(?x, ?z)"), r"needs a value for \?z"),
        (swrl(":p(?x, ?y) ^ swrlb:lessThan(?y) -> :C(?x)"), "takes 2 arguments, not 1"),
        (swrl(":C(?x) -> :p(?x, ?y)"), r"does not bind the head variable \?y"),
        (swrl("[ owl:complementOf :C ](?x) -> :D(?x)"), "class expression"),
        (
            "[] swrl:body ( [ swrl:dataRange xsd:int ; swrl:argument1 var:x ] ) ; swrl:head () .",
            "data range",
        ),
        ("[] swrl:body :nowhere ; swrl:head () .", "well-formed list"),
        ("[] a swrl:Imp ; swrl:body () .", "swrl:head is missing"),
        (":C <http://spinrdf.org/spin#rule> [] .", "SPIN"),
    ],
)
def test_what_is_refused(rule, message):
    with pytest.raises(InputError, match=rf"rules\.ttl:3:\d+: .*{message}"):
        load("", "\n" + swrl(":C(?x) -> :D(?x)") + "\n" + rule)


def test_an_undeclared_variable_among_declared_ones_works_with_a_warning():
    rules = "var:x a swrl:Variable . " + swrl(":p(?x, ?y) -> :q(?y, ?x)")
    with pytest.warns(UserWarning, match="is read as one for its namespace: var:y"):
        assert derived(load(":a :p :b .", rules)) == {"default": [":b :q :a"]}


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (swrl(":p(?x, ?y) ^ swrlb:lessThan(?y, :z) -> :C(?x)"), "read as an individual: :z"),
        (
            "<urn:v#x> a swrl:Variable . " + swrl(":p(<urn:v#x>, <urn:v#y>) -> :C(<urn:v#x>)"),
            "read as an individual: <urn:v#y>",
        ),
        (
            swrl(":p(?x, :y) -> :C(?x)").replace(
                "[ swrl:prop", "[ a swrl:DatavaluedPropertyAtom ; swrl:prop"
            ),
            "read as an individual: :y",
        ),
        (swrl("owl:Thing(?x) -> :C(?x)"), "built-in meaning.*: owl:Thing"),
        (swrl(":p(?x, ?y) ^ xsd:int(?y) -> :C(?x)"), "built-in meaning.*: xsd:int"),
        (swrl("owl:topObjectProperty(?x, ?y) -> :C(?x)"), "built-in meaning.*: owl:topObject"),
    ],
)
def test_an_atom_that_would_match_nothing_is_named(rule, message):
    with pytest.warns(UserWarning, match=f"rules.ttl:2:.*{message}"):
        load("", "\n" + rule)


def test_an_individual_beside_variables_in_its_ontologys_namespace_gets_no_warning():
    rules = ":x a swrl:Variable . " + swrl(":p(:x, :b) -> :C(:x)")
    assert concluded(":a :p :b .", rules) == [":a a :C"]
