"""What a case.toml cannot check of the cases in files/: the API, the process, and files written."""

import os
import pickle
import subprocess
import sys
import time

import pytest
from rdflib import Dataset, Graph, Namespace
from support import CASES, COMMAND

from asp_quads import AspQuadsError, Inconsistent, LimitExceeded, QuadSystem

HERE = CASES / "files"
EX = Namespace("http://example.org/")
PREFIX = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
TRIPLE = f"<{EX.ann}> <{EX.knows}> <{EX.bo}> .\n"
RULE = PREFIX + "INSERT { ?b :knows ?a } WHERE { ?a :knows ?b }\n"
ENDLESS = PREFIX + "INSERT DATA { :a a :C } ; INSERT { ?x :p [ a :C ] } WHERE { ?x a :C }"
EVERYTHING = "SELECT * { ?s ?p ?o }"

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/stdin and ulimit -v")


def run(*arguments, command=COMMAND, **options):
    done = subprocess.run(
        [*command, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=60,
        **options,
    )
    assert "Traceback" not in done.stderr
    return done


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "data.nt").write_text(TRIPLE)
    (tmp_path / "rules.ru").write_text(RULE)
    (tmp_path / "all.rq").write_text(EVERYTHING)
    monkeypatch.chdir(tmp_path)
    return tmp_path


# The Python API


def test_a_dataset_with_default_union_is_queried_as_rdflib_does():
    data = Dataset(default_union=True)
    data.add((EX.ann, EX.knows, EX.bo, EX.hr))
    data.add((EX.bo, EX.knows, EX.cy, EX.it))
    query = PREFIX + "SELECT ?a ?c { ?a :knows ?b . ?b :knows ?c }"
    wanted = [tuple(row) for row in data.query(query)]
    assert wanted == [(EX.ann, EX.cy)]
    system = QuadSystem.load(data)
    assert [tuple(row) for row in system.query(query)] == wanted
    assert [tuple(row) for row in system.chase().query(query)] == wanted


def test_a_query_that_timed_out_does_not_spoil_later_ones():
    """The chase takes longer than one query may. Quick queries must come to work again."""
    links = [(EX[f"n{i}"], EX.p, EX[f"n{i + 1}"]) for i in range(350)]
    rule = QuadSystem.parse(PREFIX + "INSERT { ?a :p ?c } WHERE { ?a :p ?b . ?b :p ?c }")
    chase = QuadSystem.load(links, rule).chase()
    quick = PREFIX + "ASK { :n0 :p :n9 }"
    assert chase.query(quick, timeout=0.5).askAnswer
    with pytest.raises(LimitExceeded):
        chase.query("SELECT * { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f }", timeout=0.5)
    end = time.monotonic() + 15
    while time.monotonic() < end:
        try:
            assert chase.query(quick, timeout=0.5).askAnswer
            return
        except LimitExceeded:
            pass
    pytest.fail("every later query times out too")


@pytest.mark.parametrize(
    "options", [{}, {"safety": "none", "max_depth": 2}], ids=["safety", "depth"]
)
@pytest.mark.parametrize("method", ["chase", "query"])
def test_errors_can_be_pickled(method, options):
    """A process pool hands errors back in this way. What becomes of `.partial` is left open."""
    arguments = [EVERYTHING] if method == "query" else []
    with pytest.raises(AspQuadsError) as caught:
        getattr(QuadSystem.parse(ENDLESS), method)(*arguments, **options)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (type(caught.value), str(caught.value))
    assert getattr(copy, "limit", None) == getattr(caught.value, "limit", None)


def test_datatypes_apply_to_a_system_that_is_loaded_again():
    system = QuadSystem.parse(PREFIX + ':ann :age "old"^^xsd:integer .', "ttl", semantics="rdfs")
    with pytest.raises(Inconsistent):
        system.chase()
    lenient = QuadSystem.load(system, datatypes=["http://www.w3.org/2001/XMLSchema#boolean"])
    assert lenient.query(PREFIX + "ASK { :age a ?class }").askAnswer


def test_tokens_keep_their_spelling():
    """rdflib's Literal changes the white space of these types even with normalize=False."""
    text = (
        PREFIX + r':a :code " x  y "^^xsd:token, "x y"^^xsd:token, "x\ty"^^xsd:normalizedString .'
    )
    system, wanted = QuadSystem.parse(text, "ttl"), sorted([" x  y ", "x y", "x\ty"])
    assert sorted(str(row.o) for row in system.query(EVERYTHING)) == wanted
    assert sorted(str(quad[2]) for quad in system.chase().to_dataset().quads()) == wanted


# The process


@linux
def test_standard_input_by_its_path_under_a_limit():
    done = run("chase", "/dev/stdin", "--input-format", "nt", "--timeout", "5", input=TRIPLE)
    assert (done.returncode, done.stdout) == (0, TRIPLE)


