"""Ways to run the product that several tests share."""

import os
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest
from generate import query_text
from hypothesis import reject
from reference import Chase, TooLarge

from asp_quads import Inconsistent, QuadSystem, SafetyViolation
from asp_quads.asp import database, layout
from asp_quads.chase import closure, engine, lowering
from asp_quads.chase.options import Options
from asp_quads.chase.querying import Monitor, answer_queries
from asp_quads.chase.run import Run
from asp_quads.formats.loader import Loader, read_semantics
from asp_quads.formats.rq import read_query
from asp_quads.formats.source import Source
from asp_quads.semantics import sharing, specialise

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "asp_quads"]
PREFIXES = """PREFIX : <http://example.org/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
SUITES = Path(os.environ.get("ASP_QUADS_SUITES", "no suites")).resolve()
needs_suites = pytest.mark.skipif(
    "ASP_QUADS_SUITES" not in os.environ, reason="ASP_QUADS_SUITES does not name the outside suites"
)
TUNINGS = {
    "as shipped": {},
    "always in full": {
        (closure, "LEAST_ROUNDS"): 0,
        (closure, "perf_counter"): (tick**2 for tick in count()).__next__,
    },
    "always by rounds": {(closure, "LEAST_ROUNDS"): 10**9},
    "carriers by table": {(engine, "FACTS_PER_CARRIER"): 0, (layout, "PATTERNS_PER_VIEW"): 0},
    "views, wide tuples and chains": {
        (layout, "PATTERNS_PER_VIEW"): 0,
        (layout, "_CONTEXT_VIEWS"): 1,
        (database, "WIDE_FROM"): 2,
        (lowering, "LONGEST_BODY"): 1,
        (lowering, "_ATOMS_PER_LINK"): 1,
    },
    "specialised": {(specialise, "LEAST_QUADS"): 0, (specialise, "QUADS_PER_RULE"): 0.001},
    "shared axioms": {(sharing, "LEAST_CONTEXTS"): 0},
}
"""Thresholds lowered so that small systems take the shortcuts of large ones."""


def cli(*arguments, cwd=None, input="", **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def system(text, **options):
    """A system from .ru text, with the usual prefixes."""
    return QuadSystem.parse(PREFIXES + text, **options)


def select(source, query, **options):
    """The sorted rows of a query, with the example namespace left off."""
    rows = source.query(PREFIXES + query, **options)
    return sorted(
        " ".join(str(term).removeprefix("http://example.org/") for term in row) for row in rows
    )


def ask(source, patterns, **options):
    return source.query(f"{PREFIXES} ASK {{ {patterns} }}", **options).askAnswer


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
        reject()
