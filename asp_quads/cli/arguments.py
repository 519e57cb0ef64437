"""The commands, their options and their help."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn

from asp_quads import __version__
from asp_quads.errors import InputError, near_miss, printable
from asp_quads.isolation.limits import CLASSIFY_SECONDS
from asp_quads.jobs.options import (
    ExportFolderOptions,
    ExportOptions,
    LoadingOptions,
    Option,
    PartialOptions,
    QueryOptions,
    ReasoningOptions,
    choice,
    declared,
    repeated,
    switch,
)


class Command(NamedTuple):
    summary: str
    example: str
    options: dict[str, Option]
    """Those of this command alone, by the name under which it finds their values."""
    writes: bool = True
    """Whether it ends, with a result."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _format(choices: Sequence[str], help: str) -> Option:
    return choice("--format", choices, help)


INPUT_OPTIONS = declared(LoadingOptions) | {
    "input_format": Option(
        "--input-format", "the format of '-', and of an unknown extension", "EXT"
    )
}
REASONING_OPTIONS = {name: one for name, one in declared(ReasoningOptions).items() if one.flag}
_STATISTICS = {
    "stats": switch("--stats", "report levels, facts, invented nodes, the split and time")
}
_SERVING_OPTIONS = {
    name: REASONING_OPTIONS[name] for name in ("strategy", "safety", "max_depth")
} | {
    "timeout": REASONING_OPTIONS["timeout"]._replace(
        help="stop a request after this long (default 30)", default=30.0
    ),
    "max_memory": REASONING_OPTIONS["max_memory"],
}

COMMANDS = {
    "chase": Command(
        "write the input and all that follows from it",
        "chase data.trig rules.ru -o closure.trig",
        {
            "format": _format(
                ("nq", "trig", "jsonld", "ttl", "nt", "rls"), "default: by -o, or else nq"
            ),
            "derived_only": switch("--derived-only", "leave out the input"),
            **declared(ExportOptions, ExportFolderOptions, PartialOptions),
        },
    ),
    "query": Command(
        "write the certain answers to queries",
        "query data.trig rules.ru --query who.rq",
        {
            "query": repeated("--query", "FILE_OR_FOLDER", "SPARQL, DLGP or ChaseBench queries"),
            "sparql": repeated("--sparql", "TEXT", "the text of a SPARQL query"),
            "format": _format(
                ("table", "tsv", "csv", "json", "xml", "ttl", "nt"),
                "default: by -o, or table on a terminal, or else tsv; for CONSTRUCT, nt",
            ),
            **declared(QueryOptions, PartialOptions),
            "count": switch("--count", "write each query's name and number of rows"),
        },
    ),
    "classify": Command(
        f"tell whether the rules stop, and their classes (within {CLASSIFY_SECONDS} s by default)",
        "classify rules.ru --require mfa",
        {
            "json": switch("--json", "the same as --format json"),
            "format": _format(
                ("text", "json", "dot", "svg"), "dot and svg draw the dependency graph"
            ),
            "require": repeated(
                "--require", "CLASS", "exit with 1 unless it is in this class, named as in the JSON"
            ),
        },
    ),
    "entails": Command(
        "print true, false or unknown: do the goal's quads and rules follow?",
        "entails data.trig rules.ru --goal goal.trig",
        {"goal": repeated("--goal", "FILE", "quads, rules or both")._replace(is_required=True)},
    ),
    "explain": Command(
        "print a shortest proof of the goal, or with no goal of the inconsistency",
        "explain data.trig rules.ru --goal goal.trig",
        {
            "goal": repeated(
                "--goal", "FILE", "a file of quads; its blank nodes stand for any term"
            ),
            "format": _format(("text", "json", "dot", "svg"), "default text"),
        },
    ),
    "repair": Command(
        "write the fewest input quads whose removal restores consistency",
        "repair data.trig rules.ru --trust http://example.org/hr",
        {
            "trust": repeated(
                "--trust", "CONTEXT", "keep all quads of this context: an IRI, or 'default'"
            )
        },
    ),
    "translate": Command(
        "write the system in another language",
        "translate data.trig rules.ru --to rls",
        {
            "to": choice("--to", ("ru", "rls", "dlgp", "lp"), "the language")._replace(
                is_required=True
            )
        },
    ),
    "draw": Command(
        "draw the contexts, the descendance of an invented node, or a safety violation",
        "draw data.trig rules.ru -o contexts.svg",
        {
            "node": Option("--node", "this invented node; the start of its label will do", "LABEL"),
            "unravel": switch("--unravel", "with --node: unravel the graph into a tree"),
            "violation": switch("--violation", "the chain of nodes that stops the chase"),
            "format": _format(("dot", "svg"), "default: by -o, or else dot"),
        },
    ),
    "serve": Command(
        "answer SPARQL over HTTP, with a page that shows proofs",
        "serve data.trig rules.ru --allow-update",
        {
            "port": Option("--port", "default 7878; 0 picks a free one", "N", int, default=7878),
            "host": Option(
                "--host",
                "listen on this address (default 127.0.0.1)",
                "ADDRESS",
                default="127.0.0.1",
            ),
            "allow_update": switch("--allow-update", "take INSERT DATA and DELETE DATA at /update"),
            "allow_host": repeated("--allow-host", "NAME", "clients may also use this host name"),
            "max_request": Option(
                "--max-request", "refuse a larger request (default 8M)", "SIZE", default="8M"
            ),
            **declared(QueryOptions),
        },
        writes=False,
    ),
    "solve": Command(
        "run ASP programs on the chase, with clingo's options and output",
        "solve data.trig rules.ru plan.lp --models 0",
        {},
    ),
}
_STATUSES = """\
exit status: 0 done, 1 not entailed or not in the class, 2 bad input or usage,
             3 safety violation, 4 inconsistent, 5 stopped at a limit"""
