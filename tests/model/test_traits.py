"""What the one analysis says of conditions, and what the shortcuts make of it."""

from dataclasses import replace
from typing import NamedTuple, get_args

import pytest

from asp_quads import InputError, LimitExceeded, QuadSystem
from asp_quads.classify.subject import Subject
from asp_quads.model.bodies import Condition
from asp_quads.model.feedback import may_compute_forever
from asp_quads.model.nodes import NodeFlow
from asp_quads.model.program import Program
from asp_quads.model.semantics import Semantics
from asp_quads.model.traits import is_monotone, traits_of
from tests.support.asking import PREFIXES, ask, select
from tests.support.chasing import program

INVENTING = "part(?x, !n) :- machine(?x) . machine(m) . "


@pytest.fixture
def with_shapes(tmp_path):
    """Return a function that loads .ru text beside SHACL rules for the members of :Machine."""

    def load(text, *constructs, condition="", more=(), **options):
        rules = ", ".join(f"[ sh:construct '''{one}''' {condition} ]" for one in constructs)
        shapes = f"PREFIX sh: <http://www.w3.org/ns/shacl#> :S sh:targetClass :Machine ; sh:rule {rules} ."
        (tmp_path / "shapes.ttl").write_text(PREFIXES + shapes)
        (tmp_path / "system.ru").write_text(PREFIXES + text)
        return QuadSystem.load(
            tmp_path / "system.ru", *more, rules=tmp_path / "shapes.ttl", **options
        )

    return load


def test_every_kind_of_condition_states_its_traits():
    assert set(get_args(Condition)) <= traits_of.registry.keys()


def test_a_kind_that_states_nothing_turns_the_shortcuts_off():
    class Novel(NamedTuple):
        pass

    inventing, reading = program(INVENTING + "machine(?x) :- part(?x, ?y) .", "rls").rules
    (body,) = reading.bodies
    novel = replace(reading, bodies=(body._replace(conditions=(Novel(),)),))
    assert NodeFlow([inventing, reading], Semantics()).is_chase_independent
    assert NodeFlow([inventing, novel], Semantics()).inspecting_rules == [novel]
    assert NodeFlow([inventing, novel], Semantics()).may_hold_node(novel, "?x")
    assert may_compute_forever([inventing, replace(novel, order=(0, 0))], Semantics())
    assert not is_monotone(novel)


@pytest.mark.parametrize(
    ("rule", "is_independent"),
    [
        ("seen(?x) :- part(?x, ?y), isNull(?y) .", False),
        ("seen(?x) :- part(?x, ?y), part(?x, ?z), ?y != ?z .", False),
        ("seen(?x) :- part(?x, ?y), ~broken(?y) .", False),
        ("seen(?x, #count(?y)) :- part(?x, ?y) .", False),
        ("seen(?x) :- machine(?x), ~part(?x, ?y), isNull(?y) .", False),
        ("copy(?z) :- part(?x, ?y), ?z = ?y . seen(?z) :- copy(?z), ~broken(?z) .", False),
        ("seen(?x) :- part(?x, ?y), isIri(?x) .", True),
        ("seen(?x) :- machine(?x), ~part(?x, ?y) .", True),
        ("seen(?z) :- part(?x, ?y), ?z = ?y .", True),
    ],
)
def test_a_condition_matters_only_where_a_node_can_reach_it(rule, is_independent):
    rules = program(INVENTING + "broken(b) . " + rule, "rls").rules
    assert NodeFlow(rules, Semantics()).is_chase_independent == is_independent


@pytest.mark.parametrize("passing", ["BIND(?n AS ?m)", "BIND(IF(true, ?n, 1) AS ?m)"])
def test_a_node_that_a_bind_passes_on_is_not_certified_to_end(with_shapes, passing):
    loaded = with_shapes(
        "INSERT DATA { :m a :Machine } ; INSERT { ?x :next [] } WHERE { ?x a :Machine }",
        f"CONSTRUCT {{ ?m a :Machine }} WHERE {{ $this :next ?n {passing} }}",
    )
    rules = loaded.classify().rules
    assert not (rules.weakly_acyclic or rules.mfa or rules.restricted_terminates)


