"""`asp-quads entails`: prints true, false or unknown."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence

from asp_quads.cli.commands.common import with_checkpoints
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options, read_goal, read_system
from asp_quads.cli.report import NO, Report
from asp_quads.errors import Stopped
from asp_quads.formats.typos import warn_of_typos
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor
from asp_quads.model.answers import Answers, is_settled


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    # One word will do for each of these.
    output_format(arguments.output, ("txt", "tsv", "csv", "json"), "txt")

    def partial(found: Sequence[Answers | None]) -> Report:
        return Report(["true\n" if is_settled(found) else "unknown\n"], is_final=is_settled(found))

    monitor = with_checkpoints(monitor, partial, [])
    program = read_system(arguments)
    goal = read_goal(arguments.goal, arguments, program)
    if not goal.rules:
        warn_of_typos(program)
    try:
        follows, notes = questions.entails(program, goal, chase_options(arguments), monitor)
    except Stopped as stop:
        return partial([]).stopped_by(stop)
    return Report(["true\n"], notes) if follows else Report(["false\n"], status=NO)
