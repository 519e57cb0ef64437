"""A run grounds the same parts in the same order, whatever the clock says."""

import time
from itertools import count

import pytest

from asp_quads.asp.grounder import Grounder
from asp_quads.chase.closure import Closure
from asp_quads.model.options import Options
from asp_quads.reasoning import monitor
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from asp_quads.reasoning.run import Run
from tests.support.chasing import program

PATH = "".join(f"edge(v{n}, v{n + 1}). " for n in range(400))
WALK = f"{PATH} seen(v400). seen(Y) :- seen(X), edge(X, Y)."
ENDLESS = "p(a, b). p(Y, Z) :- p(X, Y). ? :- p(X, Y), p(Y, Z)."


@pytest.fixture
def calls(monkeypatch):
    """The names of the parts in each call of the grounder."""
    made, ground = [], Grounder.ground

    def recording(self, parts):
        parts = list(parts)
        made.append([name for name, _ in parts])
        ground(self, parts)

    monkeypatch.setattr(Grounder, "ground", recording)
    return made


def walk_from_the_start():
    run = Run(program(WALK, "dlgp"), Options()).start()
    run.add(program("seen(v0).", "dlgp"))
    return run


def test_a_slow_machine_takes_the_same_path(calls, monkeypatch):
    walk_from_the_start()
    quick, ground = list(calls), Grounder.ground
    calls.clear()
    monkeypatch.setattr(Grounder, "ground", lambda *given: (time.sleep(0.002), ground(*given)))
    walk_from_the_start()
    assert calls == quick


def test_rounds_give_way_to_one_grounding_once_they_have_cost_as_much(monkeypatch):
    rounds, usual = count(), Closure.round
    monkeypatch.setattr(Closure, "round", lambda *given: (next(rounds), usual(*given))[1])
    assert len(walk_from_the_start().derived()["seen"]) == 399
    assert 4 <= next(rounds) < 40


def test_checkpoints_do_not_move_the_level_at_which_a_true_ask_ends_the_run(monkeypatch):
    system, options = program(ENDLESS, "dlgp"), Options(safety="none")

    def levels(watcher):
        found, run = answer_queries(system, system.queries, options, watcher)
        assert found[0].rows and not run.stop
        return run.engine.levels

    alone, checkpoints = levels(Monitor()), []
    monkeypatch.setattr(monitor, "perf_counter", count().__next__)
    assert levels(Monitor(checkpoint=checkpoints.append)) == alone
    assert checkpoints