def test_a_value_can_feed_itself_by_way_of_invented_nodes(with_shapes):
    loaded = with_shapes(
        "INSERT DATA { :m a :Machine ; :serial 0 } ;"
        "INSERT { :m :part [ :serial ?s ] } WHERE { :m :serial ?s }",
        "CONSTRUCT { $this :serial ?s } WHERE { $this :part ?p BIND(STRUUID() AS ?s) }",
    )
    assert not loaded.classify(timeout=2).rules.restricted_terminates
    with pytest.raises(LimitExceeded, match="feeds itself"):
        loaded.chase(max_depth=4)


def test_a_count_of_nodes_can_feed_the_rule_that_invents_them(with_shapes):
    loaded = with_shapes(
        "INSERT DATA { :m a :Machine ; :size 0 }",
        "CONSTRUCT { $this :part [] } WHERE { $this :size ?s }",
        "CONSTRUCT { $this :size ?n } WHERE { SELECT $this (COUNT(?p) AS ?n) { $this :part ?p } GROUP BY $this }",
    )
    assert "the aggregate at" in str(loaded.classify(timeout=2))
    with pytest.raises(LimitExceeded, match="aggregate"):
        loaded.chase(max_depth=4)


def test_a_literal_that_satisfies_a_head_is_no_subject_to_a_query_either(with_shapes):
    loaded = with_shapes(
        "INSERT DATA { :m a :Machine ; :part 7 } ; INSERT { ?x :part [] } WHERE { ?x a :Machine }",
        "CONSTRUCT { ?p :partOf $this } WHERE { $this :part ?p }",
    )
    assert not ask(loaded.chase(), "?p :partOf :m")
    assert not ask(loaded, "?p :partOf :m")
    assert ask(loaded, "?p :partOf :m", strategy="skolem")


@pytest.mark.parametrize(
    ("template", "denied", "count"),
    [
        ("[]", "", 3),
        ("[]", "$this :part ?any", 1),
        ("[]", "$this :part [ a :New ]", 3),
        ("[ a :New ]", "$this :part [ a :New ]", 3),
    ],
)
def test_a_shacl_template_invents_for_each_match(with_shapes, template, denied, count):
    guard = f"FILTER NOT EXISTS {{ {denied} }}" if denied else ""
    loaded = with_shapes(
        "INSERT DATA { :m a :Machine ; :part :old ; :slot 1, 2 }",
        f"CONSTRUCT {{ $this :part {template} }} WHERE {{ $this :slot ?s {guard} }}",
    )
    assert select(loaded, "SELECT (COUNT(*) AS ?n) { :m :part ?p }") == [str(count)]


def test_a_key_is_refused_only_if_it_merges_a_node_that_an_expression_has_read(
    with_shapes, tmp_path
):
    key = tmp_path / "key.dlgp"
    part = "<urn:asp-quads:default>(X, <http://example.org/part>, {})".format
    key.write_text(f"Y = Z :- {part('Y')}, {part('Z')}.")

    def loaded(data):
        return with_shapes(
            f"INSERT DATA {{ :m a :Machine {data} }} ; INSERT {{ ?x :part [ a :New ] }} WHERE {{ ?x a :Machine }}",
            "CONSTRUCT { $this a :Unsure } WHERE { $this :part ?p FILTER(isBlank(?p)) }",
            more=[key],
        )

    assert select(loaded(""), "SELECT ?x { ?x a :Unsure }") == ["m"]
    with pytest.raises(InputError, match="has read an invented node"):
        loaded("; :part :old").chase()


@pytest.mark.parametrize(("subject", "is_reliable"), [("?x", True), ("?y", False)])
def test_the_classifier_does_not_rely_on_a_conclusion_that_may_be_left_out(subject, is_reliable):
    (rule,) = program(f"INSERT {{ {subject} <a:seen> 1 }} WHERE {{ ?x <a:key> ?y }}").rules
    constructing = Program(rules=[replace(rule, only_triples=True)])
    assert (not Subject(constructing).unreliable) == is_reliable
