"""Reads the forward rules of a Notation3 file, and the triples beside them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from asp_quads.errors import InputError, near_miss
from asp_quads.formats.collector import Collector
from asp_quads.formats.local.built_ins import (
    BuiltIn,
    Use,
    chained,
    check_head,
    check_pattern,
    fixed,
    own,
    with_built_ins,
)
from asp_quads.formats.local.n3_syntax import (
    IMPLIES,
    IS_IMPLIED_BY,
    SWAP,
    Collection,
    Formula,
    N3Reader,
    Node,
    Triple,
)
from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.rule_graph import FIRST, NIL, REST
from asp_quads.formats.regex.dialects import AS_PERL
from asp_quads.formats.source import Source
from asp_quads.formats.sparql.drafts import Draft
from asp_quads.model.bodies import ON_TERMS, UNEQUAL, Body
from asp_quads.model.names import Names
from asp_quads.model.rules import Rule
from asp_quads.model.terms import DEFAULT, XSD, Row, Term, is_blank, is_variable, literal
from asp_quads.model.unification import unify

_FALSE, _TRUE = (literal(spelling, XSD + "boolean") for spelling in ("false", "true"))
_EQUAL_TO = "log:equalTo"
_BUILT_INS_OF_EYE = "<http://eulersharp.sourceforge.net/2003/03swap/log-rules#"
_OTHER_BUILT_INS = re.compile(
    r"<https?://(?:www\.w3\.org/(?:2007/rif-builtin-\w+|200[56]/xpath-functions(?:/\w+)?"
    r"|2000/10/swap/\w+)|eulersharp\.sourceforge\.net/2003/03swap/(?:prolog|log-rules))#"
)
"""The namespaces of what EYE or cwm compute, and what we take for properties."""
_NOT_COMPUTED = Kind(
    "built-in is not supported, and matches only triples of the data",
    "built-ins are not supported, and match only triples of the data",
    "the supported ones are in math:, string: and log:, under " + SWAP,
)
_ORDERS = {"greaterThan": ">", "lessThan": "<", "notGreaterThan": "<=", "notLessThan": ">="}
_ANGLES = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
_PATTERN = f'CONCAT("{AS_PERL}", {{1}})'
"""The second argument of a built-in, as a pattern in Perl's dialect."""

TESTS = {
    **{
        f"{kind}:{name}": fixed(f"{{0}} {sign} {{1}}")
        for kind in ("math", "string")
        for name, sign in _ORDERS.items()
    },
    "math:equalTo": fixed("{0} = {1}"),
    "math:notEqualTo": fixed("{0} != {1}"),
    "string:contains": fixed("CONTAINS({0}, {1})"),
    "string:containsIgnoringCase": fixed("CONTAINS(LCASE({0}), LCASE({1}))"),
    "string:startsWith": fixed("STRSTARTS({0}, {1})"),
    "string:endsWith": fixed("STRENDS({0}, {1})"),
    "string:equalIgnoringCase": fixed("LCASE({0}) = LCASE({1})"),
    "string:notEqualIgnoringCase": fixed("LCASE({0}) != LCASE({1})"),
    "string:matches": fixed(f"REGEX({{0}}, {_PATTERN})"),
    "string:notMatches": fixed(f"! REGEX({{0}}, {_PATTERN})"),
    "log:notEqualTo": fixed(UNEQUAL),
}
"""Of the subject and the object."""

OF_ONE = {
    "math:negation": fixed("- {0}"),
    "math:absoluteValue": fixed("ABS({0})"),
    "math:rounded": fixed("ROUND({0})"),
    "math:floor": fixed(f"<{XSD}integer>(FLOOR({{0}}))"),
    "math:ceiling": fixed(f"<{XSD}integer>(CEIL({{0}}))"),
    **{f"math:{name}": fixed(own(name)) for name in _ANGLES},
    "string:length": fixed("STRLEN({0})"),
}
"""Functions of the subject, whose result is the object."""

