"""The proof of a row, for each kind of query."""

import pytest

from tests.support.asking import PREFIXES
from tests.support.serving import serving, written

SYSTEM = """
INSERT DATA { :a :p :b, :c ; :name "A"@en-GB . :b :p :d ; :size 2 . :c :size 3 . _:x :p :a . _:y :p :a
              GRAPH :g { :a :has :known } GRAPH :h { :known a :Thing } } ;
# name: invent
INSERT { GRAPH :g { ?x :has [ a :New ] } } WHERE { ?x :name ?n }
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(written(tmp_path_factory.mktemp("proofs"), SYSTEM)) as running:
        yield running


@pytest.mark.parametrize(
    ("query", "goals"),
    [
        ("SELECT ?o { :a :p ?o }", ["{ :a :p :b }", "{ :a :p :c }"]),
        ("SELECT ?s { ?s :p :a }", ["{ _:x :p :a }", "{ _:y :p :a }"]),
        ("SELECT ?s { ?s :p :a } ORDER BY DESC(STR(?o)) OFFSET 1", ["{ _:y :p :a }"]),
        ("SELECT ?n { ?s :name ?n }", ['{ :a :name "A"@en-GB }']),
        ("SELECT ?n { ?s :name ?n } LIMIT 1", ['{ :a :name "A"@en-GB }']),
        (
            "SELECT ?s ?n { { ?s :p :d } UNION { ?s :size ?n VALUES ?s { :b } } }",
            ["{ :b :p :d }", "{ :b :size 2 }"],
        ),
        ("ASK { :a :p+ :d }", ["{ :a :p :b } { :b :p :d }"]),
        ("ASK { :a (:p|^:q)+/!:p 2 FILTER(true) }", ["{ :a :p :b } { :b :size 2 }"]),
        ("SELECT ?s { ?s :p [ :size ?n ] FILTER(?n > 2) }", ["{ :a :p :c } { :c :size 3 }"]),
        (
            "SELECT (?n * 2 AS ?m) (RAND() AS ?r) { ?s :size ?n } ORDER BY ?m",
            ["{ :b :size 2 }", "{ :c :size 3 }"],
        ),
        (
            "SELECT ?o { :a :p ?o OPTIONAL { ?o :p :d } MINUS { ?o :size 9 } } ORDER BY ?o",
            ["{ :a :p :b } { :b :p :d }", "{ :a :p :c }"],
        ),
        (
            "SELECT ?s { { ?s :size 2 } UNION { ?s :size 3 } } ORDER BY ?s",
            ["{ :b :size 2 }", "{ :c :size 3 }"],
        ),
        (
            "SELECT ?s (SUM(?n) AS ?t) { ?s :p/:size ?n } GROUP BY ?s",
            ["{ :a :p :b } { :a :p :c } { :b :size 2 } { :c :size 3 }"],
        ),
        ("SELECT ?s { { SELECT ?s { ?s :size 3 } } ?r :p ?s }", ["{ :a :p :c } { :c :size 3 }"]),
        (
            "SELECT ?o { GRAPH ?g { :a :has ?o } } ORDER BY ?o",
            [":g { :a :has NODE }", ":g { :a :has :known }"],
        ),
        (
            "SELECT * FROM :g FROM :h { ?s :has/a :Thing }",
            [":g { :a :has :known } :h { :known a :Thing }"],
        ),
        (
            "CONSTRUCT { ?n :of [] . ?s :is ?n } { ?s :size ?n }",
            ["{ :b :size 2 }", "{ :c :size 3 }"],
        ),
        ("DESCRIBE :c", ["{ :c :size 3 }"]),
        ("SELECT (COUNT(*) AS ?n) { ?s :size ?o } GROUP BY ?s", ["", ""]),
        ("SELECT ?x { VALUES ?x { 1 } }", [""]),
    ],
)
def test_the_roots_are_the_quads_that_the_row_matched(server, query, goals):
    found = []
    for row in server.page("answers", query=PREFIXES + query)["rows"]:
        proof = server.page("proof", query=PREFIXES + query, row=row)
        text = " ".join(sorted(step["fact"] for step in proof["steps"][: proof["goals"]]))
        found.append(text.replace(row[0][:9], "NODE") if row and row[0].startswith("_:n") else text)
    assert found == goals


def test_a_large_group_is_proved_in_part_and_says_so(server):
    query = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f }"
    (row,) = server.page("answers", query=query)["rows"]
    assert server.page("proof", query=query, row=row)["isPart"]
