"""The project's modules, held in memory so that each trial can import them afresh and fast."""

import functools
import importlib
import sys
from collections.abc import Iterable, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

_OURS = ("kszp.", "kszp_sim", "tests.")
_BELOW_THE_CORE = (
    "kszp.checker",
    "kszp.site",
    "kszp.files",
    "kszp.messages",
)  # none imports it


class Modules(MetaPathFinder, Loader):
    def __init__(self, test_modules: Iterable[str]) -> None:
        """Import the tests once, and then forget all that a mutant could reach."""
        _prove_each_site_once()
        for name in test_modules:
            importlib.import_module(name)
        self._specs: dict[str, ModuleSpec] = {}
        self._code: dict[str, CodeType | None] = {}
        for name, module in list(sys.modules.items()):
            if not name.startswith(_OURS) or name.startswith(_BELOW_THE_CORE):
                continue
            spec = module.__spec__
            if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
                self._code[spec.origin] = spec.loader.get_code(name)
                self._specs[name], spec.loader = spec, self
            del sys.modules[name]
            package, _, attribute = name.rpartition(".")
            if package in sys.modules:
                vars(sys.modules[package]).pop(attribute, None)
        sys.meta_path.insert(0, self)

    def replace(self, path: Path, source: str) -> None:
        if str(path) not in self._code:
            raise LookupError(f"no test imports {path}")
        self._code[str(path)] = compile(source, path, "exec", dont_inherit=True)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return self._specs.get(name)

    def exec_module(self, module: ModuleType) -> None:
        exec(self._code[str(module.__file__)] or "", vars(module))


def _prove_each_site_once() -> None:
    """The shipped sites' proofs take seconds, and use nothing of the core."""
    file, proof = map(
        importlib.import_module, ("kszp.site.config.site_file", "kszp.site.coverage.proof")
    )
    load_site, prove = functools.cache(file.load_site), functools.cache(proof.prove)
    vars(file)["load_site"], vars(proof)["prove"] = load_site, prove
    for name in ("single-track", "double-track", "skew", "large", "apps"):
        prove(load_site(name)).spots_using(0)
