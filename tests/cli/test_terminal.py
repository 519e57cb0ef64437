"""Control characters reach files and pipes as they are, and a terminal only as escapes."""

import os
import re
import subprocess
from contextlib import suppress

import pytest

from tests.support.asking import PREFIXES
from tests.support.command import COMMAND, cli
from tests.support.processes import unix_only

pytestmark = unix_only

CONTROLS = "\x1b[2J\x07\x7f\x9b\u202e\u2066"
ANY_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
ESCAPED = "".join(f"\\u{ord(character):04X}" for character in CONTROLS)
NAME = f"odd{CONTROLS}.ru"
ALL = ["--sparql", "SELECT * { ?s ?p ?o }"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / NAME).write_text(
        f'{PREFIXES} INSERT DATA {{ :a :p "odd{ESCAPED}" }} ;\n# name: odd{CONTROLS}\n'
        "INSERT { ?x :q [ :q ?y ] } WHERE { ?x :p ?y }"
    )
    (tmp_path / "dirty.ru").write_text(f"# name: no{CONTROLS}\nINSERT {{}} WHERE {{ ?s ?p ?o }}")
    (tmp_path / f"odd{CONTROLS}.rq").write_text("CONSTRUCT WHERE { ?s ?p ?o }")
    return tmp_path


def on_a_terminal(*words, cwd):
    screen, terminal = os.openpty()
    with subprocess.Popen([*COMMAND, *words], cwd=cwd, stdout=terminal, stderr=terminal):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while data := os.read(screen, 2**16):
                shown += data
    os.close(screen)
    return shown.decode()


@pytest.mark.parametrize(
    "words",
    [
        ["chase"],
        ["chase", "--format", "jsonld", "-o", "/dev/stdout"],
        ["chase", "dirty.ru", "--partial", "--format", "ttl", "--timeout", "60"],
        ["query", *ALL, "--format", "csv"],
        ["query", *ALL, "--query", f"odd{CONTROLS}.rq"],
        ["explain", "dirty.ru", "--format", "json"],
        ["classify", "--json", "--require", "range_restricted"],
        ["translate", "--to", "ru"],
        ["repair", "dirty.ru"],
        ["draw"],
        ["solve"],
        ["solve", "--text"],
        ["chase", f"--odd{CONTROLS}"],
    ],
    ids=lambda words: "-".join(word for word in words if word.isalpha()),
)
def test_no_command_sends_one_to_a_terminal(folder, words):
    shown = on_a_terminal(*words, NAME, cwd=folder)
    assert ("odd" in shown, ANY_CONTROL.findall(shown)) == (True, [])


def test_a_pipe_gets_the_exact_text_and_standard_error_does_not(folder):
    done = cli("query", NAME, "dirty.ru", *ALL, "--format", "csv", "--partial", cwd=folder)
    assert (CONTROLS in done.stdout, ANY_CONTROL.findall(done.stderr)) == (True, [])


def test_a_terminal_gets_twenty_clashes_and_a_count(tmp_path):
    data = "".join(f":n{n} a :Bad . " for n in range(25))
    (tmp_path / "dirty.ru").write_text(
        f"{PREFIXES} INSERT DATA {{ {data} }} ; INSERT {{}} WHERE {{ ?x a :Bad }}"
    )
    words = ["chase", "dirty.ru", "--partial", "-o", "out.nq"]
    shown = on_a_terminal(*words, cwd=tmp_path)
    assert (shown.count("a :Bad"), "5 more" in shown, "25 clashes" in shown) == (20, True, True)
    assert cli(*words, cwd=tmp_path).stderr.count("a :Bad") == 25
