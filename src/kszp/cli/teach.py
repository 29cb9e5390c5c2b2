"""`kszp teach`."""

import argparse
import json
import sys
from pathlib import Path

from kszp.archive.site_lock import in_use
from kszp.archive.traces.reader import Trace, open_trace
from kszp.cli import FAILED, OK
from kszp.core.rays.teaching import Timed, learn
from kszp.display import teaching as said
from kszp.field import loop
from kszp.files.errors import InputError
from kszp.messages.language import Language, locale_language
from kszp.messages.text import Text, printable, verbatim
from kszp.site.background import save_background
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.upkeep.teaching import live_scans, signature, traced_scans


def main(arguments: argparse.Namespace) -> int:
    site, language = load_site(arguments.site), locale_language()
    if not site.scanners:
        raise InputError(said.NO_SCANNERS.format(site.path).to(language))
    if Path(site.path) != Path(arguments.site):
        raise InputError(said.BUNDLED.format(arguments.site, site.path).to(language))
    path, warnings = None, list[Text]()
    with in_use(site) as by_a_controller:
        refusals = [said.RUNNING] if by_a_controller else _unconfirmed(arguments, language)
        if not refusals:
            scans, refusals = _scans(site, arguments.trace, warnings)
        if not refusals:
            lesson = learn(site, scans)
            refusals = list(map(said.remark_text, lesson.refusals))
            warnings += map(said.remark_text, lesson.warnings)
        if not refusals:
            source = (
                f"the trace {Path(arguments.trace).name}" if arguments.trace else "the scanners"
            )
            path = save_background(site, lesson.backgrounds, signature(source))
            if broken_seal(load_site(arguments.site)):
                warnings.append(said.SEAL_BROKEN.format(site.path))
    if arguments.json:
        texts = {"refusals": [t.en for t in refusals], "warnings": [t.en for t in warnings]}
        print(json.dumps({"saved": path and str(path), **texts}))
    else:
        last = said.SAVED.format(str(path)) if path else said.NOT_SAVED
        for text in (*refusals, *map(said.WARNING.format, warnings), last):
            print(printable(text.to(language)), file=sys.stdout if path else sys.stderr)
    return OK if path else FAILED


def _unconfirmed(arguments: argparse.Namespace, language: Language) -> list[Text]:
    if arguments.yes:
        return []
    if not sys.stdin.isatty() or arguments.trace == "-":
        raise InputError(said.NEEDS_YES.to(language))
    print(said.QUESTION.to(language), end=" ", file=sys.stderr, flush=True)
    answer = sys.stdin.readline().strip().lower()
    return [] if answer in ("y", "yes", "д", "да") else [said.NOT_CONFIRMED]


def _scans(
    site: Site, trace: str | None, warnings: list[Text]
) -> tuple[list[list[Timed]], list[Text]]:
    if trace is None:
        return loop.run(live_scans(site))
    with open_trace(trace) as file:
        lines = Trace(file, trace, site, lambda text: warnings.append(verbatim(text)))
        scans, cut_at = traced_scans(site, lines)
    if cut_at is not None:
        warnings.append(said.CUT_SHORT.format(cut_at))
    return scans, []
