"""JSON-LD 1.1 contexts: sections 4.1, 4.2 and 5.2 of its processing algorithms."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from asp_quads.errors import InputError
from asp_quads.formats import iris
from asp_quads.formats.notices import Kind
from asp_quads.formats.rdf.catalog import Catalog, local_path
from asp_quads.formats.rdf.json_document import JsonDocument, Object, as_list
from asp_quads.formats.source import Source
from asp_quads.formats.tokens import MAX_NESTING
from asp_quads.model.terms import has_scheme

_SETTINGS = ("@base", "@direction", "@import", "@language", "@propagate", "@protected", "@version")
_SETTINGS_AND_VOCAB = (*_SETTINGS, "@vocab")
_OF_TERMS = ("@container", "@context", "@id", "@index", "@nest", "@prefix", "@reverse", "@type")
_CONTAINERS = {"@graph", "@id", "@index", "@language", "@list", "@set", "@type"}
KEYWORDS = {*_SETTINGS_AND_VOCAB, *_OF_TERMS, *_CONTAINERS, "@included", "@json", "@none", "@value"}
INHERITED = "@inherited"
"""A term's language or direction, if it has none of its own."""

_looks_like_keyword = re.compile(r"@[A-Za-z]+").fullmatch
_MOST_CONTEXT_FILES = 32
_BASE = Kind(
    "context file sets @base, which JSON-LD ignores there",
    "context files set @base, which JSON-LD ignores there",
)


@dataclass(frozen=True)
class Definition:
    iri: str | None = None
    is_reverse: bool = False
    is_prefix: bool = False
    type: str | None = None
    language: str | None = INHERITED
    direction: str | None = INHERITED
    container: frozenset[str] = frozenset()
    index: str | None = None
    scoped: Any = ()
    """The term's own context, if it has one: a value of `@context`, alone in a tuple."""
    holder: Object | None = field(default=None, compare=False)
    document: JsonDocument | None = field(default=None, compare=False)
    is_protected: bool = field(default=False, compare=False)


@dataclass
class Context:
    base: str | None
    terms: dict[str, Definition] = field(default_factory=dict)
    vocabulary: str | None = None
    language: str | None = None
    direction: str | None = None
    previous: Context | None = None
    """What holds again in the next node, if this context does not propagate."""
    keys: dict[str, str | None] = field(default_factory=dict, init=False)
    derived: dict[object, Context] = field(default_factory=dict, init=False)

    @cached_property
    def has_scoped(self) -> bool:
        """Whether any term has a context of its own, once this one is complete."""
        return any(term.scoped for term in self.terms.values())

    def key(self, text: str) -> str | None:
        """`expand` for a key, once the context is complete."""
        if text not in self.keys:
            self.keys[text] = self.expand(text, is_term=True)
        return self.keys[text]

    def expand(self, text: str, is_term: bool = False, is_relative: bool = False) -> str | None:
        if text[:1] == "@" and _looks_like_keyword(text):
            return text if text in KEYWORDS else None
        definition = self.terms.get(text)
        if definition and (is_term or definition.iri in KEYWORDS):
            return definition.iri
        prefix, colon, rest = text.partition(":")
        if prefix and colon:
            if prefix == "_" or rest.startswith("//"):
                return text
            definition = self.terms.get(prefix)
            if definition and definition.iri and definition.is_prefix:
                return definition.iri + rest
            if has_scheme(text):
                return text
        if is_term and self.vocabulary is not None:
            return self.vocabulary + text
        return iris.resolve(text, self.base) if is_relative and self.base else text


def is_absolute(text: str) -> bool:
    return has_scheme(text) or text.startswith("_:")


