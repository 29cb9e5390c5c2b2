"""Cutting a campaign into jobs, and sharing them among the cores."""

import math
import multiprocessing
import os
import signal
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from kszp.files.errors import InputError
from kszp.messages.text import Text, tr, verbatim
from kszp.service.progress import Progress
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.campaign import USUAL_COUNTS
from kszp.studies.campaign.life import LifeSearch
from kszp.studies.campaign.results import TrialResult
from kszp.studies.campaign.single_trials import TrialJudge
from kszp_sim.trials.beam_trials import TRAFFIC_RUN_S, Data, Trials
from kszp_sim.trials.scanner_trials import ScannerTrials


class _Kind(NamedTuple):
    cost: int  # roughly, as so many stalls
    name: Text


_KINDS = {
    "recorded": _Kind(400, tr("traffic from a file")),
    "traffic": _Kind(25, tr("runs of traffic")),
    "train": _Kind(5, tr("closures for trains")),
    "closure": _Kind(4, tr("closures among troubles")),
    "obstructed": _Kind(2, tr("stalls among troubles")),
    "fault": _Kind(8, tr("stalls with a device fault")),
    "thaw": _Kind(1, tr("stalls in a thaw")),
    "stall": _Kind(1, tr("stalls", context="trials")),
}
_COST_OF_A_JOB = 25


class Job(NamedTuple):
    kind: str
    numbers: range

    @property
    def cost(self) -> int:
        return _KINDS[self.kind].cost * len(self.numbers)


def plan_jobs(named: Mapping[str, float], first: int, *, has_recorded: bool) -> list[Job]:
    """`named` has keys of `USUAL_COUNTS`. If any part is named, only the named ones run."""
    wanted = {**dict.fromkeys(USUAL_COUNTS, 0), **named} if named or has_recorded else USUAL_COUNTS
    counts = {
        "recorded": has_recorded,
        "traffic": math.ceil(wanted["hours"] * 3600 / TRAFFIC_RUN_S - 1e-9),
        "train": wanted["trains"],
        "closure": wanted["life_closures"],
        "obstructed": wanted["life_stalls"],
        "fault": wanted["faults"],
        "thaw": wanted["thaws"],
        "stall": wanted["stalls"],
    }
    jobs = []
    for kind, count in counts.items():
        numbers = range(first, first + int(count))
        size = math.ceil(_COST_OF_A_JOB / _KINDS[kind].cost)
        jobs += [Job(kind, numbers[at : at + size]) for at in range(0, len(numbers), size)]
    if not jobs:
        raise InputError(tr("nothing to run: every count is 0"))
    return jobs


class Worker:
    """Plays trials. Each process of the pool inherits a copy, so the site is not sent with jobs."""

    of_this_process: "Worker"

    def __init__(self, site: Site, coverage: Coverage, seed: int, recorded: Data | None) -> None:
        self._judge, self._recorded = TrialJudge(site, coverage), recorded
        self._trials = (ScannerTrials if site.scanners else Trials)(site, seed)
        self._search = LifeSearch(site, coverage, seed)

    def start_process(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops the pool at Ctrl-C
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        Worker.of_this_process = self

    def play(self, kind: str, number: int) -> TrialResult:
        match kind:
            case "closure":
                return self._search.closure(number)
            case "obstructed":
                return self._search.obstructed(number)
            case "recorded":
                assert self._recorded
                return self._judge.passing(self._recorded)
            case "traffic" | "train":
                return self._judge.passing(getattr(self._trials, kind)(number))
            case _:
                return self._judge.stall(getattr(self._trials, kind)(number))


def run_jobs(
    worker: Worker, jobs: list[Job], processes: int | None, progress: Progress
) -> Iterator[tuple[str, int, TrialResult]]:
    """Gives each trial's kind, number and result, in the order of the jobs."""
    processes = min(processes or len(os.sched_getaffinity(0)), len(jobs))
    done, total = 0, sum(job.cost for job in jobs)
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), worker.start_process)
    try:
        for job, results in zip(jobs, pool.map(_work, jobs), strict=True):
            yield from ((job.kind, *each) for each in zip(job.numbers, results, strict=True))
            done += job.cost
            if progress.is_due():
                reached = verbatim("{}: {}").format(_KINDS[job.kind].name, job.numbers.stop)
                progress.say(reached, done / total)
    finally:
        progress.wipe()
        pool.shutdown(cancel_futures=True)


def _work(job: Job) -> list[TrialResult]:
    return [Worker.of_this_process.play(job.kind, number) for number in job.numbers]
