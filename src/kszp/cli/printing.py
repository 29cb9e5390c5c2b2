"""Printing a command's result."""

import json
import sys

from kszp.messages.text import Text, printable


def say(*lines: Text | str) -> None:
    """Lines for people. They may hold a user's text, so nothing in them can control a terminal."""
    for line in lines:
        print(printable(str(line)))


def remark(*lines: Text) -> None:
    """Lines on standard error, which are no part of the result."""
    sys.stdout.flush()
    for line in lines:
        print(f"kszp: {printable(str(line))}", file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value))
