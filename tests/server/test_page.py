"""The page, in a browser. ASP_QUADS_SCREENSHOTS names a folder in which to keep pictures of it."""

import os
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys

from tests.support.browser import chromium, needs_chromium, resize
from tests.support.places import ROOT
from tests.support.processes import wait_until
from tests.support.serving import ONBOARDING, SLOW_QUERY, E, serving, written

pytestmark = needs_chromium

MARKUP = "<img src=x onerror=document.title=1></td><script>document.title=1</script>&amp;"


@pytest.fixture(scope="module")
def driver():
    with chromium() as running:
        yield running


class Page:
    def __init__(self, driver, server, width=1200, height=1150):
        self.driver = driver
        driver.get_log("browser")
        resize(driver, width, height)
        driver.get(server.url)
        self.wait_for("#status", "answer")

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.driver.execute_script(script, selector)

    def wait_for(self, selector, words):
        wait_until(lambda: any(words in text for text in self.texts(selector)))

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def type(self, query):
        self.find("#query").clear()
        self.find("#query").send_keys(query, Keys.CONTROL, Keys.ENTER)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def keep(self, name):
        if folder := os.environ.get("ASP_QUADS_SCREENSHOTS"):
            self.driver.save_screenshot(Path(folder, name))


def test_a_query_its_proof_the_map_and_the_verdict(driver, monkeypatch):
    monkeypatch.chdir(ONBOARDING[0].parent)
    with serving("data.trig", "rules.ru") as server:
        page = Page(driver, server)
        assert page.find("#query").get_property("value").startswith(f"PREFIX : <{E}>\n")
        page.type(Path("access.rq").read_text())
        page.wait_for("td", '"Ann"')
        assert page.texts("th")[1:] == ["?name", "?service"]
        page.find("tbody td:last-child").click()
        page.wait_for("#proof li li li", ":hr { :ann a :Employee }given in data.trig")
        page.wait_for("#verdict", "ends on all data")
        assert {"staff-have-accounts", ":audit", "inconsistent"} <= set(page.texts("#map tspan"))
        page.keep("page.png")
        loaded = driver.execute_script(
            "return performance.getEntriesByType('resource').map((e) => e.name)"
        )
        assert loaded and all(name.startswith(server.url) for name in loaded)
        assert driver.get_log("browser") == []


def test_the_keyboard_is_enough(driver):
    with serving(*ONBOARDING) as server:
        page = Page(driver, server)
        page.press(Keys.TAB * 4, Keys.DOWN, Keys.DOWN, Keys.UP, Keys.ENTER)
        page.wait_for("#proof summary", ":bo :canReach :cluster")
        assert page.find("#proof li li").is_displayed()
        page.press(Keys.TAB, Keys.ENTER)
        assert not page.find("#proof li li").is_displayed()
        page.type(SLOW_QUERY)
        page.press(Keys.TAB, Keys.TAB, Keys.SPACE)
        page.wait_for("#status", "Cancelled")


def test_markup_stays_text_at_the_width_of_a_phone(driver, tmp_path):
    long = "x" * 200
    text = (
        f"INSERT DATA {{ GRAPH <urn:a&lt;b{long}> {{ :a :says '{MARKUP}{long}' }} }} ;\n# name: {MARKUP}\n"
        f"INSERT {{ GRAPH :b {{ ?s :said ?o ; :to [] }} }} WHERE {{ GRAPH <urn:a&lt;b{long}> {{ ?s :says ?o }} }}"
    )
    with serving(written(tmp_path, text)) as server:
        page = Page(driver, server, 360, 740)
        page.find("tbody tr").click()
        for part in ("td", "#proof code", "#proof .reason", "#map title", "#verdict p"):
            page.wait_for(part, MARKUP)
        assert MARKUP in page.find("tbody").text.replace("\n", "")
        assert driver.execute_script("return document.documentElement.scrollWidth") == 360
        page.keep("phone.png")
        page.type(f"ASK {{ '{MARKUP}' }}")
        page.wait_for("#messages .error", "<script>")
        assert (page.texts("main img, main script"), driver.title) == ([], "asp_quads")


def test_doubt_and_the_witness_of_endless_rules_are_shown(driver):
    with serving(ROOT / "examples" / "paper" / "endless.ru") as server:
        page = Page(driver, server)
        page.wait_for("#verdict li", "rule successor")
        assert page.texts(".verdict") == ["can run forever"]
        page.type("SELECT * { GRAPH ?g { ?s ?p ?o } } LIMIT 9")
        page.wait_for("#messages .doubt", "may be incomplete")
        assert page.texts("#status") == ["1 answer so far"]
