"""`kszp replay`."""

from argparse import Namespace

from kszp.cli import OK, slow_imports
from kszp.cli.options import SITE, SITE_HELP, TRACE, Commands
from kszp.messages.text import tr


def add_to(commands: Commands) -> None:
    about = tr("put a recorded or written trace through the controller")
    options = commands.add("replay", about, main)
    options.value("site", SITE, SITE_HELP)
    about = tr("a trace file, or - for standard input")
    options.value("trace", TRACE, about)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.service.replay import replay
        from kszp.site.config.site_file import load_site

    replay(load_site(arguments.site), arguments.trace, as_json=arguments.json)
    return OK
