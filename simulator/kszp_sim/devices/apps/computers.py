"""A simulated APPS: two computers of two channels each.

It is written from the protocol's description, as plainly as that allows, and shares no code with
the controller's side.
"""

import hmac
import math
import secrets
import struct
from collections.abc import Mapping

from kszp.site.model import Apps

FLAGS = {name: 1 << n for n, name in enumerate(("ST", "PV", "IP", "PP", "VT", "WRK", "KM", "AO"))}
RELAYS = ("T", "B", "KI", "PT", "SSP", "KzP")
OPEN_CROSSING: Mapping[str, bool] = {}
SEND_EVERY_S, FRESH_S = 0.1, 0.5 + 1e-9
_CLEARED_BY = {
    "closed": "PV",
    "notice": "IP",
    "track_occupied": "PP",
    "switched_off": "VT",
    "emergency_open": "AO",
}
_HEAD = struct.Struct(">5sBHQIQIHBx")


class Channel:
    def __init__(self, sender: int, crossing_id: int, secret: bytes) -> None:
        self.sender, self._crossing_id, self._secret = sender, crossing_id, secret
        self.restart()

    def restart(self) -> None:
        self._boot_id = secrets.randbits(63) + 1
        self.sequence = 0
        self._sent_at: dict[int, float] = {}
        self._echo = self._accepted = 0, 0
        self._heard, self._heard_at = 0, -math.inf

    def heard(self, t: float) -> int | None:
        """The controller's flags, while they are good."""
        return self._heard if t - self._heard_at <= FRESH_S else None

    def telegram(self, t: float, flags: int) -> bytes:
        self.sequence = (self.sequence + 1) & 0xFFFFFFFF
        self._sent_at = {n: at for n, at in self._sent_at.items() if t - at <= FRESH_S}
        self._sent_at[self.sequence] = t
        own = self.sender, self._crossing_id, self._boot_id, self.sequence
        head = _HEAD.pack(b"KSZP\x01", *own, *self._echo, flags, 0)
        return head + self._signature(head)

    def hear(self, t: float, data: bytes) -> None:
        if len(data) != 52 or not hmac.compare_digest(data[36:], self._signature(data[:36])):
            return
        start, sender, crossing, boot, number, my_boot, my_number, flags, to = _HEAD.unpack(
            data[:36]
        )
        if (start, sender, crossing, to) != (b"KSZP\x01", 0, self._crossing_id, self.sender):
            return
        ahead = (number - self._accepted[1]) & 0xFFFFFFFF
        newer = boot != self._accepted[0] or 0 < ahead < 1 << 31
        fresh = my_boot == self._boot_id and t - self._sent_at.get(my_number, -math.inf) <= FRESH_S
        if newer and fresh:
            self._echo = self._accepted = boot, number
            self._heard, self._heard_at = flags, t
        elif self.heard(t) is None:
            self._echo = boot, number

    def _signature(self, head: bytes) -> bytes:
        return hmac.digest(self._secret, head, "sha256")[:16]


class Computers:
    """The channels that the site names. The first computer with both channels starts active."""

    def __init__(self, apps: Apps, secret: bytes) -> None:
        self.secret = secret
        self.channels = {n: Channel(n, apps.crossing_id, secret) for n, _ in apps.peers}
        self.active: tuple[int, ...] = (1, 2) if {1, 2} <= self.channels.keys() else (3, 4)

    def usual_flags(self, sender: int, inputs: Mapping[str, bool]) -> int:
        cleared = sum(FLAGS[flag] for name, flag in _CLEARED_BY.items() if inputs.get(name))
        return 0xFF & ~cleared & ~(0 if sender in self.active else FLAGS["ST"])

    def relays(self, t: float) -> dict[str, bool]:
        """A relay is at rest if both channels of a computer hear so. Silence is not at rest."""
        heard = {sender: channel.heard(t) or 0 for sender, channel in self.channels.items()}
        flags = heard.get(1, 0) & heard.get(2, 0) | heard.get(3, 0) & heard.get(4, 0)
        return {name: bool(flags >> bit & 1) for bit, name in enumerate(RELAYS)}
