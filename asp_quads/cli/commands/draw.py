"""`asp-quads draw`: pictures of contexts, invented nodes and violations."""

from __future__ import annotations

from argparse import Namespace

from asp_quads.chase.querying import Monitor, QueryWatch
from asp_quads.chase.run import Run
from asp_quads.cli.commands.common import drawn
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options, read_system
from asp_quads.cli.report import NO, Report
from asp_quads.errors import InputError
from asp_quads.explain import descendance
from asp_quads.explain.context_map import context_map


def run_command(arguments: Namespace, monitor: Monitor) -> Report:

    if (arguments.unravel and not arguments.node) or (arguments.node and arguments.violation):
        raise InputError("--unravel goes with --node, and --node does not go with --violation")
    format, program = (
        output_format(arguments.output, ("dot", "svg"), "dot", arguments.format),
        read_system(arguments),
    )
    if not arguments.node and not arguments.violation:
        return Report(drawn(context_map(program), format))
    run = Run(program, chase_options(arguments)).start(QueryWatch((), monitor.quiet()))
    if arguments.violation:
        if chain_of_nodes := getattr(run.stop, "chain", None):
            return Report(drawn(chain_of_nodes, format))
        return Report(notes=["there is no safety violation to draw"], status=NO).stopped_by(
            run.stop
        )
    run.derived()
    births = run.engine.symbols.births
    graph = descendance.descent(
        descendance.find_node(arguments.node, births), births, program.prefixes
    )
    return Report(drawn(graph.unravelled() if arguments.unravel else graph, format))
