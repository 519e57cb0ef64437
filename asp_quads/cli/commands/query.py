"""`asp-quads query`: writes the answers to one query or several."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

from asp_quads.cli.commands.common import with_checkpoints, with_ending
from asp_quads.cli.extensions import named_format, output_format
from asp_quads.cli.inputs import (
    chase_options,
    chosen_sharing,
    new_loader,
    read_system,
    standard_input,
)
from asp_quads.cli.overwriting import spare_inputs
from asp_quads.cli.report import Report
from asp_quads.cli.terminal import harmless
from asp_quads.errors import InputError, printable
from asp_quads.formats.loader import QUERY_FORMATS, files_in, split_name
from asp_quads.formats.rdf.writer import RDF_FORMATS, TRIPLE_FORMATS
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.results import RESULT_FORMATS, write_answers, write_graph
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.typos import warn_of_typos
from asp_quads.jobs import questions, sharing
from asp_quads.jobs.questions import Monitor
from asp_quads.model.answers import Answers, is_settled
from asp_quads.model.queries import (
    AnyQuery,
    Query,
    gives_triples,
    over_union,
    unique_names,
)

_TABLE_EXTENSION = "txt"


def run_command(arguments: Namespace, monitor: Monitor) -> Report:
    loader = new_loader(arguments)
    declared: dict[str, str] = {}
    for source, format in _query_sources(arguments):
        loader.add_query(source, format)
        if gives_triples(loader.asked[-1]):
            declared |= _prefixes_of(source)
    program = read_system(arguments, loader)
    queries = loader.asked or program.queries
    if not queries:
        raise InputError("there is no query", None, "give one with --query FILE or --sparql TEXT")
    if arguments.union:
        queries = list(map(over_union, queries))
    warn_of_typos(program, queries)
    writer = _Writer(arguments, {**declared, **program.prefixes}, queries)
    spare_inputs(arguments, program, [Path(arguments.output, name) for name in writer.files])

    nothing = [
        Answers("SELECT", q.variables, []) if isinstance(q, Query) and not q.is_ask else None
        for q in queries
    ]
    monitor = with_checkpoints(
        monitor, lambda so_far: writer.report(so_far, is_settled(so_far)), nothing
    )
    options = chase_options(arguments)
    outcome = sharing.query(program, queries, options, chosen_sharing(arguments), monitor)
    outcome = outcome or questions.query(program, queries, options, monitor, arguments.count)
    return with_ending(writer.report(outcome.value, not outcome.stop), outcome)


def _query_sources(arguments: Namespace) -> Iterator[tuple[Source, str]]:
    for name in arguments.query:
        if name == "-":
            yield standard_input(arguments, "sparql"), "sparql"
        else:
            for file in files_in(Path(name), QUERY_FORMATS):
                yield Source.read(file), split_name(file)[1]
    for text in arguments.sparql:
        yield Source.of_text(text, "<sparql>"), "sparql"


def _prefixes_of(query: Source) -> Mapping[str, str]:
    """A CONSTRUCT often writes a vocabulary that the data has no prefix for."""
    reader = SparqlReader(query)
    reader.prologue()
    return reader.prefixes


class _Writer:
    """Settles the format and the place of each result before the work, and then writes them."""

    def __init__(
        self, arguments: Namespace, prefixes: Mapping[str, str], queries: Sequence[AnyQuery]
    ) -> None:
        self._arguments = arguments
        self._prefixes = prefixes
        self._queries = queries
        self._names = unique_names(queries)
        if arguments.format in TRIPLE_FORMATS and not any(map(gives_triples, queries)):
            cause = f"--format {arguments.format} is for the triples of CONSTRUCT and DESCRIBE"
            raise InputError(cause, None, f"for this query, use {', '.join(RESULT_FORMATS)}")
        self._has_folder = _wants_folder(arguments, queries)
        self._formats = list(map(self._format, queries))
        self.files = _file_names(self._names, self._formats) if self._has_folder else []

    def _format(self, query: AnyQuery) -> str:
        arguments, chosen = self._arguments, self._arguments.format
        known: Sequence[str]
        if arguments.count:
            known, default, chosen = ("tsv",), "tsv", None
        elif gives_triples(query):
            known, default = ("ttl", *RDF_FORMATS), "nt"
            chosen = chosen if chosen in TRIPLE_FORMATS else None
        else:
            known = RESULT_FORMATS
            default = "table" if arguments.is_terminal and not arguments.output else "tsv"
            chosen = None if chosen in TRIPLE_FORMATS else chosen
        if self._has_folder:
            return chosen or named_format(arguments.output, known) or default
        return output_format(arguments.output, known, default, chosen)

    def report(self, found: Sequence[Answers | None], is_whole: bool) -> Report:
        report = Report(is_final=is_whole)
        if not is_whole:
            report.notes.append("any answers written are certain, but there may be more")
        texts = {
            number: text
            for number, answers in enumerate(found)
            if (text := self._text(number, answers, is_whole, report.notes)) is not None
        }
        if self._has_folder:
            report.files = {self.files[number]: text for number, text in texts.items()}
        elif len(self._queries) > 1 and not self._arguments.count:
            report.text = chain(*(chain([f"# {self._title(n)}\n"], texts[n]) for n in texts))
        elif texts:
            report.text = chain(*texts.values())
        return report

    def _title(self, number: int) -> str:
        title = re.sub(r"\s*[\t\r\n]\s*", " ", self._names[number])
        return harmless(title) if self._arguments.format == "table" else title

    def _text(
        self, number: int, answers: Answers | None, is_whole: bool, notes: list[str]
    ) -> Iterable[str] | None:
        name, format = printable(self._names[number]), self._formats[number]
        is_ask = self._queries[number].is_ask
        if is_ask and answers and not answers.rows and not is_whole:
            answers = None
        if self._arguments.count:
            return [f"{self._title(number)}\t{len(answers.rows) if answers else 'unknown'}\n"]
        if answers is None:
            if is_ask:
                return ["unknown\n"]
            notes.append(f"{name} is not conjunctive, so it has no answers until the chase ends")
            return None
        if answers.form != "CONSTRUCT":
            return write_answers(answers, format, self._prefixes)
        text = write_graph(answers, format, self._prefixes)
        if answers.omitted:
            notes.append(
                f"left out {answers.omitted} triples of {name} whose subject or predicate RDF does"
                " not allow; a SELECT shows them"
            )
        # A table is meant for a terminal, even when it goes there through a pipe.
        return map(harmless, text) if self._arguments.format == "table" else text


def _wants_folder(arguments: Namespace, queries: Sequence[AnyQuery]) -> bool:
    output = arguments.output
    if not output or arguments.count:
        return False
    return (
        len(queries) > 1
        or output[-1] in "/\\"
        or any(map(os.path.isdir, [output, *arguments.query]))
    )


def _file_names(names: Sequence[str], formats: Sequence[str]) -> list[str]:
    """A label can be any text, so it is cut down to a file name that no other has."""
    files: dict[str, str] = {}
    for name, format in zip(names, formats, strict=True):
        stem = re.sub(r"[^\w .-]|^\.", "_", name)[:200]
        extension = _TABLE_EXTENSION if format == "table" else format
        while (file := f"{stem}.{extension}").lower() in files:
            stem += "_"
        files[file.lower()] = file
    return list(files.values())
