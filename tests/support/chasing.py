"""Runs the product's chase in this process, and the reference chase beside it."""

from asp_quads import Inconsistent, SafetyViolation
from asp_quads.formats.loader import Loader, read_semantics
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.rq import read_query
from asp_quads.model.options import Options
from asp_quads.reasoning.monitor import Monitor
from asp_quads.reasoning.querying import answer_queries
from asp_quads.reasoning.run import Run
from tests.support.generate import query_text
from tests.support.reference import Chase, TooLarge
from tests.support.seeds import Rejected


def program(text, format="ru", semantics=None):
    loader = Loader()
    loader.add(Source(text, f"test.{format}"), format)
    return loader.finish(read_semantics(semantics, {}))


def parsed_query(selected, patterns):
    return read_query(Source(query_text(selected, patterns), "query"), "query")


def outcome(run):
    return "done" if not run.stop else "unsafe" if isinstance(run.stop, SafetyViolation) else "deep"


def run_here(text, semantics=None, **options):
    """The outcome and the run of a whole chase, in this process."""
    run = Run(program(text, semantics=semantics), Options(**options))
    try:
        return outcome(run.start()), run
    except Inconsistent:
        return "inconsistent", run


def query_here(text, queries, semantics=None, **options):
    """The outcome and the answers of a run that may take shortcuts."""
    parsed = [parsed_query(*query) for query in queries]
    try:
        found, run = answer_queries(
            program(text, semantics=semantics), parsed, Options(**options), Monitor()
        )
    except Inconsistent:
        return "inconsistent", None
    return outcome(run), [set(answers.rows) for answers in found]


def facts_of(run):
    derived = (row for rows in run.derived().values() for row in rows)
    return {*derived, *(atom.terms for atom in run.program.atoms())}


def expected(generated, *arguments, **options):
    """The outcome and the result of the reference chase. Rejects a system that grows too large."""
    chase = Chase(generated.rules, set(generated.facts))
    try:
        return chase.run(*arguments, **options), chase
    except TooLarge:
        raise Rejected from None
