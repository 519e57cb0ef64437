"""The query operation of the SPARQL 1.1 Protocol."""

from urllib.parse import urlencode

import pytest

from asp_quads.server.negotiation import GRAPHS, RESULTS, acceptable
from tests.support.asking import PREFIXES
from tests.support.serving import ACCESS, ONBOARDING, E, serving, written

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
DIRECT = {"Content-Type": "application/sparql-query"}
ANSWERS = ["Ann ledger", "Bo cluster", "Cy ledger"]
ASK = urlencode({"query": "ASK {}"})
NAMES = "CONSTRUCT { ?p :name ?n } { GRAPH :hr { ?p :name ?n } }"


@pytest.fixture(scope="module")
def server():
    with serving(*ONBOARDING) as running:
        yield running


def test_the_three_ways_to_send_a_query(server):
    text = PREFIXES + ACCESS + " # é"
    assert server.rows(ACCESS) == ANSWERS
    assert server.request("POST", "/sparql", urlencode({"query": text}), FORM).rows == ANSWERS
    assert server.request("POST", "//sparql", text, DIRECT).rows == ANSWERS


@pytest.mark.parametrize(
    ("method", "path", "body", "headers", "status", "words"),
    [
        ("GET", "/sparql", None, {}, 400, "one query, and this has 0"),
        ("GET", f"/sparql?{ASK}&{ASK}", None, {}, 400, "this has 2"),
        ("POST", f"/sparql?{ASK}", "ASK {}", DIRECT, 400, "this has 2"),
        ("POST", "/sparql", "ASK {\n ?s ?p }", DIRECT, 400, "<query>:2:8"),
        ("POST", "/sparql", "INSERT DATA { }", DIRECT, 400, "expected SELECT"),
        ("POST", "/sparql", "update=CLEAR+ALL", FORM, 400, "/update"),
        ("POST", "/sparql", b"ASK { FILTER('\xff') }", DIRECT, 400, "UTF-8"),
        ("GET", "/sparql?query=%FF", None, {}, 400, "UTF-8"),
        ("GET", f"/sparql?{ASK}&default-graph-uri=hr", None, {}, 400, "no scheme"),
        ("GET", f"/sparql?{ASK}&partial=maybe", None, {}, 400, "true or false"),
        ("PUT", f"/sparql?{ASK}", "", FORM, 405, ""),
        ("GET", "/update?update=", None, {}, 405, ""),
        ("POST", "/update", "update=", FORM, 403, "--allow-update"),
        ("GET", "/elsewhere", None, {}, 404, ""),
        ("GET", f"/sparql?{ASK}", None, {"Accept": "image/png"}, 406, "Accept"),
        ("POST", "/sparql", "ASK {}", {}, 415, "Content-Type"),
        ("POST", "/sparql", "ASK {}", {"Content-Type": "text/plain"}, 415, "Content-Type"),
        (
            "POST",
            "/sparql",
            "ASK {}".encode("utf-16"),
            {"Content-Type": "application/sparql-query; charset=UTF-16"},
            415,
            "UTF-8",
        ),
        ("POST", "/sparql", "ASK {}", DIRECT | {"Content-Encoding": "gzip"}, 415, "compressed"),
        ("GET", "/data?format=csv", None, {}, 400, "nq, trig"),
        ("POST", "/page/proof", '{"query": 1}', {"Content-Type": "application/json"}, 400, "query"),
        (
            "POST",
            "/page/proof",
            '{"query": "SELECT ?s { ?s ?p ?o }", "row": ["?x y"]}',
            {"Content-Type": "application/json"},
            400,
            "row",
        ),
    ],
)
def test_a_bad_request_gets_its_status_and_cause(
    server, method, path, body, headers, status, words
):
    reply = server.request(method, path, body, headers)
    assert (reply.status, reply.headers["content-type"]) == (status, "text/plain; charset=utf-8")
    assert words in reply.text


