"""`kszp doctor`."""

import argparse
import json
import sys

from kszp.cli import FAILED, OK
from kszp.field import loop
from kszp.messages.language import locale_language
from kszp.messages.text import printable, tr
from kszp.service.live_loop import ports_of
from kszp.site.config.site_file import load_site
from kszp.upkeep.doctor.examination import examine
from kszp.upkeep.doctor.report import for_people, for_programs

_WAIT = tr("kszp: trying every line and scanner; this takes 10 s or more")


def main(arguments: argparse.Namespace) -> int:
    site, language = load_site(arguments.site), locale_language()
    # Scanners can be examined on a desk, before there is any line to name.
    ports = ports_of(site) if site.beams or site.lines.ports else {}
    print(_WAIT.to(language), file=sys.stderr)
    found = loop.run(examine(site, ports, sweep=arguments.sweep))
    if arguments.json:
        print(json.dumps(for_programs(found)))
    else:
        for text in for_people(found):
            print(printable(text.to(language)))
    return FAILED if found.findings else OK
