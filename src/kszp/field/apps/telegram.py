"""The 52-byte telegram, and the checks that do not depend on earlier telegrams."""

import hmac
import struct
from collections.abc import Collection
from typing import NamedTuple

from kszp.core.scan import Refusal
from kszp.core.state import Relays
from kszp.field.apps.key import MAC_BYTES, Key
from kszp.site.model import Apps

MAGIC, VERSION, CONTROLLER = b"KSZP", 1, 0
RELAY_FLAGS = ("T", "B", "KI", "PT", "SSP", "KzP")  # from bit 0; each is 1 at rest
_BODY = struct.Struct(">4sBBHQIQIHBB")
SIZE = _BODY.size + MAC_BYTES


class Telegram(NamedTuple):
    sender: int
    crossing_id: int
    boot_id: int
    sequence: int
    echoed_boot_id: int
    echoed_sequence: int
    flags: int
    addressee: int

    def encode(self, key: Key) -> bytes:
        body = _BODY.pack(MAGIC, VERSION, *self, 0)
        return body + key.sign(body)


def relay_flags(relays: Relays) -> int:
    """These relays are at rest while energised, so an energised one gives a 1."""
    return sum(getattr(relays, name) << bit for bit, name in enumerate(RELAY_FLAGS))


def parse(data: bytes) -> Telegram | Refusal:
    """Unpacks the fields. They are not to be believed until `refusal` has passed them."""
    if len(data) != SIZE:
        return "length"
    magic, version, *fields, _ = _BODY.unpack_from(data)
    if magic != MAGIC:
        return "magic"
    return Telegram(*fields) if version == VERSION else "version"


def channels_of(apps: Apps | None) -> Collection[int]:
    """The numbers of the site's channels, or with no site all that there can be."""
    return dict(apps.peers) if apps else (1, 2, 3, 4)


def refusal(telegram: Telegram, data: bytes, key: Key | None, apps: Apps | None) -> Refusal | None:
    """Why the controller must refuse it, or None. Without a key or a site, less is checked."""
    if key and not hmac.compare_digest(key.sign(data[: _BODY.size]), data[_BODY.size :]):
        return "signature"
    if data[_BODY.size - 1] or not telegram.boot_id:
        return "format"
    if apps and telegram.crossing_id != apps.crossing_id:
        return "crossing"
    if telegram.sender == CONTROLLER:
        return "reflected"
    if telegram.addressee != CONTROLLER:
        return "addressee"
    if telegram.sender not in channels_of(apps):
        return "sender"
    return None
