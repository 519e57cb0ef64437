"""What the worker does for the API. None of it needs rdflib."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

from asp_quads.asp.solving import models
from asp_quads.asp.symbols import Birth
from asp_quads.chase.clash_watch import ClashWatch
from asp_quads.chase.options import Options
from asp_quads.chase.querying import Monitor, answer_queries
from asp_quads.chase.result import Derived, asp_lines, read_out
from asp_quads.chase.run import Run
from asp_quads.errors import InputError, Stopped
from asp_quads.isolation.child import Host
from asp_quads.model import padding
from asp_quads.model.answers import Answers
from asp_quads.model.clashes import Clash
from asp_quads.model.program import Program
from asp_quads.model.rules import AnyQuery
from asp_quads.model.terms import Term
from asp_quads.translate import translate


def get_ready(host: Host) -> None:
    """Import now what a run would import when it first needs it."""
    for name in ("chase.local_reasoning", "sparql.store"):
        import_module(f"asp_quads.{name}")


def monitored(host: Host, has_limits: bool, task: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task whose last argument is a monitor."""
    checkpoint = partial(host.report, "checkpoint") if has_limits else None
    return task(*arguments, Monitor(checkpoint=checkpoint))


def _clashes(run: Run) -> list[Clash] | None:
    return run.clashes() if run.engine.clashes else None


def answer_afresh(
    host: Host, program: Program, queries: Sequence[AnyQuery], options: Options, has_limits: bool
) -> tuple[list[Answers | None], Stopped | None, list[Clash] | None]:
    watchful = Monitor(ClashWatch(host.report), partial(host.report, "checkpoint"))
    found, run = answer_queries(program, queries, options, watchful if has_limits else Monitor())
    return found, run.stop, _clashes(run)


def start(
    host: Host, program: Program, options: Options, has_limits: bool
) -> tuple[Stopped | None, list[Clash] | None]:
    """Chase, and keep the run."""
    watch = ClashWatch(host.report)

    def observe(run: Run) -> None:
        host.report("level", run.engine.levels)
        if has_limits:
            watch(run)

    host.kept = run = Run(program, options).start(observe)
    return run.stop, _clashes(run)


def restore(
    host: Host,
    program: Program,
    options: Options,
    additions: Sequence[Program],
    levels: int | None,
    queries: Sequence[AnyQuery],
) -> None:
    """Make a run again, for this many levels at most, with the indexes that the queries need."""
    get_ready(host)
    host.kept = run = Run(program, options)
    run.start(lambda _: levels is not None and run.engine.levels >= levels)
    for addition in additions:
        run.add(addition)
    for query in queries:
        answer(host, query)


def add(host: Host, addition: Program) -> None:
    run: Run = host.kept
    if invented := sorted(addition.blanks & run.engine.symbols.births.keys()):
        cause = f"{invented[0]} is an invented node, and stands for a value that is not known"
        raise InputError(cause, None, "state the value itself, or derive the quad with a rule")
    run.add(addition)
    if run.engine.clashes:
        raise run.inconsistency()
    if run.stop:
        raise run.stop


def answer(host: Host, query: AnyQuery) -> Answers:
    run: Run = host.kept
    return run.answer(padding.fitted([query], run.program)[0])


def read(host: Host) -> Derived:
    return read_out(host.kept)


def births(host: Host, node: Term, with_descendants: bool) -> dict[Term, Birth]:
    """How this node came to be, if it is an invented one."""
    run: Run = host.kept
    known = run.engine.symbols.births
    if node not in known and node not in run.program.blanks:
        run.derived()
    found: dict[Term, Birth] = {}
    waiting = [node]
    while waiting:
        if (term := waiting.pop()) in known and term not in found:
            found[term] = known[term]
            waiting += known[term].vector if with_descendants else ()
    return found


def asp_facts(host: Host) -> str:
    return "".join(asp_lines(host.kept))


def solve_task(
    program: Program,
    text: str,
    arguments: Sequence[str],
    folder: str,
    options: Options,
    monitor: Monitor,
) -> list[list[str]]:
    run = Run(program, options).start()
    if run.stop:
        raise run.stop
    usual = os.getcwd()
    os.chdir(folder)  # Where the caller expects an #include to be found.
    try:
        return models("".join(asp_lines(run)), text, arguments)
    finally:
        os.chdir(usual)


def translate_task(program: Program, target: str, monitor: Monitor) -> tuple[str, list[str]]:
    return translate(program, target)
