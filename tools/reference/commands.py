"""Every command with its options, from the real parser."""

import argparse
from collections.abc import Iterator

from kszp.cli.parser import make_parser
from kszp.messages.language import Language, speaking
from tools.reference.markdown import table

_HEADING = {"en": ("Argument", "Meaning"), "ru": ("Параметр", "Значение")}
_OF_EVERY_COMMAND = ("--help", "--json", "--lang")  # the page describes these once


def command_tables(language: Language) -> str:
    with speaking(language):
        return "\n\n".join(_section(parser, language) for parser in _commands(make_parser()))


def _commands(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    """argparse has no public way to list what a parser takes, so this file reads `_actions`."""
    groups = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    if not groups:
        yield parser
    for group in groups:
        for command in group.choices.values():
            yield from _commands(command)


def _section(parser: argparse.ArgumentParser, language: Language) -> str:
    rows = []
    for group in parser._action_groups:
        actions = [
            action
            for action in group._group_actions
            if action.help != argparse.SUPPRESS
            and not set(action.option_strings).intersection(_OF_EVERY_COMMAND)
        ]
        if actions and group not in (parser._positionals, parser._optionals):
            rows.append((f"*{_sentence(group.title)}*", ""))
        rows += [(f"`{_typed(parser, action)}`", _help(parser, action)) for action in actions]
    parts = [f"### {parser.prog}", _sentence(parser.description).removesuffix(".") + "."]
    return "\n\n".join([*parts, table(_HEADING[language], rows)] if rows else parts)


def _typed(parser: argparse.ArgumentParser, action: argparse.Action) -> str:
    if not action.option_strings:
        return parser._get_formatter()._format_args(action, action.dest.upper())
    if action.nargs == 0:
        return action.option_strings[-1]
    values = parser._get_formatter()._format_args(action, action.dest.upper())
    return f"{action.option_strings[-1]} {values}"


def _help(parser: argparse.ArgumentParser, action: argparse.Action) -> str:
    return _sentence(parser._get_formatter()._expand_help(action)) if action.help else ""


def _sentence(text: object) -> str:
    words = str(text or "")
    return words[:1].upper() + words[1:]
