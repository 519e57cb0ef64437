"""Malformed IRIs and language tags load with a warning, stay apart, and read back."""

import json
from xml.sax.saxutils import quoteattr

import pytest
import rdflib
from rdflib import Graph, Literal, URIRef

from asp_quads import InputError, QuadSystem
from asp_quads.model.terms import RDF, absolute, iri, iri_text
from tests.support.reading import TURTLE, E, read_text

pytestmark = pytest.mark.filterwarnings("ignore:.*malformed", "ignore::DeprecationWarning")

IRIS = [
    *(
        E + name
        for name in (
            "a b",
            "a  b",
            "a|b",
            "{a}",
            'a"b',
            "a^`",
            "100%",
            "%zz",
            "a#b#c",
            "a[1]",
            "a\tb",
            "é \U0001f600",
            "a\ufffd",
        )
    ),
    "http://e:port/",
    "file:///C:\\users\\me",
]
LOOKALIKES = [E + "a%20b", E + "a%7Cb", E + "100%25"]
P = URIRef(E + "p")


def saved(iris, format):
    if format == "jsonld":
        return json.dumps({"@id": E + "s", E + "p": [{"@id": text} for text in iris]})
    if format == "rdf":
        arcs = "".join(f"<p r:resource={quoteattr(text)}/>" for text in iris)
        return f'<r:Description xmlns:r="{RDF}" xmlns="{E}" r:about="s">{arcs}</r:Description>'
    return "".join(f"<{E}s> <{E}p> <{text}> .\n" for text in iris)


def objects(system):
    return sorted(str(row.o) for row in system.query("SELECT ?o { ?s ?p ?o }"))


@pytest.mark.parametrize("format", ["nt", "nq", "ttl", "trig", "n3", "rdf", "jsonld"])
def test_every_syntax_gives_the_same_terms_and_one_warning(format):
    found = read_text(saved(LOOKALIKES + IRIS, format), format)
    terms = [atom.terms[3] for atom in found.program.atoms()]
    assert list(map(iri_text, terms)) == LOOKALIKES + IRIS
    assert [iri(absolute(term)[1:-1]) for term in terms] == terms
    assert found.facts == read_text(saved(LOOKALIKES + IRIS, "nt"), "nt").facts
    (warning,) = found.warnings
    assert f"warning: {len(IRIS)} IRIs are malformed" in warning
    assert warning.startswith(f"f.{format}:{1 if format in ('rdf', 'jsonld') else 4}:")


@pytest.mark.parametrize(
    ("format", "syntax"),
    [("nq", "nquads"), ("trig", "trig"), ("ttl", "turtle"), ("jsonld", None)],
)
def test_they_are_written_so_that_they_read_back(format, syntax):
    text = f'{TURTLE} :s :p "a"@en_US, "b"@zh-classical, "c"^^<{E}a b> .' + saved(
        LOOKALIKES + IRIS, "ttl"
    )
    system = QuadSystem.parse(text, "ttl")
    written = system.chase().serialize(format=format)
    assert read_text(written, format).facts == read_text(text, "ttl").facts
    # In JSON-LD, rdflib drops an IRI that has a space.
    if syntax:
        theirs = rdflib.Dataset()
        theirs.parse(data=written, format=syntax)
        assert sorted(str(quad[2]) for quad in theirs.quads()) == objects(system)


@pytest.mark.parametrize("target", ["ru", "rls", "dlgp"])
def test_they_survive_translation(target):
    system = QuadSystem.parse(saved(IRIS, "nt"), "nt")
    assert objects(QuadSystem.parse(system.translate(target), target)) == sorted(IRIS)


def test_prefixes_and_bases_may_make_them():
    text = f"@prefix m: <{E}my dir/> . @prefix h: <{E}a#> . @base <{E}x y/z> .\n"
    found = read_text(text + r"m:s h:b\#c <../a b>, <c>, '<a b> # '^^m:d . # <d e>", "ttl")
    assert found.facts == [
        r':my\u0020dir/s :a\u0023b#c "<a b> # "^^:my\u0020dir/d',
        r":my\u0020dir/s :a\u0023b#c :a\u0020b",
        r":my\u0020dir/s :a\u0023b#c :x\u0020y/c",
    ]


def test_a_relative_iri_in_n_triples_is_a_bare_name():
    found = read_text(f"<{E}s> <{E}p> <www.example.org> .", "nt")
    assert found.facts == [":s :p <www.example.org>"]
    assert "1 IRI is malformed" in found.warnings[0]


