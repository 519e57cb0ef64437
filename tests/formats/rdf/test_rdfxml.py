"""RDF/XML by its specification and as editors write it, and files that are told by content."""

from urllib.parse import urljoin
from xml.etree import ElementTree

import pytest
import rdflib
from rdflib.compare import isomorphic

from asp_quads import InputError
from asp_quads.api.terms import to_node
from asp_quads.formats.iris import resolve
from asp_quads.model.terms import OWL, RDF, literal_parts
from tests.support.places import SUITES, needs_suites
from tests.support.rdfxml_samples import NAMESPACES, about, document
from tests.support.reading import TURTLE, E, read, read_text, trig


@pytest.mark.parametrize(
    ("properties", "triples"),
    [
        ("<e:p/><e:q> </e:q>", ':s :p "" ; :q " " .'),
        ("<e:p>a<![CDATA[<&>]]>b<!-- c -->d<?x y?>&#10;&amp;</e:p>", r':s :p "a<&>bd\n&" .'),
        (
            '<e:p rdf:datatype="d" xml:lang="en">01</e:p><e:q rdf:datatype="d"/>',
            ':s :p "01"^^:d ; :q ""^^:d .',
        ),
        ('<e:p rdf:resource="o">\n</e:p>', ":s :p :o ."),
        ('<e:p e:q="1" rdf:type="T" xml:lang="de"/>', ':s :p [ :q "1"@de ; a :T ] .'),
        ('<e:p rdf:resource="o" e:q="1"/>', ':s :p :o . :o :q "1" .'),
        (
            '<e:p rdf:nodeID="n."/><e:q><e:T rdf:nodeID="n."/></e:q>',
            ":s :p _:n ; :q _:n . _:n a :T .",
        ),
        ('<e:p><e:T/></e:p><e:q rdf:nodeID="b1"/>', ":s :p [ a :T ] ; :q [] ."),
        (
            '<e:p rdf:parseType="Resource"><rdf:li>a</rdf:li></e:p><rdf:li>b</rdf:li><rdf:_7>c</rdf:_7><rdf:li>d</rdf:li>',
            ':s :p [ rdf:_1 "a" ] ; rdf:_1 "b" ; rdf:_7 "c" ; rdf:_2 "d" .',
        ),
        (
            '<e:p rdf:parseType="Collection"> <e:T rdf:about="a"/> <rdf:Description/> </e:p><e:q rdf:parseType="Collection"/>',
            ":s :p (:a []) ; :q () . :a a :T .",
        ),
        (
            '<e:p rdf:ID="r">x</e:p>',
            ':s :p "x" . <http://e/doc#r> a rdf:Statement ; rdf:subject :s ; rdf:predicate :p ; rdf:object "x" .',
        ),
        (
            '<e:p rdf:ID="r" rdf:parseType="Collection"/>',
            ":s :p () . <http://e/doc#r> a rdf:Statement ; rdf:subject :s ; rdf:predicate :p ; rdf:object () .",
        ),
        (
            '<e:p resource="o"/><e:q parseType="Resource"/><e:r><e:T about="a" type="U"/></e:r>',
            ":s :p :o ; :q [] ; :r :a . :a a :T, :U .",
        ),
        (
            '<e:p xml:base="a/b#c"><e:T xml:base="../d/" rdf:ID="é"><e:q rdf:resource=""/></e:T></e:p><e:r rdf:resource="o"/>',
            ":s :p <http://e/d/#é> ; :r :o . <http://e/d/#é> a :T ; :q <http://e/d/> .",
        ),
        (
            '<e:p xml:lang="en"><e:T e:q="a"><e:r xml:lang="">b</e:r></e:T></e:p><e:t xml:space="preserve">c</e:t>',
            ':s :p [ a :T ; :q "a"@en ; :r "b" ] ; :t "c" .',
        ),
        ('<p xmlns="urn:x:">a</p>', ':s <urn:x:p> "a" .'),
    ],
)
def test_the_grammar(properties, triples):
    found = read_text(about(properties), "rdf")
    assert (found.quads, found.warnings) == (trig(triples), [])


def test_a_node_can_be_the_root_and_prefixes_are_kept():
    found = read_text(f'<e:T {NAMESPACES} xmlns="urn:x:" rdf:about="s"/>', "xml")
    assert found.facts == [":s :type :T"]
    assert found.program.prefixes == {"rdf": RDF, "e": E, "": "urn:x:"}


def test_depth_costs_no_stack():
    assert len(read_text(about("<e:p><e:T>" * 3000 + "</e:T></e:p>" * 3000), "rdf").facts) == 6000


