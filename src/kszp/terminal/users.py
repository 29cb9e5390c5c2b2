"""Who may log in: names and scrypt hashes, in a file of the data folder."""

import base64
import hashlib
import hmac
import json
import secrets
import unicodedata
from pathlib import Path

from kszp.files.errors import InputError, shown
from kszp.files.output import replace_file
from kszp.files.permissions import cause_of, make_folder, share_with_folder_owner
from kszp.files.table import Table
from kszp.messages.text import tr

FORMAT = 1
SHORTEST_PASSWORD, LONGEST_PASSWORD, LONGEST_NAME = 8, 200, 40
_COST = 1 << 15, 8, 3  # scrypt's N, r and p: 32 MiB
_NOBODY = "scrypt${}${}${}$AAAA$AAAA".format(*_COST)
_UNREADABLE = tr("{}: can't read the users: {}")
_UNWRITABLE = tr("{}: can't write the users: {}")
_NOT_JSON = tr("the file is damaged, and is not valid JSON")
_BAD_NAME = tr("a name has 1 to {} characters and no colon, got {}")
_BAD_PASSWORD = tr("a password has {} to {} characters")
_NO_USER = tr("{}: there is no user {}")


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
        except ValueError:
            raise InputError(_UNREADABLE.format(str(self.path), _NOT_JSON)) from None
        top = Table(data, data, str(self.path))
        top.version(FORMAT)
        users = top.table("users", top.raw("users"))
        return {name: users.text(name) for name in users}

    def add(self, name: str, password: str) -> None:
        """A user who exists already gets the new password."""
        name = normal(name)
        if (
            not (name.isprintable() and 0 < len(name) <= LONGEST_NAME)
            or ":" in name
            or name != name.strip()
        ):
            raise InputError(_BAD_NAME.format(LONGEST_NAME, shown(name)))
        if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
            raise InputError(_BAD_PASSWORD.format(SHORTEST_PASSWORD, LONGEST_PASSWORD))
        salt = secrets.token_bytes(16)
        encoded = (
            base64.b64encode(each).decode() for each in (salt, _scrypt(password, salt, *_COST))
        )
        self._write(self.read() | {name: "$".join(["scrypt", *map(str, _COST), *encoded])})

    def remove(self, name: str) -> None:
        users = self.read()
        if users.pop(normal(name), None) is None:
            raise InputError(_NO_USER.format(str(self.path), shown(name)))
        self._write(users)

    def _write(self, users: dict[str, str]) -> None:
        folder, text = self.path.parent, json.dumps({"format": FORMAT, "users": users}, indent=1)
        try:
            make_folder(folder)
            replace_file(self.path, text.encode(), 0o600)
        except OSError as error:
            cause = cause_of(error, self.path)
            raise InputError(_UNWRITABLE.format(str(self.path), cause)) from None
        share_with_folder_owner(self.path, is_secret=True)


def normal(text: str) -> str:
    """Keyboards differ in how they compose й and ё."""
    return unicodedata.normalize("NFC", text)


def matches(password: str, hashed: str | None) -> bool:
    """It takes just as long with no hash, so that the time does not show which names exist."""
    try:
        _, n, r, p, salt, wanted = (hashed or _NOBODY).split("$")
        found = _scrypt(password, base64.b64decode(salt), int(n), int(r), int(p))
        return hmac.compare_digest(found, base64.b64decode(wanted))
    except ValueError:
        return False


def _scrypt(password: str, salt: bytes, n: int, r: int, p: int) -> bytes:
    secret = normal(password).encode(errors="surrogatepass")
    return hashlib.scrypt(secret, salt=salt, n=n, r=r, p=p, maxmem=1 << 28, dklen=32)
