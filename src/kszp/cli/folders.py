"""The data folder that a command is about."""

import argparse
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kszp.archive.database import FILE_NAME
from kszp.archive.saved_state import default_folder
from kszp.files.errors import InputError
from kszp.site.config.site_file import load_site


def data_folder(arguments: argparse.Namespace) -> Path:
    folder: Path = arguments.data or default_folder(load_site(arguments.site))
    return folder


@contextmanager
def reading_archive(arguments: argparse.Namespace) -> Iterator[Path]:
    folder = data_folder(arguments)
    try:
        yield folder
    except sqlite3.Error as error:
        raise InputError(f"{folder / FILE_NAME}: can't read the archive: {error}") from None
