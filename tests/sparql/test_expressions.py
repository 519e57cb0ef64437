"""The values of expressions, which must be the same in a rule and in a query."""

import math
import random
import struct
from decimal import Context, Decimal

import pytest

from asp_quads import InputError
from asp_quads.formats.sparql.expressions import ARITIES, CASTS
from asp_quads.model.datatypes import nearest_single
from asp_quads.sparql.expressions import evaluate
from tests.support.asking import PREFIXES
from tests.support.chasing import program
from tests.support.evaluating import general, rows, short, store_of

# An expression, then its value; `-` is an error.
NUMBERS = r"""
10 - 2 - 3 → 5
100 / 10 / 5 → "2"^^decimal
2 * 3 -1 * 4+1 → 3
- - 1 → 1
-01 → -01
-(01) → -1
9223372036854775807 + 1 → 9223372036854775808
"18446744073709551615"^^xsd:unsignedLong * 10 → 184467440737095516150
100000000000000000001 > 100000000000000000000.5 → true
"1"^^xsd:byte + "1"^^xsd:short → 2
"300"^^xsd:byte + 1 → -
isNumeric("300"^^xsd:byte) → false
"-1"^^xsd:nonNegativeInteger < 0 → -
"1_0"^^xsd:integer + 0 → -
"1e1"^^xsd:decimal + 0 → -
0.1 + 0.2 = 0.3 → true
0.1e0 + 0.2e0 = 0.3e0 → false
1.50 + 1 → "2.5"^^decimal
1 / 3 → "0.333333333333333333"^^decimal
10 / 3 * 0.5 → "1.6666666666666666665"^^decimal
1 / 3000000000000000000000 > 0 → true
1000000000000000000000000000000.1 + 0.01 → "1000000000000000000000000000000.11"^^decimal
ABS(-1000000000000000000000000000000.1) → "1000000000000000000000000000000.1"^^decimal
0 / 2.5 → "0"^^decimal
0.0 * -1 → "0"^^decimal
1 / 0 → -
1.0 / 0.0 → -
-1e0 / 0 → "-INF"^^double
0e0 / 0 → "NaN"^^double
1e308 * 10 → "INF"^^double
"0.1"^^xsd:float + "0.2"^^xsd:float → "0.3"^^float
"0.1"^^xsd:float = 0.1 → true
"0.1"^^xsd:float = 0.1e0 → false
"3e38"^^xsd:float * 2 → "INF"^^float
"1.00000005960464477539062500001"^^xsd:float + 0 → "1.0000001"^^float
xsd:float(1.00000005960464477539062500001) → "1.0000001"^^float
"NaN"^^xsd:double = "NaN"^^xsd:double → false
"NaN"^^xsd:double != 1 → true
!("NaN"^^xsd:double < 1) → true
ROUND(2.5) → "3"^^decimal
ROUND(-2.5) → "-2"^^decimal
ROUND(0.49999999999999994e0) → "0"^^double
CEIL(-0.5e0) → "-0"^^double
FLOOR(-1.5) → "-2"^^decimal
FLOOR("INF"^^xsd:float) → "INF"^^float
"""
LOGIC = r"""
false < true → true
"1"^^xsd:boolean >= true → true
1/0 || true → true
1/0 || false → -
1/0 && false → false
!(1/0) → -
!!!0.0 → true
!"" → true
!"a"@en → false
!"x"^^xsd:integer → true
!"NaN"^^xsd:double → true
!:a → -
IF(1/0, 1, 2) → -
IF(true, 01, 1/0) → 01
COALESCE(?unbound, 1/0, 02) → 02
IF(COALESCE(:a, true), 1, 2) → -
2 IN (1/0, 2.0) → true
2 IN (1/0, 3) → -
2.0 IN (1, 2) → true
"x"^^:t IN ("x", "y") → -
:a NOT IN (:b, :c) → true
1/0 IN () → false
sameTerm(1, 01) → false
sameTerm(1 + 0, 1) → true
1 = "1" → false
"x"^^:t = "x"^^:t → true
"x"^^:t != "y"^^:t → -
:a <= :a → -
"Z" < "a" → true
"""
CONVERSIONS = r"""
STR(01) → "01"
DATATYPE("1"^^xsd:int) → int
DATATYPE("a"@en) → langString
STRDT("007", xsd:int) → "007"^^int
STR(STRDT("1.50", xsd:decimal)) → "1.50"
STRDT("007", xsd:int) + 1 → 8
STRDT("a"@en, xsd:int) → -
STRDT("a", rdf:langString) → -
STRLANG("a", "EN") = "a"@en → true
STRLANG("a", "e n") → -
STRLANG("a", "") → -
IRI("http://example.org/a") → :a
IRI("http://example.org/a> <b") → -
xsd:integer(" 12 ") → 12
xsd:integer("1.5") → -
xsd:integer(-1.9) → -1
xsd:integer(1e20) → 100000000000000000000
xsd:integer("INF"^^xsd:double) → -
xsd:int("007") → "7"^^int
xsd:byte(300) → -
xsd:decimal("1e1") → -
xsd:decimal(1e-30) → "0.000000000000000000000000000001"^^decimal
xsd:double(true) → "1"^^double
xsd:boolean("yes") → -
xsd:boolean(0.0) → false
xsd:string(01) → "1"
xsd:string(1e7) → "1.0E7"
xsd:string(-1.25e-7) → "-1.25E-7"
xsd:string(1e5) → "100000"
xsd:date("2020-01-01T10:00:00Z"^^xsd:dateTime) → "2020-01-01Z"^^date
xsd:gYear("2020-02"^^xsd:gYearMonth) → "2020"^^gYear
xsd:time("2020-01-01"^^xsd:date) → -
xsd:dateTime("2020-12-31T24:00:00") → "2021-01-01T00:00:00"^^dateTime
xsd:date("2021-02-29") → -
"""
TIMES = r"""
"2020-01-01T01:00:00+01:00"^^xsd:dateTime = "2020-01-01T00:00:00Z"^^xsd:dateTime → true
"2020-01-01T00:00:00"^^xsd:dateTime < "2020-01-01T01:00:00Z"^^xsd:dateTime → true
"2020-01-01"^^xsd:date < "2020-01-01Z"^^xsd:date → -
"2020-01-01"^^xsd:date < "2020-01-03Z"^^xsd:date → true
"-0044-03-15"^^xsd:date < "12000-01-01"^^xsd:date → true
"2020-03-01"^^xsd:date - "2020-02-01"^^xsd:date → "P29D"^^dayTimeDuration
"2020-01-31"^^xsd:date + "P1M"^^xsd:yearMonthDuration → "2020-02-29"^^date
"0000-01-01T00:00:00"^^xsd:dateTime - "PT0.5S"^^xsd:duration → "-0001-12-31T23:59:59.5"^^dateTime
"23:00:00"^^xsd:time + "PT2H"^^xsd:dayTimeDuration → "01:00:00"^^time
"P1Y"^^xsd:duration = "P12M"^^xsd:yearMonthDuration → true
"P1M"^^xsd:duration < "P30D"^^xsd:duration → -
"P1M"^^xsd:duration < "P32D"^^xsd:duration → true
"PT90M"^^xsd:dayTimeDuration + "PT23H"^^xsd:dayTimeDuration → "P1DT30M"^^dayTimeDuration
ADJUST("2020-01-01T00:00:00Z"^^xsd:dateTime, "-PT5H"^^xsd:dayTimeDuration) → "2019-12-31T19:00:00-05:00"^^dateTime
HOURS("2020-01-01T23:10:01.50-08:00"^^xsd:dateTime) → 23
SECONDS("2020-01-01T23:10:01.50-08:00"^^xsd:dateTime) → "1.5"^^decimal
TIMEZONE("2020-01-01T00:00:00-05:30"^^xsd:dateTime) → "-PT5H30M"^^dayTimeDuration
TIMEZONE("2020-01-01T00:00:00"^^xsd:dateTime) → -
HOURS("2020-01-01"^^xsd:date) → -
"""
STRINGS = r"""
SUBSTR("12345", 0, 3) → "12"
SUBSTR("12345", -3, 5) → "1"
SUBSTR("12345", 5, -3) → ""
SUBSTR("12345"@en, 1.5, 2.6) → "234"@en
STRLEN("a\U0001F600\n") → 3
CONCAT("a"@en, "b"@en) → "ab"@en
CONCAT("a"@en, "b") → "ab"
CONCAT("a", 1) → -
STRBEFORE("abc"@en, "z") → ""
STRAFTER("abc"@en, "") → "abc"@en
CONTAINS("abc", "b"@en) → -
ENCODE_FOR_URI("a b/é~") → "a%20b%2F%C3%A9~"
LANGMATCHES("eng", "en") → false
LANGMATCHES("", "*") → false
REGEX("pen", "^[a-z-[aeiou]]") → true
REGEX("egg", "^[a-z-[aeiou]]") → false
REGEX("e", "[a-z-[a-m-[e]]]") → true
REGEX("egg", "(.)\\1") → true
REGEX("aa0", "^(a)\\10$") → true
REGEX("b", "^(a)?\\1b") → true
REGEX("a\n", "a$") → false
REGEX("a\nb", "a$", "m") → true
REGEX("a\rb", "a.b") → false
REGEX("a\rb", "a.b", "s") → true
REGEX("a b", "a [ ] b", "x") → true
REGEX("a#b", "^a # c", "x") → false
REGEX("a.B", "A.b", "qi") → true
REGEX("É", "\\p{Lu}") → true
REGEX("é", "\\p{Lu}", "i") → false
REGEX("é", "\\P{IsBasicLatin}") → true
REGEX("+", "^\\w$") → true
REGEX("_", "\\w") → false
REGEX("\u00a0", "\\s") → false
REGEX("x-1.", "^\\i\\c*$") → true
REGEX("&", "[a&&b]") → true
REGEX("-", "[^\\S-]") → false
REGEX("a", "(") → -
REGEX("a", "a", "z") → -
REGEX(:a, "a") → -
REGEX("A b", "(?i)a\\b") → true
REGEX("a", "[[:alpha:]]") → true
REGEX("λ", "\\p{Greek}") → true
REPLACE("ab-12", "([a-z]+)-([0-9]+)", "$2_$1") → "12_ab"
REPLACE("ab", "(a)", "$10$2[$0]") → "a0[a]b"
REPLACE("a-b"@en, "-", "\\$\\\\") → "a$\\b"@en
REPLACE("ab", "a", "$") → -
REPLACE("ab", "a", "\\n") → -
REPLACE("ab", "x*", "-") → -
REPLACE("a.b", ".", "$1", "q") → "a$1b"
REPLACE("ab", "(a)", "${1}x") → "axb"
<http://www.opengis.net/def/function/geosparql/sfEquals>("POINT(1 1)"^^<http://www.opengis.net/ont/geosparql#wktLiteral>, "POINT(1.0 1.0)"^^<http://www.opengis.net/ont/geosparql#wktLiteral>) → true
"""
TABLE = "".join([NUMBERS, LOGIC, CONVERSIONS, TIMES, STRINGS])