@pytest.mark.parametrize(
    ("tag", "held"),
    [
        ("en_US", "en-us"),
        ("zh-classical", "zh-classical"),
        ("en-", "en"),
        ("e", "e"),
        ("eñ", "x-65c3b1"),
    ],
)
def test_tags(tag, held):
    texts = {
        "nq": f'<{E}s> <{E}p> "x"@{tag} .',
        "ttl": f"{TURTLE} :s :p '''x'''@{tag}.",
        "jsonld": json.dumps({"@id": "s", E + "p": {"@value": "x", "@language": tag}}),
        "rdf": f'<r:Description xmlns:r="{RDF}" xmlns:e="{E}" r:about="s" xml:lang="{tag}" e:p="x"/>',
    }
    for format, text in texts.items():
        found = read_text(text, format)
        assert found.facts == [f':s :p "x"@{held}'], format
        assert f"1 language tag is malformed: {tag} " in found.warnings[0]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (f"<{E}a b> <{E}p> <{E}o <{E}g> .", "2:"),
        (f'<{E}a b> <{E}p> "x\ny" .', "2:31:"),
        (f'<{E}a b> <{E}p> "x"@1 .', "2:33:"),
        (f"<{E}a b> <{E}p> <{E}a\nb> .", "2:29:"),
        (f"<{E}a b> <{E}p> <{E}\\u00ZZ> .", "2:.*escape"),
        (f"<{E}a|b> <{E}p> oops .", "2:29:"),
    ],
)
@pytest.mark.parametrize("format", ["nq", "ttl"])
def test_syntax_errors_stay_errors_at_their_place(format, rest, message):
    with pytest.raises(InputError, match=f"f.{format}:{message}"):
        read_text(saved([E + "c d"], format) + rest, format)


@pytest.mark.parametrize("written", [f"<{E}a b>", rf"<{E}a\u0020b>"])
def test_rules_queries_and_tables_can_name_one(written):
    data = QuadSystem.parse(saved([E + "a b", E + "a%20b"], "nt"), "nt")
    rule = QuadSystem.parse(f"INSERT {{ ?s <{E}q> 1 }} WHERE {{ ?s ?p ?o FILTER(?o = {written}) }}")
    assert QuadSystem.load(data, rule).query(f"ASK {{ ?s <{E}q> 1 ; ?p {written} }}").askAnswer
    (row,) = data.query(f"SELECT ?o {{ ?s ?p ?o FILTER(?o = {written}) }} ORDER BY ?o")
    assert str(row.o) == E + "a b"
    for text, format in ((f"p({written}) .", "rls"), (f"p({written}).", "dlgp"), (written, "csv")):
        found = read_text(text, format)
        assert (found.facts, len(found.warnings)) == ([r":a\u0020b"], 1)


@pytest.mark.parametrize(
    "test",
    [
        f'STR(?s) = "{E}a b" && CONTAINS(STR(?s), " ")',
        f'STR(DATATYPE(?d)) = "{E}d|t" && DATATYPE(?d) = <{E}d|t>',
        f'sameTerm(?d, STRDT("1", <{E}d|t>)) && sameTerm(?d, "1"^^<{E}d|t>)',
        '?l = "x"@zh-classical && LANGMATCHES(LANG(?l), "zh")',
    ],
)
def test_expressions_see_them_as_they_are(test):
    data = QuadSystem.parse(f'{TURTLE} <{E}a b> :p "1"^^<{E}d|t> ; :q "x"@zh-classical .', "ttl")
    where = f"{{ ?s <{E}p> ?d ; <{E}q> ?l FILTER({test}) }}"
    assert data.query(f"ASK {where}").askAnswer
    system = QuadSystem.load(data, QuadSystem.parse(f"INSERT {{ ?s a ?s }} WHERE {where}"))
    for same in (system, QuadSystem.parse(system.translate("ru"))):
        assert same.query("ASK { ?s a ?s }").askAnswer


def test_rdflib_terms_go_in_and_come_out_unchanged():
    values = [
        *map(URIRef, IRIS + LOOKALIKES),
        Literal("x", lang="zh-classical"),
        Literal("y", datatype=URIRef(E + "a b")),
    ]
    graph = Graph()
    for value in values:
        graph.add((P, P, value))
    with pytest.warns(UserWarning, match="malformed") as caught:
        system = QuadSystem.load(graph)
    assert len(caught) == 2
    assert {row.o for row in system.query("SELECT ?o { ?s ?p ?o }")} == set(values)


def test_tokens_keep_their_white_space():
    system = QuadSystem.parse(
        TURTLE + r':s :p " x  y "^^xsd:token, "x\ty"^^xsd:normalizedString .', "ttl"
    )
    found = {(str(row.o), row.o.datatype) for row in system.query("SELECT ?o { ?s ?p ?o }")}
    assert found == {(" x  y ", rdflib.XSD.token), ("x\ty", rdflib.XSD.normalizedString)}
    assert objects(QuadSystem.load(system.chase().to_dataset())) == [" x  y ", "x\ty"]
