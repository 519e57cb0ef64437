"""A proof, and its forms as text, JSON and a picture."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asp_quads.errors import printable
from asp_quads.model.atoms import QUAD, Atom
from asp_quads.model.equality import EQUALS
from asp_quads.model.names import Names
from asp_quads.pictures.graph import Drawable, Picture
from asp_quads.reasoning.obligations import ASSUMED

_DEEPEST_INDENT = 30


def relation_name(fact: Atom) -> str:
    return {QUAD: "quad", EQUALS: "="}.get(fact.relation, fact.relation)


class Inference(NamedTuple):
    fact: Atom | None
    """None for the clash that a proof of inconsistency ends in."""
    rule: str | None
    """None for an input fact."""
    source: str
    premises: tuple[int, ...]

    @property
    def reason(self) -> str:
        if self.rule is None:
            return ASSUMED if self.source == ASSUMED else printable(f"given in {self.source}")
        is_located = self.source in ("", self.rule)
        return printable(f"by {self.rule}" + ("" if is_located else f" ({self.source})"))


@dataclass(frozen=True)
class ProofTree(Drawable):
    """The first `goals` inferences are the roots. A fact that is used twice stands once."""

    inferences: Sequence[Inference]
    goals: int
    prefixes: Mapping[str, str]

    def statements(self) -> list[str]:
        names = Names(self.prefixes)
        return [names.atom(step.fact) if step.fact else "inconsistent" for step in self.inferences]

    def to_text(self) -> str:
        return "".join(f"{line}\n" for line in self._lines())

    def _lines(self) -> Iterator[str]:
        statements = self.statements()
        proved: set[int] = set()
        roots = list(range(self.goals))
        for root in roots:
            waiting = [(root, "", "")]
            while waiting:
                number, lead, indent = waiting.pop()
                step = self.inferences[number]
                line = f"{lead}{statements[number]}  "
                if step.premises and number in proved:
                    yield line + "(proved above)"
                elif step.premises and len(indent) > 3 * _DEEPEST_INDENT:
                    roots.append(number)
                    yield line + "(proved below)"
                else:
                    proved.add(number)
                    yield line + step.reason
                    for place, premise in enumerate(reversed(step.premises)):
                        branch, stem = ("├─ ", "│  ") if place else ("└─ ", "   ")
                        waiting.append((premise, indent + branch, indent + stem))

    def to_json(self) -> str:
        steps = [
            {
                "id": number,
                "relation": fact and relation_name(fact),
                "terms": fact.terms if fact else (),
                "rule": rule,
                "source": source or None,
                "premises": premises,
            }
            for number, (fact, rule, source, premises) in enumerate(self.inferences)
        ]
        document = {"goals": list(range(self.goals)), "steps": steps}
        return json.dumps(document, ensure_ascii=False, indent=2) + "\n"

    def to_dot(self) -> str:
        picture = Picture("proof", direction="BT")
        for number, (text, step) in enumerate(zip(self.statements(), self.inferences, strict=True)):
            picture.add_node(number, [text, step.reason], number < self.goals, step.rule is None)
        for number, step in enumerate(self.inferences):
            for premise in step.premises:
                picture.add_edge(premise, number)
        return picture.to_dot()
