"""Declaring commands and options, whose help is put into the language of the moment."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from kszp.cli.values import seconds
from kszp.messages.language import LANGUAGES
from kszp.messages.text import Text, tr, verbatim

# What stands for a value in the help.
SITE = tr("SITE")
SCENARIO = tr("SCENARIO")
TRACE = tr("TRACE")
FILE = tr("FILE")
FOLDER = tr("DIR")
NAME = tr("NAME")
METRES = tr("M", context="metres")
SECONDS = tr("S", context="seconds")
DEGREES = tr("DEG")
KMH = tr("KMH")
N = verbatim("N")

SITE_HELP = tr("a site file, or the name of a bundled site")
SITE_FILE_HELP = tr("a site file")
SEED_HELP = tr("the seed of the random numbers: the same seed gives the same run")
_WITH_DEFAULT = tr("{} (default: {})")
_JSON_HELP = tr("print JSON, for programs")
_LANGUAGE_HELP = tr("English or Russian, in place of the system's language")


class Options:
    """The options of one command, or one group of them."""

    def __init__(self, container: argparse._ActionsContainer) -> None:
        self._container = container

    def flag(self, name: str, about: Text) -> None:
        self._container.add_argument(name, action="store_true", help=_help(about))

    def value(
        self, name: str, shown_as: Text | tuple[str, ...] | None, about: Text, **settings: Any
    ) -> None:
        """The settings are argparse's. The help ends with the default, if there is one.

        A default that is a Text only describes what happens without the option, which is None then.
        """
        default = settings.get("default")
        if isinstance(default, Text):
            del settings["default"]
        elif isinstance(default, float | int):
            default = verbatim("{:g}").format(default)
        if default:
            about = _WITH_DEFAULT.format(
                about, default if isinstance(default, Text) else str(default)
            )
        metavar = str(shown_as) if isinstance(shown_as, Text) else shown_as
        self._container.add_argument(name, metavar=metavar, help=_help(about), **settings)

    def group(self, title: Text) -> "Options":
        return Options(self._container.add_argument_group(str(title)))

    def exactly_one(self) -> "Options":
        return Options(self._container.add_mutually_exclusive_group(required=True))

    def duration(self) -> None:
        about = tr("stop after so many seconds")
        self.value("--duration", SECONDS, about, type=seconds)

    def report(self) -> None:
        about = tr("also write an HTML page to print")
        self.value("--report", FILE, about, type=Path)


class Commands:
    """The commands of `kszp`, or the tools of one command."""

    def __init__(self, parser: argparse.ArgumentParser, key: str, shown_as: Text) -> None:
        self._parsers = parser.add_subparsers(dest=key, required=True, metavar=str(shown_as))

    def add(self, name: str, purpose: Text, main: Callable[[argparse.Namespace], int]) -> Options:
        parser = self._parser(name, purpose)
        parser.set_defaults(main=main)
        (options := Options(parser)).flag("--json", _JSON_HELP)
        return options

    def with_tools(self, name: str, purpose: Text) -> "Commands":
        return Commands(self._parser(name, purpose), "tool", tr("TOOL"))

    def _parser(self, name: str, purpose: Text) -> argparse.ArgumentParser:
        parser = self._parsers.add_parser(name, help=_help(purpose), description=str(purpose))
        add_language(parser)
        return parser


def add_language(parser: argparse.ArgumentParser) -> None:
    # With a default, a command's parser would undo a --lang that came before the command's name.
    settings: dict[str, Any] = {"type": str.lower, "default": argparse.SUPPRESS}
    parser.add_argument("--lang", choices=LANGUAGES, help=_help(_LANGUAGE_HELP), **settings)


def _help(text: Text) -> str:
    return str(text).replace("%", "%%")
