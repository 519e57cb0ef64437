"""QuadSystem: the way in."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from rdflib.query import Result

from asp_quads.api.answering import answer, as_asked
from asp_quads.api.chase import Chase, chase_past_clashes
from asp_quads.api.clashes import carrying_on_by
from asp_quads.api.keywords import takes
from asp_quads.api.loading import read_goal, read_system
from asp_quads.api.sources import Input, QueryInput, read_one_query, read_queries
from asp_quads.api.terms import Nodes, Quad
from asp_quads.api.views import Proof
from asp_quads.errors import LimitExceeded, printable, warn_caller
from asp_quads.formats.loader import context_term
from asp_quads.formats.source import Source
from asp_quads.formats.typos import warn_of_typos
from asp_quads.isolation.limits import Limits
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.jobs import questions
from asp_quads.jobs.coverage import warn_of_left_out_axioms
from asp_quads.jobs.export import warn_of_exports
from asp_quads.jobs.options import (
    ClassifyOptions,
    FilePath,
    FreshQueryOptions,
    LimitOptions,
    LoadingOptions,
    ReadingOptions,
    ReasoningOptions,
    limits_of,
    options_of,
    sharing_of,
)
from asp_quads.jobs.running import Progress, ask
from asp_quads.model.answers import is_settled
from asp_quads.model.atoms import LOCAL_GRAPH
from asp_quads.model.options import Options
from asp_quads.model.program import Program, size_of
from asp_quads.model.queries import AnyQuery

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from asp_quads.classify.report import Classification
    from asp_quads.pictures.graph import Drawable


class QuadSystem:
    """Quads, bridge rules, and the local semantics of each context. It never changes.

    The methods that reason take the options of the command line: `strategy`, `safety`,
    `max_depth`, `timeout` in seconds, and `max_memory` in bytes or as text such as "2G".
    `jobs`, `cluster` or a Dask `client` share out the independent contexts of `chase` and `query`.
    With no `safety`, a question goes on past a violation and tries to prove its answers complete.
    """

    def __init__(self, program: Program) -> None:
        """Use `load` or `parse`."""
        self._program = program

    @classmethod
    @takes(LoadingOptions)
    def load(cls, *sources: Input | QuadSystem, **options: Unpack[LoadingOptions]) -> QuadSystem:
        """Read paths, rdflib Datasets and Graphs, lists of quads, BridgeRules and other systems.

        `semantics` is a name, or a mapping from context to name with the key None for the rest.
        `graphs` maps a context to triples to load into it. `datatypes` limits those recognised.
        `catalog` is the path of an XML catalog, or several, through which to follow owl:imports.
        `schema` is a path or a Graph, or a list of them, whose triples hold in every context.
        `rules` is the same for SHACL, SWRL, N3, CONSTRUCT and .ru rules that run inside every
        context, or a mapping from a context to its own, with the key None for all.
        """
        return cls(_checked(read_system(list(map(_unwrapped, sources)), options)))

    @classmethod
    @takes(ReadingOptions)
    def parse(
        cls, text: str | bytes, format: str = "ru", **options: Unpack[ReadingOptions]
    ) -> QuadSystem:
        """Read text. The format is named as its file extension is."""
        return cls(_checked(read_system((), options, (Source.of_text(text, "<text>"), format))))

    def __repr__(self) -> str:
        facts = size_of(self._program.facts)
        rules = sum(not (r.is_definition or r.scope == LOCAL_GRAPH) for r in self._program.rules)
        return f"<QuadSystem of {facts} facts and {rules} rules>"

    def chase(
        self,
        strategy: str = Options.strategy,
        safety: str | None = Options.safety,
        max_depth: int | None = None,
        timeout: float | None = None,
        max_memory: int | str | None = None,
        *,
        partial: bool = False,
        union: bool | None = None,
        export_dir: FilePath | None = None,
        jobs: int | None = None,
        cluster: str | None = None,
        client: Any = None,
    ) -> Chase:
        """Run the chase. An error's `.partial` is a Chase.

        `partial` carries on past clashes before it raises Inconsistent. `union` is the default for
        the methods of the result. `export_dir` is the folder in which a complete chase carries out
        the @export directives of .rls files. With `jobs`, `cluster` or `client`, the quads come
        from a split run, and a first `query` or `add` chases again in one process.
        """
        options = Options(
            strategy, Options.safety if safety is None else safety, max_depth, partial=partial
        )
        limits = Limits.of(timeout, max_memory)
        shared = sharing_of({"jobs": jobs, "cluster": cluster, "client": client}, limits)
        if export_dir is None:
            warn_of_exports(self._program)
            return Chase(self._program, options, limits, union, shared)
        from asp_quads.jobs.export_folder import ExportFolder, write_exports

        folder = ExportFolder(export_dir, self._program)
        chase = Chase(self._program, options, limits, union, shared)
        with memory_as_limit():
            write_exports(folder.texts(chase._kept.facts(axioms=False)))
        return chase

    @takes(FreshQueryOptions)
    def query(
        self, query: QueryInput, *, format: str = "sparql", **options: Unpack[FreshQueryOptions]
    ) -> Result:
        """Answer one query, chasing only what it needs. An error's `.partial` is a Result.

        With `union`, the default graph is the merge of all contexts. If it is not given, the
        `default_union` of a loaded Dataset decides.
        """
        limits, chosen = limits_of(options), options_of(options)
        asked = self._asked([read_one_query(self._program, query, format)], options.get("union"))
        result: Result = answer(
            self._program, asked, chosen, limits, True, sharing_of(options, limits)
        )
        return result

    @takes(FreshQueryOptions)
    def query_all(
        self, *queries: QueryInput, format: str = "sparql", **options: Unpack[FreshQueryOptions]
    ) -> dict[str, Result]:
        """Answer several queries from one chase, by name; with none, those in the loaded files."""
        limits, chosen = limits_of(options), options_of(options)
        parsed = read_queries(self._program, queries, format) or self._program.queries
        asked = self._asked(parsed, options.get("union"))
        results: dict[str, Result] = answer(
            self._program, asked, chosen, limits, False, sharing_of(options, limits)
        )
        return results

    def _asked(self, queries: Iterable[AnyQuery], union: bool | None) -> list[AnyQuery]:
        asked = [as_asked(query, self._program, union) for query in queries]
        warn_of_typos(self._program, asked, of_rules=False)
        return asked

    @takes(ReasoningOptions)
    def entails(self, goal: Input | QuadSystem, **options: Unpack[ReasoningOptions]) -> bool:
        """Whether the goal's quads and rules follow. An inconsistent system entails everything."""
        limits, chosen, progress = limits_of(options), options_of(options), Progress(checkpoint=[])
        task = self._program, read_goal(_unwrapped(goal)), chosen
        try:
            is_entailed, notes = ask(limits, questions.entails, *task, progress=progress)
        except LimitExceeded:
            if not is_settled(progress.checkpoint):
                raise
            return True
        for note in notes:
            warn_caller(note)
        return is_entailed

    @takes(ClassifyOptions)
    def classify(self, **options: Unpack[ClassifyOptions]) -> Classification:
        """The classes of the rules, and of the system if it has data. A limit leaves some None."""
        return questions.classify(self._program, options_of(options), limits_of(options))

    @takes(ReasoningOptions)
    def explain(
        self, goal: Input | QuadSystem | None = None, **options: Unpack[ReasoningOptions]
    ) -> Proof | None:
        """A shortest proof of the goal, or with no goal of the inconsistency; None if none."""
        limits, chosen = limits_of(options), options_of(options)
        wanted = None if goal is None else read_goal(_unwrapped(goal))
        with carrying_on_by(chase_past_clashes, self._program, chosen, limits):
            tree, inconsistency = ask(limits, questions.explain, self._program, wanted, chosen)
            if wanted and inconsistency:
                raise inconsistency
        return Proof(tree) if tree else None

    @takes(ReasoningOptions)
    def repair(
        self, trust: Iterable[Any] | str = (), **options: Unpack[ReasoningOptions]
    ) -> list[Quad]:
        """The fewest input quads to drop for consistency. Raises Inconsistent if none will do."""
        limits, chosen = limits_of(options), options_of(options)
        trusted = [context_term(str(n)) for n in ([trust] if isinstance(trust, str) else trust)]
        with carrying_on_by(chase_past_clashes, self._program, chosen, limits):
            dropped = ask(limits, questions.repair, self._program, trusted, chosen)
        return list(map(Nodes().quad, dropped))

    @takes(ReasoningOptions)
    def solve(
        self, program: str, arguments: Sequence[str] = (), **options: Unpack[ReasoningOptions]
    ) -> list[list[str]]:
        """Run ASP text on the chase, with clingo's arguments. Each model is a list of atoms."""
        limits, chosen = limits_of(options), options_of(options)
        folder = os.getcwd() if "#include" in program else os.sep
        with carrying_on_by(chase_past_clashes, self._program, chosen, limits):
            return ask(limits, questions.solve, self._program, program, arguments, folder, chosen)

    @takes(LimitOptions)
    def translate(self, to: str, **options: Unpack[LimitOptions]) -> str:
        """The system as `ru`, `rls`, `dlgp` or `lp`. A warning names what is left out."""
        text, notes = ask(limits_of(options), questions.translate, self._program, to)
        warn_of_exports(self._program)
        for note in notes:
            warn_caller(printable(note))
        return text

    def context_map(self) -> Drawable:
        """A picture of the contexts and the rules between them."""
        return questions.draw_contexts(self._program)


def _checked(program: Program) -> Program:
    if program.has_data:
        warn_of_typos(program)
    warn_of_left_out_axioms(program)
    return program


def _unwrapped(source: Input | QuadSystem) -> Input | Program:
    return source._program if isinstance(source, QuadSystem) else source