@pytest.mark.parametrize(
    ("content", "spelling"),
    [
        ("", ""),
        ("a <b/> &gt; <![CDATA[&]]>&#13;", "a <b></b> &gt; &amp;&#xD;"),
        ("<!--c--><?p  d?><?q?>", "<!--c--><?p d?><?q?>"),
        (
            '<e:a><e:b/></e:a><e:c xmlns:u="urn:u"/>',
            f'<e:a xmlns:e="{E}"><e:b></e:b></e:a><e:c xmlns:e="{E}"></e:c>',
        ),
        ('<a xmlns="urn:a"><b xmlns=""/></a>', '<a xmlns="urn:a"><b xmlns=""></b></a>'),
        (
            '<a xmlns:y="urn:1" xmlns:x="urn:2" x:k="1" z=\'"&#9;>\' y:k="2" xml:lang="en"/>',
            '<a xmlns:x="urn:2" xmlns:y="urn:1" z="&quot;&#x9;>" xml:lang="en" y:k="2" x:k="1"></a>',
        ),
    ],
)
@pytest.mark.parametrize("kind", ["Literal", "Other"])
def test_xml_literals_are_exclusive_canonical_xml(kind, content, spelling):
    text = about(f'<e:p rdf:parseType="{kind}" xml:lang="de">{content}</e:p><!-- not in it -->')
    (atom,) = read_text(text, "rdf").program.atoms()
    assert literal_parts(atom.terms[3]) == (spelling, RDF + "XMLLiteral", "")


def test_entities_in_any_quoting_and_nesting():
    doctype = f"""<!DOCTYPE rdf:RDF [ <!-- <!ENTITY no SYSTEM "x"> -->
        <!ENTITY inner '&root;a#'> <!ENTITY root "{E}"> <!ENTITY unused SYSTEM "nowhere">
        <!ENTITY % more '<!ENTITY said "it&#39;s &amp; &inner;">'> %more;
        <!ENTITY markup "<e:q>&said;</e:q>"> <!ATTLIST e:p e:r CDATA "default"> ]>"""
    found = read_text(
        about('<e:p rdf:resource="&inner;b"/>&markup;<!-- &no; -->', doctype=doctype), "rdf"
    )
    assert found.facts == [':a#b :r "default"', ":s :p :a#b", ':s :q "it\'s & http://e/a#"']


@pytest.mark.parametrize(
    "encoding", ["ISO-8859-1", "windows-1252", "Shift_JIS", "UTF-16", "UTF-32"]
)
def test_declared_encodings(tmp_path, encoding):
    word = "色" if encoding == "Shift_JIS" else "Zoë"
    text = f"<?xml version='1.0' encoding='{encoding}'?>" + about(
        f"<e:p>{word}</e:p>", root=f'xml:base="{E}"'
    )
    (tmp_path / "a.owl").write_bytes(text.encode(encoding))
    assert read(tmp_path).facts == [f':s :p "{word}"']


