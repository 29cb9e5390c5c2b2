"""The shared key and its file. No message here ever shows a byte of it."""

import hmac
import os
import re
import secrets
import stat
from pathlib import Path

from kszp.files.encoding import marked_encoding
from kszp.files.errors import in_file
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr

KEY_BYTES, MAC_BYTES = 32, 16
_MOST_IN_A_FILE = 4096
_NOT_A_FILE = tr("the key must be an ordinary file")
_READABLE = tr("the key file is world-readable; run `chmod 600` on it")
_WRITABLE = tr("the key file is writable by other users; run `chmod 600` on it")
_MISSING = tr("the key file is missing; `kszp apps keygen` makes one")
_CANT_READ = tr("can't read the key: {}")
_NOT_HEXADECIMAL = tr("the key file must hold hexadecimal digits and nothing else")
_SHORT = tr("the key is too short: it has {} digits, and 32 bytes take 64")
_LONG = tr("the key is too long: it has {} digits, and 32 bytes take 64")
_EXISTS = tr("it exists already, and a key is never overwritten")
_CANT_WRITE = tr("can't write the key: {}")


class Key:
    """Signs telegrams. It keeps no copy of the secret that could be printed by mistake."""

    def __init__(self, secret: bytes) -> None:
        self._keyed = hmac.new(secret, digestmod="sha256")

    def sign(self, message: bytes) -> bytes:
        mac = self._keyed.copy()
        mac.update(message)
        return mac.digest()[:MAC_BYTES]


def read_secret(path: Path) -> bytes:
    """Raises InputError, also for a file that other users could read or change."""
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            raise in_file(path, _NOT_A_FILE)
        if mode & (stat.S_IROTH | stat.S_IWOTH | stat.S_IWGRP):
            raise in_file(path, _READABLE if mode & stat.S_IROTH else _WRITABLE)
        with path.open("rb") as file:
            data = file.read(_MOST_IN_A_FILE)
    except FileNotFoundError:
        raise in_file(path, _MISSING) from None
    except OSError as error:
        raise in_file(path, _CANT_READ.format(os_cause(error))) from None
    digits = "".join(data.decode(marked_encoding(data), "replace").split())
    if not re.fullmatch("[0-9A-Fa-f]*", digits):
        raise in_file(path, _NOT_HEXADECIMAL)
    if len(digits) != 2 * KEY_BYTES:
        raise in_file(path, (_SHORT if len(digits) < 2 * KEY_BYTES else _LONG).format(len(digits)))
    return bytes.fromhex(digits)


def write_new_key(path: Path) -> None:
    """Makes a file that only its owner can read. Raises InputError."""
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    except FileExistsError:
        raise in_file(path, _EXISTS) from None
    except OSError as error:
        raise in_file(path, _CANT_WRITE.format(os_cause(error))) from None
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_hex(KEY_BYTES) + "\n")
            file.flush()
            os.fsync(descriptor)
    except OSError as error:
        path.unlink()
        raise in_file(path, _CANT_WRITE.format(os_cause(error))) from None
