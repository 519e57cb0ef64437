"""The readers: files as people save them, messages, stated limits, and no network."""

import gzip
import socket
from itertools import product

import pytest
from support import PREFIXES, ask, cli, program, select, system

from asp_quads import InputError, QuadSystem
from asp_quads.formats import tables
from asp_quads.formats.loader import Loader
from asp_quads.formats.source import Source

RDF_XML = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="urn:e:">\n{}\n</rdf:RDF>\n'
SAMPLES = {
    "nq": '<urn:a> <urn:p> "Zoë" <urn:g> .\n_:b <urn:p> "x"@en .\n',
    "ttl": '@prefix : <urn:> .\n:a :p """Zoë\nline""", [ :q 01 ] .\n',
    "trig": 'prefix : <urn:>\ngraph :g { :a :p "Zoë" }\n',
    "jsonld": '{"@id": "urn:a",\n"urn:p": "Zoë"}\n',
    "rdf": '<?xml version="1.0" encoding="UTF-8"?>\n'
    + RDF_XML.format('<e:A rdf:about="urn:a"><e:p>Zoë\nline</e:p></e:A>'),
    "ru": 'prefix : <urn:>\n# name: n\ninsert { ?x :q [] } where { ?x :p "Zoë" filter(TRUE) } ;\nInsert Data { :a :p "Zoë" }\n',
    "rls": '@PREFIX : <urn:> .\n% name: n\nq(?x, !y) :- p(?x), ~:r(?x, _) .\np("Zoë") . % end\n',
    "dlgp": '@Prefix : <urn:>\n@Rules\n[n] q(X, Y) :- p(X).\n! :- :r(X).\np("Zoë"), p(X).\n?(X) :- q(X, Y).\n',
    "txt": 'p(?x, "Zoë") ->\n  q(?x, ?y) .\nq1(?x) <- q(?x, a-b) .\n',
    "csv": 'Zoë,1\n"a, ""b""\nc",2.5\n',
    "tsv": "Zoë\t1\na b\thttp://example.org/x\n",
}
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
}


def read(*paths):
    loader = Loader()
    for path in paths:
        loader.add_path(path)
    found = loader.finish()
    return list(found.atoms()), [rule.content() for rule in found.rules], len(found.queries)


def rows(tmp_path, text, rules=""):
    (tmp_path / "p.csv").write_text(text, newline="")
    (tmp_path / "rules.rls").write_text(rules)
    return [
        " ".join(atom.terms).replace("^^<http://www.w3.org/2001/XMLSchema#", "^^<")
        for atom in read(tmp_path)[0]
    ]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("format", SAMPLES)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, format, saving):
    clean, saved = tmp_path / f"p.{format}", tmp_path / "мои файлы" / f"p.{format.upper()}"
    saved = saved.with_name(saved.name + ".GZ") if saving == "gzip" else saved
    saved.parent.mkdir()
    clean.write_bytes(SAMPLES[format].encode())
    saved.write_bytes(SAVINGS[saving](SAMPLES[format]))
    assert read(saved) == read(clean)
    assert "Zoë" in repr(read(clean))


def test_relative_iris_resolve_alike_in_data_rules_and_queries(tmp_path):
    (tmp_path / "data.ttl").write_text("<a> <p> <b> .")
    (tmp_path / "rules.ru").write_text("INSERT { ?y <q> ?x } WHERE { ?x <./p> ?y }")
    (tmp_path / "ask.rq").write_text("ASK { <b> <q> <a> }")
    assert QuadSystem.load(tmp_path).query(tmp_path / "ask.rq").askAnswer


@pytest.mark.parametrize(
    "text",
    [
        "a,1\nb,2\n",
        "a;1\n;\nb;2\n",
        '"a","1"\n\n,\nb, 2',
        "sep=;\na;1\nb;2",
        "a\t1\nb\t2",
        "a ,1 \nb,2",
    ],
)
def test_csv_dialects(tmp_path, text):
    assert rows(tmp_path, text) == ['<a> "1"^^<integer>', '<b> "2"^^<integer>']


