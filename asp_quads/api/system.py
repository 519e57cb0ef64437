"""QuadSystem: the way in."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from rdflib.query import Result

from asp_quads.api import jobs
from asp_quads.api.answering import answer, as_asked
from asp_quads.api.calling import call
from asp_quads.api.chase import Chase, chase_past_clashes
from asp_quads.api.clashes import carrying_on_by
from asp_quads.api.sources import Input, QueryInput, add_sources, read_one_query, read_queries
from asp_quads.api.terms import Nodes, Quad
from asp_quads.api.views import Proof
from asp_quads.chase.entailment import entails
from asp_quads.chase.options import Options
from asp_quads.errors import Inconsistent, InputError, LimitExceeded, printable
from asp_quads.explain.context_map import context_map
from asp_quads.explain.proofs import explain
from asp_quads.explain.repair import repair
from asp_quads.formats.loader import Loader, context_term, read_semantics
from asp_quads.formats.source import Source
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.model.answers import Answers, is_settled
from asp_quads.model.program import Program, Semantics
from asp_quads.model.rules import AnyQuery
from asp_quads.model.terms import DEFAULT

if TYPE_CHECKING:
    from asp_quads.classify.report import Classification
    from asp_quads.pictures.graph import Drawable

Value = TypeVar("Value")
Catalogs = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None
SemanticsChoice = str | Mapping[Any, str] | None


class QuadSystem:
    """Quads, bridge rules, and the local semantics of each context. It never changes.

    The methods that reason take the options of the command line: `strategy`, `safety`,
    `max_depth`, `timeout` in seconds, and `max_memory` in bytes or as text such as "2G".
    """

    def __init__(self, program: Program) -> None:
        """Use `load` or `parse`."""
        self._program = program

    @classmethod
    def load(
        cls,
        *sources: Input | QuadSystem,
        semantics: SemanticsChoice = None,
        graphs: Mapping[Any, Input] | None = None,
        datatypes: Iterable[str] | None = None,
        catalog: Catalogs = None,
    ) -> QuadSystem:
        """Read paths, rdflib Datasets and Graphs, lists of quads, BridgeRules and other systems.

        `semantics` is a name, or a mapping from context to name with the key None for the rest.
        `graphs` maps a context to triples to load into it. `datatypes` limits those recognised.
        `catalog` is the path of an XML catalog, or several, through which to follow owl:imports.
        """
        program = _read(sources, graphs or {}, _semantics(semantics, datatypes, sources), catalog)
        if program.has_data:
            warn_of_typos(program)
        return cls(program)

    @classmethod
    def parse(
        cls,
        text: str | bytes,
        format: str = "ru",
        *,
        semantics: SemanticsChoice = None,
        datatypes: Iterable[str] | None = None,
        catalog: Catalogs = None,
    ) -> QuadSystem:
        """Read text. The format is named as its file extension is."""
        with memory_as_limit():
            loader = _loader(catalog)
            loader.add(Source.of_text(text, "<text>"), format)
            program = loader.finish(_semantics(semantics, datatypes, ()))
        if program.has_data:
            warn_of_typos(program)
        return cls(program)

    def __repr__(self) -> str:
        facts = sum(len(batch.rows) for batch in self._program.facts)
        return f"<QuadSystem of {facts} facts and {len(self._program.rules)} rules>"

    def chase(
        self,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
        *,
        partial: bool = False,
        union: bool | None = None,
    ) -> Chase:
        """Run the chase. An error's `.partial` is a Chase.

        `partial` carries on past clashes before it raises Inconsistent. `union` is the default for
        the methods of the result.
        """
        options = Options(strategy, safety, max_depth, partial=partial)
        return Chase(self._program, options, Limits.of(timeout, max_memory), union)

    def query(
        self,
        query: QueryInput,
        *,
        format: str = "sparql",
        partial: bool = False,
        union: bool | None = None,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> Result:
        """Answer one query, chasing only what it needs. An error's `.partial` is a Result.

        With `union`, the default graph is the merge of all contexts. If it is not given, the
        `default_union` of a loaded Dataset decides.
        """
        limits = Limits.of(timeout, max_memory)
        options = Options(strategy, safety, max_depth, partial=partial)
        asked = self._asked([read_one_query(self._program, query, format)], union)
        result: Result = answer(self._program, asked, options, limits, is_one=True)
        return result

    def query_all(
        self,
        *queries: QueryInput,
        format: str = "sparql",
        partial: bool = False,
        union: bool | None = None,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> dict[str, Result]:
        """Answer several queries from one chase, by name; with none, those in the loaded files."""
        limits = Limits.of(timeout, max_memory)
        options = Options(strategy, safety, max_depth, partial=partial)
        parsed = read_queries(self._program, queries, format) or self._program.queries
        asked = self._asked(parsed, union)
        results: dict[str, Result] = answer(self._program, asked, options, limits, is_one=False)
        return results

    def _asked(self, queries: Iterable[AnyQuery], union: bool | None) -> list[AnyQuery]:
        asked = [as_asked(query, self._program, union) for query in queries]
        warn_of_typos(self._program, asked, of_rules=False)
        return asked

    def entails(
        self,
        goal: Input | QuadSystem,
        *,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> bool:
        """Whether the goal's quads and rules follow. An inconsistent system entails everything."""
        limits, options = Limits.of(timeout, max_memory), Options(strategy, safety, max_depth)
        found: list[Answers | None] = []
        try:
            return _run(limits, found, entails, self._program, _read([goal]), options)
        except Inconsistent as error:
            warnings.warn(f"everything is entailed, since the system is {error}", stacklevel=2)
        except LimitExceeded:
            if not is_settled(found):
                raise
        return True

    def classify(
        self,
        *,
        strategy: str = Options.strategy,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> Classification:
        """The classes of the rules, and of the system if it has data. A limit leaves some None."""
        from asp_quads.classify.classifier import classify

        return classify(self._program, Options(strategy), Limits.of(timeout, max_memory))

    def explain(
        self,
        goal: Input | QuadSystem | None = None,
        *,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> Proof | None:
        """A shortest proof of the goal, or with no goal of the inconsistency; None if none."""
        limits, options = Limits.of(timeout, max_memory), Options(strategy, safety, max_depth)
        wanted = None if goal is None else _read([goal])
        with carrying_on_by(chase_past_clashes, self._program, options, limits):
            tree, inconsistency = _run(limits, [], explain, self._program, wanted, options)
            if wanted and inconsistency:
                raise inconsistency
        return Proof(tree) if tree else None

    def repair(
        self,
        trust: Iterable[Any] | str = (),
        *,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> list[Quad]:
        """The fewest input quads to drop for consistency. Raises Inconsistent if none will do."""
        limits, options = Limits.of(timeout, max_memory), Options(strategy, safety, max_depth)
        trusted = {
            context_term(str(name)) for name in ([trust] if isinstance(trust, str) else trust)
        }
        with carrying_on_by(chase_past_clashes, self._program, options, limits):
            dropped = _run(limits, [], repair, self._program, trusted, options)
        return list(map(Nodes().quad, dropped))

    def solve(
        self,
        program: str,
        arguments: Sequence[str] = (),
        *,
        strategy: str = Options.strategy,
        safety: str = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
    ) -> list[list[str]]:
        """Run ASP text on the chase, with clingo's arguments. Each model is a list of atoms."""
        limits, options = Limits.of(timeout, max_memory), Options(strategy, safety, max_depth)
        with carrying_on_by(chase_past_clashes, self._program, options, limits):
            task = (
                self._program,
                program,
                arguments,
                os.getcwd() if "#include" in program else os.sep,
                options,
            )
            return _run(limits, [], jobs.solve_task, *task)

    def translate(
        self, to: str, *, timeout: float | None = None, max_memory: int | str | None = None
    ) -> str:
        """The system as `ru`, `rls`, `dlgp` or `lp`. A warning names what is left out."""
        text, notes = _run(
            Limits.of(timeout, max_memory), [], jobs.translate_task, self._program, to
        )
        for note in notes:
            warnings.warn(printable(note), stacklevel=2)
        return text

    def context_map(self) -> Drawable:
        """A picture of the contexts and the rules between them."""
        return context_map(self._program)


def _run(
    limits: Limits, checkpoint: list[Any], task: Callable[..., Value], *arguments: Any
) -> Value:
    """Run a task in a worker. `checkpoint` is kept up to date with what it is certain of."""

    def listen(kind: str, value: Any) -> None:
        if kind == "checkpoint":
            checkpoint[:] = value

    result: Value = call(None, limits, listen, jobs.monitored, bool(limits), task, *arguments)
    return result


def _loader(catalog: Catalogs) -> Loader:
    loader = Loader()
    for path in catalog if isinstance(catalog, list | tuple) else [catalog] * bool(catalog):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a catalog is given by its path, not as {path!r}")
        loader.use_catalog(Path(path))
    return loader


def _read(
    sources: Iterable[Input | QuadSystem],
    graphs: Mapping[Any, Input] | None = None,
    semantics: Semantics | None = None,
    catalog: Catalogs = None,
) -> Program:
    unnamed = [(DEFAULT, s._program if isinstance(s, QuadSystem) else s) for s in sources]
    named = [(context_term(str(name)), source) for name, source in (graphs or {}).items()]
    with memory_as_limit():
        loader = _loader(catalog)
        add_sources(loader, [*unnamed, *named])
        return loader.finish(semantics)


def _semantics(
    choice: SemanticsChoice, datatypes: Iterable[str] | None, sources: Iterable[object]
) -> Semantics:
    """What is not given is taken from the systems among the sources."""
    if isinstance(choice, Mapping):
        given = read_semantics(choice.get(None), {c: n for c, n in choice.items() if c}, datatypes)
    else:
        given = read_semantics(choice, {}, datatypes)
    others = [source._program.semantics for source in sources if isinstance(source, QuadSystem)]
    if datatypes is not None:
        others = [replace(other, datatypes=given.datatypes) for other in others]
    if choice is None and (reasoning := [other for other in others if other.regimes]):
        if any(other != reasoning[0] for other in reasoning):
            raise InputError("the systems differ in their semantics", None, "pass semantics=")
        return reasoning[0]
    named = [other.datatypes for other in others if other.datatypes is not None]
    return replace(given, datatypes=frozenset().union(*named)) if named else given
