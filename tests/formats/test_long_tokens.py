"""Long numbers and names are read in about linear time. Quadratic time would be hours here."""

from decimal import Decimal

import pytest

from asp_quads import InputError
from asp_quads.sparql.functions import numbers
from tests.support.chasing import program
from tests.support.evaluating import rows, store_of

DIGITS = "1234567890" * 50_000


@pytest.mark.parametrize(
    ("format", "text"),
    [("ru", "INSERT DATA {{ <urn:a> <urn:p> {} }}"), ("dlgp", "p({})."), ("csv", "a,{}\n")],
)
def test_a_long_number_is_read(format, text):
    (fact,) = program(text.format(DIGITS), format).atoms()
    assert fact.terms[-1].startswith(f'"{DIGITS}"^^')


@pytest.mark.parametrize("format", ["ru", "rls", "dlgp"])
@pytest.mark.parametrize("text", ["a." * 5_000, '"' + '\\"' * 50_000], ids=["name", "string"])
def test_a_long_token_that_does_not_end_is_refused(format, text):
    with pytest.raises(InputError):
        program(text + "(", format)


@pytest.mark.parametrize("length", [599, 600, 601, 1201, 3999])
@pytest.mark.parametrize("sign", ["", "-"])
def test_conversion_by_halves_is_exact(length, sign):
    spelling = sign + DIGITS[:length]
    number = numbers.parse_integer(spelling)
    assert number == int(Decimal(spelling)) == numbers.to_integer(Decimal(spelling + ".9"))
    assert numbers.spell(number) == spelling


def test_a_long_number_is_computed_with():
    number = DIGITS[:100_000]
    query = f"SELECT ({number} + 1 AS ?x) (xsd:integer(ROUND(-{number}.6)) AS ?y) {{}}"
    assert rows(store_of(""), query) == [f"{number[:-1]}1 -{number[:-1]}1"]
