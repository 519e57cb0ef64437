"""`asp-quads translate`: writes the system in another language."""

from __future__ import annotations

from argparse import Namespace
from functools import partial

from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import read_system
from asp_quads.cli.overwriting import loss_by_translation
from asp_quads.cli.report import Report
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    target = output_format(arguments.output, (), arguments.to, arguments.to)
    program = read_system(arguments, objection=partial(loss_by_translation, target))
    text, notes = questions.translate(program, target, monitor)
    return Report([text], notes)
