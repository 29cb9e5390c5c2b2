"""Sharing the trials out among the cores, and keeping what they find."""

import argparse
import json
import math
import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path
from typing import NamedTuple

from kszp.cli import FAILED, OK
from kszp.cli.recorded import trajectories_entry
from kszp.files.errors import InputError, worded
from kszp.files.output import write_output
from kszp.files.toml_writer import toml_document
from kszp.messages.language import locale_language
from kszp.messages.text import printable, tr
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.planning.warnings.narrow_tracks import narrow_tracks
from kszp.service.console import Progress
from kszp.service.standard_streams import StandardStreams
from kszp.site.config.site_file import load_site
from kszp.site.config.writer import site_text
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.campaign.life import LifeResult, LifeSearch
from kszp.studies.campaign.report import console_lines, report_page
from kszp.studies.campaign.results import Results
from kszp.studies.campaign.single_trials import (
    Finding,
    PassingResult,
    StallResult,
    TrialJudge,
    detectors_of,
)
from kszp_sim.scenario.file import Scenario
from kszp_sim.scenario.trajectory_reader import notes
from kszp_sim.trials.beam_trials import TRAFFIC_RUN_S, Data, Trials
from kszp_sim.trials.scanner_trials import ScannerTrials

USUAL = {"stalls": 2000, "faults": 100, "thaws": 0, "trains": 100, "hours": 5.0}
USUAL |= {"life_stalls": 500, "life_closures": 200}
# Roughly what one trial of each kind costs, in stalls. A job is about 25 of them.
_COST = {"recorded": 400, "traffic": 25, "train": 5, "fault": 8, "thaw": 1, "stall": 1}
_LIVES = {"obstructed": 2, "closure": 4}
_COST |= _LIVES
_SITE_FILE = "site.toml"


Result = StallResult | PassingResult | LifeResult


class Job(NamedTuple):
    kind: str
    numbers: range


