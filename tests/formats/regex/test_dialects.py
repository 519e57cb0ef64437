"""Patterns beyond XPath's, and those that no dialect can read."""

import pytest

from asp_quads import InputError
from asp_quads.formats.regex.dialects import AS_PERL, PERL, read_pattern
from asp_quads.model.terms import literal
from tests.support.command import cli
from tests.support.local_rules import concluded, derived, load, written
from tests.support.rls import results

pytestmark = pytest.mark.usefixtures("in_folder")


@pytest.mark.parametrize(
    ("pattern", "matching", "other"),
    [
        (r"^\w+$", "ann_b2", "a+b"),
        (r"a$", "a\n", "a\nb"),
        (r"a\z", "a", "a\n"),
        (r"\Aa\Z", "a\n", "ba"),
        (r"^(?=.*\d)(?!x)", "a1", "x1"),
        (r"(?<!a)b(?<=b)", "cb", "ab"),
        (r"(?i)^A.B", "a\rb", "a\nb"),
        (r"(?<one>.)\k<one>\g{1}", "aaa", "aab"),
        (r"^\p{Lu}\P{L}\pL\p{^N}", "É1éa", "É1é1"),
        (r"^[[:alpha:]\d-]+$", "a-1", "a:"),
        (r"^[\w-.]+$", "a-.", "a,"),
        (r"^[]a[&&|~]+$", "][&|", "b"),
        (r"^[+--]$", ",", "."),
        (r"^[^\p{L}\h]$", "1", "\t"),
        (r"a(?#[\Q)b", "ab", "a[b"),
        (r"\Qa.(\E\x{263A}\x41", "a.(☺A", "ab(☺A"),
        (r"\\p{2}\<a{", "\\pp<a{", "p<a{"),
    ],
)
def test_perls_dialect(pattern, matching, other):
    dialect, compiled, _ = read_pattern(AS_PERL + pattern)
    assert dialect == PERL
    assert compiled.search(matching) and not compiled.search(other)


@pytest.mark.parametrize(
    ("arguments", "built_in", "wanted"),
    [
        (("a_b c", r"\w+", "x"), "replace", "x x"),
        (("ab", "(a)(?=b)", r"$1\1${1}0$10\g<1>"), "replace", "aaa0a0ab"),
        (("ab", "(?<first>a)", "${first}$"), "replace", "a$b"),
        ((" a", r"^\s*", r"\$"), "replace", "$a"),
        (("aB", r"a(?i)\p{Latin}", "x"), "replace", "x"),
        (("id=a_b;", r"(?<=id=)(\w+)"), "scrape", "a_b"),
    ],
)
def test_n3_replaces_and_scrapes_as_perl_does(arguments, built_in, wanted):
    listed = " ".join(map(literal, arguments))
    rule = f"{{ ( {listed} ) string:{built_in} ?r }} => {{ :a :is ?r }} ."
    assert concluded(":a :p :b .", rule, "n3") == [f":a :is {literal(wanted)}"]


def test_n3_reads_a_pattern_from_the_data_as_perls():
    rule = '{ ?x :pattern ?p . "a_1" string:notMatches ?p } => { ?x a :Failed } .'
    data = r':a :pattern "^\\w+$" . :b :pattern "^(?!a)" .'
    assert concluded(data, rule, "n3") == [":b a :Failed"]


SWRL = """[] swrl:body ( [ swrl:builtin swrlb:matches ; swrl:arguments ( "a" %s ) ] ) ;
    swrl:head ( [ swrl:classPredicate :C ; swrl:argument1 :a ] ) ."""
SHACL = """:S sh:targetNode :a ; sh:rule [ sh:condition [ sh:pattern %s ] ;
    sh:subject sh:this ; sh:predicate rdf:type ; sh:object :C ] ."""


@pytest.mark.parametrize("rules", [SWRL, SHACL])
def test_a_lookahead_is_understood_where_xpath_is_prescribed(rules):
    assert concluded(":a :p :b .", rules % '"^(?!b)"') == [":a a :C"]
    assert concluded(":a :p :b .", rules % '"^(?=b)"') == []


@pytest.mark.parametrize(
    ("rules", "format", "message"),
    [
        (
            '{ "a" string:notMatches "(a" } => { :a a :C } .',
            "n3",
            r'"\(a" is not valid: missing \)',
        ),
        ('{ ( "a" "[\\\\d" "" ) string:replace ?r } => { :a :p ?r } .', "n3", "is not closed"),
        (SWRL % '"*"', "ttl", "is not valid"),
        (SWRL % '"a" "g"', "ttl", "has the flags 'g'"),
        (SHACL % '"a" ; sh:flags "g"', "ttl", "has the flags 'g'"),
        (SHACL % f'"a{{{"9" * 5000}}}"', "ttl", "is not valid"),
        (SHACL % r'"\\p{Nothing}"', "ttl", "Nothing is not known"),
    ],
    ids=range(7),
)
def test_a_faulty_constant_pattern_is_refused(rules, format, message):
    with pytest.raises(InputError, match=rf"rules\.{format}:2:\d+: the pattern .*{message}"):
        load("", "\n" + rules, format)


def test_a_faulty_pattern_in_the_data_gets_a_warning():
    rule = '\n{ ?x :pattern ?p . "a" string:matches ?p } => { ?x a :C } .'
    system = load(':a :pattern "a" . :b :pattern "(" .', rule, "n3")
    with pytest.warns(UserWarning, match=r'rules\.n3:2:\d+: warning: the pattern "\(" is not'):
        assert derived(system) == {"default": [":a a :C"]}


@pytest.mark.parametrize(
    "call", ['REGEX(?o, "(")', 'REPLACE(?o, "x*", "")', 'REPLACE(?o, "a", "$")']
)
def test_a_faulty_pattern_in_sparql_is_an_error_of_the_expression_with_a_warning(call):
    query = f"SELECT ?s {{ ?s ?p ?o FILTER({call}) }}"
    done = cli("query", written("data.ttl", ':a :p "a" .'), "--sparql", query)
    assert (done.returncode, done.stdout.split()) == (0, ["?s"])
    assert done.stderr.count("the pattern") == 1


@pytest.mark.parametrize("pattern", ["(?=a)", ".{500000}"])
def test_a_pattern_that_nemo_cannot_compile_matches_nothing_with_a_warning(pattern):
    with pytest.warns(UserWarning, match=r":1:\d+: warning: the pattern .* matches nothing"):
        assert results(f'p("a") . r(?x) :- p(?x), REGEX(?x, "{pattern}") .') == []
