"""Carrying on past clashes, on the command line and in Python."""

import pickle

import pytest
from rdflib import RDF, Namespace

from asp_quads import Inconsistent, LimitExceeded, SafetyViolation
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.command import cli
from tests.support.effort import effort

X = Namespace("http://example.org/")
DIRTY = """INSERT DATA { GRAPH :hr { :ann a :Bad . :bo a :Bad . :cy a :Good } } ;
# name: none-bad
INSERT { } WHERE { GRAPH :hr { ?x a :Bad } } ;
INSERT { ?x :card [ a :Card ] } WHERE { GRAPH :hr { ?x a ?class } } ;
INSERT { ?x a :Holder } WHERE { ?x :card [ a :Card ] }"""
ENDLESS = DIRTY + " ; INSERT { ?x :card [ a :Card ] } WHERE { ?x a :Card }"
HOLDERS = PREFIXES + "SELECT ?x { ?x a :Holder }"
CLASHES = [("none-bad", [(who, RDF.type, X.Bad, X.hr)]) for who in (X.ann, X.bo)]


def raised(call, *arguments, **options):
    with pytest.raises(Inconsistent) as caught:
        call(*arguments, **options)
    return caught.value


def listed(error):
    return [(clash.rule, clash.quads) for clash in error.clashes]


def holders(result):
    return [row.x.removeprefix(X) for row in result]


@pytest.mark.parametrize("partial", [True, False])
@pytest.mark.parametrize("is_pickled", [False, True])
def test_the_error_holds_the_whole_result_and_every_clash(partial, is_pickled):
    source = system(DIRTY)
    errors = [
        raised(source.chase, partial=partial),
        raised(source.query, HOLDERS, partial=partial),
        raised(source.query_all, HOLDERS, partial=partial, timeout=60),
    ]
    errors = pickle.loads(pickle.dumps(errors)) if is_pickled else errors
    for error in errors:
        assert (error.rule, listed(error), error.stop) == ("none-bad", CLASHES, None)
        assert str(error).startswith("inconsistent: the constraint none-bad")
        assert ":bo a :Bad" in str(error.clashes[1])
    chase, result, results = (error.partial for error in errors)
    assert holders(chase.query(HOLDERS)) == holders(result) == holders(results["query"])
    assert holders(result) == ["ann", "bo", "cy"]
    assert not chase.is_complete
    assert not ask(chase, ":di a :Holder")
    assert select(chase, "SELECT (COUNT(*) AS ?n) { ?x a :Holder }") == ["3"]
    assert len(chase.to_dataset()) == chase.serialize().count("\n") == 12


def test_partial_changes_nothing_on_consistent_data():
    source = system(DIRTY.replace(":ann a :Bad . :bo a :Bad .", ""))
    assert source.chase(partial=True).is_complete
    assert holders(source.query(HOLDERS, partial=True)) == ["cy"]


@pytest.mark.parametrize("partial", [True, False])
def test_an_addition_that_clashes_offers_a_chase_that_has_it(partial):
    chase = system(DIRTY.replace(":ann a :Bad . :bo a :Bad .", "")).chase(partial=partial)
    error = raised(chase.add, [quads[0] for _, quads in CLASHES])
    assert (listed(error), holders(error.partial.query(HOLDERS))) == (CLASHES, ["ann", "bo", "cy"])
    assert (chase.is_complete, holders(chase.query(HOLDERS))) == (True, ["cy"])


def test_other_methods_offer_the_clashes_too():
    source = system(DIRTY)
    assert listed(raised(source.solve, "")) == listed(raised(source.repair, X.hr)) == CLASHES


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({}, SafetyViolation),
        ({"safety": "none", "max_depth": 3}, LimitExceeded),
        ({"safety": "none", "timeout": 1}, LimitExceeded),
    ],
    ids=["safety", "depth", "time"],
)
def test_an_early_stop_does_not_hide_the_clashes(options, kind):
    source = system(ENDLESS)
    for error in (
        raised(source.chase, partial=True, **options),
        raised(source.query, HOLDERS, **options),
    ):
        assert (listed(error), type(error.stop)) == (CLASHES, kind)
    assert holders(error.partial) == ["ann", "bo", "cy"]


@pytest.mark.parametrize(
    "words",
    [
        ["chase"],
        ["query", "--sparql", HOLDERS],
        ["query", "--sparql", PREFIXES + "ASK { :cy a :Holder }"],
    ],
    ids=["chase", "select", "ask"],
)
@pytest.mark.parametrize(
    ("options", "cause"),
    [([], "not safe"), (["--safety", "none", "--timeout", effort(1, 1.5)], "time limit")],
    ids=["safety", "time"],
)
def test_the_command_says_both_and_exits_with_4(words, options, cause):
    text = PREFIXES + ENDLESS
    done = cli(*words, "-", "--input-format", "ru", "--partial", *options, input=text)
    assert (done.returncode, "/cy>" in done.stdout or done.stdout == "true\n") == (4, True)
    for said in (":ann a :Bad", ":bo a :Bad", cause, "inconsistent, with at least 2 clashes"):
        assert said in done.stderr


def test_a_repair_that_runs_out_of_time_lists_no_clashes():
    words = ["repair", "-", "--input-format", "ru", "--safety", "none", "--timeout", "1"]
    constraint = " ; INSERT { } WHERE { ?x :card [ :card ?y ] }"
    done = cli(*words, input=PREFIXES + ENDLESS + constraint)
    assert (done.returncode, done.stderr) == (5, "stopped at the time limit of 1 s\n")
