"""The readers: files as people save them, messages, stated limits, and no network."""

import gzip
import socket

import pytest

from asp_quads import InputError, QuadSystem
from tests.support.asking import PREFIXES, ask, system
from tests.support.chasing import program
from tests.support.command import cli
from tests.support.reading import contents
from tests.support.samples import RDF_XML, SAMPLES

SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", SAMPLES)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, format, saving):
    clean, saved = tmp_path / f"p.{format}", tmp_path / "мои файлы" / f"p.{format.upper()}"
    saved = saved.with_name(saved.name + ".GZ") if saving == "gzip" else saved
    saved.parent.mkdir()
    clean.write_bytes(SAMPLES[format].encode())
    saved.write_bytes(SAVINGS[saving](SAMPLES[format]))
    assert contents(saved) == contents(clean)
    assert "Zoë" in repr(contents(clean))


def test_relative_iris_resolve_alike_in_data_rules_and_queries(tmp_path):
    (tmp_path / "data.ttl").write_text("<a> <p> <b> .")
    (tmp_path / "rules.ru").write_text("INSERT { ?y <q> ?x } WHERE { ?x <./p> ?y }")
    (tmp_path / "ask.rq").write_text("ASK { <b> <q> <a> }")
    assert QuadSystem.load(tmp_path).query(tmp_path / "ask.rq").askAnswer


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("rls", "p(?x, #avg(?y)) :- q(?x, ?y) .", "1:7: the aggregate #avg"),
        ("rls", "p(?x) | r(?x) :- q(?x) .", "1:7: disjunction"),
        ("rls", "?x = ?y :- q(?x, ?y) .", "1:1: an equality"),
        ("rls", "p(f(?x)) :- q(?x) .", "1:3: a function term"),
        (
            "rls",
            '@import p :- csv{resource="https://example.org/p.csv"} .',
            "1:18: a remote source",
        ),
        ("rls", '@source p[1]: sparql(<urn:e>, "x", "?x ?y ?z") .', "1:15: a remote source"),
        ("rls", "p(?nmae) :- q(?name) .", r"1:3: .*\?nmae(.|\n)*did you mean \?name"),
        ("dlgp", "[a] [p(X), q(X)] :- r(X).", "1:5: disjunction"),
        ("ru", "WITH <urn:g> INSERT {} WHERE {}", "1:1: WITH"),
        ("ru", "INSERT {} USING <urn:g> WHERE {}", "1:11: USING"),
        ("ru", "LOAD <urn:g>", "1:1: LOAD"),
        ("ru", "INSERT DATA { ?x <urn:p> 1 }", "1:15: INSERT DATA cannot hold a variable"),
        ("ru", "INSERT {} WHERE {}\nINSERT {} WHERE {}", "2:1: expected ';'"),
        ("ru", 'INSERT DATA { <urn:a> <urn:p> "\\q" }', "1:31: .* not a valid escape"),
        ("ttl", "<urn:a> <urn:p> <<( <urn:a> <urn:b> <urn:c> )>> .", "1:17: RDF-star"),
        ("n3", "{ <urn:a> <urn:p> 1 } => { <urn:a> <urn:q> 1 } .", "1:1: N3 formulas"),
        ("rdf", RDF_XML.format('<e:A rdf:ID="a b"/>'), "2:1: .*not an XML name"),
        ("rdf", RDF_XML.format("<e:A/>")[:-12], "2:.* not well-formed"),
        ("jsonld", '{"@id": "urn:a",\n"@type": 3}', "2:1: @type"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_position(format, text, message):
    with pytest.raises(InputError, match=f"test.{format}:{message}"):
        program(text, format)


def test_a_message_shows_the_line_with_a_mark():
    with pytest.raises(InputError) as caught:
        program("PREFIX foaf: <urn:f>\nINSERT {} WHERE {\t?x faof:name ?n }")
    assert str(caught.value).splitlines() == [
        "test.ru:2:22: the prefix faof: is not declared",
        "    INSERT {} WHERE { ?x faof:name ?n }",
        "                         ^",
        "hint: did you mean foaf:?",
    ]


NESTINGS = {
    "groups": lambda n: "{" * n + " ?x :p ?y " + "}" * n,
    "blank nodes": lambda n: "?x :p ?y . ?y :p " + "[ :p " * n + "?z" + " ]" * n,
    "brackets": lambda n: "?x :p ?y FILTER" + "(" * n + "?x != ?y" + ")" * n,
    "calls": lambda n: "?x :p ?y FILTER" + " STR(" * n + "?x" + ")" * n,
    "paths": lambda n: "?x " + "(^" * n + ":p" + ")" * n + " ?y",
    "negations": lambda n: "?x :p ?y " + "FILTER NOT EXISTS { ?x :p ?y " * n + "}" * n,
}


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting_works_up_to_its_limit_and_is_refused_past_it(kind):
    def rule(depth):
        return f"INSERT DATA {{ :a :p :b . :b :p :b }} ; INSERT {{ ?x :q ?y }} WHERE {{ {NESTINGS[kind](depth)} }}"

    assert ask(system(rule(200)), ":a :q :b")
    assert ask(system(rule(2)), NESTINGS[kind](200))
    for attempt in (
        lambda: system(rule(100_000)),
        lambda: ask(system(rule(2)), NESTINGS[kind](210)),
    ):
        with pytest.raises(InputError, match="limit of 200 levels"):
            attempt()


def test_exists_without_filter_that_outgrows_the_stack_is_an_error():
    nested = "NOT EXISTS { ?x :p ?y " * 199 + "}" * 199
    with pytest.raises(InputError, match="nested too deeply"):
        system(f"INSERT {{ ?x :q ?y }} WHERE {{ ?x :p ?y {nested} }}")


def test_the_expansion_of_union_has_a_limit():
    union = "{ ?x :p ?y } UNION { ?y :p ?x } "
    assert ask(
        system(f"INSERT DATA {{ :a :p :b }} ; INSERT {{ ?x :q ?y }} WHERE {{ {union * 8} }}"),
        ":b :q :a",
    )
    with pytest.raises(InputError, match="limit of 4,096 alternatives"):
        system(f"INSERT {{ ?x :q ?y }} WHERE {{ {union * 40} }}")


def test_xml_entities_work_but_cannot_explode():
    def document(levels):
        entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(levels))
        return f'<!DOCTYPE r [<!ENTITY e0 "ha">{entities}]>' + RDF_XML.format(
            f"<e:A><e:p>&e{levels};</e:p></e:A>"
        )

    assert '"' + "ha" * 100 + '"' in repr(list(program(document(2), "rdf").atoms()))
    with pytest.raises(InputError, match="entity expansion exceeds the limit"):
        program(document(12), "rdf")


