"""What the commands write, and that no file comes to harm."""

import gzip
import io
import os
import subprocess

import pytest
from rdflib import Dataset, Graph
from rdflib.query import Result

from tests.support.asking import PREFIXES
from tests.support.command import COMMAND, cli
from tests.support.effort import effort
from tests.support.places import CASES
from tests.support.processes import unix_only, wait_until

LITERALS = CASES / "chase/literals-kept"
MANY = "".join(f'<urn:s{n}> <urn:p> "{"x" * 80}" .\n' for n in range(20_000))
ODD = 'a "quoted", <b>&amp;</b>\ttab\nline \x1b[31m 東京'


@pytest.mark.parametrize("name", ["out.nq", "out.TriG", "out.jsonld", "out.rls", "out.nq.gz"])
def test_each_format_reads_back_as_the_same_quads(tmp_path, name):
    (tmp_path / "more.trig").write_text(PREFIXES + '_:b :p "x"@en-GB, true, 1e3 ; a :C .')
    files = [LITERALS, tmp_path / "more.trig"]
    assert cli("chase", *files, "-o", tmp_path / name).returncode == 0
    wanted = cli("chase", *files).stdout
    assert cli("chase", tmp_path / name).stdout == wanted
    assert '"x"@en-GB' in wanted


@pytest.mark.parametrize("format", ["tsv", "csv", "json", "xml"])
def test_each_result_format_keeps_text_as_text(tmp_path, format):
    text = ODD.replace("\x1b", "")
    data = Graph().parse(data=f'<urn:a> <urn:p> """{text}""" .', format="turtle")
    data.serialize(tmp_path / "data.nq", format="nt", encoding="utf-8")
    query = "SELECT ?o ?none { ?s ?p ?o }"
    assert (
        cli("query", "data.nq", "--sparql", query, "-o", f"out.{format}", cwd=tmp_path).returncode
        == 0
    )
    result = Result.parse(io.BytesIO((tmp_path / f"out.{format}").read_bytes()), format=format)
    assert [(str(row.o), row.none) for row in result] == [(text, None)]


def test_a_table_lines_up_and_obeys_no_escape(tmp_path):
    (tmp_path / "data.ttl").write_text(PREFIXES + ':a :p "東京" . :bb :p "\\u001b[2J\\u009b" .')
    done = cli(
        "query",
        "data.ttl",
        "--sparql",
        "SELECT ?o ?s { ?s ?p ?o }",
        "--format",
        "table",
        cwd=tmp_path,
    )
    assert done.stdout.splitlines()[2:] == ['"\\u001B[2J\\x9b"  :bb', '"東京"           :a']


def test_several_queries_give_counts_or_a_file_each(tmp_path):
    folder = CASES / "chase/certain-answers"
    assert cli("query", folder, "--query", folder, "--count").stdout == "which\t1\nwho\t2\n"
    (tmp_path / "q.dlp").write_text("[../up] ?(X) :- p(X). [../up] ? :- p(b).")
    cli(
        "query",
        "-",
        "--input-format",
        "rls",
        "--query",
        "q.dlp",
        "-o",
        "out",
        input="p(a).",
        cwd=tmp_path,
    )
    written = {file.name: file.read_text() for file in (tmp_path / "out").iterdir()}
    assert written == {"_._up.tsv": "?X\n<a>\n", "_._up-2.tsv": "false\n"}


def test_relations_that_are_not_quads_are_counted_or_written_as_rls():
    text = "p(a, 1) . q(?x) :- p(?x, ?y) . <urn:c>(?x, is, ?y) :- p(?x, ?y) ."
    as_rdf = cli("chase", "-", "--input-format", "rls", input=text)
    assert "left out 2 facts" in as_rdf.stderr
    dataset = Dataset()
    dataset.parse(data=as_rdf.stdout, format="nquads")
    assert len(dataset) == 1
    as_rls = cli(
        "chase",
        "-",
        "--input-format",
        "rls",
        "--format",
        "rls",
        "--derived-only",
        "--timeout",
        "60",
        input=text,
    )
    assert as_rls.stdout == "<urn:c>(a, is, 1) .\nq(a) .\n"


def test_stats_go_to_standard_error():
    done = cli("chase", CASES / "chase/safe-not-msafe", "--stats")
    assert "levels: 5\nfacts: 20 (2 input, 18 derived)\ninvented nodes: 5\ntime:" in done.stderr


def test_an_error_leaves_the_old_file_and_success_may_replace_an_input(tmp_path):
    data = tmp_path / "data.trig"
    data.write_bytes(old := (CASES / "chase/endless/data.trig").read_bytes())
    data.chmod(0o600)
    assert cli("chase", data, CASES / "chase/endless/rules.ru", "-o", data).returncode == 3
    assert data.read_bytes() == old
    assert cli("chase", data, LITERALS, "-o", data).returncode == 0
    assert cli("chase", data).stdout.count("\n") == 24
    assert (os.listdir(tmp_path), data.stat().st_mode & 0o077) == (["data.trig"], 0)


@unix_only
def test_a_full_disk_leaves_the_old_file(tmp_path):
    import resource

    (tmp_path / "data.nq").write_text(MANY)
    quota = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))  # noqa: E731
    done = cli("chase", "data.nq", "-o", "data.nq", cwd=tmp_path, preexec_fn=quota)
    assert (done.returncode, "cannot write" in done.stderr) == (2, True)
    assert (os.listdir(tmp_path), (tmp_path / "data.nq").read_text()) == (["data.nq"], MANY)


def test_a_kill_while_writing_leaves_one_whole_file(tmp_path):
    (tmp_path / "data.nq").write_text(MANY)
    (tmp_path / "out.nq.gz").write_bytes(gzip.compress(b"old\n"))
    process = subprocess.Popen([*COMMAND, "chase", "data.nq", "-o", "out.nq.gz"], cwd=tmp_path)
    wait_until(lambda: len(os.listdir(tmp_path)) > 2 or process.poll() is not None)
    process.kill()
    process.wait()
    assert gzip.decompress((tmp_path / "out.nq.gz").read_bytes()).count(b"\n") in (1, 20_000)


def test_a_closed_pipe_ends_the_run_quietly(tmp_path):
    (tmp_path / "data.nq").write_text(MANY)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "chase", "data.nq"], cwd=tmp_path, **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@unix_only
def test_progress_shows_only_on_a_terminal():
    words = [*COMMAND, "chase", CASES / "chase/endless", "--safety", "none"]
    words += ["--timeout", effort("1.6", "3")]
    reading, writing = os.openpty()
    subprocess.run(words, stderr=writing)
    assert b"reasoning, level" in os.read(reading, 4000)
    assert b"reasoning" not in subprocess.run(words, capture_output=True).stderr
    for end in (reading, writing):
        os.close(end)


@pytest.mark.parametrize(
    "command",
    ["chase", "query", "classify", "entails", "explain", "repair", "translate", "draw", "solve"],
)
def test_each_help_shows_an_example(command):
    done = cli(command, "--help")
    assert (done.returncode, f"example:\n  asp-quads {command} " in done.stdout) == (0, True)
