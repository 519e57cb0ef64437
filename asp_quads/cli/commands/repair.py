"""`asp-quads repair`: writes the quads to drop."""

from __future__ import annotations

from argparse import Namespace

from asp_quads.cli.commands.common import checked_system
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options
from asp_quads.cli.report import Report
from asp_quads.errors import InputError, Position
from asp_quads.formats.loader import context_term
from asp_quads.formats.rdf import writer as rdf_writer
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor
from asp_quads.model.terms import DEFAULT


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    format = output_format(arguments.output, rdf_writer.RDF_FORMATS, "nq")
    program = checked_system(arguments)
    trusted = set(map(context_term, arguments.trust))
    quads = questions.repair(program, trusted, chase_options(arguments), monitor)
    notes = [] if quads else ["the system is consistent as it is"]
    loses_graphs = format in rdf_writer.TRIPLE_FORMATS and any(q[0] != DEFAULT for q in quads)
    is_standard = rdf_writer.standardised(quads)[0] == quads
    if loses_graphs or not (is_standard or format in rdf_writer.LINE_FORMATS):
        cause = f"warning: the content is nq, since {format} cannot hold the quads to drop"
        notes.append(str(InputError(cause, Position(arguments.output))))
        format = "nq"
    text = rdf_writer.write_quads(rdf_writer.with_absolute_iris(quads), format, program.prefixes)
    return Report(text, notes)
