"""The examples in the docs work. In a console block, `...` stands for any text."""

import doctest
import re
import shlex

import pytest

from asp_quads import QuadSystem
from tests.support.command import cli
from tests.support.places import ROOT

PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(language):
    return [
        pytest.param(page, block, id=f"{page.relative_to(ROOT)}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.mark.parametrize(("page", "block"), blocks("console"))
def test_commands(page, block):
    folder = page.parent if page.parent.name == "examples" else ROOT
    for line, wanted in re.findall(r"^\$ (.*)\n((?:[^$\n].*\n|\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(line)
        if program == "cd":
            folder = folder / words[0]
        else:
            done = cli(*words, cwd=folder)
            found = done.stdout + done.stderr
            assert doctest.OutputChecker().check_output(wanted, found, doctest.ELLIPSIS), found


@pytest.mark.parametrize(("page", "block"), blocks("pycon"))
def test_python(page, block, monkeypatch):
    monkeypatch.chdir(ROOT)
    test = doctest.DocTestParser().get_doctest(block, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.filterwarnings("ignore:.*no data and no rule fills")
@pytest.mark.parametrize(("page", "block"), blocks("(?:sparql|prolog)"))
def test_rules(page, block):
    assert (
        QuadSystem.parse(block, "ru" if block.startswith("PREFIX") else "rls").chase().is_complete
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
