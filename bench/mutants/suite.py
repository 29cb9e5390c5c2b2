"""The tests that mutants face, called as plain functions: starting pytest costs more than most."""

import ast
import hashlib
import importlib
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from bench.mutants import ROOT

# The property tests take longer than all the others together.
_FILES = [
    *sorted(
        each for each in ROOT.glob("tests/core/**/test_*.py") if each.stem != "test_properties"
    ),
    ROOT / "tests/field/apps/test_rules.py",
]
_HELPERS = "tests/helpers.py", "tests/scanned.py"
TEST_MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in _FILES}


@dataclass(frozen=True, slots=True)
class Case:
    module: str
    function: str
    number: int  # among the function's sets of parameters
    version: str  # changes with the test's text, or with its helpers'

    @property
    def name(self) -> str:
        return f"{self.module}.{self.function}[{self.number}]"

    @property
    def key(self) -> str:
        return f"{self.version}.{self.number}"

    def prepared(self) -> Callable[[], None]:
        function = getattr(importlib.import_module(self.module), self.function)
        arguments = _parameters(function)[self.number]
        return lambda: function(**arguments)


def digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:10]


def cases() -> Iterator[Case]:
    """All but those that need a fixture or an event loop."""
    helpers = "".join((ROOT / name).read_text(encoding="utf-8") for name in _HELPERS)
    for module, path in TEST_MODULES.items():
        tests, shared = {}, [module, helpers]
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test_"):
                tests[node.name] = ast.dump(node)
            elif not isinstance(node, ast.Import | ast.ImportFrom | ast.Expr):
                shared.append(ast.dump(node))
        for name, text in tests.items():
            function = getattr(importlib.import_module(module), name)
            for number, arguments in enumerate(_parameters(function)):
                if arguments.keys() == inspect.signature(function).parameters.keys():
                    yield Case(module, name, number, digest(text, *shared))


def sources(folder: Path) -> str:
    return digest(*(path.read_text(encoding="utf-8") for path in sorted(folder.rglob("*.py"))))


def _parameters(function: Any) -> list[dict[str, Any]]:
    axes = []
    for mark in getattr(function, "pytestmark", ()):
        if mark.name == "parametrize":
            names, rows = mark.args
            if isinstance(names, str):
                names, rows = [names], [[row] for row in rows]
            axes.append([list(zip(names, row, strict=True)) for row in rows])
    return [dict(pair for row in rows for pair in row) for rows in product(*axes)]