CHAIN = "".join(f'<!ENTITY e{n + 1} "&e{n};">' for n in range(5000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (about("<e:p>é</e:q>"), "2:40: .*mismatched tag"),
        (about("<u:p/>"), "2:32: .*unbound prefix"),
        (about("<p/>"), "2:32: the XML name p has no namespace"),
        (about('<e:p q="1"/>'), "2:32: the XML name q has no namespace"),
        (about("words"), "2:32: .*no text here"),
        (about('<e:p rdf:resource="o">x</e:p>'), "2:54: .*no text here"),
        (about("<e:p><e:A/><e:B/></e:p>"), "2:43: .*has its value already"),
        (about("<e:p>a<e:B/></e:p>"), "2:38: .*text and an element"),
        (about("<rdf:Description/>"), "2:32: .*cannot be a property element"),
        (about('<e:p rdf:resource="o" rdf:nodeID="n"/>'), "2:32: .*both"),
        (about('<e:p rdf:parseType="Triple"/>'), "2:32: RDF-star"),
        (document("<rdf:li/>"), "2:1: .*cannot be a node element"),
        (document('<e:A rdf:aboutEach="x"/>'), "2:1: .*cannot be an attribute"),
        (about("<e:p>&x;</e:p>"), "2:37: .*undefined entity"),
        (
            about('<e:p rdf:resource="&x;a"/>', doctype='<!DOCTYPE r SYSTEM "r.dtd">'),
            "2:51: .*x is not declared",
        ),
        (
            about(
                '<e:p e:q="&y;"/>', doctype='<!DOCTYPE r [<!ENTITY % p ""> %p; <!ENTITY y "&x;">]>'
            ),
            "2:42: .*x is not declared",
        ),
        (
            about("<e:p>&x;</e:p>", doctype='<!DOCTYPE r [<!ENTITY x SYSTEM "a.txt">]>'),
            "2:37: the external",
        ),
        (about("", doctype='<!DOCTYPE r [<!ENTITY % x SYSTEM "a.dtd"> %x;]>'), "1:.*the external"),
        (
            about("<e:p>&x;</e:p>", doctype='<!DOCTYPE r [<!ENTITY x "&x;">]>'),
            "2:37: .*holds itself",
        ),
        (
            about("<e:p>&e5000;</e:p>", doctype=f'<!DOCTYPE r [<!ENTITY e0 "">{CHAIN}]>'),
            "2:37: .*limit of 200",
        ),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_errors_have_a_line_and_a_column(text, message):
    with pytest.raises(InputError, match=f"f.rdf:{message}"):
        read_text(text, "rdf")


def test_what_has_no_meaning_is_dropped_with_a_warning():
    body = '<e:p rdf:parseType="Resource" e:lost="1"/><e:q rdf:bagID="b" rdf:resource="o"/>'
    found = read_text(about(body, doctype='<!DOCTYPE r SYSTEM "r.dtd">'), "rdf")
    assert found.quads == trig(":s :p [] ; :q :o .")
    dtd, attributes = found.warnings
    assert "1 external DTD is not read: r.dtd" in dtd
    assert attributes.startswith("f.rdf:2:32: warning: 2 XML attributes")
    assert "<http://e/lost>, rdf:bagID" in attributes


@pytest.mark.parametrize(
    ("reference", "base", "wanted"),
    [
        ("../../../g", "http://a/b/c/d?q", "http://a/g"),
        ("?y", "http://a/b/c/d?q", "http://a/b/c/d?y"),
        ("", "http://a/b?q#f", "http://a/b?q"),
        ("g/./h/..", "http://a/b/", "http://a/b/g/"),
        ("//h/./g", "http://a/b", "http://h/g"),
        ("g", "http://a", "http://a/g"),
        ("#f", "urn:x:y", "urn:x:y#f"),
        ("a b", "tag:x/y", "tag:x/a b"),
    ],
)
def test_references_resolve_under_any_scheme(reference, base, wanted):
    assert resolve(reference, base) == wanted


@pytest.mark.parametrize("extension", ["owl", "rdf", "xml"])
@pytest.mark.parametrize(
    "text",
    [
        f"<{E}s> a <{OWL}Ontology> .",
        f"<urn:x> <urn:y> '</urn:x>' . <{E}s> a <{OWL}Ontology> .",
        f"# Ontology( <!-- \n{TURTLE} :s a owl:Ontology .",
        f"[] <urn:p> 1 . <{E}s> a <{OWL}Ontology> .",
        f'[ {{"@id": "s", "@type": "{OWL}Ontology"}} ]',
        f'<!-- c -->\n<Ontology xmlns="{OWL}" {NAMESPACES} rdf:about="s"><versionInfo/></Ontology>',
        f'<o:Ontology\n xmlns:o="{OWL}" about="s"/>',
    ],
)
def test_content_tells_the_syntax(text, extension):
    assert ":s :type :Ontology" in read_text(text, extension).facts


@pytest.mark.parametrize(
    ("text", "extension", "syntax"),
    [
        ("Ontology: <urn:o>\nClass: A", "omn", "Manchester syntax"),
        ("format-version: 1.2\n", "obo", "OBO"),
        ("<!DOCTYPE html>\n<html><p>Not found", "html", "HTML"),
    ],
)
def test_other_syntaxes_are_refused_by_name(tmp_path, text, extension, syntax):
    for name in ("a.owl", f"a.{extension}"):
        (tmp_path / name).write_text(text)
        with pytest.raises(InputError, match=f"{name}: this is .*{syntax}"):
            read(tmp_path / name)


XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"

# Neither reader has RDF 1.2.
PUBLISHED = [path for path in sorted(SUITES.rglob("*.rdf")) if "w3c-1.2" not in path.parts]


@needs_suites
@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_published_files_read_as_in_rdflib(path, monkeypatch):
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    ours = rdflib.Graph()
    for atom in read(path).program.atoms():
        ours.add(tuple(map(to_node, atom.terms[1:])))
    theirs = rdflib.Graph()
    for *rest, value in rdflib.Graph().parse(path, format="xml", publicID=path.as_uri()):
        if (datatype := getattr(value, "datatype", None)) and ":" not in datatype:
            # rdflib does not resolve rdf:datatype against the base, as RDF/XML asks.
            base = ElementTree.parse(path).getroot().get(XML_BASE, path.as_uri())
            value = rdflib.Literal(str(value), datatype=urljoin(base, datatype))
        if datatype == rdflib.RDF.XMLLiteral:
            # Nor does it put an XML literal in canonical form.
            text = ElementTree.canonicalize(f"<_>{value}</_>", with_comments=True)
            value = rdflib.Literal(text[3:-4], datatype=datatype)
        is_string = getattr(value, "datatype", None) == rdflib.XSD.string
        theirs.add((*rest, rdflib.Literal(str(value)) if is_string else value))
    assert isomorphic(ours, theirs)


def test_a_repeated_id_names_one_resource_with_a_warning():
    found = read_text(document('<e:A rdf:ID="a"/>\n<e:B rdf:ID="a"/>'), "rdf")
    assert found.facts == [":doc#a :type :A", ":doc#a :type :B"]
    (warning,) = found.warnings
    assert warning.startswith("f.rdf:3:1: warning: 1 rdf:ID is used twice")
