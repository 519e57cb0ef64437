"""What `-o` may replace, and what its extension promises."""

import subprocess

import pytest
from rdflib import Dataset, Graph

from tests.support.command import COMMAND, cli
from tests.support.processes import unix_only

FILES = {
    "data.nt": "<urn:a> <urn:p> <urn:b> .\n",
    "quads.trig": "<urn:g> { <urn:a> <urn:p> <urn:c> }",
    "goal.nt": "<urn:b> <urn:p> <urn:a> .\n",
    "rules.ru": "INSERT { ?y <urn:p> ?x } WHERE { ?x <urn:p> ?y }",
    "facts.rls": "p(a) .",
    "both.rls": "p(a) . q(?x) :- p(?x) .",
    "imports.rls": '@import t :- turtle{resource="data.nt"} . @import all :- tsv{resource="all.tsv"} .',
    "all.tsv": "a\tb\n",
    "all.rq": "SELECT * { ?s ?p ?o }",
    "ask.txt": "q() <- p(?x) .",
    "catalog.xml": '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
    "context.jsonld": '{"@context": {"p": "urn:p"}}',
    "data.jsonld": '{"@context": "context.jsonld", "@id": "urn:a", "p": "x"}',
    "lossy.jsonld": '{"@id": "urn:a", "urn:p": "x", "unmapped": "y"}',
    "dirty.ru": "INSERT {} WHERE { GRAPH ?g { ?s ?p ?o } }",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def refusal(folder, line, **options):
    def contents():
        return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}

    before = contents()
    done = cli(*line.split(), cwd=folder, **options)
    assert (done.returncode, contents()) == (2, before)
    return done.stderr


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("chase data.nt --derived-only -o data.nt", "--derived-only"),
        ("chase data.nt --format nq -o data.nt --timeout 60", "another kind"),
        ("chase quads.trig --union -o quads.trig", "names of its graphs"),
        ("chase data.jsonld -o context.jsonld", "not read as data"),
        ("chase context.jsonld data.jsonld -o context.jsonld", "is an input"),
        ("chase lossy.jsonld -o lossy.jsonld", "after a warning"),
        ("chase both.rls -o both.rls", "rules or queries"),
        ("chase imports.rls -o imports.rls", "directives"),
        ("chase imports.rls -o data.nt", "not read as data"),
        ("query imports.rls --query all.rq -o all.tsv", "another kind"),
        ("query imports.rls --query all.rq -o ./", "another kind"),
        ("query facts.rls --query ask.txt -o ask.txt", "another kind"),
        ("query data.nt --query all.rq --catalog catalog.xml -o catalog.xml", "another kind"),
        ("explain data.nt rules.ru --goal goal.nt --format text -o goal.nt", "another kind"),
        ("repair quads.trig dirty.ru -o quads.trig", "another kind"),
        ("translate rules.ru data.nt --to ru -o data.nt", "another kind"),
        ("translate imports.rls --to rls -o imports.rls", "directives"),
    ],
)
def test_an_input_is_not_lost(folder, line, reason):
    assert reason in refusal(folder, line)


@unix_only
def test_nor_under_another_name(folder):
    (folder / "link.out").symlink_to("rules.ru")
    (folder / "here").symlink_to(".")
    assert "is an input" in refusal(folder, "chase here/rules.ru -o link.out")
    with (folder / "all.tsv").open() as table:
        words = ["query", "-", "--input-format", "tsv", "--query", "all.rq", "-o", "all.tsv"]
        done = subprocess.run([*COMMAND, *words], cwd=folder, stdin=table, capture_output=True)
    assert (done.returncode, b"is an input" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("line", "gained"),
    [
        ("chase data.nt rules.ru quads.trig --union -o data.nt", "<urn:b> <urn:p> <urn:a>"),
        ("chase facts.rls both.rls -o facts.rls", "q(a)"),
        ("translate facts.rls both.rls --to rls -o facts.rls", "q(?x) :- p(?x)"),
    ],
)
def test_a_file_may_grow_into_more_of_its_kind(folder, line, gained):
    assert cli(*line.split(), cwd=folder).returncode == 0
    assert gained in (folder / line.split()[-1]).read_text()


@pytest.mark.parametrize(
    "line",
    [
        "chase data.nt -o out.nq.xz",
        "query data.nt --query all.rq -o out.ttl",
        "query data.nt --query all.rq --count -o out.json",
        "draw data.nt -o out.png",
        "entails data.nt --goal goal.nt -o out.xml",
        "repair quads.trig dirty.ru -o out.ttl",
    ],
)
def test_an_extension_that_would_mislead_gets_a_warning(folder, line):
    name, done = line.split()[-1], cli(*line.split(), cwd=folder)
    assert f"{name}: warning: the content is" in done.stderr
    assert (folder / name).read_text()


def test_a_chase_is_not_written_under_the_name_of_rdf_xml(folder):
    assert "RDF/XML" in refusal(folder, "chase data.nt -o out.rdf")


def test_an_extension_gets_content_that_it_is_true_of(folder):
    for name, syntax in (("out.n3", "n3"), ("out.json", "json-ld"), ("out.dump", "nt")):
        assert cli("chase", "data.nt", "rules.ru", "-o", name, cwd=folder).stderr == ""
        assert len(Graph().parse(folder / name, format=syntax)) == 2
    cli("repair", "quads.trig", "dirty.ru", "-o", "drop.trig", cwd=folder)
    dropped = Dataset()
    dropped.parse(folder / "drop.trig")
    assert len(dropped.graph("urn:g")) == 1


def test_a_format_that_is_named_wins_with_a_warning(folder):
    done = cli("chase", "quads.trig", "--format", "nq", "-o", "out.ttl", cwd=folder)
    assert (done.returncode, "not what .ttl says" in done.stderr) == (0, True)
    assert (folder / "out.ttl").read_text() == "<urn:a> <urn:p> <urn:c> <urn:g> .\n"