def bind_of(expression):
    text = f"{PREFIXES} INSERT {{ :a :b ?r }} WHERE {{ BIND({expression} AS ?r) }}"
    return program(text).rules[0].conditions[0].expression


def in_a_rule(expression):
    return short(evaluate(bind_of(expression), (), [()], False)[0])


@pytest.mark.filterwarnings("ignore:.*the pattern")
@pytest.mark.parametrize("line", [line for line in TABLE.splitlines() if line])
def test_value(line):
    expression, wanted = line.split(" → ")
    if wanted.lstrip("-").isdigit():
        wanted = f'"{wanted}"^^integer'
    elif wanted in ("true", "false"):
        wanted = f'"{wanted}"^^boolean'
    ((in_a_query,),) = store_of("").answer(general(f"SELECT ({expression} AS ?r) {{}}")).rows
    assert (short(in_a_query), in_a_rule(expression)) == (wanted, wanted)


@pytest.mark.filterwarnings("ignore:.*the pattern")
def test_no_argument_makes_a_function_raise():
    odd = r"""_:b :a "" "a"@en "(" "\\" 0 -1.5 1e400 "NaN"^^xsd:float true "x"^^:t "P1M"^^xsd:duration
        "2020-01-01"^^xsd:date "24:00:00Z"^^xsd:time "-PT0.5S"^^xsd:dayTimeDuration"""
    huge = "9" * 5000
    store = store_of(f':s :p {", ".join(odd.split())}, {huge}, "P{huge}Y"^^xsd:duration .')
    calls = [f"?a {sign} ?b" for sign in ("+", "-", "*", "/", "<", "=")]
    for name, (least, most) in (ARITIES | dict.fromkeys(CASTS, (1, 1))).items():
        calls += [
            f"{name}({', '.join(['?a', '?b', '?b', '?a'][:n])})" for n in {least, most or least}
        ]
    columns = " ".join(f"({call} AS ?r{number})" for number, call in enumerate(calls))
    query = f"SELECT {columns} {{ :s :p ?a, ?b }} ORDER BY ?a ?b"
    assert len(store.answer(general(query)).rows) == 18 * 18


