"""Explains one telegram, and why its addressee would refuse it, for `kszp apps decode`."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from kszp.core.inputs.apps import FLAG_NAMES
from kszp.core.scan import Refusal
from kszp.field.apps.key import Key, read_secret
from kszp.field.apps.telegram import CONTROLLER, RELAY_FLAGS, Telegram, channels_of, parse, refusal
from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError, in_file, shown
from kszp.messages.text import Text, tr, verbatim
from kszp.site.config.site_file import load_site
from kszp.site.model import Apps

_PARTIES = {
    0: tr("the controller", context="APPS party"),
    1: tr("main, channel 1"),
    2: tr("main, channel 2"),
    3: tr("standby, channel 1"),
    4: tr("standby, channel 2"),
}
_UNKNOWN_PARTY = tr("unknown", context="APPS party")
# What each flag means when it is 0, and when it is 1.
_APPS_FLAGS = {
    "ST": (tr("standing by", context="flag"), tr("active", context="flag")),
    "PV": (tr("crossing closed", context="flag"), tr("crossing open", context="flag")),
    "IP": (tr("notice", context="flag"), tr("no notice", context="flag")),
    "PP": (tr("track section occupied", context="flag"), tr("track section free", context="flag")),
    "VT": (tr("detector switched off", context="flag"), tr("detector switched on", context="flag")),
    "WRK": (tr("computer not healthy", context="flag"), tr("computer healthy", context="flag")),
    "KM": (tr("flasher not healthy", context="flag"), tr("flasher healthy", context="flag")),
    "AO": (tr("emergency opening", context="flag"), tr("no emergency opening", context="flag")),
}
_RELAY_FLAG = tr("signalling", context="flag"), tr("at rest", context="flag")
_CAUSES: dict[Refusal, Text] = {
    "length": tr("its length is {} bytes, and a telegram's is 52"),
    "magic": tr("it does not begin with KSZP"),
    "version": tr("its version is {}, and only 1 is known"),
    "signature": tr("its signature (HMAC) is wrong: it was changed, or made with another key"),
    "format": tr("its boot id is 0, or byte 35 is not"),
    "crossing": tr("it is for another crossing"),
    "addressee": tr("its addressee is not the other side"),
    "sender": tr("its sender is not one of the configured peers"),
    "boot": tr("it echoes no boot id, so its flags don't count. It still sets what is echoed back"),
}
_REFUSED = tr("Refused: {}.", context="telegram")
_NOTHING_WRONG = tr(
    "Nothing wrong found. Its flags count only if it is also newer than the last one, and echoes "
    "the addressee's boot id and a number sent within 0.5 s. Only the running link can tell that."
)
_SIGNATURE = {
    True: tr("Signature  right"),
    False: tr("Signature  WRONG"),
    None: tr("Signature  not checked: give --site or --key"),
}


def apps_of(name: str) -> Apps:
    site = load_site(name)
    if not site.apps:
        raise in_file(site.path, tr("apps: missing; this site has no APPS link"))
    return site.apps


class Decoded(NamedTuple):
    data: bytes
    telegram: Telegram | None
    refused: Refusal | None
    is_authentic: bool | None  # None if the signature was not checked

    def for_programs(self) -> dict[str, object]:
        why = self._why(self.refused).en if self.refused else None
        report = {"refused": self.refused, "why": why, "authentic": self.is_authentic}
        if not (telegram := self.telegram):
            return dict(report)
        # Boot ids are text, since many JSON readers round 64-bit numbers.
        boots = {name: f"{getattr(telegram, name):016x}" for name in ("boot_id", "echoed_boot_id")}
        return telegram._asdict() | boots | {"named": _flags(telegram)} | report

    def for_people(self) -> list[Text]:
        end = _REFUSED.format(self._why(self.refused)) if self.refused else _NOTHING_WRONG
        if not self.telegram:
            return [end]
        return [*_fields(self.telegram), _SIGNATURE[self.is_authentic], end]

    def _why(self, cause: Refusal) -> Text:
        return _CAUSES[cause].format(self.data[4] if cause == "version" else len(self.data))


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
    """Why its addressee would refuse it. That may be the controller, or a channel of APPS."""
    cause = refusal(telegram, data, key, apps)
    if cause == "reflected":  # it is from the controller, so a channel must be its addressee
        cause = None if telegram.addressee in channels_of(apps) else "addressee"
    return cause or (None if telegram.echoed_boot_id else "boot")


def _piped() -> str:
    data = sys.stdin.buffer.read(1 << 16) if sys.stdin else b""
    return data.decode(marked_encoding(data), "replace")


def _from_hex(text: str) -> bytes:
    digits = re.sub(r"0[xX]|\\x|[\s:,\ufeff-]", "", text)
    if wrong := re.search("[^0-9A-Fa-f]", digits):
        said = tr("the telegram has {} after {} hexadecimal digits")
        raise InputError(said.format(shown(wrong[0]), wrong.start()))
    if len(digits) % 2:
        said = tr("the telegram has an odd number of hexadecimal digits: {}")
        raise InputError(said.format(len(digits)))
    return bytes.fromhex(digits)


def _flags(telegram: Telegram) -> dict[str, int]:
    names = RELAY_FLAGS if telegram.sender == CONTROLLER else FLAG_NAMES
    return {name: telegram.flags >> bit & 1 for bit, name in enumerate(names)}


def _fields(telegram: Telegram) -> list[Text]:
    sender, addressee = (
        (number, _PARTIES.get(number, _UNKNOWN_PARTY))
        for number in (telegram.sender, telegram.addressee)
    )
    own = tr("Own        boot id {:016x}, sequence {}")
    echoed = tr("Echoed     boot id {:016x}, sequence {}")
    flag = verbatim("  {:3} = {}  {}")
    return [
        tr("Sender     {}: {}").format(*sender),
        tr("Addressee  {}: {}").format(*addressee),
        tr("Crossing   {}", context="telegram").format(telegram.crossing_id),
        own.format(telegram.boot_id, telegram.sequence),
        echoed.format(telegram.echoed_boot_id, telegram.echoed_sequence),
        tr("Flags      0x{:04x}").format(telegram.flags),
        *(
            flag.format(name, value, _APPS_FLAGS.get(name, _RELAY_FLAG)[value])
            for name, value in _flags(telegram).items()
        ),
    ]
