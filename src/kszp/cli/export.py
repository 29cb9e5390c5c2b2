"""`kszp export`."""

import sys
from argparse import Namespace
from datetime import UTC
from pathlib import Path

from kszp.cli import OK, slow_imports
from kszp.cli.data_folder import add_data_folder, data_folder
from kszp.cli.events import LOCAL_HELP, TIME
from kszp.cli.options import FILE, SECONDS, Commands, N
from kszp.cli.printing import remark
from kszp.cli.values import whole
from kszp.messages.text import tr

_MOMENT = tr("the moment that was asked for is t = {:.2f} s, at {}")


def add_to(commands: Commands) -> None:
    about = tr("print the stored scans around a moment, as a trace")
    options = commands.add("export", about, main)
    add_data_folder(options)
    add = options.exactly_one().value
    add("--event", N, tr("the number of an event in the journal"), type=whole)
    add("--at", TIME, tr("or a time, such as 2026-03-01T03:12+03:00"))
    options.flag("--local", LOCAL_HELP)
    add = options.value
    add("--before", SECONDS, tr("seconds before the moment"), type=whole, default=60)
    add("--after", SECONDS, tr("seconds after it"), type=whole, default=30)
    about = tr("also write the site file as it was then")
    add("--site-out", FILE, about, type=Path)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.archive.excerpt import excerpt
        from kszp.display.differences import JOURNAL_HAS_GAP
        from kszp.display.time_zones import bare_time_notes
        from kszp.files.times import format_local, parse_time

    zone = None if arguments.local else UTC
    remark(*bare_time_notes({"--at": arguments.at}, zone))
    found = excerpt(
        data_folder(arguments),
        event=arguments.event,
        utc=None if arguments.at is None else parse_time(arguments.at, zone).first_utc,
        before_s=arguments.before,
        after_s=arguments.after,
    )
    if arguments.site_out:
        found.write_site(arguments.site_out)
    sys.stdout.writelines(found.stretch.trace_lines())
    if not found.stretch.is_journal_whole:
        remark(tr("warning: {}").format(JOURNAL_HAS_GAP))
    remark(_MOMENT.format(found.t, format_local(found.utc)))
    return OK
