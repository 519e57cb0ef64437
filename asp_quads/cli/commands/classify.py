"""`asp-quads classify`: reports the classes, and checks those that are required."""

from __future__ import annotations

from argparse import Namespace

from asp_quads.classify.report import RULE_CLASSES, SYSTEM_CLASSES
from asp_quads.cli.commands.common import drawn
from asp_quads.cli.extensions import output_format
from asp_quads.cli.inputs import chase_options, read_system
from asp_quads.cli.report import LIMIT, NO, Report
from asp_quads.errors import InputError, near_miss
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation.limits import Limits
from asp_quads.jobs import questions
from asp_quads.jobs.questions import Monitor

_CLASS_ALIASES = {
    "rr": "range_restricted",
    "wa": "weakly_acyclic",
    "ja": "jointly_acyclic",
    "swa": "super_weakly_acyclic",
    "agrd": "acyclic_dependencies",
}


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    chosen = "json" if arguments.json else arguments.format
    format = output_format(arguments.output, ("json", "dot", "svg"), "text", chosen)
    required = [name.lower().replace("-", "_") for name in arguments.require]
    required = [_CLASS_ALIASES.get(name, name) for name in required]
    known = (*RULE_CLASSES, *SYSTEM_CLASSES)
    for name in required:
        if name not in known:
            hint = near_miss(name, known) or f"choose from {', '.join(known)}"
            raise InputError(f"unknown class {name!r}", None, hint)
    program = read_system(arguments)
    if program.has_data:
        warn_of_typos(program)
    elif needy := [name for name in required if name in SYSTEM_CLASSES]:
        hint = f"add data, or require critically_{needy[0]} of the rules alone"
        raise InputError(
            f"{needy[0]} is a class of rules with data, and there is no data", None, hint
        )
    if format in ("dot", "svg") and not required:
        return Report(drawn(questions.draw_dependencies(program), format))
    limits: Limits = arguments.limits
    found = questions.classify(program, chase_options(arguments), limits)
    writers = {"text": found.__str__, "json": found.to_json}
    report = Report([writers[format]()] if format in writers else drawn(found, format))
    report.notes += [] if format == "text" else found.notes
    for name in required:
        answer = getattr(found.system if name in SYSTEM_CLASSES else found.rules, name)
        if answer is False:
            witness = found.witnesses[name]
            report.notes.append(
                "\n  ".join([f"not {name}: {witness['message']}", *witness["steps"]])
            )
            report.status = NO
        elif answer is None:
            report.notes.append(f"{name} is unknown: it could not be proved")
            report.status = report.status or (LIMIT if found.notes else NO)
    return report
