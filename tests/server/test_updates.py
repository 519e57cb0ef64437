"""/update, and the download of what it leaves."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.command import cli
from tests.support.processes import GRIND
from tests.support.serving import ACCESS, ONBOARDING, E, serving, written

NO_FORK = [
    sys.executable,
    "-c",
    "from asp_quads.isolation import forks; forks.CAN_FORK = False\n"
    "from asp_quads.cli.main import main; main()",
]
BOTH_KINDS = pytest.mark.parametrize(
    "settings", [{}, {"command": NO_FORK}], ids=["forks", "no forks"]
)
AS_UPDATE = {"Content-Type": "application/sparql-update"}
EVERYTHING = "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } } ORDER BY ?s"


@pytest.fixture(scope="module")
def server():
    """Each test leaves its data as it was."""
    with serving(*ONBOARDING, "--allow-update") as running:
        yield running


def test_conclusions_follow_the_updates_and_the_download_has_them(tmp_path):
    with serving(*ONBOARDING, "--allow-update") as server:
        assert (
            f"live in memory, and are lost when the server stops; download the current data at {server.url}data"
            in server.errors
        )
        done = server.update(
            'INSERT DATA { GRAPH :hr { :ed a :Employee ; :name "Éd"@fr-CA ; :team :research ; :desk [] } } ;'
            "DELETE DATA { GRAPH :security { :payments :mayUse :ledger } }"
        )
        assert (done.status, done.text) == (200, "inserted 4, deleted 1\n")
        assert server.rows(ACCESS) == ["Bo cluster", "Éd cluster"]
        for format in ("nq", "trig", "jsonld"):
            reply = server.request("GET", f"/data?format={format}")
            assert ("fr-CA" in reply.text, "canReach" in reply.text) == (True, False)
            (saved := tmp_path / f"saved.{format}").write_text(reply.text, "utf-8")
            again = cli(
                "query", saved, ONBOARDING[1], "--count", "--sparql", f"PREFIX : <{E}> {ACCESS}"
            )
            assert again.stdout.split() == ["sparql", "2"]


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (
            "INSERT DATA { GRAPH :it { :di :account [ :group :payments ] } }",
            409,
            "leavers-have-no-access",
        ),
        (
            "DELETE DATA { GRAPH :hr { :bo :name 'Bo' } } ; INSERT DATA { GRAPH :hr { :ann a :Leaver } }",
            409,
            "inconsistent",
        ),
        ("INSERT DATA { :a :b }", 400, "<update>:6:"),
        ("INSERT DATA { ?a :b :c }", 400, "variable"),
        ("INSERT DATA { 1 :b :c }", 400, "subject"),
        ("DELETE DATA { [] :b :c }", 400, "blank node"),
        ("INSERT { :a :b :c } WHERE { }", 400, "INSERT without DATA"),
        ("DELETE WHERE { GRAPH :hr { ?s a ?o } }", 400, "DELETE DATA"),
        ("DELETE { GRAPH :hr { ?s ?p ?o } } WHERE { GRAPH :hr { ?s ?p ?o } }", 400, "DELETE DATA"),
        ("WITH :hr DELETE { ?s a ?o } WHERE { ?s a ?o FILTER(false) }", 400, "DELETE DATA"),
        ("WITH :hr DELETE { ?s a ?o } WHERE { ?s :name ?o }", 400, "DELETE DATA"),
        ("CLEAR ALL", 400, "CLEAR is refused"),
        ("SELECT * { }", 400, "expected INSERT DATA"),
    ],
)
def test_an_update_that_fails_changes_nothing(server, text, status, words):
    before = server.rows(EVERYTHING), server.request("GET", "/data").text
    reply = server.update("INSERT DATA { :first :is :fine } ; " + text)
    assert (reply.status, reply.text.endswith("Nothing was changed.\n")) == (status, True)
    assert words in reply.text
    # The next update starts from the kept chase, and not from a reader.
    assert server.update("INSERT DATA { :a :b :c }").text == "inserted 1, deleted 0\n"
    assert server.update("DELETE DATA { :a :b :c }").text == "inserted 0, deleted 1\n"
    assert (server.rows(EVERYTHING), server.request("GET", "/data").text) == before


@pytest.mark.parametrize(
    "text",
    [
        "",
        "CREATE SILENT GRAPH :new",
        "INSERT DATA { :a :b :c } ; DELETE DATA { :a :b :c }",
        "INSERT DATA { :a :b :c, :d } ; DELETE { :a :b ?o } WHERE { :a :b ?o }",
        "DELETE DATA { GRAPH :hr { :di a :Leaver } } ; INSERT DATA { GRAPH :hr { :di a :Leaver } }",
    ],
)
def test_operations_are_taken_in_order(server, text):
    assert server.update(text).text == "inserted 0, deleted 0\n"


def test_a_derived_quad_is_not_deleted_and_the_client_is_told(server):
    reply = server.update("DELETE DATA { GRAPH :audit { :ann :canReach :ledger } }")
    assert (reply.status, "1 quad is not removed" in reply.text) == (200, True)
    assert "Ann ledger" in server.rows(ACCESS)


def test_line_ends_in_a_literal_are_kept(server):
    text = "# a comment\r\nINSERT DATA {\r\n <urn:a> <urn:b> '''x\r\ny''' }\r\n"
    assert (
        server.request(
            "POST", "/update", text, {"Content-Type": "application/sparql-update"}
        ).status
        == 200
    )
    assert "deleted 1" in server.update(r"DELETE DATA { <urn:a> <urn:b> 'x\r\ny' }").text


def test_the_blank_nodes_of_each_request_are_new(server):
    for _ in range(2):
        server.update("INSERT DATA { _:b1 :one 1 . _:b1 :two 2 }")
    assert len(server.rows("SELECT ?s { ?s :one 1 ; :two 2 }")) == 2
    assert (
        "deleted 4"
        in server.update(
            "DELETE { ?s :one 1 } WHERE { ?s :one 1 } ; DELETE { ?s :two 2 } WHERE { ?s :two 2 }"
        ).text
    )


@BOTH_KINDS
def test_readers_never_see_half_of_an_update(tmp_path, settings):
    def both(n):
        return f"{{ GRAPH :a {{ :x :is {n} }} GRAPH :b {{ :x :is {n} }} }}"

    text = f"INSERT DATA {both(0)} ; INSERT DATA {{ GRAPH :rest {{ :x :y 1, 2 }} }} ; INSERT {{ GRAPH :c {{ :x :is ?n }} }} WHERE {{ GRAPH :b {{ :x :is ?n }} }}"
    with (
        serving(written(tmp_path, text), "--allow-update", **settings) as server,
        ThreadPoolExecutor() as pool,
    ):

        def write():
            for n in range(15):
                assert (
                    server.update(f"DELETE DATA {both(n)} ; INSERT DATA {both(n + 1)}").status
                    == 200
                )
                assert server.rows("SELECT ?n { GRAPH :c { :x :is ?n } }") == [str(n + 1)]

        def read(ending):
            seen = []
            while not writing.done() or not seen:
                rows = server.rows("SELECT ?n ?g { GRAPH ?g { :x :is ?n } } " + ending)
                seen.append(int(rows[0].split()[0]))
                assert rows == [f"{seen[-1]} {context}" for context in "abc"]
            assert seen == sorted(seen)

        writing = pool.submit(write)
        list(pool.map(read, ["", "", "LIMIT 9"]))
        writing.result()


@BOTH_KINDS
def test_an_update_that_runs_out_of_time_changes_nothing(tmp_path, settings):
    data, rule = GRIND.split(";")
    with serving(written(tmp_path, rule), "--allow-update", "--timeout", 1.5, **settings) as server:
        assert server.update("INSERT DATA { :a :b :c }").status == 200
        assert server.update(data).status == 503
        assert server.rows(EVERYTHING) == ["a b c"]
        assert server.update("DELETE DATA { :a :b :c }").status == 200
        assert server.rows(EVERYTHING) == []


def test_queries_that_need_more_than_the_readers_have(tmp_path):
    """A large model is read out once for all, and a path through contexts needs the chase in one run."""
    quads = "".join(f"<{E}s{n}> <{E}p> <{E}o{n}> <{E}c{n % 9}> .\n" for n in range(30_000))
    (tmp_path / "data.nq").write_text(quads)
    rules = written(
        tmp_path,
        "INSERT { GRAPH ?g { ?o :q ?s } } WHERE { GRAPH ?g { ?s :p ?o } } ;",
    )
    count = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s :q ?o } }"
    with serving(tmp_path / "data.nq", rules, "--allow-update") as server:
        assert server.rows(count) == ["30000"]
        assert server.update("DELETE DATA { GRAPH :c2 { :s2 :p :o2 } }").status == 200
        assert server.rows(count) == ["29999"]
        assert server.rows(
            "SELECT ?o { :s1 (:p|:q)+ ?o }", default_graph_uri=[E + "c1", E + "c2"]
        ) == ["o1", "s1"]
        assert server.rows(count) == ["29999"]


@pytest.mark.parametrize(
    ("pattern", "parameters", "left"),
    [
        ("?s :is :open", "using-graph-uri=:done", ["b -", "a done", "c later"]),
        (":b :is :open", "using-graph-uri=:done", ["a -", "b -", "a done", "c later"]),
        ("?s :is :open", "using-named-graph-uri=:done", ["a -", "b -", "a done", "c later"]),
        ("GRAPH ?g { ?s :is :open }", "using-named-graph-uri=:done", ["a -", "b -", "c later"]),
        (
            "GRAPH :done { ?s :is :open }",
            "using-graph-uri=:done",
            ["a -", "b -", "a done", "c later"],
        ),
    ],
)
def test_the_dataset_parameters_decide_what_a_delete_matches(server, pattern, parameters, left):
    data = ":a :is :open . :b :is :open GRAPH :done { :a :is :open } GRAPH :later { :c :is :open }"
    server.update(f"INSERT DATA {{ {data} }}")
    text = f"PREFIX : <{E}> DELETE {{ {pattern} }} WHERE {{ {pattern} }}"
    reply = server.request("POST", f"/update?{parameters.replace(':', E)}", text, AS_UPDATE)
    both = "{ ?s :is :open BIND('-' AS ?g) } UNION { GRAPH ?g { ?s :is :open } }"
    found = server.rows(f"SELECT ?s ?g {{ {both} }}")
    server.update(f"DELETE DATA {{ {data} }}")
    assert (reply.status, sorted(found)) == (200, sorted(left))


def test_dataset_parameters_that_cannot_apply_are_named(server):
    text = f"WITH <{E}g> DELETE {{ ?s <{E}is> ?o }} WHERE {{ ?s <{E}is> ?o }}"
    reply = server.request("POST", f"/update?using-graph-uri={E}h", text, AS_UPDATE)
    assert (reply.status, "WITH cannot be used with using-graph-uri" in reply.text) == (400, True)
    reply = server.request("POST", f"/update?default-graph-uri={E}h", text, AS_UPDATE)
    assert (reply.status, "default-graph-uri is ignored" in reply.text) == (200, True)
    reply = server.query("ASK {}", parameters=[("using-graph-uri", E + "h")])
    assert "using-graph-uri is ignored" in reply.headers["reasoning-warning"]


def test_an_inserted_axiom_that_is_left_out_is_warned_of():
    with serving(*ONBOARDING, "--allow-update", "--semantics", "owl-rl") as server:
        reply = server.update(
            "PREFIX owl: <http://www.w3.org/2002/07/owl#>"
            " INSERT DATA { :A owl:equivalentClass [ owl:complementOf :B ] }"
        )
    assert reply.status == 200
    assert "1 axiom is outside owl-rl" in reply.text
