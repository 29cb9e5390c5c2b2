"""One module: reading it, keeping its watchdog set, and writing its relays."""

import random
from collections import deque
from collections.abc import Callable, Mapping

from pymodbus.pdu import ModbusPDU

from kszp.core.evidence import READING_GOOD_S
from kszp.core.scan import MODULE_LINE, TroubleKind
from kszp.core.timers import LONG_AGO, Timer
from kszp.field.health import BadReplies, Clock
from kszp.field.modbus.frames import INPUTS, Answer, Dialogue, Exchange, Request
from kszp.field.modbus.module_requests import (
    probe_request,
    read_requests,
    readback_place,
    relays_request,
    volatile_settings,
)
from kszp.field.modbus.module_settings import StoredSettings, write_setting
from kszp.site.hardware import Module

LOST_AFTER_S = 0.5  # with no complete poll. The module is then commanded to release everything
DISOBEYS_AFTER_S = 1.0  # of relays that stay energised against the command
BEYOND_WATCHDOG_S = 0.3  # such a module is sent nothing for its watchdog's time, and this much more
# A line whose polls are further apart than this renews the watchdog only every `RENEW_EVERY_S`.
SLOW_POLLS_S, RENEW_EVERY_S = 0.12, 1.0
PROVE_WITHIN_S = 3.0  # stored settings that stay unproved for longer are a fault
# If our requests don't feed a module's watchdog, its relays chatter. That must not go unnoticed.
MOST_DROPS, DROPS_WITHIN_S, THEN_RELEASED_FOR_S = 3, 20.0, 5.0
_MOST_EXTRA_PROBES = 10


