"""A faulty pattern that is written in a query or a rule gets one warning, as it is read."""

import re
import warnings
from pathlib import Path

import pytest

from asp_quads import QuadSystem
from tests.support.local_rules import derived, load, written

pytestmark = pytest.mark.usefixtures("in_folder")

DATA = ':a :p "a" .'
FAULTY = ['REGEX(?o, "(")', 'REGEX(?o, "a", "z")', 'REPLACE(?o, "("^^xsd:string, "b", "i")']


def assert_warned_of(caught, *places):
    found = [re.match(r"(.*):\d+: warning: .*the pattern", str(one.message)) for one in caught]
    assert [match and match[1] for match in found] == list(places)


@pytest.mark.parametrize("call", FAULTY)
@pytest.mark.parametrize("ending", ["", "ORDER BY ?s"])
def test_a_query_gets_one_warning_with_the_line_of_the_call(call, ending):
    system = QuadSystem.load(written("data.ttl", DATA))
    query = written("q.rq", f"SELECT ?s {{ ?s :p ?o FILTER(\n\n{call}) }} {ending}")
    with pytest.warns(UserWarning) as caught:
        assert len(system.query(Path(query))) == 0
    assert_warned_of(caught, "q.rq:3")


@pytest.mark.parametrize(("verb", "format"), [("INSERT", "ru"), ("CONSTRUCT", "rq")])
def test_each_fault_of_a_rule_gets_its_warning_on_loading_and_none_later(verb, format):
    tests = "".join(f"\n{call} ||" for call in FAULTY[:2])
    with pytest.warns(UserWarning) as caught:
        system = load(
            DATA, f"{verb} {{ ?s a :C }} WHERE {{ ?s :p ?o FILTER({tests} true) }}", format
        )
    assert_warned_of(caught, f"rules.{format}:2", f"rules.{format}:3")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert derived(system) == {"default": [":a a :C"]}


def test_a_pattern_that_its_flags_make_valid_gets_no_warning():
    rule = 'CONSTRUCT { ?s a :C } WHERE { ?s :p ?o ; :f ?f FILTER(REGEX(?o, "(", "q") && REGEX(?o, "(", ?f)) }'
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert derived(load(':a :p "(" ; :f "q" .', rule, "rq")) == {"default": [":a a :C"]}
