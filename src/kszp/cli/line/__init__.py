"""`kszp line`: studies of the simulated railway around a crossing."""

import argparse

from kszp.cli.line import margins, verify
from kszp.files.writing import claim
from kszp.language import locale_language
from kszp.paper.page import MARK
from kszp_sim.railway.line_file import load_line


def main(arguments: argparse.Namespace) -> int:
    line = load_line(arguments.line)
    if arguments.report:
        claim(arguments.report, MARK)
    run = margins.run if arguments.tool == "margins" else verify.run
    return run(arguments, line, arguments.lang or locale_language())
