"""`kszp user`."""

import argparse
import getpass
import json
import sys

from kszp.cli import OK
from kszp.cli.folders import data_folder
from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError
from kszp.messages.text import printable
from kszp.terminal.users import Users


def main(arguments: argparse.Namespace) -> int:
    users = Users(data_folder(arguments))
    if arguments.tool == "add":
        users.add(arguments.name, _password())
    elif arguments.tool == "remove":
        users.remove(arguments.name)
    names = sorted(users.read())
    said = f"Users in {users.path}: {printable(', '.join(names)) or 'none'}"
    print(json.dumps({"users": names}) if arguments.json else said)
    return OK


def _password() -> str:
    """Never an argument, which other users could see."""
    if sys.stdin.isatty():
        try:
            password, again = getpass.getpass("Password: "), getpass.getpass("Again: ")
        except EOFError:
            raise InputError("no password was given") from None
        if password != again:
            raise InputError("the two passwords differ")
        return password
    data = sys.stdin.buffer.read(4096)
    try:
        return data.decode(marked_encoding(data)).partition("\n")[0].rstrip("\r")
    except UnicodeDecodeError:
        raise InputError("the password on standard input is not UTF-8") from None
