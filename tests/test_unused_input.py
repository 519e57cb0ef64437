"""Catalogs and imports, and the warnings for what is read but not used."""

from pathlib import Path

import pytest
from rdflib import OWL, Graph, URIRef
from reading import TURTLE, E, read, read_text, write
from support import cli

from asp_quads import InputError, QuadSystem


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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


def test_skipped_files_that_look_like_data_get_one_warning():
    write(dict.fromkeys(["j/a.ttl", "j/b.ofn", "j/c.nt.bz2", "j/d.xlsx", "j/sub/e.ttl"], ""))
    write(dict.fromkeys(["j/README.md", "j/q.rq", "j/.f.json", "j/~$d.xlsx", "j/doc/g.png"], ""))
    (warning,) = read("j").warnings
    assert "b.ofn: warning: 4 files in a folder look like data" in warning
    assert "3 files" in read("j", "j/sub").warnings[0]


def test_rules_in_data_get_one_warning_for_each_language():
    swrl, shacl = "http://www.w3.org/2003/11/swrl#", "http://www.w3.org/ns/shacl#"
    write(dict.fromkeys(("a.ttl", "b.ttl"), f"\n[] <{swrl}head> () .\n[] <{shacl}rule> [], [] ."))
    first, second = read(".").warnings
    assert first.startswith("a.ttl:2:") and "2 SWRL rules" in first
    assert second.startswith("a.ttl:3:") and "4 SHACL rules" in second
    assert all(
        "not run" in w and "--rules" in w and "not in this version" in w for w in (first, second)
    )


@pytest.mark.parametrize(
    "rule",
    ["{ ?x a :A } => { ?x a :B } .", "{ :a :b :c } <= { :d :e :f } .", "?x a :A .", "@forAll :x ."],
)
def test_n3_logic_is_refused(rule):
    with pytest.raises(InputError, match=r"f.n3:2:1: N3 (.|\n)*--rules"):
        read_text(f'{TURTLE} :a :p "{{?x" . # {{\n{rule}', "n3")


def test_queries_in_the_data_give_way_to_others_with_a_warning():
    write({"a.dlgp": "p(a).\n?(X) :- p(X)."})
    done = cli("query", "a.dlgp", "--sparql", "ASK {}")
    assert done.stdout == "true\n"
    assert done.stderr.startswith("a.dlgp:2:1: warning: 1 query among the facts and rules")


def test_directives_without_effect():
    text = "p(a) . q(a) .\n@export p :- csv{} . @export q :- csv{} .\n@output p ."
    export, output = read_text(text, "rls").warnings
    assert export.startswith("f.rls:2:1: warning: 2 @export directives are not carried out: p, q")
    assert output.startswith("f.rls:3:1: warning: 1 @output has no effect: p")


def test_relations_that_nothing_fills():
    write(
        {
            "ID.csv": "a",
            "r.rls": "p(?x) :- ID(?x) .\nq(?x) :- p(?x), id(?x), ~gone(?x) .",
            "q.dlgp": "? :- q(X), r(X).",
        }
    )
    (warning,) = read(".").warnings
    assert warning.startswith(
        "r.rls:2:1: warning: 3 relations are filled by no data and no rule: id, gone, r"
    )
    assert warning.endswith("did you mean ID?")
