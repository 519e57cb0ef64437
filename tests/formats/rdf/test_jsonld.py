"""JSON-LD: its features, contexts in local files, and a warning for all that is dropped."""

import pyoxigraph
import pytest

from asp_quads import InputError, QuadSystem
from tests.support.jsonld_samples import FEATURES
from tests.support.reading import E, canonical, read, read_text, trig, write

pytestmark = pytest.mark.usefixtures("in_folder")


@pytest.mark.parametrize(("text", "quads"), FEATURES, ids=[quads for _, quads in FEATURES])
def test_features_read_as_in_pyoxigraph(text, quads):
    found = read_text(text, "jsonld")
    assert (found.quads, found.warnings) == (trig(quads), [])
    assert canonical(text, pyoxigraph.RdfFormat.JSON_LD) == found.quads


def test_nesting_works_up_to_its_limit():
    def nested(opening, closing, depth):
        return '{"urn:p":' + opening * depth + "1" + closing * depth + "}"

    assert len(read_text(nested('{"urn:p":', "}", 399), "jsonld").facts) == 400
    assert len(read_text(nested("[", "]", 399), "jsonld").facts) == 1
    assert len(read_text(nested('{"@list":[', "]}", 199), "jsonld").facts) == 399
    with pytest.raises(InputError, match="limit of 400 levels"):
        read_text(nested("[", "]", 100_000), "jsonld")


def test_contexts_in_local_files():
    write(
        {
            "data/a.jsonld": '{"@context": ["../my%20contexts/outer.json", {"@import": "more.jsonld", "r": "e:r"}], "@id": "e:s", "p": {"q": {"p": {"q": 1}}}, "r": 2, "t": {"@context": "more.jsonld", "r": 3}}',
            "data/more.jsonld": '{"@context": {"r": "e:lost", "t": "e:t"}}',
            "my contexts/outer.json": '{"@context": ["base.json", {"p": {"@id": "e:p", "@context": "scoped.json"}}]}',
            "my contexts/base.json": f'{{"@context": {{"e": "{E}"}}}}'.encode("utf-16"),
            "my contexts/scoped.json": '{"@context": {"q": {"@id": "e:q", "@context": "scoped.json"}}}',
        }
    )
    found = read("data")
    assert found.quads == trig(":s :p [ :q [ :p [ :q 1 ] ] ] ; :r 2 ; :t [ :lost 3 ] .")
    assert (found.warnings, len(found.files), found.program.prefixes) == ([], 5, {"e": E})


def test_a_context_file_cannot_set_the_base():
    write(
        {
            "a.jsonld": '{"@context": "c.json", "@id": "s", "urn:p": 1}',
            "c.json": '{"@context": {"@base": "urn:x/"}}',
        }
    )
    found = read("a.jsonld")
    assert found.facts[0].startswith("<file:")
    assert found.warnings[0].startswith("c.json:1:15: warning: 1 context file sets @base")


def test_a_catalog_maps_a_remote_context_to_a_file():
    write(
        {
            "a.jsonld": '{"@context": "https://example.org/c", "@id": "urn:s", "p": 1}',
            "c.json": f'{{"@context": {{"@vocab": "{E}"}}}}',
            "c.xml": '<catalog><uri name="https://example.org/c" uri="c.json"/></catalog>',
        }
    )
    assert read("a.jsonld", catalogs=["c.xml"]).quads == trig("<urn:s> :p 1 .")
    with pytest.raises(
        InputError, match=r"a.jsonld:1:2: the remote .*example.org/c(.|\n)*--catalog"
    ):
        read("a.jsonld")


@pytest.mark.parametrize(
    ("context", "message"),
    [
        ('{"@context": "a.jsonld"}', "includes itself"),
        ('{"@context": "gone.json"}', "c.json:1:2: .*no file gone.json"),
        ('{"@context": "//example.org/c"}', "c.json:1:2: the remote"),
        ('{"p": "urn:p"}', "c.json is not an object with a @context"),
        ('{"@context": {\n"p": 1}}', "c.json:2:1: in the context, p must be"),
        ('{"@context": {"p": "q", "q": "p"}}', "by way of itself"),
        ('{"@context": [{"@protected": true, "p": "urn:p"}, {"p": "urn:q"}]}', "protected"),
        ('{"@context":\n{,}}', "c.json:2:2: this is not valid JSON"),
    ],
)
def test_a_bad_context_is_an_error(context, message):
    write({"a.jsonld": '{"@context": "c.json", "p": 1}', "c.json": context})
    with pytest.raises(InputError, match=message):
        read("a.jsonld")


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ('"nick": {"urn:q": 1}, "age": 3', "2:1: warning: 2 JSON-LD keys .* dropped .*: nick, age"),
        ('"off": 1', "2:1: .* dropped .*: off"),
        ('"@Id": 1', "2:1: .* dropped .*: @Id"),
        ('"_:p": 1', "2:1: .* dropped .*: _:p"),
        ('"urn:q": {"@id": "staff17"}', "2:11: .* dropped: staff17"),
        ('"@type": "Person"', "2:1: .* dropped: Person"),
        ('"@graph": ["loose"]', '2:1: .* dropped: "loose"'),
        ('"@index": "seventh"', "2:1: .* dropped: seventh"),
        ('"\\u001b[2J": 1', r"2:1: .* dropped .*: \\x1b\[2J"),
    ],
)
def test_what_is_dropped_gets_a_warning(extra, message):
    text = f'{{"@context": {{"@base": null, "off": null}}, "@id": "{E}s", "{E}p": "x", "no": null,\n{extra}}}'
    with pytest.warns(UserWarning, match=f"^<text>:{message}") as caught:
        QuadSystem.parse(text, "jsonld")
    assert (len(caught), read_text(text, "jsonld").facts) == (1, [':s :p "x"'])


@pytest.mark.parametrize(
    "text",
    ['{"name": "Ann"}', '[{"id": 1, "a": {"b": 2}}]', "[1, 2]", '"x"', '{"@context": {}, "a": 1}'],
)
def test_plain_json_is_an_error(text):
    with pytest.raises(InputError, match=r"f\.jsonld:1:.*plain JSON"):
        read_text(text, "jsonld")


@pytest.mark.parametrize("text", ["{}", "[]", '{"@graph": []}', '{"@context": {"p": "urn:p"}}'])
def test_an_empty_document_is_fine(text):
    found = read_text(text, "jsonld")
    assert (found.facts, found.warnings) == ([], [])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("NaN", "not valid JSON"),
        ('"\\ud800"', "half of a character"),
        ('{"@value": [1]}', "@value must be"),
        ('{"@value": 1, "urn:q": 2}', "cannot stand beside @value"),
        ('{"@id": "urn:a", "@id": "urn:b"}', "given twice"),
        ('{"@reverse": {"urn:q": 1}}', "cannot have a literal"),
    ],
)
def test_a_bad_value_is_an_error(value, message):
    with pytest.raises(InputError, match=f"f.jsonld:2:.*{message}"):
        read_text(f'{{"urn:p":\n{value}}}', "jsonld")
