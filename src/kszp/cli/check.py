"""`kszp check`."""

from argparse import Namespace

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import SITE, SITE_HELP, Commands
from kszp.cli.printing import print_json, say
from kszp.messages.text import tr


def add_to(commands: Commands) -> None:
    about = tr("validate a site, and prove that it has no blind spots")
    options = commands.add("check", about, main)
    options.value("site", SITE, SITE_HELP)
    options.report()


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.planning.check.site_check import check_site, for_people, for_programs, has_passed

    facts = check_site(arguments.site, arguments.report)
    if arguments.json:
        print_json(for_programs(facts))
    else:
        say(*for_people(facts))
        if arguments.report:
            say(tr("Report: {}").format(str(arguments.report)))
    return OK if has_passed(facts) else FAILED