class ModuleLink:
    """One poll of the module is `listen` and then `drive`. The first bad reply ends the poll."""

    def __init__(self, module: Module, clock: Clock, bad: BadReplies) -> None:
        self.module, self._clock, self._bad_replies = module, clock, bad
        self._watchdog = module.profile.watchdog if module.relays else None
        self._volatile = volatile_settings(module)
        self._stored = StoredSettings(module, clock, self._fail)
        self.is_driven = bool(module.relays or module.stored_settings)
        self.reads = read_requests(module)
        self._probe = probe_request(module, self.reads[0])
        self._random = random.Random(module.device)
        self._bits: dict[tuple[int, int], bool] = {}  # by function and address
        self._read_at = self._polled_at = self._renewed_at = LONG_AGO
        self._misses = 0
        self.last_bad = Answer(None)
        self._held: set[int] = set()  # the channels that were last read energised
        self._dropped_at = deque([LONG_AGO] * MOST_DROPS, MOST_DROPS)
        self._unproved = Timer()
        self._written: dict[int, bool] = {}  # by channel
        self._disobeying, self._left_alone_until = Timer(), LONG_AGO
        self.listened = False
        """This poll's `listen` has succeeded, so `drive` may follow."""
        self.asked_at = LONG_AGO
        self.trouble: TroubleKind | None = None

    @property
    def is_lost(self) -> bool:
        return self._clock() - self._polled_at > LOST_AFTER_S

    @property
    def follows_the_verdict(self) -> bool:
        return not self.trouble and self._stored.is_proved

    def input(self, channel: int) -> bool | None:
        return self._bit(INPUTS, self.module.profile.inputs[channel])

    def readback(self, channel: int) -> bool | None:
        function, first = readback_place(self.module)
        return self._bit(function, first + channel)

    def listen(self) -> Dialogue:
        """Reads the module's inputs and read-backs, after whatever recovery it needs."""
        self.listened, self.asked_at = False, self._clock()
        if self.asked_at < self._left_alone_until:
            return
        if self.is_lost:
            # It may hear us although we don't hear it, and on some modules any request feeds the
            # watchdog. So it is told to release before it is asked anything.
            self._stored.doubt()
            if not (yield from self._write_relays({})):
                if self.last_bad.in_step:
                    self._let_watchdog_expire()
                return
        if self._misses and not (yield from self._resynchronise()):
            return
        self.listened = (yield from self.read()) and self._obeys()
        if self.listened:
            self._notice_a_restart()
        if self.listened and not self.is_driven:
            self._note_good_poll()

    def read(self) -> Exchange[bool]:
        """Only reads, and writes nothing. False if any of the reads fails."""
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
        """Writes the relays. All are released until the watchdog and every setting are proved."""
        is_trusted = self._stored.is_proved and not self._chatters()
        if not (yield from self._renew_watchdog()):
            return
        if not (yield from self._write_relays(wanted() if is_trusted else {})):
            return
        if not is_trusted:  # or it would count as lost, and the proof would start again
            self._polled_at = self._clock()
        # The settings come last, so that no release has to wait for them.
        is_checked = yield from self._stored.check(settings_until)
        now = self._clock()
        self._unproved.update(not self._stored.is_proved, now)
        if self._stored.is_wrong or self._chatters():
            self.trouble = "unguarded"
        elif is_trusted and is_checked:
            self._note_good_poll()
        elif self._unproved.reached(now, PROVE_WITHIN_S):
            self.trouble = self.trouble or "unguarded"

    def _notice_a_restart(self) -> None:
        """A restart may be too quick to lose a reply, but it still drops every relay."""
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
        request = relays_request(self.module, energised)
        first = request.pdu.address - self.module.profile.first_coil
        self._written = dict(enumerate(request.pdu.bits, first))
        return (yield from self._ask(request)) is not None

    def _obeys(self) -> bool:
        """False if the module does not release its relays when it is commanded to.

        One real contact that stays closed is a welded relay, which the core reports. Two of them,
        or one coil, show that the module itself is at fault.
        """
        held = sum(
            bool(self.readback(n)) and not self._written.get(n) for _, n in self.module.relays
        )
        now = self._clock()
        self._disobeying.update(held > self.module.profile.readback_is_contact, now)
        if self._disobeying.reached(now, DISOBEYS_AFTER_S):
            self._let_watchdog_expire()
        return now >= self._left_alone_until

    def _let_watchdog_expire(self) -> None:
        """Sends the module nothing for a while, because any request may feed its watchdog."""
        if self._watchdog:
            self._left_alone_until = (
                self._clock() + min(self._watchdog.timeout_s, 1.0) + BEYOND_WATCHDOG_S
            )
            self._bits, self.trouble = {}, "silent"

    def _note_good_poll(self) -> None:
        self._polled_at, self.trouble = self._clock(), None

    def _renew_watchdog(self) -> Exchange[bool]:
        """Writes the settings that the module forgets at a restart, which may go unnoticed.

        That is done before every write of the relays. A slow line has no time for so many, and
        there a relay that is still energised is taken as proof that there was no restart.
        """
        now = self._clock()
        if (
            not self.trouble
            and now - self._polled_at > SLOW_POLLS_S
            and now - self._renewed_at < RENEW_EVERY_S
            and any(self.readback(channel) for _, channel in self.module.relays)
        ):
            return True
        for setting in self._volatile:
            for request in write_setting(self.module, setting):
                if not (yield from self._ask(request, "unguarded")):
                    return False
        self._renewed_at = now
        return True

    def _resynchronise(self) -> Exchange[bool]:
        """Proves that no late reply is still on its way. False if that fails.

        A device answers in order, so the reply to a request of another kind is such a proof.
        After many misses, a queue of late replies could match by chance. So more requests follow,
        in a random order that the queue will not repeat.
        """
        more = min(2 * self._misses, _MOST_EXTRA_PROBES) if self._misses > 2 else 0
        for request in [self._probe, *self._random.choices([self._probe, self.reads[0]], k=more)]:
            if not (yield from self._is_answered(request)):
                return False
        self._misses = 0
        return True

    def _is_answered(self, request: Request) -> Exchange[bool]:
        answer = yield request
        if not answer.in_step:
            self._fail(answer)
        return answer.in_step

    def _ask(
        self, request: Request, if_unsupported: TroubleKind = "silent"
    ) -> Exchange[ModbusPDU | None]:
        answer = yield request
        if answer.failure:
            self._fail(answer, if_unsupported)
        return answer.reply

    def _fail(self, answer: Answer, if_unsupported: TroubleKind = "silent") -> None:
        self._bits, self.trouble = {}, if_unsupported if answer.does_not_fit else "silent"
        if not answer.in_step:
            self._stored.read_again()  # it may be restarting
        self.last_bad = answer
        self._misses += not answer.in_step
        self._bad_replies[MODULE_LINE, self.module.source, str(answer.failure)] += 1

    def _bit(self, function: int, address: int) -> bool | None:
        fresh = self._clock() - self._read_at <= READING_GOOD_S
        return self._bits.get((function, address)) if fresh else None