OF_A_LIST = {
    "math:sum": chained("+"),
    "math:difference": fixed("{0} - {1}"),
    "math:product": chained("*"),
    "math:quotient": fixed("{0} / {1}"),
    "math:integerQuotient": fixed(own("flooredQuotient", "{0}, {1}")),
    "math:remainder": fixed(own("flooredRemainder", "{0}, {1}")),
    "math:exponentiation": fixed(own("power", "{0}, {1}")),
    "math:max": BuiltIn(own("max", "{all}"), 1, None),
    "math:min": BuiltIn(own("min", "{all}"), 1, None),
    "string:concatenation": BuiltIn("CONCAT({all})", 0, None),
    "string:replace": fixed(f"REPLACE({{0}}, {_PATTERN}, {{2}})"),
    "string:scrape": fixed(own("firstGroup", f"{{0}}, {_PATTERN}")),
}
"""Functions of the members of the subject."""

_CASTS: dict[str, Callable[[str], str]] = {
    "math": partial(own, "number"),
    "string": lambda field: f"STR({field})",
    "log": str,
}


def read(source: Source, scopes: Iterable[Term], collector: Collector) -> list[Row]:
    """The rules go to the collector, once for each scope. Gives the plain triples."""
    blanks = collector.blank_scope()
    reader = N3Reader(source, blanks)
    implications, facts = list[Triple](), list[Triple]()
    for triple in reader.document():
        is_implication = triple.predicate == IMPLIES
        (implications if is_implication else facts).append(triple)
    rows = [(DEFAULT, *terms) for terms in _plain(facts, blanks.fresh, reader, is_fact=True)]
    for scope in scopes:
        for triple in implications:
            collector.rules += _RuleReader(reader, triple, scope).rules()
    collector.prefixes.update(p for p in reader.prefixes.items() if p[1] != source.base + "#")
    return rows


def _plain(
    triples: Iterable[Triple], fresh: Callable[[], Term], reader: N3Reader, is_fact: bool = False
) -> Iterator[Row]:
    """With lists spelled out in rdf:first and rdf:rest."""
    cells: list[Row] = []

    def term(node: Node, triple: Triple) -> Term:
        if isinstance(node, Formula):
            cause = "a formula can stand only on either side of a rule's =>"
            raise reader.error(f"{cause}; a nested formula is not supported", node.token)
        if isinstance(node, str):
            if is_fact and is_variable(node):
                raise reader.error(f"the variable {node} stands outside a rule", triple.token)
            return node
        rest = NIL
        for item in reversed(node.items):
            cell = fresh()
            cells.extend([(cell, FIRST, term(item, triple)), (cell, REST, rest)])
            rest = cell
        return rest

    for triple in triples:
        if triple.predicate == IS_IMPLIED_BY:
            hint = "a forward rule concludes the same: write { body } => { head }"
            raise reader.error("backward rules (<=) are not supported", triple.token, hint)
        yield tuple(term(node, triple) for node in triple[:3])
    yield from cells


def _built_in(triple: Triple) -> str:
    """Its name, if the predicate is one."""
    verb = triple.predicate
    if not isinstance(verb, str) or verb in (IMPLIES, IS_IMPLIED_BY):
        return ""
    if verb.startswith(_BUILT_INS_OF_EYE):
        return "e:" + verb[len(_BUILT_INS_OF_EYE) : -1]
    name = verb[len(SWAP) + 1 : -1].replace("#", ":") if verb.startswith(SWAP, 1) else ""
    # The contact and document vocabularies lie further down, and are plain data.
    return "" if "/" in name else name


