"""One campaign, from its counts to its folder of results."""

import json
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import NamedTuple

from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.files.output import write_output
from kszp.files.toml_writer import toml_document
from kszp.messages.language import locale_language
from kszp.messages.text import tr, verbatim
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.planning.warnings.narrow_tracks import narrow_tracks
from kszp.service.progress import Progress
from kszp.service.standard_streams import StandardStreams
from kszp.site.config.writer import site_text
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp.studies.campaign.jobs import Worker, plan_jobs, run_jobs
from kszp.studies.campaign.life import LifeResult
from kszp.studies.campaign.life_results import Summary
from kszp.studies.campaign.report import report_page
from kszp.studies.campaign.results import Results, TrialResult
from kszp.studies.campaign.single_trials import Failure, detectors_of
from kszp.studies.traffic_file import TrafficFile
from kszp_sim.scenario.file import Scenario
from kszp_sim.scenario.trajectory_reader import notes
from kszp_sim.trials.beam_trials import Data

_SITE_FILE = "site.toml"
_NO_BEAMS = tr("--thaws: this site has no beams for ice to grow on")
_CUT_SHORT = tr("cut short; the results so far follow")
_NOT_EMPTY = tr("{} is not empty; give another --out")
_NO_FOLDER = tr("can't make the folder: {}")
_FOUND = tr("A failure that a campaign with seed {} found")


class Campaign(NamedTuple):
    summary: Summary  # what results.json holds
    report: Path
    is_complete: bool
    has_failed: bool


def run_campaign(
    site: Site,
    counts: Mapping[str, float],
    *,
    seed: int = 1,
    first: int = 0,
    traffic: TrafficFile | None = None,
    out: Path | None = None,
    processes: int | None = None,
) -> Campaign:
    """`counts` has the parts that were named. After Ctrl-C it keeps the results so far."""
    streams = StandardStreams()
    recorded = _recorded_trial(traffic, site, seed, streams) if traffic else None
    if counts.get("thaws") and not site.beams:
        raise in_file(site.path, _NO_BEAMS)
    jobs, coverage = plan_jobs(counts, first, has_recorded=bool(recorded)), prove(site)
    if not coverage.covered:
        streams.warn(BLIND_SITE.format(site.path))
    if narrow := narrow_tracks(site, coverage):
        streams.warn(verbatim("{}: {}").format(site.path, narrow))
    folder = _new_folder(out, Path(site.path).stem)
    write_output(folder / _SITE_FILE, site_text(site))

    results, is_complete = Results(detectors_of(site)), False
    worker = Worker(site, coverage, seed, recorded)
    try:
        for kind, number, result in run_jobs(worker, jobs, processes, Progress(streams)):
            results.add(kind, number, result)
            for n, failure in enumerate(_failures(result), 1):
                results.saved.append(_save(folder, f"{kind}-{number}-{n}", failure, seed))
        is_complete = True
    except KeyboardInterrupt:
        streams.warn(_CUT_SHORT)

    summary = {"site": site.name, "checksum": site.checksum, "seed": seed}
    summary |= {"complete": is_complete, "folder": str(folder), **results.summary()}
    summary["warnings"] = [str(narrow)] if narrow else []
    write_output(folder / "results.json", json.dumps(summary, indent=1) + "\n")
    write_output(
        report := folder / "report.html", report_page(locale_language(), site, results, summary)
    )
    return Campaign(summary, report, is_complete, results.has_failed)


def _recorded_trial(traffic: TrafficFile, site: Site, seed: int, streams: StandardStreams) -> Data:
    # The traffic begins after 1 s, since a vehicle that is there at start-up gets a verdict (V6).
    data = {"format": 1, "seed": seed, "trajectories": [traffic.scenario_entry() | {"at_s": 1}]}
    scenario = Scenario("--traffic", data)
    script = scenario.script(site)
    for note in notes(script):
        streams.warn(note)
    return data | {"duration_s": round(scenario.end_s(script), 1)}


def _failures(result: TrialResult) -> list[Failure]:
    if isinstance(result, LifeResult):
        return [Failure(result.ruling.kind, result.scenario)] if result.scenario else []
    return result.failures


def _new_folder(wanted: Path | None, site_name: str) -> Path:
    """Nothing of an earlier campaign is overwritten."""
    try:
        if wanted:
            wanted.mkdir(parents=True, exist_ok=True)
            if any(wanted.iterdir()):
                raise InputError(_NOT_EMPTY.format(str(wanted)))
            return wanted
        names = (Path(f"campaign-{site_name}-{n}") for n in count(1))
        folder = next(name for name in names if not name.exists())
        folder.mkdir()
    except OSError as error:
        raise in_file(error.filename, _NO_FOLDER.format(os_cause(error))) from None
    return folder


def _save(folder: Path, trial: str, failure: Failure, seed: int) -> str:
    """Writes the failure as a scenario, and gives the file's name."""
    name = f"{failure.kind}-{trial}.toml"
    about = {"format": 1, "description": str(_FOUND.format(seed)), "site": _SITE_FILE}
    write_output(folder / name, toml_document(about | failure.scenario))
    return name
