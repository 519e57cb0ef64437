"""Rules that never end are served through the bounds, and doubt is never hidden."""

import pytest

from tests.support.asking import PREFIXES
from tests.support.command import cli
from tests.support.serving import E, serving, written

CHAIN = "INSERT { GRAPH :c { ?y :next [] } } WHERE { GRAPH :c { ?x :next ?y } } ;"
START = "INSERT DATA { GRAPH :c { :a :next :b } } ;"
# Every finite model has a cycle, and so a node before itself. The chase has none.
ORDER = """INSERT { GRAPH :o { ?x :before ?y } } WHERE { GRAPH :c { ?x :next ?y } } ;
INSERT { GRAPH :o { ?x :before ?z } } WHERE { GRAPH :o { ?x :before ?y } GRAPH :c { ?y :next ?z } } ;"""
LONG = "SELECT ?x { GRAPH :c { ?x :next/:next/:next/:next/:next ?y } }"
PARTIAL = [("partial", "true")]


def test_only_answers_that_are_proved_complete_get_200(tmp_path):
    with serving(written(tmp_path, START + CHAIN + ORDER)) as server:
        assert "bounds" in server.errors
        assert server.rows(LONG) == ["a", "b"]
        assert server.rows(
            "SELECT ?x { ?x :next/:next/:next ?y }", default_graph_uri=[E + "c"]
        ) == ["a", "b"]
        open_ = "SELECT ?x { { GRAPH :o { ?x :before ?y . ?y :before ?y } } UNION { GRAPH :c { ?x :next :b } } }"
        refused, partial = server.query(open_), server.query(open_, parameters=PARTIAL)
        assert (refused.status, "partial=true" in refused.text) == (422, True)
        assert (partial.status, partial.rows) == (206, ["a"])
        assert "1 certain, and 1 more possible" in partial.headers["reasoning-incomplete"]
        assert server.query("ASK { GRAPH :o { ?y :before ?y } }", parameters=PARTIAL).status == 422
        assert server.query(LONG + " LIMIT 5").status == 422
        assert server.query(LONG + " LIMIT 5", parameters=PARTIAL).status == 206
        assert (
            "not conjunctive"
            in server.page("answers", query="SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 1")["doubt"]
        )
        proof = server.page("proof", query=f"PREFIX : <{E}> {LONG}", row=[f"<{E}b>"])
        assert proof["goals"] == 5


def test_a_general_query_that_the_endless_rules_cannot_reach_is_complete(tmp_path):
    finite = "INSERT { GRAPH :c { ?x :has [] } } WHERE { GRAPH :c { ?x a :A } } ; INSERT DATA { GRAPH :c { :a a :A } } ;"
    with serving(written(tmp_path, finite + START + CHAIN)) as server:
        assert server.rows("SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?x :has ?y } }") == ["1"]
        assert (
            server.query("ASK { GRAPH :c { ?x :has ?y FILTER NOT EXISTS { ?y :next ?z } } }").status
            == 422
        )
        query = PREFIXES + "SELECT * { GRAPH :c { ?x :has ?y } } LIMIT 1"
        (row,) = server.page("answers", query=query)["rows"]
        assert len(server.page("proof", query=query, row=row)["steps"]) == 2


def test_updates_lead_into_an_endless_chase_and_out_of_it(tmp_path):
    constraint = "INSERT { } WHERE { GRAPH :c { :z :next/:next/:next/:next/:next/:next ?y } }"
    count = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }"
    with serving(written(tmp_path, CHAIN + constraint), "--allow-update") as server:
        assert server.update("INSERT DATA { GRAPH :c { :z :next :b } }").status == 409
        assert server.update(START).status == 200
        assert (server.rows(LONG), server.query(count).status) == (["a", "b"], 422)
        assert server.update("INSERT DATA { GRAPH :c { :z :next :b } }").status == 409
        assert server.update(START.replace("INSERT", "DELETE")).status == 200
        assert server.rows(count) == ["0"]


def test_an_update_that_may_clash_or_breaks_the_safety_asked_for_changes_nothing(tmp_path):
    rules = written(tmp_path, CHAIN + ORDER + "INSERT { } WHERE { GRAPH :o { ?x :before ?x } }")
    for more in ([], ["--safety", "safe"]):
        with serving(rules, "--allow-update", *more) as server:
            assert server.update(START).status == 422
            assert server.rows("SELECT * { GRAPH ?g { ?s ?p ?o } }") == []


@pytest.mark.parametrize(
    ("text", "more", "status"),
    [
        (START + CHAIN, ["--safety", "safe"], 3),
        (START + "INSERT { } WHERE { GRAPH :c { ?s ?p ?o } }", [], 4),
        (START + CHAIN, ["--safety", "none", "--max-depth", "2"], 5),
        (START, ["--max-request", "much"], 2),
        (START, ["--port", "70000"], 2),
    ],
)
def test_what_cannot_be_served_ends_with_its_status_and_no_url(tmp_path, text, more, status):
    done = cli("serve", written(tmp_path, text), "--port", 0, *more)
    assert (done.returncode, done.stdout) == (status, "")
