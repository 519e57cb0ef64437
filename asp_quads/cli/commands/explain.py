"""`asp-quads explain`: prints a proof."""

from __future__ import annotations

from argparse import Namespace

from asp_quads.cli.commands.common import checked_system, drawn
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options, read_goal
from asp_quads.cli.report import NO, Report
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    format = output_format(arguments.output, ("json", "dot", "svg"), "text", arguments.format)
    program = checked_system(arguments)
    goal = read_goal(arguments.goal, arguments, program) if arguments.goal else None
    proof, inconsistency = questions.explain(program, goal, chase_options(arguments), monitor)
    if proof is None:
        absent = "the goal is not entailed" if goal else "the system is consistent; name a --goal"
        return Report(notes=[f"nothing to explain: {absent}"], status=NO)
    writers = {"text": proof.to_text, "json": proof.to_json}
    report = Report([writers[format]()] if format in writers else drawn(proof, format))
    return report.stopped_by(inconsistency if goal else None)