def test_no_input_opens_a_socket_or_reads_another_file(tmp_path):
    (tmp_path / "secret.ttl").write_text('<urn:s> <urn:p> "secret" .')
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        for target in (
            f"http://127.0.0.1:{listener.getsockname()[1]}/x",
            (tmp_path / "secret.ttl").as_uri(),
        ):
            body = RDF_XML.format("<e:A><e:p>&x;</e:p></e:A>")
            inputs = {
                "a.jsonld": (f'{{"@context": "{target}", "@id": "urn:a"}}', 2),
                "b.jsonld": (f'{{"@context": {{"@version": 1.1, "@import": "{target}"}}}}', 2),
                "c.rdf": (f'<!DOCTYPE r [<!ENTITY x SYSTEM "{target}">]>{body}', 2),
                "d.rdf": (f'<!DOCTYPE r SYSTEM "{target}">{body}', 2),
                "e.ttl": (f"{PREFIXES} :o owl:imports <{target}> .", 0),
                "f.ru": (f"LOAD <{target}>", 2),
                "g.rls": (f'@import p :- turtle{{resource="{target}"}} .', 2),
            }
            for name, (text, status) in inputs.items():
                (tmp_path / name).write_text(text)
                done = cli("chase", name, "--semantics", "owl-rl", cwd=tmp_path)
                assert (done.returncode, '"secret"' in done.stdout) == (status, False), name
            for query in (
                f"SELECT * FROM <{target}> {{ ?s ?p ?o }}",
                f"ASK {{ SERVICE <{target}> {{}} }}",
            ):
                assert cli("query", "e.ttl", "--sparql", query, cwd=tmp_path).returncode == 2
        with pytest.raises(BlockingIOError):
            listener.accept()
