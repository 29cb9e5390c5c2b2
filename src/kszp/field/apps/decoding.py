"""`kszp apps decode`."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from kszp.core.scan import Refusal
from kszp.core.signalling import FLAG_NAMES
from kszp.field.apps.key import Key, read_secret
from kszp.field.apps.telegram import CONTROLLER, RELAY_FLAGS, SIZE, Telegram, parse, refusal
from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError, shown
from kszp.site.file import load_site
from kszp.site.model import Apps

_PARTIES = (
    "the controller",
    "main, channel 1",
    "main, channel 2",
    "standby, channel 1",
    "standby, channel 2",
)
_MEANINGS = {  # of 0 and of 1
    "ST": ("standing by", "active"),
    "PV": ("crossing closed", "crossing open"),
    "IP": ("notice", "no notice"),
    "PP": ("track section occupied", "track section free"),
    "VT": ("detector switched off", "detector switched on"),
    "WRK": ("computer not healthy", "computer healthy"),
    "KM": ("flasher not healthy", "flasher healthy"),
    "AO": ("emergency opening", "no emergency opening"),
}
_CAUSES: dict[Refusal, str] = {
    "length": f"its length is {{length}} bytes, and a telegram's is {SIZE}",
    "magic": "it does not begin with KSZP",
    "version": "its version is {version}, and only 1 is known",
    "signature": "its signature (HMAC) is wrong: it was changed, or made with another key",
    "format": "its boot id is 0, or byte 35 is not",
    "crossing": "it is for another crossing",
    "reflected": "it is from the controller, and so not for it",
    "addressee": "its addressee is not the other side",
    "sender": "its sender is not one of the configured peers",
    "boot": "it echoes no boot id, so its flags don't count. It still sets what is echoed back",
}
_NOT_JUDGED = (
    "Its flags count only if it is also newer than the last one, and echoes the addressee's boot "
    "id and a number sent within 0.5 s. Only the running link can tell that."
)


def apps_of(name: str) -> Apps:
    site = load_site(name)
    if not site.apps:
        raise InputError(f"{site.path}: apps: missing; this site has no APPS link")
    return site.apps


class Decoded(NamedTuple):
    data: bytes
    telegram: Telegram | None
    refused: Refusal | None
    is_authentic: bool | None  # None if the signature was not checked

    def for_programs(self) -> dict[str, object]:
        report = {"refused": self.refused, "why": self._why(), "authentic": self.is_authentic}
        if not (telegram := self.telegram):
            return dict(report)
        # Boot ids are text, since many JSON readers round 64-bit numbers.
        boots = {name: f"{getattr(telegram, name):016x}" for name in ("boot_id", "echoed_boot_id")}
        return telegram._asdict() | boots | {"named": _flags(telegram)} | report

    def for_people(self) -> list[str]:
        signature = {True: "right", False: "WRONG", None: "not checked: give --site or --key"}
        end = f"Refused: {self._why()}." if self.refused else f"Nothing wrong found. {_NOT_JUDGED}"
        if not self.telegram:
            return [end]
        return [*_fields(self.telegram), f"Signature  {signature[self.is_authentic]}", end]

    def _why(self) -> str | None:
        version = self.data[4] if self.data[4:] else 0
        return self.refused and _CAUSES[self.refused].format(length=len(self.data), version=version)


def decode(hexadecimal: str, site: str | None, key_file: Path | None) -> Decoded:
    """With a site or a key, the signature is checked too. "-" reads standard input."""
    data = _from_hex(_piped() if hexadecimal == "-" else hexadecimal)
    apps = apps_of(site) if site else None
    key_file = key_file or (Path(apps.key_file) if apps else None)
    key = Key(read_secret(key_file)) if key_file else None
    parsed = parse(data)
    if not isinstance(parsed, Telegram):
        return Decoded(data, None, parsed, None)
    cause = _judge(parsed, data, key, apps)
    return Decoded(data, parsed, cause, cause != "signature" if key else None)


def _judge(telegram: Telegram, data: bytes, key: Key | None, apps: Apps | None) -> Refusal | None:
    """As its addressee would."""
    cause = refusal(telegram, data, key, apps)
    if cause == "reflected":
        cause = (
            None
            if telegram.addressee in (dict(apps.peers) if apps else (1, 2, 3, 4))
            else "addressee"
        )
    return cause or (None if telegram.echoed_boot_id else "boot")


def _piped() -> str:
    data = sys.stdin.buffer.read(1 << 16) if sys.stdin else b""
    return data.decode(marked_encoding(data), "replace")


def _from_hex(text: str) -> bytes:
    digits = re.sub(r"0[xX]|\\x|[\s:,\ufeff-]", "", text)
    if wrong := re.search("[^0-9A-Fa-f]", digits):
        raise InputError(
            f"the telegram has {shown(wrong[0])} after {wrong.start()} hexadecimal digits"
        )
    if len(digits) % 2:
        raise InputError(f"the telegram has an odd number of hexadecimal digits: {len(digits)}")
    return bytes.fromhex(digits)


def _flags(telegram: Telegram) -> dict[str, int]:
    names = RELAY_FLAGS if telegram.sender == CONTROLLER else FLAG_NAMES
    return {name: telegram.flags >> bit & 1 for bit, name in enumerate(names)}


def _fields(telegram: Telegram) -> list[str]:
    def party(number: int) -> str:
        return f"{number}: {_PARTIES[number] if number < len(_PARTIES) else 'unknown'}"

    return [
        f"Sender     {party(telegram.sender)}",
        f"Addressee  {party(telegram.addressee)}",
        f"Crossing   {telegram.crossing_id}",
        f"Own        boot id {telegram.boot_id:016x}, sequence {telegram.sequence}",
        f"Echoed     boot id {telegram.echoed_boot_id:016x}, sequence {telegram.echoed_sequence}",
        f"Flags      0x{telegram.flags:04x}",
        *(
            f"  {name:3} = {value}  {_MEANINGS.get(name, ('signalling', 'at rest'))[value]}"
            for name, value in _flags(telegram).items()
        ),
    ]
