"""`kszp teach`."""

import sys
from argparse import Namespace

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import SITE, SITE_FILE_HELP, TRACE, Commands
from kszp.cli.printing import print_json
from kszp.files.errors import InputError
from kszp.messages.text import printable, tr


def add_to(commands: Commands) -> None:
    about = tr("learn what the scanners see on the empty crossing, and save it")
    options = commands.add("teach", about, main)
    options.value("site", SITE, SITE_FILE_HELP)
    about = tr("learn from this trace, and not from the live scanners")
    options.value("--trace", TRACE, about)
    options.flag("--yes", tr("confirm that the crossing is empty"))


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.display.teaching import NEEDS_YES, QUESTION
        from kszp.upkeep.teach_site import teach_site

    def ask() -> bool:
        if not sys.stdin.isatty() or arguments.trace == "-":
            raise InputError(NEEDS_YES)
        print(QUESTION, end=" ", file=sys.stderr, flush=True)
        return sys.stdin.readline().strip().lower() in ("y", "yes", "д", "да")

    outcome = teach_site(arguments.site, arguments.trace, lambda: arguments.yes or ask())
    if arguments.json:
        print_json(outcome.for_programs())
    else:
        for line in outcome.for_people():
            print(printable(str(line)), file=sys.stdout if outcome.saved else sys.stderr)
    return OK if outcome.saved else FAILED
