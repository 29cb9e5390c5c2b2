"""One module: reading it, keeping its watchdog set, and writing its relays."""

import random
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from pymodbus.pdu import ModbusPDU

from kszp.core.evidence import READING_GOOD_S
from kszp.core.scan import MODULE_LINE, TroubleKind
from kszp.core.timers import LONG_AGO, Spell
from kszp.field.health import BadReplies, Clock
from kszp.field.modbus import frames
from kszp.field.modbus.frames import (
    COILS,
    HOLDING_REGISTERS,
    INPUTS,
    Answer,
    Dialogue,
    Exchange,
    Request,
)
from kszp.field.modbus.module_settings import StoredSettings, write_setting
from kszp.site.hardware import Module

LOST_AFTER_S = 0.5  # without a whole visit. From then on it is told to release everything
DISOBEYS_AFTER_S, STARVE_FOR_MORE_S = 1.0, 0.3
SLOW_VISITS_S = 0.12
ARM_EVERY_S = 1.0
PROVE_WITHIN_S = 3.0
# If our requests don't feed a module's watchdog, its relays chatter. That must not go unnoticed.
MOST_DROPS, DROPS_WITHIN_S, THEN_RELEASED_FOR_S = 3, 20.0, 5.0
_LONGEST_CHALLENGE = 10


