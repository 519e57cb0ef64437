"""Settings for the whole run, and fixtures that several folders share."""

import gc
import os
import sys

import pytest

from tests.support.small_files import EVERYTHING, RULE, TRIPLE

# Without bytecode files, each of the hundreds of processes would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


def pytest_collection_finish():
    """The collector need not look through the modules and the tests again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_files(tmp_path, in_folder):
    """The current folder, with data.nt, rules.ru and all.rq in it."""
    (tmp_path / "data.nt").write_text(TRIPLE)
    (tmp_path / "rules.ru").write_text(RULE)
    (tmp_path / "all.rq").write_text(EVERYTHING)
    return tmp_path
