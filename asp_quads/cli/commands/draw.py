"""`asp-quads draw`: pictures of contexts, invented nodes and violations."""

from __future__ import annotations

from argparse import Namespace

from asp_quads.cli.commands.common import drawn
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options, read_system
from asp_quads.cli.report import NO, Report
from asp_quads.errors import InputError, SafetyViolation
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    if (arguments.unravel and not arguments.node) or (arguments.node and arguments.violation):
        raise InputError("--unravel goes with --node, and --node does not go with --violation")
    format = output_format(arguments.output, ("dot", "svg"), "dot", arguments.format)
    program = read_system(arguments)
    if arguments.node:
        task = arguments.node, arguments.unravel, chase_options(arguments)
        return Report(drawn(questions.draw_descendance(program, *task, monitor), format))
    if not arguments.violation:
        return Report(drawn(questions.draw_contexts(program), format))
    stop = questions.early_stop(program, chase_options(arguments), monitor)
    if isinstance(stop, SafetyViolation):
        return Report(drawn(stop.chain, format))
    return Report(notes=["there is no safety violation to draw"], status=NO).stopped_by(stop)
