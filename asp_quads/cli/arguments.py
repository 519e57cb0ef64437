"""The commands, their options and their help."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from asp_quads import __version__
from asp_quads.chase.options import SAFETIES, STRATEGIES, Options
from asp_quads.errors import InputError, near_miss, printable
from asp_quads.isolation.limits import CLASSIFY_SECONDS


class Command(NamedTuple):
    summary: str
    example: str
    options: dict[str, dict[str, Any]]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(printable(message))


def _each(metavar: str, help: str, **more: Any) -> dict[str, Any]:
    return {"action": "append", "default": [], "metavar": metavar, "help": help, **more}


def _flag(help: str) -> dict[str, Any]:
    return {"action": "store_true", "help": help}


def _choice(choices: Sequence[str], help: str, **more: Any) -> dict[str, Any]:
    return {"choices": choices, "type": str.lower, "help": help, **more}


INPUT_OPTIONS = {
    "--graph": _each("IRI=FILE", "load a file of triples into this context"),
    "--input-format": {"metavar": "EXT", "help": "the format of '-', and of an unknown extension"},
    "--semantics": _each(
        "[IRI=]NAME", "simple (default), rdf, rdfs, owl-horst or owl-rl, for all contexts or one"
    ),
    "--datatype": _each("IRI", "recognise only the datatypes named so (default: all supported)"),
    "--catalog": _each("FILE", "follow owl:imports through this XML catalog, to local files"),
}
CHASE_OPTIONS = {
    "--chase": _choice(
        STRATEGIES, f"the strategy (default {Options.strategy})", default=Options.strategy
    ),
    "--safety": _choice(
        SAFETIES, f"the violation that stops it (default {Options.safety})", default=Options.safety
    ),
    "--max-depth": {"type": int, "metavar": "N", "help": "invent no node deeper than N"},
    "--timeout": {"type": float, "metavar": "SECONDS", "help": "stop after this long"},
    "--max-memory": {"metavar": "SIZE", "help": "stop at this much memory, such as 2G"},
}
_GOAL = "a file of quads; its blank nodes stand for any term"

COMMANDS = {
    "chase": Command(
        "write the input and all that follows from it",
        "chase data.trig rules.ru -o closure.trig",
        {
            "--format": _choice(
                ("nq", "trig", "jsonld", "ttl", "nt", "rls"), "default: by -o, or else nq"
            ),
            "--union": _flag("merge all contexts into one graph"),
            "--derived-only": _flag("leave out the input"),
            "--axioms": _flag("also write what holds in any context of the semantics"),
            "--generalized": _flag("write nq or nt lines as derived, even if not standard RDF"),
            "--partial": _flag("carry on past clashes, and write what is known after a stop"),
        },
    ),
    "query": Command(
        "write the certain answers to queries",
        "query data.trig rules.ru --query who.rq",
        {
            "--query": _each("FILE_OR_FOLDER", "SPARQL, DLGP or ChaseBench queries"),
            "--sparql": _each("TEXT", "the text of a SPARQL query"),
            "--format": _choice(
                ("table", "tsv", "csv", "json", "xml", "ttl", "nt"),
                "default: by -o, or table on a terminal, or else tsv; for CONSTRUCT, nt",
            ),
            "--union": _flag("the default graph is the union of all contexts"),
            "--partial": _flag("carry on past clashes, and list them"),
            "--count": _flag("write each query's name and number of rows"),
        },
    ),
    "classify": Command(
        f"tell whether the rules stop, and their classes (within {CLASSIFY_SECONDS} s by default)",
        "classify rules.ru --require mfa",
        {
            "--json": _flag("the same as --format json"),
            "--format": _choice(
                ("text", "json", "dot", "svg"), "dot and svg draw the dependency graph"
            ),
            "--require": _each(
                "CLASS", "exit with 1 unless it is in this class, named as in the JSON"
            ),
        },
    ),
    "entails": Command(
        "print true, false or unknown: do the goal's quads and rules follow?",
        "entails data.trig rules.ru --goal goal.trig",
        {"--goal": _each("FILE", "quads, rules or both", required=True)},
    ),
    "explain": Command(
        "print a shortest proof of the goal, or with no goal of the inconsistency",
        "explain data.trig rules.ru --goal goal.trig",
        {
            "--goal": _each("FILE", _GOAL),
            "--format": _choice(("text", "json", "dot", "svg"), "default text"),
        },
    ),
    "repair": Command(
        "write the fewest input quads whose removal restores consistency",
        "repair data.trig rules.ru --trust http://example.org/hr",
        {"--trust": _each("CONTEXT", "keep all quads of this context: an IRI, or 'default'")},
    ),
    "translate": Command(
        "write the system in another language",
        "translate data.trig rules.ru --to rls",
        {"--to": _choice(("ru", "rls", "dlgp", "lp"), "the language", required=True)},
    ),
    "draw": Command(
        "draw the contexts, the descendance of an invented node, or a safety violation",
        "draw data.trig rules.ru -o contexts.svg",
        {
            "--node": {
                "metavar": "LABEL",
                "help": "this invented node; the start of its label will do",
            },
            "--unravel": _flag("with --node: unravel the graph into a tree"),
            "--violation": _flag("the chain of nodes that stops the chase"),
            "--format": _choice(("dot", "svg"), "default: by -o, or else dot"),
        },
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
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.set_defaults(
        command=name, format=None, partial=False, standard_input=None, files_read={}
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help=_FILES)
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, whole or not at all")
    statistics = {"--stats": _flag("report levels, facts, invented nodes and time")}
    for title, options in (
        (f"{name} options", command.options),
        ("input options", INPUT_OPTIONS),
        ("reasoning options", CHASE_OPTIONS | statistics),
    ):
        group = parser.add_argument_group(title)
        for flag, settings in options.items():
            group.add_argument(flag, **settings)
    arguments = parser.parse_intermixed_args(words)
    if not arguments.files and not arguments.graph:
        parser.error("name at least one file")
    return arguments