class ModuleLink:
    """A visit is `listen` and then `drive`. The first bad reply ends it."""

    def __init__(self, module: Module, clock: Clock, bad: BadReplies) -> None:
        self.module, self._clock, self._bad_replies = module, clock, bad
        self._watchdog = watchdog = module.profile.watchdog if module.relays else None
        self._renewed = watchdog.settings if watchdog and not watchdog.stored else ()
        self._stored = StoredSettings(module, clock, self._fail)
        self.is_driven = bool(module.relays or module.stored_settings)
        self.reads = _reads(module)
        self._probe = self._unlike(self.reads[0])
        self._coin = random.Random(module.device)
        self._bits: dict[tuple[int, int], bool] = {}  # by function and address
        self._read_at = self._visited_at = self._armed_at = LONG_AGO
        self._misses = 0
        self.last_bad = Answer(None)
        self._held: set[int] = set()  # the channels that were last read energised
        self._dropped_at = deque([LONG_AGO] * MOST_DROPS, MOST_DROPS)
        self._unproved = Spell()
        self._written: dict[int, bool] = {}  # by channel
        self._disobeying, self._starved_until = Spell(), LONG_AGO
        self.listened = False
        self.asked_at = LONG_AGO
        self.trouble: TroubleKind | None = None

    @property
    def is_lost(self) -> bool:
        return self._clock() - self._visited_at > LOST_AFTER_S

    @property
    def follows_the_verdict(self) -> bool:
        return not self.trouble and self._stored.is_proved

    def input(self, channel: int) -> bool | None:
        return self._bit(INPUTS, self.module.profile.inputs[channel])

    def readback(self, channel: int) -> bool | None:
        function, first = _readback_place(self.module)
        return self._bit(function, first + channel)

    def coils(self, energised: Mapping[str, bool]) -> Request:
        """Unused relays that lie between the used ones are kept released."""
        wanted = {channel: energised.get(name, False) for name, channel in self.module.relays}
        coils = tuple(wanted.get(n, False) for n in range(min(wanted), max(wanted) + 1))
        first = self.module.profile.first_coil + min(wanted)
        return frames.write_coils(self.module.device, first, coils)

    def listen(self) -> Dialogue:
        self.listened, self.asked_at = False, self._clock()
        if self.asked_at < self._starved_until:
            return
        if self.is_lost:
            # It may hear us although we don't hear it, and on some modules any request feeds the
            # watchdog. So it is told to release before it is asked anything.
            self._stored.doubt()
            if not (yield from self._write_relays({})):
                if self.last_bad.in_step:
                    self._starve()
                return
        if self._misses and not (yield from self._back_in_step()):
            return
        self.listened = (yield from self.read()) and self._obeys()
        if self.listened:
            self._notice_a_restart()
        if self.listened and not self.is_driven:
            self._visited()

    def read(self) -> Exchange[bool]:
        asked_at = self._clock()
        bits: dict[tuple[int, int], bool] = {}
        for request in self.reads:
            if not (reply := (yield from self._ask(request))):
                return False
            pdu = request.pdu
            bits |= {(pdu.function_code, pdu.address + n): reply.bits[n] for n in range(pdu.count)}
        self._bits, self._read_at = bits, asked_at
        return True

    def drive(self, wanted: Callable[[], Mapping[str, bool]], settings_until: float) -> Dialogue:
        """No relay is energised before the watchdog and every other setting are proved."""
        is_trusted = self._stored.is_proved and not self._chatters()
        if not (yield from self._arm()):
            return
        if not (yield from self._write_relays(wanted() if is_trusted else {})):
            return
        if not is_trusted:  # or it would count as lost, and its settings would be begun again
            self._visited_at = self._clock()
        is_checked = yield from self._stored.check(settings_until)  # last: no release waits for it
        now = self._clock()
        self._unproved.update(not self._stored.is_proved, now)
        if self._stored.is_wrong or self._chatters():
            self.trouble = "unguarded"
        elif is_trusted and is_checked:
            self._visited()
        elif self._unproved.reached(now, PROVE_WITHIN_S):
            self.trouble = self.trouble or "unguarded"

    def _notice_a_restart(self) -> None:
        """One that is too quick to cost a reply still drops every relay."""
        was_held = self._held
        self._held = {channel for _, channel in self.module.relays if self.readback(channel)}
        if self.module.stored_settings and not self._held and any(map(self._written.get, was_held)):
            self._stored.doubt()
            self._dropped_at.append(self._clock())

    def _chatters(self) -> bool:
        first, last = self._dropped_at[0], self._dropped_at[-1]
        return last - first < DROPS_WITHIN_S and self._clock() - last < THEN_RELEASED_FOR_S

    def _write_relays(self, energised: Mapping[str, bool]) -> Exchange[bool]:
        if not self.module.relays:
            return True
        request = self.coils(energised)
        first = request.pdu.address - self.module.profile.first_coil
        self._written = dict(enumerate(request.pdu.bits, first))
        return (yield from self._ask(request)) is not None

    def _obeys(self) -> bool:
        """One real contact that stays closed is a welded relay. Two, or a coil, are the module."""
        held = sum(
            bool(self.readback(n)) and not self._written.get(n) for _, n in self.module.relays
        )
        now = self._clock()
        self._disobeying.update(held > self.module.profile.readback_is_contact, now)
        if self._disobeying.reached(now, DISOBEYS_AFTER_S):
            self._starve()
        return now >= self._starved_until

    def _starve(self) -> None:
        """It does not release when told to. Let its watchdog run out: any request may feed it."""
        if self._watchdog:
            self._starved_until = (
                self._clock() + min(self._watchdog.timeout_s, 1.0) + STARVE_FOR_MORE_S
            )
            self._bits, self.trouble = {}, "silent"

    def _visited(self) -> None:
        self._visited_at, self.trouble = self._clock(), None

    def _arm(self) -> Exchange[bool]:
        """Before every write, since a restart makes it forget these and need not cost a request.

        A slow line can't afford that. There, a relay that is still energised shows no restart.
        """
        now = self._clock()
        if (
            not self.trouble
            and now - self._visited_at > SLOW_VISITS_S
            and now - self._armed_at < ARM_EVERY_S
            and any(self.readback(channel) for _, channel in self.module.relays)
        ):
            return True
        for setting in self._renewed:
            for request in write_setting(self.module, setting):
                if not (yield from self._ask(request, "unguarded")):
                    return False
        self._armed_at = now
        return True

    def _back_in_step(self) -> Exchange[bool]:
        """Replies carry no number, so a late one would pass for the next of the same shape.

        A device answers in order: the reply to a request of another shape shows that no late one
        is left. After many misses, replies that all lag alike could match by chance, so more
        requests follow, in an order that an earlier run of replies won't repeat.
        """
        more = min(2 * self._misses, _LONGEST_CHALLENGE) if self._misses > 2 else 0
        for request in [self._probe, *self._coin.choices([self._probe, self.reads[0]], k=more)]:
            if not (yield from self._gets_through(request)):
                return False
        self._misses = 0
        return True

    def _unlike(self, read: Request) -> Request:
        """A harmless request whose reply can't be taken for this one's."""
        device, pdu = self.module.device, read.pdu
        if self._renewed:
            return write_setting(self.module, self._renewed[0])[0]
        if pdu.count > 8:
            return frames.read(device, pdu.function_code, pdu.address, 1)
        registers = [
            each.address for each in self.module.stored_settings if each.table == "register"
        ]
        request = frames.read(device, HOLDING_REGISTERS, min(registers, default=0), 1)
        return replace(request, may_be_absent=True)

    def _gets_through(self, request: Request) -> Exchange[bool]:
        answer = yield request
        if not answer.in_step:
            self._fail(answer)
        return answer.in_step

    def _ask(
        self, request: Request, if_unfit: TroubleKind = "silent"
    ) -> Exchange[ModbusPDU | None]:
        answer = yield request
        if answer.failure:
            self._fail(answer, if_unfit)
        return answer.reply

    def _fail(self, answer: Answer, if_unfit: TroubleKind = "silent") -> None:
        self._bits, self.trouble = {}, if_unfit if answer.does_not_fit else "silent"
        if not answer.in_step:
            self._stored.read_again()  # it may be restarting
        self.last_bad = answer
        self._misses += not answer.in_step
        self._bad_replies[MODULE_LINE, self.module.source, str(answer.failure)] += 1

    def _bit(self, function: int, address: int) -> bool | None:
        fresh = self._clock() - self._read_at <= READING_GOOD_S
        return self._bits.get((function, address)) if fresh else None


def _readback_place(module: Module) -> tuple[int, int]:
    profile = module.profile
    return (
        (COILS, profile.first_coil)
        if profile.first_readback is None
        else (INPUTS, profile.first_readback)
    )


def _reads(module: Module) -> list[Request]:
    """As few as cover what is wired, and none across an address that the module lacks."""
    found, inputs = [], module.profile.inputs
    if module.relays:
        function, first = _readback_place(module)
        found.append(_covering(module, function, [first + channel for _, channel in module.relays]))
    channels = [half for _, *halves in module.contacts for half in halves]
    runs: dict[int, list[int]] = {}
    for channel in channels + [channel for _, channel, _ in module.readbacks]:
        start = inputs[channel]
        while start - 1 in inputs:
            start -= 1
        runs.setdefault(start, []).append(inputs[channel])
    return found + [_covering(module, INPUTS, run) for run in runs.values()]


def _covering(module: Module, function: int, addresses: Iterable[int]) -> Request:
    ordered = sorted(addresses)
    return frames.read(module.device, function, ordered[0], ordered[-1] + 1 - ordered[0])
