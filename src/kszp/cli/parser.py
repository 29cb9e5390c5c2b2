"""The parser of the whole command line."""

import argparse
import re
import sys
from collections.abc import Iterable
from typing import Any

from kszp import __version__

from kszp.cli import apps, campaign, check, commission, design, devices, doctor, events, explain  # isort: skip
from kszp.cli import export, line, replay, run, scanner, seal, sim, teach, traffic, user  # isort: skip
from kszp.cli.argparse_words import translate_argparse
from kszp.cli.options import Commands, add_language
from kszp.files.errors import DASHES, shown, suggested
from kszp.messages.text import tr

# In the order of the help: planning, simulating, running, upkeep, and tools.
_COMMANDS = (
    design, check, sim, campaign, traffic, line, devices, run, teach, seal, commission, doctor,
    explain, events, export, replay, user, scanner, apps,
)  # fmt: skip
_ABOUT = tr("An obstacle detector for level crossings. Not certified for safety use.")
_MORE = tr(
    "`kszp COMMAND --help` lists a command's options. Exit status: 0 success, 1 a failed check or "
    "expectation, 2 bad input or usage."
)


def make_parser() -> argparse.ArgumentParser:
    """Its help is in the language that is spoken when this is called."""
    translate_argparse()
    parser = _Parser(prog="kszp", description=str(_ABOUT), epilog=str(_MORE))
    about = tr("show the version and exit")
    parser.add_argument(
        "--version", action="version", version=f"kszp {__version__}", help=str(about)
    )
    add_language(parser)
    commands = Commands(parser, "command", tr("COMMAND"))
    for module in _COMMANDS:
        module.add_to(commands)
    return parser


class _Parser(argparse.ArgumentParser):
    """It takes negative numbers as they are typed, and names the slip in a word it can't take."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        # argparse's own pattern takes -2,05 and -1e3 for options, and has no public setting.
        self._negative_number_matcher = re.compile(r"-[.,]?\d")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = [self._undashed(word) for word in (sys.argv[1:] if args is None else args)]
        if self._subparsers is None:  # otherwise the command's own parser will look at them
            self._refuse_unknown_options(words[: [*words, "--"].index("--")])
        return super().parse_known_args(words, namespace)

    def _undashed(self, word: str) -> str:
        """Word processors and messengers turn -- into a dash."""
        option = re.sub(f"^(?:[{DASHES}][-{DASHES}]?|-[{DASHES}])", "--", word)
        return option if option.partition("=")[0] in self._option_string_actions else word

    def _refuse_unknown_options(self, words: Iterable[str]) -> None:
        known = self._option_string_actions
        for option in (word.partition("=")[0] for word in words):
            is_option = re.fullmatch(r"--?[^\W\d]\S*", option)
            if is_option and not any(each.startswith(option) for each in known):
                cause = tr("unrecognized option {}{}")
                self.error(str(cause.format(shown(option), suggested(option, known))))

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if isinstance(value, str) and action.choices and value not in action.choices:
            cause = tr("invalid choice: {}{}")
            nearest = suggested(value, map(str, action.choices))
            raise argparse.ArgumentError(action, str(cause.format(shown(value), nearest)))
        super()._check_value(action, value)
