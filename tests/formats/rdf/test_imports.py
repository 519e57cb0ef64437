"""Catalogs and imports."""

import warnings
from pathlib import Path

import pytest
from rdflib import OWL, Graph, URIRef

from asp_quads import InputError, QuadSystem
from tests.support.command import cli
from tests.support.reading import TURTLE, E, read, write

pytestmark = pytest.mark.usefixtures("in_folder")


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


def ontology(name, *imports):
    said = "".join(f" ; owl:imports <{E}{other}>" for other in imports)
    return f"{TURTLE}\n:{name} a owl:Ontology{said} .\n[] :from :{name} ."


def origins(found):
    """The context and the ontology of each marker triple, once for each time that it was read."""
    return sorted(" ".join(f.split()[:-3] + f.split()[-1:]) for f in found.facts if ":from" in f)


@pytest.mark.parametrize(
    "entries",
    [
        f'<uri name="{E}lib/é" uri="my%20lib/é"/><uri name="{E}lib/é" uri="wrong"/>',
        f'<uri name="{E}lib/%C3%A9" uri="my lib/%C3%A9"/>',
        f'<group xml:base="my lib/"><group xml:base="x/"><uri name="{E}lib/é" uri="../é"/></group></group>',
        f'<rewriteURI uriStartString="{E}" rewritePrefix="wrong/"/><rewriteURI uriStartString="{E}lib/" rewritePrefix="my lib/"/>',
        '<uriSuffix uriSuffix="/é" uri="my lib/é"/>',
        f'<system systemId="{E}lib/é" uri="my lib/é"/>',
        '<nextCatalog catalog="c.xml"/><nextCatalog catalog="my%20lib/next.xml"/>',
        f'<delegateURI uriStartString="{E}" catalog="my lib/next.xml"/>',
    ],
)
def test_each_kind_of_entry(entries):
    write(
        {
            "a.ttl": ontology("a", "lib/é"),
            "wrong": ontology("wrong"),
            "my lib/é": ontology("b"),
            "my lib/next.xml": catalog(
                f'<nextCatalog catalog="../c.xml"/><uri name="{E}lib/é" uri="é"/>'
            ),
            "c.xml": catalog(entries),
        }
    )
    found = read("a.ttl", catalogs=["c.xml"])
    assert (origins(found), found.warnings) == ([":a", ":b"], [])
    assert found.files[Path("my lib/é").resolve()] == "ttl"


BY_NAME = catalog(f'<rewriteURI uriStartString="{E}" rewritePrefix="lib/"/>')


def test_imports_are_transitive_and_may_be_cyclic():
    files = {"a": ("b", "c"), "b": ("c", "a"), "c": ("c", "b", "d"), "d": ()}
    write({"c.xml": BY_NAME, "a.ttl": ontology("a", "b", "c")})
    write({f"lib/{name}": ontology(name, *imports) for name, imports in files.items()})
    found = read("a.ttl", catalogs=["c.xml"])
    assert (origins(found), found.warnings) == ([":a", ":b", ":c", ":d"], [])


def test_imports_go_into_each_importing_context():
    write({"c.xml": BY_NAME, "lib/b": ontology("b", "c"), "lib/c": ontology("c")})
    write(
        {
            "a.trig": TURTLE + ":g { :a owl:imports :b } :h { :a owl:imports :c }",
            "d.ttl": ontology("d", "c"),
        }
    )
    found = read("a.trig", catalogs=["c.xml"], graphs=[(f"<{E}i>", "d.ttl")])
    assert origins(found) == [":g :b", ":g :c", ":h :c", ":i :c", ":i :d"]


def test_a_file_that_is_given_is_not_imported_again():
    write(
        {
            "a.ttl": ontology("a", "x"),
            "b.ttl": ontology("b"),
            "c.xml": catalog(f'<uri name="{E}x" uri="b.ttl"/>'),
        }
    )
    found = read(".", catalogs=["c.xml"])
    assert (origins(found), found.warnings) == ([":a", ":b"], [])


