"""`kszp run`, and the options that `kszp sim` shares with it."""

from argparse import Namespace
from pathlib import Path

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import FOLDER, SITE, SITE_HELP, TRACE, Commands, Options
from kszp.cli.printing import remark
from kszp.cli.values import address
from kszp.messages.text import tr


def add_to(commands: Commands) -> None:
    about = tr("run the controller on the cabinet's lines")
    options = commands.add("run", about, main)
    options.value("site", SITE, SITE_HELP)
    add_run_options(options)


def add_run_options(options: Options) -> None:
    about = tr("record every scan in this file")
    options.value("--record", TRACE, about, type=Path)
    about = tr("the folder for the saved state, the archive and the users")
    options.value("--data", FOLDER, about, type=Path)
    about = tr("the web terminal's address; port 0 takes a free one")
    shown_as = tr("HOST:PORT")
    options.value("--http", shown_as, about, type=address, default="127.0.0.1:8080")


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.service.controller_run import RunOptions
        from kszp.service.startup import run_service
        from kszp.site.config.site_file import load_site

    options = RunOptions(arguments.http, arguments.data, arguments.record, arguments.json)
    if refusal := run_service(load_site(arguments.site), options):
        remark(refusal)
    return FAILED if refusal else OK
