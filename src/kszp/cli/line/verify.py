"""`kszp line verify`."""

import argparse
import json
from datetime import datetime

from kszp.cli import FAILED, OK
from kszp.files.output import write_output
from kszp.messages.language import Language
from kszp.messages.text import printable, tr, verbatim
from kszp.reports.page import MARK, bullets, page, paragraph, section
from kszp.reports.record import checks_table, dated
from kszp.studies.railway.margins_report import MODEL
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.railway.line.verify.procedure import verify

_TITLE = tr("Maintenance record: {}")
_TRACK = tr("Track {}")
_VERDICT = tr("Checks: {}, of which failed: {}. The ballast is {:g} Ω·km.")


def run(arguments: argparse.Namespace, language: Language) -> int:
    line = load_line(arguments.line or "single")
    began, title = datetime.now().astimezone(), _TITLE.format(line.name)
    ballast_ohm_km = float(arguments.ballast or line.rails.ballast_ohm_km)
    tracks = {
        n + 1: list(verify(line, n, ballast_ohm_km, first=arguments.first))
        for n in range(len(line.tracks))
    }
    checks = [(number, check) for number, several in tracks.items() for check in several]
    named = verbatim("{}: {}")
    lines = [(named.format(_TRACK.format(n), each.line()), each.outcome) for n, each in checks]
    failures = [text for text, outcome in lines if outcome != "passed"]
    verdict = _VERDICT.format(len(checks), len(failures), ballast_ohm_km)
    if arguments.report:
        text = page(
            language,
            title,
            dated(began),
            paragraph(verdict, style="verdict bad" if failures else "verdict good"),
            bullets(failures),
            paragraph(MODEL, style="soft"),
            [section(_TRACK.format(n), checks_table(several)) for n, several in tracks.items()],
        )
        write_output(arguments.report, text, MARK)
    if arguments.json:
        found = [{"track": number, **check.for_programs()} for number, check in checks]
        said = {"line": line.name, "began": began.isoformat("T", "seconds")}
        print(json.dumps(said | {"passed": not failures, "checks": found}))
    else:
        heading = named.format(title, f"{began:%Y-%m-%d}")
        said_to_people = heading, *(text for text, _ in lines), verbatim(""), *failures, verdict
        print(*(printable(each.to(language)) for each in said_to_people), sep="\n")
    return FAILED if failures else OK
