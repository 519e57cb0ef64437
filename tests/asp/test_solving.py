"""ASP programs run on the chase."""

import json

import clingo
import pytest

from asp_quads import InputError, LiteralFunctions
from tests.support.asking import PREFIXES, select, system
from tests.support.command import cli
from tests.support.places import CASES

PRICES = (
    'INSERT DATA { :a :price 3 . :b :price 2.50 . :c :price "dear" . :d :note "\\"). evil(1). %" }'
)


def test_solve_keeps_clingos_options_output_and_statuses(tmp_path):
    (tmp_path / "data.ru").write_text(PREFIXES + PRICES)
    (tmp_path / "buy.lp").write_text("""#const least = 1.
        cost(X, @number(L, 100)) :- quad(default, iri(X), _, L).
        least { buy(X) : cost(X, _) }.  #minimize { C, X : buy(X), cost(X, C) }.  #show buy/1.""")
    done = cli(
        "solve",
        "data.ru",
        "buy.lp",
        "--outf=2",
        "-c",
        "least=2",
        "--stats",
        "--safety",
        "msafe",
        cwd=tmp_path,
    )
    report = json.loads(done.stdout)
    assert (done.returncode, report["Result"], report["Models"]["Costs"]) == (
        30,
        "OPTIMUM FOUND",
        [550],
    )
    assert "Chase Options" in cli("solve", "--help").stdout
    (tmp_path / "whole.lp").write_text("n(@number(L)) :- quad(_, _, _, L).")
    failed = cli("solve", "data.ru", "whole.lp", cwd=tmp_path)
    assert (failed.returncode, "2.50 does not fit" in failed.stderr) == (65, True)
    (tmp_path / "broken.lp").write_text("a :- .b(")
    assert cli("solve", "data.ru", "broken.lp", cwd=tmp_path).returncode == 65
    assert cli("solve", CASES / "chase/constraint").returncode == 20
    assert cli("solve", CASES / "chase/endless").returncode == 65


def test_a_chase_goes_into_the_callers_control():
    control = clingo.Control()
    system(PRICES + "; INSERT { ?x :tag [] } WHERE { ?x :price 3 }").chase().add_to(control)
    control.add("n(@number(L, 10)) :- quad(_, _, _, L). new(N) :- quad(_, _, _, invented(N)).")
    control.ground([("base", [])], LiteralFunctions())
    found = {str(atom.symbol) for atom in control.symbolic_atoms if atom.symbol.name != "quad"}
    assert found == {"n(30)", "n(25)", "new(1)"}


def test_solve_from_python():
    source = system("INSERT DATA { :a :n 1, 2, 4000000000 }")
    pick = '1 { pick(V) : quad(_, _, _, lit(V, _, _)) } 1. :~ pick("1"). [1] #show pick/1.'
    assert sorted(source.solve(pick, ["0", "--opt-mode=optN"])) == [
        ['pick("2")'],
        ['pick("4000000000")'],
    ]
    with pytest.raises(InputError, match="4000000000 does not fit"):
        source.solve("n(@number(L)) :- quad(_, _, _, L).")
    assert select(source, "SELECT ?n { :a :n ?n }") == ["1", "2", "4000000000"]
