"""`asp-quads chase` on N-Quads that need not fit into memory."""

from __future__ import annotations

import io
import sys
import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from asp_quads.cli.inputs import chase_options, chosen_sharing, read_system
from asp_quads.cli.overwriting import STANDARD_INPUT, Objection, spare_inputs
from asp_quads.errors import InputError, Position
from asp_quads.formats.loader import Loader, split_name
from asp_quads.formats.rdf.quad_stream import largest_share, mentions
from asp_quads.formats.rdf.reader import FORMATS
from asp_quads.formats.rdf.rule_graph import FIRST
from asp_quads.formats.typos import warn_of_typos
from asp_quads.jobs import sharing, streaming
from asp_quads.jobs.coverage import warn_of_left_out_axioms
from asp_quads.jobs.pieces import LeftOut
from asp_quads.jobs.questions import Monitor, Outcome
from asp_quads.jobs.split_run import SplitRun
from asp_quads.jobs.statistics import SplitReport
from asp_quads.model.program import Program
from asp_quads.model.semantics import SIMPLE
from asp_quads.splitting.planner import Obstacle, plan

_ALWAYS_FROM_BYTES = 1 << 28
"""Below this, the columns do better for input in which little or nothing is inferred."""


def can_stream(arguments: Namespace, names: list[str], size: int) -> bool:
    """The rule files are read once more for this, before any data is."""
    others = [Path(name) for name in arguments.files if name not in names]
    rules = [path for path in others if split_name(path)[1] not in FORMATS]
    if not all(path.is_file() and split_name(path)[1] == "ru" for path in rules):
        return False
    loader = Loader()
    with warnings.catch_warnings(), suppress(InputError, Obstacle):
        warnings.simplefilter("ignore")
        for path in rules:
            loader.add_path(path)
        program = loader.finish()
        if plan(program.rules, program.semantics, chase_options(arguments)).crossing:
            return False
        has_semantics = any(not choice.lower().endswith(SIMPLE) for choice in arguments.semantics)
        has_work = has_semantics or arguments.rules or sharing.works_in_every_context(program)
        is_spread = names[1:] or largest_share(Path(names[0])) <= sharing.LARGEST_SHARE
        is_wanted = size >= _ALWAYS_FROM_BYTES or chosen_sharing(arguments).is_asked_for
        is_worth_it = is_spread and (has_work or is_wanted)
        return bool(is_worth_it) and not _may_give_lists_to_n3(arguments, names)
    return False


def _may_give_lists_to_n3(arguments: Namespace, names: list[str]) -> bool:
    """N3 rules are fitted to the lists in the data, which a stream brings too late."""
    paths = [Path(name) for choice in arguments.rules for name in (choice, choice.split("=")[-1])]
    files = [file for path in paths for file in (path.iterdir() if path.is_dir() else [path])]
    has_n3 = any(split_name(file)[1] == "n3" for file in files) or arguments.input_format == "n3"
    return has_n3 and any(name == "-" or mentions(Path(name), FIRST) for name in names)


def chase(
    arguments: Namespace, names: list[str], objection: Objection, monitor: Monitor
) -> Outcome[LeftOut] | Program:
    """The outcome of `streaming.chase`, or else the program for one run."""
    others = [name for name in arguments.files if name not in names]
    program = read_system(arguments, objection=objection, files=others)
    shared, quads = chosen_sharing(arguments), streaming.StreamedInput(program)
    run, refusal, is_given_up = None, None, False
    try:
        try:
            run = SplitRun(program, chase_options(arguments), shared, monitor)
        except Obstacle as obstacle:
            refusal = obstacle
        # The schema is compiled while the data is read, if that is known to be large.
        if run and "-" not in names:
            run.start_compiling()
        program = _read(arguments, names, objection, quads)
        if not run:
            raise Obstacle(refusal)
        if not (shared.is_asked_for or sharing.is_large(quads.spill.size, program.semantics)):
            raise Obstacle("the input is small")
        run.program = program
        shown = arguments.derived_only, arguments.axioms, arguments.generalized
        return streaming.chase(run, quads, *shown, monitor)
    except Obstacle as obstacle:
        is_given_up = True
        monitor.tell("split", SplitReport(f"none, since {obstacle}"))
        monitor.tell("contexts", None)
    finally:
        if run:
            run.close(is_given_up)
    return quads.in_memory()


def _read(
    arguments: Namespace, names: list[str], objection: Objection, quads: streaming.StreamedInput
) -> Program:
    for name in names:
        arguments.files_read[STANDARD_INPUT if name == "-" else Path(name).absolute()] = "nq"
        if name == "-":
            data = arguments.standard_input
            quads.read(
                sys.stdin.buffer if data is None else io.BytesIO(data), "<stdin>", not names[1:]
            )
            continue
        try:
            stream = open(name, "rb")  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot read the file: {error.strerror}", Position(name)) from None
        with stream:
            quads.read(stream, name, not names[1:])
    program = quads.outline()
    if arguments.output:
        spare_inputs(arguments, program, [arguments.output], objection)
    warn_of_left_out_axioms(program)
    warn_of_typos(program)
    return program
