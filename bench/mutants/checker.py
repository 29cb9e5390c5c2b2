"""Of the core's mutants that hide a stall, how many does the checker catch?

A mutant *hides* a stall if the core alone never releases a relay that the sound core releases. It
is *caught* if the whole controller releases that relay, in every stall that the mutant hides.

The scanners' stalls take ten times as long. Unless the run is `thorough`, a mutant that the beams'
stalls reach goes on to them only if it has hidden one of those.
"""

import gc
import importlib
import resource
import signal
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import coverage

from bench.mutants import CORE, generate
from bench.mutants.forks import forked
from bench.mutants.generate import Mutant, module_name
from bench.mutants.modules import Modules
from bench.mutants.stalls import Stall, recorded

TARGET = 0.95
_HANGS_AFTER_S = 1.0, 4.0  # of CPU in one stall, with beams and with scanners
_MEMORY_BYTES = 4 << 30

Reach = dict[str, set[int]]
"""The lines of each file that the sound core runs until it has found a stall."""


def measure(paths: list[Path], sample: int | None, seed: int, jobs: int, thorough: bool) -> bool:
    every = [mutant for path in paths for mutant in generate.mutants(path)]
    mutants = generate.sampled(every, sample, seed)
    stalls, modules = list(recorded()), Modules(["kszp.controller"])
    reaches = {stall.name: _as_reach(stall, found) for stall, found, _ in forked(stalls, _sound, 1)}

    def trial(mutant: Mutant) -> Iterator[tuple[str, str]]:
        """In a fork."""
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
        its_own, hides = reaching[mutant.name], False
        for stall in its_own:
            if stall.site.scanners and its_own[0].site.beams and not (hides or thorough):
                return
            signal.setitimer(signal.ITIMER_PROF, _HANGS_AFTER_S[bool(stall.site.scanners)])
            try:
                if stall is its_own[0]:
                    modules.replace(mutant.path, mutant.source)
                outcome = _outcome(stall)
            except Exception:
                outcome = "crashed"
            yield stall.name, outcome
            hides |= outcome in ("caught", "missed")
            if "kszp.controller" not in sys.modules:  # it can't even be imported
                return

    reaching = {m.name: [s for s in stalls if _reaches(s, reaches[s.name], m)] for m in mutants}
    gc.freeze()  # or each fork would copy the whole heap
    results: list[tuple[Mutant, dict[str, str]]] = []
    for mutant, said, code in forked((m for m in mutants if reaching[m.name]), trial, jobs):
        if code not in (0, -signal.SIGPROF):
            raise SystemExit(f"a trial ended with code {code}: {mutant.name}")
        results.append((mutant, dict(said) | ({"a hang": "crashed"} if code else {})))
        _name_if_it_hides(*results[-1])
        if len(results) % 200 == 0:
            print(f"{len(results)} of {sum(map(bool, reaching.values()))}", file=sys.stderr)
    print(f"{len(mutants)} of {len(every)} mutants; {len(stalls)} stalls reach {len(results)}")
    return _report(results)


def _controller(module: str) -> Any:
    return importlib.import_module(module).Controller


def _sound(stall: Stall) -> Iterator[Any]:
    """In a fork."""
    tracer = coverage.Coverage(data_file=None, include=[f"{CORE}/*"], config_file=False)
    tracer.start()
    took_s = stall.released_after_s(_controller("kszp.core.controller"))
    tracer.stop()
    data = tracer.get_data()
    yield took_s
    yield {file: data.lines(file) for file in data.measured_files()}


def _as_reach(stall: Stall, found: list[Any]) -> Reach:
    if not found or found[0] is None:
        raise SystemExit(f"the sound core does not find this stall: {stall.name}")
    print(f"found after {found[0]:4.1f} s: {stall.name}")
    return {file: set(lines) for file, lines in found[1].items()}


def _reaches(stall: Stall, reach: Reach, mutant: Mutant) -> bool:
    if mutant.statement:
        return not reach.get(str(mutant.path), set()).isdisjoint(mutant.statement)
    folder = module_name(mutant.path).partition("/")[0]
    return bool({"beams": stall.site.beams, "rays": stall.site.scanners}.get(folder, True))


def _outcome(stall: Stall) -> str:
    whole = _controller("kszp.controller")
    if stall.released_after_s(_controller("kszp.core.controller")) is not None:
        return "found"
    return "missed" if stall.released_after_s(whole) is None else "caught"


def _name_if_it_hides(mutant: Mutant, outcomes: dict[str, str]) -> None:
    where = f"line {mutant.line}: {mutant.name}"
    if missed := [name for name, outcome in outcomes.items() if outcome == "missed"]:
        print(f"not caught, {where}\n    in: {'; '.join(missed)}", flush=True)
    elif "caught" in outcomes.values():
        print(f"caught, {where}", flush=True)


def _report(results: list[tuple[Mutant, dict[str, str]]]) -> bool:
    kinds, pairs = Counter[str](), Counter[str]()
    for _, outcomes in results:
        pairs.update(outcomes.values())
        order = ("missed", "caught", "crashed", "found")
        kinds[next(kind for kind in order if kind in outcomes.values())] += 1
    hiding = kinds["caught"] + kinds["missed"]
    share = kinds["caught"] / hiding if hiding else 0.0
    print(f"{kinds['found']} find every stall; {kinds['crashed']} crash or hang, and hide none")
    print(f"{hiding} hide a stall, and the checker catches {kinds['caught']} ({share:.1%})")
    print(f"stall by stall, it catches {pairs['caught']} of {pairs['caught'] + pairs['missed']}")
    return share >= TARGET
