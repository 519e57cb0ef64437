"""From the sources and keywords of `load` to a program."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from asp_quads.api.sources import Input, add_sources
from asp_quads.api.terms import add_statements
from asp_quads.errors import InputError
from asp_quads.formats.collector import Collector
from asp_quads.formats.loader import Loader, context_term, read_semantics
from asp_quads.formats.rdf.parsed import RuleSources
from asp_quads.formats.source import Source
from asp_quads.isolation.memory import memory_as_limit
from asp_quads.jobs.options import ReadingOptions
from asp_quads.jobs.schema import with_schema
from asp_quads.model.atoms import QUAD
from asp_quads.model.program import Batch, Program
from asp_quads.model.scopes import EVERYWHERE
from asp_quads.model.semantics import Semantics
from asp_quads.model.terms import DEFAULT, Term, is_blank

if TYPE_CHECKING:
    from asp_quads.formats.local.files import RuleFiles


def read_system(
    sources: Sequence[Input | Program],
    options: ReadingOptions,
    text: tuple[Source, str] | None = None,
) -> Program:
    """`text` is one more source, with its format."""
    graphs: Any = options.get("graphs") or {}
    named = [(context_term(str(name)), source) for name, source in graphs.items()]
    semantics, known = _semantics(options, sources), RuleSources()
    with memory_as_limit():
        rules = _read_rules(options, known)
        loader = _loader(options, known)
        add_sources(loader, [*((DEFAULT, source) for source in sources), *named])
        if text:
            loader.add(*text)
        schemas = _schemas(options, sources)
        program = loader.finish(semantics, is_whole=not schemas)
        if schemas:
            schema_loader = _loader(options, known, program.blanks)
            add_sources(schema_loader, ((DEFAULT, schema) for schema in schemas))
            program = with_schema(program, schema_loader.finish(is_whole=False))
            loader.warn_of_imports(program)
            schema_loader.warn_of_imports(program)
        return rules.added_to(program) if rules else program


def read_goal(goal: Input | Program) -> Program:
    with memory_as_limit():
        loader = Loader()
        add_sources(loader, [(DEFAULT, goal)])
        return loader.finish()


def _listed(given: Any) -> list[Any]:
    """A list of tuples is one source."""
    is_several = isinstance(given, list | tuple) and not any(isinstance(s, tuple) for s in given)
    return [*given] if given and is_several else [] if given is None else [given]


def _catalogs(options: ReadingOptions) -> list[Path]:
    catalog = options.get("catalog")
    paths = []
    for path in catalog if isinstance(catalog, list | tuple) else [catalog] * bool(catalog):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a catalog is given by its path, not as {path!r}")
        paths.append(Path(path))
    return paths


def _loader(options: ReadingOptions, rules: RuleSources, blanks: Iterable[Term] = ()) -> Loader:
    loader = Loader(blanks, rules)
    for path in _catalogs(options):
        loader.use_catalog(path)
    return loader


def _read_rules(options: ReadingOptions, known: RuleSources) -> RuleFiles | None:
    given = options.get("rules")
    if given is None or (isinstance(given, list | tuple) and not given):
        return None
    from asp_quads.formats.local.files import RuleFiles

    rules = RuleFiles(known, _catalogs(options))
    for context, sources in (given if isinstance(given, Mapping) else {None: given}).items():
        scope = EVERYWHERE if context is None else context_term(str(context))
        for source in _listed(sources):
            if isinstance(source, str | os.PathLike):
                rules.add_path(Path(source), scope)
            elif isinstance(source, Iterable) and not isinstance(source, bytes):
                add_statements(source, collector := Collector(), DEFAULT)
                collector.notices.warn()
                rules.add_graph(sorted(collector.facts[0].rows), collector.prefixes, scope)
            else:
                raise InputError(f"cannot load {source!r} as rules", None, "pass a path or a Graph")
    rules.finish()
    return rules


def _schemas(options: ReadingOptions, sources: Iterable[object]) -> list[Any]:
    """Those of the systems among the sources stay, beside the one that is given."""
    schemas = _listed(options.get("schema"))
    for source in sources:
        if isinstance(source, Program) and (triples := source.semantics.schema):
            rows = [(DEFAULT, *triple) for triple in sorted(triples)]
            blanks = frozenset(term for triple in triples for term in triple if is_blank(term))
            schemas.append(Program([Batch(QUAD, rows)], blanks=blanks))
    return schemas


def _semantics(options: ReadingOptions, sources: Iterable[object]) -> Semantics:
    """What is not given is taken from the systems among the sources."""
    choice, datatypes = options.get("semantics"), options.get("datatypes")
    if isinstance(choice, Mapping):
        given = read_semantics(choice.get(None), {c: n for c, n in choice.items() if c}, datatypes)
    else:
        given = read_semantics(choice, {}, datatypes)
    others = [source.semantics for source in sources if isinstance(source, Program)]
    others = [replace(other, schema=frozenset()) for other in others]
    if datatypes is not None:
        others = [replace(other, datatypes=given.datatypes) for other in others]
    if choice is None and (reasoning := [other for other in others if other.regimes]):
        if any(other != reasoning[0] for other in reasoning):
            raise InputError("the systems differ in their semantics", None, "pass semantics=")
        return reasoning[0]
    named = [other.datatypes for other in others if other.datatypes is not None]
    return replace(given, datatypes=frozenset().union(*named)) if named else given