def test_the_worker_does_not_import_from_a_later_current_folder(folder):
    (folder / "job").mkdir()
    (folder / "job" / "queue.py").write_text("raise SystemExit('an unrelated script')\n")
    script = (
        "import os, sys; sys.path.insert(0, '.')\n"
        "from asp_quads import QuadSystem\n"
        "system = QuadSystem.load('data.nt'); os.chdir('job')\n"
        f"print(len(system.query({EVERYTHING!r}, timeout=20)))\n"
    )
    assert run("-c", script, command=[sys.executable]).stdout == "1\n"


def test_the_worker_of_an_isolated_python_does_not_import_from_the_current_folder(folder):
    (folder / "sitecustomize.py").write_text("open('imported', 'w').close()\n")
    command, environment = (
        [sys.executable, "-I", "-m", "asp_quads"],
        {**os.environ, "PYTHONPATH": "."},
    )
    done = run("chase", "data.nt", "--timeout", "20", command=command, env=environment)
    assert done.stdout == TRIPLE
    assert not (folder / "imported").exists()


def test_a_python_that_prints_as_it_starts(folder):
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text("print('welcome', flush=True)\n")
    environment = {**os.environ, "PYTHONPATH": str(folder / "site")}
    done = run("chase", "data.nt", "--timeout", "5", "-o", "out.nq", env=environment)
    assert done.returncode == 0
    assert (folder / "out.nq").read_text() == TRIPLE


def limited(megabytes):
    return ["sh", "-c", f'ulimit -v {megabytes * 1000} && exec "$@"', "sh", *COMMAND]


@linux
@pytest.mark.parametrize("options", [[], ["--timeout", "30"]], ids=["plain", "timeout"])
@pytest.mark.parametrize("megabytes", [200, 300, 500])
def test_a_small_job_under_ulimit_works_or_stops_for_memory(folder, megabytes, options):
    done = run("chase", "data.nt", *options, command=limited(megabytes))
    if done.returncode == 0:
        assert done.stdout == TRIPLE
    else:
        assert done.returncode == 5 and "memory" in done.stderr


@linux
def test_a_large_job_under_ulimit_stops_for_memory(folder):
    (folder / "many.nt").write_text(
        "".join(f"<{EX}a{i}> <{EX.n}> <{EX.b}> .\n" for i in range(400))
    )
    rule = "INSERT { ?a ?b ?c } WHERE { ?a :n ?x . ?b :n ?y . ?c :n ?z }"
    (folder / "cube.ru").write_text(PREFIX + rule)
    done = run("chase", "many.nt", "cube.ru", command=limited(800))
    assert done.returncode == 5 and "memory" in done.stderr


# Files that are written


@pytest.mark.parametrize(
    "line",
    [
        "chase data.nt rules.ru -o rules.ru",
        "chase . -o ./rules.ru",
        "query data.nt --query all.rq -o all.rq",
        "query data.nt --query all.rq -o data.nt",
    ],
)
def test_an_input_is_not_replaced_by_something_of_another_kind(folder, line):
    before = {file: file.read_bytes() for file in folder.iterdir()}
    assert run(*line.split()).returncode == 2
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


@pytest.mark.parametrize("name, syntax", [("out.ttl", "turtle"), ("out.nt", "nt")])
def test_the_extension_asks_for_triples(folder, name, syntax):
    assert run("chase", "data.nt", "rules.ru", "-o", name).returncode == 0
    wanted = {(EX.ann, EX.knows, EX.bo), (EX.bo, EX.knows, EX.ann)}
    assert set(Graph().parse(folder / name, format=syntax)) == wanted


@pytest.mark.parametrize("name", ["out.nq", "out.trig", "out.jsonld"])
def test_loose_iris_and_tags_are_written_so_that_they_read_back(folder, name):
    assert run("chase", HERE / "loose-iris-and-tags", "-o", name).returncode == 0
    done = run("chase", name)
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 6)


# Messages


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
def test_another_owl_syntax_loads_or_is_refused_by_name(folder, text, syntax):
    (folder / "zoo.owl").write_text(text)
    done = run("chase", "zoo.owl")
    if done.returncode == 0:
        assert (
            f"<{EX.Cat}> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <{EX.Pet}>"
            in done.stdout
        )
    else:
        assert done.returncode == 2 and syntax in done.stderr.lower()


def test_an_import_that_is_among_the_files_gets_no_warning():
    zoo = HERE / "folder-with-catalog" / "zoo"
    done = run("chase", zoo / "zoo.ttl", zoo / "imports" / "animals.ttl")
    assert (done.returncode, done.stderr) == (0, "")
