"""`kszp line margins`."""

import argparse
import json

from kszp.cli import FAILED, OK
from kszp.files.output import write_output
from kszp.messages.language import Language
from kszp.messages.text import printable
from kszp.reports.page import MARK
from kszp.service.console import aligned
from kszp.studies.railway import margins_report as report
from kszp.studies.railway.margins import MarginStudy, study


def run(arguments: argparse.Namespace, language: Language) -> int:
    found = study(
        arguments.line,
        arguments.site,
        approach_m=arguments.approach,
        has_blockers=arguments.blockers,
        speeds_kmh=arguments.speeds or (),
    )
    if arguments.report:
        write_output(arguments.report, report.margins_page(language, found), MARK)
    if arguments.json:
        print(json.dumps(found.for_programs()))
    else:
        _print(found, language)
    return OK if found.notice.is_enough else FAILED


def _print(found: MarginStudy, language: Language) -> None:
    notice = found.notice
    opening = report.title(found), report.given(found), notice.rule(), *found.warnings()
    print(*(printable(each.to(language)) for each in opening), "", sep="\n")
    rows = [report.HEADINGS, *map(report.cells, found.rows())]
    print(*aligned(language, rows), "", report.KEY.to(language), sep="\n")
    for kind, several in found.margins().items():
        print("", *(each.to(language) for each in report.bars(kind, several[-1])), sep="\n")
    print("", notice.verdict().to(language), sep="\n")
