"""One run of each test on the real core: that it passes, which lines it reaches, and its cost."""

import time
from collections.abc import Iterator
from pathlib import Path

import coverage

from bench.mutants import CORE
from bench.mutants.cache import Cache, Reach
from bench.mutants.forks import forked
from bench.mutants.suite import Case, cases


def measured_cases(cache: Cache, jobs: int) -> list[Case]:
    """Collecting imports the core, so even that is left to a fork."""
    [(_, rows, code)] = forked([None], lambda _: map(_row, cases()), 1)
    if code:
        raise SystemExit("the tests could not be collected")
    found = [Case(*row) for row in rows]
    new = [case for case in found if case.key not in cache.reach]
    failed = []
    for share, reaches, code in forked([new[n::jobs] for n in range(jobs)], _measure, jobs):
        cache.reach |= {case.key: reach for case, reach in zip(share, reaches, strict=False)}
        if code:
            failed.append(share[len(reaches)].name)
    cache.save()
    if failed:
        raise SystemExit(f"fails without any mutant: {', '.join(failed)}")
    return found


def _row(case: Case) -> tuple[str, str, int, str]:
    return case.module, case.function, case.number, case.version


def _measure(share: list[Case]) -> Iterator[Reach]:
    for case in share:
        test = case.prepared()
        tracer = coverage.Coverage(data_file=None, config_file=False, include=f"{CORE}/*")
        tracer.set_option("run:disable_warnings", ["no-data-collected"])
        with tracer.collect():
            began = time.process_time()
            test()
            seconds = time.process_time() - began
        data = tracer.get_data()
        lines = {Path(file).name: data.lines(file) for file in data.measured_files()}
        yield Reach(seconds=seconds, lines=lines)
