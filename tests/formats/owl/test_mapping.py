"""Both syntaxes of OWL give the triples of the W3C's mapping."""

import re

import pyhornedowl
import pytest

from asp_quads.formats.owl.vocabulary import CONSTRUCTS
from asp_quads.model.terms import OWL, RDF, XSD
from tests.support.owl_samples import BEYOND_HORNED_OWL, STATEMENTS, functional, owl_xml
from tests.support.reading import E, read_text, trig


def as_xml(text):
    """By another program's writer, less its faults: it adds fillers, and mislabels short IRIs."""
    written = pyhornedowl.open_ontology_from_string(text, "ofn").save_to_string("owx")
    written = re.sub(r"<[^<]*[:#](Thing|Literal)\"/>", "", written)
    written = written.replace(' IRI=":', ' abbreviatedIRI=":')
    return re.sub("<IRI>(:.*)</IRI>", r"<AbbreviatedIRI>\1</AbbreviatedIRI>", written)


def ontology(triples):
    return trig(f":o a owl:Ontology . {triples} .")


@pytest.mark.parametrize("statement", STATEMENTS)
def test_each_construct_in_both_syntaxes(statement):
    text, expected = functional(statement), ontology(STATEMENTS[statement])
    assert read_text(text, "ofn").quads == expected
    assert read_text(as_xml(text), "owx").quads == expected


def test_the_samples_leave_out_no_construct():
    assert set(re.findall(r"(\w+)\(", " ".join(STATEMENTS))) == CONSTRUCTS


@pytest.mark.parametrize(("statement", "xml", "triples"), BEYOND_HORNED_OWL)
def test_what_horned_owl_cannot_hold(statement, xml, triples):
    assert read_text(functional(statement), "ofn").quads == ontology(triples)
    assert read_text(owl_xml(xml), "owx").quads == ontology(triples)


@pytest.mark.parametrize(
    ("names", "attributes", "triples"),
    [
        ("", "", "[] a owl:Ontology ."),
        ("<o>", 'ontologyIRI="o"', ":o a owl:Ontology ."),
        ("<o> <v>", 'ontologyIRI="o" versionIRI="v"', ":o a owl:Ontology ; owl:versionIRI :v ."),
    ],
)
def test_headers(names, attributes, triples):
    assert read_text(f"Ontology({names})", "ofn").quads == trig(triples)
    assert read_text(f'<Ontology xmlns="{OWL}" {attributes}/>', "owx").quads == trig(triples)


@pytest.mark.parametrize(
    ("written", "xml", "turtle"),
    [
        (r'"é\"\\ # (" # c', r"<Literal>&#233;&quot;\ # (</Literal>", r'"é\"\\ # ("'),
        ('" a\n<b> "', "<Literal> a<!-- c -->\n<![CDATA[<b>]]> </Literal>", r'" a\n<b> "'),
        ('"1.0" ^^ xsd:decimal', f'<Literal datatypeIRI="{XSD}decimal">1.0</Literal>', "1.0"),
        ('"a"^^xsd:string', f'<Literal datatypeIRI="{XSD}string">a</Literal>', '"a"'),
        ('"a"@en-GB', '<Literal xml:lang="en-GB">a</Literal>', '"a"@en-GB'),
        (
            '"a@b@fr"^^rdf:PlainLiteral',
            f'<Literal datatypeIRI="{RDF}PlainLiteral" xml:lang="fr">a@b</Literal>',
            '"a@b"@fr',
        ),
        ('"a@"^^rdf:PlainLiteral', f'<Literal datatypeIRI="{RDF}PlainLiteral">a</Literal>', '"a"'),
        ("<x/../a>", '<IRI xml:base="x/y"> ../a </IRI>', ":a"),
        (":1.a", "<AbbreviatedIRI>:1.a</AbbreviatedIRI>", ":1.a"),
    ],
)
def test_values(written, xml, turtle):
    for found in (
        read_text(functional(f"Annotation(:p {written}\n)"), "ofn"),
        read_text(owl_xml(f'<Annotation><AnnotationProperty IRI="p"/>{xml}</Annotation>'), "owx"),
    ):
        assert (found.quads, found.warnings) == (ontology(f":o :p {turtle}"), [])
        assert found.program.respellings == ({"en-gb": "en-GB"} if "GB" in turtle else {})


def test_xml_entities_are_expanded():
    doctype = f'<!DOCTYPE Ontology [<!ENTITY e "{E}">]>'
    text = owl_xml('<Declaration><Class IRI="&e;A"/></Declaration>', doctype)
    assert read_text(text, "owx").quads == ontology(":A a owl:Class")


def test_standard_prefixes_need_no_declaration():
    text = "Ontology(<o> SubClassOf(<A> owl:Thing))"
    assert read_text(text, "ofn").quads == ontology(":A rdfs:subClassOf owl:Thing")
