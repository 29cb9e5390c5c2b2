"""What earlier runs found. It holds for one version of the core, and of each test."""

import json
from typing import Literal, TypedDict

from bench.mutants import CORE, ROOT
from bench.mutants.suite import sources

_FILE = ROOT / ".mutants" / "cache.json"


class Reach(TypedDict):
    seconds: float  # while traced
    lines: dict[str, list[int]]


class Result(TypedDict):
    verdict: Literal["killed", "timed out", "survived", "invalid"]
    killer: str  # a test's key
    killer_name: str  # still a good first guess after that test has changed
    passed: list[str]
    seconds: float  # of CPU, over all runs


class Cache:
    def __init__(self) -> None:
        self._core = sources(CORE)
        saved = json.loads(_FILE.read_text(encoding="utf-8")) if _FILE.exists() else {}
        self.reach: dict[str, Reach] = saved.get("reach", {})
        self.results: dict[str, Result] = saved.get("results", {})
        if saved.get("core") != self._core:
            self.reach = {}
            for result in self.results.values():
                result.update({"verdict": "survived", "killer": "", "passed": [], "seconds": 0.0})

    def save(self) -> None:
        _FILE.parent.mkdir(exist_ok=True)
        draft = _FILE.with_suffix(".new")
        saved = {"core": self._core, "reach": self.reach, "results": self.results}
        draft.write_text(json.dumps(saved), encoding="utf-8")
        draft.replace(_FILE)
