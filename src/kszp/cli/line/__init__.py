"""`kszp line`: studies of the simulated railway around a crossing."""

import argparse

from kszp.cli.line import margins, verify
from kszp.files.output import require_writable
from kszp.messages.language import locale_language
from kszp.reports.page import MARK


def main(arguments: argparse.Namespace) -> int:
    if arguments.report:
        require_writable(arguments.report, MARK)
    run = margins.run if arguments.tool == "margins" else verify.run
    return run(arguments, locale_language())
