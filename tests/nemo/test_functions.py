"""The built-in functions. Nemo 0.10.1 gives these results, except where a comment says otherwise."""

import random

import pytest

from asp_quads.errors import Position
from asp_quads.model.terms import literal
from asp_quads.nemo import expressions
from asp_quads.nemo.aggregates import aggregate
from asp_quads.nemo.formulas import to_expression
from asp_quads.nemo.strings import edit_distance
from tests.support.chasing import program
from tests.support.rls import XSD, results, short

pytestmark = pytest.mark.filterwarnings("ignore:.*the pattern")

TRUE, FALSE = '"true"^boolean', '"false"^boolean'
MOST = 2**63 - 1
VALUES = {
    "7": ["007", "+7", "0x7", "0o7", "0b111", '"7"^^xsd:int', '"7.0"^^xsd:decimal', "1 + 2 * 3"],
    '"7"^double': ["7.0", "7e0", "3.5 * 2", "6 + 1.0f", 'DOUBLE("7")', "ROUND(6.5)", "MAX(7, 1.0)"],
    '"0.3"^float': ["0.1f + 0.2f", "FLOAT(0.3)"],
    '"0.00000015"^double': ["1.5e-7"],
    '"100000000000000000000"^double': ["99999999999999999999"],
    '"1.5"^decimal': ['"+01.50"^^xsd:decimal'],
    '"1.5"^double': ['DOUBLE("1.5"^^xsd:decimal)', "REM(7.5, 2)", "LUKA(1.5, 1)"],
    '"0"^double': ["-0.0", "SIN(0.0)", "LUKA(0.25, 0.5)", "CEIL(-0.5)", "TAN(0.0)"],
    '"-2"^double': ["ROUND(-2.5)", "FLOOR(-1.5)", "INVERTSIGN(2 * COS(0.0))"],
    "-3": ["-7 / 2", "7 / -2", "2 - 3 - 2", "SUBTRACTION(1, 4)", "BITSHR(-6, 1)"],
    "-1": ["REM(-7, 2)", 'COMPARE("a", "b")', "BITSHRU(-1, 0)", "1-2"],
    "4": ["SQRT(17)", "LOG(17, 2)", "POW(-2, 2)", "INT(4.0)", "16 / 2 / 2", "ABS(-4)"],
    "43": ['INT("0x2B")', 'INT("43"^^xsd:gYear)', "SUM(40, 1, 2)", "BITOR(32, 8, 3)"],
    "2": [
        'STRLEN("e\u0301a")',
        'STRLEN("🇩🇪👨\u200d👩\u200d👧")',
        'STRLEN("क्षिक")',
        r'STRLEN("\n")',
        'LEVENSHTEIN("flaw", "lawn")',
        "BITXOR(3, 1)",
        "BITAND(6, 3)",
        "BITSHL(1, 65)",
        "MIN(5, 2, 3)",
        "PRODUCT(1, 2)",
    ],
    str(MOST): ["BITSHRU(-1, 1)"],
    '"2"': ["STR(2.0)", 'f"{1 + 1}"', 'SUBSTR("123", 2, 1)', 'STRAFTER("1-2", "-")'],
    '"he"@en': ['SUBSTR("hello"@en, -1, 4)', 'STRLANG("he", "EN")', 'LCASE(STRREV("EH"@en))'],
    '"{a} % b"': ['f"{{{a}}} % {f"{"b"@en}"}"', 'URIDECODE("%7Ba} % b")'],
    r'"a\"\nb"': ['f"""{a}"\nb"""', '"""a"\nb"""'],
    '"a%20%C3%A9"': ['URIENCODE("a é")'],
    '"AB"': ['CONCAT("A"@en, ucase("b"))'],
    '""': [
        'STRBEFORE("a"@en, "x")',
        'LANG("a")',
        "CONCAT()",
        'f""',
        'STRBEFORE("e\u0301", "\u0301")',
    ],
    rf'"\"5\"^^<{XSD}int>"': ["fullStr(5)"],
    '"<a>"': ["fullStr(a)"],
    "<a>": ["_:a", 'IRI("a")'],
    "<a%20b>": ["a%20b"],
    "<TRUE>": ["TRUE"],
    f"<{XSD}int>": ["DATATYPE(5)"],
    f"<{XSD}long>": ["DATATYPE(5000000000)"],
    f"<{XSD}anyURI>": ["DATATYPE(a)"],
    TRUE: [
        '"1"^^xsd:boolean',
        "AND(UNEQUALITY(1, 1.0), NUMLESSEQ(1, 1.0), NOT(NUMGREATER(1, 1.0)))",
        "AND(isInteger(1), isDouble(1.0), isFloat(1.0f), isIri(_:a), isNumeric(1.0))",
        'AND(CONTAINS("abc"@en, "b"), STRSTARTS("ab", "a"), STRENDS("ab", "b"))',
        r'REGEX("Ab_1", "(?i)^a\p{Ll}\w[[:digit:]]$")',
        rf'REGEX("{"é" * 60}", "^\w{{60}}$")',
    ],
    FALSE: [
        'OR(isString("a"@en), isNull(_:a), isNumeric("1.5"^^xsd:decimal), isNumeric(true))',
        'CONTAINS("e\u0301", "e")',
        'REGEX("a", "(")',
        r'REGEX("aa", "(a)\1")',
        f'REGEX("{"a" * 200}!", "(a+)+$")',
    ],
    None: [
        *("1 / 0", "1.0 / 0", f"{MOST} + 1", f"(-1 - {MOST}) / -1", "1e308 * 10", "SQRT(-1.0)"),
        *("POW(2, 63)", f"POW(9, {MOST})", "POW(2, -1)", "POW(9.0, 1e300)", "LOG(8, 1)", "SIN(1)"),
        *("INT(4.2)", 'INT("4.0")', f'INT("{"9" * 5000}")', 'DOUBLE("inf")', "FLOAT(1e300)"),
        *('"1.5"^^xsd:decimal + 1', '"1" + 1', "true + 1", "OR(true, 1)", 'NUMLESS("a", "b")'),
        *('CONCAT("a", 1)', 'CONTAINS("a", "a"@en)', 'URIDECODE("%ff")', "BITSHL(1, -1)", "SUM()"),
        # Nemo stops at these.
        *("1e400", "9" * 5000),
    ],
}


