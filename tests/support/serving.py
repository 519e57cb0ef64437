"""Runs `asp-quads serve` on loopback, and talks to it."""

import json
import subprocess
import tempfile
from contextlib import contextmanager
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import psutil

from tests.support.asking import PREFIXES
from tests.support.command import COMMAND
from tests.support.places import ROOT

E = "http://example.org/"
ONBOARDING = [ROOT / "examples" / "onboarding" / name for name in ("data.trig", "rules.ru")]
ACCESS = (
    "SELECT ?name ?service { GRAPH :hr { ?p :name ?name } GRAPH :audit { ?p :canReach ?service } }"
)
# One call of the grounder, or one loop of the evaluator, that would take hours.
ENDLESS_JOIN = " ".join(f"GRAPH ?g{n} {{ ?s{n} ?p{n} ?o{n} }}" for n in range(12))
SLOW_QUERY = f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS_JOIN} }}"


class Reply(NamedTuple):
    status: int
    headers: dict
    text: str

    @property
    def rows(self):
        """Sorted, with the example namespace left off."""
        document = json.loads(self.text)
        return sorted(
            " ".join(row[v]["value"].removeprefix(E) for v in document["head"]["vars"] if v in row)
            for row in document["results"]["bindings"]
        )


class Server:
    def __init__(self, process, errors):
        self.process = process
        self._errors = errors
        self.url = process.stdout.readline().removesuffix("\n")
        assert self.url, self.errors
        self.port = urlsplit(self.url).port

    @property
    def errors(self):
        self._errors.seek(0)
        return self._errors.read()

    @property
    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def connect(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=120)

    def request(self, method, path, body=None, headers=None):
        connection = self.connect()
        try:
            connection.request(
                method, path, body.encode() if isinstance(body, str) else body, headers or {}
            )
            response = connection.getresponse()
            found = {name.lower(): value for name, value in response.getheaders()}
            return Reply(response.status, found, response.read().decode())
        finally:
            connection.close()

    def query(self, text, headers=None, parameters=()):
        encoded = urlencode([("query", PREFIXES + text), *parameters])
        return self.request("GET", f"/sparql?{encoded}", headers=headers)

    def rows(self, text, **parameters):
        pairs = [(key.replace("_", "-"), v) for key, values in parameters.items() for v in values]
        reply = self.query(text, parameters=pairs)
        assert reply.status == 200, reply.text
        return reply.rows

    def update(self, text, headers=None):
        headers = {"Content-Type": "application/sparql-update", **(headers or {})}
        return self.request("POST", "/update", PREFIXES + text, headers)

    def page(self, route, **question):
        sending = ("POST", json.dumps(question)) if question else ("GET", None)
        reply = self.request(
            sending[0], f"/page/{route}", sending[1], {"Content-Type": "application/json"}
        )
        assert reply.status == 200, reply.text
        return json.loads(reply.text)


@contextmanager
def serving(*arguments, command=COMMAND):
    words = [*command, "serve", "--port", "0", *map(str, arguments)]
    with (
        tempfile.TemporaryFile("a+", encoding="utf-8") as errors,
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8") as process,
    ):
        try:
            yield (server := Server(process, errors))
        finally:
            process.terminate()
        assert "Traceback" not in server.errors, server.errors


def written(folder, text, name="system.ru"):
    (folder / name).write_text(PREFIXES + text, "utf-8")
    return folder / name
