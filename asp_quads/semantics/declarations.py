"""Tracks which terms each context declares as annotation properties or datatypes.

Under the direct semantics an axiom about an annotation property has no meaning, and to use one, or
a datatype, says nothing about individuals. A declaration holds in its own context only.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from asp_quads.model.atoms import DECLARED_EVERYWHERE, DECLARED_HERE, QUAD, Atom
from asp_quads.model.program import Batch, rows_with
from asp_quads.model.semantics import HORN, Semantics
from asp_quads.model.terms import OWL, RDFS, TYPE, Row, Term, literal
from asp_quads.semantics.vocabulary import is_reserved

ANNOTATION_PROPERTY, DATA_PROPERTY = f"<{OWL}AnnotationProperty>", f"<{OWL}DatatypeProperty>"
DATATYPE_CLASS = f"<{RDFS}Datatype>"

DECLARES = Atom("#declares", ("?C", "?Term", "?Kind"))
"""individuals.lp reports here each declaration that a context has or derives."""

BUILT_IN_ANNOTATIONS = frozenset(
    (
        *(f"<{RDFS}{name}>" for name in ("label", "comment", "seeAlso", "isDefinedBy")),
        *(f"<{OWL}{name}>" for name in ("deprecated", "versionInfo", "priorVersion")),
        *(f"<{OWL}{name}>" for name in ("backwardCompatibleWith", "incompatibleWith")),
    )
)

_LOGICAL_PROPERTIES = frozenset((f"<{OWL}ObjectProperty>", DATA_PROPERTY))
_DATATYPES = frozenset((DATATYPE_CLASS, f"<{OWL}DataRange>"))
KINDS_OF_DECLARATION = frozenset((ANNOTATION_PROPERTY, *_LOGICAL_PROPERTIES, *_DATATYPES))

_ANNOTATION, _DATATYPE = literal("annotation"), literal("datatype")
_ROLE_CLASSES = {_ANNOTATION: ANNOTATION_PROPERTY, _DATATYPE: DATATYPE_CLASS}


def _roles(kinds: set[Term]) -> set[Term]:
    """OWL 2 DL forbids a property of two kinds. Such a one keeps the meaning of its axioms."""
    roles = set()
    if ANNOTATION_PROPERTY in kinds and kinds.isdisjoint(_LOGICAL_PROPERTIES):
        roles.add(_ANNOTATION)
    if not kinds.isdisjoint(_DATATYPES):
        roles.add(_DATATYPE)
    return roles


class Declarations:
    def __init__(self, semantics: Semantics, facts: Iterable[Batch] = ()) -> None:
        self._semantics = semantics
        self._of_schema: dict[Term, set[Term]] = defaultdict(set)
        self._of_contexts: dict[tuple[Term, Term], set[Term]] = defaultdict(set)
        for term, verb, kind in semantics.schema if HORN in semantics.regimes else ():
            if verb == TYPE and kind in KINDS_OF_DECLARATION and not is_reserved(term):
                self._of_schema[term].add(kind)
        self.learn(stated_in(facts, semantics))

    def learn(self, declarations: Iterable[Row]) -> bool:
        """Take in rows of DECLARES. Return whether some term has thereby changed its role."""
        has_changed = False
        for context, term, kind in declarations:
            if not is_reserved(term):
                before = self._own_roles(context, term)
                self._of_contexts[context, term].add(kind)
                has_changed |= before != self._own_roles(context, term)
        return has_changed

    def of(self, context: Term, term: Term) -> set[Term]:
        """Return what the context or the schema declares the term to be."""
        return self._of_contexts.get((context, term), set()) | self._of_schema.get(term, set())

    def _shared_roles(self, term: Term) -> set[Term]:
        return _roles(self._of_schema.get(term, set()))

    def _own_roles(self, context: Term, term: Term) -> set[Term]:
        """Return the roles that the term has in this context, but not by the schema alone."""
        return _roles(self.of(context, term)) - self._shared_roles(term)

    def is_annotation(self, context: Term, term: Term) -> bool:
        roles = self._shared_roles(term) | self._own_roles(context, term)
        return term in BUILT_IN_ANNOTATIONS or _ANNOTATION in roles

    def facts(self) -> list[Batch]:
        """Return what the rules read as `declared`."""
        everywhere = [(term, _ANNOTATION) for term in BUILT_IN_ANNOTATIONS]
        everywhere += [(t, role) for t in self._of_schema for role in self._shared_roles(t)]
        return [
            Batch(DECLARED_EVERYWHERE, sorted(everywhere)),
            Batch(DECLARED_HERE, sorted(self._own_rows())),
        ]

    def _own_rows(self) -> Iterator[Row]:
        for context, term in self._of_contexts:
            yield from ((context, term, role) for role in self._own_roles(context, term))

    def about_the_schema(self) -> dict[Term, frozenset[Row]]:
        """Return, by context, the declarations that make the schema mean less there."""
        terms = {term for triple in self._semantics.schema for term in triple}
        found: dict[Term, set[Row]] = defaultdict(set)
        for context, term, role in self._own_rows():
            if term in terms:
                found[context].add((term, TYPE, _ROLE_CLASSES[role]))
        return {context: frozenset(triples) for context, triples in found.items()}


def stated_in(facts: Iterable[Batch], semantics: Semantics) -> Iterator[Row]:
    """Yield the declarations among the facts of the contexts under owl-horn, as DECLARES does."""
    for relation, rows, _ in facts if HORN in semantics.regimes else ():
        typed = rows_with(rows, 3, KINDS_OF_DECLARATION) if relation == QUAD else ()
        for context, term, verb, kind in typed:
            if verb == TYPE and semantics.of(context) == HORN:
                yield context, term, kind
