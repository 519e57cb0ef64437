"""The worker under an odd path, start-up script, standard input or `ulimit`."""

import os
import sys

import pytest

from tests.support.command import COMMAND, fresh_cli
from tests.support.effort import effort
from tests.support.processes import linux_only
from tests.support.small_files import EVERYTHING, EX, PREFIX, TRIPLE

pytestmark = pytest.mark.rdflib


@linux_only
def test_standard_input_by_its_path_under_a_limit():
    done = fresh_cli("chase", "/dev/stdin", "--input-format", "nt", "--timeout", "5", input=TRIPLE)
    assert (done.returncode, done.stdout) == (0, TRIPLE)


def test_the_worker_does_not_import_from_a_later_current_folder(small_files):
    (small_files / "job").mkdir()
    (small_files / "job" / "queue.py").write_text("raise SystemExit('an unrelated script')\n")
    script = (
        "import os, sys; sys.path.insert(0, '.')\n"
        "from asp_quads import QuadSystem\n"
        "system = QuadSystem.load('data.nt'); os.chdir('job')\n"
        f"print(len(system.query({EVERYTHING!r}, timeout=20)))\n"
    )
    assert fresh_cli("-c", script, command=[sys.executable]).stdout == "1\n"


def test_the_worker_of_an_isolated_python_does_not_import_from_the_current_folder(small_files):
    (small_files / "sitecustomize.py").write_text("open('imported', 'w').close()\n")
    command, environment = (
        [sys.executable, "-I", "-m", "asp_quads"],
        {**os.environ, "PYTHONPATH": "."},
    )
    done = fresh_cli("chase", "data.nt", "--timeout", "20", command=command, env=environment)
    assert done.stdout == TRIPLE
    assert not (small_files / "imported").exists()


def test_a_python_that_prints_as_it_starts(small_files):
    (small_files / "site").mkdir()
    (small_files / "site" / "sitecustomize.py").write_text("print('welcome', flush=True)\n")
    environment = {**os.environ, "PYTHONPATH": str(small_files / "site")}
    done = fresh_cli("chase", "data.nt", "--timeout", "5", "-o", "out.nq", env=environment)
    assert done.returncode == 0
    assert (small_files / "out.nq").read_text() == TRIPLE


def limited(megabytes):
    return ["sh", "-c", f'ulimit -v {megabytes * 1000} && exec "$@"', "sh", *COMMAND]


@linux_only
@pytest.mark.parametrize("options", [[], ["--timeout", "30"]], ids=["plain", "timeout"])
@pytest.mark.parametrize("megabytes", [200, 300, 500])
def test_a_small_job_under_ulimit_works_or_stops_for_memory(small_files, megabytes, options):
    done = fresh_cli("chase", "data.nt", *options, command=limited(megabytes))
    if done.returncode == 0:
        assert done.stdout == TRIPLE
    else:
        assert done.returncode == 5 and "memory" in done.stderr


@linux_only
def test_a_large_job_under_ulimit_stops_for_memory(small_files):
    (small_files / "many.nt").write_text(
        "".join(f"<{EX}a{i}> <{EX.n}> <{EX.b}> .\n" for i in range(400))
    )
    rule = "INSERT { ?a ?b ?c } WHERE { ?a :n ?x . ?b :n ?y . ?c :n ?z }"
    (small_files / "cube.ru").write_text(PREFIX + rule)
    done = fresh_cli("chase", "many.nt", "cube.ru", command=limited(effort(250, 800)))
    assert done.returncode == 5 and "memory" in done.stderr