@pytest.mark.parametrize(
    ("query", "media_type", "words"),
    [
        (ACCESS, "application/sparql-results+json", '"value": "Ann"'),
        (ACCESS, "application/sparql-results+xml", "<literal>Ann</literal>"),
        (ACCESS, "text/csv", "name,service\r\nAnn,"),
        (ACCESS, "text/tab-separated-values", '?name\t?service\n"Ann"'),
        ("ASK { ?s :absent ?o }", "application/sparql-results+xml", "<boolean>false"),
        (NAMES, "text/turtle", ':ann :name "Ann"'),
        (NAMES, "application/n-triples", f'<{E}ann> <{E}name> "Ann" .'),
        (NAMES, "application/ld+json", '"@value": "Ann"'),
        ("DESCRIBE :ann FROM :hr", "application/rdf+xml", ">Ann</p:name>"),
    ],
)
def test_each_format(server, query, media_type, words):
    reply = server.query(query, {"Accept": f"image/png, {media_type};q=0.5"})
    assert (reply.headers["content-type"].split(";")[0], reply.headers["vary"]) == (
        media_type,
        "Accept",
    )
    assert words in reply.text


@pytest.mark.parametrize(
    ("header", "offer", "formats"),
    [
        ("", RESULTS, "json xml tsv csv"),
        ("*/*, text/csv", RESULTS, "csv json xml tsv"),
        ("text/csv, application/sparql-results+json", RESULTS, "csv json"),
        ("text/*;q=0.2, TEXT/CSV;q=0, application/json; q=0.1", RESULTS, "tsv json"),
        ("text/csv;q=high, text/csv;q=nan", RESULTS, ""),
        ("text/html, *; q=.2", GRAPHS, "ttl nt jsonld rdf trig nq"),
    ],
)
def test_negotiation(header, offer, formats):
    assert acceptable(header, offer) == formats.split()


def test_text_that_xml_cannot_hold_takes_the_next_format(server):
    query = 'SELECT ?x { BIND("\\u0001" AS ?x) }'
    assert server.query(query, {"Accept": "application/sparql-results+xml"}).status == 406
    assert server.query(query, {"Accept": "application/sparql-results+xml, */*;q=0.1"}).rows == [
        "\x01"
    ]


@pytest.mark.parametrize("ending", ["", "ORDER BY ?s"], ids=["conjunctive", "general"])
def test_the_dataset_parameters(server, ending):
    hr, it, security = (E + name for name in ("hr", "it", "security"))
    joined = "SELECT ?s { ?s :team/:mayUse :cluster } " + ending
    assert server.rows(joined) == []
    assert server.rows(joined, default_graph_uri=[hr, security]) == ["bo"]
    assert server.rows(joined, default_graph_uri=[hr, E + "absent"]) == []
    graphs = "SELECT DISTINCT ?g { GRAPH ?g { :bo ?p ?s } } " + ending
    assert server.rows(graphs, named_graph_uri=[it, security]) == ["it"]
    assert server.rows(graphs, default_graph_uri=[hr]) == []
    assert server.rows("SELECT ?s { GRAPH :hr { ?s ?p ?o } } " + ending, named_graph_uri=[it]) == []


def test_the_parameters_override_from_and_go_with_a_post(server):
    text = PREFIXES + "SELECT ?o FROM :it { :payments ?p ?o }"
    dataset = urlencode({"default-graph-uri": E + "security"})
    assert server.request("POST", f"/sparql?{dataset}", text, DIRECT).rows == ["ledger"]
    assert server.request(
        "POST", "/sparql", f"{dataset}&{urlencode({'query': text})}", FORM
    ).rows == ["ledger"]


def test_a_warning_goes_to_the_client(server):
    reply = server.query("CONSTRUCT { ?n :of ?p } { GRAPH :hr { ?p :name ?n } }")
    assert "left out 4 triples" in reply.headers["reasoning-warning"]


def test_input_options_and_the_union(tmp_path):
    data = written(tmp_path, "INSERT DATA { GRAPH :c { :a a :A } }")
    schema = written(tmp_path, ":A rdfs:subClassOf :B .", "schema.ttl")
    with serving(data, "--schema", schema, "--semantics", "rdfs", "--union") as server:
        assert server.rows("SELECT ?s { ?s a :B }") == ["a"]


def test_what_sparql_cannot_see_is_warned_of(tmp_path):
    (rules := tmp_path / "rules.dlgp").write_text(f"p(a). <{E}c>(X, X, X) :- p(X). ?(X) :- p(X).")
    with serving(rules) as server:
        assert "1 relation is not made of quads" in server.errors
        assert "1 query in the input is not asked" in server.errors
        assert "left out 1 facts" in server.request("GET", "/data").headers["reasoning-warning"]
        assert server.rows("SELECT ?g { GRAPH ?g { ?s ?p ?o } }") == ["c"]
