"""The content of `rdf:parseType="Literal"`, as exclusive canonical XML with comments."""

from __future__ import annotations

from collections.abc import Mapping

from asp_quads.formats.rdf.xml_parser import XML, name_of

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;"})
_IN_ATTRIBUTE = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\t": "&#x9;", "\n": "&#xA;", "\r": "&#xD;"}
)


class XmlLiteral:
    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._declared = [{"": "", "xml": XML}]
        """For each open element, the namespaces that the output has declared so far."""

    def __str__(self) -> str:
        return "".join(self._pieces)

    @property
    def has_open_element(self) -> bool:
        return len(self._declared) > 1

    def start(self, reported: str, attributes: Mapping[str, str]) -> None:
        name, declared = name_of(reported), self._declared[-1]
        pairs = sorted((name_of(key), value) for key, value in attributes.items())
        used = {n.prefix: n.namespace for n in [name, *(key for key, _ in pairs if key.prefix)]}
        new = {prefix: iri for prefix, iri in sorted(used.items()) if declared.get(prefix) != iri}
        self._declared.append(declared | new if new else declared)
        declarations = [(f"xmlns:{prefix}".removesuffix(":"), iri) for prefix, iri in new.items()]
        written = (
            f' {k}="{value.translate(_IN_ATTRIBUTE)}"' for k, value in (*declarations, *pairs)
        )
        self._pieces.append(f"<{name}{''.join(written)}>")

    def end(self, reported: str) -> None:
        self._declared.pop()
        self._pieces.append(f"</{name_of(reported)}>")

    def text(self, text: str) -> None:
        self._pieces.append(text.translate(_IN_TEXT))

    def comment(self, text: str) -> None:
        self._pieces.append(f"<!--{text}-->")

    def instruction(self, target: str, text: str) -> None:
        self._pieces.append(f"<?{target} {text}?>" if text else f"<?{target}?>")