def test_a_float_is_the_nearest_one_on_either_side_of_halfway():
    exact, pick = Context(prec=400), random.Random(0)
    for bits in [0, 1, 0x7FFFFF, 0x800000, 0x7F7FFFFF, *pick.sample(range(0x7F7FFFFF), 200)]:
        low, high = struct.unpack("<2f", struct.pack("<2I", bits, bits + 1))
        halfway = Decimal((low + min(high, 2.0**128)) / 2)
        assert nearest_single(str(exact.next_minus(halfway))) == low
        assert nearest_single(str(exact.next_plus(halfway))) == high
        assert nearest_single(str(halfway)) == (high if bits % 2 else low)
    assert math.copysign(1, nearest_single("-1e-99")) == -1


def test_lang_gives_the_tag_as_the_input_spelled_it():
    store = store_of(':a :label "lift"@en-GB .')
    assert rows(store, "SELECT (LANG(?l) AS ?tag) { ?x :label ?l }") == ['"en-GB"']
    lang = bind_of("LANG(?l)")
    found = evaluate(lang, lang.variables, [('"a"@en-gb',)], False, {"en-gb": "en-GB"})
    assert found == ['"en-GB"']


def test_long_and_deep_expressions_are_within_the_limits():
    assert in_a_rule(" + ".join(["1"] * 9000)) == '"9000"^^integer'
    assert in_a_rule(" || ".join(["false"] * 9000)) == '"false"^^boolean'
    assert in_a_rule("!" * 9001 + "true") == '"false"^^boolean'
    assert in_a_rule("(1 + " * 198 + "1" + ")" * 198) == '"199"^^integer'
    assert in_a_rule("ABS(" * 198 + "-1" + ")" * 198) == '"1"^^integer'


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("STRLEN()", "STRLEN takes 1 argument, not 0"),
        ("substr('a')", "substr takes 2 or 3 arguments, not 1"),
        ("STRLENGTH('a')", "no function STRLENGTH"),
        ("BOUND(1)", "BOUND takes a variable"),
        ("1 +", "expected an expression"),
        ("1 < 2 < 3", "expected AS"),
        ("SUM(1)", "SUM can stand only in"),
        ("TRIPLE(:a, :b, :c)", "triple terms are not supported"),
        (":f(1)", "the function <http://example.org/f> is not supported"),
    ],
)
def test_a_bad_expression_is_refused_with_its_place(expression, cause):
    with pytest.raises(InputError, match=rf"test.ru:6:\d+: .*{cause}"):
        bind_of(expression)
    with pytest.raises(InputError, match=rf"query:6:\d+: .*{cause}"):
        general(f"SELECT * {{ BIND({expression} AS ?r) }}")
