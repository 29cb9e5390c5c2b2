"""Who may log in: names and scrypt hashes, in a file of the data folder."""

import base64
import hashlib
import hmac
import json
import secrets
import unicodedata
from pathlib import Path

from kszp.files.errors import InputError, shown
from kszp.files.owners import cause_of, hand_over, make_folder
from kszp.files.table import Table
from kszp.files.text import replace_file
from kszp.messages.text import tr

FORMAT = 1
SHORTEST_PASSWORD, LONGEST_PASSWORD, LONGEST_NAME = 8, 200, 40
_COST = 1 << 15, 8, 3  # scrypt's N, r and p: 32 MiB
_NOBODY = "scrypt${}${}${}$AAAA$AAAA".format(*_COST)
_UNREADABLE = tr("{}: can't read the users: {}")
_UNWRITABLE = tr("{}: can't write the users: {}")


class Users:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "users.json"

    def read(self) -> dict[str, str]:
        """Each name's hash."""
        try:
            data = json.loads(self.path.read_bytes())
        except FileNotFoundError:
            return {}
        except OSError as error:
            cause = cause_of(error, self.path, to_write=False)
            raise InputError(_UNREADABLE.format(str(self.path), cause)) from None
        except ValueError as error:
            raise InputError(_UNREADABLE.format(str(self.path), str(error))) from None
        top = Table(data, data, str(self.path))
        top.version(FORMAT)
        users = top.table("users", top.raw("users"))
        return {name: users.text(name) for name in users}

    def add(self, name: str, password: str) -> None:
        """Or give a user a new password."""
        name = normal(name)
        if (
            not (name.isprintable() and 0 < len(name) <= LONGEST_NAME)
            or ":" in name
            or name != name.strip()
        ):
            raise InputError(
                f"a name has 1 to {LONGEST_NAME} characters and no colon, got {shown(name)}"
            )
        if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
            raise InputError(f"a password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters")
        salt = secrets.token_bytes(16)
        encoded = (
            base64.b64encode(each).decode() for each in (salt, _scrypt(password, salt, *_COST))
        )
        self._write(self.read() | {name: "$".join(["scrypt", *map(str, _COST), *encoded])})

    def remove(self, name: str) -> None:
        users = self.read()
        if users.pop(normal(name), None) is None:
            raise InputError(f"{self.path}: there is no user {shown(name)}")
        self._write(users)

    def _write(self, users: dict[str, str]) -> None:
        folder, text = self.path.parent, json.dumps({"format": FORMAT, "users": users}, indent=1)
        try:
            make_folder(folder)
            replace_file(self.path, text.encode(), 0o600)
        except OSError as error:
            cause = cause_of(error, self.path)
            raise InputError(_UNWRITABLE.format(str(self.path), cause)) from None
        hand_over(self.path, is_secret=True)


def normal(text: str) -> str:
    """Keyboards differ in how they compose й and ё."""
    return unicodedata.normalize("NFC", text)


def matches(password: str, hashed: str | None) -> bool:
    """It takes as long for a user who does not exist."""
    try:
        _, n, r, p, salt, wanted = (hashed or _NOBODY).split("$")
        found = _scrypt(password, base64.b64decode(salt), int(n), int(r), int(p))
        return hmac.compare_digest(found, base64.b64decode(wanted))
    except ValueError:
        return False


def _scrypt(password: str, salt: bytes, n: int, r: int, p: int) -> bytes:
    secret = normal(password).encode(errors="surrogatepass")
    return hashlib.scrypt(secret, salt=salt, n=n, r=r, p=p, maxmem=1 << 28, dklen=32)
