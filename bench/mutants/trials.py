"""Each mutant against the tests that reach it, until one fails."""

import gc
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bench.mutants.cache import Cache, Result
from bench.mutants.forks import forked
from bench.mutants.generate import Mutant
from bench.mutants.modules import Modules
from bench.mutants.order import Order
from bench.mutants.suite import Case

_MEMORY_BYTES = 4 << 30
_SAVE_EVERY_S = 30.0


class _Trial(NamedTuple):
    mutant: Mutant
    cases: list[Case]
    seconds: float  # no further test is begun after this


class Trials:
    def __init__(self, modules: Modules, cases: list[Case], cache: Cache) -> None:
        self._modules, self._cache = modules, cache
        self._order, self._keys = Order(cases, cache.reach), {case.key for case in cases}

    def run(self, mutants: list[Mutant], allowance_s: Callable[[Mutant], float], jobs: int) -> None:
        for mutant in mutants:
            self._recall(mutant)
        # Constants come last: every test reaches them, so the order needs all the kills it can get.
        queue = sorted(mutants, key=lambda mutant: mutant.statement is None)
        gc.freeze()  # or each fork would copy the whole heap
        saved_at = time.monotonic()
        for trial, messages, code in forked(self._due(queue, allowance_s), self._try, jobs):
            self._record(trial, messages, code)
            if time.monotonic() - saved_at > _SAVE_EVERY_S:
                self._cache.save()
                saved_at = time.monotonic()
                print(f"{queue.index(trial.mutant) + 1} of {len(queue)}", file=sys.stderr)
        self._cache.save()

    def untried(self, mutant: Mutant) -> list[Case]:
        passed = set(self._cache.results[mutant.name]["passed"])
        return [case for case in self._order.reaching(mutant) if case.key not in passed]

    def _recall(self, mutant: Mutant) -> None:
        new = Result(verdict="survived", killer="", killer_name="", passed=[], seconds=0.0)
        result = self._cache.results.setdefault(mutant.name, new)
        result["passed"] = [key for key in result["passed"] if key in self._keys]
        if result["killer"] and result["killer"] not in self._keys:
            result.update({"verdict": "survived", "killer": ""})
        if result["killer_name"]:
            self._order.note_kill(mutant, result["killer_name"])

    def _due(self, queue: list[Mutant], allowance_s: Callable[[Mutant], float]) -> Iterator[_Trial]:
        for mutant in queue:
            result, seconds = self._cache.results[mutant.name], allowance_s(mutant)
            if result["verdict"] == "survived" and seconds and (cases := self.untried(mutant)):
                cases = self._order.likeliest_first(mutant, cases, result["killer_name"])
                yield _Trial(mutant, cases, seconds)

    def _try(self, trial: _Trial) -> Iterator[tuple[str, float]]:
        """In a fork. A test that hangs is ended by the timer's signal."""
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
        try:
            self._modules.replace(trial.mutant.path, trial.mutant.source)
        except SyntaxError:
            yield "invalid", time.process_time()
            return
        for case in trial.cases:
            signal.setitimer(signal.ITIMER_PROF, 1.5 + 5 * self._order.seconds[case])
            try:
                case.prepared()()
            except KeyboardInterrupt:
                raise
            except BaseException:  # pytest's own failures are no `Exception`
                yield "killed", time.process_time()
                return
            yield "passed", time.process_time()
            if time.process_time() > trial.seconds:
                return

    def _record(self, trial: _Trial, messages: list[tuple[str, float]], code: int) -> None:
        if code not in (0, -signal.SIGPROF):
            raise SystemExit(f"a trial ended with code {code}: {trial.mutant.name}")
        result, words = self._cache.results[trial.mutant.name], [word for word, _ in messages]
        result["seconds"] += messages[-1][1] if messages else 0.0
        passed = words.count("passed")
        if "invalid" in words:
            result["verdict"] = "invalid"
        elif code or "killed" in words:
            killer = trial.cases[min(passed, len(trial.cases) - 1)]
            result["verdict"] = "timed out" if code else "killed"
            result.update({"killer": killer.key, "killer_name": killer.name, "passed": []})
            self._order.note_kill(trial.mutant, killer.name)
        else:
            result["passed"] += [case.key for case in trial.cases[:passed]]
