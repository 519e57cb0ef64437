"""Runs the bounds on any system, even one that ends, and notes both sides of each step."""

from typing import NamedTuple

from asp_quads import SafetyViolation
from asp_quads.model.options import Options, Requirements
from asp_quads.reasoning.bounds import Bounds
from asp_quads.reasoning.run import Run


class Side(NamedTuple):
    clashes: bool
    answers: dict


class Seen(NamedTuple):
    lower: list
    upper: list
    complete: list | None
    """The answers, if they were called complete."""


def watch_bounds(program, queries, levels, max_depth, monitor, strategy="restricted"):
    """The run is taken to be unsafe from its start. The first step goes down so many levels."""
    options = Options(strategy, "none", max_depth, partial=True)
    run = Run(program, options, Requirements(queries, only_queries=True))
    run.restart()
    run.stop = SafetyViolation("taken to be unsafe", "safe", [])
    bounds, lower, upper = Bounds(run, queries, monitor), [], []
    bounds._first_levels, gap = levels, bounds.gap

    def noting(sides, method):
        def note(run):
            asked = gap.open_queries()
            rows = (set(answers.rows) for answers in run.certain_answers(asked))
            sides.append(Side(bool(run.engine.clashes), dict(zip(asked, rows, strict=True))))
            method(run)

        return note

    gap.raise_lower = noting(lower, gap.raise_lower)
    gap.lower_upper = noting(upper, gap.lower_upper)
    is_apart = bounds.close()
    return Seen(lower, upper, None if is_apart else [set(found.rows) for found in gap.answers()])
