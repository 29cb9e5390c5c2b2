"""`python -m bench.mutants`: fails if too few mutants are killed, or a survivor is not listed."""

import argparse
import math
import os
import sys
import time
from pathlib import Path

from bench.mutants import CORE, ROOT, generate, survivors
from bench.mutants.baseline import measured_cases
from bench.mutants.cache import Cache
from bench.mutants.modules import Modules
from bench.mutants.report import report
from bench.mutants.suite import TEST_MODULES
from bench.mutants.trials import Trials


def _files(name: str) -> list[Path]:
    """A module of the core, or all those under one folder. "." is the whole core."""
    module = CORE / f"{name}.py"
    return [module] if module.is_file() else sorted((CORE / name).rglob("*.py"))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.mutants", description=__doc__)
    parser.add_argument("modules", nargs="*", help="of the core, such as `beams/trains` or `rays`")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1)
    parser.add_argument(
        "--checker", action="store_true", help="count instead those that the checker catches"
    )
    parser.add_argument("--sample", type=int, help="try only so many mutants, chosen at random")
    parser.add_argument("--seed", type=int, default=1, help="of the sample")
    parser.add_argument(
        "--thorough", action="store_true", help="with --checker: every mutant meets every stall"
    )
    for name, seconds in (("listed", 1.0), ("unlisted", math.inf)):
        parser.add_argument(
            f"--{name}-s",
            type=float,
            default=seconds,
            metavar="SECONDS",
            help=f"of CPU for each {name} mutant in this run (default: {seconds})",
        )
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    for name in arguments.modules:
        if not _files(name):
            parser.error(f"the core has no module {name}")
    return arguments


def main() -> int:
    arguments, began = _arguments(), time.monotonic()
    sys.path[:0] = [str(ROOT / "src"), str(ROOT / "simulator"), str(ROOT)]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # a process with threads can't safely fork
    named = [path for name in arguments.modules for path in _files(name)]
    if arguments.checker:
        from bench.mutants.checker import measure  # it loads numpy, so not before this

        paths = named or _files(".")
        is_good = measure(
            paths, arguments.sample, arguments.seed, arguments.jobs, arguments.thorough
        )
        print(f"{time.monotonic() - began:.0f} s")
        return 0 if is_good else 1
    of_scanners = {*_files("rays"), *_files("combined_evidence")}
    paths = named or sorted({*_files(".")} - of_scanners)
    mutants = [mutant for path in paths for mutant in generate.mutants(path)]
    mutants = generate.sampled(mutants, arguments.sample, arguments.seed)
    listed, cache, modules = survivors.listed(), Cache(), Modules(TEST_MODULES)
    trials = Trials(modules, measured_cases(cache, arguments.jobs), cache)
    trials.run(
        mutants,
        lambda mutant: arguments.listed_s if mutant.name in listed else arguments.unlisted_s,
        arguments.jobs,
    )
    is_good = report(mutants, cache.results, listed, is_sample=bool(arguments.sample))
    alive = [mutant for mutant in mutants if cache.results[mutant.name]["verdict"] == "survived"]
    unfinished = sum(bool(trials.untried(mutant)) for mutant in alive)
    print(f"{unfinished} survivors have not yet met every test that reaches them")
    print(f"{time.monotonic() - began:.0f} s")
    return 0 if is_good else 1


if __name__ == "__main__":
    sys.exit(main())