class _RuleReader:
    def __init__(self, reader: N3Reader, implication: Triple, scope: Term) -> None:
        self._reader = reader
        self._implication = implication
        body = implication.subject
        position = reader.position(body.token if isinstance(body, Formula) else implication.token)
        name = body.name if isinstance(body, Formula) else ""
        owner = Rule((), (), name or str(position), position, scope=scope, compares_lists=True)
        self._draft = Draft(owner, ON_TERMS)

    def rules(self) -> list[Rule]:
        reader, draft, (premise, _, conclusion, _) = self._reader, self._draft, self._implication
        triples = self._side(premise)
        concluded = () if conclusion == _FALSE else self._side(conclusion)
        for triple in filter(_built_in, concluded):
            cause = f"the built-in {_built_in(triple)} is not supported in a head"
            raise reader.error(cause, triple.token)
        equalities = [triple for triple in triples if _built_in(triple) == _EQUAL_TO]
        uses = [self._use(t) for t in triples if _built_in(t) not in ("", _EQUAL_TO)]
        patterns = [triple for triple in triples if not _built_in(triple)]
        self._note_other_built_ins(patterns)
        atoms = [
            draft.quad(*map(_in_body, row)) for row in _plain(patterns, draft.scopes.fresh, reader)
        ]
        head = [
            draft.quad(*("!" + term[1:] if is_blank(term) else term for term in row))
            for row in _plain(concluded, lambda: "!" + draft.scopes.fresh()[1:], reader)
        ]
        values, unequal = unify(pair for triple in equalities for pair in self._equal_pairs(triple))
        if unequal or not (head or conclusion == _FALSE):
            return []
        body = Body(tuple(atoms)).substitute(values)
        body = with_built_ins(body, [use.substitute(values) for use in uses], draft)
        head = [atom.substitute(values) for atom in head]
        terms = (term for atom in head for term in atom.terms[1:])
        hint = "to invent a node, write a blank node such as []"
        check_head(terms, body, draft.owner.position, hint)
        return draft.rules(head, [body])

    def _note_other_built_ins(self, patterns: Iterable[Triple]) -> None:
        reader = self._reader
        for _, verb, _, token in patterns:
            if isinstance(verb, str) and _OTHER_BUILT_INS.match(verb):
                reader.source.note(_NOT_COMPUTED, Names(reader.prefixes).term(verb), token.offset)

    def _side(self, node: Node) -> Sequence[Triple]:
        if not isinstance(node, Formula) and node != _TRUE:
            raise self._reader.error("each side of => must be a formula", self._implication.token)
        return node.triples if isinstance(node, Formula) else ()

    def _use(self, triple: Triple) -> Use:
        name, position = _built_in(triple), self._reader.position(triple.token)
        built_in = TESTS.get(name) or OF_ONE.get(name) or OF_A_LIST.get(name)
        if not built_in:
            hint = near_miss(name, [*TESTS, *OF_ONE, *OF_A_LIST, _EQUAL_TO])
            raise InputError(f"the built-in {name} is not supported", position, hint)
        inputs: Sequence[Node] = [triple.subject]
        if name in OF_A_LIST:
            if not isinstance(triple.subject, Collection):
                raise InputError(
                    f"{name} needs a list as its subject, written as ( ... )", position
                )
            inputs = triple.subject.items
        *terms, last = (self._argument(node, triple) for node in (*inputs, triple.object))
        cast = _CASTS[name.partition(":")[0]]
        if name in TESTS:
            use = Use.of(name, built_in, [*terms, last], None, position, cast)
        else:
            use = Use.of(name, built_in, terms, last, position, cast)
        if _PATTERN in built_in.template:
            check_pattern(use.inputs[1], literal(""), position, AS_PERL)
        return use

    def _argument(self, node: Node, triple: Triple) -> Term:
        if not isinstance(node, str):
            kind = "a formula" if isinstance(node, Formula) else "a list"
            cause = f"{kind} is not supported as this argument of {_built_in(triple)}"
            raise self._reader.error(cause, triple.token)
        return _in_body(node)

    def _equal_pairs(self, triple: Triple) -> Iterator[Row]:
        left, right = triple.subject, triple.object
        if not (isinstance(left, Collection) and isinstance(right, Collection)):
            yield self._argument(left, triple), self._argument(right, triple)
        elif len(left.items) != len(right.items):
            yield _TRUE, _FALSE
        else:
            for one, other in zip(left.items, right.items, strict=True):
                yield from self._equal_pairs(triple._replace(subject=one, object=other))


def _in_body(term: Term) -> Term:
    return "?" + term[1:] if is_blank(term) else term
