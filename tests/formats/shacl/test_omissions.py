"""What the shapes ask for is carried out or named, and a node can have several roles."""

import warnings

import pytest

from tests.support.local_rules import concluded, load

pytestmark = pytest.mark.usefixtures("in_folder")

PREFIXES = """PREFIX dash: <http://datashapes.org/dash#> PREFIX spin: <http://spinrdf.org/spin#>
    PREFIX shnex: <http://www.w3.org/ns/shacl-node-expr#> PREFIX srl: <http://www.w3.org/ns/shacl-rules#>
"""
TRIPLE = "sh:subject sh:this ; sh:predicate :r ; sh:object"
OWING = 'sh:select "SELECT $this { $this :owes [] }"'


def shape(value="1", condition="[]"):
    return f":S sh:targetClass :C ; sh:rule [ {TRIPLE} {value} ; sh:condition {condition} ] ."


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        (shape(condition="[ dash:stem 'a' ]"), "every node passes it: dash:stem"),
        (shape(condition="[ sh:not :T ]"), "every node conforms to it: :T"),
        (shape(condition="( :T )"), "every node conforms to it: :T"),
        (shape("[ sh:filterShape :T ]"), "every node conforms to it: :T"),
        (shape("[ sh:filterShape [] ; sh:path :p ]"), "is ignored: sh:path"),
        (shape("[ sh:union ( 1 ) ; sh:nodes :a ]"), "is ignored: sh:nodes"),
        (shape("[ sh:path :p ; shnex:limit 1 ]"), "is ignored: shnex:limit"),
        (shape() + " [] srl:rules () .", "not run: srl:rules"),
        (shape() + " :C spin:constructor [] .", "not run: spin:constructor"),
        (shape() + " :early rdfs:subPropertyOf spin:rule . :C :early [] .", "not run: :early"),
        (shape() + " [] sh:entailment <http://www.w3.org/ns/entailment/RDFS> .", "not applied"),
        (shape().replace(":S", ":Named"), "not supported as a target: :Named"),
        (
            shape(condition=f"[ sh:sparql [ {OWING} ] ]") + " :owes a spin:MagicProperty .",
            "property function.*: :owes",
        ),
        (":S sh:property [ sh:path :p ; sh:minCount 1 ] .", "holds no rule"),
    ],
)
def test_what_is_not_carried_out_is_named(shapes, message):
    with pytest.warns(UserWarning, match=f"rules.ttl(:3:[0-9]+)?: .*{message}") as caught:
        load(":a sh:shape :Named .", PREFIXES + shapes)
    assert len(caught) == 1


def test_a_semantics_meets_the_wish_for_entailment():
    wish = " [] sh:entailment sh:Rules, <http://www.w3.org/ns/entailment/RDFS> ."
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load("", shape() + wish, semantics="rdfs")
    assert not caught


@pytest.mark.parametrize(
    ("shapes", "wanted"),
    [
        (shape(condition=":T") + f" :T sh:sparql :T ; {OWING} .", [":a :r 1"]),
        (shape(condition="[ sh:node :T ; sh:sparql :T ]") + f" :T {OWING} .", [":a :r 1"]),
        (shape(condition=":T") + f" :T sh:target :T ; {OWING} ; sh:in ( :b ) .", [":b :r 1"]),
        (f":S sh:targetClass :C ; sh:rule :S ; {TRIPLE} 1 .", [":a :r 1", ":b :r 1"]),
        (
            f":S sh:targetClass :C ; sh:rule :S ; sh:condition :S ; sh:in ( :a ) ; {TRIPLE} 1 .",
            [":a :r 1"],
        ),
    ],
)
def test_a_shape_can_be_a_constraint_a_target_or_a_rule_too(shapes, wanted):
    assert concluded(":a a :C . :b a :C ; :owes 5 .", shapes) == wanted