def test_splitting_a_plain_table_agrees_with_parsing_it(monkeypatch):
    def read():
        texts = ("".join(signs) for n in range(8) for signs in product("é,\n", repeat=n))
        found = (tables._Table(Source(text, "p.csv"), ",") for text in texts)
        return [(table.width, table.cells, str(table.fault)) for table in found]

    split = read()
    monkeypatch.setattr(tables._Table, "_split", lambda table: False)
    assert split == read()


@pytest.mark.parametrize(
    ("text", "rules", "message"),
    [
        ("a,1\n\nb\n", "", r"p.csv:3:1: this row has 1 columns"),
        ("a;1\nb;2;3\n", "", r"p.csv:2:1: this row has 3 columns"),
        ('a,"1\nb,2\n', "", "CSV is malformed"),
        ("a;1,5\nb;2,5\n", "", "by commas or by semicolons"),
        (
            "a,1\n",
            "q(?x) :- p(?x) .",
            r"p.csv:1:1: the predicate p has arity 2 here, but arity 1 at .*rules.rls:1",
        ),
        ("a;1\n", "q(?x) :- p(?x) .", "arity 2 here"),
        ("", "p(a) .\np(a, b) .", r"rules.rls:2:1: .* arity 2 here"),
    ],
)
def test_a_table_is_never_misread_in_silence(tmp_path, text, rules, message):
    with pytest.raises(InputError, match=message):
        rows(tmp_path, text, rules)


def test_rls_imports_local_files(tmp_path):
    (tmp_path / "people.csv").write_text("name;age;note\nann;34;x\n")
    (tmp_path / "likes.tsv").write_text("ann\ttea\n")
    (tmp_path / "more.ttl").write_text("<urn:a> <urn:b> <urn:c> .")
    (tmp_path / "main.rls").write_text("""
        @import person :- csv{resource="people.csv", delimiter=";", ignore_headers=true, format=(string, int, skip)} .
        @source likes[2]: load-tsv("likes.tsv") .
        @import <urn:g> :- turtle{resource="more.ttl"} .
        @export out :- csv{resource="out.csv"} . @output out .
        out(?n, ?d) :- person("ann", ?n), likes(ann, ?d), <urn:g>(_, _, <urn:c>) .""")
    done = cli("chase", tmp_path / "main.rls", "--format", "rls", "--derived-only")
    assert (done.stdout, (tmp_path / "out.csv").exists()) == ("out(34, tea) .\n", False)


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("rls", "p(?x, #count(?y)) :- q(?x, ?y) .", "1:7: the aggregate #count"),
        ("rls", "p(?x) | r(?x) :- q(?x) .", "1:7: disjunction"),
        ("rls", "?x = ?y :- q(?x, ?y) .", "1:1: an equality"),
        ("rls", "p(?x + 1) :- q(?x) .", "1:6: arithmetic"),
        (
            "rls",
            '@import p :- csv{resource="https://example.org/p.csv"} .',
            "1:18: a remote source",
        ),
        ("rls", '@source p[1]: sparql(<urn:e>, "x", "?x ?y ?z") .', "1:15: a remote source"),
        ("rls", "p(?nmae) :- q(?name) .", r"1:3: .*\?nmae(.|\n)*did you mean \?name"),
        ("dlgp", "X = Y :- p(X, Y).", "1:1: an equality"),
        ("dlgp", "[a] [p(X), q(X)] :- r(X).", "1:5: disjunction"),
        ("txt", "p(?x, ?y) -> ?x = ?y .", "1:14: an equality"),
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


def test_ten_thousand_rules():
    rules = (f"INSERT {{ ?x a :C{n + 1} }} WHERE {{ ?x a :C{n} }}" for n in range(10_000))
    assert (
        len(system(" ;\n".join(["INSERT DATA { :a a :C0 }", *rules])).chase().to_dataset())
        == 10_001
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
