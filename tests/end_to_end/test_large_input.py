"""Many rules, a long body and a long literal."""

import pytest

from tests.support.asking import select, system
from tests.support.command import cli
from tests.support.effort import effort
from tests.support.samples import RDF_XML


def test_ten_thousand_rules():
    count = effort(2_000, 10_000)
    rules = (f"INSERT {{ ?x a :C{n + 1} }} WHERE {{ ?x a :C{n} }}" for n in range(count))
    assert (
        len(system(" ;\n".join(["INSERT DATA { :a a :C0 }", *rules])).chase().to_dataset())
        == count + 1
    )


def test_a_body_of_a_thousand_patterns():
    path = " ".join(f":n{n} :next :n{n + 1} ." for n in range(1001))
    body = " ".join(f"?v{n} :next ?v{n + 1} ." for n in range(1000))
    source = system(
        f"INSERT DATA {{ {path} }} ; INSERT {{ ?v0 :far [ :is ?v1000 ] }} WHERE {{ {body} }}"
    )
    assert select(source.chase(), "SELECT ?a ?b { ?a :far/:is ?b }") == ["n0 n1000", "n1 n1001"]


@pytest.mark.parametrize("format", ["nt", "ru", "csv", "rls", "jsonld", "rdf"])
def test_a_literal_of_ten_megabytes(format):
    text = "long text " * 2**20
    template = {
        "nt": '<urn:a> <urn:p> "TEXT" .',
        "ru": 'INSERT DATA { <urn:a> <urn:p> """TEXT""" }',
        "csv": 'a,"TEXT"',
        "rls": 'p("TEXT") .',
        "jsonld": '{"urn:p": "TEXT"}',
        "rdf": RDF_XML.format("<rdf:Description><e:p>TEXT</e:p></rdf:Description>"),
    }[format]
    done = cli(
        "chase",
        "-",
        "--input-format",
        format,
        "--format",
        "rls",
        input=template.replace("TEXT", text),
    )
    assert f'"{text}"' in done.stdout
