"""Fixtures that several folders share."""

import pytest

from tests.support.small_files import EVERYTHING, RULE, TRIPLE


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
