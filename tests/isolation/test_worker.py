"""The worker process: what it imports, what it inherits, and how it pauses and fails."""

import os
import pickle
import signal
import subprocess
import sys
import time

import psutil
import pytest
from rdflib import Namespace

from asp_quads import InputError, LimitExceeded, QuadSystem, SafetyViolation
from asp_quads.isolation import clock
from asp_quads.isolation.child import outcome
from tests.support.asking import PREFIXES, ask, select, system
from tests.support.command import COMMAND, fresh_cli
from tests.support.effort import effort
from tests.support.places import ROOT
from tests.support.processes import GRIND, linux_only, unix_only, wait_until

X = Namespace("http://example.org/")
TRIPLE = "<urn:a> <urn:b> <urn:c> .\n"
COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
PAUSED_TIMEOUT = effort(2, 3)
TRAP = "open({mark!r}, 'w').close(); raise SystemExit('not this one')\n"


def python(script, *flags, **options):
    done = subprocess.run(
        [sys.executable, *flags, "-c", script],
        capture_output=True,
        text=True,
        timeout=60,
        **options,
    )
    return done.stdout + done.stderr


def through_wrapper(folder, command, timeout=None):
    """The number of answers to a query whose worker's interpreter first runs a shell command."""
    wrapper = folder / "python"
    wrapper.write_text(f'#!/bin/sh\n{command}\nexec "{sys.executable}" "$@"\n')
    wrapper.chmod(0o755)
    return python(f"""if True:
        import sys
        from asp_quads import QuadSystem
        sys.executable = {str(wrapper)!r}
        print(len(QuadSystem.parse({TRIPLE!r}, "nt").query({COUNT!r}, timeout={timeout})))""")


def test_the_call_after_a_timeout_works_however_long_the_chase_took():
    links = [(X[f"n{n}"], X.p, X[f"n{n + 1}"]) for n in range(260)]
    chase = QuadSystem.load(
        links, system("INSERT { ?a :p ?c } WHERE { ?a :p ?b . ?b :p ?c }")
    ).chase()
    last = "SELECT ?x { :n259 :p ?x } LIMIT 1"
    assert select(chase, last) == ["n260"]
    with pytest.raises(LimitExceeded):
        chase.query("SELECT * { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f }", timeout=0.1)
    assert select(chase, last, timeout=0.3) == ["n260"]
    assert ask(chase, ":n0 :p :n260", timeout=0.3)


@unix_only
def test_a_slow_start_of_the_worker_is_not_on_the_callers_time(tmp_path):
    assert through_wrapper(tmp_path, "sleep 1", timeout=0.8) == "1\n"


def test_an_include_is_found_in_the_folder_of_the_moment(tmp_path, monkeypatch):
    source = system("INSERT DATA { :a :b :c }")
    assert source.solve("#show. #show 1.") == [["1"]]
    (tmp_path / "more.lp").write_text("#show. #show 2.")
    monkeypatch.chdir(tmp_path)
    assert source.solve('#include "more.lp".') == [["2"]]


def test_errors_pickle_with_their_attributes():
    endless = system(
        'INSERT DATA { :a :p "01"^^xsd:integer, :b } ; INSERT { ?y :q [] ; :p [] } WHERE { ?x :p ?y }'
    )

    def copied(kind, call):
        with pytest.raises(kind) as caught:
            call()
        copy = pickle.loads(pickle.dumps(caught.value))
        assert (type(copy), str(copy)) == (kind, str(caught.value))
        return caught.value, copy

    first, copy = copied(SafetyViolation, endless.chase)
    assert (copy.notion, copy.chain.to_dot()) == ("safe", first.chain.to_dot())
    assert not copy.partial.is_complete
    assert select(copy.partial, "SELECT ?y { :a :p ?y }") == ["01", "b"]
    query = PREFIXES + "SELECT ?y { :a :p ?y . ?y :p/:p ?z }"
    _, copy = copied(LimitExceeded, lambda: endless.query_all(query, safety="none", max_depth=3))
    assert copy.limit == "depth"
    literal, _ = (row.y for row in copy.partial["query"])
    assert (str(literal), literal.value) == ("01", 1)
    first, copy = copied(InputError, lambda: QuadSystem.parse("INSERT oops"))
    assert (copy.cause, copy.position, copy.hint) == (first.cause, first.position, first.hint)


@pytest.mark.parametrize("flags", [[], ["-I"]], ids=["plain", "isolated"])
def test_the_worker_imports_only_what_its_parent_has(tmp_path, flags):
    mark, traps = tmp_path / "imported", tmp_path / "traps"
    traps.mkdir()
    for name in ("sitecustomize", "usercustomize", "queue", "clingo", "pyoxigraph", "asp_quads"):
        (traps / f"{name}.py").write_text(TRAP.format(mark=str(mark)))
    script = f"""if True:
        import os, sys
        sys.path[:0] = [".", "traps/.."]
        from asp_quads import QuadSystem
        system = QuadSystem.parse({TRIPLE!r}, "nt")
        os.chdir("traps")
        sys.path.insert(0, os.getcwd())
        os.environ.update(PYTHONPATH=os.getcwd(), PYTHONHOME=os.getcwd(), PYTHONINSPECT="1")
        print(len(system.query({COUNT!r})))
        del os.environ["PYTHONINSPECT"]"""
    assert (python(script, *flags, cwd=tmp_path), mark.exists()) == ("1\n", False)


