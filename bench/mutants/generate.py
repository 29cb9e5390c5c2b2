"""Every mutant of a source file, by mutmut's operators."""

import random
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

import libcst
from libcst.metadata import MetadataWrapper, WhitespaceInclusivePositionProvider
from mutmut.mutation.mutators import mutation_operators

from bench.mutants import CORE

_TOKEN = re.compile(r"[\w.]+|[-+*/<>=!&|^]+|\s+|.")
_CONTEXT = 40  # characters on each side of the change, in a mutant's name


@dataclass(frozen=True, slots=True)
class Mutant:
    name: str  # has no line number, so it outlives edits elsewhere in the file
    path: Path
    scope: str
    line: int
    statement: range | None  # the lines that a test must reach. None: it runs on import
    source: str


def module_name(path: Path) -> str:
    """Within the core, such as `beams/trains`."""
    return path.relative_to(CORE).with_suffix("").as_posix()


def mutants(path: Path) -> Iterator[Mutant]:
    file, names = _File(path), Counter[str]()
    seen = {file.source}
    for node, scope, statement in file.walk(file.module, (), None):
        for kind, _, operator in mutation_operators:
            for changed in operator(node) if isinstance(node, kind) else ():
                source = file.replaced(node, changed)
                if source in seen:
                    continue
                seen.add(source)
                line, change = _describe(file.source, source)
                where = ".".join((module_name(path), *scope))
                name = f"{where}: {change}"
                names[name] += 1
                name += f" #{names[name]}" if names[name] > 1 else ""
                yield Mutant(name, path, where, line, statement, source)


class _File:
    def __init__(self, path: Path) -> None:
        self.source = path.read_text(encoding="utf-8")
        wrapper = MetadataWrapper(libcst.parse_module(self.source))
        self.module, self._spans = (
            wrapper.module,
            wrapper.resolve(WhitespaceInclusivePositionProvider),
        )
        self._line_starts = [0, *accumulate(len(line) + 1 for line in self.source.split("\n"))]

    def walk(
        self, node: Any, scope: tuple[str, ...], statement: range | None
    ) -> Iterator[tuple[Any, tuple[str, ...], range | None]]:
        if _is_about_types(node):
            return
        if isinstance(node, libcst.ClassDef | libcst.FunctionDef):
            scope = (*scope, node.name.value)
        if isinstance(node, libcst.FunctionDef) or (
            statement and isinstance(node, libcst.BaseStatement)
        ):
            span = self._spans[node]
            statement = range(span.start.line, span.end.line + bool(span.end.column))
        yield node, scope, statement
        for child in node.children:
            yield from self.walk(child, scope, statement)

    def replaced(self, node: Any, changed: Any) -> str:
        """Splice the text where that is exact: rebuilding the tree takes a hundred times longer."""
        span = self._spans[node]
        start, end = (self._line_starts[at.line - 1] + at.column for at in (span.start, span.end))
        old, new = map(self.module.code_for_node, (node, changed))
        for depth in range(0, 24, 4):
            margin = "\n" + " " * depth
            if old.replace("\n", margin) == self.source[start:end]:
                return self.source[:start] + str(new).replace("\n", margin) + self.source[end:]
        return str(self.module.deep_replace(node, changed).code)


def _is_about_types(node: Any) -> bool:
    """Annotations, and aliases such as `Levels = tuple[int, ...]`. Docstrings have no mutants."""
    if isinstance(node, libcst.Assign) and isinstance(node.targets[0].target, libcst.Name):
        return bool(re.fullmatch(r"([A-Z][a-z]+)+", node.targets[0].target.value))
    return isinstance(node, libcst.Annotation)


def _describe(before: str, after: str) -> tuple[int, str]:
    """The first line that differs, and its text with the change marked as «old → new»."""
    old, new = before.split("\n"), after.split("\n")
    head, tail = _shared_ends(old, new)
    a, b = (
        _TOKEN.findall(" ".join(line.strip() for line in lines[head : len(lines) - tail]))
        for lines in (old, new)
    )
    left, right = _shared_ends(a, b)
    was, now = ("".join(tokens[left : len(tokens) - right])[: 2 * _CONTEXT] for tokens in (a, b))
    lead, rest = "".join(a[:left]), "".join(a[len(a) - right :]).partition("  #")[0]
    return head + 1, f"{lead[-_CONTEXT:]}«{was} → {now}»{rest[:_CONTEXT]}".strip()


def _shared_ends(a: list[str], b: list[str]) -> tuple[int, int]:
    most = min(len(a), len(b))
    head = next((n for n in range(most) if a[n] != b[n]), most)
    return head, next((n for n in range(most - head) if a[~n] != b[~n]), most - head)


def sampled(every: list[Mutant], count: int | None, seed: int) -> list[Mutant]:
    return random.Random(seed).sample(every, min(count, len(every))) if count else every