class Contexts:
    """Applies the contexts of one document, and reads the local files that they name."""

    def __init__(self, document: JsonDocument, catalog: Catalog) -> None:
        self.initial = Context(document.source.base)
        self.prefixes: dict[str, str] = {}
        self._catalog = catalog
        self._notices = document.source.notices
        self._files: dict[Path, JsonDocument] = {}
        self._reading: list[JsonDocument] = []

    def scoped(self, active: Context, term: Definition, of_type: bool = False) -> Context:
        """With the context of a property or a type, if it has one."""
        if not term.scoped:
            return active
        assert term.holder and term.document
        key = id(term.holder), of_type
        if key not in active.derived:
            active.derived[key] = self.apply(
                active, term.holder, term.document, overrides=not of_type, propagates=not of_type
            )
        return active.derived[key]

    def embedded(self, active: Context, holder: Object, document: JsonDocument) -> Context:
        """With the `@context` of a node. Many nodes in one array often repeat the same one."""
        key = repr(holder["@context"])
        if key not in active.derived:
            active.derived[key] = self.apply(active, holder, document)
        return active.derived[key]

    def apply(
        self,
        active: Context,
        holder: Object,
        document: JsonDocument,
        overrides: bool = False,
        propagates: bool = True,
    ) -> Context:
        local = holder["@context"]
        if isinstance(local, dict):
            propagates = local.get("@propagate", propagates)
        previous = active.previous or (None if propagates else active)
        result = replace(active, terms=dict(active.terms), previous=previous)
        for entry in as_list(local):
            if entry is None:
                if not overrides and any(term.is_protected for term in result.terms.values()):
                    raise document.error("null cannot clear protected terms", holder, "@context")
                result = Context(self.initial.base, previous=None if propagates else previous)
            elif isinstance(entry, str):
                other = self._file(entry, document, holder, "@context")
                self._reading.append(other)
                result = self.apply(result, other.root, other, overrides)
                self._reading.pop()
            elif isinstance(entry, dict):
                self._add(result, entry, document, overrides)
            else:
                cause = "a context must be an object, the name of a file or null"
                raise document.error(cause, holder, "@context")
        return result

    def _file(self, name: str, document: JsonDocument, holder: Object, key: str) -> JsonDocument:
        target = iris.resolve(name, document.source.base)
        path = local_path(self._catalog.resolve(target) or ("" if has_scheme(name) else target))
        if path is None:
            hint = "save it and name it by a relative path, or map it to a file with --catalog"
            cause = f"the remote JSON-LD context {name} is never fetched"
            raise document.error(cause, holder, key, hint)
        if path not in self._files:
            # Only a regular file: a device or a pipe could keep the reader waiting.
            if not os.path.isfile(path):
                raise document.error(
                    f"cannot read the context: there is no file {path}", holder, key
                )
            source = Source.read(path)
            self._catalog.files_read.setdefault(path.resolve(), "jsonld")
            self._files[path] = JsonDocument(source)
        other = self._files[path]
        if not isinstance(other.root, dict) or "@context" not in other.root:
            raise document.error(f"{path} is not an object with a @context", holder, key)
        if other in self._reading or len(self._reading) >= _MOST_CONTEXT_FILES:
            cause = f"the context {name} includes itself, or over {_MOST_CONTEXT_FILES} others"
            raise document.error(cause, holder, key)
        return other

    def _add(self, result: Context, local: Object, document: JsonDocument, overrides: bool) -> None:
        origins = dict.fromkeys(local, (local, document))
        if "@import" in local:
            if not isinstance(local["@import"], str):
                raise document.error("@import must name a file", local, "@import")
            other = self._file(local["@import"], document, local, "@import")
            imported = other.root["@context"]
            if not isinstance(imported, dict) or "@import" in imported:
                cause = "an imported context must be one object, with no @import of its own"
                raise document.error(cause, local, "@import")
            origins = dict.fromkeys(imported, (imported, other)) | origins
        if self._reading and "@base" in origins:
            holder, file = origins.pop("@base")
            self._notices.note(_BASE, file.source.name, lambda: file.position(holder, "@base"))
        definer = _Definer(result, origins, overrides)
        definer.apply_settings()
        for name in origins:
            if name not in _SETTINGS_AND_VOCAB:
                definer.define(name)
                term = result.terms.get(name)
                if term and term.is_prefix and term.iri and has_scheme(term.iri):
                    self.prefixes[name] = term.iri


