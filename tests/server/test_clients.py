"""Other people's clients work against the server."""

import shutil
import subprocess
from pathlib import Path

import pytest
from rdflib import RDF, XSD, BNode, Graph, Literal, Namespace
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import CSV, GET, JSON, POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from tests.support.asking import PREFIXES
from tests.support.places import ROOT
from tests.support.processes import unix_only
from tests.support.serving import ACCESS, ONBOARDING, E, serving

EX = Namespace(E)
needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")


@pytest.fixture(scope="module")
def server():
    with pytest.MonkeyPatch.context() as patch, serving(*ONBOARDING, "--allow-update") as running:
        patch.setenv("no_proxy", "127.0.0.1")
        yield running


@pytest.mark.parametrize(
    ("method", "encoding"), [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]
)
def test_sparqlwrapper(server, method, encoding):
    client = SPARQLWrapper(server.url + "sparql", server.url + "update")
    client.setMethod(method)
    client.setRequestMethod(encoding)

    def sent(text, format="xml"):
        client.setQuery(PREFIXES + text)
        client.setReturnFormat(format)
        return client.queryAndConvert()

    assert [row["name"]["value"] for row in sent(ACCESS, JSON)["results"]["bindings"]] == [
        "Ann",
        "Bo",
        "Cy",
    ]
    assert len(sent(ACCESS).getElementsByTagName("result")) == 3
    assert sent(ACCESS, CSV).startswith(b"name,service")
    with pytest.raises(QueryBadFormed):
        sent("SELECT nothing")
    client.addDefaultGraph(E + "security")
    assert len(sent("CONSTRUCT WHERE { ?s ?p ?o }")) == 2
    client.setMethod(POST)
    for verb, count in (("DELETE", 1), ("INSERT", 3)):
        client.setQuery(
            f"{PREFIXES} {verb} DATA {{ GRAPH :security {{ :payments :mayUse :ledger }} }}"
        )
        client.query()
        assert len(server.rows(ACCESS)) == count


@pytest.mark.parametrize(
    ("method", "format"), [("GET", "xml"), ("POST", "json"), ("POST_FORM", "xml")]
)
def test_the_store_of_rdflib(server, method, format):
    store = SPARQLUpdateStore(
        server.url + "sparql", server.url + "update", method=method, returnFormat=format
    )
    hr, audit = Graph(store, EX.hr), Graph(store, EX.audit)
    name = Literal('"Ed"\n<b>&', lang="en")
    hr.addN([(EX.ed, RDF.type, EX.Employee, hr), (EX.ed, EX.team, EX.payments, hr)])
    hr.add((EX.ed, EX.name, name))
    assert (hr.value(EX.ed, EX.name), len(audit)) == (name, 4)
    hr.set((EX.ed, EX.team, EX.research))
    assert list(audit.objects(EX.ed, EX.canReach)) == [EX.cluster]
    hr.remove((EX.ed, RDF.type, EX.Employee))
    assert (EX.ed, EX.canReach, EX.cluster) not in audit
    hr.remove((EX.ed, None, None))
    assert len(hr) == 11
    hr.update(f"INSERT DATA {{ <{E}bo> <{E}age> 7 }}")
    assert [
        row.age.toPython() for row in hr.query("SELECT ?age { ?s :age ?age }", initNs={"": EX})
    ] == [7]
    hr.update(f"DELETE DATA {{ <{E}bo> <{E}age> 7 }}")


def test_rdf_xml_reads_back(server):
    node, wanted = BNode(), Graph()
    values = [
        Literal('<a>&\r\n"', lang="en"),
        Literal(""),
        Literal("01", datatype=XSD.token),
        EX["a&b"],
        node,
    ]
    wanted += [(node, EX["1é-x"], value) for value in values]
    accept = {"Accept": "application/rdf+xml"}
    reply = server.query(f"CONSTRUCT {{ {wanted.serialize(format='nt')} }} {{}}", accept)
    assert isomorphic(Graph().parse(data=reply.text, format="xml"), wanted)
    assert server.query("CONSTRUCT { :a <urn:1> :b } {}", accept).status == 406


@needs_curl
def test_curl(server):
    def curl(route, *words):
        command = ["curl", "--silent", "--fail", "--noproxy", "*", *words, server.url + route]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    query = [
        "--data-urlencode",
        f"query@{ONBOARDING[0].with_name('access.rq')}",
        "-H",
        "Accept: text/csv",
    ]
    assert curl("sparql", *query) == curl("sparql", "--get", *query)
    assert f"Ann,{E}ledger" in curl("sparql", *query)
    assert "inserted 1" in curl(
        "update", "--data-urlencode", "update=INSERT DATA { <urn:a> <urn:b> 'c' }"
    )
    assert '<urn:a> <urn:b> "c" .' in curl("data")
    direct = ["-H", "Content-Type: application/sparql-update", "--data-binary"]
    assert "deleted 1" in curl("update", *direct, "DELETE DATA { <urn:a> <urn:b> 'c' }")


@unix_only
@needs_curl
def test_the_example_in_the_manual(tmp_path, monkeypatch):
    block = (ROOT / "docs" / "server.md").read_text("utf-8").split("```")[1]
    _, start, commands = block.split("\n", 2)
    monkeypatch.chdir(shutil.copytree(ONBOARDING[0].parent, tmp_path / "example"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(*start.split()[2:-1]) as server:
        script = commands.replace(":7878", f":{server.port}")
        done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, check=True)
    assert f"Cy,{E}ledger\ninserted 0, deleted 1" in done.stdout
    assert Path("saved.trig").read_text().count(":mayUse") == 1
