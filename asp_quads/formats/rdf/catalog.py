"""OASIS XML catalogs, which say what local file stands for an IRI."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, unquote_to_bytes

from asp_quads.formats import iris
from asp_quads.formats.notices import Kind, Notices
from asp_quads.formats.source import Source

NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog"

_ENTRIES = {
    "uri": ("whole", "name", "uri"),
    "system": ("whole", "systemId", "uri"),
    "rewriteURI": ("start", "uriStartString", "rewritePrefix"),
    "rewriteSystem": ("start", "systemIdStartString", "rewritePrefix"),
    "uriSuffix": ("end", "uriSuffix", "uri"),
    "systemSuffix": ("end", "systemIdSuffix", "uri"),
    "delegateURI": ("delegate", "uriStartString", "catalog"),
    "delegateSystem": ("delegate", "systemIdStartString", "catalog"),
    "nextCatalog": ("next", "", "catalog"),
}
"""For each element: how it matches, and the attributes for what it matches and for its target."""
_UNUSED = Kind(
    "kind of catalog entry maps no IRI, and is not used",
    "kinds of catalog entry map no IRI, and are not used",
)
_UNREAD = Kind(
    "catalog is not a local file, and is not read", "catalogs are not local files, and are not read"
)
_LOCAL_FILE = re.compile(r"file:(?://(?:localhost)?)?(/(?!/)[^#]*|[A-Za-z]:[^#]*)(?:#.*)?", re.I)


class _Entry(NamedTuple):
    matches: str
    text: str
    target: str


def local_path(iri: str) -> Path | None:
    """The path that a `file:` IRI names, unless it is on another host."""
    match = _LOCAL_FILE.fullmatch(iri)
    if not match:
        return None
    name = os.fsdecode(unquote_to_bytes(match[1]))
    path = Path(re.sub(r"^/(?=[A-Za-z]:)", "", name) if os.name == "nt" else name)
    if path.drive.startswith("\\\\") or "\0" in name:
        return None
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _normal(iri: str) -> str:
    """Editors differ in whether they percent-encode an IRI."""
    return unquote(iri, errors="surrogateescape")


class Catalog:
    """Several catalog files, asked in the order in which they were added."""

    def __init__(self, files_read: dict[Path, str], notices: Notices) -> None:
        self.files_read = files_read
        self._notices = notices
        self._first: list[Path] = []
        self._entries: dict[Path, list[_Entry]] = {}

    def __bool__(self) -> bool:
        return bool(self._first)

    def add(self, path: Path) -> None:
        waiting = [Source.read(path)]
        self._first.append(path.resolve())
        while waiting:
            source = waiting.pop()
            assert source.path
            if (file := source.path.resolve()) not in self._entries:
                self.files_read.setdefault(file, "catalog")
                self._entries[file], others = self._read(source)
                waiting += others

    def _read(self, source: Source) -> tuple[list[_Entry], list[Source]]:
        """The entries of a catalog, and the other catalogs that they name."""
        from asp_quads.formats.rdf.xml_parser import XML, XmlParser, name_of

        xml = XmlParser(source)
        entries: list[_Entry] = []
        others: list[Source] = []
        bases: list[str | None] = [source.base]

        def start(reported: str, written: dict[str, str]) -> None:
            name, base = name_of(reported), bases[-1]
            is_ours = name.namespace in (NAMESPACE, "")
            if len(bases) == 1 and not (is_ours and name.local == "catalog"):
                raise xml.error(f"this is not an XML catalog: its root element is {name}")
            if base is None or not is_ours:
                bases.append(None)
                return
            attributes = {name_of(key)[:2]: value for key, value in written.items()}
            base = iris.resolve(attributes.get((XML, "base"), ""), base)
            bases.append(base)
            if name.local not in _ENTRIES:
                if name.local not in ("catalog", "group"):
                    self._notices.note(_UNUSED, name.local, xml.position)
                return
            matches, text, target = _ENTRIES[name.local]
            if missing := [key for key in (text, target) if key and key not in written]:
                raise xml.error(f"the catalog entry {name} needs the attribute {missing[0]}")
            iri = iris.resolve(written[target], base)
            if target == "catalog":
                path = local_path(iri)
                if not path or not os.path.isfile(path):
                    self._notices.note(_UNREAD, written[target], xml.position)
                    return
                others.append(Source.read(path))
            entries.append(_Entry(matches, _normal(written.get(text, "")), iri))

        xml.events.StartElementHandler = start
        xml.events.EndElementHandler = lambda _: bases.pop()
        xml.parse()
        return entries, others

    def resolve(self, iri: str) -> str | None:
        """What the catalogs put in the place of this IRI, by section 7.2.2 of their standard."""
        wanted = _normal(iri)
        waiting, asked = self._first[::-1], set()
        while waiting:
            if (file := waiting.pop()) in asked:
                continue
            asked.add(file)
            entries = self._entries[file]
            for entry in entries:
                if entry.matches == "whole" and entry.text.rstrip("#") == wanted.rstrip("#"):
                    return entry.target
            longest = sorted(entries, key=lambda entry: -len(entry.text))
            for matches, text, target in longest:
                if matches == "start" and wanted.startswith(text):
                    return _rewritten(wanted.removeprefix(text), target)
            for matches, text, target in longest:
                if matches == "end" and wanted.endswith(text):
                    return target
            delegates = [
                e for e in longest if e.matches == "delegate" and wanted.startswith(e.text)
            ]
            following = delegates or [entry for entry in entries if entry.matches == "next"]
            paths = filter(None, (local_path(entry.target) for entry in reversed(following)))
            waiting = ([] if delegates else waiting) + [path.resolve() for path in paths]
        return None


def _rewritten(rest: str, prefix: str) -> str | None:
    """An IRI in someone's data cannot climb out of the folder that the catalog names."""
    return None if ".." in re.split(r"[/\\]", rest) else prefix + rest.replace("%", "%25")