class Worker:
    """One in each process."""

    current: "Worker"

    def __init__(self, site: Site, coverage: Coverage, seed: int, recorded: Data | None) -> None:
        self._umpire, self._recorded = TrialJudge(site, coverage), recorded
        self._trials = (ScannerTrials if site.scanners else Trials)(site, seed)
        self._search = LifeSearch(site, coverage, seed)

    def adopt(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        Worker.current = self

    def run(self, kind: str, number: int) -> Result:
        if kind in _LIVES:
            return (self._search.closure if kind == "closure" else self._search.obstructed)(number)
        data = self._recorded if kind == "recorded" else getattr(self._trials, kind)(number)
        assert data
        return (self._umpire.stall if kind in ("stall", "fault", "thaw") else self._umpire.passing)(
            data
        )


def main(arguments: argparse.Namespace) -> int:
    site, streams = load_site(arguments.site), StandardStreams()
    language, recorded = locale_language(), _recorded(arguments, site, streams)
    if arguments.thaws and not site.beams:
        raise InputError(f"{site.path}: --thaws: this site has no beams for ice to grow on")
    jobs, coverage = _jobs(arguments, bool(recorded)), prove(site)
    if not coverage.covered:
        streams.warn(BLIND_SITE.format(site.path).en)
    if narrow := narrow_tracks(site, coverage):
        streams.warn(f"{site.path}: {narrow.to(language)}")
    folder = _new_folder(arguments.out, Path(site.path).stem)
    write_output(folder / _SITE_FILE, site_text(site))
    results, complete = Results(detectors_of(site)), False
    worker = Worker(site, coverage, arguments.seed, recorded)
    try:
        for kind, number, result in _run(worker, jobs, arguments.jobs, Progress(streams)):
            results.add(kind, number, result)
            for n, finding in enumerate(_findings(result), 1):
                results.saved.append(_save(folder, f"{kind}-{number}-{n}", finding, arguments.seed))
        complete = True
    except KeyboardInterrupt:
        streams.warn("cut short; the results so far follow")
    summary = {"site": site.name, "checksum": site.checksum, "seed": arguments.seed}
    summary |= {"complete": complete, "folder": str(folder), **results.summary()}
    summary["warnings"] = [narrow.to(language)] if narrow else []
    write_output(folder / "results.json", json.dumps(summary, indent=1) + "\n")
    write_output(folder / "report.html", report_page(language, site, results, summary))
    if arguments.json:
        print(json.dumps(summary))
    else:
        heading = tr("{}: simulated, seed {}").format(site.name, arguments.seed)
        print(printable(heading.to(language)), *console_lines(language, summary), sep="\n")
        print(tr("Report: {}").format(str(folder / "report.html")).to(language))
    return 128 + signal.SIGINT if not complete else FAILED if results.has_failed else OK


def _recorded(arguments: argparse.Namespace, site: Site, streams: StandardStreams) -> Data | None:
    if not (entry := trajectories_entry(arguments)):
        return None
    # The road is empty at start-up, or rule V6 would give a verdict.
    data = {"format": 1, "seed": arguments.seed, "trajectories": [entry | {"at_s": 1}]}
    scenario = Scenario("--traffic", data)
    script = scenario.script(site)
    for note in notes(script):
        streams.warn(printable(worded(note)))
    return data | {"duration_s": round(scenario.end_s(script), 1)}


def _jobs(arguments: argparse.Namespace, has_recorded: bool) -> list[Job]:
    """Name one part, and only the named ones run."""
    given = {part: vars(arguments)[part] for part in USUAL if vars(arguments)[part] is not None}
    wanted = dict.fromkeys(USUAL, 0) | given if given or has_recorded else USUAL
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
    jobs = [
        Job(kind, range(arguments.first, arguments.first + int(number))[first : first + size])
        for kind, number in counts.items()
        for size in [math.ceil(_COST["traffic"] / _COST[kind])]
        for first in range(0, int(number), size)
    ]
    if not jobs:
        raise InputError("nothing to run: every count is 0")
    return jobs


def _run(
    worker: Worker, jobs: list[Job], processes: int | None, progress: Progress
) -> Iterator[tuple[str, int, Result]]:
    processes = min(processes or len(os.sched_getaffinity(0)), len(jobs))
    done, total = 0, sum(_COST[job.kind] * len(job.numbers) for job in jobs)
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), worker.adopt)
    try:
        for job, results in zip(jobs, pool.map(_work, jobs), strict=True):
            yield from ((job.kind, *each) for each in zip(job.numbers, results, strict=True))
            done += _COST[job.kind] * len(job.numbers)
            if progress.is_due():
                progress.say(f"{job.kind} {job.numbers.stop:,}, {done / total:.0%} done")
    finally:
        progress.wipe()
        pool.shutdown(cancel_futures=True)


def _findings(result: Result) -> list[Finding]:
    if isinstance(result, LifeResult):
        return [Finding(result.ruling.kind, result.scenario)] if result.scenario else []
    return result.findings


def _work(job: Job) -> list[Result]:
    return [Worker.current.run(job.kind, number) for number in job.numbers]


def _new_folder(wanted: Path | None, site_name: str) -> Path:
    """Nothing of an earlier campaign is overwritten."""
    try:
        if wanted:
            wanted.mkdir(parents=True, exist_ok=True)
            if any(wanted.iterdir()):
                raise InputError(f"{wanted} is not empty; give another --out")
            return wanted
        names = (Path(f"campaign-{site_name}-{n}") for n in count(1))
        folder = next(name for name in names if not name.exists())
        folder.mkdir()
    except OSError as error:
        raise InputError(f"{error.filename}: can't make the folder: {error.strerror}") from None
    return folder


def _save(folder: Path, trial: str, finding: Finding, seed: int) -> str:
    name = f"{finding.kind}-{trial}.toml"
    about = {
        "description": f"A {finding.kind} from a campaign with seed {seed}",
        "site": _SITE_FILE,
    }
    write_output(folder / name, toml_document({"format": 1} | about | finding.scenario))
    return name
