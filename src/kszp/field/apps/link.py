"""Which telegrams are fresh, and what to send. No I/O and no clock: every call is told the time."""

import secrets
from collections import Counter
from dataclasses import dataclass, field

from kszp.core.inputs.apps import FLAGS_GOOD_S
from kszp.core.scan import AppsChannel, Refusal
from kszp.core.state import Relays
from kszp.core.timers import LONG_AGO, exceeded, reached
from kszp.field.apps.key import Key
from kszp.field.apps.telegram import CONTROLLER, Telegram, parse, refusal, relay_flags
from kszp.site.model import Apps

SEND_EVERY_S, ECHO_WITHIN_S = 0.1, 0.5
SEQUENCES = 1 << 32
NO_CHANNEL = 0  # counts the refused telegrams that name none of the site's channels
_MOST_BOOTS = 32


def is_newer(sequence: int, than: int) -> bool:
    return 0 < (sequence - than) % SEQUENCES < SEQUENCES // 2


@dataclass
class _Boot:
    """The newest number that has been heard under one boot id."""

    sequence: int
    advanced_at: float
    echoed_at: float = LONG_AGO


class _Handshake:
    """What to echo to a sender that has no good flags.

    Any authentic telegram of its own may be the live one. If only the very last were echoed,
    a replayed one after each live one would keep the link down. So an older telegram does not
    displace a newer one of its boot, and boots whose numbers still advance take turns.
    """

    def __init__(self) -> None:
        self._boots: dict[int, _Boot] = {}  # the last heard comes last

    def hear(self, now: float, telegram: Telegram) -> None:
        heard = self._boots.pop(telegram.boot_id, None) or _Boot(telegram.sequence, now)
        if is_newer(telegram.sequence, heard.sequence):
            heard.sequence, heard.advanced_at = telegram.sequence, now
        elif exceeded(now, heard.advanced_at, ECHO_WITHIN_S):
            heard.sequence = telegram.sequence
        self._boots[telegram.boot_id] = heard
        if len(self._boots) > _MOST_BOOTS:
            del self._boots[next(iter(self._boots))]

    def echo(self, now: float) -> tuple[int, int]:
        boots = self._boots
        if not boots:
            return 0, 0
        live = [
            b for b in reversed(boots) if not exceeded(now, boots[b].advanced_at, ECHO_WITHIN_S)
        ]
        boot_id = min(live, key=lambda b: boots[b].echoed_at, default=next(reversed(boots)))
        boots[boot_id].echoed_at = now
        return boot_id, boots[boot_id].sequence


@dataclass
class _Channel:
    last: Telegram | None = None  # the last telegram that was accepted
    accepted_at: float = LONG_AGO
    proved_at: float = LONG_AGO  # when we sent the number that it echoes; it was made later
    handshake: _Handshake = field(default_factory=_Handshake)

    def good(self, now: float) -> Telegram | None:
        return None if exceeded(now, self.accepted_at, FLAGS_GOOD_S) else self.last


class AppsLink:
    """The controller's side of the link, for all the channels."""

    def __init__(self, apps: Apps, key: Key, sequence: int = 0) -> None:
        self._apps, self._key, self._sequence = apps, key, sequence
        self._boot_id = 1 + secrets.randbelow((1 << 64) - 1)
        self._channels = {sender: _Channel() for sender, _ in sorted(apps.peers)}
        self._sent_at: dict[int, float] = {}  # by sequence number, the oldest first
        self._flags: int | None = None
        self.next_at = LONG_AGO
        self.refused = {sender: Counter[Refusal]() for sender in (NO_CHANNEL, *self._channels)}

    def receive(self, now: float, data: bytes) -> Refusal | None:
        """Accepts a datagram, or gives the cause and counts it for the channel that it names."""
        telegram, sender = parse(data), NO_CHANNEL
        if isinstance(telegram, Telegram):
            sender = telegram.sender if telegram.sender in self._channels else NO_CHANNEL
            cause = refusal(telegram, data, self._key, self._apps) or self._accept(now, telegram)
        else:
            cause = telegram
        if cause:
            self.refused[sender][cause] += 1
        return cause

    def due(self, now: float, relays: Relays) -> list[tuple[int, bytes]]:
        """A telegram for each channel, if it is time or the flags have changed."""
        flags = relay_flags(relays)
        if reached(now, self.next_at, 0):
            on_time = now - self.next_at < SEND_EVERY_S / 2
            self.next_at = (self.next_at if on_time else now) + SEND_EVERY_S
        elif flags == self._flags:
            return []
        self._flags, self._sequence = flags, (self._sequence + 1) % SEQUENCES
        self._sent_at[self._sequence] = now
        while exceeded(now, self._sent_at[oldest := next(iter(self._sent_at))], ECHO_WITHIN_S):
            del self._sent_at[oldest]
        return [(sender, self._telegram(now, sender, flags)) for sender in self._channels]

    def report(self, now: float) -> tuple[AppsChannel, ...]:
        """A row for each channel, and one more if any refused telegram belongs to none."""
        found = []
        for sender, channel in self._channels.items():
            row = AppsChannel(sender, refused=tuple(sorted(self.refused[sender].items())))
            if channel.last:
                age_s, trip_s = now - channel.accepted_at, channel.accepted_at - channel.proved_at
                row = AppsChannel(
                    sender, channel.last.flags, round(age_s, 3), round(trip_s, 3), row.refused
                )
            found.append(row)
        if strays := self.refused[NO_CHANNEL]:
            found.append(AppsChannel(NO_CHANNEL, refused=tuple(sorted(strays.items()))))
        return tuple(found)

    def _telegram(self, now: float, addressee: int, flags: int) -> bytes:
        channel = self._channels[addressee]
        good = channel.good(now)
        echo = (good.boot_id, good.sequence) if good else channel.handshake.echo(now)
        own = CONTROLLER, self._apps.crossing_id, self._boot_id, self._sequence
        return Telegram(*own, *echo, flags, addressee).encode(self._key)

    def _accept(self, now: float, telegram: Telegram) -> Refusal | None:
        """Checks an authentic telegram's order and age, and keeps it if it passes."""
        channel = self._channels[telegram.sender]
        last = channel.last
        channel.handshake.hear(now, telegram)
        same_boot = last is not None and telegram.boot_id == last.boot_id
        if last and same_boot and not is_newer(telegram.sequence, last.sequence):
            return "order"
        if telegram.echoed_boot_id != self._boot_id:
            return "boot"
        sent_at = self._sent_at.get(telegram.echoed_sequence, LONG_AGO)
        if exceeded(now, sent_at, ECHO_WITHIN_S):
            return "stale"
        # Two boots' numbers can't be compared, but what they have heard from us can.
        if not same_boot and sent_at <= channel.proved_at:
            return "order"
        channel.last, channel.accepted_at, channel.proved_at = telegram, now, sent_at
        return None
