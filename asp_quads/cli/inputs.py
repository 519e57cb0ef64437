"""From the options that all commands share to a program."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from asp_quads.cli.overwriting import STANDARD_INPUT, Objection, another_kind, spare_inputs
from asp_quads.errors import InputError
from asp_quads.formats.loader import Loader, context_term, read_semantics
from asp_quads.formats.rdf.parsed import RuleSources
from asp_quads.formats.source import Source
from asp_quads.isolation.limits import Limits
from asp_quads.jobs.coverage import warn_of_left_out_axioms
from asp_quads.jobs.options import Sharing, options_of, sharing_of
from asp_quads.jobs.schema import with_schema
from asp_quads.model.options import Options
from asp_quads.model.program import Program
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, Term

if TYPE_CHECKING:
    from asp_quads.formats.local.files import RuleFiles


def chase_options(arguments: Namespace) -> Options:
    return options_of(vars(arguments))


def chosen_sharing(arguments: Namespace) -> Sharing:
    """The process that started the command watches the time."""
    return sharing_of(vars(arguments), Limits(None, arguments.limits.memory))


def standard_input(arguments: Namespace, format: str) -> Source:
    arguments.files_read[STANDARD_INPUT] = format
    data = arguments.standard_input
    return Source.decode(sys.stdin.buffer.read() if data is None else data, "<stdin>")


def add_file(
    loader: Loader | RuleFiles, name: str, arguments: Namespace, graph: Term = DEFAULT
) -> None:
    if name != "-":
        loader.add_path(Path(name), graph, arguments.input_format)
    elif not arguments.input_format:
        raise InputError(
            "standard input has no extension", None, "give its format with --input-format"
        )
    else:
        loader.add(standard_input(arguments, arguments.input_format), arguments.input_format, graph)


def new_loader(
    arguments: Namespace, blanks: Iterable[Term] = (), rules: RuleSources | None = None
) -> Loader:
    loader = Loader(blanks, rules)
    for name in arguments.catalog:
        loader.use_catalog(Path(name))
    return loader


def read_system(
    arguments: Namespace,
    loader: Loader | None = None,
    objection: Objection = another_kind,
    files: Sequence[str] | None = None,
) -> Program:
    """With `files` in place of all that are named, the caller has more to read, and to check."""
    default, exceptions = None, {}
    for choice in arguments.semantics:
        context, sign, name = choice.rpartition("=")
        if sign:
            exceptions[context] = name
        else:
            default = name
    semantics = read_semantics(default, exceptions, arguments.datatypes or None)
    loader = loader or new_loader(arguments)
    rules = _read_rules(arguments, loader.rule_sources) if arguments.rules else None
    for name in arguments.files if files is None else files:
        add_file(loader, name, arguments)
    for pair in arguments.graphs:
        context, name = _split_graph(pair)
        add_file(loader, name, arguments, context_term(context))
    program = _finish(loader, arguments, semantics, objection, is_whole=not arguments.schema)
    if arguments.schema:
        program = _with_schema(program, arguments, loader.rule_sources)
        loader.warn_of_imports(program)
    program = rules.added_to(program) if rules else program
    if files is None:
        warn_of_left_out_axioms(program)
    if program.exports and getattr(arguments, "export_dir", None) is None:
        from asp_quads.jobs.export import warn_of_exports

        warn_of_exports(program)
    return program


def _read_rules(arguments: Namespace, sources: RuleSources) -> RuleFiles:
    from asp_quads.formats.local.files import RuleFiles

    rules = RuleFiles(sources, map(Path, arguments.catalog))
    for choice in arguments.rules:
        has_context = "=" in choice and not os.path.exists(choice)
        context, name = _split_graph(choice) if has_context else ("", choice)
        add_file(rules, name, arguments, context_term(context) if has_context else EVERYWHERE)
    rules.finish()
    if arguments.output:
        own = Namespace(files_read=rules.files_read)
        spare_inputs(own, Program(), [arguments.output], lambda *_: "it holds rules")
    arguments.files_read |= rules.files_read
    return rules


def _with_schema(program: Program, arguments: Namespace, rules: RuleSources) -> Program:
    loader = new_loader(arguments, program.blanks, rules)
    for name in arguments.schema:
        add_file(loader, name, arguments)
    schema = loader.finish(is_whole=False)
    if arguments.output:
        own = Namespace(files_read=loader.files_read)
        spare_inputs(own, schema, [arguments.output], lambda *_: "the output leaves a schema out")
    arguments.files_read |= loader.files_read
    whole = with_schema(program, schema)
    loader.warn_of_imports(whole)
    return whole


def read_goal(names: Iterable[str], arguments: Namespace, system: Program) -> Program:
    loader = new_loader(arguments)
    loader.collector.arities.update(system.arities)
    for name in names:
        add_file(loader, name, arguments)
    return _finish(loader, arguments, None, another_kind)


def _finish(
    loader: Loader,
    arguments: Namespace,
    semantics: Semantics | None,
    objection: Objection,
    is_whole: bool = True,
) -> Program:
    """Every command reads through here, so none can come to replace what it has read."""
    program = loader.finish(semantics, is_whole)
    arguments.files_read |= loader.files_read
    if arguments.output:
        spare_inputs(arguments, program, [arguments.output], objection)
    return program


def _split_graph(pair: str) -> tuple[str, str]:
    """Either side may hold '=', so prefer the split that names an existing file."""
    splits = [(pair[:i], pair[i + 1 :]) for i, character in enumerate(pair) if character == "="]
    if not splits:
        raise InputError(f"--graph needs IRI=FILE, not {pair!r}")
    return next((split for split in splits if os.path.exists(split[1])), splits[-1])