@pytest.mark.parametrize(
    ("imported", "other"),
    [
        (":b", ":b a owl:Ontology ."),
        (":b", f"<{E}b#> a owl:Ontology ."),
        (":v2", ":b owl:versionIRI :v2 ."),
        ("<b.ttl>", ":x :y :z ."),
    ],
)
def test_an_import_among_the_files_gets_no_warning(imported, other):
    write({"a.ttl": f"{TURTLE} :a owl:imports {imported} .", "b.ttl": TURTLE + other})
    assert read("a.ttl", "b.ttl").warnings == read("b.ttl", "a.ttl").warnings == []
    assert "1 import is not loaded" in read("a.ttl").warnings[0]


def test_imports_that_are_not_loaded_get_one_warning():
    entries = f'<uri name="{E}b" uri="https://example.org/b"/><uri name="{E}c" uri="gone.ttl"/>'
    write({"a.ttl": ontology("a", "b", "c", "d"), "c.xml": catalog(entries)})
    (warning,) = read("a.ttl", catalogs=["c.xml"]).warnings
    assert warning.startswith("a.ttl:2:25: warning: 3 imports are not loaded")
    assert "example.org/b is not a local file" in warning and "no file gone.ttl" in warning


def test_an_import_cannot_leave_the_folder_of_its_rewrite():
    write(
        {
            "c.xml": BY_NAME,
            "lib/b": "",
            "secret": ontology("secret"),
            "a.ttl": ontology("a", "%2E%2E/secret"),
        }
    )
    found = read("a.ttl", catalogs=["c.xml"])
    assert (origins(found), len(found.warnings)) == ([":a"], 1)


def test_an_rdflib_graph_warns_of_its_imports_once():
    graph = Graph().add((URIRef(E + "a"), OWL.imports, URIRef(E + "b")))
    with pytest.warns(UserWarning, match="1 import is not loaded") as caught:
        QuadSystem.load(QuadSystem.load(graph))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<a/>", "1:1: this is not an XML catalog"),
        (catalog("\n<uri/>"), "2:1: .*attribute name"),
        ("", "1:1: .*XML"),
    ],
)
def test_a_bad_catalog_is_an_error(text, message):
    write({"c.xml": text})
    with pytest.raises(InputError, match=f"c.xml:{message}"):
        read(catalogs=["c.xml"])


def test_a_catalog_is_not_data():
    write({"a.ttl": ontology("a"), "catalog-v001.xml": catalog("")})
    assert read(".").warnings == []
    found = read("a.ttl", "catalog-v001.xml")
    assert len(found.facts) == 2 and "is an XML catalog" in found.warnings[0]


def test_data_and_schema_satisfy_each_others_imports():
    write({"a.ttl": ontology("a", "b"), "b.ttl": ontology("b", "a")})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        QuadSystem.load("a.ttl", schema="b.ttl")
    write({"a.ttl": ontology("a", "b", "c"), "b.ttl": ontology("b", "a", "d")})
    said = cli("chase", "a.ttl", "--schema", "b.ttl").stderr
    assert [name for name in "abcd" if f"not loaded: <{E}{name}>" in said] == ["c", "d"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ttl", f"{TURTLE} # owl:imports :b\n:a :p 1 ; # owl:imports :b\nowl:imports :b ."),
        ("a.ttl", f'{TURTLE} :a :p """it\'s\nowl:imports :b""", "#" ;\nowl:imports :b .'),
        (
            "a.ttl",
            f"{TURTLE} :a a owl:Ontology ; owl:imports :a .\n<{E}imports/b> :p 1 .\n:a owl:imports\n:a, :b .",
        ),
        ("a.ofn", f"# Import(<{E}b>)\nOntology(<{E}a>\nImport(<{E}b>))"),
        (
            "a.owx",
            f'<Ontology xmlns="{OWL}"><!--\n<Import>{E}b</Import> -->\n<Import>{E}b</Import></Ontology>',
        ),
    ],
)
def test_the_warning_points_at_the_import_and_not_at_prose(name, text):
    write({name: text})
    (warning,) = read(name).warnings
    assert warning.startswith(f"{name}:3:")
