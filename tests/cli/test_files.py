"""Files that the commands write, and messages about those that they read."""

import pytest
from rdflib import Graph

from tests.support.command import cli
from tests.support.places import CASES
from tests.support.small_files import EX


@pytest.mark.parametrize(
    "line",
    [
        "chase data.nt rules.ru -o rules.ru",
        "chase . -o ./rules.ru",
        "query data.nt --query all.rq -o all.rq",
        "query data.nt --query all.rq -o data.nt",
    ],
)
def test_an_input_is_not_replaced_by_something_of_another_kind(small_files, line):
    before = {file: file.read_bytes() for file in small_files.iterdir()}
    assert cli(*line.split()).returncode == 2
    assert {file: file.read_bytes() for file in small_files.iterdir()} == before


@pytest.mark.parametrize("name, syntax", [("out.ttl", "turtle"), ("out.nt", "nt")])
def test_the_extension_asks_for_triples(small_files, name, syntax):
    assert cli("chase", "data.nt", "rules.ru", "-o", name).returncode == 0
    wanted = {(EX.ann, EX.knows, EX.bo), (EX.bo, EX.knows, EX.ann)}
    assert set(Graph().parse(small_files / name, format=syntax)) == wanted


@pytest.mark.parametrize("name", ["out.nq", "out.trig", "out.jsonld"])
def test_loose_iris_and_tags_are_written_so_that_they_read_back(small_files, name):
    assert cli("chase", CASES / "files/loose-iris-and-tags", "-o", name).returncode == 0
    done = cli("chase", name)
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 6)


@pytest.mark.parametrize(
    "text, syntax",
    [
        (
            '<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="http://example.org/zoo">'
            f'<SubClassOf><Class IRI="{EX.Cat}"/><Class IRI="{EX.Pet}"/></SubClassOf></Ontology>',
            "owl/xml",
        ),
        (f"Prefix(:=<{EX}>)\nOntology(<{EX.zoo}>\nSubClassOf(:Cat :Pet)\n)\n", "functional"),
    ],
    ids=["owl-xml", "functional"],
)
def test_another_owl_syntax_loads_or_is_refused_by_name(small_files, text, syntax):
    (small_files / "zoo.owl").write_text(text)
    done = cli("chase", "zoo.owl")
    if done.returncode == 0:
        assert (
            f"<{EX.Cat}> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{EX.Pet}>"
            in done.stdout
        )
    else:
        assert done.returncode == 2 and syntax in done.stderr.lower()


def test_an_import_that_is_among_the_files_gets_no_warning():
    zoo = CASES / "files/folder-with-catalog" / "zoo"
    done = cli("chase", zoo / "zoo.ttl", zoo / "imports" / "animals.ttl")
    assert (done.returncode, done.stderr) == (0, "")
