"""Columns behave as the lists of rows that they stand for."""

import pickle
import random

import numpy as np
import pytest

from asp_quads.model import dictionary
from asp_quads.model.columns import Columns
from asp_quads.model.dictionary import Dictionary
from asp_quads.model.program import difference, rows_with, sorted_union, terms_at, with_names
from tests.support.seeds import seeded

TERMS = ["<a>", "<a/b>", "<é>", "<😀>", "_:b", "_:b1", '"a"', '"a"@en', '"a"@en-gb', '"a b"', '""']


@pytest.fixture(params=["as usual", "colliding"])
def hashes(request, monkeypatch):
    if request.param == "colliding":
        lengths = lambda terms: np.array([len(term) for term in terms], np.int64)  # noqa: E731
        monkeypatch.setattr(dictionary, "_hashes", lengths)


@seeded(200)
def test_columns_agree_with_lists(hashes, seed):
    pick = random.Random(seed)
    arity = pick.choice([1, 2, 4, 30])
    rows, more = (
        [tuple(pick.choices(TERMS, k=arity)) for _ in range(pick.randint(0, 60))] for _ in range(2)
    )
    columns, others = (Columns.of(Dictionary(), arity, [part]) for part in (rows, more))
    columns = pickle.loads(pickle.dumps(columns))
    assert (columns, columns[1:3]) == (rows, rows[1:3])
    terms = columns.dictionary.terms
    assert list(map(columns.dictionary.find, [*terms, "<z>"])) == [*range(len(terms)), -1]
    assert columns.distinct() == list(dict.fromkeys(rows))
    assert terms_at(columns, 0) == terms_at(rows, 0)
    assert list(rows_with(columns, 0, TERMS[:3])) == list(rows_with(rows, 0, TERMS[:3]))
    assert with_names(columns, {"_:b": "_:c"}) == with_names(rows, {"_:b": "_:c"})
    assert sorted_union([columns, others, more]) == sorted({*rows, *more}, key=" ".join)
    some = rows[:2] + more[:2]
    assert difference(some, [columns]) == set(some) - set(rows)
    assert len(set(columns.dictionary.terms)) == len(columns.dictionary.terms)
