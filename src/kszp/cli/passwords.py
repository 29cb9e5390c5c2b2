"""Asking for a password. It is never an option's value, which other users of the PC could see."""

import getpass
import sys

from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError
from kszp.messages.text import Text, tr

_PASSWORD = tr("Password: ")
_AGAIN = tr("Again: ")
_DIFFER = tr("the two passwords differ")
_NOT_TEXT = tr("the password on standard input is not UTF-8")


def ask_password(prompt: Text = _PASSWORD) -> str:
    try:
        return getpass.getpass(str(prompt))
    except EOFError:
        raise InputError(tr("no password was given")) from None


def new_password() -> str:
    """Typed twice at a keyboard, or else the first line of standard input."""
    if sys.stdin.isatty():
        if (password := ask_password()) != ask_password(_AGAIN):
            raise InputError(_DIFFER)
        return password
    data = sys.stdin.buffer.read(4096)
    try:
        return data.decode(marked_encoding(data)).partition("\n")[0].rstrip("\r")
    except UnicodeDecodeError:
        raise InputError(_NOT_TEXT) from None
