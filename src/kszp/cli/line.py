"""`kszp line margins` and `kszp line verify`."""

from argparse import Namespace

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import KMH, METRES, SITE, SITE_HELP, Commands, Options
from kszp.cli.printing import print_json, say
from kszp.cli.values import number
from kszp.messages.text import tr, verbatim

_ITS_OWN = tr("the line's own")


def add_to(commands: Commands) -> None:
    about = tr("study the simulated railway around a crossing")
    tools = commands.with_tools("line", about)

    about = tr("check the notice, and say how late a stall still lets a train stop")
    options = _with_line(tools.add("margins", about, margins))
    options.value("--site", SITE, SITE_HELP, default=_ITS_OWN)
    about = tr("the approach's length; with no line it is taken as it is, for the site alone")
    options.value("--approach", METRES, about, type=number(10, 100_000), default=_ITS_OWN)
    about = tr("the crossing has road blockers, whatever the line says")
    options.flag("--blockers", about)
    about, usual = tr("the trains' speeds"), tr("in steps of 20")
    options.value("--speeds", KMH, about, type=number(5, 250), nargs="+", default=usual)

    about = tr("run the maintenance checks on the simulated line")
    options = _with_line(tools.add("verify", about, verify))
    about = tr("the ballast's resistance on the day")
    options.value("--ballast", tr("OHM_KM"), about, type=number(0.1, 1000), default=_ITS_OWN)
    about = tr("check a first adjustment, which must be 15 per cent below the maximum")
    options.flag("--first", about)


def _with_line(options: Options) -> Options:
    about = tr("a line file, or the name of a bundled line")
    options.value("line", tr("LINE"), about, nargs="?", default=verbatim("single"))
    options.report()
    return options


def margins(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.reports.report_file import ReportFile
        from kszp.studies.railway.margins import study_margins
        from kszp.studies.railway.margins_report import console_lines, margins_page

    report = ReportFile(arguments.report)
    study = study_margins(
        arguments.line,
        arguments.site,
        approach_m=arguments.approach,
        has_blockers=arguments.blockers,
        speeds_kmh=arguments.speeds or (),
    )
    report.write(lambda language: margins_page(language, study))
    if arguments.json:
        print_json(study.for_programs())
    else:
        say(*console_lines(study))
    return OK if study.notice.is_enough else FAILED


def verify(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.reports.report_file import ReportFile
        from kszp.studies.railway.maintenance import MaintenanceRecord

    report = ReportFile(arguments.report)
    record = MaintenanceRecord(arguments.line, arguments.ballast, first=arguments.first)
    report.write(record.page)
    if arguments.json:
        print_json(record.for_programs())
    else:
        say(*record.for_people())
    return OK if record.has_passed else FAILED
