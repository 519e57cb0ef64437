"""What a request cannot do: come from a foreign page, reach out, or hold up the others."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace
from urllib.parse import urlencode

import psutil
import pytest

from asp_quads.cli import serve
from asp_quads.cli.arguments import parse
from asp_quads.isolation import readers
from asp_quads.isolation.limits import Limits
from asp_quads.server.guard import Guard
from asp_quads.server.listening import ListeningSocket
from tests.support.asking import PREFIXES
from tests.support.command import cli
from tests.support.processes import is_gone, linux_only, unix_only, wait_until
from tests.support.serving import ACCESS, ONBOARDING, SLOW_QUERY, serving

DIRECT = {"Content-Type": "application/sparql-query"}


@pytest.fixture(scope="module")
def server():
    more = [
        "--allow-update",
        "--timeout",
        2,
        "--max-request",
        "64K",
        "--allow-host",
        "Reasoner.test",
    ]
    with serving(*ONBOARDING, *more) as running:
        yield running


def test_it_listens_on_loopback_and_needs_no_warning(server):
    assert server.url == f"http://127.0.0.1:{server.port}/"
    assert "log-in" not in server.errors


@pytest.mark.filterwarnings("default")
def test_another_address_gets_a_warning(monkeypatch):
    monkeypatch.setattr(ListeningSocket, "is_public", True)
    notes, arguments = [], parse("serve", [*map(str, ONBOARDING), "--port", "0"])
    arguments.limits = Limits()
    serve.prepare(SimpleNamespace(report=lambda kind, note: notes.append(note)), arguments)
    assert "warning: there is no log-in: whoever can reach this port can read the data" in notes


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "foreign.test"},
        {"Host": "foreign.test:PORT", "Origin": "http://foreign.test:PORT"},
        {"Host": "127.0.0.1.foreign.test"},
        {"Host": "localhost@foreign.test"},
        {"Host": "192.0.2.1"},
        {"Host": ""},
        {"Origin": "http://foreign.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_a_foreign_page_can_neither_read_nor_update(server, headers):
    headers = {name: value.replace("PORT", str(server.port)) for name, value in headers.items()}
    replies = [server.query(ACCESS, headers), server.update("INSERT DATA { :a :b :c }", headers)]
    replies += [server.request("GET", path, None, headers) for path in ("/data", "/page/overview")]
    replies.append(server.request("OPTIONS", "/update", None, headers))
    assert {reply.status for reply in replies} == {403}
    assert not any(name.startswith("access-control") for reply in replies for name in reply.headers)
    assert server.rows("SELECT * { ?s ?p ?o }") == []


@pytest.mark.parametrize("host", ["localhost:1", "[::1]:7878", "127.0.0.1", "reasoner.TEST"])
def test_its_own_names_and_origin_are_taken(server, host):
    assert server.query(ACCESS, {"Host": host, "Origin": f"http://{host}"}).status == 200


def test_a_public_server_takes_any_address_but_not_any_name():
    guard = Guard(None, [], is_public=True)
    refusals = [
        guard._refusal({"path": "/", "headers": [(b"host", h)]})
        for h in (b"192.0.2.1:80", b"foreign.test")
    ]
    assert list(map(bool, refusals)) == [False, True]


def test_no_request_reads_a_file_or_reaches_the_network(server, tmp_path):
    (secret := tmp_path / "secret.nt").write_text('<urn:a> <urn:b> "secret" .')
    with socket.create_server(("127.0.0.1", 0)) as trap:
        for iri in (secret.as_uri(), f"http://127.0.0.1:{trap.getsockname()[1]}/"):
            assert server.query(f"SELECT * FROM <{iri}> {{ ?s ?p ?o }}").status == 400
            assert server.query(f"SELECT * {{ SERVICE <{iri}> {{ ?s ?p ?o }} }}").status == 400
            assert server.update(f"LOAD <{iri}>").status == 400
            assert server.update(f"INSERT DATA {{ :o owl:imports <{iri}> }}").status == 200
            assert server.update(f"DELETE DATA {{ :o owl:imports <{iri}> }}").status == 200
            assert server.rows("SELECT * { ?s ?p ?o }", default_graph_uri=[iri]) == []
        trap.setblocking(False)
        with pytest.raises(BlockingIOError):
            trap.accept()
    assert server.rows("SELECT * { ?s ?p ?o }") == []
    assert server.request("POST", "/sparql", str(secret), DIRECT).status == 400
    assert server.request("GET", "/page/../page.py").status == 404
    assert server.rows("SELECT ?x { BIND(<here> AS ?x) }") == [server.url + "here"]


def test_a_large_request_is_refused_however_it_is_sent(server):
    large = b"ASK {}" + b" " * 5_000_000
    assert server.request("POST", "/sparql", large, DIRECT | {"Connection": "close"}).status == 413
    assert server.request("POST", "/sparql", iter([large]), DIRECT).status == 413
    assert (
        server.request("POST", "/sparql", None, DIRECT | {"Content-Length": "9999999999"}).status
        == 413
    )
    assert server.query("ASK {}" + " " * 70_000).status == 414
    assert server.request("POST", "/sparql", large[:60_000], DIRECT).status == 200


def test_a_body_that_never_comes_is_given_up(server):
    assert server.request("POST", "/sparql", None, DIRECT | {"Content-Length": "10"}).status == 408


@linux_only
def test_slow_queries_hold_up_no_other_and_are_killed_at_no_cost(server):
    def holders():
        return psutil.Process(server.process.pid).children()

    before, grinding = holders(), SLOW_QUERY.replace("(COUNT(*) AS ?n)", "*")
    with ThreadPoolExecutor() as pool:
        slow = [pool.submit(server.query, text) for text in (SLOW_QUERY, SLOW_QUERY, grinding)]
        wait_until(lambda: len(server.workers) > 3)
        assert len(server.rows(ACCESS)) == 3
        assert not all(future.done() for future in slow)
        assert {(f.result().status, f.result().text) for f in slow} == {
            (503, "stopped at the time limit of 2 s\n")
        }
    assert len(server.rows(ACCESS)) == 3
    assert holders() == before


@linux_only
def test_readers_are_replaced_and_end_with_their_client_or_the_server():
    with serving(*ONBOARDING, "--timeout", 600) as server:
        first = server.workers[0].children()
        for _ in range(readers.USUAL * readers.MOST_JOBS):
            assert len(server.rows(ACCESS)) == 3
        wait_until(lambda: all(map(is_gone, first)))
        for worker in (workers := server.workers):
            with suppress(psutil.NoSuchProcess):
                worker.kill()
        wait_until(lambda: all(map(is_gone, workers)))
        wait_until(lambda: server.query(ACCESS).status == 200)

        (reader,) = server.workers[0].children()
        connection = server.connect()
        connection.request("GET", "/sparql?" + urlencode({"query": PREFIXES + SLOW_QUERY}))
        connection.close()
        wait_until(lambda: is_gone(reader))

        assert len(server.rows(ACCESS)) == 3
        _, reader = workers = server.workers
        connection = server.connect()
        connection.request(
            "POST", "/sparql", f"ASK {{ FILTER REGEX('{'a' * 60}', '(a+)+b') }}", DIRECT
        )
        wait_until(lambda: reader.cpu_times().user > 0.5)
        server.process.kill()
        wait_until(lambda: all(map(is_gone, workers)))
        connection.close()


@linux_only
def test_a_query_is_stopped_at_the_memory_limit():
    with serving(*ONBOARDING, "--max-memory", "150M") as server:
        reply = server.query(SLOW_QUERY.replace("(COUNT(*) AS ?n)", "*"))
        assert (reply.status, "memory" in reply.text, len(server.rows(ACCESS))) == (503, True, 3)


@unix_only
def test_ctrl_c_ends_it_and_a_port_in_use_is_an_error():
    with serving(*ONBOARDING) as server:
        second = cli("serve", *ONBOARDING, "--port", server.port)
        assert (second.returncode, "cannot listen" in second.stderr) == (2, True)
        os.kill(server.process.pid, signal.SIGINT)
        assert (server.process.wait(30), server.process.stdout.read()) == (130, "")
