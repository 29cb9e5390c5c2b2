"""`kszp events`."""

import sys
from argparse import Namespace
from datetime import UTC
from itertools import chain

from kszp.cli import OK, slow_imports
from kszp.cli.data_folder import add_data_folder, data_folder
from kszp.cli.options import Commands, N
from kszp.cli.printing import print_json, remark, say
from kszp.cli.values import whole
from kszp.messages.language import locale_language
from kszp.messages.text import tr

TIME = tr("TIME")
LOCAL_HELP = tr("take a time with no offset in this computer's zone, and not as UTC")
_FILTERS = ("class", "subject", "text", "from", "to", "open")


def add_to(commands: Commands) -> None:
    about = tr("list the journal, the newest event first")
    options = commands.add("events", about, main)
    add_data_folder(options)
    add = options.value
    about = tr("only these classes, with commas between them: `alarm,fault,warning,action,info`")
    add("--class", tr("CLASSES"), about)
    about = tr("a relay, an input or a code, such as T, ПТ or L0311")
    add("--subject", tr("SUBJECT"), about)
    add("--text", tr("WORDS"), tr("words that the event shows"))
    about = tr("from this time, such as 2026-03-01T03:12+03:00")
    add("--from", TIME, about)
    about = tr("up to this time; its whole minute, or day, is included")
    add("--to", TIME, about)
    options.flag("--local", LOCAL_HELP)
    options.flag("--open", tr("only what is not acknowledged"))
    about = tr("how many events; 0 is all (default: 50, or all with --csv)")
    add("--limit", N, about, type=whole)
    options.flag("--csv", tr("print CSV, for a spreadsheet"))


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.archive.journal import PAGE
        from kszp.archive.queries import event_pages
        from kszp.display.journal_rows import as_csv, as_line, as_object
        from kszp.display.journal_search import parse_filter
        from kszp.display.time_zones import bare_time_notes

    given = {key: str(value) for key in _FILTERS if (value := getattr(arguments, key))}
    zone, language = None if arguments.local else UTC, locale_language()
    wanted = parse_filter(given, zone)
    remark(*bare_time_notes({f"--{key}": given.get(key) for key in ("from", "to")}, zone))
    limit = arguments.limit if arguments.limit is not None else 0 if arguments.csv else PAGE
    pages = event_pages(data_folder(arguments), wanted, limit)
    if arguments.csv:
        sys.stdout.buffer.writelines(as_csv(language, pages))
        return OK
    for row in chain.from_iterable(pages):
        if arguments.json:
            print_json(as_object(language, row))
        else:
            say(as_line(language, row))
    return OK