@pytest.mark.parametrize(
    ("text", "wanted"),
    [pytest.param(t, wanted, id=t[:40]) for wanted, texts in VALUES.items() for t in texts],
)
def test_the_value_of_an_expression(text, wanted):
    facts = program(f"@prefix xsd: <{XSD}> . r({text}) .", "rls").atoms()
    assert [short(fact.terms[0]) for fact in facts] == [wanted] * (wanted is not None)


@pytest.mark.parametrize("name", ["SUM", "SUBTRACTION", "PRODUCT", "DIVISION", "REM", "NUMLESS"])
def test_the_quick_way_for_integers_agrees_with_the_general_one(name):
    expression = to_expression(("?a", "?b", f"{name}/2"), Position(""))
    odd = ["007", "+7", "1_0", " 1", "1,2", "", "-", "\u0661", str(MOST + 1)]
    for spellings in (
        ["1", "7", "12"],
        ["-7", "0", "2"],
        [str(MOST), "2"],
        *(["3", s] for s in odd),
    ):
        terms = [literal(spelling, XSD + "integer") for spelling in spellings]
        rows = [(a, b) for a in terms for b in terms]
        quick = expressions.evaluate(expression, ("?a", "?b"), rows, False)
        general = expressions.evaluate(expression, ("?a", "?b"), [("<a>", "<a>"), *rows], False)
        assert quick == general[1:]


def test_edit_distance_agrees_with_the_table():
    pick = random.Random(0)
    for _ in range(300):
        left, right = ("".join(pick.choices("abc", k=pick.randrange(9))) for _ in range(2))
        row = list(range(len(right) + 1))
        for i, a in enumerate(left, 1):
            above, row = row, [i]
            for j, b in enumerate(right):
                row.append(min(above[j] + (a != b), above[j + 1] + 1, row[j] + 1))
        assert edit_distance(left, right) == row[-1]


@pytest.mark.parametrize(
    ("name", "values", "wanted"),
    [
        ("sum", '1, 2.5, "x"', ['"3.5"^double']),
        ("sum", "0.3, 0.1, 0.2", ['"0.6000000000000001"^double']),
        ("sum", "1.5f, 2.5f", ['"4"^float']),
        ("count", "1, 1.0, 01, a", ["3"]),
        ("max", '"b", "c", "a"', ['"c"']),
        ("min", "1, 1.0, 2", ["1"]),
        # Nemo stops at the first two, and puts every double above every integer.
        ("sum", '"x"', []),
        ("sum", f"{MOST}, 1", []),
        ("max", "5, 0.5", ["5"]),
    ],
)
def test_aggregates(name, values, wanted):
    facts = "".join(f"a({value}) . " for value in values.split(", "))
    assert results(f"{facts} r(#{name}(?x)) :- a(?x) .") == wanted


def test_data_from_outside_is_computed_with_by_value_and_keeps_its_spelling():
    terms = [literal("007", XSD + "int"), literal("2", XSD + "integer")]
    assert (short(aggregate("SUM", terms)), aggregate("MAX", terms)) == ("9", terms[0])
