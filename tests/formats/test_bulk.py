"""Reading into columns gives the rows, warnings, errors and output that reading by rows gives."""

import random
import subprocess
import sys
import warnings

import pytest

from asp_quads import InputError
from asp_quads.formats.loader import Loader
from asp_quads.formats.rdf import quad_columns
from asp_quads.formats.rdf.writer import write_quads
from asp_quads.formats.source import Source
from asp_quads.formats.tables import cell_columns
from asp_quads.jobs import questions
from asp_quads.jobs.export import export
from asp_quads.model.options import Options
from asp_quads.model.program import in_columns
from asp_quads.reasoning.monitor import Monitor
from tests.support.column_tunings import COLUMN_TUNINGS
from tests.support.seeds import seeded

NAMES = ["<http://e/a>", "<http://e/é>", "<urn:asp-quads:name:bare>"]
NODES = [*NAMES, "_:b", "_:b1"]
LITERALS = [
    '"a b c ."',
    '" "',
    r'"x\" <y> \\"',
    '"a b"@en-GB',
    '"_:b"',
    r'"\n"^^<http://e/t>',
    '"."',
]
CELLS = [
    ["a", "b-1", "C.d"],
    ["1", "007", "23"],
    ["abcdefgh", "abcdefg", "abcdefghi", "abcdefghijklmnop", "x" * 256],
    ["é", "_:b", "1'000", "2'000", "a@b", "", "y" * 257],
    ["a", "true", "TRUE", "1", ""],
    ["_:b", "x", "é", "1.5", "<a>", "a@b", "-", "1 000", "2 000", '"x\ny"', '"""a""@EN"'],
]


def outcome(texts):
    loader = Loader()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            for number, (format, text) in enumerate(texts):
                loader.add(Source(text, f"f{number}.{format}"), format)
            program = loader.finish()
        except InputError as error:
            return str(error), []
    facts = questions.chase(program, Options(), False, False, Monitor()).value
    written = [
        "".join(write_quads(export(facts, union, False).quads, "nq", {})) for union in (False, True)
    ]
    return (program.facts, program.blanks, written, [str(w.message) for w in caught]), program.facts


def assert_same(texts, mixer=cell_columns._MIXER):
    by_rows, _ = outcome(texts)
    with pytest.MonkeyPatch.context() as patch:
        for (module, name), value in COLUMN_TUNINGS["in columns"].items():
            patch.setattr(module, name, value)
        patch.setattr(quad_columns, "_QUADS_AT_ONCE", 3)
        patch.setattr(quad_columns, "_CHARACTERS_AT_ONCE", 7)
        patch.setattr(cell_columns, "_ROWS_AT_ONCE", 4)
        patch.setattr(cell_columns, "_MIXER", mixer)
        by_columns, facts = outcome(texts)
    assert by_columns == by_rows
    assert all(in_columns(batch.rows) for batch in facts)


@seeded(300)
def test_quads(seed):
    pick = random.Random(seed)

    def text(*more):
        places = [*NODES, *more], NAMES, [*NODES, *LITERALS, *more]
        return [" ".join(map(pick.choice, places)) for _ in range(pick.randint(1, 9))]

    lines = "".join(f"{triple} {pick.choice(['', '', *NODES])} .\n" for triple in text())
    blocks = "".join(f"{pick.choice(['', '[]', *NODES])} {{ {triple} }}\n" for triple in text("[]"))
    assert_same([("nq", lines), ("trig", blocks)])


@seeded(300)
def test_tables(seed):
    pick = random.Random(seed)

    def table():
        kinds = pick.choices(CELLS, k=pick.randint(1, 4))
        return "".join(",".join(map(pick.choice, kinds)) + "\n" for _ in range(pick.randint(1, 6)))

    assert_same([("csv", table()), ("csv", table())], pick.choice([cell_columns._MIXER, 0]))


@pytest.mark.parametrize(
    "last", ["<http://e/a> .", "<http://e/a> <http://e/a> <<( _:a <http://e/a> _:b )>> ."]
)
def test_an_error_keeps_its_place(last):
    assert_same([("nt", "<http://e/a> <http://e/a> <http://e/a> .\n" * 7 + last)])


def test_a_small_run_does_not_import_numpy(small_files):
    words = ["-X", "importtime", "-m", "asp_quads", "chase", "data.nt", "rules.ru"]
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    assert "clingo" in done.stderr
    assert "numpy" not in done.stderr
