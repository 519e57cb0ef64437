"""Triple patterns: lists of properties and objects, `[ ]`, collections and paths."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence

from asp_quads.formats.sparql.closures import Closures, one_step
from asp_quads.formats.sparql.property_functions import note_property_functions
from asp_quads.formats.sparql.tokens import SparqlReader
from asp_quads.formats.sparql.trees import Path
from asp_quads.formats.tokens import Token
from asp_quads.model.atoms import Atom, quad
from asp_quads.model.bodies import Body
from asp_quads.model.terms import RDF, TYPE, Term, is_literal, is_variable

MAX_ALTERNATIVES = 4096

Extension = Callable[[Body], Sequence[Body]]
"""Gives the alternatives that take the place of a body once one more element follows it."""

_FIRST, _REST, _NIL = (f"<{RDF}{name}>" for name in ("first", "rest", "nil"))


class Conjunction:
    """Patterns joined so far, as the alternatives that their unions multiply out to."""

    def __init__(self, reader: SparqlReader, bodies: Sequence[Body] | None = None) -> None:
        self._reader = reader
        self._bodies = [Body()] if bodies is None else list(bodies)
        self._atoms: list[Atom] = []

    @property
    def bodies(self) -> list[Body]:
        if self._atoms:
            atoms, self._atoms = self._atoms, []
            self._bodies = [body._replace(atoms=(*body.atoms, *atoms)) for body in self._bodies]
        return self._bodies

    def extend(self, extension: Extension, token: Token) -> None:
        extended: list[Body] = []
        for body in self.bodies:
            extended += extension(body)
            check_expansion(self._reader, extended, token)
        self._bodies = extended

    def join_all(self, alternatives: Sequence[Body], token: Token) -> None:
        if len(alternatives) == 1 and not alternatives[0].conditions:
            self._atoms += alternatives[0].atoms
        else:
            self.extend(lambda body: list(map(body.joined, alternatives)), token)


def check_expansion(reader: SparqlReader, bodies: Sequence[Body], token: Token) -> None:
    if len(bodies) > MAX_ALTERNATIVES:
        limit = f"the limit of {MAX_ALTERNATIVES:,} alternatives"
        cause = f"UNION, OPTIONAL and '|' expand to more than {limit}"
        raise reader.error(cause, token, "use VALUES, or let a rule of its own derive each union")


class TripleSyntax(ABC):
    """Reads triples. `blank` names a blank node, given its label if it has one."""

    def __init__(self, reader: SparqlReader, blank: Callable[[str], Term]) -> None:
        self._reader = reader
        self._blank = blank

    @abstractmethod
    def _add(self, subject: Term, verb: Path | Term, object_: Term, token: Token) -> None:
        """Take one triple. The token is where its verb starts."""

    def read(self) -> None:
        """A subject and all that is said of it."""
        reader = self._reader
        is_whole = (reader.next.text, reader.peek(1).text) not in (("[", "]"), ("(", ")"))
        may_stand_alone = reader.next.text in ("[", "(") and is_whole
        subject = self._node("a subject")
        if self._at_verb() or not may_stand_alone:
            self._properties(subject)

    def _at_verb(self) -> bool:
        token = self._reader.next
        return token.kind in ("variable", "iri", "prefixed") or token.text in ("a", "^", "(", "!")

    def _properties(self, subject: Term) -> None:
        reader = self._reader
        while True:
            token = reader.next
            verb = reader.variable() if token.kind == "variable" else self._path()
            while True:
                self._add(subject, verb, self._node("an object"), token)
                if not reader.accept(","):
                    break
            if not reader.accept(";"):
                return
            while reader.accept(";"):
                pass
            if not self._at_verb():
                return

    def _node(self, role: str) -> Term:
        reader = self._reader
        if reader.next.kind == "variable":
            return reader.variable()
        if reader.next.kind == "blank":
            return self._blank(reader.take().text)
        if reader.accept("["):
            node = self._blank("")
            if reader.next.text != "]":
                self._properties(node)
            reader.expect("]")
            return node
        if reader.accept("("):
            items = []
            while not reader.accept(")"):
                items.append(self._node("a member of the list or ')'"))
            cells = [*(self._blank("") for _ in items), _NIL]
            for item, cell, rest in zip(items, cells, cells[1:], strict=False):
                self._add(cell, _FIRST, item, reader.next)
                self._add(cell, _REST, rest, reader.next)
            return cells[0]
        if reader.next.text == "<<":
            raise reader.error("RDF-star triple terms are not supported", reader.next)
        constant = reader.constant()
        if constant is None:
            raise reader.expected(role)
        return constant

    def _path(self) -> Path | Term:
        reader = self._reader
        sequences: list[list[Path | Term]] = [[]]
        while True:
            is_inverse = reader.accept("^")
            step: Path | Term
            if reader.accept("("):
                step = self._path()
                reader.expect(")")
            elif reader.accept("!"):
                step = self._negated()
            else:
                step = self._property()
            if reader.next.text in ("*", "+", "?"):
                step = Path(reader.take().text, [step])
            sequences[-1].append(Path("^", [step]) if is_inverse else step)
            if reader.accept("|"):
                sequences.append([])
            elif not reader.accept("/"):
                choices = [steps[0] if len(steps) == 1 else Path("/", steps) for steps in sequences]
                return choices[0] if len(choices) == 1 else Path("|", choices)

    def _property(self) -> Term:
        if self._reader.accept("a"):
            return TYPE
        if self._reader.next.kind not in ("iri", "prefixed"):
            raise self._reader.expected("a predicate")
        return self._reader.iri()

    def _negated(self) -> Path:
        """`!(p|^q)` is `!p | ^!q`."""
        reader = self._reader
        forward: list[Term] = []
        backward: list[Term] = []
        has_brackets = reader.accept("(")
        has_more = not (has_brackets and reader.next.text == ")")
        while has_more:
            (backward if reader.accept("^") else forward).append(self._property())
            has_more = has_brackets and reader.accept("|")
        if has_brackets:
            reader.expect(")")
        choices = [Path("!", forward)] if forward or not backward else []
        return Path("|", [*choices, Path("^", [Path("!", backward)])] if backward else choices)


class TripleReader(TripleSyntax):
    """Reads the triples of a rule or a conjunctive query into one context."""

    def __init__(
        self,
        reader: SparqlReader,
        into: Conjunction,
        context: Term,
        blank: Callable[[str], Term],
        closures: Closures | None,
        is_query: bool = False,
        given: Collection[Term] = (),
    ) -> None:
        """With no `closures`, no path is allowed. To a path, a `given` variable is constant."""
        super().__init__(reader, blank)
        self._into = into
        self._context = context
        self._closures = closures
        self._is_query = is_query
        self._given = given
        self._joins_variables = False
        """Whether the triple that is being expanded has a free variable at both ends."""

    def _add(self, subject: Term, verb: Path | Term, object_: Term, token: Token) -> None:
        if isinstance(verb, Path) and not self._closures:
            raise self._reader.error("a path cannot stand in INSERT or CONSTRUCT", token)
        if self._closures:
            note_property_functions(self._reader, verb, token)
        ends = (subject, object_)
        self._joins_variables = all(is_variable(end) and end not in self._given for end in ends)
        self._into.join_all(self._expand(subject, verb, object_, token), token)

    def _expand(self, start: Term, path: Path | Term, end: Term, token: Token) -> list[Body]:
        if not isinstance(path, Path):
            return [Body((quad(self._context, start, path, end),))]
        if path.operator == "!":
            return [one_step(self._context, start, path, end, self._blank(""))]
        if path.operator in "*+?":
            assert self._closures
            ends = self._context, start, path, end
            bodies = [Body((self._closures.placeholder(*ends, self._joins_variables),))]
            if self._is_query and is_literal(end):
                # Only the patterns of a query itself match literals by value.
                before = [] if path.operator == "?" else [Path("*", path.parts)]
                bodies += self._expand(start, Path("/", [*before, *path.parts]), end, token)
            return bodies
        if path.operator == "^":
            return self._expand(end, path.parts[0], start, token)
        if path.operator == "|":
            bodies = []
            for part in path.parts:
                bodies += self._expand(start, part, end, token)
                check_expansion(self._reader, bodies, token)
            return bodies
        joined = Conjunction(self._reader)
        stops = [start, *(self._blank("") for _ in path.parts[1:]), end]
        for part, here, there in zip(path.parts, stops, stops[1:], strict=False):
            joined.join_all(self._expand(here, part, there, token), token)
        return joined.bodies