class _Definer:
    """Adds the entries of one context object, each after those that it depends on."""

    def __init__(
        self, result: Context, origins: dict[str, tuple[Object, JsonDocument]], overrides: bool
    ) -> None:
        self._result = result
        self._origins = origins
        self._local = {name: holder[name] for name, (holder, _) in origins.items()}
        self._overrides = overrides
        self._open: list[str] = []
        self._done = set(_SETTINGS_AND_VOCAB)

    def _error(self, name: str, cause: str) -> InputError:
        holder, document = self._origins[name]
        return document.error(f"in the context, {name} {cause}", holder, name)

    def _entry(self, name: str, entries: Object, key: str, *types: type | None) -> Any:
        value = entries.get(key)
        if key in entries and (None if value is None else type(value)) not in types:
            raise self._error(name, "has a value of the wrong type" + f" for {key}" * (key != name))
        if key == "@direction" and value not in (None, "ltr", "rtl"):
            raise self._error(name, "needs ltr or rtl as its direction")
        return value

    def apply_settings(self) -> None:
        result, local = self._result, self._local
        for name in ("@propagate", "@protected"):
            self._entry(name, local, name, bool)
        base, vocabulary, language, direction = (
            self._entry(name, local, name, str, None)
            for name in ("@base", "@vocab", "@language", "@direction")
        )
        if local.get("@version", Decimal("1.1")) != Decimal("1.1"):
            raise self._error("@version", "must be 1.1")
        if "@base" in local:
            if base is not None and not result.base and not has_scheme(base):
                raise self._error("@base", "is relative, with no base to resolve it against")
            result.base = None if base is None else iris.resolve(base, result.base or "")
        if "@vocab" in local:
            result.vocabulary = (
                None if vocabulary is None else result.expand(vocabulary, True, True)
            )
        if "@language" in local:
            result.language = language
        if "@direction" in local:
            result.direction = direction

    def define(self, name: str) -> None:
        if name in self._done or name not in self._local:
            return
        if name in self._open or len(self._open) > MAX_NESTING:
            raise self._error(name, "is defined by way of itself")
        value = self._local[name]
        is_type_set = (
            isinstance(value, dict) and value and set(value) <= {"@container", "@protected"}
        )
        if not name or (name in KEYWORDS and not (name == "@type" and is_type_set)):
            raise self._error(name, "cannot be defined as a term")
        if name not in KEYWORDS and _looks_like_keyword(name):
            return
        if not isinstance(value, str | dict | None):
            raise self._error(name, "must be defined by a string, an object or null")
        self._open.append(name)
        old = self._result.terms.pop(name, None)
        new = self._definition(name, value if isinstance(value, dict) else {"@id": value})
        if old and old.is_protected and not self._overrides:
            if new != old:
                raise self._error(name, "redefines a protected term")
            new = old
        if new:
            self._result.terms[name] = new
        self._done.add(self._open.pop())

    def _expand(self, text: str) -> str | None:
        self.define(text)
        prefix, colon, rest = text.partition(":")
        if colon and prefix != "_" and not rest.startswith("//"):
            self.define(prefix)
        return self._result.expand(text, is_term=True)

    def _definition(self, name: str, entries: Object) -> Definition | None:
        """None for a term that stands for what may be a keyword of a later version."""
        if unknown := set(entries) - {*_OF_TERMS, "@direction", "@language", "@protected"}:
            raise self._error(name, f"has the unknown key {min(unknown)}")
        reverse, index, nest, type_ = (
            self._entry(name, entries, key, str) for key in ("@reverse", "@index", "@nest", "@type")
        )
        written = self._entry(name, entries, "@id", str, None) if reverse is None else reverse
        if written and written not in KEYWORDS and _looks_like_keyword(written):
            return None
        if reverse is not None and ("@id" in entries or nest is not None):
            raise self._error(name, "cannot have @id or @nest beside @reverse")
        if nest in KEYWORDS and nest != "@nest":
            raise self._error(name, "has a keyword as its @nest")
        is_null = "@id" in entries and written is None
        iri = None if is_null else self._iri(name, written, reverse is not None)
        is_word = not re.search("[:/]", name)
        is_prefix = self._entry(name, entries, "@prefix", bool)
        if is_prefix is not None and (not is_word or (is_prefix and iri in KEYWORDS)):
            raise self._error(name, "cannot be a prefix")
        # JSON-LD 1.0 lets a term that is defined by an object be a prefix too.
        is_simple = isinstance(self._local[name], str) or "@version" not in self._local
        if is_prefix is None and is_word and iri and is_simple:
            is_prefix = iri[-1] in ":/?#[]@" or iri.startswith("_:")
        container = self._container(name, entries)
        if index is not None and ("@index" not in container or index in KEYWORDS):
            raise self._error(name, "can have @index only as a property of an index container")
        is_protected = self._entry(name, entries, "@protected", bool)
        language, direction = (
            self._entry(name, entries, key, str, None)
            if key in entries and type_ is None
            else INHERITED
            for key in ("@language", "@direction")
        )
        return Definition(
            iri,
            reverse is not None,
            bool(is_prefix),
            self._type(name, type_, container),
            language,
            direction,
            container,
            index,
            (entries["@context"],) if "@context" in entries else (),
            entries,
            self._origins[name][1],
            self._local.get("@protected", False) if is_protected is None else is_protected,
        )

    def _iri(self, name: str, written: str | None, is_reverse: bool) -> str | None:
        if written is not None and (written != name or is_reverse):
            iri = self._expand(written)
            if iri == "@context" or (is_reverse and iri in KEYWORDS):
                raise self._error(name, f"cannot stand for {iri}")
            is_iri_itself = ":" in name[1:-1] or "/" in name
            if is_iri_itself and not is_reverse and iri != self._own_iri(name):
                raise self._error(name, "is an IRI, and cannot stand for another one")
        else:
            iri = self._own_iri(name)
        if iri is None or not (iri in KEYWORDS or is_absolute(iri)):
            raise self._error(name, "stands for no absolute IRI")
        return iri

    def _own_iri(self, name: str) -> str | None:
        prefix, colon, rest = name.partition(":")
        if prefix and colon and prefix != "_" and not rest.startswith("//"):
            self.define(prefix)
            if (term := self._result.terms.get(prefix)) and term.iri:
                return term.iri + rest
        return self._result.expand(name, is_term=True)

    def _container(self, name: str, entries: Object) -> frozenset[str]:
        value = self._entry(name, entries, "@container", str, list, None)
        container = frozenset(map(str, [] if value is None else as_list(value)))
        kinds = container - {"@set"}
        is_single = len(kinds) < 2 and container != {"@list", "@set"}
        is_valid = is_single or kinds in ({"@graph", "@id"}, {"@graph", "@index"})
        if not is_valid or kinds - ({"@index"} if "@reverse" in entries else _CONTAINERS):
            raise self._error(name, "has an invalid @container")
        return container

    def _type(self, name: str, written: str | None, container: frozenset[str]) -> str | None:
        if written is None:
            return "@id" if "@type" in container else None
        type_ = self._expand(written) or ""
        is_literal = has_scheme(type_) or type_ in ("@json", "@none")
        if type_ not in ("@id", "@vocab") and (not is_literal or "@type" in container):
            raise self._error(name, f"has the invalid @type {written}")
        return type_