def test_packages_found_through_a_relative_path_are_found_again(tmp_path):
    packages = os.path.relpath(os.path.dirname(psutil.__path__[0]), ROOT)
    script = f"""if True:
        import os, sys
        sys.path += [{packages!r}]
        from asp_quads import QuadSystem
        os.chdir({str(tmp_path)!r})
        print(len(QuadSystem.parse({TRIPLE!r}, "nt").query({COUNT!r})))"""
    assert python(script, "-S", cwd=ROOT) == "1\n"


@unix_only
def test_whatever_is_printed_at_start_up_is_skipped(tmp_path):
    assert through_wrapper(tmp_path, r'printf "welcome\n\0\0 no line end"') == "1\n"


@linux_only
def test_the_worker_reads_what_the_shell_has_opened():
    reading, writing = os.pipe()
    os.write(writing, COUNT.encode())
    os.close(writing)
    words = ["/dev/stdin", "--input-format", "nt", "--query", f"/dev/fd/{reading}", "--timeout", 30]
    done = fresh_cli("query", *words, "--format", "csv", input=TRIPLE, pass_fds=[reading])
    os.close(reading)
    assert (done.returncode, done.stdout) == (0, "n\n1\n")


def address_space(megabytes):
    import resource

    return lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


@linux_only
@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (["query", "--sparql", COUNT], '"1"'),
        (["classify"], "ends on all data"),
        (["solve"], "quad("),
    ],
    ids=["query", "classify", "solve"],
)
def test_a_small_job_works_in_little_address_space(tmp_path, words, wanted):
    (tmp_path / "data.nt").write_text(TRIPLE)
    done = fresh_cli(*words, "data.nt", cwd=tmp_path, preexec_fn=address_space(160))
    assert (done.stderr, wanted in done.stdout) == ("", True)


@linux_only
@pytest.mark.parametrize(
    ("megabytes", "words", "status"),
    [
        (45, ["chase", "grind.ru"], 5),
        (160, ["chase", "grind.ru"], 5),
        (160, ["solve", "grind.ru"], 33),
        (
            160,
            [
                "query",
                "data.ru",
                "--sparql",
                "SELECT * { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f } ORDER BY ?a",
            ],
            5,
        ),
    ],
    ids=["imports", "clingo", "solve", "evaluator"],
)
def test_running_out_of_address_space_is_a_limit(tmp_path, megabytes, words, status):
    (tmp_path / "grind.ru").write_text(PREFIXES + GRIND)
    (tmp_path / "data.ru").write_text(PREFIXES + GRIND.partition(";")[0])
    done = fresh_cli(*words, cwd=tmp_path, preexec_fn=address_space(megabytes))
    assert (done.returncode, "out of memory" in done.stderr) == (status, True)


@linux_only
def test_in_python_too_and_later_calls_work():
    script = f"""if True:
        from asp_quads import LimitExceeded, QuadSystem
        try:
            QuadSystem.parse({PREFIXES + GRIND!r}).chase()
        except LimitExceeded as error:
            print(error.limit, len(QuadSystem.parse({TRIPLE!r}, "nt").chase().to_dataset()))"""
    assert python(script, preexec_fn=address_space(250)) == "memory 1\n"


def test_a_panic_is_reported_and_not_waited_for():
    def panic():
        raise BaseException("as Rust does")

    kind, error = outcome(panic)
    assert (kind, "internal error" in str(error)) == ("error", True)


def test_the_clock_skips_a_pause_only_while_it_is_watched(monkeypatch):
    moment, work = [0.0], [0.0]
    monkeypatch.setattr(clock, "monotonic", lambda: moment[0])
    monkeypatch.setattr(clock, "process_time", lambda: work[0])
    own = clock._Clock()

    def after(seconds, busy=0):
        moment[0] += seconds
        work[0] += busy
        return own.now()

    assert after(10) == 10
    with own.watched():
        assert [after(0.25), after(60), after(5, busy=5)] == [10.25, 10.25, 15.25]


@unix_only
@pytest.mark.parametrize("limit", ["", f"--timeout {PAUSED_TIMEOUT}"], ids=["plain", "timeout"])
def test_after_ctrl_z_and_fg_the_run_goes_on(tmp_path, limit):
    """The run waits for its input, so it is sure to be under way. The pause outlasts its timeout."""
    import pty
    import shlex

    os.mkfifo(tmp_path / "data.nt")
    line = f"{shlex.join(COMMAND)} chase data.nt -o out.nt {limit}"
    script = f"cd {tmp_path}; set -m; {line}; read go; fg; echo $? > status"
    shell, keyboard = pty.fork()
    if not shell:
        os.execvp("sh", ["sh", "-c", script])
    try:
        with open(tmp_path / "data.nt", "w") as data:
            family = psutil.Process(shell).children(recursive=True)
            assert len(family) == 1 + bool(limit)
            os.write(keyboard, b"\x1a")
            wait_until(lambda: all(p.status() == psutil.STATUS_STOPPED for p in family))
            time.sleep(PAUSED_TIMEOUT + 0.2 if limit else 0)
            os.write(keyboard, b"\n")
            wait_until(lambda: all(p.status() != psutil.STATUS_STOPPED for p in family))
            data.write(TRIPLE)
        status = tmp_path / "status"
        assert wait_until(lambda: status.exists() and status.read_text()) == "0\n"
        assert (tmp_path / "out.nt").read_text() == TRIPLE
    finally:
        os.kill(shell, signal.SIGKILL)
        os.waitpid(shell, 0)
        os.close(keyboard)
