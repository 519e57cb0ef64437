"""JSON-LD documents, and for each feature the quads that it must give."""

import json

from tests.support.reading import E


def document(terms, **body):
    keys = {key.replace("_", "@", 1): value for key, value in body.items()}
    return json.dumps(
        {"@context": {"@vocab": E, "@base": E, **terms}, "@id": "s", **keys}, indent=1
    )


def container(*kinds, **more):
    return {"p": {"@container": list(kinds), **more}}


OTHER = {"@context": {"@vocab": "urn:o:"}}
FEATURES = [
    (
        document({}, p=[1, 1.5, 2.0, 1e21, True, None, ["x"]]),
        ':s :p 1, 1.5E0, 2, 1.0E21, true, "x" .',
    ),
    (
        document({"id": "@id", "a": "@type"}, p={"id": "o", "a": ["T", "U"]}),
        ":s :p :o . :o a :T, :U .",
    ),
    (
        document({"x": "urn:x:", "p": {"@id": "x:p", "@type": "@id"}}, p="x:o"),
        ":s <urn:x:p> <urn:x:o> .",
    ),
    (document({"x": {"@id": "urn:x:"}, "p": {"@type": "x:d"}}, p=5), ':s :p "5"^^<urn:x:d> .'),
    (document({"p": {"@type": "@vocab"}, "o": "urn:o"}, p="o"), ":s :p <urn:o> ."),
    (
        document({"@language": "en", "q": {"@language": None}}, p="a", q="b", r={"@value": "c"}),
        ':s :p "a"@en ; :q "b" ; :r "c" .',
    ),
    (
        document({}, p={"@value": "a", "@language": "ar", "@direction": "rtl"}),
        ':s :p "a"@ar--rtl .',
    ),
    (
        document(container("@language"), p={"en": ["a", "b"], "@none": "c"}),
        ':s :p "a"@en, "b"@en, "c" .',
    ),
    (
        document(container("@list"), p=[1, [2], []], q={"@list": []}, r={"@set": [3]}),
        ":s :p (1 (2) ()) ; :q () ; :r 3 .",
    ),
    (document(container("@id"), p={"a": {"q": 1}, "@none": {}}), ":s :p :a, [] . :a :q 1 ."),
    (
        document(container("@type"), p={"T": "a", "U": {"q": 1}}),
        ":s :p :a, [ a :U ; :q 1 ] . :a a :T .",
    ),
    (
        document(container("@index", **{"@index": "k"}), p={"x": {"@id": "a"}}),
        ':s :p :a . :a :k "x" .',
    ),
    (document(container("@graph"), p={"@id": "a", "q": 1}), ":s :p _:g . _:g { :a :q 1 }"),
    (
        document(container("@graph", "@id"), p={"g": {"@id": "a", "q": 1}}),
        ":s :p :g . :g { :a :q 1 }",
    ),
    (document({}, _graph=[{"@id": "a", "q": {"@list": [1]}}], p=2), ":s :p 2 . :s { :a :q (1) }"),
    (
        document({"of": {"@reverse": "p"}}, of={"@id": "a"}, _reverse={"q": {"@id": "b"}}),
        ":a :p :s . :b :q :s .",
    ),
    (document({"n": "@nest"}, n={"p": 1}, _included=[{"@id": "a", "q": 2}]), ":s :p 1 . :a :q 2 ."),
    (
        document({"p": OTHER}, p={"q": {"r": 1}}, t=2),
        ":s :p [ <urn:o:q> [ <urn:o:r> 1 ] ] ; :t 2 .",
    ),
    (document({"T": OTHER}, _type="T", p={"q": 1}), ":s a :T ; <urn:o:p> [ :q 1 ] ."),
    (
        document({"p": {"@type": "@json"}}, p={"b": [1.0, 1e-7, None], "a": "é"}),
        r':s :p "{\"a\":\"é\",\"b\":[1,1e-7,null]}"^^rdf:JSON .',
    ),
    ('{"@id": "_:a", "http://e/p": {"@id": "_:a"}, "http://e/p": 2}', "_:a :p _:a, 2 ."),
]
