"""The two options that name a controller's data folder."""

from argparse import Namespace
from pathlib import Path

from kszp.cli.options import FOLDER, SITE, Options
from kszp.messages.text import tr


def add_data_folder(options: Options) -> None:
    add = options.exactly_one().value
    add("--data", FOLDER, tr("the controller's data folder"), type=Path)
    add("--site", SITE, tr("the controller's site, if it runs with no --data"))


def data_folder(arguments: Namespace) -> Path:
    if arguments.data:
        return Path(arguments.data)
    from kszp.archive.saved_state import default_folder
    from kszp.site.config.site_file import load_site

    return default_folder(load_site(arguments.site))
