"""`asp-quads chase`: writes the input and all that follows from it."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from pathlib import Path

from asp_quads.chase.querying import Monitor, Pacer
from asp_quads.chase.result import read_out
from asp_quads.chase.run import Run
from asp_quads.cli.commands.common import checked_system, with_ending
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options
from asp_quads.cli.overwriting import loss_by_closure
from asp_quads.cli.report import Report
from asp_quads.errors import InputError, Position
from asp_quads.formats import rdf_writer
from asp_quads.formats.loader import split_name
from asp_quads.model.program import contexts_of
from asp_quads.model.rules import QUAD
from asp_quads.model.terms import Row

_REMEDY = "merge them with --union"


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    extension = split_name(Path(arguments.output or ""))[1]
    if not arguments.format and extension in ("rdf", "owl", "xml"):
        hint = "use .ttl, .nt, .trig, .nq or .jsonld"
        raise InputError("RDF/XML cannot be written", Position(arguments.output), hint)
    format = output_format(
        arguments.output, ("ttl", "nq", "trig", "jsonld", "nt", "rls"), "nq", arguments.format
    )
    if arguments.generalized and format not in (*rdf_writer.LINE_FORMATS, "rls"):
        raise InputError("--generalized writes lines of terms, so it needs --format nq or nt")
    program = checked_system(arguments, partial(loss_by_closure, arguments, format))
    if format in rdf_writer.TRIPLE_FORMATS and not (arguments.union or arguments.derived_only):
        rdf_writer.check_contexts(format, contexts_of(program.facts), _REMEDY)
    pacer = Pacer(at_once=True)

    def observe(run: Run) -> None:
        monitor.progress(run)
        if (send := monitor.checkpoint) and arguments.partial and run.engine.may_go_on:
            pacer.maybe(lambda: send(_chase_report(run, arguments, format, is_partial=True)))

    run = Run(program, chase_options(arguments)).start(observe)
    if run.stop and not arguments.partial:
        raise run.stop
    return with_ending(_chase_report(run, arguments, format, is_partial=bool(run.stop)), run)


def _chase_report(run: Run, arguments: Namespace, format: str, is_partial: bool) -> Report:
    facts = read_out(run).select(run.program, arguments.derived_only, arguments.axioms)
    notes = ["the output is partial: all of it holds, but there may be more"] * is_partial
    if arguments.union:
        facts[QUAD] = rdf_writer.merged(facts[QUAD])
    if format == "rls":
        from asp_quads.translate.rls import write_facts

        return Report(write_facts(facts, run.program), notes)
    quads: Sequence[Row] = facts.pop(QUAD)
    if others := sum(map(len, facts.values())):
        notes.append(f"left out {others} facts that are not quads; --format rls writes them")
    if not arguments.generalized:
        quads, omitted = rdf_writer.standardised(quads)
        if omitted:
            what = "a literal as subject, predicate or graph name"
            notes.append(f"left out {omitted} quads that have {what}; --generalized writes them")
    rdf_writer.check_contexts(format, map(itemgetter(0), quads), _REMEDY)
    quads = rdf_writer.with_absolute_iris(quads)
    return Report(rdf_writer.write_quads(quads, format, run.program.prefixes), notes)