_FILES = "data and rules, or folders of them, in any order; '-' is standard input"


def overview() -> str:
    commands = "".join(f"  {name:<10} {command.summary}\n" for name, command in COMMANDS.items())
    return (
        "usage: asp-quads COMMAND FILE... [OPTION...]\n\n"
        "Reason over RDF named graphs with existential bridge rules.\n\n"
        f"commands:\n{commands}\n"
        f"example:\n  asp-quads {COMMANDS['query'].example}\n\n"
        f"`asp-quads COMMAND --help` lists a command's options. This is version {__version__}.\n\n"
        f"{_STATUSES}\n"
    )


def parse(name: str, words: Sequence[str]) -> argparse.Namespace:
    if name not in COMMANDS:
        raise InputError(
            f"unknown command {name!r}", None, near_miss(name, COMMANDS) or "see --help"
        )
    command = COMMANDS[name]
    parser = _Parser(
        prog=f"asp-quads {name}",
        usage="%(prog)s FILE... [OPTION...]",
        description=f"{command.summary[0].upper()}{command.summary[1:]}.".replace("?.", "?"),
        epilog=f"example:\n  asp-quads {command.example}\n\n{_STATUSES}",
        # Finding the terminal's width imports much, so it waits until there is help to show.
        formatter_class=partial(argparse.HelpFormatter, width=80),
        allow_abbrev=False,
    )
    parser.set_defaults(
        command=name,
        format=None,
        output=None,
        export_dir=None,
        partial=False,
        standard_input=None,
        files_read={},
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help=_FILES)
    if command.writes:
        parser.add_argument(
            "-o", "--output", metavar="FILE", help="write here, whole or not at all"
        )
    for title, options in (
        (f"{name} options", command.options),
        ("input options", INPUT_OPTIONS),
        (
            "reasoning options",
            REASONING_OPTIONS | _STATISTICS if command.writes else _SERVING_OPTIONS,
        ),
    ):
        group = parser.add_argument_group(title)
        for keyword, option in options.items():
            group.add_argument(option.flag, dest=keyword, help=option.help, **_settings(option))
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    arguments = parser.parse_intermixed_args(words)
    if not arguments.files and not arguments.graphs:
        parser.error("name at least one file")
    return arguments


def _settings(option: Option) -> dict[str, Any]:
    if not (option.metavar or option.choices):
        return {"action": "store_true"}
    return {
        "action": "append" if option.repeats else "store",
        "default": [] if option.repeats else option.default,
        "type": option.parse,
        "choices": option.choices or None,
        "metavar": option.metavar or None,
        "required": option.is_required,
    }
