"""Text with a direction keeps it in each result format, and rdflib's loss of it is warned of."""

import pyoxigraph
import pytest
from rdflib import Literal

from asp_quads.formats.sparql.results import write_answers
from tests.support.asking import PREFIXES, system
from tests.support.evaluating import general, store_of

DATA = ':book :title "a"@ar--rtl, "a"@ar--ltr, "a"@ar'


@pytest.mark.parametrize("format", ["json", "xml", "tsv"])
def test_another_engine_reads_the_direction_back(format):
    answers = store_of(DATA + " .").answer(general("SELECT ?t { ?s ?p ?t }"))
    text = "".join(write_answers(answers, format, {}))
    rows = pyoxigraph.parse_query_results(
        text, getattr(pyoxigraph.QueryResultsFormat, format.upper())
    )
    assert sorted(str(row["t"]) for row in rows) == ['"a"@ar', '"a"@ar--ltr', '"a"@ar--rtl']


@pytest.mark.parametrize(
    "texts",
    [
        lambda chase: [row.t for row in chase.query(PREFIXES + "SELECT ?t { ?s :title ?t }")],
        lambda chase: list(chase.to_dataset().objects()),
        lambda chase: [o for *_, o in chase.as_dataset().triples((None, None, Literal("a", "ar")))],
    ],
    ids=["query", "copy", "view"],
)
def test_a_dropped_direction_is_warned_of(texts):
    chase = system('INSERT DATA { :book :title "a"@ar--rtl }').chase()
    with pytest.warns(UserWarning, match="direction"):
        assert texts(chase) == [Literal("a", "ar")]
